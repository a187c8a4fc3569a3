"""A drawing's lines in plan, as arrays: a shape for each would take more memory than the drawing itself."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import shapely


class Linework(NamedTuple):
    """`points` are those of all the lines, one after another, and `counts` says how many each has."""

    points: np.ndarray
    counts: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Linework"]) -> Self:
        points = np.concatenate([np.empty((0, 2)), *(part.points for part in parts)])
        return cls(points, np.concatenate([np.empty(0, int), *(part.counts for part in parts)]))

    def ends(self) -> np.ndarray:
        after = np.cumsum(self.counts)
        return self.points.take(np.concatenate([after - self.counts, after - 1]), axis=0)

    def bounds(self) -> np.ndarray:
        """Left, bottom, right and top of each."""
        starts = np.cumsum(self.counts) - self.counts
        return np.array(
            [extreme.reduceat(along, starts) for extreme in (np.minimum, np.maximum) for along in self.points.T]
        ).T

    def shapes(self, chosen: np.ndarray | None = None) -> np.ndarray:
        """`chosen` are the numbers of the lines that are wanted."""
        points, counts = self
        if chosen is not None:
            counts = counts[chosen]
            skipped = np.cumsum(self.counts)[chosen] - np.cumsum(counts)
            points = points[np.arange(counts.sum()) + np.repeat(skipped, counts)]
        if not len(counts):
            return np.empty(0, dtype=object)
        return np.asarray(shapely.linestrings(points, indices=np.repeat(np.arange(len(counts)), counts)))
