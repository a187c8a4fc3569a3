"""The search for the cheapest design that meets every limit: an iterated local search with restarts.

Each *walk* starts from a design and perturbs it again and again. A *nudge* moves a few pipes by one size; a *kick*
moves neighbouring pipes by several, which may send the flow another way. Either is followed by greedy steps, and
the result is accepted if it is better, or not much dearer.

The search is seeded, and ends after a number of designs tried, so a run repeats unless the clock stops it first.
The constants are Tramo's own tuning, and come from no source. Changing one, or the order of the random draws,
changes the designs that a seed gives.
"""

import itertools
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tramo.sizing.mains.optimise.evaluator import Evaluator, OutOfTimeError
from tramo.sizing.mains.optimise.forecast import make_forecast
from tramo.sizing.mains.optimise.greedy_step import StepCosts
from tramo.sizing.mains.optimise.initial_design import continuous_ranks
from tramo.sizing.mains.optimise.problem import Evaluation, Problem

# A dearer design is accepted if it is dearer by about this share of one pipe's cost.
ACCEPTANCE_TEMPERATURE = 0.1
# With loops, so many evaluations without coming nearer to the limits are taken to show that they cannot be met.
STALL_LIMIT = 2500
# The same, when only nodes that draw no water fall short.
_DRY_NODE_STALL_LIMIT = STALL_LIMIT // 10
# A design has come nearer to the limits if its shortfall is under this share of the last.
_NEARER_SHARE = 0.98
# Shortfalls are compared to the millimetre.
_SHORTFALL_DECIMALS = 3
_LEAST_SHORTFALL_M = 1e-3

# The share of the perturbations that are kicks; and of the kicks, those that swap sizes, and those that go through
# a continuous design again.
_KICK_SHARE = 0.3
_SWAP_SHARE = 0.5
_REDESIGN_SHARE = 0.15
_MOST_PIPES_PERTURBED = 3
_MOST_GREEDY_STEPS = 12
_START_ITERATIONS = 70
_REDESIGN_ITERATIONS = 30
# What is added to continuous ranks before they are rounded down.
_ROUNDING_OFFSET_RANGE = (0.4, 0.7)
# A walk ends after so many trials in a row without gain: a multiple of the first plus the number of free pipes,
# or the second while no design meets the limits.
_BASE_PATIENCE = 50
_INFEASIBLE_PATIENCE = 20
_TRIALS_PER_REPORT = 50


class SearchResult(NamedTuple):
    """The best design found. If none met the limits, `nearest` is the one that came closest to them."""

    ranks: np.ndarray
    nearest: np.ndarray | None
    evaluations: int
    timed_out: bool


def usual_evaluations(pipes: int, *, looped: bool) -> int:
    """Return how many designs are tried for so many free pipes, unless the project file says.

    >>> usual_evaluations(34, looped=True), usual_evaluations(34, looped=False)
    (25100, 4040)
    """
    if looped:
        return min(20_000 + 150 * pipes, 3000 * pipes, 60_000)
    return min(2000 + 60 * pipes, 30_000)


def search(
    problem: Problem, seed: int, evaluations: int | None, time_limit_s: float, progress: Callable[[float], None]
) -> SearchResult:
    """Return the cheapest design found within so many evaluations. `progress` is told the share that is done."""
    started = time.monotonic()

    def report_progress(trials: int) -> None:
        if trials % _TRIALS_PER_REPORT == 0:
            progress(max(trials / budget, (time.monotonic() - started) / time_limit_s))

    evaluator = Evaluator(problem, report_progress)
    budget = evaluations or usual_evaluations(len(problem.free), looped=evaluator.circuits.has_loops)
    local_search = _LocalSearch(evaluator, seed, budget)
    # The clock counts only from here on, so that there is always a verified design to give.
    evaluator.deadline = started + time_limit_s
    timed_out = False
    try:
        local_search.run()
    except OutOfTimeError:
        timed_out = True
    best, nearest = local_search.best, local_search.nearest
    if nearest is None and evaluator.fails_in_service(best):
        nearest = best.ranks
    return SearchResult(ranks=best.ranks, nearest=nearest, evaluations=evaluator.evaluations, timed_out=timed_out)


def _merit(design: Evaluation) -> tuple[float, float]:
    """Return what designs are ordered by, the best first: shortfall, then cost. Any shortfall is worse than none."""
    shortfall = round(design.shortfall, _SHORTFALL_DECIMALS)
    if design.shortfall > 0:
        shortfall += _LEAST_SHORTFALL_M
    return shortfall, round(design.cost, 6)


