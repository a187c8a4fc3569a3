"""Verifying the sizes that are already on a drawing."""

from collections.abc import Mapping

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import DrawnSize, Network
from tramo.sizing import common_findings
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.checks import report_too_small
from tramo.sizing.supply.results import Supply
from tramo.sizing.supply.sizer import size_supply


def check_supply(network: Network, basis: Basis, drawn: Mapping[str, DrawnSize], findings: Findings) -> Supply:
    """Calculate with the drawn sizes, and say where they differ from the ones that Tramo would choose."""
    as_drawn = size_supply(network, basis, findings, drawn, "drawn")
    afresh = size_supply(network, basis, Findings()).pipes
    already = {(f.spot, f.sources) for f in findings if f.code == "size-too-small"}
    starved = _feeding_starved_taps(network, as_drawn)
    for pipe in network.pipes:
        has, needs = as_drawn.pipes.get(pipe.id), afresh.get(pipe.id)
        if has is None or needs is None or not needs.flow.lps:
            continue
        if pipe.id not in drawn:
            common_findings.size_missing(pipe, has.size.name, findings)
        elif has.size.inner_mm > needs.size.inner_mm:
            common_findings.larger_than_needed(pipe, has.size.name, needs.size.name, findings)
        elif has.size != needs.size and pipe.id in starved and (pipe.spot, pipe.sources) not in already:
            report_too_small(pipe, has, needs.size.name, "pressure", findings)
    return as_drawn


def _feeding_starved_taps(network: Network, supply: Supply) -> set[str]:
    """Other sizes than Tramo's may do as well, so only pipes on the way to a failing tap are at fault."""
    wanting = {
        fixture.nodes[system]
        for fixture in network.fixtures
        for system, outlet in supply.outlets.get(fixture.id, {}).items()
        if outlet.pressure_m < outlet.min_pressure_m - 1e-6
    }
    heaters = [device.nodes for device in network.devices if device.kind == "heater"]
    cold_side = {nodes["hot"]: nodes["cold"] for nodes in heaters if "hot" in nodes and "cold" in nodes}
    feed = {pipe.end: pipe for pipe in network.pipes if not pipe.closes_loop}
    found: set[str] = set()
    for node in wanting:
        while (pipe := feed.get(node) or feed.get(cold_side.get(node, ""))) and pipe.id not in found:
            found.add(pipe.id)
            node = pipe.start
    return found
