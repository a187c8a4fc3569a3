"""The drainage part of a design code, as its data file holds it."""

from fractions import Fraction
from typing import Literal, Self

from pydantic import Field, model_validator

from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import NotNegative, Positive, Sourced, Table
from tramo.geometry.model.kinds import FixtureKind, Use

TableName = Literal[
    "branch",
    "vented_branch",
    "stack",
    "tall_stack",
    "swept_stack",
    "vented_stack",
    "vented_swept_stack",
    "collector",
    "fuller_collector",
    "gutter",
    "rain_stack",
    "rain_collector",
    "alternate_vent",
    "storey_vent",
    "branch_vent",
    "vent_of_branch",
    "chamber",
]


class DrainRow(Table):
    """`most_m` is the farthest that it may be from its stack, and `slopes` the range for its own drain."""

    load: NotNegative
    least_mm: NotNegative = 0
    most_m: Positive | None = None
    slopes: tuple[NotNegative, Positive] | None = None
    borrowed: str | None = None


class Group(Table):
    load: Positive
    kinds: tuple[FixtureKind, ...]


class Capacities(Sourced):
    """Each row starts with a size. `most_wcs` limits the WCs on a size, and `most_m` the length of a branch."""

    rows: tuple[tuple[NotNegative, ...], ...] = Field(min_length=1)
    columns: tuple[Positive, ...] = ()
    most_wcs: dict[int, int] = Field(default_factory=dict)
    most_m: Positive | None = None

    @model_validator(mode="after")
    def _is_regular(self) -> Self:
        widths = {len(row) for row in self.rows}
        if len(widths) > 1 or min(widths) < max(2, 1 + len(self.columns)) or list(self.rows) != sorted(self.rows):
            raise ValueError(say("list the rows from the smallest size to the largest, each with every column."))
        return self


class Mixed(Table):
    least_m2: Positive
    m2_per_unit: Positive


class VentRules(Table):
    secondary_from_storeys: int
    every_storey_from: int
    tertiary_over_storeys: int
    tertiary_over_m: Positive


class Layout(Table):
    access_m: Positive
    hung_meeting: int
    into_chamber: int
    rain_after_foul_m: Positive
    drop_manhole_m: Positive
    trap_to_stack_m: Positive
    into_trap_m: Positive


class Intensities(Table):
    isohyets: tuple[Positive, ...]
    zones: dict[str, tuple[Positive, ...]]


class DrainSystem(Table):
    """The figures that differ between the systems of one code."""

    fixtures: dict[FixtureKind, DrainRow]
    public_fixtures: dict[FixtureKind, DrainRow] = Field(default_factory=dict)
    tables: dict[TableName, Capacities]
    wc_stack_mm: NotNegative = 0


class DrainCode(DrainSystem, Sourced):
    """With `k`, the tables are in l/s and a load becomes K √load; without it they are in the load's own units."""

    title: str
    sizes_mm: tuple[Positive, ...]
    inches: tuple[Positive, ...] = ()
    size_name: str = "Ø{mm}"
    slope_percent: Positive
    slope_tolerance: NotNegative = 0.01
    least_slope_percent: dict[Literal["branch", "hung", "buried"], Positive] = Field(default_factory=dict)
    least_slope_by_size: tuple[tuple[Positive, Positive], ...] = ()
    k: dict[Use, Positive] = Field(default_factory=dict)
    short_drain_m: NotNegative = 0
    tall_from_storeys: int | None = None
    branch_load_by_storey: bool = False
    offset_slope_percent: Positive | None = None
    continuous_lps_per_unit: Positive | None = None
    mixed: Mixed | None = None
    gutter_slope_percent: Positive | None = None
    roof_drains: tuple[tuple[Positive, int], ...] = ()
    m2_per_roof_drain: Positive | None = None
    vents: VentRules | None = None
    layout: Layout | None = None
    groups: dict[str, Group] = Field(default_factory=dict)
    intensities: Intensities | None = None
    systems: dict[str, DrainSystem] = Field(default_factory=dict)

    def row(self, kind: str, use: Use) -> DrainRow | None:
        rows = self.fixtures | self.public_fixtures if use == "public" else self.fixtures
        return next((row for name, row in rows.items() if name == kind), None)

    def in_system(self, name: str) -> Self:
        other = self.systems[name]
        changes = dict(other) | {"tables": self.tables | other.tables, "title": f"{self.title} ({name})"}
        return self.model_copy(update=changes)

    def name_of_size(self, mm: float) -> str:
        if not self.inches or mm not in self.sizes_mm:
            return self.size_name.replace("{mm}", f"{mm:g}")
        whole, part = divmod(Fraction(self.inches[self.sizes_mm.index(mm)]), 1)
        return " ".join(str(number) for number in (whole, part) if number) + '"'
