"""The finished graph as the immutable network."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from tramo.geometry.floors.plans import Floor
from tramo.geometry.model.kinds import SUPPLY_SYSTEMS, System
from tramo.geometry.model.network import Device, Fixture, Network, Node, Outfall, Pipe, Source, turn_deg
from tramo.geometry.recognise.project_rules import Rules, SourceRule
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.clean.heights import LEAST_RISE_M, OUTLET_HEIGHT_M, Heights
from tramo.geometry.topology.direction.orient import Oriented
from tramo.geometry.topology.direction.sources import Inlet
from tramo.geometry.topology.graph.pipe_graph import Stretch, Vertex, Web, is_named
from tramo.geometry.topology.ids import PIPE_PREFIX, make_ids, place_key

Placing = tuple[Symbol, Floor]


@dataclass(frozen=True)
class Built:
    """A fixture on one floor."""

    symbol: Symbol
    floor: Floor
    heights: Heights


def assemble(web: Web, oriented: Oriented, fixtures: Sequence[Built], rules: Rules) -> Network:
    runs = oriented.runs + oriented.closers
    keys = {
        v: f"{web.at[v].system}{place_key(web.at[v].point, web.at[v].floor_name)}" for r in runs for v in (r[0], r[-1])
    }
    node_ids = make_ids({vertex: ("N", key) for vertex, key in keys.items()})
    systems = [_system(web, run) for run in runs]
    # A node belongs to the pipe that leaves it, which matters where rain enters waste.
    system_at = {run[end]: system for end in (-1, 0) for run, system in zip(runs, systems, strict=True)}
    nodes = {
        node_ids[v]: Node(node_ids[v], system_at[v], web.at[v].position, web.at[v].spot, web.at[v].floor_name)
        for v in keys
    }
    pipe_ids = make_ids(
        {i: (PIPE_PREFIX[systems[i]], "".join(sorted((keys[run[0]], keys[run[-1]])))) for i, run in enumerate(runs)}
    )
    pipes = [_pipe(web, run, pipe_ids[i], node_ids, closes=i >= len(oriented.runs)) for i, run in enumerate(runs)]

    nodes_of: dict[Placing, dict[System, str]] = defaultdict(dict)
    for vertex in keys:
        here = web.at[vertex]
        for symbol in here.fixtures + [device for device in here.devices if is_named(device)]:
            nodes_of[symbol, here.floor][system_at[vertex]] = node_ids[vertex]
    devices = [placing for placing in nodes_of if not placing[0].is_fixture]
    return Network(
        nodes,
        with_sizes_through_valves(pipes, {node_ids[v] for v in keys if web.at[v].fixtures}),
        _fixtures(fixtures, nodes_of, {pipe.end: pipe for pipe in pipes}),
        _devices(devices, nodes_of),
        tuple(_source(web, inlet, node_ids[inlet.vertex], rules.sources) for inlet in oriented.inlets),
        tuple(_outfall(web, outlet, node_ids[outlet.vertex], rules) for outlet in oriented.outlets),
        is_flat=any(one.heights == "none" for one in fixtures),
    )


def _system(web: Web, run: list[int]) -> System:
    is_rain = any("rain" in web.stretch(u, v).notes for u, v in pairwise(run))
    return "rain" if is_rain else web.at[run[0]].system


def _pipe(web: Web, run: list[int], pipe_id: str, node_ids: dict[int, str], *, closes: bool) -> Pipe:
    stretches = [web.stretch(u, v) for u, v in pairwise(run)]
    vertices = [web.at[vertex] for vertex in run]
    corners = [
        b
        for a, b, c in zip(vertices, vertices[1:], vertices[2:], strict=False)
        if turn_deg(a.position, b.position, c.position) > 0.01
    ]
    kept = [vertices[0], *corners, vertices[-1]]
    notes = {note for stretch in stretches for note in stretch.notes}
    parts: list[Stretch | Vertex] = [*stretches, *vertices[1:]]
    drawn = [stretch.drawn for stretch in stretches if stretch.drawn]
    return Pipe(
        pipe_id,
        _system(web, run),
        node_ids[run[0]],
        node_ids[run[-1]],
        tuple(vertex.position for vertex in kept),
        tuple(vertex.spot for vertex in kept),
        tuple(dict.fromkeys(source for part in parts for source in part.sources)),
        kept[-1].floor_name,
        closes,
        min(drawn, key=lambda size: size.mm, default=None),
        "stack" if "stack" in notes else "gutter" if "gutter" in notes else None,
        min((stretch.slope for stretch in stretches if stretch.slope is not None), default=None),
        "buried" if "buried" in notes else "hung" if "hung" in notes else None,
    )


def with_sizes_through_valves(pipes: list[Pipe], taps: set[str]) -> tuple[Pipe, ...]:
    """One label serves the pipe on both sides of a valve, where nothing branches off."""
    at: dict[str, list[int]] = defaultdict(list)
    for index, pipe in enumerate(pipes):
        at[pipe.start].append(index)
        at[pipe.end].append(index)
    pairs = [pair for node, pair in at.items() if len(pair) == 2 and node not in taps]
    for known, other in pairs + [pair[::-1] for pair in reversed(pairs)]:
        alike = (pipes[known].system, pipes[known].role) == (pipes[other].system, pipes[other].role)
        if alike and pipes[known].drawn and not pipes[other].drawn and pipes[other].sources:
            pipes[other] = replace(pipes[other], drawn=pipes[known].drawn)
    return tuple(pipes)


def _describe(symbol: Symbol, floor: Floor) -> str:
    return symbol.kind + place_key(symbol.centre, floor.name)


def _fixtures(
    built: Sequence[Built], nodes_of: dict[Placing, dict[System, str]], feeds: dict[str, Pipe]
) -> tuple[Fixture, ...]:
    ids = make_ids({i: ("F", _describe(one.symbol, one.floor)) for i, one in enumerate(built)})
    fixtures = []
    for index, one in enumerate(built):
        symbol, traits = one.symbol, one.symbol.traits
        position = one.floor.place(symbol.centre)
        height_m = OUTLET_HEIGHT_M.get(symbol.kind) if traits.height_m is None else traits.height_m
        nodes = nodes_of.get((symbol, one.floor), {})
        own_pipes = [feeds[node] for system, node in nodes.items() if node in feeds and system in SUPPLY_SYSTEMS]
        is_short = one.heights == "none" or (one.heights == "partly" and _stay_on_floor(own_pipes, position[2]))
        fixtures.append(
            Fixture(
                ids[index],
                symbol.kind,
                symbol.name,
                position,
                symbol.spot,
                nodes,
                symbol.sources,
                one.floor.name_at(symbol.centre[2]),
                position[2] + height_m if is_short and height_m is not None else None,
                traits.stated,
                traits.use,
                traits.min_pressure_m,
            )
        )
    return tuple(fixtures)


def _stay_on_floor(pipes: list[Pipe], floor_m: float) -> bool:
    """Whether pipes arrive level, and no higher than the floor."""
    ends = [pipe.path_m[-2:] for pipe in pipes]
    return all(abs(b[2] - a[2]) <= LEAST_RISE_M and b[2] <= floor_m + LEAST_RISE_M for a, b in ends)


def _devices(placings: list[Placing], nodes_of: dict[Placing, dict[System, str]]) -> tuple[Device, ...]:
    ids = make_ids({placing: ("D", _describe(*placing)) for placing in placings})
    return tuple(
        Device(
            ids[symbol, floor],
            symbol.kind,
            symbol.name,
            floor.place(symbol.centre),
            symbol.spot,
            nodes_of[symbol, floor],
            symbol.sources,
            symbol.traits.pressure_m,
            symbol.traits.loss_m,
            symbol.outline.area,
            symbol.traits.fill_lps,
        )
        for symbol, floor in placings
    )


def _source(web: Web, inlet: Inlet, node: str, rules: Sequence[SourceRule]) -> Source:
    """Its own pressure; else that of a rule with no position, which is for every source but a tank."""
    here = web.at[inlet.vertex]
    pressures = [device.traits.pressure_m for device in here.devices]
    if inlet.basis != "tank":
        pressures += [rule.pressure_m for rule in rules if rule.is_general and rule.system in (None, here.system)]
    basis = "riser" if inlet.basis == "circle" else inlet.basis
    return Source(node, basis, inlet.guessed, next((given for given in pressures if given is not None), None))


def _outfall(web: Web, outlet: Inlet, node: str, rules: Rules) -> Outfall:
    levels = [device.traits.invert_m for device in web.at[outlet.vertex].devices]
    levels += [rule.invert_m for rule in rules.outfalls if rule.is_general and outlet.basis != "sump"]
    guessed = outlet.basis not in ("outfall", "sump")
    return Outfall(node, outlet.basis, guessed, next((level for level in levels if level is not None), None))
