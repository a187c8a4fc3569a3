"""What a change of one size in each pipe would do to the tightest margins, without solving again.

A *move* is one pipe going one size down or up. Arrays by move have all the steps down, then all the steps up.
"""

from typing import NamedTuple

import numpy as np

from tramo.sizing.hydraulics.epanet.arrays import State
from tramo.sizing.mains.optimise.evaluator import Evaluator
from tramo.sizing.mains.optimise.problem import METRES_PER_MPS, Evaluation
from tramo.sizing.mains.optimise.sensitivity import BORE_POWER, Circuits, Response

# A forecast follows at most so many margins, shared among the active cases, but at least so many in each.
MOST_MARGINS = 250
_LEAST_MARGINS_PER_CASE = 20
# A greatest pressure or a velocity is followed only when it is this near its limit: 1 m, or 0.1 m/s.
_NEAR_UPPER_LIMIT_M = 0.1 * METRES_PER_MPS
_SAME_HEAD_M = 1e-9


class Forecast(NamedTuple):
    """The tightest margins, and what a size less (`down`) and a size more (`up`) would add to each, by pipe.

    A pipe that is `too_fast_if_smaller` would break its own limit of velocity.
    """

    margins: np.ndarray
    down: np.ndarray
    up: np.ndarray
    too_fast_if_smaller: np.ndarray


class _Moves(NamedTuple):
    """By move, its link and its present bore over its new one; and by link, the m/s of one l/s."""

    links: np.ndarray
    narrowing: np.ndarray
    unit_speeds: np.ndarray


def make_forecast(evaluator: Evaluator, design: Evaluation) -> Forecast:
    """Return the forecast for a design that has been solved in the active cases."""
    problem, ranks = evaluator.problem, design.ranks
    bores_mm = problem.bores_mm[ranks]
    new_ranks = np.concatenate([np.maximum(ranks - 1, 0), np.minimum(ranks + 1, problem.top_rank)])
    moves = _Moves(
        links=np.concatenate([problem.free, problem.free]),
        narrowing=np.concatenate([bores_mm, bores_mm]) / problem.bores_mm[new_ranks],
        unit_speeds=evaluator.unit_speeds(bores_mm),
    )
    by_case = []
    for state, margins, throttling in zip(design.states, design.margins, design.throttling, strict=True):
        by_case.append(_case_forecast(evaluator, moves, state, margins, throttling))
    if len(by_case) == 1:
        return by_case[0]
    tightest, down, up, too_fast = zip(*by_case, strict=True)
    return Forecast(
        margins=np.concatenate(tightest),
        down=np.concatenate(down, axis=1),
        up=np.concatenate(up, axis=1),
        too_fast_if_smaller=np.any(too_fast, axis=0),
    )


def _case_forecast(
    evaluator: Evaluator, moves: _Moves, state: State, margins: np.ndarray, throttling: list[int]
) -> Forecast:
    circuits = evaluator.circuits
    node_count = len(state.heads_m)
    pipe_count = len(evaluator.problem.free)
    first_speed_row = 2 * node_count
    response = Response(circuits, state, throttling)
    resizing = response.to_resizing(moves.links, moves.narrowing**BORE_POWER)

    most = max(MOST_MARGINS // len(evaluator.active_cases), _LEAST_MARGINS_PER_CASE)
    rows = _tightest_rows(circuits, state, margins, response.losses_m, most)
    pressure_rows = rows[rows < first_speed_row]
    fast_links = rows[rows >= first_speed_row] - first_speed_row

    # What each margin gains by a metre more of loss in each link. Lost head counts against a least pressure.
    gains = response.head_drops(circuits.paths[pressure_rows % node_count])
    gains[pressure_rows < node_count] *= -1
    if len(fast_links):
        gain_per_lps = np.sign(state.flows_lps[fast_links]) * moves.unit_speeds[fast_links] * METRES_PER_MPS
        gains = np.concatenate([gains, response.flow_drops(fast_links) * gain_per_lps[:, None]])
    # Single precision is enough for a guide, and halves the memory that each greedy step goes through.
    effects = gains.astype(np.float32).T[moves.links]
    effects *= resizing.extra_loss_m.astype(np.float32)[:, None]

    too_fast = np.zeros(pipe_count, dtype=bool)
    if evaluator.has_speed_limit:
        # A pipe's own velocity changes with its area as well as with its flow.
        speeds_as_m = np.abs(state.flows_lps[moves.links]) * moves.unit_speeds[moves.links] * METRES_PER_MPS
        own_gains = speeds_as_m * (1 - resizing.flow_factors * moves.narrowing**2)
        too_fast = (own_gains + margins[first_speed_row + moves.links] < 0)[:pipe_count]
        own_moves, columns = np.nonzero(moves.links[:, None] == fast_links)
        effects[own_moves, len(pressure_rows) + columns] = own_gains[own_moves]
    return Forecast(margins[rows].astype(np.float32), effects[:pipe_count], effects[pipe_count:], too_fast)


def _tightest_rows(
    circuits: Circuits, state: State, margins: np.ndarray, losses_m: np.ndarray, most: int
) -> np.ndarray:
    """Return, in order, the indices of at most so many margins that could be the first to fail."""
    node_count = len(state.heads_m)
    needed_m = state.heads_m - margins[:node_count]
    runs_forwards = losses_m > 0
    upstream = np.where(runs_forwards, circuits.start, circuits.end)
    downstream = np.where(runs_forwards, circuits.end, circuits.start)
    may_fail = np.isfinite(margins)
    # A node cannot fail before the one that it feeds, if that one needs as much head.
    feeds_a_needier = (needed_m[downstream] >= needed_m[upstream] - _SAME_HEAD_M) & (losses_m != 0)
    may_fail[upstream[feeds_a_needier]] = False
    may_fail[node_count:] &= margins[node_count:] < _NEAR_UPPER_LIMIT_M
    rows = np.flatnonzero(may_fail)
    if len(rows) <= most:
        return rows
    return np.sort(rows[np.argsort(margins[rows], kind="stable")[:most]])
