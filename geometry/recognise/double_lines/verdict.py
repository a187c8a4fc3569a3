"""Whether lines in pairs are the walls of one pipe, or two pipes that run side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import shapely

from tramo.geometry.recognise.double_lines.ink import MEETS_M, Ink, Line, near, shape_of, shapes_of
from tramo.geometry.recognise.double_lines.joints import End, Joints
from tramo.geometry.recognise.double_lines.stretches import PARALLEL, Stretch, cap_at

# A line that goes on for this long with no twin is a pipe of its own, and no part of a fitting.
_LONE_M = 0.3
_LONE_WIDTHS = 1.5
_AT_A_WALL = 0.2


@dataclass
class Evidence:
    """How many things speak for one pipe, and how many for two.

    Single branches count once in all: small pipes are often drawn as one line, and large ones as two.
    """

    for_one: int = 0
    for_two: int = 0
    has_single_branches: bool = False

    @property
    def balance(self) -> int:
        """Positive if it is one pipe, negative if it is two, and nought if there is no telling."""
        return self.for_one - self.for_two - self.has_single_branches


class Piece(NamedTuple):
    """The numbers of some stretches that are joined, their length, and the evidence on them."""

    stretches: list[int]
    length_m: float
    evidence: Evidence


def weigh_pieces(ink: Ink, stretches: Sequence[Stretch], joints: Joints) -> list[Piece]:
    """Return each joined set of stretches, with the evidence of its caps, fittings, tees and lone lines."""
    lone = _lone_lines(ink, stretches, joints)
    pieces = []
    for group in sorted(map(sorted, joints.pieces.to_sets())):
        evidence = Evidence()
        for number in group:
            stretch = stretches[number]
            if stretch.rings:
                evidence.for_one += 1
            elif stretch.is_sure and len(stretch.points) == 2:
                _weigh_walls(stretch, lone, evidence)
                for side in (0, -1):
                    _weigh_end(ink, stretches, joints, End(number, side), evidence)
        length_m = sum(stretches[number].axis.length_m for number in group)
        pieces.append(Piece(group, length_m, evidence))
    return pieces


def _lone_lines(ink: Ink, stretches: Sequence[Stretch], joints: Joints) -> shapely.STRtree:
    """Return the lengths of line that are outside every stretch and its fittings."""
    paths = shapes_of(joints.path(number) for number in range(len(stretches)))
    bodies = shapely.STRtree(shapely.buffer(paths, [0.75 * stretch.width_m for stretch in stretches], quad_segs=2))
    lone = []
    for shape in ink.tree.geometries:
        if shape.length > _LONE_M:
            rest = shape.difference(shapely.union_all(bodies.geometries[bodies.query(shape, "intersects")]))
            if any(part.length > _LONE_M for part in shapely.get_parts(rest)):
                lone.append(shape)
    return shapely.STRtree(lone)


def _weigh_walls(stretch: Stretch, lone: shapely.STRtree, evidence: Evidence) -> None:
    """Weigh how the walls are drawn, and the single lines that start on one of them and not on the other."""
    first, second = stretch.walls
    if first.style != second.style:
        evidence.for_two += 1
    elif any(line.style != first.style for line in stretch.centre_lines):
        evidence.for_one += 1
    walls = shapes_of(wall.points for wall in stretch.walls)
    reach_m = _LONE_WIDTHS * stretch.width_m
    for shape in lone.geometries[lone.query(shape_of(stretch.points), "dwithin", distance=reach_m)]:
        if sum(shapely.dwithin(walls, shape, MEETS_M)) != 1:
            continue
        if any(shapely.dwithin(shapes_of([end] for end in stretch.points), shape, reach_m)):
            evidence.for_two += 1
        else:
            evidence.has_single_branches = True


def _weigh_end(ink: Ink, stretches: Sequence[Stretch], joints: Joints, end: End, evidence: Evidence) -> None:
    stretch = stretches[end.stretch]
    joint = joints.at.get(end)
    point = stretch.points[end.side]
    corners = [min(wall.ends, key=lambda corner: abs(corner - point)) for wall in stretch.walls]
    if joint and joint.circle:
        evidence.for_one += 1
    elif joint and joint.kind == "tee" and joint.stretch is not None:
        _weigh_tee(corners, stretches[joint.stretch], evidence)
    elif all(near(ink.circle_tree, corner, 2 * MEETS_M) for corner in corners):
        evidence.for_two += 1  # Each line ends at a riser of its own.
    else:
        cap = cap_at(ink, stretch, end.side)
        if cap and not _is_fed(ink, cap, stretch):
            evidence.for_one += 1


def _weigh_tee(corners: list[complex], main: Stretch, evidence: Evidence) -> None:
    """Weigh a tee. The walls of one pipe stop at the same wall of its main; two pipes go to one line each."""
    first, second = (main.axis.local(corner).imag / main.width_m for corner in corners)
    if abs(first - second) < _AT_A_WALL:
        evidence.for_one += 1
    elif abs(first + second) < _AT_A_WALL and abs(abs(first) - 0.5) < _AT_A_WALL:
        evidence.for_two += 1


def _is_fed(ink: Ink, cap: Line, stretch: Stretch) -> bool:
    """Return whether a line comes into the middle of what looks like a cap, which is then a header of two pipes."""
    for line in ink.lines_near(cap.middle, stretch.width_m / 4):
        is_across = abs((line.direction / cap.direction).imag) > PARALLEL
        if is_across and line.length_m > _LONE_M and line not in stretch.centre_lines:
            return True
    return False
