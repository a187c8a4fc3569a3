"""Furniture, which is most easily taken for a fixture."""

import cmath
import math

from training.pen import Pen, box_of


def seat(pen: Pen) -> None:
    """Draw a chair, an office chair, an armchair or a sofa."""
    pen.one_of(chair, chair, chair, _armchair, _sofa)(pen)


def chair(pen: Pen) -> None:
    """Draw a dining or office chair, with its back at the back."""
    width, depth = pen.between(0.36, 0.56), pen.between(0.36, 0.52)
    thickness = pen.between(0.025, 0.085)
    centre = 1j * (thickness + depth / 2 + pen.one_of(0, -0.02, 0.02))
    style = pen.between(0, 1)
    if style < 0.45:
        outline = pen.box(centre, width, depth, pen.one_of(0, pen.between(0.02, 0.2)), pen.between(0, 0.12))
    elif style < 0.85:
        back, front = pen.between(2, 5), pen.between(2.5, 8)
        outline = pen.oval(centre, width, depth, back, front, taper=pen.between(-0.2, 0.05))
    else:
        outline = pen.circle(centre, depth / 2)
    if pen.maybe(0.22):
        pen.inset(outline, pen.between(0.012, 0.05))
    if pen.maybe(0.4):
        pen.box(0.5j * thickness, width * pen.between(0.75, 1.08), thickness, pen.one_of(0, 0.04))
    elif pen.maybe(0.65):
        sweep, half = pen.between(0.03, 0.14), width * pen.between(0.45, 0.58)
        first = pen.curve(complex(-half, sweep), -1j * sweep, complex(half, sweep))
        second = pen.add(first + 1j * thickness)
        pen.mirrored(first[0], second[0])
    else:
        span = pen.between(50, 110)
        for radius in (width / 2 + 0.01, width / 2 + 0.01 + thickness):
            pen.arc(centre, radius, 270 - span, 270 + span)
    if pen.maybe(0.4):
        arm_width, arm_depth = pen.between(0.03, 0.07), depth * pen.between(0.5, 0.9)
        for side in (-1, 1):
            pen.box(centre + side * (width + arm_width) / 2, arm_width, arm_depth, pen.one_of(0, 0.03))
    if pen.maybe(0.13):
        pen.rays(centre, pen.one_of(0.02, width / 2), width / 2 + 0.09, 5)
    if pen.maybe(0.12):
        pen.ribs(centre, 0.7 * width, 0.7 * depth, pen.count(3, 9), across=pen.maybe(0.5))


def _armchair(pen: Pen) -> None:
    _upholstered(pen, 1)


def _sofa(pen: Pen) -> None:
    _upholstered(pen, pen.count(2, 3))


def _upholstered(pen: Pen, places: int) -> None:
    cushion, depth = pen.between(0.42, 0.7), pen.between(0.6, 0.95)
    arm, back, radius = pen.between(0.06, 0.22), pen.between(0.1, 0.25), pen.one_of(0, pen.between(0.02, 0.12))
    width = places * cushion + 2 * arm
    if pen.maybe(0.45):
        pen.box(0.5j * depth, width, depth, pen.one_of(radius, radius, 0.35), radius)
    else:
        pen.box(0.5j * back, width - pen.one_of(0, 2 * arm), back, radius)
        for side in (-1, 1):
            pen.box(complex(side * (width - arm) / 2, depth / 2), arm, depth * pen.between(0.8, 1), radius)
    has_pillows, is_buttoned, proud = pen.maybe(0.45), pen.maybe(0.08), pen.between(0, 0.06)
    for number in range(places):
        x = cushion * (number - (places - 1) / 2)
        pen.box(complex(x, (back + depth + proud) / 2), cushion, depth + proud - back, radius)
        if has_pillows:
            pen.oval(complex(x, back + 0.04), 0.9 * cushion, 0.16, 3.5, 3.5)
        if is_buttoned:
            pen.cross(complex(x, (back + depth) / 2), 0.03, 45)


