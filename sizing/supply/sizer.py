"""Sizing cold and hot water: loads, flows, the smallest sizes, and then what pressure asks for."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import DRAINS
from tramo.geometry.model.network import DrawnSize, Fixture, Network, Pipe
from tramo.sizing import common_findings
from tramo.sizing.hydraulics import friction
from tramo.sizing.supply import checks
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.fixture_loads import load_of
from tramo.sizing.supply.flows import Carried, carry, of_fixture
from tramo.sizing.supply.hot_return import size_returns
from tramo.sizing.supply.least_cost import economise, even_out
from tramo.sizing.supply.pipe_sizes import Section, make_sections, smallest
from tramo.sizing.supply.pressures import Pressures
from tramo.sizing.supply.results import Preliminary, SizedPipe, Supply
from tramo.sizing.supply.tree import Forest, Stage, grow
from tramo.sizing.supply.zones import find_zones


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
    returns = size_returns(network, forest, carried, basis, findings)
    every = [*sections.values(), *returns]
    _fix(every, fixed or {}, fixed_as, findings)
    even_out(forest, sections)
    zones = find_zones(forest, sections, basis)
    saving = economise(forest, zones, sections, basis.prices) if basis.enlarges else None

    checks.report_basis(basis, {stage.node.system for stage in forest.stages}, findings)
    checks.report_layout(forest, carried, findings)
    checks.report_sizes(every, basis, findings)
    pressures = Pressures(carried, basis)
    for zone in zones:
        pressures.add(zone, zone.losses_m(sections), findings)
    return Supply(
        _pipes(forest, sections, returns),
        pressures.at_nodes,
        dict(pressures.outlets),
        tuple(pressures.zones),
        tuple(pressures.advice),
        {stage.node.id: stage.device_loss_m for stage in forest.stages if stage.device_loss_m},
        saving,
    )


def estimate_service(fixtures: Iterable[Fixture], basis: Basis, findings: Findings) -> Preliminary | None:
    """The service pipe for these fixtures, by velocity and least size alone."""
    taps = [fixture for fixture in fixtures if fixture.kind not in DRAINS]
    loads = [load_of(fixture, ["cold"], basis, findings) for fixture in taps]
    whole = Carried(continuous_lps=sum(load.continuous_lps for load in loads))
    for fixture, load in zip(taps, loads, strict=True):
        whole.take(of_fixture(fixture.kind, load.total, basis.demand))
    total = whole.load = round(whole.load, 9)
    if not total:
        return None
    flow = whole.with_continuous(whole.probable(basis.demand))
    material = basis.materials["cold"]
    least_mm = max(basis.code.least_distributor_mm, basis.code.least_service_mm, *(load.least_mm for load in loads))
    found = flow and smallest(material, flow.lps, least_mm, basis)
    if not flow or not found:
        return None
    checks.report_basis(basis, {"cold"}, findings)
    if not flow.checked:
        common_findings.unchecked([basis.demand.curve], findings)
    size = material.catalogue.sizes[found[0]]
    velocity = friction.velocity_mps(flow.lps, size.inner_mm)
    each = {fixture.id: load.total for fixture, load in zip(taps, loads, strict=True)}
    return Preliminary(total, flow.lps, material.catalogue.title, size, velocity, each, flow.checked)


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


def _pipes(forest: Forest, sections: Mapping[Stage, Section], returns: list[Section]) -> dict[str, SizedPipe]:
    pipes = {section.pipe.id: section.result() for section in (*sections.values(), *returns)}
    for ring in forest.rings:
        sized = [sections[stage] for stage in ring.stages if stage in sections]
        if sized:
            pipes[ring.closer.id] = _closing(max(sized, key=lambda section: section.rank), ring.closer)
    return pipes


def _closing(largest: Section, closer: Pipe) -> SizedPipe:
    """The pipe that closes a ring may have to carry all that any other pipe of the ring does."""
    return replace(largest, pipe=closer, fittings=Counter(), k=0.0, parts=Counter()).result()
