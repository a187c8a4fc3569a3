"""Legends: columns of samples, clear of the pipes, each with its caption to the right."""

from collections.abc import Sequence
from dataclasses import replace

import networkx as nx
from shapely.geometry.base import BaseGeometry

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import Spot
from tramo.geometry.sketch.elements import Run, Sketch, Symbol, Text
from tramo.geometry.sketch.planar import in_plan, near_pairs, points_in_plan

_LONGEST_SAMPLE_M = 6.0
_JOINED_M = 0.12
_CLEAR_OF_PIPES_M = 0.35
_TAG_CLEAR_OF_PIPES_M = 1.5
_CAPTION_REACH_M = 3.0
_LEAST_ROWS = 3
_STOCK_APART_M = 5.0
_PLAN_REACH_M = 12.0

Item = tuple[Run | Symbol, BaseGeometry]


def without_legends(sketch: Sketch, findings: Findings) -> Sketch:
    if not sketch.texts:
        return sketch
    items, pipes = _loose_items(sketch)
    shapes = [shape for _, shape in items]
    captions = _captions(shapes, sketch.texts)
    titles = [text for text in sketch.texts if text.is_legend_title]
    rows = {i for column in _columns(captions) if _is_legend([captions[i] for i in column], titles) for i in column}
    if not rows:
        return sketch
    gone = {id(items[i][0]) for i in (_with_neighbours(rows, shapes, pipes) if pipes else rows)}
    said = {captions[i].sources for i in rows}
    first = captions[min(rows)]
    findings.info(
        "legend-ignored",
        say("A legend was left out: {names}.", names=tally(captions[i].content[:30] for i in sorted(rows))),
        Spot(first.drawing, (*first.outline.bounds[:2], 0.0)),
    )
    return replace(
        sketch,
        runs=tuple(run for run in sketch.runs if id(run) not in gone),
        symbols=tuple(s for s in sketch.symbols if id(s) not in gone and s.sources not in said),
        texts=tuple(text for text in sketch.texts if text.sources not in said),
    )


def _loose_items(sketch: Sketch) -> tuple[list[Item], list[BaseGeometry]]:
    """The level lines and the symbols that touch no pipe; and the lines that are pipes."""
    lines = [in_plan(run.points) for run in sketch.runs]
    joined = {i for i, j, _ in near_pairs(lines, lines, _JOINED_M) if i != j}
    samples = {i for i, line in enumerate(lines) if i not in joined and _is_sample(line)}
    pipes = [line for i, line in enumerate(lines) if i not in samples]
    drawn = [symbol for symbol in sketch.symbols if symbol.form not in ("text", "point", "solid")]
    near = near_pairs((symbol.outline for symbol in drawn), pipes, _TAG_CLEAR_OF_PIPES_M)
    piped = {i for i, _, gap_m in near if gap_m < _CLEAR_OF_PIPES_M or drawn[i].form == "tag"}
    items: list[Item] = [(sketch.runs[i], lines[i]) for i in sorted(samples)]
    return items + [(symbol, symbol.outline) for i, symbol in enumerate(drawn) if i not in piped], pipes


def _is_sample(line: BaseGeometry) -> bool:
    left, bottom, right, top = line.bounds
    return top - bottom < 0.01 and right - left < _LONGEST_SAMPLE_M


def _captions(shapes: list[BaseGeometry], texts: Sequence[Text]) -> dict[int, Text]:
    captions: dict[int, Text] = {}
    pairs = near_pairs(shapes, (text.outline for text in texts), _CAPTION_REACH_M)
    for i, j, _ in sorted(pairs, key=lambda pair: pair[2]):
        (_, bottom, right, top), text = shapes[i].bounds, texts[j]
        left, low, _, high = text.outline.bounds
        if left >= right - text.height_m and low - text.height_m <= top and bottom <= high + text.height_m:
            captions.setdefault(i, text)
    return captions


def _columns(captions: dict[int, Text]) -> list[list[int]]:
    """Captions that start one under another, with no great space between them."""
    order = list(captions)
    starts = [(text.outline.bounds[0], text.outline.centroid.y) for text in captions.values()]
    stacked: nx.Graph[int] = nx.Graph()
    points = points_in_plan(starts)
    for i, j, _ in near_pairs(points, points, _CAPTION_REACH_M):
        if i == j or abs(starts[i][0] - starts[j][0]) < captions[order[i]].height_m / 2:
            stacked.add_edge(order[i], order[j])
    return [sorted(column) for column in nx.connected_components(stacked)]


def _is_legend(captions: list[Text], titles: list[Text]) -> bool:
    top = max((caption.outline for caption in captions), key=lambda outline: outline.bounds[3])
    titled = any(
        title.outline.bounds[3] > top.bounds[3] and title.outline.distance(top) < _CAPTION_REACH_M for title in titles
    )
    wordy = {caption.content for caption in captions if not caption.sizes and len(caption.content) > 5}
    return titled or len(wordy) >= _LEAST_ROWS


def _with_neighbours(rows: set[int], shapes: list[BaseGeometry], pipes: list[BaseGeometry]) -> set[int]:
    """An office's stock of symbols is often parked beside the legend, well away from any pipe."""
    long_pipes = [pipe for pipe in pipes if pipe.length > _CAPTION_REACH_M]
    on_plan = {i for i, _, _ in near_pairs(shapes, long_pipes, _PLAN_REACH_M)}
    on_plan |= {i for i, _, _ in near_pairs(shapes, pipes, _TAG_CLEAR_OF_PIPES_M)}
    beside: nx.Graph[int] = nx.Graph()
    pairs = near_pairs(shapes, shapes, _STOCK_APART_M)
    beside.add_edges_from((i, j) for i, j, _ in pairs if not {i, j} & (on_plan - rows))
    return {i for cluster in nx.connected_components(beside) if cluster & rows for i in cluster}
