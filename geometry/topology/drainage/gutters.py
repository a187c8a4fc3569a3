"""Gutters, which collect along their length and may fall to several downpipes."""

import networkx as nx
import shapely

from tramo.geometry.common.i18n import name_of
from tramo.geometry.model.network import between
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.graph.pipe_graph import Edge, PipeGraph

# Where a gutter is parted, each half stops this short of the high point.
_HALF_GAP_M = 0.01
# An edge shorter than this has no room for the gap and two halves.
_SHORTEST_PARTED_M = 6 * _HALF_GAP_M


def add_gutter_heads(graph: PipeGraph) -> dict[Symbol, float]:
    """Put a roof drain at each high end of a gutter, and return the length of gutter that falls from each."""
    _part_at_high_points(graph)
    length_m_of = {}
    for end in graph.ends():
        here = graph.at[end]
        data = graph.data(end, graph.behind(end))
        if "gutter" not in data.notes or here.devices or here.fixtures:
            continue
        x, y, z = here.point
        head = Symbol(
            kind="roof_drain",
            name=name_of("gutter"),
            outline=shapely.Point(x, y),
            z_m=(z, z),
            drawing=here.drawing,
            sources=data.sources,
        )
        here.fixtures.append(head)
        length_m_of[head] = graph.chain_length_m(graph.chain_from_end(end))
    return length_m_of


def _part_at_high_points(graph: PipeGraph) -> None:
    """Part a gutter halfway between two downpipes, or halfway round a roof, since water goes to the nearest."""
    gutters: nx.Graph[int] = nx.Graph()
    for u, v in graph.edges():
        if "gutter" in graph.data(u, v).notes:
            gutters.add_edge(u, v, weight=graph.length_m(u, v))
    outlets = set()
    for vertex in gutters:
        has_other_pipe = len(gutters[vertex]) < graph.degree(vertex)
        if has_other_pipe or graph.at[vertex].has("riser"):
            outlets.add(vertex)
    if not outlets:
        return

    to_outlet_m = nx.multi_source_dijkstra_path_length(gutters, outlets)
    falls_to = {}
    for vertex, path in nx.multi_source_dijkstra_path(gutters, outlets).items():
        if len(path) > 1:
            falls_to[vertex] = path[-2]
    for u, v in gutters.edges:
        falls_one_way = falls_to.get(u) == v or falls_to.get(v) == u
        if u in to_outlet_m and not falls_one_way and graph.length_m(u, v) >= _SHORTEST_PARTED_M:
            _part_edge(graph, (u, v), to_outlet_m[v] - to_outlet_m[u])


def _part_edge(graph: PipeGraph, edge: Edge, farther_m: float) -> None:
    """Open an edge at the point that is as far from an outlet either way. Its second vertex is `farther_m` from one.

    That point is at a share of 1/2 + farther / (2 · length) along it.
    """
    u, v = edge
    length_m = graph.length_m(u, v)
    half_gap = _HALF_GAP_M / length_m
    share = 0.5 + farther_m / (2 * length_m)
    share = min(max(share, 2 * half_gap), 1 - 2 * half_gap)
    data = graph.data(u, v)
    graph.unlink(u, v)
    for vertex, head_share in ((u, share - half_gap), (v, share + half_gap)):
        head = graph.add_beside(vertex, between(graph.at[u].point, graph.at[v].point, head_share))
        graph.link(vertex, head, data)
