"""Reading CSV as a spreadsheet saves it, in any locale."""

import csv
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.spelling import fold
from tramo.geometry.common.text_files import read_text

# Digits with their marks, and whatever sign of a currency stands before or after them.
_AMOUNT = re.compile(r"(?![Ee][Rr][Rr])(?:[^\d.,(#-]*|S/\.\s*|Bs\.\s*)([.,]?\d[\d.,'’\s]*?)\s*[^\d.,]*")
_MOST_DIGITS = 12
_LINES_SAMPLED = 200
_PARTING_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {",": ".", ".": ","}
_EXPONENT = re.compile(r"(?<=\d)[eE]([+-]0?\d)$")
_TOTAL = re.compile(r"(?:sub ?|gran )?(?:total|suma?)(?:e?s| general)?\W*")


@dataclass(frozen=True)
class Sheet:
    """A CSV file's cells. `rows` are those with anything in them, by line number."""

    path: Path
    delimiter: str
    rows: dict[int, list[str]]

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a file, finding its encoding and its delimiter."""
        lines = read_text(path).splitlines(keepends=True)
        delimiter = _delimiter(lines)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows = {}
        try:
            for row in reader:
                cells = [cell.strip().replace("−", "-") for cell in row]
                # Excel may name the delimiter in a first line of its own.
                if any(cells) and not cells[0].lower().startswith("sep="):
                    rows[reader.line_num] = cells
        except csv.Error as error:
            raise TramoError(say("{path} cannot be read: {why}.", path=path, why=error)) from None
        return cls(path, delimiter, rows)

    def table(
        self, headings: Mapping[str, tuple[str, ...]], is_enough: Callable[[dict[str, int]], bool]
    ) -> tuple[dict[str, int], list[int]]:
        """Find the row of headings, and return the columns that it names and the lines below it, without totals.

        `headings` gives each column's other spellings. A heading may go on: `Precio (€)`.
        """
        for heading_line, row in self.rows.items():
            columns = _columns_named(row, headings)
            if is_enough(columns):
                lines = [line for line in self.rows if line > heading_line and not _is_total(self.rows[line])]
                self.refuse_wider_than(heading_line, lines)
                return columns, lines
        return {}, []

    def refuse_wider_than(self, heading: int, lines: Iterable[int]) -> None:
        """Refuse a row with more cells than the headings: it has a decimal comma where commas also part the cells."""
        width = len(self.rows[heading])
        for line in lines:
            if any(self.rows[line][width:]):
                raise TramoError(
                    say("{path}, line {line}: it has more cells than there are headings.", path=self.path, line=line)
                )

    def column(self, index: int, lines: Iterable[int], *, signed: bool = False) -> "Column":
        """Return the filled cells of one column. Only a `signed` one may hold negative numbers."""
        cells = {}
        for line in lines:
            row = self.rows[line]
            if index < len(row) and row[index]:
                cells[line] = row[index]
        return Column(self, cells, signed)


def _columns_named(row: list[str], headings: Mapping[str, tuple[str, ...]]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, cell in enumerate(row):
        written = fold(cell).replace("_", " ")
        for key, other_spellings in headings.items():
            if written.startswith((key.replace("_", " "), *other_spellings)):
                columns.setdefault(key, index)
                break
    return columns


def _is_total(row: list[str]) -> bool:
    return bool(_TOTAL.fullmatch(fold(next(filter(None, row), ""))))


def _delimiter(lines: list[str]) -> str:
    """Return the delimiter of most lines. A comma between two digits may be a decimal one, so it is the last choice."""
    filled = [line for line in lines[:_LINES_SAMPLED] if line.strip()]
    semicolons = sum(";" in line for line in filled)
    tabs = sum("\t" in line for line in filled)
    best, count = ("\t", tabs) if tabs > semicolons else (";", semicolons)
    has_commas = any(_PARTING_COMMA.search(line) for line in filled)
    if count and (2 * count >= len(filled) or not has_commas):
        return best
    return ","


@dataclass(frozen=True)
class Column:
    """The filled cells of one column, by line number. Its numbers are all written one way."""

    sheet: Sheet
    cells: dict[int, str]
    signed: bool = False

    @cached_property
    def _digits(self) -> dict[int, str]:
        """Each cell's digits and marks, with no sign, exponent or currency; empty where it is no number."""
        digits = {}
        for line, cell in self.cells.items():
            unsigned = cell.removeprefix("-") if self.signed else cell
            found = _AMOUNT.fullmatch(_EXPONENT.sub("", unsigned))
            digits[line] = re.sub(r"['’\s]", "", found[1]) if found else ""
        return digits

    @cached_property
    def _shown_mark(self) -> str | None:
        """The decimal mark, if some cell shows it. 1.250 could be read either way, so the other cells decide."""
        for line, digits in self._digits.items():
            marks: list[str] = re.findall("[.,]", digits)
            if len(marks) > 1 and marks[0] == marks[-1]:
                return _OTHER_MARK[marks[0]]
            if len(marks) > 1:
                return marks[-1]
            if marks and (_EXPONENT.search(self.cells[line]) or not _EITHER_WAY.fullmatch(digits)):
                return marks[0]
        return None

    @property
    def doubtful_line(self) -> int | None:
        """The first line whose number only the delimiter, which goes with a locale, tells how to read."""
        if self._shown_mark:
            return None
        for line, digits in self._digits.items():
            if not digits.isdigit():
                return line
        return None

    def numbers(self) -> dict[int, float]:
        """Read every cell as a number, and refuse one that is not written like the others."""
        mark = self._shown_mark or ("," if self.sheet.delimiter == ";" else ".")
        thousands = _OTHER_MARK[mark]
        well_formed = re.compile(rf"(\d*|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+)([{mark}]\d+)?")
        numbers = {}
        for line, digits in self._digits.items():
            cell = self.cells[line]
            whole_digits = re.sub(r"\D", "", digits.partition(mark)[0])
            if not digits or not well_formed.fullmatch(digits) or len(whole_digits) > _MOST_DIGITS:
                raise TramoError(
                    say(
                        '{path}, line {line}: "{cell}" is not a number written like the others.',
                        path=self.sheet.path,
                        line=line,
                        cell=cell,
                    )
                )
            written = digits.replace(thousands, "").replace(mark, ".")
            exponent = _EXPONENT.search(cell)
            if exponent:
                written += exponent[0]
            numbers[line] = -float(written) if cell.startswith("-") else float(written)
        return numbers
