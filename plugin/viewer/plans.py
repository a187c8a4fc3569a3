"""The network as pictures: a plan of each floor over its drawing, and an isometric of the whole."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import pairwise

import numpy as np

from tramo.geometry.common.i18n import say
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.load import Building
from tramo.geometry.model.network import Network, Pipe, Point, Spot
from tramo.plugin.viewer.backdrop import Backdrop, Backdrops

Box = tuple[float, float, float, float]
XY = Sequence[float]

# A picture is this many whole steps across.
_STEPS = 40_000
_MARGIN_SHARE, _LEAST_MARGIN_M = 0.06, 1.2
# Of all the backdrops together: what keeps the file small on a large job.
_MOST_POINTS = 350_000
_COS_30 = math.cos(math.radians(30))


@dataclass
class View:
    """`marks` is SVG. A `copy` has the plan of the floor before it, and is left out on paper."""

    name: str
    box: Box
    drawings: frozenset[int] = frozenset()
    level_m: float = 0.0
    backdrop: int | None = None
    is_copy: bool = False
    caption: str = ""
    marks: list[str] = field(default_factory=list)

    @property
    def step(self) -> float:
        return max(self.box[2] - self.box[0], self.box[3] - self.box[1]) / _STEPS

    @property
    def size(self) -> tuple[int, int]:
        return self.place((self.box[2], self.box[1]))

    def place(self, point: XY) -> tuple[int, int]:
        return round((point[0] - self.box[0]) / self.step), round((self.box[3] - point[1]) / self.step)

    def holds(self, spot: Spot) -> bool:
        x, y, _ = spot.point_m
        return spot.drawing in self.drawings and self.box[0] <= x <= self.box[2] and self.box[1] <= y <= self.box[3]

    def add_pipe(self, number: int, pipe: Pipe, points: Iterable[XY]) -> None:
        places = [self.place(point) for point in points]
        places = [places[0], *(b for a, b in pairwise(places) if a != b)]
        line = "L".join(f"{x} {y}" for x, y in places) + "h0" * (len(places) == 1)
        style = f"pipe {pipe.system}" + " dot" * (len(places) == 1)
        self.marks.append(f'<path class="{style}" data-n="{number}" data-id="{escape(pipe.id)}" d="M{line}"/>')

    def add_dots(self, style: str, points: Iterable[XY]) -> None:
        if dots := "".join("M{} {}h0".format(*self.place(point)) for point in points):
            self.marks.append(f'<path class="{style}" d="{dots}"/>')

    def add_name(self, name: str, point: XY) -> None:
        self.marks.append('<path class="node" data-id="{}" d="M{} {}h0"/>'.format(escape(name), *self.place(point)))


def views_of(building: Building) -> tuple[list[View], list[str]]:
    """With the backdrops that they share, as SVG. A network file with no coordinates has no picture."""
    network = building.network
    is_model = any(isinstance(drawing, IfcModel) for drawing in building.drawings)
    views = _plans(network, {floor.name: floor.level_m for floor in building.floors}, is_model)
    if not views or (
        building.drawings[0].path.suffix.lower() == ".inp" and not any(p.plan_length_m for p in network.pipes)
    ):
        return [], []
    shared: dict[object, list[View]] = defaultdict(list)
    source = Backdrops(building.drawings, {drawing for view in views for drawing in view.drawings})
    for view in views:
        shared[view.drawings, view.box, view.level_m if source.has_storeys else None].append(view)
    backdrops = []
    for number, (first, *copies) in enumerate(shared.values()):
        found = source.within(first.drawings, _surroundings(first, views), first.level_m, _MOST_POINTS // len(shared))
        backdrops.append(_as_svg(found, first))
        for view in (first, *copies):
            view.backdrop, view.is_copy = number, view is not first
        first.caption = f"{first.name} – {copies[-1].name}" if copies else first.name
    is_solid = all(np.ptp([node.position_m[axis] for node in network.nodes.values()] or [0]) for axis in (0, 1))
    return views + [_isometric(network)] * bool(is_solid or len(views) > 1), backdrops


def _surroundings(view: View, views: Sequence[View]) -> Box:
    """As much round a plan as it is wide, but no further than halfway to the next plan of its drawing."""
    left, bottom, right, top = view.box
    gaps = (
        max(other.box[0] - right, left - other.box[2], other.box[1] - top, bottom - other.box[3])
        for other in views
        if other.drawings & view.drawings
    )
    more = min([max(right - left, top - bottom), *(gap / 2 for gap in gaps if gap > 0)])
    return left - more, bottom - more, right + more, top + more


def _plans(network: Network, levels_m: dict[str | None, float], is_model: bool) -> list[View]:
    """A riser is a dot on the plan where it ends. A model's pipe also shows on the storey that it hangs in."""
    pipes: dict[str | None, list[tuple[int, Pipe, Sequence[Spot]]]] = defaultdict(list)
    spots: dict[str | None, list[Spot]] = defaultdict(list)
    for number, pipe in enumerate(network.pipes):
        trace = _on_last_plan(pipe)
        under = [name for name, level_m in levels_m.items() if is_model and level_m <= pipe.path_m[-1][2]]
        for floor in dict.fromkeys([pipe.floor, *sorted(under, key=levels_m.__getitem__)[-1:]]):
            pipes[floor].append((number, pipe, trace))
            spots[floor] += trace
    for fixture in network.fixtures:
        spots[fixture.floor].append(fixture.spot)
    views = []
    for floor in sorted(spots, key=lambda name: levels_m.get(name, -math.inf)):
        box = _around([spot.point_m for spot in spots[floor]], _LEAST_MARGIN_M)
        view = View(
            floor or say("Drawing"), box, frozenset(spot.drawing for spot in spots[floor]), levels_m.get(floor, 0.0)
        )
        for number, pipe, trace in sorted(
            pipes[floor], key=lambda entry: len(entry[2]) < 2 or not entry[1].plan_length_m
        ):
            view.add_pipe(number, pipe, (spot.point_m for spot in trace))
        for node in (node for node in network.nodes.values() if node.system == "main" and floor is None):
            view.add_name(node.id, node.spot.point_m)
        for device in (device for device in network.devices if device.ends and floor is None):
            ends = (view.place(network.nodes[end].spot.point_m) for end in device.ends or ())
            view.marks.append('<path class="link" d="M{}"/>'.format("L".join(f"{x} {y}" for x, y in ends)))
        views.append(view)
    return views


