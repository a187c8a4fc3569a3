"""Pressure zones: all that one source, tank, pump or reducing valve serves, and the pressure that this takes.

A *head* is a level plus the pressure there, in metres of water. By Bernoulli's equation without the velocity head,
the head at any point is that at the zone's root less the losses on the way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from tramo.geometry.model.network import Device, Fixture
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.flows import of_outlet
from tramo.sizing.supply.pipe_sizes import Sizings, rise_loss_m
from tramo.sizing.supply.tree import Outlet, Segment, SupplyTree

# A tap may fall short of its pressure by this much, which is only rounding.
PRESSURE_ROUNDING_M = 1e-6
_SETS_PRESSURE = ("tank", "pump", "reducing_valve")
# A tank is taken to be drawn at its true height if something that it feeds is this far below it.
_LEAST_FALL_M = 0.5
# Of a pump that draws from a tank. Tramo's own default, not a figure of any code.
_MOST_SUCTION_M = 6.0

# The head lost from a zone's root to each of its segments.
Losses = Mapping[Segment, float]


@dataclass(frozen=True, eq=False)
class Need:
    """A least pressure at the level `z_m`, reached from a segment with a further loss.

    The `consumer` is a fixture, and then it has an `outlet`; or a heater, or the inlet of the next zone's device.
    """

    segment: Segment
    consumer: Fixture | Device
    z_m: float
    pressure_m: float
    loss_m: float = 0.0
    outlet: Outlet | None = None
    flow_lps: float = 0.0

    @property
    def head_m(self) -> float:
        """The head that must reach its segment."""
        return self.z_m + self.pressure_m + self.loss_m


@dataclass(frozen=True, eq=False)
class PressureZone:
    """The segments after `root`, each after the one that feeds it, and their needs.

    `given_m` is the pressure at the root at peak flow, if it is known. `at_rest_m` is that with no flow, if it differs.
    """

    root: Segment
    given_m: float | None
    segments: tuple[Segment, ...]
    needs: tuple[Need, ...]
    at_rest_m: float | None = None

    @property
    def kind(self) -> str:
        """What sets the pressure: a source, tank, pump or reducing valve."""
        return _kind_of_root(self.root)

    @cached_property
    def is_below_tank(self) -> bool:
        """Whether a tank feeds it from above. One drawn level with its fixtures, as on a single plan, has no height."""
        if self.root.tank is None:
            return False
        return any(need.segment.z_m < self.root.z_m - _LEAST_FALL_M for need in self.needs)

    def losses_m(self, sizings: Sizings) -> Losses:
        """Return the head lost from the root to each segment, at the present sizes."""
        # The devices at a later zone's root lose their head in the zone before it.
        losses = {self.root: self.root.device_loss_m if self.root.parent is None else 0.0}
        for segment in self.segments:
            assert segment.parent is not None
            sizing = sizings.get(segment)
            in_pipe_m = sizing.loss_m(sizing.size_index) if sizing else 0.0
            losses[segment] = losses[segment.parent] + in_pipe_m + segment.device_loss_m
        return losses

    def needed_m(self, need: Need, losses: Losses) -> float:
        """Return the pressure at the root that just meets a need."""
        return need.head_m + losses[need.segment] - self.root.z_m

    def critical_need(self, losses: Losses) -> Need:
        """Return the need that asks most of the root."""
        return max(self.needs, key=lambda need: self.needed_m(need, losses))

    def least_m(self, losses: Losses) -> float:
        """Return the pressure at the root that meets every need."""
        return max(self.needed_m(need, losses) for need in self.needs)

    def held_m(self, losses: Losses) -> float:
        """Return the pressure at the root at peak flow: the one given, or else the one needed."""
        if self.given_m is None:
            return self.least_m(losses)
        return self.given_m

    def resting_m(self, losses: Losses) -> float:
        """Return the pressure at the root with no flow."""
        if self.at_rest_m is None:
            return self.held_m(losses)
        return self.at_rest_m

    def under_pressure(self, losses: Losses) -> list[Need]:
        """Return the needs that are not met at peak flow."""
        held_m = self.held_m(losses)
        return [need for need in self.needs if self.needed_m(need, losses) > held_m + PRESSURE_ROUNDING_M]

    def over_pressure(self, losses: Losses, limit_m: float | None) -> list[Need]:
        """Return the taps that are over the limit at rest."""
        if not limit_m:
            return []
        head_m = self.resting_m(losses) + self.root.z_m
        return [need for need in self.needs if need.outlet and head_m - need.z_m > limit_m]


def pressure_setters(segment: Segment) -> list[Device]:
    """Return the tanks, pumps and reducing valves at a segment's node."""
    return [device for device in segment.devices if device.kind in _SETS_PRESSURE]


