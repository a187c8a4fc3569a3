"""Telling an isometric from a plan by the directions of its pipes."""

from collections import Counter

import numpy as np
import shapely

from tramo.geometry.recognise.views.lengths import written_length
from tramo.geometry.recognise.views.lines import lengths_of, runs_along
from tramo.geometry.recognise.views.parts import Part

# Nearly all of an isometric's pipe follows its three axes, and a fair share follows each of at least two.
_ISOMETRIC_AXES_DEG = (30, 90, 150)
_ON_AXES_SHARE, _ON_ONE_AXIS_SHARE = 0.85, 0.1
_FEWEST_PIPES = 4
# An oblique view is a front view with one axis going away at a slant.
_OBLIQUE_AXES_DEG = ((0, 90, 45), (0, 90, 135), (0, 90, 30), (0, 90, 150), (45, 90, 135))
_FEWEST_SIGNS = 2
_UPRIGHT_ENDS_SHARE = 0.7


def is_isometric(part: Part) -> bool:
    """Tell whether the pipes follow axes 60° apart, or those of an oblique view. Those of a plan are square."""
    if part.doors or not part.pipe_m:
        return False
    shares = _shares(part, _ISOMETRIC_AXES_DEG)
    if len(part.pipes) < _FEWEST_PIPES:
        return all(shares) and not part.has_rooms
    return bool(sum(shares) > _ON_AXES_SHARE and sorted(shares)[1] > _ON_ONE_AXIS_SHARE) or _is_oblique(part)


def _shares(part: Part, axes_deg: tuple[int, int, int]) -> list[float]:
    lengths_m = lengths_of(part.pipes)
    return [lengths_m[runs_along(part.pipes, axis)].sum() / part.pipe_m for axis in axes_deg]


def _is_oblique(part: Part) -> bool:
    """Tell whether a drawing with no building is an oblique view.

    A plan has pipes at 45° too, and its drains mostly do. So the branches must end upright, as those to taps do, and
    something more must show it: levels, written lengths, or water pipes that slant again and again to mere names.
    """
    if part.has_rooms or (part.title is not None and part.title.kind == "plan" and not part.has_levels):
        return False
    for axes_deg in _OBLIQUE_AXES_DEG:
        shares = _shares(part, axes_deg)
        if sum(shares) < _ON_AXES_SHARE or min(shares[1:]) < _ON_ONE_AXIS_SHARE or not _ends_upright(part):
            continue
        lengths = sum(written_length(text.content) is not None for text in part.texts)
        is_water = part.systems.isdisjoint({"waste", "rain", "vent"})
        is_only_named = bool(part.fixtures) and all(fixture.form != "shape" for fixture in part.fixtures)
        slants = runs_along(part.pipes, axes_deg[2]).sum()
        has_levels = len({level for _, level in part.level_marks}) >= _FEWEST_SIGNS
        if is_water and (has_levels or lengths >= _FEWEST_SIGNS or (is_only_named and slants >= _FEWEST_SIGNS)):
            return True
    return False


def _ends_upright(part: Part) -> bool:
    """Tell whether nearly all the fixtures have an upright pipe for the one whose free end is nearest."""
    ends = np.round(part.pipes.reshape(-1, 2), 2)
    uses = Counter(map(tuple, ends.tolist()))
    free = np.flatnonzero([uses[tuple(end)] == 1 for end in ends.tolist()])
    if not part.fixtures or not len(free):
        return False
    tree = shapely.STRtree(np.asarray(shapely.points(ends[free])))
    nearest = free[tree.nearest([fixture.outline for fixture in part.fixtures])]
    return bool(runs_along(part.pipes[nearest // 2], 90).mean() >= _UPRIGHT_ENDS_SHARE)
