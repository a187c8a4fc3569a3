"""Cutting sketches into the plans of floors, and where each plan lies in the building."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point, Spot, between
from tramo.geometry.recognise.by_name import matches
from tramo.geometry.recognise.project_rules import FloorRule
from tramo.geometry.sketch.elements import Run, Sketch

Box = tuple[float, float, float, float]
USUAL_STOREY_M = 3.0
_SLAB_M = 0.3


@dataclass(frozen=True)
class Floor:
    """A drawing with no floors is one nameless floor. On an `upright` one, y is height."""

    name: str | None = None
    level_m: float = 0.0
    origin_m: tuple[float, float] = (0.0, 0.0)
    upright: bool = False
    storeys: tuple[tuple[str, float], ...] = ()

    def name_at(self, z_m: float) -> str | None:
        """A model is one floor with `storeys`, lowest first. Its pipes in the slab count with the storey above."""
        below = [name for name, level_m in self.storeys if level_m <= z_m + _SLAB_M]
        return below[-1] if below else self.storeys[0][0] if self.storeys else self.name

    def place(self, point: Point) -> Point:
        x, y = point[0] - self.origin_m[0], point[1] - self.origin_m[1]
        return (x, 0.0, y + self.level_m) if self.upright else (x, y, point[2] + self.level_m)


@dataclass(frozen=True)
class Plan:
    """What is drawn once, and the floors that are built from it."""

    sketch: Sketch
    floors: tuple[Floor, ...] = (Floor(),)


@dataclass(frozen=True)
class Sheet:
    """One input file. `scale` is metres per drawing unit."""

    path: Path
    scale: float
    sketch: Sketch

    def is_called(self, name: str) -> bool:
        """The annotated copy and the DWG answer to the name of their DXF."""
        return matches((plain_stem(Path(name)),), plain_stem(self.path))


def plain_stem(path: Path) -> str:
    """`plan` for plan.dxf and for plan.sized.dxf."""
    return re.sub(r"(\.sized)?\.(dxf|dwg|ifc|ifczip|inp|fcstd)$", "", path.name, flags=re.IGNORECASE)


def in_metres(window: Sequence[float], scale: float) -> Box:
    return (window[0] * scale, window[1] * scale, window[2] * scale, window[3] * scale)


class Clipper:
    """Cuts a sketch by one window after another."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch = sketch
        extents = [
            extreme(along) for run in sketch.runs for extreme in (min, max) for along in zip(*run.points, strict=True)
        ]
        self._runs = np.reshape(extents, (-1, 2, 3))[:, :, :2]
        self._centres = np.reshape([symbol.centre[:2] for symbol in sketch.symbols], (-1, 2))
        self._texts = shapely.STRtree([text.outline for text in sketch.texts])

    def within(self, box: Box) -> Sketch:
        """A line that crosses the window's edge is cut there."""
        sketch, low, high = self._sketch, box[:2], box[2:]
        runs: list[Run] = []
        for number in np.flatnonzero(((self._runs[:, 1] >= low) & (self._runs[:, 0] <= high)).all(axis=1)):
            run = sketch.runs[number]
            if all(low[0] <= x <= high[0] and low[1] <= y <= high[1] for x, y, _ in run.points):
                runs.append(run)
            else:
                pieces = (_clip_segment(a, b, box) for a, b in pairwise(run.points))
                runs += [replace(run, points=piece) for piece in pieces if piece]
        symbols = np.flatnonzero(((self._centres >= low) & (self._centres <= high)).all(axis=1))
        texts = sorted(self._texts.query(shapely.box(*box), "intersects"))
        return replace(
            sketch,
            runs=tuple(runs),
            symbols=tuple(sketch.symbols[number] for number in symbols),
            texts=tuple(sketch.texts[number] for number in texts),
        )


def _clip_segment(a: Point, b: Point, box: Box) -> tuple[Point, Point] | None:
    part = shapely.clip_by_rect(shapely.LineString([a[:2], b[:2]]), *box) if a[:2] != b[:2] else None
    if part is None:
        return (a, b) if shapely.box(*box).covers(shapely.Point(a[:2])) else None
    if part.is_empty:
        return None
    # The library works in plan, so the levels are put back from the shares of the length.
    shares = [math.dist(a[:2], end) / math.dist(a[:2], b[:2]) for end in shapely.get_coordinates(part)]
    return between(a, b, min(shares)), between(a, b, max(shares))


def plans_by_rule(sheets: Sequence[Sheet], rules: Sequence[FloorRule], findings: Findings) -> list[Plan]:
    plans, clippers = [], {sheet.path: Clipper(sheet.sketch) for sheet in sheets}
    next_level_m = 0.0
    for number, rule in enumerate(rules, 1):
        chosen = [s for s in sheets if rule.file is None or s.is_called(rule.file)]
        name = rule.name or say("Floor {number}", number=number)
        if not chosen:
            raise TramoError(
                say(
                    "The floor {name} is in {file}, which was not given. Add it to the command.",
                    name=name,
                    file=rule.file,
                )
            )
        sketch = sum(
            (clippers[s.path].within(in_metres(rule.window, s.scale)) if rule.window else s.sketch for s in chosen),
            Sketch(),
        )
        if not sketch.runs and not sketch.symbols:
            message = say("Nothing is drawn on the floor {name}. Check its window in [[floors]].", name=name)
            findings.warning("floor-empty", message)
        if same := next(
            (other for other in rules[: number - 1] if (other.file, other.window) == (rule.file, rule.window)), None
        ):
            message = say(
                "The floor {name} has the same plan as {other}, so all of it is counted again. If they differ, give "
                "each its window or file in [[floors]].",
                name=name,
                other=same.name or rules.index(same) + 1,
            )
            report = findings.info if rule.window or rule.file else findings.warning
            report("floor-repeated", message)
        x, y = rule.origin or (rule.window or (0, 0))[:2]
        level_m = next_level_m if rule.level_m is None else rule.level_m
        height_m = rule.height_m or USUAL_STOREY_M
        following = rules[number] if number < len(rules) else None
        if rule.height_m is None and (rule.repeat > 1 or (following and following.level_m is None)):
            message = say(
                "The floor {name} was taken as {height:g} high. Give its height_m in [[floors]].",
                name=name,
                height=Quantity(height_m, "m"),
            )
            findings.warning("floor-height-assumed", message)
        origin_m = (x * chosen[0].scale, y * chosen[0].scale)
        floors = [
            Floor(f"{name} {copy + 1}" if rule.repeat > 1 else name, level_m + copy * height_m, origin_m)
            for copy in range(rule.repeat)
        ]
        plans.append(Plan(sketch, tuple(floors)))
        next_level_m = level_m + rule.repeat * height_m
    _report_outside(sheets, plans, findings)
    return plans


def _report_outside(sheets: Sequence[Sheet], plans: list[Plan], findings: Findings) -> None:
    on_floors = {(run.drawing, run.sources) for plan in plans for run in plan.sketch.runs}
    left = [run for sheet in sheets for run in sheet.sketch.runs if (run.drawing, run.sources) not in on_floors]
    if left:
        message = say(
            "{count} lines of pipe lie on no floor and were left out. Widen a window in [[floors]] if they count.",
            count=len(left),
        )
        findings.warning("outside-floors", message, Spot(left[0].drawing, left[0].points[0]), left[0].sources)
