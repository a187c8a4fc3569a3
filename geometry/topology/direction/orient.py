"""The graph as pipes that run with the flow: away from an inlet, or towards an outfall."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import networkx as nx
import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.direction.outfalls import find_outlet, mark_stacks
from tramo.geometry.topology.direction.sources import Inlet, InletFinder, report_inlet
from tramo.geometry.topology.graph.pipe_graph import EdgeIndex, Web, is_named

# A bare spur shorter than this is a line that overshoots, or part of a symbol.
_SHORTEST_SPUR_M = 0.15
_NEARLY_JOINED_M = 1.0
_LARGEST_SCRAP_M = 0.3


@dataclass
class Oriented:
    """Each run is the vertices of one pipe, listed after the run that feeds it."""

    runs: list[list[int]] = field(default_factory=list)
    closers: list[list[int]] = field(default_factory=list)
    inlets: list[Inlet] = field(default_factory=list)
    outlets: list[Inlet] = field(default_factory=list)


def orient(web: Web, fixtures: Sequence[Symbol], findings: Findings, *, drafted: bool) -> Oriented:
    """Only in a `drafted` drawing are scraps and short spurs dropped: in a model they are real pipes."""
    pieces = [sorted(piece) for piece in nx.connected_components(web.graph) if len(piece) > 1]
    finder, index, oriented = InletFinder(web, pieces, fixtures), EdgeIndex(web), Oriented()
    scraps = []
    mark_stacks(web)
    for piece in sorted(pieces, key=lambda piece: min(web.at[v].position for v in piece)):
        feeds = any(web.at[v].fixtures or _feeds_heater(web, v) for v in piece)
        if drafted and not feeds and is_scrap(web, piece):
            scraps.append(piece[0])
            continue
        if web.at[piece[0]].system in ("waste", "vent"):
            _drain(web, index, piece, oriented, findings, drafted=drafted)
            continue
        if web.at[piece[0]].system == "hot_return":
            _return(web, piece, oriented, findings)
            continue
        candidates = finder.candidates(piece)
        root = candidates[0].vertex if candidates else min(piece, key=web.degree)
        if drafted:
            remove_spurs(web, piece, root, findings)
        piece = [vertex for vertex in piece if vertex in web.graph]
        if feeds and candidates:
            oriented.inlets.append(candidates[0])
            report_inlet(web, [c for c in candidates if c.vertex in web.graph], findings)
            _report_open_ends(web, piece, root, findings)
            if candidates[0].guessed:
                report_near_miss(web, index, piece, set(piece), findings)
        else:
            _report_unfed(web, piece, root, feeds, findings)
            report_near_miss(web, index, piece, set(piece), findings)
        walk(web, root, oriented)
    if scraps:
        message = say("{count} small marks on the pipes' layers touch no pipe, and were left out.", count=len(scraps))
        findings.info("symbol-stray", message, web.at[scraps[0]].spot)
    return oriented


def _drain(
    web: Web, index: EdgeIndex, piece: list[int], oriented: Oriented, findings: Findings, *, drafted: bool
) -> None:
    outlet = find_outlet(web, piece, findings)
    root = outlet.vertex if outlet else min(piece, key=web.degree)
    if drafted and web.at[root].system == "waste":
        remove_spurs(web, piece, root, findings)
    piece = [vertex for vertex in piece if vertex in web.graph]
    feeds = any(web.at[vertex].fixtures for vertex in piece)
    if web.at[root].system == "waste":
        if outlet and feeds:
            oriented.outlets.append(outlet)
            _report_open_ends(web, piece, root, findings)
        else:
            _report_unfed(web, piece, root, feeds, findings)
        if not outlet or outlet.basis == "end":
            report_near_miss(web, index, piece, set(piece), findings)
    _walk_back(web, root, oriented, findings)


def _return(web: Web, piece: list[int], oriented: Oriented, findings: Findings) -> None:
    """A return runs to its heater; failing that, to its end that is nearest to one."""
    heaters = [web.at[v].position for v in web.graph if web.at[v].has("heater")]

    def remoteness(vertex: int) -> tuple[bool, bool, float]:
        here = web.at[vertex]
        gap_m = min((math.dist(here.position, heater) for heater in heaters), default=here.position[2])
        return not here.has("heater"), web.degree(vertex) > 1, gap_m

    _walk_back(web, min(piece, key=remoteness), oriented, findings)


def _walk_back(web: Web, root: int, oriented: Oriented, findings: Findings) -> None:
    upstream = Oriented()
    walk(web, root, upstream)
    oriented.runs += [run[::-1] for run in reversed(upstream.runs)]
    oriented.closers += upstream.closers
    for run in upstream.closers if web.at[root].system == "waste" else ():
        message = say("The drains form a loop here, so the way that the water takes is not known. Break it.")
        findings.error("loop", message, web.at[run[0]].spot, web.sources_at(run[0]))


def is_scrap(web: Web, piece: list[int]) -> bool:
    return all(web.length_m(piece[0], vertex) < _LARGEST_SCRAP_M for vertex in piece)


def _feeds_heater(web: Web, vertex: int) -> bool:
    return web.at[vertex].system == "cold" and any(d.kind == "heater" for d in web.at[vertex].devices)


def walk(web: Web, root: int, oriented: Oriented) -> None:
    """Outwards by the shortest way, so that a loop is closed at its far side."""
    reached: set[int] = set()
    walked: set[tuple[int, int]] = set()
    waiting = [(0.0, [root])]
    while waiting:
        distance_m, run = heapq.heappop(waiting)
        if len(run) > 1:
            if (run[0], run[1]) in walked:
                continue
            walked.add((run[-1], run[-2]))
            (oriented.closers if run[-1] in reached else oriented.runs).append(run)
        if run[-1] not in reached:
            reached.add(run[-1])
            for first in web.graph[run[-1]]:
                onward = web.run_from(run[-1], first)
                onward = onward[: onward.index(root, 1) + 1] if root in onward[1:] else onward
                heapq.heappush(waiting, (distance_m + web.run_length_m(onward), onward))


def remove_spurs(web: Web, piece: list[int], root: int, findings: Findings) -> None:
    for end in piece:
        if end in web.graph and end != root and web.degree(end) == 1:
            run = web.run_from(end, web.behind(end))
            bare = not web.at[end].fixtures and not web.at[end].devices and root not in run[:-1]
            if bare and web.degree(run[-1]) > 1 and web.run_length_m(run) < _SHORTEST_SPUR_M:
                message = say(
                    "A spur of {length:.0f} leads to nothing, and was left out.",
                    length=Quantity(web.run_length_m(run) * 1000, "mm"),
                )
                findings.info("symbol-stray", message, web.at[end].spot, web.sources_at(end))
                web.graph.remove_nodes_from(run[:-1])


def _report_open_ends(web: Web, piece: list[int], root: int, findings: Findings) -> None:
    for end in piece:
        here = web.at[end]
        kinds = {device.kind for device in here.devices}
        is_open = (
            web.degree(end) == 1
            and not here.fixtures
            and not kinds & {"cap", "heater", "unknown", "source", "cleanout", "chamber"}
        )
        # The top of a stack is its vent.
        is_open = is_open and "stack" not in web.stretch(end, web.behind(end)).notes
        if end == root or not (is_open or any(d.kind == "riser" and is_named(d) for d in here.devices)):
            continue
        if "riser" in kinds:
            if any(abs(web.at[other].position[2] - here.position[2]) > 0.5 for other in web.graph[end]):
                continue
            message = say(
                "This riser leads to no floor that was read, so nothing beyond it is counted. "
                "Describe the floors in [[floors]], with the risers above one another."
            )
            findings.warning("riser-open", message, here.spot, web.sources_at(end))
        else:
            message = say(
                "This {system} pipe ends at no known fixture ({what}), so no load beyond it is counted. "
                "Draw the fixture, name it in [[fixtures]], or cap the pipe.",
                system=name_of(here.serves),
                what=here.devices[0].name if here.devices else name_of("end"),
            )
            findings.warning("open-end", message, here.spot, web.sources_at(end))


def _report_unfed(web: Web, piece: list[int], root: int, feeds: bool, findings: Findings) -> None:
    edges = web.graph.subgraph(piece).edges
    sources = sorted({source for u, v in edges for source in web.stretch(u, v).sources})
    system = name_of(web.at[root].serves)
    length_m = sum(web.length_m(u, v) for u, v in edges)
    if feeds and web.at[root].system == "waste":
        message = say(
            "No outfall was found for these {length:.1f} of {system} pipe, so they are not sized. Join them "
            "to the rest, or mark the outfall in [[outfalls]].",
            length=Quantity(length_m, "m"),
            system=system,
        )
        findings.error("outfall-missing", message, web.at[root].spot, sources)
    elif feeds:
        message = say(
            "No source was found for these {length:.1f} of {system} pipe, so they are not sized. Join them to"
            " the rest, or mark the source in [[sources]].",
            length=Quantity(length_m, "m"),
            system=system,
        )
        findings.error("source-missing", message, web.at[root].spot, sources)
    else:
        message = say(
            "These {length:.1f} of {system} pipe are connected to no fixture, and are not sized. Join them to"
            " the rest if they are part of it.",
            length=Quantity(length_m, "m"),
            system=system,
        )
        findings.warning("pipe-unconnected", message, web.at[root].spot, sources)


def report_near_miss(web: Web, index: EdgeIndex, ends: list[int], own: set[int], findings: Findings) -> None:
    """A piece with no source of its own that stops close to another is probably meant to join it."""
    misses = []
    for end in ends:
        here = web.at[end]
        if web.degree(end) == 1 and not here.fixtures and not any(d.kind == "riser" for d in here.devices):
            for edge in index.near(shapely.Point(here.point[:2]), _NEARLY_JOINED_M):
                other = web.at[edge[0]]
                if not own.intersection(edge) and (other.system, other.floor) == (here.system, here.floor):
                    misses.append((math.dist(web.nearest_on(edge, here.point), here.point), end))
    if misses and min(misses)[0] <= _NEARLY_JOINED_M:
        gap_m, end = min(misses)
        message = say(
            "This pipe stops {gap:.0f} from another and was not joined to it, so neither carries the other's "
            "load. If they should meet, close the gap.",
            gap=Quantity(gap_m * 1000, "mm"),
        )
        findings.warning("gap-open", message, web.at[end].spot, web.sources_at(end))
