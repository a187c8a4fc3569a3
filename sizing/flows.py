"""The load and the probable flow of every stage."""

import math
from collections import defaultdict
from dataclasses import dataclass

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.language import say
from tramo.geometry.model.words import FLUSH_VALVES
from tramo.sizing.basis import Basis
from tramo.sizing.demand import Flow
from tramo.sizing.tree import Forest, Outlet, Stage, meeting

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
    flow: Flow | None = None

    @property
    def lps(self) -> float:
        return self.flow.lps if self.flow else 0.0

    def take(self, other: "Carried", length_m: float = 0) -> None:
        self.load += other.load
        self.largest = max(self.largest, other.largest)
        self.fixtures += other.fixtures
        self.kitchens += other.kitchens
        self.flush_valve |= other.flush_valve
        self.to_last_flush_wc_m = max(self.to_last_flush_wc_m, other.to_last_flush_wc_m + length_m)


def of_outlet(outlet: Outlet, basis: Basis) -> Carried:
    kind = outlet.fixture.kind
    load = outlet.load.by_system[outlet.stage.node.system]
    flush_valve = kind in FLUSH_VALVES
    flow = basis.demand.flow(load, largest=load, flush_valve=flush_valve)
    to_flush_wc_m = 0 if kind == "wc_flush_valve" else -math.inf
    return Carried(load, load, 1, int(kind == "sink"), flush_valve, to_flush_wc_m, flow)


def carry(forest: Forest, basis: Basis, findings: Findings) -> dict[Stage, Carried]:
    carried = _add_loads(forest, basis)
    for stage in reversed(forest.stages):
        carried[stage].flow = _flow(stage, carried, basis, findings)
    # Entries nearest the source first, so that a ring inside a ring takes the outer one's flow.
    order = {stage: index for index, stage in enumerate(forest.stages)}
    for ring in sorted(forest.rings, key=lambda ring: order[ring.entry]):
        whole = carried[ring.entry].flow
        for stage in ring.stages:
            carried[stage].flow = whole and whole._replace(rule="whole_ring")
    if any(here.flow and not here.flow.checked for here in carried.values()):
        findings.warning(
            "table-unchecked",
            say("Not checked against its source: {source}. Verify it.", source=basis.demand.curve.source),
        )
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
            carried[both].take(Carried(load=-excess, fixtures=-1, kitchens=-is_sink))
    for stage in reversed(forest.stages):
        carried[stage].load = round(carried[stage].load, 9)
        if stage.parent:
            carried[stage.parent].take(carried[stage], stage.pipe.length_m if stage.pipe else 0)
    return dict(carried)


def _flow(stage: Stage, carried: dict[Stage, Carried], basis: Basis, findings: Findings) -> Flow | None:
    here = carried[stage]
    fed = [carried[child].flow for child in stage.children]
    flow = basis.demand.flow(here.load, largest=here.largest, flush_valve=here.flush_valve)
    if None in fed:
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
    end_units = basis.code.last_flush_valve_units
    if end_units and here.load < end_units and _feeds_only_last_flush_wc(stage, carried):
        flow = (basis.demand.flow(end_units, flush_valve=True) or flow)._replace(rule="end_rule")
    downstream_lps = max((child.lps for child in fed if child), default=0)
    return flow if flow.lps >= downstream_lps else flow._replace(lps=downstream_lps, rule="downstream_flow")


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
