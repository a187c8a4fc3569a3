"""The area of each roof, shared among its drains and gutters."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import shapely

from tramo.geometry.model.language import name_of
from tramo.geometry.model.network import Roof, StatedLoad
from tramo.geometry.model.words import DRAINS
from tramo.geometry.sketch import Symbol
from tramo.geometry.topology.web import Web

_EDGE_M = 0.6
_BESIDE_DRAIN_M = 2.0
_ROOF_TEXT_M = 30.0
_SAME_ROOF_M = 1.5


def share_roofs(web: Web, fixtures: Sequence[Symbol], roofs: Sequence[Symbol]) -> tuple[list[Symbol], list[Roof]]:
    """The fixtures, with every drain on a roof or a rain pipe now a roof drain with its area; and the roofs.

    An area written inside an outline outranks the outline's own.
    """
    weights = _gutter_heads(web)
    on_rain = {f for v in web.graph if web.at[v].is_rain for f in web.at[v].fixtures}
    outlines = sorted((roof for roof in roofs if roof.form != "text"), key=lambda roof: roof.outline.area)
    texts = [roof for roof in roofs if roof.form == "text"]
    members: dict[Symbol, list[Symbol]] = defaultdict(list)
    changed: dict[Symbol, Symbol] = {}
    for drain in [*(f for f in fixtures if f.kind in DRAINS), *weights]:
        if drain.kind == "floor_drain" and drain not in on_rain:
            continue
        changed[drain] = replace(drain, kind="roof_drain")
        if not (drain.traits.stated and drain.traits.stated.area_m2) and (roof := _roof_of(drain, outlines, texts)):
            members[roof].append(drain)
    found = []
    for roof, drains in members.items():
        inside = [
            text for text in texts if roof in outlines and text.layer and roof.outline.covers(text.outline.centroid)
        ]
        area_m2 = sum(_area_m2(part) for part in inside or [roof])
        lengths = [weights.get(drain) for drain in drains]
        shares = [length or 0 for length in lengths] if all(lengths) else [1.0] * len(drains)
        for drain, share in zip(drains, shares, strict=True):
            stated = StatedLoad(area_m2=area_m2 * share / sum(shares))
            changed[drain] = replace(changed[drain], traits=replace(drain.traits, stated=stated))
        found.append(Roof(area_m2, 0 if any(lengths) else len(drains), roof.spot, roof.sources))
    for vertex in web.graph:
        web.at[vertex].fixtures = [changed.get(fixture, fixture) for fixture in web.at[vertex].fixtures]
    return [changed.get(fixture, fixture) for fixture in (*fixtures, *weights)], found


def _area_m2(roof: Symbol) -> float:
    stated = roof.traits.stated
    return stated.area_m2 if stated and stated.area_m2 else float(roof.outline.area)


def _roof_of(drain: Symbol, outlines: list[Symbol], texts: list[Symbol]) -> Symbol | None:
    """The smallest outline round it; else the nearest area written. A text with no `layer` may be a room's area."""
    point = shapely.Point(drain.centre[:2])
    level = [roof for roof in outlines if abs(roof.z_m[0] - drain.z_m[0]) < _SAME_ROOF_M] or outlines
    near = sorted(
        (roof for roof in level if roof.outline.distance(point) <= _EDGE_M), key=lambda r: r.outline.distance(point)
    )
    written = [
        text for text in texts if text.outline.distance(point) <= (_ROOF_TEXT_M if text.layer else _BESIDE_DRAIN_M)
    ]
    return next(iter(near), None) or min(written, key=lambda text: text.outline.distance(point), default=None)


def _gutter_heads(web: Web) -> dict[Symbol, float]:
    """A gutter collects along its length, so its free end stands for a drain, weighted by that length."""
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
