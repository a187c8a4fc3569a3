"""Sizing each system of a building under its code."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import NamedTuple

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.kinds import SUPPLY_SYSTEMS
from tramo.geometry.model.network import DrawnSize, Network
from tramo.plugin.result import document as documents
from tramo.plugin.result.document import Document
from tramo.plugin.run.project import Codes, Job
from tramo.sizing import common_findings
from tramo.sizing.code_file import codes_with
from tramo.sizing.cost.bill import make_bill, shares_of
from tramo.sizing.cost.prices import Prices, read_prices
from tramo.sizing.drains.basis import make_drain_basis
from tramo.sizing.drains.sizer import size_drains
from tramo.sizing.equipment.sizer import EquipmentOptions, size_pump, size_service, size_storage, size_vessel
from tramo.sizing.mains.basis import make_mains_basis
from tramo.sizing.mains.results import Mains
from tramo.sizing.supply.basis import Basis, make_basis
from tramo.sizing.supply.check_drawn import check_supply
from tramo.sizing.supply.results import Supply
from tramo.sizing.supply.sizer import estimate_service, size_supply

# The findings that may explain why there is nothing to size.
_TELLING = (
    "double-lines",
    "rule-unused",
    "objects-unread",
    "xref-missing",
    "units-doubtful",
    "device-unconnected",
    "system-unknown",
    "system-other",
    "geometry-missing",
)


class Sized(NamedTuple):
    supply: Supply | None
    mains: Mains | None


def size_all(
    job: Job,
    codes: Codes,
    building: Building,
    locks: Mapping[str, DrawnSize] | None,
    document: Document,
    findings: Findings,
) -> Sized:
    """Add every system's sizes to the document. With no `locks`, the drawn sizes are checked instead."""
    network, street = building.network.parted()
    use = common_findings.use_or_private(job.use, findings if network.fixtures else Findings())
    systems = {pipe.system for pipe in network.pipes}
    drawn = {pipe.id: pipe.drawn for pipe in building.network.pipes if pipe.drawn}
    if locks is None and building.network.pipes and not drawn:
        name = job.drawings[0].name
        raise TramoError(
            say("No size is written on any pipe of {name}, so there is nothing to check. Use tramo size.", name=name)
        )
    documents.add_sizing_keys(document, use)
    document["settings"] = job.project.settings()
    file = next((drawing for drawing in building.drawings if isinstance(drawing, NetworkFile)), None)
    has_rules = bool(codes.mains or file) or job.project.mains.min_pressure_m is not None
    unsized = {"hot_return"} & systems if "hot" not in systems else set()
    if others := sorted(unsized | ({"main"} if street.pipes and not has_rules else set())):
        message = say("Read but not sized: {names}.", names=tally(map(name_of, others)))
        findings.info("system-not-sized", message)

    priced = job.project.cost.prices
    prices = read_prices(job.folder / priced, findings) if priced else Prices()
    drainage = None
    if network.outfalls and codes.drainage:
        drain_basis = make_drain_basis(codes.drainage, codes.rain, use, job.project.drainage)
        drain_basis.report_unused(findings)
        fixed = (drawn, "drawn") if locks is None else (locks, "locked")
        drainage = size_drains(network, drain_basis, findings, *fixed)
        documents.add_drainage(document, drainage, drain_basis, network)
    elif network.outfalls:
        _ask_for_code("drainage", findings)

    supply = None
    is_bare = not systems & set(SUPPLY_SYSTEMS) and not network.outfalls and locks is not None
    if codes.supply and (network.sources or is_bare):
        checked = network if locks is None else None
        basis = make_basis(codes.supply, codes.supply_folder, use, job.project.supply, job.folder, findings, checked)
        basis = replace(basis, prices=prices)
        if network.sources:
            supply = (
                check_supply(network, basis, drawn, findings)
                if locks is None
                else size_supply(network, basis, findings, locks)
            )
            documents.add_basis(document, basis, all(pipe.flow.checked for pipe in supply.pipes.values()))
            documents.add_supply(document, supply, basis.method.load_unit)
        elif estimate := estimate_service(network.fixtures, basis, findings):
            documents.add_basis(document, basis, estimate.checked)
            documents.add_preliminary(document, estimate, basis.method.load_unit)
            _report_preliminary(building, findings)
        document["equipment"] = _equipment(network, supply, basis, job.project.equipment, findings)
    elif network.sources:
        _ask_for_code("supply", findings)

    mains, bill = None, make_bill(network, supply, drainage, prices, findings)
    if street.sources and has_rules:
        # EPANET is loaded only for a job that has mains.
        from tramo.plugin.run.mains import size_street

        mains_basis = make_mains_basis(codes.mains, codes.mains_folder, job.project.mains, job.folder, prices, findings)
        mains, street_bill = size_street(street, file, mains_basis, locks, document, findings)
        bill += street_bill
    elif street.sources:
        _ask_for_code("mains", findings)
    elif street.pipes and has_rules:
        message = say(
            "No tie-in or tank was found on the mains, so they are not sized. Draw a block named EMPALME or TIE-IN "
            "there, or give its position in [[sources]]."
        )
        findings.error("source-missing", message, street.pipes[0].spot)

    if not document["supply"] and not document["drainage"] and not mains:
        raise _nothing_to_size(job, building, findings)
    town = mains and mains.town
    saving = supply.possible_saving if supply and locks is not None else None
    document["cost"] = asdict(bill) | {"currency": job.project.cost.currency, "possible_saving": saving}
    document["cost"] |= shares_of(bill, *((town.lots, town.people) if town else (None, None)))
    return Sized(supply, mains)


