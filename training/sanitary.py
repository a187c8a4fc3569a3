"""WCs, bidets, urinals and basins, as they are drawn in plan."""

from training.fittings import drain, knob, taps
from training.pen import Pen


def wc(pen: Pen) -> None:
    """Draw a WC with a cistern, with none, or to squat on."""
    style = pen.between(0, 1)
    if style < 0.66:
        _close_coupled_wc(pen)
    elif style < 0.95:
        _wc_without_cistern(pen)
    else:
        _squatting_pan(pen)


def _close_coupled_wc(pen: Pen) -> None:
    tank_width, tank_depth = pen.between(0.34, 0.55), pen.between(0.12, 0.24)
    _cistern(pen, tank_width, tank_depth)
    width, depth = pen.between(0.31, min(0.42, tank_width + 0.02)), pen.between(0.39, 0.52)
    neck = pen.one_of(0, pen.between(-0.09, 0), pen.between(0.01, 0.1), pen.between(0.03, 0.12))
    depth += max(-neck, 0)
    _pan(pen, tank_depth + neck, width, depth, hidden_to=tank_depth if neck < 0 and pen.maybe(0.85) else None)
    if neck > 0.01 or pen.maybe(0.3):
        half, level = width * pen.between(0.22, 0.48), tank_depth + max(neck, 0) + pen.between(0.03, 0.13)
        start, end = complex(half * pen.between(0.8, 1.15), tank_depth), complex(width * pen.between(0.33, 0.47), level)
        side = pen.curve(start, (start + end) / 2 - pen.one_of(0, pen.between(0, 0.05)), end)
        pen.add(-side.conj())


def _cistern(pen: Pen, width: float, depth: float) -> None:
    centre, style = 0.5j * depth, pen.between(0, 1)
    if style < 0.62:
        radius = pen.one_of(0, 0, pen.between(0.01, 0.06))
        outline = pen.box(centre, width, depth, pen.one_of(0, radius), radius)
    elif style < 0.88:
        outline = pen.oval(centre, width, depth, pen.between(4, 14), pen.between(2.2, 7), pen.between(0.2, 0.5))
    else:
        outline = pen.polygon(centre, width, depth, pen.between(0, 0.04), pen.between(-0.1, 0.25))
    if pen.maybe(0.3):
        pen.inset(outline, pen.between(0.01, 0.035))
    if pen.maybe(0.3):
        drain(pen, centre + pen.one_of(0, 0, 0, 0.3 * width), 0.012, 0.03)
    elif pen.maybe(0.15):
        pen.box(centre, pen.between(0.04, 0.12), 0.035, 0.015)
    elif pen.maybe(0.2):
        pen.box(complex(0.36 * width, depth + 0.012), 0.07, 0.02)


def _pan(pen: Pen, back_y: float, width: float, depth: float, hidden_to: float | None = None) -> None:
    """Draw the bowl with its seat, and perhaps its hinges and its water."""
    centre = 1j * (back_y + depth / 2)
    back = pen.one_of(2, 2, pen.between(2, 3.5), pen.between(3, 12))
    front = pen.one_of(2, 2, pen.between(1.7, 2.6), pen.between(2, 2.6), pen.between(2.6, 7))
    widest = pen.one_of(0.5, pen.between(0.33, 0.6))
    taper = pen.one_of(0, 0, pen.between(-0.1, 0.28))
    if pen.maybe(0.04):
        outline = pen.polygon(centre, width, depth, pen.between(0.04, 0.1), taper)
    else:
        outline = pen.oval(centre, width, depth, back, front, widest, taper)
    if hidden_to is not None:
        pen.cut_behind(hidden_to)
    if pen.maybe(0.2):
        pen.inset(outline, pen.between(0.008, 0.022))
    is_open = pen.maybe(0.62)
    if is_open and pen.maybe(0.5):
        pen.inset(outline, pen.between(0.03, 0.07), 1j * pen.between(0, 0.015))
    elif is_open:
        rim = pen.between(0.03, 0.075)
        deck = pen.between(0, 0.08)
        pen.oval(centre + 0.5j * deck, width - 2 * rim, depth - 2 * rim - deck, pen.between(2, 4), front, widest, taper)
    if pen.maybe(0.5 if is_open else 0.08):
        _water(pen, centre + 1j * depth * pen.between(-0.18, 0.08))
    hinge_y = back_y + pen.between(0, 0.08)
    if pen.maybe(0.12):
        pen.mirrored(complex(0.05, hinge_y + 0.1), complex(0.03, hinge_y + 0.3))
    if pen.maybe(0.25):
        pen.box(1j * hinge_y, width * pen.between(0.4, 0.85), pen.one_of(0.001, pen.between(0.015, 0.05)))
    if pen.maybe(0.3):
        style, radius = pen.one_of("round", "round", "square"), pen.between(0.005, 0.014)
        for side in (-0.078, 0.078):
            knob(pen, complex(side, hinge_y - 0.015), style, radius)


