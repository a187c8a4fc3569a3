"""Guessing the floors of a building that the project file does not describe."""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.common.file_names import plain_stem
from tramo.geometry.floors.plans import USUAL_STOREY_M, Clipper, Sheet, in_metres
from tramo.geometry.recognise.project_rules import FloorRule
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.elements import Sketch, Symbol, Text

# Parts of one plan lie closer together than twice this.
_PLAN_MARGIN_M = 1.0
_FARTHEST_TITLE_M = 25.0
# Mentions of a floor that are smaller than this share of the largest are notes: "up to the first floor".
_SMALLEST_TITLE_SHARE = 0.75
# Risers of two floors that lie this close in plan are one.
_RISERS_MEET_M = 0.15
# The pipes of one floor's plan span less height than this.
_FLAT_WITHIN_M = 2
# Two files draw the same ground if they share this much of the smaller one's extent. The margin gives a lone
# straight pipe some area.
_SAME_GROUND_SHARE = 0.5
_EXTENT_MARGIN_M = 0.1
# The level marks of a riser diagram are a believable storey apart, and in line to within some heights of their text.
_LOWEST_STOREY_M, _HIGHEST_STOREY_M = 2.2, 4.5
_IN_LINE_TEXT_HEIGHTS = 5
# These bound the searches that try every pair.
_MOST_TITLES = 200
_MOST_RISERS_BELOW, _MOST_RISERS_ABOVE = 12, 40

_Shift = tuple[float, float]


class GuessedFloors(NamedTuple):
    """Floors as the project file would describe them, and whether they can be relied on without the user's word."""

    rules: list[FloorRule]
    reliable: bool


def guess_floors(sheets: Sequence[Sheet], vocabulary: Vocabulary) -> GuessedFloors:
    """Return the floors that the files, or the titles of the plans in one file, suggest."""
    piped = [sheet for sheet in sheets if sheet.sketch.runs and _is_flat(sheet.sketch)]
    if not piped:
        return GuessedFloors([], reliable=False)
    if len(piped) == 1:
        return _by_titles(piped[0])
    return GuessedFloors(_one_per_file(sheets, piped, vocabulary), reliable=True)


def diagram_levels(sketch: Sketch) -> list[Text]:
    """Return two names of floors that stand one above the other, a storey apart, as beside a riser diagram; or none."""
    titles = _floor_names(sketch)[:_MOST_TITLES]
    for lower, upper in permutations(titles, 2):
        if _storey_of(upper) <= _storey_of(lower):
            continue
        low, high = lower.outline.centroid, upper.outline.centroid
        is_in_line = abs(low.x - high.x) < _IN_LINE_TEXT_HEIGHTS * lower.height_m
        if is_in_line and _LOWEST_STOREY_M < high.y - low.y < _HIGHEST_STOREY_M:
            return [lower, upper]
    return []


def _floor_names(sketch: Sketch) -> list[Text]:
    return [text for text in sketch.texts if text.storey is not None]


def _storey_of(title: Text) -> float:
    return title.storey or 0


def _is_flat(sketch: Sketch) -> bool:
    levels_m: list[float] = []
    for run in sketch.runs:
        levels_m.extend(z for _, _, z in run.points)
    return max(levels_m) - min(levels_m) < _FLAT_WITHIN_M


def _one_per_file(sheets: Sequence[Sheet], piped: Sequence[Sheet], vocabulary: Vocabulary) -> list[FloorRule]:
    """Return a floor for each file with pipes: by the storeys in their names, or else in the order given."""
    by_storey = {}
    for sheet in piped:
        storey = vocabulary.storey(plain_stem(sheet.path))
        if storey is not None:
            by_storey[storey] = sheet
    if len(by_storey) < len(piped):
        # Files that add to one plan do not draw the same system over the same ground.
        if len(sheets) > len(piped) or not any(_overlap(a.sketch, b.sketch) for a, b in combinations(piped, 2)):
            return []
        by_storey = dict(enumerate(piped))
    rules = []
    for storey, sheet in sorted(by_storey.items()):
        rules.append(FloorRule(name=plain_stem(sheet.path), file=sheet.path.name, level_m=storey * USUAL_STOREY_M))
    return rules


def _overlap(first: Sketch, second: Sketch) -> bool:
    """Return whether two sketches draw some system over the same ground."""
    for system in {run.system for run in first.runs} & {run.system for run in second.runs}:
        one, other = _extent(first, system), _extent(second, system)
        if one.intersection(other).area > _SAME_GROUND_SHARE * min(one.area, other.area):
            return True
    return False


