"""The fittings, devices and fixtures of a model, built into the graph of its pipes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import networkx as nx
import numpy as np
import shapely

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import System, connects_to
from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Link, Run, Symbol
from tramo.geometry.sketch.planar import near_in_space, near_pairs
from tramo.geometry.topology.attach.devices import meeting_point, report_unknown
from tramo.geometry.topology.attach.ifc_connections import Part, find_joints, gap_to, is_terminal, middle_of
from tramo.geometry.topology.graph.pipe_graph import SAME_M, EdgeIndex, Stretch, Vertex, Web, plan_points

_SAME_FIXTURE_M = 0.35
_SAME_STOREY_M = 1.9
_BESIDE_M = 0.6
_SADDLE_M = 0.02


def merge_fixtures(solids: Sequence[Symbol], runs: Sequence[Run], findings: Findings) -> list[Symbol]:
    """One fixture for its parts, and for what two models both show. The model without pipes is the architect's."""
    piped = {run.drawing for run in runs}
    fixtures = dict(enumerate(solid for solid in solids if solid.is_fixture))
    outlines = [fixture.outline for fixture in fixtures.values()]
    options = []
    for i, j, gap_m in near_in_space(outlines, [f.z_m for f in fixtures.values()], _SAME_FIXTURE_M, _SAME_STOREY_M):
        a, b = fixtures[i], fixtures[j]
        apart_m = max(a.z_m[0] - b.z_m[1], b.z_m[0] - a.z_m[1])
        if apart_m > (_SAME_STOREY_M if a.kind == b.kind == "shower" else 1.0):
            continue
        distance_m = math.dist(a.centre[:2], b.centre[:2])
        # A drain in the floor of a shower is not the shower.
        alike = connects_to(a.kind, "cold") == connects_to(b.kind, "cold")
        if a.drawing == b.drawing:
            is_part = b.kind in (a.kind, "tap") and a.outline.distance(b.outline.centroid) < 0.05
            if is_part and (a.outline.area, i) > (b.outline.area, j):
                options.append((0, False, 0.0, distance_m, i, j))
        elif (a.drawing not in piped, a.drawing) < (b.drawing not in piped, b.drawing) and alike:
            options.append((1, gap_m > 0, float(a.kind != b.kind), distance_m, i, j))
    matched: set[int] = set()
    for across, *_, i, j in sorted(options):
        if i not in fixtures or j not in fixtures or (across and i in matched):
            continue
        a, b = fixtures[i], fixtures.pop(j)
        fixtures[i] = replace(a, sources=a.sources + b.sources)
        if across:
            matched.add(i)
            fixtures[i] = _as_the_architect_has_it(fixtures[i], b, findings)
        else:
            z_m = (min(a.z_m[0], b.z_m[0]), max(a.z_m[1], b.z_m[1]))
            fixtures[i] = replace(fixtures[i], outline=a.outline.union(b.outline).convex_hull, z_m=z_m)
    return [*fixtures.values(), *(solid for solid in solids if not solid.is_fixture)]


def _as_the_architect_has_it(plumbers: Symbol, architects: Symbol, findings: Findings) -> Symbol:
    if plumbers.kind.startswith(architects.kind):
        return plumbers
    message = say(
        "{name} is a {kind} in the plumbing model, but was taken for the architect's {other}.",
        name=plumbers.name,
        kind=name_of(plumbers.kind),
        other=name_of(architects.kind),
    )
    findings.info("fixture-kind-changed", message, plumbers.spot, plumbers.sources)
    return replace(plumbers, kind=architects.kind, name=architects.name, traits=architects.traits)


def attach_solids(web: Web, solids: Sequence[Symbol], links: Sequence[Link], findings: Findings) -> list[Symbol]:
    """Returns the devices that are on no pipe."""
    joints = find_joints(web, solids, links)
    systems = _spread_systems(web, joints)
    # Worked out before any edge is added, while each pipe end still shows its own direction.
    devices = [solid for solid in solids if not solid.is_fixture]
    points = {(s, system): _hub_point(web, joints, s, system) for s in devices for system in systems[s]}
    hubs: dict[tuple[Part, System], int] = {key: _hub(web, joints, *key, point) for key, point in points.items()}
    hubs |= {(part, web.at[part].system): part for part in joints if isinstance(part, int)}
    for fixture in (solid for solid in solids if solid.is_fixture):
        for system in systems[fixture]:
            feed = next(hubs[other, system] for other in joints[fixture] if (other, system) in hubs)
            hubs[fixture, system] = _tap(web, fixture, feed)
    for a, b in joints.edges:
        for system in systems[a]:
            if system in systems[b] and not all(isinstance(part, Symbol) and part.is_fixture for part in (a, b)):
                fittings = [p.sources[0] for p in (a, b) if isinstance(p, Symbol) and not is_terminal(p)]
                web.link(hubs[a, system], hubs[b, system], Stretch(tuple(fittings)))
    for solid in solids:
        if solid.kind == "unknown" and systems[solid]:
            report_unknown(solid, findings)
    return [device for device in devices if not systems[device]]


