"""The axes of pipes and the bodies of everything else, in metres.

The geometry kernel takes milliseconds to build a solid. So extrusions, swept disks and meshes are read from their
own figures, the kernel is asked only for the rest, and no solid is built twice.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import ifcopenshell
import ifcopenshell.geom
import networkx as nx
import numpy as np
from ifcopenshell.util.placement import get_mappeditem_transformation

from tramo.geometry.ifc.files import private_log
from tramo.geometry.ifc.read import mesh_layers
from tramo.geometry.ifc.read.footprints import face_loops, profile_corners, sides_of
from tramo.geometry.ifc.read.mesh_axis import mesh_axis
from tramo.geometry.ifc.read.placements import Placements, in_space, matrix_of, transformed
from tramo.geometry.sketch.model_elements import Axis, Body
from tramo.geometry.sketch.sleeves import is_sleeve, without_sleeves

# A coordinate beyond this is damage: no grid on Earth reaches it.
_FARTHEST_M = 1e9
# The identifiers of representations, in order of preference.
_BODY = ("Body", "Body-FallBack", None)
_AXIS = ("Axis",)
# What a malformed shape raises, in the kernel or here.
_UNBUILDABLE = (RuntimeError, ValueError, TypeError, AttributeError, IndexError, ArithmeticError)
_UNIT_SQUARE = np.array([(-0.5, -0.5, 0), (0.5, -0.5, 0), (0.5, 0.5, 0), (-0.5, 0.5, 0)])
# A prism that leans less than this is upright.
_UPRIGHT_M = 1e-4
_FEWEST_VERTICES_OF_A_SOLID = 4
# With this many points, a profile's outline shows its size without its arcs being built.
_ENOUGH_PROFILE_POINTS = 8


class _PlacedItem(NamedTuple):
    """A solid or a curve, and the matrix that takes it to the model's axes."""

    item: Any
    matrix: np.ndarray


class _Section(NamedTuple):
    """The centre and the outside diameter of a profile, in the model's units."""

    centre: Sequence[float]
    diameter: float


class _Mesh(NamedTuple):
    """Points in metres, and triangles as the numbers of their three points."""

    points: np.ndarray
    faces: np.ndarray


