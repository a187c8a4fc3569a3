"""The rooms of the building: each room of a plan on every floor that is built from it, with its fixtures."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from tramo.geometry.floors.plans import Floor, Plan
from tramo.geometry.model.network import Fixture
from tramo.geometry.sketch.architecture import Room

# A fixture that is let into a wall has its centre just outside its room.
_IN_WALL_M = 0.15


@dataclass(frozen=True)
class RoomOnFloor:
    """A room where it is in the building, and the ids of the fixtures in it."""

    room: Room
    floor: str | None
    outline: shapely.Polygon
    fixtures: tuple[str, ...]


def rooms_on_floors(plans: Sequence[Plan], fixtures: Sequence[Fixture]) -> tuple[RoomOnFloor, ...]:
    """Return every room of every floor."""
    rooms_by_floor: dict[str | None, list[tuple[Room, Floor]]] = defaultdict(list)
    for plan in plans:
        for floor in plan.floors:
            for room in plan.sketch.rooms:
                rooms_by_floor[floor.name_at(room.level_m or 0.0)].append((room, floor))
    fixtures_by_floor: dict[str | None, list[Fixture]] = defaultdict(list)
    for fixture in fixtures:
        fixtures_by_floor[fixture.floor].append(fixture)

    placed = []
    for name, rooms in rooms_by_floor.items():
        outlines = [_in_building(room, floor) for room, floor in rooms]
        held = _held_by(outlines, fixtures_by_floor[name])
        for number, (room, _) in enumerate(rooms):
            placed.append(RoomOnFloor(room, name, outlines[number], tuple(held[number])))
    return tuple(placed)


def _in_building(room: Room, floor: Floor) -> shapely.Polygon:
    return shapely.transform(room.outline, lambda points: points - floor.origin_m)


def _held_by(outlines: Sequence[shapely.Polygon], fixtures: Sequence[Fixture]) -> dict[int, list[str]]:
    """Return the ids of the fixtures in each outline, by its number."""
    held: dict[int, list[str]] = defaultdict(list)
    centres = shapely.points(np.reshape([fixture.position_m[:2] for fixture in fixtures], (-1, 2)))
    pairs = shapely.STRtree(outlines).query_nearest(centres, max_distance=_IN_WALL_M, all_matches=False)
    for fixture, room in pairs.T.tolist():
        held[room].append(fixtures[fixture].id)
    return held
