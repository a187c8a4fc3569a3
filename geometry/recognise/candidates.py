"""Lines that were not taken for pipes, but end at fixtures as pipes do."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from tramo.geometry.sketch.contents import Look
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.reading_log import Candidate
from tramo.geometry.sketch.scenery import Scenery

_AT_FIXTURE_M = 0.15
_MOST_CANDIDATES = 8
# Ends within a centimetre are one.
_DECIMALS_OF_M = 2


def pipe_candidates(scenery: Scenery, symbols: Sequence[Symbol]) -> list[Candidate]:
    """Return the layers and colours whose lines stop at fixtures, the likeliest first.

    A look scores the number of fixtures that it reaches, times that number's share of its free ends.
    """
    fixtures = [
        symbol for symbol in symbols if symbol.form == "shape" and symbol.kind not in ("fitting", "riser", "roof")
    ]
    tree = shapely.STRtree([symbol.outline for symbol in fixtures])
    ranked = []
    for look, ends in _ends_by_look(scenery, fixtures).items():
        places, counts = np.unique(np.concatenate(ends).round(_DECIMALS_OF_M), axis=0, return_counts=True)
        # An end that another line shares is a corner.
        free_ends = shapely.points(places[counts == 1])
        reached = len(set(tree.query(free_ends, "dwithin", distance=_AT_FIXTURE_M)[1].tolist()))
        if reached:
            candidate = Candidate(look.layer, look.colour, lines=int(counts.sum()) // 2, fixtures=reached)
            ranked.append((reached * reached / len(free_ends), candidate))
    ranked.sort(key=lambda scored: -scored[0])
    return [candidate for _, candidate in ranked[:_MOST_CANDIDATES]]


def _ends_by_look(scenery: Scenery, fixtures: Sequence[Symbol]) -> dict[Look, list[np.ndarray]]:
    """Return the ends of the spare lines, but for those that draw the fixtures themselves."""
    of_fixtures = {symbol.sources for symbol in fixtures}
    groups = [group for group in scenery.spare if not (group.owner and group.owner.handles in of_fixtures)]
    ends = defaultdict(list)
    for group, lines in zip(groups, scenery.placed(groups), strict=True):
        ends[group.look].append(lines.ends())
    return ends
