"""The drains as trees, with what each pipe carries and the slope that it has."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import DRAIN_SYSTEMS
from tramo.geometry.model.network import Device, Fixture, Network, Pipe, turn_deg
from tramo.sizing import common_findings
from tramo.sizing.drains.basis import DrainageOptions, DrainBasis, Drained
from tramo.sizing.drains.tables import Choice

_LEVEL_PERCENT = 0.05
_STRAIGHT_DEG = 5
_ROOM_M = 3.5


@dataclass(eq=False)
class Drain:
    """A pipe, with the fixtures and devices at its upper end."""

    pipe: Pipe
    fixtures: list[Fixture]
    devices: list[Device]
    above: list["Drain"] = field(default_factory=list)
    below: "Drain | None" = None
    own: Drained = field(default_factory=Drained)
    drained: Drained = field(default_factory=Drained)
    labelled_slope: float | None = None
    slope: float | None = None
    slope_from: str | None = None
    choice: Choice | None = None
    inverts_m: tuple[float, float] | None = None
    # What a delivery pipe rises that its drawing does not show.
    unseen_rise_m: float = 0.0
    loads: dict[str, Drained] = field(default_factory=dict)

    def downstream(self) -> Iterator["Drain"]:
        drain: Drain | None = self
        while drain is not None:
            yield drain
            drain = drain.below

    def upstream(self) -> Iterator["Drain"]:
        """This pipe and all that drain into it."""
        waiting = [self]
        while waiting:
            yield (drain := waiting.pop())
            waiting += drain.above


def plant(network: Network, basis: DrainBasis, findings: Findings) -> list[Drain]:
    """Every pipe that has an outfall, each after those that drain into it."""
    fixtures, devices = defaultdict(list), defaultdict(list)
    for fixture in network.fixtures:
        for node in (node for system, node in fixture.nodes.items() if system in DRAIN_SYSTEMS):
            fixtures[node].append(fixture)
    for device in network.devices:
        for node in device.nodes.values():
            devices[node].append(device)
    pipes = [pipe for pipe in network.pipes if pipe.system in DRAIN_SYSTEMS and pipe.role and not pipe.closes_loop]
    starting = {pipe.start: Drain(pipe, fixtures[pipe.start], devices[pipe.start]) for pipe in pipes}
    roof_drains = [f for fs in fixtures.values() for f in fs if f.kind == "roof_drain" and not _stated_area_m2(f)]
    share_m2 = (basis.options.roof_area_m2 or 0) / max(len(roof_drains), 1)
    for drain in starting.values():
        drain.below = starting.get(drain.pipe.end)
        if drain.below:
            drain.below.above.append(drain)
        drain.loads = {fixture.id: _load(fixture, share_m2, basis, findings) for fixture in drain.fixtures}
        drain.own = sum(drain.loads.values(), Drained())
    if basis.options.groups and basis.use == "private":
        _apply_groups(list(starting.values()), basis, findings)
    return list(starting.values())


def _stated_area_m2(fixture: Fixture) -> float | None:
    return fixture.stated.area_m2 if fixture.stated else None


def _load(fixture: Fixture, share_m2: float, basis: DrainBasis, findings: Findings) -> Drained:
    stated = fixture.stated
    if fixture.kind == "roof_drain":
        area_m2 = _stated_area_m2(fixture) or share_m2
        if not area_m2:
            message = say(
                "The roof drain {name} has no roof area, so its pipes are not sized. Draw the roof's outline on a "
                "layer such as CUBIERTA, or write its area in m² beside it.",
                name=fixture.name,
            )
            findings.error("load-unknown", message, fixture.spot, fixture.sources)
        return Drained(area_m2=area_m2, fixtures=1)
    units = stated.waste if stated else None
    if stated and units is None and stated.unit is None and not {"cold", "hot"} & set(fixture.nodes):
        units = stated.total
    drained = basis.drained(fixture.kind, findings, fixture.use, units)
    if drained is None:
        common_findings.no_load(fixture, findings)
    return drained or Drained()


def _apply_groups(drains: list[Drain], basis: DrainBasis, findings: Findings) -> None:
    """Where the drains of one bathroom's fixtures have all met, they count as its group."""
    loose: dict[Drain, list[Fixture]] = {}
    for drain in drains:
        here = [f for f in drain.fixtures if not f.stated] + [f for other in drain.above for f in loose.pop(other)]
        for group in basis.code.groups.values():
            for first in [fixture for fixture in here if fixture.kind == group.kinds[0]]:
                near = sorted(here, key=lambda f: math.dist(f.position_m, first.position_m))
                near = [
                    f for f in near if f.floor == first.floor and math.dist(f.position_m, first.position_m) < _ROOM_M
                ]
                members = [found for kind in group.kinds if (found := next((f for f in near if f.kind == kind), None))]
                if len(members) == len(group.kinds):
                    singly = sum((basis.drained(f.kind, findings) or Drained()).units for f in members)
                    drain.own = replace(drain.own, units=drain.own.units + group.load - singly)
                    here = [fixture for fixture in here if fixture not in members]
        loose[drain] = here


