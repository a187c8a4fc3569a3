"""What is joined to what in a model: by its ports where it has them, and by touch where it has not.

A *part* is a vertex of a pipe, or a solid. The *connections* are a graph of parts.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import networkx as nx
import shapely

from tramo.geometry.model.kinds import connects_to
from tramo.geometry.model.network import Point, between
from tramo.geometry.sketch.elements import Link, Symbol
from tramo.geometry.sketch.planar import near_in_space
from tramo.geometry.topology.graph.distances import distance_to_solid_m, middle_of
from tramo.geometry.topology.graph.pipe_graph import Edge, PipeGraph
from tramo.geometry.topology.graph.search import EdgePoint, plan_points, vertices_near_symbols

# From a pipe's end to a solid, and from one solid to another, that it touches.
_END_TOUCH_M = 0.025
_SOLIDS_TOUCH_M = 0.008
# How far past an end to look for the solid that its pipe runs into.
_PROBE_M = 0.004
# A port is in the middle of a pipe if it is this much nearer to the pipe than to any of its vertices.
_MID_PIPE_M = 0.05
# A port farther than this from its pipe was never placed.
_PORT_REACH_M = 0.2
# A port that hangs under the wrong element belongs to another that is this near to it.
_MISHUNG_REACH_M = 0.15

Part = int | Symbol
Connections: TypeAlias = "nx.Graph[Part]"


class _EndTouch(NamedTuple):
    """An end that touches a solid. The least is the likeliest to be joined to it."""

    probe_gap_m: float
    is_terminal: bool
    to_middle_m: float
    end: int
    solid_number: int


class _SolidsTouch(NamedTuple):
    """Two solids that touch, by their indices. The least are the likeliest to be joined."""

    one_is_full: bool
    middles_apart_m: float
    first: int
    second: int


def is_terminal(part: Part) -> bool:
    """Return whether pipes of several systems stop at a part without being joined to one another."""
    return isinstance(part, Symbol) and (part.is_fixture or part.kind in ("heater", "tank"))


def find_connections(graph: PipeGraph, solids: Sequence[Symbol], links: Sequence[Link]) -> Connections:
    """Return which parts are joined. A pipe is cut where a port lies in the middle of it."""
    connections: Connections = nx.Graph()
    connections.add_nodes_from(solids)
    _connect_by_ports(graph, solids, links, connections)
    _connect_ends_by_touch(graph, solids, connections)
    _connect_solids_by_touch(graph, solids, connections)
    return connections


class _PartFinder:
    """Finds the part that a port belongs to, from the GlobalId of its element."""

    def __init__(self, graph: PipeGraph, solids: Sequence[Symbol]) -> None:
        self._graph = graph
        self._edges_of: dict[str, list[Edge]] = defaultdict(list)
        for edge in graph.edges():
            for source in graph.data(*edge).sources:
                self._edges_of[source].append(edge)
        self._solid_of: dict[str, Symbol] = {}
        for solid in solids:
            self._solid_of.update(dict.fromkeys(solid.sources, solid))
        # Pipes that are too short to be an edge.
        self._vertex_of: dict[str, int] = {}
        for vertex in graph:
            for source in graph.at[vertex].sources:
                self._vertex_of[source] = vertex

    def part(self, element: str, other: str, port: Point | None) -> Part | None:
        """Return the part of an element that joins another, or None if the element was not read."""
        if element in self._edges_of:
            return self._vertex_of_pipe(element, other, port)
        if element in self._solid_of:
            return self._solid_of[element]
        return self._vertex_of.get(element)

    def _vertex_of_pipe(self, pipe: str, other: str, port: Point | None) -> int | None:
        """Return the vertex at the port; or, if the port was never placed, the one nearest to the other element."""
        edges: list[Edge] = []
        for edge in self._edges_of[pipe]:
            edges += self._graph.parts_of(edge)
        if port is None:
            return self._nearest_vertex(edges, self._points_of(other))
        on_pipe = self._nearest_point(edges, port)
        aims = [port] if on_pipe.distance_m < _PORT_REACH_M else self._points_of(other)
        vertex = self._nearest_vertex(edges, aims)
        if vertex is None or aims != [port]:
            return vertex
        if math.dist(self._graph.at[vertex].point, port) > on_pipe.distance_m + _MID_PIPE_M:
            return self._graph.cut(on_pipe.edge, on_pipe.point)
        return vertex

    def _points_of(self, element: str) -> list[Point]:
        if element in self._solid_of:
            return [middle_of(self._solid_of[element])]
        points = []
        for u, v in self._edges_of.get(element, ()):
            points += [self._graph.at[u].point, self._graph.at[v].point]
        return points

    def _nearest_point(self, edges: list[Edge], aim: Point) -> EdgePoint:
        options = []
        for edge in edges:
            point = self._graph.nearest_on(edge, aim)
            options.append(EdgePoint(math.dist(point, aim), edge, point))
        return min(options)

    def _nearest_vertex(self, edges: list[Edge], aims: list[Point]) -> int | None:
        options = []
        for edge in edges:
            for vertex in edge:
                for aim in aims:
                    options.append((math.dist(self._graph.at[vertex].point, aim), vertex))
        if not options:
            return None
        _, nearest = min(options)
        return nearest


def _connect_by_ports(
    graph: PipeGraph, solids: Sequence[Symbol], links: Sequence[Link], connections: Connections
) -> None:
    finder = _PartFinder(graph, solids)
    mishung: list[tuple[Part, str, Point]] = []
    for link in links:
        a = finder.part(link.first, link.second, link.at)
        b = finder.part(link.second, link.first, link.at)
        if a is not None and b is not None and a != b:
            connections.add_edge(a, b)
        elif a is not None and link.first == link.second and link.at is not None:
            mishung.append((a, link.first, link.at))
    if mishung:
        _connect_mishung(graph, solids, mishung, connections)


def _connect_mishung(
    graph: PipeGraph, solids: Sequence[Symbol], mishung: list[tuple[Part, str, Point]], connections: Connections
) -> None:
    """Join each element that holds both ports of a joint to whatever else is nearest to that joint."""
    ends = graph.ends()
    parts: list[Part] = [*ends, *solids]
    tree = shapely.STRtree([*plan_points(graph, ends), *(solid.outline for solid in solids)])
    for owner, element, at in mishung:
        if isinstance(owner, int) and graph.degree(owner) > 1:
            continue
        options = []
        for number in tree.query(shapely.Point(at[:2]), "dwithin", distance=_MISHUNG_REACH_M).tolist():
            other = parts[number]
            if isinstance(other, int):
                gap_m, is_own = math.dist(graph.at[other].point, at), element in graph.sources_at(other)
            else:
                gap_m, is_own = distance_to_solid_m(other, at), other is owner
            if not is_own and gap_m <= _MISHUNG_REACH_M and _may_meet(graph, owner, other):
                options.append((round(gap_m, 3), is_terminal(other), number))
        if options:
            connections.add_edge(owner, parts[min(options)[-1]])


def _may_meet(graph: PipeGraph, one: Part, other: Part) -> bool:
    first, second = (graph.at[part].system if isinstance(part, int) else part.system for part in (one, other))
    for part, system in ((one, second), (other, first)):
        if isinstance(part, Symbol) and not _may_carry(part, system):
            return False
    return isinstance(one, Symbol) or isinstance(other, Symbol) or first == second


def _connect_ends_by_touch(graph: PipeGraph, solids: Sequence[Symbol], connections: Connections) -> None:
    """Join each end that no port joins to the solid that its pipe runs into."""
    ends = [end for end in graph.ends() if end not in connections]
    touches = []
    for end, number, _ in vertices_near_symbols(graph, ends, solids, _END_TOUCH_M):
        here = graph.at[end]
        solid = solids[number]
        if not _may_carry(solid, here.system) or distance_to_solid_m(solid, here.point) > _END_TOUCH_M:
            continue
        behind = graph.at[graph.behind(end)].point
        probe = between(behind, here.point, 1 + _PROBE_M / math.dist(behind, here.point))
        touch = _EndTouch(
            probe_gap_m=round(distance_to_solid_m(solid, probe), 3),
            is_terminal=is_terminal(solid),
            to_middle_m=math.dist(probe, middle_of(solid)),
            end=end,
            solid_number=number,
        )
        touches.append(touch)
    for touch in sorted(touches):
        if touch.end not in connections:
            connections.add_edge(touch.end, solids[touch.solid_number])


def _may_carry(solid: Symbol, system: str | None) -> bool:
    """Return whether a solid can be on a system. Any can be on one that is not known."""
    if system is None:
        return True
    if solid.is_fixture:
        return connects_to(solid.kind, system)
    return solid.system in (None, system)


def _has_open_way(solid: Symbol, connections: Connections) -> bool:
    return not is_terminal(solid) and len(connections[solid]) < solid.ways


def _connect_solids_by_touch(graph: PipeGraph, solids: Sequence[Symbol], connections: Connections) -> None:
    """Join fittings screwed to one another or to a fixture, while one has a way still open and no loop is made."""
    pieces: nx.utils.UnionFind[Part] = nx.utils.UnionFind()
    for u, v in graph.edges():
        pieces.union(u, v)
    for one, other in connections.edges:
        if not is_terminal(one) and not is_terminal(other):
            pieces.union(one, other)

    for touch in sorted(_touching_solids(solids, connections)):
        a, b = solids[touch.first], solids[touch.second]
        if not _has_open_way(a, connections) and not _has_open_way(b, connections):
            continue
        if is_terminal(a) or is_terminal(b):
            connections.add_edge(a, b)
        elif pieces[a] != pieces[b]:
            connections.add_edge(a, b)
            pieces.union(a, b)


def _touching_solids(solids: Sequence[Symbol], connections: Connections) -> list[_SolidsTouch]:
    outlines = [solid.outline for solid in solids]
    levels_m = [solid.z_m for solid in solids]
    touches = []
    for i, j, in_plan_m in near_in_space(outlines, levels_m, _SOLIDS_TOUCH_M, _SOLIDS_TOUCH_M):
        a, b = solids[i], solids[j]
        if i >= j or not _may_carry(a, b.system) or not _may_carry(b, a.system):
            continue
        in_height_m = max(a.z_m[0] - b.z_m[1], b.z_m[0] - a.z_m[1], 0)
        are_open = (_has_open_way(a, connections), _has_open_way(b, connections))
        if any(are_open) and math.hypot(in_plan_m, in_height_m) <= _SOLIDS_TOUCH_M:
            apart_m = math.dist(middle_of(a), middle_of(b))
            touches.append(_SolidsTouch(one_is_full=not all(are_open), middles_apart_m=apart_m, first=i, second=j))
    return touches
