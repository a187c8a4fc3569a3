"""Sizing cold and hot water: loads, flows, the smallest sizes, and then what pressure asks for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.language import say
from tramo.geometry.model.network import DrawnSize, Fixture, Network, Pipe
from tramo.geometry.model.words import DRAINS, FLUSH_VALVES, System
from tramo.sizing import checks, friction
from tramo.sizing.basis import Basis
from tramo.sizing.flows import Carried, carry
from tramo.sizing.loads import load_of
from tramo.sizing.pressure import PressureZone, enlarge, find_zones
from tramo.sizing.results import FedOutlet, Preliminary, SizedPipe, Supply, Zone
from tramo.sizing.sections import Section, make_sections, smallest
from tramo.sizing.tree import Forest, Stage, grow


def size_supply(
    network: Network,
    basis: Basis,
    findings: Findings,
    fixed: Mapping[str, DrawnSize] | None = None,
    fixed_as: str = "locked",
) -> Supply:
    """Size every fed pipe. Those in `fixed` keep their size, and the rest is sized around them."""
    forest = grow(network, basis, findings)
    carried = carry(forest, basis, findings)
    sections = make_sections(forest, carried, basis, findings)
    _fix(sections.values(), fixed or {}, fixed_as, findings)
    zones = find_zones(forest, sections, basis)

    _even_out(forest, sections)
    for zone in zones:
        enlarge(zone, sections)
    _even_out(forest, sections)

    checks.report_basis(basis, {stage.node.system for stage in forest.stages}, findings)
    checks.report_layout(forest, carried, findings)
    checks.report_sizes(sections, basis, findings)
    return _results(forest, carried, sections, zones, basis, findings)


def estimate_service(fixtures: Iterable[Fixture], basis: Basis, findings: Findings) -> Preliminary | None:
    """The service pipe for these fixtures, by velocity and least size alone."""
    taps = [fixture for fixture in fixtures if fixture.kind not in DRAINS]
    loads = [load_of(fixture, ["cold"], basis, findings) for fixture in taps]
    total = round(sum(load.total for load in loads), 9)
    if not total:
        return None
    largest = max(load.total for load in loads)
    flush_valve = any(fixture.kind in FLUSH_VALVES for fixture in taps)
    flow = basis.demand.flow(total, largest=largest, flush_valve=flush_valve)
    material = basis.materials["cold"]
    least_mm = max(basis.code.least_distributor_mm, basis.code.least_service_mm, *(load.least_mm for load in loads))
    found = flow and smallest(material, flow.lps, least_mm, basis)
    if not flow or not found:
        return None
    checks.report_basis(basis, {"cold"}, findings)
    if not flow.checked:
        message = say("Not checked against its source: {source}. Verify it.", source=basis.demand.curve.source)
        findings.warning("table-unchecked", message)
    size = material.catalogue.sizes[found[0]]
    velocity = friction.velocity_mps(flow.lps, size.inner_mm)
    return Preliminary(total, flow.lps, material.catalogue.title, size, velocity)


def _fix(sections: Iterable[Section], fixed: Mapping[str, DrawnSize], rule: str, findings: Findings) -> None:
    for section in sections:
        pipe, catalogue = section.pipe, section.material.catalogue
        if pipe.id not in fixed:
            continue
        rank = catalogue.rank_of(fixed[pipe.id])
        if rank is not None and not catalogue.agrees(fixed[pipe.id]):
            message = say(
                "Pipe {pipe} is labelled {label}, but was calculated as {material}, whose bore may differ. "
                "Set material in [supply].",
                pipe=pipe.id,
                label=fixed[pipe.id].text,
                material=catalogue.title,
            )
            findings.warning("material-differs", message, pipe.spot, pipe.sources)
        within = sum(size.outer_mm <= fixed[pipe.id].mm for size in catalogue.sizes)
        if rank is None and fixed[pipe.id].measured and within:
            rank = within - 1
            message = say(
                "Pipe {pipe} is modelled as {label}, which {material} does not have, so it was checked as {size}. "
                "Set material in [supply].",
                pipe=pipe.id,
                label=fixed[pipe.id].text,
                material=catalogue.title,
                size=catalogue.sizes[rank].name,
            )
            findings.warning("size-unknown", message, pipe.spot, pipe.sources)
        if rank is not None:
            section.rank, section.governed_by, section.fixed = rank, rule, True
            continue
        findings.error(
            "size-unknown",
            say(
                "Pipe {pipe} is labelled {label}, which {material} does not have, so it was sized afresh. "
                "Use one of {sizes}, or change material in [supply].",
                pipe=pipe.id,
                label=fixed[pipe.id].text,
                material=catalogue.title,
                sizes=", ".join(size.name for size in catalogue.sizes),
            ),
            pipe.spot,
            pipe.sources,
        )


def _even_out(forest: Forest, sections: Mapping[Stage, Section]) -> None:
    """No pipe is smaller than one that it feeds, and a pipe drawn once for several floors has one size."""
    copies = defaultdict(list)
    for section in sections.values():
        copies[section.pipe.drawn_as].append(section)
    for same in copies.values():
        largest = max(section.rank for section in same)
        for section in same:
            section.raise_to(largest, "typical_floor")
    for stage in reversed(forest.stages):
        feeder = next((sections[s] for s in stage.upstream() if s is not stage and s in sections), None)
        if stage in sections and feeder and feeder.material.catalogue is sections[stage].material.catalogue:
            feeder.raise_to(sections[stage].rank, "downstream_size")


def _results(
    forest: Forest,
    carried: Mapping[Stage, Carried],
    sections: Mapping[Stage, Section],
    zones: list[PressureZone],
    basis: Basis,
    findings: Findings,
) -> Supply:
    pipes = {sections[s].pipe.id: sections[s].result() for s in forest.stages if s in sections}
    for ring in forest.rings:
        sized = [sections[stage] for stage in ring.stages if stage in sections]
        if sized:
            pipes[ring.closer.id] = _closing(max(sized, key=lambda section: section.rank), ring.closer)
    pressures: dict[str, float] = {}
    outlets: dict[str, dict[System, FedOutlet]] = defaultdict(dict)
    summaries = []
    for zone in zones:
        lost = zone.losses_m(sections)
        checks.report_zone(zone, findings)
        checks.report_pressures(zone, lost, basis, findings)
        critical = max(zone.needs, key=lambda need: zone.needed_m(need, lost))
        needed_m = zone.needed_m(critical, lost)
        head_m = zone.root.z_m + (needed_m if zone.given_m is None else zone.given_m)
        pressures |= {stage.node.id: head_m - loss - stage.z_m for stage, loss in lost.items()}
        for need in zone.needs:
            if need.outlet:
                system = need.stage.node.system
                outlets[need.what.id][system] = FedOutlet(
                    need.outlet.load.by_system[system],
                    head_m - lost[need.stage] - need.loss_m - need.z_m,
                    need.pressure_m,
                    need.z_m - need.stage.z_m,
                    need.loss_m,
                )
        path = [s.pipe.id for s in critical.stage.upstream() if s.pipe and s in lost and s is not zone.root]
        whole = carried[zone.root]
        summaries.append(
            Zone(
                zone.root.node.id,
                whole.load,
                whole.lps,
                zone.given_m,
                needed_m,
                critical.what.id,
                tuple(reversed(path)),
                head_m if zone.is_below_tank else None,
            )
        )
    return Supply(pipes, pressures, dict(outlets), tuple(summaries))


def _closing(largest: Section, closer: Pipe) -> SizedPipe:
    """The pipe that closes a ring may have to carry all that any other pipe of the ring does."""
    return replace(largest, pipe=closer, fittings=Counter(), k=0.0).result()
