"""A seeded drawer of architects' plans, in the manners of different offices, that knows its own right answers.

A house has a row of rooms on either side of a corridor. `draw_house` adds one to a DXF layout and returns its rooms.
"""

import math
import random
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import shapely
from shapely import affinity

from support.plans import PER_METRE

WALL_STYLES = ("lines", "outlines", "rectangles", "hatched", "leaves", "wide", "multiline", "gappy")
NAMES = {
    "bathroom": ("BAÑO", "Aseo 2", "S.S.H.H.", "Banheiro", "Bath"),
    "kitchen": ("COCINA", "Cozinha", "Kitchen"),
    "bedroom": ("DORMITORIO 1", "Recámara", "Quarto"),
    "living": ("SALÓN-COMEDOR", "Sala", "Living room"),
    "stair": ("ESCALERA", "Escada"),
    "corridor": ("PASILLO", "Hall"),
}
WIDTHS_M = {"bathroom": (1.6, 2.2), "kitchen": (2.4, 3.2), "bedroom": (3, 3.8), "living": (4, 5), "stair": (2, 2.4)}
DOOR_M, WINDOW_M, CORRIDOR_M = 0.8, 1.0, 1.1


@dataclass(frozen=True)
class Manner:
    """How an office draws. With `one_layer`, everything is on layer 0; otherwise the layers' names say nothing."""

    walls: str = "lines"
    unit: str = "m"
    angle_deg: float = 0
    origin_m: tuple[float, float] = (0, 0)
    one_layer: bool = False
    swings: bool = True
    columns: bool = False
    furnished: bool = True
    named: bool = True

    @classmethod
    def at_random(cls, seed):
        """Return the manner that a seed gives. Successive seeds go through all the styles of wall."""
        dice = random.Random(seed)
        return cls(
            walls=WALL_STYLES[seed % len(WALL_STYLES)],
            unit=dice.choice(["m", "cm", "mm", "in"]),
            angle_deg=dice.choice([0, dice.uniform(0, 360), dice.uniform(0, 360)]),
            origin_m=(dice.uniform(-1e5, 1e5), dice.uniform(-1e5, 1e5)),
            one_layer=dice.random() < 0.5,
            swings=dice.random() < 0.7,
            columns=dice.random() < 0.4,
        )


class House(NamedTuple):
    """What was drawn, in metres on the sheet: (use, outline) of rooms, (kind, outline) of fixtures, and openings."""

    rooms: list
    fixtures: list
    doors: list
    windows: list


class Pen:
    """Draws shapes that are given in metres on the house's own axes."""

    def __init__(self, space, manner):
        self.space, self.manner, self.per_metre = space, manner, PER_METRE[manner.unit]

    def placed(self, shape):
        """Return a shape in metres on the sheet."""
        return affinity.translate(affinity.rotate(shape, self.manner.angle_deg, (0, 0)), *self.manner.origin_m)

    def points(self, shape):
        """Return a shape's points in the drawing's units."""
        return (shapely.get_coordinates(self.placed(shape)) * self.per_metre).tolist()

    def on(self, layer):
        """Return the attributes that put an entity on a layer."""
        return {"layer": "0" if self.manner.one_layer else layer}

    def line(self, layer, *points, short_m=0.0):
        """Draw loose lines through some points, each a little short at its end."""
        for start, end in pairwise(points):
            whole = shapely.LineString([start, end])
            drawn = shapely.LineString([start, whole.interpolate(max(whole.length - short_m, 0))])
            self.space.add_line(*self.points(drawn), dxfattribs=self.on(layer))

    def outline(self, layer, shape):
        """Draw the rings of some polygons as closed polylines."""
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            self.space.add_lwpolyline(self.points(ring)[:-1], close=True, dxfattribs=self.on(layer))

    def arc(self, layer, centre, radius_m, start_deg, end_deg):
        """Draw an arc anticlockwise."""
        turn = self.manner.angle_deg
        (at,) = self.points(shapely.Point(centre))
        self.space.add_arc(at, radius_m * self.per_metre, start_deg + turn, end_deg + turn, dxfattribs=self.on(layer))

    def text(self, words, centre):
        """Write a small text that starts at a point."""
        (at,) = self.points(shapely.Point(centre))
        attributes = {"insert": at, "rotation": self.manner.angle_deg, **self.on("T")}
        self.space.add_text(words, height=0.08 * self.per_metre, dxfattribs=attributes)


