"""Counting the lots, and giving each to its nearest node."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.geometry.recognise.project_rules import SiteOptions
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import in_plan, points_in_plan

# A face that a main runs this far inside is a street.
_INSIDE_M = 1.0
_LARGEST_TIMES_USUAL, _LARGEST_M2 = 8, 2500


def with_lots(network: Network, drawn: Sequence[Symbol], options: SiteOptions, findings: Findings) -> Network:
    """A number stated at a node replaces the lots that are drawn nearest to it."""
    pipes = shapely.STRtree([in_plan(pipe.path_m) for pipe in network.pipes])
    lots = _counted(drawn, pipes, findings) if network.pipes else []
    within = (
        set(pipes.query([lot.outline for lot in lots], "dwithin", distance=options.lot_reach_m)[0].tolist())
        if lots
        else set()
    )
    if far := [lot for i, lot in enumerate(lots) if i not in within]:
        message = say(
            "{count} lots lie more than {reach:g} from any main, and are not counted. If they are served, "
            "raise lot_reach_m in [site].",
            count=len(far),
            reach=Quantity(options.lot_reach_m, "m"),
        )
        findings.warning("lots-left-out", message, far[0].spot)

    # A lot given to a tie-in would load no pipe.
    fed = {source.node for source in network.sources}
    takers = [node for node in network.nodes.values() if node.id not in fed]
    counts: Counter[str] = Counter()
    if within and takers:
        tree = shapely.STRtree(points_in_plan(node.position_m for node in takers))
        served = [lots[i] for i in sorted(within)]
        for lot, nearest in zip(served, tree.nearest(points_in_plan(lot.centre for lot in served)), strict=True):
            counts[takers[nearest].id] += round(lot.traits.lots or 1)
    if replaced := sum(count for name, count in counts.items() if network.nodes[name].lots is not None):
        message = say("{count} drawn lots lie by nodes that state their own number, which was used.", count=replaced)
        findings.warning("lots-replaced", message)
    nodes = {name: replace(n, lots=counts[name]) if n.lots is None else n for name, n in network.nodes.items()}
    return replace(network, nodes=nodes)


def _counted(drawn: Sequence[Symbol], pipes: shapely.STRtree, findings: Findings) -> list[Symbol]:
    """Every block, once; and every outline that holds no block and is no street."""
    blocks = list({(s.name, round(s.centre[0], 1), round(s.centre[1], 1)): s for s in drawn if s.sources}.values())
    if len(names := Counter(block.name for block in blocks)) > 1:
        message = say(
            "Each of these blocks was counted as a lot: {names}. If a lot has several, name one with lots in [site].",
            names=", ".join(f"{name} ×{count}" for name, count in names.most_common(8)),
        )
        findings.warning("lots-doubtful", message, blocks[0].spot)
    built = shapely.STRtree(points_in_plan(block.centre for block in blocks))
    faces = [
        face
        for face in drawn
        if not face.sources
        and not len(built.query(face.outline, "dwithin", distance=_INSIDE_M))
        and not _is_street(face, pipes)
    ]
    usual_m2 = statistics.median([face.outline.area for face in drawn if not face.sources] or [0])
    for face in (face for face in faces if face.outline.area > min(_LARGEST_TIMES_USUAL * usual_m2, _LARGEST_M2)):
        message = say(
            "This outline of {area:.0f} was counted as one lot, where most have {usual:.0f}. If it is a park,"
            " move it to another layer; if it holds several, state them at its node.",
            area=Quantity(face.outline.area, "m²"),
            usual=Quantity(usual_m2, "m²"),
        )
        findings.warning("lots-doubtful", message, face.spot)
    return blocks + faces


def _is_street(face: Symbol, pipes: shapely.STRtree) -> bool:
    inner = face.outline.buffer(-_INSIDE_M)
    inside_m = sum(pipes.geometries[i].intersection(inner).length for i in pipes.query(inner, "intersects"))
    return bool(inside_m > 2 * face.outline.area**0.5)
