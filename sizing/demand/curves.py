"""Probable flow from the load downstream of a pipe."""

import math
import re
from collections.abc import Mapping
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from tramo.geometry.common.csv_table import Sheet
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import Number, Positive, Sourced, Table
from tramo.geometry.model.kinds import FixtureKind
from tramo.sizing.demand.probabilistic import Chance, Group, Times, open_at_once, percentile_99_lps

# How many taps there are of each kind and flow.
Taps = Mapping[tuple[str, float], int]
_OTHER_FLOW_UNIT = re.compile(r"(?i)gpm|gal\w*|lpm|lt?s? ?/ ?(?:min|h)|m[3³] ?/ ?[hs]")


class Formula(Table):
    """Qc = a Qt^b + c, for a load Qt of at most `up_to`."""

    a: Number
    b: Number
    c: Number = 0
    up_to: Positive | None = None


class LargeFixtures(Table):
    from_lps: Positive
    formulas: tuple[Formula, ...]
    checked: bool = True


class Curve(Sourced):
    """Formulas on the load; or a CSV `table` of units, tank l/s and flush-valve l/s; or by kind of
    fixture, the `times` of Gallizio's method or the `chances` of the Water Demand Calculator.
    """

    formulas: tuple[Formula, ...] = ()
    large: LargeFixtures | None = None
    table: str | None = None
    times: dict[FixtureKind, Times] = Field(default_factory=dict)
    peak_min: Positive = 120
    chances: dict[FixtureKind, Chance] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if sum(map(bool, (self.formulas, self.table, self.times, self.chances))) != 1:
            raise ValueError(say("give a curve one of formulas, table, times and chances."))
        return self


class Flow(NamedTuple):
    """It was read with a `formula`, or from one or between two `rows` of load and flow."""

    lps: float
    rule: str
    checked: bool = True
    formula: tuple[float, float, float] | None = None
    rows: tuple[tuple[float, float], ...] = ()


class Demand:
    """A curve, ready to read. Without `interpolate`, a table is read at its next row up."""

    def __init__(self, curve: Curve, folder: Path, *, in_units: bool = False, interpolate: bool = True) -> None:
        self.curve, self.in_units, self.interpolate = curve, in_units, interpolate
        self._columns = _read_columns(folder / curve.table) if curve.table else []
        self.habits: dict[str, Times | Chance] = dict([*curve.times.items(), *curve.chances.items()])

    def flow(
        self, load: float, *, largest: float = 0, flush_valve: bool = False, taps: Taps | None = None
    ) -> Flow | None:
        """None for a load beyond the curve. `largest` is the load of the largest single fixture."""
        if load <= 0:
            return Flow(0.0, "no_load")
        if self.habits:
            return self._from_habits({tap: count for tap, count in (taps or {}).items() if count and tap[1]})
        return self._from_table(load, flush_valve) if self._columns else self._from_formula(load, largest)

    def _from_habits(self, taps: Taps) -> Flow:
        """A kind whose habits are not known is taken to be always open."""
        dwellings = sum(count for (kind, _), count in taps.items() if kind == "sink")
        lps, groups = 0.0, []
        for (kind, tap_lps), count in sorted(taps.items()):
            habit = self.habits.get(kind)
            if isinstance(habit, Chance):
                groups.append(Group(count, habit.among(dwellings), tap_lps))
            else:
                lps += tap_lps * (open_at_once(count, habit, self.curve.peak_min) if habit else count)
        return Flow(lps + percentile_99_lps(tuple(groups)), "curve", self.curve.checked)

    def _from_table(self, load: float, flush_valve: bool) -> Flow | None:
        units, flows = self._columns[flush_valve]
        if not len(units) or load > units[-1]:
            return None
        # Below its first row a column keeps that row's flow: one flush valve draws no less.
        lps = np.interp(load, units, flows) if self.interpolate else flows[np.searchsorted(units, load)]
        above = int(np.searchsorted(units, load))
        first = above - bool(self.interpolate and above and units[above] != load)
        rows = tuple((float(units[row]), float(flows[row])) for row in range(first, above + 1))
        return Flow(float(lps), "flush_valve_curve" if flush_valve else "curve", self.curve.checked, rows=rows)

    def _from_formula(self, installed_lps: float, largest_lps: float) -> Flow | None:
        large = self.curve.large
        choices = [(formula, True) for formula in self.curve.formulas]
        if large and largest_lps >= large.from_lps:
            choices = [(formula, large.checked) for formula in large.formulas] + choices
        for formula, checked in choices:
            if formula.up_to is None or installed_lps <= formula.up_to + 1e-9:
                flow = formula.a * math.pow(installed_lps, formula.b) + formula.c
                read = Flow(flow, "curve", checked and self.curve.checked, (formula.a, formula.b, formula.c))
                if self.in_units:
                    return read if flow > 0 else None
                if flow < largest_lps:
                    return read._replace(lps=largest_lps, rule="largest_fixture")
                if flow > installed_lps:
                    return read._replace(lps=installed_lps, rule="installed_flow")
                return read
        return None


def _read_columns(path: Path) -> list[np.ndarray]:
    sheet = Sheet.read(path)
    lines = list(dropwhile(lambda line: not sheet.rows[line][0][:1].isdigit(), sheet.rows))
    above = " ".join(cell for line, row in sheet.rows.items() if line not in lines for cell in row[1:])
    if other := _OTHER_FLOW_UNIT.search(above):
        raise TramoError(say("{path} gives its flows in {unit}. Give them in l/s.", path=path, unit=other[0]))
    units, *flows = (sheet.column(index, lines).numbers() for index in range(3))
    columns = [np.array([(units.get(line, 0), lps) for line, lps in one.items()]).reshape(-1, 2).T for one in flows]
    if flows[0] and all((np.diff(loads, prepend=0) > 0).all() and (lps > 0).all() for loads, lps in columns):
        return columns
    raise TramoError(
        say("{path} must have rows of rising units and their flow, and may have a flush-valve flow too.", path=path)
    )