def _water(pen: Pen, at: complex) -> None:
    width, depth = pen.between(0.07, 0.14), pen.between(0.08, 0.19)
    style = pen.between(0, 1)
    if style < 0.45:
        outline = pen.oval(at, width, depth, pen.between(3, 12), pen.between(1.5, 3), taper=pen.between(0, 0.3))
    elif style < 0.7:
        outline = pen.oval(at, pen.one_of(width, 0.6 * width), depth)
    elif style < 0.87:
        outline = pen.circle(at, pen.between(0.035, 0.07))
    else:
        outline = pen.polygon(at, width, depth, 0.01, pen.between(-0.4, 0.5))
    if pen.maybe(0.2):
        pen.inset(outline, 0.017)
    if pen.maybe(0.2):
        pen.mirrored(at + complex(width / 2, -depth / 3), at + complex(width * pen.between(0.5, 0.9), -depth))


def _wc_without_cistern(pen: Pen) -> None:
    width, depth = pen.between(0.33, 0.41), pen.between(0.41, 0.54)
    deck = pen.between(0.02, 0.17)
    style = pen.one_of("skirt", "skirt", "plate", "plate", "valve", "lugs")
    if style == "skirt":
        whole = deck + depth + 0.01
        pen.oval(0.5j * whole, width + pen.between(0, 0.04), whole, pen.between(2.5, 20), 2.2, pen.between(0.45, 0.65))
    elif style == "lugs":
        pen.oval(1j * (deck / 2 + 0.03), width * pen.between(0.5, 0.8), deck + 0.06, pen.between(2.5, 6), 3, taper=-0.2)
    else:
        pen.box(0.5j * (deck + 0.03), width * pen.between(0.3, 1.0), deck + 0.03, pen.one_of(0, 0.03), 0)
    if style == "valve":
        drain(pen, 0.4j * deck, 0.02, 0.04)
        pen.box(complex(0.07, 0.4 * deck), 0.1, 0.02)
    elif pen.maybe(0.25):
        pen.box(-0.012j, pen.between(0.08, 0.25), 0.03)
    _pan(pen, deck, width, depth)


def _squatting_pan(pen: Pen) -> None:
    width, depth = pen.between(0.4, 0.5), pen.between(0.5, 0.65)
    if pen.maybe(0.75):
        pen.box(0.5j * depth, width, depth, pen.one_of(0, 0.04))
    bowl = pen.oval(0.5j * depth, pen.between(0.17, 0.24), 0.82 * depth, 2.3, 2.3, taper=pen.between(-0.2, 0.45))
    if pen.maybe(0.4):
        pen.inset(bowl, 0.02)
    pen.circle(0.27j * depth, pen.between(0.03, 0.055))
    ribbed = pen.maybe(0.6)
    for side in (-0.37 * width, 0.37 * width):
        pen.box(complex(side, 0.58 * depth), 0.09, 0.26, pen.one_of(0, 0.04))
        if ribbed:
            pen.ribs(complex(side, 0.58 * depth), 0.08, 0.2, 6, across=True)


