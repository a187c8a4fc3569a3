"""The texts of a sheet that are titles of drawings, and what each says of its drawing."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import shapely

from tramo.geometry.common.spelling import fold
from tramo.geometry.common.toml_schema import DataFile, load
from tramo.geometry.recognise.vocabulary import Entries, Vocabulary, words
from tramo.geometry.sketch.elements import Text
from tramo.geometry.sketch.views import ViewKind

# A title is brief, and says early what it is the title of: "INSTALACIÓN HIDRÁULICA Y SANITARIA, PLANTA BAJA".
_MOST_CHARACTERS = 120
_MOST_WORDS = 14
_MOST_WORDS_BEFORE_KIND = 6
# A storey is named within this many words of "planta" or "floor".
_WORDS_OF_STOREY = 2
_TITLE_BLOCK_HEIGHTS = 20
_SCALE = re.compile(r"\b1\s*:\s*\d{2,4}\b|\besc\w*\W*1\s*/\s*\d+")
# A figure with two or three decimals, after any words: "N.P.T. +3.15".
_LEVEL = re.compile(r"(?P<words>[^\d+±-]*)(?P<sign>[+±-]?)\s*(?P<figure>\d{1,4}[.,]\d{2,3})\s*m?\.?")
_SIGNED_FIGURE = re.compile(r"[+±-]\s?\d{1,4}[.,]\d{2}")


class _TitleWords(DataFile):
    """The tables of `titles.toml`, which explains each."""

    not_titles: Entries
    title_block: Entries
    buildings: Entries
    levels: Entries
    kinds: dict[ViewKind, Entries]
    floors: dict[str, Entries]


class Title(NamedTuple):
    """A title, with the `floor` and the `building` that it names, if it names them."""

    text: Text
    kind: ViewKind
    floor: str | None
    building: str | None

    @property
    def wording(self) -> str:
        """What it says, on one line."""
        return " ".join(self.text.content.split())

    @property
    def level_m(self) -> float | None:
        """The level that it gives, as in "PLANTA NIVEL +3.20"."""
        figure = _SIGNED_FIGURE.search(self.text.content)
        return level_m(figure[0]) if figure else None


@cache
def _table() -> _TitleWords:
    return load(Path(__file__).with_name("titles.toml"), _TitleWords)


@cache
def _any_of(entries: Entries) -> re.Pattern[str]:
    """Return a pattern that finds any of the entries as whole words. They are in small letters, with no accents."""
    choices = "|".join(entries).replace("*", r"\w*")
    return re.compile(rf"\b(?:{choices})\b")


def find_titles(texts: Sequence[Text], vocabulary: Vocabulary) -> list[Title]:
    """Return the texts that read as titles. A size, or a text on a leader, is a note."""
    titles = []
    kind_of = cache(_kind)
    for text in texts:
        if text.sizes or text.tips or len(text.content) > _MOST_CHARACTERS:
            continue
        kind = kind_of(text.content)
        if kind is None and text.storey is not None and not _is_note(words(text.content)):
            kind = "plan"
        if kind:
            titles.append(Title(text, kind, _floor(text, vocabulary), _building(text.content)))
    headings = shapely.STRtree([heading.outline for heading in title_block_headings(texts)])
    is_outside = [not _is_in_title_block(title.text, headings) for title in titles]
    # The last of a row of titles may come near the title block.
    rows = {_row_of(title) for title, outside in zip(titles, is_outside, strict=True) if outside}
    return [title for title in titles if _row_of(title) in rows]


def _row_of(title: Title) -> tuple[ViewKind, float, float]:
    """Return what the titles of one row share: their kind, and to the centimetre their height and their baseline."""
    return title.kind, round(title.text.height_m, 2), round(title.text.start[1], 2)


def _is_in_title_block(text: Text, headings: shapely.STRtree) -> bool:
    """Tell whether a text stands among headings. It then names all the sheet, and not the drawing beside it."""
    return len(headings.query(text.outline, "dwithin", distance=_TITLE_BLOCK_HEIGHTS * text.height_m)) > 1


def gives_scale(content: str) -> bool:
    """Tell whether a text gives the scale of a drawing."""
    return len(content) <= _MOST_CHARACTERS and _SCALE.search(fold(content)) is not None


def title_block_headings(texts: Sequence[Text]) -> list[Text]:
    """Return the texts that head the boxes of a sheet's title block."""
    brief = {text.content for text in texts if len(text.content) <= _MOST_CHARACTERS}
    headings = {content for content in brief if _any_of(_table().title_block).search(words(content))}
    return [text for text in texts if text.content in headings]


