"""What a site plan shows besides its mains: lots, levels, survey points and contours."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from tramo.geometry.common.i18n import say
from tramo.geometry.dxf.read.entity_geometry import FARTHEST
from tramo.geometry.dxf.read.explode import Curves, Note, Placed, Scan
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.label_parsing import parse_flow, parse_level, parse_lots
from tramo.geometry.model.network import Point, Spot
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.elements import Sketch, Symbol, Traits
from tramo.geometry.sketch.planar import hull_of
from tramo.geometry.sketch.reading_log import ReadingLog

_SMALLEST_LOT_M2 = 20.0
# Lot lines that miss one another by less than this still close.
_LOT_GAP_M, _LOT_GRID_M = 0.15, 0.005
_LONGEST_OVERSHOOT_M = 5.0
_FLOW_TEXT = re.compile(r"(?:q|demanda?|caudal|gasto)\s*[=:]?\s*[\d.,]+\s*(?:lt?s?/s(?:eg)?|lps|m[3³]/h|gpm)\.?", re.I)


def node_traits(placed: Placed, kind: str, vocabulary: Vocabulary, scale: float) -> Traits:
    """What a block's attributes say of its node. Only a node has a demand: a hydrant's flow is its rating."""
    said: dict[str, Any] = {}
    unread = []
    for tag, value in placed.attributes:
        key = vocabulary.attribute(tag)
        if not value.strip("- ") or key in (None, "ignore") or (key == "demand_lps" and kind != "node"):
            continue
        if key == "name":
            said.setdefault(key, value)
        elif (number := _NUMBERS[key](tag, value, scale)) is None:
            unread.append(f"{tag} = {value}")
        else:
            said.setdefault(key, number)
    return Traits(**said, unread=tuple(unread) or None)


def _level_m(text: str, scale: float, *, bare: bool) -> float | None:
    """In a drawing in feet or inches, levels are in feet unless they say otherwise."""
    level = parse_level(text.rstrip("' "), bare=bare)
    is_feet = scale in (0.3048, 0.0254) and not text.rstrip(". ").lower().endswith("m")
    return level * 0.3048 if level is not None and is_feet else level


def _count(value: str) -> float | None:
    found = re.fullmatch(r"\s*(\d{1,5})(?:[.,]0+)?\s*[^\W\d_]*\.?\s*", value)
    return float(found[1]) if found else parse_lots(value)


_NUMBERS: dict[str, Callable[[str, str, float], float | None]] = {
    "level_m": lambda _, value, scale: _level_m(
        f"z {value}" if value[:1] in "+-0123456789" else value, scale, bare=True
    ),
    "lots": lambda _, value, __: _count(value),
    "demand_lps": lambda tag, value, _: parse_flow(value, tag),
}


def read_site(
    found: Scan,
    spare: Sequence[Curves],
    naming: Naming,
    scale: float,
    drawing: int,
    survey: ReadingLog,
    findings: Findings,
) -> Sketch:
    remarks = [(note, symbol) for note in found.notes if (symbol := _remark(note, naming, scale, drawing))]
    ground = list(_ground(found, spare, naming, scale))
    lots = list(_lots(spare, naming, scale, drawing, findings))
    levelled = [layer for layer, _ in ground] + [n.look.layer for n, s in remarks if s.traits.level_m is not None]
    for kind, layers in (("level", levelled), ("lot", [lot.layer for lot in lots])):
        for layer, count in Counter(layers).items():
            survey.retake(layer, kind, say("site plan"), count)
    flows = [n for n in found.notes if not n.look.hidden and not n.owner and _FLOW_TEXT.fullmatch(n.lettering.content)]
    if flows:
        message = say(
            "Flows written as text are not read as demands: {names}. Give any that is one as an attribute DEMANDA of "
            "its node, or in [[nodes]].",
            names=tally((note.lettering.content for note in flows), most=4),
        )
        x, y, _ = (flows[0].lettering.corners[0] * scale).tolist()
        findings.warning("figure-unread", message, Spot(drawing, (x, y, 0.0)))
    return Sketch(symbols=(*(symbol for _, symbol in remarks), *lots), ground=tuple(point for _, point in ground))


def _remark(note: Note, naming: Naming, scale: float, drawing: int) -> Symbol | None:
    """A level or a number of lots, written as text. A block's attributes are read with the block."""
    content, layer = note.lettering.content, note.look.layer
    if note.look.hidden or len(content) > 80 or (note.owner and note.owner.attributes):
        return None
    is_for_levels = naming.holds_levels(layer)
    is_of_sewers = bool(naming.vocabulary.systems_in(layer) & {"waste", "rain"})
    may_be_level = is_for_levels if naming.rules.site.levels else not is_of_sewers
    traits = Traits(
        level_m=_level_m(content, scale, bare=is_for_levels) if may_be_level else None, lots=parse_lots(content)
    )
    if traits == Traits():
        return None
    outline = hull_of((note.lettering.tips[:1] if len(note.lettering.tips) else note.lettering.corners) * scale)
    return Symbol("remark", content, outline, (0, 0), drawing, note.handles, "text", "main", layer, traits)