def _extent(sketch: Sketch, system: str) -> BaseGeometry:
    """Return the rectangle in plan round the pipes of a system, with a margin."""
    points: list[tuple[float, float]] = []
    for run in sketch.runs:
        if run.system == system:
            points.extend(point[:2] for point in run.points)
    return shapely.multipoints(points).envelope.buffer(_EXTENT_MARGIN_M)


def _by_titles(sheet: Sheet) -> GuessedFloors:
    """Return a floor for each titled plan on a sheet.

    They are reliable if the plans lie apart, each is of another storey, and the risers of each fit those below.
    """
    frames = _titled_frames(sheet.sketch)
    if len(frames) < 2:
        return GuessedFloors([], reliable=False)
    shifts = _shifts_between(sheet.sketch, list(frames.values()))
    are_distinct = len({title.storey for title in frames}) == len(frames)
    overlap = any(a.intersects(b) for a, b in combinations(frames.values(), 2))

    # The lowest plan's origin is its corner. Each other's follows the risers, or else is its own corner.
    x_m, y_m = next(iter(frames.values())).bounds[:2]
    rules = []
    for (title, frame), shift in zip(frames.items(), [(0.0, 0.0), *shifts], strict=True):
        window = in_metres(frame.bounds, 1 / sheet.scale)
        if shift:
            x_m, y_m = x_m + shift[0], y_m + shift[1]
        else:
            x_m, y_m = in_metres(window, sheet.scale)[:2]
        rule = FloorRule(
            name=" ".join(title.content.split()),
            window=window,
            origin=(x_m / sheet.scale, y_m / sheet.scale),
            level_m=_storey_of(title) * USUAL_STOREY_M,
        )
        rules.append(rule)
    return GuessedFloors(rules, reliable=None not in shifts and are_distinct and not overlap)


def _titled_frames(sketch: Sketch) -> dict[Text, BaseGeometry]:
    """Return the rectangle round the plumbing that is nearest to each title of a floor, the lowest floor first."""
    names = _floor_names(sketch)
    tallest_m = max((name.height_m for name in names), default=0)
    titles = [name for name in names if name.height_m > _SMALLEST_TITLE_SHARE * tallest_m]
    if len({title.storey for title in titles}) < 2:
        return {}
    clusters: dict[Text, list[BaseGeometry]] = {}
    for cluster in _clusters(sketch):
        extent = cluster.envelope
        nearest = min(titles, key=lambda title: title.outline.distance(extent))
        if nearest.outline.distance(cluster) < _FARTHEST_TITLE_M:
            clusters.setdefault(nearest, []).append(cluster)
    return {title: shapely.union_all(clusters[title]).envelope for title in sorted(clusters, key=_storey_of)}


def _clusters(sketch: Sketch) -> list[BaseGeometry]:
    """Return the areas in which pipes and fixtures lie close together."""
    extents = []
    for run in sketch.runs:
        extents.append(shapely.multipoints([point[:2] for point in run.points]).envelope)
    for symbol in sketch.symbols:
        if symbol.is_fixture and symbol.form != "text":
            extents.append(symbol.outline.envelope)
    merged = shapely.union_all(shapely.buffer(extents, _PLAN_MARGIN_M, quad_segs=1))
    return list(shapely.get_parts(merged))


def _shifts_between(sketch: Sketch, frames: Sequence[BaseGeometry]) -> list[_Shift | None]:
    """Return how far each plan is drawn from the one below it, where their risers show that."""
    clipper = Clipper(sketch)
    risers = []
    for frame in frames:
        risers.append([symbol for symbol in clipper.within(frame.bounds).symbols if symbol.kind == "riser"])
    return [_best_shift(below, above) for below, above in pairwise(risers)]


def _best_shift(below: Sequence[Symbol], above: Sequence[Symbol]) -> _Shift | None:
    """Return the move that lays the most risers of a plan under those of the plan above, if only one move does."""
    scores: dict[_Shift, int] = {}
    for lower, upper in product(below[:_MOST_RISERS_BELOW], above[:_MOST_RISERS_ABOVE]):
        if lower.system == upper.system:
            shift = (upper.centre[0] - lower.centre[0], upper.centre[1] - lower.centre[1])
            scores[shift] = _risers_met(below, above, shift)
    if not scores:
        return None
    best = max(scores, key=lambda shift: scores[shift])
    for shift, score in scores.items():
        if score == scores[best] and math.dist(shift, best) > 2 * _RISERS_MEET_M:
            return None
    return best


def _risers_met(below: Sequence[Symbol], above: Sequence[Symbol], shift: _Shift) -> int:
    """Return how many risers of a plan lie under one of the plan above once they are moved."""
    met = 0
    for lower in below:
        moved = (lower.centre[0] + shift[0], lower.centre[1] + shift[1])
        if any(math.dist(moved, upper.centre[:2]) < _RISERS_MEET_M for upper in above):
            met += 1
    return met
