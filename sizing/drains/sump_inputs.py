"""The site of a sump as the drawing shows it: what arrives, how deep, and how high it must be lifted."""

from collections import Counter

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Device
from tramo.sizing.drains.basis import DrainBasis
from tramo.sizing.drains.sump import Site, Sump, size_sump, sump_units
from tramo.sizing.drains.tree import Drain

_USUAL_SUMP_M2 = 1.0
# A smaller symbol is not drawn to scale.
_SMALLEST_SUMP_M2 = 0.3
_USUAL_LIFT_M = 3.0
_LEAST_DRAWN_LIFT_M = 0.15


def design_sump(
    sump: Device,
    arriving: list[Drain],
    leaving: Drain | None,
    basis: DrainBasis,
    intensity_mm_h: float,
    findings: Findings,
) -> Sump:
    options = basis.options.sump

    def assumed(message: str) -> None:
        findings.warning("sump-assumed", message, sump.spot, sump.sources)

    plan_area_m2 = options.plan_area_m2 or (sump.area_m2 if sump.area_m2 >= _SMALLEST_SUMP_M2 else None)
    if plan_area_m2 is None:
        assumed(
            say(
                "The sump {name} was taken as {area:g} in plan. Give plan_area_m2 in [drainage.sump].",
                name=sump.name,
                area=Quantity(_USUAL_SUMP_M2, "m²"),
            )
        )
    delivery = [drain for drain in leaving.downstream() if drain.pipe.role == "delivery"] if leaving else []
    if not delivery:
        assumed(
            say(
                "No delivery pipe leaves the sump {name}, so its flow is in no collector and its head lacks that "
                "pipe's loss. Draw it, on the layer of the drains.",
                name=sump.name,
            )
        )
    drawn_m = max((point[2] - sump.position_m[2] for drain in delivery for point in drain.pipe.path_m), default=0)
    lift_m = options.lift_m
    if lift_m is None and drawn_m < _LEAST_DRAWN_LIFT_M:
        lift_m = _USUAL_LIFT_M
        assumed(
            say(
                "The pumps of the sump {name} were taken to lift {height:g} above its floor. Give lift_m in "
                "[drainage.sump].",
                name=sump.name,
                height=Quantity(lift_m, "m"),
            )
        )
    lift_m = drawn_m if lift_m is None else lift_m
    unseen_m = max(0.0, lift_m - drawn_m)
    for drain in delivery:
        drain.unseen_rise_m = unseen_m
    site = Site(
        plan_area_m2 or _USUAL_SUMP_M2,
        sum(drain.drained.area_m2 for drain in arriving),
        intensity_mm_h,
        max(map(_fall_m, arriving), default=0),
        max((drain.choice.nominal_mm for drain in arriving if drain.choice), default=Site.inlet_mm),
        lift_m,
        sum(drain.pipe.length_m for drain in delivery) + unseen_m,
    )
    fixtures = (fixture for last in arriving for drain in last.upstream() for fixture in drain.fixtures)
    kinds = Counter(fixture.kind for fixture in fixtures if fixture.kind != "roof_drain")
    return size_sump(sump_units(kinds, basis.use, options, findings), site, basis.use, basis.options)


def _fall_m(last: Drain) -> float:
    """Along the run that falls most on its way to the end of a pipe, from its last stack on."""
    falls: dict[Drain, float] = {}
    for drain in reversed(list(last.upstream())):
        own_m = (drain.slope or 0) / 100 * drain.pipe.plan_length_m
        falls[drain] = 0 if drain.pipe.role == "stack" else own_m + max((falls[o] for o in drain.above), default=0)
    return falls[last]
