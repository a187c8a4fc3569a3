"""Many scenes as arrays of labelled patches."""

from typing import NamedTuple

import numpy as np

from training.scenes import Example, examples


class Dataset(NamedTuple):
    """One row for each patch: its two pictures, the number of its shape, and its thing's centre and sides."""

    close: np.ndarray
    wide: np.ndarray
    shapes: np.ndarray
    boxes: np.ndarray


def draw_dataset(seeds: range) -> Dataset:
    """Draw the scene of each seed."""
    drawn: list[Example] = []
    for seed in seeds:
        drawn += examples(seed)
    return Dataset(
        close=np.stack([example.patch.close for example in drawn]),
        wide=np.stack([example.patch.wide for example in drawn]),
        shapes=np.array([example.shape for example in drawn]),
        boxes=np.array([example.box for example in drawn], np.float32),
    )
