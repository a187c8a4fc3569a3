"""Where each connected piece of drain or vent lets out."""

from dataclasses import dataclass

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point
from tramo.geometry.topology.direction.candidates import (
    Candidate,
    clearance_m,
    elements_at,
    fixture_positions,
    is_second,
    place_of,
    report_second,
)
from tramo.geometry.topology.graph.pipe_graph import PipeGraph

# The signs of an outfall, from the surest to the weakest.
_SURE_SIGNS = ("outfall", "sump")
_SIGNS = (*_SURE_SIGNS, "chamber", "stack", "end")


@dataclass(frozen=True)
class Outlet(Candidate):
    """A vertex where the water may leave a piece of drain."""

    @property
    def guessed(self) -> bool:
        """Whether nothing marks this as an outfall."""
        return self.basis not in _SURE_SIGNS


def find_vent_top(graph: PipeGraph, piece: list[int]) -> int:
    """Return where a piece of vent opens to the air: its highest vertex, and of several a riser or an end."""

    def rank(vertex: int) -> tuple[float, bool, int]:
        here = graph.at[vertex]
        return round(here.position[2], 2), here.has("riser"), -graph.degree(vertex)

    return max(piece, key=rank)


def find_outlet(graph: PipeGraph, piece: list[int], findings: Findings) -> Outlet | None:
    """Return the likeliest outlet of a piece of drain, or None if it has none. A doubtful one is reported."""
    fixtures = fixture_positions(graph, piece)
    candidates = sorted(_candidates(graph, piece), key=lambda outlet: _rank(graph, outlet, fixtures))
    if not candidates:
        return None
    outlet, *rivals = candidates
    if fixtures:
        _report_outlet(graph, outlet, rivals, findings)
    return outlet


def _candidates(graph: PipeGraph, piece: list[int]) -> list[Outlet]:
    outlets = []
    for vertex in piece:
        sign = _sign(graph, vertex)
        if sign is not None:
            outlets.append(Outlet(vertex, sign))
    if any(outlet.basis in ("chamber", "end") for outlet in outlets):
        # A sump with a way on from it pumps into the rest.
        return [outlet for outlet in outlets if outlet.basis != "sump" or graph.degree(outlet.vertex) == 1]
    return outlets


def _sign(graph: PipeGraph, vertex: int) -> str | None:
    """Return what suggests that the water leaves at a vertex, or None if it cannot."""
    here = graph.at[vertex]
    is_end = graph.degree(vertex) == 1
    if here.has("outfall", "source"):
        return "outfall"
    if here.has("sump"):
        return "sump"
    if here.fixtures or here.has("cleanout", "cap", "trap", "unknown"):
        return None
    if is_end and here.has("chamber"):
        return "chamber"
    if here.has("riser"):
        return "stack"
    if is_end:
        return "end"
    return None


def _rank(graph: PipeGraph, outlet: Outlet, fixtures: list[Point]) -> tuple[int, float, bool, int, float, Point]:
    """Order the marked by their signs; then the lowest first, then ends, then by sign, then farthest from fixtures."""
    position = graph.at[outlet.vertex].position
    by_sign = _SIGNS.index(outlet.basis)
    by_mark = min(by_sign, len(_SURE_SIGNS))
    is_mid_pipe = graph.degree(outlet.vertex) > 1
    return by_mark, round(position[2], 2), is_mid_pipe, by_sign, -clearance_m(position, fixtures), position


def _report_outlet(graph: PipeGraph, outlet: Outlet, rivals: list[Outlet], findings: Findings) -> None:
    if outlet.guessed:
        findings.warning(
            "outfall-guessed",
            Message(
                "No outfall is marked, so these drains were taken to leave at the {what}.",
                what=place_of(graph, outlet),
            ),
            graph.at[outlet.vertex].spot,
            elements_at(graph, outlet.vertex),
            remedy=Message("Mark it with a block named OUTFALL or POZO, or in [[outfalls]]."),
        )
    for rival in rivals:
        if rival.basis == "outfall" and is_second(graph, outlet, rival, may_be_passed=True):
            report_second(graph, rival, elements_at(graph, rival.vertex), findings)
