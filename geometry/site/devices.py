"""Where each tie-in, tank, hydrant, valve and node sits on the mains. It may stand metres from its pipe."""

import math
from collections.abc import Sequence

import shapely

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.site.junctions import TOUCH_M, centre_in_plan, nearest_edge
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.attach.devices import report_unknown, report_unplaced
from tramo.geometry.topology.graph.pipe_graph import Edge, PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex

# From a symbol's outline to its pipe. A hydrant stands on the pavement.
_REACH_M = {"hydrant": 15.0, "tank": 10.0, "source": 5.0, "air_valve": 3.0, "washout": 3.0, "node": 5.0}
_USUAL_REACH_M = 0.5
_TEXT_REACH_M = 15.0
# A symbol this near a junction or an end is at it.
_SNAP_M = 2.0


def attach_devices(graph: PipeGraph, symbols: Sequence[Symbol], findings: Findings) -> None:
    """Put each symbol on the nearest main. A tie-in, a tank or a hydrant may be known by a text alone."""
    index = EdgeIndex(graph)
    drawn = [symbol for symbol in symbols if symbol.form != "text"]
    unplaced = []
    # Nodes first, so that the others can snap to them.
    for symbol in sorted(symbols, key=lambda symbol: symbol.kind != "node"):
        if symbol.form == "text" and any(_is_caption(symbol, other) for other in drawn):
            continue
        edges = _edges_in_reach(index, symbol)
        if not edges:
            unplaced.append(symbol)
        elif symbol.kind != "unknown":
            vertex = _vertex_for(graph, symbol, edges)
            graph.at[vertex].devices.append(symbol)
            if symbol.form == "text":
                statement = Message("These were known by a tag or text near a pipe end: {names}.", names=symbol.name)
                findings.warning("known-by-tag", statement, symbol.spot, symbol.sources)
        elif _ends_within(graph, _vertices_of(edges), symbol, TOUCH_M):
            report_unknown(symbol, findings)
    report_unplaced([symbol for symbol in unplaced if symbol.form != "text"], findings)
    _report_lost_demand(unplaced, findings)


def _is_caption(text: Symbol, drawn: Symbol) -> bool:
    """Return whether a text only names a drawn symbol.

    A second source would take load off the pipes, so a text never adds one. It may add a hydrant, far from any other.
    """
    if text.kind != drawn.kind:
        return False
    return text.kind != "hydrant" or text.outline.distance(drawn.outline) < 2 * _TEXT_REACH_M


def _reach_m(symbol: Symbol) -> float:
    if symbol.form == "text":
        return _TEXT_REACH_M
    reach_m = _REACH_M.get(symbol.kind, _USUAL_REACH_M)
    if symbol.form == "point":
        return max(reach_m, _SNAP_M)
    return reach_m


def _edges_in_reach(index: EdgeIndex, symbol: Symbol) -> list[Edge]:
    reach_m = _reach_m(symbol)
    near = index.near(symbol.outline, reach_m)
    return [edge for edge in near if index.shape(edge).distance(symbol.outline) <= reach_m]


def _vertices_of(edges: list[Edge]) -> list[int]:
    vertices: list[int] = []
    for edge in edges:
        vertices += edge
    return vertices


def _ends_within(graph: PipeGraph, vertices: list[int], symbol: Symbol, reach_m: float) -> list[int]:
    ends = []
    for vertex in vertices:
        if graph.degree(vertex) == 1 and symbol.outline.distance(shapely.Point(graph.at[vertex].point[:2])) <= reach_m:
            ends.append(vertex)
    return ends


def _vertex_for(graph: PipeGraph, symbol: Symbol, edges: list[Edge]) -> int:
    """Return a junction, end or node that is close to a symbol; or else a new vertex at the nearest point of a main."""
    centre = centre_in_plan(symbol)
    nodes = [vertex for vertex in _vertices_of(edges) if graph.degree(vertex) != 2 or graph.at[vertex].has("node")]
    if symbol.kind in ("source", "tank") and symbol.form != "point":
        # A supply feeds the end of a main, even if another main passes nearer.
        ends = _ends_within(graph, nodes, symbol, _reach_m(symbol))
        if ends:
            return min(ends, key=lambda end: math.dist(graph.at[end].point, centre))

    edge = nearest_edge(graph, edges, centre)
    foot = graph.nearest_on(edge, centre)

    def to_foot_m(vertex: int) -> float:
        return math.dist(graph.at[vertex].point, foot)

    if symbol.kind == "node" and symbol.form != "point":
        # Two drawn nodes are one only if they are on the same spot.
        nodes = [vertex for vertex in nodes if not graph.at[vertex].has("node") or to_foot_m(vertex) < TOUCH_M]
    nearest = min(nodes, key=to_foot_m, default=None)
    if nearest is not None and to_foot_m(nearest) <= _snap_m(symbol):
        return nearest
    return graph.cut(edge, foot)


def _snap_m(symbol: Symbol) -> float:
    """Return how far a symbol may be moved to a node. A valve beside a junction is on one of its pipes, and stays."""
    if symbol.kind.endswith("valve") and symbol.kind != "air_valve":
        return TOUCH_M
    return max(_SNAP_M, symbol.size_m / 2)


def _report_lost_demand(unplaced: list[Symbol], findings: Findings) -> None:
    for symbol in unplaced:
        if symbol.form != "point" and (symbol.traits.lots or symbol.traits.demand_lps):
            findings.error(
                "lots-left-out",
                Message("This {name} is on no main, so its lots and demand are in no pipe.", name=symbol.name),
                symbol.spot,
                symbol.sources,
                remedy=Message("Move it onto one."),
            )
