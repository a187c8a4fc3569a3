"""Lines on the pipes' layers that are not pipes: arrowheads, end ticks, stray marks and overshoots."""

import math
from itertools import combinations

import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import turn_deg
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.graph.pipe_graph import PipeGraph, Vertex

# An arrowhead is two short strokes of about one length, which open by less than a right angle.
_LONGEST_STROKE_M = 0.4
_EQUAL_STROKES_TOLERANCE = 0.1
_WIDEST_ARROWHEAD_DEG = 88
# A tick is two such strokes in line.
_STRAIGHT_TICK_DEG = 175
_LONGEST_TICK_M = 0.16
# A branch to nothing that is shorter than this is a line that overshoots, or part of a symbol.
_SHORTEST_BRANCH_M = 0.15
_LARGEST_STRAY_MARK_M = 0.3


def remove_arrowheads_and_ticks(graph: PipeGraph) -> None:
    """Remove the two equal strokes of each open arrowhead or tick. A tick across the end of a pipe is its cap."""
    junctions = [vertex for vertex in graph if graph.degree(vertex) > 2]
    for junction in junctions:
        if junction in graph:
            _remove_pair_of_strokes(graph, junction)


def _remove_pair_of_strokes(graph: PipeGraph, junction: int) -> None:
    here = graph.at[junction]
    tips = []
    for other in graph.neighbours(junction):
        if graph.degree(other) == 1 and graph.length_m(junction, other) < _LONGEST_STROKE_M:
            tips.append(other)
    for u, v in combinations(tips, 2):
        stroke_m = graph.length_m(junction, u)
        if not math.isclose(stroke_m, graph.length_m(junction, v), rel_tol=_EQUAL_STROKES_TOLERANCE):
            continue
        opening_deg = 180 - turn_deg(graph.at[u].point, here.point, graph.at[v].point)
        is_tick = opening_deg > _STRAIGHT_TICK_DEG and stroke_m < _LONGEST_TICK_M / 2
        if is_tick or opening_deg < _WIDEST_ARROWHEAD_DEG:
            graph.remove((u, v))
            if is_tick and graph.degree(junction) == 1:
                here.devices.append(_cap_at(here))
            return


def _cap_at(vertex: Vertex) -> Symbol:
    x, y, z = vertex.point
    return Symbol(kind="cap", name="", outline=shapely.Point(x, y), z_m=(z, z), drawing=vertex.drawing, sources=())


def is_stray_mark(graph: PipeGraph, piece: list[int]) -> bool:
    """Return whether a piece is too small to be a pipe."""
    return all(graph.length_m(piece[0], vertex) < _LARGEST_STRAY_MARK_M for vertex in piece)


def remove_overshoots(graph: PipeGraph, piece: list[int], findings: Findings, root: int | None = None) -> list[int]:
    """Remove a piece's very short branches to nothing, and return its vertices that are left. `root` always stays."""
    for end in piece:
        if end not in graph or graph.degree(end) != 1:
            continue
        here = graph.at[end]
        if here.fixtures or here.devices:
            continue
        chain = graph.chain_from_end(end)
        *branch, junction = chain
        length_m = graph.chain_length_m(chain)
        if root not in branch and graph.degree(junction) > 1 and length_m < _SHORTEST_BRANCH_M:
            statement = Message(
                "A spur of {length:.0f} leads to nothing, and was left out.", length=Quantity(length_m * 1000, "mm")
            )
            findings.info("symbol-stray", statement, here.spot, graph.sources_at(end))
            graph.remove(branch)
    return [vertex for vertex in piece if vertex in graph]
