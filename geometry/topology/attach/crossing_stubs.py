"""Stubs that cross their pipe in the wall, and feed a fixture on each side of it."""

import math

import shapely

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point
from tramo.geometry.topology.graph.distances import SAME_LEVEL_M
from tramo.geometry.topology.graph.pipe_graph import Edge, PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex

# A longer line between two fixtures is joined with a warning.
_LONGEST_SURE_M = 1.5
_MOST_VERTICES = 8


def join_crossing_stubs(graph: PipeGraph, findings: Findings) -> None:
    """Join a line that has a fixture at each end, and nothing to feed it, to the one pipe that it crosses."""
    stubs = [piece for piece in graph.pieces() if _is_stub(graph, piece)]
    if not stubs:
        return
    index = EdgeIndex(graph)
    in_stubs = {vertex for stub in stubs for vertex in stub}
    for stub in stubs:
        crossings = _crossings(graph, index, stub, in_stubs)
        if len({tuple(round(side, 2) for side in point) for _, _, point in crossings}) != 1:
            continue
        own, other, point = crossings[0]
        is_sure = graph.piece_length_m(stub) <= _LONGEST_SURE_M
        sources = graph.data(*own).sources
        joint, middle = graph.cut(other, point), graph.cut(own, point)
        for neighbour in graph.neighbours(middle):
            graph.move_edge(neighbour, middle, joint)
        graph.at[joint].fixtures += graph.at[middle].fixtures
        graph.at[joint].devices += graph.at[middle].devices
        graph.remove([middle])
        statement = Message("This line crosses a pipe and has a fixture at each end, so it was joined to that pipe.")
        if is_sure:
            findings.info("gap-bridged", statement, graph.at[joint].spot, sources)
        else:
            remedy = Message("If they should meet, end the line on the pipe from each side.")
            findings.warning("gap-bridged", statement, graph.at[joint].spot, sources, remedy=remedy)


def _is_stub(graph: PipeGraph, piece: list[int]) -> bool:
    if not 1 < len(piece) <= _MOST_VERTICES:
        return False
    ends = [vertex for vertex in piece if graph.degree(vertex) == 1]
    if len(ends) != 2 or not all(graph.at[end].fixtures for end in ends):
        return False
    for vertex in piece:
        for device in graph.at[vertex].devices:
            is_drop = device.form == "circle" and vertex in ends
            if device.kind not in ("valve", "fitting") and not is_drop:
                return False
    return True


def _crossings(
    graph: PipeGraph, index: EdgeIndex, stub: list[int], in_stubs: set[int]
) -> list[tuple[Edge, Edge, Point]]:
    """Return each edge of a stub that crosses another pipe of its system at its level, that pipe's edge, and where."""
    crossings = []
    for own in graph.nx_graph.edges(stub):
        line = index.shape(own)
        for other in index.near(line, 0):
            if not in_stubs.isdisjoint(other) or graph.at[other[0]].serves != graph.at[own[0]].serves:
                continue
            at = line.intersection(index.shape(other))
            if isinstance(at, shapely.Point) and not at.is_empty:
                here, there = (graph.nearest_on(edge, (at.x, at.y, 0), in_plan=True) for edge in (own, other))
                if math.dist(here, there) <= SAME_LEVEL_M:
                    crossings.append((own, other, there))
    return crossings
