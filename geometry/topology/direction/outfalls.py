"""Where each connected piece of drain or vent lets out, and where its stacks begin and end."""

import math

import networkx as nx

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.topology.direction.sources import Inlet, described, is_second, report_second, sources_at
from tramo.geometry.topology.graph.pipe_graph import Web

# From the surest sign of an outfall to the weakest. Only the first two are no guess.
_SIGNS = ("outfall", "sump", "chamber", "stack", "end")
_SHORTEST_STACK_M = 2.0
_STEEP = 0.98


def mark_stacks(web: Web) -> None:
    """Upright edges that together fall a storey are a stack. A pipe ends where a stack or a gutter does."""
    upright: nx.Graph[int] = nx.Graph()
    for u, v in web.graph.edges:
        a, b = web.at[u].position, web.at[v].position
        if web.at[u].system in ("waste", "vent") and abs(a[2] - b[2]) > _STEEP * math.dist(a[:2], b[:2]):
            upright.add_edge(u, v)
    for chain in nx.connected_components(upright):
        # The drops of fixtures may lean into a stack. Only the longest way down is the stack itself.
        top, foot = (pick(sorted(chain), key=lambda v: web.at[v].position[2]) for pick in (max, min))
        if web.at[top].position[2] - web.at[foot].position[2] >= _SHORTEST_STACK_M:
            for u, v in nx.utils.pairwise(nx.shortest_path(upright, top, foot)):
                rain = {"rain"} if web.at[u].is_rain and web.at[v].is_rain else set()
                web.stretch(u, v).notes |= {"stack", *rain}
    for vertex in web.graph:
        if web.at[vertex].system in ("waste", "vent") and web.degree(vertex) == 2:
            stretches = [web.stretch(vertex, other) for other in web.graph[vertex]]
            differing = stretches[0].notes ^ stretches[1].notes
            is_mixed = "rain" in differing and all(stretch.is_pipe for stretch in stretches)
            web.at[vertex].is_break = bool(differing & {"stack", "gutter"}) or is_mixed


def find_outlet(web: Web, piece: list[int], findings: Findings) -> Inlet | None:
    """By its sign if it is marked; else the lowest end, and of those the farthest from any fixture."""
    if web.at[piece[0]].system == "vent":
        return Inlet(
            max(piece, key=lambda v: (round(web.at[v].position[2], 2), web.at[v].has("riser"), -web.degree(v))), "end"
        )
    taps = [web.at[v].position for v in piece if web.at[v].fixtures]

    def likelihood(outlet: Inlet) -> tuple[object, ...]:
        here, rank = web.at[outlet.vertex], _SIGNS.index(outlet.basis)
        clear_m = min((math.dist(here.position, tap) for tap in taps[:200]), default=0)
        return (
            min(rank, 2),
            round(here.position[2], 2),
            web.degree(outlet.vertex) > 1,
            rank,
            -round(clear_m, 2),
            here.position,
        )

    candidates = sorted((Inlet(v, sign) for v in piece if (sign := _sign(web, v))), key=likelihood)
    if any(candidate.basis in ("chamber", "end") for candidate in candidates):
        # A sump with a way on from it pumps into the rest.
        candidates = [c for c in candidates if c.basis != "sump" or web.degree(c.vertex) == 1]
    if not candidates or not taps:
        return next(iter(candidates), None)
    outlet, *rivals = candidates
    if outlet.basis not in _SIGNS[:2]:
        message = say(
            "No outfall is marked, so these drains were taken to leave at the {what}. Mark it with a block named "
            "OUTFALL or POZO, or in [[outfalls]].",
            what=described(web, outlet),
        )
        findings.warning("outfall-guessed", message, web.at[outlet.vertex].spot, sources_at(web, outlet.vertex))
    for rival in rivals:
        if rival.basis == "outfall" and is_second(web, outlet, rival, may_be_passed=True):
            report_second(web, rival, sources_at(web, rival.vertex), findings)
    return outlet


def _sign(web: Web, vertex: int) -> str | None:
    here = web.at[vertex]
    if here.has("outfall") or here.has("source"):
        return "outfall"
    if here.has("sump"):
        return "sump"
    if here.fixtures or here.has("cleanout") or here.has("cap") or here.has("trap") or here.has("unknown"):
        return None
    if here.has("chamber") and web.degree(vertex) == 1:
        return "chamber"
    return "stack" if here.has("riser") else "end" if web.degree(vertex) == 1 else None
