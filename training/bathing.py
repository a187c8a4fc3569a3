"""Baths and showers, as they are drawn in plan."""

import cmath
import math

from training.fittings import drain, knob, taps
from training.pen import Pen


def bath(pen: Pen) -> None:
    """Draw a bath with its taps at the back: built in, free-standing, round or in a corner."""
    style = pen.between(0, 1)
    if style < 0.84:
        _long_bath(pen)
    elif style < 0.92:
        _round_bath(pen)
    else:
        _corner_bath(pen)


def _long_bath(pen: Pen) -> None:
    width = pen.one_of(pen.between(0.66, 0.85), pen.between(0.66, 0.85), pen.between(0.8, 1.3))
    length = pen.between(max(1.25, width + 0.4), 1.95)
    centre = 0.5j * length
    is_built_in = pen.maybe(0.78)
    if is_built_in:
        outline = pen.box(centre, width, length, pen.one_of(0, 0, 0, pen.between(0.01, 0.08)))
    else:
        outline = pen.oval(centre, width, length, pen.between(2, 5), pen.between(2, 4), taper=pen.one_of(0, 0, 0.12))
    if pen.maybe(0.25) or not is_built_in:
        pen.inset(outline, pen.between(0.015, 0.06))
    rim, deck = pen.between(0.04, 0.11), pen.between(0.05, 0.18)
    middle, inner_width, inner_length = 0.5j * (deck + length - rim), width - 2 * rim, length - deck - rim
    style = pen.between(0, 1)
    if not is_built_in:
        tub = pen.inset(outline, pen.between(0.05, 0.13))
    elif style < 0.42:
        radius = pen.between(0.04, 0.2)
        tub = pen.box(middle, inner_width, inner_length, pen.one_of(radius, radius, 0.4), pen.one_of(radius, 0.5, 0.5))
    elif style < 0.92:
        back, front = pen.one_of(2, pen.between(2, 4), pen.between(4, 12)), pen.one_of(2, pen.between(2, 5))
        taper = pen.one_of(0, pen.between(-0.25, 0.2))
        tub = pen.oval(
            middle, inner_width * (1 + min(taper, 0)), inner_length, back, front, pen.between(0.45, 0.7), taper
        )
    else:
        tub = pen.polygon(middle, inner_width, inner_length, pen.between(0.05, 0.2), pen.between(0, 0.25))
    if pen.maybe(0.3):
        pen.inset(tub, pen.between(0.015, 0.11), -1j * pen.between(0, 0.04))
    if pen.maybe(0.9):
        drain(pen, pen.one_of(*[1j * (deck + pen.between(0.05, 0.26))] * 6, middle), 0.018, 0.045)
    if pen.maybe(0.45):
        taps(pen, 0.55j * deck)
    elif pen.maybe(0.2):
        pen.place(taps, complex(width / 2 - 0.04, length / 2), 90)
    _comforts(pen, width, length)


def _comforts(pen: Pen, width: float, length: float) -> None:
    """Draw a headrest, armrests or jets."""
    if pen.maybe(0.2):
        pen.box(1j * (length - pen.between(0.1, 0.25)), pen.between(0.2, 0.4), pen.between(0.1, 0.3), 0.04)
    if pen.maybe(0.2):
        elbow = complex(width * pen.between(0.2, 0.36), length * pen.between(0.35, 0.6))
        pen.mirrored(
            complex(0.42 * width, elbow.imag - 0.1), elbow, complex(width * pen.between(0.15, 0.4), 0.9 * length)
        )
    if pen.maybe(0.15):
        for number in range(pen.count(1, 4)):
            for side in (-0.33 * width, 0.33 * width):
                pen.circle(complex(side, length * (0.25 + 0.17 * number)), 0.02)


def _round_bath(pen: Pen) -> None:
    size = pen.between(1.35, 2.05)
    centre = 0.5j * size
    if pen.maybe(0.35):
        pen.box(centre, size + 0.05, size + 0.05, pen.one_of(0, 0.15))
    outline = pen.circle(centre, size / 2)
    pen.inset(outline, pen.between(0.03, 0.1))
    pen.oval(centre - 0.1j, 0.72 * size, size * pen.between(0.4, 0.65), pen.between(2, 3), 2)
    seat = pen.curve(centre + 0.38 * size, centre + complex(0.3, 0.45) * size, centre + 0.27j * size)
    pen.add(-seat.conj())
    if pen.maybe(0.6):
        drain(pen, centre - 0.2j, 0.02, 0.04)
    for number in range(pen.count(2, 6)):
        pen.oval(centre + cmath.rect(0.4 * size, number * math.pi / 3), 0.06, pen.one_of(0.06, 0.14))


