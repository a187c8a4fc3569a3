"""One network under all its cases: choosing the free sizes, and solving the result."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.sizing.hydraulics.epanet.arrays import Loading
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains.basis import MainsBasis
from tramo.sizing.mains.budget import prices_per_m
from tramo.sizing.mains.cases import Case
from tramo.sizing.mains.checks import report_no_design
from tramo.sizing.mains.fixed_pipes import MainPipe
from tramo.sizing.mains.optimise import single_thread
from tramo.sizing.mains.optimise.evaluator import Evaluator
from tramo.sizing.mains.optimise.problem import Bounds, Problem, mps_per_lps
from tramo.sizing.mains.optimise.search import search
from tramo.sizing.mains.reasons import Explainer
from tramo.sizing.mains.results import Breach, Effort, Mains, Reason, SolvedCase

# Is told the share of the search that is done.
Progress = Callable[[float], None]

# A pipe that carries less than this is shut, so the difference of head across it is no loss.
_NO_FLOW_LPS = 1e-6


@dataclass(frozen=True)
class DesignTask:
    """A network to size or check, both as EPANET's input and as Tramo's model.

    Each of the `cases` has one of the `loadings`. With `caps_pressure`, sizes are also chosen to keep under the
    greatest pressure.
    """

    inp_text: str
    street: Network
    pipes: Sequence[MainPipe]
    basis: MainsBasis
    cases: Sequence[Case]
    loadings: Sequence[Loading]
    caps_pressure: bool = False


class _Outcome(NamedTuple):
    """The sized network and, if no design met the limits, the worst breach of the nearest."""

    mains: Mains
    unmet: Breach | None


class _Choice(NamedTuple):
    """The free pipes with their sizes, and the reasons for those, by id."""

    pipes: dict[str, MainPipe]
    reasons: dict[str, Reason]
    effort: Effort | None = None
    unmet: Breach | None = None


def design_mains(task: DesignTask, findings: Findings, progress: Progress) -> Mains:
    """Give each pipe that does not keep its size the cheapest that meets the limits, and solve every case."""
    has_free_pipes = not all(main.kept for main in task.pipes)
    if has_free_pipes and single_thread.would_use_threads(*_loops_and_links(task.street)):
        mains, unmet = single_thread.call_in_child(_design, task, progress)
    else:
        mains, unmet = _design(task, progress)
    if unmet and mains.effort:
        report_no_design(unmet, task.street, findings, timed_out=mains.effort.timed_out)
    return mains


def _loops_and_links(street: Network) -> tuple[int, int]:
    """Count a network's loops, with each path between two sources as one, and its links."""
    links = len(street.pipes) + sum(device.ends is not None for device in street.devices)
    junctions = len(street.nodes) - len(street.sources)
    return links - junctions, links


def _design(task: DesignTask, progress: Progress) -> _Outcome:
    with ExitStack() as stack:
        engines = [stack.enter_context(Engine(task.inp_text, loading)) for loading in task.loadings]
        return _Designer(task, engines).design(progress)


