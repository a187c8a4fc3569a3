"""The joined mains as the immutable network. A valve lies along its pipe; a crest or a hollow is a node."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import numpy as np

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Device, Network, Node, Pipe, Point, Source, turn_deg
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.site.levels import Levels
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.assemble import with_sizes_through_valves
from tramo.geometry.topology.direction.orient import Oriented, walk
from tramo.geometry.topology.graph.pipe_graph import Vertex, Web
from tramo.geometry.topology.ids import PIPE_PREFIX, make_ids, place_key

_ALONG_PIPES = ("valve", "globe_valve", "meter", "cap", "fitting", "riser")
# Higher or lower than both ends of its pipe by this much, a point has a pressure that must be checked.
_CREST_M = 0.5
# So has one that stands this far above the straight grade between them.
_SHOULDER_M = 1.0
# EPANET takes ids of up to 31 letters, and Tramo adds to some.
_USABLE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,19}")


def assemble(web: Web, levels: Levels, rules: Rules, findings: Findings) -> Network:
    along = {vertex: [s for s in web.at[vertex].devices if s.kind in _ALONG_PIPES] for vertex in web.graph}
    for vertex in web.graph:
        here = web.at[vertex]
        here.devices = [symbol for symbol in here.devices if symbol not in along[vertex]]
        laid = {"existing" in web.stretch(vertex, v).notes for v in web.graph[vertex] if web.stretch(vertex, v).is_pipe}
        here.is_break |= len(laid) > 1
    for run in _runs(web):
        for vertex in _breaks(web, run, levels):
            web.at[vertex].is_break = True
    runs = _runs(web)

    keys = {v: f"main{place_key(web.at[v].point, None)}" for run in runs for v in (run[0], run[-1])}
    ids = make_ids({vertex: ("N", key) for vertex, key in keys.items()}) | _names(web, list(keys), findings)
    pipe_ids = make_ids(
        {i: (PIPE_PREFIX["main"], "".join(sorted((keys[r[0]], keys[r[-1]])))) for i, r in enumerate(runs)}
    )
    nodes = {ids[v]: _node(ids[v], web.at[v], levels, v, findings) for v in keys}
    pipes = [_pipe(web, run, pipe_ids[i], ids, levels) for i, run in enumerate(runs)]

    placed = [(s, v, ids[v], None) for v in keys for s in web.at[v].devices if s.kind != "node"]
    on_pipes = {
        v: (ids.get(v, pipe.start), pipe.id) for run, pipe in zip(runs[::-1], pipes[::-1], strict=True) for v in run
    }
    valves = [(s, v, *on_pipes[v]) for v in on_pipes for s in along[v] if s.kind not in ("fitting", "riser")]
    sources = [source for v in keys if (source := _source(ids[v], web.at[v], rules))]
    devices = tuple(_devices([*placed, *valves], web, levels))
    return Network(nodes, with_sizes_through_valves(pipes, set()), (), devices, tuple(sources))


def _runs(web: Web) -> list[list[int]]:
    """Outwards from each piece's tie-in. The way that the water takes is known only once it is solved."""
    oriented = Oriented()
    for piece in sorted(nx.connected_components(web.graph), key=lambda piece: (-len(piece), min(piece))):
        fed = [v for v in sorted(piece) if web.at[v].has("source") or web.at[v].has("tank")]
        walk(web, fed[0] if fed else min(sorted(piece), key=lambda v: (web.degree(v) == 2, web.degree(v))), oriented)
    return oriented.runs + oriented.closers


def _breaks(web: Web, run: list[int], levels: Levels) -> Iterator[int]:
    waiting = [run]
    while waiting:
        part = waiting.pop()
        heights = np.array([levels[vertex][0] for vertex in part])
        along = np.cumsum([0, *map(web.length_m, part, part[1:])])
        ends = heights[[0, -1]]
        beyond = np.maximum(heights - ends.max(), ends.min() - heights) - _CREST_M
        above = heights - np.interp(along, along[[0, -1]], ends) - _SHOULDER_M
        standing = next((out for out in (beyond, above) if out.max() > 0), None)
        if standing is None and part[0] != part[-1]:
            continue
        # No pipe may end where it starts.
        place = len(part) // 2 if standing is None else int(standing.argmax())
        yield part[place]
        waiting += [part[: place + 1], part[place:]]


