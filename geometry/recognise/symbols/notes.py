"""Notes at the ends of pipes and at risers: the symbol that each stands for, and the drawn riser that it describes."""

from collections.abc import Sequence
from dataclasses import replace

import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.recognise.by_name import laid_over
from tramo.geometry.recognise.symbols.captions import DRAIN_SIDE, Pipes, drawn_tips
from tramo.geometry.recognise.symbols.figures import StrokeIndex
from tramo.geometry.sketch.elements import Symbol, Text
from tramo.geometry.sketch.planar import near_pairs

# From a riser's symbol to the tip of its note's leader, or to a note that has none.
_AT_TIP_M, _BESIDE_M = 0.12, 0.8
# A note is likelier to be of a riser of the system that it names; one layer may hold several.
_OTHER_SYSTEM_PENALTY_M = 0.5
_AT_END_M = 0.06
# A pipe's end that is this much nearer to a note than any drawn riser is what the note speaks of.
_NEARER_END_M = 0.3


def with_drawn_leader(note: Symbol, text: Text, strokes: StrokeIndex, pipes: Pipes, risers: shapely.STRtree) -> Symbol:
    """Return a note at the tip of the plain line that leads from it to a pipe or a riser, if one does."""
    if text.tips:
        return note
    for tip in drawn_tips(text, strokes, pipes):
        # The leader of a source or an outfall may point at its pipe short of the end.
        reached = pipes.stopping_at(tip, _AT_END_M) if note.kind == "riser" else pipes.near(tip, _AT_END_M)
        if reached or len(risers.query(tip, "dwithin", distance=_AT_END_M)):
            return replace(note, outline=tip)
    return note


def described_risers(notes: Sequence[Symbol], risers: Sequence[Symbol], pipes: Pipes) -> dict[Symbol, Symbol]:
    """Return the note of each drawn riser that has one, the nearest pairs first."""
    options = []
    for i, j, gap_m in near_pairs([note.outline for note in notes], [riser.outline for riser in risers], _BESIDE_M):
        note, riser = notes[i], risers[j]
        if isinstance(note.outline, shapely.Point):
            if gap_m > _AT_TIP_M:
                continue
        elif gap_m > _NEARER_END_M and _has_bare_end(note.outline, gap_m - _NEARER_END_M, pipes):
            continue
        cost_m = note.outline.distance(riser.outline.centroid)
        if note.system and riser.system and note.system != riser.system:
            if (note.system in DRAIN_SIDE) != (riser.system in DRAIN_SIDE):
                continue
            cost_m += _OTHER_SYSTEM_PENALTY_M
        options.append((cost_m, i, j))
    note_of: dict[Symbol, Symbol] = {}
    used = set()
    for _, i, j in sorted(options):
        if i not in used and risers[j] not in note_of:
            note_of[risers[j]] = notes[i]
            used.add(i)
    return note_of


def _has_bare_end(outline: BaseGeometry, reach_m: float, pipes: Pipes) -> bool:
    """Tell whether a pipe stops within reach of a shape, and meets no other there."""
    for run in pipes.stopping_at(outline, reach_m):
        for point in (run.points[0], run.points[-1]):
            end = shapely.Point(point[:2])
            if outline.distance(end) <= reach_m and len(pipes.near(end, _AT_END_M)) == 1:
                return True
    return False


def described(riser: Symbol, note: Symbol) -> Symbol:
    """Return a drawn riser with what its note says. A circle stays one: at a fixture it is still only a drop."""
    return replace(
        riser,
        name=note.name if riser.form == "circle" else riser.name,
        traits=laid_over(note.traits, riser.traits),
        known_by=(*riser.known_by, "tag"),
    )
