"""The geometry of DXF lines, curves and faces, as strokes in their block's own coordinates."""

import math
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from ezdxf.lldxf.const import DXFError
from ezdxf.math import Vec3
from ezdxf.path import Curve3To, Curve4To, MoveTo, Path, make_path

from tramo.geometry.annotate.layers import MODELLED
from tramo.geometry.dxf.read.appearance import WrittenStyle
from tramo.geometry.sketch.strokes import FARTHEST, FINE_STEPS, StrokeKind, Strokes, read_only

_KINDS = {
    "LINE": StrokeKind.LINE,
    "LWPOLYLINE": StrokeKind.POLYLINE,
    "POLYLINE": StrokeKind.POLYLINE,
    "ARC": StrokeKind.ARC,
    "CIRCLE": StrokeKind.CIRCLE,
    "ELLIPSE": StrokeKind.ELLIPSE,
    "SPLINE": StrokeKind.SPLINE,
    "MLINE": StrokeKind.MULTILINE,
    "HATCH": StrokeKind.HATCH,
    "SOLID": StrokeKind.SOLID,
    "TRACE": StrokeKind.SOLID,
    "3DFACE": StrokeKind.SOLID,
    "MESH": StrokeKind.MESH,
}
FACE_KINDS = frozenset({StrokeKind.HATCH, StrokeKind.SOLID, StrokeKind.MESH})
_WITH_RADIUS = frozenset({StrokeKind.ARC, StrokeKind.CIRCLE})
# The ways in which ezdxf fails on an entity whose geometry is damaged.
_DAMAGE = (ArithmeticError, ValueError, TypeError, IndexError, AttributeError, RecursionError, DXFError)
_XDATA_REAL = 1040


class _Chain(NamedTuple):
    """The vertices of one stroke, and the places among them of its curves' control points."""

    vertices: Sequence[Vec3]
    controls: Sequence[int] = ()


_UNUSABLE = (_Chain(()),)


def stroke_kind(entity: Any) -> StrokeKind | None:
    """Return the kind of stroke that an entity is, if it is one."""
    dxftype = entity.dxftype()
    if dxftype == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        return StrokeKind.MESH
    return _KINDS.get(dxftype)


def points_of(entity: Any, steps: int = FINE_STEPS) -> np.ndarray:
    """Return the points along one curve, or round one face. There are none if its geometry is unusable."""
    builder = StrokesBuilder(entity.dxf.layer)
    kind = stroke_kind(entity)
    if kind is not None:
        builder.add(entity, kind, WrittenStyle())
    return builder.finish().all_points(steps)[0]


class StrokesBuilder:
    """Gathers entities into the arrays of a `Strokes`, and keeps none of them."""

    def __init__(self, layer: str) -> None:
        self._layer = layer
        self._coordinates = array("d")
        self._controls = array("q")
        self._offsets = array("q", [0])
        self._kinds = array("B")
        self._handles: list[str] = []
        self._radii = array("d")
        self._widths = array("d")
        self._diameters_mm = array("d")
        self._style_numbers = array("i")
        self._styles: dict[WrittenStyle, int] = {}

    @property
    def styles(self) -> tuple[WrittenStyle, ...]:
        """The styles that the strokes' numbers refer to."""
        return tuple(self._styles)

    def add(self, entity: Any, kind: StrokeKind, style: WrittenStyle) -> None:
        """Add an entity as one stroke, or a hatch as one for each loop."""
        style_number = self._styles.setdefault(style, len(self._styles))
        radius = entity.dxf.radius if kind in _WITH_RADIUS else 0.0
        width = _width(entity) if kind is StrokeKind.POLYLINE else 0.0
        diameter_mm = _modelled_diameter_mm(entity)
        for vertices, controls in _chains(entity, kind):
            start = self._offsets[-1]
            for vertex in vertices:
                self._coordinates.extend(vertex.xyz)
            for place in controls:
                self._controls.append(start + place)
            self._offsets.append(start + len(vertices))
            self._kinds.append(kind)
            self._handles.append(entity.dxf.handle)
            self._radii.append(radius)
            self._widths.append(width)
            self._diameters_mm.append(diameter_mm)
            self._style_numbers.append(style_number)

    def finish(self) -> Strokes:
        """Return the strokes. One with a coordinate that is huge, or not a number, is left with no vertices."""
        vertices = np.array(self._coordinates).reshape(-1, 3)
        offsets = np.array(self._offsets)
        is_control = np.zeros(len(vertices), bool)
        is_control[np.array(self._controls)] = True

        is_sound = (np.abs(vertices) < FARTHEST).all(axis=1)
        if not is_sound.all():
            counts = np.diff(offsets)
            owners = np.repeat(np.arange(len(counts)), counts)
            counts[owners[~is_sound]] = 0
            kept = counts[owners] > 0
            vertices, is_control = vertices[kept], is_control[kept]
            offsets = np.concatenate([[0], np.cumsum(counts)])
        return Strokes(
            layer=self._layer,
            vertices=read_only(vertices),
            is_control=read_only(is_control),
            offsets=read_only(offsets),
            kinds=read_only(np.array(self._kinds)),
            handles=read_only(np.array(self._handles, str)),
            radii=read_only(np.array(self._radii)),
            widths=read_only(np.array(self._widths)),
            diameters_mm=read_only(np.array(self._diameters_mm)),
            style_numbers=read_only(np.array(self._style_numbers)),
        )


