"""Guessing the floors of a building that the project file does not describe."""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.floors.plans import USUAL_STOREY_M, Clipper, Sheet, in_metres, plain_stem
from tramo.geometry.recognise.project_rules import FloorRule
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.elements import Sketch, Symbol, Text

# Parts of one plan lie closer together than twice this.
_PLAN_MARGIN_M = 1.0
_FARTHEST_TITLE_M = 25.0
_RISERS_MEET_M = 0.15
_STOREY_M = (2.2, 4.5)
_MOST_TITLES = 200


def guess_floors(sheets: Sequence[Sheet], vocabulary: Vocabulary) -> tuple[list[FloorRule], bool]:
    """The floors that the files or the titles of plans suggest, and whether they can be relied on."""
    piped = [sheet for sheet in sheets if sheet.sketch.runs and _is_flat(sheet.sketch)]
    if len(piped) > 1:
        return _one_per_file(sheets, piped, vocabulary), True
    return _by_titles(piped[0]) if piped else ([], False)


def diagram_levels(sketch: Sketch) -> list[Text]:
    """The names of floors written one above another, a storey apart, as beside a riser diagram."""
    titles = [text for text in sketch.texts if text.storey is not None][:_MOST_TITLES]
    for low, high in permutations(titles, 2):
        a, b = low.outline.centroid, high.outline.centroid
        above = abs(a.x - b.x) < 5 * low.height_m and _STOREY_M[0] < b.y - a.y < _STOREY_M[1]
        if above and (high.storey or 0) > (low.storey or 0):
            return [low, high]
    return []


def _is_flat(sketch: Sketch) -> bool:
    levels = [z for run in sketch.runs for _, _, z in run.points]
    return max(levels) - min(levels) < 2


def _one_per_file(sheets: Sequence[Sheet], piped: list[Sheet], vocabulary: Vocabulary) -> list[FloorRule]:
    storeys = [vocabulary.storey(plain_stem(sheet.path)) for sheet in piped]
    named = {storey: sheet for storey, sheet in zip(storeys, piped, strict=True) if storey is not None}
    if len(named) < len(piped):
        # Files that add to one plan do not draw the same system over the same ground.
        if len(sheets) > len(piped) or not any(_overlap(a.sketch, b.sketch) for a, b in combinations(piped, 2)):
            return []
        named = dict(enumerate(piped))
    return [
        FloorRule(name=plain_stem(sheet.path), file=sheet.path.name, level_m=storey * USUAL_STOREY_M)
        for storey, sheet in sorted(named.items())
    ]


def _overlap(first: Sketch, second: Sketch) -> bool:
    for system in {run.system for run in first.runs} & {run.system for run in second.runs}:
        a, b = (
            shapely.multipoints([p[:2] for run in s.runs if run.system == system for p in run.points]).envelope.buffer(
                0.1
            )
            for s in (first, second)
        )
        if a.intersection(b).area > 0.5 * min(a.area, b.area):
            return True
    return False


def _by_titles(sheet: Sheet) -> tuple[list[FloorRule], bool]:
    titles = [text for text in sheet.sketch.texts if text.storey is not None]
    tallest_m = max((title.height_m for title in titles), default=0)
    # Smaller mentions of a floor are notes: "up to the first floor".
    titles = [title for title in titles if title.height_m > 0.75 * tallest_m]
    if len({title.storey for title in titles}) < 2:
        return [], False
    parts: dict[Text, list[BaseGeometry]] = {}
    for blob in _blobs(sheet.sketch):
        title = min(titles, key=lambda title: title.outline.distance(blob.envelope))
        if title.outline.distance(blob) < _FARTHEST_TITLE_M:
            parts.setdefault(title, []).append(blob)
    if len(parts) < 2:
        return [], False
    ordered = sorted(parts, key=lambda title: title.storey or 0)
    frames = [shapely.union_all(parts[title]).envelope for title in ordered]
    windows = [in_metres(frame.bounds, 1 / sheet.scale) for frame in frames]
    clipper = Clipper(sheet.sketch)
    risers = [[s for s in clipper.within(frame.bounds).symbols if s.kind == "riser"] for frame in frames]
    shifts = [_shift(below, above) for below, above in pairwise(risers)]
    reliable = (
        None not in shifts
        and len({title.storey for title in ordered}) == len(ordered)
        and not any(a.intersects(b) for a, b in combinations(frames, 2))
    )
    x, y = frames[0].bounds[:2]
    rules = []
    for title, window, shift in zip(ordered, windows, [(0.0, 0.0), *shifts], strict=True):
        x, y = (x + shift[0], y + shift[1]) if shift else in_metres(window, sheet.scale)[:2]
        name = " ".join(title.content.split())
        origin = (x / sheet.scale, y / sheet.scale)
        rules.append(FloorRule(name=name, window=window, origin=origin, level_m=(title.storey or 0) * USUAL_STOREY_M))
    return rules, reliable


def _blobs(sketch: Sketch) -> list[BaseGeometry]:
    """The clusters of pipes and fixtures."""
    shapes = [shapely.multipoints([point[:2] for point in run.points]).envelope for run in sketch.runs]
    shapes += [symbol.outline.envelope for symbol in sketch.symbols if symbol.is_fixture and symbol.form != "text"]
    return list(shapely.get_parts(shapely.union_all(shapely.buffer(shapes, _PLAN_MARGIN_M, quad_segs=1))))


def _shift(below: list[Symbol], above: list[Symbol]) -> tuple[float, float] | None:
    """The one move that lays the most risers of a plan over those of the plan below it."""

    def met(dx: float, dy: float) -> int:
        return sum(
            any(math.dist((a.centre[0] + dx, a.centre[1] + dy), b.centre[:2]) < _RISERS_MEET_M for b in above)
            for a in below
        )

    moves = [
        (b.centre[0] - a.centre[0], b.centre[1] - a.centre[1])
        for a in below[:12]
        for b in above[:40]
        if a.system == b.system
    ]
    scores = {move: met(*move) for move in moves}
    best = [move for move in moves if scores[move] == max(scores.values())]
    if not best or any(math.dist(move, best[0]) > 2 * _RISERS_MEET_M for move in best):
        return None
    return best[0]
