"""Where things stand in a model. The library's own functions took a third of the time of reading one."""

import math
from typing import Any

import numpy as np
from ifcopenshell.util import placement

_UNMOVED = np.eye(4)


class Placements:
    def __init__(self) -> None:
        self._known: dict[int, np.ndarray] = {}

    def matrix(self, local: Any) -> np.ndarray:
        chain = []
        while local is not None and local.id() not in self._known:
            if local.is_a() != "IfcLocalPlacement":
                self._known[local.id()] = np.asarray(placement.get_local_placement(local))
                break
            chain.append(local)
            local = local.PlacementRelTo
        matrix = _UNMOVED if local is None else self._known[local.id()]
        for link in reversed(chain):
            own = matrix_of(link.RelativePlacement)
            matrix = self._known[link.id()] = own if matrix is _UNMOVED else matrix @ own
        return matrix

    def origin(self, local: Any) -> np.ndarray:
        if local.is_a() != "IfcLocalPlacement":
            return self.matrix(local)[:3, 3]
        point, parent = (*local.RelativePlacement.Location.Coordinates, 0.0)[:3], local.PlacementRelTo
        return np.asarray(point if parent is None else self.matrix(parent)[:3] @ (*point, 1.0))


def matrix_of(axes: Any) -> np.ndarray:
    """Of an IfcAxis2Placement, in two dimensions or three."""
    up, across = axes.Axis if axes.is_a() == "IfcAxis2Placement3D" else None, axes.RefDirection
    z = _unit(up.DirectionRatios) if up is not None else (0.0, 0.0, 1.0)
    x = (
        (*across.DirectionRatios, 0.0)[:3]
        if across is not None
        else (0.0, 1.0, 0.0)
        if abs(z[0]) == 1
        else (1.0, 0.0, 0.0)
    )
    y = _unit(_cross(z, x))
    at = (*axes.Location.Coordinates, 0.0)[:3]
    return np.array([*zip(_cross(y, z), y, z, at, strict=True), (0.0, 0.0, 0.0, 1.0)])


def _cross(a: Any, b: Any) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _unit(vector: Any) -> tuple[float, ...]:
    """Not a number, if it has no direction."""
    length = math.hypot(*vector) or math.nan
    return tuple(part / length for part in vector)
