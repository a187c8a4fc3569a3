"""The schedules, figures and notes that stand in a column to the right of a drawing."""

import textwrap
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from tramo.geometry.annotate import layers
from tramo.geometry.annotate.label_placement import text_width
from tramo.geometry.annotate.marks import Figure, Marks, Schedule, Seat
from tramo.geometry.annotate.strokes import Line, Stroke, Writing

# In text heights.
_ROW = 2.0
_TITLE_HEIGHT = 1.2
_NOTE_HEIGHT = 0.85
_GAP_TO_DRAWING = 8
# In rows.
_TITLE_DROP = 0.7
_GAP_BELOW_FIGURE = 3
_ROWS_AROUND_SCHEDULE = 3
# The clear width that the column needs, as a multiple of its own.
_ROOM_NEEDED = 1.2
_FIGURE_TEXT_M = 0.08
_NOTE_LETTERS = 95
_MOST_NOTE_LINES = 6

# Yields some strokes, and then returns the level below them.
_Drawn = Generator[Stroke, None, float]


class _NoteLine(NamedTuple):
    layer: str
    text: str


def tables_beside(marks: Marks, bounds: np.ndarray, obstacles: np.ndarray, height_m: float) -> Iterator[Stroke]:
    """Yield the column's strokes. `bounds` are those of the pipes, and `obstacles` those of each thing in the way."""
    notes = _note_lines(marks)
    rows = sum(len(schedule.rows) + _ROWS_AROUND_SCHEDULE for schedule in marks.schedules) + len(notes)
    width_m = text_width("x" * _NOTE_LETTERS, height_m)
    for schedule in marks.schedules:
        width_m = max(width_m, sum(_column_widths(schedule, height_m)))
    figures_m = -sum(map(_lowest_y, marks.figures))

    y = float(bounds[3])
    bottom = y - rows * _ROW * height_m - figures_m
    x = _clear_x(float(bounds[2]), bottom, y, width_m, obstacles) + _GAP_TO_DRAWING * height_m
    for schedule in marks.schedules:
        y = yield from _schedule(schedule, x, y, height_m)
    for figure in marks.figures:
        y = yield from _figure(figure, x, y, height_m)
    for note in notes:
        y -= _NOTE_HEIGHT * _ROW * height_m
        yield Writing(note.layer, note.text, _level_seat(x, y), _NOTE_HEIGHT * height_m)


def _note_lines(marks: Marks) -> list[_NoteLine]:
    lines = []
    for severity, note in marks.notes:
        layer = layers.FINDINGS[severity] if severity else layers.SCHEDULE
        for text in textwrap.wrap(note, _NOTE_LETTERS, max_lines=_MOST_NOTE_LINES, placeholder=" ..."):
            lines.append(_NoteLine(layer, text))
    return lines


def _level_seat(x: float, y: float) -> Seat:
    return Seat((x, y, 0), angle_deg=0)


def _lowest_y(figure: Figure) -> float:
    return min(min(start[1], end[1]) for start, end in figure.lines)


def _figure(figure: Figure, x: float, top: float, height_m: float) -> _Drawn:
    for (x0, y0), (x1, y1) in figure.lines:
        yield Line(layers.SECTION, (x + x0, top + y0, 0), (x + x1, top + y1, 0))
    for (x0, y0), text in figure.texts:
        yield Writing(layers.SECTION, text, _level_seat(x + x0, top + y0), min(height_m, _FIGURE_TEXT_M))
    return top + _lowest_y(figure) - _GAP_BELOW_FIGURE * _ROW * height_m


def _clear_x(x: float, bottom: float, top: float, width_m: float, obstacles: np.ndarray) -> float:
    """Return the first place from `x` rightwards where there is room between two levels."""
    in_band = (obstacles[:, 1] < top) & (obstacles[:, 3] > bottom)
    for left, _, right, _ in sorted(obstacles[in_band].tolist()):
        if left > x + _ROOM_NEEDED * width_m:
            break
        x = max(x, right)
    return round(x, 2)


def _column_widths(schedule: Schedule, height_m: float) -> list[float]:
    widths = []
    for column in zip(*schedule.rows, strict=True):
        widths.append(text_width(max(column, key=len), height_m) + height_m)
    return widths


def _schedule(schedule: Schedule, x: float, top: float, height_m: float) -> _Drawn:
    row_m, padding_m = _ROW * height_m, height_m / 2
    edges = (x + np.cumsum([0, *_column_widths(schedule, height_m)])).tolist()
    rules = [top - row_m * (row + 1) for row in range(len(schedule.rows) + 1)]
    yield Writing(layers.SCHEDULE, schedule.title, _level_seat(x, top - _TITLE_DROP * row_m), _TITLE_HEIGHT * height_m)
    for row, y in zip(schedule.rows, rules[1:], strict=True):
        for cell, left in zip(row, edges, strict=False):
            yield Writing(layers.SCHEDULE, cell or "-", _level_seat(left + padding_m, y + padding_m), height_m)
    for y in rules:
        yield Line(layers.SCHEDULE, (edges[0], y, 0), (edges[-1], y, 0))
    for left in edges:
        yield Line(layers.SCHEDULE, (left, rules[0], 0), (left, rules[-1], 0))
    return rules[-1] - row_m
