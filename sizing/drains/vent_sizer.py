"""Sizing the vents of a drawing, each by the drain that it serves."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network, Pipe
from tramo.sizing.drains.basis import DrainBasis
from tramo.sizing.drains.choice import OffTableError, conclusion
from tramo.sizing.drains.code import DrainCode
from tramo.sizing.drains.results import SizedDrain, Stack
from tramo.sizing.drains.stacks import is_at_top
from tramo.sizing.drains.tree import Drain
from tramo.sizing.drains.vent_tables import tertiary_mm


class _Need(NamedTuple):
    """The size that one drain asks of a vent, and the kind of vent that it is to that drain."""

    nominal_mm: float
    rule: str


def size_vents(
    network: Network, drains: Sequence[Drain], stacks: Sequence[Stack], basis: DrainBasis, findings: Findings
) -> dict[str, SizedDrain]:
    """Size each vent pipe as the largest that any drain below it asks for, and return them by pipe id."""
    drain_of = {drain.pipe.id: drain for drain in drains}
    stack_of: dict[str, Stack] = {}
    for stack in stacks:
        stack_of.update(dict.fromkeys(stack.pipes, stack))
    vent_from = {pipe.start: pipe for pipe in network.pipes if pipe.system == "vent" and not pipe.closes_loop}
    vent_ends = {pipe.end for pipe in vent_from.values()}

    needs: dict[str, list[_Need]] = defaultdict(list)
    for node, served_id in network.vented.items():
        way = _way_to_open_air(node, vent_from)
        drain = drain_of.get(served_id)
        if not way or drain is None or drain.choice is None:
            continue
        if served_id in stack_of:
            stack = stack_of[served_id]
            starts_upright = node not in vent_ends and _is_upright(way[0])
            need = _need_of_stack(
                stack, continues_it=starts_upright and is_at_top(network, node, drain_of[stack.pipes[0]])
            )
        else:
            length_m = sum(pipe.length_m for pipe in way)
            try:
                vent_mm = tertiary_mm(basis.code, drain.choice.nominal_mm, drain.slope or 0, length_m)
            except OffTableError as error:
                error.report(way[0], findings)
                continue
            need = _Need(vent_mm, "tertiary_vent")
        for pipe in way:
            needs[pipe.id].append(need)

    sized = {}
    for pipe_id, asked in _over_whole_height(needs, vent_from).items():
        sized[pipe_id] = _result(max(asked), basis.code)
    return sized


def _way_to_open_air(node: str, vent_from: Mapping[str, Pipe]) -> list[Pipe]:
    way = []
    while node in vent_from:
        way.append(vent_from[node])
        node = vent_from[node].end
    return way


def _is_upright(pipe: Pipe) -> bool:
    return not pipe.plan_length_m


def _need_of_stack(stack: Stack, *, continues_it: bool) -> _Need:
    """A vent that continues a stack is its primary one, and has its diameter (DB-HS 5, section 3.3.3).

    So has any other vent of a stack that was given no secondary one.
    """
    if stack.vent_mm and not continues_it:
        return _Need(stack.vent_mm, "secondary_vent")
    return _Need(stack.nominal_mm, "primary_vent")


def _over_whole_height(needs: Mapping[str, list[_Need]], vent_from: Mapping[str, Pipe]) -> dict[str, list[_Need]]:
    """Carry needs down each upright vent, since a secondary vent is one size over its height (DB-HS 5 table 4.10).

    A pipe that nothing asks anything of takes the size of the one above it.
    """
    spread = dict(needs)
    for pipe in reversed(list(vent_from.values())):
        above = vent_from.get(pipe.end)
        if above is None or above.id not in spread or not (_is_upright(pipe) and _is_upright(above)):
            continue
        secondary = [need for need in spread[above.id] if need.rule == "secondary_vent"]
        if secondary or pipe.id in spread:
            spread[pipe.id] = spread.get(pipe.id, []) + secondary
        else:
            spread[pipe.id] = spread[above.id]
    return spread


def _result(need: _Need, code: DrainCode) -> SizedDrain:
    size = code.name_of_size(need.nominal_mm)
    return SizedDrain(
        fixture_count=0,
        load=0.0,
        load_unit="discharge_units",
        flow_lps=None,
        size=size,
        nominal_mm=need.nominal_mm,
        governed_by=need.rule,
        capacity=None,
        slope_percent=None,
        slope_from=None,
        inverts_m=None,
        steps=(conclusion(size, need.rule),),
    )
