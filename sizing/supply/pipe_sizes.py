"""Each pipe on its own: its fittings, its losses at any size, and the smallest size that the rules allow."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Pipe
from tramo.sizing.cost.prices import ITEMS, Prices
from tramo.sizing.hydraulics import friction, minor_losses
from tramo.sizing.hydraulics.minor_losses import Coefficients
from tramo.sizing.supply.basis import Basis, Material
from tramo.sizing.supply.flows import Carried, in_pipe
from tramo.sizing.supply.results import SizedPipe
from tramo.sizing.supply.tree import Forest, Stage

_RISER_HEIGHT_M = 2.6
# Slower than this a pipe loses next to nothing, so a larger one would gain no pressure worth having.
_SLOWEST_USEFUL_MPS = 0.25


@dataclass(eq=False)
class Section:
    """Sizes are ranks in the material's catalogue. `required` meets the velocity and least-size rules."""

    pipe: Pipe
    carried: Carried
    material: Material
    fittings: Counter[str]
    k: float
    required: int
    required_by: str
    rank: int
    governed_by: str
    fixed: bool = False
    # What is bought with it and in its size: its elbows, and the tees and devices at its end.
    parts: Counter[str] = field(default_factory=Counter)
    least_mm: float = 0

    def cost(self, rank: int, prices: Prices) -> float:
        catalogue = self.material.catalogue
        parts = sum(count * prices.weight(item, catalogue, rank) for item, count in self.parts.items())
        return self.pipe.length_m * prices.weight("pipe", catalogue, rank) + parts

    def bore_mm(self, rank: int) -> float:
        return self.material.catalogue.sizes[rank].inner_mm

    def losses_m(self, rank: int) -> tuple[float, float]:
        """In the pipe, and in its fittings."""
        flow, bore = self.carried.lps, self.bore_mm(rank)
        return (
            self.material.friction_m(flow, bore, self.pipe.length_m),
            friction.fittings_loss_m(self.k, flow, bore),
        )

    def largest_useful(self) -> int:
        if self.fixed or not self.carried.lps:
            return self.rank
        slowest_mm = friction.theoretical_bore_mm(self.carried.lps, _SLOWEST_USEFUL_MPS)
        sizes = self.material.catalogue.sizes
        useful = sum(size.inner_mm <= slowest_mm for size in sizes) - 1
        return min(max(useful, self.rank + 1), len(sizes) - 1)

    def raise_to(self, rank: int, rule: str) -> bool:
        if self.fixed or rank <= self.rank:
            return False
        self.rank, self.governed_by = rank, rule
        return True

    def result(self) -> SizedPipe:
        flow = self.carried.flow
        assert flow is not None
        return SizedPipe(
            self.carried.load,
            self.carried.fixtures,
            self.material.catalogue.title,
            self.material.catalogue.sizes[self.rank],
            self.governed_by,
            friction.theoretical_bore_mm(flow.lps, self.material.max_velocity_mps),
            friction.velocity_mps(flow.lps, self.bore_mm(self.rank)),
            dict(sorted(self.fittings.items())),
            self.k,
            *self.losses_m(self.rank),
            self.material.catalogue,
            self.parts,
            flow,
            self.carried.continuous_lps,
            self.least_mm,
        )


def smallest(material: Material, flow_lps: float, least_mm: float, basis: Basis) -> tuple[int, str] | None:
    """The rank of the smallest size that will do, and the rule that asks for it; None if there is none."""
    sizes = material.catalogue.sizes
    bore_mm = friction.theoretical_bore_mm(flow_lps, material.max_velocity_mps)
    by_velocity = sum(size.inner_mm < bore_mm for size in sizes)
    by_table = sum(not size.reaches(max(least_mm, basis.code.least_mm), basis.code.least_sizes_are) for size in sizes)
    if max(by_velocity, by_table) == len(sizes):
        return None
    if not flow_lps:
        return by_table, "no_load"
    return (by_velocity, "velocity") if by_velocity and by_velocity >= by_table else (by_table, "least_size")


