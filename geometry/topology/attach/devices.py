"""Valves, meters, heaters, risers and other symbols: the pipes that stop at them or run through them."""

import math
from collections import defaultdict
from collections.abc import Sequence

import networkx as nx
import numpy as np

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import System
from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.clean.heights import height_miss_m
from tramo.geometry.topology.graph.pipe_graph import SAME_M, Edge, EdgeIndex, Vertex, Web, is_named, plan_points

_TOUCH_M = 0.04
# These are often drawn beside the pipe's end, and a missed one costs more than a missed valve.
_REACH_M = {"source": 0.3, "heater": 0.3, "tank": 0.3, "pump": 0.15, "meter": 0.1, "outfall": 0.3, "sump": 0.3}
_POINT_REACH_M = 0.5
_SAME_LEVEL_M = 0.6
_VESSELS = ("heater", "tank", "sump")

Group = tuple[list[Symbol], System, list[int]]


def attach_devices(web: Web, devices: Sequence[Symbol]) -> list[Symbol]:
    """Returns the devices that are on no pipe."""
    ends_at = _ends_at(web, devices)
    index, pieces = EdgeIndex(web), web.pieces()
    placed: set[Symbol] = set()
    for group, system, ends in _groups(devices, ends_at):
        if len(ends) == 1 and group[0].kind not in _VESSELS:
            # A branch may stop at the edge of a symbol that lies on its main.
            crossing = _through(web, index, group[0], system, apart_from=web.neighbourhood(ends[0]))
            if crossing and _is_central(group[0], crossing[1]) and pieces[crossing[0][0]] != pieces[ends[0]]:
                pieces.union(ends[0], crossing[0][0])
                ends = [web.cut(*crossing), *ends]
                pieces.union(*ends)
        web.at[_outlet_of_tank(web, ends) if group[0].kind == "tank" else join_ends(web, ends)].devices += group
        placed.update(group)
    for device in devices:
        for wanted in _systems_of(device) if device.kind == "heater" or device not in placed else ():
            if wanted not in ends_at.get(device, {}) and (crossing := _through(web, index, device, wanted)):
                web.at[web.cut(*crossing)].devices.append(device)
                placed.add(device)
    return [device for device in devices if device not in placed]


def _outlet_of_tank(web: Web, ends: list[int]) -> int:
    """Its pipes join at the lowest, which sets the water level. In a diagram y is height."""
    outlet = min(ends, key=lambda end: (round(web.at[end].point[2], 2), web.at[end].point[1]))
    for end in ends:
        if end not in web.neighbourhood(outlet):
            web.link(end, outlet)
    return outlet


def join_unknown(web: Web, unknown: Sequence[Symbol], findings: Findings) -> None:
    """An unknown block joins the pipes that stop at it, and is reported: it may be a fixture."""
    for symbol, by_system in _ends_at(web, unknown).items():
        for ends in by_system.values():
            web.at[join_ends(web, ends)].devices.append(symbol)
        report_unknown(symbol, findings)


def stand_alone(web: Web, risers: Sequence[Symbol]) -> None:
    """A stack may pass a floor, or start under a roof drain, with no pipe drawn to its symbol there."""
    for riser in risers:
        if riser.kind == "riser" and riser.system in ("waste", "vent"):
            point = (*riser.centre[:2], riser.z_m[0])
            web.add(Vertex(riser.system, point, riser.drawing, [riser], is_rain=riser.is_rain))


def report_unknown(symbol: Symbol, findings: Findings) -> None:
    message = say(
        "A pipe stops at {name}, which is not known and adds no load. "
        "If it is a fixture or a device, name it in [[fixtures]] or [[devices]].",
        name=symbol.name,
    )
    findings.warning("block-unknown", message, symbol.spot, symbol.sources)


def report_unplaced(devices: Sequence[Symbol], findings: Findings) -> None:
    for device in devices:
        if device.kind in _REACH_M or device.kind in ("reducing_valve", "hydrant") or device.form == "point":
            message = say(
                "The {kind} {name} is on no pipe, so it was left out. Draw the pipe to it, or correct its position.",
                kind=name_of(device.kind),
                name=device.name,
            )
            report = findings.error if device.form == "point" else findings.warning
            report("device-unconnected", message, device.spot, device.sources)


def join_ends(web: Web, ends: list[int]) -> int:
    """Join the ends that meet at one symbol, and return the vertex that stands for it."""
    apart: list[int] = []
    for end in ends:
        if not apart or not web.neighbourhood(end).intersection(apart):
            apart.append(end)
    if len(apart) == 1:
        return apart[0]
    hub = apart[0]
    if web.degree(hub) == 1:
        point = meeting_point(web, apart)
        hub = next((end for end in apart if math.dist(web.at[end].point, point) <= SAME_M), -1)
        hub = web.add_beside(apart[0], point) if hub < 0 else hub
    for end in apart:
        web.link(end, hub)
    return hub


def meeting_point(web: Web, ends: list[int], near: Point | None = None) -> Point:
    """Where the pipes would meet if they ran on, so that no false elbows are made.

    Pipes in line meet anywhere: then at the point of that line nearest to `near`, or midway.
    """
    points = np.array([web.at[end].point for end in ends])
    middle = points.mean(axis=0) if near is None else np.array(near)
    headings = points - [web.at[web.behind(end)].point for end in ends]
    headings /= np.maximum(np.linalg.norm(headings, axis=1), 1e-9)[:, None]
    across = np.eye(3) - headings[:, :, None] * headings[:, None, :]
    wanted = (across @ (points - middle)[:, :, None]).sum(axis=0)
    shift = np.linalg.lstsq(across.sum(axis=0), wanted, rcond=0.01)[0][:, 0]
    is_close = np.linalg.norm(shift) <= 2 * np.linalg.norm(points - middle, axis=1).max()
    x, y, z = (middle + shift if is_close else middle).tolist()
    return x, y, z


