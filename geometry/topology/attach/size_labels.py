"""Which pipe each size and slope written on the drawing belongs to."""

from collections.abc import Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from tramo.geometry.model.network import DrawnSize
from tramo.geometry.sketch.elements import Text
from tramo.geometry.sketch.planar import askew_deg
from tramo.geometry.topology.graph.pipe_graph import Edge, EdgeIndex, Web

_REACH_HEIGHTS = 2.5
_ALONG_DEG = 15
_RISER_REACH_M = 1.0


def attach_sizes(web: Web, texts: Sequence[Text]) -> None:
    """By its leaders if it has any, else by the pipe that it is written along."""
    labels = [text for text in texts if text.sizes or text.slope_percent is not None]
    if not labels:
        return
    index = EdgeIndex(web)
    for text in labels:
        tips: list[BaseGeometry] = [shapely.Point(tip[:2]) for tip in text.tips]
        if text.slope_percent is not None and (edge := _nearest(web, index, text, "waste", tips)):
            web.stretch(*edge).slope = text.slope_percent
        if text.names_riser and text.sizes and (riser := _riser_beside(web, text, tips)) is not None:
            web.at[riser].riser_size = text.sizes[0][0]
            continue
        for size, named in text.sizes:
            systems = {"waste" if system == "rain" else system for system in named}
            # "1/2 C & HW" is one pipe of each system; a size alone is one pipe for each leader.
            wanted: list[tuple[str | None, list[BaseGeometry]]] = [(system, tips) for system in sorted(systems)]
            wanted = wanted or [(None, [tip]) for tip in tips]
            for system, aims in wanted or [(None, [])]:
                if edge := _nearest(web, index, text, system, aims):
                    _write(web, edge, size)


def _riser_beside(web: Web, text: Text, tips: list[BaseGeometry]) -> int | None:
    """On a plan, where the riser is a symbol. One known by this text alone may be a pipe of a diagram."""
    aim = next(iter(tips), text.outline)
    risers = [v for v in web.graph if any(d.kind == "riser" and d.form != "text" for d in web.at[v].devices)]
    gap_m, riser = min(((aim.distance(shapely.Point(web.at[v].point[:2])), v) for v in risers), default=(0, None))
    return riser if gap_m <= _RISER_REACH_M else None


def _nearest(web: Web, index: EdgeIndex, text: Text, system: str | None, aims: list[BaseGeometry]) -> Edge | None:
    options = []
    reach_m = _REACH_HEIGHTS * text.height_m
    for aim in aims or [text.outline]:
        for edge in index.near(aim, reach_m):
            if system in (None, web.at[edge[0]].system):
                askew = askew_deg(web.at[edge[0]].point, web.at[edge[1]].point, text.angle_deg)
                # Many leave every label level, whichever way its pipe runs.
                penalty_m = 0 if aims or askew < _ALONG_DEG else reach_m if text.angle_deg else text.height_m / 4
                shape = index.shape(edge)
                options.append((shape.distance(aim) + 0.2 * shape.distance(aim.centroid) + penalty_m, edge))
    return min(options)[1] if options else None


def _write(web: Web, edge: Edge, size: DrawnSize) -> None:
    stretch = web.stretch(*edge)
    if stretch.drawn is None or size.mm < stretch.drawn.mm:
        stretch.drawn = size
