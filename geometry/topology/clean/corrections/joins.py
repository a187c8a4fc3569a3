"""Joining pipes at a place: ends across a gap, an end to a pipe, or two pipes that cross."""

import math
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from tramo.geometry.model.network import Point, turn_deg
from tramo.geometry.topology.clean.corrections.place import Place, Reach, gap_m, vertices_of
from tramo.geometry.topology.graph.joints import join_ends, meeting_point
from tramo.geometry.topology.graph.pipe_graph import SAME_POINT_M, Edge, PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex, EdgePoint

# Of two joins that pass as near to the place, the shorter is meant: a metre of gap weighs as this much of a miss.
_GAP_WEIGHT = 0.05
# Pipes are joined already if the way between them by pipe is no more than this many times the gap.
_DETOUR = 2.0
# An end points at a place if it need turn by no more than this.
_AIMED_DEG = 30


class _Join(NamedTuple):
    """A point of one edge and a point of another that may be joined. The least is the likeliest."""

    cost_m: float
    edge: Edge
    point: Point
    other_edge: Edge
    other_point: Point


def join(graph: PipeGraph, place: Place, reach: Reach) -> float | None:
    """Join the pipes at a place, and return the gap between them; or None if there is nothing to join."""
    index = EdgeIndex(graph)
    near = place.edges_within(graph, index, reach.widest_gap_m)
    ends = [vertex for vertex in vertices_of(near) if graph.degree(vertex) == 1]
    options = _crossings(graph, index, place, [one for one in near if one.distance_m <= reach.miss_m], reach)
    for end in ends:
        options += _ways_on(graph, place, end, near, reach)
    if not options:
        return None
    best = min(options)
    if _distance_to_joint_m(graph, place, near) + reach.at_joint_m < place.distance_m(best.point, best.other_point):
        return None

    first = graph.cut(best.edge, best.point)
    second = graph.cut(best.other_edge, best.other_point)
    width_m = math.dist(best.point, best.other_point)
    if graph.degree(first) == graph.degree(second) == 1:
        others = [end for end in ends if end not in (first, second) and _also_stops(graph, place, end, first, width_m)]
        join_ends(graph, [first, second, *others])
        if second not in graph.neighbourhood(first, _DETOUR * 2 * width_m + SAME_POINT_M):
            graph.link(first, second)
    elif width_m <= SAME_POINT_M:
        for arm in graph.neighbours(first):
            graph.move_edge(arm, first, second)
        graph.at[second].devices += graph.at[first].devices
        graph.at[second].fixtures += graph.at[first].fixtures
        graph.remove([first])
    else:
        graph.link(first, second)
    return width_m


def _ways_on(graph: PipeGraph, place: Place, end: int, near: list[EdgePoint], reach: Reach) -> list[_Join]:
    """Return the joins from an end to the other pipes of its system that pass by the place."""
    here = graph.at[end]
    by_pipe_m = nx.single_source_dijkstra_path_length(
        graph.nx_graph, end, cutoff=_DETOUR * reach.widest_gap_m, weight=graph.length_m
    )
    options = []
    for _, edge, _ in near:
        if graph.at[edge[0]].system != here.system or end in edge:
            continue
        point = graph.nearest_on(edge, here.point)
        width_m = math.dist(point, here.point)
        way_m = min(by_pipe_m.get(vertex, math.inf) + gap_m(graph, vertex, point) for vertex in edge)
        if width_m > reach.widest_gap_m or way_m <= _DETOUR * width_m + SAME_POINT_M:
            continue
        miss_m = place.distance_m(here.point, point)
        for other in edge:
            if graph.degree(other) == 1 and gap_m(graph, other, point) <= SAME_POINT_M:
                corner = meeting_point(graph, [end, other])
                if math.dist(corner, point) <= width_m:
                    miss_m = min(miss_m, place.distance_m(corner))
        if miss_m <= reach.miss_m:
            options.append(_Join(miss_m + _GAP_WEIGHT * width_m, (end, graph.behind(end)), here.point, edge, point))
    return options


def _crossings(graph: PipeGraph, index: EdgeIndex, place: Place, near: list[EdgePoint], reach: Reach) -> list[_Join]:
    options = []
    for (_, edge, _), (_, other, _) in combinations(near, 2):
        line, other_line = index.shape(edge), index.shape(other)
        if graph.at[edge[0]].system != graph.at[other[0]].system or not set(edge).isdisjoint(other):
            continue
        if not line.intersects(other_line):
            continue
        crossing = line.intersection(other_line).centroid
        aim = (crossing.x, crossing.y, place.spot.point_m[2])
        point = graph.nearest_on(edge, aim, in_plan=True)
        other_point = graph.nearest_on(other, point, in_plan=True)
        miss_m = place.distance_m(point, other_point)
        apart_m = math.dist(point, other_point)
        is_joined = not graph.neighbourhood(edge[0], apart_m).isdisjoint(other) and apart_m > SAME_POINT_M
        if miss_m <= reach.miss_m and apart_m <= reach.miss_m and not is_joined:
            options.append(_Join(miss_m + _GAP_WEIGHT * apart_m, edge, point, other, other_point))
    return options


def _distance_to_joint_m(graph: PipeGraph, place: Place, near: list[EdgePoint]) -> float:
    """Return how far the place is from the nearest tee or closed gap: if that is what it means, the work is done."""
    distances_m = [one.distance_m for one in near if not graph.data(*one.edge).sources]
    for vertex in vertices_of(near):
        if graph.degree(vertex) > 2:
            distances_m.append(place.distance_m(graph.at[vertex].point))
    return min(distances_m, default=math.inf)


def _also_stops(graph: PipeGraph, place: Place, end: int, first: int, width_m: float) -> bool:
    """Return whether a further end stops at the same gap, as the third pipe of a tee that is not drawn."""
    here, beside = graph.at[end], graph.at[first]
    if here.system != beside.system or max(place.distance_m(here.point), gap_m(graph, first, here.point) / 2) > width_m:
        return False
    x, y, z = place.spot.point_m
    aim = (x, y, z if place.has_level else here.point[2])
    return turn_deg(graph.at[graph.behind(end)].point, here.point, aim) <= _AIMED_DEG
