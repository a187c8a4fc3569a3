"""A pen that draws outlines by chance. Points are complex numbers, in metres.

A symbol is drawn with its back on the wall at y = 0, its middle at x = 0, and its front towards +y.
"""

import cmath
import math
import random
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

Choice = TypeVar("Choice")
_QUARTER = np.linspace(0, math.pi / 2, 9)


class Pen:
    """Collects `lines`. `thing` is the range of them that makes the symbol itself, without what stands round it."""

    def __init__(self, dice: random.Random) -> None:
        self.dice = dice
        self.lines: list[np.ndarray] = []
        self.thing_ends_at: int | None = None

    def between(self, least: float, greatest: float) -> float:
        """Return a number by chance."""
        return self.dice.uniform(least, greatest)

    def count(self, least: int, greatest: int) -> int:
        """Return a whole number by chance."""
        return self.dice.randint(least, greatest)

    def maybe(self, chance: float) -> bool:
        """Return true with this chance."""
        return self.dice.random() < chance

    def one_of(self, *choices: Choice) -> Choice:
        """Return one of the choices. Repeat one to make it likelier."""
        return self.dice.choice(choices)

    def end_thing(self) -> None:
        """Say that what follows, such as a worktop, is not part of the symbol's own box."""
        if self.thing_ends_at is None:
            self.thing_ends_at = len(self.lines)

    def add(self, line: np.ndarray) -> np.ndarray:
        """Draw a line, and return it."""
        self.lines.append(line)
        return line

    def line(self, *points: complex) -> np.ndarray:
        """Draw straight lines through some points."""
        return self.add(np.array(points, complex))

    def mirrored(self, *points: complex) -> None:
        """Draw a line, and its mirror image about x = 0."""
        self.add(-self.line(*points).conj())

    def curve(self, start: complex, control: complex, end: complex) -> np.ndarray:
        """Draw a quadratic Bézier curve."""
        share = np.linspace(0, 1, 8)
        return self.add((1 - share) ** 2 * start + 2 * share * (1 - share) * control + share**2 * end)

    def arc(self, centre: complex, radius: float, start_deg: float, end_deg: float) -> np.ndarray:
        """Draw an arc of a circle."""
        steps = max(int(abs(end_deg - start_deg) / 18), 3) + 1
        return self.add(centre + radius * np.exp(1j * np.radians(np.linspace(start_deg, end_deg, steps))))

    def circle(self, centre: complex, radius: float) -> np.ndarray:
        """Draw a circle."""
        return self.arc(centre, radius, 0, 360)

    def box(self, centre: complex, width: float, depth: float, back: float = 0, front: float = -1) -> np.ndarray:
        """Draw a rectangle whose corners have the radius `back`, or `front` at its front if that is given."""
        most = min(width, depth) / 2
        front = back if front < 0 else front
        parts = []
        for quarter, (x, y) in enumerate(((1, 1), (-1, 1), (-1, -1), (1, -1))):
            radius = min(front if y > 0 else back, most)
            corner = centre + complex(x * (width / 2 - radius), y * (depth / 2 - radius))
            turns = _QUARTER[::2] if radius else _QUARTER[:1]
            parts.append(corner + radius * np.exp(1j * (turns + quarter * math.pi / 2)))
        return self.add(np.concatenate([*parts, parts[0][:1]]))

    def oval(
        self,
        centre: complex,
        width: float,
        depth: float,
        back: float = 2,
        front: float = 2,
        widest: float = 0.5,
        taper: float = 0,
    ) -> np.ndarray:
        """Draw two halves of superellipses, which meet at the share `widest` of the depth.

        `back` and `front` are their exponents: 2 is an ellipse, and 8 nearly a box. `taper` narrows the front.
        """
        halves = []
        for power, reach in ((front, (1 - widest) * depth), (back, -widest * depth)):
            x = np.abs(np.cos(_QUARTER)) ** (2 / power) * width / 2
            y = np.sin(_QUARTER) ** (2 / power) * reach
            halves.append(np.concatenate([x + 1j * y, (-x + 1j * y)[-2::-1]]))
        line = np.concatenate([halves[0], halves[1][-2::-1]]) + 1j * (widest - 0.5) * depth
        return self.add(centre + line.real * (1 - taper * (line.imag / depth + 0.5)) + 1j * line.imag)

    def polygon(self, centre: complex, width: float, depth: float, chamfer: float, taper: float = 0) -> np.ndarray:
        """Draw a rectangle or a trapezium with its corners cut off."""
        x, y = width / 2, depth / 2
        right = np.array([x - chamfer - 1j * y, x - 1j * (y - chamfer), x + 1j * (y - chamfer), x - chamfer + 1j * y])
        line = np.concatenate([right, -right[::-1].conj(), right[:1]])
        return self.add(centre + line.real * (1 - taper * (line.imag / depth + 0.5)) + 1j * line.imag)

    def inset(self, line: np.ndarray, by: float, shift: complex = 0) -> np.ndarray:
        """Draw a closed line again, smaller by about so much all round."""
        centre, width, depth = box_of([line])
        across = (line - centre).real * max(1 - 2 * by / width, 0.1)
        along = (line - centre).imag * max(1 - 2 * by / depth, 0.1)
        return self.add(centre + shift + across + 1j * along)

    def cut_behind(self, y: float) -> None:
        """Hide the part of the last closed line that lies behind a level, as a cistern hides a bowl."""
        line = self.lines[-1]
        line = np.roll(line[:-1], -int(np.argmin(line.imag[:-1])))
        shown = line[line.imag > y]
        if 1 < len(shown) < len(line):
            self.lines[-1] = np.concatenate([[shown[0].real + 1j * y], shown, [shown[-1].real + 1j * y]])

    def cross(self, centre: complex, reach: float, angle_deg: float = 0) -> None:
        """Draw two lines that cross square."""
        arm = cmath.rect(reach, math.radians(angle_deg))
        self.line(centre - arm, centre + arm)
        self.line(centre - 1j * arm, centre + 1j * arm)

    def rays(self, centre: complex, inner: float, outer: float, count: int, span_deg: float = 360) -> None:
        """Draw lines that spread from a point, evenly about +y."""
        for number in range(count):
            heading = cmath.rect(1, math.radians(90 + span_deg * ((number + 0.5) / count - 0.5)))
            self.line(centre + inner * heading, centre + outer * heading)

    def ribs(self, centre: complex, width: float, depth: float, count: int, *, across: bool) -> None:
        """Fill a box with parallel lines, which run along x if they are `across`."""
        for share in np.linspace(-0.5, 0.5, count):
            if across:
                self.line(centre + complex(-width / 2, share * depth), centre + complex(width / 2, share * depth))
            else:
                self.line(centre + complex(share * width, -depth / 2), centre + complex(share * width, depth / 2))

    def place(self, draw: Callable[["Pen"], object], at: complex, angle_deg: float = 0, scale: float = 1) -> None:
        """Draw another symbol somewhere else."""
        other = Pen(self.dice)
        draw(other)
        self.stamp(other.lines, at, angle_deg, scale)

    def stamp(self, lines: Sequence[np.ndarray], at: complex, angle_deg: float = 0, scale: float = 1) -> None:
        """Draw a copy of some lines."""
        turn = cmath.rect(scale, math.radians(angle_deg))
        self.lines += [at + line * turn for line in lines]


def box_of(lines: Sequence[np.ndarray]) -> tuple[complex, float, float]:
    """Return the centre, width and depth of some lines."""
    points = np.concatenate(lines)
    left, right, back, front = points.real.min(), points.real.max(), points.imag.min(), points.imag.max()
    return complex(left + right, back + front) / 2, max(right - left, 1e-3), max(front - back, 1e-3)
