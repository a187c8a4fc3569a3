"""Parting plans that are drawn so close together that they were gathered as one."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import shapely

from tramo.geometry.recognise.views.lines import directions_deg
from tramo.geometry.recognise.views.parts import Part
from tramo.geometry.recognise.views.titles import Title

# Titles show two plans across any strip that no wall or pipe crosses. With none, it must be wider than a wall.
_NARROWEST_TITLED_M, _NARROWEST_UNTITLED_M = 0.05, 0.45
_TITLE_REACH_M = 5.0
_SAME_RANK_SHARE = 0.75
_DOORS_OF_PLAN = 2
# An axis, a dimension or a frame runs on past both plans. A shorter line ties two parts of one building together.
_LONGEST_LINK_M = 6.0
_MOST_STRIPS = 8


def split_close_plans(part: Part, titles: Sequence[Title]) -> list[Part]:
    """Return the plans that clear strips part a drawing into: each has its own walls, and a title or doors."""
    if not part.has_walls:
        return [part]
    near = [title for title in titles if part.outline.distance(title.text.outline) < _TITLE_REACH_M]
    tallest_m = max((title.text.height_m for title in near), default=0)
    near = [title for title in near if title.kind == "plan" and title.text.height_m >= _SAME_RANK_SHARE * tallest_m]
    walls = part.lines.where(part.lines.is_wall)
    angle = np.radians(directions_deg(walls.ends)[walls.lengths_m.argmax()] % 90)
    across, up = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
    for axis in (across, up):
        own_titles = _titles_along(part, near, axis)
        for low, high in _clear_strips(np.concatenate([walls.ends, part.pipes]) @ axis):
            # A title in the strip stands under the plan above it.
            is_titled = (own_titles < low).any() and (own_titles >= low).any()
            if not is_titled and (high - low < _NARROWEST_UNTITLED_M or _is_bridged(part, axis, low, high)):
                continue
            halves = [_side(part, axis, low, high), _side(part, -axis, -high, -low)]
            if all(half.has_walls and (is_titled or half.doors >= _DOORS_OF_PLAN) for half in halves):
                return [plan for half in halves for plan in split_close_plans(half, titles)]
    return [part]


def _titles_along(part: Part, titles: Sequence[Title], axis: np.ndarray) -> np.ndarray:
    """Return how far along an axis the titles stand, without those of the drawings beyond a part's far end."""
    places = np.reshape([title.text.outline.centroid.coords[0] for title in titles], (-1, 2)) @ axis
    return np.asarray(places[places < (shapely.get_coordinates(part.outline) @ axis).max()])


def _clear_strips(spans: np.ndarray) -> list[tuple[float, float]]:
    """Return the gaps between some intervals, the widest first.

    >>> _clear_strips(np.array([(0.0, 4.0), (3.0, 1.0), (9.0, 5.0)]))
    [(4.0, 5.0)]
    """
    spans = np.sort(spans, axis=1)
    spans = spans[np.argsort(spans[:, 0])]
    lows, highs = np.maximum.accumulate(spans[:-1, 1]), spans[1:, 0]
    is_clear = highs - lows > _NARROWEST_TITLED_M
    strips = zip(lows[is_clear].tolist(), highs[is_clear].tolist(), strict=True)
    return sorted(strips, key=lambda strip: strip[0] - strip[1])[:_MOST_STRIPS]


def _is_bridged(part: Part, axis: np.ndarray, low: float, high: float) -> bool:
    spans = part.lines.ends[part.lines.lengths_m <= _LONGEST_LINK_M] @ axis
    middle = (low + high) / 2
    return bool(((spans.min(axis=1) < middle) & (spans.max(axis=1) > middle)).any())


def _side(part: Part, axis: np.ndarray, low: float, high: float) -> Part:
    """Return what lies on the low side of a strip."""
    middle = (low + high) / 2

    def are_own(points: Sequence[Sequence[float]]) -> np.ndarray:
        return np.asarray(np.reshape(points, (-1, 2)) @ axis < middle)

    symbols = tuple(compress(part.symbols, are_own([symbol.centre[:2] for symbol in part.symbols])))
    lines = part.lines.where((part.lines.ends @ axis < middle).all(axis=1))
    pipes = part.pipes[part.pipes[:, 0] @ axis < middle]
    corners = shapely.get_coordinates([symbol.outline for symbol in symbols])
    return Part(
        outline=shapely.MultiPoint(np.concatenate([*lines.ends, *pipes, corners])).convex_hull,
        lines=lines,
        pipes=pipes,
        runs=tuple(compress(part.runs, are_own([run.points[0][:2] for run in part.runs]))),
        symbols=symbols,
        texts=tuple(compress(part.texts, are_own([text.outline.centroid.coords[0] for text in part.texts]))),
    )
