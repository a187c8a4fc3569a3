"""The user's price list."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from tramo.geometry.model.datafile import Table, suggestion
from tramo.geometry.model.findings import Findings, TramoError
from tramo.geometry.model.language import say
from tramo.geometry.model.words import fold
from tramo.sizing.catalogues import Catalogue
from tramo.sizing.spreadsheet import Sheet

# Each with its other names, in Spanish and English.
_COLUMNS = {
    "item": ("concepto", "articulo", "elemento", "partida"),
    "material": ("system", "sistema"),
    "size": ("diameter", "diametro", "medida"),
    "price": ("cost", "unit price", "precio", "costo", "coste"),
}
ITEMS = {
    "pipe": ("tubo", "tuberia"),
    "elbow_90": ("elbow", "codo", "codo 90"),
    "elbow_45": ("codo 45",),
    "tee": ("te",),
    "valve": ("valvula", "llave", "llave de paso"),
    "globe_valve": ("valvula de globo",),
    "check_valve": ("valvula de retencion", "valvula check"),
    "reducing_valve": ("valvula reductora", "reductora"),
    "meter": ("contador", "medidor"),
    "heater": ("calentador", "termo"),
    "tank": ("deposito", "tanque", "cisterna", "tinaco", "aljibe"),
    "pump": ("bomba", "grupo de presion"),
    "circulator": ("bomba de recirculacion",),
    "chamber": ("arqueta",),
    "cleanout": ("registro",),
    "sump": ("pozo de bombeo",),
}


class CostOptions(Table):
    """The `[cost]` table of the project file."""

    prices: str | None = None
    currency: str = ""


class Article(NamedTuple):
    """`material` is a catalogue's title, or a drain's system. `names` are all that a price list may call those."""

    item: str
    material: str
    size: str
    names: tuple[frozenset[str], frozenset[str]]


def _key(text: str) -> str:
    plain = re.sub(r"[ø⌀°º\"”″']|%%c|\bdn|mm\b|\bin\b|\bpulg\w*", "", fold(re.sub("([¼-¾⅛-⅞])", r" \1", text)))
    return " ".join(re.sub(r"[-_]", " ", plain.replace("⁄", "/").replace(",", ".")).strip(" .").split())


def article(item: str, material: Iterable[str | None], size: Iterable[str]) -> Article:
    """The first name of each is the one shown."""
    materials, sizes = [name for name in material if name], list(size)
    names = (frozenset(map(_key, materials)), frozenset(map(_key, sizes)))
    return Article(item, "".join(materials[:1]), "".join(sizes[:1]), names)


def from_catalogue(item: str, catalogue: Catalogue, rank: int) -> Article:
    size = catalogue.sizes[rank]
    return article(item, (catalogue.title, catalogue.family), (size.name, f"{size.nominal_mm:g}"))


@dataclass
class Prices:
    """By item, material and size; an empty material or size stands for any. With no rows, costs are relative."""

    rows: dict[tuple[str, str, str], float] = field(default_factory=dict)
    _known: dict[tuple[str, str, int], float] = field(default_factory=dict)

    def of(self, wanted: Article) -> float | None:
        materials, sizes = ([*sorted(names, key=lambda n: (-len(n), n)), ""] for names in wanted.names)
        keys = ((wanted.item, material, size) for material in materials for size in sizes)
        return next((self.rows[key] for key in keys if key in self.rows), None)

    def weight(self, item: str, catalogue: Catalogue, rank: int) -> float:
        """What a choice of size goes by. An unpriced size is not free: it is scaled from the nearest priced one."""
        key = (item, catalogue.title, rank)
        if key not in self._known:
            sizes = catalogue.sizes
            nearest = sorted(range(len(sizes)), key=lambda other: abs(other - rank))
            priced = ((other, self.of(from_catalogue(item, catalogue, other))) for other in nearest)
            scaled = (p * sizes[rank].outer_mm / sizes[other].outer_mm for other, p in priced if p is not None)
            self._known[key] = next(scaled, relative_price(item, sizes[rank].outer_mm))
        return self._known[key]


def relative_price(item: str, outer_mm: float) -> float:
    """A metre of pipe counts its outside diameter in mm, and nothing else counts."""
    return outer_mm if item == "pipe" else 0.0


def read_prices(path: Path, findings: Findings) -> Prices:
    sheet = Sheet.read(path)
    headed = ((line, _columns(row)) for line, row in sheet.rows.items())
    heading, columns = next(((line, found) for line, found in headed if "price" in found and len(found) > 1), (0, {}))
    lines = [line for line in sheet.rows if line > heading]
    column = sheet.column(columns.get("price", 0), lines if columns else ())
    prices = column.numbers()
    if not prices:
        raise TramoError(say("{path} must have the headings item, material, size and price, then prices.", path=path))
    if wide := [line for line in lines if any(sheet.rows[line][len(sheet.rows[heading]) :])]:
        raise TramoError(
            say("{path}, line {line}: it has more cells than there are headings.", path=path, line=wide[0])
        )
    if doubtful := column.doubtful_line:
        message = say(
            '{path}, line {line}: "{cell}" was read as {value:g}. If that is wrong, give one price two decimals.',
            path=path.name,
            line=doubtful,
            cell=column.cells[doubtful],
            value=prices[doubtful],
        )
        findings.warning("price-guessed", message)
    cells = {name: sheet.column(index, lines).cells for name, index in columns.items()}
    items = {_key(name): item for item, others in ITEMS.items() for name in (item, *others)}
    rows: dict[tuple[str, str, str], float] = {}
    for line, price in prices.items():
        item, material, size = (_key(cells.get(name, {}).get(line, "")) for name in ("item", "material", "size"))
        if (item := item or "pipe") not in items:
            why = suggestion(item, items)
            message = say(
                "{path}, line {line}: {item} was left out. {why}", path=path.name, line=line, item=item, why=why
            )
            findings.warning("price-unused", message)
        elif rows.setdefault((items[item], material, size), price) != price:
            raise TramoError(
                say(
                    "{path}, line {line}: this item has two prices. Keep one, or check the headings.",
                    path=path,
                    line=line,
                )
            )
    return Prices(rows)


def _columns(row: list[str]) -> dict[str, int]:
    """A heading may go on, as in `Precio (€/m)`."""
    found: dict[str, int] = {}
    for index, cell in enumerate(map(fold, row)):
        for name, others in _COLUMNS.items():
            if cell.startswith((name, *others)):
                found.setdefault(name, index)
    return found
