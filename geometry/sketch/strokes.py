"""Strokes: the lines and curves of a drawing, many to an array.

A stroke is a chain of straight segments and cubic Bézier curves. Curves are kept by their control points, which is
compact, and lets each use divide them as finely as it needs.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

# No drawing has a coordinate as large as this; a damaged entity may.
FARTHEST = 1e15
# Chords to a Bézier curve, which spans at most a quarter of a circle.
# 5° each, so that a tee on a bend of 10 m radius still lands on its chord.
FINE_STEPS = 18
# 15° each, which is enough to look at.
COARSE_STEPS = 6
# Ends this near, in drawing units, differ only by rounding.
_SAME_POINT = 1e-6


class StrokeKind(IntEnum):
    """What a stroke was drawn as. The last three are the outlines of faces."""

    LINE = 0
    POLYLINE = 1
    ARC = 2
    CIRCLE = 3
    ELLIPSE = 4
    SPLINE = 5
    # The axis of a line that is drawn as several parallel ones.
    MULTILINE = 6
    # One loop of a hatch's boundary.
    HATCH = 7
    SOLID = 8
    # A mesh's vertices, in no order that could be drawn.
    MESH = 9


@dataclass(frozen=True, slots=True, eq=False)
class Strokes:
    """Some strokes of one block, in its own coordinates. All of the arrays are read-only.

    `layer` is as the block's definition has it; an instance may show the strokes on another.
    `vertices` are those of all the strokes, as rows of x, y and z. `is_control` marks the two control points that
    come before the end of each curve. Stroke `n` has the vertices from `offsets[n]` up to `offsets[n + 1]`;
    one whose geometry is unusable has none.

    The other arrays have one item for each stroke. `radii` are 0 but for circles and arcs. `widths` are the
    greatest drawn widths of polylines. `diameters_mm` are NaN unless the stroke is the axis of a modelled pipe.
    `style_numbers` are places in the `styles` of a group that shows these strokes.
    """

    layer: str
    vertices: np.ndarray
    is_control: np.ndarray
    offsets: np.ndarray
    kinds: np.ndarray
    handles: np.ndarray
    radii: np.ndarray
    widths: np.ndarray
    diameters_mm: np.ndarray
    style_numbers: np.ndarray

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def closed(self) -> np.ndarray:
        """Whether each stroke ends where it starts."""
        starts, ends = self.offsets[:-1], self.offsets[1:] - 1
        closed: np.ndarray = ends - starts > 1
        gaps = self.vertices[starts[closed]] - self.vertices[ends[closed]]
        closed[closed] = np.linalg.norm(gaps, axis=1) <= _SAME_POINT
        return closed

    def only(self, wanted: np.ndarray) -> "Strokes":
        """Return the strokes for which a mask is true."""
        counts = np.diff(self.offsets)
        of_wanted = np.repeat(wanted, counts)
        return Strokes(
            layer=self.layer,
            vertices=read_only(self.vertices[of_wanted]),
            is_control=read_only(self.is_control[of_wanted]),
            offsets=read_only(np.concatenate([[0], np.cumsum(counts[wanted])])),
            kinds=read_only(self.kinds[wanted]),
            handles=read_only(self.handles[wanted]),
            radii=read_only(self.radii[wanted]),
            widths=read_only(self.widths[wanted]),
            diameters_mm=read_only(self.diameters_mm[wanted]),
            style_numbers=read_only(self.style_numbers[wanted]),
        )

    def points_of(self, number: int, steps: int = FINE_STEPS) -> np.ndarray:
        """Return the points along one stroke, with `steps` chords to each of its curves."""
        own = slice(self.offsets[number], self.offsets[number + 1])
        return flatten(self.vertices[own], self.is_control[own], steps)

    def all_points(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the points along all the strokes, one after another, and how many of them each stroke has."""
        points_before = np.concatenate([[0], np.cumsum(_points_per_vertex(self.is_control, steps))])
        return flatten(self.vertices, self.is_control, steps), np.diff(points_before[self.offsets])


def flatten(vertices: np.ndarray, is_control: np.ndarray, steps: int) -> np.ndarray:
    """Return a chain's points, with each cubic Bézier curve replaced by `steps` chords.

    B(t) = P0 + 3 (1 - t)² t (P1 - P0) + 3 (1 - t) t² (P2 - P0) + t³ (P3 - P0), for 0 ≤ t ≤ 1, in any unit of length.
    This is the Bernstein form, taken from P0 so that it stays exact at survey coordinates, as ezdxf's Bezier4P does.

    >>> arch = np.array([(0.0, 0, 0), (0, 4, 0), (8, 4, 0), (8, 0, 0)])
    >>> flatten(arch, np.array([False, True, True, False]), steps=2).tolist()
    [[0.0, 0.0, 0.0], [4.0, 3.0, 0.0], [8.0, 0.0, 0.0]]
    """
    if not is_control.any():
        return vertices
    ends = _curve_ends(is_control)
    start = vertices[ends - 3]
    first, second, last = vertices[ends - 2] - start, vertices[ends - 1] - start, vertices[ends] - start

    t = np.cumsum(np.full(steps - 1, 1 / steps))[:, None, None]
    rest = 1 - t
    inner = first * (3 * rest * rest * t) + second * (3 * rest * (t * t)) + last * (t * t * t) + start

    repeats = _points_per_vertex(is_control, steps)
    points = np.repeat(vertices, repeats, axis=0)
    first_places = np.cumsum(repeats)[ends] - steps
    points[first_places + np.arange(steps - 1)[:, None]] = inner
    return points


def _curve_ends(is_control: np.ndarray) -> np.ndarray:
    """Return the place of each vertex that follows a pair of control points."""
    return np.flatnonzero(is_control)[1::2] + 1


def _points_per_vertex(is_control: np.ndarray, steps: int) -> np.ndarray:
    """A control point gives no point, the end of a curve one for each chord, and any other vertex itself."""
    counts = np.where(is_control, 0, 1)
    counts[_curve_ends(is_control)] = steps
    return counts


def transformed(points: np.ndarray, matrix: np.ndarray | None) -> np.ndarray:
    """Return rows of x, y and z moved by a 4 × 4 matrix whose last row is the shift. None leaves them as they are."""
    if matrix is None:
        return points
    moved: np.ndarray = points @ matrix[:3, :3] + matrix[3, :3]
    return moved


def read_only(values: np.ndarray) -> np.ndarray:
    """Lock an array against changes, and return it."""
    values.flags.writeable = False
    return values


NO_POINTS = read_only(np.empty((0, 3)))
