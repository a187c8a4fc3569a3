"""Shapes that are made of themselves, or of too many others. The geometry library would crash or never finish."""

from pathlib import Path
from typing import Any, NamedTuple

import ifcopenshell
import networkx as nx

from tramo.geometry.common import input_limits
from tramo.geometry.common.i18n import say


class _Nesting(NamedTuple):
    """How many solids an item holds once it is opened out, and how deep its maps and its cuts go."""

    solids: int = 1
    maps_deep: int = 0
    cuts_deep: int = 0


def refuse_endless(model: ifcopenshell.file, path: Path) -> None:
    """Raise `LimitError` if a shape or a placement refers to itself, or is nested beyond the input limits."""
    _check_shapes(model, path)
    _check_placements(model, path)


def _check_shapes(model: ifcopenshell.file, path: Path) -> None:
    """Measure every mapped item and boolean result, each after its parts."""
    maps = {item.id(): _mapped_ids(item) for item in model.by_type("IfcMappedItem")}
    cuts = {cut.id(): _operand_ids(cut) for cut in model.by_type("IfcBooleanResult")}
    parts = maps | cuts
    nestings: dict[int, _Nesting] = {}
    for item_id in _parts_first(parts, path):
        if not parts.get(item_id):
            continue
        inner = [nestings.get(part_id, _Nesting()) for part_id in parts[item_id]]
        solids = sum(part.solids for part in inner)
        maps_deep = max(part.maps_deep for part in inner)
        cuts_deep = max(part.cuts_deep for part in inner)
        if item_id in maps:
            maps_deep += 1
        else:
            cuts_deep += 1
        input_limits.refuse_more(path, solids, 0)
        if maps_deep > input_limits.MOST_NESTING:
            raise _endless(path, item_id, input_limits.MOST_NESTING)
        if cuts_deep > input_limits.MOST_CHAINED:
            raise _endless(path, item_id, input_limits.MOST_CHAINED)
        nestings[item_id] = _Nesting(solids, maps_deep, cuts_deep)


def _parts_first(parts: dict[int, list[int]], path: Path) -> list[int]:
    """Return the items in an order in which each comes after its parts. Refuse one that is a part of itself."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    for item_id, part_ids in parts.items():
        for part_id in part_ids:
            graph.add_edge(part_id, item_id)
    try:
        return list(nx.topological_sort(graph))
    except nx.NetworkXUnfeasible:
        first_edge = nx.find_cycle(graph)[0]
        raise _endless(path, first_edge[0], input_limits.MOST_NESTING) from None


def _mapped_ids(item: Any) -> list[int]:
    source = item.MappingSource
    if not source or not source.MappedRepresentation:
        return []
    return [part.id() for part in source.MappedRepresentation.Items or ()]


def _operand_ids(cut: Any) -> list[int]:
    return [operand.id() for operand in (cut.FirstOperand, cut.SecondOperand) if operand is not None]


def _check_placements(model: ifcopenshell.file, path: Path) -> None:
    """Follow each placement up to one whose depth is known. A ring shows as a chain that is too long."""
    depths: dict[int, int] = {}
    placement: Any
    for placement in model.by_type("IfcLocalPlacement"):
        chain: list[int] = []
        depth = 0
        while placement is not None and len(chain) <= input_limits.MOST_CHAINED:
            placement_id = placement.id()
            if placement_id in depths:
                depth = depths[placement_id]
                break
            chain.append(placement_id)
            if placement.is_a() != "IfcLocalPlacement":
                break
            placement = placement.PlacementRelTo
        if depth + len(chain) > input_limits.MOST_CHAINED:
            raise _endless(path, chain[0], input_limits.MOST_CHAINED)
        for placement_id in reversed(chain):
            depth += 1
            depths[placement_id] = depth


def _endless(path: Path, entity_id: int, most: int) -> input_limits.LimitError:
    return input_limits.LimitError(
        say(
            "In {path} the entity #{id} is made of itself, or is nested more than {most} deep. Export the plumbing "
            "again, by itself.",
            path=path,
            id=entity_id,
            most=most,
        )
    )
