"""Which pairs of parallel lines are the two faces of a wall.

Furniture, stairs and tiles have parallel lines too. Walls differ in that a few thicknesses recur over great lengths,
and in that the looks which hold them hold much of that length.
"""

from typing import NamedTuple

import numpy as np

from tramo.geometry.recognise.architecture.plan_lines import SHORTEST_M, PlanLines
from tramo.geometry.recognise.architecture.strips import (
    Pairs,
    Strips,
    components,
    least_of_each,
    marked,
    merged,
    parallel_pairs,
)

# From a thin partition to a stone wall. Door leaves and shower screens are thinner, and worktops and wardrobes deeper.
THINNEST_M, THICKEST_M = 0.058, 0.52
# Measures that differ by less than this are meant to be the same.
SAME_M = 0.015
# A face is broken for this much where another wall meets it.
_JUNCTION_M = 0.33
# Only strips as long as this, and as slender, show what a wall's thickness is.
_LONG_M, _SLENDER = 1.0, 4
# A strip as long as this is a wall whatever its thickness, and no more surely one for being longer.
_ROOM_SIDE_M = 2.6
# A thickness is usual if it has this share of the length that the commonest one has.
_USUAL_SHARE = 0.08
# A look holds walls if it has this share of the length that the best one has, or if this share of its lines are faces.
_MAIN_SHARE, _PURE_SHARE = 0.5, 0.5
_LEAST_LENGTH_M = 3.0
# Of two strips side by side, one with less than this share of the other's weight is furniture against a wall.
_OUTWEIGHED = 0.3
_TREAD_M = (0.21, 0.36)


class FoundWalls(NamedTuple):
    """Strips that may be walls, which of them `are_sure` for being on a look that holds little else, and `treads`."""

    strips: Strips
    are_sure: np.ndarray
    treads: Strips


def find_walls(plan: PlanLines) -> FoundWalls:
    """Return the strips between faces of walls, and the wide lines that are walls by themselves."""
    is_other = np.array([hint == "other" for hint in plan.hints], bool)
    lines = plan.lines[~is_other[plan.lines.looks]]
    is_wide = (lines.widths >= THINNEST_M) & (lines.widths <= THICKEST_M)
    wide, lines = lines[is_wide], lines[~is_wide]
    lines = _joined_in_line(Strips(lines.starts, lines.ends, np.zeros(len(lines)), lines.looks), gap_m=SAME_M)

    pairs = parallel_pairs(lines, lines, THICKEST_M, alike=True)
    pairs = pairs.where((pairs.overlaps >= SHORTEST_M) & (np.abs(pairs.offsets) > SAME_M))
    pitches = _pitches(lines, pairs)
    is_rung = pitches > 0
    is_face = ~is_rung[pairs.first] & ~is_rung[pairs.second] & (np.abs(pairs.offsets) >= THINNEST_M)
    strips = Strips.joined([_between(lines, pairs.where(is_face & (pairs.first < pairs.second))), wide])

    strips = strips[(strips.lengths >= _LONG_M) | (_commonness(strips, len(plan.hints)) >= _USUAL_SHARE)]
    strips = _without_door_leaves(strips, plan.radii)
    strips = _joined_in_line(strips, gap_m=_JUNCTION_M)
    commonness = _commonness(strips, len(plan.hints))
    is_usual = (commonness >= _USUAL_SHARE) | (strips.lengths >= _ROOM_SIDE_M)
    strips, commonness = strips[is_usual], commonness[is_usual]
    strips = strips[~_is_outweighed(strips, commonness)]

    holds_walls, is_pure = _judge_looks(plan, strips, Strips.joined([lines, wide, wide]))
    strips = strips[holds_walls[strips.looks]]
    is_tread = (pitches >= _TREAD_M[0]) & (pitches <= _TREAD_M[1])
    treads = Strips(lines.starts, lines.ends, pitches, lines.looks)[is_tread]
    return FoundWalls(strips, is_pure[strips.looks], treads)


def _joined_in_line(strips: Strips, gap_m: float) -> Strips:
    """Return the strips with those joined that continue one another, at the same width and in the same look."""
    pairs = parallel_pairs(strips, strips, SAME_M, gap_m, alike=True)
    one, other = strips[pairs.first], strips[pairs.second]
    # The chords of a curve are nearly in line too, but the far end of each strays from the last.
    strays = np.abs(one.headings[:, 0] * other.headings[:, 1] - one.headings[:, 1] * other.headings[:, 0])
    pairs = pairs.where((np.abs(one.widths - other.widths) <= SAME_M) & (strays < 0.01))
    return merged(strips, components(len(strips), pairs.first, pairs.second))


