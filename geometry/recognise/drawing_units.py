"""Which unit a drawing is in. Its header is often wrong, so the sizes of what it shows have a vote."""

import math
import statistics
from dataclasses import dataclass, field

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit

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
# The usual fixture, line of pipe, text height and extent, each with its spread on a log scale.
_IN_A_BUILDING = ((1.0, 0.3), (1.5, 1.1), (0.14, 0.8), (20.0, 1.3))
_ON_A_SITE = ((1.0, 0.3), (70.0, 1.5), (1.5, 1.1), (600.0, 1.4))
_HEADER_WEIGHT = 3.0
_MOST_DOUBT = 6.0


@dataclass
class Clues:
    """Lengths in drawing units. `fixtures` holds each one's size over the usual size in metres."""

    header: Unit | None = None
    imperial: bool = False
    street: bool = False
    fixtures: list[float] = field(default_factory=list)
    pipes: list[float] = field(default_factory=list)
    texts: list[float] = field(default_factory=list)
    extent: float = 0.0


def choose_unit(clues: Clues, stated: Unit | None, name: str, findings: Findings) -> Unit:
    doubts = {unit: _doubt(clues, unit) for unit in METRES_PER_UNIT}
    trusted = stated or clues.header
    best = min(doubts, key=lambda unit: doubts[unit] - _HEADER_WEIGHT * (unit == trusted))
    if stated and best != stated:
        message = say(
            "The project file says {stated}, but the sizes in {name} look like {unit}. Check units in [drawing].",
            stated=name_of(stated),
            name=name,
            unit=name_of(best),
        )
        findings.warning("units-doubtful", message)
    elif best != trusted:
        message = say(
            "{name} was read in {unit}, judging by the sizes of what it shows; its header says {header}. "
            "If that is wrong, set units in [drawing].",
            name=name,
            unit=name_of(best),
            header=name_of(clues.header) if clues.header else say("nothing"),
        )
        findings.warning("units-guessed", message)
    return stated or best


def _doubt(clues: Clues, unit: Unit) -> float:
    """Each clue adds half its squared distance from the usual value, on a log scale, in units of its spread."""
    usual_sizes = _ON_A_SITE if clues.street else _IN_A_BUILDING
    doubt = 0.0 if (unit in ("in", "ft")) == clues.imperial else 0.7
    doubt += 0.5 * (unit == "ft")
    for lengths, (usual, spread) in zip(
        (clues.fixtures, clues.pipes, clues.texts, [clues.extent]), usual_sizes, strict=True
    ):
        if measured := [length for length in lengths if 0 < length < math.inf]:
            distance = math.log(statistics.median(measured) * METRES_PER_UNIT[unit] / usual) / spread
            doubt += min(distance**2 / 2, _MOST_DOUBT + abs(distance) / 20)
    return doubt
