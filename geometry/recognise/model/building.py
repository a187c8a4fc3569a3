"""The walls, openings and rooms of a model, storey by storey."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import shapely

from tramo.geometry.common.errors import TramoError
from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.architecture.names import named_by_contents
from tramo.geometry.recognise.model.notices import report_bare_walls, report_unbuilt
from tramo.geometry.recognise.model.rooms import Witness, named_by_witnesses, rooms_between, rooms_of_spaces
from tramo.geometry.recognise.model.walls import Solid, opening_in, solid_of, stretches_of
from tramo.geometry.sketch.architecture import Architecture, Opening, OpeningKind, Room, Wall
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.model_elements import Body, BuildingPart, ModelContents
from tramo.geometry.sketch.planar import hull_of

# A plan is cut this far above its floor. Storeys nearer to each other are one floor, such as its slab and its finish.
_CUT_M = 1.2
# The work is bounded, at about two seconds, and counted in plain prisms. A free form needs the geometry kernel.
_MOST_WORK = 8000.0
_WORK_OF_A_FACE, _WORK_OF_A_FILLING, _WORK_OF_A_FREE_FORM = 0.15, 8, 25
# With no door, opening or space, more walls than this are a backdrop or a structure, and are not worth their time.
_MOST_BARE_WALLS = 500
# A door or a window that names no wall is in one that is this near.
_IN_WALL_M = 0.1
# A shower's head is the highest of a floor's fixtures.
_HIGHEST_FIXTURE_M = 2.3
_WITNESSES_A_SPACE = 3
_FILLINGS: dict[str, OpeningKind] = {"IfcDoor": "door", "IfcWindow": "window"}


class _Built(NamedTuple):
    """A part and its solid. An opening has the `kind` of what fills it."""

    part: BuildingPart
    solid: Solid
    kind: OpeningKind | None = None


class _Builder:
    """Builds the solids of parts, and lists the parts that were passed over for want of time."""

    def __init__(self) -> None:
        self.unbuilt: list[BuildingPart] = []
        self._work_left = _MOST_WORK

    def build(self, parts: Sequence[BuildingPart], kind: OpeningKind | None = None) -> list[_Built]:
        """Return those of some parts that have a body."""
        built = []
        for part in parts:
            if self._work_left <= 0:
                self.unbuilt.append(part)
            elif solid := solid_of(self._body(part)):
                built.append(_Built(part, solid, kind))
        return built

    def _body(self, part: BuildingPart) -> Body | None:
        if part.ifc_class.startswith(tuple(_FILLINGS)):
            # Frames and handles have many faces, and the outline round them all will do.
            self._work_left -= _WORK_OF_A_FILLING
            points = part.shape.vertices()
            if not len(points):
                return None
            outline = shapely.get_coordinates(hull_of(points))
            return Body((outline,), float(points[:, 2].min()), float(points[:, 2].max()))
        body = part.shape.body()
        if body is None and part.shape.has_form():
            self._work_left -= _WORK_OF_A_FREE_FORM
            body = Body.of(part.shape.triangles())
        self._work_left -= 1 + _WORK_OF_A_FACE * len(body.loops if body else ())
        return body


def architecture_of(model: ModelContents, findings: Findings) -> Architecture:
    """Return a model's walls, openings and rooms.

    No size depends on them, so a model in which they are damaged is not refused.
    """
    is_bare = not any(map(model.fabric.count, ("IfcSpace", "IfcOpeningElement", *_FILLINGS)))
    if is_bare and model.fabric.count("IfcWall") > _MOST_BARE_WALLS:
        report_bare_walls(model.path.name, findings)
        return Architecture()
    builder = _Builder()
    try:
        architecture = _architecture(model, builder)
    except (TramoError, shapely.errors.GEOSException):
        report_unbuilt(model.path.name, (), findings)
        return Architecture()
    if builder.unbuilt:
        report_unbuilt(model.path.name, builder.unbuilt, findings)
    return architecture


def with_uses(architecture: Architecture, symbols: Sequence[Symbol]) -> Architecture:
    """Return an architecture in which the rooms that have no use get one from their fixtures."""
    by_level = defaultdict(list)
    for room in architecture.rooms:
        by_level[room.level_m or 0.0].append(room)
    fixtures = [symbol for symbol in symbols if symbol.is_fixture]
    rooms = []
    for level_m, own in by_level.items():
        things = [
            (one.kind, one.centre) for one in fixtures if -_CUT_M / 2 <= one.z_m[0] - level_m < _HIGHEST_FIXTURE_M
        ]
        rooms += _with_uses(own, things)
    return replace(architecture, rooms=tuple(rooms))


def _architecture(model: ModelContents, builder: _Builder) -> Architecture:
    fabric = model.fabric
    all_spaces = fabric.parts("IfcSpace")
    spaces, walls = builder.build(all_spaces), builder.build(fabric.parts("IfcWall"))
    if not spaces and not walls:
        return Architecture()
    holes = _holes(model, walls, builder)
    # Glazing and columns close rooms too, which matters only where the spaces do not give them.
    others = []
    if not spaces or len(spaces) < len(all_spaces):
        others = builder.build(fabric.parts("IfcColumn") + fabric.parts("IfcPlate"))
    shapeless = set(all_spaces) - {space.part for space in spaces}
    witnesses = list(_witnesses(model, shapeless))

    found_walls: list[Wall] = []
    openings: list[Opening] = []
    rooms: list[Room] = []
    levels_m = _levels(model, spaces + walls)
    for level_m, above_m in zip(levels_m, [*levels_m[1:], float("inf")], strict=True):
        low_m, high_m = level_m - _CUT_M / 2, above_m - _CUT_M / 2
        own_walls = _cut(walls, level_m)
        own_holes = [hole for hole in holes if low_m <= hole.solid.bottom_m < high_m]
        stretches = stretches_of([wall.solid.outline for wall in own_walls], level_m)
        own_openings = list(_openings(own_holes, own_walls, stretches, level_m))
        for chain in stretches:
            found_walls += chain
        openings += own_openings

        own_spaces = [(part, solid.outline) for part, solid, _ in spaces if low_m <= solid.bottom_m < high_m]
        modelled = rooms_of_spaces(own_spaces, level_m)
        barriers = [built.solid.outline for built in own_walls + _cut(others, level_m)]
        enclosed = rooms_between(barriers + [opening.outline for opening in own_openings], modelled, level_m)
        enclosed = named_by_witnesses(enclosed, [one for one in witnesses if low_m <= one.at[2] < high_m])
        rooms += modelled + enclosed
    return Architecture(walls=tuple(found_walls), openings=tuple(openings), rooms=tuple(rooms))


def _levels(model: ModelContents, built: Sequence[_Built]) -> list[float]:
    """Return the levels of the floors from the bottom up: the storeys', or else those at which the parts stand."""
    stated = [storey.level_m for storey in model.storeys]
    if not any(_cut(built, level_m) for level_m in stated):
        stated = [one.solid.bottom_m for one in built]
    levels_m: list[float] = []
    for level_m in sorted(stated, reverse=True):
        if not levels_m or levels_m[-1] - level_m > _CUT_M:
            levels_m.append(level_m)
    return levels_m[::-1]


