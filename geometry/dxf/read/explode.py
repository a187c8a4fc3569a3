"""Opening out a drawing's blocks: each INSERT becomes an instance, and what it shows gets its place and its look."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from ezdxf.math import Matrix44

from tramo.geometry.dxf.read.appearance import Appearance, LayerTable, WrittenLook, WrittenStyle
from tramo.geometry.dxf.read.definitions import Definition, Insert, WrittenStrokes, as_array
from tramo.geometry.dxf.read.lettering import Lettering
from tramo.geometry.sketch.contents import (
    DrawingContents,
    DrawnPoint,
    DrawnText,
    Instance,
    LineStyle,
    Look,
    StrokeGroup,
    Unread,
)
from tramo.geometry.sketch.strokes import FARTHEST, read_only, transformed


def explode(model_space: Definition) -> DrawingContents:
    """Return all that model space shows, through every level of its blocks."""
    walker = _Walker()
    walker.visit(model_space, _Frame())
    return DrawingContents(
        curves=tuple(walker.curves),
        faces=tuple(walker.faces),
        instances=tuple(walker.instances),
        texts=tuple(walker.texts),
        leaders=tuple(walker.leaders),
        points=tuple(walker.points),
        unread=Unread(tuple(walker.foreign.most_common()), walker.unusable),
    )


class _Frame(NamedTuple):
    """The instance that a definition is seen through, and what its entities inherit. The sheet's frame is empty."""

    owner: Instance | None = None
    matrix: Matrix44 | None = None
    appearance: Appearance | None = None
    handles: tuple[str, ...] = ()

    def to_world(self, points: np.ndarray) -> np.ndarray:
        """Return points in world coordinates."""
        if self.owner is None or not len(points):
            return read_only(points)
        return read_only(transformed(points, self.owner.matrix))

    def text(self, lettering: Lettering, look: Look, handles: tuple[str, ...], owner: Instance | None) -> DrawnText:
        """Return a text in world coordinates."""
        height = lettering.height
        if self.matrix is not None:
            height *= self.matrix.uy.magnitude
        return DrawnText(
            content=lettering.content,
            corners=self.to_world(lettering.corners),
            height=height,
            tips=self.to_world(lettering.tips),
            look=look,
            handles=handles,
            owner=owner,
        )


class _Walker:
    """Collects what the definitions show, depth first."""

    def __init__(self) -> None:
        self.curves: list[StrokeGroup] = []
        self.faces: list[StrokeGroup] = []
        self.instances: list[Instance] = []
        self.texts: list[DrawnText] = []
        self.leaders: list[np.ndarray] = []
        self.points: list[DrawnPoint] = []
        self.foreign: Counter[str] = Counter()
        self.unusable = 0
        # Thousands of instances share a few looks and styles.
        self._looks: dict[tuple[object, ...], Look] = {}
        self._styles: dict[tuple[object, ...], tuple[LineStyle, ...]] = {}

    def visit(self, definition: Definition, frame: _Frame) -> None:
        """Collect one showing of a definition."""
        layers = definition.layers
        self.foreign.update(definition.foreign)
        for strokes in definition.curves:
            self.curves.append(self._group(strokes, layers, frame))
        for strokes in definition.faces:
            self.faces.append(self._group(strokes, layers, frame))
        for text in definition.texts:
            look = self._look(text.look, layers, frame)
            self.texts.append(frame.text(text.lettering, look, (*frame.handles, text.handle), frame.owner))
        for leader in definition.leaders:
            self.leaders.append(frame.to_world(leader))
        for written, at in definition.points:
            x, y, z = frame.to_world(np.array([at]))[0].tolist()
            self.points.append(DrawnPoint(self._look(written, layers, frame), (x, y, z)))
        for insert in definition.inserts:
            self._place(insert, layers, frame)

    def _place(self, insert: Insert, layers: LayerTable, frame: _Frame) -> None:
        matrices = insert.matrices
        if frame.matrix is not None:
            matrices = tuple(matrix @ frame.matrix for matrix in matrices)
        if not matrices or not all(abs(value) < FARTHEST for value in matrices[0]):
            self.unusable += 1
            return
        look = self._look(insert.look, layers, frame)
        (style,) = self._line_styles((insert.style,), insert.look.layer, layers, frame)
        handles = (*frame.handles, insert.handle)
        for matrix in matrices:
            instance = Instance(
                name=insert.name,
                block=insert.definition.block,
                look=look,
                matrix=as_array(matrix),
                origin=matrix.transform(insert.definition.base).xyz,
                handles=handles,
                attributes=insert.attributes,
                parent=frame.owner,
            )
            self.instances.append(instance)
            self.visit(insert.definition, _Frame(instance, matrix, Appearance(look, style), handles))
        # Attributes stand in the coordinates of what holds the INSERT. An array shows them once.
        for lettering in insert.shown_attributes:
            self.texts.append(frame.text(lettering, look, handles, instance))

    def _group(self, written: WrittenStrokes, layers: LayerTable, frame: _Frame) -> StrokeGroup:
        look = self._look(written.look, layers, frame)
        styles = self._line_styles(written.styles, written.look.layer, layers, frame)
        return StrokeGroup(written.strokes, look, styles, frame.owner)

    def _look(self, written: WrittenLook, layers: LayerTable, frame: _Frame) -> Look:
        key = (written, layers, frame.appearance)
        if key not in self._looks:
            self._looks[key] = layers.look_of(written, frame.appearance)
        return self._looks[key]

    def _line_styles(
        self, written: tuple[WrittenStyle, ...], layer: str, layers: LayerTable, frame: _Frame
    ) -> tuple[LineStyle, ...]:
        key = (written, layer, layers, frame.appearance)
        if key not in self._styles:
            self._styles[key] = tuple(layers.style_of(style, layer, frame.appearance) for style in written)
        return self._styles[key]