def _reach_m(device: Symbol) -> float:
    return _POINT_REACH_M if device.form == "point" else _REACH_M.get(device.kind, _TOUCH_M)


def _systems_of(device: Symbol) -> tuple[System | None, ...]:
    return ("cold", "hot") if device.kind == "heater" else (device.system,)


def _serves(device: Symbol, system: System) -> bool:
    if device.kind == "heater":
        return system in ("cold", "hot", "hot_return")
    if device.kind in ("outfall", "chamber", "cleanout", "sump", "trap"):
        return system == "waste"
    if device.kind == "source" and device.system is None:
        return system == "cold"
    # A mixing valve is drawn on one layer and joins pipes of several; a riser belongs to one system.
    return device.system in (None, system) or device.kind not in ("riser", "source")


def _ends_at(web: Web, devices: Sequence[Symbol]) -> dict[Symbol, dict[System, list[int]]]:
    """Each free end goes to the nearest symbol. A position in the project file takes only one."""
    ends = [end for end in web.ends() if not web.at[end].is_claimed]
    options = []
    for i, j, gap_m in near_pairs(plan_points(web, ends), (d.outline for d in devices), _POINT_REACH_M):
        vertex, device = web.at[ends[i]], devices[j]
        miss_m = height_miss_m(device, vertex.point[2], vertex.system)
        if gap_m <= _reach_m(device) and miss_m is not None and _serves(device, vertex.system):
            to_centre_m = math.dist(vertex.point[:2], device.centre[:2])
            options.append((round(gap_m + miss_m, 3), not is_named(device), to_centre_m, ends[i], j))
    found: dict[Symbol, dict[System, list[int]]] = defaultdict(lambda: defaultdict(list))
    taken: set[int] = set()
    for gap_m, _, _, end, j in sorted(options):
        vertex, device = web.at[end], devices[j]
        # A source only says where the water comes in, so it can share an end with the valve or riser there.
        shares = device.form == "point" or device.kind == "source"
        if end in taken and not shares:
            continue
        others = found[device][vertex.system]
        off_level = others and abs(web.at[others[0]].point[2] - vertex.point[2]) > (
            _SAME_LEVEL_M + device.z_m[1] - device.z_m[0]
        )
        second_from_afar = others and gap_m > _TOUCH_M and device.kind not in _VESSELS and shares
        if not off_level and not second_from_afar:
            others.append(end)
            taken.update(() if shares else (end,))
    return {device: {s: e for s, e in by_system.items() if e} for device, by_system in found.items()}


def _groups(devices: Sequence[Symbol], ends_at: dict[Symbol, dict[System, list[int]]]) -> list[Group]:
    """Symbols drawn edge to edge, such as a valve, a meter and a check valve, act as one."""
    loose = [
        device
        for device in devices
        if device.kind not in _VESSELS
        and device.form != "point"
        and all(len(ends) < 2 for ends in ends_at.get(device, {}).values())
    ]
    touching: nx.Graph[int] = nx.Graph()
    outlines = [device.outline for device in loose]
    for i, j, _ in near_pairs(outlines, outlines, 2 * SAME_M):
        a, b = loose[i], loose[j]
        side_by_side = a.kind == b.kind == "riser" and not a.outline.intersects(b.outline.centroid)
        if abs(a.z_m[0] - b.z_m[0]) < _SAME_LEVEL_M and not side_by_side:
            touching.add_edge(i, j)
    chains = [[loose[i] for i in sorted(chain)] for chain in nx.connected_components(touching)]
    chained = set(loose)
    groups: list[Group] = []
    for chain in chains + [[device] for device in devices if device not in chained]:
        by_system: dict[System, list[int]] = defaultdict(list)
        for device in chain:
            for system, ends in ends_at.get(device, {}).items():
                by_system[system] += ends
        for system, ends in by_system.items():
            own = [device for device in chain if device.system in (None, system) or system in ends_at.get(device, {})]
            groups.append((own, system, list(dict.fromkeys(ends))))
    return groups


def _through(
    web: Web, index: EdgeIndex, device: Symbol, system: System | None, apart_from: set[int] | None = None
) -> tuple[Edge, Point] | None:
    """The pipe that passes nearest to a symbol's centre, and where."""
    reach_m = _reach_m(device) if device.form == "point" or device.kind == "source" else SAME_M
    options = []
    for edge in index.near(device.outline, reach_m):
        its = web.at[edge[0]].system
        if system not in (None, its) or not _serves(device, its) or (apart_from or set()).intersection(edge):
            continue
        point = web.nearest_on(edge, device.centre, in_plan=True)
        miss_m = height_miss_m(device, point[2], its)
        if miss_m is not None and index.shape(edge).distance(device.outline) <= reach_m:
            options.append((math.dist(point[:2], device.centre[:2]) + miss_m, edge, point))
    return min(options)[1:] if options else None


def _is_central(device: Symbol, point: Point) -> bool:
    return math.dist(point[:2], device.centre[:2]) <= max(device.size_m / 4, SAME_M)
