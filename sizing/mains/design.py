"""One network under all its cases: choosing the free sizes, saying why each is what it is, and solving the result."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Self

import numpy as np

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.sizing.hydraulics.epanet.arrays import Loading
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains.basis import MainsBasis
from tramo.sizing.mains.budget import prices_per_m
from tramo.sizing.mains.cases import Case
from tramo.sizing.mains.checks import place_of
from tramo.sizing.mains.fixed_pipes import Laid
from tramo.sizing.mains.optimise.problem import METRES_PER_MPS, Bounds, Judge, Problem, mps_per_lps
from tramo.sizing.mains.optimise.search import search
from tramo.sizing.mains.results import Breach, Effort, Mains, Reason, SolvedCase

# Beyond so many solutions, pipes times cases, the size below each is not tried for the report.
_MOST_PROBES = 3000


class Study(ExitStack):
    """With `caps_pressure`, sizes are also chosen to keep under the greatest pressure."""

    def __init__(
        self,
        text: str,
        street: Network,
        basis: MainsBasis,
        cases: Sequence[tuple[Case, Loading]],
        *,
        caps_pressure: bool,
    ) -> None:
        super().__init__()
        self._text, self._street, self._basis, self._caps_pressure = text, street, basis, caps_pressure
        self._cases, self._loadings = [case for case, _ in cases], [loading for _, loading in cases]

    def __enter__(self) -> Self:
        self._engines = [self.enter_context(Engine(self._text, loading)) for loading in self._loadings]
        self._layout = layout = self._engines[0].layout()
        self._link = {name: index for index, name in enumerate(layout.links)}
        nodes = self._street.nodes
        self._is_junction = np.array(
            [k == "junction" and n in nodes for n, k in zip(layout.nodes, layout.node_kinds, strict=True)]
        )
        self._levels_m = np.array([nodes[name].position_m[2] if name in nodes else 0.0 for name in layout.nodes])
        return self

    def design(self, laid: Sequence[Laid], findings: Findings, progress: Callable[[float], None]) -> Mains:
        reasons = {one.pipe.id: Reason(one.kept) for one in laid if one.kept}
        effort, options = None, self._basis.options
        if free := [one for one in laid if not one.kept]:
            assert self._basis.stock
            sizes = self._basis.stock.catalogue.sizes
            problem, offered, required = self._problem(free, laid)
            found = search(problem, options.seed, options.evaluations, options.time_limit_s, progress)
            effort = Effort(options.seed, found.evaluations, found.timed_out)
            judge = Judge(problem, lambda _: None)
            if found.nearest is not None:
                dry = [np.isfinite(judge.spare_m(case)) for case in range(len(required))]
                _report_impossible(
                    self._worst(judge, found.nearest, required, dry), found.timed_out, self._street, findings
                )
            reasons |= self._reasons(judge, found.ranks, free, [sizes[rank].name for rank in offered], required)
            ranks = {one.pipe.id: offered[rank] for one, rank in zip(free, found.ranks.tolist(), strict=True)}
            laid = [
                one if one.kept else replace(one, size=sizes[ranks[one.pipe.id]], rank=ranks[one.pipe.id])
                for one in laid
            ]
        solved = tuple(self._solve(case, engine, laid) for case, engine in zip(self._cases, self._engines, strict=True))
        junctions = frozenset(np.array(self._layout.nodes)[self._is_junction].tolist())
        return Mains(tuple(laid), reasons, solved, self._layout.formula, effort, junctions)

    def _problem(self, free: Sequence[Laid], laid: Sequence[Laid]) -> tuple[Problem, list[int], list[Case]]:
        """With the ranks in the catalogue that it offers: no size that a larger one beats on price."""
        assert self._basis.stock
        prices = prices_per_m(self._basis)
        offered = [rank for rank, price in enumerate(prices) if all(price <= larger for larger in prices[rank + 1 :])]
        may_be_fast = [self._link[one.pipe.id] for one in laid if one.kept == "existing"]
        # At rest no size changes any pressure.
        chosen = [i for i, case in enumerate(self._cases) if case.required and (case.factor or not i)]
        problem = Problem(
            self._layout,
            [self._engines[i] for i in chosen],
            [self._bounds(self._cases[i], self._engines[i], may_be_fast) for i in chosen],
            np.array([self._link[one.pipe.id] for one in free]),
            np.array([self._basis.stock.catalogue.sizes[rank].inner_mm for rank in offered]),
            np.outer([one.pipe.length_m for one in free], [prices[rank] for rank in offered]),
            np.searchsorted(offered, [one.least_rank for one in free]),
        )
        return problem, offered, [self._cases[i] for i in chosen]

    def _bounds(self, case: Case, engine: Engine, may_be_fast: list[int]) -> Bounds:
        limits, is_junction = self._basis.limits, self._is_junction
        least_m = limits.least_m(in_fire=bool(case.fires_lps))
        greatest_m = (limits.max_pressure_m if self._caps_pressure else None) or np.inf
        fastest = np.where(np.array(self._layout.link_kinds) == "pipe", limits.max_velocity_mps or np.inf, np.inf)
        fastest[may_be_fast] = np.inf
        engine.solve()
        return Bounds(
            np.where(is_junction, self._levels_m + least_m, -np.inf),
            np.where(is_junction, self._levels_m + greatest_m, np.inf),
            fastest,
            np.where(engine.demands_lps() > 0, np.nan, least_m),
        )

    def _reasons(
        self, judge: Judge, ranks: np.ndarray, free: Sequence[Laid], names: list[str], cases: list[Case]
    ) -> dict[str, Reason]:
        reasons, larger = {}, ranks > judge.problem.least_ranks
        probing = larger.sum() * len(cases) <= _MOST_PROBES
        already = [margins < 0 for margins in judge.solve_fully(ranks).margins]
        for index, one in enumerate(free):
            reasons[one.pipe.id] = Reason("least_cost" if larger[index] else "least_size")
            smaller = ranks - (np.arange(len(ranks)) == index)
            if larger[index] and probing and (breach := self._worst(judge, smaller, cases, already)):
                rule = "velocity" if breach.what == "velocity" else "pressure"
                reasons[one.pipe.id] = Reason(rule, names[smaller[index]], breach)
        return reasons

    def _worst(self, judge: Judge, ranks: np.ndarray, cases: list[Case], but: list[np.ndarray]) -> Breach | None:
        margins = np.array(judge.solve_fully(ranks).margins)
        margins[np.array(but)] = np.inf
        case, row = divmod(int(margins.argmin()), margins.shape[1])
        margin, bounds, nodes = float(margins[case, row]), judge.problem.bounds[case], len(self._layout.nodes)
        if margin >= 0:
            return None
        if row >= 2 * nodes:
            limit = float(bounds.greatest_mps[row - 2 * nodes])
            return Breach(
                "velocity",
                cases[case].name,
                self._layout.links[row - 2 * nodes],
                limit - margin / METRES_PER_MPS,
                limit,
            )
        side, node = divmod(row, nodes)
        limit = float(bounds[side][node] - self._levels_m[node])
        what, value = ("high_pressure", limit - margin) if side else ("pressure", limit + margin)
        return Breach(what, cases[case].name, self._layout.nodes[node], value, limit)

    def _solve(self, case: Case, engine: Engine, laid: Sequence[Laid]) -> SolvedCase:
        layout, names = self._layout, [one.pipe.id for one in laid]
        links = np.array([self._link[name] for name in names], dtype=int)
        bores_mm = np.array([one.size.inner_mm if one.size else 0.0 for one in laid])
        engine.set_bores(links, bores_mm)
        state = engine.solve_fully()
        flows = state.flows_lps[links]
        losses = np.abs(np.diff(state.heads_m[layout.ends[links]], axis=1))[:, 0] * (np.abs(flows) > 1e-6)
        known = [index for index, name in enumerate(layout.nodes) if name in self._street.nodes]
        by_node = (
            {layout.nodes[index]: float(values[index]) for index in known}
            for values in (state.heads_m - self._levels_m, engine.demands_lps())
        )
        speeds = np.abs(flows) * mps_per_lps(bores_mm)
        by_pipe = (dict(zip(names, values.tolist(), strict=True)) for values in (flows, speeds, losses))
        return SolvedCase(case, state.balanced, *by_node, *by_pipe)


def _report_impossible(breach: Breach | None, timed_out: bool, street: Network, findings: Findings) -> None:
    if breach is None:
        return
    remedy = (
        say("The search was cut short: allow it more time.")
        if timed_out
        else say("It needs another pressure at the source, another layout, or other sizes in the catalogue.")
    )
    message = say("No sizes were found that meet every limit: at best, {what}.", what=breach.described())
    findings.error("no-design", f"{message} {remedy}", place_of(breach, street))
