"""The fittings that a street network's shape implies, and where it needs air valves and washouts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from tramo.geometry.model.network import Network, Point, turn_deg
from tramo.sizing.codes.catalogues import Size
from tramo.sizing.hydraulics import minor_losses
from tramo.sizing.mains.fixed_pipes import MainPipe

# A rise or a dip smaller than this holds no air or silt worth a valve. Tramo's own figure.
_NOTABLE_M = 0.5


class Proposal(NamedTuple):
    """A device that is not drawn, and the node that needs it."""

    kind: str
    node: str


class Leg(NamedTuple):
    """A pipe as it leaves a node, `towards` its next corner."""

    size: Size
    towards: Point
    is_new: bool


class Fitting(NamedTuple):
    """A fitting, with one size or, for a tee or a reducer, the larger and then the smaller."""

    item: str
    sizes: tuple[Size, ...]


def proposals(street: Network) -> list[Proposal]:
    """Return an air valve for each high point of the new mains and a washout for each low one, unless it has one."""
    graph: nx.Graph[str] = nx.Graph()
    on_new_pipe = set()
    for pipe in street.pipes:
        graph.add_edge(pipe.start, pipe.end)
        if not pipe.existing:
            on_new_pipe |= {pipe.start, pipe.end}
    levels_m = {name: street.nodes[name].position_m[2] for name in graph}
    depths_m = {name: -level_m for name, level_m in levels_m.items()}
    high_points = _summits(graph, levels_m, _served_nodes(street, ("air_valve",)))
    low_points = _summits(graph, depths_m, _served_nodes(street, ("washout", "hydrant")))
    found = []
    for kind, nodes in (("air_valve", high_points), ("washout", low_points)):
        for node in nodes:
            if node in on_new_pipe:
                found.append(Proposal(kind, node))
    return found


def _served_nodes(street: Network, kinds: Sequence[str]) -> set[str]:
    """Return the sources, and the nodes with a device of one of these kinds."""
    served = {source.node for source in street.sources}
    for device in street.devices:
        if device.kind in kinds:
            served.add(device.nodes["main"])
    return served


def _summits(graph: "nx.Graph[str]", heights_m: Mapping[str, float], served: set[str]) -> Iterator[str]:
    """Yield, the highest first, each node from which every way falls notably before it reaches a `served` one."""
    seen: set[str] = set()
    for top in sorted(graph, key=lambda name: (-heights_m[name], name)):
        if top in seen:
            continue
        plateau = _plateau(graph, heights_m, top)
        falls_away = bool(nx.node_boundary(graph, plateau))
        # A plateau that takes in a node already seen is only the slope of a higher summit.
        if falls_away and plateau.isdisjoint(seen) and plateau.isdisjoint(served):
            yield top
        seen |= plateau


def _plateau(graph: "nx.Graph[str]", heights_m: Mapping[str, float], top: str) -> set[str]:
    """Return the nodes that can be reached from `top` without going notably lower."""
    high_ground = nx.subgraph_view(graph, filter_node=lambda name: heights_m[name] > heights_m[top] - _NOTABLE_M)
    return nx.node_connected_component(high_ground, top)


def legs_at(mains: Sequence[MainPipe]) -> dict[str, list[Leg]]:
    """Return the sized pipes that meet at each node."""
    legs = defaultdict(list)
    for main in mains:
        if main.size:
            pipe = main.pipe
            legs[pipe.start].append(Leg(main.size, towards=pipe.trace[1].point_m, is_new=not pipe.existing))
            legs[pipe.end].append(Leg(main.size, towards=pipe.trace[-2].point_m, is_new=not pipe.existing))
    return legs


def sizes_by_bore(legs: Iterable[Leg]) -> list[Size]:
    """Return the sizes of some legs, each once, from the smallest bore to the largest."""
    by_bore: dict[float, Size] = {}
    for leg in legs:
        by_bore.setdefault(leg.size.inner_mm, leg.size)
    return [by_bore[bore_mm] for bore_mm in sorted(by_bore)]


def fittings_at(point: Point, legs: Sequence[Leg], *, is_source: bool) -> Iterator[Fitting]:
    """Yield the fittings that join the legs at a node.

    The two legs most nearly in line are the run. A tee or a cross is as large as its largest leg. A tee takes a
    smaller branch as it is; any other smaller leg needs a reducer.
    """
    if len(legs) == 1:
        if not is_source:
            yield Fitting("cap", (legs[0].size,))
        return
    first, second = min(combinations(legs, 2), key=lambda pair: turn_deg(pair[0].towards, point, pair[1].towards))
    branches = [leg.size for leg in legs if leg is not first and leg is not second]
    largest = sizes_by_bore(legs)[-1]
    may_need_reducer = [first.size, second.size]
    if not branches:
        for elbow in minor_losses.bends([first.towards, point, second.towards]).elements():
            yield Fitting(elbow, (largest,))
    elif len(branches) == 2:
        yield Fitting("cross", (largest,))
        may_need_reducer += branches
    else:
        for branch in branches:
            yield Fitting("tee", (largest, branch))
    for size in may_need_reducer:
        if not math.isclose(size.inner_mm, largest.inner_mm):
            yield Fitting("reducer", (largest, size))
