"""Joining pipes that stop at one symbol, at the point where they would meet."""

import math

import numpy as np

from tramo.geometry.model.network import Point
from tramo.geometry.topology.graph.pipe_graph import SAME_POINT_M, PipeGraph

# Keeps an edge of no length from dividing by zero.
_LEAST_LENGTH_M = 1e-9
# Singular values below this share of the largest count as zero, so that pipes nearly in line count as in line.
_IN_LINE_CUTOFF = 0.01
# A meeting point is not believed if it is this many times as far away as the farthest end.
_FARTHEST_MEETING = 2


def join_ends(graph: PipeGraph, ends: list[int]) -> int:
    """Join the ends that meet at one symbol, and return the vertex that stands for it.

    The first may be a vertex in the middle of a pipe; the others then join it there.
    """
    apart = [ends[0]]
    for end in ends[1:]:
        if graph.neighbourhood(end).isdisjoint(apart):
            apart.append(end)
    hub = apart[0]
    if len(apart) == 1:
        return hub
    if graph.degree(hub) == 1:
        hub = _vertex_at_meeting_point(graph, apart)
    for end in apart:
        graph.link(end, hub)
    return hub


def _vertex_at_meeting_point(graph: PipeGraph, ends: list[int]) -> int:
    point = meeting_point(graph, ends)
    for end in ends:
        if math.dist(graph.at[end].point, point) <= SAME_POINT_M:
            return end
    return graph.add_beside(ends[0], point)


def meeting_point(graph: PipeGraph, ends: list[int], near: Point | None = None) -> Point:
    """Return where pipes would meet if they ran on from their ends, so that no false elbows are made.

    It is the point x with the least sum of squared distances to their axes. For ends p and unit directions d,

        Σ (I − d·dᵀ) x = Σ (I − d·dᵀ) p

    Pipes in line meet anywhere: then at the point of that line nearest to `near`, or midway.

    >>> from tramo.geometry.topology.graph.pipe_graph import Vertex
    >>> graph = PipeGraph()
    >>> for x, y in [(0, 0), (1.9, 0), (2, 3), (2, 0.1)]:
    ...     _ = graph.add(Vertex("cold", (x, y, 0.0), drawing=0))
    >>> _ = graph.link(0, 1), graph.link(2, 3)
    >>> math.dist(meeting_point(graph, [1, 3]), (2, 0, 0)) < 1e-9
    True
    """
    points = np.array([graph.at[end].point for end in ends])
    origin = points.mean(axis=0) if near is None else np.array(near)
    directions = points - [graph.at[graph.behind(end)].point for end in ends]
    directions /= np.maximum(np.linalg.norm(directions, axis=1), _LEAST_LENGTH_M)[:, None]

    projections = np.eye(3) - directions[:, :, None] * directions[:, None, :]
    right_side = (projections @ (points - origin)[:, :, None]).sum(axis=0)
    shift = np.linalg.lstsq(projections.sum(axis=0), right_side, rcond=_IN_LINE_CUTOFF)[0][:, 0]

    meeting = origin
    if np.linalg.norm(shift) <= _FARTHEST_MEETING * np.linalg.norm(points - origin, axis=1).max():
        meeting = origin + shift
    x, y, z = meeting.tolist()
    return x, y, z
