"""Telling the insulation round a modelled pipe from the pipe."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from tramo.geometry.model.network import distance_to
from tramo.geometry.sketch.model_elements import Axis

# No insulation is thinner than 3 mm all round.
_LEAST_WIDER_M = 0.006
_ON_AXIS_M = 0.003
# Insulation may run on past its pipe's end, over the fitting there.
_OVERHANG_M = 0.15


def is_sleeve(outer: Axis, inner: Axis) -> bool:
    """Return whether one cylinder lies round a thinner one, on its axis and along no more than its length.

    >>> line = np.array([(0, 0, 0), (2, 0, 0)])
    >>> is_sleeve(Axis(line, 0.04), Axis(line, 0.016)), is_sleeve(Axis(line + (2, 0, 0), 0.04), Axis(line, 0.016))
    (True, False)
    """
    if not outer.diameter_m or not inner.diameter_m or outer.diameter_m - inner.diameter_m < _LEAST_WIDER_M:
        return False
    stretches = list(pairwise(inner.points.tolist()))

    def miss_m(point: np.ndarray) -> float:
        x, y, z = point.tolist()
        return min((distance_to((x, y, z), a, b) for a, b in stretches), default=np.inf)

    start, end = outer.points[:2]
    is_coaxial = all(miss_m(start + (end - start) * share) <= _ON_AXIS_M for share in (0.25, 0.5, 0.75))
    return is_coaxial and all(miss_m(point) <= _OVERHANG_M for point in outer.points[[0, -1]])


def without_sleeves(axes: Sequence[Axis]) -> list[Axis]:
    """Return the axes of one element's body but for those of its insulation."""
    return [axis for axis in axes if not any(is_sleeve(axis, other) for other in axes if other is not axis)]


def sleeves_among(axes: Sequence[Axis], suspects: Sequence[int]) -> set[int]:
    """Return those of some `suspects` that are the insulation of another axis. Both are places in `axes`."""
    diameters_m = np.array([axis.diameter_m or np.nan for axis in axes])
    if not suspects or len(set(diameters_m.round(4).tolist())) < 2:
        return set()
    lows = np.array([axis.points.min(axis=0) for axis in axes]) - _ON_AXIS_M
    highs = np.array([axis.points.max(axis=0) for axis in axes]) + _ON_AXIS_M
    middles = np.array([axes[number].points[:2].mean(axis=0) for number in suspects])
    tree = shapely.STRtree(shapely.box(lows[:, 0], lows[:, 1], highs[:, 0], highs[:, 1]))
    found, inner = tree.query(shapely.points(middles[:, :2]))
    outer, levels_m = np.asarray(suspects)[found], middles[found, 2]
    may_be = (diameters_m[outer] > diameters_m[inner]) & (lows[inner, 2] <= levels_m) & (levels_m <= highs[inner, 2])
    pairs = zip(outer[may_be].tolist(), inner[may_be].tolist(), strict=True)
    return {one for one, other in pairs if is_sleeve(axes[one], axes[other])}
