"""Which pipe feeds which fixture: one that ends at it, passes through it, or crosses it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tramo.geometry.common.wording import Message, Term
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import System, connects_to
from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.graph.distances import height_penalty_m
from tramo.geometry.topology.graph.joints import join_ends
from tramo.geometry.topology.graph.pipe_graph import Edge, PipeGraph, is_identified
from tramo.geometry.topology.graph.search import EdgeIndex, vertices_near_symbols

# From a fixture's outline to a pipe that touches it.
_TOUCH_M = 0.15
# A pipe this far above a fixture only passes over it.
_OVERHEAD_M = 1.5

# The systems that reach each symbol so far. Each step that attaches fixtures adds to it.
AttachedSystems = defaultdict[Symbol, set[System]]


class _Match(NamedTuple):
    """An end that may feed a fixture. The least is the likeliest."""

    cost_m: float
    to_centre_m: float
    point: Point
    end: int
    fixture_number: int


class _Passing(NamedTuple):
    """A point of a pipe that crosses a fixture or passes close to it. The least is the likeliest to feed it."""

    cost_m: float
    to_centre_m: float
    gap_m: float
    edge: Edge
    point: Point


def attach_at_ends(graph: PipeGraph, fixtures: Sequence[Symbol], attached: AttachedSystems, findings: Findings) -> None:
    """Give each fixture the end that touches it; and join the pipe that goes on from its other side."""
    _match_ends(graph, _downpipe_tops(graph), fixtures, _TOUCH_M, attached)
    passed_over = _match_ends(graph, _free_ends(graph), fixtures, _TOUCH_M, attached)
    _join_through_fixtures(graph, passed_over, findings)


def attach_the_rest(
    graph: PipeGraph, fixtures: Sequence[Symbol], reach_m: float, attached: AttachedSystems, findings: Findings
) -> None:
    """Feed the fixtures that no end touches: from an end within reach, a pipe across them, or one close beside them."""
    _attach_to_bare_ends(graph, fixtures, reach_m, attached, findings)
    index = EdgeIndex(graph)
    for fixture in fixtures:
        for system, options in _passing_pipes(graph, index, fixture, attached[fixture]).items():
            passing = min(options)
            vertex = graph.cut(passing.edge, passing.point)
            graph.at[vertex].fixtures.append(fixture)
            attached[fixture].add(system)
            _report_fed_in_passing(fixture, system, passing.gap_m, findings)
    # An end with a valve or a circle on it may lead elsewhere, so it is the last resort.
    without_pipes = [fixture for fixture in fixtures if not attached[fixture]]
    _match_ends(graph, _free_ends(graph), without_pipes, reach_m, attached)


def _downpipe_tops(graph: PipeGraph) -> list[int]:
    tops = []
    for vertex in graph:
        here = graph.at[vertex]
        if here.is_rain and here.has("riser") and graph.degree(vertex) < 2:
            tops.append(vertex)
    return tops


def _free_ends(graph: PipeGraph) -> list[int]:
    """Return the ends that may take a fixture. A stop valve at the end of a branch belongs to the fixture there."""
    ends = []
    for end in graph.ends():
        here = graph.at[end]
        has_other_device = any(is_identified(device) and device.kind != "valve" for device in here.devices)
        if not here.fixtures and not has_other_device:
            ends.append(end)
    return ends


def _match_ends(
    graph: PipeGraph, ends: list[int], fixtures: Sequence[Symbol], reach_m: float, attached: AttachedSystems
) -> list[tuple[int, Symbol]]:
    """Pair ends and fixtures one to one in each system, the nearest first. Return the pairs that were passed over."""
    matches = []
    for end, number, gap_m in vertices_near_symbols(graph, ends, fixtures, reach_m):
        here = graph.at[end]
        fixture = fixtures[number]
        penalty_m = height_penalty_m(fixture, here.point[2], here.system)
        if penalty_m is None or not connects_to(fixture.kind, here.serves):
            continue
        match = _Match(
            cost_m=round(gap_m + penalty_m, 3),
            to_centre_m=round(math.dist(here.point[:2], fixture.centre[:2]), 3),
            point=here.point,
            end=end,
            fixture_number=number,
        )
        matches.append(match)

    passed_over = []
    for match in sorted(matches):
        here = graph.at[match.end]
        fixture = fixtures[match.fixture_number]
        if here.fixtures or here.system in attached[fixture]:
            passed_over.append((match.end, fixture))
        else:
            here.fixtures.append(fixture)
            attached[fixture].add(here.system)
    return passed_over


def _join_through_fixtures(graph: PipeGraph, second_ends: list[tuple[int, Symbol]], findings: Findings) -> None:
    """Join a second end at a fixture to the first, unless that would close a loop or join two supplies."""
    pieces = graph.disjoint_sets()
    supplied = set()
    vertex_of: dict[tuple[Symbol, System], int] = {}
    for vertex in graph:
        here = graph.at[vertex]
        if here.has("source", "tank"):
            supplied.add(pieces[vertex])
        for fixture in here.fixtures:
            vertex_of[fixture, here.system] = vertex

    for end, fixture in second_ends:
        system = graph.at[end].system
        first = vertex_of.get((fixture, system))
        if first is None or graph.degree(end) != 1 or graph.at[end].fixtures:
            continue
        both = {pieces[first], pieces[end]}
        if len(both) == 1 or both <= supplied:
            continue
        pieces.union(first, end)
        if both & supplied:
            supplied.add(pieces[end])
        hub = join_ends(graph, [first, end])
        graph.at[first].fixtures.remove(fixture)
        graph.at[hub].fixtures.append(fixture)
        vertex_of[fixture, system] = hub
        pieces.union(first, hub)
        statement = Message("The pipe stops at {name} and goes on from its other side.", name=fixture.name)
        findings.info("fixture-on-pipe", statement, fixture.spot, fixture.sources)


def _attach_to_bare_ends(
    graph: PipeGraph, fixtures: Sequence[Symbol], reach_m: float, attached: AttachedSystems, findings: Findings
) -> None:
    """Pair the fixtures with ends that have nothing on them and stop short, and report each pair."""
    bare_ends = [end for end in _free_ends(graph) if not graph.at[end].devices]
    _match_ends(graph, bare_ends, fixtures, reach_m, attached)
    for end in bare_ends:
        for fixture in graph.at[end].fixtures:
            report_stops_short(fixture, findings)


def _passing_pipes(
    graph: PipeGraph, index: EdgeIndex, fixture: Symbol, own_systems: set[System]
) -> dict[System, list[_Passing]]:
    """Return the pipes that could feed a fixture as they pass, for each system that does not reach it yet."""
    options = defaultdict(list)
    for edge in index.near(fixture.outline, _TOUCH_M):
        system = graph.at[edge[0]].system
        serves = "rain" if "rain" in graph.data(*edge).notes else system
        if system in own_systems or not connects_to(fixture.kind, serves):
            continue
        point = graph.nearest_on(edge, fixture.centre, in_plan=True)
        penalty_m = height_penalty_m(fixture, point[2], system)
        if penalty_m is None:
            continue
        gap_m = index.shape(edge).distance(fixture.outline)
        only_passes_by = gap_m > 0 or point[2] > fixture.z_m[1] + _OVERHEAD_M
        # Where branches are drawn to a fixture, a pipe that only passes by is not one of them.
        if gap_m > _TOUCH_M or (own_systems and system != "cold" and only_passes_by):
            continue
        passing = _Passing(
            cost_m=round(gap_m + penalty_m, 3),
            to_centre_m=math.dist(point[:2], fixture.centre[:2]),
            gap_m=gap_m,
            edge=edge,
            point=point,
        )
        options[system].append(passing)
    return options


def report_stops_short(fixture: Symbol, findings: Findings) -> None:
    """Report that a fixture is fed by a pipe that does not quite reach it."""
    statement = Message("The pipe stops short of {name}, and was taken to feed it.", name=fixture.name)
    findings.info("fixture-near-pipe", statement, fixture.spot, fixture.sources)


def _report_fed_in_passing(fixture: Symbol, system: System, gap_m: float, findings: Findings) -> None:
    if gap_m > 0:
        statement = Message(
            "{name} has no {system} branch, and was fed from the pipe beside it.",
            name=fixture.name,
            system=Term(system),
        )
        remedy = Message("Draw its branch.")
        findings.warning("fixture-near-pipe", statement, fixture.spot, fixture.sources, remedy=remedy)
    else:
        statement = Message(
            "{name} is fed from the {system} pipe that crosses it.", name=fixture.name, system=Term(system)
        )
        findings.info("fixture-on-pipe", statement, fixture.spot, fixture.sources)
