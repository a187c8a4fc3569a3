"""What FreeCAD is to draw: layers of texts and polylines, in millimetres."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import shapely
from ezdxf.colors import aci2rgb

from tramo.geometry.annotate import layers
from tramo.geometry.dxf.file.open import open_drawing
from tramo.geometry.dxf.read import entity_geometry
from tramo.geometry.load import is_model, read_building
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT
from tramo.geometry.model.network import anchor_of
from tramo.plugin.hosts.jobs import Run
from tramo.plugin.result.document import Document
from tramo.plugin.run.project import Job

_PLAN = "TRAMO-PLAN"
_GREY = 8
# This colour is black or white, whichever the background is not. FreeCAD has no such colour.
_FOREGROUND = 7
_MODEL_TEXT_MM = 80.0
_MM_PER_M = 1000.0


class _Scene:
    def __init__(self) -> None:
        self._layers: dict[str, Document] = defaultdict(lambda: {"texts": [], "lines": []})

    def add_line(self, layer: str, points: Iterable[Sequence[float]], scale: float) -> None:
        self._layers[layer]["lines"].append([[value * scale for value in point] for point in points])

    def add_text(self, layer: str, content: str, at: Sequence[float], scale: float, **look: Any) -> None:
        self._layers[layer]["texts"].append({"content": content, "at": [value * scale for value in at], **look})

    def listed(self) -> list[Document]:
        return [
            {"name": name, "colour": _rgb(layers.COLOURS.get(name, _GREY)), **content}
            for name, content in self._layers.items()
        ]


def of_overlay(overlay: Path, mm_per_unit: float) -> list[Document]:
    """Schedules and notes would be thousands of objects; the panel and the report have them."""
    scene = _Scene()
    for entity in open_drawing(overlay, Findings()).modelspace():
        kind, dxf = entity.dxftype(), entity.dxf
        if kind == "TEXT" and dxf.layer in (layers.SIZE, layers.LOCKED, layers.ID):
            scene.add_text(
                dxf.layer,
                dxf.text,
                dxf.insert.xyz,
                mm_per_unit,
                height=dxf.height * mm_per_unit,
                angle_deg=dxf.rotation,
                colour=_rgb(dxf.get("color", layers.COLOURS[dxf.layer])),
                tags=[(tag.code, tag.value) for tag in entity.get_xdata(layers.APPLICATION)],
            )
        elif kind == "CIRCLE" or dxf.layer in (layers.LEADER, layers.FLOW):
            scene.add_line(dxf.layer, entity_geometry.points_of(entity, steps=6).tolist(), mm_per_unit)
    return scene.listed()


def of_file(job: Job, run: Run) -> list[Document]:
    """The marks, over the pipes and fixtures as Tramo read them."""
    scene, document = _Scene(), run.result.data
    sketch = read_building(job.drawings, job.naming(), Findings()).drawings[0].sketch
    for line in sketch.runs:
        scene.add_line(_PLAN, line.points, _MM_PER_M)
    for symbol in sketch.symbols:
        corners = shapely.get_coordinates(symbol.outline).tolist()
        scene.add_line(_PLAN, [(x, y, symbol.z_m[0]) for x, y in corners], _MM_PER_M)
    if not is_model(job.drawings[0]):
        return scene.listed() + of_overlay(run.destination.overlay(0), METRES_PER_UNIT[document["units"]] * _MM_PER_M)
    for pipe in document["pipes"]:
        if pipe["size"] and pipe["governed_by"] != "no_load":
            middle = anchor_of(pipe["path"])
            colour = _rgb(layers.SYSTEM_COLOURS.get(pipe["system"], _FOREGROUND))
            look = {"height": _MODEL_TEXT_MM, "angle_deg": 0.0, "colour": colour, "tags": []}
            scene.add_text(layers.SIZE, pipe["size"], middle, _MM_PER_M, **look)
    return scene.listed()


def _rgb(index: int) -> list[float] | None:
    return None if index == _FOREGROUND else [part / 255 for part in aci2rgb(index)]
