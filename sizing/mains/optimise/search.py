"""The search for the cheapest design that meets every limit: an iterated local search from shaped starts.

It is seeded, and ends after a number of designs tried, so a run repeats unless the clock stops it first.
"""

import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from tramo.sizing.mains.optimise.greedy_step import Market
from tramo.sizing.mains.optimise.initial_design import shape
from tramo.sizing.mains.optimise.problem import Judge, OutOfTimeError, Problem, Solved

_MOST_PASSES = 12
# Shares of the trials that leap; and of the leaps, those that swap two sizes and those that are shaped anew.
_LEAPS, _SWAPS, _RESHAPED = 0.3, 0.5, 0.15
_FIRST_STEPS, _RESHAPING_STEPS = 70, 30
# A dearer design is followed up if it is dearer by about this share of one pipe's cost.
_HEAT = 0.1
# With loops, so many trials without coming nearer to the limits are taken to show that they cannot be met.
_DESPAIR, _NEARER = 2500, 0.98


class Found(NamedTuple):
    """`nearest` is the design that came closest to the limits, if none met them."""

    ranks: np.ndarray
    nearest: np.ndarray | None
    evaluations: int
    timed_out: bool


def usual_evaluations(pipes: int, *, looped: bool) -> int:
    return min(20_000 + 150 * pipes, 3000 * pipes, 60_000) if looped else min(2000 + 60 * pipes, 30_000)


def search(
    problem: Problem, seed: int, evaluations: int | None, time_limit_s: float, progress: Callable[[float], None]
) -> Found:
    """`progress` is told the share that is done."""
    started = time.monotonic()

    def on_trial(trials: int) -> None:
        if trials % 50 == 0:
            progress(max(trials / budget, (time.monotonic() - started) / time_limit_s))

    judge = Judge(problem, on_trial)
    budget = evaluations or usual_evaluations(len(problem.free), looped=bool(len(judge.circuits.loops)))
    walk, timed_out = _Walk(judge, seed, budget), False
    judge.deadline = started + time_limit_s
    try:
        # The matrices are small: threads would only wait for one another, and might round differently.
        with threadpool_limits(1):
            walk.run()
    except OutOfTimeError:
        timed_out = True
    nearest = walk.best.ranks if walk.nearest is None and judge.wants_for_water(walk.best) else walk.nearest
    return Found(walk.best.ranks, nearest, judge.evaluations, timed_out)


