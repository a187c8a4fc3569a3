"""A choice of sizes to be made, and EPANET's verdict on any one design.

A *design* is a rank in the catalogue for each free pipe. A *margin* is by how much it meets one limit in one
case: metres of pressure, or a velocity counted as metres. Each case has the same row of margins: least
pressures by node, greatest pressures by node, velocities by link.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tramo.sizing.hydraulics.epanet.arrays import TRICKLE_LPS, Layout, State
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains.optimise.sensitivity import BORE_POWER, Circuits, Response

METRES_PER_MPS = 10.0
_UNBALANCED_M = 1e9
_MOST_WATCHED = 250
_GRACE_M = 0.5


class Bounds(NamedTuple):
    """By node, by node and by link; infinite where there is no limit.

    `spare_m` is the pressure that a node could do without, as it draws no water; NaN at one that does.
    """

    least_heads_m: np.ndarray
    greatest_heads_m: np.ndarray
    greatest_mps: np.ndarray
    spare_m: np.ndarray


@dataclass(frozen=True)
class Problem:
    """`costs` is by free pipe and rank; `bounds` has one entry for each engine."""

    layout: Layout
    engines: Sequence[Engine]
    bounds: Sequence[Bounds]
    free: np.ndarray
    bores_mm: np.ndarray
    costs: np.ndarray
    least_ranks: np.ndarray


class Solved(NamedTuple):
    """`states` and `margins` are of the cases that are watched; `shortfall` is all that they lack."""

    ranks: np.ndarray
    cost: float
    shortfall: float
    states: list[State]
    margins: list[np.ndarray]
    holding: list[list[int]]


class Forecast(NamedTuple):
    """The tightest margins, and what a size less and a size more of each pipe would add to each, by pipe.

    A pipe that is `hurried` would itself run too fast if it were smaller.
    """

    margins: np.ndarray
    down: np.ndarray
    up: np.ndarray
    hurried: np.ndarray


class OutOfTimeError(Exception):
    pass


class Judge:
    """Solves designs and counts them. Only cases that have been seen to fail are `watched` at every trial."""

    def __init__(self, problem: Problem, on_trial: Callable[[int], None]) -> None:
        self.problem, self.evaluations, self.deadline = problem, 0, math.inf
        self.watched = [0]
        self.circuits = Circuits(problem.layout)
        self.excused: list[np.ndarray | float] = [0.0] * len(problem.engines)
        self._on_trial = on_trial
        self._set = [np.zeros(len(problem.free)) for _ in problem.engines]
        self._pipes = np.arange(len(problem.free))
        self._valves = [link for link, kind in enumerate(problem.layout.link_kinds) if kind == "reducing_valve"]
        self._own_mps_per_lps = mps_per_lps(np.maximum(problem.layout.bores_mm, 1e-3))
        self._has_speed_limit = any(np.isfinite(bounds.greatest_mps).any() for bounds in problem.bounds)

    def cost(self, ranks: np.ndarray) -> float:
        return float(self.problem.costs[self._pipes, ranks].sum())

    def solve(self, ranks: np.ndarray) -> Solved:
        return self._solved(ranks, self.watched, fully=False)

    def solve_fully(self, ranks: np.ndarray) -> Solved:
        """In every case. The one that fails worst is watched from now on."""
        solved = self._solved(ranks, range(len(self.problem.engines)), fully=True)
        worst = min(range(len(solved.margins)), key=lambda case: solved.margins[case].min())
        if solved.shortfall and worst not in self.watched:
            self.watched.append(worst)
        return solved

    def wants_for_water(self, verified: Solved) -> bool:
        """Whether it fails anywhere but at nodes that draw none."""
        if not all(state.balanced for state in verified.states):
            return True
        return any((np.isnan(self.spare_m(case)) & (row < 0)).any() for case, row in enumerate(verified.margins))

    def excuse(self, verified: Solved) -> None:
        """Lower each limit that a design fails to a little under what it reaches.

        A node that draws no water need only stay full; and not even that, if it cannot and no water passes it.
        """
        for case, (state, margins) in enumerate(zip(verified.states, verified.margins, strict=True)):
            spare_m, lack_m = self.spare_m(case), np.maximum(-margins, 0)
            is_passed = np.zeros(len(margins), dtype=bool)
            is_passed[self.problem.layout.ends[np.abs(state.flows_lps) > TRICKLE_LPS]] = True
            allowance = np.where(lack_m <= spare_m, spare_m, lack_m + _GRACE_M)
            allowance[(lack_m > spare_m) & ~is_passed] = np.inf
            self.excused[case] = self.excused[case] + np.where(lack_m > 0, allowance, 0)

    def spare_m(self, case: int) -> np.ndarray:
        layout = self.problem.layout
        return np.concatenate(
            [self.problem.bounds[case].spare_m, np.full(len(layout.nodes) + len(layout.links), np.nan)]
        )

    def tick(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTimeError
        self.evaluations += 1
        self._on_trial(self.evaluations)

    def state(self, case: int, bores_mm: np.ndarray, *, fully: bool = False) -> State:
        self.tick()
        engine, changed = self.problem.engines[case], np.flatnonzero(bores_mm != self._set[case])
        engine.set_bores(self.problem.free[changed], bores_mm[changed])
        self._set[case] = bores_mm
        return engine.solve_fully() if fully else engine.solve()

    def holding(self, case: int) -> list[int]:
        return [valve for valve in self._valves if self.problem.engines[case].is_throttling(valve)]

    def _solved(self, ranks: np.ndarray, cases: Sequence[int], *, fully: bool) -> Solved:
        bores_mm = self.problem.bores_mm[ranks]
        states = [self.state(case, bores_mm, fully=fully) for case in cases]
        speeds = self.speeds(bores_mm)
        margins = [self._margins(case, state, speeds) for case, state in zip(cases, states, strict=True)]
        shortfall = sum(-float(row[row < 0].sum()) for row in margins)
        shortfall += _UNBALANCED_M * sum(not state.balanced for state in states)
        return Solved(ranks, self.cost(ranks), shortfall, states, margins, [self.holding(case) for case in cases])

    def speeds(self, bores_mm: np.ndarray) -> np.ndarray:
        """The m/s that one l/s makes in each link."""
        speeds = self._own_mps_per_lps.copy()
        speeds[self.problem.free] = mps_per_lps(bores_mm)
        return speeds

    def _margins(self, case: int, state: State, speeds: np.ndarray) -> np.ndarray:
        least, greatest, fastest, _ = self.problem.bounds[case]
        spare_mps = fastest - np.abs(state.flows_lps) * speeds
        rows = (state.heads_m - least, greatest - state.heads_m, spare_mps * METRES_PER_MPS)
        return np.concatenate(rows) + self.excused[case]

    def forecast(self, solved: Solved) -> Forecast:
        problem, ranks, count = self.problem, solved.ranks, len(solved.ranks)
        bores_mm = problem.bores_mm[ranks]
        neighbours = np.concatenate([np.maximum(ranks - 1, 0), np.minimum(ranks + 1, len(problem.bores_mm) - 1)])
        narrowing = np.concatenate([bores_mm, bores_mm]) / problem.bores_mm[neighbours]
        links, speeds = np.concatenate([problem.free, problem.free]), self.speeds(bores_mm)
        nodes = len(problem.layout.nodes)
        kept, effects, hurried = [], [], np.zeros(count, dtype=bool)
        for case, state, margins, holding in zip(
            self.watched, solved.states, solved.margins, solved.holding, strict=True
        ):
            response = Response(self.circuits, state, holding)
            more_m, own_flow = response.of_resizing(links, narrowing**BORE_POWER)
            rows = self._tightest(case, state, margins, response)
            at_nodes, in_links = rows[rows < 2 * nodes], rows[rows >= 2 * nodes] - 2 * nodes
            gains = response.losses(self.circuits.paths[at_nodes % nodes])
            gains[at_nodes < nodes] *= -1
            if len(in_links):
                slowing = np.sign(state.flows_lps[in_links]) * speeds[in_links] * METRES_PER_MPS
                gains = np.concatenate([gains, response.flows(in_links) * slowing[:, None]])
            effect = gains.astype(np.float32).T[links]
            effect *= more_m.astype(np.float32)[:, None]
            if self._has_speed_limit:
                now = np.abs(state.flows_lps[links]) * speeds[links] * METRES_PER_MPS
                own = now * (1 - own_flow * narrowing**2)
                hurried |= (own + margins[2 * nodes + links] < 0)[:count]
                moves, columns = np.nonzero(links[:, None] == in_links)
                effect[moves, len(at_nodes) + columns] = own[moves]
            kept.append(margins[rows])
            effects.append(effect)
        effect = effects[0] if len(effects) == 1 else np.concatenate(effects, axis=1)
        return Forecast(np.concatenate(kept).astype(np.float32), effect[:count], effect[count:], hurried)

    def _tightest(self, case: int, state: State, margins: np.ndarray, response: Response) -> np.ndarray:
        """A node cannot fail before the one that it feeds, if that one needs as much head."""
        circuits, nodes = self.circuits, len(state.heads_m)
        needs = state.heads_m - margins[:nodes]
        forwards = response.losses_m > 0
        upper, lower = (
            np.where(forwards, circuits.start, circuits.end),
            np.where(forwards, circuits.end, circuits.start),
        )
        telling = np.isfinite(margins)
        telling[upper[(needs[lower] >= needs[upper] - 1e-9) & (response.losses_m != 0)]] = False
        telling[nodes:] &= margins[nodes:] < 0.1 * METRES_PER_MPS
        rows = np.flatnonzero(telling)
        most = max(_MOST_WATCHED // len(self.watched), 20)
        return rows if len(rows) <= most else np.sort(rows[np.argsort(margins[rows], kind="stable")[:most]])


def mps_per_lps(bores_mm: np.ndarray) -> np.ndarray:
    speeds: np.ndarray = 4000 / (math.pi * bores_mm**2)
    return speeds
