"""What goes to EPANET and comes back from it, in SI. Importing this does not load EPANET."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

# Less than this is no flow at all.
TRICKLE_LPS = 0.005


@dataclass(frozen=True)
class NetworkArrays:
    """A network as EPANET has read it: one entry for each node or link, in EPANET's order.

    `places` and `bends` are in the map's own units. `ends` has a row for each link, with the indices of its two
    nodes. `closed` marks the pipes that are shut at time zero, and `one_way` the links that let no water back.
    """

    flow_unit: str
    formula: str
    varies_in_time: bool
    is_pressure_driven: bool
    nodes: tuple[str, ...]
    node_kinds: tuple[str, ...]
    levels_m: np.ndarray
    places: tuple[tuple[float, float] | None, ...]
    links: tuple[str, ...]
    link_kinds: tuple[str, ...]
    ends: np.ndarray
    bends: tuple[tuple[tuple[float, float], ...], ...]
    lengths_m: np.ndarray
    bores_mm: np.ndarray
    roughness: np.ndarray
    minor_k: np.ndarray
    closed: np.ndarray
    one_way: np.ndarray

    @property
    def in_feet(self) -> bool:
        """Whether the file gives its lengths in feet and its bores in inches."""
        return is_american(self.flow_unit)


class Loading(NamedTuple):
    """How one case differs from the file: a factor on its demands, flows drawn besides, and the sources' heads."""

    factor: float = 1.0
    extra_lps: Mapping[str, float] = {}
    heads_m: Mapping[str, float] = {}


class State(NamedTuple):
    """A solution: heads by node and flows by link. If it is not `balanced`, EPANET gave up before it converged."""

    heads_m: np.ndarray
    flows_lps: np.ndarray
    balanced: bool


def is_american(flow_unit: str) -> bool:
    """Return whether one of EPANET's flow units makes it read the rest of a file in feet and inches."""
    return flow_unit in ("CFS", "GPM", "MGD", "IMGD", "AFD")
