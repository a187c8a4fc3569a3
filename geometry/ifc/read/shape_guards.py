"""Shapes that are made of themselves, or of too many others. The geometry library would crash or never finish."""

from pathlib import Path
from typing import Any

import ifcopenshell
import networkx as nx

from tramo.geometry.common import input_limits
from tramo.geometry.common.i18n import say


def refuse_endless(model: ifcopenshell.file, path: Path) -> None:
    _check_shapes(model, path)
    _check_placements(model, path)


def _check_shapes(model: ifcopenshell.file, path: Path) -> None:
    maps = {item.id(): item for item in model.by_type("IfcMappedItem")}
    parts = {key: _mapped(item) for key, item in maps.items()}
    for cut in model.by_type("IfcBooleanResult"):
        parts[cut.id()] = [part.id() for part in (cut.FirstOperand, cut.SecondOperand) if part is not None]
    graph: nx.DiGraph[int] = nx.DiGraph((part, key) for key, own in parts.items() for part in own)
    try:
        order = list(nx.topological_sort(graph))
    except nx.NetworkXUnfeasible:
        raise _endless(path, nx.find_cycle(graph)[0][0], input_limits.MOST_NESTING) from None
    # How many solids each holds, and how deep its maps and its cuts go.
    sizes: dict[int, tuple[int, int, int]] = {}
    for key in (key for key in order if parts.get(key)):
        solids, mapped, cuts = zip(*(sizes.get(part, (1, 0, 0)) for part in parts[key]), strict=True)
        sizes[key] = sum(solids), max(mapped) + (key in maps), max(cuts) + (key not in maps)
        input_limits.refuse_more(path, sizes[key][0], 0)
        for depth, most in zip(sizes[key][1:], (input_limits.MOST_NESTING, input_limits.MOST_CHAINED), strict=True):
            if depth > most:
                raise _endless(path, key, most)


def _mapped(item: Any) -> list[int]:
    shown = item.MappingSource and item.MappingSource.MappedRepresentation
    return [part.id() for part in shown.Items or ()] if shown else []


def _check_placements(model: ifcopenshell.file, path: Path) -> None:
    depths: dict[int, int] = {}
    placement: Any
    for placement in model.by_type("IfcLocalPlacement"):
        chain: list[int] = []
        while placement is not None and placement.id() not in depths and len(chain) <= input_limits.MOST_CHAINED:
            chain.append(placement.id())
            placement = placement.PlacementRelTo if placement.is_a() == "IfcLocalPlacement" else None
        above = depths.get(placement.id(), 0) if placement is not None else 0
        if above + len(chain) > input_limits.MOST_CHAINED:
            raise _endless(path, chain[0], input_limits.MOST_CHAINED)
        depths |= {key: above + depth for depth, key in enumerate(reversed(chain), 1)}


def _endless(path: Path, key: int, most: int) -> input_limits.LimitError:
    return input_limits.LimitError(
        say(
            "In {path} the entity #{id} is made of itself, or is nested more than {most} deep. Export the plumbing "
            "again, by itself.",
            path=path,
            id=key,
            most=most,
        )
    )
