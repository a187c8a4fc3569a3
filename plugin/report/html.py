"""The report as one HTML file that needs nothing else. The template escapes all text; only SVG made here is not."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2

from tramo.geometry.common.i18n import current_language, name_of, say, sentence
from tramo.geometry.load import Building
from tramo.geometry.model.network import Spot
from tramo.plugin.explain import summary
from tramo.plugin.report.contents import headline
from tramo.plugin.report.parts.blocks import Section, Table
from tramo.plugin.result.document import Document
from tramo.plugin.result.lookup import Lookup
from tramo.plugin.run.project import ReportOptions
from tramo.plugin.viewer.data import data_of
from tramo.plugin.viewer.plans import View, views_of

_MOST_FINDINGS_A_GROUP, _FINDINGS_SHOWN = 200, 3
_MOST_PIPES_A_FINDING = 300
# On screen a longer table starts folded, which also keeps a large job quick to open.
_ROWS_SHOWN = 40
_MOST_COLUMNS = 11
_LONG_NAME = 40


def as_page(result: Lookup, sections: Sequence[Section], building: Building, options: ReportOptions) -> str:
    document, (views, backdrops) = result.document, views_of(building)
    places: list[list[Any]] = []
    groups = list(_finding_groups(result, views, places))
    outcome = summary.outcome_lines(document) + (
        [] if document["cost"]["relative"] else summary.budget_lines(document["cost"])[:1]
    )
    systems = dict.fromkeys(pipe["system"] for pipe in document["pipes"])
    return render(
        options.title or document["drawings"][0]["name"],
        say("Calculation report"),
        sections,
        verdict=headline(result),
        outcome=summary.basis_lines(document) + outcome,
        groups=groups,
        views=views,
        backdrops=backdrops,
        systems=[(system, name_of(system)) for system in systems],
        data=data_of(result) | {"places": places},
        options=options,
    )


def render(title: str, kind: str, sections: Sequence[Section], **parts: Any) -> str:
    page = _template().render(
        title=title,
        kind=kind,
        sections=sections,
        language=current_language(),
        words=_words(),
        tables_of=_tables_of,
        **parts,
    )
    # A name in a drawing may hold bytes that its code page does not define.
    return page.encode("utf-8", "replace").decode("utf-8")


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "assets", encoding="utf-8")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("page.html")


def _words() -> dict[str, str]:
    return {
        "attention": say("What needs attention"),
        "notes": say("Notes"),
        "drawings": say("Drawings"),
        "view": say("View"),
        "colour": say("Colour by"),
        "zoom_in": say("Zoom in"),
        "zoom_out": say("Zoom out"),
        "fit": say("Fit"),
        "find": say("Find a pipe"),
        "hint": say("Click a pipe to see its calculation. Drag to move, and use the wheel to zoom."),
        "pipe": say("Pipe"),
        "serves": say("Fixtures that it serves"),
        "total": say("Total"),
        "more": say("Show the rest"),
        "print": say("Print"),
        "signature": say("Signature"),
        "engineer": say("Engineer"),
        "licence": say("Registration number"),
        "date": say("Date"),
    }


def _finding_groups(result: Lookup, views: Sequence[View], places: list[list[Any]]) -> Iterator[dict[str, Any]]:
    """Each finding that can be shown gets an entry in `places`: a view and a point of it, and some pipes."""
    document, drawn_by = result.document, defaultdict(list)
    at_node: dict[str, list[str]] = defaultdict(list)
    for fixture in document["fixtures"]:
        for node in fixture["nodes"].values():
            at_node[node] += fixture["sources"]
    for number, pipe in enumerate(document["pipes"]):
        for source in (*pipe["sources"], *at_node.get(pipe["to"], ())):
            drawn_by[source].append(number)
    for (severity, code), same in groupby(document["findings"], key=lambda f: (f["severity"], f["code"])):
        findings, items = list(same), list[tuple[str, int | None]]()
        for finding in findings[:_MOST_FINDINGS_A_GROUP]:
            pipes = sorted({number for source in finding["sources"] for number in drawn_by.get(source, ())})
            floor = _floor_named(finding["message"], result)
            pipes = [number for number in pipes if document["pipes"][number]["floor"] == floor] or pipes
            point = _point_of(finding, floor, views)
            items.append((finding["message"], len(places) if views and (point or pipes) else None))
            places.append([point, pipes[:_MOST_PIPES_A_FINDING], severity])
        if left := len(findings) - len(items):
            items.append((sentence(say("and {count} more like it, in the result file", count=left)), None))
        yield {
            "severity": severity,
            "label": name_of(severity),
            "code": code,
            "shown": items[:_FINDINGS_SHOWN],
            "rest": items[_FINDINGS_SHOWN:],
            "more": say("(and {count} more like it)", count=len(findings) - _FINDINGS_SHOWN),
        }


def _floor_named(message: str, result: Lookup) -> str | None:
    """The copies of a typical floor share their place in the drawing. Only what a message names tells them apart."""
    for word in re.findall(r"\w+", message):
        if thing := result.fixtures.get(word) or result.pipes.get(word):
            return str(thing["floor"])
    return next((floor["name"] for floor in result.document["floors"] if f"({floor['name']})" in message), None)


def _point_of(finding: Document, floor: str | None, views: Sequence[View]) -> tuple[int, int, int] | None:
    """On the plan that holds it; of a model's storeys, which all may, on the one that it stands on."""
    if finding["position"] is None:
        return None
    spot = Spot(finding["drawing"], tuple(finding["position"]))
    plans = [(number, view) for number, view in enumerate(views) if view.drawings and not view.is_copy]
    plans = [(number, view) for number, view in enumerate(views) if view.name == floor and view.holds(spot)] or plans
    holding = [plan for plan in plans if plan[1].holds(spot)] or [
        plan for plan in plans if spot.drawing in plan[1].drawings
    ]
    below = [plan for plan in holding if plan[1].level_m <= spot.point_m[2] + 0.3]
    if not holding:
        return None
    number, view = below[-1] if below else holding[0]
    return number, *view.place(spot.point_m)


def _opening(table: Table, index: int) -> str:
    """Only a column of long names may break inside a word."""
    if table.columns[index].decimals is not None:
        return '<td class="n">'
    return '<td class="long">' if any(len(str(row[index])) > _LONG_NAME for row in table.rows) else "<td>"


def _tables_of(table: Table) -> Iterator[dict[str, Any]]:
    """Rows are written here, not in the template: a large job has a few hundred thousand cells."""
    first, rest = (
        list(range(table.grouped, max(table.repeated, table.grouped))),
        range(max(table.repeated, table.grouped), len(table.columns)),
    )
    width = _MOST_COLUMNS if table.repeated else len(rest)
    for start in range(0, len(rest), width):
        chosen = [(index, table.columns[index]) for index in (*first, *rest[start : start + width])]
        opening = [_opening(table, index) for index, _ in chosen]
        lines, group = [], None
        for row in table.rows:
            if table.grouped and row[0] != group:
                group = row[0]
                lines.append(f'<tr class="group"><th colspan="{len(chosen)}">{escape(str(group or ""))}')
            cells = (
                tag + escape(column.shown(row[index]), False)
                for tag, (index, column) in zip(opening, chosen, strict=True)
            )
            lines.append("<tr>" + "".join(cells))
        yield {
            "columns": [column for _, column in chosen],
            "rows": "\n".join(lines[:_ROWS_SHOWN]),
            "rest": "\n".join(lines[_ROWS_SHOWN:]),
        }
