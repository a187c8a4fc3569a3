"""The pump sump: inflow, volume, depths, pumps, head and vent.

The pumps and the vent follow CTE DB-HS 5, section 4.6. The volume and the depths follow R. Esteban García,
Universidad Pontificia Comillas, 2024.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from tramo.geometry.common.display_units import Quantity, measuring
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import Use
from tramo.sizing.code_file import load_code
from tramo.sizing.drains.basis import DrainageOptions, DrainBasis, Drained, SumpOptions
from tramo.sizing.hydraulics import friction

PUMPS = 2
SUBMERGENCE_M = 0.10
FREEBOARD_M = 0.20
FINISH_M = 0.10
_PUMP_MARGIN = 1.25
_FIRST_INVERT_M = 0.25
_LEAST_HEIGHT_M = 1.0
_LEAST_VENT_MM = 80
# Of the delivery pipe: plastic, with a check valve, a gate valve, the three elbows of its loop, and its exit.
_ROUGHNESS_MM = 0.0015
_DELIVERY_K = 2.5 + 0.2 + 3 * 0.9 + 1.0
# The units of the 2024 program, for its own formula.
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


@dataclass(frozen=True)
class Site:
    """`lift_m` is from the floor at the sump up to the highest point of the delivery pipe."""

    plan_area_m2: float
    area_m2: float = 0.0
    intensity_mm_h: float = 0.0
    fall_m: float = 0.0
    inlet_mm: float = 110.0
    lift_m: float = 0.0
    delivery_m: float = 0.0


@dataclass(frozen=True)
class Sump:
    """Depths are below the floor at the sump."""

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


def sump_units(fixtures: Mapping[str, int], use: Use, options: SumpOptions, findings: Findings) -> Drained:
    """The discharge units of EN 12056-2, system I, whatever code sizes the pipes."""
    basis = _en_12056(use, None)
    total = Drained()
    for kind, count in fixtures.items():
        stated = _COMILLAS_UNITS.get(kind) if options.method == "comillas" else None
        one = basis.drained(kind, findings, stated=stated)
        if one is None:
            message = say(
                "EN 12056-2 has no unit for {kind}, so the sump is sized without it. Give waste_lps.", kind=kind
            )
            findings.error("load-unknown", message)
        total += (one or Drained()).times(count)
    return total


@measuring("si")
def size_sump(drained: Drained, site: Site, use: Use, options: DrainageOptions) -> Sump:
    own = options.sump
    waste_lps, first = _waste_inflow(drained, _en_12056(use, options.k).k or 0, own)
    rain_lps = site.area_m2 * site.intensity_mm_h * own.runoff / 3600
    inflow_m3h = 3.6 * (waste_lps + rain_lps + drained.pumped_lps)
    volume_m3 = inflow_m3h / own.starts_per_hour
    net_m = volume_m3 / site.plan_area_m2
    effective_m = net_m + SUBMERGENCE_M + FREEBOARD_M
    inlet_m = site.fall_m + _FIRST_INVERT_M
    depth_m = max(inlet_m + effective_m, _LEAST_HEIGHT_M)
    pump_lps = _PUMP_MARGIN * inflow_m3h / 3.6
    static_m = site.lift_m + depth_m - SUBMERGENCE_M
    loss_m = friction.darcy_weisbach_m(pump_lps, site.inlet_mm, site.delivery_m + depth_m, _ROUGHNESS_MM)
    loss_m += friction.fittings_loss_m(_DELIVERY_K, pump_lps, site.inlet_mm)
    vent_mm = max(_LEAST_VENT_MM, site.inlet_mm / 2)
    rain = say(
        "Rain: {area:g} × {intensity:g} × {runoff:g} / 3600 = {flow:.2f}.",
        area=Quantity(round(site.area_m2, 2), "m²"),
        intensity=Quantity(site.intensity_mm_h, "mm/h"),
        runoff=own.runoff,
        flow=Quantity(rain_lps, "l/s"),
    )
    steps = (
        first,
        *[rain] * bool(rain_lps),
        say(
            "Volume: {inflow:.2f} m³/h / {starts:g} starts = {volume:.2f}.",
            inflow=inflow_m3h,
            starts=own.starts_per_hour,
            volume=Quantity(volume_m3, "m³"),
        ),
        say(
            "Over {area:g} that is {net:.2f}; with submergence and freeboard, {effective:.2f}.",
            area=Quantity(round(site.plan_area_m2, 2), "m²"),
            net=Quantity(net_m, "m"),
            effective=Quantity(effective_m, "m"),
        ),
        say(
            "The inlet is {inlet:.2f} deep, so the sump is {depth:.2f}, or {finished:.2f} with its finish.",
            inlet=Quantity(inlet_m, "m"),
            depth=Quantity(depth_m, "m"),
            finished=Quantity(depth_m + FINISH_M, "m"),
        ),
        say(
            "Two equal pumps, each for 125 % of the inflow: {flow:.2f} at {static:.2f} of lift and {loss:.2f}"
            " of losses in {size:g} pipe.",
            flow=Quantity(pump_lps, "l/s"),
            static=Quantity(static_m, "m"),
            loss=Quantity(loss_m, "m"),
            size=Quantity(site.inlet_mm, "mm"),
        ),
        say("Vent: {size:g}.", size=Quantity(vent_mm, "mm")),
    )
    heights = (net_m, effective_m, inlet_m, depth_m, depth_m + FINISH_M)
    flows = (drained.units, waste_lps, rain_lps, inflow_m3h)
    return Sump(*flows, volume_m3, site.plan_area_m2, *heights, PUMPS, pump_lps, static_m + loss_m, vent_mm, steps)


def _waste_inflow(drained: Drained, k: float, options: SumpOptions) -> tuple[float, str]:
    units = drained.units
    if options.waste_lps is not None:
        return options.waste_lps, say("Waste, as given: {flow:.2f}.", flow=Quantity(options.waste_lps, "l/s"))
    if options.method == "comillas" and units > 1:
        flow = 0.47 * k * units / math.sqrt(units - 1)
        return flow, say(
            "Waste, by the Comillas formula, which gives less than half of EN 12056-2: {flow:.2f}.",
            flow=Quantity(flow, "l/s"),
        )
    flow = max(k * math.sqrt(units), drained.largest)
    return flow, say(
        "Waste, by EN 12056-2: {k:g} × √{load:g}, and no less than the largest unit: {flow:.2f}.",
        k=k,
        load=units,
        flow=Quantity(flow, "l/s"),
    )


def _en_12056(use: Use, k: float | None) -> DrainBasis:
    code = load_code("en-12056")[0].drainage
    assert code is not None
    return DrainBasis(code, None, use, DrainageOptions(k=k))
