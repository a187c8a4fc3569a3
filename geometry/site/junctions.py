"""Where mains meet: at crossings, and at the symbols that they stop at."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import shapely

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point, Spot
from tramo.geometry.sketch.elements import Run, Symbol
from tramo.geometry.sketch.planar import points_in_plan
from tramo.geometry.topology.graph.joints import join_ends
from tramo.geometry.topology.graph.pipe_graph import SAME_POINT_M, Edge, PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex, vertices_near_symbols

# From a symbol's outline to a pipe that touches it.
TOUCH_M = 0.05
# A main runs through the middle of a symbol if it passes within this share of the symbol's size from its centre.
_MIDDLE_SHARE = 0.125


class _JointSigns:
    """What a site plan draws to say that two mains meet where they cross."""

    def __init__(self, runs: Sequence[Run], symbols: Sequence[Symbol]) -> None:
        marks = [symbol for symbol in symbols if symbol.kind in ("node", "fitting") and symbol.form != "text"]
        self._marks = shapely.STRtree([mark.outline for mark in marks])
        points = []
        self._run_of_point = []
        for run in runs:
            for point in run.points:
                points.append(point)
                self._run_of_point.append(run.sources)
        self._points = shapely.STRtree(points_in_plan(points))

    def are_at(self, place: shapely.Point) -> bool:
        """Return whether two lines have a vertex at a place, or a node or a fitting is drawn on it."""
        numbers = self._points.query(place, "dwithin", distance=SAME_POINT_M).tolist()
        lines_with_vertex = {self._run_of_point[number] for number in numbers}
        return len(lines_with_vertex) > 1 or len(self._marks.query(place, "dwithin", distance=TOUCH_M)) > 0


def join_crossings(
    graph: PipeGraph, runs: Sequence[Run], symbols: Sequence[Symbol], always: bool | None, findings: Findings
) -> None:
    """Join mains that cross where the plan shows a joint, or `always`. If that is None, report the others."""
    index = EdgeIndex(graph)
    lines = index.tree.geometries
    signs = _JointSigns(runs, symbols)
    for i, j in sorted(index.tree.query(lines, "crosses").T.tolist()):
        if i >= j:
            continue
        place = lines[i].intersection(lines[j]).centroid
        point = (place.x, place.y, 0.0)
        if always or signs.are_at(place):
            kept = _cut_at(graph, index.edges[i], point)
            other = _cut_at(graph, index.edges[j], point)
            _merge_vertices(graph, kept, other)
        elif always is None:
            findings.warning(
                "mains-cross",
                Message("Two mains cross here with no vertex or node, so they were not joined."),
                Spot(graph.at[index.edges[i][0]].drawing, point),
                remedy=Message("Draw a node where they meet, or set join_crossings in [site]."),
            )


def _cut_at(graph: PipeGraph, edge: Edge, point: Point) -> int:
    """Return the vertex at a point of an edge that may have been cut already."""
    return graph.cut(nearest_edge(graph, graph.parts_of(edge), point), point)


def _merge_vertices(graph: PipeGraph, kept: int, other: int) -> None:
    if kept == other:
        return
    for neighbour in graph.neighbours(other):
        graph.move_edge(neighbour, other, kept)
    graph.remove([other])


def join_at_symbols(graph: PipeGraph, symbols: Sequence[Symbol]) -> None:
    """Join the mains that stop at the edge of one symbol: to each other, or to one that runs through its middle."""
    drawn = [symbol for symbol in symbols if symbol.form in ("shape", "circle", "solid")]
    index = EdgeIndex(graph)
    for number, ends in sorted(_ends_at_symbols(graph, drawn).items()):
        symbol = drawn[number]
        centre = centre_in_plan(symbol)
        own = set(ends)
        own.update(map(graph.behind, ends))
        near = index.near(shapely.Point(centre[:2]), symbol.size_m * _MIDDLE_SHARE)
        passing = [edge for edge in near if own.isdisjoint(edge)]
        if passing and symbol.kind != "unknown":
            edge = nearest_edge(graph, passing, centre)
            hub = graph.cut(edge, graph.nearest_on(edge, centre))
            for end in ends:
                graph.link(end, hub)
        elif len(ends) > 1:
            join_ends(graph, ends)


def _ends_at_symbols(graph: PipeGraph, symbols: list[Symbol]) -> dict[int, list[int]]:
    """Return the ends that touch each symbol, by its index. An end that touches several goes to the nearest centre."""
    touching = []
    for end, number, _ in vertices_near_symbols(graph, graph.ends(), symbols, TOUCH_M):
        touching.append((math.dist(graph.at[end].point[:2], symbols[number].centre[:2]), end, number))
    nearest_last = sorted(touching, key=lambda touch: -touch[0])
    symbol_at = {end: number for _, end, number in nearest_last}
    ends_at = defaultdict(list)
    for end in sorted(symbol_at):
        ends_at[symbol_at[end]].append(end)
    return ends_at


def centre_in_plan(symbol: Symbol) -> Point:
    """Return a symbol's centre at level zero, where the graph of a site plan lies."""
    x, y, _ = symbol.centre
    return (x, y, 0.0)


def nearest_edge(graph: PipeGraph, edges: Iterable[Edge], point: Point) -> Edge:
    """Return the one of some edges that passes nearest to a point."""
    return min(edges, key=lambda edge: (math.dist(graph.nearest_on(edge, point), point), edge))
