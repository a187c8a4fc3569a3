"""Finding room for labels: upright, beside their pipe, and clear of one another and of the fixtures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.annotate.marks import Seat
from tramo.geometry.model.network import Point, anchor_of, between
from tramo.geometry.sketch.linework import Linework

CAPTION_SHARE = 0.55
# In text heights. A letter's width is that of the widest usual fonts, so that any of them fits.
LETTER_WIDTH = 0.95
CAPTION_DROP = 0.85
_MARGIN = 0.2
_OFF_PIPE = 0.45
_HUG = 0.4
_TILE = 120
_MOST_RINGS = 100
_SHARES = (0.5, 0.3, 0.7, 0.15, 0.85)
_DIRECTIONS = tuple(math.radians(angle) for angle in (45, 135, -45, -135, 0, 180, 90, -90, 20, 160, -20, -160))

# What it costs to cross each thing, against standing one text height further from the pipe.
_BACKGROUND_COST = 1.5
_PIPE_COST = 12.0
_LEADER_COST = 3.0
_HUG_COST = 2.5

# A label's width, and its depth below the baseline.
Size = tuple[float, float]


class _Option(NamedTuple):
    cost: float
    seat: Seat
    box: BaseGeometry


def text_width(text: str, height: float) -> float:
    return len(text) * height * LETTER_WIDTH


def beneath(seat: Seat, drop: float) -> Seat:
    angle, (x, y, z) = math.radians(seat.angle_deg), seat.point
    return Seat((x + drop * math.sin(angle), y - drop * math.cos(angle), z), seat.angle_deg)


class Placer:
    """Covers no `solid` shape or other label while there is any room. Avoids `pipes`, and `background` if it can."""

    def __init__(
        self,
        height_m: float,
        solid: Sequence[BaseGeometry],
        pipes: Sequence[BaseGeometry],
        background: Linework,
    ) -> None:
        self._height = height_m
        self._solid, self._pipes = shapely.STRtree(solid), shapely.STRtree(pipes)
        self._background, self.background_bounds = background, background.bounds()
        self._tile: tuple[int, ...] = ()
        self._scenery = shapely.STRtree([])
        self._taken: dict[tuple[int, int], list[BaseGeometry]] = defaultdict(list)

    def tile_of(self, trace: Sequence[Point]) -> tuple[int, ...]:
        """Labels are placed quickest a tile at a time: only one tile's background is kept as shapes."""
        return tuple(math.floor(value / (_TILE * self._height)) for value in anchor_of(trace)[:2])

    def size_of(self, text: str, caption: str) -> Size:
        height = self._height
        width = max(text_width(text, height), text_width(caption, height * CAPTION_SHARE))
        return width, height * CAPTION_DROP * bool(caption)

    def take(self, seat: Seat, size: Size) -> BaseGeometry:
        box: BaseGeometry = self._boxes([seat], [size])[0]
        for cell in self._cells(box):
            self._taken[cell].append(box)
        return box

    def find(self, trace: Sequence[Point], size: Size) -> Seat:
        return next(self.find_each([(trace, size)]))

    def find_each(self, wanted: Sequence[tuple[Sequence[Point], Size]]) -> Iterator[Seat]:
        """For labels of one tile. Take each seat before asking for the next."""
        self._look_at(self.tile_of(wanted[0][0]))
        # Most labels sit by the middle of their pipe, so those seats are weighed all at once.
        usual = [list(islice(self._along(trace, size), 2)) for trace, size in wanted]
        sizes = [size for seats, (_, size) in zip(usual, wanted, strict=True) for _ in seats]
        weighed = iter(self._weighed([seat for seats in usual for seat in seats], sizes, 0))
        for seats, (trace, size) in zip(usual, wanted, strict=True):
            best = self._first_free([option for option in islice(weighed, len(seats)) if not option.cost])
            yield best.seat if best else self._search(trace, size)

    def _search(self, trace: Sequence[Point], size: Size) -> Seat:
        anchor = anchor_of(trace)
        best = self._best(list(self._along(trace, size)), size, 0)
        for ring in range(1, _MOST_RINGS):
            base_cost = _LEADER_COST + ring * 1.5
            if best and best.cost <= base_cost:
                break
            found = self._best(self._around(anchor, size, ring * 1.5 * self._height), size, base_cost)
            best = min(filter(None, (best, found)), key=lambda option: option.cost, default=None)
        return best.seat if best else self._around(anchor, size, self._height)[0]

    def _look_at(self, tile: tuple[int, ...]) -> None:
        if tile != self._tile:
            (x0, y0), (x1, y1) = ((np.array(tile) + reach) * _TILE * self._height for reach in (-0.15, 1.15))
            left, bottom, right, top = self.background_bounds.T
            near = (left <= x1) & (right >= x0) & (bottom <= y1) & (top >= y0)
            self._tile, self._scenery = tile, shapely.STRtree(self._background.shapes(np.flatnonzero(near)))

    def _along(self, trace: Sequence[Point], size: Size) -> Iterator[Seat]:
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

    def _around(self, anchor: Point, size: Size, radius: float) -> list[Seat]:
        (x, y, z), (width, depth) = anchor, size
        reach_x, reach_y = radius + width / 2, radius + (self._height + depth) / 2
        middle_y = y - (self._height - depth) / 2
        return [
            Seat((x + reach_x * math.cos(a) - width / 2, middle_y + reach_y * math.sin(a), z), 0.0) for a in _DIRECTIONS
        ]

    def _best(self, seats: list[Seat], size: Size, base_cost: float) -> _Option | None:
        options = self._weighed(seats, [size] * len(seats), base_cost)
        return self._first_free(sorted(options, key=lambda option: option.cost))

    def _first_free(self, options: Sequence[_Option]) -> _Option | None:
        for option in (option for option in options if option.cost < math.inf):
            others = [other for cell in self._cells(option.box) for other in self._taken.get(cell, ())]
            if not (others and shapely.intersects(option.box, others).any()):
                return option
        return None

    def _weighed(self, seats: list[Seat], sizes: list[Size], base_cost: float) -> list[_Option]:
        if not seats:
            return []
        boxes = self._boxes(seats, sizes)
        solid, pipes, background = (
            np.bincount(tree.query(boxes, "intersects")[0], minlength=len(seats))
            for tree in (self._solid, self._pipes, self._scenery)
        )
        # A label that hugs another pipe seems to be that pipe's. Along its own, it hugs one by right.
        hugged = np.bincount(self._pipes.query(boxes, "dwithin", distance=_HUG * self._height)[0], minlength=len(seats))
        costs = (
            np.where(solid, math.inf, base_cost)
            + _HUG_COST * (hugged > (not base_cost))
            + _PIPE_COST * (pipes > 0)
            + _BACKGROUND_COST * np.minimum(background, 3)
        )
        return list(map(_Option, costs.tolist(), seats, boxes))

    def _boxes(self, seats: list[Seat], sizes: list[Size]) -> np.ndarray:
        margin, corners = _MARGIN * self._height, list[float]()
        for seat, (width, depth) in zip(seats, sizes, strict=True):
            (x, y, _), angle = seat.point, math.radians(seat.angle_deg)
            dx, dy = math.cos(angle), math.sin(angle)
            left, right, low, high = -margin, width + margin, -depth - margin, self._height + margin
            for along, up in ((left, low), (right, low), (right, high), (left, high)):
                corners += (x + along * dx - up * dy, y + along * dy + up * dx)
        return np.asarray(shapely.polygons(np.reshape(corners, (-1, 4, 2))))

    def _cells(self, box: BaseGeometry) -> Iterator[tuple[int, int]]:
        left, bottom, right, top = (math.floor(value / (8 * self._height)) for value in box.bounds)
        return product(range(left, right + 1), range(bottom, top + 1))
