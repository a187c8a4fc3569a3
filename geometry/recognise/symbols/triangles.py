"""Small triangles of loose lines on a pipe: arrowheads, and check valves."""

import math
from collections.abc import Sequence
from itertools import combinations

import shapely

from tramo.geometry.recognise.symbols.figures import Figure, Stroke

_LONGEST_SIDE_M = 0.35
_SAME_PLACE_M = 0.006
_EQUAL_SIDES_TOLERANCE = 0.05
# Three drains may enclose a right-angled triangle. An arrowhead's base is hardly longer than its other sides.
_LONGEST_BASE_SHARE = 1.25
_SIDES = 3


def as_arrowhead(figure: Figure) -> Figure | None:
    """Return a figure as an exact triangle, if it is a small one with two equal sides, and each side is one line."""
    if figure.size_m > _LONGEST_SIDE_M:
        return None
    outline = shapely.simplify(figure.outline, _SAME_PLACE_M)
    corners = shapely.get_coordinates(outline)[:-1]
    if len(corners) != _SIDES:
        return None
    rim = outline.boundary.buffer(_SAME_PLACE_M)
    sides = tuple(stroke for stroke in figure.strokes if rim.covers(stroke.line))
    if len(sides) != _SIDES:
        return None
    short_m, middle_m, long_m = sorted(math.dist(a, b) for a, b in combinations(corners, 2))
    is_sharp = math.isclose(middle_m, long_m, rel_tol=_EQUAL_SIDES_TOLERANCE)
    is_blunt = math.isclose(short_m, middle_m, rel_tol=_EQUAL_SIDES_TOLERANCE)
    if is_sharp or (is_blunt and long_m <= _LONGEST_BASE_SHARE * short_m):
        return Figure(outline, sides)
    return None


def as_check_valve(triangle: Figure, near: Sequence[Stroke]) -> Figure | None:
    """Return a triangle with the bar that it points at, if a stroke `near` it is one: as long as its base."""
    corners = shapely.get_coordinates(triangle.outline)[:_SIDES].tolist()
    for stroke in near:
        if stroke in triangle.strokes or len(stroke.line.coords) != 2:
            continue
        middle = stroke.line.centroid
        tip, *base = sorted(corners, key=lambda corner: math.dist(corner, (middle.x, middle.y)))
        is_at_tip = middle.distance(shapely.Point(tip)) <= _SAME_PLACE_M
        if is_at_tip and math.isclose(stroke.line.length, math.dist(*base), rel_tol=2 * _EQUAL_SIDES_TOLERANCE):
            return Figure(triangle.area.union(stroke.line), (*triangle.strokes, stroke))
    return None
