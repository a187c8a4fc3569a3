"""A first design, with bores free to take any value: it settles which pipes carry the flow.

Each node that is short of pressure raises its price for head, and each pipe takes the bore at which a little
more pipe costs what the head that it saves is worth. This is the optimality-criteria method of structural design.
"""

import numpy as np

from tramo.sizing.mains.optimise.problem import METRES_PER_MPS, Judge
from tramo.sizing.mains.optimise.sensitivity import BORE_POWER, Response

# Steps are taken in the logarithm of the bore.
_DAMPING, _LONGEST_STEP = 0.2, 0.15


def shape(judge: Judge, ranks: np.ndarray, steps: int) -> np.ndarray:
    """From a design, to ranks that lie between those of the catalogue."""
    problem = judge.problem
    sizes, pipes, free = np.log(problem.bores_mm), np.arange(len(ranks)), problem.free
    gradients = np.maximum(np.gradient(problem.costs, sizes, axis=1), 1e-9)
    least, now = sizes[problem.least_ranks], sizes[ranks]
    prices = {case: _Prices(judge, case, judge.cost(ranks)) for case in judge.watched}
    for _ in range(steps):
        place = np.interp(now, sizes, np.arange(len(sizes)))
        below = np.minimum(place.astype(int), len(sizes) - 2)
        dearer = gradients[pipes, below] + (place - below) * (gradients[pipes, below + 1] - gradients[pipes, below])
        worth, speeds = np.zeros(len(pipes)), judge.speeds(np.exp(now))
        for case in judge.watched:
            state = judge.state(case, np.exp(now))
            response = Response(judge.circuits, state, judge.holding(case))
            paths = judge.circuits.weighted_paths(prices[case].of_head(state.heads_m))
            on_flow = prices[case].of_speed(np.abs(state.flows_lps) * speeds) * speeds * np.sign(state.flows_lps)
            harm = response.losses(paths[None], on_flow[None])[0]
            worth += (BORE_POWER * harm * response.losses_m + 2 * on_flow * state.flows_lps)[free]
        step = _DAMPING * np.log(np.maximum(worth, 1e-12) / dearer)
        now = np.clip(now + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), least, sizes[-1])
    return np.asarray(np.interp(now, sizes, np.arange(len(sizes))))


class _Prices:
    """What a metre of head is worth at each node, and a metre a second less in each link, in one case."""

    def __init__(self, judge: Judge, case: int, cost: float) -> None:
        least_m, _, fastest_mps, _ = judge.problem.bounds[case]
        nodes = len(least_m)
        excused = np.broadcast_to(judge.excused[case], 2 * nodes + len(fastest_mps))
        self._needs_m = least_m - excused[:nodes]
        self._fastest_mps = fastest_mps + excused[2 * nodes :] / METRES_PER_MPS
        self._limited, self._cost = np.isfinite(self._needs_m), cost
        self._at_nodes, self._in_links = np.full(nodes, 0.2 / nodes), np.full(len(fastest_mps), 0.02)
        self._before_m = np.full(nodes, -np.inf)

    def of_head(self, heads_m: np.ndarray) -> np.ndarray:
        top_m = heads_m.max() + 0.5
        margins_m = np.where(self._limited, heads_m - self._needs_m, 0)
        allowed_m = np.maximum(top_m - heads_m + margins_m, 0.5)
        rise = np.clip(1 - margins_m / allowed_m, 0.3, 2)
        # Bores follow their prices with a lag, so a price waits while its node is still coming round.
        closing = np.abs(margins_m) < 0.8 * np.abs(self._before_m)
        self._at_nodes = np.clip(self._at_nodes * np.where(closing, np.sqrt(rise), rise), 1e-6, 1e2)
        self._before_m = margins_m
        prices: np.ndarray = self._at_nodes * self._limited * self._cost / allowed_m
        return prices

    def of_speed(self, speeds_mps: np.ndarray) -> np.ndarray:
        haste = np.clip(speeds_mps / self._fastest_mps, 0.5, 1.5)
        self._in_links = np.clip(self._in_links * haste**2, 0.01, 1e3)
        prices: np.ndarray = self._in_links * haste**2 * self._cost / len(haste) / self._fastest_mps
        return prices
