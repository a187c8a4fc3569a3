"""What goes to EPANET and comes back from it, in SI."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

# Less than this is no flow at all.
TRICKLE_LPS = 0.005


@dataclass(frozen=True)
class Layout:
    """Nodes and links in EPANET's order. `places` are in the map's own units; `ends` are indices of nodes."""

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
        return is_american(self.flow_unit)


class Loading(NamedTuple):
    """How one case differs from the file: a factor on its demands, flows drawn besides, and the sources' heads."""

    factor: float = 1.0
    extra_lps: Mapping[str, float] = {}
    heads_m: Mapping[str, float] = {}


class State(NamedTuple):
    heads_m: np.ndarray
    flows_lps: np.ndarray
    balanced: bool


def is_american(flow_unit: str) -> bool:
    return flow_unit in ("CFS", "GPM", "MGD", "IMGD", "AFD")
