"""Results side by side: pressures by zone, sizes, equipment and cost."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from tramo.geometry.common.display_units import WATER_COLUMN, Units, amount, figure
from tramo.geometry.common.i18n import cited, name_of, say
from tramo.plugin.explain.cost import cost_text
from tramo.plugin.result.summaries import COUNTED_DEVICES, PumpSummary, Summary, ZoneSummary

Row = tuple[str, ...]

_NOTHING = "-"


def units_of(summaries: Sequence[Summary]) -> Units:
    """Return the units to compare some results in: American only if all of them were shown so."""
    if all(summary.shown_in == "us" for summary in summaries):
        return "us"
    return "si"


def table_of(summaries: Sequence[Summary]) -> list[Row]:
    """Return the rows of the comparison: each a title, and a cell for each result."""
    methods, errors, flows, zones, pumps, cisterns, roof_tanks, costs = [], [], [], [], [], [], [], []
    for summary in summaries:
        methods.append(_NOTHING if summary.method is None else cited(str(summary.method)))
        errors.append(str(summary.errors))
        flows.append(_amount_if_any(summary.flow_lps, "l/s"))
        zones.append(list(map(_zone_text, summary.zones)))
        pumps.append(list(map(_pump_text, summary.pumps)))
        cisterns.append(_amount_if_any(summary.cistern_m3, "m³"))
        roof_tanks.append(_amount_if_any(summary.roof_tank_m3, "m³"))
        costs.append(cost_text(summary.cost))
    rows = [
        (say("Method"), *methods),
        (say("Errors"), *errors),
        ("Q", *flows),
        *_numbered_rows(say("Levels, pressures"), zones),
        *_size_rows(summaries),
        *_device_rows(summaries),
        *_numbered_rows(say("Duty"), pumps),
        (say("Cistern"), *cisterns),
        (say("Roof tank"), *roof_tanks),
        (say("Cost"), *costs),
    ]
    return [row for row in rows if set(row[1:]) != {_NOTHING}]


def _amount_if_any(value: float | None, unit: str) -> str:
    if value is None:
        return _NOTHING
    return amount(value, unit, 2)


def _zone_text(zone: ZoneSummary) -> str:
    levels = f"{figure(zone.from_level_m, 'm', 1)} … {amount(zone.to_level_m, 'm', 1)}"
    return f"{levels}\n{figure(zone.least_m, WATER_COLUMN, 1)} - {amount(zone.greatest_m, WATER_COLUMN, 1)}"


def _pump_text(pump: PumpSummary) -> str:
    duty = f"{amount(pump.flow_lps, 'l/s', 2)}, {amount(pump.head_m, WATER_COLUMN, 1)}"
    return f"{duty}\n{amount(pump.power_kw, 'kW', 1)}"


def _numbered_rows(title: str, columns: list[list[str]]) -> list[Row]:
    rows = zip_longest(*columns, fillvalue=_NOTHING)
    return [(f"{title} {number}", *cells) for number, cells in enumerate(rows, 1)]


def _size_rows(summaries: Sequence[Summary]) -> list[Row]:
    cells: dict[tuple[str, float, str], list[str]] = defaultdict(lambda: [_NOTHING] * len(summaries))
    for column, summary in enumerate(summaries):
        for size in summary.sizes:
            cells[size.material, size.nominal_mm, size.size][column] = amount(size.length_m, "m", 1)
    return [(f"{name_of(material)} {name}", *own) for (material, _, name), own in sorted(cells.items())]


def _device_rows(summaries: Sequence[Summary]) -> list[Row]:
    rows = []
    for kind in COUNTED_DEVICES:
        counts = [summary.devices[kind] for summary in summaries]
        if any(counts):
            rows.append((name_of(kind).capitalize(), *map(str, counts)))
    return rows
