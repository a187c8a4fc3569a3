"""Hot-water returns: where one is needed, and the size of those that are drawn."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import cited, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network, Pipe, distance_to
from tramo.sizing import common_findings
from tramo.sizing.codes.parts import load_part
from tramo.sizing.demand.curves import Flow
from tramo.sizing.hydraulics import minor_losses
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.code import ReturnRules, SupplyCode
from tramo.sizing.supply.flows import Carried
from tramo.sizing.supply.pipe_sizes import Section, smallest
from tramo.sizing.supply.tree import Forest, Stage

_JOINS_WITHIN_M = 0.6


def size_returns(
    network: Network, forest: Forest, carried: Mapping[Stage, Carried], basis: Basis, findings: Findings
) -> list[Section]:
    """Each free end of a return is one riser's. A heater's return flow is shared equally among them."""
    pipes = [pipe for pipe in network.pipes if pipe.system == "hot_return" and not pipe.closes_loop]
    hot = [stage for stage in forest.stages if stage.node.system == "hot"]
    if not hot:
        return []
    rules = basis.code.hot_return or _borrowed_rules()
    heads = {pipe.start for pipe in pipes} - {pipe.end for pipe in pipes}
    joined = {head: _nearest(network, head, hot) for head in sorted(heads)}
    _report_missing(hot, [stage for stage in joined.values() if stage], rules, basis, findings)

    heaters = {head: _heater_of(stage) for head, stage in joined.items() if stage}
    risers = Counter(heaters.values())
    lph: dict[str, float] = {
        head: max(rules.riser_lph, rules.share * 3600 * carried[heater].lps / risers[heater])
        for head, heater in heaters.items()
    }
    sections = []
    for pipe in pipes:
        if pipe.start in heads and pipe.start not in lph:
            message = say("This return starts at no hot-water pipe, so it was given the least flow of one riser.")
            findings.warning("return-unjoined", message, network.nodes[pipe.start].spot, pipe.sources)
        flow = lph.setdefault(pipe.start, rules.riser_lph)
        lph[pipe.end] = lph.get(pipe.end, 0) + flow
        if section := _section(pipe, flow, rules, basis, findings):
            sections.append(section)
    if sections and not basis.code.hot_return:
        common_findings.borrowed("hot_return", rules.source, findings)
    return sections


def _borrowed_rules() -> ReturnRules:
    supply = load_part("es-cte", "supply", SupplyCode)
    assert supply is not None and supply.hot_return is not None
    return supply.hot_return


def _nearest(network: Network, head: str, hot: list[Stage]) -> Stage | None:
    point = network.nodes[head].position_m

    def gap_m(stage: Stage) -> float:
        path = stage.pipe.path_m if stage.pipe else (stage.node.position_m,) * 2
        return min(distance_to(point, a, b) for a, b in pairwise(path))

    stage = min(hot, key=gap_m)
    return stage if gap_m(stage) <= _JOINS_WITHIN_M else None


def _heater_of(stage: Stage) -> Stage:
    return next(above for above in stage.upstream() if above.pipe is None)


def _report_missing(
    hot: list[Stage], joined: list[Stage], rules: ReturnRules, basis: Basis, findings: Findings
) -> None:
    """Lengths count from the heater, or from the last pipe that a return keeps warm."""
    warm = {above for stage in joined for above in stage.upstream()}
    cold_m: dict[Stage, float] = {}
    farthest: dict[Stage, Stage] = {}
    for stage in hot:
        cold_m[stage] = 0.0
        if stage.pipe and stage.parent and stage not in warm:
            cold_m[stage] = cold_m[stage.parent] + stage.pipe.length_m
        if stage.outlets and cold_m[stage] >= rules.needed_from_m:
            heater = _heater_of(stage)
            farthest[heater] = max(stage, farthest.get(heater, stage), key=cold_m.__getitem__)
    for stage in farthest.values():
        message = say(
            "Hot water runs {length:.1f} to this tap with no return. {source} asks for one from {most:g}.",
            length=Quantity(cold_m[stage], "m"),
            source=cited(rules.source),
            most=Quantity(rules.needed_from_m, "m"),
        )
        report = findings.warning if basis.code.hot_return else findings.info
        report("return-missing", message, stage.node.spot, stage.outlets[0].fixture.sources)


def _section(pipe: Pipe, lph: float, rules: ReturnRules, basis: Basis, findings: Findings) -> Section | None:
    material = basis.materials["hot"]
    tabled_mm = next((mm for mm, most in rules.sizes if most >= lph - 1e-9), math.inf)
    by_velocity = smallest(material, lph / 3600, 0, basis)
    fits = (
        rank
        for rank, size in enumerate(material.catalogue.sizes)
        if by_velocity and rank >= by_velocity[0] and size.inner_mm >= rules.least_bore_mm
        if size.reaches(tabled_mm, "bore")
    )
    if (rank := next(fits, None)) is None:
        message = say(
            "A load of {load:g} {unit} is beyond the table ({source}), so no size is given. Share it among more pipes.",
            load=round(lph),
            unit="l/h",
            source=cited(rules.source),
        )
        findings.error("load-beyond-table", message, pipe.spot, pipe.sources)
        return None
    bends = minor_losses.bends(pipe.path_m)
    carried = Carried(flow=Flow(lph / 3600, "return_flow"))
    return Section(pipe, carried, material, bends, basis.k.total(bends), rank, "return_flow", rank, "return_flow")
