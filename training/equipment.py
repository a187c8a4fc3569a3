"""Round and ribbed things that plans are full of, and that look a little like fixtures."""

import cmath
import math

from training.other_symbols import blob
from training.pen import Pen


def bare_bowl(pen: Pen) -> None:
    """Draw an outline with nothing in it, of the size of a bowl. Only its room can say whether it is one."""
    width, depth = pen.between(0.34, 0.72), pen.between(0.3, 0.56)
    style = pen.between(0, 1)
    if style < 0.4:
        pen.box(0.5j * depth, width, depth)
    elif style < 0.75:
        radius = pen.between(0.03, 0.14)
        pen.box(0.5j * depth, width, depth, pen.one_of(0, radius), radius)
    else:
        pen.oval(0.5j * depth, width, min(depth, 0.88 * width))
    if pen.maybe(0.4):
        pen.end_thing()
        pen.box(complex(pen.between(-0.4, 0.4), depth / 2 - 0.02), pen.between(1.5, 2.2), pen.between(0.58, 0.7))


def stool(pen: Pen) -> None:
    """Draw a stool, a bin, a pot, a drum or a water heater."""
    radius = pen.between(0.1, 0.33)
    outline = pen.circle(0, radius)
    if pen.maybe(0.6):
        pen.inset(outline, pen.between(0.01, 0.05))
    style = pen.one_of("plain", "lugs", "lugs", "legs", "back", "pipes", "spokes")
    count = pen.count(3, 6)
    for number in range(count):
        heading = cmath.rect(1, 2 * math.pi * number / count)
        if style == "lugs":
            pen.circle(heading * (radius + 0.015), pen.between(0.012, 0.03))
        elif style == "legs":
            leg = Pen(pen.dice)
            leg.box(radius + 0.04, 0.1, 0.035, 0.01)
            pen.stamp(leg.lines, 0, 360 * number / count)
    if style == "back":
        span = pen.between(35, 90)
        for thickness in (0.02, 0.06):
            pen.arc(0, radius + thickness, 270 - span, 270 + span)
    elif style == "pipes":
        for side in (-1, 1):
            pen.circle(side * 0.45 * radius, 0.02)
    elif style == "spokes":
        pen.rays(0, 0, radius, 2 * count)


def stand(pen: Pen) -> None:
    """Draw something on legs or on an arm: a lamp, a tripod, a telephone or a coat stand."""
    count, reach = pen.count(2, 5), pen.between(0.12, 0.35)
    if pen.maybe(0.55):
        for number in range(count):
            leg = Pen(pen.dice)
            leg.box(reach / 2, reach, pen.one_of(0.001, 0.025), 0.01)
            if pen.maybe(0.4):
                leg.circle(reach, pen.between(0.015, 0.05))
            pen.stamp(leg.lines, 0, 360 * number / count + pen.between(-25, 25))
        pen.circle(0, pen.between(0.02, 0.07))
        return
    blob(pen, 0, pen.between(0.04, 0.1), 0.15, 4)
    cord = pen.curve(0.05j, complex(pen.between(-0.3, 0.3), reach), complex(pen.between(-0.2, 0.2), reach))
    pen.polygon(cord[-1], pen.between(0.08, 0.25), pen.between(0.08, 0.2), 0.02, pen.between(0, 0.4))


def shelves(pen: Pen) -> None:
    """Draw drawers, a bookcase, a grill, a radiator or an air conditioner: boxes in a row, some ribbed."""
    depth, left = pen.between(0.2, 0.7), 0.0
    is_framed = pen.maybe(0.6)
    for _ in range(pen.count(1, 4)):
        width = pen.between(0.3, 0.9)
        centre = complex(left + width / 2, depth / 2)
        left += width
        outline = pen.box(centre, width, depth)
        if is_framed:
            pen.inset(outline, 0.02)
        if pen.maybe(0.55):
            pen.ribs(centre, width - 0.04, depth - 0.04, pen.count(4, 16), across=pen.maybe(0.4))
        elif pen.maybe(0.3):
            pen.circle(centre, 0.4 * min(width, depth))
            pen.rays(centre, 0.03, 0.4 * min(width, depth), pen.count(4, 20))
        if pen.maybe(0.4):
            pen.circle(centre + 1j * (depth / 2 + 0.02), 0.015)


def tank(pen: Pen) -> None:
    """Draw a water tank, a manhole or a parasol."""
    radius = pen.between(0.4, 1.1)
    outline = pen.circle(0, radius)
    if pen.maybe(0.4):
        pen.box(0, 2.15 * radius, 2.15 * radius)
    for _ in range(pen.count(1, 3)):
        pen.inset(outline, radius * pen.one_of(pen.between(0.03, 0.15), pen.between(0.3, 0.7)))
    if pen.maybe(0.4):
        pen.rays(0, pen.one_of(0, 0.3 * radius), radius, pen.one_of(4, 6, 8))


def cluster(pen: Pen) -> None:
    """Draw round things in a heap, as crockery, drums, weights or stones."""
    for _ in range(pen.count(3, 8)):
        centre, radius = complex(pen.between(-0.5, 0.5), pen.between(-0.5, 0.5)), pen.between(0.05, 0.25)
        outline = pen.circle(centre, radius) if pen.maybe(0.7) else blob(pen, centre, radius, 0.15, 5)
        if pen.maybe(0.4):
            pen.inset(outline, pen.between(0.01, 0.04))
