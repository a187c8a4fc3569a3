"""The supply network as trees of stages, hot water hanging from its heater.

A *stage* is a node together with the pipe that feeds it. An *outlet* is one tap of a fixture.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import SUPPLY_SYSTEMS
from tramo.geometry.model.network import Device, Fixture, Network, Node, Pipe, Source
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.fixture_loads import FixtureLoad, load_of


@dataclass(eq=False)
class Outlet:
    fixture: Fixture
    stage: "Stage"
    load: FixtureLoad

    @property
    def z_m(self) -> float:
        own = self.fixture.outlet_z_m
        return self.stage.z_m if own is None else own


@dataclass(eq=False)
class Stage:
    """`pipe` is None at a source, and at the hot side of a heater."""

    node: Node
    pipe: Pipe | None = None
    parent: "Stage | None" = None
    source: Source | None = None
    children: list["Stage"] = field(default_factory=list)
    outlets: list[Outlet] = field(default_factory=list)
    devices: list[Device] = field(default_factory=list)

    @property
    def z_m(self) -> float:
        return self.node.position_m[2]

    @property
    def device_loss_m(self) -> float:
        return sum(device.loss_m or 0 for device in self.devices)

    @property
    def fill_lps(self) -> float | None:
        return next((device.fill_lps for device in self.devices if device.kind == "tank"), None)

    def upstream(self) -> Iterator["Stage"]:
        """This stage and every one that feeds it."""
        stage: Stage | None = self
        while stage is not None:
            yield stage
            stage = stage.parent


@dataclass(frozen=True)
class Ring:
    """The pipe that closes a loop, and the stages round the loop up to `entry`, where it is fed."""

    closer: Pipe
    entry: Stage
    stages: list[Stage]


@dataclass(frozen=True)
class Forest:
    """`stages` lists every stage after the one that feeds it."""

    stages: list[Stage]
    outlets: dict[str, list[Outlet]]
    rings: list[Ring]


def grow(network: Network, basis: Basis, findings: Findings) -> Forest:
    supplied = [source for source in network.sources if network.nodes[source.node].system in SUPPLY_SYSTEMS]
    at = {source.node: Stage(network.nodes[source.node], source=source) for source in supplied}
    for pipe in network.pipes:
        if pipe.start in at and not pipe.closes_loop:
            at[pipe.end] = Stage(network.nodes[pipe.end], pipe, at[pipe.start])
            at[pipe.start].children.append(at[pipe.end])
    for device in network.devices:
        _place(device, at)

    outlets: dict[str, list[Outlet]] = defaultdict(list)
    for fixture in network.fixtures:
        systems = [system for system in SUPPLY_SYSTEMS if fixture.nodes.get(system) in at]
        if systems:
            load = load_of(fixture, systems, basis, findings)
            for stage in (at[fixture.nodes[system]] for system in systems):
                stage.outlets.append(Outlet(fixture, stage, load))
                outlets[fixture.id].append(stage.outlets[-1])

    stages: list[Stage] = []
    waiting = [stage for stage in reversed(at.values()) if stage.parent is None]
    while waiting:
        stages.append(waiting.pop())
        waiting.extend(reversed(stages[-1].children))
    rings = [_ring(pipe, at) for pipe in network.pipes if pipe.closes_loop and pipe.start in at]
    return Forest(stages, dict(outlets), rings)


def meeting(first: Stage, second: Stage) -> Stage | None:
    """The last stage that feeds both."""
    feeds_first = set(first.upstream())
    return next((stage for stage in second.upstream() if stage in feeds_first), None)


def _place(device: Device, at: dict[str, Stage]) -> None:
    cold, hot = (at.get(device.nodes.get(system, "")) for system in SUPPLY_SYSTEMS)
    if device.kind == "heater" and cold and hot:
        if hot.parent is None:
            hot.parent = cold
            cold.children.append(hot)
        hot.devices.append(device)
        return
    for stage in filter(None, (cold, hot)):
        stage.devices.append(device)


def _ring(closer: Pipe, at: dict[str, Stage]) -> Ring:
    ends = at[closer.start], at[closer.end]
    entry = meeting(*ends)
    assert entry is not None
    above = set(entry.upstream())
    return Ring(closer, entry, [stage for end in ends for stage in end.upstream() if stage not in above])
