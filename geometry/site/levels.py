"""The ground level along the mains: as stated, as written, from the pipes' own z, from a survey, or in between."""

import math
from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import LevelFrom, Network, Point, between
from tramo.geometry.sketch.elements import Run, Sketch, Symbol
from tramo.geometry.sketch.planar import in_plan, points_in_plan
from tramo.geometry.topology.graph.pipe_graph import SAME_M, EdgeIndex, Web, plan_points

Levels = dict[int, tuple[float, LevelFrom]]

_SAMPLE_M = 10.0
_BEYOND_SURVEY_M = 30.0
# A pipe this steep, over this much, more likely has a wrong level than a hill.
_STEEPEST, _LEAST_DOUBTFUL_RISE_M = 0.35, 3.0


def find_levels(web: Web, sketch: Sketch, spot_levels: Sequence[Symbol], view: str | None) -> Levels:
    levels: Levels = {}
    for vertex in web.graph:
        here = web.at[vertex]
        ranked = sorted(here.devices, key=lambda symbol: symbol.form != "point") + here.remarks
        if said := next((symbol for symbol in ranked if symbol.traits.level_m is not None), None):
            levels[vertex] = (said.traits.level_m or 0.0, "text" if said.kind == "remark" else "stated")
    written = [(*web.at[v].point[:2], level_m) for v, (level_m, _) in levels.items()]
    ground = [*sketch.ground, *((*s.centre[:2], s.traits.level_m or 0.0) for s in spot_levels)]
    if view != "plan":
        _from_pipes(web, _with_levels(sketch.runs, has_others=bool(written or ground)), levels)
    if ground:
        _from_survey(web, np.array(written + ground), levels, is_dense=len(ground) >= 3)
    _from_neighbours(web, levels)
    return levels


def _with_levels(runs: Sequence[Run], *, has_others: bool) -> list[Run]:
    """A line at z = 0 was drawn flat; so was a plan whose lines all share one z. One end at 0 is a missed snap."""
    heights = [z for run in runs for _, _, z in run.points if z]
    if not heights or (max(heights) - min(heights) < SAME_M and has_others):
        return []
    far_from_zero = min(map(abs, heights)) > 20
    test = all if far_from_zero else any
    return [run for run in runs if test(z for _, _, z in run.points) and in_plan(run.points).length]


def _from_pipes(web: Web, runs: Sequence[Run], levels: Levels) -> None:
    if not runs:
        return
    index = EdgeIndex(web)
    for x, y, _ in (point for run in runs for point in run.points[1:-1]):
        for edge in index.near(shapely.Point(x, y), SAME_M):
            if math.dist(foot := web.nearest_on(edge, (x, y, 0.0)), (x, y, 0.0)) <= SAME_M:
                web.cut(edge, foot)
                break
    lines = {run.sources: shapely.LineString(run.points) for run in runs}
    by_handle = {sources[-1]: line for sources, line in lines.items() if sources}
    for vertex in (vertex for vertex in web.graph if vertex not in levels):
        point = shapely.Point(web.at[vertex].point[:2])
        if own := [by_handle[handle] for handle in web.sources_at(vertex) if handle in by_handle]:
            levels[vertex] = (max(line.interpolate(line.project(point)).z for line in own), "pipe")


def _from_survey(web: Web, ground: np.ndarray, levels: Levels, *, is_dense: bool) -> None:
    """On the triangles between surveyed points; a little way outside them, that of the nearest point."""
    for u, v in list(web.graph.edges) if is_dense else ():
        if not all(levels.get(end, (0, "none"))[1] == "pipe" for end in (u, v)):
            a, b, parts = web.at[u].point, web.at[v].point, math.ceil(web.length_m(u, v) / _SAMPLE_M)
            for step in range(1, parts):
                u = web.cut((u, v), between(a, b, step / parts))
    ground = ground[np.unique(ground[:, :2].round(3), axis=0, return_index=True)[1]]
    unknown = [vertex for vertex in web.graph if vertex not in levels]
    places = plan_points(web, unknown)
    triangles = shapely.get_parts(shapely.delaunay_triangles(shapely.multipoints(ground)))
    for i, j in shapely.STRtree(triangles).query(places, "intersects").T.tolist():
        corners = shapely.get_coordinates(triangles[j], include_z=True)[:3]
        if (level_m := _on_plane(corners, web.at[unknown[i]].point)) is not None:
            levels[unknown[i]] = (level_m, "survey")
    nearest = shapely.STRtree(points_in_plan(ground)).query_nearest(places, _BEYOND_SURVEY_M, all_matches=False)
    for i, j in nearest.T.tolist():
        if web.degree(unknown[i]) != 2 or web.at[unknown[i]].is_claimed:
            levels.setdefault(unknown[i], (float(ground[j, 2]), "survey"))


def _on_plane(corners: np.ndarray, point: Point) -> float | None:
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    if abs(normal[2]) < 1e-6:
        return None
    return float(corners[0, 2] - normal[:2] @ (np.array(point[:2]) - corners[0, :2]) / normal[2])


def _from_neighbours(web: Web, levels: Levels) -> None:
    """By inverse distance along the pipes, which between two known points is a straight grade."""
    unknown = [vertex for vertex in web.graph if vertex not in levels]
    found: Levels = {}
    for patch in nx.connected_components(web.graph.subgraph(unknown)):
        rim = sorted({other for vertex in patch for other in web.graph[vertex] if other in levels})
        sums = {vertex: [0.0, 0.0] for vertex in patch}
        for known in rim:
            ways = nx.single_source_dijkstra_path_length(web.graph.subgraph({known, *patch}), known, None, web.length_m)
            for vertex in patch:
                sums[vertex][0] += levels[known][0] / (ways[vertex] + 1e-9)
                sums[vertex][1] += 1 / (ways[vertex] + 1e-9)
        found |= {v: (total / weight, "neighbours") if rim else (0.0, "none") for v, (total, weight) in sums.items()}
    levels |= found


def report(network: Network, findings: Findings) -> None:
    nodes = network.nodes.values()
    if flat := [node for node in nodes if node.level_from == "none"]:
        message = say(
            "{count} nodes have no level, so their ground was taken as flat. Write each node's level beside it "
            "(NT +526.25), draw the pipes at their z, or add survey points.",
            count=len(flat),
        )
        findings.warning("levels-missing", message, flat[0].spot)
    for node in (node for node in nodes if node.level_from == "neighbours"):
        message = say(
            "Node {node} has no level, so it was given {level:.2f}, from its neighbours'. Write its level beside it.",
            node=node.id,
            level=Quantity(node.position_m[2], "m"),
        )
        findings.warning("level-guessed", message, node.spot)
    for pipe in network.pipes:
        steps = [(abs(a[2] - b[2]), math.dist(a[:2], b[:2])) for a, b in pairwise(pipe.path_m)]
        if any(rise_m > max(_LEAST_DOUBTFUL_RISE_M, _STEEPEST * run_m) for rise_m, run_m in steps):
            message = say(
                "Pipe {pipe} goes from level {start:.2f} to {end:.2f} in {length:.0f}, very steeply in part. "
                "Check the levels, and name their layer with levels in [site].",
                pipe=pipe.id,
                start=Quantity(pipe.path_m[0][2], "m"),
                end=Quantity(pipe.path_m[-1][2], "m"),
                length=Quantity(pipe.plan_length_m, "m"),
            )
            findings.warning("level-doubtful", message, pipe.spot, pipe.sources)
