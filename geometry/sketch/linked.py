"""Which of very many things are linked together, on arrays: a graph of objects would be too slow and too large."""

import numpy as np


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return for each of some items the lowest number among those that links join it to.

    Each round hooks every root to the least root next to it, and then shortens the paths to the roots.

    >>> components(4, np.array([3, 2]), np.array([2, 0])).tolist()
    [0, 1, 0, 0]
    """
    roots = np.arange(count)
    while (is_apart := roots[first] != roots[second]).any():
        first, second = first[is_apart], second[is_apart]
        one, other = roots[first], roots[second]
        np.minimum.at(roots, np.maximum(one, other), np.minimum(one, other))
        while (roots[roots] != roots).any():
            roots = roots[roots]
    return roots
