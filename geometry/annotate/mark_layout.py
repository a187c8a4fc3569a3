"""Where on a drawing each of Tramo's marks goes."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.annotate import layers
from tramo.geometry.annotate.label_placement import CAPTION_DROP, CAPTION_SHARE, Placer, Size, beneath, text_width
from tramo.geometry.annotate.label_record import label_tags
from tramo.geometry.annotate.marks import Callout, Label, Marks, Seat
from tramo.geometry.annotate.schedule_layout import tables_beside
from tramo.geometry.annotate.strokes import Circle, Line, Stroke, Triangle, Writing
from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.model.network import Point, anchor_of, between, longest_stretch, plan_length
from tramo.geometry.sketch.planar import askew_deg, in_plan

# 2 mm on paper at 1:50 and at 1:100. Larger labels find no room in a bathroom.
_TEXT_HEIGHTS_M = (0.1, 0.2)
# 2.5 mm at 1:200 and at 1:1000.
_SITE_HEIGHTS_M = (0.5, 2.5)
_EXTENT_PER_HEIGHT = 350
# In text heights.
_COLUMN_PITCH = 2.3
_FLAG_RADIUS = 1.6
_CALLOUT_SHARE, _CALLOUT_PITCH = 0.7, 1.05


def lay_out(drawing: DxfDrawing, marks: Marks) -> Iterator[Stroke]:
    strokes: list[Stroke] = []
    sketch = drawing.sketch
    pipes = [in_plan(run.points) for run in sketch.runs]
    solid = [s.outline for s in sketch.symbols if s.kind not in ("unknown", "roof", "lot") and s.form != "text"]
    texts = [text.outline for text in sketch.texts]
    background = drawing.lines(only_spare=True)
    subject = [in_plan(label.trace) for label in marks.labels] or [s.outline for s in sketch.symbols if s.is_fixture]
    bounds = shapely.total_bounds(subject or pipes or list(background.shapes()) or [shapely.Point(0, 0)])
    height_m = marks.text_height_m or _legible_height_m(
        bounds, on_site=any(one.system == "main" for one in marks.labels)
    )

    placer = Placer(height_m, solid, pipes + texts, background)
    seats = _seat_labels(placer, marks.labels, height_m)
    covered = [box for _, box in seats.values()]
    callouts = sorted(marks.callouts, key=lambda callout: placer.tile_of([callout.point]))
    covered += [_write_callout(strokes, placer, callout, height_m) for callout in callouts]
    for flag in sorted(marks.flags, key=lambda flag: placer.tile_of([flag.point])):
        layer, size = layers.FINDINGS[flag.severity], placer.size_of(flag.text, "")
        seat = placer.find([flag.point], size)
        covered.append(placer.take(seat, size))
        strokes.append(Circle(layer, flag.point, _FLAG_RADIUS * height_m))
        strokes.append(Writing(layer, flag.text, seat, height_m))
        _lead(
            strokes,
            layer,
            shapely.Point(flag.point[:2]).buffer(_FLAG_RADIUS * height_m),
            covered[-1],
            seat,
            height_m,
        )
    drawn = [np.reshape(shapely.bounds([*pipes, *solid, *texts, *covered]), (-1, 4)), placer.background_bounds]
    beyond = np.vstack([boxes[boxes[:, 2] > bounds[2]] for boxes in drawn])
    labels = (stroke for label in marks.labels for stroke in _label(label, *seats[label.pipe], height_m))
    return chain(labels, strokes, tables_beside(marks, bounds, beyond, height_m))


def _legible_height_m(bounds: np.ndarray, *, on_site: bool) -> float:
    extent_m = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    heights_m, per_height = (
        (_SITE_HEIGHTS_M, _EXTENT_PER_HEIGHT / 2) if on_site else (_TEXT_HEIGHTS_M, _EXTENT_PER_HEIGHT)
    )
    return round(float(statistics.median([*heights_m, extent_m / per_height])) * 40) / 40


def _seat_labels(placer: Placer, labels: Sequence[Label], height_m: float) -> dict[str, tuple[Seat, BaseGeometry]]:
    sizes = {label.pipe: placer.size_of(label.text, label.caption) for label in labels}
    seats: dict[str, tuple[Seat, BaseGeometry]] = {}
    # The risers of a typical floor share one symbol; their sizes stand in one column, the highest on top.
    columns: dict[object, list[Label]] = defaultdict(list)
    for label in labels:
        if label.moved_to:
            seats[label.pipe] = label.moved_to, placer.take(label.moved_to, sizes[label.pipe])
        else:
            columns[label.trace[0][:2] if not plan_length(label.trace) else label.pipe].insert(0, label)
    pitch_m = _COLUMN_PITCH * height_m

    def tile_of(column: list[Label]) -> tuple[int, ...]:
        return placer.tile_of(column[0].trace)

    def size_of(column: list[Label]) -> Size:
        return max(sizes[label.pipe][0] for label in column), sizes[column[0].pipe][1] + pitch_m * (len(column) - 1)

    # Short pipes first: they have the least choice.
    ordered = sorted(columns.values(), key=lambda c: (tile_of(c), round(plan_length(c[0].trace), 3), c[0].pipe))
    for together in (list(same) for _, same in groupby(ordered, tile_of)):
        tops = placer.find_each([(column[0].trace, size_of(column)) for column in together])
        for column, top in zip(together, tops, strict=True):
            for row, label in enumerate(column):
                seat = beneath(top, row * pitch_m)
                seats[label.pipe] = seat, placer.take(seat, sizes[label.pipe])
    return seats


def _label(label: Label, seat: Seat, box: BaseGeometry, height_m: float) -> list[Stroke]:
    strokes: list[Stroke] = []
    layer = layers.LOCKED if label.locked else layers.SIZE
    # The caption follows its size in the file: that pairs them again if another program drops the XDATA.
    colour = None if label.locked else layers.SYSTEM_COLOURS.get(label.system)
    strokes.append(Writing(layer, label.text, seat, height_m, label_tags(label, seat), colour))
    strokes.append(Writing(layers.ID, label.caption, beneath(seat, CAPTION_DROP * height_m), CAPTION_SHARE * height_m))
    if not _is_alongside(label.trace, seat, box, height_m):
        aim = shapely.Point(anchor_of(label.trace)[:2])
        _lead(strokes, layers.LEADER, aim, box, seat, 0.0)
    if label.system != "vent":
        _arrow(strokes, label.trace[:: -1 if label.flows_backwards else 1], height_m)
    return strokes


def _write_callout(strokes: list[Stroke], placer: Placer, callout: Callout, height_m: float) -> BaseGeometry:
    layer, small_m = layers.PROPOSED if callout.proposes else layers.NODE, _CALLOUT_SHARE * height_m
    size = text_width(max(callout.lines, key=len), small_m), _CALLOUT_PITCH * height_m * (len(callout.lines) - 1)
    top = placer.find([callout.point], size)
    box = placer.take(top, size)
    for row, line in enumerate(callout.lines):
        strokes.append(Writing(layer, line, beneath(top, row * _CALLOUT_PITCH * height_m), small_m))
    _lead(strokes, layer if callout.proposes else layers.LEADER, shapely.Point(callout.point[:2]), box, top, 0.0)
    if callout.proposes:
        (x, y, z), rise_m = callout.point, height_m * (1 if callout.proposes == "air_valve" else -1)
        corners = [(x - height_m / 2, y + rise_m, z), (x + height_m / 2, y + rise_m, z), (x, y, z)]
        strokes.append(Triangle(layer, corners))
    return box


def _is_alongside(trace: Sequence[Point], seat: Seat, box: BaseGeometry, height_m: float) -> bool:
    for a, b in pairwise(trace):
        stretch = in_plan([a, b])
        parallel = askew_deg(a, b, seat.angle_deg) < 1 and stretch.length > 0
        if (
            parallel
            and stretch.distance(box) < 0.5 * height_m
            and 0.1 < stretch.project(box.centroid) / stretch.length < 0.9
        ):
            return True
    return False


def _lead(strokes: list[Stroke], layer: str, aim: BaseGeometry, box: BaseGeometry, seat: Seat, least_m: float) -> None:
    if aim.distance(box) > least_m:
        (x0, y0), (x1, y1) = shapely.get_coordinates(shapely.shortest_line(aim, box)).tolist()
        strokes.append(Line(layer, (x0, y0, seat.point[2]), (x1, y1, seat.point[2])))


def _arrow(strokes: list[Stroke], trace: Sequence[Point], height_m: float) -> None:
    a, b = longest_stretch(trace)
    length_m = math.dist(a[:2], b[:2])
    if length_m > 2 * height_m:
        half = 0.5 * height_m / length_m
        (x, y, z), tip = between(a, b, 0.5 - half), between(a, b, 0.5 + half)
        dx, dy = (b[0] - a[0]) * half / 2, (b[1] - a[1]) * half / 2
        strokes.append(Triangle(layers.FLOW, [(x - dy, y + dx, z), (x + dy, y - dx, z), (tip[0], tip[1], z)]))
