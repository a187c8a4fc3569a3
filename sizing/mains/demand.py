"""What a settlement draws, and the diameter of the main that is pumped to it."""

import math
from dataclasses import dataclass

from tramo.geometry.common.display_units import Quantity, measuring
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.sizing import common_findings
from tramo.sizing.codes.catalogues import Catalogue
from tramo.sizing.equipment.sizer import SECONDS_A_DAY
from tramo.sizing.hydraulics import friction
from tramo.sizing.mains.code import MainsCode, TownOptions, row_for


@dataclass(frozen=True)
class TownDemand:
    """`factors` turn a mean flow into that of each case, leakage included. `fire_lps` is for each hydrant."""

    lots: float
    people: float
    town_population: float
    litres_per_person: float
    mean_lps: float
    leakage_lps: float
    peak_day_lps: float
    peak_hour_lps: float
    hydrants: int
    fire_lps: float
    lps_per_lot: float
    factors: dict[str, float]
    steps: tuple[str, ...]


@measuring("si")
def town_demand(
    code: MainsCode, options: TownOptions, lots: float, findings: Findings, other_lps: float = 0.0
) -> TownDemand:
    """`other_lps` is the mean flow of whatever is not a dwelling."""
    per_lot = options.people_per_lot or code.people_per_lot
    people = lots * per_lot
    town = options.town_population or people
    litres = options.litres_per_person or row_for(code.allowances, town).litres
    leakage = code.leakage if options.leakage is None else options.leakage
    day, hour = options.peak_day or code.peak_day, options.peak_hour or code.peak_hour
    mean_lps = people * litres / SECONDS_A_DAY + other_lps
    lost_lps = leakage * mean_lps

    asked = row_for(code.fires, town)
    fire_lps = asked.lps if options.fire_lps is None else options.fire_lps
    hydrants = (asked.hydrants if options.fire_lps is None else 1) if options.hydrants is None else options.hydrants
    hydrants *= fire_lps > 0
    if not options.town_population and (not options.litres_per_person or options.fire_lps is None):
        message = say(
            "The town's population is not given, so the allowance and the fire flow are those of a town of "
            "{people:.0f} people. If these lots are part of a larger town, give its population.",
            people=people,
        )
        findings.warning("town-assumed", message)
    if hydrants * fire_lps < asked.hydrants * asked.lps:
        common_findings.below_code(
            say("The fire flow"), f"{hydrants} × {fire_lps:g} l/s", f"{asked.hydrants} × {asked.lps:g} l/s", findings
        )
    if per_lot < code.people_per_lot:
        common_findings.below_code(
            say("The number of people in a lot"), f"{per_lot:g}", f"{code.people_per_lot:g}", findings
        )

    day_lps, hour_lps = day * mean_lps + lost_lps, hour * mean_lps + lost_lps
    steps = [
        say(
            "Population: {lots:g} lots × {each:g} = {people:g} people.",
            lots=round(lots, 2),
            each=per_lot,
            people=round(people, 2),
        ),
        say("Allowance: {litres:g} a day each, as given.", litres=Quantity(litres, "l"))
        if options.litres_per_person
        else say(
            "Allowance: {litres:g} a day each, for a town of {town:.0f}.", litres=Quantity(litres, "l"), town=town
        ),
        say("Mean flow: {people:g} × {litres:g} / 86400", people=round(people, 2), litres=litres)
        + f" + {other_lps:.3f}" * bool(other_lps)
        + f" = {mean_lps:.3f} l/s.",
        f"{say('Leakage')}: {leakage:g} × {mean_lps:.3f} = {lost_lps:.3f} l/s.",
        f"{say('Peak day')}: {day:g} × {mean_lps:.3f} + {lost_lps:.3f} = {day_lps:.3f} l/s.",
        f"{say('Peak hour')}: {hour:g} × {mean_lps:.3f} + {lost_lps:.3f} = {hour_lps:.3f} l/s.",
        say("Fire: {hydrants} × {lps:g}, on top of the peak day.", hydrants=hydrants, lps=Quantity(fire_lps, "l/s"))
        if hydrants
        else say("Fire: none."),
    ]
    factors = {"mean": 1 + leakage, "peak_day": day + leakage, "fire": day + leakage, "peak_hour": hour + leakage}
    flows = (mean_lps, lost_lps, day_lps, hour_lps)
    per_lot_lps = per_lot * litres / SECONDS_A_DAY
    return TownDemand(lots, people, town, litres, *flows, hydrants, fire_lps, per_lot_lps, factors, tuple(steps))


@dataclass(frozen=True)
class PumpedMain:
    """`size` is the first of the catalogue whose bore is not less; None if it has none."""

    diameter_mm: float
    diameter_in: float
    size: str | None
    velocity_mps: float | None
    steps: tuple[str, ...]


def bresse(code: MainsCode, catalogue: Catalogue, flow_lps: float, hours: float, findings: Findings) -> PumpedMain:
    """D = K (hours / 24)^¼ √Q, in SI."""
    if code.bresse_factor is None:
        raise TramoError(say("This code gives no factor for Bresse's formula."))
    mm = 1000 * code.bresse_factor * (hours / 24) ** 0.25 * math.sqrt(flow_lps / 1000)
    steps = [
        f"D = {code.bresse_factor:g} × ({hours:g} / 24)^¼ × √{flow_lps / 1000:g} = {mm:.1f} mm = {mm / 25.4:.2f} in."
    ]
    size = next((size for size in catalogue.sizes if size.inner_mm >= mm), None)
    speed = friction.velocity_mps(flow_lps, size.inner_mm) if size else None
    if size:
        steps.append(f"{catalogue.title} {size.name}: {size.inner_mm:g} mm, {speed:.2f} m/s.")
    else:
        findings.error("no-size", say("{material} has no size so large. Choose another.", material=catalogue.title))
    return PumpedMain(mm, mm / 25.4, size.name if size else None, speed, tuple(steps))