def _on_last_plan(pipe: Pipe) -> Sequence[Spot]:
    """Where a pipe changes floor, its drawing jumps from one plan to another while the pipe only rises."""
    if not pipe.sources:
        return pipe.trace[-1:]
    if pipe.floor is None:
        return pipe.trace
    steps = zip(pairwise(pipe.trace), pairwise(pipe.path_m), strict=True)
    jumps = [
        index + 1
        for index, ((a, b), (p, q)) in enumerate(steps)
        if a.drawing != b.drawing or math.dist(a.point_m[:2], b.point_m[:2]) > math.dist(p[:2], q[:2]) + 0.5
    ]
    return pipe.trace[max(jumps, default=0) :]


def _isometric(network: Network) -> View:
    """The levels of a street network are stretched until they show."""
    places = np.array([point for pipe in network.pipes for point in pipe.path_m] or [(0, 0, 0)])
    spans = np.ptp(places, axis=0)
    is_street = not network.fixtures and spans[2] > 0
    stretch = max(1, min(10, round(0.12 * spans[:2].max() / spans[2]))) if is_street else 1

    def projected(point: Point) -> XY:
        return (point[0] - point[1]) * _COS_30, (point[0] + point[1]) / 2 + stretch * point[2]

    paths = [[projected(point) for point in pipe.path_m] for pipe in network.pipes]
    dots = [projected(fixture.position_m) for fixture in network.fixtures]
    name = say("Isometric") + f" (z × {stretch})" * (stretch > 1)
    view = View(name, _around([*dots, *(point for path in paths for point in path)], 0.5), caption=name)
    view.add_dots("fixture", dots)
    for number, (pipe, path) in enumerate(zip(network.pipes, paths, strict=True)):
        view.add_pipe(number, pipe, path)
    for node in (node for node in network.nodes.values() if node.system == "main"):
        view.add_name(node.id, projected(node.position_m))
    return view


def _around(points: Sequence[XY], least_margin_m: float) -> Box:
    """To the half metre, so that the copies of a typical floor have the same one."""
    flat = np.array([point[:2] for point in points])
    low, high = flat.min(axis=0), flat.max(axis=0)
    margin_m = max(least_margin_m, _MARGIN_SHARE * float((high - low).max()))
    (left, bottom), (right, top) = (
        (np.floor(2 * (low - margin_m)) / 2).tolist(),
        (np.ceil(2 * (high + margin_m)) / 2).tolist(),
    )
    return left, bottom, right, top


def _as_svg(backdrop: Backdrop, view: View) -> str:
    parts = []
    if len(backdrop.points):
        places = np.round((backdrop.points - (view.box[0], view.box[3])) / (view.step, -view.step)).astype(int)
        moves = np.diff(places, axis=0, prepend=[[0, 0]])
        starts = np.diff(backdrop.lines, prepend=-1) != 0
        # After a relative move, pairs of numbers are lines.
        words = (
            f"{'m' if start else ' '}{dx} {dy}" for start, (dx, dy) in zip(starts.tolist(), moves.tolist(), strict=True)
        )
        parts.append(f'<path d="{"".join(words).replace(" -", "-")}"/>')
    for content, point, height_m, angle_deg in backdrop.texts:
        x, y = view.place(point)
        turn = f' transform="rotate({-angle_deg:.0f} {x} {y})"' * bool(round(angle_deg))
        parts.append(
            f'<text x="{x}" y="{y}" font-size="{1.25 * height_m / view.step:.0f}"{turn}>{escape(content)}</text>'
        )
    return "".join(parts)
