"""A layout for a model that has connections and lengths but no geometry.

The tree is spread out from its open end, each branch within a wedge of its own, so that no two pipes meet
unless they are connected.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from tramo.geometry.recognise.model.classify import is_pipe
from tramo.geometry.sketch.model_elements import Connection, ModelElement

_LENGTH_PROPERTY = re.compile(r"^(length|lengte|l[äa]nge|longitud|comprimento)", re.IGNORECASE)
_VERTICAL_PROPERTY = re.compile(r"^verti[ck]", re.IGNORECASE)
# For a pipe that states no length.
_USUAL_LENGTH_M = 1.0
# A stated length beyond this is taken to be in millimetres.
_LONGEST_PIPE_M = 200.0
_TREES_APART_M = 1000.0


class _Branch(NamedTuple):
    """An element that waits to be placed: where it starts, and the wedge in plan for it and all beyond it."""

    element: ModelElement
    start: np.ndarray
    from_rad: float
    to_rad: float


def lay_out(connections: Sequence[Connection], scale: float) -> dict[ModelElement, np.ndarray]:
    """Return the two ends of each connected pipe, and the one point of every other connected element."""
    graph: nx.Graph[ModelElement] = nx.Graph((connection.first, connection.second) for connection in connections)
    order = {element: index for index, element in enumerate(graph)}

    def rank_as_root(element: ModelElement) -> tuple[bool, bool, int]:
        has_open_port = len(element.ports) > len(graph[element])
        return not has_open_port, not is_pipe(element), order[element]

    points: dict[ModelElement, np.ndarray] = {}
    for number, tree in enumerate(nx.connected_components(graph)):
        root = min(tree, key=rank_as_root)
        start = np.array([number * _TREES_APART_M, 0.0, 0.0])
        children = dict(nx.bfs_successors(graph, root))
        waiting = [_Branch(root, start, from_rad=0.0, to_rad=math.pi / 2)]
        while waiting:
            branch = waiting.pop()
            points[branch.element] = _points_of(branch, scale)
            end = points[branch.element][-1]
            beyond = children.get(branch.element, [])
            angles = np.linspace(branch.from_rad, branch.to_rad, len(beyond) + 1)
            for index, child in enumerate(beyond):
                waiting.append(_Branch(child, end, from_rad=angles[index], to_rad=angles[index + 1]))
    return points


def _points_of(branch: _Branch, scale: float) -> np.ndarray:
    """Return the points of an element. A pipe runs up if it says that it is vertical, and else along its wedge."""
    if not is_pipe(branch.element):
        return np.array([branch.start])
    if _is_vertical(branch.element):
        heading = np.array([0, 0, 1])
    else:
        angle = (branch.from_rad + branch.to_rad) / 2
        heading = np.array([math.cos(angle), math.sin(angle), 0])
    return np.array([branch.start, branch.start + _length_m(branch.element, scale) * heading])


def _is_vertical(pipe: ModelElement) -> bool:
    return any(value is True and _VERTICAL_PROPERTY.match(name) for _, name, value in pipe.properties)


def _length_m(pipe: ModelElement, scale: float) -> float:
    """Return the length that a pipe states. Some exporters write millimetres in a file of metres."""
    for _, name, value in pipe.properties:
        if _LENGTH_PROPERTY.match(name) and isinstance(value, int | float) and value > 0:
            if "mm" in name or value * scale > _LONGEST_PIPE_M:
                return value / 1000
            return value * scale
    return _USUAL_LENGTH_M
