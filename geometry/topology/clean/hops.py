"""Hops: the little arch with which one pipe is drawn over another. The pipe itself runs straight on."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from tramo.geometry.model.network import Point, between, turn_deg
from tramo.geometry.sketch.elements import Run
from tramo.geometry.sketch.planar import in_plan
from tramo.geometry.topology.graph.pipe_graph import SAME_POINT_M

_WIDEST_HOP_M = 0.5
# A hop of straight lines that is wider than this may be a real offset round another pipe.
_WIDEST_ANGULAR_HOP_M = 0.3
_FEWEST_POINTS_OF_A_CURVE = 6
_LEAVES_DEG = 20
_IN_LINE_DEG = 3
# The pipe that is hopped passes between these shares of the hop's width.
_CROSSED_BETWEEN = (0.15, 0.85)


def without_hops(runs: Sequence[Run]) -> list[Run]:
    """Return the runs with each hop replaced by its chord, so that it joins nothing and adds no bends."""
    arches = [(number, *arch) for number, run in enumerate(runs) for arch in _arches(run.points)]
    straightened = list(runs)
    if not arches:
        return straightened
    tree = shapely.STRtree([in_plan(run.points) for run in runs])
    # The last first, so that the places of the others stay as they are.
    for number, first, last in reversed(arches):
        points = straightened[number].points
        if _is_hop(runs, tree, number, first, last):
            straightened[number] = replace(runs[number], points=points[: first + 1] + points[last:])
    return straightened


def _arches(points: Sequence[Point]) -> list[tuple[int, int]]:
    """Return the first and last place of each small level arch that a line makes, or that it is."""
    arches = []
    first = 0
    while first < len(points) - 2:
        last = _end_of_arch(points, first)
        if last is None:
            first += 1
        else:
            arches.append((first, last))
            first = last
    return arches


def _end_of_arch(points: Sequence[Point], first: int) -> int | None:
    start = points[first]
    if math.dist(start, points[first + 1]) > _WIDEST_HOP_M:
        return None
    if first and turn_deg(points[first - 1], start, points[first + 1]) < _LEAVES_DEG:
        return None
    for last in range(first + 2, len(points)):
        stop = points[last]
        width_m = math.dist(start, stop)
        if width_m > _WIDEST_HOP_M or abs(points[last - 1][2] - start[2]) > SAME_POINT_M:
            return None
        comes_in_line = not first or turn_deg(points[first - 1], start, stop) < _IN_LINE_DEG
        if width_m <= SAME_POINT_M or not comes_in_line:
            continue
        goes_on_in_line = last == len(points) - 1 or turn_deg(start, stop, points[last + 1]) < _IN_LINE_DEG
        is_small = last - first >= _FEWEST_POINTS_OF_A_CURVE or width_m <= _WIDEST_ANGULAR_HOP_M
        if goes_on_in_line and is_small and turn_deg(points[last - 1], stop, _beyond(start, stop)) >= _LEAVES_DEG:
            return last
    return None


def _beyond(start: Point, stop: Point) -> Point:
    return between(start, stop, 2)


def _is_hop(runs: Sequence[Run], tree: shapely.STRtree, number: int, first: int, last: int) -> bool:
    """Tell whether another pipe passes under an arch, and the arch's own pipe goes on in line from both its feet."""
    run = runs[number]
    start, stop = run.points[first], run.points[last]
    middle = shapely.LineString([between(start, stop, share)[:2] for share in _CROSSED_BETWEEN])
    if not np.any(tree.query(middle, "crosses") != number):
        return False
    for place, foot, other_foot in ((first, start, stop), (last, stop, start)):
        if place in (0, len(run.points) - 1):
            onward = shapely.Point(between(foot, other_foot, -3 * SAME_POINT_M / math.dist(start, stop))[:2])
            near = tree.query(onward, "dwithin", distance=SAME_POINT_M)
            if not any(other != number and runs[other].system == run.system for other in near):
                return False
    return True
