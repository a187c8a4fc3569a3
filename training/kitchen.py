"""Sinks, laundry tubs, washing machines and hobs, as they are drawn in plan."""

from training.fittings import drain, taps
from training.pen import Pen


def sink(pen: Pen) -> None:
    """Draw a kitchen sink: a row of one or two bowls, with or without drainers."""
    row = pen.one_of("b", "b", "bb", "bb", "bb", "bd", "bd", "bd", "bbd", "bhd", "bh", "bh", "dbd", "dbbd")
    bowl_width, depth = pen.between(0.3, 0.43), pen.between(0.32, 0.44)
    if row == "b":
        bowl_width = pen.between(0.34, 0.72)
    widths = {"b": bowl_width, "h": pen.between(0.14, 0.26), "d": pen.between(0.28, 0.48)}
    gap, rim = pen.between(0.015, 0.06), pen.between(0.015, 0.06)
    deck = pen.one_of(rim, pen.between(0.06, 0.12))
    whole = sum(widths[part] + gap for part in row) - gap
    radius = pen.one_of(0, *[pen.between(0.025, 0.09)] * 6, 0.3 if len(row) > 1 else 0.06)
    has_frame, is_lipped, has_drain = pen.maybe(0.82), pen.maybe(0.25), pen.maybe(0.92)
    drain_y, drain_radius = pen.one_of(0, 0, -pen.between(0, 0.28) * depth), pen.between(0.02, 0.048)
    has_falls, is_half_round = pen.maybe(0.1), pen.maybe(0.5)
    left, bowls = -whole / 2, []
    for part in row:
        centre = complex(left + widths[part] / 2, deck + depth / 2)
        left += widths[part] + gap
        if part == "d":
            _drainer(pen, centre, widths[part], depth, radius)
            continue
        bowls.append(centre.real)
        if part == "h" and is_half_round:
            outline = pen.oval(centre, widths[part], depth * pen.between(0.45, 0.8), 2.5, 2.5)
        else:
            outline = pen.box(centre, widths[part], depth, radius)
        if is_lipped or (not has_frame and row == "b"):
            pen.inset(outline, pen.between(0.01, 0.025))
        if has_drain or row == "b":
            drain(pen, centre + 1j * drain_y, drain_radius, drain_radius)
        if has_falls:
            for corner in (0.45 + 0.45j, 0.45 - 0.45j, -0.45 + 0.45j, -0.45 - 0.45j):
                pen.line(centre + 1j * drain_y, centre + complex(corner.real * widths[part], corner.imag * depth))
    if has_frame:
        whole_depth = deck + depth + rim
        frame = pen.box(0.5j * whole_depth, whole + 2 * rim, whole_depth, pen.one_of(0, pen.between(0.01, 0.06)))
        if pen.maybe(0.15):
            pen.inset(frame, -0.012)
    if len(bowls) == 1 and pen.maybe(0.15):
        pen.place(taps, complex(-whole / 2 - 0.04, deck + depth / 2), -90, 1.3)
    elif pen.maybe(0.8 if deck > rim else 0.35):
        taps(pen, complex(sum(bowls) / len(bowls), deck - 0.045), 0.22)
    if pen.maybe(0.25):
        pen.end_thing()
        pen.box(complex(pen.between(-0.2, 0.2), deck + depth / 2 - 0.02), whole + pen.between(0.5, 1.2), 0.62)


def _drainer(pen: Pen, centre: complex, width: float, depth: float, radius: float) -> None:
    is_framed = pen.maybe(0.55)
    if is_framed:
        pen.box(centre, width, depth, min(radius, 0.06))
    count = pen.count(4, 10)
    if pen.maybe(0.3):
        for number in range(count):
            pen.box(centre + 0.8j * depth * ((number + 0.5) / count - 0.5), 0.85 * width, 0.35 * depth / count, 0.01)
    elif not is_framed or pen.maybe(0.9):
        pen.ribs(centre, width * pen.between(0.7, 1), depth * pen.between(0.6, 0.85), count, across=pen.maybe(0.88))


