"""The final walls and openings: one wall for several leaves, and windows and doors that are drawn over a wall."""

from collections import defaultdict

import numpy as np
import shapely

from tramo.geometry.recognise.architecture.gaps import Enclosure
from tramo.geometry.recognise.architecture.plan_lines import PlanLines
from tramo.geometry.recognise.architecture.rooms import Spaces
from tramo.geometry.recognise.architecture.strips import Pairs, Strips, marked, merged, parallel_pairs
from tramo.geometry.recognise.architecture.walls import SAME_M, THICKEST_M, THINNEST_M, joined_in_line
from tramo.geometry.sketch.architecture import XY, Opening, OpeningKind, Wall
from tramo.geometry.sketch.linked import components

_NARROWEST_M, _WIDEST_WINDOW_M = 0.4, 4.0


def walls_and_openings(
    enclosure: Enclosure, spaces: Spaces, plan: PlanLines
) -> tuple[tuple[Wall, ...], tuple[Opening, ...]]:
    """Return the walls that bound a room or stand in one, cut at their openings, and those openings."""
    strips = enclosure.walls
    near = shapely.STRtree(strips.axes()).query(spaces.outlines, "dwithin", distance=THICKEST_M)[1]
    strips = _without_leaves(joined_in_line(strips[marked(len(strips), near)], alike=False))

    gaps = enclosure.gaps
    is_opening = spaces.is_opening & (gaps.strips.lengths >= _NARROWEST_M)
    doors = _doors_over(strips, plan.radii, gaps.strips[is_opening])
    windows = _windows_over(strips, plan)
    is_door = gaps.has_swing | spaces.is_way_in
    openings = [
        *_openings(gaps.strips[is_opening & is_door], "door"),
        *_openings(gaps.strips[is_opening & ~is_door & gaps.is_glazed], "window"),
        *_openings(gaps.strips[is_opening & ~is_door & ~gaps.is_glazed], None),
        *_openings(doors, "door"),
        *_openings(windows[~_lies_along(windows, doors)], "window"),
    ]
    return _cut(strips, Strips.joined([doors, windows])), tuple(openings)


def _xy(point: np.ndarray) -> XY:
    return float(point[0]), float(point[1])


def _openings(strips: Strips, kind: OpeningKind | None) -> list[Opening]:
    rows = zip(strips.starts, strips.ends, strips.widths.tolist(), strict=True)
    return [Opening(_xy(start), _xy(end), width, kind) for start, end, width in rows]


def _lies_along(strips: Strips, others: Strips) -> np.ndarray:
    """Return a mask of the strips that share most of their length with one of the others."""
    pairs = parallel_pairs(strips, others, THICKEST_M * 0.6)
    return marked(len(strips), pairs.first[pairs.overlaps > strips.lengths[pairs.first] / 2])


def _without_leaves(walls: Strips) -> Strips:
    """Return the walls that do not lie inside a thicker or a longer one."""
    pairs = parallel_pairs(walls, walls, THICKEST_M / 2)
    one, other = pairs.first, pairs.second
    ranks = np.argsort(np.lexsort([walls.lengths, walls.widths.round(2)]))
    is_inside = np.abs(pairs.offsets) + walls.widths[one] / 2 <= walls.widths[other] / 2 + SAME_M
    is_inside &= (pairs.overlaps >= walls.lengths[one] - THICKEST_M) & (pairs.overlaps > walls.lengths[one] / 2)
    return walls[~marked(len(walls), one[is_inside & (ranks[one] < ranks[other])])]


def _stretches(walls: Strips, pairs: Pairs) -> Strips:
    """Return the stretches of the walls that some pairs cover, with those that overlap made one."""
    own = walls[pairs.first]
    strips = Strips(own.at(pairs.lows), own.at(pairs.highs), own.widths, own.looks)
    links = parallel_pairs(strips, strips, THICKEST_M / 2, SAME_M)
    return merged(strips, components(len(strips), links.first, links.second))


def _doors_over(walls: Strips, radii: Strips, gaps: Strips) -> Strips:
    """Return the doors whose swing is in no gap, as the wall or its threshold is drawn straight through."""
    in_gap = _lies_along(radii, gaps)
    other = np.arange(len(radii)) ^ 1
    pairs = parallel_pairs(walls, radii, THICKEST_M / 2 + SAME_M)
    is_on = np.abs(pairs.offsets) <= walls.widths[pairs.first] / 2 + SAME_M
    is_on &= pairs.overlaps >= 0.9 * radii.lengths[pairs.second]
    return _stretches(walls, pairs.where(is_on & ~(in_gap | in_gap[other])[pairs.second]))


def _windows_over(walls: Strips, plan: PlanLines) -> Strips:
    """Return the stretches of wall with glass drawn inside them.

    That is a line on a layer of windows, or one that runs along only a part of the wall. A leaf runs along all of it.
    """
    lines = plan.lines[np.array([hint != "other" for hint in plan.hints], bool)[plan.lines.looks]]
    lines = lines[lines.widths < THINNEST_M]
    pairs = parallel_pairs(walls, lines, THICKEST_M / 2)
    is_named = np.array([hint == "window" for hint in plan.hints], bool)[lines.looks[pairs.second]]
    is_inside = np.abs(pairs.offsets) < walls.widths[pairs.first] / 2 - SAME_M
    is_whole = (pairs.overlaps >= _NARROWEST_M) & (pairs.overlaps >= 0.9 * lines.lengths[pairs.second])
    # The leaves of a wall are broken at its junctions, so all the lines at one depth count together.
    depths = np.unique(pairs.first * 1000 + np.round(pairs.offsets / SAME_M), return_inverse=True)[1]
    is_part = np.bincount(depths, pairs.overlaps)[depths] < 0.7 * walls.lengths[pairs.first]
    is_glass = is_named | (is_inside & is_part & (pairs.overlaps <= _WIDEST_WINDOW_M))
    return _stretches(walls, pairs.where(is_whole & is_glass))


def _cut(walls: Strips, openings: Strips) -> tuple[Wall, ...]:
    """Return what is left of the walls beside the openings that lie along them."""
    pairs = parallel_pairs(walls, openings, THICKEST_M / 2)
    cuts = defaultdict(list)
    for number, low, high in zip(pairs.first.tolist(), pairs.lows.tolist(), pairs.highs.tolist(), strict=True):
        cuts[number].append((low, high))
    pieces = []
    for number, length in enumerate(walls.lengths.tolist()):
        start, heading = walls.starts[number], walls.headings[number]
        reached = 0.0
        for low, high in [*sorted(cuts[number]), (length, length)]:
            if low - reached > SAME_M:
                ends = _xy(start + heading * reached), _xy(start + heading * low)
                pieces.append(Wall(*ends, thickness_m=float(walls.widths[number])))
            reached = max(reached, high)
    return tuple(pieces)
