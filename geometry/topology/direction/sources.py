"""Where the water enters each connected piece of pipe."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import shapely

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.attach.ifc_connections import gap_to
from tramo.geometry.topology.clean.heights import height_miss_m
from tramo.geometry.topology.graph.pipe_graph import Vertex, Web, is_named, plan_points

# From the surest sign of an inlet to the weakest. Only the first three are no guess.
_SIGNS = ("source", "heater", "tank", "meter", "pump", "riser", "circle", "service", "end", "cap", "by_drain", "stub")
_MARKED = _SIGNS[:3]
_BESIDE_FIXTURE_M = 0.5
_SHORTEST_SERVICE_M = 2.0


class Inlet(NamedTuple):
    vertex: int
    basis: str

    @property
    def guessed(self) -> bool:
        return self.basis not in _MARKED


class InletFinder:
    def __init__(self, web: Web, pieces: list[list[int]], fixtures: Sequence[Symbol]) -> None:
        self._web = web
        self._by_service = _ends_beside(web, _service_ends(web, pieces), same_system=True)
        # Where a fixture is missing, the open end of its drain still shows its place.
        drains = [end for end in web.ends() if web.at[end].system == "waste" and not web.at[end].is_claimed]
        self._by_drain = _ends_beside(web, drains, same_system=False)
        self._fixtures = [fixture for fixture in fixtures if fixture.form in ("shape", "solid")]
        self._tree = shapely.STRtree([fixture.outline for fixture in self._fixtures])

    def candidates(self, piece: list[int]) -> list[Inlet]:
        """The likeliest first: by sign, then the lowest floor, then the farthest from any fixture."""
        web = self._web
        taps = [web.at[v].position for v in piece if web.at[v].fixtures]
        found = [Inlet(vertex, sign) for vertex in piece if (sign := self._sign(vertex))]

        def likelihood(inlet: Inlet) -> tuple[object, ...]:
            here = web.at[inlet.vertex]
            level_m = -here.position[2] if inlet.basis == "tank" else here.floor.level_m
            clear_m = min((math.dist(here.position, tap) for tap in taps[:200]), default=0)
            return (
                _SIGNS.index(inlet.basis),
                web.degree(inlet.vertex) > 1,
                level_m,
                -round(clear_m, 2),
                here.position,
            )

        return sorted(found, key=likelihood)

    def _sign(self, vertex: int) -> str | None:
        web, here = self._web, self._web.at[vertex]
        kinds = {device.kind for device in here.devices if is_named(device)}
        is_end = web.degree(vertex) == 1
        if "source" in kinds:
            return "source"
        if "heater" in kinds:
            return "heater" if here.system == "hot" else None
        if "tank" in kinds and (is_end or not self._has_lead(vertex)):
            return "tank"
        if "riser" in kinds:
            # A riser is fed at its foot, unless a pipe is drawn to it there.
            below = any(web.at[other].position[2] < here.position[2] - 1 for other in web.graph[vertex])
            return None if below or (not is_end and self._has_lead(vertex)) else "riser"
        if here.fixtures:
            return None
        if not is_end:
            return "circle" if any(device.form == "circle" for device in here.devices) and not kinds else None
        kinds |= self._devices_ahead(vertex) & {"meter", "pump"}
        if known := kinds & {"meter", "pump"}:
            return min(known)
        if any(device.form == "circle" for device in here.devices):
            return "circle"
        if here.has("unknown"):
            return None
        if self._is_beside_fixture(here):
            return "stub"
        if vertex in self._by_drain and "cap" not in kinds:
            return "by_drain"
        if vertex in self._by_service:
            return "service"
        return "cap" if "cap" in kinds else "end"

    def _devices_ahead(self, end: int) -> set[str]:
        """The kinds of device between an end and the first junction or fixture."""
        web, kinds = self._web, set[str]()
        before, here = end, web.behind(end)
        while web.degree(here) == 2 and not web.at[here].fixtures:
            kinds.update(device.kind for device in web.at[here].devices)
            before, here = here, next(other for other in web.graph[here] if other != before)
        return kinds

    def _has_lead(self, vertex: int) -> bool:
        """Whether a branch with no fixture and no riser on it runs from here to an open end."""
        web = self._web
        for first in web.graph[vertex]:
            seen, waiting = {vertex, first}, [first]
            while waiting and not web.at[waiting[-1]].fixtures and web.stretch(vertex, first).sources:
                current = waiting.pop()
                if any(device.kind == "riser" and is_named(device) for device in web.at[current].devices):
                    break
                fresh = [other for other in web.graph[current] if other not in seen]
                seen.update(fresh)
                waiting += fresh
                if not waiting:
                    return True
        return False

    def _is_beside_fixture(self, vertex: Vertex) -> bool:
        near = self._tree.query(shapely.Point(vertex.point[:2]), "dwithin", distance=_BESIDE_FIXTURE_M)
        return any(
            gap_to(fixture, vertex.point) <= _BESIDE_FIXTURE_M
            if fixture.form == "solid"
            else height_miss_m(fixture, vertex.point[2], "cold") is not None
            for fixture in (self._fixtures[i] for i in near)
        )


def _service_ends(web: Web, pieces: list[list[int]]) -> list[int]:
    """The ends of long pipes that feed nothing: likely service pipes, cut off by a filter or a softener."""
    return [
        vertex
        for piece in pieces
        if not any(web.at[v].fixtures for v in piece)
        and sum(web.length_m(u, v) for u, v in web.graph.edges(piece)) > _SHORTEST_SERVICE_M
        for vertex in piece
        if web.degree(vertex) == 1
    ]


def _ends_beside(web: Web, others: list[int], *, same_system: bool) -> set[int]:
    ends = web.ends()
    near = near_pairs(plan_points(web, ends), plan_points(web, others), _BESIDE_FIXTURE_M)
    return {
        end
        for end, other in ((ends[i], others[j]) for i, j, _ in near)
        if end != other
        and (web.at[end].system == web.at[other].system) == same_system
        and web.length_m(end, other) < 2 * _BESIDE_FIXTURE_M
    }


def sources_at(web: Web, vertex: int) -> list[str]:
    return [source for device in web.at[vertex].devices for source in device.sources] + web.sources_at(vertex)


def described(web: Web, inlet: Inlet) -> str:
    x, y, _ = web.at[inlet.vertex].point
    element = "".join(f", {source}" for source in sources_at(web, inlet.vertex)[:1])
    return f"{name_of(inlet.basis)} ({x:.2f}, {y:.2f} m{element})"


def report_inlet(web: Web, candidates: list[Inlet], findings: Findings) -> None:
    inlet, *rivals = candidates
    here = web.at[inlet.vertex]
    if inlet.guessed:
        parts = [
            say(
                "No source is marked, so the {system} was taken to enter at the {what}.",
                system=name_of(here.system),
                what=described(web, inlet),
            ),
            *(say("The next likeliest is the {what}.", what=described(web, rival)) for rival in rivals[:1]),
            say("Mark the source with a block named ACOMETIDA or SOURCE, or in [[sources]]."),
        ]
        sources = [source for candidate in candidates[:2] for source in sources_at(web, candidate.vertex)]
        findings.warning("source-guessed", " ".join(parts), here.spot, sources)
    for rival in rivals:
        if not inlet.guessed and is_second(web, inlet, rival, may_be_passed=rival.basis == "tank"):
            report_second(web, rival, web.sources_at(rival.vertex), findings)


def is_second(web: Web, chosen: Inlet, rival: Inlet, *, may_be_passed: bool) -> bool:
    """Not its copy on another typical floor; nor one that the flow passes through, as a roof tank or a manhole."""
    is_passed = may_be_passed and web.degree(rival.vertex) > 1 and web.degree(chosen.vertex) == 1
    return rival.basis == chosen.basis and not is_passed and web.at[rival.vertex].spot != web.at[chosen.vertex].spot


def report_second(web: Web, rival: Inlet, sources: list[str], findings: Findings) -> None:
    message = say(
        "This is a second {what} on one network. All the flow was taken to come from the other, so the "
        "pipes from this one are not sized for it. Separate the networks, or leave one source.",
        what=name_of(rival.basis),
    )
    findings.error("source-repeated", message, web.at[rival.vertex].spot, sources)
