"""The units that figures are shown in. Everything is calculated, and stored, in SI."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Literal, NamedTuple

Units = Literal["si", "us"]
# A pressure in metres of water. Each language has its own way to write it.
WATER_COLUMN = "mH2O"


class Measure(NamedTuple):
    """`factor` is how many of it there are in Tramo's own unit; it takes `more_decimals` to be as exact."""

    label: str
    factor: float = 1.0
    more_decimals: int = 0


_AMERICAN = {
    WATER_COLUMN: Measure("psi", 9.80665 / 6.894757),
    "m": Measure("ft", 1 / 0.3048),
    "m/s": Measure("ft/s", 1 / 0.3048),
    "mm": Measure("in", 1 / 25.4, 1),
    "mm/h": Measure("in/h", 1 / 25.4, 1),
    "cm": Measure("in", 1 / 2.54),
    "m²": Measure("ft²", 1 / 0.3048**2),
    "m³": Measure("ft³", 1 / 0.3048**3),
    "l": Measure("gal", 1 / 3.785412),
    "l/s": Measure("gpm", 60 / 3.785412, -1),
    "kW": Measure("hp", 1 / 0.7457),
}
FIGURE = re.compile(r"\{(\w+):([^}]+)\} (" + "|".join(sorted(_AMERICAN, key=len, reverse=True)) + r")(?![\w/])")
_current: ContextVar[Units] = ContextVar("units", default="si")


@contextmanager
def measuring(units: Units) -> Iterator[None]:
    token = _current.set(units)
    try:
        yield
    finally:
        _current.reset(token)


def current_units() -> Units:
    return _current.get()


def measure_of(unit: str) -> Measure:
    return _AMERICAN.get(unit, Measure(unit)) if _current.get() == "us" else Measure(unit)


def converted(template: str, values: dict[str, object]) -> tuple[str, dict[str, object]]:
    """With each `{figure:form} unit` in American units. A pressure keeps its metres too, as keys take those."""
    shown, fields = _american(template)
    figures = {f"{name}_us": round(float(str(values[name])) * factor, places) for name, factor, places in fields}
    return shown, values | figures


@cache
def _american(template: str) -> tuple[str, list[tuple[str, float, int]]]:
    def shown(found: re.Match[str]) -> str:
        name, form, unit = found.groups()
        measure = _AMERICAN[unit]
        form = re.sub(r"\d(?=f)", lambda places: str(max(int(places[0]) + measure.more_decimals, 0)), form)
        return f"{{{name}_us:{form}}} {measure.label}" + f" ({found[0]})" * (unit == WATER_COLUMN)

    # A figure with no set decimals would show all those of the conversion.
    fields = [(name, _AMERICAN[unit].factor, 2 if form == "g" else 9) for name, form, unit in FIGURE.findall(template)]
    return FIGURE.sub(shown, template), fields
