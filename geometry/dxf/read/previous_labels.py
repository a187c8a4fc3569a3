"""The size labels of an earlier run, as the user left them.

Each label's XDATA says what Tramo wrote and where. Some programs drop XDATA on saving; then the caption
that follows a label gives its pipe, and the pipe schedule gives the size that was written.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ezdxf.document import Drawing

from tramo.geometry.annotate import layers
from tramo.geometry.annotate.marks import EarlierLabel, Label, Seat
from tramo.geometry.annotate.strokes import Tags
from tramo.geometry.dxf.read import entity_geometry
from tramo.geometry.model.label_parsing import parse_size
from tramo.geometry.model.network import anchor_of

_LABEL_CODES = [1000, 1070, 1000, 1000, 1000, 1070, 1040, 1040, 1040, 1040, 1040]
_MOST_SOURCES = 12


def label_tags(label: Label, seat: Seat) -> Tags:
    """Plain numbers, not points: a CAD program would move points along with the label."""
    anchor = anchor_of(label.trace)
    numbers = (*seat.point[:2], seat.angle_deg, *anchor[:2])
    return [
        (1000, label.pipe),
        (1000, label.text),
        (1000, " ".join(label.sources[:_MOST_SOURCES])),
        (1070, int(label.moved_to is not None)),
        *((1040, round(number, 5)) for number in numbers),
    ]


def earlier_marks(document: Drawing) -> list[Any]:
    """What an earlier run drew, and sizes typed on its layers. The user's own notes there are not among them."""
    own = [e for e in document.modelspace() if layers.is_tramos(vars(e.dxf).get("layer", ""))]
    tagged = any(entity.has_xdata(layers.APPLICATION) for entity in own)
    if not tagged and any(entity.dxf.layer.upper() == layers.SCHEDULE for entity in own):
        return own  # Saved by a program that keeps no XDATA.
    return [entity for entity in own if entity.has_xdata(layers.APPLICATION) or _is_typed_size(entity)]


def _is_typed_size(entity: Any) -> bool:
    is_text = entity.dxftype() in ("TEXT", "MTEXT") and entity.dxf.layer.upper() in (layers.SIZE, layers.LOCKED)
    return is_text and parse_size(entity.plain_text(), bare=True) is not None


def read_labels(marks: Iterable[Any], scale: float) -> tuple[list[EarlierLabel], dict[str, str]]:
    """The labels, and the size that the schedule gives after each pipe's id."""
    own = [
        (entity.dxf.layer.upper(), entity, lettering)
        for entity in marks
        if entity.dxftype() in ("TEXT", "MTEXT") and (lettering := entity_geometry.lettering(entity))
    ]
    cells = [lettering.content for layer, _, lettering in own if layer == layers.SCHEDULE]
    scheduled = dict(pairwise(cells))
    labels = []
    for (layer, entity, lettering), following in zip(own, [*own[1:], None], strict=False):
        if layer not in (layers.SIZE, layers.LOCKED):
            continue
        corner, along = lettering.corners[0] * scale, lettering.corners[1] - lettering.corners[0]
        seat = Seat(tuple(corner.tolist()), round(math.degrees(math.atan2(along[1], along[0])), 4))
        pipe = following[2].content.split()[0] if following and following[0] == layers.ID else None
        height_m = lettering.height * scale
        label = EarlierLabel(pipe, lettering.content, None, seat, height_m, True, layer == layers.LOCKED)
        labels.append(_with_xdata(label, entity))
    return labels, scheduled


def _with_xdata(label: EarlierLabel, entity: Any) -> EarlierLabel:
    tags = entity.get_xdata(layers.APPLICATION) if entity.has_xdata(layers.APPLICATION) else []
    if [tag.code for tag in tags][: len(_LABEL_CODES)] != _LABEL_CODES:
        return label
    _, _, pipe, written, sources, moved, x, y, angle_deg, anchor_x, anchor_y, *_ = (tag.value for tag in tags)
    seat = label.seat
    moved = moved or abs(angle_deg - seat.angle_deg) > 0.5
    return replace(
        label,
        pipe=pipe,
        written=entity_geometry.plain(written),
        moved=bool(moved),
        anchor=(anchor_x, anchor_y, seat.point[2]),
        shift_m=(seat.point[0] - x, seat.point[1] - y),
        sources=tuple(sources.split()),
    )
