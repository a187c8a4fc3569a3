"""The sizes that mains may take: a catalogue of Tramo's kind, or a CSV of size, bore and cost."""

import re
from dataclasses import dataclass
from pathlib import Path

from tramo.geometry.common.csv_table import Sheet
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.kinds import fold
from tramo.geometry.model.label_parsing import parse_size
from tramo.geometry.model.network import DrawnSize
from tramo.sizing import common_findings
from tramo.sizing.codes.catalogues import Catalogue, Size, load_catalogue

_COLUMNS = {
    "cost_per_m": ("cost", "price", "unit cost", "precio", "€", "$", "c$", "us$", "eur", "usd"),
    "inner_mm": ("inner", "inside", "bore", "interior", "diametro int"),
    "size": ("name", "nominal", "diamet", "medida", "nombre", "dn", "ø"),
}
_BY_THE_PIECE = re.compile(
    r"\b(?:[2-9]|1\d)(?:[.,]\d+)? ?m|(?:por|per|/) ?(?:tubo|pieza|tramo|lance|barra|length|pipe|piece)"
)
_DATE = re.compile(r"(?i)\d\d?-[a-z]{3}\.?|\d\d?/\d\d?/\d{2,4}|\d{4}-\d\d-\d\d")
# A 2 in pipe is also called 50 mm.
_SAME_NAME = 0.03
_SAME_BORE_MM = 0.5
_LEAST_BORE_MM, _GREATEST_BORE_MM = 5, 6000


@dataclass(frozen=True)
class Stock:
    """One that `is_listed` came from a CSV, and says nothing of its material."""

    catalogue: Catalogue
    costs_per_m: tuple[float, ...] | None = None
    is_listed: bool = False

    def rank_of(self, drawn: DrawnSize) -> int | None:
        if (rank := self.catalogue.rank_of(drawn)) is not None or not self.is_listed:
            return rank
        return next(
            (i for i, s in enumerate(self.catalogue.sizes) if abs(s.nominal_mm / drawn.mm - 1) < _SAME_NAME), None
        )

    def rank_of_bore(self, bore_mm: float) -> int | None:
        return next((i for i, s in enumerate(self.catalogue.sizes) if abs(s.inner_mm - bore_mm) < _SAME_BORE_MM), None)


def load_stock(name: str, folder: Path, findings: Findings) -> Stock:
    if Path(name).suffix.lower() not in (".csv", ".txt", ".tsv"):
        return Stock(load_catalogue(name, folder))
    path = folder / name
    sheet = Sheet.read(path)
    columns, lines = sheet.table(_COLUMNS, lambda found: "inner_mm" in found)
    if not lines:
        raise TramoError(say("{path} must have the headings size, inner_mm and cost_per_m, then the sizes.", path=path))
    heading = sheet.rows[max(line for line in sheet.rows if line < lines[0])]
    if "cost_per_m" in columns and _BY_THE_PIECE.search(fold(heading[columns["cost_per_m"]])):
        raise TramoError(say("{path} must give the cost of one metre, not that of a length of pipe.", path=path))
    if "cost_per_m" not in columns and (
        others := [h for i, h in enumerate(heading) if h and i not in columns.values()]
    ):
        message = say(
            "{path} has no column cost_per_m, and these were not read: {names}.", path=path.name, names=tally(others)
        )
        findings.warning("price-unused", message)
    numbers = {key: sheet.column(columns[key], lines) for key in ("inner_mm", "cost_per_m") if key in columns}
    values = {key: column.numbers() for key, column in numbers.items()}
    for key, column in numbers.items():
        common_findings.number_guessed(column, findings)
        if lacking := [line for line in lines if line not in values[key]]:
            raise TramoError(
                say("{path}, line {line}: {key} is empty. Fill it in.", path=path, line=lacking[0], key=key)
            )
    bores = values["inner_mm"]
    for line in lines:
        if not _LEAST_BORE_MM <= bores[line] <= _GREATEST_BORE_MM or list(bores.values()).count(bores[line]) > 1:
            message = say(
                "{path}, line {line}: each size needs a bore of its own, in millimetres.", path=path, line=line
            )
            raise TramoError(message)
    names = sheet.column(columns.get("size", columns["inner_mm"]), lines).cells
    if dated := [line for line, name in names.items() if _DATE.fullmatch(name)]:
        message = say(
            '{path}, line {line}: the spreadsheet has turned a size into the date "{cell}". Keep that column as text.',
            path=path,
            line=dated[0],
            cell=names[dated[0]],
        )
        raise TramoError(message)
    lines.sort(key=bores.__getitem__)
    sizes = tuple(_size(names.get(line) or f"{bores[line]:g}", bores[line]) for line in lines)
    # Friction is the code's, the project file's or the network file's; these figures only fill the table.
    catalogue = Catalogue(
        title=path.stem,
        source=path.name,
        metal=False,
        roughness_mm=0.0,
        hazen_williams_c=140.0,
        manning_n=0.011,
        sizes=sizes,
    )
    costs = tuple(values["cost_per_m"][line] for line in lines) if "cost_per_m" in values else None
    return Stock(catalogue, costs, is_listed=True)


def _size(name: str, bore_mm: float) -> Size:
    named = parse_size(name, bare=True)
    if named and not named.in_inches and abs(named.mm * 25.4 / bore_mm - 1) < 0.3:
        named = DrawnSize(name, named.mm * 25.4, in_inches=True)
    if named is None or not 0.6 < named.mm / bore_mm < 1.7:
        named = DrawnSize(name, bore_mm)
    inches = named.mm / 25.4 if named.in_inches else None
    return Size(name=name, nominal_mm=named.mm, outer_mm=max(named.mm, bore_mm), inner_mm=bore_mm, inches=inches)
