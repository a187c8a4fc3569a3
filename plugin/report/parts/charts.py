"""The report's two kinds of chart, as SVG: heads along a path, and ranges of pressure against their limits."""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from tramo.geometry.common.display_units import WATER_COLUMN, figure, measure_of, unit_label
from tramo.geometry.common.i18n import say

_WIDTH, _RIGHT, _TOP, _BOTTOM = 720, 24, 34, 42
_LETTER, _ROW, _TALLEST = 6.3, 20, 760
_LONGEST_NAME = 44


class Series(NamedTuple):
    """`style` is its class in the style sheet."""

    name: str
    style: str
    points: Sequence[tuple[float, float]]


class Range(NamedTuple):
    name: str
    least_m: float
    greatest_m: float
    fails: bool = False
    needed_m: float | None = None


class _Axis:
    """From SI to the page, with round ticks in the unit that is shown."""

    def __init__(self, values: Sequence[float], unit: str, start: float, end: float) -> None:
        self._factor, self._start, self._end = measure_of(unit).factor, start, end
        low, high = min(values) * self._factor, max(values) * self._factor
        span = max(high - low, 1.0)
        power = 10 ** math.floor(math.log10(span / 7))
        step = next(power * times for times in (1, 2, 5, 10) if span / (power * times) <= 8)
        first = math.floor(low / step)
        self.ticks: list[float] = [
            round(count * step, 6) for count in range(first, max(math.ceil(high / step), first + 1) + 1)
        ]

    def of_tick(self, tick: float) -> float:
        share = (tick - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self._start + share * (self._end - self._start), 1)

    def __call__(self, value: float) -> float:
        return self.of_tick(value * self._factor)


def profile(series: Sequence[Series]) -> str:
    height, left = 280, 64
    points = [point for one in series for point in one.points]
    x = _Axis([point[0] for point in points], "m", left, _WIDTH - _RIGHT)
    y = _Axis([point[1] for point in points], "m", height - _BOTTOM, _TOP)
    parts = _x_axis(x, height, f"{say('Length along the pipes')} ({unit_label('m')})")
    for tick in y.ticks:
        parts.append(_line("grid", left, y.of_tick(tick), _WIDTH - _RIGHT, y.of_tick(tick)))
        parts.append(_text(f"{tick:g}", left - 6, y.of_tick(tick) + 4, "end"))
    title = escape(f"{say('Level')} ({unit_label('m')})")
    parts.append(f'<text transform="translate(12 {height / 2}) rotate(-90)" text-anchor="middle">{title}</text>')
    for one in series:
        places = [(x(along), y(level)) for along, level in one.points]
        parts.append(f'<polyline class="{one.style}" points="{" ".join(f"{a},{b}" for a, b in places)}"/>')
        parts += [f'<circle class="{one.style}" cx="{a}" cy="{b}" r="4"/>' for a, b in places if len(places) == 1]
    return _svg(parts + _key([(one.name, one.style) for one in series], left), height)


def ranges(rows: Sequence[Range], greatest_m: float | None, meaning: str) -> str:
    """The first row is on top."""
    pitch = min(_ROW, _TALLEST / len(rows))
    names = [row.name if len(row.name) <= _LONGEST_NAME else row.name[: _LONGEST_NAME - 1] + "…" for row in rows]
    height, left = round(_TOP + _BOTTOM + pitch * (len(rows) + 1)), round(max(map(len, names)) * _LETTER) + 50
    needed = [row.needed_m for row in rows if row.needed_m is not None]
    key = [(meaning, "band"), *[(say("Least allowed"), "least")] * bool(needed)]
    values = [0, greatest_m or 0, *needed, *(end for row in rows for end in row[1:3])]
    x = _Axis(values, WATER_COLUMN, left, _WIDTH - _RIGHT - 20)
    parts = _x_axis(x, height, f"{say('Pressure')} ({unit_label(WATER_COLUMN)})")
    if greatest_m is not None:
        key.append((say("Greatest allowed"), "greatest"))
        parts.append(_line("greatest", x(greatest_m), _TOP, x(greatest_m), height - _BOTTOM))
    for number, (name, row) in enumerate(zip(names, rows, strict=True)):
        y, start, end = round(_TOP + pitch * (number + 1), 1), x(row.least_m), x(row.greatest_m)
        style = "range fails" if row.fails else "range"
        shape = f'x="{start}" y="{y - pitch / 4:.1f}" width="{max(end - start, 2):.1f}" height="{pitch / 2:.1f}"'
        parts.append(f'<rect class="{style}" {shape}/>')
        if row.needed_m is not None:
            parts.append(_line("least", x(row.needed_m), y - pitch / 2, x(row.needed_m), y + pitch / 2))
        if number % math.ceil(13 / pitch) == 0:
            parts.append(_text(name, left - 42, y + 4, "end"))
            parts.append(_text(figure(row.least_m, WATER_COLUMN, 1), start - 4, y + 4, "end"))
            parts.append(_text(figure(row.greatest_m, WATER_COLUMN, 1), end + 6, y + 4, "start"))
    return _svg(parts + _key(key, 10), height)


def _x_axis(x: _Axis, height: float, title: str) -> list[str]:
    parts = [_text(title, (x.of_tick(x.ticks[0]) + x.of_tick(x.ticks[-1])) / 2, height - 6, "middle")]
    for tick in x.ticks:
        parts.append(_line("grid", x.of_tick(tick), _TOP, x.of_tick(tick), height - _BOTTOM))
        parts.append(_text(f"{tick:g}", x.of_tick(tick), height - _BOTTOM + 15, "middle"))
    return parts


def _key(entries: Sequence[tuple[str, str]], x: float) -> list[str]:
    parts = []
    for name, style in entries:
        parts += [_line(style, x, 13, x + 22, 13), _text(name, x + 28, 17, "start")]
        x += 48 + _LETTER * len(name)
    return parts


def _line(style: str, x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<line class="{style}" x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}"/>'


def _text(content: str, x: float, y: float, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(content)}</text>'


def _svg(parts: Sequence[str], height: float) -> str:
    return f'<svg class="chart" role="img" viewBox="0 0 {_WIDTH} {height}">{"".join(parts)}</svg>'
