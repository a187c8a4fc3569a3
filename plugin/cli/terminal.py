"""What the terminal shows. Text from the user's files is never read as markup."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from rich import box
from rich.console import Console, RenderableType
from rich.table import Column, Table
from rich.text import Text

from tramo.geometry.common.display_units import Quantity, amount, figure, measuring, unit_label
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import tally
from tramo.plugin.api import Result
from tramo.plugin.explain import summary
from tramo.plugin.result.document import Document

_STYLES = {"error": "bold red", "warning": "yellow", "info": "dim"}
_MOST_ROWS = 25
_LEAST_HEIGHT = 24


def show_sized(result: Result) -> None:
    """On one screen. What is cut first is the metres by size, then the mildest findings."""
    console = Console(highlight=False)
    document = result.data
    with measuring(document["shown_in"]):
        opening = [*_contents(document), *map(Text, summary.basis_lines(document) + summary.outcome_lines(document))]
        opening += map(Text, () if document["cost"]["relative"] else summary.budget_lines(document["cost"]))
        lengths = [
            Text(
                f"  {', '.join(filter(None, (name_of(system), material)))}: "
                + ", ".join(f"{row[2]} {amount(row[3], 'm', 1)}" for row in same)
            )
            for (system, material), same in groupby(summary.lengths_by_size(document), key=lambda row: row[:2])
        ]
    closing = [Text(say("Pipe {pipe} changed from {before} to {after}.", **one)) for one in document["changes"][:3]]
    if more := document["changes"][3:]:
        closing[-1].append(" " + say("(and {count} more like it)", count=len(more)))
    closing += _files(result)
    if not result.ok:
        closing.append(Text(say("There are errors: do not use these sizes until they are resolved."), "bold red"))

    def height(*parts: RenderableType) -> int:
        return sum(len(console.render_lines(part, pad=False)) for part in parts)

    room = max(console.height, _LEAST_HEIGHT) - 3 - height(*opening, *closing)
    groups = [group for group in _grouped(document) if group[0]["severity"] != "info"]
    fitting = (count for count in range(len(groups), 1, -1) if height(_findings(document, count)) <= room)
    findings = _findings(document, next(fitting, min(len(groups), 1)))
    for line in opening + lengths * (height(findings, *lengths) <= room):
        console.print(line, soft_wrap=True)
    _show_grid(console, findings)
    for line in closing:
        console.print(line, soft_wrap=True)


def show_inspected(result: Result) -> None:
    console = Console(highlight=False)
    with measuring(result.data["shown_in"]):
        _show_survey(console, result.data)
    _show_grid(console, _findings(result.data, len(result.data["findings"])))
    for line in _files(result):
        console.print(line, soft_wrap=True)


def _show_survey(console: Console, document: Document) -> None:
    for line in _contents(document):
        console.print(line)
    survey = document["survey"]
    _show_table(
        console,
        (say("Taken"), "", say("As"), say("Why"), say("Number")),
        [
            (name_of(e["what"]), e["name"], name_of(e["taken_as"]), e["why"], e["count"])
            for e in survey
            if e["taken_as"]
        ],
    )
    for what in dict.fromkeys(entry["what"] for entry in survey):
        left = [(e["name"], e["why"], e["count"]) for e in survey if e["what"] == what and not e["taken_as"]]
        _show_table(console, (f"{say('Left out')}: {name_of(what)}", say("Why"), say("Number")), left)
    _show_table(
        console,
        (say("Possible pipes: layer"), say("Colour"), say("Lines"), say("Fixtures reached")),
        [(c["layer"], c["colour"] or "", c["lines"], c["fixtures"]) for c in document["candidates"]],
    )
    _show_table(
        console,
        (say("Network"), say("Source"), say("Pipes"), f"L {unit_label('m')}", say("Fixtures")),
        [
            (
                name_of(piece["system"]),
                name_of(end["kind"]) + "?" * end["guessed"] if (end := piece["source"] or piece["outfall"]) else "-",
                len(piece["pipes"]),
                figure(piece["length_m"], "m", 1),
                len(piece["fixtures"]),
            )
            for piece in sorted(document["networks"], key=lambda piece: (not piece["fixtures"], -piece["length_m"]))
        ],
    )


def show_compared(names: Sequence[str], rows: Sequence[Sequence[str]], page: Path) -> None:
    console = Console(highlight=False)
    _show_table(console, ("", *names), rows, most=len(rows))
    console.print(Text(say("Wrote {path}", path=page)), soft_wrap=True)


def _contents(document: Document) -> Iterator[Text]:
    names = ", ".join(f"{drawing['name']} ({drawing['units']})" for drawing in document["drawings"])
    counts = say(
        "networks: {networks}, pipes: {pipes} ({length:.1f})",
        networks=len(document["networks"]),
        pipes=len(document["pipes"]),
        length=Quantity(sum(pipe["length_m"] for pipe in document["pipes"]), "m"),
    )
    if document["fixtures"] or not any(node["system"] == "main" for node in document["nodes"]):
        counts += ", " + say("fixtures: {count}", count=len(document["fixtures"]))
    yield Text.assemble((names, "bold"), " - ", counts)
    if nodes := [node for node in document["nodes"] if node["system"] == "main"]:
        things = [device["kind"] for device in document["devices"] if "main" in device["nodes"]]
        levels = [node["position"][2] for node in nodes]
        line = say(
            "nodes: {nodes}, at levels from {low:.2f} to {high:.2f}",
            nodes=len(nodes),
            low=Quantity(min(levels), "m"),
            high=Quantity(max(levels), "m"),
        )
        lots = sum(node["lots"] or 0 for node in nodes)
        parts = [line, say("lots: {count:g}", count=lots) if lots else "", tally(map(name_of, things))]
        yield Text("  " + "; ".join(filter(None, parts)))
    if document["fixtures"]:
        yield Text("  " + tally((name_of(fixture["kind"]) for fixture in document["fixtures"]), most=20))


def _grouped(document: Document) -> list[list[Document]]:
    return [list(same) for _, same in groupby(document["findings"], key=lambda f: (f["severity"], f["code"]))]


def _findings(document: Document, spelt_out: int) -> Table:
    """The first so many kinds in full, and the others by their codes."""
    grid, groups = Table.grid(padding=(0, 1)), _grouped(document)
    for first, *others in groups[:spelt_out]:
        more = " " + say("(and {count} more like it)", count=len(others)) if others else ""
        message = Text.assemble(first["message"], more, (f" [{first['code']}]", "dim"))
        grid.add_row(Text(name_of(first["severity"]), _STYLES[first["severity"]]), message)
    for severity, same in groupby((f for group in groups[spelt_out:] for f in group), key=lambda f: f["severity"]):
        listed = say(
            "Explained in the report and the result file: {codes}",
            codes=tally((finding["code"] for finding in same), most=20),
        )
        grid.add_row(Text(name_of(severity), _STYLES[severity]), Text(listed, "dim" * (severity == "info")))
    return grid


def _show_grid(console: Console, grid: Table) -> None:
    if grid.row_count:
        console.print()
        console.print(grid)
        console.print()


def _files(result: Result) -> list[Text]:
    return [Text(say("Wrote {path}", path=path)) for path in result.files]


def _show_table(
    console: Console, head: Sequence[str], rows: Sequence[Iterable[object]], most: int = _MOST_ROWS
) -> None:
    if not rows:
        return
    table = Table(*(Column(Text(title)) for title in head), box=box.SIMPLE_HEAD, show_edge=False)
    for column in table.columns:
        column.overflow = "fold"
    for row in rows[:most]:
        table.add_row(*(Text(str(cell)) for cell in row))
    console.print()
    console.print(table)
    if len(rows) > most:
        console.print(Text(" " + say("and {count} more: see --json", count=len(rows) - most), "dim"))
