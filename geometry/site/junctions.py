"""Where mains meet, and where each symbol and remark sits on them. On a site plan these stand metres from the pipe."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point, Spot
from tramo.geometry.sketch.elements import Run, Symbol
from tramo.geometry.sketch.planar import in_plan, near_pairs, points_in_plan
from tramo.geometry.topology.attach.devices import join_ends, report_unknown, report_unplaced
from tramo.geometry.topology.graph.pipe_graph import SAME_M, Edge, EdgeIndex, Web, plan_points

# From a symbol's outline to its pipe. A hydrant stands on the pavement.
_REACH_M = {"hydrant": 15.0, "tank": 10.0, "source": 5.0, "air_valve": 3.0, "washout": 3.0, "node": 5.0}
_USUAL_REACH_M = 0.5
_TEXT_REACH_M = 15.0
# A symbol this near a junction or an end is at it.
_SNAP_M = 2.0
_TOUCH_M = 0.05
_STEEP = 0.15


def join_crossings(
    web: Web, runs: Sequence[Run], symbols: Sequence[Symbol], always: bool | None, findings: Findings
) -> None:
    """Mains that cross meet if both have a vertex there, or a node or a fitting is drawn on the spot."""
    index = EdgeIndex(web)
    first, second = index.tree.query(index.tree.geometries, "crosses")
    pairs = sorted((i, j) for i, j in zip(first.tolist(), second.tolist(), strict=True) if i < j)
    marks = shapely.STRtree([s.outline for s in symbols if s.kind in ("node", "fitting") and s.form != "text"])
    corners = [(run.sources, point) for run in runs for point in run.points]
    drawn = shapely.STRtree(points_in_plan(point for _, point in corners))
    apart = []
    for i, j in pairs:
        place = index.tree.geometries[i].intersection(index.tree.geometries[j]).centroid
        point = (place.x, place.y, 0.0)
        with_vertex = {corners[k][0] for k in drawn.query(place, "dwithin", distance=SAME_M).tolist()}
        if always or len(with_vertex) > 1 or len(marks.query(place, "dwithin", distance=_TOUCH_M)):
            _merge(web, *(web.cut(_nearest(web, list(web.parts_of(index.edges[k])), point), point) for k in (i, j)))
        else:
            apart.append(Spot(web.at[index.edges[i][0]].drawing, point))
    for spot in apart if always is None else ():
        message = say(
            "Two mains cross here with no vertex or node, so they were not joined. Draw a node where they meet, "
            "or set join_crossings in [site]."
        )
        findings.warning("mains-cross", message, spot)


def _merge(web: Web, kept: int, gone: int) -> None:
    for other in list(web.graph[gone]) if kept != gone else ():
        web.move_edge(other, gone, kept)
    if kept != gone:
        web.graph.remove_node(gone)


def join_at_symbols(web: Web, symbols: Sequence[Symbol]) -> None:
    """Pipes that stop at the edge of one symbol meet there, and meet a pipe that runs through its middle."""
    drawn = [symbol for symbol in symbols if symbol.form in ("shape", "circle", "solid")]
    ends, index = web.ends(), EdgeIndex(web)
    options = near_pairs(plan_points(web, ends), (symbol.outline for symbol in drawn), _TOUCH_M)
    owners = {}
    for i, j, _ in sorted(
        options, key=lambda pair: -math.dist(web.at[ends[pair[0]]].point[:2], drawn[pair[1]].centre[:2])
    ):
        owners[ends[i]] = j
    stopping: dict[int, list[int]] = {}
    for end, j in sorted(owners.items()):
        stopping.setdefault(j, []).append(end)
    for j, own in sorted(stopping.items()):
        symbol, centre = drawn[j], (*drawn[j].centre[:2], 0.0)
        near = {vertex for end in own for vertex in web.run_from(end, web.behind(end))[:2]}
        passing = [edge for edge in index.near(shapely.Point(centre[:2]), symbol.size_m / 8) if not near & set(edge)]
        if passing and symbol.kind != "unknown":
            edge = _nearest(web, passing, centre)
            hub = web.cut(edge, web.nearest_on(edge, centre))
            for end in own:
                web.link(end, hub)
        elif len(own) > 1:
            join_ends(web, own)


def attach(web: Web, symbols: Sequence[Symbol], findings: Findings) -> None:
    """A tie-in, a tank or a hydrant may be known by a text alone."""
    index, unplaced = EdgeIndex(web), []
    shown = [symbol for symbol in symbols if symbol.form != "text"]
    for symbol in sorted(symbols, key=lambda symbol: symbol.kind != "node"):
        if symbol.form == "text" and any(_is_caption(symbol, other) for other in shown):
            continue
        reach_m = _REACH_M.get(symbol.kind, _USUAL_REACH_M)
        reach_m = {"text": _TEXT_REACH_M, "point": max(reach_m, _SNAP_M)}.get(symbol.form, reach_m)
        edges = [
            edge
            for edge in index.near(symbol.outline, reach_m)
            if index.shape(edge).distance(symbol.outline) <= reach_m
        ]
        if not edges:
            unplaced.append(symbol)
        elif symbol.kind != "unknown":
            web.at[_seat(web, symbol, edges, reach_m)].devices.append(symbol)
            if symbol.form == "text":
                message = say("These were known by a tag or text near a pipe end: {names}.", names=symbol.name)
                findings.warning("known-by-tag", message, symbol.spot, symbol.sources)
        elif any(web.degree(v) == 1 and _gap_m(web, v, symbol) <= _TOUCH_M for edge in edges for v in edge):
            report_unknown(symbol, findings)
    report_unplaced([s for s in unplaced if s.form != "text"], findings)
    for symbol in (s for s in unplaced if s.form != "point" and (s.traits.lots or s.traits.demand_lps)):
        message = say(
            "This {name} is on no main, so its lots and demand are in no pipe. Move it onto one.", name=symbol.name
        )
        findings.error("lots-left-out", message, symbol.spot, symbol.sources)


def _is_caption(text: Symbol, drawn: Symbol) -> bool:
    """A second source would take load off the pipes, so a text never adds one; it may add a hydrant."""
    return text.kind == drawn.kind and (
        text.kind != "hydrant" or text.outline.distance(drawn.outline) < 2 * _TEXT_REACH_M
    )


def _seat(web: Web, symbol: Symbol, edges: list[Edge], reach_m: float) -> int:
    centre = (*symbol.centre[:2], 0.0)
    edge = _nearest(web, edges, centre)
    foot = web.nearest_on(edge, centre)
    stops = [v for near in edges for v in near if web.degree(v) != 2 or web.at[v].has("node")]
    if symbol.kind in ("source", "tank"):
        ends = [v for v in stops if web.degree(v) == 1 and _gap_m(web, v, symbol) <= reach_m]
        if ends and (symbol.form != "point" or not stops):
            return min(ends, key=lambda v: math.dist(web.at[v].point, centre))
    if symbol.kind == "node" and symbol.form != "point":
        stops = [v for v in stops if not web.at[v].has("node") or math.dist(web.at[v].point, foot) < _TOUCH_M]
    snap_m = (
        _TOUCH_M if symbol.kind.endswith("valve") and symbol.kind != "air_valve" else max(_SNAP_M, symbol.size_m / 2)
    )
    nearest = min(stops, key=lambda v: math.dist(web.at[v].point, foot), default=None)
    return nearest if nearest is not None and math.dist(web.at[nearest].point, foot) <= snap_m else web.cut(edge, foot)


def attach_remarks(web: Web, remarks: Sequence[Symbol], findings: Findings) -> list[Symbol]:
    """Each goes to the junction or end that it is written beside, else to a bend. Returns the levels left over."""
    vertices = list(web.graph)
    reaches = [_remark_reach_m(remark) for remark in remarks]
    near = near_pairs((r.outline for r in remarks), plan_points(web, vertices), max(reaches, default=0))
    options = sorted(
        (web.degree(vertices[j]) == 2 and not web.at[vertices[j]].is_claimed, gap_m, i, vertices[j])
        for i, j, gap_m in near
        if gap_m <= reaches[i]
    )
    used: set[int] = set()
    said: set[tuple[int, bool]] = set()
    for _, _, i, vertex in options:
        if i not in used and (topic := (vertex, remarks[i].traits.lots is None)) not in said:
            used.add(i)
            said.add(topic)
            web.at[vertex].remarks.append(remarks[i])
            web.at[vertex].is_break |= remarks[i].traits.lots is not None
    left = [remark for i, remark in enumerate(remarks) if i not in used]
    for _, gap_m, i, vertex in (option for option in options if option[2] not in used):
        taken = [r.traits.level_m for r in web.at[vertex].remarks if r.traits.level_m is not None]
        other_m = remarks[i].traits.level_m
        if taken and other_m is not None and abs(other_m - taken[0]) > 1 + _STEEP * gap_m:
            message = say(
                "Two levels are written at this node. {taken:.2f} was used, and not {other:.2f}. Name the "
                "layer of the ground's with levels in [site].",
                taken=Quantity(taken[0], "m"),
                other=Quantity(other_m, "m"),
            )
            findings.warning("level-doubtful", message, web.at[vertex].spot)
    for remark in (remark for remark in left if remark.traits.lots is not None):
        message = say(
            '"{text}" is beside no node, so those lots are not counted. Move it to its node.', text=remark.name
        )
        findings.warning("lots-left-out", message, remark.spot, remark.sources)
    return [remark for remark in left if remark.traits.level_m is not None]


def _remark_reach_m(remark: Symbol) -> float:
    height_m = remark.outline.area / remark.size_m if remark.size_m else 0.0
    return float(np.clip(5 * height_m, 5.0, _TEXT_REACH_M))


def _nearest(web: Web, edges: list[Edge], point: Point) -> Edge:
    return min(edges, key=lambda edge: (math.dist(web.nearest_on(edge, point), point), edge))


def _gap_m(web: Web, vertex: int, symbol: Symbol) -> float:
    return float(symbol.outline.distance(in_plan([web.at[vertex].point])))
