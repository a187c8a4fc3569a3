"""The views that count but are not the plan of a floor: isometrics, and copies of a plan that carry another trade."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.floors.plans import Floor, Plan, Sheet
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.views import View

# An isometric is a flat picture. Lines whose levels differ by more than this are drawn in space.
_FLAT_WITHIN_M = 0.15


class SetAside(NamedTuple):
    """The sheets with only their plans, and what was taken from them."""

    sheets: list[Sheet]
    isometrics: list[Plan]
    copies: list[tuple[View, Sketch]]


def set_aside(sheets: Sequence[Sheet], rules: Rules) -> SetAside:
    """Take the isometrics and the laid copies off each sheet, so that its floors can be found without them."""
    aside = SetAside([], [], [])
    for sheet in sheets:
        sketch = sheet.sketch
        for view in sheet.views:
            if view.laid_by:
                copy, sketch = _parted(sketch, [view], sheet.views)
                aside.copies.append((view, copy))
        isometrics = _isometrics(sheet)
        if isometrics and rules.drawing.view is None and not rules.floors:
            drawn, rest = _parted(sketch, isometrics, sheet.views)
            if _is_flat(drawn):
                aside.isometrics.append(Plan(drawn, (Floor(is_isometric=True),)))
                sketch = rest
        aside.sheets.append(replace(sheet, sketch=sketch))
    return aside


def put_back(plans: Sequence[Plan], aside: SetAside, rules: Rules) -> list[Plan]:
    """Return the plans, each with the copies that are laid on it, and then the isometrics."""
    whole = list(plans)
    for view, copy in aside.copies:
        ground = view.laid_by.of_shape(view.outline) if view.laid_by else view.outline
        pipes = [shapely.intersects(ground, _starts(plan.sketch, view.drawing)).sum() for plan in whole]
        number = int(np.argmax(pipes))
        floors = tuple(replace(floor, copies=(*floor.copies, view)) for floor in whole[number].floors)
        whole[number] = Plan(whole[number].sketch + copy, floors)
    isometrics = [view for sheet in aside.sheets for view in _isometrics(sheet)]
    for number, plan in enumerate(whole):
        is_seen = rules.drawing.view is None and _lies_in(plan.sketch, isometrics) and _is_flat(plan.sketch)
        if (is_seen or rules.drawing.view == "isometric") and not plan.sketch.is_model:
            whole[number] = replace(plan, floors=tuple(replace(floor, is_isometric=True) for floor in plan.floors))
    return [*whole, *aside.isometrics]


def _isometrics(sheet: Sheet) -> list[View]:
    return [view for view in sheet.views if view.used and view.kind == "isometric"]


def _starts(sketch: Sketch, drawing: int) -> np.ndarray:
    """Return the first point of each run that is on one drawing."""
    points = [run.points[0][:2] for run in sketch.runs if run.drawing == drawing]
    return np.asarray(shapely.points(np.reshape(points, (-1, 2))))


def _lies_in(sketch: Sketch, views: Sequence[View]) -> bool:
    inside = sum(shapely.intersects(view.outline, _starts(sketch, view.drawing)).sum() for view in views)
    return bool(inside >= len(sketch.runs) > 0)


def _is_flat(sketch: Sketch) -> bool:
    levels_m = [point[2] for run in sketch.runs for point in run.points]
    return bool(levels_m) and max(levels_m) - min(levels_m) < _FLAT_WITHIN_M


def _parted(sketch: Sketch, chosen: Collection[View], views: Sequence[View]) -> tuple[Sketch, Sketch]:
    """Return what is nearest to some views of those that count, and the rest. The chosen views' rooms are dropped."""
    # The chosen come last, since the last of several that hold a thing gets it.
    ordered = sorted((view for view in views if view.used), key=lambda view: view in chosen)
    tree = shapely.STRtree([view.outline for view in ordered])
    is_chosen = np.array([view in chosen for view in ordered])

    def are_chosen(shapes: Sequence[BaseGeometry]) -> np.ndarray:
        own = np.zeros(len(shapes), np.bool_)
        shape, view = tree.query_nearest(shapely.centroid(np.array(shapes, object)))
        own[shape[is_chosen[view]]] = True
        return own

    runs = are_chosen([shapely.Point(run.points[0][:2]) for run in sketch.runs])
    symbols, texts, rooms = (
        are_chosen([thing.outline for thing in things]) for things in (sketch.symbols, sketch.texts, sketch.rooms)
    )
    taken = Sketch(
        runs=tuple(compress(sketch.runs, runs)),
        symbols=tuple(compress(sketch.symbols, symbols)),
        texts=tuple(compress(sketch.texts, texts)),
    )
    rest = replace(
        sketch,
        runs=tuple(compress(sketch.runs, ~runs)),
        symbols=tuple(compress(sketch.symbols, ~symbols)),
        texts=tuple(compress(sketch.texts, ~texts)),
        rooms=tuple(compress(sketch.rooms, ~rooms)),
    )
    return taken, rest
