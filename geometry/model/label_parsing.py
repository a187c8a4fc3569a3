"""Sizes and loads as engineers write them on drawings."""

import re
import unicodedata
from dataclasses import replace

from tramo.geometry.model.network import DrawnSize, LoadUnit, StatedLoad

_NUMBER = r"\d{1,5}(?:[.,]\d{1,4})?"
_FRACTION = r"(?:(?P<whole>\d{1,2})[ .-]*)?(?P<top>[1357])/(?P<bottom>[248])(?!\d)"
_INCH_MARK = r"""(?:"|in\b|pulg\w*|plg\b|pol\b)"""
_DIAMETER = r"(?:Ø|\bDN|\bDE(?=\d)|\bD ?=|\bdia(?:m\w*)?\.?)"
_MATERIAL = r"\b(?:pe-?x\w?|pp-?r|c?pvc|pead|hdpe|pe|cu|cobre|multicapa)\b"
_START = r"(?<![\d.,/'])(?<!'-)(?<!' )(?<![a-z]=)(?<![a-z] = )"

_INCH_SIZES = [
    re.compile(rf"{_START}{_FRACTION}\s*(?:{_INCH_MARK}|Ø)", re.IGNORECASE),
    re.compile(rf"{_DIAMETER}\s*{_FRACTION}", re.IGNORECASE),
    re.compile(rf"{_START}(?P<whole>{_NUMBER})\s*{_INCH_MARK}", re.IGNORECASE),
]
_METRIC_SIZES = [
    # Copper is also written bore/outside: 20/22.
    re.compile(rf"{_DIAMETER}\s*=?\s*(?:\d\d/(?=\d\d))?(?P<mm>{_NUMBER})", re.IGNORECASE),
    re.compile(rf"{_START}(?P<mm>{_NUMBER})(?:\s*x\s*\d(?:[.,]\d+)?)?\s*(?:mm\b|Ø)", re.IGNORECASE),
    re.compile(rf"{_MATERIAL}[ -]*(?!100\b)(?:\d\d/(?=\d\d))?(?P<mm>\d\d{{1,2}})(?![\d/])", re.IGNORECASE),
]
_BARE_SIZE = re.compile(rf"\s*(?:{_FRACTION}|(?P<mm>{_NUMBER}))(?![\d/])")
# No pipe is named by so few millimetres: Ø2 is two inches.
_LEAST_MM = 8
_GREATEST_MM = 3000

# Each spelling, with the measure that it is in, the share that it states, and its factor to that measure.
_LOAD_UNITS: dict[str, tuple[LoadUnit, str, float]] = {
    r"cw?s?fu": ("units", "cold", 1),
    r"hw?s?fu": ("units", "hot", 1),
    r"w?s?fu|u\.?\s?[mhgc]\.?|unidades(?: mueble)?": ("units", "total", 1),
    r"dfu|u\.?\s?d\.?": ("units", "waste", 1),
    r"l/s(?:eg)?|lps|dm[3³]/s": ("l/s", "total", 1),
    r"l/min|lpm": ("l/s", "total", 1 / 60),
    r"l/h": ("l/s", "total", 1 / 3600),
    r"m[3³]/h": ("l/s", "total", 1 / 3.6),
    r"gpm": ("l/s", "total", 0.06309),
}
_AREA = re.compile(r"(?<![\d.,])(\d{1,7}(?:[.,]\d{3})*(?:[.,]\d{1,2})?)\s*(m[2²]|sq\.? ?ft|sf\b|ft[2²])", re.I)
_STEEPEST_PERCENT = 50
_COUNT = re.compile(
    r"^\W*(\d{1,2})\s*(?:x|×|uds?\.?)?\s+[^\W\d_]+s\b|[ (][x×]\s?(\d{1,2})\b|\((\d{1,2}) ?(?:uds?|pzas?)", re.I
)
_LEVEL = re.compile(
    r"(?P<word>n\.?t\.?(?:n\.?)?|c\.?t\.?|cota(?: (?:de )?terreno)?|elev\w*\.?|el\.?|nivel|level|g\.?l\.?|z)?"
    r"\s*[=:]?\s*(?P<sign>[+-])?\s*(?P<whole>\d[.,]\d{3}(?=[.,])|\d{1,4})(?P<decimals>[.,]\d{1,4})?"
    r"\s*(?:(?P<sea>m\.?s\.?n\.?m\.?)|m\.?)?",
    re.IGNORECASE,
)
_DWELLINGS = r"(?:lotes?|viviendas?|casas?|conexiones|lots?|houses?|dwellings?)"
_LOTS = re.compile(rf"(\d{{1,4}})\s*{_DWELLINGS}|{_DWELLINGS}(?<=s)\s*[=:]\s*(\d{{1,4}})", re.IGNORECASE)
_WALL = re.compile(r"(?<![\d.,])\d{2,3}\s*[x×]\s*(\d{1,2}(?:[.,]\d+)?)(?![\d\"])", re.I)
_LOADS = [
    (
        re.compile(rf"(?<![\d.,-])({_NUMBER})\s*(?:{words})(?!\w)|\b(?:{words})\s*[=:]\s*({_NUMBER})", re.I),
        meaning,
    )
    for words, meaning in _LOAD_UNITS.items()
]


