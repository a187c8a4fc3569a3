"""Telling a drawing's street mains, and what belongs to them, from its building."""

from dataclasses import replace

import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.model.kinds import System
from tramo.geometry.sketch.elements import Run, Sketch, Symbol, Text
from tramo.geometry.sketch.planar import in_plan

_STREET_KINDS = ("lot", "remark", "node", "hydrant", "air_valve", "washout")
_BUILDING_KINDS = ("heater", "riser", "circulator", "outfall", "chamber", "cleanout", "sump", "trap", "roof")


class _NearestPipes:
    """Finds the systems of the runs that are nearest to a shape."""

    def __init__(self, runs: tuple[Run, ...]) -> None:
        self._runs = runs
        self._tree = shapely.STRtree([in_plan(run.points) for run in runs])

    def systems(self, shape: BaseGeometry) -> set[System]:
        """Return the system of the nearest run; or of each, if several are as near."""
        return {self._runs[number].system for number in self._tree.query_nearest(shape).tolist()}


def split_street(sketch: Sketch) -> tuple[Sketch, Sketch]:
    """Return what is the building's, and what is the street's. A valve or a tank goes with the nearest pipe."""
    mains = tuple(run for run in sketch.runs if run.system == "main")
    if not mains:
        return replace(sketch, symbols=tuple(symbol for symbol in sketch.symbols if symbol.kind != "lot")), Sketch()
    nearest = _NearestPipes(sketch.runs)
    inside = []
    outside = []
    for symbol in sketch.symbols:
        if _is_street_symbol(symbol, nearest):
            outside.append(symbol)
        else:
            inside.append(symbol)
    street_texts = tuple(_as_label_of_main(text) for text in sketch.texts if _is_street_text(text, nearest))
    street = Sketch(runs=mains, symbols=tuple(outside), texts=street_texts, ground=sketch.ground)

    other_runs = tuple(run for run in sketch.runs if run.system != "main")
    building = replace(sketch, runs=other_runs, symbols=tuple(inside), ground=())
    if not other_runs:
        building = replace(building, texts=())
    return building, street


def _is_street_symbol(symbol: Symbol, nearest: _NearestPipes) -> bool:
    if symbol.kind in _STREET_KINDS:
        return True
    if symbol.is_fixture or symbol.kind in _BUILDING_KINDS:
        # A bare circle on a main is a node, though in a building it would be a riser.
        return symbol.form == "circle" and symbol.system == "main"
    if symbol.system == "main":
        return True
    systems = nearest.systems(symbol.outline)
    return "main" in systems and "cold" not in systems


def _is_street_text(text: Text, nearest: _NearestPipes) -> bool:
    """Return whether the street needs a text: any does but the size of another system's pipe."""
    if not text.sizes:
        return True
    aim = shapely.Point(text.tips[0][:2]) if text.tips else text.outline.centroid
    return "main" in nearest.systems(aim)


def _as_label_of_main(text: Text) -> Text:
    """Return a text as it applies to a main, which its label may well call drinking water."""
    sizes = []
    for size, systems in text.sizes:
        if "cold" in systems:
            systems = (systems - {"cold"}) | {"main"}
        sizes.append((size, systems))
    return replace(text, sizes=tuple(sizes), slope_percent=None, names_riser=False)
