"""What the FreeCAD workbench hands over, and the drawing that it amounts to. Lengths come in millimetres."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ezdxf
from pydantic import BaseModel

from tramo.geometry.annotate import layers
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.model.network import Point
from tramo.geometry.recognise.by_name import Naming

_HEADER_UNITS: dict[Unit, int] = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}
_MILLIMETRE_M = 0.001


class Body(BaseModel):
    """One object, or one copy of it in a link or an array.

    `labels` are its own, then those of what it is made from; `groups` its layer, then the groups that hold it.
    A solid has no `lines` unless it is a pipe, and then they are its axis. Only a pipe has a `diameter`.
    `corners` are the eight of its box.
    """

    name: str
    labels: list[str]
    groups: list[str] = []
    visible: bool = True
    colour: tuple[int, int, int] | None = None
    lines: list[list[Point]] = []
    corners: list[Point] = []
    diameter: float | None = None


class Writing(BaseModel):
    """A text. One of Tramo's earlier labels has the `tags` that it was given."""

    layer: str
    content: str
    at: Point
    height: float
    angle_deg: float = 0.0
    tip: Point | None = None
    tags: list[tuple[int, str | int | float]] = []


class Request(BaseModel):
    """One call from the workbench. `drawing` is the open document, or with `is_file` a drawing to be read from disk."""

    drawing: Path
    is_file: bool = False
    checking: bool = False
    code: str = ""
    pressure: str = ""
    material: str = ""
    bodies: list[Body] = []
    writings: list[Writing] = []


class Export:
    """A request's objects as a DXF drawing.

    `bodies` go by their entities' handles; `unknown` names mean nothing. `scale` is drawing units to the mm.
    """

    def __init__(self, request: Request, naming: Naming) -> None:
        # The project file's positions are in its own unit.
        unit = naming.rules.drawing.units or "mm"
        self.scale = _MILLIMETRE_M / METRES_PER_UNIT[unit]
        self.bodies: dict[str, Body] = {}
        self.unknown: list[str] = []
        self._naming = naming
        self._document = ezdxf.new("R2010", units=_HEADER_UNITS[unit])
        self._space = self._document.modelspace()
        for application in (layers.APPLICATION, layers.MODELLED):
            self._document.appids.add(application)
        for number, body in enumerate(request.bodies):
            self._add_body(body, number)
        for writing in request.writings:
            self._add_writing(writing)

    def save(self, path: Path) -> None:
        """Write the drawing as a DXF."""
        self._document.saveas(path)

    def _add_body(self, body: Body, number: int) -> None:
        """Draw a body as lines or as a block, under whichever of its many names means something."""
        labels = _labels_of(body)
        groups = [_legal(group) for group in body.groups] or ["0"]
        symbol_name = next((label for label in labels if self._naming.block(label, groups[0])), None)
        line_name = self._line_name(body, [groups[0], *labels, *groups[1:]])
        is_understood = symbol_name or (line_name and body.lines)
        if body.visible and not is_understood:
            self.unknown.append(groups[0] if body.lines and body.groups else labels[0])

        is_closed = any(line[0] == line[-1] for line in body.lines)
        is_drawn_as_symbol = is_closed or (not line_name and len(body.lines) > 1)
        is_symbol = symbol_name and body.diameter is None and is_drawn_as_symbol
        if body.lines and not is_symbol:
            self._add_lines(body, self._layer(line_name or groups[0], visible=body.visible))
        elif body.diameter is not None:
            self.bodies[f"pipe {number}"] = body
        elif body.corners:
            # Each has a block of its own. The prefix reads as that of a bound xref, and so is not part of the name.
            self._add_box(body, f"B${number}${symbol_name or labels[0]}", groups[0])

    def _line_name(self, body: Body, names: list[str]) -> str | None:
        """Return the first name that says what a line is for; failing that, the first that hints at it."""
        colour = "#{:02X}{:02X}{:02X}".format(*body.colour) if body.colour else None
        vague = None
        for name in names:
            meaning = self._naming.line(name, colour)
            if meaning and not meaning.vague:
                return name
            if meaning and vague is None:
                vague = name
        return vague

    def _add_box(self, body: Body, block_name: str, group: str) -> None:
        block = self._document.blocks.new(block_name)
        # Faces give it an outline and, unlike lines, are never pipes.
        for side in (body.corners[:4], body.corners[4:]):
            block.add_3dface(self._scaled(side))
        layer = self._layer(group, visible=body.visible)
        self._own(self._space.add_blockref(block.name, (0, 0), dxfattribs={"layer": layer}), body, 0)

    def _add_lines(self, body: Body, layer: str) -> None:
        for number, line in enumerate(body.lines):
            entity = self._space.add_polyline3d(self._scaled(line), dxfattribs={"layer": layer})
            if body.colour:
                entity.rgb = body.colour
            if body.diameter:
                entity.set_xdata(layers.MODELLED, [(1040, body.diameter)])
            self._own(entity, body, number)

    def _add_writing(self, writing: Writing) -> None:
        [at] = self._scaled([writing.at])
        height = writing.height * self.scale
        attributes = {"layer": self._layer(_legal(writing.layer)), "insert": at, "rotation": writing.angle_deg}
        entity: Any
        if "\n" in writing.content:
            entity = self._space.add_mtext(writing.content, attributes | {"char_height": height})
        else:
            entity = self._space.add_text(writing.content, height=height, dxfattribs=attributes)
        if writing.tags:
            entity.set_xdata(layers.APPLICATION, writing.tags)
        if writing.tip:
            self._space.add_leader([*self._scaled([writing.tip]), at], dimstyle="Standard")

    def _own(self, entity: Any, body: Body, number: int) -> None:
        """Give an entity a handle that stays the same from run to run, as in a drawing, and note its body."""
        handle = "1" + hashlib.sha256(f"{body.name} {number}".encode()).hexdigest()[:11].upper()
        self._document.entitydb.reset_handle(entity, handle)
        if entity.dxftype() == "POLYLINE":
            for vertex in entity.vertices:
                vertex.dxf.owner = handle
        self.bodies[handle] = body

    def _layer(self, name: str, *, visible: bool = True) -> str:
        """Add a layer and return its name. What is hidden goes on a twin of its layer that is off."""
        name = name if visible else f"hidden$0${name}"
        if not self._document.layers.has_entry(name):
            self._document.layers.add(name).dxf.color = 7 if visible else -7
        return name

    def _scaled(self, points: Iterable[Point]) -> list[Any]:
        return [tuple(value * self.scale for value in point) for point in points]


def _labels_of(body: Body) -> list[str]:
    """Return each label without and with the number that FreeCAD gives to copies: Basin, Basin001."""
    labels = []
    for label in body.labels:
        labels.append(_legal(re.sub(r"(?<=\D)\d{3}$", "", label)))
        labels.append(_legal(label))
    return labels


def _legal(name: str) -> str:
    """Make a name fit for a DXF layer or block."""
    return re.sub(r'[<>/\\":;?*|=`,\s]', " ", name).strip()[:200] or "0"
