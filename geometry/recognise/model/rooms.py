"""The rooms of one storey of a model: its spaces, and what its walls enclose where it has none."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.recognise.architecture.words import use_of
from tramo.geometry.sketch.architecture import Room
from tramo.geometry.sketch.model_elements import BuildingPart
from tramo.geometry.sketch.planar import points_in_plan

# Walls that miss each other by up to twice this still close a room.
_SLACK_M = 0.05
# What is narrower than twice this is a cavity, or a sliver between a space and a wall.
_HALF_NARROWEST_M = 0.15
_SMALLEST_ROOM_M2 = 0.25
# A space of which smaller ones leave less than this share is a flat or a whole floor.
_OWN_SHARE = 0.6


class Witness(NamedTuple):
    """A place in plan that the model says is in a space, such as that of a fixture."""

    space: BuildingPart
    at: Sequence[float]


def rooms_of_spaces(spaces: Sequence[tuple[BuildingPart, BaseGeometry]], level_m: float) -> list[Room]:
    """Return a room for each space and its outline. Where two overlap, the smaller has the ground."""
    ordered = sorted(spaces, key=lambda space: space[1].area)
    outlines = np.array([outline for _, outline in ordered], object)
    tree = shapely.STRtree(outlines)
    rooms = []
    for number, (space, outline) in enumerate(ordered):
        near = tree.query(outline)
        own = outline.difference(shapely.union_all(outlines[near[near < number]]))
        if own.area > _OWN_SHARE * outline.area:
            rooms += [_named(Room(part, level_m=level_m), space) for part in _roomy_parts(own)]
    return rooms


def rooms_between(barriers: Sequence[BaseGeometry], known: Sequence[Room], level_m: float) -> list[Room]:
    """Return what some walls and openings enclose, less the rooms that are known."""
    grown = shapely.buffer(np.array(barriers, object), _SLACK_M, join_style="mitre")
    one, other = shapely.STRtree(grown).query(grown, "intersects")
    # A wall that meets no other closes nothing, unless it goes round a room by itself.
    is_closing = shapely.get_num_interior_rings(grown) > 0
    is_closing[one[one != other]] = True
    closed = shapely.get_parts(shapely.union_all(grown[is_closing]))
    holes: list[shapely.Polygon] = []
    for part in closed:
        holes += map(shapely.Polygon, part.interiors)

    # A core that stands free within a hall is no part of the hall.
    taken = [shapely.Polygon(part.exterior) for part in closed]
    shells, others = shapely.STRtree(taken), shapely.STRtree([room.outline for room in known])
    rooms = []
    for hole in holes:
        inside = hole.difference(shapely.union_all(shells.geometries[shells.query(hole, "contains")]))
        free: BaseGeometry = inside.buffer(_SLACK_M, join_style="mitre")
        free = free.difference(shapely.union_all(others.geometries[others.query(free)]))
        free = free.buffer(-_HALF_NARROWEST_M, join_style="mitre").buffer(_HALF_NARROWEST_M, join_style="mitre")
        rooms += [Room(part, level_m=level_m) for part in _roomy_parts(free)]
    return rooms


def named_by_witnesses(rooms: Sequence[Room], witnesses: Sequence[Witness]) -> list[Room]:
    """Return the rooms, each named after the space that most of the things in it are said to be in."""
    tree = shapely.STRtree([room.outline for room in rooms])
    votes: dict[int, Counter[BuildingPart]] = defaultdict(Counter)
    for witness, room in tree.query(points_in_plan(witness.at for witness in witnesses), "within").T.tolist():
        votes[room][witnesses[witness].space] += 1
    named = list(rooms)
    for room, spaces in votes.items():
        named[room] = _named(rooms[room], spaces.most_common(1)[0][0])
    return named


def _named(room: Room, space: BuildingPart) -> Room:
    """Return a room with a space's name. One whose name tells no use may yet be given one by its contents."""
    use = use_of(space.long_name) or use_of(space.name)
    if use is None and space.predefined_type == "EXTERNAL":
        use = "outdoor"
    name = space.long_name or space.name
    return replace(room, name=name, use=use, named_by="model") if name else replace(room, use=use)


def _roomy_parts(shape: BaseGeometry) -> Iterator[shapely.Polygon]:
    for part in shapely.get_parts(shape):
        if part.area > _SMALLEST_ROOM_M2:
            yield part
