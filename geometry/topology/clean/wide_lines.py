"""Polylines that are drawn with a width. A branch stops at the edge of one, and is meant to reach its axis."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import shapely

from tramo.geometry.model.network import Point, between
from tramo.geometry.sketch.elements import Run
from tramo.geometry.sketch.planar import in_plan, near_pairs, points_in_plan
from tramo.geometry.topology.graph.distances import SAME_LEVEL_M
from tramo.geometry.topology.graph.pipe_graph import SAME_POINT_M

# A line that is drawn wider than this is an arrow or a wall.
_WIDEST_M = 0.5
# A branch runs on to the axis for at most this many times its distance from it, which is an angle of 20°.
_LONGEST_RUN_ON = 3


def met_at_their_axes(runs: Sequence[Run]) -> list[Run]:
    """Return the runs with each free end that lies on the body of a wide one run on, or back, to its axis."""
    met = list(runs)
    wide = [number for number, run in enumerate(runs) if 2 * SAME_POINT_M < run.width_m <= _WIDEST_M]
    if not wide:
        return met
    lines = [in_plan(run.points) for run in runs]
    ends = [(number, place) for number in range(len(runs)) for place in (0, -1)]
    points = points_in_plan(runs[number].points[place] for number, place in ends)
    settled = set()
    for i, other, _ in near_pairs(points, lines, SAME_POINT_M):
        if other != ends[i][0] and runs[other].system == runs[ends[i][0]].system:
            settled.add(i)

    reach_m = max(runs[number].width_m for number in wide) + SAME_POINT_M
    pairs = near_pairs(points, [lines[number] for number in wide], reach_m)
    for i, j, gap_m in sorted(pairs, key=lambda pair: pair[2]):
        (number, place), main = ends[i], met[wide[j]]
        branch = met[number]
        touch_m = (main.width_m + min(branch.width_m, main.width_m)) / 2 + SAME_POINT_M
        if i in settled or number == wide[j] or branch.system != main.system or gap_m > touch_m:
            continue
        path = branch.points if place else branch.points[::-1]
        meeting = _meeting(path[-2], path[-1], main.points, _LONGEST_RUN_ON * gap_m)
        if meeting is not None:
            path = (*path[:-1], meeting)
            met[number] = replace(branch, points=path if place else path[::-1])
            settled.add(i)
    return met


def _meeting(behind: Point, end: Point, axis: Sequence[Point], reach_m: float) -> Point | None:
    """Return where the line through two points meets an axis, within reach of the second and at its level."""
    length_m = math.dist(behind[:2], end[:2])
    if length_m <= SAME_POINT_M:
        return None
    back, ahead = max(1 - reach_m / length_m, 0.5), 1 + reach_m / length_m
    ray = shapely.LineString([between(behind, end, back)[:2], between(behind, end, ahead)[:2]])
    options = []
    for start, stop in pairwise(axis):
        segment = in_plan([start, stop])
        if segment.length and segment.distance(ray) <= SAME_POINT_M:
            nearest = shapely.get_point(shapely.shortest_line(segment, ray), 0)
            point = between(start, stop, segment.project(nearest, normalized=True))
            if abs(point[2] - end[2]) <= SAME_LEVEL_M:
                options.append((math.dist(point, end), point))
    return min(options)[1] if options else None
