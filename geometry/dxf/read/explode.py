"""A drawing with its blocks opened out: everything visible, in world coordinates and drawing units."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from ezdxf.math import Matrix44, Vec3
from shapely.geometry.base import BaseGeometry

from tramo.geometry.dxf.read import entity_geometry
from tramo.geometry.dxf.read.block_cache import BY_BLOCK, BY_LAYER, Colour, Content, Reference, colour_of
from tramo.geometry.sketch.planar import hull_of, longest_side


@dataclass(frozen=True)
class Look:
    """The layer and colour that an entity ends up with. `hidden` is a layer that is off or frozen."""

    layer: str = "0"
    colour: Colour = 7
    hidden: bool = False


@dataclass(eq=False)
class Placed:
    """One block reference. `handles` lead from model space down to it."""

    name: str
    look: Look
    content: Content
    matrix: Matrix44
    handles: tuple[str, ...]
    attributes: list[tuple[str, str]]
    parent: "Placed | None"
    children: list["Placed"] = field(default_factory=list)

    @cached_property
    def points(self) -> np.ndarray:
        """Its drawn geometry, which may lie far from the insertion point; that point if it has none."""
        points = entity_geometry.transformed(self.content.hull, self.matrix)
        return points if len(points) else np.array([self.matrix.transform(self.content.base).xyz])

    @cached_property
    def outline(self) -> BaseGeometry:
        return hull_of(self.points)

    @cached_property
    def size(self) -> float:
        return longest_side(self.outline)

    @property
    def is_schematic(self) -> bool:
        """A mere circle or square stands for a thing without showing its size."""
        width, depth = np.ptp(self.content.hull[:, :2], axis=0) if len(self.content.hull) else (0, 0)
        return self.strokes <= 1 and math.isclose(width, depth, rel_tol=0.05)

    @property
    def strokes(self) -> int:
        return sum(map(len, self.content.curves.values())) + sum(child.strokes for child in self.children)

    def descendants(self) -> Iterator["Placed"]:
        for child in self.children:
            yield child
            yield from child.descendants()


@dataclass(frozen=True, eq=False)
class Curves:
    """The curves of one look in one block reference. Their points are worked out only on demand."""

    look: Look
    entities: list[Any]
    owner: Placed | None

    @cached_property
    def traced(self) -> list[tuple[Any, np.ndarray]]:
        return [(entity, self.points_of(entity)) for entity in self.entities]

    def points_of(self, entity: Any) -> np.ndarray:
        return entity_geometry.transformed(entity_geometry.points_of(entity), self.owner and self.owner.matrix)

    def handles(self, entity: Any) -> tuple[str, ...]:
        return (*(self.owner.handles if self.owner else ()), entity.dxf.handle)


@dataclass(frozen=True, eq=False)
class Note:
    lettering: entity_geometry.Lettering
    look: Look
    handles: tuple[str, ...]
    owner: Placed | None


@dataclass
class Scan:
    """`placed` lists every block reference after the one that holds it."""

    curves: list[Curves] = field(default_factory=list)
    placed: list[Placed] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    leaders: list[np.ndarray] = field(default_factory=list)
    points: list[tuple[Look, np.ndarray]] = field(default_factory=list)
    foreign: Counter[str] = field(default_factory=Counter)
    unusable: int = 0


def scan(model_space: Content) -> Scan:
    walker = _Walker()
    walker.visit(model_space, None)
    return walker.found


class _Walker:
    def __init__(self) -> None:
        self.found = Scan()
        self._layers: dict[tuple[int, str], Look] = {}

    def visit(self, content: Content, owner: Placed | None) -> None:
        found, matrix = self.found, owner and owner.matrix
        handles = owner.handles if owner else ()
        found.foreign.update(content.foreign)
        for (layer, colour), entities in content.curves.items():
            found.curves.append(Curves(self._look(content, layer, colour, owner), entities, owner))
        for entity, lettering in content.letterings:
            look = self._look(content, entity.dxf.layer, BY_LAYER, owner)
            found.notes.append(Note(_moved(lettering, matrix), look, (*handles, entity.dxf.handle), owner))
        for leader in content.leaders:
            points = np.array([Vec3(vertex).xyz for vertex in leader.vertices]).reshape(-1, 3)
            if len(points) > 1 and np.isfinite(points).all():
                found.leaders.append(entity_geometry.transformed(points, matrix))
        for point in content.points:
            place = entity_geometry.transformed(np.array([point.dxf.location.xyz]), matrix)
            found.points.append((self._look(content, point.dxf.layer, BY_LAYER, owner), place[0]))
        for reference in content.references:
            self._place(reference, content, owner)

    def _place(self, reference: Reference, content: Content, owner: Placed | None) -> None:
        insert = reference.entity
        look = self._look(content, insert.dxf.layer, colour_of(insert), owner)
        handles = (*(owner.handles if owner else ()), insert.dxf.handle)
        # Recovery may have removed some.
        attribs = [attrib for attrib in insert.attribs if attrib.is_alive]
        attributes = [(attrib.dxf.tag or "", entity_geometry.plain(attrib.plain_text())) for attrib in attribs]
        try:
            matrices = [own @ owner.matrix if owner else own for own in reference.matrices()]
        except ArithmeticError:
            matrices = []
        if not matrices or not all(abs(value) < entity_geometry.FARTHEST for value in matrices[0]):
            self.found.unusable += 1
            return
        for matrix in matrices:
            placed = Placed(reference.name, look, reference.content, matrix, handles, attributes, owner)
            self.found.placed.append(placed)
            if owner:
                owner.children.append(placed)
            self.visit(reference.content, placed)
        for attrib in attribs:
            if not attrib.is_invisible and (lettering := entity_geometry.lettering(attrib)):
                self.found.notes.append(Note(_moved(lettering, owner and owner.matrix), look, handles, placed))

    def _look(self, content: Content, layer: str, colour: Colour, owner: Placed | None) -> Look:
        """In a block, layer 0 and the colour BYBLOCK are those of the reference."""
        own = self._layer(content, owner.look.layer if owner and layer == "0" else layer)
        if colour == BY_BLOCK:
            colour = owner.look.colour if owner else 7
        hidden = own.hidden or bool(owner and owner.look.hidden)
        return Look(own.layer, own.colour if colour == BY_LAYER else colour, hidden)

    def _layer(self, content: Content, name: str) -> Look:
        key = id(content.document), name
        if key not in self._layers:
            table = content.document.layers
            entry = table.get(name) if table.has_entry(name) else None
            shown = entity_geometry.plain(name)
            self._layers[key] = (
                Look(shown, colour_of(entry), entry.is_off() or entry.is_frozen()) if entry else Look(shown)
            )
        return self._layers[key]


def _moved(lettering: entity_geometry.Lettering, matrix: Matrix44 | None) -> entity_geometry.Lettering:
    if matrix is None:
        return lettering
    corners, tips = (entity_geometry.transformed(points, matrix) for points in (lettering.corners, lettering.tips))
    return entity_geometry.Lettering(lettering.content, corners, lettering.height * matrix.uy.magnitude, tips)
