"""An EPANET file as the network of a job: first as the file has it, then with what the project file says of it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import networkx as nx

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.wording import Message, Tally
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Device, DrawnSize, Network, Node, Pipe, Source, Spot, between
from tramo.geometry.recognise.by_name import matches
from tramo.geometry.sketch.reading_log import ReadingLog
from tramo.plugin.run.project import Project
from tramo.sizing.hydraulics.epanet.arrays import NetworkArrays
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains.sizer import unused_with_a_file

_STATES_UNITS = re.compile(r"(?i)(?:^|[\r\n])[ \t]*UNIT")
_TABLES_FOR_DRAWINGS = ("sources", "devices", "nodes", "pipes")
# No real network has a figure or a coordinate beyond these, and the arithmetic would overflow on one.
_LEAST_FIGURE = 1e-30
_GREATEST_FIGURE = 1e9
_FARTHEST_COORDINATE = 1e12
# Stands for all the nodes that have coordinates, so that one search spreads from them all.
_PLACED = -1

MapPoint = tuple[float, float]


def read_epanet_file(path: Path, findings: Findings) -> Building:
    """Return the network of an EPANET file, with every pipe taken as new. It depends on no setting."""
    file = NetworkFile.read(path)
    with Engine(file.text, name=path.name) as engine:
        arrays = engine.arrays()
        engine.solve_fully()
        demands_lps = engine.demands_lps().tolist()
    if not _STATES_UNITS.search(file.text):
        statement = Message(
            "{name} gives no Units, so it was read in feet and gallons a minute, as EPANET does. It may be cut short.",
            name=path.name,
        )
        findings.warning("units-guessed", statement, remedy=Message("Give Units in its [OPTIONS]."))
    _refuse_absurd_figures(arrays, demands_lps, path)
    network = _network(arrays, _places(arrays, findings), demands_lps)
    file = replace(file, unit="ft" if arrays.in_feet else "m")
    return Building(drawings=(file,), network=network, floors=(), guessed_floors=(), survey=ReadingLog())


def apply_project(building: Building, project: Project, findings: Findings) -> Building:
    """Return what `read_epanet_file` read with the project's existing pipes marked, and report rules of no use."""
    unused_with_a_file([f"[[{table}]]" for table in _TABLES_FOR_DRAWINGS if getattr(project, table)], findings)
    existing = project.mains.existing
    pipes = tuple(replace(pipe, existing=matches(existing, pipe.id)) for pipe in building.network.pipes)
    for pattern in existing:
        if not any(matches((pattern,), pipe.id) for pipe in pipes):
            statement = Message('existing in [mains] has "{name}", which is no pipe.', name=pattern)
            findings.warning("rule-unused", statement)
    return replace(building, network=replace(building.network, pipes=pipes))


def _refuse_absurd_figures(arrays: NetworkArrays, demands_lps: Sequence[float], path: Path) -> None:
    """Raise at the first link or node with a figure out of all reason. EPANET takes any, even NaN."""
    for link, name in enumerate(arrays.links):
        figures = [arrays.lengths_m[link], arrays.bores_mm[link], arrays.roughness[link], arrays.minor_k[link]]
        if not _is_plausible(figures, arrays.bends[link]):
            raise _absurd(path, name)
    for node, name in enumerate(arrays.nodes):
        figures = [arrays.levels_m[node]]
        if arrays.node_kinds[node] == "junction":
            figures.append(demands_lps[node])
        if not _is_plausible(figures, [arrays.places[node] or (0.0, 0.0)]):
            raise _absurd(path, name)


def _is_plausible(figures: Iterable[float], points: Iterable[MapPoint]) -> bool:
    for x, y in points:
        if not (abs(x) < _FARTHEST_COORDINATE and abs(y) < _FARTHEST_COORDINATE):
            return False
    return all(figure == 0 or _LEAST_FIGURE < abs(figure) < _GREATEST_FIGURE for figure in figures)


def _absurd(path: Path, name: str) -> TramoError:
    return TramoError(
        say("{path} gives {name} a figure that no network has. Correct that in EPANET.", path=path, name=name)
    )


def _places(arrays: NetworkArrays, findings: Findings) -> list[MapPoint]:
    """Return each node's place on the map. One that the map lacks is put at a neighbour."""
    places = {}
    missing = []
    for node, place in enumerate(arrays.places):
        if place:
            places[node] = place
        else:
            missing.append(arrays.nodes[node])
    if places and missing:
        statement = Message(
            "These nodes have no coordinates, and are shown at a neighbour: {names}.", names=Tally(missing)
        )
        findings.info("geometry-missing", statement)
        graph: nx.Graph[int] = nx.Graph(arrays.ends.tolist())
        for node in places:
            graph.add_edge(_PLACED, node)
        for neighbour, node in nx.bfs_edges(graph, _PLACED):
            if node not in places:
                places[node] = places[neighbour]
    return [places.get(node, (0.0, 0.0)) for node in range(len(arrays.nodes))]


def _network(arrays: NetworkArrays, places: Sequence[MapPoint], demands_lps: Sequence[float]) -> Network:
    """Return the arrays as Tramo's model. The map has units of its own, which are kept."""
    nodes = []
    sources = []
    for index, name in enumerate(arrays.nodes):
        kind = arrays.node_kinds[index]
        x, y = places[index]
        node = Node(
            id=name,
            system="main",
            position_m=(x, y, float(arrays.levels_m[index])),
            spot=Spot(0, (x, y, 0.0)),
            floor=None,
            demand_lps=demands_lps[index] if kind == "junction" else 0.0,
            level_from="stated",
        )
        nodes.append(node)
        if kind != "junction":
            sources.append(Source(node=name, basis="tank" if kind == "tank" else "source", guessed=False))

    pipes = []
    devices = []
    for link, (start, end) in enumerate(arrays.ends.tolist()):
        if arrays.link_kinds[link] == "pipe":
            pipes.append(_pipe(arrays, link, nodes[start], nodes[end]))
        else:
            devices.append(_device(arrays, link, nodes[start], nodes[end]))
    return Network(
        nodes={node.id: node for node in nodes},
        pipes=tuple(pipes),
        fixtures=(),
        devices=tuple(devices),
        sources=tuple(sources),
    )


def _pipe(arrays: NetworkArrays, link: int, start: Node, end: Node) -> Pipe:
    """Return a link as a pipe. Its bends have no levels, so they are spaced evenly between those of its ends."""
    name, bends = arrays.links[link], arrays.bends[link]
    path = [start.position_m]
    for number, (x, y) in enumerate(bends, 1):
        level_m = between(start.position_m, end.position_m, number / (len(bends) + 1))[2]
        path.append((x, y, level_m))
    path.append(end.position_m)
    bore_mm = round(float(arrays.bores_mm[link]), 6)
    return Pipe(
        id=name,
        system="main",
        start=start.id,
        end=end.id,
        path_m=tuple(path),
        trace=tuple(Spot(0, (x, y, 0.0)) for x, y, _ in path),
        sources=(name,),
        drawn=DrawnSize(f"{bore_mm:g} mm", bore_mm, measured=True),
        stated_length_m=float(arrays.lengths_m[link]),
    )


def _device(arrays: NetworkArrays, link: int, start: Node, end: Node) -> Device:
    """Return a pump or a valve, placed halfway between its ends."""
    name = arrays.links[link]
    middle = between(start.position_m, end.position_m, 0.5)
    return Device(
        id=name,
        kind=arrays.link_kinds[link],
        name=name,
        position_m=middle,
        spot=Spot(0, middle),
        nodes={"main": start.id},
        sources=(name,),
        ends=(start.id, end.id),
    )
