"""Sizing cold and hot water: loads, flows, the smallest sizes, and then what pressure asks for."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import DRAINS
from tramo.geometry.model.network import DrawnSize, Fixture, Network, Pipe
from tramo.sizing import common_findings
from tramo.sizing.hydraulics import friction
from tramo.sizing.kept_sizes import NOTHING_KEPT, CatalogueRange, KeptSizes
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
    network: Network, basis: Basis, findings: Findings, kept: KeptSizes | Mapping[str, DrawnSize] = NOTHING_KEPT
) -> Supply:
    """Size every fed pipe around those that keep their size. A check also compares them with a fresh design."""
    if not isinstance(kept, KeptSizes):
        kept = KeptSizes.locked(kept)
    supply = _calculate(network, basis, kept, findings)
    if kept.is_check:
        afresh = _calculate(network, basis, NOTHING_KEPT, Findings())
        checks.compare_sizes(network, supply, afresh, kept, findings)
    return supply


def _calculate(network: Network, basis: Basis, kept: KeptSizes, findings: Findings) -> Supply:
    forest = grow(network, basis, findings)
    carried = carry(forest, basis, findings)
    sections = make_sections(forest, carried, basis, findings)
    returns = size_returns(network, forest, carried, basis, findings)
    every = [*sections.values(), *returns]
    _keep_sizes(every, kept, findings)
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


def _keep_sizes(sections: Iterable[Section], kept: KeptSizes, findings: Findings) -> None:
    for section in sections:
        match = kept.match(section.pipe, CatalogueRange(section.material.catalogue), findings)
        if match and match.size_index is not None:
            section.rank, section.governed_by, section.fixed = match.size_index, kept.rule, True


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
