"""A part of a sheet: one drawing's lines, pipes, symbols and texts, before it is judged."""

from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from tramo.geometry.model.kinds import System
from tramo.geometry.recognise.views.lines import Lines, lengths_of
from tramo.geometry.recognise.views.titles import Title, level_m
from tramo.geometry.sketch.elements import Run, Symbol, Text
from tramo.geometry.sketch.motion import Motion
from tramo.geometry.sketch.views import ViewKind

# Beds, baths and sofas have double lines too, but hardly so long or so many.
LONG_WALL_M = 2.3
FEWEST_LONG_WALLS = 4


@dataclass(frozen=True, eq=False)
class Part:
    """One drawing of a sheet. `lines` are without its pipes; `pipes` are the ends of their straight pieces."""

    outline: BaseGeometry
    lines: Lines
    pipes: np.ndarray
    runs: tuple[Run, ...]
    symbols: tuple[Symbol, ...]
    texts: tuple[Text, ...]
    title: Title | None = None
    # Whether the names of floors stand one above another beside it.
    has_levels: bool = False

    @cached_property
    def has_walls(self) -> bool:
        """Whether it has the long double lines of a building."""
        return int((self.lines.is_wall & (self.lines.lengths_m >= LONG_WALL_M)).sum()) >= FEWEST_LONG_WALLS

    @cached_property
    def has_rooms(self) -> bool:
        """Whether it has walls, or single lines that are long and many enough to be walls."""
        return self.has_walls or int((self.lines.lengths_m >= LONG_WALL_M).sum()) >= 2 * FEWEST_LONG_WALLS

    @cached_property
    def doors(self) -> int:
        """How many door swings it has at their true size."""
        return round(float(self.lines.swings.sum()))

    @cached_property
    def fixtures(self) -> tuple[Symbol, ...]:
        """Its fixtures. A name with no pipe near is as likely to be that of a room, and is not among them."""
        return tuple(each for each in self.symbols if each.is_fixture and (self.runs or each.form != "text"))

    @cached_property
    def devices(self) -> tuple[Symbol, ...]:
        """Its drawn tanks, heaters, risers and the like."""
        known = (symbol for symbol in self.symbols if symbol.kind != "unknown" and symbol.form != "text")
        return tuple(symbol for symbol in known if not symbol.is_fixture)

    @cached_property
    def systems(self) -> frozenset[System]:
        """The systems of its pipes."""
        return frozenset(run.system for run in self.runs)

    @cached_property
    def level_marks(self) -> list[tuple[Text, float]]:
        """Its level marks, each with the level that it gives."""
        marks = ((text, level_m(text.content)) for text in self.texts)
        return [(text, level) for text, level in marks if level is not None]

    @cached_property
    def level_m(self) -> float | None:
        """The level of its floor, by its title or else by most of its level marks."""
        if self.title and self.title.level_m is not None:
            return self.title.level_m
        return median(level for _, level in self.level_marks) if self.level_marks else None

    @property
    def pipe_m(self) -> float:
        """The length of its pipes as they are drawn, in plan."""
        return float(lengths_of(self.pipes).sum())

    @property
    def has_plumbing(self) -> bool:
        """Whether leaving it out would leave out any pipe, fixture or device."""
        return bool(self.runs or self.fixtures or self.devices)


class Verdict(NamedTuple):
    """What a part was taken for, and whether it counts.

    It `is_sure` if a title or the project file says so. A plan that is drawn like another has that as its `twin`.
    A copy that counts, for the other pipes that it has, is `laid_by` a motion on its twin.
    """

    kind: ViewKind
    used: bool
    is_sure: bool = False
    twin: Part | None = None
    laid_by: Motion | None = None
