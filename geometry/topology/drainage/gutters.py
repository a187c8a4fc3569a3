"""Gutters, which collect along their length and may fall to several downpipes."""

import networkx as nx
import shapely

from tramo.geometry.common.i18n import name_of
from tramo.geometry.model.network import between
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.graph.pipe_graph import Web

_APART_M = 0.01


def gutter_heads(web: Web) -> dict[Symbol, float]:
    """Each high end of a gutter stands for a roof drain, weighted by the length that falls from it."""
    _part_at_watersheds(web)
    heads = {}
    for end in web.ends():
        here, stretch = web.at[end], web.stretch(end, web.behind(end))
        if "gutter" in stretch.notes and not here.devices and not here.fixtures:
            z_m = (here.point[2], here.point[2])
            head = Symbol(
                "roof_drain", name_of("gutter"), shapely.Point(here.point[:2]), z_m, here.drawing, stretch.sources
            )
            here.fixtures.append(head)
            heads[head] = web.run_length_m(web.run_from(end, web.behind(end)))
    return heads


def _part_at_watersheds(web: Web) -> None:
    """Water goes to the nearest downpipe, so a gutter between two, or round a roof, is parted halfway."""
    gutters: nx.Graph[int] = nx.Graph()
    gutters.add_weighted_edges_from(
        (u, v, web.length_m(u, v)) for u, v in web.graph.edges if "gutter" in web.stretch(u, v).notes
    )
    outlets = {v for v in gutters if web.at[v].has("riser") or len(gutters[v]) < web.degree(v)}
    if not outlets:
        return
    before = nx.multi_source_dijkstra_path(gutters, outlets)
    to_outlet_m = nx.multi_source_dijkstra_path_length(gutters, outlets)
    for u, v in gutters.edges:
        length_m = web.length_m(u, v)
        if u not in before or before[u][-2:-1] == [v] or before[v][-2:-1] == [u] or length_m < 6 * _APART_M:
            continue
        stretch, margin = web.stretch(u, v), _APART_M / length_m
        share = min(max(0.5 + (to_outlet_m[v] - to_outlet_m[u]) / (2 * length_m), 2 * margin), 1 - 2 * margin)
        web.graph.remove_edge(u, v)
        for end, at in ((u, share - margin), (v, share + margin)):
            web.link(end, web.add_beside(end, between(web.at[u].point, web.at[v].point, at)), stretch)
