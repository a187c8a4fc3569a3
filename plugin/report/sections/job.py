"""The parts of a report that any job may have: its data, its basis, its fixtures, its equipment and its cost."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity, amount
from tramo.geometry.common.i18n import cited, name_of, say, sentence
from tramo.geometry.epanet.file import is_network_file
from tramo.plugin.explain import summary
from tramo.plugin.report.parts.blocks import Block, Cell, Column, Facts, Lines, Section, Table, section
from tramo.plugin.result.document import Document
from tramo.plugin.result.lookup import Lookup
from tramo.plugin.run.project import ReportOptions
from tramo.sizing.cost.prices import item_name

_MOST_NOTES_A_GROUP = 6


def project_data(document: Document, options: ReportOptions) -> list[Section]:
    systems = dict.fromkeys(pipe["system"] for pipe in document["pipes"] if pipe["size"])
    pairs = [
        (say("Project"), options.title),
        (say("Client"), options.client),
        (say("Location"), options.location),
        (say("Engineer"), ", ".join(filter(None, (options.engineer, options.licence)))),
        (say("Date"), options.date),
        (say("Drawings"), ", ".join(f"{one['name']} ({name_of(one['units'])})" for one in document["drawings"])),
        (say("Systems"), sentence(", ".join(map(name_of, systems)))),
        (say("Use"), sentence(name_of(f"{document['use']}_use")) if document["fixtures"] else ""),
        (
            say("Purpose"),
            say("To verify the sizes that are drawn") if document["sizes_kept"] else say("To size the pipes"),
        ),
        (say("Program"), f"Tramo {version('tramo')}"),
    ]
    return section(say("Project data"), [Facts([pair for pair in pairs if pair[1]])])


def settings(document: Document) -> Lines:
    lines = [
        f"[{table}] " + "; ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in given.items())
        for table, given in document["settings"].items()
        if given
    ]
    return Lines(lines, say("Set in the project file"))


def source_of(table: Document, key: str = "source") -> str:
    return cited(table[key]) + (f" — {say('not checked against its source')}" if table.get("checked") is False else "")


def assumptions(document: Document) -> list[Section]:
    notes: dict[str, list[str]] = defaultdict(list)
    for finding in (finding for finding in document["findings"] if finding["severity"] == "info"):
        notes[finding["code"]].append(finding["message"])
    lines = []
    for messages in (list(dict.fromkeys(group)) for group in notes.values()):
        lines += messages[:_MOST_NOTES_A_GROUP]
        if more := messages[_MOST_NOTES_A_GROUP:]:
            lines[-1] += " " + say("(and {count} more like it)", count=len(more))
    if document["supply"] or document["mains"]:
        lines.append(say("Flow is steady. Pipes' pressure ratings and water hammer are not checked."))
    return section(say("Assumptions"), [Lines(lines)])


def fixture_schedule(result: Lookup) -> list[Section]:
    basis = result.document["supply"]
    in_flow = basis and basis["load_unit"] == "l/s"

    estimated = (result.document.get("preliminary") or {}).get("fixture_loads", {})

    def loads(fixture: Document) -> tuple[Cell, ...]:
        taps, drained = fixture["outlets"], fixture.get("drained") or {}
        both = len(taps) > 1 and taps["cold"]["total_load"]
        least_m = max((tap["min_pressure_m"] for tap in taps.values()), default=None)
        shares = (taps[system]["load"] if system in taps else None for system in ("cold", "hot"))
        steady_lps = max((tap["flow_lps"] for tap in taps.values() if not tap["load"]), default=None)
        return (
            estimated.get(fixture["id"]),
            *shares,
            both or None,
            steady_lps or None,
            least_m,
            drained.get("load") or None,
            drained.get("area_m2") or None,
        )

    counts = Counter((sentence(name_of(f["kind"])), f["name"], *loads(f)) for f in result.fixtures.values())
    load = "l/s" if in_flow else name_of(basis["load_unit"]) if basis else ""
    columns = [
        Column(say("Fixture")),
        Column(say("Drawn as")),
        Column(say("Number"), "", 0),
        *(Column(title, load, 3 if in_flow else 2) for title in (say("Load"), say("Cold"), say("Hot"), say("Both"))),
        Column(say("Continuous"), "l/s", 3),
        Column(say("Least pressure"), WATER_COLUMN, 1),
        Column(say("Discharge"), name_of("discharge_units"), 1),
        Column(say("Roof"), "m²", 1),
    ]
    rows = sorted(((*key[:2], count, *key[2:]) for key, count in counts.items()), key=lambda row: row[:2])
    note = (
        say("Loads are for one fixture. In a pipe that feeds both its taps, it counts as under Both.")
        if result.taps
        else ""
    )
    note += f" {say('FU: fixture units.')}" * bool(basis and not in_flow)
    note += f" {say('DU: discharge units.')}" * bool(result.document["drainage"])
    return section(say("Fixture schedule"), [Table(say("Fixtures"), columns, rows, note.strip())])


def equipment(document: Document) -> list[Section]:
    parts = document["equipment"]
    blocks: list[Block] = []
    if storage := parts["storage"]:
        blocks.append(Lines([*storage["steps"], *parts["service"]["steps"]], say("Storage")))
    for pump in parts["pumps"]:
        steps = [*pump["steps"], *(pump["vessel"]["steps"] if pump["vessel"] else ())]
        blocks.append(Lines(steps, say("Pump at node {node}", **pump)))
    columns = [
        Column(say("Node")),
        Column("Q", "l/s", 2),
        Column(say("Head"), WATER_COLUMN, 1),
        Column(say("Power"), "kW", 2),
        Column(say("On duty"), "", 0),
        Column(say("Vessel"), "l", 0),
    ]
    rows = [
        (
            *(pump[key] for key in ("node", "flow_lps", "head_m", "power_kw", "pumps")),
            pump["vessel"] and pump["vessel"]["litres"],
        )
        for pump in parts["pumps"]
    ]
    return section(say("Equipment"), [*blocks, Table(say("Pumps"), columns, rows)])


def quantities_and_budget(document: Document) -> list[Section]:
    cost = document["cost"]
    columns = [Column(say("System")), Column(say("Material")), Column(say("Size")), Column("L", "m", 2)]
    rows = [(sentence(name_of(row[0])), *row[1:]) for row in summary.lengths_by_size(document)]
    blocks: list[Block] = [Table(say("Pipe by size"), columns, rows)]
    # A network file that is only checked is taken to be built already.
    if not (document["sizes_kept"] and is_network_file(Path(document["drawings"][0]["name"]))):
        blocks += [*_of_mains(document["mains"]), _bill(cost)]
    if not cost["relative"]:
        pairs = [(title, summary.money(share, cost["currency"])) for title, share in summary.cost_shares(cost)]
        blocks.append(Facts(pairs))
    return section(say("Quantities") if cost["relative"] else say("Quantities and budget"), blocks)


def _of_mains(mains: Document | None) -> Iterator[Block]:
    if mains:
        pieces = say("Lengths of {length:g}", length=Quantity(mains["pipe_length_m"], "m"))
        rows = [(row["size"], row["length_m"], row["pieces"]) for row in mains["lengths"]]
        yield Table(say("New mains"), [Column(say("Size")), Column("L", "m", 2), Column(pieces, "", 0)], rows)
        if mains["trench_m3"]:
            yield Facts([(say("Trench"), amount(mains["trench_m3"], "m³", 1))])


def _material(line: Document) -> str:
    """A device is listed under the material of its pipe, which is not its own."""
    if line["item"] in ("heater", "pump", "tank", "meter"):
        return ""
    return name_of(line["material"]) if line["material"] in ("waste", "rain", "vent") else str(line["material"])


def _bill(cost: Document) -> Table:
    """In the units of the price list."""
    is_priced, money = not cost["relative"], cost["currency"]
    rows: list[tuple[Cell, ...]] = [
        (
            sentence(item_name(line["item"])),
            _material(line),
            line["size"],
            line["quantity"],
            line["unit"].replace("m3", "m³") or say("each"),
            *((line["unit_price"], line["cost"]) if is_priced else (None, None)),
        )
        for line in cost["items"]
        if is_priced or line["item"] != "pipe"
    ]
    rows += [(say("Total"), "", "", None, "", None, cost["total"])] * (is_priced and bool(rows))
    columns = [
        *(Column(title) for title in (say("Item"), say("Material or system"), say("Size"))),
        Column(say("Quantity"), "", 2 if any(line[3] and line[3] != round(float(line[3])) for line in rows) else 0),
        Column(say("Unit")),
        *(Column(f"{title} ({money})" if money else title, "", 2) for title in (say("Price"), say("Cost"))),
    ]
    note = (
        say("Items with no price are not in the total.") if is_priced and any(row[-1] is None for row in rows) else ""
    )
    return Table(say("Budget") if is_priced else say("Parts"), columns, rows, note, has_total=is_priced)
