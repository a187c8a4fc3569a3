"""Small helpers for shapes in plan, on top of shapely."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.model.network import Point


def points_in_plan(points: Iterable[Sequence[float]]) -> np.ndarray:
    return np.asarray(shapely.points(np.reshape([point[:2] for point in points], (-1, 2))))


def in_plan(path: Sequence[Point]) -> BaseGeometry:
    """A line, or a point for a vertical path: as a line of no length it would never be found."""
    flat = [point[:2] for point in path]
    return shapely.LineString(flat) if len(set(flat)) > 1 else shapely.Point(flat[0])


def askew_deg(a: Point, b: Point, angle_deg: float) -> float:
    """How far the line from a to b is from being parallel to a direction."""
    return abs((math.degrees(math.atan2(b[1] - a[1], b[0] - a[0])) - angle_deg + 90) % 180 - 90)


def hull_of(points: np.ndarray) -> BaseGeometry:
    return shapely.MultiPoint(points[:, :2]).convex_hull


def longest_side(outline: BaseGeometry) -> float:
    """Of the tightest rectangle round a shape, so that turning the shape changes nothing."""
    if outline.geom_type != "Polygon":
        return float(outline.length)
    # Near the origin: at survey coordinates the rectangle loses its precision.
    corners = shapely.get_coordinates(outline)
    box = shapely.get_coordinates(shapely.oriented_envelope(shapely.multipoints(corners - corners[0])))
    return max((math.dist(a, b) for a, b in pairwise(box)), default=0.0)


def near_pairs(
    first: Iterable[BaseGeometry], second: Iterable[BaseGeometry], reach_m: float
) -> list[tuple[int, int, float]]:
    """The indices of each pair of shapes within reach, and their distance."""
    left, right = np.array(list(first), dtype=object), np.array(list(second), dtype=object)
    if not len(left) or not len(right):
        return []
    i, j = shapely.STRtree(right).query(left, "dwithin", distance=reach_m)
    return sorted(zip(i.tolist(), j.tolist(), shapely.distance(left[i], right[j]).tolist(), strict=True))


def near_in_space(
    shapes: Sequence[BaseGeometry] | np.ndarray,
    levels_m: Sequence[tuple[float, float]],
    reach_m: float,
    height_m: float,
) -> list[tuple[int, int, float]]:
    """As `near_pairs` among some shapes, but only those whose spans of level are within `height_m`.

    In plan, each part of a tower lies over one on every other floor.
    """
    if not len(shapes):
        return []
    flat, (low, high) = np.array(shapes, dtype=object), np.transpose(levels_m)
    i, j = shapely.STRtree(flat).query(shapely.box(*(shapely.bounds(flat) + np.repeat([-reach_m, reach_m], 2)).T))
    is_level = (i != j) & (np.maximum(low[i] - high[j], low[j] - high[i]) <= height_m)
    i, j = i[is_level], j[is_level]
    pairs = zip(i.tolist(), j.tolist(), shapely.distance(flat[i], flat[j]).tolist(), strict=True)
    return sorted(pair for pair in pairs if pair[2] <= reach_m)
