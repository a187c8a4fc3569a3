"""What loose lines off the pipes' layers can still be: riser circles, fixtures named by layer, leaders and roofs."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from tramo.geometry.common.i18n import say
from tramo.geometry.dxf.read.explode import Curves, Note
from tramo.geometry.model.label_parsing import parse_size
from tramo.geometry.recognise.by_name import Meaning, Naming
from tramo.geometry.sketch.elements import Run, Symbol
from tramo.geometry.sketch.planar import hull_of, near_pairs, points_in_plan

_LARGEST_RISER_M = 0.4
_TOUCH_M = 0.02
_SMALLEST_ROOF_M2 = 1.0


def riser_circles(spare: Sequence[Curves], runs: Sequence[Run], scale: float, drawing: int) -> list[Symbol]:
    """Small circles, on whatever layer, at which a pipe stops."""
    circles = []
    for group in spare:
        for entity in group.entities if runs and not group.look.hidden else ():
            if entity.dxftype() == "CIRCLE" and 0 < 2 * entity.dxf.radius * scale <= _LARGEST_RISER_M:
                points = group.points_of(entity) * scale
                circles += [(points, group.handles(entity))] if len(points) else []
    outlines = [hull_of(points) for points, _ in circles]
    ends = points_in_plan(point for run in runs for point in (run.points[0], run.points[-1]))
    return [
        Symbol("riser", say("circle"), outlines[i], (circles[i][0][0, 2],) * 2, drawing, circles[i][1], "circle")
        for i in sorted({i for i, _, _ in near_pairs(outlines, ends, _TOUCH_M)})
    ]


def exploded_symbols(spare: Sequence[Curves], naming: Naming, scale: float, drawing: int) -> list[Symbol]:
    """On a layer that the project file gives to one kind, lines that touch or enclose one another are one of it."""
    by_layer: dict[tuple[str, Meaning], list[tuple[np.ndarray, tuple[str, ...]]]] = defaultdict(list)
    for group in spare:
        meaning = naming.block("", group.look.layer)
        if meaning and meaning.by_rule and meaning.word != "ignore":
            traced = [(points * scale, group.handles(entity)) for entity, points in group.traced if len(points)]
            by_layer[group.look.layer, meaning] += traced
    symbols = []
    for (layer, meaning), parts in by_layer.items():
        import networkx as nx

        count = 0
        while count != len(parts):
            count, outlines = len(parts), [hull_of(points) for points, _ in parts]
            touching: nx.Graph[int] = nx.Graph((i, j) for i, j, _ in near_pairs(outlines, outlines, _TOUCH_M))
            clusters = [[parts[i] for i in sorted(cluster)] for cluster in nx.connected_components(touching)]
            parts = [(np.concatenate([p for p, _ in c]), sum((handles for _, handles in c), ())) for c in clusters]
        for points, handles in parts:
            z_m = (float(points[:, 2].min()), float(points[:, 2].max()))
            symbols.append(Symbol(meaning.word, layer, hull_of(points), z_m, drawing, handles, traits=meaning.traits))
    return symbols


def drawn_leaders(spare: Sequence[Curves], notes: Sequence[Note]) -> list[np.ndarray]:
    """Plain lines that start at a size label, on its own layer. Each runs from its tip to the label."""
    labels = [note for note in notes if len(note.lettering.content) < 40 and parse_size(note.lettering.content)]
    layers = {note.look.layer for note in labels}
    lines = [
        (group.look.layer, way)
        for group in spare
        if group.look.layer in layers
        for _, points in group.traced
        if 2 <= len(points) <= 4
        for way in (points, points[::-1])
    ]
    outlines = [hull_of(note.lettering.corners) for note in labels]
    tails = points_in_plan(way[-1] for _, way in lines)
    reach = max((note.lettering.height for note in labels), default=0)
    found = {
        i
        for i, j, gap in near_pairs(tails, outlines, reach)
        if lines[i][0] == labels[j].look.layer
        and gap <= labels[j].lettering.height
        and outlines[j].distance(points_in_plan([lines[i][1][0]])[0]) > 2 * labels[j].lettering.height
    }
    return [lines[i][1] for i in sorted(found)]


def roof_outlines(spare: Sequence[Curves], naming: Naming, scale: float, drawing: int) -> list[Symbol]:
    roofs = []
    for group in (group for group in spare if naming.is_roof(group.look.layer) and not group.look.hidden):
        for entity, drawn in group.traced:
            points = drawn * scale
            if len(points) > 3 and np.allclose(points[0], points[-1], rtol=0, atol=_TOUCH_M):
                outline = shapely.make_valid(shapely.Polygon(points[:, :2]), method="structure")
                z_m = (float(points[:, 2].min()), float(points[:, 2].max()))
                if outline.area >= _SMALLEST_ROOF_M2:
                    roofs.append(Symbol("roof", group.look.layer, outline, z_m, drawing, group.handles(entity)))
    return roofs
