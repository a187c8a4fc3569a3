"""The order in which a site plan's mains are joined up."""

from dataclasses import replace

import networkx as nx
import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.site import junctions, levels
from tramo.geometry.site.assemble import assemble
from tramo.geometry.site.lots import with_lots
from tramo.geometry.sketch.elements import Sketch, Symbol, Text
from tramo.geometry.sketch.planar import in_plan
from tramo.geometry.topology.attach.size_labels import attach_sizes
from tramo.geometry.topology.clean import gaps, non_pipes
from tramo.geometry.topology.clean.legends import without_legends
from tramo.geometry.topology.clean.snap import weld
from tramo.geometry.topology.direction.orient import is_scrap, remove_spurs, report_near_miss
from tramo.geometry.topology.graph.pipe_graph import EdgeIndex, Web

_OF_STREETS = ("lot", "remark", "node", "hydrant", "air_valve", "washout")
_OF_BUILDINGS = ("heater", "riser", "circulator", "outfall", "chamber", "cleanout", "sump", "trap", "roof")
# An end that is this near another main by way of the pipes does not miss it.
_ALREADY_JOINED_M = 20.0


def split_street(sketch: Sketch) -> tuple[Sketch, Sketch]:
    """What is the building's, and what is the street's. A valve or a tank goes with the pipe that is nearest."""
    mains = tuple(run for run in sketch.runs if run.system == "main")
    if not mains:
        return replace(sketch, symbols=tuple(s for s in sketch.symbols if s.kind != "lot")), Sketch()
    tree = shapely.STRtree([in_plan(run.points) for run in sketch.runs])

    def is_outside(symbol: Symbol) -> bool:
        if symbol.kind in _OF_STREETS or symbol.is_fixture or symbol.kind in _OF_BUILDINGS:
            return symbol.kind in _OF_STREETS or (symbol.form == "circle" and symbol.system == "main")
        systems = {sketch.runs[index].system for index in tree.query_nearest(symbol.outline).tolist()}
        return symbol.system == "main" or ("main" in systems and "cold" not in systems)

    def is_of_mains(text: Text) -> bool:
        aim = shapely.Point(text.tips[0][:2]) if text.tips else text.outline.centroid
        return not text.sizes or any(sketch.runs[i].system == "main" for i in tree.query_nearest(aim).tolist())

    outside = {symbol: None for symbol in sketch.symbols if is_outside(symbol)}
    others = tuple(run for run in sketch.runs if run.system != "main")
    inside = replace(sketch, runs=others, symbols=tuple(s for s in sketch.symbols if s not in outside), ground=())
    street = Sketch(
        mains,
        tuple(outside),
        tuple(_for_mains(text) for text in sketch.texts if is_of_mains(text)),
        ground=sketch.ground,
    )
    return inside if others else replace(inside, texts=()), street


def _for_mains(text: Text) -> Text:
    """A main's label may well call it drinking water."""
    sizes = tuple((size, frozenset("main" if s == "cold" else s for s in systems)) for size, systems in text.sizes)
    return replace(text, sizes=sizes, slope_percent=None, names_riser=False)


def connect_street(sketch: Sketch, rules: Rules, findings: Findings) -> Network:
    """In plan, since a branch is seldom drawn at the very level of its main."""
    lots = [symbol for symbol in sketch.symbols if symbol.kind == "lot"]
    remarks = [symbol for symbol in sketch.symbols if symbol.kind == "remark"]
    sketch = replace(sketch, symbols=tuple(s for s in sketch.symbols if s.kind not in ("lot", "remark")))
    sketch = without_legends(sketch, findings)
    if not rules.drawing.single_lines:
        sketch = non_pipes.without_double_lines(sketch, findings)
    flat = [replace(run, points=tuple((x, y, 0.0) for x, y, _ in run.points)) for run in sketch.runs]

    web = weld(flat, findings)
    non_pipes.remove_barbs(web)
    gaps.close_slips(web, gaps.SLIP_M, findings)
    junctions.join_crossings(web, flat, sketch.symbols, rules.site.join_crossings, findings)
    junctions.join_at_symbols(web, sketch.symbols)
    gaps.bridge_in_line(web, [], rules.drawing.gap_m, findings)
    gaps.close_slips(web, rules.drawing.gap_m, findings)
    junctions.attach(web, sketch.symbols, findings)
    _tidy(web, findings)
    attach_sizes(web, sketch.texts)
    ground = levels.find_levels(web, sketch, junctions.attach_remarks(web, remarks, findings), rules.drawing.view)
    network = assemble(web, ground, rules, findings)
    levels.report(network, findings)
    return with_lots(network, lots, rules.site, findings)


def _tidy(web: Web, findings: Findings) -> None:
    pieces = sorted(map(sorted, nx.connected_components(web.graph)), key=lambda piece: -_length_m(web, piece))
    for piece in pieces:
        if is_scrap(web, piece):
            web.graph.remove_nodes_from(piece)
        else:
            remove_spurs(web, piece, -1, findings)
    pieces = [kept for piece in pieces if (kept := [vertex for vertex in piece if vertex in web.graph])]
    index = EdgeIndex(web)
    for number, piece in enumerate(pieces):
        if number and not any(web.at[v].has("source") or web.at[v].has("tank") for v in piece):
            message = say(
                "These {length:.1f} of main are a separate piece, with no tie-in or tank. Join them to the "
                "rest if they are part of it.",
                length=Quantity(_length_m(web, piece), "m"),
            )
            findings.warning("main-apart", message, web.at[piece[0]].spot, web.sources_at(piece[0]))
    for end in web.ends():
        if not web.at[end].devices:
            joined = nx.single_source_dijkstra_path_length(web.graph, end, _ALREADY_JOINED_M, web.length_m)
            report_near_miss(web, index, [end], {*joined, *web.graph[end]}, findings)


def _length_m(web: Web, piece: list[int]) -> float:
    return sum(web.length_m(u, v) for u, v in web.graph.edges(piece))
