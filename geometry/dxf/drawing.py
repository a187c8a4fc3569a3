"""A drawing once it is read. Naming this class does not load ezdxf."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from tramo.geometry.annotate.marks import EarlierLabel
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.linework import Linework
from tramo.geometry.sketch.reading_log import Candidate

if TYPE_CHECKING:
    from tramo.geometry.dxf.file.original import Original
    from tramo.geometry.dxf.read.explode import Look

_AT_FIXTURE_M = 0.15
_MOST_CANDIDATES = 8


class Scenery(NamedTuple):
    """Lines of one look that are not pipes. They stand in a block's axes, and `matrix` takes them to metres in plan.

    `spare` ones were taken for nothing at all. `handles` are those of their block reference.
    """

    look: Look
    drawn: Linework
    matrix: np.ndarray
    handles: tuple[str, ...]
    spare: bool

    def placed(self) -> Linework:
        return Linework(self.drawn.points @ self.matrix[:3] + self.matrix[3], self.drawn.counts)


@dataclass(frozen=True)
class DxfDrawing:
    """`earlier` is what `read_labels` found there."""

    path: Path
    original: Original
    unit: Unit
    sketch: Sketch
    scenery: list[Scenery]
    earlier: tuple[list[EarlierLabel], dict[str, str]]

    @property
    def scale(self) -> float:
        return METRES_PER_UNIT[self.unit]

    def lines(self, *, only_spare: bool) -> Linework:
        """Those that are visible."""
        shown = (one for one in self.scenery if not one.look.hidden and (one.spare or not only_spare))
        return Linework.joined([one.placed() for one in shown])

    def candidates(self) -> list[Candidate]:
        """The layers and colours whose lines stop at fixtures, as pipes do; the likeliest first."""
        kinds = ("fitting", "riser", "roof")
        fixtures = [s for s in self.sketch.symbols if s.form == "shape" and s.kind not in kinds]
        tree = shapely.STRtree([symbol.outline for symbol in fixtures])
        ends: dict[Look, list[np.ndarray]] = defaultdict(list)
        symbols = {symbol.sources for symbol in fixtures}
        for one in (one for one in self.scenery if one.spare and one.handles not in symbols):
            ends[one.look].append(one.placed().ends())
        found = []
        for look, parts in ends.items():
            # An end that another line shares is a corner.
            places, counts = np.unique(np.concatenate(parts).round(2), axis=0, return_counts=True)
            free = shapely.points(places[counts == 1])
            reached = len(set(tree.query(free, "dwithin", distance=_AT_FIXTURE_M)[1].tolist()))
            if reached:
                score = reached * reached / len(free)
                found.append((score, Candidate(look.layer, look.colour, int(counts.sum()) // 2, reached)))
        return [candidate for _, candidate in sorted(found, key=lambda pair: -pair[0])[:_MOST_CANDIDATES]]
