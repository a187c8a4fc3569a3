"""Everything else on a sheet: parts of the building, plants, cars, lamps, tags, and fixtures seen from the side."""

import cmath
import math

import numpy as np

from training.fittings import drain
from training.pen import Pen


def crossed_box(pen: Pen) -> None:
    """Draw a duct, a void or a rooflight: a box with diagonals and no drain."""
    width, depth = pen.between(0.25, 1.5), pen.between(0.25, 1.7)
    outline = pen.box(0.5j * depth, width, depth)
    pen.mirrored(-width / 2, complex(width / 2, depth))
    if pen.maybe(0.4):
        pen.inset(outline, -pen.between(0.02, 0.15))


def door(pen: Pen) -> None:
    """Draw a door's leaf, swing and frame."""
    width = pen.between(0.55, 1.1)
    swing = pen.arc(0, width, 0, pen.one_of(90, 90, 90, pen.between(30, 90)))
    leaf = Pen(pen.dice)
    leaf.box(width / 2, width, pen.one_of(0.001, 0.04))
    if pen.maybe(0.2):
        leaf.circle(width - 0.07 + 0.06j, 0.025)
    pen.stamp(leaf.lines, 0, math.degrees(cmath.phase(swing[-1])))
    if pen.maybe(0.6):
        for x in (-0.025, width + 0.025):
            pen.box(complex(x, -0.07), 0.05, 0.15)
    if pen.maybe(0.35):
        pen.box(complex(width / 2, -0.07), width, 0.14)


def window(pen: Pen) -> None:
    """Draw a window in plan, or a window or panelled door in elevation."""
    width, height = pen.between(0.4, 2.0), pen.one_of(pen.between(0.1, 0.3), pen.between(0.4, 2.1))
    outline = pen.box(0, width, height)
    if height < 0.3:
        pen.ribs(0, width, height / 3, pen.count(1, 3), across=True)
        return
    if pen.maybe(0.5):
        pen.inset(outline, -pen.between(0.02, 0.08))
    columns, rows, frame = pen.count(1, 3), pen.count(1, 3), pen.between(0.03, 0.16)
    for column in range(columns):
        for row in range(rows):
            centre = complex(width * ((column + 0.5) / columns - 0.5), height * ((row + 0.5) / rows - 0.5))
            pen.box(centre, abs(width / columns - frame), abs(height / rows - frame))
    if height > 1.7:
        pen.circle(0.42 * width, 0.028)


def structure(pen: Pen) -> None:
    """Draw a column, a chamber, a flight of stairs, some tiles or a corner of some walls."""
    style = pen.one_of("column", "column", "chamber", "stairs", "tiles", "walls", "walls", "walls")
    width, depth = pen.between(0.2, 0.9), pen.between(0.2, 0.9)
    if style in ("column", "chamber"):
        outline = pen.box(0, width, pen.one_of(width, depth)) if pen.maybe(0.75) else pen.circle(0, width / 2)
        for number in range(pen.count(0, 2)):
            pen.inset(outline, -(number + 1) * pen.between(0.02, 0.12))
        if pen.maybe(0.3):
            pen.cross(0, pen.between(0.2, 1))
        elif pen.maybe(0.2):
            pen.ribs(0, 0.8 * width, 0.8 * width, pen.count(4, 12), across=True)
    elif style == "stairs":
        for step in range(pen.count(3, 8)):
            pen.box(0.28j * step, width + 0.6, pen.one_of(0.28, 0.28, 0.24))
        pen.line(0, 1.5j, 0.08 + 1.35j, -0.08 + 1.35j, 1.5j)
        pen.circle(0, 0.04)
    elif style == "tiles":
        count = pen.count(3, 10)
        pen.ribs(0, width + 1, depth + 1, count, across=True)
        pen.ribs(0, width + 1, depth + 1, pen.one_of(2, count), across=False)
    else:
        _walls(pen)


def _walls(pen: Pen) -> None:
    thickness, point, heading = pen.between(0.08, 0.3), 0j, 1 + 0j
    for _ in range(pen.count(2, 5)):
        end = point + heading * pen.between(0.25, 1.8)
        side = 1j * heading * thickness
        pen.line(point, end, end + side, point + side, point)
        point, heading = end, heading * pen.one_of(1j, 1j, -1j)


