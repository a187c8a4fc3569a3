"""A layer drawn anew: the axes of its double lines, their traps and risers, and whatever was no part of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.common.display_units import MM_PER_INCH
from tramo.geometry.common.i18n import say
from tramo.geometry.model.label_parsing import measured_size
from tramo.geometry.model.network import DrawnSize, Point
from tramo.geometry.recognise.double_lines.ink import (
    EXACT_M,
    MEETS_M,
    Box,
    Circle,
    Ink,
    close_pairs,
    groups_of,
    near,
    points_of,
    shape_of,
    shapes_of,
)
from tramo.geometry.recognise.double_lines.joints import TRAP_WIDTHS, Joints
from tramo.geometry.recognise.double_lines.stretches import Stretch
from tramo.geometry.sketch.elements import Run, Sketch, Symbol
from tramo.geometry.sketch.planar import in_plan, longest_side

# The lines of a fitting lie within this many widths of the axis, or this far outside the wall.
_FITTING_WIDTHS = 0.9
_FITTING_M = 0.03
# What is left of a wall or a centre line is a pipe of its own only from this length.
_SHORTEST_REST_M = 0.3
_LARGEST_SCRAP_M = 0.25
_LARGEST_FITTING_M = 0.601
# A width within this of a whole number of quarter inches, and nearer to it than to a whole millimetre, is in inches.
_INCH_WITHIN_MM = 0.06
# The diameters of metric plastic pipe, and how far a width that is drawn by eye may miss one.
_USUAL_MM = (16, 20, 25, 32, 40, 50, 63, 75, 90, 100, 110, 125, 150, 160, 200, 250, 315)
_BY_HAND_MM = 1.2


def redraw(ink: Ink, stretches: Sequence[Stretch], joints: Joints, notes: Mapping[int, str], level_m: float) -> Sketch:
    """Return a layer with the stretches that have `notes` as runs along their axes."""
    layer = _Layer(ink, stretches, joints, list(notes), level_m)
    rest = layer.rest()
    fittings = layer.fittings_on_axes(rest)
    axes = [layer.axis(number, notes[number], fittings[place]) for place, number in enumerate(notes)]
    return Sketch(runs=tuple(axes)) + rest


class _Layer:
    """The strokes of a layer, and the stretches of it that are reduced."""

    def __init__(
        self, ink: Ink, stretches: Sequence[Stretch], joints: Joints, reduced: list[int], level_m: float
    ) -> None:
        self._ink = ink
        self._stretches = stretches
        self._joints = joints
        self._level_m = level_m
        self._axes = shapely.STRtree(shapes_of(joints.path(number) for number in reduced))
        self._widths_m = np.array([stretches[number].width_m for number in reduced])
        self._wall_widths_m = {stretch.width_m for stretch in stretches if stretch.walls}
        self._used = {stroke for number in reduced for stroke in stretches[number].axis.strokes}
        self._pipes_at: dict[Circle, list[Stretch]] = defaultdict(list)
        self._on_crown: set[Circle] = set()
        taken = set(reduced)
        for end, joint in joints.at.items():
            if joint.circle and end.stretch in taken:
                self._pipes_at[joint.circle].append(stretches[end.stretch])
            if joint.circle and joint.stretch in taken:
                self._on_crown.add(joint.circle)

        margins_m = np.maximum(_FITTING_WIDTHS * self._widths_m, self._widths_m / 2 + _FITTING_M)
        bodies = list(shapely.buffer(self._axes.geometries, margins_m, quad_segs=3))
        for circle in self._pipes_at:
            bodies.append(shape_of([circle.centre]).buffer(circle.radius_m + _FITTING_M))
        self._bodies = shapely.STRtree(bodies)

    def axis(self, number: int, note: str, fittings: Sequence[int]) -> Run:
        """Return a stretch as a run. A socket gives a size only if it is as wide inside as some pipe."""
        stretch = self._stretches[number]
        things = [self._ink.strokes[stroke].taken_for for stroke in (*stretch.axis.strokes, *fittings)]
        first = things[0]
        assert first.system is not None
        own_notes = first.notes if isinstance(first, Run) else frozenset()
        return Run(
            system=first.system,
            points=self._in_space(self._joints.path(number)),
            drawing=first.drawing,
            sources=tuple(dict.fromkeys(source for thing in things for source in thing.sources)),
            layer=first.layer,
            drawn=_size_of(stretch.width_m) if stretch.width_m in self._wall_widths_m else None,
            notes=own_notes | {note},
        )

    def fittings_on_axes(self, rest: Sketch) -> dict[int, list[int]]:
        """Return, by its place, the strokes that each axis stands for besides its walls."""
        left = {source for run in rest.runs for source in run.sources}
        left.update(source for symbol in rest.symbols for source in symbol.sources)
        fittings = defaultdict(list)
        for number, stroke in enumerate(self._ink.strokes):
            if number not in self._used and not left.issuperset(stroke.taken_for.sources):
                fittings[int(self._axes.nearest(self._ink.shapes[number]))].append(number)
        return fittings

    def rest(self) -> Sketch:
        """Return the boxes, the traps and risers, and the lines that lie outside the pipes."""
        symbols = [self._box(box) for box in self._ink.boxes]
        in_boxes = {stroke for box in self._ink.boxes for stroke in box.strokes}
        circles = {circle.stroke: circle for circle in self._ink.circles}
        runs = []
        for number, stroke in enumerate(self._ink.strokes):
            if number in in_boxes or number in self._ink.inner_circles:
                continue
            thing = stroke.taken_for
            shape = self._ink.shapes[number]
            bodies = self._bodies.geometries[self._bodies.query(shape, "intersects")]
            outside = shape.difference(shapely.union_all(bodies)) if len(bodies) else shape
            if isinstance(thing, Run):
                runs += self._runs_left(thing, number, outside)
            elif number in circles:
                symbols += self._circle_left(thing, circles[number], is_in_a_pipe=outside.is_empty)
            elif number not in self._used and not outside.is_empty:
                symbols.append(thing)
        return Sketch(runs=tuple(self._without_scraps(runs)), symbols=tuple(symbols))

    def _without_scraps(self, runs: list[Run]) -> list[Run]:
        """Return the runs but for small knots of lines: the lugs of a trap, an elbow on end, a loose socket."""
        shapes = np.array([in_plan(run.points) for run in runs], object)
        rings = {stroke for stretch in self._stretches if stretch.rings for stroke in stretch.axis.strokes}
        of_sockets = {self._ink.strokes[stroke].taken_for.sources for stroke in rings}
        kept = []
        for group in groups_of(len(runs), close_pairs(shapes, MEETS_M)):
            knot = shapely.geometrycollections(shapes[group])
            is_small = 2 * shapely.minimum_bounding_radius(knot) < _LARGEST_SCRAP_M
            is_socket = any(runs[number].sources in of_sockets for number in group)
            if not is_small or not (is_socket or len(self._bodies.query(knot, "intersects"))):
                kept += [runs[number] for number in group]
        return kept

    def _in_space(self, points: Sequence[complex]) -> tuple[Point, ...]:
        return tuple((point.real, point.imag, self._level_m) for point in points)

    def _box(self, box: Box) -> Symbol:
        things = [self._ink.strokes[stroke].taken_for for stroke in box.strokes]
        marks = [thing for thing in things if isinstance(thing, Symbol)]
        if marks:
            return max(marks, key=lambda mark: mark.outline.area)
        return Symbol(
            kind="fitting" if longest_side(box.outline) <= _LARGEST_FITTING_M else "unknown",
            name=say("outline"),
            outline=box.outline,
            z_m=(self._level_m, self._level_m),
            drawing=things[0].drawing,
            sources=tuple(source for thing in things for source in thing.sources),
            system=things[0].system,
            layer=things[0].layer,
        )

    def _circle_left(self, mark: Symbol, circle: Circle, *, is_in_a_pipe: bool) -> list[Symbol]:
        """Return a circle as the trap or the riser that it is. One that only joins a branch from above is neither."""
        pipes = self._pipes_at.get(circle)
        if not pipes:
            is_on_an_axis = bool(near(self._axes, circle.centre, MEETS_M))
            is_outlet = is_on_an_axis and circle not in self._on_crown
            return [mark] if is_outlet or not is_in_a_pipe else []
        is_wide = 2 * circle.radius_m >= TRAP_WIDTHS * max(pipe.width_m for pipe in pipes)
        if mark.system == "waste" and mark.form == "circle" and is_wide and len(pipes) > 1:
            return [replace(mark, kind="trap", form="shape")]
        if circle in self._on_crown:
            return []
        return [mark]

    def _runs_left(self, run: Run, number: int, outside: BaseGeometry) -> list[Run]:
        """Return what is left of a line outside the pipes, carried on to the axis of any that it stops at."""
        shape = self._ink.shapes[number]
        if outside.length > shape.length - EXACT_M:
            return [replace(run, points=self._in_space(self._ink.strokes[number].points))]
        if number in self._used:
            paths = [points_of(part) for part in shapely.get_parts(outside) if part.length >= _SHORTEST_REST_M]
        elif outside.length > 2 * _FITTING_M:
            paths = [self._ink.strokes[number].points]
        else:
            paths = []
        return [replace(run, points=self._in_space(self._to_the_axes(path))) for path in paths]

    def _to_the_axes(self, path: Sequence[complex]) -> list[complex]:
        """Return a single line with each end that is on a pipe's wall, or inside it, joined to its axis."""
        points = list(path)
        for _ in range(2):
            points.reverse()
            end = shape_of(points[-1:])
            nearest = int(self._axes.nearest(end))
            way = shapely.shortest_line(end, self._axes.geometries[nearest])
            if EXACT_M < way.length <= self._widths_m[nearest] / 2 + 2 * MEETS_M:
                points.append(points_of(way)[-1])
        return points


def _size_of(width_m: float) -> DrawnSize:
    """Return a width as a size: in quarter inches if it is that, or the usual size that it just misses, or in mm."""
    width_mm = width_m * 1000
    inch_mm = round(4 * width_mm / MM_PER_INCH) * MM_PER_INCH / 4
    if abs(width_mm - inch_mm) < min(_INCH_WITHIN_MM, abs(width_mm - round(width_mm))):
        return measured_size(inch_mm)
    usual_mm = min(_USUAL_MM, key=lambda mm: abs(mm - width_mm))
    is_exact = abs(width_mm - round(width_mm)) < _INCH_WITHIN_MM
    if not is_exact and abs(usual_mm - width_mm) <= _BY_HAND_MM:
        return measured_size(usual_mm)
    return measured_size(round(width_mm))
