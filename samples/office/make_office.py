"""Draws samples/office/office.dxf: the critical path of the CESI Saltillo office (Ingenor, 2018), as a diagram.

The lengths, sizes, elbows, valves and loads are the report's, and the last tap is its 6.10 m above the pump. The
report has no plan, so the shape is made up, and each branch off the path is one box with that branch's units.
"""

import math
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from samples.drafting import COLD, XY, Sheet


class Branch(NamedTuple):
    """A branch off the path: its fixture units, its size, and its direction as a step across and up."""

    units: int
    size: str
    direction: XY


class Stretch(NamedTuple):
    """A pipe of the path: its size, its steps across and up, and the branch at its end."""

    size: str
    steps: list[XY]
    branch: Branch | None


# From the pump on.
PATH = [
    Stretch('2"', [(0, 1.0), (1.21, 0)], Branch(6, '3/4"', (0, -1))),
    Stretch('2"', [(27.08, 0)], Branch(39, '1 1/4"', (0, -1))),
    Stretch('2"', [(12.52, 0), (0, 1.0)], Branch(3, '1/2"', (1, 0))),
    Stretch('1 1/2"', [(0, 1.5), (-5.32, 0)], Branch(19, '1"', (0, 1))),
    Stretch('1 1/4"', [(-5.03, 0)], Branch(3, '1/2"', (0, 1))),
    Stretch('1 1/4"', [(-37.69, 0)], Branch(6, '3/4"', (0, 1))),
    Stretch('1 1/4"', [(-9.78, 0)], Branch(9, '3/4"', (-1, 0))),
    Stretch('1"', [(0, 3.22)], Branch(7, '3/4"', (-1, 0))),
    Stretch('1"', [(2.0, 0), (0, 0.5), (1.5, 0), (0, -0.5), (2.37, 0)], Branch(1, '1/2"', (0, 1))),
    Stretch('3/4"', [(0.12, 0)], Branch(2, '1/2"', (0, -1))),
    Stretch('3/4"', [(2.92, 0), (0, 1.0)], Branch(2, '1/2"', (-1, 0))),
    Stretch('3/4"', [(1.25, 0)], Branch(2, '1/2"', (0, -1))),
    Stretch('1/2"', [(2.0, 0), (0, -0.8), (1.59, 0), (0, -0.82)], None),
]
_BRANCH_M = 1.0
# A pipe shorter than this has no room for its size beside it.
_SHORT_M = 0.5
_TEXT_OFFSET_M = 0.12


def _pipe(sheet: Sheet, size: str, points: list[XY]) -> None:
    """Draw a pipe, with its size by its longest leg."""
    sheet.line(COLD, *points)
    (x0, y0), (x1, y1) = max(pairwise(points), key=lambda ends: math.dist(*ends))
    middle = ((x0 + x1) / 2, (y0 + y1) / 2)
    if math.dist(points[0], points[-1]) < _SHORT_M:
        sheet.label(size, (middle[0] + 0.7, middle[1] + 0.4), middle)
    elif x0 == x1:
        sheet.text(size, (middle[0] - _TEXT_OFFSET_M, middle[1]), angle=90)
    else:
        sheet.text(size, (middle[0], middle[1] + _TEXT_OFFSET_M))


def make(path: Path) -> None:
    """Draw the diagram and save it."""
    sheet = Sheet()
    here: XY = (0.0, 0.0)
    for size, steps, branch in PATH:
        points = [here]
        for across, up in steps:
            here = (round(here[0] + across, 6), round(here[1] + up, 6))
            points.append(here)
        _pipe(sheet, size, points)
        if branch:
            units, own_size, (across, up) = branch
            end = (here[0] + across * _BRANCH_M, here[1] + up * _BRANCH_M)
            _pipe(sheet, own_size, [here, end])
            sheet.put(f"NÚCLEO {units}", end, math.degrees(math.atan2(up, across)) - 90)
    sheet.put("NÚCLEO FINAL", here, 180)
    sheet.put("BOMBA", (0, 0), 90)
    for name, point, angle in (
        ("VÁLVULA CHECK", (0, 0.35), 90),
        ("LLAVE DE PASO", (0, 0.8), 90),
        ("VÁLVULA DE GLOBO", (0.2, 1.0), 0),
        ("LLAVE DE PASO", (-15.5, 6.72), 0),
    ):
        sheet.put(name, point, angle)
    sheet.save(path, (12, 4), 35)


if __name__ == "__main__":
    make(Path(__file__).parent / "office.dxf")
