"""Pipes drawn as two lines, one for each wall."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point, Spot
from tramo.geometry.sketch.elements import Run, Sketch

# How far apart the two walls of a pipe may be.
_NARROWEST_PIPE_M = 0.012
_WIDEST_PIPE_M = 0.17
# Shorter segments may be the ends and fittings of such a pipe, and fewer are no evidence.
_SHORTEST_WALL_M = 2 * _WIDEST_PIPE_M
_FEWEST_WALLS = 4
_PARALLEL_DEG = 3
# A layer is drawn in double lines if more than this share of its length has a twin.
_DOUBLE_SHARE = 0.6


def without_double_lines(sketch: Sketch, findings: Findings) -> Sketch:
    """Return the sketch without any layer on which most lines have one twin close beside them."""
    by_layer = defaultdict(list)
    for run in sketch.runs:
        if run.layer:
            by_layer[run.system, run.layer].append(run)
    double = set()
    for key in sorted(by_layer):
        if _twinned_share(by_layer[key]) > _DOUBLE_SHARE:
            double.add(key)
            _report(by_layer[key][0], findings)
    return replace(sketch, runs=tuple(run for run in sketch.runs if (run.system, run.layer) not in double))


def _twinned_share(runs: list[Run]) -> float:
    """Return the share of the runs' length that has exactly one parallel line a pipe's width away."""
    pairs: list[tuple[Point, Point]] = []
    for run in runs:
        pairs += pairwise(run.points)
    segments = np.reshape(pairs, (-1, 2, 3))
    segments = segments[np.linalg.norm(segments[:, 1, :2] - segments[:, 0, :2], axis=1) > _SHORTEST_WALL_M]
    if len(segments) < _FEWEST_WALLS:
        return 0.0
    directions = segments[:, 1] - segments[:, 0]
    lengths_m = np.linalg.norm(directions, axis=1)
    directions /= lengths_m[:, None]
    middles = segments.mean(axis=1)

    tree = shapely.STRtree(shapely.linestrings(segments[:, :, :2]))
    own, other = tree.query(shapely.points(middles[:, :2]), "dwithin", distance=_WIDEST_PIPE_M)
    apart_m = np.linalg.norm(np.cross(middles[own] - segments[other, 0], directions[other]), axis=1)
    is_parallel = np.abs((directions[own] * directions[other]).sum(axis=1)) > math.cos(math.radians(_PARALLEL_DEG))
    is_twin = is_parallel & (apart_m > _NARROWEST_PIPE_M) & (apart_m < _WIDEST_PIPE_M)
    twins = np.bincount(own[is_twin], minlength=len(segments))
    return float(lengths_m[twins == 1].sum() / lengths_m.sum())


def _report(first: Run, findings: Findings) -> None:
    findings.error(
        "double-lines",
        Message("The pipes on {layer} are drawn as double lines, and were not sized.", layer=first.layer),
        Spot(first.drawing, first.points[0]),
        first.sources,
        remedy=Message(
            "Draw each as one centre line. "
            "If they are separate pipes side by side, set single_lines = true in [drawing]."
        ),
    )
