"""The duty route through one mesh of supply pipes that has pumps, tanks or the like in parallel, or a bypass.

A *mesh* is a biconnected component of the pipes: the water enters it at one vertex. Here it is a graph in which each
pipe is a `Leg`, a node between the two vertices at its ends, so that two pipes may join the same two.
"""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import networkx as nx


class Leg(NamedTuple):
    """A pipe, by its number among the chains."""

    number: int


Part = int | Leg
Mesh: TypeAlias = "nx.Graph[Part]"


class Step(NamedTuple):
    """A pipe, and the vertex at which the water enters it."""

    leg: Leg
    start: int


@dataclass(frozen=True)
class Routes:
    """How the water passes a mesh. The duty `route` is its vertices and legs in turn, and `duty` the device on it.

    `active` are the pipes that feed something and `idle` the others, each after the one that leads to it. `closers`
    are the idle pipes that end where the water already is. `joins_at` is where on the route each active vertex hangs.
    """

    route: list[Part]
    duty: Part
    active: list[Step]
    idle: list[Step]
    closers: list[Step]
    joins_at: Mapping[Part, int]


def find_routes(mesh: Mesh, entry: int, exits: Mapping[int, int], twins: Collection[Part]) -> Routes | None:
    """Return the routes with the farthest of some like devices on duty, or None if they are not in parallel.

    `exits` gives how much is fed from each vertex that feeds anything.
    """
    main_exit = max(exits, key=lambda vertex: exits[vertex])
    options = []
    for duty in [entry] if entry in twins else twins:
        without_twins = nx.restricted_view(mesh, [twin for twin in twins if twin != duty], [])
        route = _route_through(without_twins, entry, duty, main_exit)
        if route is not None:
            options.append((round(nx.path_weight(mesh, route, "m"), 3), route, duty, without_twins))
    if not options:
        return None
    _, route, duty, without_twins = max(options, key=lambda option: option[0])

    joins_at = {part: number for number, part in enumerate(route)}
    active = _steps(route)
    _, ways = nx.multi_source_dijkstra(without_twins, route[::2], weight="m")
    for vertex in exits:
        if vertex not in ways:
            return None
        way = ways[vertex]
        active += [step for step in _steps(way) if step.leg not in joins_at]
        joins_at.update(dict.fromkeys(way, joins_at[way[0]]))
    idle, closers = _idle_steps(mesh, joins_at)
    return Routes(route=route, duty=duty, active=active, idle=idle, closers=closers, joins_at=joins_at)


def _route_through(mesh: Mesh, entry: int, device: Part, main_exit: int) -> list[Part] | None:
    """Return the shortest way from the entry by a device to the exit that passes nothing twice."""
    routes = []
    for first, last in ((entry, main_exit), (main_exit, entry)):
        try:
            there = nx.shortest_path(nx.restricted_view(mesh, {last} - {device}, []), first, device, weight="m")
            onwards = nx.shortest_path(nx.restricted_view(mesh, there[:-1], []), device, last, weight="m")
        except nx.NetworkXNoPath:
            continue
        route = there + onwards[1:]
        routes.append(route if first == entry else route[::-1])
    return min(routes, key=lambda route: nx.path_weight(mesh, route, "m"), default=None)


def _steps(way: list[Part]) -> list[Step]:
    return [Step(leg, start) for start, leg in pairwise(way) if isinstance(leg, Leg) and isinstance(start, int)]


def _idle_steps(mesh: Mesh, joins_at: Mapping[Part, int]) -> tuple[list[Step], list[Step]]:
    """Follow the other pipes from the active vertices, those nearest the entry first, and so with the flow."""
    idle, closers = [], []
    reached = set(joins_at)
    for origin in sorted(joins_at, key=lambda part: joins_at[part]):
        waiting = deque([origin])
        while waiting:
            vertex = waiting.popleft()
            for leg in mesh[vertex]:
                if leg in reached or not isinstance(leg, Leg) or not isinstance(vertex, int):
                    continue
                (end,) = set(mesh[leg]) - {vertex}
                if end in reached:
                    closers.append(Step(leg, vertex))
                else:
                    idle.append(Step(leg, vertex))
                    waiting.append(end)
                reached.update((leg, end))
    return idle, closers
