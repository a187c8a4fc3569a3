"""A small convolutional network that says what a patch shows, and where that thing's box is.

It runs on numpy. `training/` rebuilds its weights from symbols that it draws itself.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

FIXTURE_SHAPES = ("wc", "basin", "shower", "bath", "bidet", "urinal", "sink", "laundry_tub", "washing_machine")
# The others tell what a room is for. A crossed box is a duct, a void or, in a bathroom, perhaps a shower.
# A bare bowl is an outline with nothing in it, which in a kitchen may be the sink.
SHAPES = (*FIXTURE_SHAPES, "hob", "bed", "seat", "crossed_box", "bare_bowl", "side_view", "nothing")
WEIGHTS = Path(__file__).with_name("weights.npz")
# The stride of each convolution, for each of a patch's pictures. Every one is padded by a pixel.
STRIDES = {"close": (2, 2, 1, 2, 2), "wide": (2, 2, 2, 2)}
# So many patches at once keep the work within the processor's cache.
_BATCH = 32


class Answers(NamedTuple):
    """For each patch: the chance of each of `SHAPES`, and the thing's centre and sides in the patch's own axes."""

    chances: np.ndarray
    offsets_m: np.ndarray
    sides_m: np.ndarray


def family(kind: str) -> str:
    """Return the shape that a kind of fixture has."""
    if kind == "slop_sink":
        return "laundry_tub"
    return kind.removesuffix("_flush_valve")


def classify(close: np.ndarray, wide: np.ndarray) -> Answers:
    """Judge a stack of patches, given as their close and their wide pictures."""
    weights = _weights()
    outputs = [np.empty((0, len(SHAPES) + 4))]
    for first in range(0, len(close), _BATCH):
        batch = slice(first, first + _BATCH)
        features = np.hstack([_features(close[batch], "close"), _features(wide[batch], "wide")])
        hidden = np.maximum(features @ weights["hidden"] + weights["hidden_bias"], 0)
        outputs.append(hidden @ weights["output"] + weights["output_bias"])
    scores, offsets_m, log_sides = np.split(np.concatenate(outputs), [len(SHAPES), len(SHAPES) + 2], axis=1)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return Answers(odds / odds.sum(axis=1, keepdims=True), offsets_m, np.exp(log_sides))


@cache
def _weights() -> dict[str, np.ndarray]:
    with np.load(WEIGHTS) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def _features(pictures: np.ndarray, which: str) -> np.ndarray:
    weights = _weights()
    planes = pictures[..., None] / np.float32(255)
    for number, stride in enumerate(STRIDES[which]):
        planes = _convolve(planes, weights[f"{which}{number}"], stride)
        planes += weights[f"{which}{number}_bias"]
        np.maximum(planes, 0, out=planes)
    features: np.ndarray = planes.reshape(len(planes), -1)
    return features


def _convolve(planes: np.ndarray, kernel: np.ndarray, stride: int) -> np.ndarray:
    """Convolve planes (patch, row, column, channel) with a kernel (row, column, channel in, channel out)."""
    count, rows, columns, channels = planes.shape
    padded = np.zeros((count, rows + 2, columns + 2, channels), np.float32)
    padded[:, 1:-1, 1:-1] = planes
    windows = sliding_window_view(padded, kernel.shape[:3], axis=(1, 2, 3))[:, ::stride, ::stride, 0]
    flat_kernel = kernel.reshape(-1, kernel.shape[3])
    convolved: np.ndarray = windows.reshape(-1, len(flat_kernel)) @ flat_kernel
    return convolved.reshape(*windows.shape[:3], -1)