def bed(pen: Pen) -> None:
    """Draw a single or double bed with its pillows, its turned-down sheet and perhaps its bedside tables."""
    pillows = pen.count(1, 2)
    width = pen.between(0.75, 1.1) if pillows == 1 else pen.between(1.3, 1.9)
    length = pen.between(1.8, 2.15)
    outline = pen.box(0.5j * length, width, length, pen.one_of(0, 0, pen.between(0.02, 0.12)))
    if pen.maybe(0.25):
        pen.inset(outline, pen.between(0.015, 0.05))
    pillow_depth, power = pen.between(0.22, 0.42), pen.between(2.5, 12)
    for number in range(pillows):
        centre = complex(width * ((number + 0.5) / pillows - 0.5), 0.07 + pillow_depth / 2)
        pillow = pen.oval(centre, width / pillows * pen.between(0.6, 0.85), pillow_depth, power, power)
        if pen.maybe(0.25):
            pen.inset(pillow, 0.035)
    fold = pillow_depth + pen.between(0.1, 0.3)
    for y in (fold, fold + pen.between(0.1, 0.3))[: pen.count(0, 2)]:
        pen.curve(complex(-width / 2, y), 1j * (y + pen.one_of(0, pen.between(-0.15, 0.15))), complex(width / 2, y))
    if pen.maybe(0.45):
        corner = pen.between(0.25, 0.7)
        pen.line(
            complex(width / 2, fold + corner),
            complex(width / 2 - corner, fold),
            complex(width / 2 - corner, fold + corner),
        )
    if pen.maybe(0.3):
        pen.box(-0.03j, width + 0.05, 0.06)
    pen.end_thing()
    if pen.maybe(0.5):
        table = Pen(pen.dice)
        side_table(table)
        for side in (-1, 1):
            pen.stamp(table.lines, side * (width / 2 + 0.3))


def side_table(pen: Pen) -> None:
    """Draw a small table, perhaps with a lamp on it."""
    width = pen.between(0.32, 0.56)
    depth = width * pen.one_of(1, pen.between(0.7, 1))
    centre = 0.5j * depth
    outline = (
        pen.box(centre, width, depth, pen.one_of(0, 0, 0.02)) if pen.maybe(0.85) else pen.circle(centre, depth / 2)
    )
    has_lamp = pen.maybe(0.75)
    if pen.maybe(0.25) or not has_lamp:
        pen.inset(outline, pen.between(0.015, 0.05))
    if has_lamp:
        radius = depth * pen.between(0.2, 0.38)
        pen.circle(centre, radius)
        if pen.maybe(0.6):
            pen.circle(centre, radius * pen.between(0.3, 0.7))
        if pen.maybe(0.7):
            pen.rays(centre, pen.one_of(0, 0.4 * radius), radius * pen.between(1, 1.4), pen.one_of(4, 4, 8, 16))


def table(pen: Pen) -> None:
    """Draw a table with chairs round it, some tucked under it."""
    one_chair = Pen(pen.dice)
    chair(one_chair)
    depth = box_of(one_chair.lines)[2]
    shown = pen.one_of(depth + 0.05, depth, depth * pen.between(0.35, 0.8))
    chair_lines = [line.real + 1j * line.imag.clip(max=shown) for line in one_chair.lines]
    has_plates = pen.maybe(0.2)
    if pen.maybe(0.35):
        radius, count = pen.between(0.3, 0.7), pen.count(2, 6)
        outline = pen.circle(0, radius)
        places = [
            (cmath.rect(radius, 2 * math.pi * number / count), 360 * number / count + 90) for number in range(count)
        ]
    else:
        count, width = pen.count(1, 3), pen.between(0.7, 1.1)
        length = count * 0.6 + pen.between(0.1, 0.4)
        outline = pen.box(0, length, width, pen.one_of(0, 0, 0.05, 0.5))
        places = []
        if pen.one_of(False, True):
            places += [(-length / 2, 270), (length / 2, 90)]
        for number in range(count):
            x = 0.6 * (number - (count - 1) / 2)
            places += [(complex(x, -width / 2), 0), (complex(x, width / 2), 180)]
    if pen.maybe(0.3):
        pen.inset(outline, pen.between(0.015, 0.08))
    if pen.maybe(0.2):
        pen.circle(0, pen.between(0.03, 0.15))
    for edge, angle_deg in places:
        inward = cmath.rect(1, math.radians(angle_deg + 90))
        pen.stamp(chair_lines, edge - inward * shown, angle_deg)
        if has_plates:
            pen.inset(pen.circle(edge + 0.17 * inward, 0.12), 0.035)


