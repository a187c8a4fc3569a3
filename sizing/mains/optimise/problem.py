"""A choice of sizes to be made, and the words that the search uses for it.

A *free* pipe is one whose size is to be chosen. A *rank* is the index of a size among those on offer, from the
smallest, and a *design* is a rank for each free pipe. A *margin* is by how much a design meets one limit in one
case: metres of pressure, or a velocity counted as metres. Each case has the same row of margins: least pressures
by node, then greatest pressures by node, then velocities by link.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tramo.sizing.hydraulics.epanet.arrays import NetworkArrays, State
from tramo.sizing.hydraulics.epanet.engine import Engine

# So that margins can be added, 1 m/s of velocity counts as so many metres of pressure. Tramo's own figure.
METRES_PER_MPS = 10.0


class Bounds(NamedTuple):
    """The limits of one case: by node, by node and by link. They are infinite where there is none.

    `spare_m` is the pressure that a node could do without, as it draws no water; NaN at one that does.
    """

    least_heads_m: np.ndarray
    greatest_heads_m: np.ndarray
    greatest_mps: np.ndarray
    spare_m: np.ndarray


@dataclass(frozen=True)
class Problem:
    """A network, its cases and the sizes on offer.

    Each case has one of the `engines` and one of the `bounds`. `free` holds the links of the free pipes. `bores_mm`
    is by rank, `costs` by free pipe and rank, and `least_ranks` by free pipe.
    """

    network: NetworkArrays
    engines: Sequence[Engine]
    bounds: Sequence[Bounds]
    free: np.ndarray
    bores_mm: np.ndarray
    costs: np.ndarray
    least_ranks: np.ndarray

    @property
    def top_rank(self) -> int:
        """The rank of the largest size."""
        return len(self.bores_mm) - 1


class Evaluation(NamedTuple):
    """EPANET's verdict on one design.

    The lists have an entry for each case that was solved; `throttling` gives its reducing valves that are at work.
    `shortfall` is the sum of all the margins that are not met.
    """

    ranks: np.ndarray
    cost: float
    shortfall: float
    states: list[State]
    margins: list[np.ndarray]
    throttling: list[list[int]]


def mps_per_lps(bores_mm: np.ndarray) -> np.ndarray:
    """Return the velocity that one l/s has in each bore: 4 / (π D²)."""
    speeds: np.ndarray = 4000 / (math.pi * bores_mm**2)
    return speeds
