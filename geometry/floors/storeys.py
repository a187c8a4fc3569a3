"""Which storeys the title of a plan names, and the level of each plan from those and from its level marks."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low, multimode
from typing import Literal, NamedTuple

import numpy as np

from tramo.geometry.common.spelling import fold
from tramo.geometry.floors.plans import USUAL_STOREY_M
from tramo.geometry.recognise.views.titles import Title, floor_words, level_m, levels_in, without_figures
from tramo.geometry.recognise.vocabulary import Vocabulary

# Marks that put floors nearer or farther apart than this are of something else, such as a drain or a parapet.
_LOWEST_STOREY_M, _HIGHEST_STOREY_M = 2.0, 8.0
_MOST_REPEATS = 200
_FLOOR_WORD = r"(?:plantas?|pisos?|nivel(?:es)?|floors?|levels?|pavimentos?|andar(?:es)?)"
_RANGE = re.compile(rf"(\d+) ?(?:-|–|a la|al|ao|a|hasta la|hasta el|hasta|ate|to|thru) ?(?:{_FLOOR_WORD} )?(\d+)")
_LIST = re.compile(r"\d+(?: ?(?:,|-|y|e|and|&) ?\d+)+")
_FLOORS_LISTED = re.compile(rf"{_FLOOR_WORD}\W+(?:tip\w+\W+)?{_LIST.pattern}|{_LIST.pattern} {_FLOOR_WORD}")
_EVERY_OTHER = re.compile(r"\b(?:pares|impares|nones|odd|even)\b")
_TIMES = re.compile(r"\b[x×] ?(\d+)\b|\b(\d+) ?(?:x\b|veces|vezes|times|plantas|pisos|niveles|floors|pavimentos)")
_ORDINAL_ENDING = re.compile(r"(?<=\d)\.?(?:[ºª°]|(?:o|a|er|ro|ra|do|da|to|ta|mo|ma|vo|va|no|na|st|nd|rd|th)\b)\.?")


class Storeys(NamedTuple):
    """The storeys that one plan stands for: `repeat` of them from `first` up. A title may leave either unsaid."""

    kind: Literal["numbered", "mezzanine", "typical", "attic", "roof"]
    first: int | None = None
    repeat: int | None = 1


class Level(NamedTuple):
    """Where a plan's floors lie. It `is_written` if marks give that, and `is_counted` if it is known how many."""

    level_m: float
    repeat: int
    height_m: float
    is_written: bool
    is_counted: bool


def storeys_of(title: Title, vocabulary: Vocabulary) -> Storeys | None:
    """Return the storeys that a title names, or None if it is not that of a floor's plan."""
    if title.kind != "plan":
        return None
    named = floor_words(title.wording)
    said = _with_numerals(without_figures(title.wording), vocabulary)
    if span := _span(said):
        first, last = span
        is_basement = (vocabulary.storey(said) or 0) < 0 or "sotanos" in said
        return Storeys("numbered", -last if is_basement else first, last - first + 1)
    if "typical" in named and (times := _TIMES.search(said)):
        return Storeys("typical", repeat=min(max(int(times[1] or times[2]), 1), _MOST_REPEATS))
    for kind in ("attic", "roof", "mezzanine"):
        if kind in named:
            return Storeys(kind)
    if title.floor and (number := re.search(r"-?\d+$", title.floor)):
        return Storeys("numbered", int(number[0]))
    if "typical" in named:
        return Storeys("typical", repeat=None)
    if "upper" in named:
        return Storeys("numbered", 1)
    return None


def storeys_by_level(titles: Sequence[Title]) -> list[tuple[Title, Storeys]]:
    """Return the storey of each title that gives only a level, "PLANTA N+2.80". The lowest is the ground floor."""
    levelled = [(title, title.level_m) for title in titles if title.level_m is not None]
    storey_at: dict[float, int] = {}
    storey, below_m = 0, None
    for at_m in sorted({at_m for _, at_m in levelled}):
        if below_m is not None:
            storey += max(1, math.ceil((at_m - below_m) / _HIGHEST_STOREY_M))
        storey_at[at_m], below_m = storey, at_m
    return [(title, Storeys("numbered", storey_at[at_m])) for title, at_m in levelled]


def names_floors_apart(title: Title, vocabulary: Vocabulary) -> bool:
    """Tell whether a title is of several floors that are not in a row: "NIVELES 2 Y 4", "PLANTAS IMPARES"."""
    said = _with_numerals(without_figures(title.wording), vocabulary)
    return _EVERY_OTHER.search(said) is not None or (_span(said) is None and _FLOORS_LISTED.search(said) is not None)


def _with_numerals(wording: str, vocabulary: Vocabulary) -> str:
    """Return a title in small letters, with its ordinals as plain numbers: "2 a 4" for "SEGUNDA A 4ª"."""

    def numeral(word: re.Match[str]) -> str:
        storey = vocabulary.storey(f"planta {word[0]}")
        return word[0] if storey is None or storey < 0 else str(storey)

    return re.sub(r"[a-z]+", numeral, fold(_ORDINAL_ENDING.sub("", wording.lower())))