def make_sections(
    forest: Forest, carried: Mapping[Stage, Carried], basis: Basis, findings: Findings
) -> dict[Stage, Section]:
    """A section for every pipe that can be sized, at its required size."""
    sections: dict[Stage, Section] = {}
    least_fixture_mm: dict[Stage, float] = {}
    for stage in reversed(forest.stages):
        least_fixture_mm[stage] = max(
            [outlet.load.least_mm for outlet in stage.outlets] + [least_fixture_mm[child] for child in stage.children],
            default=0,
        )
        pipe, here = stage.pipe, in_pipe(stage, carried[stage])
        if pipe is None or here.flow is None:
            continue
        material = basis.materials[pipe.system]
        least_mm = max(least_fixture_mm[stage], _least_feed_mm(stage, carried, basis))
        found = smallest(material, here.lps, least_mm, basis)
        if found is None:
            findings.error(
                "no-size",
                say(
                    "No size of {material} can carry the {flow:.2f} of pipe {pipe}, which is left unsized. "
                    "Choose a material with larger sizes in [supply].",
                    material=material.catalogue.title,
                    flow=Quantity(here.lps, "l/s"),
                    pipe=pipe.id,
                ),
                pipe.spot,
                pipe.sources,
            )
            continue
        parts = _fittings(stage, pipe)
        sections[stage] = Section(pipe, here, material, parts, basis.k.total(parts), *found, *found)
        sections[stage].parts, sections[stage].least_mm = _bought(stage, parts), max(least_mm, basis.code.least_mm)
    return sections


def _least_feed_mm(stage: Stage, carried: Mapping[Stage, Carried], basis: Basis) -> float:
    """Rooms and dwellings are not drawn as such, so the table of feeds is read from what a pipe serves."""
    assert stage.parent is not None
    here, code = carried[stage], basis.code
    least_mm = code.least_feed_mm if here.fixtures > 1 else 0
    if here.fixtures and abs(stage.z_m - stage.parent.z_m) >= _RISER_HEIGHT_M:
        least_mm = max(least_mm, code.least_riser_mm)
    if stage.parent.parent is None and here.fixtures:
        least_mm = max(least_mm, code.least_service_mm)
    if basis.use == "private":
        distributes = here.kitchens > 1
    else:
        distributes = here.fixtures > 1 and all(carried[above].fixtures == here.fixtures for above in stage.upstream())
    return max(least_mm, code.least_distributor_mm) if distributes else least_mm


def _fittings(stage: Stage, pipe: Pipe) -> Counter[str]:
    before = stage.parent
    assert before is not None
    parts = minor_losses.bends(pipe.path_m)
    is_tee = len(before.children) + len(before.outlets) > 1
    if before.pipe:
        parts += minor_losses.entry(before.pipe.path_m, pipe.path_m, is_tee=is_tee)
    elif is_tee:
        parts["tee_branch"] += 1
    valves = stage.devices + (before.devices if before.pipe is None else [])
    parts.update(v.kind for v in valves if v.kind in Coefficients.model_fields and v.loss_m is None)
    return parts


def _bought(stage: Stage, fitted: Counter[str]) -> Counter[str]:
    before = stage.parent
    assert before is not None
    parts = Counter({name: count for name, count in fitted.items() if name.startswith("elbow")})
    # A start has no pipe of its own, so what stands there goes with the first that leaves it.
    for place in (stage, before) if before.pipe is None and before.children[0] is stage else (stage,):
        parts["tee"] += max(0, len(place.children) + len(place.outlets) - 1)
        parts.update(device.kind for device in place.devices if device.kind in ITEMS)
    return +parts


def rise_loss_m(stage: Stage, rise_m: float, alone: Carried, least_mm: float, basis: Basis) -> float:
    """The loss in the undrawn pipe from a node up to a tap: its length, and the elbow or tee it leaves by."""
    material = basis.materials[stage.node.system]
    found = smallest(material, alone.lps, least_mm, basis)
    if math.isclose(rise_m, 0) or found is None:
        return 0.0
    bore_mm = material.catalogue.sizes[found[0]].inner_mm
    k = basis.k.tee_branch if len(stage.children) + len(stage.outlets) > 1 else basis.k.elbow_90
    return material.friction_m(alone.lps, bore_mm, abs(rise_m)) + friction.fittings_loss_m(k, alone.lps, bore_mm)
