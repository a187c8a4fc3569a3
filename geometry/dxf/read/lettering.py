"""What DXF texts say, and the box that each fills in its block's own coordinates."""

from typing import Any, NamedTuple

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3
from ezdxf.render.mleader import make_mtext
from ezdxf.tools.text import plain_mtext

from tramo.geometry.sketch.strokes import FARTHEST, NO_POINTS, read_only

_MULTILEADERS = frozenset({"MULTILEADER", "MLEADER"})
TEXT_TYPES = _MULTILEADERS | {"TEXT", "MTEXT"}

# In text heights. No font is at hand, so a letter's width is an estimate.
_LETTER_WIDTH = 0.8
_LINE_SPACING = 5 / 3
# How far across and up its box a TEXT is anchored, by its group codes 72 and 73.
_MIDDLE = 4
_SHARE_ACROSS = {1: 0.5, 2: 1.0, _MIDDLE: 0.5}
_SHARE_UP = {2: 0.5, 3: 1.0}


class Lettering(NamedTuple):
    """A text's words and place. `corners` go round it from its lower left, and `tips` are where its leaders point."""

    content: str
    corners: np.ndarray
    height: float
    tips: np.ndarray


def lettering_of(entity: Any) -> Lettering | None:
    """Read a TEXT, ATTRIB, MTEXT or MULTILEADER. Return None if it says nothing, or is damaged."""
    dxftype = entity.dxftype()
    found: Lettering | None
    try:
        if dxftype == "MTEXT":
            found = _mtext(entity, NO_POINTS)
        elif dxftype in _MULTILEADERS:
            found = _multileader(entity)
        else:
            found = _text(entity)
    except (ArithmeticError, ValueError, TypeError, AttributeError, KeyError):
        return None
    if found and found.content and (np.abs(found.corners) < FARTHEST).all():
        return found
    return None


def plain(text: str) -> str:
    r"""Strip a name or a text, and decode its escapes.

    >>> plain(r" BA\U+00D1O")
    'BAÑO'
    """
    if "\\U+" in text:
        text = decode_dxf_unicode(text)
    return text.strip()


def _text(entity: Any) -> Lettering:
    dxf, ocs = entity.dxf, entity.ocs()
    content = plain(entity.plain_text())
    width = len(content) * dxf.height * _LETTER_WIDTH * dxf.width
    share_up = 0.5 if dxf.halign == _MIDDLE else _SHARE_UP.get(dxf.valign, 0.0)
    along = Vec3.from_deg_angle(dxf.rotation)
    corners = _box(
        anchor=ocs.to_wcs(entity.get_placement()[1]),
        base=ocs.to_wcs(along) * width,
        side=ocs.to_wcs(along.orthogonal()) * dxf.height,
        share_across=_SHARE_ACROSS.get(dxf.halign, 0.0),
        share_up=share_up,
    )
    return Lettering(content, corners, dxf.height, NO_POINTS)


def _mtext(entity: Any, tips: np.ndarray) -> Lettering:
    content = str(plain_mtext(plain(entity.text))).strip()
    height = entity.dxf.char_height
    lines = content.splitlines() or [""]
    width = max(map(len, lines)) * height * _LETTER_WIDTH
    depth = height * (1 + _LINE_SPACING * (len(lines) - 1))
    # The attachment points are numbered from 1 to 9, in rows from the top left.
    row, column = divmod(entity.dxf.attachment_point - 1, 3)
    along = entity.get_text_direction().normalize()
    up = Vec3(entity.dxf.extrusion).cross(along).normalize()
    corners = _box(entity.dxf.insert, along * width, up * depth, share_across=column / 2, share_up=1 - row / 2)
    return Lettering(content, corners, height, tips)


def _multileader(entity: Any) -> Lettering | None:
    if entity.context.mtext is None:
        return None
    tips = []
    for leader in entity.context.leaders:
        for line in leader.lines:
            if line.vertices:
                tips.append(Vec3(line.vertices[0]).xyz)
    return _mtext(make_mtext(entity), read_only(np.array(tips).reshape(-1, 3)))


def _box(anchor: Vec3, base: Vec3, side: Vec3, *, share_across: float, share_up: float) -> np.ndarray:
    """Return the corners of a rectangle whose anchor lies at these shares of its base and its side."""
    corners = []
    for across, up in ((0, 0), (1, 0), (1, 1), (0, 1)):
        corners.append((anchor + base * (across - share_across) + side * (up - share_up)).xyz)
    return read_only(np.array(corners))
