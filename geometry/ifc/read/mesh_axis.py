"""The axis of a pipe that is modelled only as a mesh."""

import numpy as np

from tramo.geometry.sketch.model_elements import Axis

# A mesh that is this many times wider one way than the other is not a straight round pipe.
_ROUND_WITHIN = 1.5
# Vertices that agree to a micrometre count once, however many faces repeat them.
_DECIMALS = 6


def mesh_axis(vertices: np.ndarray) -> Axis:
    """Return the axis and the outside diameter of the cylinder that some vertices, in metres, lie on.

    The principal components of a cylinder's vertices spread alike in two directions. The third is its axis, even if
    it is shorter than it is wide. It needs at least four vertices, and is exact only for a straight pipe.

    >>> ring = [(0.01, 0), (0, 0.01), (-0.01, 0), (0, -0.01)]
    >>> axis = mesh_axis(np.array([(x, y, z) for x, y in ring for z in (0, 2)]))
    >>> sorted(axis.points[:, 2].round(6).tolist()), round(axis.diameter_m, 6), axis.exact
    ([0.0, 2.0], 0.02, True)
    """
    points = np.unique(vertices.round(_DECIMALS), axis=0)
    centroid = points.mean(axis=0)
    frame = _principal_frame(points - centroid)
    local = (points - centroid) @ frame
    low, high = local.min(axis=0), local.max(axis=0)
    centre = (low + high) / 2
    local_ends = np.array([[low[0], *centre[1:]], [high[0], *centre[1:]]])
    ends = local_ends @ frame.T + centroid
    narrower_m, wider_m = sorted((high - low)[1:].tolist())
    if wider_m <= _ROUND_WITHIN * narrower_m:
        radius_m = float(np.linalg.norm(local[:, 1:] - centre[1:], axis=1).max())
        return Axis(ends, 2 * radius_m)
    return Axis(ends, narrower_m, exact=False)


def _principal_frame(centred: np.ndarray) -> np.ndarray:
    """Return the principal directions of some points as columns, first the one whose spread is the odd one."""
    (least, middle, most), directions = np.linalg.eigh(np.cov(centred.T))
    is_long = most * least >= middle**2
    if is_long:
        return np.asarray(directions[:, [2, 1, 0]])
    return np.asarray(directions[:, [0, 1, 2]])