def _stated(here: Vertex, key: str, findings: Findings) -> float | None:
    """The project file outranks the drawing. Where a block and a text disagree, the greater figure is the safer."""
    given = [(s.form, value) for s in here.devices + here.remarks if (value := getattr(s.traits, key)) is not None]
    if ruled := [value for form, value in given if form == "point"]:
        return float(sum(ruled))
    if len({value for _, value in given if value}) > 1:
        message = say(
            "This node is given {values}. The greatest was used. Keep one.",
            values=", ".join(f"{value:g}" for _, value in given),
        )
        findings.warning("lots-doubtful", message, here.spot)
    return max((value for _, value in given), default=None)


def _name_of(here: Vertex) -> str | None:
    ranked = sorted(here.devices, key=lambda symbol: symbol.form != "point")
    return next((symbol.traits.name for symbol in ranked if symbol.traits.name), None)


def _names(web: Web, vertices: list[int], findings: Findings) -> dict[int, str]:
    names = {v: re.sub(r"\s+", "-", name.strip()) for v in vertices if (name := _name_of(web.at[v]))}
    counts = Counter(name.upper() for name in names.values())
    for vertex, name in list(names.items()):
        if counts[name.upper()] > 1 or not _USABLE_NAME.fullmatch(name):
            message = say(
                'The node name "{name}" is repeated, or is not plain letters and digits, so Tramo gave its own.',
                name=name,
            )
            findings.info("node-renamed", message, web.at[vertex].spot)
            del names[vertex]
    return names


def _position(here: Vertex, level_m: float) -> Point:
    return (here.point[0], here.point[1], level_m)


def _node(name: str, here: Vertex, levels: Levels, vertex: int, findings: Findings) -> Node:
    level_m, level_from = levels[vertex]
    lots, demand_lps = (_stated(here, key, findings) for key in ("lots", "demand_lps"))
    return Node(name, "main", _position(here, level_m), here.spot, None, lots, demand_lps or 0.0, level_from)


def _pipe(web: Web, run: list[int], name: str, ids: dict[int, str], levels: Levels) -> Pipe:
    stretches = [web.stretch(u, v) for u, v in pairwise(run)]
    path = [_position(web.at[vertex], levels[vertex][0]) for vertex in run]
    plan = [web.at[vertex].point for vertex in run]
    return Pipe(
        name,
        "main",
        ids[run[0]],
        ids[run[-1]],
        tuple(path[i] for i in _corners(path)),
        tuple(web.at[run[i]].spot for i in _corners(plan)),
        tuple(dict.fromkeys(source for stretch in stretches for source in stretch.sources)),
        drawn=min((stretch.drawn for stretch in stretches if stretch.drawn), key=lambda size: size.mm, default=None),
        existing=any("existing" in s.notes or bool(s.drawn and s.drawn.existing) for s in stretches),
    )


def _corners(points: list[Point]) -> list[int]:
    return [0, *(i for i in range(1, len(points) - 1) if turn_deg(*points[i - 1 : i + 2]) > 0.01), len(points) - 1]


def _source(node: str, here: Vertex, rules: Rules) -> Source | None:
    """A tank's pressure is the height of its water above the ground."""
    feeding = [symbol for symbol in here.devices if symbol.kind in ("source", "tank")]
    if not feeding:
        return None
    kind = "tank" if here.has("tank") else "source"
    pressures = [symbol.traits.pressure_m for symbol in feeding]
    if kind == "source":
        pressures += [rule.pressure_m for rule in rules.sources if rule.is_general and rule.system in (None, "main")]
    return Source(node, kind, False, next((given for given in pressures if given is not None), None))


def _devices(placed: list[tuple[Symbol, int, str, str | None]], web: Web, levels: Levels) -> Iterator[Device]:
    ids = make_ids({i: ("D", f"main {one[0].kind}{place_key(one[0].centre, None)}") for i, one in enumerate(placed)})
    for i, (symbol, vertex, node, pipe) in enumerate(placed):
        position, traits = _position(web.at[vertex], levels[vertex][0]), symbol.traits
        yield Device(
            ids[i],
            symbol.kind,
            symbol.name,
            position,
            symbol.spot,
            {"main": node},
            symbol.sources,
            traits.pressure_m,
            traits.loss_m,
            pipe=pipe,
        )
