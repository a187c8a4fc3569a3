"""Heights: whether a plan has any, and the ones that stand in where it has none."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import SUPPLY_SYSTEMS
from tramo.geometry.recognise.project_rules import DrawingOptions
from tramo.geometry.sketch.elements import Sketch, Symbol

# Above the floor. These are Tramo's defaults from ordinary practice, not figures of any code.
OUTLET_HEIGHT_M = {
    "wc": 0.8,
    "wc_flush_valve": 0.8,
    "urinal": 1.2,
    "urinal_flush_valve": 1.2,
    "basin": 0.9,
    "bidet": 0.4,
    "shower": 2.0,
    "bath": 0.7,
    "sink": 1.0,
    "laundry_tub": 1.0,
    "washing_machine": 0.8,
    "dishwasher": 0.6,
    "slop_sink": 1.0,
    "drinking_fountain": 0.9,
    "tap": 0.6,
    "custom": 1.0,
}
LEAST_RISE_M = 0.15
_LEAST_FALL_M = 0.005
_LEVEL_M = 0.05
_LOWEST_STOREY_M = 2.0
_BELOW_FLOOR_M = 0.8
_ABOVE_FLOOR_M = 3.5
_DRAIN_DEPTH_M = 1.3


# Whether pipes are drawn up to their taps: always, as in a model; for some taps; or never, as on a flat plan.
Heights = Literal["true", "partly", "none"]


def height_miss_m(symbol: Symbol, z_m: float, system: str) -> float | None:
    """How badly a level fits a symbol, to add to a distance in plan; None if it is on another floor.

    A flat symbol lies on the floor, and its pipe may be anywhere up to the ceiling; but a fixture drains downwards.
    """
    low, high = symbol.z_m
    if symbol.form == "point":
        return 0.001 * abs(z_m - low)
    if system == "waste" and symbol.is_fixture:
        is_near = low - _DRAIN_DEPTH_M <= z_m <= max(high, low + _DRAIN_DEPTH_M)
        return 0.02 * abs(z_m - low) if is_near else None
    if not low - _BELOW_FLOOR_M <= z_m <= max(high + _BELOW_FLOOR_M, low + _ABOVE_FLOOR_M):
        return None
    return 0.1 + 0.1 * (low - z_m) if z_m < low - _LEVEL_M else 0.02 * max(0.0, z_m - high)


def settle(sketch: Sketch, options: DrawingOptions, findings: Findings) -> tuple[Sketch, Heights]:
    """The sketch with its heights as they will be used."""
    if sketch.is_model:
        return sketch, "true"
    # Beside a drawing's pipes, the fixtures of a model are outlines like any other.
    symbols = [replace(symbol, form="shape") if symbol.form == "solid" else symbol for symbol in sketch.symbols]
    sketch = replace(sketch, symbols=tuple(symbols))
    if options.view == "diagram":
        return _levelled(sketch, 0), "true"
    rises = any(
        abs(a[2] - b[2]) > (_LEAST_FALL_M if run.system == "waste" else LEAST_RISE_M)
        for run in sketch.runs
        for a, b in pairwise(run.points)
    )
    floor_levels = [symbol.z_m[0] for symbol in sketch.symbols if symbol.is_fixture and symbol.form == "shape"]
    water = [run for run in sketch.runs if run.system in SUPPLY_SYSTEMS]
    pipe_levels = [run.points[0][2] for run in water or sketch.runs]
    if options.view == "3d" or (rises and options.view is None):
        return _with_floating_symbols(sketch, floor_levels), "partly"
    if options.view is None and min(_spread(floor_levels), _spread(pipe_levels)) >= _LOWEST_STOREY_M:
        return sketch, "none"
    if _spread(pipe_levels) > _LEVEL_M and options.view is None:
        message = say(
            "The pipes lie at different heights with nothing vertical between them, so the plan was read as "
            'flat. Draw the drops, or set view = "plan" or "3d" in [drawing].'
        )
        findings.warning("heights-ignored", message)
    drawn_m = statistics.median(pipe_levels or [0]) - statistics.median(floor_levels or [0])
    pipe_m = options.pipe_height_m or (drawn_m if _LEVEL_M < drawn_m <= _ABOVE_FLOOR_M else 0)
    if water and pipe_m > _BELOW_FLOOR_M:
        message = say(
            "The pipes lie {height:g} above the floor, and so does the source. If its pressure is known at "
            "floor level, give {height:g} less.",
            height=Quantity(round(pipe_m, 2), "m"),
        )
        findings.warning("source-raised", message)
    return _levelled(sketch, pipe_m), "none"


def _spread(levels: Sequence[float]) -> float:
    return max(levels) - min(levels) if levels else 0.0


def _levelled(sketch: Sketch, pipe_m: float) -> Sketch:
    return Sketch(
        tuple(
            replace(run, points=tuple((x, y, pipe_m * (run.system != "waste")) for x, y, _ in run.points))
            for run in sketch.runs
        ),
        tuple(replace(symbol, z_m=(0.0, max(0.0, pipe_m))) for symbol in sketch.symbols),
        sketch.texts,
    )


def _with_floating_symbols(sketch: Sketch, floor_levels: list[float]) -> Sketch:
    """Symbols that are all drawn at level zero say nothing about their height."""
    if any(abs(level) > _LEVEL_M for level in floor_levels):
        return sketch
    levels = [z for run in sketch.runs for _, _, z in run.points] or [0.0]
    span = (0.0, max(0.0, *levels))
    symbols = [replace(s, z_m=span) if s.is_fixture and s.z_m[1] <= _LEVEL_M else s for s in sketch.symbols]
    return replace(sketch, symbols=tuple(symbols))