class Shapes:
    """Works out the shapes of one model's products. `scale` is the metres in its unit of length."""

    def __init__(self, scale: float) -> None:
        self._scale = scale
        self._placements = Placements()
        # Points by entity number: of curves and of solids in the model's units, and of whole products in metres.
        self._curves: dict[int, np.ndarray] = {}
        self._solids: dict[int, np.ndarray] = {}
        self._meshed: dict[int, np.ndarray] = {}
        self._loops: dict[int, list[np.ndarray] | None] = {}
        self._log = private_log()
        self._solid_settings = ifcopenshell.geom.settings()
        self._solid_settings.set("use-world-coords", True)
        self._solid_settings.set("disable-opening-subtractions", True)
        self._curve_settings = ifcopenshell.geom.settings()
        self._curve_settings.set("dimensionality", ifcopenshell.ifcopenshell_wrapper.CURVES_SURFACES_AND_SOLIDS)

    def origin(self, product: Any) -> np.ndarray | None:
        """Return the point at which a product is placed, if it has a usable one."""
        placement = product.ObjectPlacement
        if placement is None:
            return None
        point = self._placements.origin(placement) * self._scale
        if all(abs(value) < _FARTHEST_M for value in point.tolist()):
            return point
        return None

    def axes(self, pipe: Any) -> tuple[Axis, ...]:
        """Return a pipe's centre lines: of its extrusions and swept disks; else its axis curves; else of its mesh."""
        curves: list[np.ndarray] = []
        try:
            axes = self._swept_axes(pipe)
            if not axes:
                curves = self._axis_curves(pipe)
        except _UNBUILDABLE:
            axes = []
        if not axes:
            axes = self._axes_by_mesh(pipe, curves)
        return tuple(axis for axis in axes if _is_within_reach(axis.points))

    def vertices(self, product: Any) -> np.ndarray:
        """Return the corners of a product's body, or none if it has no body that can be built."""
        try:
            body = self._items(product, _BODY, with_cuts=True)
            parts = [self._in_metres(self._corners(item), matrix) for item, matrix in body]
        except _UNBUILDABLE:
            parts = []
        if parts:
            points = np.concatenate(parts)
            if _is_within_reach(points):
                return points
        if product.id() not in self._meshed:
            self._meshed[product.id()] = self._mesh(product).points
        return self._meshed[product.id()].copy()

    def triangles(self, product: Any) -> np.ndarray:
        """Return the faces of a product's body, each as its three corners."""
        mesh = self._mesh(product)
        return np.asarray(mesh.points[mesh.faces])

    def body(self, product: Any) -> Body | None:
        """Return a product's body before any cut, if all of it is prisms with straight sides, meshes or facets."""
        faces = []
        try:
            for item, matrix in self._items(product, _BODY):
                own = self._faces(item, matrix)
                if own is None:
                    return None
                faces += own
            if not faces or not _is_within_reach(np.concatenate(faces)):
                return None
        except _UNBUILDABLE:
            return None
        return Body.of(faces)

    def _faces(self, item: Any, matrix: np.ndarray) -> list[np.ndarray] | None:
        """Return the faces of a solid in metres. An upright prism is its base alone, with one corner at its top."""
        if not item.is_a("IfcExtrudedAreaSolid"):
            if item.id() not in self._loops:
                self._loops[item.id()] = face_loops(item)
            loops = self._loops[item.id()]
            return loops and [self._in_metres(loop, matrix) for loop in loops]
        if item.SweptArea.is_a() == "IfcRectangleProfileDef":
            corners = _box_corners(item)
        else:
            outline = profile_corners(item.SweptArea)
            if outline is None:
                return None
            corners = _positioned(np.concatenate([outline, outline + _extrusion(item)]), item.Position)
        base, top = self._in_metres(corners, matrix).reshape(2, -1, 3)
        if math.dist(base[0, :2], top[0, :2]) < _UPRIGHT_M:
            return [np.concatenate([base, top[:1]])]
        return [base, top, *sides_of(base, top)]

    def _swept_axes(self, pipe: Any) -> list[Axis]:
        """Return the axes of the swept solids in a pipe's body, and of any mesh that one of them lies round."""
        axes, others = [], []
        for item, matrix in self._items(pipe, _BODY):
            if axis := self._swept_axis(item, matrix):
                axes.append(axis)
            else:
                others.append(_PlacedItem(item, matrix))
        if not axes or not others:
            return axes
        meshes = self._cylinders(others)
        return axes + [mesh for mesh in meshes if any(is_sleeve(axis, mesh) for axis in axes)]

    def _cylinders(self, items: Sequence[_PlacedItem]) -> list[Axis]:
        """Return the axes of those of some solids that are straight round pipes."""
        try:
            return mesh_layers.cylinders([self._in_metres(self._corners(item), matrix) for item, matrix in items])
        except _UNBUILDABLE:
            return []

    def _layers(self, pipe: Any, vertices: np.ndarray, whole: Axis) -> list[Axis]:
        """Return the cylinders of a mesh that lie one inside another, or else its one axis."""
        radii_m = mesh_layers.radii_m(vertices, whole)
        if len(radii_m) < 2 or not whole.exact:
            return [whole]
        try:
            items = list(self._items(pipe, _BODY, with_cuts=True))
        except _UNBUILDABLE:
            return [whole]
        is_one_wall = mesh_layers.is_one_wall(radii_m)
        layers = []
        if len(items) > 1:
            layers = self._cylinders(items)
        elif not is_one_wall:
            layers = mesh_layers.cylinders(mesh_layers.shells(*self._mesh(pipe)))
        if len(without_sleeves(layers)) < len(layers):
            return layers
        return [whole] if is_one_wall or len(items) > 1 else [whole, mesh_layers.innermost(whole, radii_m)]

    def _axis_curves(self, pipe: Any) -> list[np.ndarray]:
        """Return the points, in metres, of each curve in a pipe's axis representation."""
        curves = []
        for item, matrix in self._items(pipe, _AXIS):
            points = self._curve(item)
            if len(points):
                curves.append(self._in_metres(points, matrix))
        return curves

    def _axes_by_mesh(self, pipe: Any, curves: Sequence[np.ndarray]) -> list[Axis]:
        """Return some curves with the diameter of a pipe's mesh, or the mesh's own axis if there are none."""
        vertices = self.vertices(pipe)
        if len(vertices) < _FEWEST_VERTICES_OF_A_SOLID:
            return [Axis(points, None) for points in curves]
        layers = self._layers(pipe, vertices, mesh_axis(vertices))
        if not curves:
            return layers
        return [Axis(points, layer.diameter_m) for points in curves for layer in layers]

    def _swept_axis(self, item: Any, matrix: np.ndarray) -> Axis | None:
        """Return the axis of a swept disk, or of an extrusion whose profile may be a pipe's."""
        to_metres = self._scale * math.hypot(*matrix[:3, 0])
        if item.is_a("IfcSweptDiskSolid"):
            points = self._curve(item.Directrix)
            if not len(points):
                return None
            return Axis(self._in_metres(points, matrix), 2 * item.Radius * to_metres)
        if not item.is_a("IfcExtrudedAreaSolid"):
            return None
        section = self._section(item.SweptArea)
        if section is None:
            return None
        x, y = section.centre
        dx, dy, dz = _extrusion(item)
        points = _positioned(np.array([(x, y, 0), (x + dx, y + dy, dz)]), item.Position)
        return Axis(self._in_metres(points, matrix), section.diameter * to_metres)

    def _section(self, profile: Any) -> _Section | None:
        """Return the circle round a profile, if the profile is a circle or a free outline."""
        if profile.is_a("IfcCircleProfileDef"):
            position = profile.Position
            centre = position.Location.Coordinates if position else (0, 0)
            return _Section(centre, 2 * profile.Radius)
        if not profile.is_a("IfcArbitraryClosedProfileDef"):
            return None
        curve = profile.OuterCurve
        if curve.is_a("IfcCircle"):
            return _Section(curve.Position.Location.Coordinates[:2], 2 * curve.Radius)
        if curve.is_a("IfcIndexedPolyCurve") and len(curve.Points.CoordList) >= _ENOUGH_PROFILE_POINTS:
            outline = np.array(curve.Points.CoordList)[:, :2]
        else:
            outline = self._curve(curve)[:, :2]
        middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
        return _Section(middle.tolist(), 2 * float(np.linalg.norm(outline - middle, axis=1).max()))

    def _curve(self, curve: Any) -> np.ndarray:
        """Return points along a curve, in order and in the model's units."""
        if curve.is_a("IfcPolyline"):
            return np.array([in_space(point.Coordinates) for point in curve.Points])
        if curve.id() not in self._curves:
            shape = self._build(self._curve_settings, curve)
            points = np.reshape(shape.verts, (-1, 3)) / self._scale
            # The kernel gives loose edges, so they are followed from an end.
            edges: nx.Graph[int] = nx.Graph(np.reshape(shape.edges, (-1, 2)).tolist())
            start = min(edges, key=lambda vertex: len(edges[vertex]))
            self._curves[curve.id()] = points[list(nx.dfs_preorder_nodes(edges, start))]
        return self._curves[curve.id()]

    def _corners(self, item: Any) -> np.ndarray:
        """Return the corners of a solid, in the model's units."""
        if item.is_a() == "IfcExtrudedAreaSolid" and item.SweptArea.is_a() == "IfcRectangleProfileDef":
            return _box_corners(item)
        if item.id() not in self._solids:
            if item.is_a("IfcTessellatedFaceSet"):
                corners = self._face_set_corners(item)
            else:
                corners = np.reshape(self._build(self._solid_settings, item).verts, (-1, 3)) / self._scale
            self._solids[item.id()] = corners
        return self._solids[item.id()]

    def _face_set_corners(self, face_set: Any) -> np.ndarray:
        """Return the points that a mesh uses. Many meshes may share one list, which IFC numbers from 1."""
        point_list = face_set.Coordinates
        if point_list.id() not in self._solids:
            self._solids[point_list.id()] = np.array(point_list.CoordList)
        if face_set.is_a("IfcTriangulatedFaceSet"):
            faces = face_set.CoordIndex
        else:
            faces = [face.CoordIndex for face in face_set.Faces]
        used = np.unique(list(chain.from_iterable(faces))) - 1
        if face_set.PnIndex:
            used = np.take(face_set.PnIndex, used) - 1
        return self._solids[point_list.id()].take(used, axis=0)

    def _mesh(self, product: Any) -> _Mesh:
        """Return a whole product as the kernel builds it, or an empty mesh if it cannot."""
        empty = _Mesh(np.empty((0, 3)), np.empty((0, 3), int))
        if not product.Representation:
            return empty
        try:
            shape = self._build(self._solid_settings, product)
        except RuntimeError:
            return empty
        if not shape:
            return empty
        points = np.reshape(shape.geometry.verts, (-1, 3))
        if not _is_within_reach(points):
            return empty
        return _Mesh(points, np.reshape(shape.geometry.faces, (-1, 3)).astype(int))

    def _build(self, settings: Any, entity: Any) -> Any:
        """Return what the kernel builds. A few of its warnings go to the shared log, whichever it is given."""
        return ifcopenshell.geom.create_shape(settings, entity, logger=self._log)

    def _items(
        self, product: Any, identifiers: Sequence[str | None], *, with_cuts: bool = False
    ) -> Iterator[_PlacedItem]:
        """Yield the items of a product's representations with the first of some identifiers that it has."""
        shape = product.Representation
        representations = shape.Representations if shape else ()
        matrix = self._placements.matrix(product.ObjectPlacement)
        for identifier in identifiers:
            chosen = [one for one in representations if one.RepresentationIdentifier == identifier]
            for representation in chosen:
                yield from _unwrapped(representation.Items, matrix, with_cuts)
            if chosen:
                return

    def _in_metres(self, points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        return transformed(points, matrix) * self._scale


def _is_within_reach(points_m: np.ndarray) -> bool:
    """Return whether every coordinate is a number of a believable size."""
    return bool((np.abs(points_m) < _FARTHEST_M).all())


def _box_corners(solid: Any) -> np.ndarray:
    """Return the eight corners of an extruded rectangle, in the model's units."""
    profile = solid.SweptArea
    base = _positioned(_UNIT_SQUARE * (profile.XDim, profile.YDim, 0), profile.Position)
    return _positioned(np.concatenate([base, base + _extrusion(solid)]), solid.Position)


def _extrusion(solid: Any) -> tuple[float, ...]:
    """Return the vector from the base of an extruded solid to its top."""
    direction, depth = solid.ExtrudedDirection.DirectionRatios, solid.Depth
    length = math.hypot(*direction)
    return tuple(depth * part / length for part in direction)


def _positioned(points: np.ndarray, position: Any) -> np.ndarray:
    """Return points as an optional IfcAxis2Placement moves them."""
    if position is None:
        return points
    return transformed(points, matrix_of(position))


def _unwrapped(items: Sequence[Any], matrix: np.ndarray, with_cuts: bool) -> Iterator[_PlacedItem]:
    """Yield items with their maps opened out. Unless it is wanted `with_cuts`, a solid comes as it was before them."""
    for item in items:
        if item.is_a("IfcMappedItem"):
            inner = item.MappingSource.MappedRepresentation.Items
            yield from _unwrapped(inner, matrix @ get_mappeditem_transformation(item), with_cuts)
        elif not with_cuts and item.is_a("IfcBooleanResult"):
            yield from _unwrapped([item.FirstOperand], matrix, with_cuts)
        else:
            yield _PlacedItem(item, matrix)
