"""The lengths that are written along the pipes of an isometric."""

import re
from typing import NamedTuple

from tramo.geometry.common.spelling import fold

_MOST_CHARACTERS = 80
_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "ft": 0.3048, "'": 0.3048}
_FIGURE = r"(?P<figure>\d{1,5}(?:[.,]\d{1,3})?|[.,]\d{1,3})"
_IN_METRES = r"m(?:ts?|etros?|l)?\b(?![./]\w)"
_UNIT = rf"(?P<unit>mm\b|cm\b|{_IN_METRES}|ft\b|')(?:\s*-?\s*(?P<inches>\d{{1,2}})\s*\")?"
# "C=6,80 m". With no unit, C is a pipe's roughness.
_SHORT_FOR_COMPRIMENTO = r"c(?=\s*=\s*[\d.,]+\s*c?m\b)"
# "L=6.80", "LONG. 6,80 m". The word needs a sign, a unit or decimals after it, since "L1" and "L 2" name basins.
_NAMED = re.compile(
    rf"(?<![a-z/.])(?:l|lr|lg|long|longitud|largo|comp|compr|comprimento|len|length|{_SHORT_FOR_COMPRIMENTO})"
    rf"\.?\s*(?P<sign>[=:])?\s*{_FIGURE}\s*(?:{_UNIT})?"
)
# "Ø25 - 6.80 m". After a sign or these words, a figure is a level, a height or a pressure.
_WITH_UNIT = re.compile(rf"(?<![\w.,+±/=-]){_FIGURE}\s*(?P<unit>cm\b|{_IN_METRES}|ft\b)")
_OTHER_MEASURE = re.compile(r"\b(?:h|hf|alt\w*|n|npt|niv\w*|cota|p|pres\w*|prof\w*|carga|cada|height|head)\b|[+±]")
_BARE = re.compile(r"\(?(?P<figure>\d{0,2}[.,]\d{1,2})\)?")

# No pipe of a building is 400 mm wide.
_LONG_IN_MM = re.compile(r"(?P<figure>[4-9]\d\d|\d{4,5})\s*(?P<unit>mm)")
# "6.800 mm" and "6 800 mm".
_THOUSANDS = re.compile(r"(?<![\w.,])(\d{1,2})[., ](\d{3}\s*mm\b)")
# Spain writes 6'80 for 6.80, and some write 6m80. Feet have an inch mark, or up to 11 inches and no unit.
_OTHER_DECIMAL_MARK = re.compile(r"(?<=\d)['´’](?=\d\d?\s*m|(?!1[01])\d\d(?![\d\"']))")
_METRES_AS_MARK = re.compile(r"(?<![\w.,])(\d{1,2})m(\d\d)\b")
# The size that opens a label, where a figure with decimals ends it: "Ø25/6.80 m", '1/2" 6.80'.
_OPENING_SIZE = re.compile(r"^(?:[ø⌀]\s*\d+\s*(?:mm)?|[ø⌀]?\s*[\d/ ]+\")[\s/-]+(?=\d+[.,]\d\d\s*m?$)")


class WrittenLength(NamedTuple):
    """A figure, and the metres to its unit if it has one. One that `is_bare` may be some other measure."""

    figure: float
    unit_m: float | None
    is_bare: bool = False


def written_length(content: str) -> WrittenLength | None:
    """Return the length that a text gives, if it gives one.

    >>> written_length("Ø19 mm L=6,80 m")[:2], written_length("25 mm"), written_length("h=1.90 m")
    ((6.8, 1.0), None, None)
    """
    if len(content) > _MOST_CHARACTERS:
        return None
    said = _with_plain_figures(fold(content).strip())
    found = _NAMED.search(said)
    if found and not (found["sign"] or found["unit"] or not found["figure"].isdigit()):
        found = None
    if not found and not _OTHER_MEASURE.search(said):
        found = _WITH_UNIT.search(re.sub(r"(?<=[\w\"])-", " ", said)) or _BARE.fullmatch(said)
        found = found or _LONG_IN_MM.fullmatch(said)
    if not found:
        return None
    parts = found.groupdict()
    figure = float(parts["figure"].replace(",", ".")) + int(parts.get("inches") or 0) / 12
    unit_m = _METRES.get(parts["unit"], 1.0) if parts.get("unit") else None
    return WrittenLength(figure, unit_m, is_bare=found.re is _BARE) if figure else None


def _with_plain_figures(said: str) -> str:
    """Return a text with a point for each decimal mark, nothing between thousands, and no size before its figure."""
    said = _THOUSANDS.sub(r"\1\2", said)
    said = _METRES_AS_MARK.sub(r"\1.\2 m", _OTHER_DECIMAL_MARK.sub(".", said))
    return _OPENING_SIZE.sub("", said)
