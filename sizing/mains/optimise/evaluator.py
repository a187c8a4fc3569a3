"""Solving designs with EPANET, and holding them to the limits."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from tramo.sizing.hydraulics.epanet.arrays import TRICKLE_LPS, State
from tramo.sizing.mains.optimise.problem import METRES_PER_MPS, Evaluation, Problem, mps_per_lps
from tramo.sizing.mains.optimise.sensitivity import Circuits

# The shortfall of a case that EPANET cannot balance: worse than that of any that it can.
_UNBALANCED_M = 1e9
# A limit that is out of reach is relaxed to this far under what was reached, to leave the search some room.
_RELAXATION_ROOM_M = 0.5
# A pump has no bore, and is given this one to avoid a division by zero.
_LEAST_BORE_MM = 1e-3


class OutOfTimeError(Exception):
    """The deadline has passed, and the search must end with what it has."""


class Evaluator:
    """Solves designs and counts them.

    Most cases never govern, so a quick evaluation solves only the `active_cases`: the first, and those that have
    been seen to fail. `relaxations` holds, by case, what has been added to each margin that was out of reach.
    `on_trial` is told the count of `evaluations` each time that it grows.
    """

    def __init__(self, problem: Problem, on_trial: Callable[[int], None] = lambda _: None) -> None:
        network = problem.network
        cases = len(problem.engines)
        self.problem = problem
        self.circuits = Circuits(network)
        self.evaluations = 0
        self.deadline = math.inf
        self.active_cases = [0]
        self.relaxations = np.zeros((cases, 2 * len(network.nodes) + len(network.links)))
        self.has_speed_limit = any(np.isfinite(bounds.greatest_mps).any() for bounds in problem.bounds)
        self._on_trial = on_trial
        self._bores_in_engine = [np.zeros(len(problem.free))] * cases
        self._pipes = np.arange(len(problem.free))
        self._reducing_valves = [link for link, kind in enumerate(network.link_kinds) if kind == "reducing_valve"]
        self._file_mps_per_lps = mps_per_lps(np.maximum(network.bores_mm, _LEAST_BORE_MM))

    def cost(self, ranks: np.ndarray) -> float:
        """Return what a design's pipes cost."""
        return float(self.problem.costs[self._pipes, ranks].sum())

    def evaluate(self, ranks: np.ndarray) -> Evaluation:
        """Solve a design quickly, in the active cases."""
        return self._evaluate(ranks, self.active_cases, fully=False)

    def verify(self, ranks: np.ndarray) -> Evaluation:
        """Solve a design to full accuracy, in every case. The case that fails worst is active from now on."""
        cases = range(len(self.problem.engines))
        verified = self._evaluate(ranks, cases, fully=True)
        worst = min(cases, key=lambda case: verified.margins[case].min())
        if verified.shortfall and worst not in self.active_cases:
            self.active_cases.append(worst)
        return verified

    def is_current(self, evaluation: Evaluation) -> bool:
        """Return whether an evaluation has a solution for each active case, none having been added since."""
        return len(evaluation.states) == len(self.active_cases)

    def fails_in_service(self, verified: Evaluation) -> bool:
        """Return whether a design breaks any limit but the least pressure of nodes that draw no water."""
        if not all(state.balanced for state in verified.states):
            return True
        for case, margins in enumerate(verified.margins):
            if (np.isnan(self.spare_m(case)) & (margins < 0)).any():
                return True
        return False

    def relax_limits(self, verified: Evaluation) -> None:
        """Lower each limit that a design fails to a little under what it reaches.

        A node that draws no water need only stay full; and not even that, if it cannot and no water passes it.
        """
        for case, (state, margins) in enumerate(zip(verified.states, verified.margins, strict=True)):
            spare_m = self.spare_m(case)
            lack_m = np.maximum(-margins, 0)
            water_passes = np.zeros(len(margins), dtype=bool)
            water_passes[self.problem.network.ends[np.abs(state.flows_lps) > TRICKLE_LPS]] = True
            allowance = np.where(lack_m <= spare_m, spare_m, lack_m + _RELAXATION_ROOM_M)
            allowance[(lack_m > spare_m) & ~water_passes] = np.inf
            self.relaxations[case] += np.where(lack_m > 0, allowance, 0)

    def spare_m(self, case: int) -> np.ndarray:
        """Return a case's `Bounds.spare_m` as a row of margins. It is NaN for every limit that matters in service."""
        network = self.problem.network
        other_limits = np.full(len(network.nodes) + len(network.links), np.nan)
        return np.concatenate([self.problem.bounds[case].spare_m, other_limits])

    def count_trial(self) -> None:
        """Count one more design as tried. Raises `OutOfTimeError` after the deadline."""
        if time.monotonic() > self.deadline:
            raise OutOfTimeError
        self.evaluations += 1
        self._on_trial(self.evaluations)

    def solve_case(self, case: int, bores_mm: np.ndarray, *, fully: bool = False) -> State:
        """Solve one case with any bores in the free pipes, whether or not they are on offer."""
        self.count_trial()
        engine = self.problem.engines[case]
        changed = np.flatnonzero(bores_mm != self._bores_in_engine[case])
        engine.set_bores(self.problem.free[changed], bores_mm[changed])
        self._bores_in_engine[case] = bores_mm
        if fully:
            return engine.solve_fully()
        return engine.solve()

    def throttling_valves(self, case: int) -> list[int]:
        """Return the reducing valves that hold the head behind them in a case's last solution."""
        return list(filter(self.problem.engines[case].is_throttling, self._reducing_valves))

    def unit_speeds(self, bores_mm: np.ndarray) -> np.ndarray:
        """Return the m/s that one l/s makes in each link, when the free pipes have these bores."""
        speeds = self._file_mps_per_lps.copy()
        speeds[self.problem.free] = mps_per_lps(bores_mm)
        return speeds

    def _evaluate(self, ranks: np.ndarray, cases: Sequence[int], *, fully: bool) -> Evaluation:
        bores_mm = self.problem.bores_mm[ranks]
        unit_speeds = self.unit_speeds(bores_mm)
        states, margins, throttling = [], [], []
        lacks_m = []
        unbalanced = 0
        for case in cases:
            state = self.solve_case(case, bores_mm, fully=fully)
            row = self._margins(case, state, unit_speeds)
            states.append(state)
            margins.append(row)
            throttling.append(self.throttling_valves(case))
            lacks_m.append(-float(row[row < 0].sum()))
            if not state.balanced:
                unbalanced += 1
        return Evaluation(
            ranks=ranks,
            cost=self.cost(ranks),
            shortfall=sum(lacks_m) + _UNBALANCED_M * unbalanced,
            states=states,
            margins=margins,
            throttling=throttling,
        )

    def _margins(self, case: int, state: State, unit_speeds: np.ndarray) -> np.ndarray:
        bounds = self.problem.bounds[case]
        over_least_m = state.heads_m - bounds.least_heads_m
        under_greatest_m = bounds.greatest_heads_m - state.heads_m
        under_fastest_mps = bounds.greatest_mps - np.abs(state.flows_lps) * unit_speeds
        margins: np.ndarray = np.concatenate([over_least_m, under_greatest_m, under_fastest_mps * METRES_PER_MPS])
        margins += self.relaxations[case]
        return margins
