"""A drawing's lines in plan, as arrays: a shape for each would take more memory than the drawing itself."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import shapely


class Linework(NamedTuple):
    """Lines in plan. `points` are those of all of them, one after another, and `counts` says how many each has."""

    points: np.ndarray
    counts: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Linework"]) -> Self:
        """Return the lines of all the parts, of which there may be none."""
        points = np.concatenate([np.empty((0, 2)), *(part.points for part in parts)])
        return cls(points, np.concatenate([np.empty(0, int), *(part.counts for part in parts)]))

    def ends(self) -> np.ndarray:
        """Return the first point of every line, and then the last of every line."""
        after = np.cumsum(self.counts)
        return self.points.take(np.concatenate([after - self.counts, after - 1]), axis=0)

    def bounds(self) -> np.ndarray:
        """Return the left, bottom, right and top of each line."""
        starts = np.cumsum(self.counts) - self.counts
        x, y = self.points.T
        left, bottom = np.minimum.reduceat(x, starts), np.minimum.reduceat(y, starts)
        right, top = np.maximum.reduceat(x, starts), np.maximum.reduceat(y, starts)
        return np.array([left, bottom, right, top]).T

    def only(self, chosen: np.ndarray) -> "Linework":
        """Return the lines whose numbers are `chosen`."""
        counts = self.counts[chosen]
        # For each chosen line, how many points before it are left out.
        skipped = np.cumsum(self.counts)[chosen] - np.cumsum(counts)
        return Linework(self.points[np.arange(counts.sum()) + np.repeat(skipped, counts)], counts)

    def shapes(self, chosen: np.ndarray | None = None) -> np.ndarray:
        """Return the lines as shapely lines: all of them, or those whose numbers are `chosen`."""
        points, counts = self if chosen is None else self.only(chosen)
        if not len(counts):
            return np.empty(0, dtype=object)
        return np.asarray(shapely.linestrings(points, indices=np.repeat(np.arange(len(counts)), counts)))
