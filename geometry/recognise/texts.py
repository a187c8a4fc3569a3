"""Texts: size labels, the names and loads of fixtures, legend and floor titles."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.dxf.read.explode import Note
from tramo.geometry.model.kinds import DRAINS, FIXTURE_KINDS
from tramo.geometry.model.label_parsing import parse_count, parse_load, parse_size, parse_slope, without_load
from tramo.geometry.model.network import DrawnSize, Point
from tramo.geometry.recognise.blocks import TAGGED_DEVICES
from tramo.geometry.recognise.by_name import Meaning, Naming, laid_over
from tramo.geometry.sketch.elements import Sketch, Symbol, Text, Traits
from tramo.geometry.sketch.planar import near_pairs

# Longer than this, a text is a note that happens to mention a size or a fixture.
_MOST_WORDS = 9
_MOST_NAME_WORDS = 5
_LEADER_REACH_HEIGHTS = 2


def read_texts(
    notes: list[Note],
    leaders: list[np.ndarray],
    in_symbols: set[Note],
    naming: Naming,
    scale: float,
    drawing: int,
) -> Sketch:
    """A text that is part of a symbol can be a size label, but not a second fixture."""
    if not notes:
        return Sketch()
    corners = np.array([note.lettering.corners for note in notes]) * scale
    outlines = list(np.asarray(shapely.convex_hull(shapely.multipoints(corners[:, :, :2]))))
    tips = _tips(notes, outlines, leaders, scale)
    texts: list[Text] = []
    symbols: list[Symbol] = []
    under = _loads_under_names(notes, outlines, naming, scale)
    are_under = set(under.values())
    for index, note in enumerate(notes):
        content = note.lettering.content
        along = corners[index, 1] - corners[index, 0]
        text = Text(
            content,
            outlines[index],
            note.lettering.height * scale,
            math.degrees(math.atan2(along[1], along[0])),
            drawing,
            note.handles,
            tuple(tips[index]),
            _sizes(note, naming),
            naming.vocabulary.is_legend_title(content),
            naming.vocabulary.storey(content),
            parse_slope(content) if len(content.split()) <= _MOST_WORDS else None,
            start=(float(corners[index, 0, 0]), float(corners[index, 0, 1])),
        )
        named = naming.vocabulary.block(content) if text.sizes else None
        texts.append(replace(text, names_riser=True) if named and named[0] == "riser" else text)
        if index in under:
            outline = text.outline.union(outlines[under[index]]).convex_hull
            text = replace(text, content=f"{content}\n{notes[under[index]].lettering.content}", outline=outline)
        if note not in in_symbols and index not in are_under:
            symbols += filter(None, [_as_symbol(text, note, float(corners[index, 0, 2]), naming)])
    return Sketch(symbols=tuple(symbols), texts=tuple(texts))


def _loads_under_names(notes: list[Note], outlines: list[BaseGeometry], naming: Naming, scale: float) -> dict[int, int]:
    """A fixture's name and its load may be two texts, one on the line below the other."""
    contents = [note.lettering.content for note in notes]
    loads = [
        i
        for i, content in enumerate(contents)
        if len(content) < 20 and parse_load(content) and not without_load(content)
    ]
    reach_m = max((notes[i].lettering.height * scale for i in loads), default=0)
    found = {}
    for i, name, gap_m in sorted(
        near_pairs((outlines[i] for i in loads), outlines, reach_m), key=lambda pair: -pair[2]
    ):
        load = loads[i]
        is_above = (
            gap_m <= notes[load].lettering.height * scale and outlines[name].centroid.y > outlines[load].bounds[3]
        )
        if is_above and not parse_load(contents[name]) and naming.tag(contents[name], notes[name].look.layer):
            found[load] = name
    return {name: load for load, name in found.items()}


def _tips(
    notes: list[Note], outlines: list[BaseGeometry], leaders: list[np.ndarray], scale: float
) -> dict[int, list[Point]]:
    tips: dict[int, list[Point]] = defaultdict(list)
    for index, note in enumerate(notes):
        tips[index] += [(x, y, z) for x, y, z in (note.lettering.tips * scale).tolist()]
    tree = shapely.STRtree(outlines)
    for leader in leaders:
        tail = shapely.Point(leader[-1, :2] * scale)
        # The estimated outlines of crowded texts overlap, so the nearest edge decides.
        height_m = notes[int(tree.nearest(tail))].lettering.height * scale
        near = tree.query(tail, "dwithin", distance=_LEADER_REACH_HEIGHTS * height_m).tolist()
        if near:
            x, y, z = (leader[0] * scale).tolist()
            tips[min(sorted(near), key=lambda i: tail.distance(outlines[i].boundary))].append((x, y, z))
    return tips


def _sizes(note: Note, naming: Naming) -> tuple[tuple[DrawnSize, frozenset[str]], ...]:
    content, vocabulary = note.lettering.content, naming.vocabulary
    if not any(map(str.isnumeric, content)):
        return ()
    lines = [
        line for line in content.splitlines() if len(line.split()) <= _MOST_WORDS and not vocabulary.is_not_size(line)
    ][:4]
    sized = [(size, line) for line in lines if (size := parse_size(line))]
    sized = [
        (replace(size, family=vocabulary.family(line if len(sized) > 1 else content)), line) for size, line in sized
    ]
    is_existing = bool(sized) and vocabulary.part(content) == "existing"
    return tuple(
        (
            replace(size, existing=is_existing),
            vocabulary.systems_in(line if len(sized) > 1 else content) or vocabulary.systems_in(note.look.layer),
        )
        for size, line in sized
    )


def _as_symbol(text: Text, note: Note, z_m: float, naming: Naming) -> Symbol | None:
    stated = parse_load(text.content)
    name = without_load(text.content).partition("\n")[0].strip() if stated else text.content.partition("\n")[0]
    meaning = naming.tag(name.strip(), note.look.layer) if name else None
    if (
        meaning
        and not meaning.by_rule
        and (
            len(name.split()) > _MOST_NAME_WORDS
            or text.storey is not None
            or (not stated and naming.vocabulary.is_room(name))
        )
    ):
        return None
    if stated and stated.area_m2 and not (meaning and meaning.word in DRAINS):
        layer, look = note.look.layer, naming.line(note.look.layer, None)
        is_sure = naming.is_roof(layer) or naming.vocabulary.is_roof(text.content) or bool(look and look.word == "rain")
        shape, traits = text.outline, Traits(stated=stated)
        return Symbol(
            "roof", name, shape, (z_m, z_m), text.drawing, text.sources, "text", layer=layer * is_sure, traits=traits
        )
    if meaning is None and stated and not text.sizes and not text.tips:
        meaning = Meaning("custom", "", traits=naming.traits_of("custom"))
    if meaning is None or meaning.word == "ignore":
        return None
    if not (meaning.by_rule or meaning.word in FIXTURE_KINDS or meaning.word in TAGGED_DEVICES):
        return None
    return Symbol(
        meaning.word,
        name.strip() or text.content,
        shapely.Point(text.tips[0][:2]) if text.tips else text.outline,
        (z_m, z_m),
        text.drawing,
        text.sources,
        "text",
        layer=note.look.layer,
        traits=laid_over(
            Traits(stated=stated, count=parse_count(name) if meaning.word in FIXTURE_KINDS else None), meaning.traits
        ),
    )
