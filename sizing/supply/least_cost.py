"""Choosing sizes for least cost. A typical floor, drawn once, has one size on all its copies."""

from collections import defaultdict
from collections.abc import Mapping

from tramo.sizing.cost.prices import Prices
from tramo.sizing.supply import tree_dp
from tramo.sizing.supply.pipe_sizes import Section
from tramo.sizing.supply.tree import Forest, Stage
from tramo.sizing.supply.tree_dp import Link, Option
from tramo.sizing.supply.zones import PressureZone

Sections = Mapping[Stage, Section]


def economise(forest: Forest, zones: list[PressureZone], sections: Sections, prices: Prices) -> float:
    """Enlarge pipes until every need that can be met is met. Returns the most that any other choice could save.

    Copies of a floor are first sized apart, which no answer can undercut. If they then differ, each takes the
    largest, and the other pipes are sized again; that is tried a second time with a copy's cost counted for all.
    """
    copies = defaultdict(list)
    for section in sections.values():
        copies[section.pipe.drawn_as].append(section)
    typical = [same for same in copies.values() if len(same) > 1]
    even_out(forest, sections)
    start = _state(sections)

    def total() -> float:
        return sum(section.cost(section.rank, prices) for section in sections.values())

    def enlarge_all(weights: Mapping[Section, int]) -> float:
        doubt = 0.0
        for zone in reversed(zones):
            doubt += _enlarge(zone, sections, prices, weights)
            _keep_order(zone.root, sections)
        return doubt

    def settle() -> tuple[float, dict[Section, tuple[int, str]]]:
        even_out(forest, sections)
        kept = {section for same in typical for section in same}
        _restore({section: state for section, state in start.items() if section not in kept})
        even_out(forest, sections)
        enlarge_all(dict.fromkeys(kept, 10**6))
        even_out(forest, sections)
        return total(), _state(sections)

    doubt = enlarge_all({})
    floor = total() - doubt
    if any(len({section.rank for section in same}) > 1 for same in typical):
        first = settle()
        _restore(start)
        enlarge_all({section: len(same) for same in typical for section in same})
        _restore(min(first, settle(), key=lambda tried: tried[0])[1])
    even_out(forest, sections)
    return max(0.0, total() - floor)


def even_out(forest: Forest, sections: Sections) -> None:
    """No pipe is smaller than one that it feeds, and a pipe drawn once for several floors has one size."""
    largest: dict[object, int] = defaultdict(int)
    for section in sections.values():
        largest[section.pipe.drawn_as] = max(largest[section.pipe.drawn_as], section.rank)
    for section in sections.values():
        section.raise_to(largest[section.pipe.drawn_as], "typical_floor")
    for stage in reversed(forest.stages):
        if stage.parent and stage in sections and (feeder := _feeder(stage.parent, sections[stage], sections)):
            feeder.raise_to(sections[stage].rank, "downstream_size")


def _feeder(stage: Stage, fed: Section, sections: Sections) -> Section | None:
    """The pipe into a stage, if it is of the same catalogue as one that leaves and no tank parts the two."""
    into = next((above for above in stage.upstream() if above in sections), None)
    if into is None or any(device.kind == "tank" for device in into.devices):
        return None
    return sections[into] if sections[into].material.catalogue is fed.material.catalogue else None


def _keep_order(root: Stage, sections: Sections) -> None:
    """From a zone up to the source, so that the zone before it starts from sizes that will stand."""
    for stage in root.upstream():
        for fed in (sections[child] for child in stage.children if child in sections):
            if feeder := _feeder(stage, fed, sections):
                feeder.raise_to(fed.rank, "downstream_size")


def _state(sections: Sections) -> dict[Section, tuple[int, str]]:
    return {section: (section.rank, section.governed_by) for section in sections.values()}


def _restore(state: Mapping[Section, tuple[int, str]]) -> None:
    for section, (rank, rule) in state.items():
        section.rank, section.governed_by = rank, rule


def _enlarge(zone: PressureZone, sections: Sections, prices: Prices, weights: Mapping[Section, int]) -> float:
    lost = zone.losses_m(sections)
    held_m = zone.held_m(lost)
    is_served = all(zone.needed_m(need, lost) <= held_m for need in zone.needs)
    # Only a price list can make a larger size the cheaper one.
    if is_served and not prices.rows:
        return 0.0
    links = _links(zone, sections, lost[zone.root], prices, weights)
    head_m = zone.root.z_m + held_m
    best = tree_dp.best_heads(list(links.values()), head_m)
    for need in zone.needs:
        link = links[need.stage]
        if need.head_m <= best[link] + 1e-9:
            link.need_m = max(link.need_m, need.head_m)
    chosen, doubt = tree_dp.choose(list(links.values()), head_m)
    for stage in zone.stages:
        if stage in sections:
            sections[stage].raise_to(chosen[links[stage]].rank, "price" if is_served else "pressure")
    return doubt


def _links(
    zone: PressureZone, sections: Sections, root_loss_m: float, prices: Prices, weights: Mapping[Section, int]
) -> dict[Stage, Link]:
    links: dict[Stage, Link] = {}
    for stage in reversed(zone.stages):
        fed = [child for child in stage.children if child in links]
        section = sections.get(stage)
        link = links[stage] = Link([Option(0, stage.device_loss_m, 0)], children=[links[c] for c in fed])
        for child in fed:
            # A heater, a change of material or a size that the user fixed puts no cap on what follows.
            links[child].capped = bool(section and not section.fixed and child in sections)
        if section:
            tops = [links[child].options[-1].rank for child in fed if links[child].capped]
            link.options = [
                Option(
                    rank,
                    sum(section.losses_m(rank)) + stage.device_loss_m,
                    section.cost(rank, prices) * weights.get(section, 1),
                )
                for rank in range(section.rank, max([section.largest_useful(), *tops]) + 1)
            ]
    first = [links[child] for child in zone.root.children]
    for link in first:
        link.capped = False
    root = Link([Option(0, root_loss_m, 0)], children=first)
    return {zone.root: root} | {stage: links[stage] for stage in zone.stages}