def spread_slopes(drains: list[Drain], basis: DrainBasis) -> None:
    """A label holds along a straight line, past its tees. One flatter than the default holds round bends too."""
    usual = basis.options.slope_percent or basis.code.slope_percent
    runs = [drain for drain in drains if drain.pipe.role not in ("stack", "delivery")]
    for drain in runs:
        drain.labelled_slope = drain.pipe.stated_slope
    joints = [
        (
            drain,
            drain.below,
            turn_deg(drain.pipe.path_m[-2], drain.pipe.path_m[-1], drain.below.pipe.path_m[1]) < _STRAIGHT_DEG,
        )
        for drain in runs
        if drain.below and drain.below.pipe.role not in ("stack", "delivery") and drain.pipe.role != "gutter"
    ]
    for above, below, is_straight in joints:
        slope = above.labelled_slope
        if slope is not None and below.pipe.stated_slope is None and (is_straight or slope < usual):
            below.labelled_slope = min(slope, below.labelled_slope or slope)
    for above, below, is_straight in reversed(joints):
        if is_straight and above.labelled_slope is None and above.pipe.role != "fixture_drain":
            above.labelled_slope = below.labelled_slope


def find_slope(drain: Drain, basis: DrainBasis) -> None:
    """From the geometry, else from a label, else the default."""
    pipe, code = drain.pipe, basis.code
    drawn = pipe.slope_percent
    if pipe.role in ("stack", "delivery"):
        return
    if drawn is not None and abs(drawn) > _LEVEL_PERCENT:
        drain.slope, drain.slope_from = drawn, "geometry"
    elif drain.labelled_slope is not None:
        drain.slope, drain.slope_from = drain.labelled_slope, "label"
    elif pipe.role == "gutter" and basis.rain and basis.rain.gutter_slope_percent:
        drain.slope, drain.slope_from = basis.rain.gutter_slope_percent, "default"
    else:
        rows = [code.row(f.kind, f.use or basis.use) for f in drain.fixtures if pipe.role == "fixture_drain"]
        least = [row.slopes[0] for row in rows if row and row.slopes]
        drain.slope, drain.slope_from = max([basis.options.slope_percent or code.slope_percent, *least]), "default"


def _hangs(drain: Drain, options: DrainageOptions) -> bool:
    return drain.pipe.role == "collector" and (drain.pipe.laid or options.collectors) == "hung"


def carry_inverts(drains: list[Drain], options: DrainageOptions, *, is_flat: bool) -> None:
    """A pipe drawn with its slope is where it is drawn. Any other falls from the lowest pipe that enters it."""
    for drain in drains:
        pipe = drain.pipe
        top_m, bottom_m = pipe.path_m[0][2], pipe.path_m[-1][2]
        radius_m = (drain.choice.nominal_mm if drain.choice else 0) / 2000
        entering = [other.inverts_m[1] for other in drain.above if other.inverts_m]
        depth_m = options.start_depth_m if is_flat else radius_m
        start_m = min(entering, default=top_m - depth_m)
        if drain.slope_from == "geometry":
            drain.inverts_m = (top_m - radius_m, bottom_m - radius_m)
        elif pipe.role == "delivery":
            drain.inverts_m = (top_m - depth_m, bottom_m + drain.unseen_rise_m - depth_m)
        elif pipe.role == "stack" and is_flat and drain.below and _hangs(drain.below, options):
            # On the plan of one floor, a hung collector lies under the next.
            drain.inverts_m = (start_m, start_m)
        elif pipe.role == "stack":
            drain.inverts_m = (start_m, min(start_m, bottom_m - depth_m))
        else:
            drain.inverts_m = (start_m, start_m - (top_m - bottom_m) - (drain.slope or 0) / 100 * pipe.plan_length_m)