def plant(pen: Pen) -> None:
    """Draw a plant or a tree: ragged rings, branches or leaves."""
    radius = pen.one_of(pen.between(0.15, 0.5), pen.between(0.4, 1.4))
    if pen.maybe(0.5):
        for _ in range(pen.count(1, 4)):
            blob(pen, 0, radius * pen.between(0.4, 1), pen.between(0.03, 0.2), pen.count(8, 30))
    elif pen.maybe(0.6):
        for _ in range(pen.count(6, 25)):
            leaf, length = Pen(pen.dice), radius * pen.between(0.4, 1)
            leaf.oval(0.55j * length, length * pen.between(0.1, 0.45), length, 1.5, 1.4)
            pen.stamp(leaf.lines, 0, pen.between(0, 360))
    else:
        for _ in range(pen.count(8, 40)):
            blob(pen, cmath.rect(pen.between(0, radius), pen.between(0, 7)), pen.between(0.03, 0.2), 0.25, 4)
    if pen.maybe(0.4):
        pen.rays(0, 0, radius, pen.count(5, 24))
    if pen.maybe(0.3):
        pen.circle(0, radius * pen.between(0.1, 0.7))


def blob(pen: Pen, centre: complex, radius: float, roughness: float, waves: int) -> np.ndarray:
    """Draw a closed wavy line."""
    turns = np.linspace(0, 2 * math.pi, 5 * waves + 12)
    reach = np.ones_like(turns)
    for _ in range(3):
        reach += roughness * pen.between(0.3, 1) * np.sin(pen.count(2, waves) * turns + pen.between(0, 7))
    return pen.add(centre + radius * reach * np.exp(1j * turns))


def person(pen: Pen) -> None:
    """Draw someone from above."""
    pen.oval(0, pen.between(0.42, 0.6), pen.between(0.2, 0.3), 2.5, 2.5)
    blob(pen, 0.02j, pen.between(0.08, 0.11), 0.05, 4)
    for side in (-1, 1):
        pen.oval(complex(side * pen.between(0.1, 0.25), pen.between(0.05, 0.25)), 0.1, pen.between(0.15, 0.35))


def car(pen: Pen) -> None:
    """Draw a car from above, or a wheel from the side."""
    if pen.maybe(0.2):
        for radius in (0.32, 0.21, 0.18, 0.05):
            pen.circle(0, radius * pen.between(0.9, 1.1))
        pen.rays(0, 0.05, 0.19, pen.count(4, 10))
        return
    width, length = pen.between(1.6, 1.9), pen.between(3.7, 4.7)
    pen.oval(0, width, length, pen.between(4, 8), pen.between(3, 6))
    pen.oval(-0.25j, 0.66 * width, pen.between(1.1, 1.7), 7, 7)
    pen.oval(0.85j, 0.72 * width, pen.between(0.4, 0.7), 7, 2.5, 0.35, -0.15)
    pen.oval(-1.3j, 0.76 * width, pen.between(0.3, 0.5), 2.6, 7, 0.6, 0.15)
    for side in (-1, 1):
        pen.oval(complex(side * 0.41 * width, -0.2), 0.12, 1.6)
        pen.oval(complex(side * 0.32 * width, 0.45 * length), 0.32, 0.14)
        pen.oval(complex(side * 0.54 * width, 0.7), 0.18, 0.1)


def electrical(pen: Pen) -> None:
    """Draw a lamp, a socket, a switch or a fan."""
    radius, style = pen.between(0.05, 0.25), pen.one_of("lamp", "lamp", "lamp", "socket", "switch", "fan", "tube")
    if style == "tube":
        pen.inset(pen.box(0, pen.between(0.6, 1.3), pen.between(0.12, 0.6)), 0.03)
        pen.line(-0.4, 0.4)
    pen.circle(0, radius)
    if style == "lamp":
        pen.rays(0, pen.one_of(0, radius), radius * pen.between(1, 1.9), pen.one_of(4, 4, 4, 8))
        if pen.maybe(0.3):
            pen.circle(0, radius * pen.between(0.4, 0.8))
    elif style == "socket":
        pen.mirrored(complex(0.35, -1.7) * radius, complex(0.35, pen.one_of(0.9, 1.4)) * radius)
    elif style == "switch":
        pen.line(radius, 3 * radius, complex(3, 0.7) * radius)
    elif style == "fan":
        blade, count = Pen(pen.dice), pen.count(3, 5)
        blade.oval(1j * (radius + 0.23), pen.between(0.08, 0.18), 0.48, 2.5, 3, taper=-0.3)
        for number in range(count):
            pen.stamp(blade.lines, 0, 360 * number / count)


