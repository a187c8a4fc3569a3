"""The last word on lines that go in pairs, now that the fixtures are known, and the findings on them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.wording import Message, Tally
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Spot
from tramo.geometry.sketch.double_lines import AXIS, DOUBTFUL_AXIS, SIDE_BY_SIDE, UNREAD_WALL
from tramo.geometry.sketch.elements import Run, Sketch, Symbol
from tramo.geometry.sketch.planar import in_plan, near_pairs, points_in_plan

_NOTES = frozenset([AXIS, DOUBTFUL_AXIS, SIDE_BY_SIDE, UNREAD_WALL])
_AT_A_SYMBOL_M = 0.15
_ON_AN_AXIS_M = 0.002
# A line that lies along the axes for this share of its length is their centre line.
_CENTRE_LINE_SHARE = 0.7


def without_double_lines(sketch: Sketch, findings: Findings) -> Sketch:
    """Report what was made of each layer drawn in pairs, and leave out one that may be read either way."""
    by_layer = defaultdict(list)
    for run in sketch.runs:
        if not _NOTES.isdisjoint(run.notes):
            by_layer[run.system, run.layer].append(run)
    if not by_layer:
        return sketch
    unread = set()
    axes = []
    for key, runs in sorted(by_layer.items()):
        doubtful = [run for run in runs if DOUBTFUL_AXIS in run.notes]
        if _end_as_one_drain(doubtful, sketch.symbols):
            doubtful = []
        doubtful += [run for run in runs if UNREAD_WALL in run.notes]
        if doubtful:
            unread.add(key)
            _report_doubt(doubtful[0], findings)
            continue
        reduced = [run for run in runs if SIDE_BY_SIDE not in run.notes]
        if reduced:
            axes += reduced
            _report_reduced(reduced, findings)
        if len(reduced) < len(runs):
            _report_side_by_side(next(run for run in runs if SIDE_BY_SIDE in run.notes), findings)

    kept = [run for run in sketch.runs if (run.system, run.layer) not in unread]
    kept = _without_centre_lines(kept, axes)
    plain = tuple(replace(run, notes=run.notes - _NOTES) for run in kept)
    return replace(sketch, runs=plain, symbols=_without_dip_pipes(sketch.symbols, axes))


def _without_dip_pipes(symbols: Sequence[Symbol], axes: Sequence[Run]) -> tuple[Symbol, ...]:
    """Return the symbols but for the circles of elbows that turn down inside a chamber. They are no stacks."""
    ends = points_in_plan(run.points[side] for run in axes for side in (0, -1))
    chambers = [symbol.outline for symbol in symbols if symbol.kind in ("chamber", "trap", "sump", "outfall")]
    inside = ends[[end for end, _, _ in near_pairs(ends, chambers, 0)]]
    circles = [symbol for symbol in symbols if symbol.kind == "riser" and symbol.form == "circle"]
    elbows = {circles[number] for number, _, _ in near_pairs([circle.outline for circle in circles], inside, 0)}
    return tuple(symbol for symbol in symbols if symbol not in elbows)


def _end_as_one_drain(axes: Sequence[Run], symbols: Sequence[Symbol]) -> bool:
    """Return whether both lines of a pair end at one fixture, which has only one drain. It may have two supplies."""
    if not axes or axes[0].system != "waste":
        return False
    uses = Counter(end for run in axes for end in (run.points[0], run.points[-1]))
    free_ends = points_in_plan(end for end, count in uses.items() if count == 1)
    outlines = [symbol.outline for symbol in symbols if symbol.is_fixture]
    fixtures_at = Counter(end for end, _, _ in near_pairs(free_ends, outlines, _AT_A_SYMBOL_M))
    return set(fixtures_at.values()) == {1}


def _without_centre_lines(runs: list[Run], axes: Sequence[Run]) -> list[Run]:
    """Return the runs but for the centre lines that have a layer of their own."""
    bodies = shapely.STRtree([in_plan(run.points).buffer(_ON_AN_AXIS_M) for run in axes])
    layers = {run.layer for run in axes}
    kept = []
    for run in runs:
        if run.layer not in layers:
            shape = in_plan(run.points)
            numbers = [number for number in bodies.query(shape) if axes[number].system == run.system]
            along_m = shape.intersection(shapely.union_all(bodies.geometries[numbers])).length if numbers else 0.0
            if along_m > _CENTRE_LINE_SHARE * shape.length:
                continue
        kept.append(run)
    return kept


def _report_reduced(axes: Sequence[Run], findings: Findings) -> None:
    first = axes[0]
    sizes = sorted({run.drawn for run in axes if run.drawn}, key=lambda size: size.mm)
    statement = Message(
        "The pipes on {layer} are drawn as double lines. They were reduced to {length:.1f} of axis, "
        "and their widths were taken as their drawn sizes: {sizes}.",
        layer=first.layer,
        length=Quantity(sum(in_plan(run.points).length for run in axes), "m"),
        sizes=Tally([size.text for size in sizes]),
    )
    remedy = Message("If they are separate pipes side by side, set single_lines = true in [drawing].")
    findings.info("double-lines-reduced", statement, _spot(first), first.sources, remedy=remedy)


def _report_side_by_side(first: Run, findings: Findings) -> None:
    statement = Message(
        "The lines on {layer} run in pairs, but go to different places, so each was read as a pipe.", layer=first.layer
    )
    remedy = Message("If two lines are the walls of one pipe, close its ends or draw it as one centre line.")
    findings.info("pipes-side-by-side", statement, _spot(first), first.sources, remedy=remedy)


def _report_doubt(first: Run, findings: Findings) -> None:
    findings.error(
        "double-lines",
        Message("The pipes on {layer} are drawn as double lines, and were not sized.", layer=first.layer),
        _spot(first),
        first.sources,
        remedy=Message(
            "Close the ends of each, or draw it as one centre line. "
            "If they are separate pipes side by side, set single_lines = true in [drawing]."
        ),
    )


def _spot(run: Run) -> Spot:
    return Spot(run.drawing, run.points[0])
