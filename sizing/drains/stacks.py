"""The stacks of a drawing: their pipes, their storeys and branches, and their size.

A stack is a list of drains from the top down. It has one size over its whole height, set by the load at its foot.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.sizing.drains import tables, vent_tables
from tramo.sizing.drains.basis import DrainBasis
from tramo.sizing.drains.choice import Choice, backfall
from tramo.sizing.drains.results import Stack
from tramo.sizing.drains.tree import Drain

# Branches that enter within half a storey of one another are on the same one.
_SAME_STOREY_M = tables.STOREY_M / 2
# A vent that leaves this near the top of a stack is its primary vent.
_AT_TOP_M = 0.5


class _Entry(NamedTuple):
    """Foul water that enters a stack."""

    level_m: float
    units: float


def is_foot(drain: Drain) -> bool:
    """Say whether a pipe of a stack is its lowest."""
    below = drain.below
    return below is None or below.role != "stack" or _pipe_above(below) is not drain


def stack_ending_at(foot: Drain) -> list[Drain]:
    """Return the pipes of a stack, from the top down."""
    stack = [foot]
    while above := _pipe_above(stack[0]):
        stack.insert(0, above)
    return stack


def _pipe_above(drain: Drain) -> Drain | None:
    """Return the next pipe up a stack. Where two stacks meet, the first goes on and the other ends."""
    for other in drain.above:
        if other.role == "stack":
            return other
    return None


def inlets_of(drains: Sequence[Drain]) -> list[Drain]:
    """Return the other pipes that drain straight into these."""
    inlets = []
    for drain in drains:
        for other in drain.above:
            if other not in drains:
                inlets.append(other)
    return inlets


def is_at_top(network: Network, vent_node: str, top: Drain) -> bool:
    """Say whether a vent leaves a stack at the upper end of its highest pipe."""
    return network.nodes[vent_node].position_m[2] >= top.top_m - _AT_TOP_M


def has_secondary_vent(network: Network, stack: Sequence[Drain]) -> bool:
    """Say whether a vent is drawn that joins a stack below its top."""
    pipe_ids = {drain.pipe.id for drain in stack}
    for node, pipe_id in network.vented.items():
        if pipe_id in pipe_ids and not is_at_top(network, node, stack[0]):
            return True
    return False


def size_whole_stack(
    stack: Sequence[Drain],
    network: Network,
    basis: DrainBasis,
    findings: Findings,
    *,
    intensity_mm_h: float,
    upstream_mm: float,
) -> tuple[Choice, Stack]:
    """Size a stack and its secondary vent. Return the choice for all its pipes, and its row of the result.

    DB-HS 5 does not say how storeys are counted. Tramo takes those at which foul water enters, or those that the
    height makes, whichever are more.
    """
    foot = stack[-1]
    if foot.bottom_m > stack[0].top_m:
        raise backfall()
    by_storey = _units_by_storey(stack)
    height_m = max(drain.top_m for drain in stack if drain.load.fixtures) - foot.bottom_m
    storeys = max(len(by_storey), round(height_m / tables.STOREY_M), 1)
    branch_load = _worst_branch_load(by_storey, basis)
    vented = has_secondary_vent(network, stack)

    if foot.load.area_m2:
        choice = tables.size_rain(basis, "rain_stack", foot.load, intensity_mm_h)
        if foot.load.is_foul:
            as_foul = tables.size_stack(basis, foot.load, storeys, branch_load, vented=vented)
            choice = choice.at_least(as_foul.nominal_mm, "foul_load")
            _report_mixed(foot, findings)
    else:
        choice = tables.size_stack(basis, foot.load, storeys, branch_load, vented=vented)
    choice = choice.at_least(upstream_mm, "upstream_size")

    # The vent serves the whole height, past any offset.
    whole_height_m = _height_with_offsets_m(foot)
    if whole_height_m > height_m + _SAME_STOREY_M:
        height_m = whole_height_m
        storeys = max(storeys, round(whole_height_m / tables.STOREY_M))
    drawn_vent_has_table = vented and "storey_vent" in basis.code.tables
    if not foot.load.area_m2 and (vent_tables.needs_secondary(basis.code, storeys) or drawn_vent_has_table):
        choice = vent_tables.with_secondary(choice, storeys, height_m)

    result = Stack(
        pipes=tuple(drain.pipe.id for drain in stack),
        system=foot.pipe.system,
        storeys=storeys,
        height_m=height_m,
        load=choice.load,
        branch_load=branch_load,
        size=choice.size,
        nominal_mm=choice.nominal_mm,
        vent_mm=choice.vent_mm,
    )
    return choice, result


def _units_by_storey(stack: Sequence[Drain]) -> list[list[float]]:
    """Return the units of each branch, and of the fixtures on the stack itself, that enter at each storey."""
    entries = []
    for inlet in inlets_of(stack):
        if inlet.role not in ("offset", "stack"):
            entries.append(_Entry(inlet.bottom_m, inlet.load.units))
    for drain in stack:
        entries.append(_Entry(drain.top_m, drain.own_load.units))

    storeys: list[list[float]] = []
    storey_level_m = -math.inf
    for entry in sorted(entries):
        if not entry.units:
            continue
        if entry.level_m > storey_level_m + _SAME_STOREY_M:
            storeys.append([])
            storey_level_m = entry.level_m
        storeys[-1].append(entry.units)
    return storeys


def _worst_branch_load(by_storey: Sequence[Sequence[float]], basis: DrainBasis) -> float:
    """DB-HS 5 table 4.4 limits each branch; IPC table 710.1(2) all that enters in one branch interval."""
    if basis.code.branch_load_by_storey:
        return max(map(sum, by_storey), default=0)
    return max(map(max, by_storey), default=0)


def _height_with_offsets_m(drain: Drain) -> float:
    """Return the height from the highest loaded point of a stack to its lowest foot, through any offsets."""
    foot = drain.downstream_while("stack", "offset")[-1]
    tops_m = [other.top_m for other in foot.upstream() if other.role == "stack" and _has_fixtures_upstream(other)]
    return max(tops_m, default=0) - foot.bottom_m


def _has_fixtures_upstream(drain: Drain) -> bool:
    return any(other.own_load.fixtures for other in drain.upstream())


def _report_mixed(foot: Drain, findings: Findings) -> None:
    findings.warning(
        "stack-mixed",
        Message("This stack carries both rain and foul water."),
        foot.pipe.spot,
        foot.pipe.sources,
        remedy=Message("Give the rain a stack of its own."),
    )
