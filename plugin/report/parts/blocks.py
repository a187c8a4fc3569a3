"""What a report is made of, whether it ends up as a page or as a workbook. Figures are in SI until they are shown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from tramo.geometry.common.display_units import figure, unit_label

Cell = str | float | None


class Column(NamedTuple):
    """One with no `decimals` holds text."""

    title: str
    unit: str = ""
    decimals: int | None = None

    @property
    def label(self) -> str:
        return unit_label(self.unit)

    def shown(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        return figure(cell, self.unit, self.decimals or 0)


@dataclass(frozen=True)
class Table:
    """On a page, the first column of a `grouped` table heads its rows. In one `of_pipes` each row starts with an id.

    A table that is too wide for paper is printed in parts, each with its first `repeated` columns.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    grouped: bool = False
    of_pipes: bool = False
    repeated: int = 0
    has_total: bool = False

    def without_empty_columns(self) -> Self:
        kept = [i for i in range(len(self.columns)) if any(row[i] not in (None, "") for row in self.rows)]
        if len(kept) == len(self.columns):
            return self
        return replace(
            self,
            columns=[self.columns[i] for i in kept],
            rows=[[row[i] for i in kept] for row in self.rows],
            grouped=self.grouped and 0 in kept,
            repeated=sum(i < self.repeated for i in kept),
        )


class Facts(NamedTuple):
    pairs: Sequence[tuple[str, str]]


class Lines(NamedTuple):
    lines: Sequence[str]
    title: str = ""


class Chart(NamedTuple):
    title: str
    svg: str


Block = Table | Facts | Lines | Chart


class Section(NamedTuple):
    title: str
    blocks: list[Block]


def section(title: str, blocks: Iterable[Block]) -> list[Section]:
    """None, if there is nothing in it."""
    filled = [block for block in blocks if (block.rows if isinstance(block, Table) else block[0])]
    trimmed = [block.without_empty_columns() if isinstance(block, Table) else block for block in filled]
    return [Section(title, trimmed)] if trimmed else []
