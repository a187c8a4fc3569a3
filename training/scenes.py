"""A symbol among what surrounds it on a plan, and the labelled patches that Tramo would draw of it."""

import cmath
import math
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tramo.geometry.recognise.shapes.classifier import FIXTURE_SHAPES, SHAPES
from tramo.geometry.recognise.shapes.patches import Patch, draw_patch
from tramo.geometry.recognise.shapes.seeds import find_seeds
from tramo.geometry.recognise.shapes.segments import Segments
from tramo.geometry.sketch.linework import Linework

from training import bathing, equipment, furniture, kitchen, other_symbols, sanitary
from training.pen import Pen, box_of


class Subject(NamedTuple):
    """Something to draw, the shape that it counts as, and how often it is drawn."""

    draw: Callable[[Pen], None]
    shape: str
    weight: float


SUBJECTS = (
    Subject(sanitary.wc, "wc", 13),
    Subject(sanitary.basin, "basin", 14),
    Subject(sanitary.bidet, "bidet", 5.5),
    Subject(sanitary.urinal, "urinal", 3),
    Subject(bathing.bath, "bath", 6),
    Subject(bathing.shower, "shower", 7),
    Subject(kitchen.sink, "sink", 8),
    Subject(kitchen.laundry_tub, "laundry_tub", 3),
    Subject(kitchen.washing_machine, "washing_machine", 3),
    Subject(kitchen.hob, "hob", 2),
    Subject(furniture.bed, "bed", 3),
    Subject(furniture.seat, "seat", 7),
    Subject(other_symbols.crossed_box, "crossed_box", 1.5),
    Subject(other_symbols.side_view, "side_view", 4),
    Subject(equipment.bare_bowl, "bare_bowl", 3),
    Subject(equipment.stool, "nothing", 2.5),
    Subject(equipment.stand, "nothing", 1.8),
    Subject(equipment.shelves, "nothing", 2),
    Subject(equipment.tank, "nothing", 0.8),
    Subject(equipment.cluster, "nothing", 0.8),
    Subject(furniture.table, "nothing", 3),
    Subject(furniture.side_table, "nothing", 2),
    Subject(furniture.low_table, "nothing", 2.5),
    Subject(furniture.desk, "nothing", 1.5),
    Subject(furniture.screen, "nothing", 0.7),
    Subject(furniture.cabinet, "nothing", 2.5),
    Subject(other_symbols.door, "nothing", 1.5),
    Subject(other_symbols.window, "nothing", 2),
    Subject(other_symbols.structure, "nothing", 4),
    Subject(other_symbols.plant, "nothing", 1.5),
    Subject(other_symbols.person, "nothing", 0.5),
    Subject(other_symbols.car, "nothing", 0.8),
    Subject(other_symbols.electrical, "nothing", 2.5),
    Subject(other_symbols.lettering, "nothing", 1),
    Subject(other_symbols.tag, "nothing", 1.5),
    Subject(other_symbols.pipework, "nothing", 1.5),
    Subject(other_symbols.doodle, "nothing", 5),
)
_WEIGHTS = [subject.weight for subject in SUBJECTS]
_OVERLAYS = (other_symbols.pipework, other_symbols.electrical, other_symbols.lettering, other_symbols.door)
_PATCHES_OF_SUBJECT, _PATCHES_ELSEWHERE = 2, 1
# A seed within this share of a thing's half sides must see that thing; one outside it, by this margin, must not.
_CORE_SHARE, _MARGIN_M = 0.8, 0.04


class Thing(NamedTuple):
    """A drawn symbol's shape and box, in the scene's axes."""

    shape: str
    centre: complex
    width: float
    depth: float


class Example(NamedTuple):
    """A patch, the number of its shape, and the thing's centre and sides in the patch's axes."""

    patch: Patch
    shape: int
    box: tuple[float, float, float, float]


