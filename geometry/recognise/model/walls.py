"""A model's walls and their openings, as straight stretches in plan."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.sketch.architecture import XY, Opening, OpeningKind, Wall
from tramo.geometry.sketch.model_elements import Body

# An outline that fills this share of the rectangle round it is one straight wall, though its ends are mitred.
_STRAIGHT_SHARE = 0.7
# A face that covers less than this, in m², stands on edge.
_ON_EDGE_M2 = 1e-6
# Faces that are nearer than this differ only by rounding.
_SEAM_M = 1e-4
# An opening whose sill is lower than this can be walked through.
_HIGHEST_THRESHOLD_M = 0.35
_LOWEST_DOOR_M = 1.5
# Anything narrower is a hole for a pipe or a duct.
_NARROWEST_OPENING_M = 0.3


class Solid(NamedTuple):
    """What a part of the building covers in plan, and the levels of its bottom and its top."""

    outline: BaseGeometry
    bottom_m: float
    top_m: float


def solid_of(body: Body | None) -> Solid | None:
    """Return a body as a solid in plan, if it covers any area."""
    if body is None:
        return None
    outline: BaseGeometry
    faces = [shapely.Polygon(loop) for loop in body.loops if len(loop) > 2]
    if len(faces) == 1 and faces[0].is_valid:
        outline = faces[0]
    else:
        flat = shapely.make_valid(np.array(faces, object))
        outline = shapely.union_all(shapely.buffer(flat[shapely.area(flat) > _ON_EDGE_M2], _SEAM_M, join_style="mitre"))
        outline = outline.simplify(10 * _SEAM_M)
    return None if outline.is_empty else Solid(outline, body.bottom_m, body.top_m)


def stretches_of(outlines: Sequence[BaseGeometry], level_m: float) -> list[list[Wall]]:
    """Return each outline as one straight wall, or as a chain of them if it bends."""
    if not outlines:
        return []
    # Near the origin: at survey coordinates a rectangle loses its precision.
    origin = shapely.get_coordinates(outlines[0])[0]
    shapes = np.array(outlines, object)
    boxes = shapely.oriented_envelope(shapely.transform(shapes, lambda points: points - origin))
    is_straight = shapely.area(shapes) > _STRAIGHT_SHARE * shapely.area(boxes)
    corners = iter((shapely.get_coordinates(boxes[is_straight]) + origin).reshape(-1, 5, 2).tolist())
    walls = []
    for outline, straight in zip(outlines, is_straight.tolist(), strict=True):
        walls.append([_along_rectangle(next(corners), level_m)] if straight else list(_along_faces(outline, level_m)))
    return walls


def opening_in(walls: Sequence[Wall], hole: Solid, kind: OpeningKind | None) -> Opening | None:
    """Return what a hole takes out of the nearest of some walls. A bare hole that can be walked through is a door."""
    middle = hole.outline.centroid
    wall = min(walls, key=lambda wall: shapely.LineString([wall.start, wall.end]).distance(middle))
    start = np.array(wall.start)
    heading = (wall.end - start) / math.dist(wall.start, wall.end)
    along = (shapely.get_coordinates(hole.outline) - start) @ heading
    is_walkable = hole.bottom_m - (wall.level_m or 0) < _HIGHEST_THRESHOLD_M
    if kind is None and is_walkable and hole.top_m - hole.bottom_m > _LOWEST_DOOR_M:
        kind = "door"
    if np.ptp(along) < _NARROWEST_OPENING_M:
        return None
    first, last = _xy(start + along.min() * heading), _xy(start + along.max() * heading)
    return Opening(first, last, wall.thickness_m, kind=kind, level_m=wall.level_m)


def _along_rectangle(corners: Sequence[Sequence[float]], level_m: float) -> Wall:
    a, b, c, d = corners[:4]
    if math.dist(a, b) > math.dist(b, c):
        a, b, c, d = b, c, d, a
    start, end = ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2), ((c[0] + d[0]) / 2, (c[1] + d[1]) / 2)
    return Wall(start, end, math.dist(a, b), level_m)


def _along_faces(outline: BaseGeometry, level_m: float) -> Iterator[Wall]:
    """Yield a stretch behind each face of a bent wall, but for the faces that lie opposite one already taken."""
    for part in shapely.get_parts(outline):
        # A strip of length L and thickness t has an area of L t and a perimeter of 2 (L + t), however it bends.
        half = part.length / 2
        thickness_m = (half - math.sqrt(max(half**2 - 4 * part.area, 0))) / 2
        ring = shapely.get_coordinates(shapely.geometry.polygon.orient(part).exterior)
        taken: BaseGeometry = shapely.Polygon()
        for start, end in sorted(pairwise(ring), key=lambda side: -math.dist(*side)):
            length_m = math.dist(start, end)
            if length_m < _SEAM_M:
                break
            inwards = (end - start)[::-1] * (-1, 1) / length_m * thickness_m / 2
            if not shapely.intersects_xy(taken, *((start + end) / 2 + inwards)):
                wall = Wall(_xy(start + inwards), _xy(end + inwards), thickness_m, level_m)
                taken = taken.union(wall.outline)
                yield wall


def _xy(point: np.ndarray) -> XY:
    return float(point[0]), float(point[1])
