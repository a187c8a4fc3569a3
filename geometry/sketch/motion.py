"""A motion in plan, which lays one drawing on another. Points are complex numbers, so that a turn is a product."""

from typing import NamedTuple

import numpy as np
from shapely import affinity
from shapely.geometry.base import BaseGeometry

# A turn of less than this many radians is none.
_NO_TURN = 0.01


class Motion(NamedTuple):
    """A motion in plan: z goes to `turn` × z + `shift`, after z is mirrored in the x axis if it `is_mirrored`."""

    turn: complex
    shift: complex
    is_mirrored: bool

    @property
    def is_shift(self) -> bool:
        """Whether it neither turns nor mirrors."""
        return not self.is_mirrored and abs(self.turn - 1) < _NO_TURN

    def of_points(self, points: np.ndarray) -> np.ndarray:
        """Return rows of x and y, moved.

        >>> Motion(turn=1j, shift=10, is_mirrored=True).of_points(np.array([(1.0, 2.0)])).tolist()
        [[12.0, 1.0]]
        """
        z = points[..., 0] + 1j * points[..., 1]
        moved = self.turn * (z.conj() if self.is_mirrored else z) + self.shift
        return np.column_stack([moved.real, moved.imag])

    def of_shape(self, shape: BaseGeometry) -> BaseGeometry:
        """Return a shape, moved."""
        up = self.turn * (-1j if self.is_mirrored else 1j)
        matrix = (self.turn.real, up.real, self.turn.imag, up.imag, self.shift.real, self.shift.imag)
        return affinity.affine_transform(shape, matrix)

    def reversed(self) -> "Motion":
        """Return the motion that undoes this one."""
        if self.is_mirrored:
            return Motion(self.turn, -self.turn * self.shift.conjugate(), is_mirrored=True)
        return Motion(1 / self.turn, -self.shift / self.turn, is_mirrored=False)