def find_zones(tree: SupplyTree, sizings: Sizings, basis: Basis) -> list[PressureZone]:
    """Return every zone that has something to feed and whose pipes all have a size, from the sources on."""
    draft_after = _divide(tree, basis)
    zones = {}
    for draft in dict.fromkeys(draft_after.values()):
        is_sized = all(segment in sizings for segment in draft.segments if segment.pipe)
        if draft.needs and is_sized:
            zones[draft.root] = draft.finished()

    # From the taps back, since what a zone asks of the one before may depend on the one after.
    for root in reversed(list(zones)):
        if root.parent is None or zones[root].kind == "pump":
            continue
        root_before = draft_after[root.parent].root
        if root_before in zones:
            head_m = root.z_m + _asked_at_inlet_m(zones[root], sizings)
            zones[root_before] = _with_head_needed(zones[root_before], root, head_m)
    return list(zones.values())


@dataclass(eq=False)
class _ZoneDraft:
    """A zone while its segments are gathered."""

    root: Segment
    given_m: float | None
    segments: list[Segment] = field(default_factory=list)
    needs: list[Need] = field(default_factory=list)

    def finished(self) -> PressureZone:
        """Return the zone. A tank of unknown depth is taken as nearly empty, which is the worst that it can be."""
        zone = PressureZone(self.root, self.given_m, segments=tuple(self.segments), needs=tuple(self.needs))
        if zone.given_m is None and zone.is_below_tank:
            return replace(zone, given_m=0.0)
        return zone


def _divide(tree: SupplyTree, basis: Basis) -> dict[Segment, _ZoneDraft]:
    """Return the zone that the water is in after each segment's node."""
    draft_after: dict[Segment, _ZoneDraft] = {}
    for segment in tree.segments:
        if segment.parent is None:
            assert segment.source is not None
            draft = _ZoneDraft(segment, segment.source.pressure_m)
        else:
            draft = draft_after[segment.parent]
            draft.segments.append(segment)
            setters = pressure_setters(segment)
            if setters and segment.children:
                _end_at_device(draft, segment, setters[0])
                draft = _ZoneDraft(segment, setters[0].pressure_m)
        draft.needs += _needs_at(segment, basis)
        draft_after[segment] = draft
    return draft_after


def _end_at_device(draft: _ZoneDraft, segment: Segment, device: Device) -> None:
    """Add to a zone the need of the device that starts the next one: water must reach it."""
    z_m, pressure_m = segment.z_m, 0.0
    if device.kind == "tank" and segment.pipe:
        # A tank is filled from above its outlet.
        z_m = max(point[2] for point in segment.pipe.path_m[-2:])
    if device.kind == "pump" and _kind_of_root(draft.root) == "tank":
        pressure_m = -_MOST_SUCTION_M
        draft.given_m = draft.given_m or 0.0
    draft.needs.append(Need(segment, device, z_m=z_m, pressure_m=pressure_m))


def _kind_of_root(root: Segment) -> str:
    kinds = [device.kind for device in pressure_setters(root)]
    if "pump" in kinds:
        return "pump"
    if kinds:
        return kinds[0]
    return "source"


def _asked_at_inlet_m(zone: PressureZone, sizings: Sizings) -> float:
    """Return the pressure that a tank or a reducing valve asks of the zone before it.

    Water must reach a tank's level. A reducing valve stands open below its setting, so less may do.
    """
    losses = zone.losses_m(sizings)
    if zone.kind == "tank":
        return zone.held_m(losses)
    return min(zone.held_m(losses), zone.least_m(losses))


def _with_head_needed(zone: PressureZone, inlet: Segment, head_m: float) -> PressureZone:
    """Return a zone in which the device at `inlet` needs this head."""
    needs = []
    for need in zone.needs:
        if need.segment is inlet:
            needs.append(replace(need, pressure_m=max(0.0, head_m - need.z_m)))
        else:
            needs.append(need)
    return replace(zone, needs=tuple(needs))


def _needs_at(segment: Segment, basis: Basis) -> list[Need]:
    """Return the needs of the taps at a node, and of the heaters that it feeds."""
    needs = [_tap_need(outlet, basis) for outlet in segment.outlets]
    heater_m = basis.code.heater_min_pressure_m
    for child in segment.children:
        if heater_m is None or child.pipe is not None:
            continue
        for device in child.devices:
            if device.kind == "heater":
                needs.append(Need(segment, device, z_m=segment.z_m, pressure_m=heater_m))
    return needs


def _tap_need(outlet: Outlet, basis: Basis) -> Need:
    segment = outlet.segment
    flow_lps = of_outlet(outlet, basis).lps
    return Need(
        segment=segment,
        consumer=outlet.fixture,
        z_m=outlet.z_m,
        pressure_m=outlet.load.min_pressure_m,
        loss_m=rise_loss_m(segment, outlet.z_m - segment.z_m, flow_lps, outlet.load.least_mm, basis),
        outlet=outlet,
        flow_lps=flow_lps,
    )
