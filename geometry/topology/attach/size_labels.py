"""Which pipe each size and slope written on the drawing belongs to."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.model.network import DrawnSize
from tramo.geometry.sketch.elements import Text
from tramo.geometry.sketch.planar import askew_deg
from tramo.geometry.topology.graph.pipe_graph import Edge, PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex

# From a label, or its leader's tip, to its pipe: in heights of its text.
_REACH_HEIGHTS = 2.5
_RISER_REACH_M = 1.0
# A label within this angle of a pipe is written along it.
_ALONG_DEG = 15
# Many leave every label level, whichever way its pipe runs, so a level one across a pipe loses little.
_LEVEL_LABEL_PENALTY_HEIGHTS = 0.25
# Of pipes that are as near to a label's outline, the one nearer to its middle wins.
_WEIGHT_OF_MIDDLE = 0.2


class _Target(NamedTuple):
    """One pipe that a label speaks of: its system if that is named, and the leaders' tips that may point at it."""

    system: str | None
    tips: list[BaseGeometry]


def attach_size_labels(graph: PipeGraph, texts: Sequence[Text]) -> None:
    """Give each written size and slope to the pipe that its leader points at, or else that it is written along."""
    labels = [text for text in texts if text.sizes or text.slope_percent is not None]
    if not labels:
        return
    index = EdgeIndex(graph)
    for label in labels:
        _attach_label(graph, index, label)


def _attach_label(graph: PipeGraph, index: EdgeIndex, label: Text) -> None:
    tips: list[BaseGeometry] = [shapely.Point(tip[:2]) for tip in label.tips]
    if label.slope_percent is not None:
        edge = _labelled_edge(graph, index, label, _Target("waste", tips))
        if edge is not None:
            graph.data(*edge).slope = label.slope_percent
    if label.names_riser and label.sizes:
        riser = _riser_beside(graph, tips[0] if tips else label.outline)
        if riser is not None:
            graph.at[riser].riser_size, _ = label.sizes[0]
            return
    for size, systems in label.sizes:
        for target in _targets(systems, tips):
            edge = _labelled_edge(graph, index, label, target)
            if edge is not None:
                _keep_smaller_size(graph, edge, size)


def _targets(named_systems: frozenset[str], tips: list[BaseGeometry]) -> list[_Target]:
    """Return the pipes that a size is for: "1/2 C & HW" is one of each system, and a size alone one for each leader."""
    systems = set(named_systems)
    if "rain" in systems:
        systems.remove("rain")
        systems.add("waste")
    if systems:
        return [_Target(system, tips) for system in sorted(systems)]
    if tips:
        return [_Target(None, [tip]) for tip in tips]
    return [_Target(None, [])]


def _riser_beside(graph: PipeGraph, aim: BaseGeometry) -> int | None:
    """Return the nearest riser in reach that is a symbol. One known by a text alone may be a pipe of a diagram."""
    options = []
    for vertex in graph:
        here = graph.at[vertex]
        if any(device.kind == "riser" and device.form != "text" for device in here.devices):
            gap_m = aim.distance(shapely.Point(here.point[:2]))
            if gap_m <= _RISER_REACH_M:
                options.append((gap_m, vertex))
    if not options:
        return None
    _, riser = min(options)
    return riser


def _labelled_edge(graph: PipeGraph, index: EdgeIndex, label: Text, target: _Target) -> Edge | None:
    options = []
    for aim in target.tips or [label.outline]:
        for edge in index.near(aim, _REACH_HEIGHTS * label.height_m):
            if target.system not in (None, graph.at[edge[0]].system):
                continue
            shape = index.shape(edge)
            cost_m = shape.distance(aim) + _WEIGHT_OF_MIDDLE * shape.distance(aim.centroid)
            if not target.tips:
                cost_m += _direction_penalty_m(graph, edge, label)
            options.append((cost_m, edge))
    if not options:
        return None
    _, edge = min(options)
    return edge


def _direction_penalty_m(graph: PipeGraph, edge: Edge, label: Text) -> float:
    """Return what to add to a label's distance from a pipe that it is not written along."""
    u, v = edge
    if askew_deg(graph.at[u].point, graph.at[v].point, label.angle_deg) < _ALONG_DEG:
        return 0.0
    if label.angle_deg == 0:
        return _LEVEL_LABEL_PENALTY_HEIGHTS * label.height_m
    return _REACH_HEIGHTS * label.height_m


def _keep_smaller_size(graph: PipeGraph, edge: Edge, size: DrawnSize) -> None:
    data = graph.data(*edge)
    if data.drawn is None or size.mm < data.drawn.mm:
        data.drawn = size
