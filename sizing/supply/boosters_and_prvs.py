"""Where a reducing valve or a booster belongs in a zone that breaks the pressure band, and its setting."""

import math
from collections import defaultdict
from collections.abc import Mapping

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.sizing.supply.flows import Carried
from tramo.sizing.supply.results import Advice
from tramo.sizing.supply.tree import Stage
from tramo.sizing.supply.zones import Need, PressureZone


def advise(
    zone: PressureZone,
    lost: Mapping[Stage, float],
    carried: Mapping[Stage, Carried],
    limit_m: float | None,
    findings: Findings,
) -> list[Advice]:
    starved, strained = zone.starved(lost), zone.strained(lost, limit_m)
    if not starved and not strained:
        return []
    least, greatest = _settings(zone, lost, limit_m or math.inf)

    def place(kind: str, stage: Stage) -> Advice:
        low, high = math.ceil(max(least[stage], 0) * 10) / 10, greatest[stage]
        top = None if high == math.inf else math.floor(high * 10) / 10
        advice = Advice(kind, stage.node.id, stage.node.floor, stage.z_m, carried[stage].lps, low, top)
        _report(advice, stage, findings)
        return advice

    def places(needs: list[Need]) -> list[Stage]:
        """The last stage that feeds them all; or, where no one setting there would do, those after it."""
        feeds = {above for need in needs for above in need.stage.upstream()}
        own, found, waiting = {need.stage for need in needs}, [], [zone.root] * bool(needs)
        while waiting:
            stage = waiting.pop()
            onward = [child for child in stage.children if child in feeds and child in least]
            fits = least[stage] <= greatest[stage] - 0.1
            if (stage in own or len(onward) != 1) and (fits or not onward):
                found.append(stage)
            else:
                found += [stage] * (stage in own)
                waiting += onward
        return sorted(found, key=lambda stage: -stage.z_m)

    return [place("pump", s) for s in places(starved)] + [place("reducing_valve", s) for s in places(strained)]


def _settings(
    zone: PressureZone, lost: Mapping[Stage, float], limit_m: float
) -> tuple[dict[Stage, float], dict[Stage, float]]:
    """At each stage, the least pressure that serves all beyond it at peak flow, and the greatest allowed at rest."""
    head_m: dict[Stage, float] = defaultdict(lambda: -math.inf)
    lowest_m: dict[Stage, float] = defaultdict(lambda: math.inf)
    for need in zone.needs:
        head_m[need.stage] = max(head_m[need.stage], need.head_m + lost[need.stage])
        lowest_m[need.stage] = min(lowest_m[need.stage], need.z_m if need.outlet else math.inf)
    for stage in reversed(zone.stages):
        assert stage.parent is not None
        head_m[stage.parent] = max(head_m[stage.parent], head_m[stage])
        lowest_m[stage.parent] = min(lowest_m[stage.parent], lowest_m[stage])
    return (
        {stage: head_m[stage] - lost[stage] - stage.z_m for stage in lost},
        {stage: limit_m + lowest_m[stage] - stage.z_m for stage in lost},
    )


def _report(advice: Advice, stage: Stage, findings: Findings) -> None:
    where = say("{level:+.2f}", level=Quantity(advice.level_m, "m")) + f" ({advice.floor})" * bool(advice.floor)
    if advice.kind == "pump":
        message = say(
            "A booster belongs here, at {where}: {flow:.2f}, holding at least {least:.1f}.",
            where=where,
            flow=Quantity(advice.flow_lps, "l/s"),
            least=Quantity(advice.least_m, WATER_COLUMN),
        )
        findings.warning("booster-needed", message, stage.node.spot)
    else:
        message = say(
            "A reducing valve belongs here, at {where}: {flow:.2f}, set between {least:.1f} and {most:.1f}.",
            most=Quantity(advice.greatest_m or 0.0, WATER_COLUMN),
            where=where,
            flow=Quantity(advice.flow_lps, "l/s"),
            least=Quantity(advice.least_m, WATER_COLUMN),
        )
        findings.warning("reducing-valve-needed", message, stage.node.spot)