def _between(lines: Strips, pairs: Pairs) -> Strips:
    """Return the strip between each pair of lines."""
    first = lines[pairs.first]
    starts, ends = first.at(pairs.lows, pairs.offsets / 2), first.at(pairs.highs, pairs.offsets / 2)
    return Strips(starts, ends, np.abs(pairs.offsets), first.looks)


def _pitches(lines: Strips, pairs: Pairs) -> np.ndarray:
    """Return the spacing of each line inside an even row of like ones, such as treads, tiles or hatching; else 0.

    A row has at least four lines. If they are closer than treads it has five, as a wall may have three equal leaves.
    """
    longer = np.maximum(lines.lengths[pairs.first], lines.lengths[pairs.second])
    pairs = pairs.where(pairs.overlaps >= 0.7 * longer)
    spacings, neighbours = np.full((2, len(lines)), np.nan), np.zeros((2, len(lines)), int)
    for side, sign in enumerate((1, -1)):
        beside = pairs.where(pairs.offsets * sign > 0)
        nearest = beside.where(least_of_each(beside.first, np.abs(beside.offsets)))
        spacings[side, nearest.first] = np.abs(nearest.offsets)
        neighbours[side, nearest.first] = nearest.second
    is_even = np.abs(spacings[0] - spacings[1]) <= np.minimum(SAME_M, 0.1 * spacings[0])
    even_neighbours = is_even[neighbours].sum(axis=0)
    is_core = is_even & (even_neighbours >= np.where(spacings[0] >= _TREAD_M[0], 1, 2))
    return np.where(is_even & (is_core | is_core[neighbours].any(axis=0)), spacings[0], 0.0)


def _is_long(strips: Strips) -> np.ndarray:
    return np.asarray(strips.lengths >= np.maximum(_LONG_M, _SLENDER * strips.widths))


def _commonness(strips: Strips, looks: int) -> np.ndarray:
    """Return the length of long strips of each one's look and width, over that of the look's commonest width."""
    centimetres = np.round(strips.widths * 100).astype(int)
    lengths = np.zeros((looks, round(THICKEST_M * 100) + 2))
    np.add.at(lengths, (strips.looks, centimetres), strips.lengths * _is_long(strips))
    lengths += np.roll(lengths, 1, axis=1) + np.roll(lengths, -1, axis=1)
    return np.asarray(lengths[strips.looks, centimetres] / np.maximum(lengths.max(axis=1), _LONG_M)[strips.looks])


def _without_door_leaves(strips: Strips, radii: Strips) -> Strips:
    """Return the strips that do not lie along a radius of a door's swing, with its length."""
    pairs = parallel_pairs(radii, strips, across=0.08)
    longer = np.maximum(radii.lengths[pairs.first], strips.lengths[pairs.second])
    is_leaf = (pairs.overlaps >= 0.85 * longer) & (strips.widths[pairs.second] < 0.11)
    return strips[~marked(len(strips), pairs.second[is_leaf])]


def _is_outweighed(strips: Strips, commonness: np.ndarray) -> np.ndarray:
    """Return a mask of the strips that lie against or over a much likelier one, as between a wall and a bed."""
    pairs = parallel_pairs(strips, strips, THICKEST_M, alike=True)
    one, other = pairs.first, pairs.second
    weights = commonness * np.minimum(strips.lengths, _ROOM_SIDE_M)
    touches = np.abs(pairs.offsets) <= (strips.widths[one] + strips.widths[other]) / 2 + SAME_M
    is_beaten = touches & (weights[one] < _OUTWEIGHED * weights[other])
    covered = np.bincount(one[is_beaten], pairs.overlaps[is_beaten], len(strips))
    return np.asarray(covered >= 0.7 * strips.lengths)


def _judge_looks(plan: PlanLines, strips: Strips, lines: Strips) -> tuple[np.ndarray, np.ndarray]:
    """Return masks of the looks that hold walls, and of those that hold little else."""
    count = len(plan.hints)
    walls_m = np.bincount(strips.looks, strips.lengths * _is_long(strips), count)
    lines_m = np.bincount(lines.looks, lines.lengths, count)
    is_named = np.array([hint in ("wall", "window") for hint in plan.hints], bool)
    is_pure = (2 * walls_m >= _PURE_SHARE * lines_m) & (walls_m >= _LEAST_LENGTH_M)
    is_main = walls_m >= max(_MAIN_SHARE * walls_m.max(initial=0), _LEAST_LENGTH_M)
    return is_named | is_pure | is_main, is_named | is_pure
