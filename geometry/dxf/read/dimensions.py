"""The lengths that are typed over the dimensions of an isometric, which is not to scale."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from ezdxf.math import Vec3
from ezdxf.tools.text import plain_mtext

from tramo.geometry.dxf.read.lettering import Lettering, lettering_of
from tramo.geometry.sketch.strokes import read_only

_TYPED_LENGTH = re.compile(r"(?:l\s*=\s*)?(\d[\d.,']*\s*(?:[cm]?m|mts?)?)\.?", re.IGNORECASE)
_ROTATED, _ALIGNED = 0, 1
_SLANTING_AXES_DEG = (30, 150)
_ASKEW_DEG = 3


def typed_lengths(dimensions: Sequence[Any]) -> list[tuple[Any, Lettering]]:
    """Return each dimension that has a length typed over it, as a text that points at both its ends.

    There are none unless one slants as an isometric does: the dimensions of a plan are of its walls.
    """
    found = []
    for dimension in dimensions:
        if lettering := _typed_length(dimension):
            found.append((dimension, lettering))
    return found if any(_slants(lettering) for _, lettering in found) else []


def _typed_length(dimension: Any) -> Lettering | None:
    typed = _TYPED_LENGTH.fullmatch(str(plain_mtext(dimension.dxf.text)).strip())
    if typed is None or dimension.dimtype not in (_ROTATED, _ALIGNED):
        return None
    ends = np.array([Vec3(dimension.dxf.defpoint2).xyz, Vec3(dimension.dxf.defpoint3).xyz])
    for part in dimension.get_geometry_block() or ():
        if part.dxftype() in ("TEXT", "MTEXT") and (shown := lettering_of(part)) and np.isfinite(ends).all():
            return shown._replace(content=f"L={typed[1]}", tips=read_only(ends))
    return None


def _slants(lettering: Lettering) -> bool:
    angle_deg = Vec3(lettering.tips[1] - lettering.tips[0]).angle_deg % 180
    return any(abs(angle_deg - axis_deg) < _ASKEW_DEG for axis_deg in _SLANTING_AXES_DEG)
