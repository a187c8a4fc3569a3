"""Which riser symbols, on plans above one another, are of one riser."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx

from tramo.geometry.model.network import Point
from tramo.geometry.sketch.planar import near_pairs, points_in_plan

# Two symbols may be one riser if they are this near in plan, and at least this far apart in height.
_IN_LINE_M = 0.3
_LOWEST_RISE_M = 1.0
# With one name, they may be this far apart.
_NAMESAKES_M = 1.5
# The risers of a bundle are drawn farther apart than this.
_SAME_PLACE_M = 0.04
# What speaks for a pair, in square metres of offset. A name outweighs a place, and one exact place two near ones.
_NEAR, _EXACT, _SAME_NAME = 1.0, 3.0, 10.0
# These only settle what the places leave open. "Up" on one plan is "down" on the next in some offices.
_SAME_WAY, _PIPED, _ON_LAST_FLOOR = 0.02, 0.03, 0.002
_CLEAR_LEAD = 0.005


class RiserMark(NamedTuple):
    """A riser's symbol where it is in the building, with the name and the direction that are written by it."""

    vertex: int
    position: Point
    system: str
    name: str | None
    goes: str | None
    is_piped: bool


def match_columns(marks: Sequence[RiserMark]) -> tuple[list[list[int]], list[int]]:
    """Return the vertices of each riser from the bottom up, and those that fit another riser as well.

    Level by level, the symbols are paired all at once with the risers that have come so far, so a bundle keeps its
    order. A riser that is not drawn on a level stays open for those above.
    """
    columns: list[list[RiserMark]] = []
    doubtful: list[int] = []
    for level in _levels(marks):
        merits = _merits(columns, level)
        pairs = _best_pairs(merits)
        doubtful += [level[mark].vertex for mark in _in_doubt(merits, pairs)]
        for number, mark in enumerate(level):
            if number in pairs:
                column = columns[pairs[number]]
                column.append(mark._replace(name=mark.name or column[-1].name))
            else:
                columns.append([mark])
    return [[mark.vertex for mark in column] for column in columns], doubtful


def _levels(marks: Sequence[RiserMark]) -> list[list[RiserMark]]:
    levels: list[list[RiserMark]] = []
    for mark in sorted(marks, key=lambda mark: mark.position[2]):
        if not levels or mark.position[2] - levels[-1][0].position[2] >= _LOWEST_RISE_M:
            levels.append([])
        levels[-1].append(mark)
    return levels


def _merits(columns: Sequence[Sequence[RiserMark]], level: Sequence[RiserMark]) -> dict[tuple[int, int], float]:
    """Return what speaks for each pair of a symbol and a column that may be one riser, by their numbers."""
    if not columns:
        return {}
    tops = [column[-1] for column in columns]
    highest_m = max(top.position[2] for top in tops)
    places, top_places = (points_in_plan([mark.position for mark in each]) for each in (level, tops))
    merits = {}
    for i, j, offset_m in near_pairs(places, top_places, _NAMESAKES_M):
        mark, top = level[i], tops[j]
        if mark.system != top.system or mark.position[2] - top.position[2] < _LOWEST_RISE_M:
            continue
        are_named = bool(mark.name and top.name)
        if are_named and mark.name == top.name:
            merit = _SAME_NAME
        elif offset_m <= _SAME_PLACE_M:
            merit = _EXACT
        elif offset_m <= _IN_LINE_M and not are_named:
            merit = _NEAR
        else:
            continue
        if mark.goes and mark.goes == top.goes:
            merit += _SAME_WAY
        if mark.is_piped:
            merit += _PIPED
        if highest_m - top.position[2] < _LOWEST_RISE_M:
            merit += _ON_LAST_FLOOR
        merits[i, j] = merit - offset_m**2
    return merits


def _best_pairs(merits: dict[tuple[int, int], float]) -> dict[int, int]:
    """Return the column of each symbol in the pairing with the most merit."""
    options: nx.Graph[int] = nx.Graph()
    for (mark, column), merit in sorted(merits.items()):
        # Columns are the negative nodes. Whole weights keep the matching exact.
        options.add_edge(mark, -1 - column, weight=round(merit * 1e6))
    pairs = {}
    for bundle in nx.connected_components(options):
        matched = [bundle] if len(bundle) == 2 else nx.max_weight_matching(options.subgraph(bundle).copy())
        for pair in matched:
            pairs[max(pair)] = -1 - min(pair)
    return pairs


def _in_doubt(merits: dict[tuple[int, int], float], pairs: dict[int, int]) -> list[int]:
    """Return the symbols that are out of line, and for which a column that is left over would do as well."""
    taken = set(pairs.values())
    rivals: dict[int, float] = defaultdict(float)
    for (mark, column), merit in merits.items():
        if column not in taken:
            rivals[mark] = max(rivals[mark], merit)
    doubtful = []
    for mark, column in sorted(pairs.items()):
        if merits[mark, column] < min(rivals[mark] + _CLEAR_LEAD, 2 * _NEAR):
            doubtful.append(mark)
    return doubtful
