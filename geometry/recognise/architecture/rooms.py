"""The rooms that walls and openings close, and which of those spaces are only parts of a room."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from tramo.geometry.recognise.architecture.gaps import Enclosure, Gaps
from tramo.geometry.recognise.architecture.strips import Strips, components, marked

_OUTSIDE = -1
# Walls are swollen by this much, so that no room leaks through a hairline between two of them.
_SEAL_M = 0.02
# A space is no room if it is nowhere twice as wide as this; a slot in a room is not part of it if it is narrower.
_HALF_NARROWEST_M = 0.2
_STRAIGHT_M = 0.02
# A shower's bay or a WC cubicle, and a cubicle for a wheelchair.
_BAY_M2, _LARGE_CUBICLE_M2 = 2.4, 4.5
# Half of the thickest wall that can stand between a bay and its room.
_HALF_PARTITION_M = 0.16


class Spaces(NamedTuple):
    """The outlines of rooms, and a mask of the gaps that are their openings."""

    outlines: np.ndarray
    is_opening: np.ndarray


def find_rooms(enclosure: Enclosure, fixtures: np.ndarray) -> Spaces:
    """Return the rooms between some walls and gaps. `fixtures` are the shapely points where fixtures stand."""
    walls, gaps = enclosure
    mass = shapely.union_all(Strips.joined([walls, gaps.strips[~gaps.is_doubtful]]).outlines(_SEAL_M))
    cells = _cells(mass)
    is_used = ~gaps.is_doubtful

    # A doubtful gap is needed only where it shuts out the outside.
    is_outer = gaps.is_doubtful & (_sides(gaps.strips, cells) == _OUTSIDE).all(axis=1)
    if is_outer.any():
        trial = _cells(_with(mass, gaps.strips[is_outer]))
        is_outer &= (_sides(gaps.strips, trial) == _OUTSIDE).sum(axis=1) == 1
        cells = _cells(_with(mass, gaps.strips[is_outer]))
        is_used |= is_outer

    sides = _sides(gaps.strips, cells)
    is_used &= sides[:, 0] != sides[:, 1]
    roots = _parents(cells, sides[is_used], _chosen(gaps, is_used), fixtures)
    outlines = []
    members = defaultdict(list)
    for number, root in enumerate(roots.tolist()):
        members[root].append(cells[number])
    entered = set(sides[is_used].ravel().tolist())
    for root, parts in members.items():
        # What surrounds other rooms and has no way in is the sheet, inside its frame.
        if root in entered or not parts[0].interiors:
            outlines.append(_united(parts))
    owners = np.append(roots, _OUTSIDE)[sides]
    is_opening = is_used & ((owners[:, 0] != owners[:, 1]) | gaps.has_swing)
    return Spaces(shapely.simplify(np.array(outlines, object), _STRAIGHT_M), is_opening)


def _chosen(gaps: Gaps, wanted: np.ndarray) -> Gaps:
    return Gaps(gaps.strips[wanted], *(mask[wanted] for mask in gaps[1:]))


def _with(mass: shapely.Geometry, strips: Strips) -> shapely.Geometry:
    return shapely.union(mass, shapely.union_all(strips.outlines(_SEAL_M)))


def _grown(shapes: np.ndarray | shapely.Geometry, distance_m: float) -> np.ndarray:
    """Return shapes grown or shrunk, with their corners kept sharp."""
    return np.asarray(shapely.buffer(shapes, distance_m, join_style="mitre", mitre_limit=3))


def _cells(mass: shapely.Geometry) -> np.ndarray:
    """Return the spaces inside a mass of walls. Each has a hole for any group of rooms that stands free in it."""
    holes, blocks = [], []
    for part in shapely.get_parts(mass):
        own = [shapely.Polygon(ring) for ring in part.interiors]
        own = [hole for hole in own if hole.area >= (2 * _HALF_NARROWEST_M) ** 2]
        if own:
            holes += own
            blocks.append(shapely.Polygon(part.exterior))
    spaces = np.array(holes, object)
    for space, block in shapely.STRtree(blocks).query(spaces, "contains").T:
        spaces[space] = spaces[space].difference(blocks[block])
    cores = shapely.get_parts(_grown(shapely.simplify(spaces, _STRAIGHT_M / 4), -_HALF_NARROWEST_M))
    cells = _grown(cores[~shapely.is_empty(cores)], _HALF_NARROWEST_M + _SEAL_M)
    return np.asarray(shapely.get_parts(cells))


def containing(outlines: Sequence[shapely.Polygon] | np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return the number of the outline that each shapely point is in, or -1."""
    numbers = np.full(len(points), _OUTSIDE)
    outline, point = shapely.STRtree(points).query(np.array(outlines, object), "intersects")
    numbers[point] = outline
    return numbers


def _sides(gaps: Strips, cells: np.ndarray) -> np.ndarray:
    """Return the cells to the left and to the right of each gap."""
    sides = []
    for sign in (1, -1):
        near, far = (gaps.at(gaps.lengths / 2, sign * (gaps.widths / 2 + step_m)) for step_m in (0.1, 0.35))
        first = containing(cells, np.asarray(shapely.points(near)))
        sides.append(np.where(first != _OUTSIDE, first, containing(cells, np.asarray(shapely.points(far)))))
    return np.column_stack(sides)


def _parents(cells: np.ndarray, sides: np.ndarray, gaps: Gaps, fixtures: np.ndarray) -> np.ndarray:
    """Return a number for each cell, which it shares with the room that it is a bay or a cubicle of."""
    areas = shapely.area(cells)
    places = containing(cells, fixtures)
    is_wet = marked(len(cells), places[places != _OUTSIDE])
    neighbours: dict[int, set[int]] = defaultdict(set)
    has_door = np.zeros(len(cells), bool)
    is_inner = (sides != _OUTSIDE).all(axis=1) & ~gaps.is_glazed
    for (one, other), has_swing in zip(sides[is_inner].tolist(), gaps.has_swing[is_inner], strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)
        has_door[[one, other]] |= has_swing

    links = []
    cubicles = defaultdict(list)
    for cell, others in neighbours.items():
        parent = min(others)
        if len(others) > 1 or areas[cell] > min(_LARGE_CUBICLE_M2, areas[parent]):
            continue
        if areas[cell] <= _BAY_M2 and not has_door[cell] and (is_wet[parent] or not is_wet[cell]):
            links.append((cell, parent))
        if is_wet[cell] or is_wet[parent]:
            cubicles[parent].append(cell)
    for parent, own in cubicles.items():
        # One small room off another is a room. A row of them in a washroom is not.
        if (areas[own] <= _BAY_M2).sum() >= (2 if is_wet[parent] else 3):
            links += [(cell, parent) for cell in own]
    return components(len(cells), *np.array(links, int).reshape(-1, 2).T)


def _united(parts: Sequence[shapely.Polygon]) -> shapely.Polygon:
    """Return one outline round a room and its bays, over the partitions between them."""
    if len(parts) == 1:
        return parts[0]
    swollen = shapely.union_all(_grown(np.array(parts, object), _HALF_PARTITION_M))
    pieces = shapely.get_parts(_grown(swollen, -_HALF_PARTITION_M))
    return max([*pieces, *parts], key=lambda piece: piece.area)
