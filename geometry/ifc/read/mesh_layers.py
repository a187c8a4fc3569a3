"""The cylinders of a pipe's mesh that has several, one inside another."""

import networkx as nx
import numpy as np

from tramo.geometry.ifc.read.mesh_axis import mesh_axis
from tramo.geometry.sketch.model_elements import Axis

# The thickest pipe is SDR 6, whose outside is 1.5 times its bore.
_THICKEST_WALL = 1.52
# Radii that differ by less than this share are of one surface.
_ONE_SURFACE = 0.08
_FEWEST_VERTICES = 6


def radii_m(vertices: np.ndarray, axis: Axis) -> list[float]:
    """Return the radius of each surface round an axis, from the inside out."""
    start, end = axis.points
    along = (end - start) / max(float(np.linalg.norm(end - start)), 1e-9)
    radii = np.sort(np.linalg.norm(np.cross(vertices - start, along), axis=1))
    # The centre of an end's cap is on no surface.
    radii = radii[radii > _ONE_SURFACE * radii[-1]]
    is_outermost = np.append(radii[1:] > radii[:-1] * (1 + _ONE_SURFACE), values=True)
    return [float(radius) for radius in radii[is_outermost[: len(radii)]]]


def is_one_wall(radii: list[float]) -> bool:
    """Return whether some surfaces can be just the bore and the outside of a pipe."""
    return len(radii) < 2 or radii[-1] <= _THICKEST_WALL * radii[0]


def shells(points: np.ndarray, faces: np.ndarray) -> list[np.ndarray]:
    """Return the points of each connected part of a mesh."""
    edges: nx.Graph[int] = nx.Graph(faces[:, :2].tolist() + faces[:, 1:].tolist())
    return [points[sorted(part)] for part in nx.connected_components(edges)]


def cylinders(parts: list[np.ndarray]) -> list[Axis]:
    """Return the axes of those of some sets of points that are straight round pipes."""
    axes = [mesh_axis(points) for points in parts if len(points) >= _FEWEST_VERTICES]
    return [axis for axis in axes if axis.exact]


def innermost(axis: Axis, radii: list[float]) -> Axis:
    """Return the pipe inside one mesh of several surfaces: the first, or the second if the first can be its bore."""
    outside_m = radii[1] if is_one_wall(radii[:2]) else radii[0]
    return axis._replace(diameter_m=2 * outside_m)
