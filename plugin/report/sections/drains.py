"""The parts of a report on drainage."""

from collections.abc import Iterator

from tramo.geometry.common.display_units import amount, measure_of, unit_label
from tramo.geometry.common.i18n import cited, name_of, say, sentence
from tramo.plugin.report.parts.blocks import Block, Column, Facts, Lines, Section, Table, section
from tramo.plugin.report.sections.job import source_of
from tramo.plugin.report.sections.supply import by_floor
from tramo.plugin.result.document import Document
from tramo.plugin.result.lookup import Lookup


def method(result: Lookup) -> Iterator[Block]:
    if drainage := result.document["drainage"]:
        rule = say(
            "Each drain takes the smallest size that the code's table gives for its load and slope, and none is "
            "smaller than a fixture's outlet or a drain that it receives."
        )
        pairs = [
            (say("Code for drainage"), f"{cited(drainage['title'])}. {say('Reference')}: {source_of(drainage)}"),
            (say("Tables"), "; ".join(map(source_of, drainage["tables"]))),
            (say("Choice of size"), "" if result.document["sizes_kept"] else rule),
            (say("Design flow"), drainage["k"] and f"Q = {drainage['k']:g} √Σ{name_of('discharge_units')} (l/s)"),
            (say("Rainfall"), drainage["intensity_mm_h"] and amount(drainage["intensity_mm_h"], "mm/h", 0)),
        ]
        yield Facts([pair for pair in pairs if pair[1]])


def drainage(result: Lookup) -> list[Section]:
    if not (found := result.document["drainage"]):
        return []
    blocks: list[Block] = [_pipes(system, result) for system in ("waste", "rain", "vent")]
    blocks += [_stacks(result), _chambers(result)]
    outfalls = [(outfall["node"], outfall["invert_m"]) for outfall in found["outfalls"]]
    blocks.append(Table(say("Outfalls"), [Column(say("Node")), Column(say("Invert"), "m", 2)], outfalls))
    blocks += [Lines(sump["steps"], f"{sentence(name_of('sump'))} {sump['device']}") for sump in found["sumps"]]
    return section(say("Drainage"), blocks)


def _pipes(system: str, result: Lookup) -> Table:
    columns = [
        *(Column(title) for title in (say("Floor"), say("Pipe"), say("From"), say("To"), say("Kind"))),
        Column(say("Load"), "", 1),
        Column(say("At 100 mm/h"), "", 1),
        Column(say("Unit")),
        Column("Q", "l/s", 2),
        Column("L", "m", 2),
        Column(say("Slope"), "%", 2),
        Column(say("Size")),
        Column(say("Capacity"), "", 1),
        Column(say("Capacity"), "l/s", 2),
        *(Column(title, "m", 2) for title in (say("Upper invert"), say("Lower invert"))),
        Column(say("Set by")),
    ]
    rows = [
        (
            *(pipe[key] for key in ("floor", "id", "from", "to")),
            name_of("_".join(filter(None, (pipe["laid"], pipe["role"])))),
            _shown(pipe["load"] or None, pipe),
            _shown(pipe["table_area_m2"], pipe),
            _unit(pipe) if pipe["load"] else "",
            pipe["flow_lps"],
            pipe["length_m"],
            pipe["slope_percent"] if pipe["slope_from"] else None,
            pipe["size"],
            *((_shown(pipe["capacity"], pipe), None) if pipe["flow_lps"] is None else (None, pipe["capacity"])),
            *(pipe["inverts_m"] or (None, None)),
            name_of(pipe["governed_by"]),
        )
        for pipe in by_floor(result.sized(system), result)
    ]
    is_level = any(
        p["role"] == "stack" and p["inverts_m"] and len(set(p["inverts_m"])) == 1 for p in result.sized(system)
    )
    note = say("A stack with no fall ends at a collector that hangs from the floor above. A storey of it is counted.")
    return Table(sentence(name_of(system)), columns, rows, note * is_level, grouped=True, of_pipes=True)


def _shown(load: float | None, pipe: Document) -> float | None:
    return load * measure_of("m²").factor if load and pipe["load_unit"] == "m2" else load


def _unit(pipe: Document) -> str:
    return unit_label("m²") if pipe["load_unit"] == "m2" else name_of(pipe["load_unit"] or "discharge_units")


def _stacks(result: Lookup) -> Table:
    columns = [
        *(Column(title) for title in (say("Pipe"), say("System"))),
        Column(say("Storeys"), "", 0),
        Column(say("Height"), "m", 1),
        Column(say("Load"), "", 1),
        Column(say("Unit")),
        Column(say("Largest branch"), name_of("discharge_units"), 1),
        Column(say("Size")),
        Column(say("Secondary vent"), "mm", 0),
    ]
    rows = [
        (
            stack["pipes"][-1],
            name_of(stack["system"]),
            stack["storeys"],
            stack["height_m"],
            _shown(stack["load"], result.pipes[stack["pipes"][-1]]),
            _unit(result.pipes[stack["pipes"][-1]]),
            stack["branch_load"] or None,
            stack["size"],
            stack["vent_mm"],
        )
        for stack in result.document["drainage"]["stacks"]
    ]
    return Table(
        say("Stacks"),
        columns,
        rows,
        say("A stack has one size, for all that it carries at its foot. Rain is counted at 100 mm/h."),
        of_pipes=True,
    )


def _chambers(result: Lookup) -> Table:
    rows = [
        (one["device"], next(iter(result.devices[one["device"]]["nodes"].values())), *one["sides_cm"])
        for one in result.document["drainage"]["chambers"]
    ]
    sides = (Column(title, "cm", 0) for title in (say("Length"), say("Width")))
    return Table(say("Chambers"), [Column(sentence(name_of("chamber"))), Column(say("Node")), *sides], rows)
