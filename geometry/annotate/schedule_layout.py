"""The schedules, figures and notes that stand to the right of a drawing."""

import textwrap
from collections.abc import Generator, Iterator

import numpy as np

from tramo.geometry.annotate import layers
from tramo.geometry.annotate.label_placement import text_width
from tramo.geometry.annotate.marks import Figure, Marks, Schedule, Seat
from tramo.geometry.annotate.strokes import Line, Stroke, Writing

# In text heights.
_ROW = 2.0
_FIGURE_TEXT_M = 0.08
_NOTE_LETTERS = 95

# Some strokes, and then the level below them.
Drawn = Generator[Stroke, None, float]


def tables_beside(marks: Marks, bounds: np.ndarray, drawn: np.ndarray, height_m: float) -> Iterator[Stroke]:
    """`bounds` are those of the pipes, and `drawn` those of each thing that is in the way."""
    notes = [
        (severity, line)
        for severity, note in marks.notes
        for line in textwrap.wrap(note, _NOTE_LETTERS, max_lines=6, placeholder=" ...")
    ]
    rows = sum(len(schedule.rows) + 3 for schedule in marks.schedules) + len(notes)
    width_m = max([text_width("x" * _NOTE_LETTERS, height_m)] + [sum(_widths(s, height_m)) for s in marks.schedules])
    figures_m = -sum(min(y for line in figure.lines for _, y in line) for figure in marks.figures)
    y = float(bounds[3])
    x = _clear_x(float(bounds[2]), (y - rows * _ROW * height_m - figures_m, y), width_m, drawn) + 8 * height_m
    for schedule in marks.schedules:
        y = yield from _schedule(schedule, x, y, height_m)
    for figure in marks.figures:
        y = yield from _figure(figure, x, y, height_m)
    for severity, line in notes:
        y -= 0.85 * _ROW * height_m
        yield Writing(
            layers.FINDINGS[severity] if severity else layers.SCHEDULE, line, Seat((x, y, 0), 0), 0.85 * height_m
        )


def _figure(figure: Figure, x: float, top: float, height_m: float) -> Drawn:
    for (x0, y0), (x1, y1) in figure.lines:
        yield Line(layers.SECTION, (x + x0, top + y0, 0), (x + x1, top + y1, 0))
    for (x0, y0), text in figure.texts:
        yield Writing(layers.SECTION, text, Seat((x + x0, top + y0, 0), 0), min(height_m, _FIGURE_TEXT_M))
    return top + min(y for line in figure.lines for _, y in line) - 3 * _ROW * height_m


def _clear_x(x: float, band: tuple[float, float], width_m: float, boxes: np.ndarray) -> float:
    """The first place to the right where none of the boxes lies across a band."""
    for left, _, right, _ in sorted(boxes[(boxes[:, 1] < band[1]) & (boxes[:, 3] > band[0])].tolist()):
        if left > x + 1.2 * width_m:
            break
        x = max(x, right)
    return round(x, 2)


def _widths(schedule: Schedule, height_m: float) -> list[float]:
    return [text_width(max(column, key=len), height_m) + height_m for column in zip(*schedule.rows, strict=True)]


def _schedule(schedule: Schedule, x: float, top: float, height_m: float) -> Drawn:
    row_m = _ROW * height_m
    yield Writing(layers.SCHEDULE, schedule.title, Seat((x, top - 0.7 * row_m, 0), 0), 1.2 * height_m)
    edges = (x + np.cumsum([0, *_widths(schedule, height_m)])).tolist()
    rules = [top - row_m * (row + 1) for row in range(len(schedule.rows) + 1)]
    for row, y in zip(schedule.rows, rules[1:], strict=True):
        for cell, left in zip(row, edges, strict=False):
            yield Writing(layers.SCHEDULE, cell or "-", Seat((left + height_m / 2, y + height_m / 2, 0), 0), height_m)
    for y in rules:
        yield Line(layers.SCHEDULE, (edges[0], y, 0), (edges[-1], y, 0))
    for left in edges:
        yield Line(layers.SCHEDULE, (left, rules[0], 0), (left, rules[-1], 0))
    return rules[-1] - row_m
