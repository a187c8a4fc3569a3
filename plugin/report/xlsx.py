"""The report's tables as a workbook. Text is always written as text, so that no name can become a formula."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from itertools import count
from typing import Any

import xlsxwriter

from tramo.geometry.common.display_units import measure_of
from tramo.geometry.common.i18n import name_of, say
from tramo.plugin.explain import summary
from tramo.plugin.report.contents import headline
from tramo.plugin.report.parts.blocks import Column, Facts, Lines, Section, Table
from tramo.plugin.result.lookup import Lookup

_LONGEST_NAME, _WIDEST_COLUMN = 31, 110
# The same every run, so that the file is too.
_CREATED = datetime(2000, 1, 1)


def as_workbook(result: Lookup, sections: Sequence[Section]) -> bytes:
    findings = [(name_of(f["severity"]), f["code"], f["message"]) for f in result.document["findings"]]
    tables = [
        _summary(result, sections),
        Table(say("Findings"), [Column(say("Severity")), Column(say("Code")), Column(say("Message"))], findings),
        *(block for section in sections for block in section.blocks if isinstance(block, Table)),
    ]
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        taken: set[str] = set()
        for table in (table for table in tables if table.rows):
            _write(book, book.add_worksheet(_sheet_name(table.title, taken)), table)
    return data.getvalue()


def _summary(result: Lookup, sections: Sequence[Section]) -> Table:
    rows = [(say("Verdict"), "", line) for line in (headline(result)[1], *summary.outcome_lines(result.document))]
    for section in sections:
        for block in section.blocks:
            if isinstance(block, Facts):
                rows += [(section.title, *pair) for pair in block.pairs]
            elif isinstance(block, Lines):
                rows += [(section.title, block.title, line) for line in block.lines]
            elif isinstance(block, Table) and block.note:
                rows.append((section.title, block.title, block.note))
    return Table(say("Summary"), [Column(say("Section")), Column(say("Item")), Column(say("Message"))], rows)


def _sheet_name(title: str, taken: set[str]) -> str:
    plain = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", title)
    endings = (f" {number}" * (number > 1) for number in count(1))
    name = next(n for end in endings if (n := plain[: _LONGEST_NAME - len(end)].strip() + end).lower() not in taken)
    taken.add(name.lower())
    return name


def _write(book: Any, sheet: Any, table: Table) -> None:
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "text_wrap": True, "valign": "top"})
    for index, column in enumerate(table.columns):
        measure, title = measure_of(column.unit), f"{column.title} ({column.label})" if column.unit else column.title
        places = max((column.decimals or 0) + measure.more_decimals, 0)
        style = book.add_format(
            {"text_wrap": True, "valign": "top"}
            if column.decimals is None
            else {"num_format": "0" + f".{'0' * places}" * bool(places)}
        )
        sheet.write_string(0, index, title, heading)
        widest = 0
        for number, cell in enumerate((row[index] for row in table.rows), 1):
            if isinstance(cell, str) and cell:
                sheet.write_string(number, index, cell, style)
                widest = max(widest, len(cell))
            elif isinstance(cell, int | float):
                sheet.write_number(number, index, round(cell * measure.factor, 6), style)
        sheet.set_column(index, index, min(max(widest + 2, len(title) + 4, 10), _WIDEST_COLUMN))
    sheet.freeze_panes(1, (1 + table.grouped) * (table.of_pipes or bool(table.repeated)))
    sheet.autofilter(0, 0, len(table.rows) - table.has_total, len(table.columns) - 1)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
