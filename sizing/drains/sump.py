"""The pump sump: inflow, volume, depths, pumps, head and vent.

The pumps, the vent and the least height follow CTE DB-HS 5, sections 3.3.2.1, 4.6 and 5.5. The volume and the depths
follow R. Esteban García, Universidad Pontificia Comillas, 2024, since the units that the code prints for its own
formula 4.2 give a useless volume.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from tramo.geometry.common.display_units import Quantity, measuring
from tramo.geometry.common.i18n import say
from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import Use
from tramo.sizing.drains.basis import DrainageOptions, SumpOptions, built_in_basis
from tramo.sizing.drains.loads import SECONDS_AN_HOUR, DrainLoad, waste_flow_lps
from tramo.sizing.hydraulics import friction

# DB-HS 5: two equal pumps, each for 125 % of the inflow.
PUMPS = 2
_PUMP_MARGIN = 1.25
_LEAST_HEIGHT_M = 1.0
_LEAST_VENT_MM = 80
# Esteban García: the water that stays over the pumps, the room between the top water level and the inlet, the
# thickness of the finish, and the depth at which the farthest drain starts.
SUBMERGENCE_M = 0.10
FREEBOARD_M = 0.20
FINISH_M = 0.10
_FIRST_INVERT_M = 0.25
# The delivery pipe is taken as plastic, with a check valve, a gate valve, the three elbows of its loop, and its exit.
# The loss coefficients are those of the EPANET manual.
_ROUGHNESS_MM = 0.0015
_DELIVERY_K = 2.5 + 0.2 + 3 * 0.9 + 1.0
# The units of Esteban García's program, for its own formula.
_COMILLAS_UNITS = {
    "basin": 0.3,
    "shower": 0.5,
    "floor_drain": 1.3,
    "wc": 2.0,
    "sink": 0.5,
    "slop_sink": 0.5,
    "washing_machine": 0.5,
    "dishwasher": 0.2,
}
_M3H_PER_LPS = 3.6


@dataclass(frozen=True)
class Site:
    """Where a sump stands: its plan area, the roof that drains to it, and the pipes that enter and leave.

    `fall_m` is the greatest fall of a drain on its way there. `lift_m` is from the floor at the sump up to the highest
    point of the delivery pipe, which is `delivery_m` long and of the size of the inlet.
    """

    plan_area_m2: float
    area_m2: float = 0.0
    intensity_mm_h: float = 0.0
    fall_m: float = 0.0
    inlet_mm: float = 110.0
    lift_m: float = 0.0
    delivery_m: float = 0.0


@dataclass(frozen=True)
class Sump:
    """A sized sump, with its working in `steps`. Depths are below the floor at the sump."""

    load: float
    waste_lps: float
    rain_lps: float
    inflow_m3h: float
    volume_m3: float
    plan_area_m2: float
    net_height_m: float
    effective_height_m: float
    inlet_depth_m: float
    depth_m: float
    finished_depth_m: float
    pumps: int
    pump_lps: float
    head_m: float
    vent_mm: float
    steps: tuple[str, ...]


def sump_units(fixtures: Mapping[str, int], use: Use, options: SumpOptions, findings: Findings) -> DrainLoad:
    """Add up a count of fixtures in the units of EN 12056-2, system I, whatever code sizes the pipes.

    The other codes' units give a size but no flow. The Comillas method has units of its own for some fixtures.
    """
    basis = built_in_basis("en-12056", use)
    total = DrainLoad()
    for kind, count in fixtures.items():
        own_units = _COMILLAS_UNITS.get(kind) if options.method == "comillas" else None
        load = basis.load_of(kind, findings, stated_units=own_units)
        if load is None:
            findings.error(
                "load-unknown",
                Message("EN 12056-2 has no unit for {kind}, so the sump is sized without it.", kind=kind),
                remedy=Message("Give waste_lps."),
            )
        else:
            total += load.times(count)
    return total


# The steps are sums, which would not add up with some of their terms converted.
@measuring("si")
def size_sump(load: DrainLoad, site: Site, use: Use, options: DrainageOptions) -> Sump:
    """Size a sump, its pumps and its vent.

        rain      = area × intensity × runoff / 3600                    l/s, from m² and mm/h
        volume    = (waste + rain) / starts an hour                     m³, from m³/h
        effective = volume / plan area + submergence + freeboard        m
        depth     = fall + 0.25 + effective, and at least 1             m
        head      = lift + depth − submergence + the delivery pipe's loss, by Darcy-Weisbach
        vent      = half the inlet, and at least 80 mm

    It holds for a sump with upright sides and pumps of fixed speed. The example is Esteban García's first.

    >>> site = Site(plan_area_m2=4, area_m2=2000, intensity_mm_h=265, fall_m=1.4)
    >>> options = DrainageOptions(sump=SumpOptions(waste_lps=6.27, runoff=0.4))
    >>> sump = size_sump(DrainLoad(), site, "private", options)
    >>> round(sump.rain_lps, 2), round(sump.volume_m3, 2), round(sump.depth_m, 2)
    (58.89, 19.55, 6.84)
    """
    waste_lps, waste_step = _waste_inflow(load, use, options)
    steps = [waste_step]

    runoff = options.sump.runoff
    rain_lps = site.area_m2 * site.intensity_mm_h * runoff / SECONDS_AN_HOUR
    if rain_lps:
        steps.append(
            say(
                "Rain: {area:g} × {intensity:g} × {runoff:g} / 3600 = {flow:.2f}.",
                area=Quantity(round(site.area_m2, 2), "m²"),
                intensity=Quantity(site.intensity_mm_h, "mm/h"),
                runoff=runoff,
                flow=Quantity(rain_lps, "l/s"),
            )
        )

    inflow_m3h = _M3H_PER_LPS * (waste_lps + rain_lps + load.pumped_lps)
    tank = _size_tank(inflow_m3h, options.sump.starts_per_hour, site)
    pump_lps = _PUMP_MARGIN * inflow_m3h / _M3H_PER_LPS
    head_m, pump_step = _pump_head(pump_lps, tank.depth_m, site)
    vent_mm = max(_LEAST_VENT_MM, site.inlet_mm / 2)
    steps += [*tank.steps, pump_step, say("Vent: {size:g}.", size=Quantity(vent_mm, "mm"))]
    return Sump(
        load=load.units,
        waste_lps=waste_lps,
        rain_lps=rain_lps,
        inflow_m3h=inflow_m3h,
        volume_m3=tank.volume_m3,
        plan_area_m2=site.plan_area_m2,
        net_height_m=tank.net_height_m,
        effective_height_m=tank.effective_height_m,
        inlet_depth_m=tank.inlet_depth_m,
        depth_m=tank.depth_m,
        finished_depth_m=tank.depth_m + FINISH_M,
        pumps=PUMPS,
        pump_lps=pump_lps,
        head_m=head_m,
        vent_mm=vent_mm,
        steps=tuple(steps),
    )


def _waste_inflow(load: DrainLoad, use: Use, options: DrainageOptions) -> tuple[float, str]:
    """Return the flow of foul water in l/s, and the step that gives it."""
    given_lps = options.sump.waste_lps
    if given_lps is not None:
        return given_lps, say("Waste, as given: {flow:.2f}.", flow=Quantity(given_lps, "l/s"))
    k = built_in_basis("en-12056", use, DrainageOptions(k=options.k)).k
    assert k is not None
    if options.sump.method == "comillas" and load.units > 1:
        flow_lps = comillas_flow_lps(load.units, k)
        step = say(
            "Waste, by the Comillas formula, which gives less than half of EN 12056-2: {flow:.2f}.",
            flow=Quantity(flow_lps, "l/s"),
        )
    else:
        flow_lps = waste_flow_lps(load, k)
        step = say(
            "Waste, by EN 12056-2: {k:g} × √{load:g}, and no less than the largest unit: {flow:.2f}.",
            k=k,
            load=load.units,
            flow=Quantity(flow_lps, "l/s"),
        )
    return flow_lps, step


def comillas_flow_lps(units: float, k: float) -> float:
    """Return the flow of foul water by Esteban García's formula, for over 1 unit.

        Q = 0.47 K ΣDU / √(ΣDU − 1)         l/s

    On all but the smallest loads it gives less than half the flow of EN 12056-2, so it is used only when asked for.

    >>> round(comillas_flow_lps(711.2, k=0.5), 2)
    6.27
    """
    return 0.47 * k * units / math.sqrt(units - 1)


@dataclass(frozen=True)
class _Tank:
    volume_m3: float
    net_height_m: float
    effective_height_m: float
    inlet_depth_m: float
    depth_m: float
    steps: tuple[str, ...]


def _size_tank(inflow_m3h: float, starts_per_hour: float, site: Site) -> _Tank:
    """The tank holds all that flows in between two starts of a pump, below the inlet."""
    volume_m3 = inflow_m3h / starts_per_hour
    net_height_m = volume_m3 / site.plan_area_m2
    effective_height_m = net_height_m + SUBMERGENCE_M + FREEBOARD_M
    inlet_depth_m = site.fall_m + _FIRST_INVERT_M
    depth_m = max(inlet_depth_m + effective_height_m, _LEAST_HEIGHT_M)
    steps = (
        say(
            "Volume: {inflow:.2f} m³/h / {starts:g} starts = {volume:.2f}.",
            inflow=inflow_m3h,
            starts=starts_per_hour,
            volume=Quantity(volume_m3, "m³"),
        ),
        say(
            "Over {area:g} that is {net:.2f}; with submergence and freeboard, {effective:.2f}.",
            area=Quantity(round(site.plan_area_m2, 2), "m²"),
            net=Quantity(net_height_m, "m"),
            effective=Quantity(effective_height_m, "m"),
        ),
        say(
            "The inlet is {inlet:.2f} deep, so the sump is {depth:.2f}, or {finished:.2f} with its finish.",
            inlet=Quantity(inlet_depth_m, "m"),
            depth=Quantity(depth_m, "m"),
            finished=Quantity(depth_m + FINISH_M, "m"),
        ),
    )
    return _Tank(
        volume_m3=volume_m3,
        net_height_m=net_height_m,
        effective_height_m=effective_height_m,
        inlet_depth_m=inlet_depth_m,
        depth_m=depth_m,
        steps=steps,
    )


def _pump_head(pump_lps: float, depth_m: float, site: Site) -> tuple[float, str]:
    """Return the head from the lowest water level to the highest point, with the losses, and the step that gives it."""
    static_m = site.lift_m + depth_m - SUBMERGENCE_M
    loss_m = friction.darcy_weisbach_m(pump_lps, site.inlet_mm, site.delivery_m + depth_m, _ROUGHNESS_MM)
    loss_m += friction.fittings_loss_m(_DELIVERY_K, pump_lps, site.inlet_mm)
    step = say(
        "Two equal pumps, each for 125 % of the inflow: {flow:.2f} at {static:.2f} of lift and {loss:.2f}"
        " of losses in {size:g} pipe.",
        flow=Quantity(pump_lps, "l/s"),
        static=Quantity(static_m, "m"),
        loss=Quantity(loss_m, "m"),
        size=Quantity(site.inlet_mm, "mm"),
    )
    return static_m + loss_m, step


def pumped_load(sump: Sump, intensity_mm_h: float, fixtures: int) -> DrainLoad:
    """Return what one pump puts into the drains below. Its share of rain goes on as the roof that sheds as much."""
    rain_lps = 0.0
    if sump.rain_lps:
        rain_lps = sump.pump_lps * sump.rain_lps / (sump.inflow_m3h / _M3H_PER_LPS)
    area_m2 = rain_lps * SECONDS_AN_HOUR / (intensity_mm_h or 1)
    # Rounded, so that pumps of rain alone leave no trace of foul water.
    return DrainLoad(area_m2=area_m2, pumped_lps=round(sump.pump_lps - rain_lps, 9), fixtures=fixtures)
