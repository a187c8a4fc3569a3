"""Reading CSV as a spreadsheet saves it, in any locale."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from tramo.geometry.model.datafile import read_text
from tramo.geometry.model.findings import TramoError
from tramo.geometry.model.language import say

# Digits with their marks, and whatever sign of a currency stands before or after them.
_AMOUNT = re.compile(r"(?:[^\d.,(-]*|S/\.\s*|Bs\.\s*)([.,]?\d[\d.,'’\s]*?)\s*[^\d.,]*")


@dataclass(frozen=True)
class Sheet:
    """`rows` are those with anything in them, by line number."""

    path: Path
    delimiter: str
    rows: dict[int, list[str]]

    @classmethod
    def read(cls, path: Path) -> Self:
        lines = read_text(path).splitlines(keepends=True)
        heading = next((line for line in lines if re.search(r"[,;\t]", line)), "")
        delimiter = max(";\t,", key=heading.count)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
        except csv.Error as error:
            raise TramoError(say("{path} cannot be read: {why}.", path=path, why=error)) from None
        return cls(path, delimiter, {line: row for line, row in rows if row[0].lower()[:4] != "sep="})

    def column(self, index: int, lines: Iterable[int]) -> "Column":
        return Column(self, {line: cell for line in lines if (cell := "".join(self.rows[line][index : index + 1]))})


@dataclass(frozen=True)
class Column:
    sheet: Sheet
    cells: dict[int, str]

    @cached_property
    def _digits(self) -> dict[int, str]:
        found = {line: _AMOUNT.fullmatch(cell) for line, cell in self.cells.items()}
        return {line: re.sub(r"['’\s]", "", match[1]) if match else "" for line, match in found.items()}

    @cached_property
    def _shown_mark(self) -> str | None:
        """The decimal mark. 1.250 could be read either way, so the other cells decide."""
        for digits in self._digits.values():
            marks = re.findall("[.,]", digits)
            if len(marks) > 1:
                return marks[-1] if marks[0] != marks[-1] else ",."[marks[0] == ","]
            if marks and not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
                return str(marks[0])
        return None

    @property
    def doubtful_line(self) -> int | None:
        """One whose number only the delimiter, which goes with a locale, tells how to read."""
        marked = (line for line, digits in self._digits.items() if not digits.isdigit())
        return None if self._shown_mark else next(marked, None)

    def numbers(self) -> dict[int, float]:
        mark = self._shown_mark or ("," if self.sheet.delimiter == ";" else ".")
        group = ",."[mark == ","]
        pattern = re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d+)?")
        for line, digits in self._digits.items():
            if not digits or not pattern.fullmatch(digits):
                raise TramoError(
                    say(
                        '{path}, line {line}: "{cell}" is not a number written like the others.',
                        path=self.sheet.path,
                        line=line,
                        cell=self.cells[line],
                    )
                )
        return {line: float(digits.replace(group, "").replace(mark, ".")) for line, digits in self._digits.items()}
