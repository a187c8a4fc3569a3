"""Sheets with several drawings on them: a small house's plan, and what offices draw beside it."""

import cmath
import math

from support.plans import COLD, Plan

WIDTH, DEPTH = 9.0, 7.0
FIXTURES = {"INODORO": (0.7, 6.4), "LAVABO": (1.7, 6.5), "DUCHA": (2.7, 6.4), "FREGADERO": (7.5, 6.5)}
# The axes of the walls. The gaps between them are doors.
OUTER = [((0, 0), (4, 0)), ((4.9, 0), (9, 0)), ((9, 0), (9, 7)), ((9, 7), (0, 7)), ((0, 7), (0, 0))]
PARTITIONS = [((3.4, 7), (3.4, 4.3)), ((0, 4.3), (2.2, 4.3)), ((5.8, 7), (5.8, 1.9)), ((5.8, 1.1), (5.8, 0))]
OTHER_PARTITIONS = [((3.4, 7), (3.4, 4.3)), ((0, 2.6), (7.9, 2.6)), ((4.6, 2.6), (4.6, 7)), ((2.3, 0), (2.3, 2.6))]
DOORS = [(4.0, 0.1), (2.3, 4.4), (5.9, 1.1)]


class Pen:
    """Draws on a sheet from some place, turned, mirrored or enlarged. All but pipes go on layer 0."""

    def __init__(self, sheet: Plan, at=(0, 0), turn_deg=0.0, mirrored=False, times=1.0):
        self.sheet, self.at, self.mirrored, self.times = sheet, complex(*at), mirrored, times
        self.turn_deg = turn_deg

    def place(self, point):
        own = complex(-point[0] if self.mirrored else point[0], point[1])
        placed = self.at + own * cmath.rect(self.times, math.radians(self.turn_deg))
        return placed.real, placed.imag

    def line(self, *points, layer="0"):
        self.sheet.pipe(*map(self.place, points), layer=layer)
        return self

    def box(self, left, bottom, right, top):
        return self.line((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom))

    def wall(self, start, end):
        along = complex(*end) - complex(*start)
        half = 0.075j * along / abs(along)
        for side in (half, -half):
            self.line((start[0] + side.real, start[1] + side.imag), (end[0] + side.real, end[1] + side.imag))
        return self

    def door(self, hinge):
        start_deg = self.turn_deg + (90 if self.mirrored else 0)
        radius = 0.8 * self.times * self.sheet.scale
        self.sheet.space.add_arc(self.sheet.at(self.place(hinge)), radius, start_deg, start_deg + 90)

    def put(self, name, centre):
        self.sheet.put(name, self.place(centre), rotation=self.turn_deg, xscale=self.times, yscale=self.times)
        return self

    def text(self, content, at=(1, -1.5), height=0.3):
        self.sheet.text(content, self.place(at), height, rotation=self.turn_deg)
        return self

    def walls(self, partitions=PARTITIONS):
        for start, end in OUTER + partitions:
            self.wall(start, end)
        for hinge in DOORS:
            self.door(hinge)
        return self

    def fixtures(self, *names):
        for name in names or FIXTURES:
            self.put(name, FIXTURES[name])
        return self

    def house(self, title=None):
        self.walls().fixtures()
        return self.text(title) if title else self

    def pipes(self, layer=COLD, y=5.5):
        """A main from the left wall, with a branch to each fixture."""
        self.line((0.2, y), (7.5, y), layer=layer)
        for x, end in FIXTURES.values():
            self.line((x, y), (x, end), layer=layer)
        return self

    def section(self):
        """Two walls under a pitched roof, with a WC and a basin between them."""
        self.wall((0, 0), (0, 2.8)).wall((9, 0), (9, 2.8)).wall((0, 2.8), (9, 2.8))
        self.wall((-0.5, 2.8), (4.5, 4.4)).wall((4.5, 4.4), (9.5, 2.8)).line((-1.5, 0), (10.5, 0))
        return self.put("INODORO", (1, 0.4)).put("LAVABO", (2, 0.8))

    def isometric(self, layer=COLD):
        """A main that climbs at 30°, with three upright branches that end at names."""
        slope = math.tan(math.radians(30))
        self.line((0, 0), (6, 6 * slope), layer=layer)
        for x, name in ((2, "WC"), (4, "LAVABO"), (6, "DUCHA")):
            self.line((x, x * slope), (x, x * slope + 1), layer=layer).text(name, (x - 0.1, x * slope + 1.1), 0.1)
        return self
