"""The vote on a drawing's unit: under which one its measures are the usual ones."""

import math
import statistics
from collections.abc import Callable, Mapping

from tramo.geometry.common.wording import Message, Term
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.recognise.drawing_units.clues import Clues
from tramo.geometry.recognise.drawing_units.figures import Usual, figure_doubts

# Given the units that are still in the running, returns the natural logarithm of the likelihood of each.
FurtherVote = Callable[[tuple[Unit, ...]], Mapping[Unit, float]]


# Tramo's own round figures, as are the weights below.
_IN_A_BUILDING = {
    "fixtures": Usual(1.0, 0.3),
    "pipes": Usual(1.5, 1.1),
    "texts": Usual(0.14, 0.8),
    "extent": Usual(20.0, 1.3),
}
_ON_A_SITE = {
    "fixtures": Usual(1.0, 0.3),
    "pipes": Usual(70.0, 1.5),
    "texts": Usual(1.5, 1.1),
    "extent": Usual(600.0, 1.4),
}
# What the unit of the header, or of the project file, is let off.
_TRUSTED_CREDIT = 3.0
# The header of an architect's plan is right about half the time, and else any of four units: odds of about e^1.5.
_PLANS_HEADER_CREDIT = 1.5
# The doubt of a metric unit where the header hints at an imperial one, or the other way round.
_OTHER_SYSTEM_DOUBT = 0.7
# Imperial drawings are more often in inches, and one with a metric header is hardly ever in feet.
_FEET_DOUBT, _METRIC_FEET_DOUBT = 0.5, 1.1
# Past this doubt a clue adds only one for so many spreads, so that one wild clue cannot outvote the rest.
_MOST_DOUBT = 6.0
_SPREADS_PER_FURTHER_DOUBT = 20

# A unit that wins by less than this is under e² ≈ 7 times as likely as the next.
_CLOSE = 2.0
# Pipes and texts come in all sizes, so by themselves they must all but overrule a header to cast doubt on it.
_CLOSE_ON_WEAK_CLUES = 1.0
# A further vote is asked for among the units that are within this of the best.
_IN_THE_RUNNING = 6.0
# These tell the unit by themselves, so it is reported if one prefers another unit by so much.
_TELLING_CLUES = ("fixtures", "swings", "bowls")
_DISSENT = 3.5


def choose_unit(
    clues: Clues, stated: Unit | None, name: str, findings: Findings, further_vote: FurtherVote | None = None
) -> Unit:
    """Return the project file's unit if it states one, and else the likeliest. Any disagreement is reported.

    `further_vote` is evidence that takes long to weigh. It is asked for only if the rest leaves room for doubt.
    """
    header = clues.hints.unit
    trusted = stated or header
    by_unit = doubts_by_unit(clues)
    doubts = {unit: sum(by_clue.values()) for unit, by_clue in by_unit.items()}
    is_plan = _is_plan(by_unit)
    if trusted:
        doubts[trusted] -= _PLANS_HEADER_CREDIT if is_plan and not stated else _TRUSTED_CREDIT
    ranking = sorted(doubts, key=doubts.__getitem__)
    running = tuple(unit for unit in ranking if doubts[unit] - doubts[ranking[0]] < _IN_THE_RUNNING)
    if further_vote and len(running) > 1:
        log_likelihoods = further_vote(running)
        doubts = {unit: doubts[unit] - log_likelihoods[unit] for unit in running}
    best = min(doubts, key=doubts.__getitem__)

    if stated:
        if best != stated:
            _report_stated(name, stated, best, findings)
        return stated
    rival = _rival(best, doubts, by_unit, _CLOSE if is_plan or best != header else _CLOSE_ON_WEAK_CLUES)
    if best != header:
        _report_guess(name, best, header, rival, findings)
    elif rival:
        _report_header(name, best, rival, findings)
    return best


def doubts_by_unit(clues: Clues) -> dict[Unit, dict[str, float]]:
    """Return how unlikely each unit is by each clue: the lower, the likelier. The header's unit has no credit yet."""
    # Only pipes or texts can then show that what seemed to be streets are the walls of a plan in a smaller unit.
    may_be_a_site = clues.lengths["pipes"] or clues.lengths["texts"]
    by_figures = figure_doubts(clues.figures, clues.hints.unit if may_be_a_site else None)
    return {unit: _length_doubts(clues, unit) | by_figures[unit] for unit in METRES_PER_UNIT}


