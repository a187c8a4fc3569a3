"""What each drain is, by its place in the tree; and which drains the vents serve."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from tramo.geometry.model.kinds import DRAIN_SYSTEMS
from tramo.geometry.model.network import Network, Pipe, Role, distance_to
from tramo.geometry.sketch.planar import in_plan, near_pairs, points_in_plan

_VENT_REACH_M = 0.4
_LOWEST_WITHIN_M = 1.5


def with_roles(network: Network) -> Network:
    """Stacks and gutters are known by their shape and layer already. Pipes with no outfall get no role."""
    pipes = [pipe for pipe in network.pipes if pipe.system in DRAIN_SYSTEMS and not pipe.closes_loop]
    kinds: dict[str, set[str]] = defaultdict(set)
    for device in network.devices:
        for node in device.nodes.values():
            kinds[node].add(device.kind)
    fixtures = Counter(node for fixture in network.fixtures for node in fixture.nodes.values())
    drained = {outfall.node for outfall in network.outfalls}
    to_stack = {outfall.node for outfall in network.outfalls if outfall.basis == "stack"}
    for pipe in reversed(pipes):
        drained.update([pipe.start] if pipe.end in drained else ())
        to_stack.update([pipe.start] if pipe.end in to_stack or pipe.role == "stack" else ())

    roles: dict[str, Role | None] = {}
    entering: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in pipes:
        above = {roles[other.id] for other in entering[pipe.start] if fixtures[other.start]}
        role: Role | None = pipe.role
        if "sump" in kinds[pipe.start] or (above == {"delivery"} and not kinds[pipe.start] & {"chamber"}):
            role = "delivery"
        elif role is None and above & {"stack", "offset"} and pipe.end in to_stack and "collector" not in above:
            role = "offset"
        elif role is None and (above & {"stack", "collector", "delivery", "offset"} or "chamber" in kinds[pipe.start]):
            role = "collector"
        elif role is None:
            role = "fixture_drain" if fixtures[pipe.start] == 1 else "branch"
        roles[pipe.id] = role if pipe.start in drained else None
        fixtures[pipe.end] += fixtures[pipe.start]
        entering[pipe.end].append(pipe)

    lowest_m = min((node.position_m[2] for node in network.nodes.values()), default=0)
    ground_m = min((f.position_m[2] for f in network.fixtures), default=lowest_m)
    marked = tuple(
        replace(
            pipe,
            role=roles.get(pipe.id),
            is_lowest=pipe.path_m[-1][2] < min(ground_m + 0.05, lowest_m + _LOWEST_WITHIN_M),
        )
        if pipe.system in DRAIN_SYSTEMS
        else replace(pipe, role=None)
        for pipe in network.pipes
    )
    return replace(
        network, pipes=marked, vented=_vented(network, [p for p in marked if p.system == "waste" and p.role])
    )


def _vented(network: Network, drains: list[Pipe]) -> dict[str, str]:
    """For each vent node that lies at a drain, that drain. At a junction, a stack comes before its branches."""
    nodes = [node for node in network.nodes.values() if node.system == "vent"]
    near = near_pairs(
        points_in_plan(node.position_m for node in nodes), (in_plan(pipe.path_m) for pipe in drains), _VENT_REACH_M
    )
    options = defaultdict(list)
    for i, j, _ in near:
        gap_m = min(distance_to(nodes[i].position_m, *stretch) for stretch in pairwise(drains[j].path_m))
        if gap_m <= _VENT_REACH_M:
            options[nodes[i].id].append(
                (round(gap_m, 2) - _VENT_REACH_M / 2 * (drains[j].role == "stack"), drains[j].id)
            )
    return {node: min(found)[1] for node, found in options.items()}
