"""What a solid covers in plan, read from its own figures. The geometry kernel is too slow for every wall of a model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tramo.geometry.ifc.read.placements import in_space


def profile_corners(profile: Any) -> np.ndarray | None:
    """Return the corners of a profile in order, if it is a free outline with straight sides."""
    if not profile.is_a("IfcArbitraryClosedProfileDef"):
        return None
    curve = profile.OuterCurve
    if curve.is_a("IfcPolyline"):
        return np.array([in_space(point.Coordinates) for point in curve.Points])
    if not curve.is_a("IfcIndexedPolyCurve"):
        return None
    corners = np.array([in_space(point) for point in curve.Points.CoordList])
    numbers: list[int] = []
    for segment in curve.Segments or ():
        if not segment.is_a("IfcLineIndex"):
            return None
        numbers += segment.wrappedValue
    # IFC numbers points from 1.
    return corners[np.array(numbers) - 1] if numbers else corners


def face_loops(item: Any) -> list[np.ndarray] | None:
    """Return the corners of each face of a mesh or of a faceted solid, or None for any other item."""
    if item.is_a("IfcFacetedBrep"):
        return list(_facets(item.Outer))
    if not item.is_a("IfcTessellatedFaceSet"):
        return None
    points = np.array(item.Coordinates.CoordList)
    if item.PnIndex:
        points = points[np.array(item.PnIndex) - 1]
    if item.is_a("IfcTriangulatedFaceSet"):
        return list(points[np.array(item.CoordIndex) - 1])
    return [points[np.array(face.CoordIndex) - 1] for face in item.Faces]


def _facets(shell: Any) -> Iterator[np.ndarray]:
    for face in shell.CfsFaces:
        for bound in face.Bounds:
            if len(face.Bounds) == 1 or bound.is_a("IfcFaceOuterBound"):
                yield np.array([point.Coordinates for point in bound.Bound.Polygon])


def sides_of(base: np.ndarray, top: np.ndarray) -> list[np.ndarray]:
    """Return the faces between the two ends of a prism."""
    return list(np.stack([base, np.roll(base, 1, axis=0), np.roll(top, 1, axis=0), top], axis=1))
