"""Runs into a graph: shared points, tees with no vertex, and lines drawn twice."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point, turn_deg
from tramo.geometry.sketch.elements import Run
from tramo.geometry.sketch.planar import near_in_space, points_in_plan
from tramo.geometry.topology.graph.pipe_graph import SAME_M, EdgeIndex, Stretch, Vertex, Web, plan_points

_STRAIGHT_DEG = 0.05
# A run makes a tee only at its ends and corners. Elsewhere, as along an arc, it merely crosses.
_CORNER_DEG = 20
_NOTICEABLE_M = 0.001


def weld(runs: Sequence[Run], findings: Findings) -> Web:
    web = Web()
    paths = [_without_idle_points(run.points) for run in runs]
    vertex_at = _cluster(web, runs, paths)
    joints: set[int] = set()
    doubled: list[int] = []
    missed = 0
    for run, path in zip(runs, paths, strict=True):
        chain = [vertex_at[run.system, point] for point in path]
        turns = [180.0, *map(turn_deg, path, path[1:], path[2:]), 180.0]
        joints.update(vertex for vertex, turn in zip(chain, turns, strict=False) if turn >= _CORNER_DEG)
        missed += sum(math.dist(path[i], web.at[chain[i]].point) > _NOTICEABLE_M for i in (0, -1))
        doubled += [
            u
            for u, v in pairwise(chain)
            if not web.link(u, v, Stretch(run.sources, run.drawn, notes=run.notes, is_pipe=True))
        ]
        if len(set(chain)) == 1 and run.radius_m is not None:
            web.at[chain[0]].sources += run.sources
    web.graph.remove_nodes_from(
        [vertex for vertex in list(web.graph) if not web.degree(vertex) and not web.at[vertex].sources]
    )

    for (u, v), on_it in _tees(web, sorted(joints.intersection(web.graph))).items():
        stretch = web.stretch(u, v)
        web.graph.remove_edge(u, v)
        missed += sum(miss_m > _NOTICEABLE_M for _, _, miss_m in on_it)
        chain = [u, *(vertex for _, vertex, _ in sorted(on_it)), v]
        doubled += [a for a, b in pairwise(chain) if not web.link(a, b, stretch)]
    for vertex in web.graph:
        stretches = [web.stretch(vertex, other) for other in web.graph[vertex]]
        web.at[vertex].is_rain = bool(stretches) and all("rain" in stretch.notes for stretch in stretches)
    if doubled:
        message = say("{count} stretches of pipe are drawn twice. Each was counted once.", count=len(doubled))
        findings.info("pipes-overlap", message, web.at[doubled[0]].spot)
    if missed:
        message = say("{count} pipe ends miss by 10 mm or less, and were joined.", count=missed)
        findings.info("ends-joined", message)
    return web


def _without_idle_points(points: Sequence[Point]) -> list[Point]:
    kept = [points[0]]
    for point in points[1:]:
        if len(kept) > 1 and turn_deg(kept[-2], kept[-1], point) < _STRAIGHT_DEG:
            kept[-1] = point if point != kept[-1] else kept[-1]
        elif point != kept[-1]:
            kept.append(point)
    return kept


def _cluster(web: Web, runs: Sequence[Run], paths: list[list[Point]]) -> dict[tuple[str, Point], int]:
    """One vertex for points that nearly coincide. Each point takes its neighbours, but not theirs."""
    firsts: dict[tuple[str, Point], Run] = {}
    # Ends first, so that a joint stays where it is drawn and a curve's points give way to it.
    for ends_only in (True, False):
        for run, path in zip(runs, paths, strict=True):
            for point in (path[0], path[-1]) if ends_only else path:
                firsts.setdefault((run.system, point), run)
    keys = list(firsts)
    points = points_in_plan(point for _, point in keys)
    neighbours = defaultdict(list)
    for i, j, _ in near_in_space(points, [(point[2], point[2]) for _, point in keys], SAME_M, SAME_M):
        if i < j and keys[i][0] == keys[j][0] and math.dist(keys[i][1], keys[j][1]) <= SAME_M:
            neighbours[i].append(j)
    vertex_at: dict[tuple[str, Point], int] = {}
    for index, key in enumerate(keys):
        if key not in vertex_at:
            vertex_at[key] = web.add(Vertex(firsts[key].system, key[1], firsts[key].drawing))
            for other in neighbours.get(index, ()):
                vertex_at.setdefault(keys[other], vertex_at[key])
    return vertex_at


def _tees(web: Web, joints: list[int]) -> dict[tuple[int, int], list[tuple[float, int, float]]]:
    """For each edge, the joints that lie on it: how far along, which, and by how much it misses."""
    found = defaultdict(list)
    index = EdgeIndex(web)
    which, edge = index.tree.query(plan_points(web, joints), "dwithin", distance=SAME_M)
    points = np.reshape([web.at[joint].point for joint in joints], (-1, 3))[which]
    start, along = index.ends[edge, 0], index.ends[edge, 1] - index.ends[edge, 0]
    shares = ((points - start) * along).sum(axis=1) / (along * along).sum(axis=1)
    misses = np.linalg.norm(start + along * shares[:, None] - points, axis=1)
    for hit in np.flatnonzero((shares > 0) & (shares < 1) & (misses <= SAME_M)):
        joint, (u, v) = joints[which[hit]], index.edges[edge[hit]]
        if joint not in (u, v) and web.at[joint].system == web.at[u].system:
            found[u, v].append((float(shares[hit]), joint, float(misses[hit])))
    # The longest first: a shorter edge that lies along it is then cut once, for both.
    return dict(sorted(found.items(), key=lambda item: (-web.length_m(*item[0]), item[0])))