class _Designer:
    """A task with an open engine for each of its cases."""

    def __init__(self, task: DesignTask, engines: Sequence[Engine]) -> None:
        self._task = task
        self._engines = engines
        self._arrays = engines[0].arrays()
        self._link_of = {name: link for link, name in enumerate(self._arrays.links)}
        # EPANET also has a node at each reducing valve's inlet, which is in no result and has no limit.
        self._node_of: dict[str, int] = {}
        self._levels_m = np.zeros(len(self._arrays.nodes))
        self._is_junction = np.zeros(len(self._arrays.nodes), dtype=bool)
        for node, name in enumerate(self._arrays.nodes):
            if name in task.street.nodes:
                self._node_of[name] = node
                self._levels_m[node] = task.street.nodes[name].position_m[2]
                self._is_junction[node] = self._arrays.node_kinds[node] == "junction"

    def design(self, progress: Progress) -> _Outcome:
        """Choose the free sizes, and solve each case with them."""
        reasons = {}
        free = []
        for main in self._task.pipes:
            if main.kept:
                reasons[main.pipe.id] = Reason(main.kept)
            else:
                free.append(main)
        choice = self._choose_sizes(free, progress) if free else _Choice({}, {})
        sized = tuple(choice.pipes.get(main.pipe.id, main) for main in self._task.pipes)
        mains = Mains(
            laid=sized,
            reasons=reasons | choice.reasons,
            cases=self._solve_cases(sized),
            formula=self._arrays.formula,
            effort=choice.effort,
            junctions=frozenset(name for name, node in self._node_of.items() if self._is_junction[node]),
        )
        return _Outcome(mains, choice.unmet)

    def _choose_sizes(self, free: Sequence[MainPipe], progress: Progress) -> _Choice:
        basis = self._task.basis
        assert basis.stock
        sizes = basis.stock.catalogue.sizes
        prices = prices_per_m(basis)
        # The problem's ranks count only these, so `offered` also turns them back into the catalogue's.
        offered = _ranks_worth_offering(prices)
        cases = _governing_cases(self._task.cases)
        problem = Problem(
            network=self._arrays,
            engines=[self._engines[case] for case in cases],
            bounds=list(map(self._bounds, cases)),
            free=self._links(free),
            bores_mm=np.array([size.inner_mm for size in sizes])[offered],
            costs=np.outer([main.pipe.length_m for main in free], np.array(prices)[offered]),
            least_ranks=np.searchsorted(offered, [main.least_rank for main in free]),
        )
        options = basis.options
        found = search(problem, options.seed, options.evaluations, options.time_limit_s, progress)

        # A new evaluator, since that of the search may have relaxed its limits.
        explainer = Explainer(
            Evaluator(problem),
            case_names=[self._task.cases[case].name for case in cases],
            size_names=[sizes[rank].name for rank in offered],
            levels_m=self._levels_m,
        )
        unmet = None
        if found.nearest is not None:
            unmet = explainer.worst_breach_in_service(found.nearest)
        pipes, reasons = {}, {}
        for main, rank, reason in zip(free, found.ranks.tolist(), explainer.reasons(found.ranks), strict=True):
            pipes[main.pipe.id] = replace(main, size=sizes[offered[rank]], rank=offered[rank])
            reasons[main.pipe.id] = reason
        return _Choice(pipes, reasons, Effort(options.seed, found.evaluations, found.timed_out), unmet)

    def _links(self, mains: Sequence[MainPipe]) -> np.ndarray:
        return np.array([self._link_of[main.pipe.id] for main in mains], dtype=int)

    def _bounds(self, case: int) -> Bounds:
        """Return a case's limits as heads and velocities. An existing pipe may run as fast as it must."""
        limits = self._task.basis.limits
        least_m = limits.least_m(in_fire=bool(self._task.cases[case].fires_lps))
        greatest_m = np.inf
        if self._task.caps_pressure and limits.max_pressure_m:
            greatest_m = limits.max_pressure_m
        greatest_mps = np.full(len(self._arrays.links), np.inf)
        if limits.max_velocity_mps:
            limited = [main for main in self._task.pipes if main.kept != "existing"]
            greatest_mps[self._links(limited)] = limits.max_velocity_mps
        # EPANET gives demands only with a solution.
        engine = self._engines[case]
        engine.solve()
        return Bounds(
            least_heads_m=np.where(self._is_junction, self._levels_m + least_m, -np.inf),
            greatest_heads_m=np.where(self._is_junction, self._levels_m + greatest_m, np.inf),
            greatest_mps=greatest_mps,
            spare_m=np.where(engine.demands_lps() > 0, np.nan, least_m),
        )

    def _solve_cases(self, sized: Sequence[MainPipe]) -> tuple[SolvedCase, ...]:
        links = self._links(sized)
        starts, ends = self._arrays.ends[links].T
        names, bores = [], []
        for main in sized:
            assert main.size
            names.append(main.pipe.id)
            bores.append(main.size.inner_mm)
        bores_mm = np.array(bores)
        solved_cases = []
        for case, engine in zip(self._task.cases, self._engines, strict=True):
            engine.set_bores(links, bores_mm)
            state = engine.solve_fully()
            flows_lps = state.flows_lps[links]
            head_drops_m = np.abs(state.heads_m[ends] - state.heads_m[starts])
            solved = SolvedCase(
                case=case,
                balanced=state.balanced,
                pressures_m=self._by_node(state.heads_m - self._levels_m),
                demands_lps=self._by_node(engine.demands_lps()),
                flows_lps=_by_name(names, flows_lps),
                velocities_mps=_by_name(names, np.abs(flows_lps) * mps_per_lps(bores_mm)),
                losses_m=_by_name(names, np.where(np.abs(flows_lps) > _NO_FLOW_LPS, head_drops_m, 0.0)),
            )
            solved_cases.append(solved)
        return tuple(solved_cases)

    def _by_node(self, values: np.ndarray) -> dict[str, float]:
        return {name: float(values[node]) for name, node in self._node_of.items()}


def _by_name(names: Sequence[str], values: np.ndarray) -> dict[str, float]:
    return dict(zip(names, values.tolist(), strict=True))


def _ranks_worth_offering(prices: Sequence[float]) -> list[int]:
    """Return the ranks of the sizes that no larger one beats on price."""
    return [rank for rank, price in enumerate(prices) if price <= min(prices[rank:])]


def _governing_cases(cases: Sequence[Case]) -> list[int]:
    """Return the indices of the cases that sizes are chosen for.

    At rest no size changes any pressure, so such a case is left out, unless it is the first: there must be one.
    """
    return [index for index, case in enumerate(cases) if case.required and (case.factor or index == 0)]
