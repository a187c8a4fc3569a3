"""Which unit a drawing is in. Its header is often wrong, so the sizes of what it shows have a vote."""

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tramo.geometry.common.wording import Message, Term
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.recognise.by_name import Meaning, Naming
from tramo.geometry.recognise.footprints import Footprints, is_schematic
from tramo.geometry.sketch.contents import DrawingContents, Look, UnitHints
from tramo.geometry.sketch.planar import path_length
from tramo.geometry.sketch.strokes import NO_POINTS

# The longest side in plan of an ordinary one. Tramo's own round figures, used only to recognise things.
USUAL_SIZE_M = {
    "wc": 0.7,
    "wc_flush_valve": 0.65,
    "basin": 0.55,
    "bidet": 0.6,
    "urinal": 0.45,
    "urinal_flush_valve": 0.45,
    "bath": 1.6,
    "sink": 0.9,
    "laundry_tub": 0.65,
    "slop_sink": 0.6,
    "washing_machine": 0.65,
    "dishwasher": 0.6,
}


class _Usual(NamedTuple):
    """The usual value of a clue in metres, and its spread on a scale of natural logarithms."""

    value: float
    spread: float


# Tramo's own round figures, as are the weights below.
_IN_A_BUILDING = {
    "fixtures": _Usual(1.0, 0.3),
    "pipes": _Usual(1.5, 1.1),
    "texts": _Usual(0.14, 0.8),
    "extent": _Usual(20.0, 1.3),
}
_ON_A_SITE = {
    "fixtures": _Usual(1.0, 0.3),
    "pipes": _Usual(70.0, 1.5),
    "texts": _Usual(1.5, 1.1),
    "extent": _Usual(600.0, 1.4),
}
# What the unit of the header, or of the project file, is let off.
_TRUSTED_CREDIT = 3.0
# The doubt of a metric unit where the header hints at an imperial one, or the other way round.
_OTHER_SYSTEM_DOUBT = 0.7
# Imperial drawings are more often in inches.
_FEET_DOUBT = 0.5
# Past this doubt a clue adds only one for so many spreads, so that one wild clue cannot outvote the rest.
_MOST_DOUBT = 6.0
_SPREADS_PER_FURTHER_DOUBT = 20


@dataclass(frozen=True)
class Clues:
    """What tells of a drawing's unit.

    `lengths` are in drawing units: of each line of `pipes`, of the height of `texts`, of the `extent` of pipes and
    fixtures together, and of each of the `fixtures` divided by its usual size in metres.
    """

    hints: UnitHints
    is_site: bool
    lengths: Mapping[str, list[float]]


def gather_clues(
    contents: DrawingContents, pipes: Mapping[Look, Meaning], naming: Naming, footprints: Footprints
) -> Clues:
    """Measure a drawing's fixtures, its texts, and those of its pipes that are in no block."""
    places = [NO_POINTS]
    fixture_sizes = []
    for instance in contents.instances:
        meaning = naming.block(instance.name, instance.look.layer)
        if meaning and meaning.word in USUAL_SIZE_M:
            places.append(footprints[instance].corners[:1])
            if not is_schematic(contents, instance):
                fixture_sizes.append(footprints[instance].size / USUAL_SIZE_M[meaning.word])

    pipe_lengths = []
    by_system: dict[str, float] = defaultdict(float)
    for group in contents.curves:
        if group.look in pipes and group.owner is None:
            for points in group.traced():
                places.append(points)
                pipe_lengths.append(path_length(points))
                by_system[pipes[group.look].word] += pipe_lengths[-1]

    every_place = np.concatenate(places)
    extent = float(np.ptp(every_place, axis=0).max()) if len(every_place) else 0.0
    return Clues(
        hints=contents.unit_hints,
        is_site=not fixture_sizes and by_system["main"] > by_system["cold"] + by_system["hot"],
        lengths={
            "fixtures": fixture_sizes,
            "pipes": pipe_lengths,
            "texts": [text.height for text in contents.texts],
            "extent": [extent],
        },
    )


def choose_unit(clues: Clues, stated: Unit | None, name: str, findings: Findings) -> Unit:
    """Return the project file's unit if it states one, and else the likeliest. Any disagreement is reported."""
    header = clues.hints.unit
    trusted = stated or header
    doubts = {unit: _doubt(clues, unit) for unit in METRES_PER_UNIT}
    if trusted:
        doubts[trusted] -= _TRUSTED_CREDIT
    best = min(doubts, key=doubts.__getitem__)
    if stated and best != stated:
        findings.warning(
            "units-doubtful",
            Message(
                "The project file says {stated}, but the sizes in {name} look like {unit}.",
                stated=Term(stated),
                name=name,
                unit=Term(best),
            ),
            remedy=Message("Check units in [drawing]."),
        )
    elif best != trusted:
        findings.warning(
            "units-guessed",
            Message(
                "{name} was read in {unit}, judging by the sizes of what it shows; its header says {header}.",
                name=name,
                unit=Term(best),
                header=Term(header) if header else Message("nothing"),
            ),
            remedy=Message("If that is wrong, set units in [drawing]."),
        )
    return stated or best


def _doubt(clues: Clues, unit: Unit) -> float:
    """Return how unlikely a unit is: the lower, the likelier.

    Each clue adds z² / 2, where z = ln(median in metres / usual value) / spread. But for a constant, that is the
    negative log-likelihood of a normally distributed logarithm.
    """
    doubt = 0.0
    if (unit in ("in", "ft")) != clues.hints.is_imperial:
        doubt += _OTHER_SYSTEM_DOUBT
    if unit == "ft":
        doubt += _FEET_DOUBT
    usual_values = _ON_A_SITE if clues.is_site else _IN_A_BUILDING
    for clue, usual in usual_values.items():
        measured = [length for length in clues.lengths[clue] if 0 < length < math.inf]
        if measured:
            z = math.log(statistics.median(measured) * METRES_PER_UNIT[unit] / usual.value) / usual.spread
            doubt += min(z**2 / 2, _MOST_DOUBT + abs(z) / _SPREADS_PER_FURTHER_DOUBT)
    return doubt
