"""Grouping many points by the squares of a grid, in time that does not depend on how far apart they lie."""

import numpy as np
import shapely

from tramo.geometry.sketch import linked

# A square's column and row make one number. Each is less than this.
_ROWS = 2**31


def squares(points: np.ndarray, side_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted numbers of the squares that hold points, and each point's place among them."""
    cells = np.floor(points / side_m).astype(np.int64)
    numbers, places = np.unique(cells[:, 0] * _ROWS + cells[:, 1], return_inverse=True)
    return numbers, places


def clusters(points: np.ndarray, side_m: float) -> np.ndarray:
    """Return a label for each point, from 0 up. Points whose squares touch, even at a corner, share one.

    >>> clusters(np.array([(0.5, 0.5), (9.0, 0.0), (1.5, -0.5)]), side_m=1).tolist()
    [0, 1, 0]
    """
    numbers, places = squares(points, side_m)
    firsts, seconds = [], []
    for step in (1, _ROWS - 1, _ROWS, _ROWS + 1):
        found = np.searchsorted(numbers, numbers + step).clip(max=len(numbers) - 1)
        touches = numbers[found] == numbers + step
        firsts.append(np.flatnonzero(touches))
        seconds.append(found[touches])
    labels: np.ndarray = components(len(numbers), np.concatenate(firsts), np.concatenate(seconds))[places]
    return labels


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return a label for each of `count` things, from 0 up. Each `first` shares one with its `second`."""
    return np.unique(linked.components(count, first, second), return_inverse=True)[1]


def hulls(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the convex outline of the points of each label. The labels run from 0 up, with none missing."""
    if not len(points):
        return np.empty(0, dtype=object)
    # A line takes its points far faster than a multipoint does. It needs two, so each label's first comes twice.
    order = np.concatenate([np.arange(len(labels)), np.unique(labels, return_index=True)[1]])
    order = order[np.argsort(labels[order], kind="stable")]
    return np.asarray(shapely.convex_hull(shapely.linestrings(points[order], indices=labels[order])))


def nearest(shapes: np.ndarray, points: np.ndarray, reach_m: float, side_m: float) -> np.ndarray:
    """Return the number of the shape nearest to each point, or -1 if none is in reach.

    Of several that hold a point, the smallest has it. One point is asked about for all those in its square.
    """
    numbers, places = squares(points, side_m)
    speakers = np.empty((len(numbers), 2))
    speakers[places] = points
    owners = np.full(len(numbers), -1)
    boxes = shapely.bounds(shapes).reshape(-1, 4) + np.array([-reach_m, -reach_m, reach_m, reach_m])
    spots = np.asarray(shapely.points(speakers))
    asked, found = shapely.STRtree(np.asarray(shapely.box(*boxes.T))).query(spots)
    # Most points lie inside a shape, which is far quicker to tell than a distance.
    shapely.prepare(shapes)
    inside = np.flatnonzero(shapely.intersects_xy(shapes[found], speakers[asked]))
    inside = inside[np.argsort(-shapely.area(shapes)[found[inside]], kind="stable")]
    owners[asked[inside]] = found[inside]
    is_open = owners[asked] < 0
    asked, found = asked[is_open], found[is_open]
    gaps_m = shapely.distance(shapes[found], spots[asked])
    in_reach = np.flatnonzero(gaps_m <= reach_m)
    # The nearest comes last, and so is the one that is kept.
    in_reach = in_reach[np.argsort(-gaps_m[in_reach], kind="stable")]
    owners[asked[in_reach]] = found[in_reach]
    return np.asarray(owners[places])


def members(labels: np.ndarray, count: int) -> list[np.ndarray]:
    """Return, for each label from 0 up to `count`, the places at which it stands."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(count + 1)))[1:-1]


def numbered(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for things that each have some items, the thing of each item and the item's place in it.

    >>> [array.tolist() for array in numbered(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    things = np.repeat(np.arange(len(counts)), counts)
    return things, np.arange(len(things)) - (np.cumsum(counts) - counts)[things]