def draw_house(space, seed, manner=None):
    """Draw a house in a layout or a block, and return what it has. The seed settles its rooms and their sizes."""
    manner = manner or Manner.at_random(seed)
    dice, pen = random.Random(seed), Pen(space, manner)
    inner_m, outer_m = dice.choice([0.07, 0.1, 0.12, 0.15]), dice.choice([0.15, 0.2, 0.25, 0.3])
    if manner.walls == "multiline":
        inner_m = outer_m = 0.15
    if manner.walls == "leaves":
        outer_m = 0.3
    rooms = _lay_out(dice, inner_m)
    inside = shapely.box(*shapely.total_bounds([box for _, box in rooms]))

    doors, windows, fixtures = [], [], []
    for use, box in rooms:
        if manner.named:
            pen.text(dice.choice(NAMES[use]), box.centroid.coords[0])
        if use == "corridor":
            doors.append(shapely.box(-outer_m, -DOOR_M / 2, 0, DOOR_M / 2))
            continue
        doors.append(_door(pen, box, inner_m, dice.choice([0, 0.1, 0.2])))
        windows.append(_window(pen, box, outer_m))
        fixtures += _furnish(pen, use, box, dice)

    shell = inside.buffer(outer_m, join_style="mitre")
    holes = shapely.union_all([*doors, *windows]).buffer(1e-6, join_style="mitre")
    if manner.columns:
        columns = shapely.MultiPoint(inside.exterior.coords[:-1]).buffer(outer_m + 0.05, cap_style="square")
        pen.outline("C", columns)
        holes |= columns
    _draw_walls(pen, _wall_boxes(rooms, inside, inner_m, outer_m), holes, shell)
    if manner.furnished:
        pen.line("X", (-2, 2), (inside.bounds[2] + 2, 2))
        pen.outline("X", shell.buffer(0.7, join_style="mitre"))
    return House(
        rooms=[(use, pen.placed(box)) for use, box in rooms],
        fixtures=[(kind, pen.placed(box)) for kind, box in fixtures],
        doors=[pen.placed(box) for box in doors],
        windows=[pen.placed(box) for box in windows],
    )


def _lay_out(dice, inner_m):
    """Return the use and outline of each room. The corridor lies along the x axis, and both rows are as long as it."""
    uses = ["bathroom", "bathroom", "kitchen", "bedroom", "bedroom", "stair"]
    dice.shuffle(uses)
    rows = [[(use, round(dice.uniform(*WIDTHS_M[use]), 2)) for use in row] for row in (uses[:3], uses[3:])]
    length_m = max(sum(width + inner_m for _, width in row) for row in rows) + dice.uniform(*WIDTHS_M["living"])
    rooms = [("corridor", shapely.box(0, -CORRIDOR_M / 2, length_m, CORRIDOR_M / 2))]
    for side, row in zip((1, -1), rows, strict=True):
        near = side * (CORRIDOR_M / 2 + inner_m)
        far, x = near + side * round(dice.uniform(3, 4), 2), 0
        for use, width in row:
            rooms.append((use, shapely.box(x, near, x + width, far)))
            x += width + inner_m
        rooms.append(("living", shapely.box(x, near, length_m, far)))
    return rooms


def _frame(box):
    """Return a room's left and right, its y at the corridor and at the outer wall, and its side of the corridor."""
    left, bottom, right, top = box.bounds
    return (left, right, bottom, top, 1) if bottom > 0 else (left, right, top, bottom, -1)


def _door(pen, box, wall_m, stub_m):
    left, _, near, _, side = _frame(box)
    hinge = left + stub_m
    if pen.manner.swings:
        pen.outline("D", shapely.box(hinge, near, hinge + 0.04, near + side * DOOR_M))
        pen.arc("D", (hinge, near), DOOR_M, min(0, side * 90), max(0, side * 90))
    return shapely.box(hinge, near, hinge + DOOR_M, near - side * wall_m)


def _window(pen, box, wall_m):
    left, right, _, far, side = _frame(box)
    start = (left + right - WINDOW_M) / 2
    for depth_m in (0, wall_m / 2 - 0.02, wall_m / 2 + 0.02, wall_m):
        pen.line("V", (start, far + side * depth_m), (start + WINDOW_M, far + side * depth_m))
    return shapely.box(start, far, start + WINDOW_M, far + side * wall_m)


