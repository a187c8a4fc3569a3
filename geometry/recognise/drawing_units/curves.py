"""The curves that a drawing's segments make up, and those that have a usual size: door swings and bowls."""

import math
from typing import NamedTuple

import numpy as np

from tramo.geometry.recognise.drawing_units.segments import Segments, evenly

# Two ends are one point within this share of the median segment.
_SAME_POINT = 1e-3
# So many other segments are tried at a point where several meet.
_MOST_MEETING = 4
# The turn from one chord of a curve to the next. A sharper one is a corner.
_LEAST_TURN, _MOST_TURN = math.radians(0.3), math.radians(32)
# The chords of one arc are equal, but for the last. Those of an oval are not, but a straight side is far longer.
_ARC_CHORDS_RATIO, _OVAL_CHORDS_RATIO = 1.6, 8.0
_MOST_CHORDS = 128
_FEWEST_CHORDS = 3
# Doors are drawn open at a right angle, less the thickness of the leaf, or at half of one.
_SWEEPS = (math.radians(40), math.radians(105))
# A leaf's ends lie within this share of the radius from the hinge and from the end of the swing.
_LEAF_TOLERANCE = 0.13
# A swing's points lie within this share of the radius from a circle.
_ROUNDNESS = 0.03
# A bowl goes at least half way round, and its length is so many times its width: it is no circle, and no slot.
_LEAST_BOWL_TURN = math.radians(170)
_BOWL_PROPORTIONS = (1.08, 1.8)
_MOST_MEASURED = 400
# A shape is measured across this many directions.
_DIRECTIONS = np.exp(-1j * np.linspace(0, math.pi, 12, endpoint=False))


class Measures(NamedTuple):
    """Some lengths in drawing units, and what each weighs. Copies say less than different figures, so n weigh √n."""

    lengths: np.ndarray
    weights: np.ndarray


class _Joints(NamedTuple):
    """Where one segment leads on to another with a gentle turn to the left, and the ratio of their lengths.

    Segment `n` of `count` is side `n` when it is followed from its start, and side `count + n` from its end.
    """

    sides: np.ndarray
    next_sides: np.ndarray
    ratios: np.ndarray


