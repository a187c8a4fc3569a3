"""Sizing or checking the mains of a site plan, or of an EPANET file."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import networkx as nx

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import DrawnSize, Network
from tramo.sizing.codes.parts import codes_with
from tramo.sizing.hydraulics.epanet.arrays import Layout, Loading
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.kept_sizes import KeptSizes
from tramo.sizing.mains import epanet_input
from tramo.sizing.mains.basis import MainsBasis
from tramo.sizing.mains.cases import Case, design_cases
from tramo.sizing.mains.checks import check_mains
from tramo.sizing.mains.code import row_for
from tramo.sizing.mains.demand import town_demand
from tramo.sizing.mains.design import Study
from tramo.sizing.mains.fixed_pipes import lay_file, lay_plan
from tramo.sizing.mains.results import Mains

Progress = Callable[[float], None]
# The pressure at rest that a tie-in of unknown pressure is taken to give, where no limit says.
_USUAL_STATIC_M = 50.0
_OF_PLANS = (
    *("people_per_lot", "litres_per_person", "leakage", "peak_day", "peak_hour"),
    *("hazen_williams_c", "existing_c", "pressures_m", "logger"),
)


def size_file(
    text: str, street: Network, basis: MainsBasis, findings: Findings, progress: Progress, *, checking: bool
) -> Mains:
    if not checking:
        _require_limits(basis)
    elif basis.limits.min_pressure_m is None:
        findings.info(
            "limits-missing",
            say("No limit of pressure is given, so only negative ones are reported. Give min_pressure_m in [mains]."),
        )
    with Engine(text) as engine:
        layout = engine.layout()
    if layout.varies_in_time:
        message = say(
            "Only time zero is calculated, with the tanks, pumps and demands as they stand then. For the peak hour, "
            "give its factor in [[mains.cases]]."
        )
        report = findings.info if checking else findings.warning
        report("time-zero-only", message)
    if layout.is_pressure_driven:
        message = say("The file lets demands fall with the pressure. They were calculated in full instead.")
        findings.warning("demands-in-full", message)
    if cut_off := _cut_off(layout, street):
        message = say(
            "No open pipe leads from a source to these nodes, which draw water: {names}. Check the closed pipes and "
            "the direction of check valves.",
            names=tally(cut_off),
        )
        if not checking:
            raise TramoError(message)
        findings.error("source-missing", message, street.nodes[cut_off[0]].spot)
    basis = _for_a_file(basis, findings)
    cases = design_cases(street, basis, None, findings)
    loadings = [(case, Loading(case.factor, case.fires_lps)) for case in cases]
    with Study(text, street, basis, loadings, caps_pressure=basis.options.max_pressure_m is not None) as study:
        mains = study.design(lay_file(street, layout, basis, checking=checking), findings, progress)
    check_mains(street, mains, basis, findings)
    return mains


def _for_a_file(basis: MainsBasis, findings: Findings) -> MainsBasis:
    """Without what only a site plan can use: a plan's export shares its project file."""
    options = basis.options
    unused = [key for key in _OF_PLANS if getattr(options, key)]
    kept = [r for r in options.cases if not r.pressure and not {"peak_hour", "peak_day", "mean"} & set(r.demand)]
    unused_with_a_file(unused + ["[[mains.cases]]"] * (len(kept) < len(options.cases)), findings)
    changes = {"cases": tuple(kept), "pressures_m": (), "fire_lps": options.fire_lps, "hydrants": options.hydrants}
    if len(kept) < len(options.cases) and not options.fire_at:
        changes["fire_lps"] = None
    elif basis.code and options.town_population and options.fire_lps is None:
        fire = row_for(basis.code.fires, options.town_population)
        changes |= {"fire_lps": fire.lps, "hydrants": options.hydrants or fire.hydrants}
    if options.fire_at and changes["fire_lps"] is None:
        unused_with_a_file(["fire_at"], findings)
    return replace(basis, options=options.model_copy(update=changes), pressures=None)


def unused_with_a_file(keys: list[str], findings: Findings) -> None:
    if keys:
        message = say(
            "An EPANET file brings its own demands, heads and friction, so these were not used: {names}.",
            names=", ".join(keys),
        )
        findings.warning("rule-unused", message)


def _cut_off(layout: Layout, street: Network) -> list[str]:
    ways: nx.DiGraph[int] = nx.DiGraph((-1, node) for node, kind in enumerate(layout.node_kinds) if kind != "junction")
    ways.add_edges_from(layout.ends[~layout.closed].tolist())
    ways.add_edges_from(layout.ends[~layout.closed & ~layout.one_way, ::-1].tolist())
    reached = nx.descendants(ways, -1)
    return [name for node, name in enumerate(layout.nodes) if node not in reached and street.nodes[name].demand_lps > 0]


