"""Where the water enters each connected piece of supply pipe."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from tramo.geometry.common.wording import Joined, Message, Term
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Point
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.direction.candidates import (
    Candidate,
    clearance_m,
    elements_at,
    fixture_positions,
    is_second,
    place_of,
    report_second,
)
from tramo.geometry.topology.graph.distances import distance_to_solid_m, height_penalty_m
from tramo.geometry.topology.graph.pipe_graph import PipeGraph, Vertex, is_identified
from tramo.geometry.topology.graph.search import plan_points

# The signs of an inlet, from the surest to the weakest.
_SURE_SIGNS = ("source", "heater", "tank", "note")
_SIGNS = (*_SURE_SIGNS, "meter", "pump", "riser", "circle", "service", "end", "cap", "by_drain", "stub")
# An end is beside a fixture or another end within this in plan; and beside the end within twice this in space.
_BESIDE_M = 0.5
_SHORTEST_SERVICE_M = 2.0
# A pipe that drops by more than this from a riser's symbol goes to the floor below.
_TO_FLOOR_BELOW_M = 1


@dataclass(frozen=True)
class Inlet(Candidate):
    """A vertex where the water may enter a piece."""

    @property
    def guessed(self) -> bool:
        """Whether nothing marks this as a source."""
        return self.basis not in _SURE_SIGNS


class InletFinder:
    """Ranks the places where each piece of a graph may be fed."""

    def __init__(self, graph: PipeGraph, pieces: list[list[int]], fixtures: Sequence[Symbol]) -> None:
        self._graph = graph
        self._by_service = _ends_beside(graph, _service_ends(graph, pieces), same_system=True)
        # Where a fixture is missing, the open end of its drain still shows its place.
        self._by_drain = _ends_beside(graph, _open_drain_ends(graph), same_system=False)
        self._fixtures = [fixture for fixture in fixtures if fixture.form in ("shape", "solid")]
        self._fixture_tree = shapely.STRtree([fixture.outline for fixture in self._fixtures])

    def candidates(self, piece: list[int]) -> list[Inlet]:
        """Return a piece's possible inlets, the likeliest first."""
        inlets = []
        for vertex in piece:
            sign = self._sign(vertex)
            if sign is not None:
                inlets.append(Inlet(vertex, sign))
        fixtures = fixture_positions(self._graph, piece)
        inlets.sort(key=lambda inlet: self._rank(inlet, fixtures))
        return self._with_notes_settled(inlets, piece)

    def _with_notes_settled(self, inlets: list[Inlet], piece: list[int]) -> list[Inlet]:
        """Settle the notes that say that a pipe comes from a tank, a pump or the like, which may well be drawn.

        One is a source only if the piece has nothing that it could speak of. Of several, the highest is.
        """
        noted = [inlet.vertex for inlet in inlets if inlet.basis == "note"]
        if not noted:
            return inlets
        graph = self._graph
        others = [inlet for inlet in inlets if inlet.basis != "note"]
        is_drawn = inlets[0].basis != "note" or any(graph.at[one].has("tank", "pump") for one in piece)
        chosen = None if is_drawn and others else max(noted, key=lambda vertex: graph.at[vertex].position[2])
        for vertex in noted:
            if vertex != chosen:
                here = graph.at[vertex]
                here.devices = [device for device in here.devices if device.kind != "source"]
        return others if chosen is None else [Inlet(chosen, "source"), *others]

    def _rank(self, inlet: Inlet, fixtures: list[Point]) -> tuple[int, bool, float, float, Point]:
        """Order by sign; then ends first; then the lowest floor, or the highest tank; then farthest from fixtures."""
        here = self._graph.at[inlet.vertex]
        position = here.position
        is_mid_pipe = self._graph.degree(inlet.vertex) > 1
        level_m = -position[2] if inlet.basis == "tank" else here.floor.level_m
        return _SIGNS.index(inlet.basis), is_mid_pipe, level_m, -clearance_m(position, fixtures), position

    def _sign(self, vertex: int) -> str | None:
        """Return what suggests that the water enters at a vertex, or None if it cannot."""
        here = self._graph.at[vertex]
        kinds = {device.kind for device in here.devices if is_identified(device)}
        is_end = self._graph.degree(vertex) == 1
        sources = [device for device in here.devices if device.kind == "source"]
        if any(not source.traits.is_fed_within for source in sources):
            return "source"
        if "heater" in kinds:
            return "heater" if here.system == "hot" else None
        if "tank" in kinds and (is_end or not self._has_supply_pipe(vertex)):
            return "tank"
        if sources:
            return "note"
        if "riser" in kinds:
            # A riser is fed at its foot, unless a pipe is drawn to it there.
            if self._goes_down(vertex) or (not is_end and self._has_supply_pipe(vertex)):
                return None
            return "riser"
        if here.fixtures:
            return None
        if is_end:
            return self._sign_of_end(vertex, kinds)
        if not kinds and _has_circle(here):
            return "circle"
        return None

    def _sign_of_end(self, end: int, kinds: set[str]) -> str | None:
        """Return the sign of an end with no fixture. `kinds` are those of the identified devices on it."""
        here = self._graph.at[end]
        on_its_pipe = kinds | self._devices_ahead(end)
        if "meter" in on_its_pipe:
            return "meter"
        if "pump" in on_its_pipe:
            return "pump"
        if _has_circle(here):
            return "circle"
        if here.has("unknown"):
            return None
        if self._is_beside_fixture(here.point):
            return "stub"
        if end in self._by_drain and "cap" not in kinds:
            return "by_drain"
        if end in self._by_service:
            return "service"
        if "cap" in kinds:
            return "cap"
        return "end"

    def _goes_down(self, vertex: int) -> bool:
        graph = self._graph
        below_m = graph.at[vertex].position[2] - _TO_FLOOR_BELOW_M
        return any(graph.at[other].position[2] < below_m for other in graph.neighbours(vertex))

    def _devices_ahead(self, end: int) -> set[str]:
        """Return the kinds of device between an end and the first junction or fixture."""
        graph = self._graph
        kinds = set()
        previous, vertex = end, graph.behind(end)
        while graph.degree(vertex) == 2 and not graph.at[vertex].fixtures:
            for device in graph.at[vertex].devices:
                kinds.add(device.kind)
            previous, vertex = vertex, graph.beyond(previous, vertex)
        return kinds

    def _has_supply_pipe(self, vertex: int) -> bool:
        """Return whether a drawn branch with no fixture and no riser on it leaves a vertex, and so may feed it."""
        for first in self._graph.neighbours(vertex):
            if self._graph.data(vertex, first).sources and self._serves_nothing(vertex, first):
                return True
        return False

    def _serves_nothing(self, start: int, first: int) -> bool:
        graph = self._graph
        seen = {start, first}
        waiting = [first]
        while waiting:
            vertex = waiting.pop()
            if graph.at[vertex].fixtures or graph.at[vertex].has_identified("riser"):
                return False
            for other in graph.neighbours(vertex):
                if other not in seen:
                    seen.add(other)
                    waiting.append(other)
        return True

    def _is_beside_fixture(self, point: Point) -> bool:
        for number in self._fixture_tree.query(shapely.Point(point[:2]), "dwithin", distance=_BESIDE_M):
            fixture = self._fixtures[number]
            if fixture.form == "solid":
                is_beside = distance_to_solid_m(fixture, point) <= _BESIDE_M
            else:
                is_beside = height_penalty_m(fixture, point[2], "cold") is not None
            if is_beside:
                return True
        return False


