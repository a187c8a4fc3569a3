"""The system that a caption, or a linetype's name or description, gives to a line."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal

from tramo.geometry.common.toml_schema import DataFile, load
from tramo.geometry.model.kinds import System
from tramo.geometry.recognise.architecture.words import layer_hint
from tramo.geometry.recognise.vocabulary import Entries, Vocabulary, pattern_of, words

_MOST_WORDS = 12
_LONGEST_CAPTION = 100
# Of two that a caption names, the first here is meant: "storm drain", "hot water return", "drainage vent".
_PRECEDENCE = ("other", "hot_return", "hot", "vent", "rain", "waste", "cold")
# Up to this many letters, an abbreviation may as well be the name of an axis or a window.
_BARE_LETTERS = 1


class _WordsFile(DataFile):
    """The tables of `words.toml`, which explains each."""

    not_captions: Entries
    building_layers: Entries
    fillers: Entries
    only_dutch_or_german: Entries
    dutch_or_german: Entries
    abbreviations: dict[Literal[System, "other"], Entries]
    phrases: dict[Literal[System, "other"], Entries]


@cache
def _tables() -> _WordsFile:
    return load(Path(__file__).with_name("words.toml"), _WordsFile)


class CaptionReader:
    """Reads the captions of one drawing. All its `texts` are given, since they show its language."""

    def __init__(self, vocabulary: Vocabulary, texts: Iterable[str]) -> None:
        self._vocabulary = vocabulary
        self._texts = frozenset(text for text in texts if len(text) <= _LONGEST_CAPTION)
        self.system = cache(self._system)

    def _system(self, text: str) -> str | None:
        """Return the one system that a text names as that of a line, or `other`."""
        if len(text) > _LONGEST_CAPTION:
            return None
        said = words(text)
        if not said or len(said.split()) > _MOST_WORDS:
            return None
        if abbreviated := self._abbreviated(said):
            return abbreviated
        if pattern_of(_tables().not_captions).search(said) or self._vocabulary.tag(text):
            return None
        named = set(self._vocabulary.systems_in(text))
        named.update(system for system, entries in _tables().phrases.items() if pattern_of(entries).search(said))
        if {"cold", "hot"} <= named:
            return None
        return next((system for system in _PRECEDENCE if system in named), None)

    def _abbreviated(self, said: str) -> str | None:
        tables = _tables()
        for letters in (said.replace(" ", ""), _without_fillers(said)):
            if letters in tables.only_dutch_or_german and not self._is_dutch_or_german():
                return None
            for system, entries in tables.abbreviations.items():
                if letters in entries:
                    return system
        return None

    def _is_dutch_or_german(self) -> bool:
        return any(_without_fillers(words(text)) in _tables().dutch_or_german for text in self._texts)


def is_of_a_building(layer: str) -> bool:
    """Tell whether a layer is named for walls, windows, doors, furniture, axes or the like."""
    is_named = pattern_of(_tables().building_layers).search(words(layer)) is not None
    return is_named or layer_hint(layer) in ("wall", "window")


def is_bare_letter(text: str) -> bool:
    """Tell whether a caption says so little that it counts only in a gap of its line."""
    return len(_without_fillers(words(text))) <= _BARE_LETTERS


def _without_fillers(said: str) -> str:
    return pattern_of(_tables().fillers).sub("", said).replace(" ", "")
