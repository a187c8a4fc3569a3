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
from tramo.geometry.common.text_files import read_text
from tramo.geometry.model.kinds import fold

# Digits with their marks, and whatever sign of a currency stands before or after them.
_AMOUNT = re.compile(r"(?![Ee][Rr][Rr])(?:[^\d.,(#-]*|S/\.\s*|Bs\.\s*)([.,]?\d[\d.,'’\s]*?)\s*[^\d.,]*")
_MOST_DIGITS = 12
_EXPONENT = re.compile(r"(?<=\d)[eE]([+-]0?\d)$")
_TOTAL = re.compile(r"(?:sub ?|gran )?(?:total|suma?)(?:e?s| general)?\W*")


@dataclass(frozen=True)
class Sheet:
    """`rows` are those with anything in them, by line number."""

    path: Path
    delimiter: str
    rows: dict[int, list[str]]

    @classmethod
    def read(cls, path: Path) -> Self:
        lines = read_text(path).splitlines(keepends=True)
        delimiter = _delimiter(lines)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [
                (reader.line_num, [cell.strip().replace("−", "-") for cell in row])
                for row in reader
                if "".join(row).strip()
            ]
        except csv.Error as error:
            raise TramoError(say("{path} cannot be read: {why}.", path=path, why=error)) from None
        return cls(path, delimiter, {line: row for line, row in rows if row[0].lower()[:4] != "sep="})

    def table(
        self, headings: Mapping[str, tuple[str, ...]], is_enough: Callable[[dict[str, int]], bool]
    ) -> tuple[dict[str, int], list[int]]:
        """The columns that the row of headings names, and the lines below it. A heading may go on: `Precio (€)`."""
        for heading, row in self.rows.items():
            found: dict[str, int] = {}
            for index, cell in enumerate(row):
                said = fold(cell).replace("_", " ")
                named = (key for key, others in headings.items() if said.startswith((key.replace("_", " "), *others)))
                found.setdefault(next(named, ""), index)
            if is_enough(found := {key: index for key, index in found.items() if key}):
                lines = [line for line, row in self.rows.items() if line > heading and not _is_total(row)]
                self.refuse_wider_than(heading, lines)
                return found, lines
        return {}, []

    def refuse_wider_than(self, heading: int, lines: Iterable[int]) -> None:
        """Such a row has a decimal comma where commas also part the cells."""
        if wide := [line for line in lines if any(self.rows[line][len(self.rows[heading]) :])]:
            message = say(
                "{path}, line {line}: it has more cells than there are headings.", path=self.path, line=wide[0]
            )
            raise TramoError(message)

    def column(self, index: int, lines: Iterable[int], *, signed: bool = False) -> "Column":
        cells = {line: cell for line in lines if (cell := "".join(self.rows[line][index : index + 1]))}
        return Column(self, cells, signed)


def _is_total(row: list[str]) -> bool:
    return bool(_TOTAL.fullmatch(fold(next(filter(None, row), ""))))


def _delimiter(lines: list[str]) -> str:
    """That of most lines. A comma between two digits may be a decimal one, so it is the last choice."""
    said = [line for line in lines[:200] if line.strip()]
    counts = {mark: sum(mark in line for line in said) for mark in ";\t"}
    best = max(counts, key=counts.__getitem__)
    has_commas = any(re.search(r"(?<!\d),|,(?!\d)", line) for line in said)
    return best if counts[best] and (2 * counts[best] >= len(said) or not has_commas) else ","


@dataclass(frozen=True)
class Column:
    sheet: Sheet
    cells: dict[int, str]
    signed: bool = False

    @cached_property
    def _digits(self) -> dict[int, str]:
        plain = {line: _EXPONENT.sub("", cell.removeprefix("-" * self.signed)) for line, cell in self.cells.items()}
        found = {line: _AMOUNT.fullmatch(cell) for line, cell in plain.items()}
        return {line: re.sub(r"['’\s]", "", match[1]) if match else "" for line, match in found.items()}

    @cached_property
    def _shown_mark(self) -> str | None:
        """The decimal mark. 1.250 could be read either way, so the other cells decide."""
        for line, digits in self._digits.items():
            marks = re.findall("[.,]", digits)
            if len(marks) > 1:
                return marks[-1] if marks[0] != marks[-1] else ",."[marks[0] == ","]
            if marks and (_EXPONENT.search(self.cells[line]) or not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits)):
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
            if (
                not digits
                or not pattern.fullmatch(digits)
                or len(re.sub(r"\D", "", digits.partition(mark)[0])) > _MOST_DIGITS
            ):
                raise TramoError(
                    say(
                        '{path}, line {line}: "{cell}" is not a number written like the others.',
                        path=self.sheet.path,
                        line=line,
                        cell=self.cells[line],
                    )
                )
        sizes = {
            line: float(
                digits.replace(group, "").replace(mark, ".") + "e" + "".join(_EXPONENT.findall(self.cells[line]) or "0")
            )
            for line, digits in self._digits.items()
        }
        return {line: -size if self.cells[line].startswith("-") else size for line, size in sizes.items()}