def level_m(content: str) -> float | None:
    """Return the level that a level mark gives. A figure with neither a sign nor a word is a dimension.

    >>> level_m("N.P.T. +3,15"), level_m("-2.80"), level_m("2.80")
    (3.15, -2.8, None)
    """
    mark = _LEVEL.fullmatch(content.strip().replace("%%p", "±"))
    if mark is None:
        return None
    said = words(mark["words"])
    is_level = _any_of(_table().levels).fullmatch(said) if said else mark["sign"]
    if not is_level:
        return None
    figure = float(mark["figure"].replace(",", "."))
    return -figure if mark["sign"] == "-" else figure


def levels_in(content: str) -> list[float]:
    """Return every figure of a text that has the sign of a level, or the level of a mark that has none.

    >>> levels_in("PLANTA TIPO N.P.T. +3.00, +5.80"), levels_in("NPT 2.70")
    ([3.0, 5.8], [2.7])
    """
    if len(content) > _MOST_CHARACTERS:
        return []
    found = [level_m(content)]
    if found == [None]:
        found = [level_m(figure) for figure in _SIGNED_FIGURE.findall(content.replace("%%p", "±"))]
    return [level for level in found if level is not None]


def without_figures(wording: str) -> str:
    """Return a title without its scale and its levels."""
    return _SCALE.sub(" ", _SIGNED_FIGURE.sub(" ", wording.lower()))


def floor_words(wording: str) -> list[str]:
    """Return which floors with no number a title speaks of, such as "roof" and "typical"."""
    said = words(wording)
    return [name for name, entries in _table().floors.items() if _any_of(entries).search(said)]


def _is_note(said: str) -> bool:
    return len(said.split()) > _MOST_WORDS or _any_of(_table().not_titles).search(said) is not None


def _kind(content: str) -> ViewKind | None:
    """Return the kind whose word comes first, or is the longer: "DETALLE EN PLANTA" is a detail."""
    said = words(content)
    found = []
    for kind, entries in _table().kinds.items():
        if word := _any_of(entries).search(said):
            found.append((word.start(), -word.end(), kind))
    if not found or _is_note(said) or level_m(content) is not None:
        return None
    start, _, kind = min(found)
    return kind if said[:start].count(" ") <= _MOST_WORDS_BEFORE_KIND else None


def _floor(text: Text, vocabulary: Vocabulary) -> str | None:
    """Return a key for the floor that a title names: its storey, or the word for a floor that has none.

    "Planta alta" is storey 1, and so is "primer piso", which in much of America is the one below it. They get two keys.
    """
    names = floor_words(text.content)
    storey = _storey(text, vocabulary)
    if storey is None:
        return names[0] if names else None
    return " ".join([*(name for name in names if name in ("upper", "lower")), f"{storey:g}"])


def _storey(text: Text, vocabulary: Vocabulary) -> float | None:
    """Return the storey that is named beside a word for a floor, however long the rest of the title is."""
    tokens = _SCALE.sub(" ", fold(text.content)).split()
    for place, token in enumerate(tokens):
        if _any_of(_table().kinds["plan"]).search(words(token)):
            near = tokens[max(place - _WORDS_OF_STOREY, 0) : place + _WORDS_OF_STOREY + 1]
            storey = vocabulary.storey(" ".join(["planta", *near]))
            if storey is not None:
                return storey
    return text.storey


def _building(content: str) -> str | None:
    """Return the letters and numbers that tell which building a title is of: "b" for "TORRE B, PLANTA 2"."""
    marks = re.findall(rf"\b(?:{'|'.join(_table().buildings)})\W+([a-z]?\d+[a-z]?|[a-z]|[ivx]+)\b", fold(content))
    return " ".join(marks) or None