def lettering(pen: Pen) -> None:
    """Draw a row of strokes and loops, as exploded text looks."""
    height = pen.one_of(pen.between(0.06, 0.2), pen.between(0.15, 0.6))
    count = pen.count(1, 6)
    for number in range(count):
        centre = 0.85 * height * (number - (count - 1) / 2)
        if pen.maybe(0.35):
            loop = pen.oval(centre, 0.65 * height, height, pen.between(2, 4), pen.between(2, 4))
            if pen.maybe(0.4):
                pen.inset(loop, 0.12 * height)
        else:
            corners = [complex(pen.one_of(-0.3, 0, 0.3), pen.one_of(-0.5, 0, 0.5)) for _ in range(pen.count(3, 6))]
            pen.line(*(centre + height * corner for corner in corners))


def tag(pen: Pen) -> None:
    """Draw the bubble of an axis, a section or a level; or an arrow."""
    radius = pen.between(0.12, 0.6)
    outline = pen.oval(0, 2 * radius * pen.one_of(1, 1, 1, 1.5), 2 * radius, *[pen.one_of(2, 2, 2, 2, 1)] * 2)
    if pen.maybe(0.2):
        pen.inset(outline, 0.1 * radius)
    if pen.maybe(0.5):
        pen.line(-radius, radius)
    if pen.maybe(0.6):
        pen.line(1j * radius, 1j * (radius + pen.between(0.3, 1.5)))
    if pen.maybe(0.4):
        pen.mirrored(0, pen.one_of(1.4, 0.4) * radius, -1.4j * radius)


def pipework(pen: Pen) -> None:
    """Draw a drain as two lines with its sockets and a trap, or a thin pipe with its valves."""
    bore, point, heading = pen.one_of(0.001, 0.04, 0.05, 0.1, 0.1), 0j, cmath.rect(1, pen.count(0, 7) * math.pi / 4)
    if pen.maybe(0.7):
        drain(pen, 0, 0.04, 0.11)
    for _ in range(pen.count(1, 4)):
        length = pen.between(0.15, 0.9)
        piece = Pen(pen.dice)
        piece.box(length / 2, length, bore)
        if bore > 0.01:
            piece.box(length, pen.between(0.03, 0.08), bore + 0.025)
        else:
            piece.line(length - 0.06 - 0.04j, length + 0.06 + 0.04j, length + 0.06 - 0.04j, length - 0.06 + 0.04j)
        pen.stamp(piece.lines, point, math.degrees(cmath.phase(heading)))
        point += heading * length
        heading *= cmath.rect(1, pen.one_of(0, 1, -1, 2) * math.pi / 4)


def doodle(pen: Pen) -> None:
    """Draw boxes, ovals and lines at random: whatever else a plan may hold."""
    size, is_symmetrical = pen.between(0.25, 1.3), pen.maybe(0.5)
    for _ in range(pen.count(1, 7)):
        centre = size * complex(pen.between(-0.5, 0.5), pen.between(-0.5, 0.5))
        width, depth = size * pen.between(0.05, 1), size * pen.between(0.05, 1)
        style = pen.between(0, 1)
        if style < 0.42:
            line = pen.box(centre, width, depth, pen.one_of(0, 0, 0, 0.04))
        elif style < 0.55:
            line = pen.circle(centre, width / 3)
        elif style < 0.65:
            line = blob(pen, centre, width / 2, 0.2, 5)
        elif style < 0.8:
            line = pen.curve(centre, centre + complex(width, pen.between(-1, 1) * depth), centre + 1j * depth)
        else:
            line = pen.line(centre, centre + width, centre + complex(pen.between(-1, 1) * width, depth))
        if is_symmetrical:
            pen.add(-line.conj())


def side_view(pen: Pen) -> None:
    """Draw a WC, a basin or a sink as a section or an elevation shows it, with the floor at y = 0."""
    pen.one_of(_wc_from_front, _wc_from_side, _basin_from_front, _basin_from_side, _sink_cut)(pen)


