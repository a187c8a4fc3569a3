"""The vents that the code asks for and that are not drawn (CTE DB-HS 5, section 3.3.3)."""

from collections.abc import Sequence, Set

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.sizing.drains.basis import DrainBasis
from tramo.sizing.drains.code import DrainCode, VentRules
from tramo.sizing.drains.results import Stack
from tramo.sizing.drains.stacks import has_secondary_vent, inlets_of
from tramo.sizing.drains.tree import Drain
from tramo.sizing.drains.vent_tables import needs_secondary


def check_vents(
    network: Network, drains: Sequence[Drain], stacks: Sequence[Stack], basis: DrainBasis, findings: Findings
) -> None:
    """Warn of each foul stack that lacks its secondary vent, and of each of its branches that lacks a tertiary one."""
    rules = basis.code.vents
    if rules is None:
        return
    vented_ids = set(network.vented.values())
    drain_of = {drain.pipe.id: drain for drain in drains}
    for stack in stacks:
        if stack.system != "waste":
            continue
        pipes = [drain_of[pipe_id] for pipe_id in stack.pipes]
        if not has_secondary_vent(network, pipes):
            _check_unvented_stack(stack, pipes[0], basis.code, findings)
        for inlet in inlets_of(pipes):
            if _is_unvented_branch(inlet, vented_ids):
                _check_unvented_branch(inlet, stack.storeys, rules, findings)


def _check_unvented_stack(stack: Stack, top: Drain, code: DrainCode, findings: Findings) -> None:
    if needs_secondary(code, stack.storeys) and stack.vent_mm:
        statement = Message(
            "This stack serves {storeys} storeys and needs a secondary vent of {size}, which is not drawn.",
            storeys=stack.storeys,
            size=code.name_of_size(stack.vent_mm),
        )
        findings.warning("vent-missing", statement, top.pipe.spot, top.pipe.sources)


def _is_unvented_branch(inlet: Drain, vented_ids: Set[str]) -> bool:
    if inlet.role in ("stack", "offset") or not inlet.load.units:
        return False
    return vented_ids.isdisjoint(drain.pipe.id for drain in inlet.upstream())


def _check_unvented_branch(branch: Drain, storeys: int, rules: VentRules, findings: Findings) -> None:
    if storeys > rules.tertiary_over_storeys or _longest_run_m(branch) > rules.tertiary_over_m:
        statement = Message(
            "This branch needs a tertiary vent, being over {length:g} long or in a building of over "
            "{storeys} storeys. None is drawn.",
            length=Quantity(rules.tertiary_over_m, "m"),
            storeys=rules.tertiary_over_storeys,
        )
        findings.warning("vent-missing", statement, branch.pipe.spot, branch.pipe.sources)


def _longest_run_m(drain: Drain) -> float:
    """Return the length in plan from the end of a pipe to the farthest point that drains into it."""
    return drain.pipe.plan_length_m + max(map(_longest_run_m, drain.above), default=0)
