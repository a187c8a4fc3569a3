"""Storage, the service pipe, pump duty and the pressure vessel."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity, measuring
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import NotNegative, Positive, Table
from tramo.geometry.model.findings import Findings
from tramo.sizing.codes.catalogues import Catalogue
from tramo.sizing.hydraulics import friction

ATMOSPHERE_M = 10.33
SECONDS_A_DAY = 86400
# DB-HS 4, 4.5.2: the pumps on duty, up to each flow in l/s; past them, one more.
_DUTY_PUMPS = ((10, 2), (30, 3))


class EquipmentOptions(Table):
    """The `[equipment]` table of the project file.

    The days, the fire rate, the peak factors and the velocity are those of Ingenor's CESI Saltillo report (2018),
    and the differential the 2 bar of DB-HS 4. The efficiency and the starts are Tramo's own defaults.
    """

    people: Positive | None = None
    litres_per_person: Positive | None = None
    days: Positive = 2
    roof_tank_days: NotNegative = 0
    fire_area_m2: NotNegative = 0
    fire_litres_per_m2: Positive = 5
    peak_day: Annotated[float, Field(strict=True, ge=1)] = 1.40
    peak_hour: Annotated[float, Field(strict=True, ge=1)] = 1.55
    service_velocity_mps: Positive = 1.5
    efficiency: Annotated[float, Field(strict=True, gt=0, le=1)] = 0.6
    starts_per_hour: Positive = 12
    differential_m: Positive = 20.4

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.people is None) != (self.litres_per_person is None) or (self.fire_area_m2 and not self.people):
            raise ValueError(say("give both people and litres_per_person."))
        if self.roof_tank_days > self.days:
            raise ValueError(say("roof_tank_days is a part of days, and cannot exceed it."))
        return self


@dataclass(frozen=True)
class Storage:
    daily_m3: float
    reserve_m3: float
    fire_m3: float
    cistern_m3: float
    roof_tank_m3: float
    mean_lps: float
    peak_day_lps: float
    peak_hour_lps: float
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Service:
    """`size` is None where the catalogue has none large enough."""

    flow_lps: float
    theoretical_mm: float
    size: str | None
    nominal_mm: float | None
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Head:
    """`suction_m` is negative where the water arrives under pressure. `margin_m` is what is held beyond the need."""

    suction_m: float
    lift_m: float
    losses_m: float
    residual_m: float
    margin_m: float = 0.0

    @property
    def outlet_m(self) -> float:
        return self.lift_m + self.losses_m + self.residual_m + self.margin_m

    @property
    def is_needed(self) -> bool:
        return self.suction_m + self.outlet_m > 1e-6


@dataclass(frozen=True)
class Vessel:
    cut_in_m: float
    cut_out_m: float
    useful_litres: float
    litres: float
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Duty:
    flow_lps: float
    head_m: float
    head: Head
    power_kw: float
    pumps: int
    steps: tuple[str, ...]


@measuring("si")
def size_storage(options: EquipmentOptions) -> Storage:
    """The roof tank holds its days of the reserve, and the cistern the rest with the fire reserve."""
    people, litres = options.people or 0, options.litres_per_person or 0
    daily_m3 = people * litres / 1000
    reserve_m3, fire_m3 = daily_m3 * options.days, options.fire_area_m2 * options.fire_litres_per_m2 / 1000
    roof_m3 = daily_m3 * options.roof_tank_days
    cistern_m3 = math.ceil(round(reserve_m3 - roof_m3 + fire_m3, 6))
    mean = people * litres / SECONDS_A_DAY
    day, hour = mean * options.peak_day, mean * options.peak_day * options.peak_hour
    steps = (
        say(
            "Reserve: {people:g} people × {litres:g} × {days:g} days = {reserve:.1f}. Fire: {fire:.1f}.",
            people=people,
            litres=Quantity(litres, "l"),
            days=options.days,
            reserve=Quantity(reserve_m3, "m³"),
            fire=Quantity(fire_m3, "m³"),
        ),
        say(
            "Cistern: {cistern:g}. Roof tank: {roof:.1f}.",
            cistern=Quantity(cistern_m3, "m³"),
            roof=Quantity(roof_m3, "m³"),
        ),
        say(
            "Mean flow {mean:.3f}; peak day × {a:g} = {day:.3f}; peak hour × {b:g} = {hour:.3f}.",
            mean=Quantity(mean, "l/s"),
            a=options.peak_day,
            day=day,
            b=options.peak_hour,
            hour=hour,
        ),
    )
    return Storage(daily_m3, reserve_m3, fire_m3, cistern_m3, roof_m3, mean, day, hour, steps)


def size_service(
    flow_lps: float, catalogue: Catalogue, least_mm: float, options: EquipmentOptions, findings: Findings
) -> Service:
    """The pipe that fills the cistern."""
    bore_mm = friction.theoretical_bore_mm(flow_lps, options.service_velocity_mps)
    size = next((s for s in catalogue.sizes if s.inner_mm >= bore_mm and s.reaches(least_mm, "bore")), None)
    step = say(
        "Service pipe to the cistern: {flow:.3f} at {velocity:g} need {bore:.1f}; {material} {size}.",
        flow=Quantity(flow_lps, "l/s"),
        velocity=Quantity(options.service_velocity_mps, "m/s"),
        bore=Quantity(bore_mm, "mm"),
        material=catalogue.title,
        size=size.name if size else "-",
    )
    if size is None:
        findings.error("no-size", step)
    return Service(flow_lps, bore_mm, size.name if size else None, size.nominal_mm if size else None, (step,))


@measuring("si")
def size_pump(flow_lps: float, parts: Head, options: EquipmentOptions) -> Duty:
    head_m = parts.suction_m + parts.outlet_m
    power_kw = friction.GRAVITY_MPS2 * flow_lps * max(head_m, 0) / 1000 / options.efficiency
    pumps = next((count for most, count in _DUTY_PUMPS if flow_lps <= most), _DUTY_PUMPS[-1][1] + 1)
    steps = (
        say(
            "Head: suction {suction_m:.2f} + lift {lift_m:.2f} + losses {losses_m:.2f} + residual "
            "{residual_m:.2f} + margin {margin_m:.2f} = {head:.2f}.",
            head=Quantity(head_m, WATER_COLUMN),
            **vars(parts),
        ),
        say(
            "Power: {flow:.2f} at an efficiency of {efficiency:g} take {power:.2f}, shared by {pumps} pumps "
            "(DB-HS 4), besides a standby.",
            flow=Quantity(flow_lps, "l/s"),
            efficiency=options.efficiency,
            power=Quantity(power_kw, "kW"),
            pumps=pumps,
        ),
    )
    return Duty(flow_lps, head_m, parts, power_kw, pumps, steps)


def size_vessel(flow_lps: float, cut_in_m: float, options: EquipmentOptions) -> Vessel:
    """A pump starts most often when half its flow is drawn. The air, charged to the cut-in, follows Boyle's law."""
    useful = flow_lps * 3600 / (4 * options.starts_per_hour)
    cut_out_m = cut_in_m + options.differential_m
    litres = useful * (cut_out_m + ATMOSPHERE_M) / options.differential_m
    step = say(
        "Vessel: {starts:g} starts an hour draw {useful:.0f} between {low:.1f} and {high:.1f}, which takes "
        "{litres:.0f}.",
        starts=options.starts_per_hour,
        useful=Quantity(useful, "l"),
        low=Quantity(cut_in_m, WATER_COLUMN),
        high=Quantity(cut_out_m, WATER_COLUMN),
        litres=Quantity(litres, "l"),
    )
    return Vessel(cut_in_m, cut_out_m, useful, litres, (step,))
