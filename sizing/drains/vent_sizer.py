"""The vents of a drawing: what each serves, and which the code asks for that are not drawn."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network, Pipe
from tramo.sizing.drains.basis import DrainBasis
from tramo.sizing.drains.results import SizedDrain, Stack
from tramo.sizing.drains.tables import OffTableError
from tramo.sizing.drains.tree import Drain
from tramo.sizing.drains.vent_tables import needs_secondary, tertiary_mm

_AT_TOP_M = 0.5


def is_at_top(network: Network, vent_node: str, stack: Sequence[Pipe]) -> bool:
    return network.nodes[vent_node].position_m[2] >= stack[0].path_m[0][2] - _AT_TOP_M


def size_vents(
    network: Network, drains: Sequence[Drain], stacks: Sequence[Stack], basis: DrainBasis, findings: Findings
) -> dict[str, SizedDrain]:
    """Each vent pipe is as large as the largest that anything below it asks for."""
    by_id = {drain.pipe.id: drain for drain in drains}
    stack_of = {pipe: stack for stack in stacks for pipe in stack.pipes}
    onward = {pipe.start: pipe for pipe in network.pipes if pipe.system == "vent" and not pipe.closes_loop}
    heads = set(onward) - {pipe.end for pipe in onward.values()}
    asked: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for node, served in network.vented.items():
        way: list[Pipe] = []
        while pipe := onward.get(way[-1].end if way else node):
            way.append(pipe)
        drain, stack = by_id.get(served), stack_of.get(served)
        if not way or drain is None or drain.choice is None:
            continue
        try:
            if stack is None:
                length_m = sum(pipe.length_m for pipe in way)
                need = tertiary_mm(basis.code, drain.choice.nominal_mm, drain.slope or 0, length_m), "tertiary_vent"
            elif stack.vent_mm and not (
                node in heads and is_at_top(network, node, [by_id[stack.pipes[0]].pipe]) and not way[0].plan_length_m
            ):
                need = stack.vent_mm, "secondary_vent"
            else:
                need = stack.nominal_mm, "primary_vent"
        except OffTableError as error:
            report_off_table(error, way[0], findings)
            continue
        for pipe in way:
            asked[pipe.id].append(need)
    _spread_down(onward, asked)
    sized = {}
    for pipe_id, needs in asked.items():
        mm, rule = max(needs)
        size = basis.code.name_of_size(mm)
        step = say("Size: {size}, set by {rule}.", size=size, rule=name_of(rule))
        sized[pipe_id] = SizedDrain(0, 0.0, "discharge_units", None, size, mm, rule, None, None, None, None, (step,))
    return sized


def _spread_down(onward: Mapping[str, Pipe], asked: dict[str, list[tuple[float, str]]]) -> None:
    """A vent stack is one size over its whole height."""
    for pipe in reversed(list(onward.values())):
        above = onward.get(pipe.end)
        if above and not pipe.plan_length_m and not above.plan_length_m and above.id in asked:
            secondary = [need for need in asked[above.id] if need[1] == "secondary_vent"]
            more = secondary if secondary or pipe.id in asked else asked[above.id]
            asked[pipe.id] += more


def report_off_table(error: OffTableError, pipe: Pipe, findings: Findings) -> None:
    if error.finding == "code-lacks-tables":
        findings.warning("code-lacks-tables", str(error))
    else:
        findings.error(error.finding, f"{pipe.id}: {error}", pipe.spot, pipe.sources)


def check_vents(
    network: Network, drains: Sequence[Drain], stacks: Sequence[Stack], basis: DrainBasis, findings: Findings
) -> None:
    rules, served = basis.code.vents, set(network.vented.values())
    by_id = {drain.pipe.id: drain for drain in drains}
    for stack in stacks if rules else ():
        assert rules is not None
        pipes = [by_id[pipe].pipe for pipe in stack.pipes]
        if stack.system != "waste":
            continue
        beside = [
            node for node, pipe in network.vented.items() if pipe in stack.pipes and not is_at_top(network, node, pipes)
        ]
        if needs_secondary(basis.code, stack.storeys) and not beside and stack.vent_mm:
            message = say(
                "This stack serves {storeys} storeys and needs a secondary vent of {size}, which is not drawn.",
                storeys=stack.storeys,
                size=basis.code.name_of_size(stack.vent_mm),
            )
            findings.warning("vent-missing", message, pipes[0].spot, pipes[0].sources)
        for branch in (other for pipe in stack.pipes for other in by_id[pipe].above if other.pipe.role != "stack"):
            parts = list(branch.upstream())
            if branch.pipe.role == "offset" or not branch.drained.units or served & {part.pipe.id for part in parts}:
                continue
            if stack.storeys > rules.tertiary_over_storeys or _longest_m(branch) > rules.tertiary_over_m:
                message = say(
                    "This branch needs a tertiary vent, being over {length:g} long or in a building of over "
                    "{storeys} storeys. None is drawn.",
                    length=Quantity(rules.tertiary_over_m, "m"),
                    storeys=rules.tertiary_over_storeys,
                )
                findings.warning("vent-missing", message, branch.pipe.spot, branch.pipe.sources)


def _longest_m(drain: Drain) -> float:
    return drain.pipe.plan_length_m + max(map(_longest_m, drain.above), default=0)
