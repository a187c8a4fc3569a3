"""The walls, openings and rooms of a plan, in metres and on the drawing's own axes."""

from dataclasses import dataclass
from typing import Literal

import shapely

XY = tuple[float, float]
RoomUse = Literal[
    "bathroom",
    "kitchen",
    "laundry",
    "bedroom",
    "living",
    "office",
    "store",
    "corridor",
    "stair",
    "lift",
    "shaft",
    "garage",
    "outdoor",
]
# A text inside the room, the things that stand in it, or a model's own space.
NameSource = Literal["text", "contents", "model"]
# A passage with no leaf is a door too.
OpeningKind = Literal["door", "window"]


@dataclass(frozen=True, slots=True)
class Wall:
    """A straight stretch of wall, by its axis. A curved wall is a chain of them."""

    start: XY
    end: XY
    thickness_m: float
    level_m: float | None = None

    @property
    def outline(self) -> shapely.Polygon:
        """The rectangle between its two faces."""
        return shapely.LineString([self.start, self.end]).buffer(self.thickness_m / 2, cap_style="flat")


@dataclass(frozen=True, slots=True)
class Opening:
    """A gap in a wall, from jamb to jamb along the wall's axis. Its `kind` is None where the plan does not tell."""

    start: XY
    end: XY
    thickness_m: float
    kind: OpeningKind | None = None
    level_m: float | None = None

    @property
    def outline(self) -> shapely.Polygon:
        """The rectangle that it takes out of its wall."""
        return shapely.LineString([self.start, self.end]).buffer(self.thickness_m / 2, cap_style="flat")


@dataclass(frozen=True, slots=True)
class Room:
    """A space that walls and openings close. Its `outline` follows their faces.

    `name` is as the drawing writes it, or the word for its `use` if it is `named_by` its contents.
    """

    outline: shapely.Polygon
    name: str | None = None
    use: RoomUse | None = None
    named_by: NameSource | None = None
    level_m: float | None = None


@dataclass(frozen=True, slots=True)
class Architecture:
    """The walls, openings and rooms of one drawing or model. Rooms of one level do not overlap."""

    walls: tuple[Wall, ...] = ()
    openings: tuple[Opening, ...] = ()
    rooms: tuple[Room, ...] = ()
