"""Things on the pipes' layers that are not pipes: arrowheads, end ticks and double lines."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import shapely

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Spot, turn_deg
from tramo.geometry.sketch.elements import Run, Sketch, Symbol
from tramo.geometry.topology.graph.pipe_graph import Web

_LONGEST_BARB_M = 0.4
_LONGEST_TICK_M = 0.16
_SMALLEST_REAL_LOOP_M = 1.2
_WALLS_APART_M = (0.012, 0.17)
_DOUBLE_SHARE = 0.6


def without_double_lines(sketch: Sketch, findings: Findings) -> Sketch:
    """Leave out a layer on which most lines have one twin close beside them: the two walls of a pipe."""
    by_layer = defaultdict(list)
    for run in sketch.runs:
        by_layer[run.system, run.layer].append(run)
    double = {key for key, runs in by_layer.items() if key[1] and _twinned_share(runs) > _DOUBLE_SHARE}
    for key in sorted(double):
        first = by_layer[key][0]
        message = say(
            "The pipes on {layer} are drawn as double lines, and were not sized. Draw each as one centre line. "
            "If they are separate pipes side by side, set single_lines = true in [drawing].",
            layer=first.layer,
        )
        findings.error("double-lines", message, Spot(first.drawing, first.points[0]), first.sources)
    return replace(sketch, runs=tuple(run for run in sketch.runs if (run.system, run.layer) not in double))


def _twinned_share(runs: list[Run]) -> float:
    ends = np.reshape([pair for run in runs for pair in pairwise(run.points)], (-1, 2, 3))
    ends = ends[np.linalg.norm(ends[:, 1, :2] - ends[:, 0, :2], axis=1) > 2 * _WALLS_APART_M[1]]
    if len(ends) < 4:
        return 0.0
    along = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(along, axis=1)
    along /= lengths[:, None]
    middles = ends.mean(axis=1)
    tree = shapely.STRtree(shapely.linestrings(ends[:, :, :2]))
    i, j = tree.query(shapely.points(middles[:, :2]), "dwithin", distance=_WALLS_APART_M[1])
    apart = np.linalg.norm(np.cross(middles[i] - ends[j, 0], along[j]), axis=1)
    parallel = np.abs((along[i] * along[j]).sum(axis=1)) > math.cos(math.radians(3))
    twins = np.bincount(i[parallel & (apart > _WALLS_APART_M[0]) & (apart < _WALLS_APART_M[1])], minlength=len(ends))
    return float(lengths[twins == 1].sum() / lengths.sum())


def remove_barbs(web: Web) -> None:
    """Drop the two equal strokes of an open arrowhead. A tick across the end of a pipe is its cap."""
    for vertex in [vertex for vertex in web.graph if web.degree(vertex) > 2]:
        if vertex not in web.graph:
            continue
        here = web.at[vertex]
        barbs = [v for v in web.graph[vertex] if web.degree(v) == 1 and web.length_m(vertex, v) < _LONGEST_BARB_M]
        for u, v in combinations(barbs, 2):
            length_m = web.length_m(vertex, u)
            opening = 180 - turn_deg(web.at[u].point, here.point, web.at[v].point)
            is_tick = opening > 175 and length_m < _LONGEST_TICK_M / 2
            if math.isclose(length_m, web.length_m(vertex, v), rel_tol=0.1) and (opening < 88 or is_tick):
                web.graph.remove_nodes_from((u, v))
                if is_tick and web.degree(vertex) == 1:
                    z_m = (here.point[2], here.point[2])
                    here.devices.append(Symbol("cap", "", shapely.Point(here.point[:2]), z_m, here.drawing, ()))
                break


def open_false_loops(web: Web, findings: Findings) -> None:
    """Loops that come of drafting: a valve drawn with loose lines, or two pipes that both break where they cross."""
    for cycle in nx.cycle_basis(web.graph):
        edges = list(pairwise([*cycle, cycle[0]]))
        if not all(web.graph.has_edge(*edge) for edge in edges):
            continue
        if web.run_length_m([*cycle, cycle[0]]) < _SMALLEST_REAL_LOOP_M:
            web.graph.remove_edge(*max(edges, key=lambda edge: web.length_m(*edge)))
        else:
            for before, vertex, after in zip(cycle[-1:] + cycle, cycle, cycle[1:] + cycle[:1], strict=False):
                if _uncross(web, before, vertex, after):
                    message = say("Two pipes cross here. A joint would close a loop, so they were not joined.")
                    findings.warning("crossing-assumed", message, web.at[vertex].spot, web.sources_at(vertex))
                    break


def _uncross(web: Web, before: int, vertex: int, after: int) -> bool:
    here = web.at[vertex]
    if web.degree(vertex) != 4 or here.is_claimed:
        return False
    ahead = {
        u: v
        for u in web.graph[vertex]
        for v in web.graph[vertex]
        if u != v and turn_deg(web.at[u].point, here.point, web.at[v].point) < 5
    }
    if len(ahead) != 4 or ahead[before] == after:
        return False
    twin = web.add_beside(vertex, here.point)
    for other in (before, ahead[before]):
        web.link(other, twin, web.stretch(other, vertex))
        web.graph.remove_edge(other, vertex)
    return True
