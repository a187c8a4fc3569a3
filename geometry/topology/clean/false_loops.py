"""Loops that come of drafting: a valve drawn with loose lines, or two pipes that both break where they cross."""

from itertools import pairwise, permutations

import networkx as nx

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import turn_deg
from tramo.geometry.topology.graph.pipe_graph import PipeGraph

# A loop with a shorter perimeter is the outline of a symbol.
_SMALLEST_REAL_LOOP_M = 1.2
_LARGEST_PLANT_LOOP_M = 25.0
_STRAIGHT_ON_DEG = 5
_ARMS_OF_A_CROSS = 4


def open_false_loops(graph: PipeGraph, findings: Findings) -> None:
    """Open each tiny loop at its longest edge, and each larger one at a crossing, if it turns at one."""
    for cycle in nx.cycle_basis(graph.nx_graph):
        closed = [*cycle, cycle[0]]
        edges = list(pairwise(closed))
        if not all(graph.has_edge(u, v) for u, v in edges):
            continue  # Opened already, with another loop.
        if _is_round_plant(graph, closed):
            continue
        if graph.chain_length_m(closed) < _SMALLEST_REAL_LOOP_M:
            u, v = max(edges, key=lambda edge: graph.length_m(*edge))
            graph.unlink(u, v)
        else:
            _open_at_crossing(graph, cycle, findings)


def _is_round_plant(graph: PipeGraph, closed: list[int]) -> bool:
    """Return whether a loop is the branches of twin devices, or a device and its bypass. Manifolds do have crosses."""
    kinds = [device.kind for vertex in closed[1:] for device in graph.at[vertex].devices]
    plant = sum(kind in ("pump", "tank", "reducing_valve") for kind in kinds)
    is_small = graph.chain_length_m(closed) < _SMALLEST_REAL_LOOP_M
    if is_small:
        return sum(graph.at[vertex].is_explained for vertex in closed[1:]) > 1 and (plant > 0 or "meter" in kinds)
    return plant > 0 and graph.chain_length_m(closed) < _LARGEST_PLANT_LOOP_M


def _open_at_crossing(graph: PipeGraph, cycle: list[int], findings: Findings) -> None:
    """Part the two pipes at the first cross where a loop turns from one into the other."""
    for i, vertex in enumerate(cycle):
        before = cycle[i - 1]
        after = cycle[(i + 1) % len(cycle)]
        opposite = _opposite_arms(graph, vertex)
        if opposite is None or opposite[before] == after:
            continue
        twin = graph.add_beside(vertex, graph.at[vertex].point)
        for arm in (before, opposite[before]):
            graph.link(arm, twin, graph.data(arm, vertex))
            graph.unlink(arm, vertex)
        findings.warning(
            "crossing-assumed",
            Message("Two pipes cross here. A joint would close a loop, so they were not joined."),
            graph.at[vertex].spot,
            graph.sources_at(vertex),
        )
        return


def _opposite_arms(graph: PipeGraph, vertex: int) -> dict[int, int] | None:
    """Return the neighbour straight across from each neighbour; or None unless this is a bare cross of two lines."""
    here = graph.at[vertex]
    if graph.degree(vertex) != _ARMS_OF_A_CROSS or here.is_explained:
        return None
    opposite = {}
    for u, v in permutations(graph.neighbours(vertex), 2):
        if turn_deg(graph.at[u].point, here.point, graph.at[v].point) < _STRAIGHT_ON_DEG:
            opposite[u] = v
    if len(opposite) != _ARMS_OF_A_CROSS:
        return None
    return opposite
