"""How a solved network would answer a small change. It only guides the search: EPANET judges every design.

A little more loss δ in one link moves flow round the loops that hold it. With C the loops, D each link's
dh/dQ and P the paths from the sources, the flows change by −G δ, where G = Cᵀ (C D Cᵀ)⁻¹ C, and the heads by
−(P − P D G) δ. A path between two sources counts as a loop.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from tramo.sizing.hydraulics.epanet.arrays import NetworkArrays, State

# Of flow and of bore in a pipe's loss. They are those of Hazen-Williams, and near enough for the others.
FLOW_POWER = 1.852
BORE_POWER = 4.871
# A pump's dh/dQ over its h/Q. EPANET's curve through one duty point, h = h₀ (4 − (Q / Q₀)²) / 3, has this there.
_PUMP_SLOPE = 2 / 3
# These keep dh/dQ finite and over zero in a link that carries nothing.
_LEAST_FLOW_LPS = 1e-4
_LEAST_SLOPE = 1e-7
# All the sources are taken as this one node, the root of the tree.
_ROOT = -1
# The tree goes through a closed link only where there is no other way.
_CLOSED_LINK_WEIGHT = 1e6
# Valves whose effects are alike to within this share, as those in parallel, are taken as one.
_VALVE_RANK_TOLERANCE = 1e-4
# For up to so many rows, solving is cheaper than making the inverse.
_FEW_ROWS = 2
_NEWTON_ITERATIONS = 2
_LEAST_FLOW_FACTOR = 0.01


class _Branch(NamedTuple):
    """A link of the spanning tree. `direction` is 1 if it is drawn from the parent to the node, else −1."""

    node: int
    parent: int
    link: int
    direction: int


class Resizing(NamedTuple):
    """For each link resized alone: the δ that would have the same effect, and the factor on its own flow."""

    extra_loss_m: np.ndarray
    flow_factors: np.ndarray


class Circuits:
    """A network's paths from the sources and its loops, as rows of +1 and −1 by link.

    `paths` has a row for each node. `loops` has one for each link outside the spanning tree, and columns only for
    the links that are in some loop, which are the `looped` ones.
    """

    def __init__(self, network: NetworkArrays) -> None:
        self.start, self.end = network.ends.T
        self.flow_powers = np.where(np.array(network.link_kinds) == "pump", _PUMP_SLOPE, FLOW_POWER)
        self._branches = _spanning_tree(network)
        self.paths = np.zeros((len(network.nodes), len(network.links)), dtype=np.int8)
        in_tree = np.zeros(len(network.links), dtype=bool)
        for branch in self._branches:
            self.paths[branch.node] = self.paths[branch.parent]
            self.paths[branch.node, branch.link] = branch.direction
            in_tree[branch.link] = True
        chords = np.flatnonzero(~in_tree)
        loops = (self.paths[self.start[chords]] - self.paths[self.end[chords]]).astype(float)
        loops[np.arange(len(chords)), chords] = 1
        self.looped = np.flatnonzero(loops.any(axis=0))
        self.loops = loops[:, self.looped]

    @property
    def has_loops(self) -> bool:
        """Whether any flow depends on the sizes."""
        return len(self.loops) > 0

    def weighted_paths(self, weights: np.ndarray) -> np.ndarray:
        """Return `weights @ paths`, by one walk of the tree."""
        weight_beyond = weights.tolist()
        by_link = np.zeros(len(self.start))
        for node, parent, link, direction in reversed(self._branches):
            weight_beyond[parent] += weight_beyond[node]
            by_link[link] = direction * weight_beyond[node]
        return by_link


def _spanning_tree(network: NetworkArrays) -> list[_Branch]:
    """Return the tree of the shortest ways from the sources, each branch after the one that feeds it."""
    ends = network.ends.tolist()
    vertices = [node if kind == "junction" else _ROOT for node, kind in enumerate(network.node_kinds)]
    graph: nx.Graph[int] = nx.Graph()
    graph.add_node(_ROOT)
    # Of links in parallel the graph keeps the last, so the open ones go in after the closed.
    for link in np.argsort(~network.closed, kind="stable").tolist():
        start, end = ends[link]
        weight = _CLOSED_LINK_WEIGHT if network.closed[link] else 1.0
        graph.add_edge(vertices[start], vertices[end], link=link, weight=weight)
    predecessors, distances = nx.dijkstra_predecessor_and_distance(graph, _ROOT)
    branches = []
    for node in sorted(distances, key=distances.__getitem__)[1:]:
        link = graph[predecessors[node][0]][node]["link"]
        start, end = ends[link]
        if end == node:
            branches.append(_Branch(node, parent=start, link=link, direction=1))
        else:
            branches.append(_Branch(node, parent=end, link=link, direction=-1))
    return branches


class Response:
    """A network made linear about one solution. `throttling` are the reducing valves that hold the head behind them.

    `losses_m` is the head at each link's start less that at its end.
    """

    def __init__(self, circuits: Circuits, state: State, throttling: Sequence[int] = ()) -> None:
        self._circuits = circuits
        self._throttling = list(throttling)
        self.losses_m = state.heads_m[circuits.start] - state.heads_m[circuits.end]
        flows_lps = np.abs(state.flows_lps) + _LEAST_FLOW_LPS
        slopes = circuits.flow_powers * np.abs(self.losses_m) / flows_lps + _LEAST_SLOPE
        # C D, and C D Cᵀ.
        self._loop_slopes = circuits.loops * slopes[circuits.looped]
        self._jacobian = self._loop_slopes @ circuits.loops.T

    def head_drops(self, paths: np.ndarray, flows: np.ndarray | None = None) -> np.ndarray:
        """Return, for a metre more of loss in each link, the head lost along each of `paths`.

        Both arguments are rows of weights by link. With `flows`, the flow lost by each of its rows is taken off.
        """
        drops = self._unregulated_drops(paths, flows)
        valves = self._throttling
        if valves:
            # Each valve opens by just as much as keeps the head behind it the same.
            behind = self._unregulated_drops(self._circuits.paths[self._circuits.end[valves]], None)
            drops -= drops[:, valves] @ np.linalg.pinv(behind[:, valves], _VALVE_RANK_TOLERANCE) @ behind
        return drops

    def flow_drops(self, links: np.ndarray) -> np.ndarray:
        """Return the flow that each of these links loses for a metre more of loss in each link: its row of G."""
        circuits = self._circuits
        drops = np.zeros((len(links), len(self.losses_m)))
        if len(circuits.looped):
            columns = np.minimum(np.searchsorted(circuits.looped, links), len(circuits.looped) - 1)
            is_looped = circuits.looped[columns] == links
            own_loops = circuits.loops[:, columns] * is_looped
            drops[:, circuits.looped] = own_loops.T @ self._loop_flows
        return drops

    def to_resizing(self, links: np.ndarray, resistance_factors: np.ndarray) -> Resizing:
        """Return what follows when each of these links, alone, has its resistance multiplied by a factor r.

        The link keeps its true law, and the rest of the network is taken as linear. With s the link's entry on the
        diagonal of D G, and x its δ over its present loss, its flow is multiplied by q = 1 − s x / 1.852, and

            r q^1.852 = 1 + x (1 − s)

        This is solved for x by Newton's method, from the solution for a linear law.
        """
        diagonal = np.zeros(len(self.losses_m))
        diagonal[self._circuits.looped] = (self._loop_slopes * self._loop_flows).sum(axis=0)
        share = np.minimum(diagonal[links], 1.0)
        extra = (resistance_factors - 1) / (1 - share + share * resistance_factors)
        for _ in range(_NEWTON_ITERATIONS):
            flow_factors = np.maximum(1 - share * extra / FLOW_POWER, _LEAST_FLOW_FACTOR)
            slope = resistance_factors * flow_factors ** (FLOW_POWER - 1)
            extra += (slope * flow_factors - 1 - extra * (1 - share)) / (1 - share + share * slope)
        return Resizing(extra_loss_m=extra * self.losses_m[links], flow_factors=1 - share * extra / FLOW_POWER)

    @cached_property
    def _loop_flows(self) -> np.ndarray:
        """(C D Cᵀ)⁻¹ C: the flow that each loop loses for a metre more of loss in each looped link."""
        flows: np.ndarray = np.linalg.inv(self._jacobian) @ self._circuits.loops
        return flows

    def _unregulated_drops(self, paths: np.ndarray, flows: np.ndarray | None) -> np.ndarray:
        """Return `head_drops` as they would be if no valve moved."""
        circuits = self._circuits
        drops = paths.astype(float)
        by_loop = drops[:, circuits.looped] @ self._loop_slopes.T
        if flows is not None:
            by_loop += flows[:, circuits.looped] @ circuits.loops.T
        if len(by_loop) <= _FEW_ROWS:
            drops[:, circuits.looped] -= np.linalg.solve(self._jacobian, by_loop.T).T @ circuits.loops
        else:
            drops[:, circuits.looped] -= by_loop @ self._loop_flows
        return drops
