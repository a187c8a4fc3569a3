"""How stretches meet: in line, at a bend, at a tee or a wye, or at a circle."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import networkx as nx
import numpy as np
import shapely

from tramo.geometry.recognise.double_lines.ink import (
    EXACT_M,
    MEETS_M,
    Circle,
    Ink,
    Line,
    close_pairs,
    near,
    points_of,
    shape_of,
    shapes_of,
)
from tramo.geometry.recognise.double_lines.stretches import Stretch

# A fitting reaches this many widths of its wider pipe from where the axes meet, and this much more.
_REACH_WIDTHS = 3.0
_REACH_M = 0.06
_IN_LINE = math.cos(math.radians(6))
# Inside a fitting the axis is never farther than this many widths from a line.
_HOLLOW_WIDTHS = 0.8
# A circle this many times as wide as its pipe is a trap, which takes any number of them.
TRAP_WIDTHS = 1.8
# A wider one is a chamber or a pit, at which its pipes stop.
_WIDEST_TRAP_M = 0.35


class End(NamedTuple):
    """The first (0) or last (-1) end of the stretch with a number."""

    stretch: int
    side: int


class Joint(NamedTuple):
    """What an end goes on to: the points that it is extended through, and the stretch or circle that it meets."""

    kind: Literal["line", "bend", "tee", "circle"]
    through: tuple[complex, ...]
    stretch: int | None = None
    circle: Circle | None = None


class _Option(NamedTuple):
    """A way to join one end or two. The cheapest is tried first."""

    cost_m: float
    joints: dict[End, Joint]


class Joints:
    """The joint of each end that has one, in `at`; and in `pieces`, which stretches they make one."""

    def __init__(self, ink: Ink, stretches: Sequence[Stretch]) -> None:
        self.at: dict[End, Joint] = {}
        self.pieces: nx.utils.UnionFind[int] = nx.utils.UnionFind(range(len(stretches)))
        self._ink = ink
        self._stretches = stretches
        self._reach_m = _REACH_WIDTHS * max(stretch.width_m for stretch in stretches) + _REACH_M
        self._boxes = shapely.STRtree([box.outline for box in ink.boxes])
        halves_m = [stretch.width_m / 2 for stretch in stretches]
        axes = shapes_of(stretch.points for stretch in stretches)
        self._bodies = shapely.STRtree(shapely.buffer(axes, halves_m, cap_style="flat"))
        self._on_circle: dict[Circle, int] = {}

        ends = [End(number, side) for number in range(len(stretches)) for side in (0, -1)]
        close = close_pairs(shapes_of([self.point(end)] for end in ends), 2 * self._reach_m)
        pairs = [(ends[i], ends[j]) for i, j in close if ends[i].stretch != ends[j].stretch]
        # A run goes straight through its tees, so it is made whole before its branches look for it.
        self._take([option for pair in pairs for option in self._in_line(*pair)])
        options = [option for pair in pairs for option in self._bend(*pair)]
        options += [option for end in ends for option in self._to_circle(end)]
        self._take([*options, *self._tees(ends)])
        self._take(list(self._tees(ends)))
        self._join_crosses()

    def point(self, end: End) -> complex:
        """Return where an end is, before it is extended."""
        return self._stretches[end.stretch].points[end.side]

    def path(self, number: int) -> list[complex]:
        """Return the axis of a stretch, from joint to joint."""
        points = list(self._stretches[number].points)
        for side in (0, -1):
            points.reverse()
            joint = self.at.get(End(number, side))
            if joint:
                outward = self._outward(End(number, side))
                is_cut_back = ((joint.through[0] - points[-1]) / outward).real < EXACT_M
                if is_cut_back:
                    points.pop()
                points += joint.through
        return points

    def is_blind_socket(self, number: int) -> bool:
        """Return whether a stretch is a socket on the side of a pipe, with no pipe drawn in it."""
        joints = [self.at.get(End(number, side)) for side in (0, -1)]
        made = [joint for joint in joints if joint]
        if not self._stretches[number].rings or len(made) != 1:
            return False
        return made[0].kind in ("tee", "circle") and made[0].stretch is not None

    def _outward(self, end: End) -> complex:
        return self._stretches[end.stretch].outward(end.side)

    def _width_m(self, *numbers: int) -> float:
        return max(self._stretches[number].width_m for number in numbers)

    def _take(self, options: list[_Option]) -> None:
        """Make the joints whose ends are still free, the shortest first."""
        for option in sorted(options, key=lambda option: round(option.cost_m, 4)):
            if any(end in self.at for end in option.joints):
                continue
            end, joint = next(iter(option.joints.items()))
            other = joint.stretch
            if joint.circle:
                other = self._on_circle.setdefault(joint.circle, end.stretch)
            assert other is not None
            is_loop = self.pieces[end.stretch] == self.pieces[other]
            if is_loop and joint.kind != "circle" and self._is_small_loop(end, other):
                continue
            if all(self._is_drawn(own, made, other) for own, made in option.joints.items()):
                self.at.update(option.joints)
                self.pieces.union(end.stretch, other)

    def _is_small_loop(self, end: End, other: int) -> bool:
        """Return whether a joint would only close a loop inside one fitting. A ring main is of long stretches."""
        return not (self._stretches[end.stretch].is_sure and self._stretches[other].is_sure)

    def _is_drawn(self, end: End, joint: Joint, other: int) -> bool:
        """Return whether the way from an end to its joint is between lines all along, and enters no box."""
        way = shape_of([self.point(end), *joint.through])
        if joint.kind != "circle" and way.length > 2 * MEETS_M and len(self._boxes.query(way, "intersects")):
            return False
        hollow_m = _HOLLOW_WIDTHS * self._width_m(end.stretch, other)
        if joint.circle:
            hollow_m = max(hollow_m, joint.circle.radius_m + EXACT_M)
        samples = shapely.line_interpolate_point([way], np.linspace(0, 1, 5), normalized=True)
        covered, _ = self._ink.stroke_tree.query(samples, "dwithin", distance=hollow_m)
        under_a_pipe, _ = self._bodies.query(samples, "intersects")
        return len({*covered.tolist(), *under_a_pipe.tolist()}) == len(samples)

    def _in_line(self, first: End, second: End) -> Iterator[_Option]:
        """Yield the joint of two ends that face each other, as through a socket, a reducer or the run of a tee."""
        outward = self._outward(first)
        step = (self.point(second) - self.point(first)) / outward
        width_m = self._width_m(first.stretch, second.stretch)
        narrower_m = min(self._stretches[end.stretch].width_m for end in (first, second))
        aside_m = (width_m - narrower_m) / 2 + narrower_m / 4
        shorter_m = min(self._stretches[end.stretch].axis.length_m for end in (first, second))
        if (-self._outward(second) / outward).real < _IN_LINE or abs(step.imag) > aside_m:
            return
        if not -shorter_m < step.real < 1.5 * _REACH_WIDTHS * width_m + _REACH_M:
            return
        middle = (self.point(first) + self.point(second)) / 2
        circles = [self._ink.circles[number] for number in near(self._ink.circle_tree, middle, abs(step) / 2)]
        if sum(circle.radius_m >= narrower_m / 2 for circle in circles) > 1:
            return  # Two pipes back to back, each of which turns up.
        if any(2 * circle.radius_m >= TRAP_WIDTHS * width_m for circle in circles):
            return  # Each ends at the trap.
        # The wider goes on through the gap, so that a branch there does not make it a smaller pipe.
        meeting = (self.point(min(first, second, key=lambda end: self._width_m(end.stretch))),)
        joints = {first: Joint("line", meeting, second.stretch), second: Joint("line", meeting, first.stretch)}
        yield _Option(abs(step), joints)

    def _bend(self, first: End, second: End) -> Iterator[_Option]:
        """Yield the joint of two ends whose axes meet a little ahead of both."""
        width_m = self._width_m(first.stretch, second.stretch)
        ahead = _meeting(self.point(first), self._outward(first), self.point(second), self._outward(second))
        if ahead is None or max(ahead) > _REACH_WIDTHS * width_m + _REACH_M:
            return
        for end, ahead_m in zip((first, second), ahead, strict=True):
            if ahead_m < -min(0.6 * width_m, self._stretches[end.stretch].axis.length_m / 2):
                return
        corner = self.point(first) + ahead[0] * self._outward(first)
        joints = {first: Joint("bend", (corner,), second.stretch), second: Joint("bend", (corner,), first.stretch)}
        yield _Option(max(map(abs, ahead)), joints)

    def _to_circle(self, end: End) -> Iterator[_Option]:
        """Yield the joint of an end with each circle that it points at or stops in."""
        stretch = self._stretches[end.stretch]
        for number in near(self._ink.circle_tree, self.point(end), self._reach_m):
            circle = self._ink.circles[number]
            step = (circle.centre - self.point(end)) / self._outward(end)
            behind_m = min(1.1 * stretch.width_m, stretch.axis.length_m / 2)
            is_in_reach = -behind_m < step.real < circle.radius_m + 1.5 * stretch.width_m
            is_aimed = abs(step.imag) < 0.8 * circle.radius_m
            if is_in_reach and is_aimed and 0.4 * stretch.width_m < circle.radius_m <= _WIDEST_TRAP_M / 2:
                cost_m = max(0.0, abs(step) - circle.radius_m)
                yield _Option(cost_m, {end: Joint("circle", (circle.centre,), circle=circle)})

    def _tees(self, ends: list[End]) -> Iterator[_Option]:
        """Yield the joints of ends with the side of a pipe: those still free, and those at a circle on its crown."""
        sides = []
        for number in range(len(self._stretches)):
            sides += [(number, Line(pair, (), None)) for pair in pairwise(self.path(number)) if pair[0] != pair[1]]
        tree = shapely.STRtree(shapes_of(side.points for _, side in sides))
        for end in ends:
            joint = self.at.get(end)
            if joint and not joint.circle:
                continue
            for found in near(tree, self.point(end), self._reach_m):
                number, side = sides[found]
                if number == end.stretch:
                    continue
                if joint:
                    self._join_on_crown(end, number, side)
                else:
                    yield from self._tee(end, number, side)

    def _tee(self, end: End, main: int, side: Line) -> Iterator[_Option]:
        ahead = _meeting(self.point(end), self._outward(end), side.points[0], side.direction)
        if ahead is None or not -MEETS_M <= ahead[1] <= side.length_m + MEETS_M:
            return
        width_m = self._width_m(end.stretch, main)
        behind_m = min(0.6 * width_m, self._stretches[end.stretch].axis.length_m / 2)
        if -behind_m <= ahead[0] <= _REACH_WIDTHS * width_m + _REACH_M:
            point = side.points[0] + ahead[1] * side.direction
            # At the very end of a pipe it is a bend, which costs the same.
            yield _Option(abs(ahead[0]) + EXACT_M, {end: Joint("tee", (point,), main)})

    def _join_on_crown(self, end: End, main: int, side: Line) -> None:
        """Join an end to the pipe that its circle lies on: a branch that comes from above, or a trap in the run."""
        joint = self.at[end]
        local = side.local(joint.through[-1])
        is_on_it = 0 <= local.real <= side.length_m and abs(local.imag) < self._width_m(main) / 2
        if is_on_it and self.pieces[end.stretch] != self.pieces[main]:
            point = side.points[0] + local.real * side.direction
            self.at[end] = joint._replace(through=(point,), stretch=main)
            self.pieces.union(end.stretch, main)

    def _join_crosses(self) -> None:
        """Join two pipes that cross with the walls of both open. If one has its walls, the other passes under."""
        in_line = defaultdict(list)
        for end, joint in self.at.items():
            if joint.kind == "line" and self._stretches[end.stretch].walls:
                in_line[joint.through].append(end)
        gaps = [ends for ends in in_line.values() if len(ends) == 2]
        shapes = shapes_of([self.point(end) for end in ends] for ends in gaps)
        for i, j in close_pairs(shapes, 0):
            crossing = points_of(shapes[i].intersection(shapes[j]))
            if len(crossing) == 1:
                for end in gaps[i] + gaps[j]:
                    self.at[end] = self.at[end]._replace(through=crossing)
                self.pieces.union(gaps[i][0].stretch, gaps[j][0].stretch)


def _meeting(
    start: complex, direction: complex, other: complex, other_direction: complex
) -> tuple[float, float] | None:
    """Return how far along each of two rays they meet; or None if they are as good as parallel."""
    turn = other_direction / direction
    if abs(turn.real) > _IN_LINE:
        return None
    step = (other - start) / direction
    along_other = -step.imag / turn.imag
    return step.real + along_other * turn.real, along_other
