"""Which pipe feeds which fixture: one that ends at it, passes through it, or crosses it."""

import math
from collections import defaultdict
from collections.abc import Sequence

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import System, connects_to
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.attach.devices import join_ends
from tramo.geometry.topology.clean.heights import height_miss_m
from tramo.geometry.topology.graph.pipe_graph import EdgeIndex, Web, is_named, plan_points

_TOUCH_M = 0.15
_OVERHEAD_M = 1.5

Fed = dict[Symbol, set[System]]


def attach_at_ends(web: Web, fixtures: Sequence[Symbol], fed: Fed, findings: Findings) -> None:
    """Give each fixture the end that touches it; and join the pipe that goes on from its other side."""
    tops = [v for v in web.graph if web.at[v].is_rain and web.at[v].has("riser") and web.degree(v) < 2]
    _match(web, tops, fixtures, _TOUCH_M, fed)
    spare = _match(web, _free_ends(web), fixtures, _TOUCH_M, fed)
    pieces = web.pieces()
    supplied = {pieces[v] for v in web.graph if any(d.kind in ("source", "tank") for d in web.at[v].devices)}
    holder = {(f, web.at[v].system): v for v in web.graph for f in web.at[v].fixtures}
    for end, fixture in spare:
        first = holder.get((fixture, web.at[end].system))
        if first is None or web.degree(end) != 1 or web.at[end].fixtures or pieces[first] == pieces[end]:
            continue
        if pieces[first] in supplied and pieces[end] in supplied:
            continue
        was_supplied = bool(supplied & {pieces[first], pieces[end]})
        pieces.union(first, end)
        supplied.update([pieces[end]] if was_supplied else ())
        hub = join_ends(web, [first, end])
        web.at[first].fixtures.remove(fixture)
        web.at[hub].fixtures.append(fixture)
        holder[fixture, web.at[end].system] = hub
        pieces.union(first, hub)
        message = say("The pipe stops at {name} and goes on from its other side.", name=fixture.name)
        findings.info("fixture-on-pipe", message, fixture.spot, fixture.sources)


def attach_the_rest(web: Web, fixtures: Sequence[Symbol], reach_m: float, fed: Fed, findings: Findings) -> None:
    """For fixtures that no end touches: an end aimed at them, a pipe across them, or one close beside them."""
    before = {(fixture, system) for fixture, systems in fed.items() for system in systems}
    _match(web, [end for end in _free_ends(web) if not web.at[end].devices], fixtures, reach_m, fed)
    for vertex in map(web.at.__getitem__, web.graph):
        for fixture in vertex.fixtures:
            if (fixture, vertex.system) not in before:
                message = say("The pipe stops short of {name}, and was taken to feed it.", name=fixture.name)
                findings.info("fixture-near-pipe", message, fixture.spot, fixture.sources)
    index = EdgeIndex(web)
    for fixture in fixtures:
        options = defaultdict(list)
        has_own_pipe = bool(fed[fixture])
        for edge in index.near(fixture.outline, _TOUCH_M):
            system = web.at[edge[0]].system
            if system in fed[fixture] or not connects_to(
                fixture.kind, "rain" if "rain" in web.stretch(*edge).notes else system
            ):
                continue
            point = web.nearest_on(edge, fixture.centre, in_plan=True)
            miss_m, gap_m = height_miss_m(fixture, point[2], system), index.shape(edge).distance(fixture.outline)
            # Where branches are drawn to a fixture, a pipe that only passes by is not one of them.
            passes_by = has_own_pipe and system != "cold" and (gap_m > 0 or point[2] > fixture.z_m[1] + _OVERHEAD_M)
            if miss_m is not None and gap_m <= _TOUCH_M and not passes_by:
                to_centre_m = math.dist(point[:2], fixture.centre[:2])
                options[system].append((round(gap_m + miss_m, 3), to_centre_m, gap_m, edge, point))
        for system, found in options.items():
            *_, gap_m, edge, point = min(found)
            web.at[web.cut(edge, point)].fixtures.append(fixture)
            fed[fixture].add(system)
            values = {"name": fixture.name, "system": name_of(system)}
            if gap_m:
                message = say(
                    "{name} has no {system} branch, and was fed from the pipe beside it. Draw its branch.",
                    **values,
                )
                findings.warning("fixture-near-pipe", message, fixture.spot, fixture.sources)
            else:
                message = say("{name} is fed from the {system} pipe that crosses it.", **values)
                findings.info("fixture-on-pipe", message, fixture.spot, fixture.sources)
    _match(web, _free_ends(web), [f for f in fixtures if not fed[f]], reach_m, fed)


def _free_ends(web: Web) -> list[int]:
    """A stop valve at the end of a branch belongs to the fixture there."""
    return [
        end
        for end in web.ends()
        if not web.at[end].fixtures and all(not is_named(d) or d.kind == "valve" for d in web.at[end].devices)
    ]


def _match(web: Web, ends: list[int], fixtures: Sequence[Symbol], reach_m: float, fed: Fed) -> list[tuple[int, Symbol]]:
    """Pair ends and fixtures one to one, the nearest first. Returns the pairs that were passed over."""
    options = []
    for i, j, gap_m in near_pairs(plan_points(web, ends), (f.outline for f in fixtures), reach_m):
        vertex, fixture = web.at[ends[i]], fixtures[j]
        miss_m = height_miss_m(fixture, vertex.point[2], vertex.system)
        if miss_m is not None and connects_to(fixture.kind, vertex.serves):
            to_centre_m = math.dist(vertex.point[:2], fixture.centre[:2])
            options.append((round(gap_m + miss_m, 3), round(to_centre_m, 3), vertex.point, ends[i], j))
    spare = []
    for *_, end, j in sorted(options):
        vertex, fixture = web.at[end], fixtures[j]
        if vertex.fixtures or vertex.system in fed[fixture]:
            spare.append((end, fixture))
        else:
            vertex.fixtures.append(fixture)
            fed[fixture].add(vertex.system)
    return spare
