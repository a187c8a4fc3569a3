"""Lines that were not taken for pipes, but end at fixtures as pipes do. Walls and dimensions are never among them."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from tramo.geometry.recognise.lines.words import is_of_a_building
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.architecture import Architecture
from tramo.geometry.sketch.contents import Look
from tramo.geometry.sketch.elements import Sketch, Symbol, Text
from tramo.geometry.sketch.linework import Linework
from tramo.geometry.sketch.reading_log import Candidate
from tramo.geometry.sketch.scenery import Scenery

_AT_FIXTURE_M = 0.15
_MOST_CANDIDATES = 8
# Ends within a centimetre are one.
_DECIMALS_OF_M = 2
_ON_FACE_M = 0.015
# A look draws walls if so much of its length lies on their faces, and dimensions if so much has its length beside it.
_WALL_SHARE, _DIMENSION_SHARE = 0.4, 0.25
_FIGURE = re.compile(r"\d+(?:[.,]\d+)?")
# A dimension is in metres, centimetres or millimetres, within this many text heights of its line and this share of it.
_DIMENSION_UNITS_M = (1.0, 0.01, 0.001)
_TO_DIMENSION_LINE, _DIMENSION_TOLERANCE = 1.5, 0.03


def pipe_candidates(
    scenery: Scenery, sketch: Sketch, architecture: Architecture, vocabulary: Vocabulary
) -> list[Candidate]:
    """Return the layers and colours whose lines stop at fixtures, the likeliest first.

    A look scores the number of fixtures that it reaches, times that number's share of its free ends.
    """
    drawn = [symbol for symbol in sketch.symbols if symbol.form == "shape"]
    # Where no fixture is known, any unknown block may be one.
    fixtures = [symbol for symbol in drawn if symbol.is_fixture]
    fixtures = fixtures or [symbol for symbol in drawn if symbol.kind not in ("fitting", "riser", "roof")]
    tree = shapely.STRtree([symbol.outline for symbol in fixtures])
    faces = shapely.STRtree([wall.outline.boundary for wall in architecture.walls])
    ranked = []
    for look, lines in _lines_by_look(scenery, drawn, vocabulary).items():
        places, counts = np.unique(lines.ends().round(_DECIMALS_OF_M), axis=0, return_counts=True)
        # An end that another line shares is a corner.
        free_ends = shapely.points(places[counts == 1])
        reached = len(set(tree.query(free_ends, "dwithin", distance=_AT_FIXTURE_M)[1].tolist()))
        if reached and not _draws_walls(lines, faces) and not _draws_dimensions(lines, sketch.texts):
            candidate = Candidate(look.layer, look.colour, lines=len(lines.counts), fixtures=reached)
            ranked.append((reached * reached / len(free_ends), candidate))
    ranked.sort(key=lambda scored: -scored[0])
    return [candidate for _, candidate in ranked[:_MOST_CANDIDATES]]


def _lines_by_look(scenery: Scenery, symbols: Sequence[Symbol], vocabulary: Vocabulary) -> dict[Look, Linework]:
    """Return the spare lines, but for those that draw symbols, and those whose layer is named for something else."""
    of_symbols = {symbol.sources for symbol in symbols}
    looks = {look for look in {group.look for group in scenery.spare} if _may_hold_pipes(look, vocabulary)}
    groups = [group for group in scenery.spare if group.look in looks]
    groups = [group for group in groups if not (group.owner and group.owner.handles in of_symbols)]
    parts = defaultdict(list)
    for group, lines in zip(groups, scenery.placed(groups), strict=True):
        parts[group.look].append(lines)
    return {look: Linework.joined(own) for look, own in parts.items()}


def _may_hold_pipes(look: Look, vocabulary: Vocabulary) -> bool:
    named = vocabulary.layer(look.layer)
    if look.hidden or (named and named.meaning in ("ignore", "other")):
        return False
    return not is_of_a_building(look.layer)


def _draws_walls(lines: Linework, faces: shapely.STRtree) -> bool:
    """Tell whether much of some lines lies on the faces of walls, judging by the middle of each segment."""
    is_segment = np.ones(len(lines.points) - 1, bool)
    is_segment[np.cumsum(lines.counts)[:-1] - 1] = False
    starts, stops = lines.points[:-1][is_segment], lines.points[1:][is_segment]
    lengths_m = np.hypot(*(stops - starts).T)
    on_faces = np.unique(faces.query(shapely.points((starts + stops) / 2), "dwithin", distance=_ON_FACE_M)[0])
    return bool(lengths_m[on_faces].sum() > _WALL_SHARE * lengths_m.sum())


def _draws_dimensions(lines: Linework, texts: Sequence[Text]) -> bool:
    """Tell whether much of some lines has its own length written beside it, as exploded dimensions do."""
    figures = [text for text in texts if _FIGURE.fullmatch(text.content)]
    if not figures:
        return False
    shapes = lines.shapes()
    lengths_m = shapely.length(shapes)
    reaches_m = [_TO_DIMENSION_LINE * text.height_m for text in figures]
    figure, line = shapely.STRtree(shapes).query([text.outline for text in figures], "dwithin", distance=reaches_m)
    values = np.array([float(text.content.replace(",", ".")) for text in figures])
    says_m = np.outer(values[figure], _DIMENSION_UNITS_M)
    is_its_length = np.isclose(says_m, lengths_m[line, None], rtol=_DIMENSION_TOLERANCE).any(axis=1)
    return bool(lengths_m[np.unique(line[is_its_length])].sum() > _DIMENSION_SHARE * lengths_m.sum())
