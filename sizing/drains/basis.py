"""The basis of a drainage calculation, and the loads that it gives to fixtures."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import NotNegative, Positive, Table, suggestion
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import Use
from tramo.sizing import common_findings
from tramo.sizing.drains.code import DrainCode

# The intensity that the rain tables are printed for.
TABLE_INTENSITY_MM_H = 100.0


class SumpOptions(Table):
    plan_area_m2: Positive | None = None
    lift_m: NotNegative | None = None
    starts_per_hour: Positive = 12
    runoff: Positive = 1.0
    waste_lps: NotNegative | None = None
    method: Literal["en-12056", "comillas"] = "en-12056"


class DrainageOptions(Table):
    """The `[drainage]` table of the project file."""

    code: str | None = None
    rain_code: str | None = None
    system: str = "I"
    k: Positive | None = None
    swept: bool = False
    filling_percent: Literal[50, 70] = 50
    groups: bool = False
    slope_percent: Positive | None = None
    collectors: Literal["hung", "buried"] | None = None
    start_depth_m: NotNegative = 0.3
    zone: str | None = None
    isohyet: Positive | None = None
    intensity_mm_h: Positive | None = None
    roof_area_m2: Positive | None = None
    sump: SumpOptions = SumpOptions()


@dataclass(frozen=True)
class Drained:
    """All that drains through a pipe. `least_mm` is the largest outlet among its fixtures."""

    units: float = 0.0
    area_m2: float = 0.0
    pumped_lps: float = 0.0
    largest: float = 0.0
    least_mm: float = 0.0
    wcs: int = 0
    fixtures: int = 0

    def __add__(self, other: "Drained") -> "Drained":
        return Drained(
            round(self.units + other.units, 9),
            self.area_m2 + other.area_m2,
            self.pumped_lps + other.pumped_lps,
            max(self.largest, other.largest),
            max(self.least_mm, other.least_mm),
            self.wcs + other.wcs,
            self.fixtures + other.fixtures,
        )

    def times(self, count: int) -> Self:
        return replace(self, units=round(self.units * count, 9), wcs=self.wcs * count, fixtures=self.fixtures * count)

    @property
    def is_foul(self) -> bool:
        return bool(self.units or self.pumped_lps)


@dataclass(frozen=True)
class DrainBasis:
    """`rain` is the code whose rain tables are used, if there is one."""

    code: DrainCode
    rain: DrainCode | None
    use: Use
    options: DrainageOptions

    @property
    def k(self) -> float | None:
        return (self.options.k or self.code.k[self.use]) if self.code.k else None

    def drained(
        self, kind: str, findings: Findings, use: Use | None = None, stated: float | None = None
    ) -> Drained | None:
        """Of one fixture or group; None if neither the code nor the user gives it a load."""
        if group := self.code.groups.get(kind):
            members = [self.drained(member, findings, "private") or Drained() for member in group.kinds]
            return replace(sum(members, Drained()), units=group.load)
        row = self.code.row(kind, use or self.use)
        if row and row.borrowed and stated is None:
            common_findings.borrowed(kind, row.borrowed, findings)
        load = row.load if row and stated is None else stated
        if load is None:
            return None
        return Drained(
            load, largest=load, least_mm=row.least_mm if row else 0, wcs=int(kind.startswith("wc")), fixtures=1
        )

    def report_unused(self, findings: Findings) -> None:
        counts = {
            "k": self.code.k,
            "swept": "swept_stack" in self.code.tables,
            "filling_percent": "fuller_collector" in self.code.tables,
        }
        for key in (key for key, is_used in counts.items() if key in self.options.model_fields_set and not is_used):
            findings.warning("rule-unused", say("{key} in [drainage] has no effect under this code.", key=key))

    def intensity_mm_h(self, findings: Findings) -> float:
        options, table = self.options, self.rain and self.rain.intensities
        if options.intensity_mm_h:
            return options.intensity_mm_h
        if options.zone is None and options.isohyet is None:
            message = say(
                "No rainfall is given, so {intensity:g} was assumed. Give the zone and the isohyet, or the intensity.",
                intensity=Quantity(TABLE_INTENSITY_MM_H, "mm/h"),
            )
            findings.warning("rain-assumed", message)
            return TABLE_INTENSITY_MM_H
        zone = (options.zone or "").upper()
        if not table or zone not in table.zones or not options.isohyet or options.isohyet > table.isohyets[-1]:
            raise TramoError(say("Give a zone and an isohyet that the code's table has, or the intensity in mm/h."))
        # Between two isohyets, the higher.
        return next(
            mm_h for line, mm_h in zip(table.isohyets, table.zones[zone], strict=False) if line >= options.isohyet
        )


def make_drain_basis(code: DrainCode, rain: DrainCode | None, use: Use, options: DrainageOptions) -> DrainBasis:
    if (system := options.system.upper()) in code.systems:
        code = code.in_system(system)
    elif system != "I":
        why = suggestion("", ["I", *code.systems])
        raise TramoError(say("{key} cannot be {value}. {why}", key="system", value=repr(options.system), why=why))
    rain = rain or code
    return DrainBasis(code, rain if "rain_stack" in rain.tables else None, use, options)