def _chains(entity: Any, kind: StrokeKind) -> Sequence[_Chain]:
    """Return an entity's geometry. The straight kinds, which most entities are, skip the making of a path."""
    try:
        if kind is StrokeKind.LINE:
            return [_Chain((entity.dxf.start, entity.dxf.end))]
        if entity.dxftype() == "LWPOLYLINE" and not entity.has_arc:
            corners = list(entity.vertices_in_wcs())
            if entity.closed:
                corners += corners[:1]
            return [_Chain(corners)]
        if kind is StrokeKind.MULTILINE:
            return [_Chain(list(entity.get_locations()))]
        if kind is StrokeKind.MESH:
            return [_Chain(_mesh_vertices(entity))]
        return _chains_of_path(make_path(entity))
    except _DAMAGE:
        return _UNUSABLE


def _mesh_vertices(mesh: Any) -> list[Vec3]:
    if mesh.dxftype() == "MESH":
        return [Vec3(vertex) for vertex in mesh.vertices]
    return [vertex.dxf.location for vertex in mesh.vertices if not vertex.is_face_record]


def _chains_of_path(path: Path) -> Sequence[_Chain]:
    """Return a path's unbroken parts. Only that of a hatch has more than one."""
    if not len(path) or not all(vertex.magnitude < FARTHEST for vertex in path.control_vertices()):
        return _UNUSABLE
    chains = []
    vertices = [path.start]
    controls: list[int] = []
    for command in path.commands():
        if isinstance(command, MoveTo):
            chains.append(_Chain(vertices, controls))
            vertices, controls = [], []
        elif isinstance(command, Curve4To):
            controls += (len(vertices), len(vertices) + 1)
            vertices += (command.ctrl1, command.ctrl2)
        elif isinstance(command, Curve3To):
            # The same curve as a cubic has its control points two thirds of the way from each end to this one.
            controls += (len(vertices), len(vertices) + 1)
            vertices += (vertices[-1].lerp(command.ctrl, 2 / 3), command.end.lerp(command.ctrl, 2 / 3))
        vertices.append(command.end)
    chains.append(_Chain(vertices, controls))
    return chains


def _width(polyline: Any) -> float:
    """Return the greatest width that a polyline is drawn with."""
    if not polyline.has_width:
        return 0.0
    dxf = polyline.dxf
    if polyline.dxftype() == "LWPOLYLINE":
        return float(dxf.const_width or np.max(polyline.get_points("se")))
    widths = [0.0]
    for vertex in polyline.vertices:
        widths.append(vertex.dxf.get("start_width", dxf.default_start_width))
        widths.append(vertex.dxf.get("end_width", dxf.default_end_width))
    return max(widths)


def _modelled_diameter_mm(entity: Any) -> float:
    """Return the diameter that the export of a modelled pipe gives it, or else NaN."""
    if entity.has_xdata(MODELLED):
        for tag in entity.get_xdata(MODELLED):
            if tag.code == _XDATA_REAL:
                return float(tag.value)
    return math.nan