def _equipment(
    network: Network, supply: Supply | None, basis: Basis, options: EquipmentOptions, findings: Findings
) -> Document:
    """A pump that only fills a tank has no vessel."""
    storage = service = None
    if options.people:
        storage = size_storage(options)
        catalogue = basis.materials["cold"].catalogue
        service = size_service(storage.peak_day_lps, catalogue, basis.code.least_service_mm, options, findings)
        filled = [device for device in network.devices if device.kind == "tank" and device.fill_lps]
        if filled and (fill_lps := sum(tank.fill_lps or 0 for tank in filled)) < storage.peak_day_lps:
            message = say(
                "The tanks are filled at {fill:.3f}, under the peak day's {day:.3f}. Raise fill_lps.",
                fill=Quantity(fill_lps, "l/s"),
                day=Quantity(storage.peak_day_lps, "l/s"),
            )
            findings.warning("fill-too-slow", message, filled[0].spot, filled[0].sources)
    pumps = []
    for zone in (zone for zone in supply.zones if zone.kind == "pump" and zone.head.is_needed) if supply else ():
        duty = size_pump(zone.flow_lps, zone.head, options)
        vessel = None if zone.only_fills else asdict(size_vessel(duty.flow_lps / duty.pumps, zone.pressure_m, options))
        pumps.append({"node": zone.node, **asdict(duty), "vessel": vessel})
    if pumps:
        message = say(
            "Pumps are taken to hold a constant pressure, at an efficiency of {efficiency:g}. A set that "
            "stops by its vessel gives {more:g} more at rest. Change these in [equipment].",
            efficiency=options.efficiency,
            more=Quantity(options.differential_m, WATER_COLUMN),
        )
        findings.info("pump-assumed", message)
    return {"storage": storage and asdict(storage), "service": service and asdict(service), "pumps": pumps}


def _ask_for_code(part: str, findings: Findings) -> None:
    message = say(
        "This code has no tables for {what}, so those pipes are not sized. Choose one for them with code in "
        "[{table}]: {choices}.",
        what=name_of(part),
        table=part,
        choices=codes_with(part),
    )
    findings.warning("code-lacks-tables", message)


def _report_preliminary(building: Building, findings: Findings) -> None:
    message = say(
        "No water pipes were found, so the result is preliminary: a fixture count and a service size. "
        "If pipes are drawn, name their layer in [[pipes]]; tramo inspect --write-project starts that for you."
    )
    if candidates := [candidate for candidate in building.candidates() if candidate.fixtures][:3]:
        names = [say("layer {layer} in colour {colour}", layer=c.layer, colour=c.colour) for c in candidates]
        message += " " + say("Lines that end at fixtures: {names}.", names="; ".join(names))
    findings.warning("preliminary", message)


def _nothing_to_size(job: Job, building: Building, findings: Findings) -> TramoError:
    network = building.network
    lacking = [finding for finding in findings if finding.code == "code-lacks-tables"]
    if network.parted()[1].pipes:
        lacking = [finding for finding in findings if finding.code == "source-missing"] + lacking
        if not lacking:
            _ask_for_code("mains", lacking := Findings())
    if lacking:
        return TramoError(lacking[0].message)
    if not network.pipes:
        cause = say("no pipes were recognised") if network.fixtures else say("no pipes or fixtures were recognised")
    elif any(fixture.nodes for fixture in network.fixtures):
        cause = say("no source or outfall was found for its pipes")
    else:
        cause = say("its pipes reach no known fixture")
    message = say(
        "There is nothing to size in {name}: {cause}. Run tramo inspect on it to see what was understood, "
        "and name its layers, blocks and source in a project file.",
        name=job.drawings[0].name,
        cause=cause,
    )
    reasons = [group[0].message for group in findings.grouped() if group[0].code in _TELLING]
    return TramoError(" ".join([message, *reasons[:2]]))
