"""A layout for a model that has connections and lengths but no geometry.

The tree is spread out from its open end, each branch within a wedge of its own, so that no two pipes meet
unless they are connected.
"""

import math
import re
from collections.abc import Sequence

import networkx as nx
import numpy as np

from tramo.geometry.ifc.read.elements import Element
from tramo.geometry.recognise.model.classify import PIPES
from tramo.geometry.recognise.model.systems import Connection

_LENGTH = re.compile(r"^(length|lengte|l[äa]nge|longitud|comprimento)", re.IGNORECASE)
_UPRIGHT = re.compile(r"^verti[ck]", re.IGNORECASE)
_USUAL_LENGTH_M = 1.0
_LONGEST_PIPE_M = 200.0
_TREES_APART_M = 1000.0


def lay_out(connections: Sequence[Connection], scale: float) -> dict[Element, np.ndarray]:
    """The two ends of each pipe, and the one point of everything else."""
    graph: nx.Graph[Element] = nx.Graph((a, b) for a, _, b, _ in connections)
    order = {element: index for index, element in enumerate(graph)}
    points = {}
    for number, tree in enumerate(nx.connected_components(graph)):
        root = min(tree, key=lambda e: (len(e.ports) <= len(graph[e]), e.ifc_class not in PIPES, order[e]))
        children = dict(nx.bfs_successors(graph, root))
        waiting = [(root, np.array([number * _TREES_APART_M, 0.0, 0.0]), 0.0, math.pi / 2)]
        while waiting:
            element, start, low, high = waiting.pop()
            angle = (low + high) / 2
            heading = [0, 0, 1] if _is_upright(element) else [math.cos(angle), math.sin(angle), 0]
            is_pipe = element.ifc_class in PIPES
            end = start + _length_m(element, scale) * np.array(heading) if is_pipe else start
            points[element] = np.array([start, end] if is_pipe else [start])
            edges = np.linspace(low, high, len(children.get(element, ())) + 1)
            waiting += [(child, end, edges[i], edges[i + 1]) for i, child in enumerate(children.get(element, ()))]
    return points


def _properties(element: Element, keys: re.Pattern[str]) -> list[tuple[str, object]]:
    return [(k, value) for values in element.property_sets.values() for k, value in values.items() if keys.match(k)]


def _is_upright(element: Element) -> bool:
    return any(value is True for _, value in _properties(element, _UPRIGHT))


def _length_m(element: Element, scale: float) -> float:
    """Some exporters write millimetres in a file of metres."""
    for key, value in _properties(element, _LENGTH):
        if isinstance(value, int | float) and value > 0:
            return value / 1000 if "mm" in key or value * scale > _LONGEST_PIPE_M else value * scale
    return _USUAL_LENGTH_M
