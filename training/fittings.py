"""The small parts that fixtures share: drains and taps."""

from training.pen import Pen


def drain(pen: Pen, at: complex, least: float = 0.013, greatest: float = 0.032) -> None:
    """Draw a waste outlet of a radius within these."""
    radius = pen.between(least, greatest)
    if pen.maybe(0.07):
        pen.box(at, 2 * radius, 2 * radius)
        return
    pen.circle(at, radius)
    if pen.maybe(0.35):
        pen.circle(at, radius * pen.between(0.4, 0.8))
    if pen.maybe(0.15):
        pen.cross(at, radius * pen.one_of(1, 1, 1.6), pen.one_of(0, 45))


def knob(pen: Pen, at: complex, style: str, radius: float) -> None:
    """Draw a tap's hole or handle."""
    if style == "square":
        pen.box(at, 2 * radius, 2 * radius)
    elif style == "cross":
        pen.cross(at, 1.5 * radius, 45)
        pen.circle(at, 0.6 * radius)
    else:
        pen.circle(at, radius)
    if style == "ringed":
        pen.circle(at, 0.55 * radius)


def taps(pen: Pen, at: complex = 0, reach: float = 0.14, spread: float = 0.1) -> None:
    """Draw tap holes, pillar taps or a mixer, whose spout is at most `reach` long."""
    style = pen.one_of("round", "round", "round", "ringed", "square", "cross")
    radius = pen.between(0.011, 0.026)
    apart = spread * pen.between(0.5, 1.15)
    layout = pen.one_of("one", "two", "three", "three", "mixer", "mixer", "set", "set", "pillars")
    if layout in ("two", "three", "set", "pillars"):
        knob(pen, at - apart, style, radius)
        knob(pen, at + apart, style, radius)
    if layout in ("one", "three", "mixer"):
        knob(pen, at, style, radius)
    length, width = reach * pen.between(0.55, 1.1), pen.between(0.015, 0.04)
    if layout == "pillars":
        for side in (-apart, apart):
            pen.box(at + side + 0.35j * length, 0.7 * width, 0.7 * length, width / 3)
    if layout in ("mixer", "set"):
        spout = Pen(pen.dice)
        spout.oval(0.45j * length, width, length, 5, pen.between(2, 5), taper=pen.between(0, 0.4))
        pen.stamp(spout.lines, at, pen.one_of(0, 0, 0, 0, pen.between(-45, 45)))
    if layout in ("mixer", "set") and pen.maybe(0.35):
        pen.box(at, 2 * apart + 0.05, pen.between(0.025, 0.055), pen.one_of(0, 0.03))