def _corner_bath(pen: Pen) -> None:
    side = pen.between(1.2, 1.6)
    corner, flat = -side / 2, pen.between(0, 0.5) * side
    bulge = pen.between(0.7, 1)
    front = pen.curve(corner + complex(side, flat), corner + complex(side, side) * bulge, corner + complex(flat, side))
    pen.line(front[0], corner + side, corner, corner + 1j * side, front[-1])
    tub = Pen(pen.dice)
    outline = tub.oval(0, side * pen.between(0.9, 1.08), side * pen.between(0.55, 0.75), pen.between(1.7, 2.5), 2)
    if pen.maybe(0.5):
        tub.inset(outline, pen.between(0.03, 0.1))
    drain(tub, pen.one_of(0, 0.3 * side), 0.02, 0.04)
    pen.stamp(tub.lines, corner + complex(0.47, 0.47) * side, -45)


def shower(pen: Pen) -> None:
    """Draw a shower as its tray, or as its head alone."""
    style = pen.between(0, 1)
    if style < 0.55:
        _tray(pen)
    elif style < 0.68:
        _corner_tray(pen)
    else:
        _head(pen)


def _tray(pen: Pen) -> None:
    width = pen.between(0.68, 1.1)
    depth = pen.one_of(width, width, pen.between(width, 1.3), pen.between(width, 1.9))
    centre = 0.5j * depth
    outline = pen.box(centre, width, depth, pen.one_of(0, 0, 0, 0.03))
    rim = pen.one_of(0, pen.between(0.02, 0.08))
    if rim:
        outline = pen.box(centre, width - 2 * rim, depth - 2 * rim, pen.one_of(0, pen.between(0.02, 0.14)))
    if rim and pen.maybe(0.2):
        pen.inset(outline, pen.between(0.015, 0.05))
    in_corner = complex(width / 2 - rim - pen.between(0.08, 0.2), rim + pen.between(0.08, 0.2))
    anywhere = centre + complex(pen.between(-0.25, 0.25) * width, pen.between(-0.3, 0.3) * depth)
    outlet = pen.one_of(centre, centre, in_corner, 1j * in_corner.imag, anywhere, anywhere)
    drain(pen, outlet, 0.018, 0.06)
    if pen.maybe(0.42 if rim else 0.85):
        gap = pen.one_of(0, 0.04)
        for x in (rim - width / 2, width / 2 - rim):
            for y in (rim, depth - rim):
                heading = complex(x, y) - outlet
                pen.line(outlet + gap * heading / abs(heading), complex(x, y))
    elif pen.maybe(0.2):
        pen.ribs(centre + 0.1j * depth, 0.6 * width, 0.45 * depth, pen.count(4, 9), across=pen.maybe(0.5))
    elif pen.maybe(0.12):
        pen.circle(centre, 0.42 * width - rim)
    if pen.maybe(0.15):
        pen.place(_head, 0)


def _corner_tray(pen: Pen) -> None:
    side = pen.between(0.75, 1.05)
    corner, flat = -side / 2, pen.between(0.05, 0.55) * side
    bulge = pen.one_of((side + flat) / 2, 0.95 * side, 0.95 * side)
    front = pen.curve(corner + complex(side, flat), corner + complex(bulge, bulge), corner + complex(flat, side))
    pen.lines.pop()
    outline = pen.line(corner, corner + side, *front, corner + 1j * side, corner)
    pen.inset(outline, pen.between(0.02, 0.07))
    outlet = corner + complex(side, side) * pen.between(0.18, 0.5)
    drain(pen, outlet, 0.022, 0.055)
    if pen.maybe(0.3):
        for point in (corner, corner + side, corner + 1j * side, front[4]):
            pen.line(outlet, point)


def _head(pen: Pen) -> None:
    arm, radius = pen.between(0.12, 0.42), pen.between(0.04, 0.11)
    pen.box(0.5j * arm, pen.one_of(0.001, pen.between(0.015, 0.035), pen.between(0.015, 0.035)), arm)
    rose = 1j * (arm + radius * pen.one_of(0, 1, 1))
    style = pen.between(0, 1)
    if style < 0.62:
        pen.circle(rose, radius)
        if pen.maybe(0.55):
            pen.circle(rose, radius * pen.between(0.25, 0.8))
        if pen.maybe(0.22):
            pen.rays(rose, 0.4 * radius, radius * pen.between(0.9, 1.8), pen.count(8, 14))
    elif style < 0.72:
        pen.inset(pen.box(rose, 2 * radius, 2 * radius), 0.015)
    else:
        pen.mirrored(0.012 + 1j * arm, complex(0.6 * radius, arm + radius), 1j * (arm + radius))
        if pen.maybe(0.45):
            pen.rays(1j * arm, 1.2 * radius, radius + pen.between(0.1, 0.25), pen.count(3, 7), 60)
    if pen.maybe(0.45):
        pen.box(0.01j, pen.between(0.05, 0.09), 0.02)
    if pen.maybe(0.35):
        handle, apart = pen.one_of("square", "round", "cross"), pen.between(0.08, 0.14)
        for side in (-apart, apart):
            knob(pen, complex(side, 0.04), handle, 0.025)
