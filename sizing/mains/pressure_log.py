"""The pressures at the tie-in: typed, or read from the CSV of a pressure logger."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tramo.geometry.common.csv_table import Sheet
from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import fold
from tramo.sizing import common_findings
from tramo.sizing.hydraulics.friction import GRAVITY_MPS2

# Metres of water in each unit, and how a heading or a reading may write it. The first that matches wins.
_UNITS = {
    "kg/cm2": (10.0, r"kgf?/cm"),
    "kPa": (1 / GRAVITY_MPS2, r"kpa"),
    "MPa": (1000 / GRAVITY_MPS2, r"mpa"),
    "mbar": (0.1 / GRAVITY_MPS2, r"mbar"),
    "bar": (100 / GRAVITY_MPS2, r"bar(?:es|s|g)?"),
    "psi": (6.894757 / GRAVITY_MPS2, r"psig?|lb/pulg"),
    "ft": (0.3048, r"ft|feet|pies"),
    "m": (1.0, r"m\.? ?c\.? ?a\.?|mh2o|mwc|m|metros|met(?:er|re)s"),
}
_PRESSURE = re.compile(r"pres+(?:ion|ure|ao)?\b|^p\b|^head\b|^carga\b")
_READING = re.compile(r"[-+<]? ?[.,]?\d")
_FOOTER = re.compile(r"total|sum|prom|media|mean|aver|avg|m[ai][xn]|count|lecturas|desv")
_HIGHEST_M = 250


@dataclass(frozen=True)
class Pressures:
    """The middle is halfway between the least and the greatest."""

    least_m: float
    middle_m: float
    mean_m: float
    greatest_m: float
    readings: int
    source: str | None = None


def summarise(readings_m: Sequence[float], source: str | None = None) -> Pressures:
    least, greatest = min(readings_m), max(readings_m)
    return Pressures(least, (least + greatest) / 2, statistics.fmean(readings_m), greatest, len(readings_m), source)


def read_logger(path: Path, unit: str | None, findings: Findings) -> Pressures:
    sheet = Sheet.read(path)
    heading, index = _pressure_column(sheet)
    lines = [line for line, row in sheet.rows.items() if line > heading and not _FOOTER.match(fold(row[0]))]
    sheet.refuse_wider_than(heading, lines)
    cells = sheet.column(index, lines).cells
    column = sheet.column(index, [line for line, cell in cells.items() if _READING.match(cell)], signed=True)
    readings = list(column.numbers().values())
    if not readings:
        raise TramoError(say("{path} has no readings under its heading for pressure.", path=path))
    common_findings.number_guessed(column, findings)
    unit = (
        unit
        or _unit_in(sheet.rows[heading][index])
        or next(filter(None, map(_unit_in, list(cells.values())[:2])), None)
    )
    if unit is None:
        raise TramoError(
            say(
                "{path} gives no unit for its pressures. Give logger_unit in [mains]: m, bar, kPa, psi or kg/cm2.",
                path=path,
            )
        )
    pressures = summarise([reading * _UNITS[unit][0] for reading in readings], path.name)
    if pressures.greatest_m > _HIGHEST_M or pressures.least_m < -10:
        raise TramoError(
            say(
                "{path} gives pressures from {least:.0f} to {greatest:.0f}, which no main has. Check its "
                "unit, and remove the readings that are faults.",
                path=path,
                least=Quantity(pressures.least_m, WATER_COLUMN),
                greatest=Quantity(pressures.greatest_m, WATER_COLUMN),
            )
        )
    message = say(
        "{source}: {readings} readings in {unit}, and {blank} lines without one. Least {least_m:.2f}, mean "
        "{mean_m:.2f}, middle {middle_m:.2f}, greatest {greatest_m:.2f}.",
        unit=unit,
        blank=len(lines) - len(readings),
        source=pressures.source,
        readings=pressures.readings,
        least_m=Quantity(pressures.least_m, WATER_COLUMN),
        mean_m=Quantity(pressures.mean_m, WATER_COLUMN),
        middle_m=Quantity(pressures.middle_m, WATER_COLUMN),
        greatest_m=Quantity(pressures.greatest_m, WATER_COLUMN),
    )
    findings.info("logger-read", message)
    return pressures


def _pressure_column(sheet: Sheet) -> tuple[int, int]:
    """The heading is the last line that names a pressure before the readings: a logger's preamble may name it too."""
    found: tuple[int, list[int]] | None = None
    for line, row in sheet.rows.items():
        if found and _READING.match("".join(row[found[1][0] :][:1])) and not _PRESSURE.search(fold(" ".join(row))):
            break
        words = [fold(cell).replace("_", " ") for cell in row]
        named = [i for i, cell in enumerate(words) if _PRESSURE.search(cell) and not re.search(r"\d[.,]\d", cell)]
        named = named or [
            i for i, cell in enumerate(words) if not found and not re.match(r"[-\d]", cell) and _unit_in(cell)
        ]
        if named and not any(re.fullmatch(r"-?[\d.,]+", cell) for cell in row):
            found = line, named
    if found is None:
        raise TramoError(
            say("{path} has no column headed pressure. Head it, with its unit: Pressure (m).", path=sheet.path)
        )
    if len(found[1]) > 1:
        names = ", ".join(sheet.rows[found[0]][i] for i in found[1])
        raise TramoError(
            say("{path} has several columns of pressure: {names}. Keep one.", path=sheet.path, names=names)
        )
    return found[0], found[1][0]


def _unit_in(text: str) -> str | None:
    said = fold(text).replace("_", " ")
    return next(
        (unit for unit, (_, form) in _UNITS.items() if re.search(rf"(?<![a-z/])(?:{form})(?![a-z/])", said)), None
    )