def bidet(pen: Pen) -> None:
    """Draw a bidet: a WC's outline, with taps on its deck and a small drain."""
    width, depth = pen.between(0.32, 0.41), pen.between(0.48, 0.64)
    front, widest = pen.one_of(2, pen.between(1.9, 2.8), pen.between(2.5, 6)), pen.between(0.42, 0.65)
    back = pen.one_of(pen.between(2, 3.5), pen.between(3, 20))
    outline = pen.oval(0.5j * depth, width, depth, back, front, widest, pen.one_of(0, pen.between(-0.15, 0.2)))
    if pen.maybe(0.2):
        pen.inset(outline, pen.between(0.008, 0.02))
    deck, rim = pen.between(0.09, 0.18), pen.between(0.022, 0.06)
    middle = 0.5j * (deck + depth - rim)
    bowl = pen.oval(middle, width - 2 * rim, depth - deck - rim, pen.one_of(2, pen.between(2, 7)), front)
    if pen.maybe(0.25):
        pen.inset(bowl, pen.one_of(0.012, -0.8 * rim))
    taps(pen, 1j * deck * pen.between(0.4, 0.7), 0.11, 0.085)
    if pen.maybe(0.9):
        drain(pen, 1j * (deck + pen.between(0.04, 0.17)), 0.012, 0.028)
    if pen.maybe(0.35):
        drain(pen, 1j * (deck + pen.between(0.17, 0.26)), 0.007, 0.018)


def urinal(pen: Pen) -> None:
    """Draw a wall urinal."""
    width, depth = pen.between(0.28, 0.45), pen.between(0.24, 0.38)
    front, taper = pen.one_of(2, pen.between(1.35, 2), pen.between(1.5, 2.4)), pen.one_of(0, pen.between(0, 0.45))
    back = pen.one_of(pen.between(2, 3), pen.between(3, 16), pen.between(3, 16))
    outline = pen.oval(0.5j * depth, width, depth, back, front, pen.between(0.12, 0.5), taper)
    deck, rim = pen.between(0.04, 0.13), pen.between(0.015, 0.045)
    if pen.maybe(0.45):
        pen.inset(outline, rim)
    else:
        pen.oval(0.5j * (deck + depth - rim), (width - 2 * rim) * (1 - taper / 2), depth - deck - rim, 2.4, front, 0.4)
    if pen.maybe(0.45):
        pen.box(0.3j * deck, width * pen.between(0.4, 1.25), 0.6 * deck, 0, pen.one_of(0, 0.03))
    if pen.maybe(0.65):
        drain(pen, 1j * depth * pen.between(0.4, 0.62), 0.01, 0.03)
    if pen.maybe(0.4):
        drain(pen, 0.35j * deck, 0.01, 0.025)


def basin(pen: Pen) -> None:
    """Draw a basin on the wall, in a worktop or in a corner."""
    style = pen.between(0, 1)
    if style < 0.58:
        _wall_basin(pen)
    elif style < 0.97:
        _bowl_basin(pen)
    else:
        _corner_basin(pen)


