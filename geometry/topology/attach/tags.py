"""Fixtures and devices known only by a tag or a text near the end of their pipe."""

import math
from collections.abc import Sequence

import networkx as nx
import shapely

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.kinds import connects_to
from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import in_plan, near_pairs
from tramo.geometry.topology.attach.fixtures import Fed
from tramo.geometry.topology.clean.heights import height_miss_m
from tramo.geometry.topology.graph.pipe_graph import Vertex, Web, plan_points

_REACH_M = {"tag": 1.5, "text": 1.0}
_MID_PIPE_PENALTY_M = 0.2
_TAPS_APART_M = 1.0
_BY_THE_END_M = 0.25


def attach_tags(web: Web, tags: Sequence[Symbol], fed: Fed, findings: Findings) -> None:
    """A tag takes one end of each system. A tag block may also take a drop drawn on a passing pipe."""
    costs = _costs(web, tags)
    first_at: dict[int, Point] = {}
    for place, j in sorted(_pairs(web, costs), key=lambda pair: (costs[pair], pair)):
        vertex, tag = web.at[place], tags[j]
        if math.dist(first_at.setdefault(j, vertex.point), vertex.point) <= _TAPS_APART_M:
            (vertex.fixtures if tag.is_fixture else vertex.devices).append(tag)
            fed[tag].add(vertex.system)
    if used := [tag for tag in tags if fed[tag]]:
        message = say(
            "These were known by a tag or text near a pipe end: {names}.",
            names=tally(f"{tag.name} ({name_of(tag.kind)})" for tag in used),
        )
        findings.info("known-by-tag", message, sources=[source for tag in used for source in tag.sources])
    _report_passed_by(web, [tag for tag in tags if tag.form == "text" and tag.is_fixture and not fed[tag]], findings)


def _report_passed_by(web: Web, texts: Sequence[Symbol], findings: Findings) -> None:
    """A name at a corner or a tee may be a fixture on a pipe that goes on, or only the name of a room."""
    corners = [v for v in web.graph if web.degree(v) > 1]
    near = near_pairs((text.outline for text in texts), plan_points(web, corners), _BY_THE_END_M)
    for text in dict.fromkeys(
        texts[i] for i, j, _ in near if texts[i].kind != "custom" and _fits(texts[i], web.at[corners[j]])
    ):
        if not text.traits.stated:
            message = say(
                "The text {name} stands by a pipe that does not end there, and was not counted. If it is a fixture, "
                "draw a short branch to it.",
                name=text.name,
            )
            findings.warning("fixture-unconnected", message, text.spot, text.sources)


def _costs(web: Web, tags: Sequence[Symbol]) -> dict[tuple[int, int], float]:
    """How far each tag is from each place that it could name."""
    places = [
        v
        for v in web.graph
        if not web.at[v].fixtures
        and (web.degree(v) == 1 or ((web.at[v].devices or web.at[v].system == "waste") and not web.at[v].is_claimed))
    ]
    costs = {}
    for i, j, gap_m in near_pairs(plan_points(web, places), (tag.outline for tag in tags), max(_REACH_M.values())):
        vertex, tag, is_end = web.at[places[i]], tags[j], web.degree(places[i]) == 1
        miss_m = height_miss_m(tag, vertex.point[2], vertex.system)
        # Drains often meet at their stack, so its name may stand at a corner.
        is_stack = tag.kind == "riser" and vertex.system == "waste" and gap_m <= _BY_THE_END_M * 2
        is_place = is_end or is_stack or (tag.form == "tag" and vertex.devices)
        if miss_m is None or gap_m > _REACH_M[tag.form] or not is_place or not _fits(tag, vertex):
            continue
        if tag.kind != "custom" or not is_end or not _is_along_pipe(web, places[i], tag):
            costs[places[i], j] = gap_m + miss_m + _MID_PIPE_PENALTY_M * (not is_end)
    return costs


def _pairs(web: Web, costs: dict[tuple[int, int], float]) -> list[tuple[int, int]]:
    """The pairing with the least distance in all: a long text may run on over its neighbour's pipe."""
    options: nx.Graph[tuple[int, str]] = nx.Graph()
    for (place, j), cost_m in costs.items():
        options.add_edge((place, ""), (j, web.at[place].system), weight=round(1000 * (2 * _REACH_M["tag"] - cost_m)))
    pairs = []
    for cluster in nx.connected_components(options):
        ordered: nx.Graph[tuple[int, str]] = nx.Graph()
        ordered.add_edges_from((a, b, options[a][b]) for a in sorted(cluster) for b in options[a])
        matched = (sorted(pair, key=lambda node: node[1]) for pair in nx.max_weight_matching(ordered))
        pairs += [(place, j) for (place, _), (j, _) in matched]
    return pairs


def _is_along_pipe(web: Web, end: int, load: Symbol) -> bool:
    """A load written along a pipe is what the pipe carries, not a fixture at its end."""
    line = in_plan([web.at[vertex].point for vertex in web.run_from(end, web.behind(end))])
    return bool(line.length and line.project(shapely.Point(load.centre[:2])) > _BY_THE_END_M + load.size_m / 2)


def _fits(tag: Symbol, vertex: Vertex) -> bool:
    if tag.is_fixture:
        return not vertex.is_claimed and connects_to(tag.kind, vertex.serves)
    if tag.kind == "source":
        return vertex.system == "cold"
    if tag.kind in ("outfall", "chamber", "cleanout", "sump"):
        return vertex.system == "waste" and (tag.kind == "outfall" or not vertex.is_claimed)
    return not vertex.is_claimed and (vertex.system in ("cold", "hot") or tag.kind == "riser")