def size_plan(
    whole: Network,
    basis: MainsBasis,
    kept: KeptSizes | Mapping[str, DrawnSize] | None,
    findings: Findings,
    progress: Progress,
) -> Mains:
    """Size the mains of a site plan around those that keep their size, or check them."""
    if not isinstance(kept, KeptSizes):
        kept = KeptSizes.drawn_on(whole.pipes) if kept is None else KeptSizes.locked(kept)
    _require_limits(basis)
    street = epanet_input.fed_part(whole, findings)
    lots = sum(node.lots or 0 for node in street.nodes.values())
    other_lps = sum(node.demand_lps for node in street.nodes.values())
    if not lots and not other_lps:
        raise TramoError(
            say(
                "No lot or demand was found on the mains. Name the lots' layer or block with lots in [site], or "
                "state them in [[nodes]]."
            )
        )
    if lots and not basis.code:
        raise TramoError(say("Lots need a code to turn them into a flow. Choose one with --code."))
    town = town_demand(basis.code, basis.options, lots, findings, other_lps) if basis.code else None
    for node in (street.nodes[source.node] for source in street.sources):
        if node.lots or node.demand_lps:
            message = say(
                "The lots and the demand of node {node} are drawn at the source, and load no pipe.", node=node.id
            )
            findings.warning("load-at-source", message, node.spot)
    per_lot_lps = town.lps_per_lot if town else 0.0
    demands = {name: (node.lots or 0) * per_lot_lps + node.demand_lps for name, node in street.nodes.items()}
    laid = lay_plan(street, basis, kept, findings)
    valves = epanet_input.reducing_valves(street, findings)
    cases = design_cases(street, basis, town, findings)
    feed = _Feed(street, cases, basis, findings)

    def study(pressure_m: float) -> Study:
        text = epanet_input.as_input(street, laid, valves, demands, feed.heads_m(cases[0], pressure_m))
        loadings = [(case, Loading(case.factor, case.fires_lps, feed.heads_m(case, pressure_m))) for case in cases]
        return Study(text, street, basis, loadings, caps_pressure=False)

    pressure_m = feed.allowed_m
    with study(pressure_m) as first:
        mains = first.design(laid, findings, progress)
    if feed.is_unknown:
        pressure_m = max(pressure_m - _spare_m(mains, basis), basis.limits.min_pressure_m or 0)
        laid = [replace(one, kept="drawn") for one in mains.laid]
        with study(pressure_m) as second:
            mains = replace(mains, cases=second.design(laid, findings, progress).cases, needed_pressure_m=pressure_m)
        message = say(
            "The tie-in's pressure is not given. These sizes need {needed:.2f} there, and are shown with "
            "that. Give the real one with pressure_m in [[sources]], or with pressures_m or logger in "
            "[mains].",
            needed=Quantity(pressure_m, WATER_COLUMN),
        )
        findings.warning("device-pressure-unknown", message, street.nodes[street.sources[0].node].spot)
    for one in mains.laid:
        if one.size and not one.pipe.existing:
            kept.report_if_missing(one.pipe, one.size, findings)
    shown = {name: lps * cases[0].factor + cases[0].fires_lps.get(name, 0) for name, lps in demands.items()}
    exported = epanet_input.as_input(street, mains.laid, valves, shown, feed.heads_m(cases[0], pressure_m))
    mains = replace(mains, town=town, epanet_input=exported)
    check_mains(street, mains, basis, findings)
    return mains


def _require_limits(basis: MainsBasis) -> None:
    if basis.stock is None or basis.limits.min_pressure_m is None:
        raise TramoError(
            say(
                "Mains need limits and sizes. Choose a code with --code ({choices}), or give min_pressure_m and "
                "catalogue in [mains] of the project file.",
                choices=codes_with("mains"),
            )
        )


def _spare_m(mains: Mains, basis: MainsBasis) -> float:
    """By how much the tie-in's pressure could fall, to the centimetre."""
    spare_m = min(
        solved.pressures_m[node] - basis.limits.least_m(in_fire=bool(solved.case.fires_lps))
        for solved in mains.cases
        if solved.case.required
        for node in mains.junctions
    )
    return spare_m // 0.01 * 0.01


class _Feed:
    """The head at each source. A lone tie-in of unknown pressure is sized with all that it is allowed at rest."""

    def __init__(self, street: Network, cases: list[Case], basis: MainsBasis, findings: Findings) -> None:
        self._street = street
        given = [case.tie_in_m is not None for case in cases]
        self._open = epanet_input.open_tie_ins(street, overridden=any(given))
        unstated = [source for source in street.sources if source.basis == "source" and source.pressure_m is None]
        self.is_unknown = bool(unstated) and not all(given)
        if self.is_unknown and (len(street.sources) > 1 or any(given)):
            raise TramoError(
                say("A tie-in has no pressure in some case. Give pressure_m in [[sources]], or pressures_m in [mains].")
            )
        lowest_m = min(node.position_m[2] for node in street.nodes.values())
        static_m = basis.limits.max_pressure_m or _USUAL_STATIC_M
        allowed_m = round(lowest_m + static_m - street.nodes[street.sources[0].node].position_m[2] - 0.005, 2)
        self.allowed_m = max(allowed_m, basis.limits.min_pressure_m or 0)
        if self._open and not unstated:
            message = say("The tie-in's own pressure_m is not used where a case, pressures_m or logger gives another.")
            findings.warning("rule-unused", message, street.nodes[self._open[0]].spot)
        for source in (s for s in street.sources if s.basis == "tank" and s.pressure_m is None):
            message = say(
                "The water in the tank at node {node} was taken to stand at ground level. Give its height above the "
                "ground with pressure_m in [[devices]].",
                node=source.node,
            )
            findings.warning("tank-level", message, street.nodes[source.node].spot)
        if len(tie_ins := [source for source in street.sources if source.basis == "source"]) > 1:
            message = say(
                "{count} tie-ins feed these mains, each as if it could give any flow: {names}. If some are house "
                "connections, name their block with lots in [site].",
                count=len(tie_ins),
                names=tally(source.node for source in tie_ins),
            )
            findings.warning("tie-ins-several", message, street.nodes[tie_ins[1].node].spot)

    def heads_m(self, case: Case, unknown_m: float) -> dict[str, float]:
        heads = {}
        for source in self._street.sources:
            pressure_m = case.tie_in_m if source.node in self._open and case.tie_in_m is not None else source.pressure_m
            if pressure_m is None:
                pressure_m = unknown_m if source.basis == "source" else 0.0
            heads[source.node] = self._street.nodes[source.node].position_m[2] + pressure_m
        return heads
