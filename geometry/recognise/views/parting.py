"""Parting a sheet into its drawings.

Only walls, doors and pipes hold a drawing together. Single lines do not, so frames, axes, section lines, dimensions
and site boundaries join nothing. What hangs together so is a *core*. Everything else goes with the core that it lies
in or beside, and what is left over is grouped by nearness.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from tramo.geometry.recognise.views import grid
from tramo.geometry.recognise.views.close_plans import split_close_plans
from tramo.geometry.recognise.views.lines import STEP_M, Lines, pipe_lines, points_along, with_walls
from tramo.geometry.recognise.views.parts import FEWEST_LONG_WALLS, LONG_WALL_M, Part
from tramo.geometry.recognise.views.titles import Title, gives_scale, title_block_headings
from tramo.geometry.recognise.views.titling import with_titles
from tramo.geometry.sketch.elements import Sketch, Symbol, Text

# Drawings stand farther apart than this. What is nearer to one belongs to it.
_BESIDE_M = 1.0
# Pipes with no architecture round them may be broken for longer, at a symbol or a label.
_BARE_PIPES_APART_M = 2.0
# A single line up to this long that ends on the walls of two cores is the edge of a landing or a passage.
_LONGEST_LINK_M = 6.0
_ON_WALL_M = 0.05
# Loose things are grouped on a grid of this size. A single line longer than a room's side is no part of a group.
_LOOSE_SQUARE_M = 1.5
_LONGEST_LOOSE_M = 12.0
# A group with no symbol is a drawing only if it has this many lines, over this much ground.
_FEWEST_LINES = 8
_SMALLEST_DRAWING_M2 = 4.0
_SHARED_OUT_M = 3.0
_TEXT_REACH_M = 2.0
# A sheet's frame is a rectangle of at least A4 at 1:50, and its lines lie within a band round the edge.
_SMALLEST_FRAME_M2 = 140.0
_RECTANGULAR_SHARE = 0.95
_FRAME_BAND_M = 0.7


def part_sheet(lines: Lines, sketch: Sketch, titles: Sequence[Title]) -> list[Part]:
    """Return the drawings on a sheet, each with its title. Stray lines and notes belong to none."""
    lines, wall_points = with_walls(lines)
    wall_points = _without_frames(wall_points, lines, sketch.texts, titles)
    pipes, run_of_pipe = pipe_lines(sketch.runs)
    cores, core_of_pipe = _cores(lines, wall_points, pipes)
    outlines, owner_of_line, owner_of_symbol = _gather(cores, lines, sketch.symbols)
    owner_of_text = grid.nearest(outlines, centres(sketch.texts), _TEXT_REACH_M, _BESIDE_M)

    parts = []
    owners = (owner_of_line, core_of_pipe, owner_of_symbol, owner_of_text)
    for outline, *own in zip(outlines, *(grid.members(each, len(outlines)) for each in owners), strict=True):
        own_lines, own_pipes, own_symbols, own_texts = own
        part = Part(
            outline=outline,
            lines=lines.where(own_lines),
            pipes=pipes[own_pipes],
            runs=tuple(sketch.runs[number] for number in np.unique(run_of_pipe[own_pipes]).tolist()),
            symbols=tuple(sketch.symbols[number] for number in own_symbols.tolist()),
            texts=tuple(sketch.texts[number] for number in own_texts.tolist()),
        )
        parts += split_close_plans(part, titles)
    return with_titles(parts, titles)


def centres(things: Sequence[Symbol] | Sequence[Text]) -> np.ndarray:
    """Return the middle of the box round each symbol or text."""
    bounds = shapely.bounds(np.array([thing.outline for thing in things], object)).reshape(-1, 4)
    return np.asarray(np.nan_to_num((bounds[:, :2] + bounds[:, 2:]) / 2))


def _without_frames(points: np.ndarray, lines: Lines, texts: Sequence[Text], titles: Sequence[Title]) -> np.ndarray:
    """Return the points of walls without those of double frames: large rectangles with titles inside, and no door."""
    labels = grid.clusters(points, STEP_M)
    outlines = grid.hulls(points, labels)
    large = np.flatnonzero(shapely.area(outlines) > _SMALLEST_FRAME_M2)
    if not len(large):
        return points
    signs = title_block_headings(texts) + [text for text in texts if gives_scale(text.content)]
    signs += [title.text for title in titles if title.kind == "plan"]
    # The words of other titles are written inside buildings too, to mark where they are cut.
    marks = centres([title.text for title in titles if title.kind != "plan"])
    sign_points, doors = centres(signs), lines.middles[lines.swings > 0]
    is_kept = np.ones(len(points), bool)
    for outline in outlines[large]:
        is_rectangle = outline.area > _RECTANGULAR_SHARE * outline.oriented_envelope.area
        held = shapely.contains_xy(outline, sign_points).sum()
        if not is_rectangle or held + shapely.contains_xy(outline, marks).any() < 2:
            continue
        band = outline.exterior.buffer(_FRAME_BAND_M)
        shapely.prepare(band)
        if not shapely.contains_xy(band, doors).any():
            is_kept &= ~shapely.contains_xy(band, points)
    return np.asarray(points[is_kept])


def _cores(lines: Lines, wall_points: np.ndarray, pipes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the outlines of the cores, and the core of each piece of pipe."""
    pipe_points, pipe_of_point = points_along(pipes)
    door_points, _ = points_along(lines.ends[lines.swings > 0])
    points = np.concatenate([pipe_points, wall_points, door_points])
    labels = grid.clusters(points, STEP_M * 1.001)
    pieces = grid.hulls(points, labels)
    piece_of_pipe = np.zeros(len(pipes), int)
    piece_of_pipe[pipe_of_point] = labels[: len(pipe_points)]

    long_walls = lines.where(lines.is_wall & (lines.lengths_m >= LONG_WALL_M))
    piece_of_wall = grid.nearest(pieces, long_walls.middles, STEP_M, STEP_M)
    walls = np.bincount(piece_of_wall[piece_of_wall >= 0], minlength=len(pieces))
    is_piped = np.bincount(piece_of_pipe, minlength=len(pieces)) > 0
    # Furniture joins nothing, or a row of chairs would join two plans.
    chosen = np.flatnonzero(is_piped | (walls > 0))
    outlines, group = _merged(pieces[chosen], walls[chosen], lines)

    is_core = np.bincount(group, walls[chosen], len(outlines)) >= FEWEST_LONG_WALLS
    is_core[group[is_piped[chosen]]] = True
    core_of_piece = np.full(len(pieces), -1)
    core_of_piece[chosen] = (np.cumsum(is_core) - 1)[group]
    return outlines[is_core], core_of_piece[piece_of_pipe]


