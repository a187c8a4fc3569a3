"""The code's rules on how drains are laid out, as findings."""

import math
from collections.abc import Sequence
from itertools import takewhile

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network, Pipe
from tramo.sizing.drains.basis import DrainBasis
from tramo.sizing.drains.code import Layout
from tramo.sizing.drains.tables import reaches, too_flat
from tramo.sizing.drains.tree import Drain

_ACCESS = ("chamber", "cleanout", "sump", "outfall")
# A shorter pipe may be drawn level without meaning it.
_LEVEL_RUN_M = 1.5


def check_layout(drains: Sequence[Drain], network: Network, basis: DrainBasis, findings: Findings) -> None:
    for drain in drains:
        if drain.choice and drain.drained.fixtures:
            _check_slope(drain, basis, findings)
            _check_fixtures(drain, basis, findings)
    if basis.code.layout:
        _check_collectors(drains, network, basis, basis.code.layout, findings)
        _check_traps(drains, basis.code.layout, findings)
    _check_roofs(network, basis, findings)
    if assumed := [drain for drain in drains if drain.slope_from == "default" and drain.drained.fixtures]:
        message = say(
            "{count} drains show no slope, and were given the default. Write it beside them, as in i = 2%.",
            count=len(assumed),
        )
        findings.info(
            "slope-assumed", message, sources=dict.fromkeys(s for drain in assumed for s in drain.pipe.sources)
        )
    if any(drain.slope_from == "geometry" for drain in drains):
        for pipe in (drain.pipe for drain in assumed if drain.pipe.plan_length_m > _LEVEL_RUN_M):
            message = say("This drain is drawn level, though others slope. It was sized at the default slope.")
            findings.warning("slope-assumed", message, pipe.spot, pipe.sources)


def laying(pipe: Pipe, basis: DrainBasis) -> tuple[str, bool]:
    """Whether a collector is hung or buried, and whether that is known rather than guessed."""
    told = pipe.laid or basis.options.collectors
    return told or ("buried" if pipe.is_lowest else "hung"), told is not None


def _check_slope(drain: Drain, basis: DrainBasis, findings: Findings) -> None:
    pipe = drain.pipe
    how, known = laying(pipe, basis) if pipe.role == "collector" else (pipe.laid or "branch", True)
    least = next((slope for name, slope in basis.code.least_slope_percent.items() if name == how), 0)
    if drain.slope is None or pipe.role == "gutter" or reaches(basis.code, drain.slope, least):
        return
    message = f"{pipe.id}: {too_flat(drain.slope, least)}"
    if known:
        findings.error("slope-too-small", message, pipe.spot, pipe.sources)
    else:
        hint = say("It was taken as buried. If it is hung, say so with collectors in [drainage].")
        findings.warning("slope-too-small", f"{message} {hint}", pipe.spot, pipe.sources)


def _check_fixtures(drain: Drain, basis: DrainBasis, findings: Findings) -> None:
    way = []
    for below in drain.downstream() if drain.fixtures else ():
        if below.pipe.role not in ("fixture_drain", "branch"):
            break
        way.append(below)
    length_m = sum(step.pipe.plan_length_m for step in way)
    to_stack = bool(way and way[-1].below and way[-1].below.pipe.role == "stack")
    for fixture in drain.fixtures:
        row = basis.code.row(fixture.kind, fixture.use or basis.use)
        limits = [
            row.most_m if row and to_stack else None,
            *(s.choice.table.most_m for s in way if s.choice and s.choice.table),
        ]
        most_m = min(filter(None, limits), default=math.inf)
        values = {"kind": name_of(fixture.kind), "id": fixture.id}
        if length_m > most_m + 0.005:
            message = say(
                "The drain of the {kind} {id} runs {length:.2f}, over the code's {most:g}. Shorten or vent it.",
                length=Quantity(length_m, "m"),
                most=Quantity(most_m, "m"),
                **values,
            )
            findings.warning("drain-too-long", message, fixture.spot, fixture.sources)
        if row and row.slopes and drain.pipe.role == "fixture_drain" and drain.slope is not None:
            least, most = row.slopes
            if not reaches(basis.code, drain.slope, least) or not reaches(basis.code, most, drain.slope):
                message = say(
                    "The drain of the {kind} {id} slopes {slope:g} %, outside the code's {least:g} to {most:g} %.",
                    slope=round(drain.slope, 2),
                    least=least,
                    most=most,
                    **values,
                )
                findings.warning("slope-out-of-range", message, drain.pipe.spot, drain.pipe.sources)


