"""A bounded sample of a drawing's lines as straight segments, alike whether or not they were exploded.

A point in plan is a complex number here, so that turning is a product and a direction is an angle.
"""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tramo.geometry.sketch.contents import Instance, StrokeGroup
from tramo.geometry.sketch.strokes import FARTHEST, StrokeKind, Strokes, flatten

# Chords to a curve of up to a quarter of a circle: 22.5° each.
_STEPS = 4
# These bound the work. Walls and swings are among the longest segments, and foliage and lettering among the shortest.
_MOST_SHOWINGS = 2000
_MOST_VERTICES_OF_BLOCKS = 150_000
_MOST_VERTICES_OF_SHEET = 1_500_000
_MOST_SEGMENTS = 60_000


class Segments(NamedTuple):
    """Straight segments in plan, in drawing units. `repeats` says how many times the drawing shows each."""

    starts: np.ndarray
    ends: np.ndarray
    repeats: np.ndarray

    @property
    def lengths(self) -> np.ndarray:
        """The length of each."""
        return np.asarray(np.abs(self.ends - self.starts))

    def only(self, chosen: np.ndarray) -> "Segments":
        """Return those that a mask or an array of numbers picks."""
        return Segments(self.starts[chosen], self.ends[chosen], self.repeats[chosen])

    def longest(self, count: int) -> "Segments":
        """Return at most so many of the longest."""
        if len(self.starts) <= count:
            return self
        return self.only(np.argpartition(self.lengths, -count)[-count:])


class Sample(NamedTuple):
    """Some of a drawing's segments, and the longer side of what each of the instances among them shows."""

    segments: Segments
    instance_sizes: dict[Instance, float]


def sample_of(groups: Iterable[StrokeGroup]) -> Sample:
    """Return the longest segments of some groups. A block is taken once for each scale at which it is shown."""
    parts = [Segments(np.empty(0, complex), np.empty(0, complex), np.empty(0, int))]
    sizes: dict[Instance, float] = {}
    for group, repeats in _showings(groups):
        starts, ends = _segments_of(group.strokes)
        if group.owner and len(starts):
            # A product of Python's own numbers overflows without a warning.
            size = float(max(np.ptp(starts.real), np.ptp(starts.imag))) * max(_scales(group))
            sizes[group.owner] = max(size, sizes.get(group.owner, 0.0))
            starts, ends = _placed(starts, group.owner), _placed(ends, group.owner)
        is_sound = (starts != ends) & (np.abs(starts) < FARTHEST) & (np.abs(ends) < FARTHEST)
        parts.append(Segments(starts, ends, np.full(len(starts), repeats)).only(is_sound).longest(_MOST_SEGMENTS))
    every = Segments(*map(np.concatenate, zip(*parts, strict=True)))
    return Sample(every.longest(_MOST_SEGMENTS), sizes)


def evenly(count: int, most: int) -> np.ndarray:
    """Return at most so many numbers below a count, evenly spread.

    >>> evenly(10, 4).tolist()
    [0, 3, 6, 9]
    """
    return np.linspace(0, count - 1, min(count, most)).astype(int)


def _showings(groups: Iterable[StrokeGroup]) -> list[tuple[StrokeGroup, int]]:
    """Return the groups to measure, each with the number of groups that it stands for. Small blocks come first."""
    first: dict[tuple[Strokes, tuple[float, float]], StrokeGroup] = {}
    repeats: Counter[StrokeGroup] = Counter()
    scales: dict[Instance | None, tuple[float, float]] = {}
    for group in groups:
        if group.owner not in scales:
            scales[group.owner] = _scales(group)
        repeats[first.setdefault((group.strokes, scales[group.owner]), group)] += 1

    showings = []
    vertices_left = {True: _MOST_VERTICES_OF_SHEET, False: _MOST_VERTICES_OF_BLOCKS}
    for group in sorted(repeats, key=lambda group: (group.owner is not None, len(group.strokes.vertices))):
        is_loose = group.owner is None
        if vertices_left[is_loose] > 0:
            showings.append((group, repeats[group]))
        vertices_left[is_loose] -= len(group.strokes.vertices)
    return showings[:_MOST_SHOWINGS]


def _scales(group: StrokeGroup) -> tuple[float, float]:
    """Return the scales in x and y at which a group is shown, to three figures."""
    if group.owner is None:
        return (1.0, 1.0)
    (xx, xy), (yx, yy) = group.owner.matrix[:2, :2].tolist()
    return float(f"{math.hypot(xx, xy):.3g}"), float(f"{math.hypot(yx, yy):.3g}")


def _segments_of(strokes: Strokes) -> tuple[np.ndarray, np.ndarray]:
    """Return the starts and the ends of the segments of some strokes, in their block's coordinates."""
    count = int(np.searchsorted(strokes.offsets, _MOST_VERTICES_OF_SHEET, side="right")) - 1
    offsets = strokes.offsets[: count + 1]
    is_control = strokes.is_control[: offsets[-1]]
    points = flatten(strokes.vertices[: offsets[-1], :2], is_control, _STEPS)
    # A curve's two control points give way to the points between its chords.
    curves_before = np.searchsorted(np.flatnonzero(is_control), offsets) // 2
    counts = np.diff(offsets + curves_before * (_STEPS - 3))
    owners = np.repeat(np.arange(count), counts)
    is_drawn = (owners[:-1] == owners[1:]) & (strokes.kinds[owners[1:]] != StrokeKind.MESH)
    plan = np.ascontiguousarray(points).view(complex)[:, 0]
    return plan[:-1][is_drawn], plan[1:][is_drawn]


def _placed(points: np.ndarray, owner: Instance) -> np.ndarray:
    along_x, along_y, _, shift = owner.matrix[:, 0] + 1j * owner.matrix[:, 1]
    return np.asarray(points.real * along_x + points.imag * along_y + shift)