def _furnish(pen, use, box, dice):
    """Draw what stands in a room, and return its fixtures."""
    left, right, _, far, side = _frame(box)

    def piece(x, depth_m, width_m, length_m):
        """Draw a rectangle that starts some way in from the outer wall."""
        shape = shapely.box(x, far - side * depth_m, x + width_m, far - side * (depth_m + length_m))
        if pen.manner.furnished:
            pen.outline("F", shape)
        return shape

    if use == "bathroom":
        piece(left, 0.75, right - left, 0.02)
        piece(right - 0.18, 0.95, 0.18, 0.42)
        bath, wc = piece(left, 0, right - left, 0.75), piece(right - 0.68, 0.98, 0.5, 0.36)
        return [("bath", bath), ("wc", wc), ("basin", piece(right - 0.45, 1.6, 0.45, 0.55))]
    if use == "kitchen":
        piece(left, 0, right - left, 0.6)
        piece(right - 0.6, 0.6, 0.6, 1.8)
        return [("sink", piece(left + 0.5, 0.08, 0.8, 0.44))]
    if use == "bedroom":
        x = left + dice.uniform(0.15, 0.7)
        piece(x, 0.03, 1.35, 1.9)
        piece(x + 0.08, 0.12, 0.55, 0.33)
        piece(right - 0.6, 0, 0.6, 2.4)
    if use == "living":
        piece(left + 1, 0.06, 2, 0.18)
        piece(left + 1, 0.24, 0.16, 0.65)
        piece(left + 2.84, 0.24, 0.16, 0.65)
        piece(left + 1.5, 1.3, 1, 0.5)
    if use == "stair":
        for step in range(8):
            piece(left, 0.28 * step, right - left, 0.28)
    return []


def _wall_boxes(rooms, inside, inner_m, outer_m):
    """Return the rectangle of each whole wall, before its openings are cut."""
    left, bottom, right, top = inside.bounds
    boxes = [
        shapely.box(left - outer_m, top, right + outer_m, top + outer_m),
        shapely.box(left - outer_m, bottom - outer_m, right + outer_m, bottom),
        shapely.box(left - outer_m, bottom, left, top),
        shapely.box(right, bottom, right + outer_m, top),
        shapely.box(left, CORRIDOR_M / 2, right, CORRIDOR_M / 2 + inner_m),
        shapely.box(left, -CORRIDOR_M / 2 - inner_m, right, -CORRIDOR_M / 2),
    ]
    for _, box in rooms:
        if box.bounds[2] < right:
            boxes.append(shapely.box(box.bounds[2], box.bounds[1], box.bounds[2] + inner_m, box.bounds[3]))
    return boxes


def _draw_walls(pen, boxes, holes, shell):
    style = pen.manner.walls
    mass = (shapely.union_all(shapely.buffer(boxes, 1e-7, join_style="mitre")) - holes).simplify(1e-5)
    if style in ("lines", "gappy"):
        for ring in shapely.get_rings(shapely.get_parts(mass)):
            pen.line("W", *ring.coords, short_m=0.03 if style == "gappy" else 0)
    elif style in ("outlines", "hatched", "leaves"):
        pen.outline("W", mass)
    else:
        for box in boxes:
            for piece in shapely.get_parts(box - holes):
                _draw_piece(pen, piece, box)
    if style == "leaves":
        for depth_m in (0.115, 0.22):
            leaf = shell.buffer(-depth_m, join_style="mitre").exterior - holes
            for part in shapely.get_parts(leaf):
                pen.line("W", *part.coords)
    if style == "hatched":
        for step in range(-100, 300):
            ruled = shapely.LineString([(0.1 * step - 9, -9), (0.1 * step + 9, 9)])
            for part in shapely.get_parts(ruled & mass):
                pen.line("W", *part.coords)


def _draw_piece(pen, piece, box):
    """Draw one straight piece of wall as a rectangle, or along its axis."""
    if pen.manner.walls == "rectangles":
        pen.outline("W", piece)
        return
    left, bottom, right, top = piece.bounds
    x, y = box.centroid.coords[0]
    sides = (box.bounds[2] - box.bounds[0], box.bounds[3] - box.bounds[1])
    axis = shapely.LineString([(left, y), (right, y)] if sides[0] > sides[1] else [(x, bottom), (x, top)])
    if math.isclose(axis.length, 0):
        return
    width = min(sides) * pen.per_metre
    if pen.manner.walls == "wide":
        pen.space.add_lwpolyline(pen.points(axis), dxfattribs={"const_width": width, **pen.on("W")})
    else:
        pen.space.add_mline(pen.points(axis), dxfattribs={"scale_factor": width, "justification": 1, **pen.on("W")})
