"""Why each pipe has the size that the search gave it: the limit that the next size down would break."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tramo.sizing.mains.optimise.evaluator import Evaluator
from tramo.sizing.mains.optimise.problem import METRES_PER_MPS
from tramo.sizing.mains.results import Breach, Reason

# Beyond so many solutions, pipes times cases, the size below each is not tried.
_MOST_SOLUTIONS = 3000


@dataclass(frozen=True)
class Explainer:
    """Puts a problem's margins back into names and pressures.

    The names are of the problem's cases and of its sizes, in its order. `levels_m` is by node.
    """

    evaluator: Evaluator
    case_names: Sequence[str]
    size_names: Sequence[str]
    levels_m: np.ndarray

    def reasons(self, ranks: np.ndarray) -> list[Reason]:
        """Return the reason for each free pipe's size in a design."""
        is_enlarged = ranks > self.evaluator.problem.least_ranks
        is_affordable = is_enlarged.sum() * len(self.case_names) <= _MOST_SOLUTIONS
        failing_already = np.array(self.evaluator.verify(ranks).margins) < 0
        reasons = []
        for pipe in range(len(ranks)):
            if not is_enlarged[pipe]:
                reasons.append(Reason("least_size"))
            elif is_affordable:
                reasons.append(self._try_smaller(ranks, pipe, failing_already))
            else:
                reasons.append(Reason("least_cost"))
        return reasons

    def worst_breach_in_service(self, ranks: np.ndarray) -> Breach | None:
        """Return a design's worst breach, leaving aside low pressures at nodes that draw no water."""
        draws_nothing = [np.isfinite(self.evaluator.spare_m(case)) for case in range(len(self.case_names))]
        return self._worst_breach(ranks, np.array(draws_nothing))

    def _try_smaller(self, ranks: np.ndarray, pipe: int, ignored: np.ndarray) -> Reason:
        smaller = ranks.copy()
        smaller[pipe] -= 1
        breach = self._worst_breach(smaller, ignored)
        if breach is None:
            return Reason("least_cost")
        rule = "velocity" if breach.what == "velocity" else "pressure"
        return Reason(rule, smaller=self.size_names[smaller[pipe]], breach=breach)

    def _worst_breach(self, ranks: np.ndarray, ignored: np.ndarray) -> Breach | None:
        """Return the limit that a design misses by most. `ignored` is a mask by case and margin."""
        margins = np.array(self.evaluator.verify(ranks).margins)
        margins[ignored] = np.inf
        case, row = divmod(int(margins.argmin()), margins.shape[1])
        margin = float(margins[case, row])
        if margin >= 0:
            return None
        return self._as_breach(case, row, margin)

    def _as_breach(self, case: int, row: int, margin: float) -> Breach:
        network = self.evaluator.problem.network
        bounds = self.evaluator.problem.bounds[case]
        name = self.case_names[case]
        node_count = len(network.nodes)
        if row >= 2 * node_count:
            link = row - 2 * node_count
            limit = float(bounds.greatest_mps[link])
            return Breach("velocity", name, at=network.links[link], value=limit - margin / METRES_PER_MPS, limit=limit)
        if row >= node_count:
            node = row - node_count
            limit = float(bounds.greatest_heads_m[node] - self.levels_m[node])
            return Breach("high_pressure", name, at=network.nodes[node], value=limit - margin, limit=limit)
        limit = float(bounds.least_heads_m[row] - self.levels_m[row])
        return Breach("pressure", name, at=network.nodes[row], value=limit + margin, limit=limit)
