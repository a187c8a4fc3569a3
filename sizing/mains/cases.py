"""The design cases: each demand with each pressure at the tie-in, and a fire at each hydrant."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity, amount
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.sizing.mains.basis import MainsBasis
from tramo.sizing.mains.code import CaseRule
from tramo.sizing.mains.demand import TownDemand


@dataclass(frozen=True)
class Case:
    """`factor` is on the mean demand, or on a network file's own. `fires_lps` is by node."""

    name: str
    demand: str
    factor: float
    tie_in_m: float | None
    fires_lps: dict[str, float]
    required: bool


def design_cases(street: Network, basis: MainsBasis, town: TownDemand | None, findings: Findings) -> list[Case]:
    """The drawing shows the first: of those that must hold, the greatest demand at the least pressure."""
    fires = _fires(street, basis, town, findings)
    cases = [
        case for rule in basis.options.cases or _usual(basis, town, fires) for case in _of(rule, basis, town, fires)
    ]
    if not any(case.required for case in cases):
        raise TramoError(say("No case of [[mains.cases]] is required. Say which must hold."))
    if fires and not any(case.fires_lps and case.required for case in cases):
        message = say('No case that must hold has the fire flow. Add one with demand = "fire" to [[mains.cases]].')
        findings.warning("below-code", message)
    seen: Counter[str] = Counter()
    for index, case in enumerate(cases):
        seen[case.name] += 1
        cases[index] = replace(case, name=f"{case.name} ({seen[case.name]})") if seen[case.name] > 1 else case
    first = min(cases, key=lambda c: (not c.required, bool(c.fires_lps), -c.factor, c.tie_in_m or 0))
    return [first, *(case for case in cases if case is not first)]


def _usual(basis: MainsBasis, town: TownDemand | None, fires: list[dict[str, float]]) -> list[CaseRule]:
    """Until the user says otherwise, all must hold, even at the least pressure."""
    given = basis.pressures
    pressures: list[float | str] = [*sorted(set(basis.options.pressures_m))]
    pressures += ["least", "greatest"] * bool(given and not pressures)
    demands: list[float | str] = ["peak_hour" if town else 1.0, *["fire"] * bool(fires)]
    rules = [CaseRule(demand=tuple(demands), pressure=tuple(pressures))]
    return rules + [CaseRule(demand=("none",), pressure=tuple(pressures[-1:]))] * bool(basis.code)


def _of(rule: CaseRule, basis: MainsBasis, town: TownDemand | None, fires: list[dict[str, float]]) -> Iterator[Case]:
    factors = {"none": 0.0} | (town.factors if town else {"fire": 1.0})
    is_alone = len(rule.demand) == 1
    for demand in rule.demand:
        if isinstance(demand, str) and demand not in factors:
            raise TramoError(
                say('The demand "{word}" needs a site plan and a code. Give a factor instead.', word=demand)
            )
        if demand == "fire" and not fires:
            raise TramoError(
                say("A case has a fire, but there is no fire flow or no hydrant. Give fire_lps and fire_at in [mains].")
            )
        factor = factors[demand] if isinstance(demand, str) else demand
        word = demand if isinstance(demand, str) else "given"
        for pressure in rule.pressure or (None,):
            metres = _metres(pressure, basis)
            for fire in fires if demand == "fire" else [{}]:
                title = name_of("given_fire_demand" if word == "fire" and not town else f"{word}_demand")
                title += f" × {factor:g}" * (word == "given" and factor != 1)
                title = rule.name if rule.name and is_alone else ": ".join(filter(None, (rule.name, title)))
                title += f" ({', '.join(fire)})" * (len(fires) > 1 and bool(fire))
                if metres is not None and not (rule.name and len(rule.pressure) < 2):
                    title += f" @ {amount(metres, WATER_COLUMN, 2)}"
                yield Case(title, word, factor, metres, fire, rule.required)


def _metres(pressure: float | str | None, basis: MainsBasis) -> float | None:
    """A case that names no pressure takes the least that was measured."""
    if not isinstance(pressure, str):
        return basis.pressures.least_m if pressure is None and basis.pressures else pressure
    if basis.pressures is None:
        raise TramoError(say('The pressure "{word}" needs pressures_m or logger in [mains].', word=pressure))
    return float(getattr(basis.pressures, f"{pressure}_m"))


def _fires(street: Network, basis: MainsBasis, town: TownDemand | None, findings: Findings) -> list[dict[str, float]]:
    """One fire at each hydrant, fought with it and with as many of the nearest others as the code asks for."""
    options = basis.options
    count, lps = (town.hydrants, town.fire_lps) if town else (options.hydrants or 1, options.fire_lps or 0)
    if unknown := [name for name in options.fire_at if name not in street.nodes]:
        raise TramoError(say("fire_at names the node {name}, which the network does not have.", name=unknown[0]))
    drawn = [device.nodes["main"] for device in street.devices if device.kind == "hydrant"]
    hydrants = list(dict.fromkeys(options.fire_at or drawn))
    if not count or not lps:
        return []
    if not hydrants:
        message = say(
            "A fire flow of {count} × {lps:g} is called for, but no hydrant was found, so the sizes do not "
            "carry it. Draw the hydrants, name their nodes with fire_at in [mains], or give fire_lps = 0.",
            count=count,
            lps=Quantity(lps, "l/s"),
        )
        findings.error("hydrant-missing", message)
        return []
    for name in (source.node for source in street.sources if source.node in hydrants):
        message = say("The hydrant at node {node} is at the source, so its fire loads no pipe.", node=name)
        findings.warning("load-at-source", message, street.nodes[name].spot)
    if len(hydrants) < count:
        message = say(
            "The fire calls for {count} hydrants and there are {found}, so the whole flow was drawn from those.",
            count=count,
            found=len(hydrants),
        )
        findings.warning("hydrant-missing", message, street.nodes[hydrants[0]].spot)
    place = {name: street.nodes[name].position_m for name in hydrants}
    groups = (sorted(hydrants, key=lambda other: math.dist(place[name], place[other]))[:count] for name in hydrants)
    return [dict.fromkeys(g, count * lps / len(g)) for g in dict.fromkeys(tuple(sorted(group)) for group in groups)]
