"""The working graph of pipes while they are being joined. Vertices are numbers; edges are straight."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import networkx as nx
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.floors.plans import Floor
from tramo.geometry.model.kinds import System
from tramo.geometry.model.network import DrawnSize, Point, Spot, between
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import in_plan, points_in_plan

# Closer than this, two points are the same point.
SAME_M = 0.0105
# Pipes already joined within this length of pipe are neighbours, and joining them again makes no sense.
_NEIGHBOURHOOD_M = 1.0

Edge = tuple[int, int]


@dataclass(slots=True)
class Vertex:
    system: System
    point: Point
    drawing: int
    devices: list[Symbol] = field(default_factory=list)
    fixtures: list[Symbol] = field(default_factory=list)
    floor: Floor = field(default_factory=Floor)
    # Of pipes too short to be an edge.
    sources: tuple[str, ...] = ()
    # Rain is joined as one system with waste, since the two may meet in a collector.
    is_rain: bool = False
    # A pipe ends here though nothing branches: a stack or a gutter does.
    is_break: bool = False
    # Written beside the symbol of a riser or stack, for the pipe that is not drawn.
    riser_size: DrawnSize | None = None
    # A level or a number of lots, written beside a main.
    remarks: list[Symbol] = field(default_factory=list)

    @property
    def serves(self) -> System:
        return "rain" if self.is_rain else self.system

    @property
    def spot(self) -> Spot:
        return Spot(self.drawing, self.point)

    @property
    def position(self) -> Point:
        return self.floor.place(self.point)

    @property
    def floor_name(self) -> str | None:
        return self.floor.name_at(self.point[2])

    def has(self, kind: str) -> bool:
        return any(device.kind == kind for device in self.devices)

    @property
    def is_claimed(self) -> bool:
        """Whether something known explains why a pipe stops here."""
        return bool(self.fixtures) or any(is_named(device) for device in self.devices)


def is_named(device: Symbol) -> bool:
    return device.form != "circle" and device.kind not in ("fitting", "unknown")


@dataclass(slots=True)
class Stretch:
    """What an edge came from. A bridged gap or a riser between plans has no sources."""

    sources: tuple[str, ...] = ()
    drawn: DrawnSize | None = None
    slope: float | None = None
    notes: frozenset[str] = frozenset()
    is_pipe: bool = False


class Web:
    def __init__(self) -> None:
        self.graph: nx.Graph[int] = nx.Graph()
        self.at: list[Vertex] = []
        self._became: dict[Edge, list[Edge]] = {}

    def add(self, vertex: Vertex) -> int:
        self.at.append(vertex)
        self.graph.add_node(len(self.at) - 1)
        return len(self.at) - 1

    def add_beside(self, other: int, point: Point) -> int:
        beside = self.at[other]
        return self.add(Vertex(beside.system, point, beside.drawing, is_rain=beside.is_rain))

    def link(self, u: int, v: int, stretch: Stretch | None = None) -> bool:
        """False if the two were linked already; that edge then has both sets of sources."""
        stretch = stretch or Stretch()
        if self.graph.has_edge(u, v):
            known = self.stretch(u, v)
            known.sources = tuple(dict.fromkeys(known.sources + stretch.sources))
            return False
        if u != v:
            self.graph.add_edge(u, v, stretch=replace(stretch))
        return True

    def stretch(self, u: int, v: int) -> Stretch:
        found: Stretch = self.graph[u][v]["stretch"]
        return found

    def degree(self, vertex: int) -> int:
        return len(self.graph[vertex])

    def ends(self) -> list[int]:
        return [vertex for vertex, neighbours in self.graph.adjacency() if len(neighbours) == 1]

    def behind(self, end: int) -> int:
        return int(next(iter(self.graph[end])))

    def length_m(self, u: int, v: int, _: object = None) -> float:
        return math.dist(self.at[u].position, self.at[v].position)

    def sources_at(self, vertex: int) -> list[str]:
        return [source for other in self.graph[vertex] for source in self.stretch(vertex, other).sources]

    def nearest_on(self, edge: Edge, point: Point, *, in_plan: bool = False) -> Point:
        a, b = self.at[edge[0]].point, self.at[edge[1]].point
        axes = range(2 if in_plan and math.dist(a[:2], b[:2]) > SAME_M else 3)
        square = sum((b[i] - a[i]) ** 2 for i in axes)
        share = sum((point[i] - a[i]) * (b[i] - a[i]) for i in axes) / square if square else 0
        return between(a, b, max(0.0, min(1.0, share)))

    def cut(self, edge: Edge, point: Point) -> int:
        """The vertex at a point of an edge, made if there is none."""
        u, v = edge
        nearer = min(edge, key=lambda end: math.dist(self.at[end].point, point))
        if math.dist(self.at[nearer].point, point) <= SAME_M:
            return nearer
        middle, stretch = self.add_beside(u, point), self.stretch(u, v)
        self.at[middle].is_rain = "rain" in stretch.notes
        self.graph.remove_edge(u, v)
        self.link(u, middle, stretch)
        self.link(middle, v, stretch)
        self._became[u, v] = self._became[v, u] = [(u, middle), (middle, v)]
        return middle

    def move_end(self, end: int, joint: int) -> None:
        """Make the pipe that stops at `end` stop at `joint`."""
        self.move_edge(self.behind(end), end, joint)

    def move_edge(self, behind: int, end: int, joint: int) -> None:
        self.link(behind, joint, self.stretch(behind, end))
        self.graph.remove_edge(behind, end)
        self._became[behind, end] = self._became[end, behind] = [(behind, joint)]

    def parts_of(self, edge: Edge) -> Iterator[Edge]:
        """What an edge has since been cut into or moved to."""
        waiting = [edge]
        while waiting:
            u, v = waiting.pop()
            if self.graph.has_edge(u, v):
                yield u, v
            else:
                waiting += self._became.get((u, v), ())

    def neighbourhood(self, vertex: int) -> set[int]:
        near = nx.single_source_dijkstra_path_length(self.graph, vertex, _NEIGHBOURHOOD_M, self.length_m)
        return {*near, *self.graph[vertex]}

    def pieces(self) -> "nx.utils.UnionFind[int]":
        pieces: nx.utils.UnionFind[int] = nx.utils.UnionFind()
        for piece in nx.connected_components(self.graph):
            pieces.union(*piece)
        return pieces

    def run_from(self, start: int, first: int) -> list[int]:
        """The vertices from `start` by way of `first` to the next junction, end, fixture or device."""
        run = [start, first]
        while self.degree(run[-1]) == 2 and not self._stops(run[-1]) and run[-1] != start:
            run.append(next(other for other in self.graph[run[-1]] if other != run[-2]))
        return run

    def _stops(self, vertex: int) -> bool:
        return self.at[vertex].is_claimed or self.at[vertex].is_break

    def run_length_m(self, run: list[int]) -> float:
        return sum(map(self.length_m, run, run[1:]))


class EdgeIndex:
    """Finds edges in plan. It stays valid while edges are cut, but does not see edges added later."""

    def __init__(self, web: Web) -> None:
        self._web = web
        self.edges: list[Edge] = list(web.graph.edges)
        self.ends = np.array([(web.at[u].point, web.at[v].point) for u, v in self.edges]).reshape(-1, 2, 3)
        shapes = np.asarray(shapely.linestrings(self.ends[:, :, :2]))
        upright = (self.ends[:, 0, :2] == self.ends[:, 1, :2]).all(axis=1)
        shapes[upright] = points_in_plan(self.ends[upright, 0])
        self.tree = shapely.STRtree(shapes)

    def near(self, shape: BaseGeometry, reach_m: float) -> list[Edge]:
        """Edges within reach; and with them any other parts of an edge that has been cut."""
        found = sorted(self.tree.query(shape, "dwithin", distance=reach_m).tolist())
        return [part for index in found for part in self._web.parts_of(self.edges[index])]

    def shape(self, edge: Edge) -> BaseGeometry:
        return in_plan([self._web.at[end].point for end in edge])


def plan_points(web: Web, vertices: Iterable[int]) -> np.ndarray:
    return points_in_plan(web.at[vertex].point for vertex in vertices)
