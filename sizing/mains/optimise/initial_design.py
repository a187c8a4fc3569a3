"""A first design, with bores free to take any value: it settles which pipes carry the flow.

Each node that is short of pressure raises its price for head, and each pipe takes the bore at which a little
more pipe costs what the head that it saves is worth. This is the optimality-criteria method of structural design,
and the prices are its Lagrange multipliers. The constants are Tramo's own tuning, and come from no source.
"""

import numpy as np

from tramo.sizing.mains.optimise.evaluator import Evaluator
from tramo.sizing.mains.optimise.problem import METRES_PER_MPS
from tramo.sizing.mains.optimise.sensitivity import BORE_POWER, Response

# Steps are taken in the logarithm of the bore.
_DAMPING = 0.2
_LONGEST_STEP = 0.15
# These keep a logarithm's argument finite and over zero.
_LEAST_MARGINAL_COST = 1e-9
_LEAST_MARGINAL_WORTH = 1e-12

# A price is a weight times the design's cost. The nodes' weights start by sharing this among them.
_FIRST_HEAD_WEIGHT = 0.2
_HEAD_WEIGHT_RANGE = (1e-6, 1e2)
_HEAD_WEIGHT_FACTOR_RANGE = (0.3, 2)
_FIRST_SPEED_WEIGHT = 0.02
_SPEED_WEIGHT_RANGE = (0.01, 1e3)
_SPEED_RATIO_RANGE = (0.5, 1.5)
# The least loss that a node is taken to be allowed between the highest head and itself.
_LEAST_ALLOWED_LOSS_M = 0.5
# A margin that shrinks to under this share of the last one is on its way to zero.
_CONVERGING_SHARE = 0.8


def continuous_ranks(evaluator: Evaluator, ranks: np.ndarray, iterations: int) -> np.ndarray:
    """Improve a design with bores of any value, and return them as ranks that lie between the whole ones."""
    problem = evaluator.problem
    log_sizes = np.log(problem.bores_mm)
    whole_ranks = np.arange(len(log_sizes))
    cost_gradients = np.maximum(np.gradient(problem.costs, log_sizes, axis=1), _LEAST_MARGINAL_COST)
    least_log_bores = log_sizes[problem.least_ranks]
    log_bores = log_sizes[ranks]
    prices = {case: _Prices(evaluator, case, evaluator.cost(ranks)) for case in evaluator.active_cases}
    for _ in range(iterations):
        marginal_cost = _at_ranks(cost_gradients, np.interp(log_bores, log_sizes, whole_ranks))
        marginal_worth = np.zeros(len(ranks))
        bores_mm = np.exp(log_bores)
        for case, case_prices in prices.items():
            marginal_worth += _marginal_worth(evaluator, case, case_prices, bores_mm)
        step = _DAMPING * np.log(np.maximum(marginal_worth, _LEAST_MARGINAL_WORTH) / marginal_cost)
        step = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        log_bores = np.clip(log_bores + step, least_log_bores, log_sizes[-1])
    return np.asarray(np.interp(log_bores, log_sizes, whole_ranks))


def _at_ranks(table: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """Interpolate in a table by pipe and rank, at a rank for each pipe that need not be whole."""
    pipes = np.arange(len(ranks))
    below = np.minimum(ranks.astype(int), table.shape[1] - 2)
    lower, upper = table[pipes, below], table[pipes, below + 1]
    values: np.ndarray = lower + (ranks - below) * (upper - lower)
    return values


def _marginal_worth(evaluator: Evaluator, case: int, prices: "_Prices", bores_mm: np.ndarray) -> np.ndarray:
    """Solve a case, update its prices, and return what a unit more of each free pipe's log bore is worth in it.

    A pipe's loss goes as D^−4.871 and its velocity as D^−2, which gives the two terms.
    """
    state = evaluator.solve_case(case, bores_mm)
    unit_speeds = evaluator.unit_speeds(bores_mm)
    response = Response(evaluator.circuits, state, evaluator.throttling_valves(case))
    priced_paths = evaluator.circuits.weighted_paths(prices.update_for_heads(state.heads_m))
    speed_prices = prices.update_for_speeds(np.abs(state.flows_lps) * unit_speeds)
    flow_prices = speed_prices * unit_speeds * np.sign(state.flows_lps)
    loss_prices = response.head_drops(priced_paths[None], flow_prices[None])[0]
    by_link = BORE_POWER * loss_prices * response.losses_m + 2 * flow_prices * state.flows_lps
    worth: np.ndarray = by_link[evaluator.problem.free]
    return worth


class _Prices:
    """What a metre of head is worth at each node, and a metre a second less in each link, in one case."""

    def __init__(self, evaluator: Evaluator, case: int, design_cost: float) -> None:
        bounds = evaluator.problem.bounds[case]
        relaxations = evaluator.relaxations[case]
        node_count = len(bounds.least_heads_m)
        self._design_cost = design_cost
        self._needed_m = bounds.least_heads_m - relaxations[:node_count]
        self._fastest_mps = bounds.greatest_mps + relaxations[2 * node_count :] / METRES_PER_MPS
        self._has_limit = np.isfinite(self._needed_m)
        self._head_weights = np.full(node_count, _FIRST_HEAD_WEIGHT / node_count)
        self._speed_weights = np.full(len(bounds.greatest_mps), _FIRST_SPEED_WEIGHT)
        self._last_margins_m = np.full(node_count, -np.inf)

    def update_for_heads(self, heads_m: np.ndarray) -> np.ndarray:
        """Raise the price of head where it is short and lower it elsewhere. Return the prices by node."""
        top_m = heads_m.max() + _LEAST_ALLOWED_LOSS_M
        margins_m = np.where(self._has_limit, heads_m - self._needed_m, 0)
        allowed_loss_m = np.maximum(top_m - heads_m + margins_m, _LEAST_ALLOWED_LOSS_M)
        factors = np.clip(1 - margins_m / allowed_loss_m, *_HEAD_WEIGHT_FACTOR_RANGE)
        # Bores follow their prices with a lag, so a price moves less while its node is still coming round.
        is_converging = np.abs(margins_m) < _CONVERGING_SHARE * np.abs(self._last_margins_m)
        factors = np.where(is_converging, np.sqrt(factors), factors)
        self._head_weights = np.clip(self._head_weights * factors, *_HEAD_WEIGHT_RANGE)
        self._last_margins_m = margins_m
        prices: np.ndarray = self._head_weights * self._has_limit * self._design_cost / allowed_loss_m
        return prices

    def update_for_speeds(self, speeds_mps: np.ndarray) -> np.ndarray:
        """Raise the price of velocity where it is over its limit and lower it elsewhere. Return the prices by link."""
        factors = np.clip(speeds_mps / self._fastest_mps, *_SPEED_RATIO_RANGE) ** 2
        self._speed_weights = np.clip(self._speed_weights * factors, *_SPEED_WEIGHT_RANGE)
        prices: np.ndarray = self._speed_weights * factors * self._design_cost / len(factors) / self._fastest_mps
        return prices
