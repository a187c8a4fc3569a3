"""Closing gaps. One large snap distance would join separate pipes, so each repair needs its reason."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point, between, turn_deg
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.graph.pipe_graph import SAME_M, Edge, EdgeIndex, Web, plan_points

SLIP_M = 0.02
SHORT_M = 0.05
_IN_LINE_DEG = 5
_AIMED_DEG = 50
_SURE_GAP_M = 0.16
_AT_FIXTURE_M = 0.15


def close_slips(web: Web, reach_m: float, findings: Findings) -> None:
    """Join an end to a pipe that it just misses or overshoots. Past `SLIP_M` it must point at that pipe."""
    index, pieces = EdgeIndex(web), web.pieces()
    ends = [end for end in web.ends() if not web.at[end].devices]
    which, edges = index.tree.query(plan_points(web, ends), "dwithin", distance=reach_m)
    rises = index.ends[edges, :, 2] - np.array([web.at[end].point[2] for end in ends])[which, None]
    is_level = (rises.min(axis=1) <= reach_m) & (rises.max(axis=1) >= -reach_m)
    near = zip(which[is_level].tolist(), edges[is_level].tolist(), strict=True)
    suspects = {ends[i] for i, j in near if ends[i] not in index.edges[j]}
    for end in sorted(suspects):
        if web.degree(end) != 1:
            continue
        target = _nearest_other_pipe(web, index, end, reach_m)
        if target is None:
            continue
        edge, point = target
        vertex, behind = web.at[end], web.behind(end)
        gap_m = math.dist(vertex.point, point)
        turn = turn_deg(web.at[behind].point, vertex.point, point)
        aimed = (
            turn < _AIMED_DEG
            or turn > 180 - _AIMED_DEG
            or any(web.degree(other) == 1 and math.dist(web.at[other].point, point) <= SAME_M for other in edge)
        )
        if gap_m > SLIP_M and (not aimed or pieces[end] == pieces[edge[0]]):
            continue
        _report(web, end, gap_m, findings)
        pieces.union(end, edge[0])
        joint = web.cut(edge, point)
        # The end is moved, not extended: a link a few millimetres long would count as two elbows.
        web.move_end(end, joint)
        pieces.union(joint, behind)
    web.graph.remove_nodes_from([end for end in ends if not web.degree(end)])


def _nearest_other_pipe(web: Web, index: EdgeIndex, end: int, reach_m: float) -> tuple[Edge, Point] | None:
    vertex = web.at[end]
    own = web.neighbourhood(end)
    near = index.near(shapely.Point(vertex.point[:2]), reach_m)
    options = [
        (math.dist(point := web.nearest_on(edge, vertex.point), vertex.point), edge, point)
        for edge in near
        if web.at[edge[0]].system == vertex.system and not own.intersection(edge)
    ]
    best = min(options, default=None)
    return best[1:] if best and best[0] <= reach_m else None


def bridge_in_line(web: Web, fixtures: Sequence[Symbol], gap_m: float, findings: Findings) -> None:
    """Join ends that face each other. A break for another pipe to cross may be twice as wide."""
    index, pieces = EdgeIndex(web), web.pieces()
    ends = [end for end in web.ends() if not web.at[end].is_claimed and not web.at[end].has("riser")]
    points = plan_points(web, ends)
    nearest_first = sorted(near_pairs(points, (f.outline for f in fixtures), _AT_FIXTURE_M), key=lambda p: -p[2])
    fixture_at = {ends[end]: fixture for end, fixture, _ in nearest_first}
    pairs = [(ends[i], ends[j]) for i, j, _ in near_pairs(points, points, 2 * gap_m) if i < j]
    for u, v in sorted(pairs, key=lambda pair: web.length_m(*pair)):
        width_m = web.length_m(u, v)
        if web.degree(u) != 1 or web.degree(v) != 1 or width_m > 2 * gap_m or not face_each_other(web, u, v):
            continue
        if u in fixture_at and v in fixture_at and fixture_at[u] != fixture_at[v]:
            continue  # The stubs of two fixtures back to back.
        others = [edge for edge in index.near(index.shape((u, v)), 0) if u not in edge and v not in edge]
        here = web.at[u].point
        crossed = any(abs(web.nearest_on(edge, here)[2] - here[2]) < SHORT_M for edge in others)
        if crossed or (width_m <= gap_m + 1e-6 and pieces[u] != pieces[v]):
            _report(web, u, width_m, findings, sure=crossed, other=v)
            web.link(u, v)
            pieces.union(u, v)


def face_each_other(web: Web, u: int, v: int) -> bool:
    if web.at[u].system != web.at[v].system or web.graph.has_edge(u, v):
        return False
    a, b, c, d = (web.at[vertex].point for vertex in (web.behind(u), u, v, web.behind(v)))
    # Over a short gap, a few millimetres to one side are a wide angle.
    allowed_deg = _IN_LINE_DEG + math.degrees(math.atan2(SAME_M, math.dist(b, c)))
    return turn_deg(a, b, c) <= allowed_deg and turn_deg(b, c, d) <= allowed_deg


def _report(web: Web, end: int, gap_m: float, findings: Findings, sure: bool = False, other: int | None = None) -> None:
    vertex = web.at[end]
    spot = vertex.spot._replace(point_m=between(vertex.point, web.at[end if other is None else other].point, 0.5))
    message = say(
        "A gap of {gap:.0f} in the pipe was closed. If these are separate pipes, draw them further apart.",
        gap=Quantity(gap_m * 1000, "mm"),
    )
    report = findings.info if sure or gap_m <= _SURE_GAP_M else findings.warning
    report("gap-bridged", message, spot, web.sources_at(end))