def _length_doubts(clues: Clues, unit: Unit) -> dict[str, float]:
    """Return how unlikely a unit is by the header's hints and by each of the lengths.

    Each length adds z² / 2, where z = ln(median in metres / usual value) / spread. But for a constant, that
    is the negative log-likelihood of a normally distributed logarithm.
    """
    doubts = {"habit": 0.0}
    if (unit in ("in", "ft")) != clues.hints.is_imperial:
        doubts["habit"] += _OTHER_SYSTEM_DOUBT
    if unit == "ft":
        doubts["habit"] += _FEET_DOUBT if clues.hints.is_imperial else _METRIC_FEET_DOUBT
    scale = METRES_PER_UNIT[unit]
    usual_values = _ON_A_SITE if clues.is_site else _IN_A_BUILDING
    for clue, usual in usual_values.items():
        measured = [length for length in clues.lengths[clue] if 0 < length < math.inf]
        if measured:
            z = math.log(statistics.median(measured) * scale / usual.value) / usual.spread
            doubts[clue] = min(z**2 / 2, _MOST_DOUBT + abs(z) / _SPREADS_PER_FURTHER_DOUBT)
    return doubts


def _is_plan(by_unit: Mapping[Unit, Mapping[str, float]]) -> bool:
    """Tell whether a drawing has enough walls, swings or bowls for them to tell units apart."""
    for clue in ("walls", "swings", "bowls"):
        doubts = [by_clue.get(clue, 0.0) for by_clue in by_unit.values()]
        if max(doubts) - min(doubts) > _TRUSTED_CREDIT:
            return True
    return False


def _rival(
    best: Unit, doubts: Mapping[Unit, float], by_unit: Mapping[Unit, Mapping[str, float]], close: float
) -> Unit | None:
    """Return another unit, if one is nearly as likely as the best or a telling clue speaks for it."""
    second = min((unit for unit in doubts if unit != best), key=doubts.__getitem__)
    if doubts[second] - doubts[best] < close:
        return second
    for clue in _TELLING_CLUES:
        by_clue = {unit: by_unit[unit].get(clue, 0.0) for unit in by_unit}
        favourite = min(by_clue, key=by_clue.__getitem__)
        if by_clue[best] - by_clue[favourite] > _DISSENT:
            return favourite
    return None


def _report_stated(name: str, stated: Unit, likeliest: Unit, findings: Findings) -> None:
    statement = Message(
        "The project file says {stated}, but the sizes in {name} look like {unit}.",
        stated=Term(stated),
        name=name,
        unit=Term(likeliest),
    )
    findings.warning("units-doubtful", statement, remedy=Message("Check units in [drawing]."))


def _report_guess(name: str, unit: Unit, header: Unit | None, rival: Unit | None, findings: Findings) -> None:
    said = Term(header) if header else Message("nothing")
    statement = Message(
        "{name} was read in {unit}, judging by the sizes of what it shows; its header says {header}.",
        name=name,
        unit=Term(unit),
        header=said,
    )
    remedy = Message("If that is wrong, set units in [drawing].")
    if rival:
        statement = Message(
            "{name} was read in {unit}, but the sizes of what it shows do not rule out {rival}; "
            "its header says {header}.",
            name=name,
            unit=Term(unit),
            rival=Term(rival),
            header=said,
        )
        remedy = Message("Measure a door or a fixture, and set units in [drawing].")
    findings.warning("units-guessed", statement, remedy=remedy)


def _report_header(name: str, unit: Unit, rival: Unit, findings: Findings) -> None:
    statement = Message(
        "{name} was read in {unit}, as its header says, but some sizes in it look like {rival}.",
        name=name,
        unit=Term(unit),
        rival=Term(rival),
    )
    remedy = Message("Measure a door or a fixture, and set units in [drawing].")
    findings.warning("units-doubtful", statement, remedy=remedy)
