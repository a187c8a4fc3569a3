"""Where stacks begin and end."""

import math
from itertools import pairwise

import networkx as nx

from tramo.geometry.topology.graph.pipe_graph import PipeGraph

_SYSTEMS_WITH_STACKS = ("waste", "vent")
# A stack falls at least a low storey.
_SHORTEST_STACK_M = 2.0
# Fall over distance in plan. Just under 1, so that a 45° offset is part of its stack.
_LEAST_STACK_SLOPE = 0.98


def mark_stacks(graph: PipeGraph) -> None:
    """Note as a stack the steep edges that together fall a storey, and end each pipe where a stack or a gutter does."""
    steep = _steep_edges(graph)
    for group in nx.connected_components(steep):
        _mark_stack(graph, steep, sorted(group))
    for vertex in graph:
        if graph.at[vertex].system in _SYSTEMS_WITH_STACKS and graph.degree(vertex) == 2:
            graph.at[vertex].is_break = _pipe_changes_at(graph, vertex)


def _steep_edges(graph: PipeGraph) -> "nx.Graph[int]":
    steep: nx.Graph[int] = nx.Graph()
    for u, v in graph.edges():
        if graph.at[u].system not in _SYSTEMS_WITH_STACKS:
            continue
        a, b = graph.at[u].position, graph.at[v].position
        if abs(a[2] - b[2]) > _LEAST_STACK_SLOPE * math.dist(a[:2], b[:2]):
            steep.add_edge(u, v)
    return steep


def _mark_stack(graph: PipeGraph, steep: "nx.Graph[int]", group: list[int]) -> None:
    """Mark the longest way down a group of steep edges. The others are fixtures' drops that lean into it."""

    def level_m(vertex: int) -> float:
        return graph.at[vertex].position[2]

    top = max(group, key=level_m)
    foot = min(group, key=level_m)
    if level_m(top) - level_m(foot) < _SHORTEST_STACK_M:
        return
    for u, v in pairwise(nx.shortest_path(steep, top, foot)):
        data = graph.data(u, v)
        data.notes |= {"stack"}
        if graph.at[u].is_rain and graph.at[v].is_rain:
            data.notes |= {"rain"}


def _pipe_changes_at(graph: PipeGraph, vertex: int) -> bool:
    """Return whether a stack or a gutter ends between a vertex's two edges, or a drawn rain pipe enters waste."""
    one, other = graph.data_around(vertex)
    differing = one.notes ^ other.notes
    if "stack" in differing or "gutter" in differing:
        return True
    return "rain" in differing and one.is_pipe and other.is_pipe