def _span(said: str) -> tuple[int, int] | None:
    """Return the first and the last of several storeys in a row.

    >>> _span("planta tipo (1 a 4)"), _span("pisos 2, 3 y 4"), _span("pisos 2 y 4")
    ((1, 4), (2, 4), None)
    """
    if listed := _LIST.search(said):
        numbers = [int(number) for number in re.findall(r"\d+", listed[0])]
        if all(upper == lower + 1 for lower, upper in pairwise(numbers)):
            return numbers[0], numbers[-1]
    found = _RANGE.search(said)
    if found and 0 < int(found[2]) - int(found[1]) < _MOST_REPEATS:
        return int(found[1]), int(found[2])
    return None


def marked_levels_m(title: Title, notes: Sequence[str]) -> list[float]:
    """Return the level that is written on a plan, or one for each floor of a typical one; or none.

    Its title comes first, then marks that say they are of a floor, then bare figures.
    """
    if in_title := levels_in(title.wording):
        return in_title
    for note in notes:
        levels = levels_in(note)
        if len(levels) > 1 and level_m(re.split(r"(?<=\d)[\s,;/]+(?=[^\d\s])", note)[0]) is not None:
            return levels
    worded: list[float] = []
    bare: list[float] = []
    for note in notes:
        level = level_m(note)
        if level is not None:
            (worded if note.strip()[0].isalpha() else bare).append(level)
    if not worded and not bare:
        return []
    return [median_low(multimode(worded or bare))]


def order_of(plans: Sequence[Storeys]) -> list[int]:
    """Return the numbers of some plans from the bottom up. A typical floor fills the first gap above the ground."""
    taken: set[int] = set()
    for plan in plans:
        if plan.first is not None:
            taken.update(range(plan.first, plan.first + (plan.repeat or 1)))
    gap = max(min(taken, default=1), 1)
    while gap in taken:
        gap += 1
    top = max(gap, max(taken, default=0))
    ranks = {"mezzanine": 0.5, "typical": gap, "attic": top + 1, "roof": top + 2}
    return sorted(range(len(plans)), key=lambda number: ranks.get(plans[number].kind, plans[number].first or 0))


def levels_of(plans: Sequence[Storeys], marks_m: Sequence[Sequence[float]]) -> list[Level]:
    """Return the level of each plan. They go from the bottom up, each with the levels that are written on it.

    Between two marks the storeys are of one height. Beyond the marks they are as high as those between.
    """
    places, repeats = _places(plans)
    known: dict[int, float] = {}
    for place, repeat, marks in zip(places, repeats, marks_m, strict=True):
        for copy, mark_m in enumerate(sorted(marks)[:repeat]):
            if _is_believable(place + copy, mark_m, known):
                known[place + copy] = mark_m
    levels = []
    for plan, place, repeat in zip(plans, places, repeats, strict=True):
        low_m, high_m = _level_at(place, known), _level_at(place + repeat - 1, known)
        height_m = (high_m - low_m) / (repeat - 1) if repeat > 1 else USUAL_STOREY_M
        is_written = place in known and place + repeat - 1 <= max(known)
        is_counted = plan.repeat is not None or repeat > 1
        levels.append(Level(round(low_m, 3), repeat, round(height_m, 3), is_written, is_counted))
    return levels


def _places(plans: Sequence[Storeys]) -> tuple[list[int], list[int]]:
    """Return how many storeys above the ground each plan starts, and how many it stands for."""
    places, repeats = [], []
    inserted, following = 0, 0
    for number, plan in enumerate(plans):
        place = following if plan.first is None else plan.first + inserted
        repeat = plan.repeat or 1
        above = plans[number + 1].first if number + 1 < len(plans) else None
        if plan.repeat is None and above is not None:
            repeat = max(above + inserted - place, 1)
        if plan.kind == "mezzanine":
            inserted += 1
        places.append(place)
        repeats.append(repeat)
        following = place + repeat
    return places, repeats


def _is_believable(place: int, mark_m: float, known: dict[int, float]) -> bool:
    if not known:
        return True
    below = max(known)
    return place > below and _LOWEST_STOREY_M <= (mark_m - known[below]) / (place - below) <= _HIGHEST_STOREY_M


def _level_at(place: int, known: dict[int, float]) -> float:
    """Return the level of a storey from those of others.

    >>> _level_at(1, {0: 0.0, 2: 5.0}), _level_at(3, {0: 0.0, 2: 5.0}), _level_at(2, {})
    (2.5, 7.5, 6.0)
    """
    if not known:
        return place * USUAL_STOREY_M
    low, high = min(known), max(known)
    height_m = (known[high] - known[low]) / (high - low) if high > low else USUAL_STOREY_M
    nearest = min(max(place, low), high)
    return float(np.interp(nearest, list(known), list(known.values()))) + (place - nearest) * height_m