def examples(seed: int) -> Iterator[Example]:
    """Draw one scene, and yield a few patches of it."""
    pen = Pen(random.Random(seed))
    things = draw_scene(pen)
    turn = cmath.rect(1, pen.between(0, 2 * math.pi))
    shift = complex(pen.between(0, 1), pen.between(0, 1))
    segments = Segments(as_linework([line * turn + shift for line in _as_drafted(pen)]))
    places = [(complex(x, y) - shift) / turn for x, y in find_seeds(segments).centres]
    if all(abs(place - things[0].centre) > 0.06 for place in places):
        places.append(things[0].centre + complex(pen.between(-0.04, 0.04), pen.between(-0.04, 0.04)))
    pen.dice.shuffle(places)

    wanted = {True: _PATCHES_OF_SUBJECT, False: _PATCHES_ELSEWHERE}
    for place in places:
        thing = _thing_at(place, things)
        if thing is None or not wanted[thing is things[0]]:
            continue
        wanted[thing is things[0]] -= 1
        centre = place * turn + shift
        patch = draw_patch(segments, np.array([centre.real, centre.imag]))
        into_patch = turn * cmath.rect(1, -patch.angle)
        offset = (thing.centre - place) * into_patch
        sides = (
            (thing.width, thing.depth) if abs(into_patch.real) > abs(into_patch.imag) else (thing.depth, thing.width)
        )
        yield Example(patch, SHAPES.index(thing.shape), (offset.real, offset.imag, *sides))


def as_linework(lines: list[np.ndarray]) -> Linework:
    """Return a pen's lines as Tramo holds a drawing's."""
    points = np.concatenate(lines)
    return Linework(np.column_stack([points.real, points.imag]), np.array([len(line) for line in lines]))


def draw_scene(pen: Pen) -> list[Thing]:
    """Draw a symbol, alone as in a block or among walls, neighbours and other lines. It is the first returned."""
    subject, lines, thing = _draw_subject(pen)
    pen.lines += lines
    things = [thing]
    if thing.shape in FIXTURE_SHAPES and pen.maybe(0.08):
        pen.line(thing.centre - 0.6j * thing.depth, thing.centre + 0.6j * thing.depth)
    if pen.maybe(0.35):
        return things
    wall_y = thing.centre.imag - thing.depth / 2 - pen.one_of(0, 0, pen.between(0, 0.12))
    for side in (-1, 1):
        edge = thing.centre.real + side * (thing.width / 2 + pen.one_of(0, pen.between(0.02, 0.2), pen.between(0, 0.6)))
        if pen.maybe(0.4):
            _, others, other = (subject, lines, thing) if pen.maybe(0.25) else _draw_subject(pen)
            shift = complex(edge + side * other.width / 2, wall_y + other.depth / 2) - other.centre
            pen.stamp(others, shift)
            things.append(other._replace(centre=other.centre + shift))
        elif pen.maybe(0.5):
            _wall(pen, complex(edge, wall_y), 1j * pen.between(0.5, 2.3), side * pen.between(0.03, 0.25))
    if pen.maybe(0.6):
        length = pen.between(0.8, 2.3)
        _wall(
            pen,
            complex(thing.centre.real - length * pen.between(0.2, 0.8), wall_y),
            length,
            -1j * pen.between(0.08, 0.3),
        )
    if pen.maybe(0.15):
        _, others, other = _draw_subject(pen)
        shift = complex(pen.between(-0.5, 0.5), wall_y - pen.between(0.1, 0.3) - other.depth / 2) + other.centre
        pen.stamp(others, shift, 180)
        things.append(other._replace(centre=shift - other.centre))
    _clutter(pen, thing)
    return things


def _draw_subject(pen: Pen) -> tuple[Subject, list[np.ndarray], Thing]:
    """Draw any symbol, a little out of scale and out of proportion, as blocks are inserted."""
    [subject] = pen.dice.choices(SUBJECTS, _WEIGHTS)
    own = Pen(pen.dice)
    subject.draw(own)
    scale = math.exp(pen.dice.gauss(0, pen.one_of(0.04, 0.04, 0.13)))
    stretch = math.exp(pen.dice.gauss(0, 0.04))
    lines = [scale * (line.real * stretch + 1j * line.imag) for line in own.lines]
    if pen.maybe(0.3):
        lines = [1j * line for line in lines] if subject.shape in ("bath", "shower", "nothing") else lines
    thing = Thing(subject.shape, *box_of(lines[: own.thing_ends_at]))
    if subject.shape in ("bath", "shower") and len(lines) > 2 and len(lines[0]) == 5 and pen.maybe(0.35):
        # Walls, which are on another layer, make some or all of its sides.
        corners = np.roll(lines[0][:-1], pen.count(0, 3))
        kept = pen.count(0, 4)
        lines = [corners[:kept], *lines[1:]] if kept > 1 else lines[1:]
    return subject, lines, thing