def _spread_systems(web: Web, joints: "nx.Graph[Part]") -> dict[Part, list[System]]:
    """A solid carries the systems of the pipes that reach it. Nothing spreads on through a fixture or a heater."""
    systems: dict[Part, list[System]] = defaultdict(list)
    waiting: list[tuple[Part, System]] = [(part, web.at[part].system) for part in joints if isinstance(part, int)]
    while waiting:
        part, system = waiting.pop()
        if system in systems[part]:
            continue
        systems[part] = sorted([*systems[part], system])
        if isinstance(part, int) or not is_terminal(part):
            solids = [other for other in joints[part] if isinstance(other, Symbol)]
            waiting += [(s, system) for s in solids if isinstance(part, int) or s.system in (None, system)]
    return systems


def _hub_point(web: Web, joints: "nx.Graph[Part]", solid: Symbol, system: System) -> Point:
    """Where the axes of its pipes meet; in a tank, at its lowest pipe."""
    near = nx.single_source_shortest_path_length(joints, solid, 1 if is_terminal(solid) else 3)
    ends = [p for p in near if isinstance(p, int) and web.at[p].system == system and web.degree(p) == 1]
    if solid.kind == "tank" and ends:
        return min((web.at[end].point for end in ends), key=lambda point: point[2])
    middle = middle_of(solid)
    aimed = [end for end in ends if near[end] == 1 or _axis_passes(web, end, solid)]
    return meeting_point(web, aimed, middle) if aimed else middle


def _axis_passes(web: Web, end: int, solid: Symbol) -> bool:
    return gap_to(solid, meeting_point(web, [end], middle_of(solid))) < 0.002


def _hub(web: Web, joints: "nx.Graph[Part]", solid: Symbol, system: System, point: Point) -> int:
    ends = [part for part in joints[solid] if isinstance(part, int) and web.at[part].system == system]
    is_last = len(ends) == 1 and (is_terminal(solid) or len(joints[solid]) == 1)
    hub = next((end for end in ends if is_last or math.dist(web.at[end].point, point) < 0.001), None)
    hub = web.add(Vertex(system, point, solid.drawing, is_rain=solid.is_rain)) if hub is None else hub
    web.at[hub].devices.append(solid)
    return hub


def _tap(web: Web, fixture: Symbol, feed: int) -> int:
    """The end of its pipe; or, behind an elbow or a valve, the place where the fixture begins."""
    tap, here = feed, web.at[feed]
    if here.devices and gap_to(fixture, here.point) > SAME_M:
        x, y = shapely.get_coordinates(shapely.shortest_line(fixture.outline, shapely.Point(here.point[:2])))[0]
        tap = web.add_beside(tap, (float(x), float(y), float(np.clip(here.point[2], *fixture.z_m))))
    web.at[tap].fixtures.append(fixture)
    return tap


def join_saddles(web: Web, runs: Sequence[Run]) -> None:
    """A branch may stop at the wall of its main, with no fitting."""
    radii = {run.sources[0]: run.radius_m or 0 for run in runs if run.sources}
    index, pieces = EdgeIndex(web), web.pieces()
    for end in web.ends():
        here = web.at[end]
        if here.devices or here.fixtures or web.degree(end) != 1:
            continue
        for edge in index.near(shapely.Point(here.point[:2]), max(radii.values(), default=0) + _SADDLE_M):
            point = web.nearest_on(edge, here.point)
            reach_m = max((radii.get(source, 0) for source in web.stretch(*edge).sources), default=0) + _SADDLE_M
            fits = web.at[edge[0]].system == here.system and pieces[edge[0]] != pieces[end]
            if fits and math.dist(point, here.point) <= reach_m:
                joint = web.cut(edge, point)
                web.link(end, joint)
                pieces.union(end, joint, edge[0])
                break


def pick_up_fixtures(web: Web, fixtures: Sequence[Symbol], findings: Findings) -> None:
    """An open end feeds the fixture beside it that has no pipe of that system yet."""
    fed = {(fixture, web.at[vertex].system) for vertex in web.graph for fixture in web.at[vertex].fixtures}
    ends = [
        end
        for end in web.ends()
        if not web.at[end].fixtures and all(device.kind in ("fitting", "valve") for device in web.at[end].devices)
    ]
    near = near_pairs(plan_points(web, ends), (fixture.outline for fixture in fixtures), _BESIDE_M)
    for gap_m, end, j in sorted((gap_to(fixtures[j], web.at[ends[i]].point), ends[i], j) for i, j, _ in near):
        here, fixture = web.at[end], fixtures[j]
        # The arm of a shower is high above its tray.
        is_beside = gap_m <= _BESIDE_M or (fixture.kind == "shower" and 0 < here.point[2] - fixture.z_m[1] < 2.3)
        if (
            is_beside
            and not here.fixtures
            and (fixture, here.system) not in fed
            and connects_to(fixture.kind, here.serves)
        ):
            here.fixtures.append(fixture)
            fed.add((fixture, here.system))
            message = say("The pipe stops short of {name}, and was taken to feed it.", name=fixture.name)
            findings.info("fixture-near-pipe", message, fixture.spot, fixture.sources)
