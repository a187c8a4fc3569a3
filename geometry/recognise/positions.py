"""What the project file places by position."""

import math
from collections.abc import Sequence
from dataclasses import replace

import shapely

from tramo.geometry.model.network import Point
from tramo.geometry.recognise.by_name import Naming, laid_over
from tramo.geometry.recognise.project_rules import AnySymbolRule, FixtureRule, NodeRule, SourceRule
from tramo.geometry.sketch.elements import Sketch, Symbol, Traits

ON_SYMBOL_M = 0.05


def with_positions(sketch: Sketch, naming: Naming, scale: float) -> Sketch:
    """Return the first drawing's sketch with the symbols and nodes that rules give with `at`, in its units.

    A position on a symbol says what that symbol is; anywhere else it adds one.
    """
    symbols = list(sketch.symbols)
    for rule in naming.symbol_rules:
        if rule.at is None:
            continue
        x, y, z = (value * scale for value in (*rule.at, 0.0)[:3])
        traits = naming.by_rule(rule).traits
        under = _symbol_under((x, y, z), rule, symbols)
        if under:
            symbols[symbols.index(under)] = replace(
                under, kind=rule.kind, traits=laid_over(under.traits, traits), known_by=("project",), confidence=1.0
            )
            continue
        added = Symbol(
            kind=rule.kind,
            name=_shown(rule.at),
            outline=shapely.Point(x, y),
            z_m=(z, z),
            drawing=0,
            sources=(),
            form="point",
            system=rule.system if isinstance(rule, SourceRule) else None,
            traits=traits,
            known_by=("project",),
            confidence=1.0,
        )
        symbols.append(added)
    for node in naming.rules.nodes:
        symbols.append(_node(node, scale))
    return replace(sketch, symbols=tuple(symbol for symbol in symbols if symbol.kind != "ignore"))


def _symbol_under(at_m: Point, rule: AnySymbolRule, symbols: Sequence[Symbol]) -> Symbol | None:
    """Return the drawn symbol at a position that the rule can speak of: a known one first, and then the nearest."""
    if rule.kind in ("source", "outfall"):
        return None
    point = shapely.Point(at_m[:2])
    under = []
    for symbol in symbols:
        is_alike = symbol.kind in (rule.kind, "unknown") or (isinstance(rule, FixtureRule) and symbol.is_fixture)
        if is_alike and symbol.form != "point" and symbol.outline.distance(point) < ON_SYMBOL_M:
            under.append(symbol)
    return min(under, key=lambda symbol: (symbol.kind == "unknown", math.dist(symbol.centre, at_m)), default=None)


def _node(rule: NodeRule, scale: float) -> Symbol:
    return Symbol(
        kind="node",
        name=_shown(rule.at),
        outline=shapely.Point(rule.at[0] * scale, rule.at[1] * scale),
        z_m=(0, 0),
        drawing=0,
        sources=(),
        form="point",
        system="main",
        traits=Traits(name=rule.name, level_m=rule.level_m, lots=rule.lots, demand_lps=rule.demand_lps),
    )


def _shown(at: Sequence[float]) -> str:
    """Write a position as the project file has it."""
    return "[" + ", ".join(f"{value:.10g}" for value in at) + "]"