class _LocalSearch:
    """The state of one search. `best` has always been verified in every case, at full accuracy."""

    def __init__(self, evaluator: Evaluator, seed: int, budget: int) -> None:
        self._evaluator = evaluator
        self._problem = evaluator.problem
        self._budget = budget
        self._random = np.random.default_rng(seed)
        self._pipe_count = len(self._problem.free)
        self._none_held = np.zeros(self._pipe_count, dtype=bool)
        self._last_came_nearer = 0
        smallest = evaluator.verify(self._problem.least_ranks)
        largest = evaluator.verify(np.full(self._pipe_count, self._problem.top_rank))
        self.best = min(smallest, largest, key=_merit)
        self.nearest: np.ndarray | None = None

    def run(self) -> None:
        """Walk from one new start after another, until the budget is spent or nothing could be cheaper."""
        for turn in itertools.count(1):
            if self._is_finished():
                return
            # One start in four is left as it is drawn, for variety.
            start = self._new_start(through_continuous=turn % 4 != 3)
            if self.best.shortfall:
                self._seek_feasibility(start)
                continue
            # Short and long walks take turns. The lowest set bit of the turn goes 1, 2, 1, 4, 1, 2, 1, 8.
            patience = (self._pipe_count + _BASE_PATIENCE) * (turn & -turn)
            self._walk(start, patience)
            if turn % 2 == 0:
                self._walk(self._evaluator.evaluate(self.best.ranks), patience)

    def _is_finished(self) -> bool:
        has_no_choice = self._problem.top_rank == 0 or self._pipe_count == 0
        if has_no_choice or self._evaluator.evaluations >= self._budget:
            return True
        return not self.best.shortfall and np.array_equal(self.best.ranks, self._problem.least_ranks)

    def _seek_feasibility(self, start: Evaluation) -> None:
        """Work towards the limits; and when they stay out of reach, relax them to what was reached."""
        evaluator = self._evaluator
        for ranks in (self.best.ranks, start.ranks):
            if self.best.shortfall:
                self._walk(evaluator.evaluate(ranks), _INFEASIBLE_PATIENCE)
        fails_in_service = evaluator.fails_in_service(self.best)
        stalled_for = evaluator.evaluations - self._last_came_nearer
        if not self.best.shortfall or stalled_for <= self._stall_limit(fails_in_service=fails_in_service):
            return
        if self.nearest is None and fails_in_service:
            self.nearest = self.best.ranks
        evaluator.relax_limits(self.best)
        self.best = evaluator.verify(self.best.ranks)

    def _stall_limit(self, *, fails_in_service: bool) -> int:
        if not self._evaluator.circuits.has_loops:
            # The flows are fixed, so what one walk cannot reach, none can.
            return 0
        limit = STALL_LIMIT if fails_in_service else _DRY_NODE_STALL_LIMIT
        return min(limit, self._budget // 4)

    def _new_start(self, *, through_continuous: bool) -> Evaluation:
        """Return a local optimum, reached from sizes drawn at random in the upper two thirds of those on offer."""
        top = self._problem.top_rank
        ranks = np.maximum(self._random.integers(top // 3, top + 1, self._pipe_count), self._problem.least_ranks)
        if through_continuous:
            ranks = self._rounded_continuous(ranks, _START_ITERATIONS)
        return self._descend(self._evaluator.evaluate(ranks), self._none_held)

    def _walk(self, current: Evaluation, patience: int) -> None:
        """Perturb a design until so many trials in a row bring nothing better, or another case becomes active."""
        random, evaluator = self._random, self._evaluator
        if not evaluator.is_current(current):
            current = evaluator.evaluate(current.ranks)
        step_costs = self._step_costs(current)
        record_shortfall, record_cost = _merit(current)
        idle_trials = 0
        while idle_trials < patience and evaluator.evaluations < self._budget:
            idle_trials += 1
            ceiling = current.cost + ACCEPTANCE_TEMPERATURE * random.exponential() * current.cost / self._pipe_count
            candidate: Evaluation | None
            if current.shortfall or random.random() < _KICK_SHARE:
                candidate = self._kick(current)
            else:
                candidate = self._nudge(current, step_costs, ceiling)
            if not evaluator.is_current(current):
                return
            if candidate is not None and _merit(candidate) < (_merit(current)[0], ceiling):
                current = candidate
                step_costs = self._step_costs(current)
                if _merit(current) < (record_shortfall, record_cost):
                    if current.shortfall <= _NEARER_SHARE * record_shortfall:
                        idle_trials = 0
                    record_shortfall, record_cost = _merit(current)

    def _nudge(self, current: Evaluation, step_costs: StepCosts, ceiling: float) -> Evaluation | None:
        """Move a few pipes by one size and take a greedy step. Only a result that promises well is solved."""
        random, evaluator = self._random, self._evaluator
        forced = {}
        for _ in range(random.integers(1, _MOST_PIPES_PERTURBED + 1)):
            if random.random() < 0.5:
                move, pipes = 1, np.flatnonzero(step_costs.may_grow)
            else:
                move, pipes = -1, np.flatnonzero(step_costs.may_shrink)
            if len(pipes):
                forced[int(pipes[random.integers(len(pipes))])] = move
        evaluator.count_trial()
        ranks, meets_limits = step_costs.greedy_step(random, forced, self._none_held)
        if not meets_limits or evaluator.cost(ranks) >= ceiling or (ranks == current.ranks).all():
            return None
        candidate = evaluator.evaluate(ranks)
        if candidate.shortfall:
            return self._descend(candidate, self._none_held, ceiling)
        self._keep_if_best(candidate)
        return candidate

    def _kick(self, current: Evaluation) -> Evaluation:
        """Change some neighbouring pipes by several sizes, and descend: first around them, then with them."""
        evaluator = self._evaluator
        ranks, changed = self._kicked_ranks(current.ranks)
        if evaluator.circuits.has_loops and self._random.random() < _REDESIGN_SHARE:
            ranks = self._rounded_continuous(ranks, _REDESIGN_ITERATIONS)
            return self._descend(evaluator.evaluate(ranks), self._none_held)
        candidate = self._descend(evaluator.evaluate(ranks), changed)
        if not evaluator.is_current(candidate):
            return candidate
        return self._descend(candidate, self._none_held)

    def _kicked_ranks(self, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a design changed along a short random chain of pipes, and which pipes those are."""
        random, problem = self._random, self._problem
        ranks = ranks.copy()
        changed = self._none_held.copy()
        ends = problem.network.ends[problem.free]
        pipe = int(random.integers(self._pipe_count))
        is_swap = random.random() < _SWAP_SHARE
        for _ in range(random.integers(1, _MOST_PIPES_PERTURBED + 1)):
            node = ends[pipe, random.integers(2)]
            at_node = np.flatnonzero((ends == node).any(axis=1))
            scores = random.random(len(at_node))
            if is_swap:
                # A swap does most between pipes whose sizes differ most.
                scores *= np.abs(ranks[at_node] - ranks[pipe])
            neighbour = int(at_node[scores.argmax()])
            if not changed[pipe]:
                if is_swap and ranks[neighbour] != ranks[pipe]:
                    ranks[pipe], ranks[neighbour] = ranks[neighbour], ranks[pipe]
                    changed[neighbour] = True
                else:
                    # The first choice takes the pipe to its least size, which all but opens its loop.
                    ranks[pipe] += random.choice((-problem.top_rank, -2, -1, 1, 2, 3))
                changed[pipe] = True
            pipe = neighbour
        return np.clip(ranks, problem.least_ranks, problem.top_rank), changed

    def _rounded_continuous(self, ranks: np.ndarray, iterations: int) -> np.ndarray:
        continuous = continuous_ranks(self._evaluator, ranks, iterations)
        return np.floor(continuous + self._random.uniform(*_ROUNDING_OFFSET_RANGE)).astype(int)

    def _descend(self, current: Evaluation, held: np.ndarray, ceiling: float = np.inf) -> Evaluation:
        """Take greedy steps, solving after each, until nothing more is gained. Return the best design on the way.

        A design that falls short is repaired only while it stays cheaper than `ceiling`.
        """
        best = current
        for _ in range(_MOST_GREEDY_STEPS):
            ranks = self._step_costs(current).greedy_step(self._random, {}, held).ranks
            cost_to_beat = ceiling if best.shortfall else best.cost
            if (ranks == current.ranks).all() or self._evaluator.cost(ranks) >= cost_to_beat:
                break
            # A pipe that goes back and forth is left at the larger size.
            held = held | ((ranks > current.ranks) & (current.ranks < best.ranks))
            current = self._evaluator.evaluate(ranks)
            best = min(best, current, key=_merit)
        self._keep_if_best(best)
        return best

    def _step_costs(self, design: Evaluation) -> StepCosts:
        return StepCosts(self._problem, design.ranks, make_forecast(self._evaluator, design))

    def _keep_if_best(self, candidate: Evaluation) -> None:
        """Verify a design that seems better than the best, and keep it if it is."""
        if _merit(candidate) < _merit(self.best):
            verified = self._evaluator.verify(candidate.ranks)
            if verified.shortfall < _NEARER_SHARE * self.best.shortfall:
                self._last_came_nearer = self._evaluator.evaluations
            self.best = min(self.best, verified, key=_merit)
