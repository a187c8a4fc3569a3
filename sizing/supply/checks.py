"""Findings on a finished supply calculation."""

import math
from collections.abc import Iterable, Mapping

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import Network
from tramo.sizing import common_findings
from tramo.sizing.kept_sizes import KeptSizes, report_too_small
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.flows import Carried
from tramo.sizing.supply.pipe_sizes import Section
from tramo.sizing.supply.results import Supply
from tramo.sizing.supply.tree import Forest, Stage
from tramo.sizing.supply.zones import SETS_PRESSURE, PressureZone


def report_basis(basis: Basis, systems: set[str], findings: Findings) -> None:
    """Say which of the tables in use are unchecked or not the code's own, and which limits are looser than its."""
    catalogues = [material.catalogue for system, material in basis.materials.items() if system in systems]
    tables = (basis.code, basis.method, *catalogues)
    common_findings.unchecked((table for table in tables if not table.checked), findings, as_note=True)
    limits = basis.code.max_velocity_mps
    if limits.borrowed and basis.materials["cold"].max_velocity_mps in (limits.metal, limits.plastic):
        common_findings.borrowed("velocity", limits.borrowed, findings)
    for material in (material for system, material in basis.materials.items() if system in systems):
        asked_mps = None if limits.borrowed else limits.metal if material.catalogue.metal else limits.plastic
        common_findings.limit_loosened("max_velocity_mps", material.max_velocity_mps, asked_mps, findings)
    for key in ("min_pressure_m", "max_pressure_m"):
        common_findings.limit_loosened(key, getattr(basis, key), getattr(basis.code, key), findings)
    hot = basis.materials["hot"].catalogue
    if "hot" in systems and not hot.for_hot_water:
        message = say("{material} is not for hot water. Change hot_material in [supply].", material=hot.title)
        findings.error("material-unsuitable", message)


def report_layout(forest: Forest, carried: Mapping[Stage, Carried], findings: Findings) -> None:
    for ring in forest.rings:
        if setters := [device for stage in ring.stages for device in stage.devices if device.kind in SETS_PRESSURE]:
            message = say(
                "The {kind} {name} is on a loop, as with a bypass or a twin, and that is not calculated. Draw one "
                "device for the set, or put the bypass on a layer that is left out.",
                kind=name_of(setters[0].kind),
                name=setters[0].name,
            )
            findings.error("loop", message, setters[0].spot, setters[0].sources)
            continue
        findings.warning(
            "loop",
            say(
                "The pipes form a loop here. Each pipe of it is sized for all the flow that enters the "
                "loop, which is on the safe side. If no loop is meant, break it in the drawing."
            ),
            ring.closer.spot,
            ring.closer.sources,
        )
    for stage in forest.stages:
        if stage.parent is None and stage.node.system == "hot" and carried[stage].fixtures:
            findings.warning(
                "heater-not-fed",
                say(
                    "This hot water is not joined to a cold pipe by a heater, so its load is in no cold "
                    "pipe. Draw the heater with both its pipes, or name it in [[devices]]."
                ),
                stage.node.spot,
            )
        if (
            stage.pipe
            and not stage.children
            and any(d.kind == "heater" and "hot" not in d.nodes for d in stage.devices)
        ):
            message = say(
                "No hot-water pipe leaves this heater, so its feed carries no load and is not sized. "
                "If hot pipes are drawn, name their layer in [[pipes]]."
            )
            findings.warning("heater-unused", message, stage.node.spot, stage.pipe.sources)
        kinds = {device.kind for device in stage.devices if device.kind in SETS_PRESSURE}
        if len(kinds) > 1 and (stage.parent or "reducing_valve" in kinds):
            message = say(
                "These are at one point, so their order is not known: {names}. Draw a pipe between them.",
                names=tally(map(name_of, sorted(kinds))),
            )
            findings.error("devices-together", message, stage.node.spot)
        for device in stage.devices if carried[stage].fixtures else ():
            values = {"kind": name_of(device.kind), "name": device.name}
            if device.kind in ("meter", "heater") and device.loss_m is None:
                message = say("No loss is counted for the {kind} {name}. Give loss_m in [[devices]].", **values)
                findings.info("device-loss-unknown", message, device.spot, device.sources)


