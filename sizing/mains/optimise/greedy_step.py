"""One greedy step on a forecast: enlarge what buys most margin for its cost, then shrink what the margins allow.

The constants are Tramo's own tuning, and come from no source. Changing one changes the designs that a seed gives.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tramo.sizing.mains.optimise.forecast import Forecast
from tramo.sizing.mains.optimise.problem import Problem

# Prices are scattered by a log-normal factor, so that two steps from one design differ. Its σ is at most this.
_GREATEST_NOISE = 0.35
# The repair gives up after so many moves in a row that would do more harm than good.
_MOST_REJECTED_MOVES = 8
# A move that gains less than this, and less than half of what is lacking, is not worth making.
_LEAST_GAIN_M = 1e-3
# A margin of nothing is taken as this much, to be divided by.
_LEAST_MARGIN_M = 1e-5
# Added to the share of a margin that a move uses, so that moves which use next to none go by their saving.
_BASE_SHARE = 0.05
# No move is cheaper than this share of a pipe's mean cost, nor than the least price.
_LEAST_PRICE_SHARE = 1e-6
_LEAST_PRICE = 1e-12


class Step(NamedTuple):
    """The design that a greedy step leads to, and whether the forecast has it meet the limits."""

    ranks: np.ndarray
    meets_limits: bool


class StepCosts:
    """The moves of one size that are open to a design, with what each costs or saves. A pipe makes one at most."""

    def __init__(self, problem: Problem, ranks: np.ndarray, forecast: Forecast) -> None:
        pipes = np.arange(len(ranks))
        costs = problem.costs[pipes, ranks]
        self.may_shrink = (ranks > problem.least_ranks) & ~forecast.too_fast_if_smaller
        self.may_grow = ranks < problem.top_rank
        self._ranks = ranks
        self._forecast = forecast
        self._savings = costs - problem.costs[pipes, np.maximum(ranks - 1, 0)]
        self._outlays = problem.costs[pipes, np.minimum(ranks + 1, problem.top_rank)] - costs
        self._least_price = _LEAST_PRICE_SHARE * float(costs.mean()) + _LEAST_PRICE

    def greedy_step(self, random: np.random.Generator, forced: Mapping[int, int], held: np.ndarray) -> Step:
        """Make the `forced` moves, +1 or −1 by pipe, and then the best of the rest. `held` pipes keep their size."""
        moves = np.zeros(len(self._ranks), dtype=int)
        margins = self._forecast.margins.copy()
        movable = ~held
        for pipe, move in forced.items():
            moves[pipe] = move
            movable[pipe] = False
            margins += self._effect(pipe, move)
        noise = np.exp(random.normal(0, _GREATEST_NOISE * random.random(), len(moves)))
        meets_limits = self._repair(moves, margins, movable, noise)
        if meets_limits:
            self._trim(moves, margins, movable, noise)
        return Step(self._ranks + moves, meets_limits)

    def _effect(self, pipe: int, move: int) -> np.ndarray:
        effects = self._forecast.up if move > 0 else self._forecast.down
        effect: np.ndarray = effects[pipe]
        return effect

    def _repair(self, moves: np.ndarray, margins: np.ndarray, movable: np.ndarray, noise: np.ndarray) -> bool:
        """Add to `moves`, and to `margins`, until no margin is negative. Return whether that was reached.

        A smaller pipe may help too: it can keep water from running away to a lower source. So the candidates are
        each pipe's move up, and then each pipe's move down, at the mean price of a move up.
        """
        forecast, count = self._forecast, len(moves)
        prices = np.concatenate([self._outlays * noise, np.full(count, self._outlays.mean())])
        is_open = np.concatenate([self.may_grow & movable, self.may_shrink & movable])
        per_price = is_open / np.maximum(prices, self._least_price)
        while True:
            failing = np.flatnonzero(margins < 0)
            if not len(failing):
                return True
            lacks_m = -margins[failing]
            total_lack_m = lacks_m.sum()
            effects = np.concatenate([forecast.up[:, failing], forecast.down[:, failing]])
            gains_m = np.minimum(effects, lacks_m).sum(axis=1)
            for _ in range(_MOST_REJECTED_MOVES):
                best = int((gains_m * per_price).argmax())
                if gains_m[best] * per_price[best] <= 0 or gains_m[best] < min(total_lack_m / 2, _LEAST_GAIN_M):
                    return False
                pipe = best % count
                move = 1 if best < count else -1
                after = margins + self._effect(pipe, move)
                if -after[after < 0].sum() < total_lack_m:
                    break
                per_price[best] = 0
            else:
                return False
            margins[:] = after
            moves[pipe] = move
            per_price[pipe] = per_price[pipe + count] = 0

    def _trim(self, moves: np.ndarray, margins: np.ndarray, movable: np.ndarray, noise: np.ndarray) -> None:
        """Take a size off one pipe after another, each time where it saves most for the margin that it uses."""
        forecast = self._forecast
        has_grown = moves > 0
        pipes = np.flatnonzero(movable & (moves >= 0) & (has_grown | self.may_shrink))
        effects = forecast.down[pipes]
        # A pipe that the repair has just enlarged goes back to the size that it had.
        goes_back = has_grown[pipes]
        if goes_back.any():
            effects[goes_back] = -forecast.up[pipes[goes_back]]
        savings = (np.where(has_grown, self._outlays, self._savings) * noise)[pipes]
        while len(pipes):
            share_used = (effects * (-1 / (margins + _LEAST_MARGIN_M))).max(axis=1, initial=0)
            fits = (share_used < 1) & (savings > 0)
            if not fits.any():
                return
            best = int((fits * savings / (share_used + _BASE_SHARE)).argmax())
            margins += effects[best]
            np.maximum(margins, 0, out=margins)
            moves[pipes[best]] -= 1
            fits[best] = False
            pipes, effects, savings = pipes[fits], effects[fits], savings[fits]
