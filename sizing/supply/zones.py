"""Pressure zones: the head that each needs, the sizes that deliver it, and the pressure everywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from tramo.geometry.model.network import Device, Fixture
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.flows import of_outlet
from tramo.sizing.supply.pipe_sizes import Section, rise_loss_m
from tramo.sizing.supply.tree import Forest, Outlet, Stage

SETS_PRESSURE = ("tank", "pump", "reducing_valve")
_LEAST_FALL_M = 0.5
_ROUNDING_M = 1e-6
# Of a pump that draws from a tank. Tramo's own default, not a figure of any code.
_MOST_SUCTION_M = 6.0


@dataclass(frozen=True, eq=False)
class Need:
    """A least pressure at the level `z_m`, reached from a stage with a further loss."""

    stage: Stage
    what: Fixture | Device
    z_m: float
    pressure_m: float
    loss_m: float = 0.0
    outlet: Outlet | None = None
    flow_lps: float = 0.0

    @property
    def head_m(self) -> float:
        return self.z_m + self.pressure_m + self.loss_m


@dataclass(eq=False)
class PressureZone:
    """`stages` are those after `root`, each after the one that feeds it."""

    root: Stage
    given_m: float | None
    stages: list[Stage] = field(default_factory=list)
    needs: list[Need] = field(default_factory=list)
    # At the root, where that is not the pressure held at peak flow.
    at_rest_m: float | None = None

    @cached_property
    def is_below_tank(self) -> bool:
        """A tank drawn level with its fixtures, as on a single plan, has no known height."""
        is_tank = any(device.kind == "tank" for device in self.root.devices)
        return is_tank and any(need.stage.z_m < self.root.z_m - _LEAST_FALL_M for need in self.needs)

    def losses_m(self, sections: Mapping[Stage, Section]) -> dict[Stage, float]:
        """From the root to each stage, at the present sizes."""
        lost = {self.root: self.root.device_loss_m if self.root.parent is None else 0.0}
        for stage in self.stages:
            assert stage.parent is not None
            section = sections.get(stage)
            in_pipe = sum(section.losses_m(section.rank)) if section else 0.0
            lost[stage] = lost[stage.parent] + in_pipe + stage.device_loss_m
        return lost

    def needed_m(self, need: Need, lost: Mapping[Stage, float]) -> float:
        """The pressure at the root that just meets a need."""
        return need.head_m + lost[need.stage] - self.root.z_m

    def least_m(self, lost: Mapping[Stage, float]) -> float:
        """The pressure at the root that meets every need."""
        return max(self.needed_m(need, lost) for need in self.needs)

    def held_m(self, lost: Mapping[Stage, float]) -> float:
        """At the root: the pressure given, else the one needed."""
        return self.least_m(lost) if self.given_m is None else self.given_m

    def resting_m(self, lost: Mapping[Stage, float]) -> float:
        return self.held_m(lost) if self.at_rest_m is None else self.at_rest_m

    def starved(self, lost: Mapping[Stage, float]) -> list[Need]:
        """The needs that are not met at peak flow."""
        held_m = self.held_m(lost)
        return [need for need in self.needs if self.needed_m(need, lost) > held_m + _ROUNDING_M]

    def strained(self, lost: Mapping[Stage, float], limit_m: float | None) -> list[Need]:
        """The taps that are over the limit at rest."""
        head_m = self.resting_m(lost) + self.root.z_m
        return [need for need in self.needs if need.outlet and limit_m and head_m - need.z_m > limit_m]

    @property
    def kind(self) -> str:
        kinds = [device.kind for device in self.root.devices if device.kind in SETS_PRESSURE]
        return max(kinds, key=lambda kind: kind == "pump", default="source")


def find_zones(forest: Forest, sections: Mapping[Stage, Section], basis: Basis) -> list[PressureZone]:
    """Every zone that has something to feed and whose pipes all have a size."""
    after: dict[Stage, PressureZone] = {}
    for stage in forest.stages:
        setter = next((device for device in stage.devices if device.kind in SETS_PRESSURE), None)
        if stage.parent is None:
            assert stage.source is not None
            after[stage] = PressureZone(stage, stage.source.pressure_m)
        else:
            after[stage] = zone = after[stage.parent]
            zone.stages.append(stage)
            if setter and stage.children:
                inlet_m = 0.0
                if setter.kind == "pump" and zone.kind == "tank":
                    inlet_m, zone.given_m = -_MOST_SUCTION_M, zone.given_m or 0.0
                # A tank is filled from above its outlet.
                inlet_z_m = max(point[2] for point in stage.pipe.path_m[-2:]) if stage.pipe else stage.z_m
                zone.needs.append(Need(stage, setter, inlet_z_m if setter.kind == "tank" else stage.z_m, inlet_m))
                after[stage] = PressureZone(stage, setter.pressure_m)
        after[stage].needs += _needs_at(stage, basis)
    for zone in after.values():
        if zone.given_m is None and zone.is_below_tank:
            # Nearly empty, which is the worst that it can be.
            zone.given_m = 0.0
    zones = [
        zone
        for zone in dict.fromkeys(after.values())
        if zone.needs and all(stage in sections for stage in zone.stages if stage.pipe)
    ]
    for zone in reversed(zones):
        if zone.root.parent and zone.kind != "pump":
            before, head_m = after[zone.root.parent], zone.root.z_m + _asked_m(zone, sections)
            before.needs = [
                replace(need, pressure_m=max(0.0, head_m - need.z_m)) if need.stage is zone.root else need
                for need in before.needs
            ]
    return zones


def _asked_m(zone: PressureZone, sections: Mapping[Stage, Section]) -> float:
    """Water must reach a tank's level. A reducing valve stands open below its setting, so less may do."""
    lost = zone.losses_m(sections)
    return zone.held_m(lost) if zone.kind == "tank" else min(zone.held_m(lost), zone.least_m(lost))


def _needs_at(stage: Stage, basis: Basis) -> list[Need]:
    needs = []
    for outlet in stage.outlets:
        alone = of_outlet(outlet, basis)
        loss_m = rise_loss_m(stage, outlet.z_m - stage.z_m, alone, outlet.load.least_mm, basis)
        needs.append(Need(stage, outlet.fixture, outlet.z_m, outlet.load.min_pressure_m, loss_m, outlet, alone.lps))
    least_m = basis.code.heater_min_pressure_m
    heaters = [device for child in stage.children if child.pipe is None for device in child.devices]
    if least_m is not None:
        needs += [Need(stage, heater, stage.z_m, least_m) for heater in heaters if heater.kind == "heater"]
    return needs
