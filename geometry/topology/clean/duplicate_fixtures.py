"""One fixture for several symbols: a block inserted twice, its faucet, and the tag or load written beside it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import connects_to
from tramo.geometry.recognise.by_name import laid_over
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.graph.pipe_graph import EdgeIndex, Web, plan_points

_NAME_REACH_M = 1.5
_LOAD_REACH_M = 0.5
_OWN_END_M = 0.45
_SAME_FLOOR_M = 1.5
_LARGEST_PART_M = 0.4
_FLUSH_VALVE_REACH_M = 0.3


def without_repeats(web: Web, fixtures: Sequence[Symbol], findings: Findings) -> list[Symbol]:
    merged = dict(enumerate(fixtures))
    outlines = [fixture.outline for fixture in fixtures]
    named: set[int] = set()
    to_own_end_m, index = _distances_to_spare_ends(web, fixtures), EdgeIndex(web)
    for i, j, gap_m in sorted(near_pairs(outlines, outlines, _NAME_REACH_M), key=lambda pair: pair[2]):
        if i == j or i not in merged or j not in merged:
            continue
        kept, other = merged[i], merged[j]
        if kept.form != "shape" or abs(kept.z_m[0] - other.z_m[0]) > _SAME_FLOOR_M:
            continue
        kind = kept.kind
        if other.form == "shape" and _is_part(other, kept, gap_m):
            kind = f"{_family(kept)}_flush_valve" if other.kind == "wc_flush_valve" else kind
        elif other.form == "shape":
            if i > j or _family(kept) != _family(other) or not _cover_each_other(kept, other):
                continue
            message = say("{name} lies on top of another of its kind. They count as one.", name=other.name)
            findings.warning("fixture-repeated", message, other.spot, other.sources)
            kind = max(kind, other.kind, key=len)
        elif i in named or gap_m > to_own_end_m.get(j, math.inf):
            continue
        elif _family(kept) == _family(other):
            named.add(i)
            kind = max(kind, other.kind, key=len)
        # A load that is nearer to a pipe than to the fixture is that pipe's running load.
        elif other.kind != "custom" or gap_m > _LOAD_REACH_M or (gap_m and index.near(other.outline, gap_m)):
            continue
        merged[i] = replace(kept, kind=kind, traits=laid_over(other.traits, kept.traits))
        del merged[j]
    return list(merged.values())


def _is_part(part: Symbol, whole: Symbol, gap_m: float) -> bool:
    if part.size_m > min(_LARGEST_PART_M, 0.8 * whole.size_m):
        return False
    if part.kind == "wc_flush_valve":
        return _family(whole) in ("wc", "urinal") and gap_m <= _FLUSH_VALVE_REACH_M
    return part.kind == "tap" and connects_to(whole.kind, "cold") and gap_m < 0.02


def _distances_to_spare_ends(web: Web, fixtures: Sequence[Symbol]) -> dict[int, float]:
    """From each fixture to the nearest pipe end that is no drawn fixture's own."""
    ends = [end for end in web.ends() if not web.at[end].is_claimed]
    near = near_pairs(plan_points(web, ends), (fixture.outline for fixture in fixtures), _NAME_REACH_M)
    nearest_last = sorted(near, key=lambda pair: -pair[2])
    drawn = [(i, j) for i, j, gap_m in nearest_last if fixtures[j].form == "shape" and gap_m <= _OWN_END_M]
    explained = set({(j, web.at[ends[i]].system): i for i, j in drawn}.values())
    return {j: gap_m for i, j, gap_m in nearest_last if i not in explained}


def _family(fixture: Symbol) -> str:
    return fixture.kind.removesuffix("_flush_valve")


def _cover_each_other(a: Symbol, b: Symbol) -> bool:
    small, large = sorted((a.outline, b.outline), key=lambda outline: outline.area)
    return bool(large.distance(small.centroid) < 0.01)
