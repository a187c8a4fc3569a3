"""The architect's drawing as plain lines and texts, to lie in grey under a picture of the pipes."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.sketch.planar import hull_of

Drawing = DxfDrawing | IfcModel | NetworkFile

_MOST_TEXTS, _LONGEST_TEXT = 600, 60
# Each wall of a model must be built to be drawn, which takes some milliseconds.
_MOST_WALLS = 1500
_CUT_ABOVE_FLOOR_M = (0.0, 1.2)
_ANY_LEVEL = (-np.inf, np.inf)


class Backdrop(NamedTuple):
    """`lines` says which line each of the `points` belongs to. A text has its place, height and angle."""

    points: np.ndarray
    lines: np.ndarray
    texts: list[tuple[str, tuple[float, float], float, float]]


class _Layer:
    """All that one file shows, with the levels that each line spans."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing

    @cached_property
    def drawn(self) -> tuple[shapely.STRtree, np.ndarray]:
        if isinstance(self.drawing, IfcModel):
            found = list(_of_model(self.drawing))
            return shapely.STRtree([line for line, _ in found]), np.reshape([z for _, z in found], (-1, 2))
        lines = (
            self.drawing.lines(only_spare=False).shapes()
            if isinstance(self.drawing, DxfDrawing)
            else np.empty(0, object)
        )
        return shapely.STRtree(lines), np.tile(_ANY_LEVEL, (len(lines), 1))


class Backdrops:
    """`piped` are the drawings that hold some floor. Any other is the architect's, and lies under them all."""

    def __init__(self, drawings: Sequence[Drawing], piped: Collection[int]) -> None:
        self._layers = [_Layer(drawing) for drawing in drawings]
        self._piped = piped
        self.has_storeys = any(isinstance(drawing, IfcModel) and drawing.sketch.storeys for drawing in drawings)

    def within(
        self, drawings: Collection[int], box: tuple[float, float, float, float], level_m: float, most_points: int
    ) -> Backdrop:
        """Where there is too much, the smallest things are left out."""
        frame, lines, texts = shapely.box(*box), [], []
        low, high = (level_m + above for above in _CUT_ABOVE_FLOOR_M) if self.has_storeys else _ANY_LEVEL
        for number, layer in enumerate(self._layers):
            if number in drawings or number not in self._piped or isinstance(layer.drawing, IfcModel):
                tree, levels = layer.drawn
                near = np.sort(tree.query(frame))
                lines.append(tree.geometries[near[(levels[near, 0] <= high) & (levels[near, 1] > low + 0.01)]])
                texts += [
                    text for text in layer.drawing.sketch.texts if frame.intersects(text.outline) and not text.sizes
                ]
        extent_m = max(box[2] - box[0], box[3] - box[1])
        clipped = shapely.get_parts(shapely.clip_by_rect(np.concatenate(lines), *box))
        simple = shapely.simplify(
            clipped[shapely.get_dimensions(clipped) == 1], extent_m / 8000, preserve_topology=False
        )
        longest = np.argsort(-shapely.length(simple), kind="stable")
        kept = np.sort(longest[np.cumsum(shapely.get_num_coordinates(simple[longest])) <= most_points])
        points, owners = shapely.get_coordinates(simple[kept], return_index=True)
        written = [
            (text.content.partition("\n")[0][:_LONGEST_TEXT], text.start, text.height_m, text.angle_deg)
            for text in sorted(texts, key=lambda text: -text.height_m)[: min(_MOST_TEXTS, most_points // 50)]
        ]
        return Backdrop(points, owners, written)


def _of_model(model: IfcModel) -> Iterator[tuple[shapely.Geometry, tuple[float, float]]]:
    """Walls, columns and fixtures, as seen from above."""
    from tramo.geometry.ifc.read.shapes import Shapes

    shapes = Shapes(model.scale)
    for wall in [*model.file.by_type("IfcWall"), *model.file.by_type("IfcColumn")][:_MOST_WALLS]:
        if len(faces := shapes.triangles(wall)):
            flat = np.asarray(shapely.polygons(faces[:, :, :2]))
            flat = flat[shapely.area(flat) > 1e-6]
            outline = shapely.union_all(flat, grid_size=0.001) if 0 < len(flat) < 200 else hull_of(faces.reshape(-1, 3))
            if outline.area:
                yield outline.boundary, (float(faces[:, :, 2].min()), float(faces[:, :, 2].max()))
    for symbol in model.sketch.symbols:
        if symbol.outline.area and symbol.kind not in ("fitting", "roof"):
            yield symbol.outline.boundary, (symbol.z_m[0] - 1.0, symbol.z_m[1] + 0.1)
