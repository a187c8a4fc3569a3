"""The strokes of a whole sheet, or of one block instance, as plain arrays in world coordinates."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

from tramo.geometry.sketch.contents import DrawingContents, Instance, StrokeGroup
from tramo.geometry.sketch.linework import Linework
from tramo.geometry.sketch.strokes import COARSE_STEPS, NO_POINTS, StrokeKind, transformed


@dataclass(frozen=True, eq=False)
class WorldStrokes:
    """Strokes in world coordinates and drawing units. Each has at least two points.

    `points` are those of all the strokes, as rows of x, y and z. Every other array has one item for each stroke.
    `counts` says how many points it has. Its lineweight is NaN where that is the plotter's default. Its `groups`
    item and its `numbers` item lead back to the rest: `groups[n].owner`, `groups[n].handles_of(numbers[n])`.
    """

    points: np.ndarray
    counts: np.ndarray
    kinds: np.ndarray
    closed: np.ndarray
    widths: np.ndarray
    layers: np.ndarray
    colours: np.ndarray
    hidden: np.ndarray
    linetypes: np.ndarray
    lineweights_mm: np.ndarray
    groups: np.ndarray
    numbers: np.ndarray

    def __len__(self) -> int:
        return len(self.counts)

    def where(self, wanted: np.ndarray) -> "WorldStrokes":
        """Return the strokes for which a mask is true, such as `strokes.where(~strokes.hidden)`."""
        arrays = {"points": self.points[np.repeat(wanted, self.counts)]}
        for field in fields(self)[1:]:
            arrays[field.name] = getattr(self, field.name)[wanted]
        return WorldStrokes(**arrays)

    def in_plan(self) -> Linework:
        """Return the strokes without their levels. `Linework.shapes` makes shapely lines of them."""
        return Linework(self.points[:, :2], self.counts)


def world_strokes(
    contents: DrawingContents, instance: Instance | None = None, steps: int = COARSE_STEPS
) -> WorldStrokes:
    """Return every curve and face outline of the sheet, or of one instance and those inside it.

    Hidden strokes are among them; meshes, and strokes with no usable geometry, are not.
    """
    groups = contents.curves + contents.faces if instance is None else tuple(contents.groups_of(instance))
    tables = [group.strokes for group in groups]
    sizes = np.array([len(strokes) for strokes in tables], int)
    # A block's curves are divided once, however many instances show them.
    flattened = {strokes: strokes.all_points(steps) for strokes in set(tables)}
    closed = {strokes: strokes.closed for strokes in flattened}

    points = [NO_POINTS]
    linetypes: list[str] = []
    lineweights_mm, style_numbers = [], []
    for group in groups:
        points.append(transformed(flattened[group.strokes][0], group.matrix))
        style_numbers.append(group.strokes.style_numbers + len(linetypes))
        for style in group.styles:
            linetypes.append(style.linetype)
            lineweights_mm.append(style.lineweight_mm)
    style_of_each = _joined(style_numbers, int)

    every = WorldStrokes(
        points=np.concatenate(points),
        counts=_joined((flattened[strokes][1] for strokes in tables), int),
        kinds=_joined((strokes.kinds for strokes in tables), np.uint8),
        closed=_joined((closed[strokes] for strokes in tables), bool),
        widths=_joined(map(_world_widths, groups), float),
        layers=np.array([group.look.layer for group in groups], object).repeat(sizes),
        colours=np.array([group.look.colour for group in groups], object).repeat(sizes),
        hidden=np.array([group.look.hidden for group in groups], bool).repeat(sizes),
        linetypes=np.array(linetypes, object)[style_of_each],
        lineweights_mm=np.array(lineweights_mm, float)[style_of_each],
        groups=np.array(groups, object).repeat(sizes),
        numbers=_joined(map(np.arange, sizes), int),
    )
    return every.where((every.counts > 1) & (every.kinds != StrokeKind.MESH))


def _joined(arrays: Iterable[np.ndarray], dtype: type) -> np.ndarray:
    """Concatenate arrays, of which there may be none."""
    return np.concatenate([np.empty(0, dtype), *arrays])


def _world_widths(group: StrokeGroup) -> np.ndarray:
    """Scale the drawn widths by the geometric mean of the owner's two scales in plan."""
    widths = group.strokes.widths
    if group.owner is None or not widths.any():
        return widths
    scale_x, scale_y = np.linalg.norm(group.owner.matrix[:2, :3], axis=1)
    return widths * float(np.sqrt(scale_x * scale_y))
