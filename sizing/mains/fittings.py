"""The fittings that a street network's shape implies, and where it needs air valves and washouts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from tramo.geometry.model.network import Network, Point, turn_deg
from tramo.sizing.codes.catalogues import Size
from tramo.sizing.hydraulics import minor_losses
from tramo.sizing.mains.fixed_pipes import Laid

# A rise or a dip smaller than this holds no air or silt worth a valve. Tramo's own figure.
_NOTABLE_M = 0.5


class Proposal(NamedTuple):
    kind: str
    node: str


class Leg(NamedTuple):
    """A pipe as it leaves a node, `towards` its next corner."""

    size: Size
    towards: Point
    is_new: bool


def proposals(street: Network) -> list[Proposal]:
    """An air valve where every way falls, and a washout where every way rises; unless one is drawn there."""
    graph: nx.Graph[str] = nx.Graph((pipe.start, pipe.end) for pipe in street.pipes)
    new = {end for pipe in street.pipes if not pipe.existing for end in (pipe.start, pipe.end)}
    sources = {source.node for source in street.sources}
    found = []
    for kind, way, serving in (("air_valve", 1, {"air_valve"}), ("washout", -1, {"washout", "hydrant"})):
        height = {name: way * street.nodes[name].position_m[2] for name in graph}
        served = sources | {device.nodes["main"] for device in street.devices if device.kind in serving}
        seen: set[str] = set()
        for top in sorted(graph, key=lambda name: (-height[name], name)):
            if top in seen:
                continue
            near = nx.subgraph_view(graph, filter_node=lambda name: height[name] > height[top] - _NOTABLE_M)  # noqa: B023
            summit = nx.node_connected_component(near, top)
            falls = any(other not in summit for name in summit for other in graph[name])
            if falls and top in new and not summit & (seen | served):
                found.append(Proposal(kind, top))
            seen |= summit
    return found


def legs_at(laid: Sequence[Laid]) -> dict[str, list[Leg]]:
    legs = defaultdict(list)
    for one in laid:
        if one.size:
            pipe = one.pipe
            legs[pipe.start].append(Leg(one.size, pipe.trace[1].point_m, not pipe.existing))
            legs[pipe.end].append(Leg(one.size, pipe.trace[-2].point_m, not pipe.existing))
    return legs


def at_node(point: Point, legs: list[Leg], *, is_source: bool) -> Iterator[tuple[str, tuple[Size, ...]]]:
    """A tee or a cross is as large as its largest leg, and a reducer brings it down to a smaller run."""
    if len(legs) == 1:
        yield from [] if is_source else [("cap", (legs[0].size,))]
        return
    run = min(combinations(legs, 2), key=lambda pair: turn_deg(pair[0].towards, point, pair[1].towards))
    largest = max((leg.size for leg in legs), key=lambda size: size.inner_mm)
    branches = [leg.size for leg in legs if leg is not run[0] and leg is not run[1]]
    if not branches:
        yield from (
            (elbow, (largest,)) for elbow in minor_losses.bends([run[0].towards, point, run[1].towards]).elements()
        )
    elif len(branches) == 2:
        yield "cross", (largest,)
    else:
        yield from (("tee", (largest, branch)) for branch in branches)
    reduced = [leg.size for leg in run] + branches * (len(branches) == 2)
    yield from (("reducer", (largest, size)) for size in reduced if not math.isclose(size.inner_mm, largest.inner_mm))
