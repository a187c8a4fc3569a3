"""Which node each remark is written beside. A remark is a text that gives a level or a number of lots."""

from collections.abc import Sequence
from typing import NamedTuple

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.assemble import first_given
from tramo.geometry.topology.graph.pipe_graph import PipeGraph, Vertex
from tramo.geometry.topology.graph.search import plan_points

# From a remark to its node: so many heights of its text, within these bounds.
_REACH_HEIGHTS = 5
_SHORTEST_REACH_M = 5.0
_LONGEST_REACH_M = 15.0
# Two levels by one node agree if they differ by no more than this, plus a steep slope over the distance.
_LEVELS_AGREE_M = 1
_STEEP_SLOPE = 0.15


class _Match(NamedTuple):
    """A vertex that a remark may be about. The least is the likeliest."""

    is_only_a_bend: bool
    gap_m: float
    remark_number: int
    vertex: int


def attach_remarks(graph: PipeGraph, remarks: Sequence[Symbol], findings: Findings) -> list[Symbol]:
    """Give each remark to the junction or end beside it, or else to a bend. Return the levels that are left over."""
    matches = sorted(_possible_matches(graph, remarks))
    used: set[int] = set()
    for match in matches:
        remark = remarks[match.remark_number]
        here = graph.at[match.vertex]
        has_its_like = any(_gives_lots(other) == _gives_lots(remark) for other in here.remarks)
        if match.remark_number in used or has_its_like:
            continue
        used.add(match.remark_number)
        here.remarks.append(remark)
        if _gives_lots(remark):
            here.is_break = True

    for match in matches:
        if match.remark_number not in used:
            _check_second_level(graph.at[match.vertex], remarks[match.remark_number], match.gap_m, findings)
    left_over = [remark for number, remark in enumerate(remarks) if number not in used]
    for remark in filter(_gives_lots, left_over):
        findings.warning(
            "lots-left-out",
            Message('"{text}" is beside no node, so those lots are not counted.', text=remark.name),
            remark.spot,
            remark.sources,
            remedy=Message("Move it to its node."),
        )
    return [remark for remark in left_over if remark.traits.level_m is not None]


def _gives_lots(remark: Symbol) -> bool:
    return remark.traits.lots is not None


def _possible_matches(graph: PipeGraph, remarks: Sequence[Symbol]) -> list[_Match]:
    vertices = list(graph)
    outlines = [remark.outline for remark in remarks]
    reaches_m = [_reach_m(remark) for remark in remarks]
    matches = []
    for i, j, gap_m in near_pairs(outlines, plan_points(graph, vertices), max(reaches_m, default=0)):
        if gap_m <= reaches_m[i]:
            vertex = vertices[j]
            is_only_a_bend = graph.degree(vertex) == 2 and not graph.at[vertex].is_explained
            matches.append(_Match(is_only_a_bend=is_only_a_bend, gap_m=gap_m, remark_number=i, vertex=vertex))
    return matches


def _reach_m(remark: Symbol) -> float:
    if not remark.size_m:
        return _SHORTEST_REACH_M
    text_height_m = remark.outline.area / remark.size_m
    return min(max(_REACH_HEIGHTS * text_height_m, _SHORTEST_REACH_M), _LONGEST_REACH_M)


def _check_second_level(vertex: Vertex, unused: Symbol, gap_m: float, findings: Findings) -> None:
    """Report a level that is written by a vertex, and is far from the one that the vertex took."""
    taken_m = first_given([remark.traits.level_m for remark in vertex.remarks])
    other_m = unused.traits.level_m
    if taken_m is None or other_m is None or abs(other_m - taken_m) <= _LEVELS_AGREE_M + _STEEP_SLOPE * gap_m:
        return
    findings.warning(
        "level-doubtful",
        Message(
            "Two levels are written at this node. {taken:.2f} was used, and not {other:.2f}.",
            taken=Quantity(taken_m, "m"),
            other=Quantity(other_m, "m"),
        ),
        vertex.spot,
        remedy=Message("Name the layer of the ground's with levels in [site]."),
    )
