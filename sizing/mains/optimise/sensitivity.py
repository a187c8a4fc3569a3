"""How a solved network would answer a small change. It only guides the search: EPANET judges every design.

A little more loss δ in one link moves flow round the loops that hold it. With C the loops, D each link's
dh/dQ and P the paths from the sources, the flows change by −G δ, where G = Cᵀ (C D Cᵀ)⁻¹ C, and the heads by
−(P − P D G) δ. A path between two sources counts as a loop.
"""

from collections.abc import Sequence
from functools import cached_property

import networkx as nx
import numpy as np

from tramo.sizing.hydraulics.epanet.arrays import Layout, State

# Of flow and of bore in a pipe's loss. They are those of Hazen-Williams, and near enough for the others.
FLOW_POWER, BORE_POWER = 1.852, 4.871
_PUMP_SLOPE = 2 / 3
_TRICKLE_LPS, _LEAST_SLOPE = 1e-4, 1e-7
_SOURCES = -1


class Circuits:
    """The path to each node, and the loops, as rows of +1 and −1 by link."""

    def __init__(self, layout: Layout) -> None:
        self.start, self.end = layout.ends.T
        self.slopes = np.where(np.array(layout.link_kinds) == "pump", _PUMP_SLOPE, FLOW_POWER)
        points = [node if kind == "junction" else _SOURCES for node, kind in enumerate(layout.node_kinds)]
        graph: nx.Graph[int] = nx.Graph()
        graph.add_node(_SOURCES)
        for link in np.argsort(~layout.closed, kind="stable").tolist():
            weight = 1e6 if layout.closed[link] else 1.0
            graph.add_edge(points[self.start[link]], points[self.end[link]], link=link, weight=weight)
        self.paths = np.zeros((len(layout.nodes), len(layout.links)), dtype=np.int8)
        before, distances = nx.dijkstra_predecessor_and_distance(graph, _SOURCES)
        in_tree = np.zeros(len(layout.links), dtype=bool)
        self._branches: list[tuple[int, int, int, int]] = []
        for node in sorted(distances, key=distances.__getitem__)[1:]:
            link = graph[before[node][0]][node]["link"]
            parent, way = (int(self.start[link]), 1) if self.end[link] == node else (int(self.end[link]), -1)
            self.paths[node] = self.paths[parent]
            self.paths[node, link], in_tree[link] = way, True
            self._branches.append((node, parent, link, way))
        chords = np.flatnonzero(~in_tree)
        loops = (self.paths[self.start[chords]] - self.paths[self.end[chords]]).astype(float)
        loops[np.arange(len(chords)), chords] = 1
        self.looped = np.flatnonzero(loops.any(axis=0))
        self.loops = loops[:, self.looped]

    def weighted_paths(self, weights: np.ndarray) -> np.ndarray:
        """`weights @ paths`, by one walk of the tree."""
        beyond, total = weights.tolist(), np.zeros(len(self.start))
        for node, parent, link, way in reversed(self._branches):
            beyond[parent] += beyond[node]
            total[link] = way * beyond[node]
        return total


class Response:
    """`holding` are the reducing valves that now hold the head behind them."""

    def __init__(self, circuits: Circuits, state: State, holding: Sequence[int] = ()) -> None:
        self._circuits, self._holding = circuits, list(holding)
        self.losses_m = state.heads_m[circuits.start] - state.heads_m[circuits.end]
        slopes = circuits.slopes * np.abs(self.losses_m) / (np.abs(state.flows_lps) + _TRICKLE_LPS) + _LEAST_SLOPE
        self._slopes = slopes[circuits.looped]
        self._weighted = circuits.loops * self._slopes
        self._stiffness = self._weighted @ circuits.loops.T

    @cached_property
    def _spread(self) -> np.ndarray:
        spread: np.ndarray = np.linalg.inv(self._stiffness) @ self._circuits.loops
        return spread

    def _moved(self, by_loop: np.ndarray) -> np.ndarray:
        """`by_loop @ (C D Cᵀ)⁻¹ C`. For a row or two, the inverse is not worth making."""
        few = len(by_loop) <= 2
        moved: np.ndarray = (
            np.linalg.solve(self._stiffness, by_loop.T).T @ self._circuits.loops if few else by_loop @ self._spread
        )
        return moved

    def losses(self, paths: np.ndarray, flows: np.ndarray | None = None) -> np.ndarray:
        """For a metre more of loss in each link: the head lost along each of `paths`, less the flow lost by `flows`.

        Both are rows of weights by link.
        """
        lost = self._unregulated(paths, flows)
        if self._holding:
            behind = self._unregulated(self._circuits.paths[self._circuits.end[self._holding]], None)
            lost -= lost[:, self._holding] @ np.linalg.pinv(behind[:, self._holding], 1e-4) @ behind
        return lost

    def _unregulated(self, paths: np.ndarray, flows: np.ndarray | None) -> np.ndarray:
        lost, circuits = paths.astype(float), self._circuits
        by_loop = lost[:, circuits.looped] @ self._weighted.T
        if flows is not None:
            by_loop += flows[:, circuits.looped] @ circuits.loops.T
        lost[:, circuits.looped] -= self._moved(by_loop)
        return lost

    def flows(self, links: np.ndarray) -> np.ndarray:
        """The flow that each of these links loses for a metre more of loss in each link."""
        circuits = self._circuits
        lost = np.zeros((len(links), len(self.losses_m)))
        if len(circuits.looped):
            columns = np.minimum(np.searchsorted(circuits.looped, links), len(circuits.looped) - 1)
            own = circuits.loops[:, columns] * (circuits.looped[columns] == links)
            lost[:, circuits.looped] = own.T @ self._spread
        return lost

    def of_resizing(self, links: np.ndarray, resistances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each link alone, with its resistance multiplied: the equivalent δ, and the factor on its own flow.

        The link keeps its true law, and the rest of the network is taken as linear.
        """
        bypassed = np.zeros(len(self.losses_m))
        bypassed[self._circuits.looped] = (self._weighted * self._spread).sum(axis=0)
        share = np.minimum(bypassed[links], 1.0)
        more = (resistances - 1) / (1 - share + share * resistances)
        for _ in range(2):
            kept = np.maximum(1 - share * more / FLOW_POWER, 0.01)
            slope = resistances * kept ** (FLOW_POWER - 1)
            more += (slope * kept - 1 - more * (1 - share)) / (1 - share + share * slope)
        return more * self.losses_m[links], 1 - share * more / FLOW_POWER