def _cut(built: Sequence[_Built], level_m: float) -> list[_Built]:
    """Return what the plan of a floor cuts through, whichever storey the model files it under."""
    return [one for one in built if one.solid.bottom_m <= level_m + _CUT_M <= one.solid.top_m]


def _holes(model: ModelContents, walls: Sequence[_Built], builder: _Builder) -> list[_Built]:
    """Return the openings in the walls, and the doors and windows that fill none. A door's own form is costly."""
    wall_ids = {wall.part.guid for wall in walls}
    voids = {void.guid: void for void in model.fabric.parts("IfcOpeningElement") if void.host in wall_ids}
    holes = []
    for ifc_class, kind in _FILLINGS.items():
        parts = [voids.pop(part.host, part) for part in model.fabric.parts(ifc_class)]
        holes += builder.build(parts, kind)
    return holes + builder.build([void for void in voids.values() if void.predefined_type != "RECESS"])


def _openings(
    holes: Sequence[_Built], walls: Sequence[_Built], stretches: Sequence[list[Wall]], level_m: float
) -> Iterator[Opening]:
    """Yield each hole as an opening in its wall, or in a wall beside it, or else as it stands."""
    by_id = {wall.part.guid: chain for wall, chain in zip(walls, stretches, strict=True)}
    tree = shapely.STRtree([wall.solid.outline for wall in walls])
    for part, solid, kind in holes:
        chain = by_id.get(part.host)
        if not chain:
            near = tree.query_nearest(solid.outline.centroid, _IN_WALL_M)
            chain = stretches[near[0]] if len(near) else stretches_of([solid.outline.convex_hull], level_m)[0]
        if chain and (opening := opening_in(chain, solid, kind)):
            yield opening


def _witnesses(model: ModelContents, spaces: set[BuildingPart]) -> Iterator[Witness]:
    """Yield the middle of each fixture or piece of furniture that one of some spaces contains."""
    by_id = {space.guid: space for space in spaces}
    counts: dict[str, int] = defaultdict(int)
    for element in model.elements if by_id else ():
        if element.space in by_id and counts[element.space] < _WITNESSES_A_SPACE:
            points = element.shape.vertices()
            if len(points):
                counts[element.space] += 1
                yield Witness(by_id[element.space], (*points[:, :2].mean(axis=0), points[:, 2].min()))


def _with_uses(rooms: Sequence[Room], things: Sequence[tuple[str, Sequence[float]]]) -> list[Room]:
    """Return the rooms with a use from their contents where they have none. A space keeps its name."""
    by_contents = named_by_contents([Room(room.outline, level_m=room.level_m) for room in rooms], things)
    named = []
    for room, guess in zip(rooms, by_contents, strict=True):
        named.append(replace(room, use=room.use or guess.use) if room.name or room.use else guess)
    return named
