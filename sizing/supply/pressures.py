"""The pressures of a sized network: by node, tap, floor and zone."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import System
from tramo.sizing.equipment.sizer import Head
from tramo.sizing.supply import checks
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.boosters_and_prvs import advise
from tramo.sizing.supply.flows import Carried
from tramo.sizing.supply.results import Advice, FedOutlet, FloorPressure, Zone
from tramo.sizing.supply.tree import Stage
from tramo.sizing.supply.zones import Need, PressureZone

# Taps with no floor are on one level while they lie within this of the lowest.
_SAME_LEVEL_M = 2.0


@dataclass
class Pressures:
    """Zones are added from the source on, so that the node of a pump or valve keeps the pressure after it."""

    carried: Mapping[Stage, Carried]
    basis: Basis
    at_nodes: dict[str, float] = field(default_factory=dict)
    outlets: dict[str, dict[System, FedOutlet]] = field(default_factory=lambda: defaultdict(dict))
    zones: list[Zone] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    _resting_heads_m: dict[Stage, float] = field(default_factory=dict)

    def add(self, zone: PressureZone, lost: Mapping[Stage, float], findings: Findings) -> None:
        checks.report_zone(zone, findings)
        given_m = zone.given_m
        self._limit_by_inlet(zone, lost, findings)
        resting_head_m = zone.root.z_m + zone.resting_m(lost)
        self._resting_heads_m |= dict.fromkeys(lost, resting_head_m)
        checks.report_pressures(zone, lost, self.basis, findings)
        self.advice += advise(zone, lost, self.carried, self.basis.max_pressure_m, findings)
        root, critical = zone.root, max(zone.needs, key=lambda need: zone.needed_m(need, lost))
        needed_m, held_m = zone.needed_m(critical, lost), zone.held_m(lost)
        head_m, inlet_m = root.z_m + held_m, self.at_nodes.get(root.node.id)
        self.at_nodes |= {stage.node.id: head_m - loss - stage.z_m for stage, loss in lost.items()}
        taps = {need: self._tap(need, head_m, resting_head_m, lost) for need in zone.needs if need.outlet}
        path = [s.pipe.id for s in critical.stage.upstream() if s.pipe and s in lost and s is not root]
        losses_m = lost[critical.stage] + critical.loss_m
        self.zones.append(
            Zone(
                root.node.id,
                self.carried[root].load,
                self.carried[root].lps,
                given_m,
                needed_m,
                critical.what.id,
                tuple(reversed(path)),
                head_m if zone.is_below_tank else None,
                zone.kind,
                all(need.what.kind == "tank" for need in zone.needs),
                held_m,
                inlet_m,
                Head(-(inlet_m or 0), critical.z_m - root.z_m, losses_m, critical.pressure_m, held_m - needed_m),
                _by_floor(taps),
            )
        )

    def _limit_by_inlet(self, zone: PressureZone, lost: Mapping[Stage, float], findings: Findings) -> None:
        """A pump cannot lower the pressure that reaches it, nor a reducing valve raise it."""
        root, held_m = zone.root, zone.held_m(lost)
        if root not in self._resting_heads_m or zone.kind == "tank":
            return
        inlet_m, limit = self.at_nodes[root.node.id], max if zone.kind == "pump" else min
        if zone.kind == "pump" and inlet_m >= held_m:
            message = say(
                "This pump adds nothing: {inlet:.1f} reach it, and it is to hold {held:.1f}.",
                inlet=Quantity(inlet_m, WATER_COLUMN),
                held=Quantity(held_m, WATER_COLUMN),
            )
            findings.warning("pump-not-needed", message, root.node.spot)
        zone.given_m = limit(held_m, inlet_m)
        zone.at_rest_m = limit(held_m, self._resting_heads_m[root] - root.z_m)

    def _tap(self, need: Need, head_m: float, resting_head_m: float, lost: Mapping[Stage, float]) -> FedOutlet:
        assert need.outlet is not None
        system = need.stage.node.system
        self.outlets[need.what.id][system] = tap = FedOutlet(
            need.outlet.load.by_system[system],
            head_m - lost[need.stage] - need.loss_m - need.z_m,
            need.pressure_m,
            need.z_m - need.stage.z_m,
            need.loss_m,
            need.flow_lps,
            resting_head_m - need.z_m,
            need.outlet.load.total,
        )
        return tap


def _by_floor(taps: Mapping[Need, FedOutlet]) -> tuple[FloorPressure, ...]:
    floors: dict[str | float, list[Need]] = defaultdict(list)
    level_m = None
    for need in sorted(taps, key=lambda need: need.stage.z_m):
        if level_m is None or need.stage.z_m > level_m + _SAME_LEVEL_M:
            level_m = need.stage.z_m
        floors[need.stage.node.floor or level_m].append(need)
    return tuple(
        FloorPressure(
            needs[0].stage.node.floor,
            needs[0].stage.z_m,
            min(taps[need].pressure_m for need in needs),
            max(taps[need].static_pressure_m for need in needs),
            *min(((taps[n].pressure_m, taps[n].min_pressure_m) for n in needs), key=lambda pair: pair[0] - pair[1]),
        )
        for needs in floors.values()
    )
