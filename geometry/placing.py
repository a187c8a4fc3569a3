"""Finding room for labels: upright, beside their pipe, and clear of one another and of the fixtures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.marks import Seat
from tramo.geometry.model.network import Point, between, longest_stretch

CAPTION_SHARE = 0.55
# In text heights. A letter's width is that of the widest usual fonts, so that any of them fits.
LETTER_WIDTH = 0.95
CAPTION_DROP = 0.85
_MARGIN = 0.2
_OFF_PIPE = 0.45
_HUG = 0.4
_SHARES = (0.5, 0.3, 0.7, 0.15, 0.85)
_DIRECTIONS = tuple(math.radians(angle) for angle in (45, 135, -45, -135, 0, 180, 90, -90, 20, 160, -20, -160))

# What it costs to cross each thing, against standing one text height further from the pipe.
_BACKGROUND_COST = 1.5
_PIPE_COST = 12.0
_LEADER_COST = 3.0
_HUG_COST = 2.5


def text_width(text: str, height: float) -> float:
    return len(text) * height * LETTER_WIDTH


def beneath(seat: Seat, drop: float) -> Seat:
    angle, (x, y, z) = math.radians(seat.angle_deg), seat.point
    return Seat((x + drop * math.sin(angle), y - drop * math.cos(angle), z), seat.angle_deg)


class Placer:
    """Never covers `solid` shapes or another label. Avoids `pipes`, and `background` if it can."""

    def __init__(
        self,
        height_m: float,
        solid: Sequence[BaseGeometry],
        pipes: Sequence[BaseGeometry],
        background: Sequence[BaseGeometry],
    ) -> None:
        self._height = height_m
        self._solid, self._pipes, self._background = map(shapely.STRtree, (solid, pipes, background))
        self._taken: dict[tuple[int, int], list[BaseGeometry]] = defaultdict(list)

    def size_of(self, text: str, caption: str) -> tuple[float, float]:
        """The width, and the depth below the baseline."""
        height = self._height
        width = max(text_width(text, height), text_width(caption, height * CAPTION_SHARE))
        return width, height * CAPTION_DROP * bool(caption)

    def take(self, seat: Seat, size: tuple[float, float]) -> BaseGeometry:
        box: BaseGeometry = self._boxes([seat], size)[0]
        for cell in self._cells(box):
            self._taken[cell].append(box)
        return box

    def find(self, trace: Sequence[Point], size: tuple[float, float]) -> Seat:
        anchor = between(*longest_stretch(trace), 0.5)
        best = self._best(list(self._along(trace, size)), size, 0)
        for ring in count(1):
            base_cost = _LEADER_COST + ring * 1.5
            if best and best[0] <= base_cost:
                break
            found = self._best(self._around(anchor, size, ring * 1.5 * self._height), size, base_cost)
            best = min(filter(None, (best, found)), key=lambda option: option[0], default=None)
        assert best is not None
        return best[1]

    def _along(self, trace: Sequence[Point], size: tuple[float, float]) -> Iterator[Seat]:
        stretches = sorted(pairwise(trace), key=lambda pair: -round(math.dist(pair[0][:2], pair[1][:2]), 3))
        width, depth = size
        for a, b in stretches[:3]:
            length = math.dist(a[:2], b[:2])
            if length < 0.4 * width:
                continue
            # Upright is read from the bottom or from the right of the sheet.
            angle_deg = 90.5 - (90.5 - math.degrees(math.atan2(b[1] - a[1], b[0] - a[0]))) % 180
            dx, dy = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
            offsets = (depth + _OFF_PIPE * self._height, -(1 + _OFF_PIPE) * self._height)
            for share, offset in product(_SHARES if length > width else _SHARES[:3], offsets):
                x, y, z = between(a, b, share)
                yield Seat(
                    (x - dx * width / 2 - dy * offset, y - dy * width / 2 + dx * offset, z),
                    round(angle_deg, 4),
                )

    def _around(self, anchor: Point, size: tuple[float, float], radius: float) -> list[Seat]:
        (x, y, z), (width, depth) = anchor, size
        reach_x, reach_y = radius + width / 2, radius + (self._height + depth) / 2
        middle_y = y - (self._height - depth) / 2
        return [
            Seat((x + reach_x * math.cos(a) - width / 2, middle_y + reach_y * math.sin(a), z), 0.0) for a in _DIRECTIONS
        ]

    def _best(self, seats: list[Seat], size: tuple[float, float], base_cost: float) -> tuple[float, Seat] | None:
        if not seats:
            return None
        boxes = self._boxes(seats, size)
        solid, pipes, background = (
            np.bincount(tree.query(boxes, "intersects")[0], minlength=len(seats))
            for tree in (self._solid, self._pipes, self._background)
        )
        # A label that hugs another pipe seems to be that pipe's. Along its own, it hugs one by right.
        hugged = np.bincount(self._pipes.query(boxes, "dwithin", distance=_HUG * self._height)[0], minlength=len(seats))
        costs = (
            base_cost
            + _HUG_COST * (hugged > (not base_cost))
            + _PIPE_COST * (pipes > 0)
            + _BACKGROUND_COST * np.minimum(background, 3)
        )
        for index in np.argsort(costs, kind="stable"):
            box = boxes[index]
            others = [other for cell in self._cells(box) for other in self._taken.get(cell, ())]
            if not solid[index] and not (others and shapely.intersects(box, others).any()):
                return float(costs[index]), seats[index]
        return None

    def _boxes(self, seats: list[Seat], size: tuple[float, float]) -> np.ndarray:
        margin, (width, depth) = _MARGIN * self._height, size
        along = np.array([-margin, width + margin, width + margin, -margin])
        up = np.array([-depth - margin] * 2 + [self._height + margin] * 2)
        angles = np.radians([[seat.angle_deg] for seat in seats])
        points = np.array([seat.point for seat in seats])
        x = points[:, :1] + along * np.cos(angles) - up * np.sin(angles)
        y = points[:, 1:2] + along * np.sin(angles) + up * np.cos(angles)
        return np.asarray(shapely.polygons(np.stack([x, y], axis=-1)))

    def _cells(self, box: BaseGeometry) -> Iterator[tuple[int, int]]:
        left, bottom, right, top = (math.floor(value / (8 * self._height)) for value in box.bounds)
        return product(range(left, right + 1), range(bottom, top + 1))
