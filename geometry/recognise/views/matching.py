"""Laying one drawing over another by its lines alone.

A copy keeps the lengths of its lines, however it is moved, turned, mirrored or exploded. Each pair of lines of one
length proposes four motions, and the true one is proposed again and again (a generalised Hough transform).
Points are complex numbers here, so that a turn is a product.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from tramo.geometry.recognise.views.grid import numbered
from tramo.geometry.recognise.views.lines import lengths_of
from tramo.geometry.recognise.views.parts import Part
from tramo.geometry.sketch.motion import Motion

_SAME_LENGTH_M = 0.002
# The lines whose length is rarest vote, each for no more than a few partners.
_VOTERS, _PARTNERS = 120, 8
_FEWEST_VOTES = 6
_MOTIONS_TRIED = 3
# Motions are the same if they turn alike and bring the drawing's middle to one place, to within these.
_SAME_TURN, _SAME_PLACE_M = 0.01, 0.025
# Lines are compared at this many points, and lie on one another if they are this near.
_PROBES = 200
_ON_LINE_M = 0.03
# Shorter double lines are as often furniture as walls.
_SHORTEST_WALL_M = 1.0
# One of two copies may show more of the site. At least this share of the other lies within it.
_OVERLAP_SHARE = 0.6


class Overlay(NamedTuple):
    """The motion that lays one drawing on another, and how well they then agree, from 0 to 1.

    `likeness` is the share of either's lines that the other has too, where the two overlap. `met` is the share of all
    the other's walls that this one has.
    """

    motion: Motion
    likeness: float
    met: float


class Tracing:
    """A part's lines, made ready to be compared with many others'."""

    def __init__(self, part: Part) -> None:
        lines = part.lines.where(np.argsort(part.lines.lengths_m, kind="stable"))
        self.lengths_m = lines.lengths_m
        self.ends = lines.ends
        self.outline = part.outline
        is_long = lines.lengths_m >= _SHORTEST_WALL_M
        self._walls = lines.ends[is_long & lines.is_wall] if part.has_walls else lines.ends[is_long]

    @cached_property
    def probes(self) -> np.ndarray:
        """Points spread evenly along its walls."""
        return probes_along(self._walls)

    @cached_property
    def middles(self) -> np.ndarray:
        """The middles of a sample of all its lines. Most are in the rooms, so a boundary wall weighs little."""
        return np.asarray(self.ends[:: len(self.ends) // _PROBES + 1].mean(axis=1))

    @cached_property
    def tree(self) -> shapely.STRtree:
        """An index of all its lines."""
        return tree_of(self.ends)


def probes_along(ends: np.ndarray) -> np.ndarray:
    """Return a fixed number of points spread evenly along some lines; or none, if they have no length."""
    lengths_m = lengths_of(ends)
    if not lengths_m.any():
        return np.empty((0, 2))
    reached_m = np.cumsum(lengths_m)
    places_m = (np.arange(_PROBES) + 0.5) / _PROBES * reached_m[-1]
    line = np.searchsorted(reached_m, places_m)
    back = ((reached_m[line] - places_m) / lengths_m[line])[:, None]
    return np.asarray(ends[line, 0] * back + ends[line, 1] * (1 - back))


def tree_of(ends: np.ndarray) -> shapely.STRtree:
    """Return an index of lines that are given by their ends."""
    return shapely.STRtree(np.asarray(shapely.linestrings(ends)))


def share_on(points: np.ndarray, tree: shapely.STRtree) -> float:
    """Return the share of some points that lie on the lines of an index."""
    hits, _ = tree.query(shapely.points(points), "dwithin", distance=_ON_LINE_M)
    return len(np.unique(hits)) / max(len(points), 1)


def overlay(one: Tracing, other: Tracing) -> Overlay | None:
    """Return the best way to lay one drawing on another, or None if they have next to no lines in common."""
    overlays = []
    for motion in _likely_motions(one, other):
        back = motion.reversed()
        likeness = max(_share_within(one, motion, other), _share_within(other, back, one))
        overlays.append(Overlay(motion, likeness, met=share_on(back.of_points(other.probes), one.tree)))
    return max(overlays, key=lambda each: (each.likeness, each.motion.is_shift), default=None)


def _share_within(one: Tracing, motion: Motion, other: Tracing) -> float:
    """Return the share of a drawing's walls, or of all its lines, that another has too within its own outline."""
    shares = [0.0]
    for points in (motion.of_points(one.probes), motion.of_points(one.middles)):
        inside = points[shapely.intersects_xy(other.outline, points)]
        if len(inside) > _OVERLAP_SHARE * len(points):
            shares.append(share_on(inside, other.tree))
    return max(shares)


def _complex(points: np.ndarray) -> np.ndarray:
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def _likely_motions(one: Tracing, other: Tracing) -> list[Motion]:
    """Return the motions that most pairs of lines of one length propose, the likeliest first."""
    first = np.searchsorted(other.lengths_m, one.lengths_m - _SAME_LENGTH_M)
    partners = np.searchsorted(other.lengths_m, one.lengths_m + _SAME_LENGTH_M) - first
    voters = np.flatnonzero(partners)
    voters = voters[np.argsort(partners[voters] / one.lengths_m[voters], kind="stable")[:_VOTERS]]
    if len(voters) < _FEWEST_VOTES:
        return []
    voter, place = numbered(partners[voters].clip(max=_PARTNERS))
    own = _complex(one.ends[voters[voter]])
    theirs = _complex(other.ends[first[voters[voter]] + place])

    # Each pair in both directions, and then all of those mirrored.
    middle = own.mean()
    own, theirs = np.tile(own - middle, (2, 1)), np.concatenate([theirs, theirs[:, ::-1]])
    is_mirrored = np.repeat([False, True], len(own))
    own, theirs = np.concatenate([own, own.conj()]), np.tile(theirs, (2, 1))
    turns = (theirs[:, 1] - theirs[:, 0]) / (own[:, 1] - own[:, 0])
    turns /= np.abs(turns)
    places = theirs[:, 0] - turns * own[:, 0]

    ballots = np.column_stack([np.round(turns / _SAME_TURN), np.round((places - places[0]) / _SAME_PLACE_M)])
    order = np.lexsort((ballots[:, 0], ballots[:, 1], is_mirrored))
    is_new = (np.diff(ballots[order], axis=0) != 0).any(axis=1) | np.diff(is_mirrored[order])
    starts = np.flatnonzero(np.concatenate([[True], is_new]))
    votes = np.diff(starts, append=len(order))
    motions = []
    for winner in np.argsort(-votes, kind="stable")[:_MOTIONS_TRIED]:
        if votes[winner] >= max(_FEWEST_VOTES, votes.max() / 2):
            pair = order[starts[winner] + votes[winner] // 2]
            start = middle.conjugate() if is_mirrored[pair] else middle
            shift = complex(places[pair] - turns[pair] * start)
            motions.append(Motion(complex(turns[pair]), shift, bool(is_mirrored[pair])))
    return motions
