"""How well the figures of a plan, such as its door swings and its walls, fit each unit."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.recognise.drawing_units.curves import Measures


class Usual(NamedTuple):
    """The usual value of a clue in metres, and its spread on a scale of natural logarithms."""

    value: float
    spread: float


class _Figure(NamedTuple):
    """What a figure usually measures, and what it may measure less often.

    Those that fit neither count as `stray` times as likely as a usual one. Once there are `enough` of them they are
    worth `votes` single ones and no more, since all may be one thing mistaken.
    """

    usual: Usual
    rarer: Usual
    stray: float
    votes: float
    enough: int


# Tramo's own round figures, as are the weights below.
_FIGURES = {
    # The rarer are those of cupboards and cubicles. No leaf is much wider than a door's.
    "swings": _Figure(Usual(0.82, 0.18), Usual(0.5, 0.35), stray=0.01, votes=2.5, enough=4),
    # The rarer are leaves, panes and coats of plaster.
    "walls": _Figure(Usual(0.15, 0.45), Usual(0.05, 1.0), stray=0.01, votes=1.5, enough=160),
    "wall runs": _Figure(Usual(2.2, 0.9), Usual(1.5, 1.6), stray=0.01, votes=1.0, enough=160),
    # The rarer are windows.
    "openings": _Figure(Usual(0.9, 0.3), Usual(1.3, 0.7), stray=0.02, votes=1.5, enough=12),
    "treads": _Figure(Usual(0.275, 0.12), Usual(0.2, 0.9), stray=0.05, votes=1.0, enough=4),
    "bowls": _Figure(Usual(0.42, 0.28), Usual(0.2, 1.2), stray=0.02, votes=1.5, enough=6),
    "blocks": _Figure(Usual(0.9, 0.7), Usual(0.7, 1.5), stray=0.03, votes=1.0, enough=6),
}
_OF_WALLS = ("walls", "wall runs", "openings")
# With no opening and no swing, what seem walls may be the rims of symbols, and keep this share of their votes.
_SHARE_WITH_NO_DOOR = 0.25
_RARER_SHARE = 0.15
# Walls are built to whole centimetres or half inches. This is the doubt of a unit in which none of them is.
_ROUND_STEPS_M = (0.01, 0.0127)
_ROUND_TOLERANCE = 0.02
_UNROUND_DOUBT = 1.0
# The doubt of the best unit, as a share of that of figures that are all strays. Below the first the figures have their
# full say. Above the second they have none: they fit no unit, as in a diagram or a drawing of pipes alone.
_MISFITS = (0.4, 0.55)
# Parallel lines that run for so many metres may be kerbs and lots.
_STREET_RUNS_M = (20.0, 300.0)
# No template sets these in the header, and site plans are drawn in them.
_SITE_UNITS = ("m", "ft")


def figure_doubts(figures: Mapping[str, Measures], header: Unit | None) -> dict[Unit, dict[str, float]]:
    """Return how unlikely each unit is by each kind of figure that a drawing has: the lower, the likelier.

    The figures have no say if they may be streets in the unit of the `header`.
    """
    usable = {}
    for clue, (lengths, weights) in figures.items():
        is_usable = (lengths > 0) & (lengths < math.inf)
        if is_usable.any():
            usable[clue] = Measures(lengths[is_usable], weights[is_usable])
    doubts: dict[Unit, dict[str, float]] = {unit: {} for unit in METRES_PER_UNIT}
    if not usable or _may_be_streets(usable, header):
        return doubts

    votes = _votes(usable)
    for unit, scale in METRES_PER_UNIT.items():
        for clue, (lengths, weights) in usable.items():
            doubts[unit][clue] = votes[clue] * _figure_doubt(clue, Measures(lengths * scale, weights))
    of_strays = sum(-math.log(_FIGURES[clue].stray) * votes[clue] for clue in usable)
    if not of_strays:
        return doubts
    misfit = min(sum(by_clue.values()) for by_clue in doubts.values()) / of_strays
    say = float(np.interp(misfit, _MISFITS, (1, 0)))
    for unit, by_clue in doubts.items():
        if "walls" in usable:
            lengths, weights = usable["walls"]
            by_clue["round walls"] = votes["walls"] * _unround_doubt(Measures(lengths * METRES_PER_UNIT[unit], weights))
        for clue in by_clue:
            by_clue[clue] *= say
    return doubts


def _may_be_streets(figures: Mapping[str, Measures], header: Unit | None) -> bool:
    """Tell whether a drawing has no swing and no bowl, and its parallel lines are streets if its header is right."""
    if header not in _SITE_UNITS or "wall runs" not in figures or "swings" in figures or "bowls" in figures:
        return False
    run_m = float(np.median(figures["wall runs"].lengths)) * METRES_PER_UNIT[header]
    return _STREET_RUNS_M[0] < run_m < _STREET_RUNS_M[1]


def _votes(figures: Mapping[str, Measures]) -> dict[str, float]:
    """Return the votes of each kind of figure.

    Any drawing has a few parallel lines, so the votes of walls, and of what goes with them, fall off fast.
    """
    shares = {clue: min(1.0, float(figures[clue].weights.sum()) / _FIGURES[clue].enough) for clue in figures}
    votes = {}
    for clue, share in shares.items():
        votes[clue] = _FIGURES[clue].votes * math.sqrt(share)
        if clue in _OF_WALLS:
            votes[clue] *= shares.get("walls", 0.0) ** 2
            if "openings" not in figures and "swings" not in figures:
                votes[clue] *= _SHARE_WITH_NO_DOOR
    return votes


def _figure_doubt(clue: str, in_metres: Measures) -> float:
    """Return the mean negative log-likelihood of some figures.

    The likelihood of each is the sum of two bell curves over its logarithm, and of the chance that it is a stray.
    """
    figure = _FIGURES[clue]
    logarithms = np.log(in_metres.lengths)
    likelihoods = _bell(logarithms, figure.usual) + _RARER_SHARE * _bell(logarithms, figure.rarer) + figure.stray
    return float(np.average(-np.log(likelihoods), weights=in_metres.weights))


def _bell(logarithms: np.ndarray, usual: Usual) -> np.ndarray:
    return np.asarray(np.exp(-(((logarithms - math.log(usual.value)) / usual.spread) ** 2) / 2))


def _unround_doubt(walls: Measures) -> float:
    """Return the doubt that comes of the share of walls whose thickness is not both likely and a round figure."""
    thicknesses_m = walls.lengths
    usual = _FIGURES["walls"].usual
    likelihoods = _bell(np.log(thicknesses_m), usual)
    shares = []
    for step_m in _ROUND_STEPS_M:
        steps = thicknesses_m / step_m
        is_round = np.abs(steps - np.rint(steps)) < _ROUND_TOLERANCE
        shares.append(float(np.average(likelihoods * is_round, weights=walls.weights)))
    return _UNROUND_DOUBT * (1 - max(shares))
