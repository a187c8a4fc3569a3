"""Demand methods: the loads of fixtures and the curve that turns them into a flow, under any code's limits."""

from pathlib import Path
from typing import Self

from pydantic import ConfigDict, Field, model_validator

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import DataFile, NotNegative, Positive, Sourced, Table, load, suggestion
from tramo.geometry.model.kinds import FixtureKind, Use
from tramo.geometry.model.network import LoadUnit
from tramo.sizing.codes import locate, parts
from tramo.sizing.demand.curves import Curve

# The methods that come with a code, and that code.
_IN_CODES = {"hunter-nielsen": "mx-imss", "modified-hunter": "co-hunter", "ipc": "us-ipc", "une-149201": "es-cte"}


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


class _MethodOfCode(DemandMethod):
    """The method in a code's `[supply]` table, without the limits that stand beside it."""

    model_config = ConfigDict(extra="ignore")


class MethodFile(DataFile, DemandMethod):
    """A method that belongs to no code."""


def method_names() -> list[str]:
    return sorted([*_IN_CODES, *locate.names("methods")])


def load_method(name: str, beside: Path = Path()) -> tuple[DemandMethod, Path]:
    """The method, and the folder that its tables are relative to. A code's name stands for its method."""
    word = name.lower()
    if word in _IN_CODES or word in _IN_CODES.values():
        return parts.load_part(_IN_CODES.get(word, word), "supply", _MethodOfCode), parts.FOLDER
    if word not in method_names() and not word.endswith(".toml"):
        why = suggestion(word, method_names())
        raise TramoError(say("{key} cannot be {value}. {why}", key="method", value=repr(name), why=why))
    path = locate.locate("methods", name, beside)
    return load(path, MethodFile), path.parent