def _wall_basin(pen: Pen) -> None:
    width = pen.one_of(pen.between(0.4, 0.66), pen.between(0.45, 0.62), pen.between(0.36, 0.95))
    depth = min(width * pen.between(0.68, 0.98), pen.between(0.44, 0.57))
    centre, style = 0.5j * depth, pen.between(0, 1)
    front = pen.one_of(2, pen.between(2, 3), pen.between(2.5, 7))
    taper = pen.one_of(0, 0, pen.between(-0.15, 0.22))
    if style < 0.66:
        back = pen.one_of(pen.between(2, 4), pen.between(4, 20), 20)
        outline = pen.oval(centre, width, depth, back, front, pen.between(0.15, 0.6), taper)
    elif style < 0.93:
        taper, outline = 0, pen.box(centre, width, depth, pen.one_of(0, 0.02), pen.one_of(0, pen.between(0.02, 0.16)))
    else:
        outline = pen.polygon(centre, width, depth, pen.between(0.02, 0.09), taper)
    if pen.maybe(0.22):
        pen.inset(outline, pen.between(0.008, 0.025))
    deck, rim = pen.between(0.07, 0.15), pen.between(0.02, 0.06)
    if pen.maybe(0.12):
        pen.inset(outline, rim)
    else:
        inner = min((width - 2 * rim) * (1 - max(taper, 0) / 3), pen.between(0.48, 0.7))
        back = pen.one_of(2, pen.between(2, 4), pen.between(3, 10))
        bowl = pen.oval(
            0.5j * (deck + depth - rim), inner, depth - deck - rim, back, front, pen.between(0.3, 0.5), taper
        )
        if pen.maybe(0.15):
            pen.inset(bowl, pen.between(0.01, 0.03))
    if pen.maybe(0.8):
        taps(pen, 0.55j * deck)
    if pen.maybe(0.87):
        drain(pen, 1j * (deck + (depth - deck) * pen.between(0.15, 0.5)))
    if pen.maybe(0.15):
        pen.box(0.4j * deck, width * pen.between(0.5, 0.95), 0.8 * deck, pen.one_of(0, 0.02))
    if pen.maybe(0.13):
        for side in (-0.33 * width, 0.33 * width):
            pen.oval(complex(side, 0.65 * deck), 0.09, 0.055, 3, 3)
    if pen.maybe(0.12):
        _vanity(pen, width, depth)


def _bowl_basin(pen: Pen) -> None:
    width = pen.between(0.34, 0.62)
    depth = pen.one_of(min(width, 0.46), width * pen.between(0.66, 0.86), width * pen.between(0.66, 0.86))
    power = pen.one_of(2, 2, 2, 2, pen.between(2, 3.5), pen.between(3, 14))
    centre = 0.5j * depth
    outline = pen.oval(centre, width, depth, power, power)
    rims = pen.one_of(0, 1, 1, 1, 2)
    deck = pen.one_of(0, 0, pen.between(0.01, 0.035))
    by = 0.0
    for _ in range(rims):
        by += pen.between(0.012, 0.05)
        pen.inset(outline, by + deck / 2, 1j * deck)
    middle = centre + 1j * pen.one_of(0, 0, deck, -pen.between(0, 0.2) * depth)
    has_drain = pen.maybe(0.93)
    if has_drain:
        drain(pen, middle)
    if power > 7 and pen.maybe(0.3):
        for y in (0, depth):
            pen.mirrored(middle, complex(0.48 * width, y))
    if pen.maybe(0.45) or not has_drain:
        taps(pen, 1j * (0.045 if deck else pen.between(-0.05, 0.02)))
    if pen.maybe(0.4):
        _vanity(pen, width, depth)


def _vanity(pen: Pen, width: float, depth: float) -> None:
    pen.end_thing()
    top_width, top_depth = width + pen.between(0.06, 0.9), depth + pen.between(0.08, 0.22)
    centre = complex(pen.one_of(0, pen.between(-0.45, 0.45)) * (top_width - width), depth / 2 - 0.02)
    if pen.maybe(0.2):
        top = pen.oval(centre, top_width, top_depth, 20, pen.between(2.5, 5))
    else:
        top = pen.box(centre, top_width, top_depth, 0, pen.one_of(0, 0, 0.05))
    if pen.maybe(0.25):
        pen.inset(top, 0.02)


def _corner_basin(pen: Pen) -> None:
    side = pen.between(0.38, 0.52)
    front = pen.arc(0, side, 45, 135)
    pen.line(front[0], 0, front[-1])
    pen.oval(0.62j * side, 0.8 * side, 0.55 * side)
    drain(pen, 0.58j * side)
    taps(pen, 0.24j * side, 0.1, 0.05)