def _wc_from_front(pen: Pen) -> None:
    half, foot, height = pen.between(0.17, 0.21), pen.between(0.08, 0.14), pen.between(0.36, 0.42)
    side = pen.curve(complex(half, height), complex(half, height * pen.between(0.4, 0.7)), complex(foot, 0.4 * height))
    pen.add(-side.conj())
    pen.mirrored(side[-1], foot * pen.between(1, 1.3), 0)
    pen.box(1j * (height + 0.015), 2 * half + 0.01, 0.03, 0.012)
    if pen.maybe(0.75):
        tank_width, tank_height = pen.between(0.36, 0.5), pen.between(0.28, 0.4)
        pen.polygon(1j * (height + 0.04 + tank_height / 2), tank_width, tank_height, 0.01, -pen.between(0, 0.1))
        pen.box(1j * (height + 0.055 + tank_height), tank_width * 1.1, 0.03, 0.01)


def _wc_from_side(pen: Pen) -> None:
    reach, height = pen.between(0.5, 0.72), pen.between(0.36, 0.42)
    belly = pen.curve(complex(reach, height), complex(reach, 0.55 * height), complex(0.68 * reach, 0.4 * height))
    pen.line(belly[-1], reach * pen.between(0.65, 0.8), 0.15 * reach, complex(0.15 * reach, 0.6 * height), 1j * height)
    pen.box(complex(reach / 2, height + 0.015), reach, 0.03, 0.012)
    if pen.maybe(0.7):
        pen.box(complex(0.1, height + 0.21), 0.19, 0.36, pen.one_of(0, 0.02))
        pen.box(complex(0.1, height + 0.4), 0.21, 0.03)
    if pen.maybe(0.3):
        pen.curve(0.3 + 0.2j, 0.2 + 0.4j, 0.15 + 0.05j)


def _basin_from_front(pen: Pen) -> None:
    half, depth, foot = pen.between(0.22, 0.33), pen.between(0.13, 0.22), pen.between(0.06, 0.11)
    side = pen.curve(half + 0.8j, complex(half * pen.between(0.7, 1), 0.8 - depth), complex(foot, 0.8 - depth))
    pen.add(-side.conj())
    pen.line(side[-1], -side[-1].conj())
    pen.box(0.815j, 2 * half, pen.one_of(0.001, 0.04))
    if pen.maybe(0.65):
        column = pen.curve(side[-1], complex(foot * pen.between(0.5, 1), 0.3), foot * pen.between(0.9, 1.3))
        pen.add(-column.conj())
        pen.line(column[-1], -column[-1])
    else:
        _trap(pen, 1j * (0.8 - depth))
    for x in pen.one_of((), (0,), (-0.1, 0, 0.1)):
        pen.box(x + 0.87j, 0.035, 0.07)


def _basin_from_side(pen: Pen) -> None:
    reach, depth = pen.between(0.38, 0.56), pen.between(0.14, 0.3)
    control = complex(reach * pen.between(0.6, 1), 0.8 - depth * pen.between(0.5, 1))
    belly = pen.curve(reach + 0.77j, control, complex(0.4 * reach, 0.8 - depth))
    pen.line(belly[-1], 1j * (0.8 - depth), 0.82j, reach + 0.81j, belly[0])
    if pen.maybe(0.55):
        pen.box(complex(0.3 * reach, (0.8 - depth) / 2), pen.between(0.07, 0.18), 0.8 - depth)
    else:
        _trap(pen, complex(0.3 * reach, 0.8 - depth))
    if pen.maybe(0.5):
        pen.curve(0.06 + 0.82j, 0.06 + 1.05j, 0.19 + 0.9j)


def _sink_cut(pen: Pen) -> None:
    width, depth, bowls = pen.between(0.3, 0.55), pen.between(0.12, 0.35), pen.count(1, 2)
    for number in range(bowls):
        x = (width + 0.04) * (number - (bowls - 1) / 2)
        pen.box(complex(x, 0.9 - depth / 2), width, depth, 0.04, 0)
        if pen.maybe(0.3):
            pen.lines[-1] = pen.lines[-1][1:-1]
        _trap(pen, complex(x, 0.9 - depth))
    if pen.maybe(0.6):
        pen.box(0.91j, bowls * width + pen.between(0.1, 0.5), 0.025)
    if pen.maybe(0.5):
        pen.add(pen.curve(-0.2 + 0.92j, -0.2 + 1.3j, -0.02 + 1.1j) + 0.018)


def _trap(pen: Pen, under: complex) -> None:
    drop = pen.between(0.05, 0.25)
    pen.box(under - 0.5j * drop, 0.04, drop)
    pen.box(under - 0.012j, 0.08, 0.025)
    if pen.maybe(0.6):
        pen.box(under - 1j * drop, 0.07, 0.1, 0.02)
        pen.box(under - 1j * drop - 0.13, 0.2, 0.035)
