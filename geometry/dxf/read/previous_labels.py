"""The size labels of an earlier run, as the user left them.

Each label's XDATA says what Tramo wrote and where. Some programs drop XDATA on saving; then the caption
that follows a label gives its pipe, and the pipe schedule gives the size that was written.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tramo.geometry.annotate import layers
from tramo.geometry.annotate.marks import EarlierLabel, Seat
from tramo.geometry.dxf.read import entity_geometry

_LABEL_CODES = [1000, 1070, 1000, 1000, 1000, 1070, 1040, 1040, 1040, 1040, 1040]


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
