"""The built-in names of layers, blocks and tags, and the user's additions to them."""

import re
from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field

from tramo.geometry.common.toml_schema import DataFile, load
from tramo.geometry.model.kinds import DeviceKind, FixtureKind, System, fold

Entries = tuple[str, ...]
_Symbols = dict[Literal[FixtureKind, DeviceKind, "ignore"], Entries]

_XREF_PREFIX = re.compile(r"^.*(\$\d+\$|\|)")
_REVIT_ID_AND_VIEW = re.compile(r"-(\d{4,}|V\d+)-.*$")
_WITH = re.compile(r" (?:con|with|com|mit) ")
_WITHOUT = re.compile(r"\b(?:sin|without|sem|ohne) .*")
_LONGEST_TITLE_WORDS = 6


class VocabularyFile(DataFile):
    legend_titles: Entries = ()
    flush_valve: Entries = ()
    floor_words: Entries = ()
    double: Entries = ()
    rooms: Entries = ()
    not_sizes: Entries = ()
    roofs: Entries = ()
    lots: Entries = ()
    levels: Entries = ()
    attributes: dict[Literal["name", "level_m", "lots", "demand_lps", "ignore"], Entries] = Field(default_factory=dict)
    street_blocks: dict[Literal[DeviceKind, "lot", "ignore"], Entries] = Field(default_factory=dict)
    parts: dict[Literal["gutter", "hung", "buried", "existing"], Entries] = Field(default_factory=dict)
    materials: dict[str, Entries] = Field(default_factory=dict)
    layers: dict[Literal[System, "other", "ignore"], Entries] = Field(default_factory=dict)
    vague_layers: dict[System, Entries] = Field(default_factory=dict)
    blocks: _Symbols = Field(default_factory=dict)
    regional: dict[str, _Symbols] = Field(default_factory=dict)
    tags: _Symbols = Field(default_factory=dict)
    storeys: dict[int, Entries] = Field(default_factory=dict)


def own_name(name: str) -> str:
    """Without the prefix that an xref gives it."""
    return _XREF_PREFIX.sub("", name)


