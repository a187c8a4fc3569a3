"""A second look at the symbols that blocks were taken for: hidden ones, stray copies, and names that mislead."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import say
from tramo.geometry.common.wording import Message, Tally, Term
from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.by_name import Meaning
from tramo.geometry.recognise.context import Context
from tramo.geometry.recognise.drawing_units import USUAL_SIZE_M
from tramo.geometry.recognise.footprints import curve_count
from tramo.geometry.sketch.contents import Instance
from tramo.geometry.sketch.elements import Symbol

# A copy below this share of both its fellows' size and the real thing's is a slip of the mouse.
_STRAY_SHARE = 0.35
_ANY_FIXTURE_M = 0.7
# A "bath" between these sizes is a basin, if it has curves enough to be drawn to scale.
_SHORTEST_BASIN_M = 0.3
_SHORTEST_BATH_M = 0.75
_FEWEST_CURVES_TO_SCALE = 3


class BlockSymbol(NamedTuple):
    """The symbol that an instance was taken for. `meaning` is None if neither its name nor a tag says what it is."""

    instance: Instance
    symbol: Symbol
    meaning: Meaning | None


def checked_symbols(context: Context, found: Sequence[BlockSymbol]) -> list[Symbol]:
    """Return the symbols that count, and log every one as taken or left out."""
    log = context.log
    # Hidden fixtures are the design only when there are no others.
    any_shown = any(one.symbol.is_fixture and not one.instance.look.hidden for one in found)
    largest_m = _largest_by_name(found)
    kept, hidden_fixtures = [], []
    for instance, symbol, meaning in found:
        if meaning is None:
            log.leave_out("block", symbol.name, say("unknown name"))
            if not instance.look.hidden:
                kept.append(symbol)
            continue
        is_switched_off = instance.look.hidden and not meaning.by_rule
        if is_switched_off and (symbol.kind == "lot" or (symbol.is_fixture and any_shown)):
            log.leave_out("block", symbol.name, say("its layer is off or frozen"))
            if symbol.is_fixture:
                hidden_fixtures.append(symbol.name)
        elif _is_stray(symbol, largest_m[symbol.name]):
            log.leave_out("block", symbol.name, say("too small to be a fixture"))
            _report_stray(symbol, context.findings)
        else:
            _report_unread_attributes(symbol, context.findings)
            if symbol.is_fixture and not meaning.by_rule:
                symbol = _with_name_checked(context, symbol, instance)
            kept.append(symbol)
            log.take("block", symbol.name, symbol.kind, meaning.why)
    if hidden_fixtures:
        context.findings.warning(
            "layer-hidden",
            Message("Fixtures on layers that are off or frozen were left out: {names}.", names=Tally(hidden_fixtures)),
            remedy=Message("Turn the layers on, or name the blocks in [[fixtures]], if they count."),
        )
    return kept


def _largest_by_name(found: Sequence[BlockSymbol]) -> dict[str, float]:
    """Return the size in metres of the largest fixture of each name, and 0 for any other name."""
    largest_m: dict[str, float] = defaultdict(float)
    for _, symbol, _ in found:
        if symbol.is_fixture:
            largest_m[symbol.name] = max(largest_m[symbol.name], symbol.size_m)
    return largest_m


def _is_stray(symbol: Symbol, largest_m: float) -> bool:
    usual_m = USUAL_SIZE_M.get(symbol.kind, _ANY_FIXTURE_M)
    return symbol.is_fixture and symbol.size_m < _STRAY_SHARE * min(largest_m, usual_m)


def _report_stray(symbol: Symbol, findings: Findings) -> None:
    findings.info(
        "symbol-stray",
        Message(
            "This {name} is only {size:.0f} long, so it adds no load.",
            name=symbol.name,
            size=Quantity(symbol.size_m * 1000, "mm"),
        ),
        symbol.spot,
        symbol.sources,
        remedy=Message("Erase it, or scale it if it is real."),
    )


def _report_unread_attributes(symbol: Symbol, findings: Findings) -> None:
    if symbol.traits.unread and not symbol.is_fixture:
        findings.warning(
            "figure-unread",
            Message(
                "These attributes of {name} could not be read, and count as empty: {names}.",
                name=symbol.name,
                names="; ".join(symbol.traits.unread),
            ),
            symbol.spot,
            symbol.sources,
            remedy=Message("Write a plain number."),
        )


def _with_name_checked(context: Context, fixture: Symbol, instance: Instance) -> Symbol:
    """Make a basin of a bath that is the size of one. Report that, or a word that differs by country."""
    if (
        fixture.kind == "bath"
        and fixture.form == "shape"
        and curve_count(context.contents, instance) >= _FEWEST_CURVES_TO_SCALE
        and _SHORTEST_BASIN_M < fixture.size_m < _SHORTEST_BATH_M
    ):
        fixture = replace(fixture, kind="basin")
        why = Message("it is too small for a bath")
    elif context.naming.vocabulary.is_regional(fixture.name):
        why = Message("the word differs by country")
    else:
        return fixture
    context.findings.warning(
        "fixture-kind-guessed",
        Message("{name} was taken for a {kind}: {why}.", name=fixture.name, kind=Term(fixture.kind), why=why),
        fixture.spot,
        fixture.sources,
        remedy=Message("If it is something else, say so in [[fixtures]]."),
    )
    return fixture
