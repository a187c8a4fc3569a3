"""Joining the manifolds of a set of pumps to a line that is drawn straight through both of them."""

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Spot
from tramo.geometry.topology.clean.corrections.joins import join
from tramo.geometry.topology.clean.corrections.place import IN_BUILDING, Place
from tramo.geometry.topology.graph.pipe_graph import PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex

_IN_SETS = ("pump", "reducing_valve", "meter")
_MANIFOLDS = 2


def join_crossed_manifolds(graph: PipeGraph, findings: Findings) -> None:
    """Join each closed ring of pumps or the like that nothing feeds to the one pipe that crosses it twice."""
    if not any(here.devices and here.has(*_IN_SETS) for here in graph.at):
        return
    for piece in graph.pieces():
        if any(graph.degree(vertex) < 2 for vertex in piece) or not any(graph.at[v].has(*_IN_SETS) for v in piece):
            continue
        spots = _crossings(graph, piece)
        if len(spots) != _MANIFOLDS:
            continue
        for spot in spots:
            if join(graph, Place(spot, has_level=False, system=graph.at[piece[0]].system), IN_BUILDING) is not None:
                statement = Message("A pipe crosses this manifold, which nothing else feeds, so they were joined.")
                findings.info("crossing-assumed", statement, spot)


def _crossings(graph: PipeGraph, piece: list[int]) -> list[Spot]:
    index = EdgeIndex(graph)
    own, here = set(piece), graph.at[piece[0]]
    spots = []
    for edge in graph.nx_graph.edges(piece):
        line = index.shape(edge)
        for other in index.near(line, 0):
            if other[0] not in own and graph.at[other[0]].system == here.system and line.crosses(index.shape(other)):
                point = line.intersection(index.shape(other)).centroid
                spots.append(Spot(here.drawing, (point.x, point.y, here.point[2])))
    return spots