def low_table(pen: Pen) -> None:
    """Draw a coffee table, a rug or a desk top: an outline or two, and no drain."""
    width, depth = pen.between(0.75, 2.0), pen.between(0.4, 1.1)
    power = pen.one_of(2, 3, 30, 30, 30)
    outline = (
        pen.oval(0, width, depth, power, power) if power < 30 else pen.box(0, width, depth, pen.one_of(0, 0, 0.04))
    )
    for number in range(pen.count(0, 2)):
        pen.inset(outline, (number + 1) * pen.between(0.015, 0.06))
    if pen.maybe(0.3):
        for number in range(pen.count(2, 4)):
            pen.line(complex(0.06 * number - 0.2, -0.1), complex(0.06 * number, 0.1))


def desk(pen: Pen) -> None:
    """Draw a desk with a screen, a keyboard and a chair."""
    width, depth = pen.between(0.9, 1.9), pen.between(0.5, 0.85)
    pen.box(0.5j * depth, width, depth)
    pen.place(screen, 0.05j)
    keyboard = 1j * (depth - 0.14)
    pen.box(keyboard, 0.44, 0.15)
    if pen.maybe(0.6):
        pen.ribs(keyboard, 0.4, 0.11, 5, across=True)
        pen.ribs(keyboard, 0.4, 0.11, 14, across=False)
    pen.oval(keyboard + 0.32, 0.06, 0.1)
    pen.place(chair, 1j * (depth + pen.between(0.3, 0.65)), 180 + pen.one_of(0, pen.between(-35, 35)))


def screen(pen: Pen) -> None:
    """Draw a monitor or a television."""
    width, depth = pen.between(0.35, 1.1), pen.between(0.08, 0.4)
    pen.polygon(0.5j * depth, width * 0.55, depth, pen.between(0, 0.03), -pen.between(0.2, 0.8))
    pen.box(1j * (depth + 0.025), width, 0.05, pen.one_of(0, 0.02))
    if pen.maybe(0.4):
        pen.oval(1j * depth, 0.26, 0.18)


def cabinet(pen: Pen) -> None:
    """Draw a refrigerator, a cupboard, or a wardrobe with its hangers."""
    width, depth = pen.between(0.45, 0.95), pen.between(0.35, 0.75)
    style = pen.one_of("fridge", "fridge", "cupboard", "wardrobe")
    if style == "wardrobe":
        width = pen.between(0.8, 2.2)
        pen.box(0.5j * depth, width, pen.one_of(0.001, 0.025))
        for _ in range(pen.count(4, 16)):
            hanger = Pen(pen.dice)
            hanger.box(0, pen.one_of(0.001, 0.025), 0.8 * depth, 0.012)
            pen.stamp(hanger.lines, complex(pen.between(-0.45, 0.45) * width, depth / 2), pen.between(-15, 15))
    outline = pen.box(0.5j * depth, width, depth, pen.one_of(0, 0, 0.02))
    if pen.maybe(0.3):
        pen.inset(outline, pen.between(0.012, 0.04))
    if style == "fridge":
        doors = pen.count(1, 2)
        for number in range(doors):
            centre = complex(width * ((number + 0.5) / doors - 0.5), depth + 0.035)
            pen.box(centre, width / doors, pen.between(0.03, 0.07), 0, pen.one_of(0, 0.03))
        if pen.maybe(0.5):
            pen.box(complex(pen.between(-0.4, 0.4) * width, depth + 0.085), pen.between(0.02, 0.2), 0.03)
        if pen.maybe(0.35):
            pen.ribs(-0.025j, 0.8 * width, 0.05, pen.count(2, 20), across=False)
    elif pen.maybe(0.4):
        pen.line(-width / 2, complex(width / 2, depth))
