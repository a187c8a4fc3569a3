"""Putting Tramo's marks and results into a document, and taking them out: each as one undo step."""

from __future__ import annotations

import json
from contextlib import contextmanager
from typing import Any, Iterator

import Draft
import FreeCAD
import Part
from draftobjects.text import Text
from draftviewproviders.view_text import ViewProviderText

# Hidden properties of a mark: the layer that it was drawn on, and what Tramo needs to know a label again.
LAYER, TAGS = "TramoLayer", "TramoTags"
# A font size is a whole line of type; Tramo's text height is that of a capital letter.
CAPITAL_SHARE = 0.75
_GROUP = "Tramo"
_READ_ONLY, _HIDDEN = 1, 2
_SHORTEST_MM = 1e-3


def is_mark(obj: Any) -> bool:
    """Tell whether Tramo made an object."""
    return LAYER in obj.PropertiesList


def show(document: Any, reply: dict[str, Any]) -> None:
    """Replace the earlier marks and results with those of a reply."""
    with _one_step(document):
        _erase(document)
        for layer in reply["layers"]:
            _draw(document, layer)
        _describe(document, reply["properties"])


def clear(document: Any) -> None:
    """Remove Tramo's marks and results, and those of its layers that this leaves empty."""
    with _one_step(document):
        _erase(document)
        for layer in [obj for obj in document.Objects if is_mark(obj) and not obj.Group]:
            document.removeObject(layer.Name)
        _describe(document, {})


@contextmanager
def _one_step(document: Any) -> Iterator[None]:
    """Make the changes inside the block one undo step.

    Nothing that Tramo adds calls for a recompute, which could take long or change the user's objects.
    """
    active, undo_mode = FreeCAD.ActiveDocument, document.UndoMode
    due = {obj.Name for obj in document.Objects if "Touched" in obj.State}
    # Draft makes its layers in the active document.
    FreeCAD.setActiveDocument(document.Name)
    document.UndoMode = 1
    document.openTransaction("Tramo")
    try:
        yield
    except Exception:
        document.abortTransaction()
        raise
    else:
        document.commitTransaction()
    finally:
        for obj in document.Objects:
            if obj.Name not in due:
                obj.purgeTouched()
        document.UndoMode = undo_mode
        FreeCAD.setActiveDocument((active or document).Name)


def _erase(document: Any) -> None:
    """Remove the marks. Their layers stay, with the colour and visibility that the user gave them."""
    marks = []
    for obj in filter(is_mark, document.Objects):
        if Draft.getType(obj) == "Layer":
            obj.Group = [member for member in obj.Group if not is_mark(member)]
        else:
            marks.append(obj)
    for mark in marks:
        document.removeObject(mark.Name)


def _draw(document: Any, content: dict[str, Any]) -> None:
    name, colour = content["name"], tuple(content["colour"] or _foreground())
    layer = _layer(document, name, colour)
    marks = [_text(document, text) for text in content["texts"]]
    if content["lines"]:
        marks.append(_lines(document, content["lines"], name))
    for mark in marks:
        _set(mark, LAYER, name, _HIDDEN)
    layer.Group += marks
    for mark, text in zip(marks, content["texts"]):
        if text["colour"]:
            mark.ViewObject.TextColor = tuple(text["colour"])


def _layer(document: Any, name: str, colour: tuple[float, ...]) -> Any:
    for obj in document.Objects:
        if getattr(obj, LAYER, None) == name and Draft.getType(obj) == "Layer":
            return obj
    layer = Draft.make_layer(name, line_color=colour, shape_color=colour, line_width=1.0)
    _set(layer, LAYER, name, _HIDDEN)
    return layer


def _text(document: Any, text: dict[str, Any]) -> Any:
    """Add a text as Draft.make_text does, but without selecting and logging it, which is slow."""
    obj = document.addObject("App::FeaturePython", "TramoText")
    Text(obj)
    ViewProviderText(obj.ViewObject)
    obj.Text = [text["content"]]
    obj.Placement = FreeCAD.Placement(FreeCAD.Vector(*text["at"]), FreeCAD.Rotation(text["angle_deg"], 0, 0))
    view = obj.ViewObject
    view.DisplayMode = "World" if "World" in view.listDisplayModes() else "3D text"
    view.ScaleMultiplier = 1.0
    view.FontSize = text["height"] / CAPITAL_SHARE
    _set(obj, TAGS, json.dumps(text["tags"]), _HIDDEN)
    return obj


def _lines(document: Any, lines: list[list[list[float]]], name: str) -> Any:
    polygons = []
    for line in lines:
        points = [FreeCAD.Vector(*point) for point in line]
        points = points[:1] + [b for a, b in zip(points, points[1:]) if (b - a).Length > _SHORTEST_MM]
        if len(points) > 1:
            polygons.append(Part.makePolygon(points))
    obj = document.addObject("Part::Feature", "TramoLines")
    obj.Shape = Part.makeCompound(polygons)
    return obj


def _describe(document: Any, results: dict[str, dict[str, Any]]) -> None:
    """Give each object its results as read-only properties, and remove those that no longer apply."""
    for name, values in results.items():
        for title, value in values.items():
            _set(document.getObject(name), _GROUP + title, value, _READ_ONLY)
    # Removals come last: FreeCAD's undo mistakes a property added after a removal for the removed one.
    for obj in document.Objects:
        if is_mark(obj):
            continue
        current = results.get(obj.Name, {})
        for name in obj.PropertiesList:
            is_tramos = name.startswith(_GROUP) and obj.getGroupOfProperty(name) == _GROUP
            if is_tramos and name[len(_GROUP) :] not in current:
                obj.removeProperty(name)


def _set(obj: Any, name: str, value: Any, mode: int) -> None:
    if name not in obj.PropertiesList:
        obj.addProperty("App::PropertyString" if isinstance(value, str) else "App::PropertyFloat", name, _GROUP)
    setattr(obj, name, value)
    obj.setEditorMode(name, mode)


def _foreground() -> tuple[float, float, float]:
    """Return black or white, whichever shows on the view's background."""
    view = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View")
    if view.GetBool("Gradient", True):
        packed = [view.GetUnsigned("BackgroundColor2", 0x333365FF), view.GetUnsigned("BackgroundColor3", 0xABABC1FF)]
    else:
        packed = [view.GetUnsigned("BackgroundColor", 0x1414A3FF)]
    parts = [(colour >> shift) & 0xFF for colour in packed for shift in (8, 16, 24)]
    return (0.0, 0.0, 0.0) if sum(parts) / len(parts) > 140 else (1.0, 1.0, 1.0)
