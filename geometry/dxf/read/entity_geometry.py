"""The geometry of single DXF entities, as arrays of points in their block's own coordinates."""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44, Vec3
from ezdxf.path import make_path
from ezdxf.render.mleader import make_mtext
from ezdxf.tools.text import plain_mtext

from tramo.geometry.sketch.linework import Linework

CURVES = frozenset({"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "MLINE"})
FACES = frozenset({"SOLID", "TRACE", "3DFACE", "HATCH", "MESH"})
NO_POINTS = np.empty((0, 3))

# Steps in a quarter turn: 5° each, so that a tee on a bend of 10 m radius still lands on its chord.
_CURVE_STEPS = 18
_SCENERY_STEPS = 6
FARTHEST = 1e15
_LETTER_WIDTH = 0.8
_LINE_SPACING = 5 / 3


@dataclass(frozen=True)
class Lettering:
    """`corners` go round the text from its lower left; its size is an estimate."""

    content: str
    corners: np.ndarray
    height: float
    tips: np.ndarray


def points_of(entity: Any, steps: int = _CURVE_STEPS) -> np.ndarray:
    """Points along a curve, or round a face. None at all for one whose geometry is unusable."""
    points = np.array([point.xyz for point in _vertices(entity, steps)]).reshape(-1, 3)
    return points if (np.abs(points) < FARTHEST).all() else NO_POINTS


def linework_of(entities: Iterable[Any]) -> Linework:
    """With their levels, and coarser curves. Those whose geometry is unusable are left out."""
    numbers, counts = array("d"), []
    for entity in entities:
        if len(vertices := _vertices(entity, _SCENERY_STEPS)) > 1:
            counts.append(len(vertices))
            for vertex in vertices:
                numbers.extend(vertex.xyz)
    points, each = np.reshape(numbers, (-1, 3)), np.array(counts, int)
    usable = np.logical_and.reduceat((np.abs(points) < FARTHEST).all(axis=1), np.cumsum(each) - each)
    return Linework(points, each) if usable.all() else Linework(points[np.repeat(usable, each)], each[usable])


def _vertices(entity: Any, steps: int) -> Sequence[Vec3]:
    kind = entity.dxftype()
    try:
        if kind == "LINE":
            return entity.dxf.start, entity.dxf.end
        if kind == "LWPOLYLINE" and not entity.has_arc:
            points = list(entity.vertices_in_wcs())
            return points + points[:1] * bool(entity.closed)
        if kind == "MLINE":
            return list(entity.get_locations())
        if kind == "MESH":
            return [Vec3(vertex) for vertex in entity.vertices]
        if kind == "POLYLINE" and is_mesh(entity):
            return [vertex.dxf.location for vertex in entity.vertices if not vertex.is_face_record]
        path = make_path(entity)
        # A curve through a point that is not a number would be divided for ever.
        is_usable = all(vertex.magnitude < FARTHEST for vertex in path.control_vertices())
        return list(path.flattening(math.inf, steps)) if is_usable else ()
    except (ArithmeticError, ValueError, TypeError, IndexError, RecursionError):
        return ()


def is_mesh(polyline: Any) -> bool:
    return bool(polyline.is_poly_face_mesh or polyline.is_polygon_mesh)


def rows_of(matrix: Matrix44 | None) -> np.ndarray:
    return np.eye(4) if matrix is None else np.array(list(matrix.rows()))


def transformed(points: np.ndarray, matrix: Matrix44 | None) -> np.ndarray:
    if matrix is None:
        return points
    rows = rows_of(matrix)
    moved: np.ndarray = points @ rows[:3, :3] + rows[3, :3]
    return moved


def lettering(entity: Any) -> Lettering | None:
    """Of a TEXT, ATTRIB, MTEXT or MULTILEADER; None if it says nothing."""
    kind = entity.dxftype()
    found: Lettering | None
    try:
        if kind == "MTEXT":
            found = _mtext(entity, NO_POINTS)
        elif kind in ("MULTILEADER", "MLEADER"):
            found = _multileader(entity)
        else:
            found = _text(entity)
    except (ArithmeticError, ValueError, TypeError, AttributeError, KeyError):
        return None
    return found if found and found.content and (np.abs(found.corners) < FARTHEST).all() else None


def plain(text: str) -> str:
    """With `\\U+00D1` as Ñ."""
    return decode_dxf_unicode(text).strip() if "\\U+" in text else text.strip()


def _text(entity: Any) -> Lettering:
    content = plain(entity.plain_text())
    height = entity.dxf.height
    width = len(content) * height * _LETTER_WIDTH * entity.dxf.width
    across = {1: 0.5, 2: 1.0, 4: 0.5}.get(entity.dxf.halign, 0.0)
    up = 0.5 if entity.dxf.halign == 4 else {2: 0.5, 3: 1.0}.get(entity.dxf.valign, 0.0)
    ocs = entity.ocs()
    along = Vec3.from_deg_angle(entity.dxf.rotation)
    anchor = ocs.to_wcs(entity.get_placement()[1])
    corners = _box(anchor, ocs.to_wcs(along), ocs.to_wcs(along.orthogonal()), (width, height), (across, up))
    return Lettering(content, corners, height, NO_POINTS)


def _mtext(entity: Any, tips: np.ndarray) -> Lettering:
    content = str(plain_mtext(plain(entity.text))).strip()
    height = entity.dxf.char_height
    lines = content.splitlines() or [""]
    size = (max(map(len, lines)) * height * _LETTER_WIDTH, height * (1 + _LINE_SPACING * (len(lines) - 1)))
    row, column = divmod(entity.dxf.attachment_point - 1, 3)
    along = entity.get_text_direction().normalize()
    up = Vec3(entity.dxf.extrusion).cross(along).normalize()
    return Lettering(content, _box(entity.dxf.insert, along, up, size, (column / 2, 1 - row / 2)), height, tips)


def _multileader(entity: Any) -> Lettering | None:
    if entity.context.mtext is None:
        return None
    lines = [line for leader in entity.context.leaders for line in leader.lines if line.vertices]
    tips = np.array([Vec3(line.vertices[0]).xyz for line in lines]).reshape(-1, 3)
    return _mtext(make_mtext(entity), tips)


def _box(anchor: Vec3, along: Vec3, up: Vec3, size: tuple[float, float], at: tuple[float, float]) -> np.ndarray:
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    return np.array([(anchor + along * size[0] * (u - at[0]) + up * size[1] * (v - at[1])).xyz for u, v in corners])
