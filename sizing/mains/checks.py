"""Holding a solved street network to its limits."""

from collections.abc import Iterator

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import Network, Spot
from tramo.sizing.hydraulics.epanet.arrays import TRICKLE_LPS
from tramo.sizing.mains.basis import Limits, MainsBasis
from tramo.sizing.mains.results import Breach, Mains, SolvedCase, rounded_down

# What rounding in the solver can amount to.
_SLACK = 1e-4
# 50 mm is no smaller than 2 in.
_SAME_SIZE = 0.94


def breaches(solved: SolvedCase, junctions: frozenset[str], limits: Limits) -> Iterator[Breach]:
    name = solved.case.name
    least_m = limits.least_m(in_fire=bool(solved.case.fires_lps))
    for node, pressure_m in solved.pressures_m.items():
        if node in junctions and pressure_m < least_m - _SLACK:
            yield Breach("pressure", name, node, pressure_m, least_m)
        if node in junctions and limits.max_pressure_m and pressure_m > limits.max_pressure_m + _SLACK:
            yield Breach("high_pressure", name, node, pressure_m, limits.max_pressure_m)
    for pipe, speed in solved.velocities_mps.items():
        if limits.max_velocity_mps and speed > limits.max_velocity_mps + _SLACK:
            yield Breach("velocity", name, pipe, speed, limits.max_velocity_mps)


def check_mains(street: Network, mains: Mains, basis: MainsBasis, findings: Findings) -> None:
    """Each node and pipe is reported once for each limit, in the required case that is worst for it."""
    worst: dict[tuple[str, str], Breach] = {}
    for solved in mains.cases:
        found = sorted(breaches(solved, mains.junctions, basis.limits), key=lambda b: -abs(b.value - b.limit))
        if not solved.balanced:
            message = say("EPANET found no balance in {case}, so its figures cannot be trusted.", case=solved.case.name)
            findings.error("unbalanced", message)
        if found and not solved.case.required:
            message = say(
                "A case that is not required fails at {count} places: {what}.",
                count=len(found),
                what=found[0].described(),
            )
            findings.warning("case-fails", message, place_of(found[0], street))
        for breach in found if solved.case.required else ():
            key = breach.what, breach.at
            worst[key] = max(worst.get(key, breach), breach, key=lambda b: abs(b.value - b.limit))
    for breach in sorted(worst.values(), key=lambda b: -abs(b.value - b.limit)):
        _report(breach, street, mains, findings)
    _check_sizes(mains, basis, findings)
    if mains.effort and mains.effort.timed_out:
        message = say(
            "The search was stopped by time_limit_s after {count} designs. The best so far is given: a cheaper one "
            "may exist, and another run may differ.",
            count=mains.effort.evaluations,
        )
        findings.warning("search-stopped", message)


def place_of(breach: Breach, street: Network) -> Spot | None:
    if breach.what == "velocity":
        return next((pipe.spot for pipe in street.pipes if pipe.id == breach.at), None)
    return street.nodes[breach.at].spot


def _report(breach: Breach, street: Network, mains: Mains, findings: Findings) -> None:
    if breach.what == "velocity":
        pipe = next(one.pipe for one in mains.laid if one.pipe.id == breach.at)
        message = say(
            "Pipe {at} runs at {value:.2f} in {case}, over the limit of {limit:g}.",
            at=breach.at,
            value=Quantity(breach.value, "m/s"),
            case=breach.case,
            limit=Quantity(breach.limit, "m/s"),
        )
        report = findings.warning if pipe.existing else findings.error
        report("velocity-too-high", message, pipe.spot, pipe.sources)
        return
    spot = street.nodes[breach.at].spot
    if breach.what == "high_pressure":
        message = say(
            "Node {at} has {value:.2f} in {case}, over the limit of {limit:g}. It needs a reducing valve.",
            at=breach.at,
            value=Quantity(breach.value, WATER_COLUMN),
            case=breach.case,
            limit=Quantity(breach.limit, WATER_COLUMN),
        )
        findings.error("pressure-too-high", message, spot)
        return
    message = say(
        "Node {at} has {has:.2f} in {case}, under the {limit:g} that it needs.",
        has=Quantity(rounded_down(breach.value), WATER_COLUMN),
        at=breach.at,
        case=breach.case,
        limit=Quantity(breach.limit, WATER_COLUMN),
    )
    draws = any(solved.demands_lps[breach.at] > 0 for solved in mains.cases)
    solved = next(solved for solved in mains.cases if solved.case.name == breach.case)
    own = (one.pipe.id for one in mains.laid if breach.at in (one.pipe.start, one.pipe.end))
    feeds_pump = any(device.kind == "pump" and device.ends and device.ends[0] == breach.at for device in street.devices)
    if draws or (
        breach.value < 0 and not feeds_pump and any(abs(solved.flows_lps[pipe]) > TRICKLE_LPS for pipe in own)
    ):
        findings.error("pressure-too-low", message, spot)
    else:
        findings.warning("pressure-too-low", f"{message} {say('It draws no water.')}", spot)


def _check_sizes(mains: Mains, basis: MainsBasis, findings: Findings) -> None:
    sizes = basis.stock.catalogue.sizes if basis.stock else ()
    has_least = bool(sizes and basis.figure("least_mm"))
    for one in (one for one in mains.laid if one.kept in ("drawn", "locked") and has_least):
        if one.size and one.size.nominal_mm < sizes[one.least_rank].nominal_mm * _SAME_SIZE:
            message = say(
                "Pipe {pipe} is {size}, under the least size of {least}.",
                pipe=one.pipe.id,
                size=one.size.name,
                least=sizes[one.least_rank].name,
            )
            findings.error("size-too-small", message, one.pipe.spot, one.pipe.sources)
    least_mps, shown = basis.limits.min_velocity_mps or 0, mains.cases[0]
    if slow := [
        one.pipe for one in mains.laid if not one.pipe.existing and shown.velocities_mps[one.pipe.id] < least_mps
    ]:
        message = say(
            "{count} mains run under {least:g} in {case}, and may need flushing: {names}.",
            count=len(slow),
            least=Quantity(least_mps, "m/s"),
            case=shown.case.name,
            names=tally(pipe.id for pipe in slow),
        )
        findings.warning("velocity-too-low", message, sources=[source for pipe in slow for source in pipe.sources])