class Curves:
    """Joins segments into curves, in whatever order and direction they were drawn."""

    def __init__(self, segments: Segments) -> None:
        self._segments = segments
        self._tails = np.concatenate([segments.starts, segments.ends])
        self._heads = np.concatenate([segments.ends, segments.starts])
        self._weights = np.tile(np.sqrt(segments.repeats), 2)
        self._joints = self._find_joints()

    def straight(self) -> Segments:
        """Return the segments that are no chord of an arc."""
        is_chord = np.zeros(len(self._tails), bool)
        in_arc = self._joints.ratios < _ARC_CHORDS_RATIO
        is_chord[self._joints.sides[in_arc]] = is_chord[self._joints.next_sides[in_arc]] = True
        return self._segments.only(~np.asarray(is_chord.reshape(2, -1).any(axis=0)))

    def swings(self) -> Measures:
        """Return the radius of each arc that has a leaf: a line from its centre to one of its ends."""
        chains, counts = self._chains(_ARC_CHORDS_RATIO)
        first, last = self._tails[chains[:, 0]], self._heads[chains[:, -1]]
        centres = _circumcentres(first, self._tails[chains[np.arange(len(chains)), counts // 2]], last)
        sweeps = np.angle((last - centres) / (first - centres))
        radii = np.abs(first - centres)
        off_circle = np.abs(np.abs(self._heads[chains] - centres[:, None]) - radii[:, None]).max(axis=1)
        arcs = np.flatnonzero((sweeps > _SWEEPS[0]) & (sweeps < _SWEEPS[1]) & (off_circle < _ROUNDNESS * radii))

        leaves = _Leaves(self.straight())
        swings = []
        # Most small arcs are rounded corners, so the largest are tried.
        for arc in arcs[np.argsort(-radii[arcs])][:_MOST_MEASURED]:
            if leaves.has_one(centres[arc], first[arc], last[arc]):
                swings.append(arc)
        return Measures(radii[swings], self._weights[chains[swings, 0]])

    def bowls(self) -> Measures:
        """Return the length of each oval or part of one, such as the bowl of a WC or of a basin."""
        chains, _ = self._chains(_OVAL_CHORDS_RATIO)
        chains = chains[self._turns(chains) > _LEAST_BOWL_TURN]
        chains = chains[evenly(len(chains), _MOST_MEASURED)]
        points = np.column_stack([self._tails[chains[:, 0]], self._heads[chains]])
        widths = np.ptp((points[:, :, None] * _DIRECTIONS).real, axis=1)
        lengths = widths.max(axis=1)
        proportions = lengths / widths.min(axis=1)
        is_bowl = (proportions > _BOWL_PROPORTIONS[0]) & (proportions < _BOWL_PROPORTIONS[1])
        is_bowl &= ~_is_circular(points, lengths)
        return Measures(lengths[is_bowl], self._weights[chains[is_bowl, 0]])

    def _find_joints(self) -> _Joints:
        count = len(self._segments.starts)
        grid = float(np.median(self._segments.lengths)) * _SAME_POINT
        # Any large odd factor keeps the cells apart. A chance meeting of two only makes a chain that is no arc.
        cells = np.rint(self._tails.real / grid).astype(np.int64) * 2_654_435_761
        cells += np.rint(self._tails.imag / grid).astype(np.int64)
        order = np.argsort(cells)
        cells = cells[order]
        ones, others = [], []
        for step in range(1, _MOST_MEETING + 1):
            meeting = np.flatnonzero(cells[step:] == cells[:-step])
            ones.append(order[meeting])
            others.append(order[meeting + step])
        one, other = np.concatenate(ones), np.concatenate(others)

        # Both leave the point. Coming in along one and going on along the other is a left turn, or else the reverse is.
        vectors = self._heads - self._tails
        change = -vectors[other] / vectors[one]
        turns, ratios = np.angle(change), np.abs(change)
        is_gentle = (np.abs(turns) > _LEAST_TURN) & (np.abs(turns) < _MOST_TURN)
        arriving, leaving = np.where(turns > 0, one, other), np.where(turns > 0, other, one)
        return _Joints(
            sides=(arriving[is_gentle] + count) % (2 * count),
            next_sides=leaving[is_gentle],
            ratios=np.maximum(ratios, 1 / ratios)[is_gentle],
        )

    def _chains(self, most_ratio: float) -> tuple[np.ndarray, np.ndarray]:
        """Return a row of sides for each curve, filled up with its last, and the number of chords of each."""
        is_joined = self._joints.ratios < most_ratio
        sides = self._joints.sides[is_joined]
        following = np.arange(len(self._tails))
        following[sides] = self._joints.next_sides[is_joined]
        # A ring has no first side, so every curve is cut where it heads due east, if it is a ring.
        headings = (self._heads - self._tails).imag
        cuts = sides[(headings[sides] < 0) & (headings[following[sides]] >= 0)]
        far_on = following
        for _ in range(_MOST_CHORDS.bit_length()):
            far_on = far_on[far_on]
        cuts = cuts[following[far_on[cuts]] != far_on[cuts]]
        following[cuts] = cuts

        is_first = following != np.arange(len(following))
        is_first[following[is_first]] = False
        columns = [np.flatnonzero(is_first)]
        for _ in range(_FEWEST_CHORDS - 2):
            columns.append(following[columns[-1]])
        is_long = following[columns[-1]] != columns[-1]
        columns = [column[is_long] for column in columns]
        while len(columns) < _MOST_CHORDS and (following[columns[-1]] != columns[-1]).any():
            columns.append(following[columns[-1]])
        chains = np.column_stack(columns)
        return chains, 1 + (np.diff(chains, axis=1) != 0).sum(axis=1)

    def _turns(self, chains: np.ndarray) -> np.ndarray:
        """Return the angle from the first chord of each curve to its last, from none to a whole turn."""
        first, last = chains[:, 0], chains[:, -1]
        change = (self._heads[last] - self._tails[last]) / (self._heads[first] - self._tails[first])
        return np.asarray(np.angle(change) % math.tau)


class _Leaves:
    """Straight segments in order of length, to be searched for a door's leaf."""

    def __init__(self, segments: Segments) -> None:
        self._segments = segments.only(np.argsort(segments.lengths))
        self._lengths = self._segments.lengths
        self._middles = (self._segments.starts + self._segments.ends) / 2

    def has_one(self, hinge: complex, first: complex, last: complex) -> bool:
        """Tell whether a segment runs from a hinge to either end of its swing."""
        radius = abs(first - hinge)
        reach = _LEAF_TOLERANCE * radius
        low, high = np.searchsorted(self._lengths, (radius - reach, radius + reach))
        near = low + np.flatnonzero(np.abs(self._middles[low:high].real - hinge.real) < radius)
        starts, ends = self._segments.starts[near], self._segments.ends[near]
        tips = np.concatenate([ends[np.abs(starts - hinge) < reach], starts[np.abs(ends - hinge) < reach]])
        return bool((np.minimum(np.abs(tips - first), np.abs(tips - last)) < reach).any())


def _is_circular(points: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Tell for each row of points whether all lie on the circle through its first three."""
    centres = _circumcentres(*points[:, :3].T)
    return np.asarray(np.ptp(np.abs(points - centres[:, None]), axis=1) < _ROUNDNESS * lengths)


def _circumcentres(first: np.ndarray, second: np.ndarray, third: np.ndarray) -> np.ndarray:
    """Return the centre of the circle through each three points.

    With b and c taken from the first point, it lies at (|b|² c - |c|² b) / (2i Im(b* c)) from there.

    >>> _circumcentres(np.array([0j]), np.array([6 + 0j]), np.array([8j])).tolist()
    [(3+4j)]
    """
    b, c = second - first, third - first
    return np.asarray(first + (abs(b) ** 2 * c - abs(c) ** 2 * b) / (2j * (b.conj() * c).imag))
