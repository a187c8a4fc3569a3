"""The user's price list."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from tramo.geometry.common.csv_table import Sheet
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.common.toml_schema import Table, suggestion
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import fold
from tramo.sizing import common_findings
from tramo.sizing.codes.catalogues import Catalogue

# Each with its other names, in Spanish and English.
_COLUMNS = {
    "item": ("concepto", "articulo", "elemento", "partida"),
    "material": ("system", "sistema"),
    "size": ("diameter", "diametro", "medida"),
    "price": ("cost", "unit price", "unit cost", "precio", "costo", "coste"),
    "unit": ("unidad", "ud", "u/m"),
    "quantity": ("qty", "cantidad", "medicion"),
}
ITEMS = {
    "pipe": ("tubo", "tuberia"),
    "elbow_90": ("elbow", "codo", "codo 90"),
    "elbow_45": ("codo 45",),
    "tee": ("te",),
    "cross": ("cruz", "cruceta"),
    "reducer": ("reductor", "reduccion"),
    "cap": ("tapon",),
    "valve": ("gate valve", "valvula", "llave", "llave de paso", "valvula de compuerta"),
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
    "hydrant": ("hidrante",),
    "air_valve": ("valvula de aire", "ventosa"),
    "washout": ("valvula de limpieza", "purga"),
    "valve_box": ("caja de valvula",),
    "saddle": ("silleta", "collarin", "abrazadera"),
    "service_pipe": ("tubo de acometida", "tubo domiciliar"),
    "excavation": ("excavacion",),
    "backfill": ("relleno",),
    "laying": ("instalacion de tuberia", "tendido"),
    "valve_fitting": ("instalacion de valvula",),
    "box_fitting": ("instalacion de caja",),
    "tie_in": ("empalme", "acople"),
    "house_connection": ("conexion domiciliar", "acometida domiciliaria"),
}
LABOUR = ("excavation", "backfill", "laying", "valve_fitting", "box_fitting", "tie_in", "house_connection")
BY_THE_METRE = ("pipe", "service_pipe", "excavation", "backfill", "laying")
Key = tuple[str, str, str]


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


def item_name(item: str) -> str:
    return name_of("end_cap" if item == "cap" else item)


def _key(text: str) -> str:
    plain = re.sub(r"[ø⌀°º\"”″']|%%c|\bdn|mm\b|\bin\b|\bpulg\w*", "", fold(re.sub("([¼-¾⅛-⅞])", r" \1", text)))
    plain = re.sub(r"(?<=\d)\s*[x×]\s*(?=\d)", "x", plain.replace("⁄", "/").replace(",", "."))
    return " ".join(re.sub(r"[-_]", " ", plain).strip(" .").split())


def article(item: str, material: Iterable[str | None], size: Iterable[str]) -> Article:
    """The first name of each is the one shown."""
    materials, sizes = [name for name in material if name], list(size)
    names = (frozenset(map(_key, materials)), frozenset(map(_key, sizes)))
    return Article(item, "".join(materials[:1]), "".join(sizes[:1]), names)


def from_catalogue(item: str, catalogue: Catalogue, rank: int) -> Article:
    size = catalogue.sizes[rank]
    return article(item, (catalogue.title, catalogue.family), (size.name, f"{size.nominal_mm:g}"))


class Stated(NamedTuple):
    """A row with a quantity of its own. `item` is one of `ITEMS`, or whatever the user called it."""

    item: str
    name: str
    material: str
    size: str
    unit: str
    quantity: float
    price: float


@dataclass
class Prices:
    """By item, material and size; an empty material or size stands for any. With no rows, costs are relative.

    Pipe that is priced by the length has the unit of that length, such as `6 m`, but its price here is for a metre.
    """

    rows: dict[Key, float] = field(default_factory=dict)
    units: dict[Key, str] = field(default_factory=dict)
    stated: dict[Key, Stated] = field(default_factory=dict)
    _known: dict[tuple[str, str, int], float] = field(default_factory=dict)

    def key_of(self, wanted: Article) -> Key | None:
        materials, sizes = ([*sorted(names, key=lambda n: (-len(n), n)), ""] for names in wanted.names)
        keys = ((wanted.item, material, size) for material in materials for size in sizes)
        return next((key for key in keys if key in self.rows), None)

    def of(self, wanted: Article) -> float | None:
        key = self.key_of(wanted)
        return key and self.rows[key]

    def unit_of(self, wanted: Article) -> str:
        key = self.key_of(wanted)
        return self.units[key] if key else ""

    def piece_m(self, wanted: Article) -> float | None:
        return _piece_m(self.unit_of(wanted))

    def weight(self, item: str, catalogue: Catalogue, rank: int) -> float:
        """What a choice of size goes by."""
        key = (item, catalogue.title, rank)
        if key not in self._known:
            listed = [self.of(from_catalogue(item, catalogue, other)) for other in range(len(catalogue.sizes))]
            self._known[key] = scaled_price(item, catalogue, listed, rank)
        return self._known[key]


def scaled_price(item: str, catalogue: Catalogue, listed: Sequence[float | None], rank: int) -> float:
    """An unpriced size is not free: it is scaled from the nearest priced one."""
    sizes, nearest = catalogue.sizes, sorted(enumerate(listed), key=lambda pair: abs(pair[0] - rank))
    scaled = (price * sizes[rank].outer_mm / sizes[other].outer_mm for other, price in nearest if price is not None)
    return next(scaled, relative_price(item, sizes[rank].outer_mm))


def relative_price(item: str, outer_mm: float) -> float:
    """A metre of pipe counts its outside diameter in mm, and nothing else counts."""
    return outer_mm if item == "pipe" else 0.0


def read_prices(path: Path, findings: Findings) -> Prices:
    sheet = Sheet.read(path)
    columns, lines = sheet.table(_COLUMNS, lambda found: "price" in found and len(found) > 1)
    amounts = {name: sheet.column(columns.get(name, 0), lines * (name in columns)) for name in ("price", "quantity")}
    prices, quantities = (column.numbers() for column in amounts.values())
    if not prices:
        raise TramoError(say("{path} must have the headings item, material, size and price, then prices.", path=path))
    for column in amounts.values():
        common_findings.number_guessed(column, findings)
    cells = {name: sheet.column(index, lines).cells for name, index in columns.items()}
    items = {_key(name): item for item, others in ITEMS.items() for name in (item, *others)}
    found = Prices()
    for line, price in prices.items():
        name, material, size, unit = (cells.get(key, {}).get(line, "") for key in ("item", "material", "size", "unit"))
        item = items.get(_key(name) or "pipe")
        if item is None and line not in quantities:
            why = suggestion(_key(name), items)
            message = say(
                "{path}, line {line}: {item} was left out. {why}", path=path.name, line=line, item=name, why=why
            )
            findings.warning("price-unused", message)
            continue
        key, unit = (item or _key(name), _key(material), _key(size)), _unit(item, unit, path, line)
        each = price / (_piece_m(unit) or 1)
        if found.rows.setdefault(key, each) != each or key in found.stated:
            message = say(
                "{path}, line {line}: this item has two prices. Keep one, or check the headings.", path=path, line=line
            )
            raise TramoError(message)
        found.units[key] = unit
        if line in quantities:
            found.stated[key] = Stated(item or name, name, material, size, unit, quantities[line], price)
    return found


def _unit(item: str | None, written: str, path: Path, line: int) -> str:
    """Of what goes by the metre: `m`, `m3` or a length such as `6 m`. Anything else is counted by the piece."""
    said = fold(written).strip(" .")
    if item not in BY_THE_METRE:
        return "" if item else written
    if re.fullmatch(r"|ml?|m\.l|mts?|metros?(?: lineal(?:es)?)?|met(?:er|re)s?", said):
        return "m"
    if said == "m3" and item in ("excavation", "backfill"):
        return "m3"
    length = re.search(r"(\d{1,3}(?:[.,]\d{1,2})?)\s*m(?:ts?|etros)?\b", said)
    if length and item in ("pipe", "service_pipe") and (metres := float(length[1].replace(",", "."))):
        return f"{metres:g} m"
    raise TramoError(
        say(
            '{path}, line {line}: the unit "{unit}" is not understood. Write m; for pipe, its length, as 6 m; for '
            "earthworks, m3.",
            path=path,
            line=line,
            unit=written,
        )
    )


def _piece_m(unit: str) -> float | None:
    found = re.fullmatch(r"([\d.]+) m", unit)
    return float(found[1]) if found else None
