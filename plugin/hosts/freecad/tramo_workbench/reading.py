"""The open document as plain data: shapes, names and texts. What they mean is for Tramo to say."""

from __future__ import annotations

import json
import math
from itertools import product
from typing import Any, Iterator

import Draft
import FreeCAD
import Part

from .marking import CAPITAL_SHARE, LAYER, TAGS, is_mark
from .walking import ARRAYS, Leaf, leaves, made_from

_CHORD_ERROR_MM = 2.0
_TEXTS = ("Text", "DraftText", "Label", "App::Annotation")
# A connector's pipes have axes that meet without it.
_NOT_BODIES = ("Layer", "PipeConnector", "Space", "SectionPlane", "WorkingPlaneProxy", "Axis", "AxisSystem", "Grid")


def read(document: Any) -> dict[str, Any]:
    """Return a document's bodies and texts, as a request takes them."""
    layers = {
        member.Name: layer.Label
        for layer in document.Objects
        if Draft.getType(layer) == "Layer"
        for member in layer.Group
    }
    bodies: list[dict[str, Any]] = []
    writings: list[dict[str, Any]] = []
    for leaf in leaves(document):
        kind = Draft.getType(leaf.shown)
        if kind in _TEXTS:
            writings += _writings(leaf, layers)
        elif kind not in _NOT_BODIES and not is_mark(leaf.shown):
            bodies += _bodies(leaf, layers)
    return {"bodies": bodies, "writings": writings}


def _bodies(leaf: Leaf, layers: dict[str, str]) -> Iterator[dict[str, Any]]:
    """Yield the body of an object, or one for each copy in an array."""
    shown = leaf.shown
    originals = [shown, *made_from(shown)[:1]]
    # The label of a link or an array names what it copies, unless that is a whole Part.
    named = [*(obj for obj in leaf.chain if _copied(obj) is _copied(shown)), *originals]
    colour = getattr(shown.ViewObject, "LineColor", None)
    body = {
        "name": leaf.owner.Name,
        "labels": [obj.Label for obj in named],
        "groups": _groups([*reversed(leaf.chain), *originals], layers),
        "visible": leaf.visible,
        "colour": colour and [round(255 * part) for part in colour[:3]],
    }
    if shown.isDerivedFrom("Mesh::Feature"):
        yield {**body, "corners": _corners(shown.Mesh.BoundBox, leaf.matrix * shown.Placement.inverse().toMatrix())}
        return
    shape = Part.getShape(leaf.chain[0], leaf.path)
    if shape.isNull() or not shape.Vertexes:
        return
    if Draft.getType(shown) in ARRAYS:
        yield from ({**body, **_geometry(c, _copied(shown), c.Placement.toMatrix())} for c in shape.childShapes())
    else:
        yield {**body, **_geometry(shape, shown, leaf.matrix)}


def _copied(obj: Any) -> Any:
    """Return the original behind any links and arrays."""
    shown = obj.getLinkedObject(True)
    original = shown.Base if Draft.getType(shown) in ARRAYS else getattr(shown, "LinkedObject", None)
    return _copied(original) if isinstance(original, FreeCAD.DocumentObject) else shown


def _geometry(shape: Any, source: Any, matrix: Any) -> dict[str, Any]:
    """Return a shape's box, and its lines if it has any. `matrix` takes the source's own axes to the document's."""
    placed = shape.Placement.toMatrix()
    geometry: dict[str, Any] = {"corners": _corners(shape.transformed(placed.inverse()).BoundBox, placed)}
    if Draft.getType(source) == "Pipe" and (axis := source.Proxy.getWire(source)):
        geometry["lines"] = [[list(matrix.multVec(point)) for point in _along(axis)]]
        geometry["diameter"] = 0.0 if source.Profile else source.Diameter.Value
    elif any(Draft.getType(obj) == "Pipe" for obj in [source, *made_from(source)]):
        # A mirrored or cloned pipe has no axis to be read. Tramo says that it was not sized.
        geometry["diameter"] = 0.0
    elif not shape.Solids:
        wires = shape.Wires
        in_wires = {edge.hashCode() for wire in wires for edge in wire.Edges}
        wires += [Part.Wire(edge) for edge in shape.Edges if edge.hashCode() not in in_wires and edge.Length > 0]
        geometry["lines"] = [[list(point) for point in _along(wire)] for wire in wires]
    return geometry


def _along(wire: Any) -> list[Any]:
    points = wire.discretize(Deflection=_CHORD_ERROR_MM)
    return [*points[:-1], points[0]] if wire.isClosed() else list(points)


def _corners(box: Any, matrix: Any) -> list[list[float]]:
    corners = product((box.XMin, box.XMax), (box.YMin, box.YMax), (box.ZMin, box.ZMax))
    return [list(matrix.multVec(FreeCAD.Vector(*corner))) for corner in corners]


def _groups(objects: list[Any], layers: dict[str, str]) -> list[str]:
    """Name the objects' layers, then whatever holds the first, from the inside out."""
    names = [layers[obj.Name] for obj in objects if obj.Name in layers]
    holder = objects[0]
    while holder := holder.getParentGroup() or holder.getParentGeoFeatureGroup():
        names.append(holder.Label)
    return names


def _writings(leaf: Leaf, layers: dict[str, str]) -> list[dict[str, Any]]:
    """Describe a text. Of Tramo's own, only the sizes count: the engineer may have moved or retyped them."""
    obj = leaf.shown
    tags = json.loads(getattr(obj, TAGS, "") or "[]")
    is_size = [1000, "size"] in tags
    if not is_size and (is_mark(obj) or not leaf.visible):
        return []
    is_annotation = obj.isDerivedFrom("App::Annotation")
    placement = FreeCAD.Placement(leaf.matrix)
    if is_annotation:
        placement = placement.multiply(FreeCAD.Placement(obj.Position, FreeCAD.Rotation()))
    along = placement.Rotation.multVec(FreeCAD.Vector(1, 0, 0))
    size = getattr(obj.ViewObject, "FontSize", None) or obj.ViewObject.TextSize
    writing = {
        "layer": getattr(obj, LAYER, None) or layers.get(obj.Name, "0"),
        "content": "\n".join(obj.LabelText if is_annotation else obj.Text),
        "at": list(placement.Base),
        "height": CAPITAL_SHARE * float(size) * getattr(obj.ViewObject, "ScaleMultiplier", 1.0),
        "angle_deg": math.degrees(math.atan2(along.y, along.x)),
        "tip": list(obj.TargetPoint) if hasattr(obj, "TargetPoint") else None,
        "tags": tags,
    }
    return [writing]
