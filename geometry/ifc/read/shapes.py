"""The axes of pipes and the bodies of everything else, in metres."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import ifcopenshell
import ifcopenshell.geom
import networkx as nx
import numpy as np
from ifcopenshell.util import placement

from tramo.geometry.ifc.read.placements import Placements, matrix_of

# A mesh that is much wider one way than the other is not a straight round pipe.
_ROUND_WITHIN = 1.5
_FARTHEST_M = 1e9
_BODY = ("Body", "Body-FallBack", None)
_UNBUILDABLE = (RuntimeError, ValueError, TypeError, AttributeError, IndexError, ArithmeticError)
_SQUARE = np.array([(-0.5, -0.5, 0), (0.5, -0.5, 0), (0.5, 0.5, 0), (-0.5, 0.5, 0)])


class Axis(NamedTuple):
    """`exact` is False where a bent mesh had to be taken for a straight pipe."""

    points: np.ndarray
    diameter_m: float | None
    exact: bool = True


class Shapes:
    def __init__(self, scale: float) -> None:
        self._scale = scale
        self._placements = Placements()
        self._built: dict[int, np.ndarray] = {}
        self._settings = ifcopenshell.geom.settings()
        self._settings.set("use-world-coords", True)
        self._settings.set("disable-opening-subtractions", True)

    def origin(self, product: Any) -> np.ndarray | None:
        local = product.ObjectPlacement
        at = None if local is None else self._placements.origin(local) * self._scale
        return at if at is not None and all(abs(value) < _FARTHEST_M for value in at.tolist()) else None

    def axes(self, pipe: Any) -> list[Axis]:
        """From extrusions and swept disks; else from an axis curve; else from the mesh."""
        try:
            body = list(self._items(pipe, _BODY))
            swept = [axis for item, matrix in body if (axis := self._swept(item, matrix))]
            curves = [] if swept else [(self._curve(item), matrix) for item, matrix in self._items(pipe, ("Axis",))]
        except _UNBUILDABLE:
            swept, curves = [], []
        if not swept:
            mesh = self.vertices(pipe)
            meshed = [_mesh_axis(mesh)] if len(mesh) > 3 else []
            diameter_m = meshed[0].diameter_m if meshed else None
            swept = [
                Axis(self._placed(points, matrix), diameter_m) for points, matrix in curves if len(points)
            ] or meshed
        return [axis for axis in swept if (np.abs(axis.points) < _FARTHEST_M).all()]

    def vertices(self, product: Any) -> np.ndarray:
        """Of its body; none if it has no body that can be built."""
        try:
            parts = [
                self._placed(self._corners(item), matrix) for item, matrix in self._items(product, _BODY, whole=True)
            ]
        except _UNBUILDABLE:
            parts = []
        is_usable = parts and (np.abs(points := np.concatenate(parts)) < _FARTHEST_M).all()
        return points if is_usable else self._mesh(product)[0]

    def _corners(self, item: Any) -> np.ndarray:
        """In the model's units. Building a solid takes milliseconds, so plain ones are not built, and none twice."""
        if item.id() not in self._built:
            if item.is_a("IfcTessellatedFaceSet"):
                corners = self._indexed(item)
            elif (
                item.is_a() == "IfcExtrudedAreaSolid" and (profile := item.SweptArea).is_a() == "IfcRectangleProfileDef"
            ):
                base = _on_axes(_SQUARE * (profile.XDim, profile.YDim, 0), profile.Position)
                corners = _on_axes(np.concatenate([base, base + _extrusion(item)]), item.Position)
            else:
                shape: Any = ifcopenshell.geom.create_shape(self._settings, item)
                corners = np.reshape(shape.verts, (-1, 3)) / self._scale
            self._built[item.id()] = corners
        return self._built[item.id()]

    def _indexed(self, mesh: Any) -> np.ndarray:
        """Many meshes may share one list of points."""
        listed = mesh.Coordinates
        if listed.id() not in self._built:
            self._built[listed.id()] = np.array(listed.CoordList)
        faces = mesh.CoordIndex if mesh.is_a("IfcTriangulatedFaceSet") else (face.CoordIndex for face in mesh.Faces)
        used = np.unique([index for face in faces for index in face]) - 1
        return self._built[listed.id()].take(np.take(mesh.PnIndex, used) - 1 if mesh.PnIndex else used, axis=0)

    def triangles(self, product: Any) -> np.ndarray:
        points, faces = self._mesh(product)
        corners: np.ndarray = points[faces]
        return corners

    def _mesh(self, product: Any) -> tuple[np.ndarray, np.ndarray]:
        try:
            shape: Any = ifcopenshell.geom.create_shape(self._settings, product) if product.Representation else None
        except RuntimeError:
            shape = None
        points = np.reshape(shape.geometry.verts if shape else [], (-1, 3))
        faces = np.reshape(shape.geometry.faces if shape else [], (-1, 3)).astype(int)
        return (points, faces) if (np.abs(points) < _FARTHEST_M).all() else (points[:0], faces[:0])

    def _items(
        self, product: Any, identifiers: Sequence[str | None], *, whole: bool = False
    ) -> Iterator[tuple[Any, np.ndarray]]:
        """Of the first identifier that it has. Unless wanted `whole`, a solid comes without its cuts."""
        shown = shape.Representations if (shape := product.Representation) else ()
        matrix = self._placements.matrix(product.ObjectPlacement)
        for identifier in identifiers:
            if chosen := [one for one in shown if one.RepresentationIdentifier == identifier]:
                yield from _unwrapped([item for one in chosen for item in one.Items], matrix, whole)
                return

    def _placed(self, points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        return _moved(points, matrix) * self._scale

    def _swept(self, item: Any, matrix: np.ndarray) -> Axis | None:
        to_metres = self._scale * math.hypot(*matrix[:3, 0])
        if item.is_a("IfcSweptDiskSolid"):
            points = self._curve(item.Directrix)
            return Axis(self._placed(points, matrix), 2 * item.Radius * to_metres) if len(points) else None
        if not item.is_a("IfcExtrudedAreaSolid") or (section := self._section(item.SweptArea)) is None:
            return None
        (x, y), diameter = section
        dx, dy, dz = _extrusion(item)
        points = _on_axes(np.array([(x, y, 0), (x + dx, y + dy, dz)]), item.Position)
        return Axis(self._placed(points, matrix), diameter * to_metres)

    def _section(self, profile: Any) -> tuple[Sequence[float], float] | None:
        """The centre and the outside diameter of a profile."""
        if profile.is_a("IfcCircleProfileDef"):
            return (profile.Position.Location.Coordinates if profile.Position else (0, 0)), 2 * profile.Radius
        if not profile.is_a("IfcArbitraryClosedProfileDef"):
            return None
        curve = profile.OuterCurve
        if curve.is_a("IfcCircle"):
            return curve.Position.Location.Coordinates[:2], 2 * curve.Radius
        listed = curve.is_a("IfcIndexedPolyCurve") and len(curve.Points.CoordList) >= 8
        points = (np.array(curve.Points.CoordList) if listed else self._curve(curve))[:, :2]
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        return centre.tolist(), 2 * float(np.linalg.norm(points - centre, axis=1).max())

    def _curve(self, curve: Any) -> np.ndarray:
        """Points along a curve, in the model's units."""
        if curve.is_a("IfcPolyline"):
            return np.array([(*point.Coordinates, 0.0)[:3] for point in curve.Points])
        settings = ifcopenshell.geom.settings()
        settings.set("dimensionality", ifcopenshell.ifcopenshell_wrapper.CURVES_SURFACES_AND_SOLIDS)
        shape: Any = ifcopenshell.geom.create_shape(settings, curve)
        points = np.reshape(shape.verts, (-1, 3)) / self._scale
        chain: nx.Graph[int] = nx.Graph(np.reshape(shape.edges, (-1, 2)).tolist())
        start = min(chain, key=lambda vertex: len(chain[vertex]))
        return points[list(nx.dfs_preorder_nodes(chain, start))]


def _extrusion(solid: Any) -> tuple[float, ...]:
    heading, depth = solid.ExtrudedDirection.DirectionRatios, solid.Depth
    return tuple(depth * part / math.hypot(*heading) for part in heading)


def _on_axes(points: np.ndarray, axes: Any) -> np.ndarray:
    return points if axes is None else _moved(points, matrix_of(axes))


def _moved(points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def _unwrapped(items: Sequence[Any], matrix: np.ndarray, whole: bool) -> Iterator[tuple[Any, np.ndarray]]:
    for item in items:
        if item.is_a("IfcMappedItem"):
            inner = item.MappingSource.MappedRepresentation.Items
            yield from _unwrapped(inner, matrix @ placement.get_mappeditem_transformation(item), whole)
        elif not whole and item.is_a("IfcBooleanResult"):
            yield from _unwrapped([item.FirstOperand], matrix, whole)
        else:
            yield item, matrix


def _mesh_axis(vertices: np.ndarray) -> Axis:
    """A cylinder spreads alike in two directions. The third is its axis, even if it is shorter than wide."""
    points = np.unique(vertices.round(6), axis=0)
    middle = points.mean(axis=0)
    spreads, directions = np.linalg.eigh(np.cov((points - middle).T))
    is_long = spreads[2] * spreads[0] >= spreads[1] ** 2
    frame = directions[:, [2, 1, 0] if is_long else [0, 1, 2]]
    local = (points - middle) @ frame
    low, high = local.min(axis=0), local.max(axis=0)
    centre = (low + high) / 2
    ends = np.array([[low[0], *centre[1:]], [high[0], *centre[1:]]])
    widths = sorted((high - low)[1:].tolist())
    exact = widths[1] <= _ROUND_WITHIN * widths[0]
    diameter_m = 2 * float(np.linalg.norm(local[:, 1:] - centre[1:], axis=1).max()) if exact else widths[0]
    return Axis(ends @ frame.T + middle, diameter_m, exact)
