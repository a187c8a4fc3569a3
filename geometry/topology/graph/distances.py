"""How far a symbol is from a point of a pipe, once height is counted."""

import math

import shapely

from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Symbol

# Levels that differ by no more than this are the same level.
SAME_LEVEL_M = 0.05
# The pipes of a floor lie between these: in the slab or the ground, and under the ceiling.
BELOW_FLOOR_M = 0.8
ABOVE_FLOOR_M = 3.5
# A fixture's drain starts within this of the fixture's base.
_DRAIN_DEPTH_M = 1.3

# What a metre of height counts as, in metres in plan. A pipe above a symbol is usual and costs little.
_WEIGHT_OF_HEIGHT = 0.02
# One below it may be under the ceiling of the floor beneath, so it costs more, and a fixed amount besides.
_WEIGHT_BELOW = 0.1
_PENALTY_BELOW_M = 0.1
# A position in the project file may give no level, so its height only breaks ties.
_WEIGHT_FOR_POSITION = 0.001


def height_penalty_m(symbol: Symbol, z_m: float, system: str) -> float | None:
    """Return how badly a level fits a symbol, to add to a distance in plan; or None if it is on another floor.

    A flat symbol lies on the floor, and its pipe may be anywhere up to the ceiling; but a fixture drains downwards.
    """
    low, high = symbol.z_m
    if symbol.form == "point":
        return _WEIGHT_FOR_POSITION * abs(z_m - low)
    if system == "waste" and symbol.is_fixture:
        if low - _DRAIN_DEPTH_M <= z_m <= max(high, low + _DRAIN_DEPTH_M):
            return _WEIGHT_OF_HEIGHT * abs(z_m - low)
        return None
    if not low - BELOW_FLOOR_M <= z_m <= max(high + BELOW_FLOOR_M, low + ABOVE_FLOOR_M):
        return None
    if z_m < low - SAME_LEVEL_M:
        return _PENALTY_BELOW_M + _WEIGHT_BELOW * (low - z_m)
    return _WEIGHT_OF_HEIGHT * max(0.0, z_m - high)


def distance_to_solid_m(solid: Symbol, point: Point) -> float:
    """Return the distance from a point to the prism that a solid's outline makes between its two levels."""
    low, high = solid.z_m
    in_plan_m = solid.outline.distance(shapely.Point(point[:2]))
    in_height_m = max(low - point[2], point[2] - high, 0)
    return math.hypot(in_plan_m, in_height_m)


def middle_of(solid: Symbol) -> Point:
    """Return a solid's centre in plan, at half its height."""
    x, y, _ = solid.centre
    return (x, y, sum(solid.z_m) / 2)
