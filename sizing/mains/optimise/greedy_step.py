"""Trading sizes on a forecast: enlarge what buys most margin for its cost, then shrink whatever the margins allow."""

import numpy as np

from tramo.sizing.mains.optimise.problem import Forecast, Problem

_NOISE = 0.35
_ENOUGH_M = 1e-5


class Market:
    """The steps of one size that are open to a design. Each pipe takes one at most."""

    def __init__(self, problem: Problem, ranks: np.ndarray, forecast: Forecast) -> None:
        pipes, top = np.arange(len(ranks)), len(problem.bores_mm) - 1
        now = problem.costs[pipes, ranks]
        self.ranks, self.forecast = ranks, forecast
        self.savings = now - problem.costs[pipes, np.maximum(ranks - 1, 0)]
        self.outlays = problem.costs[pipes, np.minimum(ranks + 1, top)] - now
        self.may_shrink = (ranks > problem.least_ranks) & ~forecast.hurried
        self.may_grow = ranks < top
        self._token = 1e-6 * float(now.mean()) + 1e-12

    def trade(self, random: np.random.Generator, forced: dict[int, int], held: np.ndarray) -> tuple[np.ndarray, bool]:
        """The ranks after the `forced` steps and all that follows, and whether they should meet the limits."""
        forecast = self.forecast
        steps, margins, free = np.zeros(len(self.ranks), dtype=int), forecast.margins.copy(), ~held
        for pipe, step in forced.items():
            steps[pipe], free[pipe] = step, False
            margins += (forecast.up if step > 0 else forecast.down)[pipe]
        whim = np.exp(random.normal(0, _NOISE * random.random(), len(steps)))
        if met := self._repair(steps, margins, free, whim):
            self._trim(steps, margins, free, whim)
        return self.ranks + steps, met

    def _repair(self, steps: np.ndarray, margins: np.ndarray, free: np.ndarray, whim: np.ndarray) -> bool:
        """A smaller pipe may help too: it can keep water from running away to a lower source."""
        forecast, count = self.forecast, len(steps)
        prices = np.maximum(np.concatenate([self.outlays * whim, np.full(count, self.outlays.mean())]), self._token)
        appeal = np.concatenate([self.may_grow & free, self.may_shrink & free]) / prices
        while len(short := np.flatnonzero(margins < 0)):
            lack = -margins[short]
            gains = np.minimum(np.concatenate([forecast.up[:, short], forecast.down[:, short]]), lack).sum(axis=1)
            for _ in range(8):
                move = int((gains * appeal).argmax())
                if gains[move] * appeal[move] <= 0 or gains[move] < min(lack.sum() / 2, 1e-3):
                    return False
                after = margins + (forecast.up if move < count else forecast.down)[move % count]
                if -after[after < 0].sum() < lack.sum():
                    break
                appeal[move] = 0
            else:
                return False
            pipe = move % count
            margins[:], steps[pipe] = after, 1 if move < count else -1
            appeal[pipe] = appeal[pipe + count] = 0
        return True

    def _trim(self, steps: np.ndarray, margins: np.ndarray, free: np.ndarray, whim: np.ndarray) -> None:
        forecast, grown = self.forecast, steps > 0
        pipes = np.flatnonzero(free & (steps >= 0) & (grown | self.may_shrink))
        effects = forecast.down[pipes]
        if (undone := grown[pipes]).any():
            effects[undone] = -forecast.up[pipes[undone]]
        savings = (np.where(grown, self.outlays, self.savings) * whim)[pipes]
        while len(pipes):
            used = (effects * (-1 / (margins + _ENOUGH_M))).max(axis=1, initial=0)
            fits = (used < 1) & (savings > 0)
            if not fits.any():
                return
            chosen = int((fits * savings / (used + 0.05)).argmax())
            margins += effects[chosen]
            np.maximum(margins, 0, out=margins)
            steps[pipes[chosen]] -= 1
            fits[chosen] = False
            pipes, effects, savings = pipes[fits], effects[fits], savings[fits]
