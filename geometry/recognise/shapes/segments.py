"""Lines as straight segments, which is all that is left of a symbol once it has been exploded."""

import numpy as np

from tramo.geometry.sketch.linework import Linework

# No fixture has a longer straight line. Longer ones are walls, worktops and axes, and only hide what they cross.
LONGEST_SEGMENT_M = 2.3
_SHORTEST_SEGMENT_M = 1e-5


class Segments:
    """The short segments of some lines in plan. `line` gives the number of the line that each is from."""

    def __init__(self, lines: Linework) -> None:
        line_of_point = np.repeat(np.arange(len(lines.counts)), lines.counts)
        points = lines.points[:, :2]
        lengths = np.hypot(*np.diff(points, axis=0).T)
        is_kept = line_of_point[:-1] == line_of_point[1:]
        is_kept &= (lengths > _SHORTEST_SEGMENT_M) & (lengths <= LONGEST_SEGMENT_M)
        kept = np.flatnonzero(is_kept)
        self.starts: np.ndarray = points[kept]
        self.ends: np.ndarray = points[kept + 1]
        self.lengths: np.ndarray = lengths[kept]
        self.line: np.ndarray = line_of_point[kept]
        middles = (self.starts + self.ends) / 2
        self._from_left = np.argsort(middles[:, 0], kind="stable")
        self._x, self._y = middles[self._from_left].T.copy()
        self._half_lengths = self.lengths[self._from_left] / 2

    def __len__(self) -> int:
        return len(self.lengths)

    def near(self, point: np.ndarray, reach_m: float) -> np.ndarray:
        """Return the numbers of the segments that may come within reach of a point."""
        farthest_m = reach_m + LONGEST_SEGMENT_M / 2
        first, last = np.searchsorted(self._x, (point[0] - farthest_m, point[0] + farthest_m))
        apart_m = np.hypot(self._x[first:last] - point[0], self._y[first:last] - point[1])
        near: np.ndarray = self._from_left[first:last][apart_m < reach_m + self._half_lengths[first:last]]
        return near
