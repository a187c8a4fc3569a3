"""The steps by which a site plan's mains become a network, in their order."""

from dataclasses import replace

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.wording import Message
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.site import devices, junctions, levels, lots, remarks
from tramo.geometry.site.assemble import assemble
from tramo.geometry.sketch.elements import Run, Sketch
from tramo.geometry.topology.attach import size_labels
from tramo.geometry.topology.clean import gaps, non_pipes, snap
from tramo.geometry.topology.clean.corrections.steps import Corrections
from tramo.geometry.topology.connect import clean_sketch
from tramo.geometry.topology.graph.pipe_graph import PipeGraph
from tramo.geometry.topology.graph.search import EdgeIndex

# An end that is this near another main by way of the pipes does not miss it.
_ALREADY_JOINED_M = 20.0


def connect_street(sketch: Sketch, rules: Rules, findings: Findings, corrections: Corrections | None = None) -> Network:
    """Return the network of a site plan. It is joined in plan, since a branch is seldom drawn at its main's level."""
    drawn_lots = [symbol for symbol in sketch.symbols if symbol.kind == "lot"]
    written = [symbol for symbol in sketch.symbols if symbol.kind == "remark"]
    others = tuple(symbol for symbol in sketch.symbols if symbol.kind not in ("lot", "remark"))
    sketch = clean_sketch(replace(sketch, symbols=others), rules.drawing, findings)
    flat_runs = [_at_level_zero(run) for run in sketch.runs]

    # Mains that meet.
    graph = snap.build_graph(flat_runs, findings)
    non_pipes.remove_arrowheads_and_ticks(graph)
    gaps.close_near_misses(graph, gaps.TINY_GAP_M, findings)
    junctions.join_crossings(graph, flat_runs, sketch.symbols, rules.site.join_crossings, findings)
    junctions.join_at_symbols(graph, sketch.symbols)
    gaps.bridge_in_line(graph, [], rules.drawing.gap_m, findings)
    gaps.close_near_misses(graph, rules.drawing.gap_m, findings)
    if corrections is not None:
        corrections.cut(graph)
        corrections.join(graph)
        corrections.keep_cuts(graph)

    # What stands on them, and what is left loose.
    devices.attach_devices(graph, sketch.symbols, findings)
    pieces = _remove_stray_lines(graph, findings)
    _report_separate_pieces(graph, pieces, findings)
    _report_open_gaps(graph, findings)

    # Sizes, levels and lots.
    size_labels.attach_size_labels(graph, sketch.texts)
    spot_levels = remarks.attach_remarks(graph, written, findings)
    ground = levels.find_levels(graph, sketch, spot_levels, rules.drawing.view)
    network = assemble(graph, ground, rules, findings)
    levels.check_levels(network, findings)
    return lots.with_lots(network, drawn_lots, rules.site, findings)


def _at_level_zero(run: Run) -> Run:
    return replace(run, points=tuple((x, y, 0.0) for x, y, _ in run.points))


def _remove_stray_lines(graph: PipeGraph, findings: Findings) -> list[list[int]]:
    """Remove stray marks and overshoots, and return the pieces that are left, the longest first."""
    kept = []
    for piece in sorted(graph.pieces(), key=lambda piece: -graph.piece_length_m(piece)):
        if non_pipes.is_stray_mark(graph, piece):
            graph.remove(piece)
        else:
            kept.append(non_pipes.remove_overshoots(graph, piece, findings))
    return kept


def _report_separate_pieces(graph: PipeGraph, longest_first: list[list[int]], findings: Findings) -> None:
    """Report each piece but the longest that has no supply of its own."""
    for piece in longest_first[1:]:
        if any(graph.at[vertex].has("source", "tank") for vertex in piece):
            continue
        findings.warning(
            "main-apart",
            Message(
                "These {length:.1f} of main are a separate piece, with no tie-in or tank.",
                length=Quantity(graph.piece_length_m(piece), "m"),
            ),
            graph.at[piece[0]].spot,
            graph.sources_at(piece[0]),
            remedy=Message("Join them to the rest if they are part of it."),
        )


def _report_open_gaps(graph: PipeGraph, findings: Findings) -> None:
    index = EdgeIndex(graph)
    for end in graph.ends():
        if not graph.at[end].devices:
            gaps.report_open_gap(graph, index, [end], graph.neighbourhood(end, _ALREADY_JOINED_M), findings)