def _merged(outlines: np.ndarray, walls: np.ndarray, lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Join outlines that lie in or beside one another. Return the new ones, and which of them holds each old one."""
    group = np.arange(len(outlines))
    links = lines.ends[(lines.lengths_m > _BESIDE_M) & (lines.lengths_m <= _LONGEST_LINK_M)]
    while len(outlines) > 1:
        is_bare = np.bincount(group, walls, len(outlines)) == 0
        first, second = shapely.STRtree(outlines).query(outlines, "dwithin", distance=_SHARED_OUT_M)
        reach_m = np.where(is_bare[first] & is_bare[second], _BARE_PIPES_APART_M, _BESIDE_M)
        is_near = shapely.distance(outlines[first], outlines[second]) <= reach_m
        # A piece in a corner that a plan's outline cuts off is of that plan.
        middles = shapely.centroid(outlines)[second]
        for boxes in (shapely.envelope(outlines), shapely.oriented_envelope(outlines)):
            is_near |= shapely.contains(boxes[first], middles)
        labels = grid.components(len(outlines), first[is_near], second[is_near])
        if labels.max() + 1 == len(outlines):
            labels = _linked(outlines, is_bare, links)
        if labels.max() + 1 == len(outlines):
            break
        corners, owner = shapely.get_coordinates(outlines, return_index=True)
        outlines, group = grid.hulls(corners, labels[owner]), labels[group]
    return outlines, group


def _linked(outlines: np.ndarray, is_bare: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Return a label for each outline. Two share one if at least two lines run from the edge of one to the other's."""
    walled = np.flatnonzero(~is_bare)
    boxes = shapely.STRtree(outlines[walled])
    # The points of a wall stop up to a step short of its end, so its outline is that much too small at a corner.
    end, found = boxes.query(shapely.points(links.reshape(-1, 2)), "dwithin", distance=STEP_M / 2 + _ON_WALL_M)
    owners = np.full(2 * len(links), -1)
    owners[end] = walled[found]
    pairs = np.sort(owners.reshape(-1, 2), axis=1)
    pairs, counts = np.unique(pairs[(pairs[:, 0] >= 0) & (pairs[:, 0] != pairs[:, 1])], axis=0, return_counts=True)
    return grid.components(len(outlines), *pairs[counts > 1].T)


def _gather(cores: np.ndarray, lines: Lines, symbols: Sequence[Symbol]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the outlines of the cores and then of the loose groups, and the owner of each line and each symbol."""
    at_ends = grid.nearest(cores, lines.ends.reshape(-1, 2), _BESIDE_M, STEP_M).reshape(-1, 2)
    owner_of_line = np.where(at_ends[:, 0] == at_ends[:, 1], at_ends[:, 0], -1)
    spots = centres(symbols)
    owner_of_symbol = grid.nearest(cores, spots, _BESIDE_M, STEP_M)

    loose_lines = np.flatnonzero((at_ends < 0).any(axis=1) & (lines.lengths_m < _LONGEST_LOOSE_M))
    loose_symbols = np.flatnonzero(owner_of_symbol < 0)
    line_points, line_of_point = points_along(lines.ends[loose_lines], _LOOSE_SQUARE_M)
    points = np.concatenate([spots[loose_symbols], line_points])
    labels = grid.clusters(points, _LOOSE_SQUARE_M)
    groups = grid.hulls(points, labels)
    group_of_symbol = labels[: len(loose_symbols)]
    group_of_line = np.zeros(len(loose_lines), int)
    group_of_line[line_of_point] = labels[len(loose_symbols) :]

    is_drawn = np.array([each.is_fixture and each.form != "text" for each in symbols], bool)[loose_symbols]
    has_fixtures = np.bincount(group_of_symbol[is_drawn], minlength=len(groups)) > 0
    is_drawing = np.bincount(group_of_line, minlength=len(groups)) >= _FEWEST_LINES
    is_drawing &= shapely.area(groups) >= _SMALLEST_DRAWING_M2
    owner_of_group, touches_core = _cores_of_groups(cores, groups, has_fixtures)
    stands_alone = (owner_of_group < 0) & (has_fixtures | (is_drawing & ~touches_core))
    owner_of_group[stands_alone] = len(cores) + np.arange(stands_alone.sum())
    owner_of_line[loose_lines] = owner_of_group[group_of_line]
    owner_of_symbol[loose_symbols] = owner_of_group[group_of_symbol]
    # What lies between two cores is shared out, piece by piece.
    between = loose_lines[owner_of_line[loose_lines] < 0]
    owner_of_line[between] = grid.nearest(cores, lines.middles[between], _SHARED_OUT_M, STEP_M)
    between = np.flatnonzero(owner_of_symbol < 0)
    owner_of_symbol[between] = grid.nearest(cores, spots[between], _SHARED_OUT_M, STEP_M)

    # An outline takes in all that belongs to it.
    corners, corner_owner = shapely.get_coordinates(cores, return_index=True)
    symbol_corners, symbol = shapely.get_coordinates([each.outline for each in symbols], return_index=True)
    points = np.concatenate([corners, lines.ends.reshape(-1, 2), symbol_corners])
    owners = np.concatenate([corner_owner, owner_of_line.repeat(2), owner_of_symbol[symbol]])
    return grid.hulls(points[owners >= 0], owners[owners >= 0]), owner_of_line, owner_of_symbol


def _cores_of_groups(cores: np.ndarray, groups: np.ndarray, has_fixtures: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the core that each loose group belongs to, or -1; and whether it is beside any.

    A group between two cores belongs to neither. One with fixtures must reach over its core, as a yard does.
    """
    group, core = shapely.STRtree(cores).query(groups, "dwithin", distance=_BARE_PIPES_APART_M)
    neighbours = np.bincount(group, minlength=len(groups))
    belongs = (neighbours[group] == 1) & (~has_fixtures[group] | shapely.intersects(groups[group], cores[core]))
    owners = np.full(len(groups), -1)
    owners[group[belongs]] = core[belongs]
    return owners, neighbours > 0