def _has_circle(vertex: Vertex) -> bool:
    return any(device.form == "circle" for device in vertex.devices)


def _open_drain_ends(graph: PipeGraph) -> list[int]:
    return [end for end in graph.ends() if graph.at[end].system == "waste" and not graph.at[end].is_explained]


def _service_ends(graph: PipeGraph, pieces: list[list[int]]) -> list[int]:
    """Return the ends of long pipes that feed nothing: likely service pipes, cut off by a filter or a softener."""
    ends = []
    for piece in pieces:
        has_fixtures = any(graph.at[vertex].fixtures for vertex in piece)
        if not has_fixtures and graph.piece_length_m(piece) > _SHORTEST_SERVICE_M:
            ends += [vertex for vertex in piece if graph.degree(vertex) == 1]
    return ends


def _ends_beside(graph: PipeGraph, others: list[int], *, same_system: bool) -> set[int]:
    """Return the ends that are beside one of `others`: either one of their own system, or one of another."""
    ends = graph.ends()
    found = set()
    for i, j, _ in near_pairs(plan_points(graph, ends), plan_points(graph, others), _BESIDE_M):
        end, other = ends[i], others[j]
        is_same_system = graph.at[end].system == graph.at[other].system
        if end != other and is_same_system == same_system and graph.length_m(end, other) < 2 * _BESIDE_M:
            found.add(end)
    return found


def report_inlet(graph: PipeGraph, inlet: Inlet, rivals: list[Inlet], findings: Findings) -> None:
    """Report an inlet that is a guess; or, if it is marked, any other that is marked in the same way."""
    if inlet.guessed:
        _report_guess(graph, inlet, rivals, findings)
        return
    for rival in rivals:
        if is_second(graph, inlet, rival, may_be_passed=rival.basis == "tank"):
            report_second(graph, rival, graph.sources_at(rival.vertex), findings)


def _report_guess(graph: PipeGraph, inlet: Inlet, rivals: list[Inlet], findings: Findings) -> None:
    here = graph.at[inlet.vertex]
    sentences = [
        Message(
            "No source is marked, so the {system} was taken to enter at the {what}.",
            system=Term(here.system),
            what=place_of(graph, inlet),
        )
    ]
    elements = elements_at(graph, inlet.vertex)
    if rivals:
        sentences.append(Message("The next likeliest is the {rival}.", rival=place_of(graph, rivals[0])))
        elements += elements_at(graph, rivals[0].vertex)
    remedy = Message("Mark the source with a block named ACOMETIDA or SOURCE, or in [[sources]].")
    findings.warning("source-guessed", Joined(tuple(sentences)), here.spot, elements, remedy=remedy)
