"""Where things stand in a model, as 4 × 4 matrices in its own units.

IfcOpenShell's own functions work out the whole chain of placements for every element, with numpy calls on vectors of
three figures. These keep what elements share, and use plain arithmetic, which is several times faster.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from ifcopenshell.util.placement import get_local_placement

_IDENTITY = np.eye(4)
_X_AXIS, _Y_AXIS, _Z_AXIS = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class Placements:
    """Resolves the placements of one model, and keeps those that others are relative to."""

    def __init__(self) -> None:
        self._parents: dict[int, np.ndarray] = {}

    def matrix(self, placement: Any) -> np.ndarray:
        """Return the matrix from an object's placement to the model's axes. No placement moves nothing."""
        if placement is None or placement.is_a() != "IfcLocalPlacement":
            return self._parent_matrix(placement)
        return _within(self._parent_matrix(placement.PlacementRelTo), placement)

    def origin(self, placement: Any) -> np.ndarray:
        """Return the origin of a placement in the model's axes, without working out its directions."""
        if placement.is_a() != "IfcLocalPlacement":
            return self.matrix(placement)[:3, 3]
        point = in_space(placement.RelativePlacement.Location.Coordinates)
        parent = placement.PlacementRelTo
        if parent is None:
            return np.asarray(point)
        return np.asarray(self._parent_matrix(parent)[:3] @ (*point, 1.0))

    def _parent_matrix(self, placement: Any) -> np.ndarray:
        """Return a placement's matrix and keep it. A chain may be too long to follow by recursion."""
        unresolved = []
        while placement is not None and placement.id() not in self._parents:
            if placement.is_a() != "IfcLocalPlacement":
                self._parents[placement.id()] = np.asarray(get_local_placement(placement))
                break
            unresolved.append(placement)
            placement = placement.PlacementRelTo
        matrix = _IDENTITY if placement is None else self._parents[placement.id()]
        for link in reversed(unresolved):
            matrix = _within(matrix, link)
            self._parents[link.id()] = matrix
        return matrix


def _within(parent: np.ndarray, placement: Any) -> np.ndarray:
    """Return the matrix of a local placement, given that of the placement that it is relative to."""
    own = matrix_of(placement.RelativePlacement)
    if parent is _IDENTITY:
        return own
    return np.asarray(parent @ own)


def matrix_of(axes: Any) -> np.ndarray:
    """Return the matrix of an IfcAxis2Placement, in two dimensions or three.

    Its columns are y × z, y, z and the location, where z is the axis and y is z × the reference direction.
    """
    axis = axes.Axis if axes.is_a() == "IfcAxis2Placement3D" else None
    reference = axes.RefDirection
    z = _Z_AXIS if axis is None else _normalised(axis.DirectionRatios)
    if reference is not None:
        towards_x = in_space(reference.DirectionRatios)
    elif abs(z[0]) == 1:
        towards_x = _Y_AXIS
    else:
        towards_x = _X_AXIS
    y = _normalised(_cross(z, towards_x))
    location = in_space(axes.Location.Coordinates)
    return np.array([*zip(_cross(y, z), y, z, location, strict=True), (0.0, 0.0, 0.0, 1.0)])


def in_space(coordinates: Sequence[float]) -> tuple[float, ...]:
    """Return two or three coordinates as three.

    >>> in_space((1.0, 2.0))
    (1.0, 2.0, 0.0)
    """
    return (*coordinates, 0.0)[:3]


def transformed(points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Return rows of x, y and z as a matrix moves them."""
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def _cross(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _normalised(vector: Sequence[float]) -> tuple[float, ...]:
    """Return a vector at unit length. One with no direction comes back as not a number."""
    length = math.hypot(*vector) or math.nan
    return tuple([part / length for part in vector])
