"""Where a symbol may be: the middle of every figure of about a fixture's size.

A *figure* is one polyline, or segments that run smoothly into one another, or segments that share their ends. Lines
that merely cross or touch share no end, so a basin stays a figure of its own on a worktop or under a pipe.
"""

from typing import NamedTuple

import numpy as np

from tramo.geometry.recognise.shapes.segments import Segments
from tramo.geometry.sketch.linked import components

# Ends closer than this are one point.
_JOINT_M = 0.004
# Along a flattened curve, one segment turns from the last by less than 50°.
_SMOOTH_COSINE = 0.64
# From the bowl of a urinal to a round bath, as the diameter of a figure.
_SMALLEST_M, _LARGEST_M = 0.17, 2.9
_THINNEST_M = 0.06
# A drain, or the rose of a shower.
_SMALLEST_ROUND_M, _LEAST_ROUND_SEGMENTS = 0.035, 7
# Seeds in one cell of this grid would give the same picture.
_SAME_PLACE_M = 0.1
_ROUND_CLEARANCE_M = 0.3
# A figure is measured across in these directions, so that turning it changes little.
_TURNS = np.radians(np.arange(0, 180, 15))
_DIRECTIONS = np.array([np.cos(_TURNS), np.sin(_TURNS)])


class Seeds(NamedTuple):
    """The `centres` of some figures. Those with the same `signature` are drawn alike, however they are turned."""

    centres: np.ndarray
    signatures: np.ndarray

    def chosen(self, numbers: list[int]) -> "Seeds":
        """Return some of them."""
        return Seeds(self.centres[numbers], self.signatures[numbers])


class _Figures(NamedTuple):
    centres: np.ndarray
    greatest_m: np.ndarray
    least_m: np.ndarray
    ink_m: np.ndarray
    counts: np.ndarray


def find_seeds(segments: Segments) -> Seeds:
    """Return the places that are worth a look, one for each figure and no two at the same place."""
    if not len(segments):
        return Seeds(np.empty((0, 2)), np.empty(0, np.int64))
    sharing, smooth = _joints(segments)
    groupings = (components(len(segments), *sharing), components(len(segments), *smooth), segments.line)
    reaches = _reaches(segments)
    measured = [_measure(segments, reaches, grouping) for grouping in groupings]
    figures = _Figures(*(np.concatenate(column) for column in zip(*measured, strict=True)))

    is_symbol = (figures.greatest_m >= _SMALLEST_M) & (figures.greatest_m <= _LARGEST_M)
    is_symbol &= figures.least_m >= _THINNEST_M
    chosen = np.flatnonzero(is_symbol)
    # A lone drain or rose may be all that marks a shower.
    is_round = (figures.least_m > np.maximum(_SMALLEST_ROUND_M, 0.7 * figures.greatest_m)) & ~is_symbol
    is_round &= (figures.greatest_m < _SMALLEST_M) & (figures.counts >= _LEAST_ROUND_SEGMENTS)
    cells = _cells(figures.centres, _ROUND_CLEARANCE_M)
    rounds = np.flatnonzero(is_round & ~np.isin(cells, cells[chosen]))
    rounds = rounds[np.sort(np.unique(cells[rounds], return_index=True)[1])]

    chosen = np.concatenate([chosen, rounds])
    chosen = chosen[np.sort(np.unique(_cells(figures.centres[chosen], _SAME_PLACE_M), return_index=True)[1])]
    signatures = figures.counts[chosen] * 2**32 + np.rint(figures.ink_m[chosen] / 0.002).astype(np.int64)
    return Seeds(figures.centres[chosen], signatures)


def _cells(points: np.ndarray, side_m: float) -> np.ndarray:
    """Number the cell of a square grid that each point is in."""
    columns, rows = np.rint(points / side_m).astype(np.int64).T
    cells: np.ndarray = columns * (2**32 + 15) + rows
    return cells


def _joints(segments: Segments) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of segments that share an end, and those of them that go on smoothly there."""
    heading = (segments.ends - segments.starts) / segments.lengths[:, None]
    outward = np.concatenate([heading, -heading])
    cells = _cells(np.concatenate([segments.starts, segments.ends]), _JOINT_M)
    order = np.argsort(cells, kind="stable")
    pairs = []
    # Up to four ends at one point are all paired; more are chained.
    for step in (1, 2, 3):
        is_joint = cells[order[:-step]] == cells[order[step:]]
        pairs.append(np.array([order[:-step][is_joint], order[step:][is_joint]]))
    ends = np.concatenate(pairs, axis=1)
    is_smooth = (outward[ends[0]] * outward[ends[1]]).sum(axis=1) < -_SMOOTH_COSINE
    joined = ends % len(segments)
    return joined, joined[:, is_smooth]


def _reaches(segments: Segments) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the greatest that each segment reaches along each direction."""
    starts, ends = segments.starts @ _DIRECTIONS, segments.ends @ _DIRECTIONS
    return np.minimum(starts, ends), np.maximum(starts, ends)


def _measure(segments: Segments, reaches: tuple[np.ndarray, np.ndarray], grouping: np.ndarray) -> _Figures:
    """Measure each group of two or more segments. Its centre is that of the tightest box round it."""
    order = np.flatnonzero(np.bincount(grouping)[grouping] > 1)
    order = order[np.argsort(grouping[order], kind="stable")]
    _, firsts, counts = np.unique(grouping[order], return_index=True, return_counts=True)
    low = np.minimum.reduceat(reaches[0][order], firsts)
    high = np.maximum.reduceat(reaches[1][order], firsts)
    widths, middles = high - low, (low + high) / 2
    quarter = len(_TURNS) // 2
    along = np.argmin(widths[:, :quarter] * widths[:, quarter:], axis=1)
    rows = np.arange(len(firsts))
    centres = middles[rows, along] * _DIRECTIONS[:, along]
    centres += middles[rows, along + quarter] * _DIRECTIONS[:, along + quarter]
    ink_m = np.add.reduceat(segments.lengths[order], firsts)
    return _Figures(centres.T, widths.max(axis=1), widths.min(axis=1), ink_m, counts)