def report_zone(zone: PressureZone, findings: Findings) -> None:
    """Where its pressure comes from, if that is not simply a source."""
    for device in (device for device in zone.root.devices if device.kind in SETS_PRESSURE):
        if zone.is_below_tank and device.pressure_m is None:
            message = say(
                "The water in {name} was taken at the level of its outlet, {level:.2f}, as when it is nearly "
                "empty. For a higher level, give the depth over the outlet as pressure_m in [[devices]].",
                name=device.name,
                level=Quantity(zone.root.z_m, "m"),
            )
            findings.info("tank-level", message, device.spot, device.sources)
        elif zone.given_m is None and zone.root.parent and device.kind != "pump":
            message = say(
                "The pressure after the {kind} {name} is not given, so the pressure needed there is "
                "reported. Give pressure_m in [[devices]].",
                kind=name_of(device.kind),
                name=device.name,
            )
            findings.warning("device-pressure-unknown", message, device.spot, device.sources)


def report_sizes(sections: Iterable[Section], basis: Basis, findings: Findings) -> None:
    slow = []
    for section in sections:
        sized, pipe = section.result(), section.pipe
        if section.rank < section.required and sized.flow.lps:
            needed = section.material.catalogue.sizes[section.required]
            report_too_small(
                pipe, sized.size, findings, needed=needed, rule=section.required_by, velocity_mps=sized.velocity_mps
            )
        if 0 < sized.velocity_mps < basis.code.min_velocity_mps and pipe.system != "hot_return":
            slow.append(pipe)
    if slow:
        findings.info(
            "velocity-too-low",
            say(
                "These pipes run under the code's {least:g}, because another rule sets their size: {pipes}.",
                least=Quantity(basis.code.min_velocity_mps, "m/s"),
                pipes=tally(pipe.id for pipe in slow),
            ),
            sources=[source for pipe in slow for source in pipe.sources],
        )


def compare_sizes(network: Network, as_drawn: Supply, afresh: Supply, kept: KeptSizes, findings: Findings) -> None:
    """Report where the drawn sizes differ from those that Tramo would choose."""
    reported = {(finding.spot, finding.sources) for finding in findings if finding.code == "size-too-small"}
    at_fault = _feeding_starved_taps(network, as_drawn)
    for pipe in network.pipes:
        has, needs = as_drawn.pipes.get(pipe.id), afresh.pipes.get(pipe.id)
        if has is None or needs is None or not needs.flow.lps:
            continue
        rule = None
        if pipe.id in at_fault and (pipe.spot, pipe.sources) not in reported:
            rule = "pressure"
        kept.compare(pipe, has.size, findings, needed=needs.size, rule=rule, velocity_mps=has.velocity_mps)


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


def report_pressures(zone: PressureZone, lost: Mapping[Stage, float], basis: Basis, findings: Findings) -> None:
    limit_m = basis.max_pressure_m
    needed = {need: zone.needed_m(need, lost) for need in zone.needs}
    at_root_m, resting_m = zone.held_m(lost), zone.resting_m(lost)
    starved, strained = set(zone.starved(lost)), set(zone.strained(lost, limit_m))
    for need in sorted(zone.needs, key=lambda need: -needed[need]):
        what = need.what
        values = {"kind": name_of(what.kind), "id": what.id}
        if need in starved:
            message = say(
                "The {kind} {id} gets {gets:.2f} and needs {least:.2f}. With these sizes the source must give"
                " {needed:.1f} instead of {given:.1f}. Raise its pressure or add a booster.",
                gets=Quantity(need.pressure_m + at_root_m - needed[need], WATER_COLUMN),
                least=Quantity(need.pressure_m, WATER_COLUMN),
                needed=Quantity(math.ceil(needed[need] * 10) / 10, WATER_COLUMN),
                given=Quantity(at_root_m, WATER_COLUMN),
                **values,
            )
            findings.error("pressure-too-low", message, what.spot, what.sources)
        if need in strained:
            message = say(
                "The {kind} {id} has {pressure:.1f} at rest, over the code's {limit:.1f}. Add a "
                "pressure-reducing valve.",
                pressure=Quantity(resting_m + zone.root.z_m - need.z_m, WATER_COLUMN),
                limit=Quantity(limit_m or 0.0, WATER_COLUMN),
                **values,
            )
            findings.error("pressure-too-high", message, what.spot, what.sources)