def parse_size(text: str, *, bare: bool = False) -> DrawnSize | None:
    """The size in one line of text. With `bare`, a number alone is a size too."""
    line = re.sub(r"\S*\s*(?:/|per)\s*(?:ft|foot)\b", "", _plain(text), flags=re.IGNORECASE)
    for pattern in _INCH_SIZES:
        if found := pattern.search(line):
            return _size(text, _inches(found) * 25.4, in_inches=True)
    found = next(filter(None, (pattern.search(line) for pattern in _METRIC_SIZES)), None)
    found = found or (_BARE_SIZE.match(line) if bare else None)
    if found is None:
        return None
    if found["mm"] is None:
        return _size(text, _inches(found) * 25.4, in_inches=True)
    number = _number(found["mm"])
    if number < _LEAST_MM:
        return _size(text, number * 25.4, in_inches=True)
    size, wall = _size(text, number), _WALL.search(line)
    inner_mm = number - 2 * _number(wall[1]) if wall else 0
    return replace(size, inner_mm=inner_mm) if size and inner_mm > 0 else size


def measured_size(mm: float) -> DrawnSize:
    """The diameter of a modelled pipe. An exact number of quarter inches was meant as inches."""
    quarters = mm / 25.4 * 4
    in_inches = abs(quarters - round(quarters)) < 0.004 and abs(mm - round(mm)) > 0.02
    return DrawnSize(f"{round(mm, 2):g} mm", round(mm, 2), in_inches, measured=True)


def parse_load(text: str) -> StatedLoad | None:
    """`2.5 CWFU`, `1.5 HWFU`, `3 UM` or `0,2 l/s`, wherever they stand in a text."""
    shares: dict[str, float] = {}
    unit: LoadUnit | None = None
    for pattern, (its_unit, share, factor) in _LOADS:
        if (found := pattern.search(text)) and unit in (None, its_unit):
            unit, shares[share] = its_unit, round(_number(found[1] or found[2]) * factor, 6)
    if found := _AREA.search(text):
        shares["area_m2"] = _area_m2(found)
    return StatedLoad(unit, **shares) if shares else None


def _area_m2(found: re.Match[str]) -> float:
    """No roof is measured to the thousandth, so 1.250 and 1,250 are both a thousand and more."""
    number = _number(re.sub(r"[.,](?=\d{3}(?!\d))", "", found[1]))
    return number if found[2].lower().startswith("m") else number * 0.3048**2


def parse_slope(text: str) -> float | None:
    """`i = 2%`, `1,5 %`, `1:50` after an i or an s, or `1/4"/FT`; in per cent."""
    line = _plain(text)
    if found := re.search(rf"(?<![\d.,])({_NUMBER})\s*%", line):
        slope = _number(found[1])
    elif found := re.search(r'1/(\d+)\s*"?\s*(?:/|per)\s*(?:ft|foot)', line, re.IGNORECASE):
        slope = 100 / 12 / max(int(found[1]), 1)
    elif found := re.search(r"\b[isp]\s*=\s*1\s*:\s*(\d+)", line, re.IGNORECASE):
        slope = 100 / max(int(found[1]), 1)
    else:
        return None
    return slope if slope <= _STEEPEST_PERCENT else None


def parse_level(text: str, *, bare: bool = False) -> float | None:
    """`NT +526.25`, `Cota: 526,25`, `+526.25` or `526.25 msnm`. With `bare`, a number with decimals is one too."""
    for line in text.splitlines():
        found = _LEVEL.fullmatch(line.strip())
        if found and (found["word"] or found["sea"] or (found["decimals"] and (bare or found["sign"] == "+"))):
            metres = _number(re.sub(r"\D", "", found["whole"]) + (found["decimals"] or ""))
            return -metres if found["sign"] == "-" else metres
    return None


def parse_lots(text: str) -> int | None:
    """`41 lotes` or `Viviendas: 41`. `LOTE 41` is the name of one."""
    found = next(filter(None, (_LOTS.fullmatch(line.strip()) for line in text.splitlines())), None)
    return int(found[1] or found[2]) if found else None


def parse_flow(value: str, tag: str) -> float | None:
    """An attribute's flow in l/s. Its unit may follow the number or end the tag; with none it is l/s."""
    found = re.fullmatch(r"\s*(?:q\s*=\s*)?(\d{0,6}[.,]?\d{1,9})\s*(.*?)\.?\s*", value, re.IGNORECASE)
    unit = found and (found[2] or "/".join(re.split(r"[\W_]+", tag.strip(" )]"))[1:]))
    if found is None or not unit or re.fullmatch(r"lt?s?/s(?:eg)?|ls|base|medi[ao]|nod\w*", unit, re.IGNORECASE):
        return found and _number(found[1])
    stated = parse_load(f"1 {unit}")
    return _number(found[1]) * stated.total if stated and stated.unit == "l/s" and stated.total else None


def parse_count(text: str) -> int | None:
    """`3 LAVABOS`, `LAVABO x3` or `LAVABO (3 uds)`."""
    found = _COUNT.search(text)
    return int(found[found.lastindex or 0]) if found else None


def without_load(text: str) -> str:
    for pattern in (_AREA, *(pattern for pattern, _ in _LOADS)):
        text = pattern.sub("", text)
    return text.strip(" ()=:,;\n")


def _plain(text: str) -> str:
    text = re.sub(r"%%c|[øΦφϕ⌀∅]", "Ø", text, flags=re.IGNORECASE)
    text = re.sub(r"''|[″”“]|´´", '"', text)
    text = re.sub("[¼-¾⅛-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
    return text.replace("\u2044", "/")


def _inches(found: re.Match[str]) -> float:
    parts = found.groupdict()
    fraction = int(parts["top"]) / int(parts["bottom"]) if parts.get("top") else 0
    return _number(parts["whole"] or "0") + fraction


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _size(text: str, mm: float, *, in_inches: bool = False) -> DrawnSize | None:
    return DrawnSize(text.strip(), round(mm, 3), in_inches) if 0 < mm <= _GREATEST_MM else None