def laundry_tub(pen: Pen) -> None:
    """Draw a tub with its washboard, and perhaps a tank of water beside it."""
    width, depth = pen.between(0.48, 0.75), pen.between(0.44, 0.68)
    centre, radius = 0.5j * depth, pen.one_of(0, pen.between(0.02, 0.1))
    rim, deck = pen.between(0.015, 0.055), pen.one_of(0, pen.between(0.02, 0.08))
    pen.box(centre, width, depth, pen.one_of(0, radius), radius)
    inner_width, inner_depth = width - 2 * rim, depth - 2 * rim - deck
    pen.box(centre + 0.5j * deck, inner_width, inner_depth, radius)
    board = inner_depth * pen.between(0.28, 0.68)
    board_centre = 1j * (depth - rim - board / 2 - pen.between(0.005, 0.04))
    pen.ribs(board_centre, inner_width * pen.between(0.72, 1), board, pen.count(4, 16), across=pen.maybe(0.9))
    outlet = 1j * (rim + deck + (inner_depth - board) * pen.between(0.3, 0.6))
    if pen.maybe(0.75):
        drain(pen, outlet)
    if pen.maybe(0.18):
        for y in (rim + deck, depth - rim - board):
            pen.mirrored(outlet, complex(inner_width / 2, y))
    if pen.maybe(0.4):
        taps(pen, 1j * (rim + deck) / 2, 0.16)
    if pen.maybe(0.25):
        tank_width = pen.between(0.22, 0.55)
        tank_centre = centre + (width + tank_width) / 2
        pen.inset(pen.box(tank_centre, tank_width, depth), rim)
        if pen.maybe(0.5):
            drain(pen, tank_centre)


def washing_machine(pen: Pen) -> None:
    """Draw a washing machine from above: its drum or its lid, and its panel."""
    width = pen.between(0.56, 0.72)
    depth = width * pen.between(0.9, 1.14)
    outline = pen.box(0.5j * depth, width, depth, pen.one_of(0, 0, pen.between(0.01, 0.05)))
    if pen.maybe(0.25):
        pen.inset(outline, pen.between(0.012, 0.035))
    has_drum = pen.maybe(0.62)
    panel = pen.between(0.07, 0.16) if pen.maybe(0.72) or not has_drum else 0
    if panel:
        pen.box(0.5j * panel, width - pen.one_of(0, 0.04), panel - pen.one_of(0, 0.03))
    if panel and pen.maybe(0.6 if has_drum else 0.65):
        for number in range(pen.count(1, 5)):
            pen.circle(complex(width * (0.36 - 0.14 * number), panel / 2), pen.between(0.012, 0.028))
        if pen.maybe(0.4):
            pen.box(complex(-0.3 * width, panel / 2), 0.14, 0.4 * panel)
    middle, room = 0.5j * (panel + depth), min(width, depth - panel)
    if has_drum:
        drum = pen.circle(middle, room * pen.between(0.33, 0.46))
        if pen.maybe(0.5):
            pen.inset(drum, pen.between(0.015, 0.06))
        if pen.maybe(0.2):
            drain(pen, middle, 0.03, 0.06)
    if not has_drum or pen.maybe(0.15):
        lid = pen.box(
            middle, width * pen.between(0.6, 0.88), (depth - panel) * pen.between(0.7, 0.9), pen.one_of(0, 0.03)
        )
        if pen.maybe(0.45):
            pen.inset(lid, 0.02)
        if pen.maybe(0.4):
            pen.box(1j * (depth - 0.07), 0.13, 0.025)


def hob(pen: Pen) -> None:
    """Draw a cooker with two to six burners."""
    columns, rows = pen.one_of((2, 2), (2, 2), (2, 2), (3, 2), (2, 1), (3, 1))
    width, depth = columns * pen.between(0.23, 0.36), pen.between(0.48, 0.66) if rows > 1 else pen.between(0.32, 0.48)
    outline = pen.box(0.5j * depth, width, depth, pen.one_of(0, 0.03))
    if pen.maybe(0.4):
        pen.inset(outline, pen.between(0.012, 0.04))
    panel = pen.one_of(0, 0.08)
    rings, spokes, has_grates = pen.count(1, 4), pen.one_of(0, 0, 4, 4, 6, 8), pen.maybe(0.2)
    radii = (pen.between(0.05, 0.09), pen.between(0.07, 0.11))
    for column in range(columns):
        for row in range(rows):
            centre = complex(0.92 * width * ((column + 0.5) / columns - 0.5), (depth - panel) * (row + 0.5) / rows)
            radius = radii[(column + row) % 2]
            for ring in range(rings):
                pen.circle(centre, radius * (1 - ring / rings))
            pen.rays(centre, 0.4 * radius, 1.35 * radius, spokes)
            if has_grates:
                pen.box(centre, 0.85 * width / columns, 0.9 * (depth - panel) / rows, 0.02)
    if panel:
        pen.line(complex(-width / 2, depth - panel), complex(width / 2, depth - panel))
        for number in range(columns * rows):
            pen.circle(complex(0.7 * width * ((number + 0.5) / (columns * rows) - 0.5), depth - panel / 2), 0.016)
