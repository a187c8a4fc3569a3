"""The load and the probable flow of every stage."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import FLUSH_VALVES
from tramo.sizing import common_findings
from tramo.sizing.demand.curves import Demand, Flow
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.tree import Forest, Outlet, Stage, meeting

# A longer pipe to one WC is a line of its own, not a stub off a line that goes on.
_LONGEST_STUB_M = 3.0


@dataclass
class Carried:
    """All that lies downstream of a stage. `flow` is None where the load is beyond the curve."""

    load: float = 0.0
    largest: float = 0.0
    fixtures: int = 0
    kitchens: int = 0
    flush_valve: bool = False
    to_last_flush_wc_m: float = -math.inf
    continuous_lps: float = 0.0
    # Kept only for the methods that go by kind of fixture.
    taps: Counter[tuple[str, float]] = field(default_factory=Counter)
    flow: Flow | None = None

    @property
    def lps(self) -> float:
        return self.flow.lps if self.flow else 0.0

    def probable(self, demand: Demand) -> Flow | None:
        """Without the continuous flows."""
        return demand.flow(self.load, largest=self.largest, flush_valve=self.flush_valve, taps=self.taps)

    def with_continuous(self, flow: Flow | None) -> Flow | None:
        if flow is None or not self.continuous_lps:
            return flow
        return flow._replace(lps=flow.lps + self.continuous_lps, rule=flow.rule if flow.lps else "continuous")

    def take(self, other: "Carried", length_m: float = 0) -> None:
        self.load += other.load
        self.largest = max(self.largest, other.largest)
        self.fixtures += other.fixtures
        self.continuous_lps += other.continuous_lps
        if other.taps:
            self.taps.update(other.taps)
        self.kitchens += other.kitchens
        self.flush_valve |= other.flush_valve
        self.to_last_flush_wc_m = max(self.to_last_flush_wc_m, other.to_last_flush_wc_m + length_m)


def of_fixture(kind: str, load: float, demand: Demand, count: int = 1) -> Carried:
    """With no flow yet."""
    to_flush_wc_m = 0 if kind == "wc_flush_valve" else -math.inf
    taps = Counter({(kind, load): count} if demand.habits else {})
    return Carried(load * count, load, count, count * (kind == "sink"), kind in FLUSH_VALVES, to_flush_wc_m, 0, taps)


def of_outlet(outlet: Outlet, basis: Basis) -> Carried:
    system, load = outlet.stage.node.system, outlet.load
    alone = of_fixture(outlet.fixture.kind, load.by_system[system], basis.demand)
    # A continuous flow is cold water, unless only hot reaches the fixture.
    alone.continuous_lps = load.continuous_lps * (system == "cold" or "cold" not in load.by_system)
    alone.flow = alone.with_continuous(alone.probable(basis.demand))
    return alone


def in_pipe(stage: Stage, carried: Carried) -> Carried:
    """The pipe into a tank carries the flow that fills it, where that is given."""
    if not stage.fill_lps:
        return carried
    return Carried(fixtures=carried.fixtures, continuous_lps=stage.fill_lps, flow=Flow(stage.fill_lps, "continuous"))


def carry(forest: Forest, basis: Basis, findings: Findings) -> dict[Stage, Carried]:
    carried = _add_loads(forest, basis)
    for stage in reversed(forest.stages):
        carried[stage].flow = _flow(stage, carried, basis, findings)
    # Entries nearest the source first, so that a ring inside a ring takes the outer one's flow.
    order = {stage: index for index, stage in enumerate(forest.stages)}
    for ring in sorted(forest.rings, key=lambda ring: order[ring.entry]):
        whole = carried[ring.entry].flow
        for stage in ring.stages:
            if whole and carried[stage].lps > whole.lps:
                # Only past a tank, whose outlet does not go by its filling.
                continue
            carried[stage].flow = whole and whole._replace(rule="whole_ring")
    if any(here.flow and not here.flow.checked for here in carried.values()):
        common_findings.unchecked([basis.demand.curve], findings)
    return carried


def _add_loads(forest: Forest, basis: Basis) -> dict[Stage, Carried]:
    carried: dict[Stage, Carried] = defaultdict(Carried)
    for outlets in forest.outlets.values():
        for outlet in outlets:
            carried[outlet.stage].take(of_outlet(outlet, basis))
        both = meeting(outlets[0].stage, outlets[1].stage) if len(outlets) == 2 else None
        if both is not None:
            # From here to the source the two taps are one fixture, with its total load.
            load, is_sink = outlets[0].load, outlets[0].fixture.kind == "sink"
            excess = sum(load.by_system.values()) - load.total
            taps: Counter[tuple[str, float]] = Counter()
            if basis.demand.habits:
                taps[outlets[0].fixture.kind, load.total] = 1
                taps.subtract((outlets[0].fixture.kind, share) for share in load.by_system.values())
            carried[both].take(Carried(load=-excess, fixtures=-1, kitchens=-is_sink, taps=taps))
    for stage in reversed(forest.stages):
        carried[stage].load = round(carried[stage].load, 9)
        if stage.parent:
            carried[stage.parent].take(in_pipe(stage, carried[stage]), stage.pipe.length_m if stage.pipe else 0)
    return dict(carried)


def _flow(stage: Stage, carried: dict[Stage, Carried], basis: Basis, findings: Findings) -> Flow | None:
    here = carried[stage]
    fed = [carried[child] for child in stage.children if not child.fill_lps]
    flow = here.probable(basis.demand)
    if any(child.flow is None for child in fed):
        return None
    if flow is None:
        findings.error(
            "load-beyond-table",
            say(
                "A load of {load:g} is beyond the demand curve, so the pipes from here to the source are "
                "not sized. Split the network, or use a curve that goes further.",
                load=here.load,
            ),
            stage.node.spot,
        )
        return None
    end_units = basis.method.last_flush_valve_units
    if end_units and here.load < end_units and _feeds_only_last_flush_wc(stage, carried):
        flow = (basis.demand.flow(end_units, flush_valve=True) or flow)._replace(rule="end_rule")
    downstream_lps = max((child.lps - child.continuous_lps for child in fed), default=0)
    if flow.lps < downstream_lps - 1e-9:
        flow = flow._replace(lps=downstream_lps, rule="downstream_flow")
    return here.with_continuous(flow)


def _feeds_only_last_flush_wc(stage: Stage, carried: dict[Stage, Carried]) -> bool:
    if carried[stage].fixtures != 1 or carried[stage].to_last_flush_wc_m < 0:
        return False
    while stage.parent and carried[stage.parent].fixtures == 1:
        stage = stage.parent
    if stage.parent is None or stage.pipe is None:
        return True
    own_m = carried[stage].to_last_flush_wc_m + stage.pipe.length_m
    line_goes_on = any(
        other.pipe
        and other.node.floor == stage.node.floor
        and carried[other].to_last_flush_wc_m + other.pipe.length_m > own_m + 0.01
        for other in stage.parent.children
    )
    return own_m > _LONGEST_STUB_M or not line_goes_on
