"""Recognising a drawing, step by step.

A new drafting habit is one more step in `_sketch`: a function that takes the `Context`, and the strokes or texts that
the steps before it left, and returns runs or symbols. A new name for a layer or a block needs only `vocabulary.toml`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.recognise.blocks import Blocks, recognise_blocks
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.recognise.context import Context
from tramo.geometry.recognise.drawing_units import choose_unit, gather_clues
from tramo.geometry.recognise.footprints import Footprints
from tramo.geometry.recognise.loose_lines import drawn_leaders, exploded_symbols, riser_circles, roof_outlines
from tramo.geometry.recognise.pipes import pipe_looks, recognise_pipes
from tramo.geometry.recognise.site_plan import recognise_site
from tramo.geometry.recognise.texts import recognise_texts
from tramo.geometry.recognise.views.find import find_views
from tramo.geometry.sketch.contents import DrawingContents, StrokeGroup
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.reading_log import ReadingLog
from tramo.geometry.sketch.scenery import Scenery
from tramo.geometry.sketch.views import View


class Recognition(NamedTuple):
    """What a drawing was found to be: its unit, its pipes and symbols, the rest of its lines, and its views.

    The `sketch` has nothing of the views that are not used.
    """

    unit: Unit
    sketch: Sketch
    scenery: Scenery
    views: tuple[View, ...]


def recognise_drawing(
    contents: DrawingContents,
    name: str,
    drawing: int,
    naming: Naming,
    log: ReadingLog,
    findings: Findings,
    *,
    is_alone: bool = True,
) -> Recognition:
    """Find a drawing's unit, then its pipes, symbols and labels, and then which of its views count.

    `drawing` is its place among the job's files, and `is_alone` says that there is no other.
    """
    footprints = Footprints()
    # A first look for pipes settles the unit and the vocabulary. The later one, which knows the symbols, reports.
    likely_pipes = pipe_looks(contents.curves, naming, Findings())
    clues = gather_clues(contents, likely_pipes, naming, footprints)
    unit = choose_unit(clues, naming.rules.drawing.units, name, findings)
    if any(meaning.word == "main" for meaning in likely_pipes.values()):
        naming = naming.in_street()
    context = Context(
        contents=contents,
        naming=naming,
        footprints=footprints,
        scale=METRES_PER_UNIT[unit],
        drawing=drawing,
        log=log,
        findings=findings,
    )
    sketch, scenery = _sketch(context)
    strokes = (*scenery.spare, *scenery.in_symbols, *contents.faces)
    sketch, views = find_views(context, sketch, strokes, name, is_alone=is_alone)
    return Recognition(unit, sketch, scenery, views)


def _sketch(context: Context) -> tuple[Sketch, Scenery]:
    # 1. Block instances that are fixtures and devices. The lines inside them mean nothing more.
    blocks = recognise_blocks(context)
    in_symbols = [group for group in context.contents.curves if group.owner in blocks.whole]
    loose = [group for group in context.contents.curves if group.owner not in blocks.whole]

    # 2. Pipes, by their layer and colour, and the small symbols that are drawn on the same layers.
    looks = pipe_looks(loose, context.naming, context.findings)
    pipes = recognise_pipes(context, loose, looks)
    spare = [group for group in loose if group.look not in looks]

    # 3. Symbols drawn as loose lines on other layers.
    symbols = [*blocks.symbols, *exploded_symbols(context, spare), *roof_outlines(context, spare)]
    symbols += riser_circles(context, spare, pipes.runs, known=symbols)

    # 4. Size labels, titles, and fixtures that are only named.
    texts = _texts(context, spare, blocks)
    sketch = Sketch(symbols=tuple(symbols)) + pipes + texts

    # 5. On a site plan, its lots and levels.
    if context.naming.is_street:
        sketch += recognise_site(context, spare)
    return sketch, Scenery(tuple(spare), tuple(in_symbols), context.scale)


def _texts(context: Context, spare: Sequence[StrokeGroup], blocks: Blocks) -> Sketch:
    shown = [text for text in context.contents.texts if not text.look.hidden]
    leaders = [*context.contents.leaders, *drawn_leaders(spare, shown)]
    return recognise_texts(context, shown, leaders, blocks.whole)
