"""Parallel lines that have a usual spacing: the two faces of a wall with its openings, and the treads of a stair."""

import math
from typing import NamedTuple

import numpy as np

from tramo.geometry.recognise.drawing_units.segments import Segments

# These bound the work: so many of the longest lines are searched, from so many places along them.
_MOST_LINES = 15_000
_PROBES = 400
_PARALLEL = math.radians(0.5)
# Directions are measured from one that no building follows, so that parallel lines do not fall on both sides of it.
_ODD_DIRECTION = np.exp(0.2345j)
# A line weighs as much as it is long, up to this quantile of the lengths, so that frames and axes do not take over.
_LONG_QUANTILE = 0.9
# The length of a piece of wall, and the width of a stair, in times the spacing of their lines.
_WALL_PROPORTIONS = (4.0, 120.0)
_STAIR_PROPORTIONS = (2.2, 12.0)
# The width of a door or a window, in times the thickness of its wall.
_OPENING_PROPORTIONS = (2.5, 16.0)
# So many lines at one spacing are a stair, a hatch or a table. Spacings within this share of each other are one.
_FEWEST_IN_A_ROW = 6
_SAME_SPACING = 0.03
# Lines nearer than this share of their length are one line drawn twice.
_SAME_LINE = 1e-3


class Parallels(NamedTuple):
    """For each place tried on a wall, its `thicknesses` and the `runs` of its two faces.

    `openings` are the widths of the gaps in those walls, and `treads` the depths of the steps of stairs.
    """

    thicknesses: list[float]
    runs: list[float]
    openings: list[float]
    treads: list[float]


class _Sides(NamedTuple):
    """Lines along the x axis: where each begins and ends, and how far it lies to one side."""

    lefts: np.ndarray
    rights: np.ndarray
    offsets: np.ndarray


def measure_parallels(segments: Segments) -> Parallels:
    """Look square across from places spread along the lines, as one would lay a scale rule across a plan."""
    found = Parallels([], [], [], [])
    if not len(segments.starts):
        return found
    lines = segments.longest(_MOST_LINES)
    angles = np.angle((lines.ends - lines.starts) * _ODD_DIRECTION) % math.pi
    order = np.argsort(angles, kind="stable")
    lines, angles = lines.only(order), angles[order]
    lengths = lines.lengths
    reached = np.cumsum(np.minimum(lengths, np.quantile(lengths, _LONG_QUANTILE)) * np.sqrt(lines.repeats))
    for probe in np.searchsorted(reached, (np.arange(_PROBES) + 0.5) / _PROBES * reached[-1]):
        low, high = np.searchsorted(angles, (angles[probe] - _PARALLEL, angles[probe] + _PARALLEL))
        # In these coordinates the probed line runs from 0 to 1 along the real axis.
        origin, per_length = lines.starts[probe], 1 / (lines.ends[probe] - lines.starts[probe])
        starts, ends = (lines.starts[low:high] - origin) * per_length, (lines.ends[low:high] - origin) * per_length
        sides = _Sides(np.minimum(starts.real, ends.real), np.maximum(starts.real, ends.real), (starts + ends).imag / 2)
        _measure_across(sides, float(lengths[probe]), found)
    return found


def _measure_across(sides: _Sides, length: float, found: Parallels) -> None:
    """Add the stair or the wall, if any, that a line from 0 to 1 makes with the lines that pass its middle."""
    across = np.flatnonzero((sides.lefts < 0.5) & (sides.rights >= 0.5))
    others = across[np.abs(sides.offsets[across]) > _SAME_LINE]
    if not len(others):
        return
    nearest = others[np.abs(sides.offsets[others]).argmin()]
    spacing = abs(float(sides.offsets[nearest]))

    steps = sides.offsets[across] / spacing
    in_step = (np.abs(steps - np.rint(steps)) < _SAME_SPACING) & (np.abs(steps) < _FEWEST_IN_A_ROW)
    if len(set(np.rint(steps[in_step]).tolist())) >= _FEWEST_IN_A_ROW:
        spans = (sides.rights - sides.lefts)[across[in_step]]
        if abs(np.median(spans) - 1) < _SAME_SPACING and _STAIR_PROPORTIONS[0] < 1 / spacing < _STAIR_PROPORTIONS[1]:
            found.treads.append(spacing * length)
        return

    run = float(min(sides.rights[nearest], 1) - max(sides.lefts[nearest], 0))
    if _WALL_PROPORTIONS[0] < run / spacing < _WALL_PROPORTIONS[1]:
        found.thicknesses.append(spacing * length)
        found.runs.append(run * length)
        mirrored = _Sides(1 - sides.rights, 1 - sides.lefts, sides.offsets)
        for onward in (sides, mirrored):
            if width := _opening(onward, nearest):
                found.openings.append(width * length)


def _opening(sides: _Sides, other_face: int) -> float | None:
    """Return the width of the gap at which both faces of a wall stop, at 1, and after which both go on."""
    offset = float(sides.offsets[other_face])
    thickness = abs(offset)
    if abs(sides.rights[other_face] - 1) > 2 * thickness:
        return None
    gaps = []
    for face, stop in ((0.0, 1.0), (offset, sides.rights[other_face])):
        is_in_line = np.abs(sides.offsets - face) < _SAME_SPACING * thickness
        beyond = is_in_line & (sides.rights > stop + _SAME_LINE)
        gaps.append(float(sides.lefts[beyond].min(initial=math.inf) - stop))
    # One face may stop sooner, at a wall that meets it.
    if (
        abs(gaps[0] - gaps[1]) < 2 * thickness
        and _OPENING_PROPORTIONS[0] < min(gaps) / thickness < _OPENING_PROPORTIONS[1]
    ):
        return min(gaps)
    return None
