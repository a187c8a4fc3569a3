"""Design codes, as their data files hold them."""

from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from tramo.geometry.common.display_units import Units
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import DataFile, NotNegative, Positive, Sourced, Table, load
from tramo.geometry.model.kinds import FixtureKind, Use
from tramo.geometry.model.network import LoadUnit
from tramo.sizing.codes import locate
from tramo.sizing.demand.curves import Curve
from tramo.sizing.drains.code import DrainCode
from tramo.sizing.hydraulics.friction import Method
from tramo.sizing.mains.code import MainsCode


class FixtureRow(Table):
    """`borrowed` names the other table that a figure comes from where the code has none."""

    cold: NotNegative
    hot: NotNegative | None = None
    total: NotNegative | None = None
    least_mm: NotNegative = 0
    min_pressure_m: NotNegative | None = None
    borrowed: str | None = None

    @property
    def whole(self) -> float:
        """Of the fixture as one. Where the table has no total, its cold load stands for it."""
        return self.cold if self.total is None else self.total


class VelocityLimits(Table):
    metal: Positive
    plastic: Positive
    borrowed: str | None = None


class DemandMethod(Sourced):
    title: str
    load_unit: LoadUnit
    for_dwellings_only: bool = False
    last_flush_valve_units: Positive | None = None
    curve: dict[Use, str]
    curves: dict[str, Curve]
    fixtures: dict[FixtureKind, FixtureRow]
    public_fixtures: dict[FixtureKind, FixtureRow] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _curves_exist(self) -> Self:
        if len(self.curve) < 2 or not set(self.curve.values()) <= set(self.curves):
            raise ValueError(say("curve must name one of the curves for private use and one for public use."))
        return self

    def row(self, kind: str, use: Use) -> FixtureRow | None:
        rows = self.fixtures | self.public_fixtures if use == "public" else self.fixtures
        return next((row for name, row in rows.items() if name == kind), None)


class ReturnRules(Sourced):
    """`sizes` gives nominal bores in mm with the l/h that each may carry."""

    needed_from_m: Positive
    share: Positive
    riser_lph: Positive
    least_bore_mm: Positive
    sizes: tuple[tuple[Positive, Positive], ...]


class SupplyCode(DemandMethod):
    material: str
    hot_material: str | None = None
    friction: Method
    least_sizes_are: Literal["outside", "bore"]
    max_velocity_mps: VelocityLimits
    min_velocity_mps: NotNegative = 0
    min_pressure_m: NotNegative
    heater_min_pressure_m: NotNegative | None = None
    max_pressure_m: Positive | None = None
    least_mm: NotNegative = 0
    least_feed_mm: NotNegative = 0
    least_riser_mm: NotNegative = 0
    least_distributor_mm: NotNegative = 0
    least_service_mm: NotNegative = 0
    hot_return: ReturnRules | None = None


class Code(DataFile):
    """Its figures are in SI, whatever `units` its results are shown in."""

    units: Units = "si"
    supply: SupplyCode | None = None
    drainage: DrainCode | None = None
    mains: MainsCode | None = None


def load_code(name: str, beside: Path = Path()) -> tuple[Code, Path]:
    """The code, and the folder that its own tables and catalogue are relative to."""
    path = locate.locate("codes", name, beside)
    return load(path, Code), path.parent


def codes_with(part: str) -> str:
    """The built-in codes that have tables for supply, drainage or mains, for a message."""
    return ", ".join(name for name in locate.names("codes") if getattr(load_code(name)[0], part))