def _ground(found: Scan, spare: Sequence[Curves], naming: Naming, scale: float) -> Iterator[tuple[str, Point]]:
    """A survey is often frozen once the plan is drawn over it, so hidden layers count. At z = 0 there is no level."""
    places = [
        (look.layer, point)
        for look, point in found.points
        if naming.holds_levels(look.layer) or not (naming.rules.site.levels or look.hidden)
    ]
    for group in spare:
        if naming.holds_levels(group.look.layer) and not (group.owner and group.owner.attributes):
            places += [(group.look.layer, point) for _, points in group.traced for point in points]
    for placed in found.placed:
        layer = placed.look.layer
        if (naming.holds_levels(layer) or naming.holds_levels(placed.name)) and not naming.block(placed.name, layer):
            x, y, z = placed.matrix.transform(placed.content.base).xyz
            stated_m = node_traits(placed, "level", naming.vocabulary, scale).level_m
            places.append((layer, np.array([x, y, z if stated_m is None else stated_m / scale])))
    for layer, place in places:
        x, y, z = (place * scale).tolist()
        if abs(z) > 1e-6 and (np.abs(place) < FARTHEST).all():
            yield layer, (x, y, z)


def _lots(spare: Sequence[Curves], naming: Naming, scale: float, drawing: int, findings: Findings) -> Iterator[Symbol]:
    """Every face that the lines enclose, however they were drawn. A face with holes is what lies between lots."""
    groups = [group for group in spare if naming.holds_lots(group.look.layer)]
    groups = [group for group in groups if not group.look.hidden] or (groups if naming.rules.site.lots else [])
    lines = [shapely.LineString(p[:, :2] * scale) for group in groups for _, p in group.traced if len(p) > 1]
    if not lines:
        return
    # Each line runs on a little, so that one that stops just short of another still closes its lot.
    mesh = shapely.union_all([_lengthened(line) for line in lines], grid_size=_LOT_GRID_M)
    faces, *loose, _ = shapely.polygonize_full(shapely.get_parts(mesh))
    if len(idle := [line for line in shapely.get_parts(loose) if line.length > _LONGEST_OVERSHOOT_M]) > 1:
        message = say(
            "{count} lines on the lots' layers close no lot, so some lots may not be counted. Close them, or name "
            "every layer that bounds a lot with lots in [site].",
            count=len(idle),
        )
        findings.warning("lots-doubtful", message, Spot(drawing, (*idle[0].centroid.coords[0][:2], 0.0)))
    for face in shapely.get_parts(faces):
        if face.area >= _SMALLEST_LOT_M2 and not any(
            shapely.Polygon(hole).area >= _SMALLEST_LOT_M2 for hole in face.interiors
        ):
            yield Symbol("lot", say("outline"), face, (0, 0), drawing, (), "shape", "main", groups[0].look.layer)


def _lengthened(line: shapely.LineString) -> shapely.LineString:
    points = shapely.get_coordinates(shapely.remove_repeated_points(line))
    if line.is_closed or not line.length:
        return line
    for end, before in ((0, 1), (-1, -2)):
        heading = points[end] - points[before]
        points[end] += heading / np.linalg.norm(heading) * _LOT_GAP_M
    return shapely.LineString(points)
