"""Probable flow from the load downstream of a pipe."""

import csv
import math
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from pydantic import model_validator

from tramo.geometry.model.datafile import Number, Positive, Sourced, Table, read_text
from tramo.geometry.model.findings import TramoError
from tramo.geometry.model.language import say


class Formula(Table):
    """Qc = a Qt^b + c, for an installed flow Qt of at most `up_to` l/s."""

    a: Number
    b: Number
    c: Number = 0
    up_to: Positive | None = None


class LargeFixtures(Table):
    from_lps: Positive
    formulas: tuple[Formula, ...]
    checked: bool = True


class Curve(Sourced):
    """Formulas on the installed flow, or a CSV `table` of units, tank l/s and flush-valve l/s."""

    formulas: tuple[Formula, ...] = ()
    large: LargeFixtures | None = None
    table: str | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if bool(self.formulas) == bool(self.table):
            raise ValueError(say("give a curve either formulas or a table."))
        return self


class Flow(NamedTuple):
    lps: float
    rule: str
    checked: bool = True


class Demand:
    """A curve, ready to read."""

    def __init__(self, curve: Curve, folder: Path) -> None:
        self.curve = curve
        self._columns = _read_columns(folder / curve.table) if curve.table else []

    def flow(self, load: float, *, largest: float = 0, flush_valve: bool = False) -> Flow | None:
        """None for a load beyond the curve. `largest` is the load of the largest single fixture."""
        if load <= 0:
            return Flow(0.0, "no_load")
        return self._from_table(load, flush_valve) if self._columns else self._from_formula(load, largest)

    def _from_table(self, load: float, flush_valve: bool) -> Flow | None:
        units, flows = self._columns[flush_valve]
        if load > units[-1]:
            return None
        # Below its first row a column keeps that row's flow: one flush valve draws no less.
        rule = "flush_valve_curve" if flush_valve else "curve"
        return Flow(float(np.interp(load, units, flows)), rule, self.curve.checked)

    def _from_formula(self, installed_lps: float, largest_lps: float) -> Flow | None:
        large = self.curve.large
        choices = [(formula, True) for formula in self.curve.formulas]
        if large and largest_lps >= large.from_lps:
            choices = [(formula, large.checked) for formula in large.formulas] + choices
        for formula, checked in choices:
            if formula.up_to is None or installed_lps <= formula.up_to + 1e-9:
                flow = formula.a * math.pow(installed_lps, formula.b) + formula.c
                checked = checked and self.curve.checked
                if flow < largest_lps:
                    return Flow(largest_lps, "largest_fixture", checked)
                if flow > installed_lps:
                    return Flow(installed_lps, "installed_flow", checked)
                return Flow(flow, "curve", checked)
        return None


def _read_columns(path: Path) -> list[np.ndarray]:
    rows = [row for row in csv.reader(read_text(path).splitlines()) if row][1:]
    try:
        columns = [np.array([(float(r[0]), float(r[i])) for r in rows if r[i].strip()]).T for i in (1, 2)]
        if all((np.diff(units) > 0).all() and (flows > 0).all() for units, flows in columns):
            return columns
    except (ValueError, IndexError):
        pass
    raise TramoError(
        say(
            "{path} must have a heading, then rows of rising units, tank flow and flush-valve flow, "
            "separated by commas.",
            path=path,
        )
    )
