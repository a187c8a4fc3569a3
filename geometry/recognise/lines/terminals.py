"""What a pipe may end at, as far as that is known before the pipes are."""

from collections.abc import Sequence

import shapely

from tramo.geometry.model.kinds import FIXTURE_KINDS
from tramo.geometry.recognise.blocks import Blocks
from tramo.geometry.recognise.context import Context
from tramo.geometry.recognise.fixtures.sightings import Sighting
from tramo.geometry.recognise.lines.captions import captions_of
from tramo.geometry.recognise.lines.pieces import Terminal

INLETS = frozenset({"source", "meter", "tank", "pump"})
OUTLETS = frozenset({"outfall", "chamber", "trap", "cleanout", "floor_drain", "sump"})
_KINDS = FIXTURE_KINDS | INLETS | OUTLETS | {"heater", "riser"}
# From a pipe's end to a symbol, to a text, and to a tag, as when they are attached.
_TO_SYMBOL_M, _TO_TEXT_M, _TO_TAG_M = 0.3, 1.0, 1.5
LIKELY_FIXTURE = 0.6
_MOST_NAME_WORDS = 6


def named_terminals(context: Context, blocks: Blocks) -> list[Terminal]:
    """Return the fixtures and devices that a block's name, a text or the project file gives."""
    terminals = []
    for block in blocks.found:
        symbol = block.symbol
        if symbol.kind in _KINDS:
            is_tag = symbol.form == "tag"
            terminals.append(Terminal(symbol.kind, symbol.outline, _TO_TAG_M if is_tag else _TO_SYMBOL_M, is_tag))

    naming, written = context.naming, []
    for text in context.contents.texts:
        name = text.content.partition("\n")[0]
        if text.look.hidden or len(name.split()) > _MOST_NAME_WORDS or naming.vocabulary.is_room(name):
            continue
        meaning = naming.tag(name, text.look.layer)
        if meaning and meaning.word in _KINDS:
            written.append((text, meaning.word))
    for caption in captions_of(written, context.contents.leaders, context.scale):
        place = shapely.Point(caption.tips[0]) if len(caption.tips) else caption.outline
        terminals.append(Terminal(str(caption.system), place, _TO_TEXT_M, is_written=True))

    for rule in naming.symbol_rules:
        if rule.at and rule.kind in _KINDS and context.drawing == 0:
            place = shapely.Point(rule.at[0] * context.scale, rule.at[1] * context.scale)
            terminals.append(Terminal(rule.kind, place, _TO_SYMBOL_M))
    return terminals


def shaped_terminals(sightings: Sequence[Sighting], named: Sequence[Terminal]) -> list[Terminal]:
    """Return the shapes that are likely to be fixtures, but for those that are among the `named` already."""
    known = shapely.STRtree([one.outline for one in named if not one.is_written])
    terminals = []
    for one in sightings:
        if one.shape.fixture_chance >= LIKELY_FIXTURE and not len(known.query(one.outline.centroid, "intersects")):
            kind = one.shape.likeliest if one.shape.likeliest in FIXTURE_KINDS else "custom"
            terminals.append(Terminal(kind, one.outline, _TO_SYMBOL_M))
    return terminals
