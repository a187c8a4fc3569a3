"""The area of each roof, shared among its drains and gutters."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import DRAINS
from tramo.geometry.model.network import Roof, StatedLoad
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.topology.drainage.gutters import gutter_heads
from tramo.geometry.topology.graph.pipe_graph import Web

_EDGE_M = 0.6
_BESIDE_DRAIN_M = 2.0
_ROOF_TEXT_M = 30.0
_SAME_ROOF_M = 1.5
_AREAS_AGREE = 0.2


def share_roofs(
    web: Web, fixtures: Sequence[Symbol], roofs: Sequence[Symbol], findings: Findings
) -> tuple[list[Symbol], list[Roof]]:
    """The fixtures, with every drain on a roof or a rain pipe now a roof drain with its area; and the roofs."""
    weights = gutter_heads(web)
    on_rain = {f for v in web.graph if web.at[v].is_rain for f in web.at[v].fixtures}
    outlines = sorted((roof for roof in roofs if roof.form != "text"), key=lambda roof: roof.outline.area)
    texts = [roof for roof in roofs if roof.form == "text"]
    # An outline with other fixtures in it is drawn over a floor, whose gullies take no rain.
    indoors = {_roof_of(fixture, outlines, [], strictly=True) for fixture in fixtures if fixture.kind not in DRAINS}
    members: dict[Symbol, list[Symbol]] = defaultdict(list)
    changed: dict[Symbol, Symbol] = {}
    for drain in [*(f for f in fixtures if f.kind in DRAINS), *weights]:
        is_gully = drain.kind == "floor_drain" and drain not in on_rain
        if is_gully and _roof_of(drain, outlines, [], strictly=True) in (None, *indoors):
            continue
        changed[drain] = replace(drain, kind="roof_drain")
        if not (drain.traits.stated and drain.traits.stated.area_m2) and (roof := _roof_of(drain, outlines, texts)):
            members[roof].append(drain)
    found = []
    for roof, drains in members.items():
        area_m2 = _area_of(roof, outlines, texts, findings)
        lengths = [weights.get(drain) for drain in drains]
        shares = [length or 0 for length in lengths] if all(lengths) else [1.0] * len(drains)
        for drain, share in zip(drains, shares, strict=True):
            stated = StatedLoad(area_m2=area_m2 * share / sum(shares))
            changed[drain] = replace(changed[drain], traits=replace(drain.traits, stated=stated))
        found.append(Roof(area_m2, 0 if any(lengths) else len(drains), roof.spot, roof.sources))
    if any(vertex.system == "waste" for vertex in web.at):
        served = [*members, *(roof for drain in changed if (roof := _roof_of(drain, outlines, texts)))]
        _report_undrained(outlines + [text for text in texts if text.layer], served, findings)
    for vertex in web.graph:
        web.at[vertex].fixtures = [changed.get(fixture, fixture) for fixture in web.at[vertex].fixtures]
    return [changed.get(fixture, fixture) for fixture in (*fixtures, *weights)], found


def _area_m2(roof: Symbol) -> float:
    stated = roof.traits.stated
    return stated.area_m2 if stated and stated.area_m2 else float(roof.outline.area)


def _area_of(roof: Symbol, outlines: list[Symbol], texts: list[Symbol], findings: Findings) -> float:
    """What is written inside an outline outranks it, unless the two are far apart: then the larger counts."""
    inside = sorted(_area_m2(t) for t in texts if t.layer and _roof_of(t, outlines, [], strictly=True) is roof)
    if not inside:
        return _area_m2(roof)
    has_total = math.isclose(inside[-1], sum(inside[:-1]), rel_tol=0.02) and len(inside) > 2
    written_m2, drawn_m2 = inside[-1] if has_total else sum(inside), _area_m2(roof)
    if math.isclose(written_m2, drawn_m2, rel_tol=_AREAS_AGREE):
        return written_m2
    message = say(
        "This roof measures {drawn:.0f}, but {written:.0f} is written on it. The larger was used.",
        drawn=Quantity(drawn_m2, "m²"),
        written=Quantity(written_m2, "m²"),
    )
    findings.warning("roof-area-differs", message, roof.spot, roof.sources)
    return max(written_m2, drawn_m2)


def _report_undrained(roofs: list[Symbol], served: list[Symbol], findings: Findings) -> None:
    """Not a skylight or a text within a drained roof, nor the outer line of its parapet."""
    drained = shapely.union_all([roof.outline.buffer(_EDGE_M) for roof in served])
    for roof in roofs:
        if roof not in served and roof.outline.difference(drained).area > roof.outline.area / 4:
            message = say(
                "No roof drain or gutter takes these {area:.0f} of roof, so their rain is in no pipe. Draw "
                "its drains on a rain layer, or give area_m2 in [[fixtures]].",
                area=Quantity(_area_m2(roof), "m²"),
            )
            findings.warning("roof-undrained", message, roof.spot, roof.sources)


def _roof_of(drain: Symbol, outlines: list[Symbol], texts: list[Symbol], *, strictly: bool = False) -> Symbol | None:
    """The smallest outline round it; else the nearest area written. A text with no `layer` may be a room's area."""
    point = shapely.Point(drain.centre[:2])
    level = [roof for roof in outlines if abs(roof.z_m[0] - drain.z_m[0]) < _SAME_ROOF_M]
    near = sorted(
        (roof for roof in (level if level or strictly else outlines) if roof.outline.distance(point) <= _EDGE_M),
        key=lambda roof: roof.outline.distance(point),
    )
    written = [
        text for text in texts if text.outline.distance(point) <= (_ROOF_TEXT_M if text.layer else _BESIDE_DRAIN_M)
    ]
    return next(iter(near), None) or min(written, key=lambda text: text.outline.distance(point), default=None)
