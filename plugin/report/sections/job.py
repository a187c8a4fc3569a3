"""The parts of a report that any job may have: its data, its assumptions, its fixtures and its equipment."""

import json
from collections import Counter
from collections.abc import Mapping
from importlib.metadata import version
from typing import NamedTuple

from tramo.geometry.common.display_units import WATER_COLUMN
from tramo.geometry.common.i18n import name_of, say, sentence
from tramo.plugin.explain import summary
from tramo.plugin.report.parts.blocks import Block, Column, Facts, Lines, Section, Table, section, text_columns
from tramo.plugin.result.equipment import EquipmentRecord
from tramo.plugin.result.findings import grouped
from tramo.plugin.result.job import Calculation
from tramo.plugin.result.network import FixtureRecord
from tramo.plugin.run.project import ReportOptions

_MOST_NOTES_A_GROUP = 6


class _FixtureFigures(NamedTuple):
    """The figures of a line of the fixture schedule. Fixtures that agree in them, and in name, share the line."""

    estimated_load: float | None
    cold_load: float | None
    hot_load: float | None
    load_of_both: float | None
    continuous_lps: float | None
    least_pressure_m: float | None
    discharge: float | None
    roof_m2: float | None


def project_data(result: Calculation, options: ReportOptions) -> list[Section]:
    """Return the section that says whose job it is, and what was done."""
    systems = dict.fromkeys(pipe.system for pipe in result.pipes if pipe.sized)
    drawings = [f"{drawing.name} ({name_of(drawing.units)})" for drawing in result.drawings]
    use = sentence(name_of(f"{result.use}_use")) if result.fixtures else ""
    purpose = say("To verify the sizes that are drawn") if result.sizes_kept else say("To size the pipes")
    pairs = [
        (say("Project"), options.title),
        (say("Client"), options.client),
        (say("Location"), options.location),
        (say("Engineer"), ", ".join(filter(None, (options.engineer, options.licence)))),
        (say("Date"), options.date),
        (say("Drawings"), ", ".join(drawings)),
        (say("Systems"), sentence(", ".join(map(name_of, systems)))),
        (say("Use"), use),
        (say("Purpose"), purpose),
        (say("Program"), f"Tramo {version('tramo')}"),
    ]
    return section(say("Project data"), [Facts([(name, value) for name, value in pairs if value])])


def settings(result: Calculation) -> Lines:
    """Return what the project file sets, a line for each of its tables."""
    lines = []
    for table, given in result.settings.items():
        if given:
            keys = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in given.items()]
            lines.append(f"[{table}] {'; '.join(keys)}")
    return Lines(lines, say("Set in the project file"))


def assumptions(result: Calculation) -> list[Section]:
    """Return the section with the findings that are only notes, and what is never checked."""
    lines = []
    for group in grouped(result.findings):
        if group[0].severity != "info":
            continue
        messages = list(dict.fromkeys(finding.message for finding in group))
        lines += messages[:_MOST_NOTES_A_GROUP]
        if len(messages) > _MOST_NOTES_A_GROUP:
            lines[-1] += " " + summary.more_like_it(len(messages) - _MOST_NOTES_A_GROUP)
    if result.supply or result.mains:
        lines.append(say("Flow is steady. Pipes' pressure ratings and water hammer are not checked."))
    return section(say("Assumptions"), [Lines(lines)])


def fixture_schedule(result: Calculation) -> list[Section]:
    """Return the section that counts the fixtures, and gives the loads of each."""
    estimated = result.preliminary.fixture_loads if result.preliminary else {}
    counts: Counter[tuple[str, str, _FixtureFigures]] = Counter()
    for fixture in result.fixtures:
        counts[sentence(name_of(fixture.kind)), fixture.name, _figures_of(fixture, estimated)] += 1
    rows = [(kind, name, count, *figures) for (kind, name, figures), count in counts.items()]
    rows.sort(key=lambda row: row[:2])

    load_unit = summary.load_unit_name(result.supply.load_unit) if result.supply else ""
    decimals = 3 if load_unit == "l/s" else 2
    columns = [
        *text_columns(say("Fixture"), say("Drawn as")),
        Column(say("Number"), "", 0),
        Column(say("Load"), load_unit, decimals),
        Column(say("Cold"), load_unit, decimals),
        Column(say("Hot"), load_unit, decimals),
        Column(say("Both"), load_unit, decimals),
        Column(say("Continuous"), "l/s", 3),
        Column(say("Least pressure"), WATER_COLUMN, 1),
        Column(say("Discharge"), name_of("discharge_units"), 1),
        Column(say("Roof"), "m²", 1),
    ]
    notes = []
    if any(fixture.outlets for fixture in result.fixtures):
        notes.append(say("Loads are for one fixture. In a pipe that feeds both its taps, it counts as under Both."))
    if result.supply and load_unit != "l/s":
        notes.append(say("FU: fixture units."))
    if result.drainage:
        notes.append(say("DU: discharge units."))
    return section(say("Fixture schedule"), [Table(say("Fixtures"), columns, rows, " ".join(notes))])


def equipment(record: EquipmentRecord) -> list[Section]:
    """Return the section with the steps of the storage and of each pump, and a table of the pumps."""
    blocks: list[Block] = []
    if record.storage and record.service:
        blocks.append(Lines([*record.storage.steps, *record.service.steps], say("Storage")))
    rows = []
    for pump in record.pumps:
        steps, vessel_litres = pump.steps, None
        if pump.vessel:
            steps += pump.vessel.steps
            vessel_litres = pump.vessel.litres
        blocks.append(Lines(steps, say("Pump at node {node}", node=pump.node)))
        rows.append((pump.node, pump.flow_lps, pump.head_m, pump.power_kw, pump.pumps, vessel_litres))
    columns = [
        Column(say("Node")),
        Column("Q", "l/s", 2),
        Column(say("Head"), WATER_COLUMN, 1),
        Column(say("Power"), "kW", 2),
        Column(say("On duty"), "", 0),
        Column(say("Vessel"), "l", 0),
    ]
    return section(say("Equipment"), [*blocks, Table(say("Pumps"), columns, rows)])


def _figures_of(fixture: FixtureRecord, estimated: Mapping[str, float]) -> _FixtureFigures:
    taps = fixture.outlets
    loads = {system: tap.load for system, tap in taps.items()}
    load_of_both = discharge = roof_m2 = None
    if len(taps) > 1:
        load_of_both = taps["cold"].total_load
    if fixture.drained:
        discharge, roof_m2 = fixture.drained.load, fixture.drained.area_m2
    continuous_lps = max((tap.flow_lps for tap in taps.values() if not tap.load), default=None)
    return _FixtureFigures(
        estimated_load=estimated.get(fixture.id),
        cold_load=loads.get("cold"),
        hot_load=loads.get("hot"),
        load_of_both=load_of_both or None,
        continuous_lps=continuous_lps or None,
        least_pressure_m=max((tap.min_pressure_m for tap in taps.values()), default=None),
        discharge=discharge or None,
        roof_m2=roof_m2 or None,
    )
