"""The place that a join or a cut names, and the pipes around it."""

import math
from dataclasses import dataclass

import shapely

from tramo.geometry.model.kinds import System
from tramo.geometry.model.network import Point, Spot, distance_to
from tramo.geometry.topology.graph.pipe_graph import PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex, EdgePoint


@dataclass(frozen=True)
class Reach:
    """How far a place may be from what it means, how near it is `at` a joint, and the widest gap that is joined."""

    miss_m: float
    at_joint_m: float
    widest_gap_m: float


IN_BUILDING = Reach(miss_m=0.3, at_joint_m=0.08, widest_gap_m=5.0)
IN_STREET = Reach(miss_m=2.0, at_joint_m=0.5, widest_gap_m=30.0)


@dataclass(frozen=True)
class Place:
    """A point of a drawing, in metres. One with no level is looked for in plan, and one with no system on any."""

    spot: Spot
    has_level: bool
    system: System | None

    def distance_m(self, start: Point, end: Point | None = None) -> float:
        """Return the distance to a point, or to the stretch between two."""
        points = [self.spot.point_m, start, end or start]
        if not self.has_level:
            points = [(x, y, 0.0) for x, y, _ in points]
        return distance_to(*points)

    def edges_within(self, graph: PipeGraph, index: EdgeIndex, reach_m: float) -> list[EdgePoint]:
        """Return the nearest point of each edge of its system and drawing that is within reach, the nearest first."""
        system = "waste" if self.system == "rain" else self.system
        found = []
        for edge in index.near(shapely.Point(self.spot.point_m[:2]), reach_m):
            here = graph.at[edge[0]]
            if here.drawing != self.spot.drawing or system not in (None, here.system):
                continue
            point = graph.nearest_on(edge, self.spot.point_m, in_plan=not self.has_level)
            distance_m = self.distance_m(point)
            if distance_m <= reach_m:
                found.append(EdgePoint(distance_m, edge, point))
        return sorted(found)


def vertices_of(near: list[EdgePoint]) -> list[int]:
    """Return the vertices of some edges, each once."""
    vertices: list[int] = []
    for one in near:
        vertices += one.edge
    return list(dict.fromkeys(vertices))


def gap_m(graph: PipeGraph, vertex: int, point: Point) -> float:
    """Return the distance from a vertex to a point of the same drawing."""
    return math.dist(graph.at[vertex].point, point)
