"""An EPANET file as the network of a job."""

import re
from dataclasses import replace
from pathlib import Path

import networkx as nx

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import Device, DrawnSize, Network, Node, Pipe, Source, Spot, between
from tramo.geometry.recognise.by_name import matches
from tramo.geometry.sketch.reading_log import ReadingLog
from tramo.plugin.run.project import Project
from tramo.sizing.hydraulics.epanet.arrays import Layout
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains.sizer import unused_with_a_file

_STATES_UNITS = re.compile(r"(?i)(?:^|[\r\n])[ \t]*UNIT")
_LEAST, _GREATEST, _FARTHEST = 1e-30, 1e9, 1e12


def read_network_file(path: Path, project: Project, findings: Findings) -> Building:
    file, existing = NetworkFile.read(path), project.mains.existing
    unused_with_a_file(
        [f"[[{table}]]" for table in ("sources", "devices", "nodes", "pipes") if getattr(project, table)], findings
    )
    with Engine(file.text, name=path.name) as engine:
        layout = engine.layout()
        engine.solve_fully()
        demands_lps = engine.demands_lps().tolist()
    if not _STATES_UNITS.search(file.text):
        message = say(
            "{name} gives no Units, so it was read in feet and gallons a minute, as EPANET does. It may be cut short. "
            "Give Units in its [OPTIONS].",
            name=path.name,
        )
        findings.warning("units-guessed", message)
    _refuse_absurd(layout, demands_lps, path)
    places = _places(layout, findings)
    nodes = [_node(layout, index, places[index], demands_lps[index]) for index in range(len(layout.nodes))]
    pipes, devices = [], []
    for link, (name, kind) in enumerate(zip(layout.links, layout.link_kinds, strict=True)):
        start, end = (nodes[index] for index in layout.ends[link])
        if kind == "pipe":
            pipes.append(replace(_pipe(layout, link, start, end), existing=matches(existing, name)))
        else:
            middle = between(start.position_m, end.position_m, 0.5)
            devices.append(
                Device(name, kind, name, middle, Spot(0, middle), {"main": start.id}, (name,), ends=(start.id, end.id))
            )
    for pattern in existing:
        if not any(matches((pattern,), pipe.id) for pipe in pipes):
            findings.warning("rule-unused", say('existing in [mains] has "{name}", which is no pipe.', name=pattern))
    sources = [
        Source(name, "tank" if kind == "tank" else "source", False)
        for name, kind in zip(layout.nodes, layout.node_kinds, strict=True)
        if kind != "junction"
    ]
    network = Network({node.id: node for node in nodes}, tuple(pipes), (), tuple(devices), tuple(sources))
    return Building((replace(file, unit="ft" if layout.in_feet else "m"),), network, (), (), ReadingLog())


def _refuse_absurd(layout: Layout, demands_lps: list[float], path: Path) -> None:
    """EPANET takes any figure, even one that is not a number."""
    drawn = [lps if kind == "junction" else 0 for lps, kind in zip(demands_lps, layout.node_kinds, strict=True)]
    of_nodes = zip(
        layout.nodes,
        zip(layout.levels_m, drawn, strict=True),
        ([place or (0, 0)] for place in layout.places),
        strict=True,
    )
    figures = zip(layout.lengths_m, layout.bores_mm, layout.roughness, layout.minor_k, strict=True)
    for name, own, points in (*zip(layout.links, figures, layout.bends, strict=True), *of_nodes):
        is_placed = all(abs(x) < _FARTHEST for point in points for x in point)
        if not is_placed or not all(not x or _LEAST < abs(x) < _GREATEST for x in own):
            raise TramoError(
                say("{path} gives {name} a figure that no network has. Correct that in EPANET.", path=path, name=name)
            )


def _places(layout: Layout, findings: Findings) -> list[tuple[float, float]]:
    """A node that the map lacks is put at a neighbour."""
    places = list(layout.places)
    if any(places) and (missing := [name for name, place in zip(layout.nodes, places, strict=True) if not place]):
        message = say("These nodes have no coordinates, and are shown at a neighbour: {names}.", names=tally(missing))
        findings.info("geometry-missing", message)
        placed = [node for node, place in enumerate(places) if place]
        links: nx.Graph[int] = nx.Graph([*layout.ends.tolist(), *((-1, node) for node in placed)])
        for neighbour, node in nx.bfs_edges(links, -1):
            places[node] = places[node] or places[neighbour]
    return [place or (0.0, 0.0) for place in places]


def _node(layout: Layout, index: int, place: tuple[float, float], demand_lps: float) -> Node:
    """A map has units of its own, which are kept."""
    x, y = place
    position, drawn_lps = (x, y, float(layout.levels_m[index])), demand_lps * (layout.node_kinds[index] == "junction")
    return Node(layout.nodes[index], "main", position, Spot(0, (x, y, 0.0)), None, None, drawn_lps, "stated")


def _pipe(layout: Layout, link: int, start: Node, end: Node) -> Pipe:
    name, bends, bore_mm = layout.links[link], layout.bends[link], round(float(layout.bores_mm[link]), 6)
    levels = (
        between(start.position_m, end.position_m, step / (len(bends) + 1))[2] for step in range(1, len(bends) + 1)
    )
    path = (start.position_m, *((x, y, z) for (x, y), z in zip(bends, levels, strict=True)), end.position_m)
    return Pipe(
        name,
        "main",
        start.id,
        end.id,
        path,
        tuple(Spot(0, (x, y, 0.0)) for x, y, _ in path),
        (name,),
        drawn=DrawnSize(f"{bore_mm:g} mm", bore_mm, measured=True),
        stated_length_m=float(layout.lengths_m[link]),
    )