def _check_traps(drains: Sequence[Drain], rules: Layout, findings: Findings) -> None:
    for drain in drains:
        for trap in (device for device in drain.devices if device.kind == "trap"):
            way = takewhile(lambda below: below.pipe.role in ("fixture_drain", "branch"), drain.downstream())
            to_stack_m = sum(step.pipe.plan_length_m for step in way)
            into_m = max((other.pipe.plan_length_m for other in drain.above), default=0)
            if to_stack_m > rules.trap_to_stack_m + 0.005 or into_m > rules.into_trap_m + 0.005:
                message = say(
                    "This shared trap is {onward:.2f} from its stack and {into:.2f} from its farthest "
                    "fixture; the code allows {most:g} and {most_into:g}.",
                    onward=Quantity(to_stack_m, "m"),
                    into=Quantity(into_m, "m"),
                    most=Quantity(rules.trap_to_stack_m, "m"),
                    most_into=Quantity(rules.into_trap_m, "m"),
                )
                findings.warning("drain-too-long", message, trap.spot, trap.sources)


def _check_collectors(
    drains: Sequence[Drain], network: Network, basis: DrainBasis, rules: Layout, findings: Findings
) -> None:
    from_access_m: dict[Drain, float] = {}
    from_foul_m: dict[Drain, float] = {}
    for drain in (drain for drain in drains if drain.pipe.role == "collector"):
        pipe, spot = drain.pipe, network.nodes[drain.pipe.start].spot
        collectors = [other for other in drain.above if other.pipe.role == "collector"]
        has_access = any(device.kind in _ACCESS for device in drain.devices)
        before_m = 0.0 if has_access else max((from_access_m[other] for other in collectors), default=0)
        from_access_m[drain] = before_m + pipe.plan_length_m
        if before_m <= rules.access_m + 0.005 < from_access_m[drain]:
            message = say(
                "This collector runs over {most:g} with no chamber or cleanout. Add one.",
                most=Quantity(rules.access_m, "m"),
            )
            findings.warning("access-too-far", message, pipe.spot, pipe.sources)

        is_hung = laying(pipe, basis)[0] == "hung"
        in_chamber = any(device.kind == "chamber" for device in drain.devices)
        most = rules.into_chamber if in_chamber else rules.hung_meeting if is_hung else len(collectors)
        if len(collectors) > most:
            message = say("{count} collectors meet here; the code allows {most}.", count=len(collectors), most=most)
            findings.warning("junction-crowded", message, spot, pipe.sources)

        foul = [
            0.0 if other.pipe.role == "stack" else from_foul_m.get(other, math.inf)
            for other in drain.above
            if other.drained.is_foul
        ]
        from_foul_m[drain] = min(foul, default=math.inf) + pipe.plan_length_m
        rain_enters = any(other.pipe.role == "stack" and not other.drained.is_foul for other in drain.above)
        if is_hung and rain_enters and min(foul, default=math.inf) < rules.rain_after_foul_m:
            message = say(
                "A rain stack joins this hung collector less than {least:g} after a foul stack. Move it on.",
                least=Quantity(rules.rain_after_foul_m, "m"),
            )
            findings.warning("junction-crowded", message, spot, pipe.sources)


def check_outfall(drain: Drain, sewer_m: float, network: Network, basis: DrainBasis, findings: Findings) -> None:
    assert drain.inverts_m is not None
    spot, above_m = network.nodes[drain.pipe.end].spot, drain.inverts_m[1] - sewer_m
    if above_m < -0.005:
        message = say(
            "The drains arrive {depth:.2f} below the outfall. Raise them, or lead what is lowest to a sump.",
            depth=Quantity(-above_m, "m"),
        )
        findings.error("below-outfall", message, spot, drain.pipe.sources)
    elif basis.code.layout and above_m > basis.code.layout.drop_manhole_m:
        message = say(
            "The drains arrive {height:.2f} above the outfall, which needs a drop manhole.",
            height=Quantity(above_m, "m"),
        )
        findings.warning("drop-manhole", message, spot, drain.pipe.sources)


def _check_roofs(network: Network, basis: DrainBasis, findings: Findings) -> None:
    code = basis.rain
    for roof in network.roofs if code and code.m2_per_roof_drain else ():
        assert code is not None and code.m2_per_roof_drain
        least = next(
            (n for under, n in code.roof_drains if roof.area_m2 < under),
            math.ceil(roof.area_m2 / code.m2_per_roof_drain),
        )
        if 0 < roof.drains < least:
            message = say(
                "This roof of {area:.0f} has {count} drains; the code asks for {least}.",
                area=Quantity(roof.area_m2, "m²"),
                count=roof.drains,
                least=least,
            )
            findings.warning("roof-drains-few", message, roof.spot, roof.sources)
