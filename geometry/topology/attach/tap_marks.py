"""The tap that a plumbing plan marks at the end of each branch, beside the architect's fixture."""

from collections.abc import Sequence

from tramo.geometry.common.wording import Message, Tally
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import connects_to
from tramo.geometry.recognise.trade_words import is_hose_tap
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.planar import near_pairs
from tramo.geometry.topology.attach.fixtures import AttachedSystems
from tramo.geometry.topology.graph.distances import height_penalty_m
from tramo.geometry.topology.graph.pipe_graph import PipeGraph

_LARGEST_MARK_M = 0.4
_BESIDE_M = 0.5
# These are fed by a tap that takes a hose.
_FED_BY_HOSE_TAP = ("washing_machine", "dishwasher", "laundry_tub", "slop_sink")


def give_taps_to_fixtures(
    graph: PipeGraph, fixtures: Sequence[Symbol], attached: AttachedSystems, findings: Findings
) -> list[Symbol]:
    """Hand each tap's pipe to the fixture beside it that has none of that system, and return the fixtures that remain.

    A tap beside a fixture that has a pipe of its own is a tap in its own right.
    """
    if not any(map(_may_be_mark, fixtures)):
        return list(fixtures)
    marks = [(vertex, tap) for vertex in graph for tap in graph.at[vertex].fixtures if _may_be_mark(tap)]
    others = [fixture for fixture in fixtures if fixture.kind != "tap" and fixture.form == "shape"]
    pairs = near_pairs([tap.outline for _, tap in marks], [other.outline for other in others], _BESIDE_M)
    given: dict[Symbol, None] = {}
    for i, j, _ in sorted(pairs, key=lambda pair: pair[2]):
        (vertex, tap), fixture = marks[i], others[j]
        here = graph.at[vertex]
        if tap not in here.fixtures or here.system in attached[fixture] or not connects_to(fixture.kind, here.system):
            continue
        is_on_its_floor = height_penalty_m(fixture, here.point[2], here.system) is not None
        if is_on_its_floor and (fixture.kind in _FED_BY_HOSE_TAP or not is_hose_tap(tap.name)):
            here.fixtures[here.fixtures.index(tap)] = fixture
            attached[fixture].add(here.system)
            attached[tap].discard(here.system)
            given[tap] = None
    merged = [tap for tap in given if not attached[tap]]
    if merged:
        statement = Message(
            "These taps belong to the fixtures beside them, and add no load of their own: {names}.",
            names=Tally([tap.name for tap in merged]),
        )
        sources = [source for tap in merged for source in tap.sources]
        findings.info("fixture-near-pipe", statement, merged[0].spot, sources)
    return [fixture for fixture in fixtures if fixture not in given or attached[fixture]]


def _may_be_mark(symbol: Symbol) -> bool:
    is_small_tap = symbol.kind == "tap" and symbol.form == "shape" and symbol.size_m <= _LARGEST_MARK_M
    return is_small_tap and symbol.traits.stated is None