class _Walk:
    """`best` has always been verified in every case, at full accuracy."""

    def __init__(self, judge: Judge, seed: int, budget: int) -> None:
        self._judge, self._problem, self._budget = judge, judge.problem, budget
        self._random = np.random.default_rng(seed)
        self._count, self._top = len(judge.problem.free), len(judge.problem.bores_mm) - 1
        self._none = np.zeros(self._count, dtype=bool)
        self._is_looped, self._nearer_at = bool(len(judge.circuits.loops)), 0
        self.nearest: np.ndarray | None = None
        extremes = (self._problem.least_ranks, np.full(self._count, self._top))
        self.best = min(map(judge.solve_fully, extremes), key=_merit)

    def run(self) -> None:
        judge = self._judge
        for turn in count(1):
            is_least = not self.best.shortfall and (self.best.ranks == self._problem.least_ranks).all()
            if is_least or not self._top or not self._count or judge.evaluations >= self._budget:
                return
            start = self._fresh_start(shaped=turn % 4 != 3)
            if self.best.shortfall:
                self._lower_sights(start)
            else:
                # Short and long walks take turns: 1, 2, 1, 4, 1, 2, 1, 8.
                patience = (self._count + 50) * (turn & -turn)
                self._wander(start, patience)
                if turn % 2 == 0:
                    self._wander(judge.solve(self.best.ranks), patience)

    def _lower_sights(self, start: Solved) -> None:
        """Work towards the limits; and when they stay out of reach, settle for what was reached."""
        judge = self._judge
        for ranks in (self.best.ranks, start.ranks):
            if self.best.shortfall:
                self._wander(judge.solve(ranks), 20)
        is_grave = judge.wants_for_water(self.best)
        patience = min(_DESPAIR if is_grave else _DESPAIR // 10, self._budget // 4) * self._is_looped
        if self.best.shortfall and judge.evaluations - self._nearer_at > patience:
            self.nearest = self.best.ranks if self.nearest is None and is_grave else self.nearest
            judge.excuse(self.best)
            self.best = judge.solve_fully(self.best.ranks)

    def _fresh_start(self, *, shaped: bool) -> Solved:
        ranks = np.maximum(self._random.integers(self._top // 3, self._top + 1, self._count), self._problem.least_ranks)
        return self._settle(self._judge.solve(self._shaped(ranks, _FIRST_STEPS) if shaped else ranks), self._none)

    def _wander(self, here: Solved, patience: int) -> None:
        """Until so many trials in a row bring nothing better, or another case turns out to matter."""
        random, judge = self._random, self._judge
        here = here if len(here.states) == len(judge.watched) else judge.solve(here.ranks)
        market, record, idle = self._market(here), _merit(here), 0
        while idle < patience and judge.evaluations < self._budget:
            idle += 1
            ceiling = here.cost + _HEAT * random.exponential() * here.cost / self._count
            leaps = here.shortfall or random.random() < _LEAPS
            there = self._leap(here) if leaps else self._step(here, market, ceiling)
            if len(here.states) < len(judge.watched):
                return
            if there and _merit(there) < (_merit(here)[0], ceiling):
                here, market = there, self._market(there)
                if _merit(here) < record:
                    idle *= here.shortfall > _NEARER * record[0]
                    record = _merit(here)

    def _step(self, here: Solved, market: Market, ceiling: float) -> Solved | None:
        """A few pipes by one size, and what follows from that. Only a promising result is solved."""
        random, judge = self._random, self._judge
        forced = {}
        for _ in range(random.integers(1, 4)):
            step = 1 if random.random() < 0.5 else -1
            if len(pipes := np.flatnonzero(market.may_grow if step > 0 else market.may_shrink)):
                forced[int(pipes[random.integers(len(pipes))])] = step
        judge.tick()
        ranks, met = market.trade(random, forced, self._none)
        if not met or judge.cost(ranks) >= ceiling or (ranks == here.ranks).all():
            return None
        there = judge.solve(ranks)
        if there.shortfall:
            return self._settle(there, self._none, ceiling)
        self._consider(there)
        return there

    def _leap(self, here: Solved) -> Solved:
        """Some neighbouring pipes by several sizes, which may send the flow another way."""
        random, problem = self._random, self._problem
        ranks, held = here.ranks.copy(), self._none.copy()
        ends = problem.layout.ends[problem.free]
        pipe, swapping = int(random.integers(self._count)), random.random() < _SWAPS
        for _ in range(random.integers(1, 4)):
            beside = np.flatnonzero((ends == ends[pipe, random.integers(2)]).any(axis=1))
            unlike = np.abs(ranks[beside] - ranks[pipe]) if swapping else 1
            other = int(beside[(unlike * random.random(len(beside))).argmax()])
            if not held[pipe] and swapping and ranks[other] != ranks[pipe]:
                ranks[[pipe, other]], held[[pipe, other]] = ranks[[other, pipe]], True
            elif not held[pipe]:
                ranks[pipe], held[pipe] = ranks[pipe] + random.choice((-self._top, -2, -1, 1, 2, 3)), True
            pipe = other
        ranks = np.clip(ranks, problem.least_ranks, self._top)
        if self._is_looped and random.random() < _RESHAPED:
            return self._settle(self._judge.solve(self._shaped(ranks, _RESHAPING_STEPS)), self._none)
        there = self._settle(self._judge.solve(ranks), held)
        return self._settle(there, self._none) if len(there.states) == len(self._judge.watched) else there

    def _shaped(self, ranks: np.ndarray, steps: int) -> np.ndarray:
        return np.floor(shape(self._judge, ranks, steps) + self._random.uniform(0.4, 0.7)).astype(int)

    def _settle(self, here: Solved, held: np.ndarray, ceiling: float = np.inf) -> Solved:
        """Trade and solve in turn until nothing more is gained."""
        best = here
        for _ in range(_MOST_PASSES):
            ranks, _ = self._market(here).trade(self._random, {}, held)
            if (ranks == here.ranks).all() or self._judge.cost(ranks) >= (ceiling if best.shortfall else best.cost):
                break
            # A pipe that goes back and forth is left at the larger size.
            held = held | ((ranks > here.ranks) & (here.ranks < best.ranks))
            here = self._judge.solve(ranks)
            best = min(best, here, key=_merit)
        self._consider(best)
        return best

    def _market(self, here: Solved) -> Market:
        return Market(self._problem, here.ranks, self._judge.forecast(here))

    def _consider(self, found: Solved) -> None:
        if _merit(found) < _merit(self.best):
            verified = self._judge.solve_fully(found.ranks)
            if verified.shortfall < _NEARER * self.best.shortfall:
                self._nearer_at = self._judge.evaluations
            self.best = min(self.best, verified, key=_merit)


def _merit(solved: Solved) -> tuple[float, float]:
    """Any shortfall at all is worse than none."""
    return round(solved.shortfall, 3) + 1e-3 * (solved.shortfall > 0), round(solved.cost, 6)