def _wall(pen: Pen, start: complex, run: complex, thickness: complex) -> None:
    pen.line(start, start + run)
    if pen.maybe(0.8):
        pen.line(start + run, start + run + thickness, start + thickness)
    if pen.maybe(0.25):
        for share in (0.4, 0.6):
            pen.line(start + share * thickness, start + run + share * thickness)


def _clutter(pen: Pen, thing: Thing) -> None:
    """Draw over a symbol: pipes, lamps, text, a door's swing, tiles, stairs or stray lines."""
    if pen.maybe(0.3):
        for _ in range(pen.count(1, 3)):
            at = thing.centre + complex(pen.dice.gauss(0, 0.4), pen.dice.gauss(0, 0.4))
            pen.place(pen.one_of(*_OVERLAYS), at, pen.one_of(0, 90, 180, 270))
    if pen.maybe(0.1):
        pen.place(other_symbols.pipework, thing.centre + 1j * pen.between(-0.15, 0.05))
    if pen.maybe(0.12):
        centre = thing.centre + complex(pen.between(-0.3, 0.3), pen.between(0, 0.5))
        count = pen.count(6, 12)
        for across in pen.one_of((True,), (False,), (True, False)):
            pen.ribs(centre, 2.1, 2.1, count, across=across)
    if pen.maybe(0.3):
        for _ in range(pen.count(1, 4)):
            middle = thing.centre + complex(pen.dice.gauss(0, 0.4), pen.dice.gauss(0, 0.4))
            half = pen.between(0.3, 1.1) * pen.one_of(1, 1j, cmath.rect(1, pen.between(0, 7)))
            pen.curve(middle - half, middle + 1j * half * pen.one_of(0, 0, pen.between(-1, 1)), middle + half)


def _as_drafted(pen: Pen) -> list[np.ndarray]:
    """Return a scene's lines as a drawing might hold them: curves as coarse polygons, a piece missing, or exploded."""
    is_coarse, is_exploded, is_worn = pen.maybe(0.1), pen.maybe(0.4), pen.maybe(0.12)
    drafted = []
    for line in pen.lines:
        if is_coarse and len(line) > 24:
            line = np.append(line[:-1:2], line[-1])
        if is_worn and len(line) > 4 and pen.maybe(0.3):
            line = line[: int(len(line) * pen.between(0.7, 0.95))]
        if is_exploded and len(line) > 2:
            step = pen.count(1, 8) if len(line) > 8 else 1
            drafted += [line[first : first + step + 1] for first in range(0, len(line) - 1, step)]
        else:
            drafted.append(line)
    return drafted


def _thing_at(place: complex, things: list[Thing]) -> Thing | None:
    """Return what a patch at a place must be taken for; None near an edge, where either answer would do."""
    is_at_edge = False
    for thing in things:
        if thing.shape == "nothing":
            continue
        apart = place - thing.centre
        if abs(apart.real) <= _CORE_SHARE * thing.width / 2 and abs(apart.imag) <= _CORE_SHARE * thing.depth / 2:
            return thing
        if abs(apart.real) < thing.width / 2 + _MARGIN_M and abs(apart.imag) < thing.depth / 2 + _MARGIN_M:
            is_at_edge = True
    if is_at_edge:
        return None
    apart = place - things[0].centre
    is_on_subject = abs(apart.real) < things[0].width / 2 and abs(apart.imag) < things[0].depth / 2
    return things[0] if is_on_subject else Thing("nothing", place, 1, 1)
