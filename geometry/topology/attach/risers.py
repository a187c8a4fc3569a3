"""Stacking the plans of floors into one building, and joining them at their riser symbols."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tramo.geometry.common.wording import Message, Tally
from tramo.geometry.floors.plans import Floor
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs, points_in_plan
from tramo.geometry.topology.graph.pipe_graph import EdgeData, PipeGraph, Vertex, is_identified

# Two symbols are one riser if they are this near in plan, and at least this far apart in height.
_IN_LINE_M = 0.3
_LOWEST_RISE_M = 1.0


class _Rise(NamedTuple):
    """A possible length of riser between two symbols. The least is the likeliest."""

    height_m: float
    offset_m: float
    below: int
    above: int


def stack_floors(floors: Sequence[tuple[PipeGraph, Floor]], findings: Findings) -> PipeGraph:
    """Return one graph with a copy of each plan's graph on its floor, joined where risers lie above one another."""
    building = PipeGraph()
    for graph, floor in floors:
        _add_floor(building, graph, floor)
    _join_risers(building)
    _report_loose_floors(building, findings)
    return building


def _add_floor(building: PipeGraph, graph: PipeGraph, floor: Floor) -> None:
    copy_of = {}
    for vertex in graph:
        here = graph.at[vertex]
        copy_of[vertex] = building.add(replace(here, devices=list(here.devices), floor=floor))
    for u, v in graph.edges():
        building.link(copy_of[u], copy_of[v], graph.data(u, v))


def _join_risers(graph: PipeGraph) -> None:
    """Link the risers of each column, the surest columns first.

    Bare circles line up on every typical floor, whether they are risers or drops, so none may close a loop.
    """
    risers = {}
    for vertex in graph:
        riser = _riser_at(graph.at[vertex])
        if riser is not None and not graph.at[vertex].floor.upright:
            risers[vertex] = riser
    pieces = graph.disjoint_sets()
    for column in sorted(_columns(graph, risers), key=lambda column: _doubt(graph, column)):
        for below, above in pairwise(column):
            lower, upper = graph.at[below], graph.at[above]
            is_sure = is_identified(risers[below]) and is_identified(risers[above]) and lower.floor != upper.floor
            if is_sure or pieces[below] != pieces[above]:
                _confirm_riser(graph, below, risers[below])
                _confirm_riser(graph, above, risers[above])
                graph.link(below, above, EdgeData(drawn=lower.riser_size or upper.riser_size))
                pieces.union(below, above)


def _riser_at(vertex: Vertex) -> Symbol | None:
    """Return the surest riser symbol at a vertex. A bare circle at a fixture is the drop to that fixture."""
    risers = []
    for device in vertex.devices:
        is_drop = not is_identified(device) and bool(vertex.fixtures) and not vertex.is_rain
        if device.kind == "riser" and not is_drop:
            risers.append(device)
    return max(risers, key=lambda riser: (riser.form != "text", is_identified(riser)), default=None)


def _doubt(graph: PipeGraph, column: list[int]) -> tuple[bool, int, int, list[int]]:
    """Return a key that puts first the columns that are named, then the tallest, then those at the ends of pipes."""
    is_named = False
    mid_pipe = 0
    for vertex in column:
        if any(map(is_identified, graph.at[vertex].devices)):
            is_named = True
        if graph.degree(vertex) > 1:
            mid_pipe += 1
    return not is_named, -len(column), mid_pipe, column


def _columns(graph: PipeGraph, risers: dict[int, Symbol]) -> list[list[int]]:
    """Return the risers of one system above one another, from the bottom up. Each takes the nearest above it."""
    next_above: dict[int, int] = {}
    reached: set[int] = set()
    for rise in sorted(_possible_rises(graph, risers)):
        if rise.below not in next_above and rise.above not in reached:
            next_above[rise.below] = rise.above
            reached.add(rise.above)
    columns = [[foot] for foot in next_above if foot not in reached]
    for column in columns:
        while column[-1] in next_above:
            column.append(next_above[column[-1]])
    return columns


def _possible_rises(graph: PipeGraph, risers: dict[int, Symbol]) -> list[_Rise]:
    vertices = list(risers)
    positions = []
    for vertex, riser in risers.items():
        here = graph.at[vertex]
        positions.append(here.floor.place(_axis_point(here, riser)))
    points = points_in_plan(positions)
    rises = []
    for i, j, offset_m in near_pairs(points, points, _IN_LINE_M):
        below, above = vertices[i], vertices[j]
        height_m = positions[j][2] - positions[i][2]
        if height_m >= _LOWEST_RISE_M and graph.at[below].system == graph.at[above].system:
            rises.append(_Rise(round(height_m, 1), offset_m, below, above))
    return rises


def _axis_point(vertex: Vertex, riser: Symbol) -> Point:
    """Return where a riser meets its pipe: at the centre of a drawn symbol, or at the vertex that a text names."""
    if riser.form in ("text", "tag"):
        return vertex.point
    x, y, _ = riser.centre
    return (x, y, vertex.point[2])


def _confirm_riser(graph: PipeGraph, vertex: int, riser: Symbol) -> None:
    """Mark a bare circle as a riser, and run the pipe that stopped at the symbol's edge on to its centre."""
    here = graph.at[vertex]
    if graph.degree(vertex) == 1:
        here.point = _axis_point(here, riser)
    if riser.form == "circle":
        for number, device in enumerate(here.devices):
            if device is riser:
                here.devices[number] = replace(riser, form="shape")


def _report_loose_floors(graph: PipeGraph, findings: Findings) -> None:
    """Report the floors whose water reaches no other floor and has no source marked: they probably lack a riser."""
    with_water: list[Floor] = []
    joined_or_supplied: set[Floor] = set()
    for piece in graph.pieces():
        vertices = [graph.at[vertex] for vertex in piece]
        if vertices[0].system != "cold" or not any(here.fixtures or here.has("source") for here in vertices):
            continue
        if vertices[0].floor not in with_water:
            with_water.append(vertices[0].floor)
        floors = {here.floor for here in vertices}
        if len(floors) > 1 or any(here.has("source", "tank") for here in vertices):
            joined_or_supplied |= floors
    loose = [floor.name or "" for floor in with_water if floor not in joined_or_supplied]
    if len(with_water) > 1 and loose:
        findings.warning(
            "floors-not-joined",
            Message("No riser joins these floors to another, so each was sized alone: {names}.", names=Tally(loose)),
            remedy=Message(
                "Draw a circle or a block named MONTANTE at the riser on every floor, and check the origins in "
                "[[floors]]."
            ),
        )