@lru_cache(maxsize=8192)
def words(name: str) -> str:
    """`xref|P-ColdWater_2` as `p cold water`."""
    name = _REVIT_ID_AND_VIEW.sub("", own_name(name))
    return " ".join(re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


@cache
def _pattern(entries: Entries) -> re.Pattern[str]:
    phrases = [re.escape(" ".join(re.findall(r"(?:[^\W\d_]|[*^])+", fold(entry)))) for entry in entries]
    choices = "|".join(phrase.replace(r"\*", r"\w*").replace(r"\^", "^") for phrase in phrases if phrase) or "(?!)"
    return re.compile(rf"\b(?:{choices})\b")


class Vocabulary:
    """Each look-up gives the meaning and the words that carried it."""

    def __init__(self, own: Path | None = None, region: str = "") -> None:
        paths = [own, Path(__file__).with_name("vocabulary.toml")]
        self._files = [load(path, VocabularyFile) for path in paths if path]
        self._layers = _in_order(file.layers for file in self._files)
        self._vague = _in_order(file.vague_layers for file in self._files)
        self._regional = _in_order(
            file.regional.get(region, file.regional.get("elsewhere", {})) for file in self._files
        )
        self._blocks = _in_order(file.blocks for file in self._files) + self._regional
        self._tags = _in_order(file.tags for file in self._files)
        self._storeys = _in_order(file.storeys for file in self._files)
        self._parts = _in_order(file.parts for file in self._files)
        self._attributes = _in_order(file.attributes for file in self._files)
        self._materials = _in_order(file.materials for file in self._files)
        self._legend, self._flush_valve, self._floor, self._double, self._rooms, self._not_sizes = map(
            self._listed, ("legend_titles", "flush_valve", "floor_words", "double", "rooms", "not_sizes")
        )
        self._roofs, self._lots, self._levels = map(self._listed, ("roofs", "lots", "levels"))

    def _listed(self, key: str) -> re.Pattern[str]:
        return _pattern(sum((getattr(file, key) for file in self._files), ()))

    def in_street(self) -> Self:
        street = copy(self)
        street._blocks = _in_order(file.street_blocks for file in self._files) + self._blocks
        return street

    def layer(self, name: str) -> tuple[str, str] | None:
        return _first(self._layers, words(name))

    def vague_layer(self, name: str) -> tuple[str, str] | None:
        return _first(self._vague, words(name))

    def systems_in(self, text: str) -> frozenset[str]:
        said = words(text)
        return frozenset(key for key, pattern in self._layers if key != "ignore" and pattern.search(said))

    def block(self, name: str) -> tuple[str, str] | None:
        # A shower with a screen is a shower.
        head = _WITH.split(words(name))[0]
        return self._with_valve(_first(self._blocks, head) or _first(self._blocks, words(name)), name)

    def is_regional(self, name: str) -> bool:
        return _first(self._regional, words(name)) is not None

    def tag(self, text: str) -> tuple[str, str] | None:
        """A text that starts with the name of a fixture or device, or with its abbreviation."""
        said = words(text)
        first = said.partition(" ")[0]
        numbered = re.match(r"\W*[^\W\d_]+[- .]?\d+(?![\d.,]*\s*(m\b|mm|%))", text)
        if len(first) > 1 or numbered:
            for key, pattern in self._tags:
                if pattern.fullmatch(first):
                    return self._with_valve((key, first), text)
        if any(pattern.match(said) for key, pattern in self._blocks if key != "ignore"):
            return self.block(text)
        return None

    def is_legend_title(self, text: str) -> bool:
        return len(text) < 60 and self._legend.match(words(text)) is not None

    def storey(self, title: str) -> int | None:
        """The storey that the title of a plan or the name of a file gives."""
        said = words(title)
        if len(said.split()) > _LONGEST_TITLE_WORDS:
            return None
        named = _first(self._storeys, said)
        number = re.search(r"(?<![\d.,:/+])\d{1,2}(?![\d.,:/\"'])", title)
        if named and int(named[0]) < 0:
            return -int(number[0]) if number else -1
        if not self._floor.search(said):
            return None
        return int(named[0]) if named else int(number[0]) if number else None

    def with_flush_valve(self, kind: str, text: str) -> str:
        has_valve = kind in ("wc", "urinal") and self._flush_valve.search(_WITHOUT.sub("", words(text)))
        return f"{kind}_flush_valve" if has_valve else kind

    def _with_valve(self, found: tuple[str, str] | None, name: str) -> tuple[str, str] | None:
        return found and (self.with_flush_valve(found[0], name), found[1])

    def is_double(self, name: str) -> bool:
        return self._double.search(words(name)) is not None

    def is_room(self, text: str) -> bool:
        return self._rooms.fullmatch(fold(text).strip()) is not None

    def is_not_size(self, text: str) -> bool:
        return self._not_sizes.search(words(text)) is not None

    def is_roof(self, text: str) -> bool:
        return self._roofs.search(words(text)) is not None

    def holds_lots(self, layer: str) -> bool:
        return self._lots.search(words(layer)) is not None

    def holds_levels(self, name: str) -> bool:
        return self._levels.search(words(name)) is not None

    def attribute(self, tag: str) -> str | None:
        found = _first(self._attributes, words(tag))
        return found[0] if found else None

    def part(self, layer: str) -> str | None:
        found = _first(self._parts, words(layer))
        return found[0] if found else None

    def family(self, text: str) -> str | None:
        """The material that a label names."""
        found = _first(self._materials, words(text))
        return found[0] if found else None


def _in_order(tables: Iterable[Mapping[Any, Entries]]) -> list[tuple[str, re.Pattern[str]]]:
    return [(str(key), _pattern(entries)) for table in tables for key, entries in table.items()]


def _first(table: list[tuple[str, re.Pattern[str]]], said: str) -> tuple[str, str] | None:
    return next(((key, found[0]) for key, pattern in table if (found := pattern.search(said))), None)
