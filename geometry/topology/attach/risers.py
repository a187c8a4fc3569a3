"""Stacking the plans of floors into one building, and joining them at their riser symbols."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import networkx as nx

from tramo.geometry.common.i18n import say
from tramo.geometry.floors.plans import Floor
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs, points_in_plan
from tramo.geometry.topology.graph.pipe_graph import Stretch, Vertex, Web, is_named

_ABOVE_M = 0.3
_LOWEST_RISE_M = 1.0


def stack(plans: Sequence[tuple[Web, Floor]], findings: Findings) -> Web:
    building = Web()
    for web, floor in plans:
        copy_of = {v: building.add(replace(web.at[v], devices=[*web.at[v].devices], floor=floor)) for v in web.graph}
        for u, v in web.graph.edges:
            building.link(copy_of[u], copy_of[v], web.stretch(u, v))
    _join_risers(building)
    _report_loose_floors(building, findings)
    return building


def _report_loose_floors(web: Web, findings: Findings) -> None:
    """A floor whose water reaches no other floor, and has no source marked, is probably missing its riser."""
    pieces = [[web.at[v] for v in sorted(piece)] for piece in nx.connected_components(web.graph)]
    cold = [
        piece for piece in pieces if piece[0].system == "cold" and any(v.fixtures or v.has("source") for v in piece)
    ]
    joined = {v.floor for piece in cold if len({v.floor for v in piece}) > 1 for v in piece}
    supplied = {v.floor for piece in cold for v in piece if v.has("source") or v.has("tank")}
    floors = list(dict.fromkeys(piece[0].floor for piece in cold))
    if len(floors) > 1 and (loose := [f.name or "" for f in floors if f not in joined | supplied]):
        message = say(
            "No riser joins these floors to another, so each was sized alone: {names}. Draw a circle or a block "
            "named MONTANTE at the riser on every floor, and check the origins in [[floors]].",
            names=tally(loose),
        )
        findings.warning("floors-not-joined", message)


def _riser_at(vertex: Vertex) -> Symbol | None:
    """A bare circle at a fixture is the drop to that fixture."""
    risers = [d for d in vertex.devices if d.kind == "riser" and (is_named(d) or not vertex.fixtures or vertex.is_rain)]
    return max(risers, key=lambda riser: (riser.form != "text", is_named(riser)), default=None)


def _join_risers(web: Web) -> None:
    risers = {v: riser for v in web.graph if (riser := _riser_at(web.at[v])) and not web.at[v].floor.upright}
    pieces = web.pieces()
    # Bare circles line up on every typical floor, whether they are risers or drops. Those that are surest
    # are joined first, and no circle is joined that would close a loop.
    columns = sorted(
        _columns(web, risers),
        key=lambda column: (
            not any(is_named(d) for v in column for d in web.at[v].devices),
            -len(column),
            sum(web.degree(v) > 1 for v in column),
            column,
        ),
    )
    for column in columns:
        for below, above in pairwise(column):
            named = is_named(risers[below]) and is_named(risers[above]) and web.at[below].floor != web.at[above].floor
            if named or pieces[below] != pieces[above]:
                for vertex in (below, above):
                    _adopt(web, vertex, risers[vertex])
                web.link(below, above, Stretch(drawn=web.at[below].riser_size or web.at[above].riser_size))
                pieces.union(below, above)


def _columns(web: Web, risers: dict[int, Symbol]) -> list[list[int]]:
    """Risers of one system above one another, from the bottom up. Each takes the nearest on the next floor."""
    vertices = list(risers)
    places = [web.at[v].floor.place(_centre(web.at[v], risers[v])) for v in vertices]
    points = points_in_plan(places)
    steps = [
        (round(places[j][2] - places[i][2], 1), gap_m, vertices[i], vertices[j])
        for i, j, gap_m in near_pairs(points, points, _ABOVE_M)
        if places[j][2] - places[i][2] >= _LOWEST_RISE_M and web.at[vertices[i]].system == web.at[vertices[j]].system
    ]
    up: dict[int, int] = {}
    reached: set[int] = set()
    for *_, below, above in sorted(steps):
        if below not in up and above not in reached:
            up[below] = above
            reached.add(above)
    columns = [[foot] for foot in up if foot not in reached]
    for column in columns:
        while column[-1] in up:
            column.append(up[column[-1]])
    return columns


def _centre(vertex: Vertex, riser: Symbol) -> Point:
    return vertex.point if riser.form in ("text", "tag") else (*riser.centre[:2], vertex.point[2])


def _adopt(web: Web, vertex: int, riser: Symbol) -> None:
    """The symbol is now known to be a riser, and the pipe that stopped at its edge runs to its centre."""
    here = web.at[vertex]
    if web.degree(vertex) == 1:
        here.point = _centre(here, riser)
    if riser.form == "circle":
        here.devices = [replace(riser, form="shape") if d is riser else d for d in here.devices]
