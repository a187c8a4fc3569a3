"""What is joined to what in a model: by its ports where it has them, and by touch where it has not.

A *part* is a vertex of a pipe, or a solid.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import networkx as nx
import shapely

from tramo.geometry.model.kinds import connects_to
from tramo.geometry.model.network import Point, between
from tramo.geometry.sketch.elements import Link, Symbol
from tramo.geometry.sketch.planar import near_in_space, near_pairs
from tramo.geometry.topology.graph.pipe_graph import Edge, Web, plan_points

_TOUCH_M = 0.025
_FITTINGS_TOUCH_M = 0.008
_PROBE_M = 0.004
_MID_PIPE_M = 0.05

Part = int | Symbol


def gap_to(solid: Symbol, point: Point) -> float:
    low, high = solid.z_m
    return math.hypot(solid.outline.distance(shapely.Point(point[:2])), max(low - point[2], point[2] - high, 0))


def middle_of(solid: Symbol) -> Point:
    return (*solid.centre[:2], sum(solid.z_m) / 2)


def is_terminal(solid: Symbol) -> bool:
    """Pipes of several systems stop here without being joined to one another."""
    return solid.is_fixture or solid.kind in ("heater", "tank")


def find_joints(web: Web, solids: Sequence[Symbol], links: Sequence[Link]) -> "nx.Graph[Part]":
    joints: nx.Graph[Part] = nx.Graph()
    joints.add_nodes_from(solids)
    _by_ports(web, solids, links, joints)
    _ends_by_touch(web, solids, joints)
    _solids_by_touch(web, solids, joints)
    return joints


def _by_ports(web: Web, solids: Sequence[Symbol], links: Sequence[Link], joints: "nx.Graph[Part]") -> None:
    solid_of = {source: solid for solid in solids for source in solid.sources}
    edges_of: dict[str, list[Edge]] = defaultdict(list)
    for u, v in web.graph.edges:
        for source in web.stretch(u, v).sources:
            edges_of[source].append((u, v))
    point_of = {source: vertex for vertex in web.graph for source in web.at[vertex].sources}

    def places(source: str) -> list[Point]:
        if source in solid_of:
            return [middle_of(solid_of[source])]
        return [web.at[end].point for edge in edges_of.get(source, ()) for end in edge]

    def part(source: str, other: str, at: Point | None) -> Part | None:
        if source not in edges_of:
            return solid_of.get(source) or point_of.get(source)
        edges = [piece for edge in edges_of[source] for piece in web.parts_of(edge)]
        # A port that lies off its pipe was never placed; then the end nearest the other element is meant.
        on_pipe = [(math.dist(p := web.nearest_on(edge, at), at), edge, p) for edge in edges] if at else []
        aims = [at] if at and min(on_pipe)[0] < 4 * _MID_PIPE_M else places(other)
        options = [(math.dist(web.at[end].point, aim), end) for edge in edges for end in edge for aim in aims]
        if not options:
            return None
        if on_pipe and aims == [at] and min(options)[0] > min(on_pipe)[0] + _MID_PIPE_M:
            return web.cut(*min(on_pipe)[1:])
        return min(options)[1]

    for link in links:
        a, b = part(link.first, link.second, link.at), part(link.second, link.first, link.at)
        if a is not None and b is not None and a != b:
            joints.add_edge(a, b)


def _ends_by_touch(web: Web, solids: Sequence[Symbol], joints: "nx.Graph[Part]") -> None:
    """An end belongs to the solid that its pipe runs into."""
    ends = [end for end in web.ends() if end not in joints]
    options = []
    for i, j, _ in near_pairs(plan_points(web, ends), (solid.outline for solid in solids), _TOUCH_M):
        vertex, solid = web.at[ends[i]], solids[j]
        if gap_to(solid, vertex.point) <= _TOUCH_M and _may_carry(solid, vertex.system):
            behind = web.at[web.behind(ends[i])].point
            probe = between(behind, vertex.point, 1 + _PROBE_M / math.dist(behind, vertex.point))
            fit = (round(gap_to(solid, probe), 3), is_terminal(solid), math.dist(probe, middle_of(solid)))
            options.append((fit, ends[i], j))
    for _, end, j in sorted(options):
        if end not in joints:
            joints.add_edge(end, solids[j])


def _may_carry(solid: Symbol, system: str) -> bool:
    return connects_to(solid.kind, system) if solid.is_fixture else solid.system in (None, system)


def _solids_by_touch(web: Web, solids: Sequence[Symbol], joints: "nx.Graph[Part]") -> None:
    """Fittings screwed to one another or to a fixture. Only one with a way still open is joined, and no loop made."""
    pieces: nx.utils.UnionFind[Part] = nx.utils.UnionFind()
    for a, b in [*web.graph.edges, *joints.edges]:
        if not any(isinstance(part, Symbol) and is_terminal(part) for part in (a, b)):
            pieces.union(a, b)

    def is_open(solid: Symbol) -> bool:
        return not is_terminal(solid) and len(joints[solid]) < solid.ways

    outlines = [solid.outline for solid in solids]
    options = []
    for i, j, apart_m in near_in_space(outlines, [s.z_m for s in solids], _FITTINGS_TOUCH_M, _FITTINGS_TOUCH_M):
        a, b = solids[i], solids[j]
        gap_m = math.hypot(apart_m, max(a.z_m[0] - b.z_m[1], b.z_m[0] - a.z_m[1], 0))
        fits = (a.system is None or _may_carry(b, a.system)) and (b.system is None or _may_carry(a, b.system))
        if i < j and gap_m <= _FITTINGS_TOUCH_M and fits and (is_open(a) or is_open(b)):
            options.append((not (is_open(a) and is_open(b)), math.dist(middle_of(a), middle_of(b)), i, j))
    for *_, i, j in sorted(options):
        a, b = solids[i], solids[j]
        if is_terminal(a) or is_terminal(b):
            if is_open(a) or is_open(b):
                joints.add_edge(a, b)
        elif (is_open(a) or is_open(b)) and pieces[a] != pieces[b]:
            joints.add_edge(a, b)
            pieces.union(a, b)
