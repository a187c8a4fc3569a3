"""The two small pictures by which a place is judged: one close, for taps and drains, and one wide, for a whole bath.

Both are at a fixed scale, since size tells a basin from a bath, and are turned square to the lines that they show.
"""

from typing import NamedTuple

import numpy as np

from tramo.geometry.recognise.shapes.segments import Segments

CLOSE_PIXELS, CLOSE_PIXEL_M = 64, 0.017
WIDE_PIXELS, WIDE_PIXEL_M = 48, 0.052
_REACH_M = 0.6 * WIDE_PIXELS * WIDE_PIXEL_M
_DOT_SPACING_M = 0.009
# The lines within about this far of the middle decide how the pictures are turned.
_SQUARING_M = 0.45
# So that a line drawn twice looks as one, a pixel is full once a line has crossed this share of it.
_FULL_SHARE = 0.55


class Patch(NamedTuple):
    """Ink from 0 to 255, by row and column. The columns run at `angle` radians to the drawing's x."""

    close: np.ndarray
    wide: np.ndarray
    angle: float


def draw_patch(segments: Segments, centre: np.ndarray) -> Patch:
    """Draw the segments round a point."""
    near = segments.near(centre, _REACH_M)
    # As complex numbers, points are turned by one multiplication.
    starts = (segments.starts[near] - centre).view(complex)[:, 0]
    steps = (segments.ends[near] - centre).view(complex)[:, 0] - starts
    lengths = segments.lengths[near]
    angle = _main_angle(starts + steps / 2, steps, lengths)
    turn = np.exp(-1j * angle)

    counts = (lengths / _DOT_SPACING_M).astype(np.intp) + 1
    strides = np.repeat(steps * turn / counts, counts)
    numbers = np.arange(len(strides)) - np.repeat(np.cumsum(counts) - counts - 0.5, counts)
    dots = np.repeat(starts * turn, counts) + strides * numbers
    ink_m = np.repeat(lengths / counts, counts)
    close = _picture(dots, ink_m, CLOSE_PIXELS, CLOSE_PIXEL_M)
    wide = _picture(dots, ink_m, WIDE_PIXELS, WIDE_PIXEL_M)
    return Patch(close, wide, angle)


def _main_angle(middles: np.ndarray, steps: np.ndarray, lengths: np.ndarray) -> float:
    """Return the direction that most ink runs along or across. Four times an angle makes those two the same."""
    weights = lengths * np.exp(-((np.abs(middles) / _SQUARING_M) ** 2))
    doubled = (steps / lengths) ** 2
    return float(np.angle((weights * doubled * doubled).sum())) / 4


def _picture(dots: np.ndarray, ink_m: np.ndarray, pixels: int, pixel_m: float) -> np.ndarray:
    # Dots outside the picture fall on a border, which is then cut off.
    side = pixels + 2
    columns = np.clip(dots.real / pixel_m + side / 2, 0, side - 1).astype(np.intp)
    rows = np.clip(dots.imag / pixel_m + side / 2, 0, side - 1).astype(np.intp)
    inked_m = np.bincount(rows * side + columns, ink_m, side * side).reshape(side, side)[1:-1, 1:-1]
    picture: np.ndarray = np.minimum(inked_m * (255 / (_FULL_SHARE * pixel_m)), 255).astype(np.uint8)
    return picture
