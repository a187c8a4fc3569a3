"""Which block references are fixtures and devices, and which only hold other things."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.dxf.read.explode import Placed, Scan
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.kinds import FIXTURE_KINDS, SYSTEMS, System
from tramo.geometry.model.label_parsing import parse_load
from tramo.geometry.recognise.by_name import Meaning, Naming, laid_over
from tramo.geometry.recognise.drawing_units import USUAL_SIZE_M
from tramo.geometry.recognise.site_plan import node_traits
from tramo.geometry.recognise.vocabulary import own_name
from tramo.geometry.sketch.elements import Form, Symbol, Traits
from tramo.geometry.sketch.reading_log import ReadingLog

_LARGEST_FIXTURE_M = 3.5
_LARGEST_UNKNOWN_M = 2.5
_LARGEST_FITTING_M = 0.45
# An unknown block smaller than this is one symbol, even where its lines lie on a pipe layer.
_SMALLEST_GROUP_M = 0.8
# A site plan draws its symbols many times their true size.
_LARGEST_STREET_SYMBOL_M, _LARGEST_LOT_M = 15.0, 100.0
_FIXTURES_APART_M = 0.5
_SHORTEST_BATH_M = 0.75
_STRAY_SHARE = 0.35
TAGGED_DEVICES = ("source", "heater", "tank", "riser", "outfall", "chamber", "cleanout", "sump", "hydrant")


class BlockReader:
    """`whole` holds the references that are one thing, whose inner lines and blocks mean nothing."""

    def __init__(self, naming: Naming, scale: float, drawing: int, survey: ReadingLog, findings: Findings) -> None:
        self._naming, self._scale, self._drawing = naming, scale, drawing
        self._survey, self._findings = survey, findings
        self.whole: set[Placed] = set()

    def read(self, scan: Scan) -> list[Symbol]:
        read: list[tuple[Placed, Symbol, Meaning | None]] = []
        for placed in scan.placed:
            if placed.parent in self.whole:
                self.whole.add(placed)
            elif found := self._symbol(placed):
                read.append((placed, *found))
        # Hidden fixtures are the design only when there are no others.
        any_shown = any(symbol.is_fixture and not placed.look.hidden for placed, symbol, _ in read)
        largest: dict[str, float] = defaultdict(float)
        for _, symbol, _ in read:
            largest[symbol.name] = max(largest[symbol.name], symbol.size_m if symbol.is_fixture else 0)

        kept, hidden = [], []
        for placed, symbol, meaning in read:
            if meaning is None:
                self._survey.leave_out("block", symbol.name, say("unknown name"))
                kept += [] if placed.look.hidden else [symbol]
            elif symbol.kind == "lot" and placed.look.hidden and not meaning.by_rule:
                self._survey.leave_out("block", symbol.name, say("its layer is off or frozen"))
            elif symbol.is_fixture and placed.look.hidden and any_shown and not meaning.by_rule:
                self._survey.leave_out("block", symbol.name, say("its layer is off or frozen"))
                hidden.append(symbol.name)
            elif self._is_stray(symbol, largest[symbol.name]):
                self._survey.leave_out("block", symbol.name, say("too small to be a fixture"))
            else:
                kept.append(self._checked(symbol, meaning, placed))
                self._survey.take("block", symbol.name, kept[-1].kind, meaning.why)
        if hidden:
            message = say(
                "Fixtures on layers that are off or frozen were left out: {names}. Turn the layers on, or "
                "name the blocks in [[fixtures]], if they count.",
                names=tally(hidden),
            )
            self._findings.warning("layer-hidden", message)
        return kept

    def _symbol(self, placed: Placed) -> tuple[Symbol, Meaning | None] | None:
        if placed.content.is_xref:
            return None
        meaning = self._naming.block(placed.name, placed.look.layer)
        size_m = placed.size * self._scale
        if meaning and meaning.word == "ignore":
            if meaning.by_rule or size_m < _LARGEST_UNKNOWN_M or self._naming.vocabulary.is_legend_title(placed.name):
                self.whole.add(placed)
                self._survey.leave_out("block", own_name(placed.name), meaning.why)
            return None
        if meaning and (meaning.by_rule or not self._is_group(placed, meaning, size_m)):
            self.whole.add(placed)
            return self._make(placed, meaning, "shape"), meaning
        if size_m > _LARGEST_UNKNOWN_M or self._named_within(placed):
            return None
        if tagged := self._tagged(placed):
            self.whole.add(placed)
            name = "-".join(value for _, value in placed.attributes[:2] if value)
            return replace(self._make(placed, tagged, "tag"), name=name), tagged
        if size_m < _SMALLEST_GROUP_M:
            self.whole.add(placed)
        elif any((m := self._naming.line(layer, None)) and m.word in SYSTEMS for layer, _ in placed.content.curves):
            return None
        is_fitting = size_m < _LARGEST_FITTING_M and self._system_of(placed) is not None
        if (
            is_fitting
            and placed.is_schematic
            and any(e.dxftype() == "CIRCLE" for es in placed.content.curves.values() for e in es)
        ):
            return self._make(placed, Meaning("riser", ""), "circle"), None
        return self._make(placed, Meaning("fitting" if is_fitting else "unknown", ""), "shape"), None

    def _is_group(self, placed: Placed, meaning: Meaning, size_m: float) -> bool:
        """A block named after a WC may be the whole room."""
        if self._naming.is_street and meaning.word not in (*FIXTURE_KINDS, "tank"):
            return size_m > (_LARGEST_LOT_M if meaning.word == "lot" else _LARGEST_STREET_SYMBOL_M)
        centres = [inner.outline.centroid for inner in self._named_within(placed)]
        apart = any(a.distance(b) * self._scale > _FIXTURES_APART_M for a, b in combinations(centres[:20], 2))
        return apart or (meaning.word not in ("tank", "sump") and size_m > _LARGEST_FIXTURE_M)

    def _named_within(self, placed: Placed) -> list[Placed]:
        named = ((inner, self._naming.block(inner.name, inner.look.layer)) for inner in placed.descendants())
        return [inner for inner, meaning in named if meaning and meaning.word in FIXTURE_KINDS]

    def _tagged(self, placed: Placed) -> Meaning | None:
        values = [value for _, value in placed.attributes if value]
        for text in ("-".join(values[:2]), *values) if values else ():
            meaning = self._naming.tag(text, placed.look.layer)
            if meaning and (meaning.word in FIXTURE_KINDS or meaning.word in TAGGED_DEVICES):
                return meaning
        return None

    def _system_of(self, placed: Placed) -> System | None:
        meaning = self._naming.line(placed.look.layer, placed.look.colour)
        return meaning.word if meaning and meaning.word in SYSTEMS else None

    def _make(self, placed: Placed, meaning: Meaning, form: Form) -> Symbol:
        written = "\n".join(f"{value}\n{tag}={value}" for tag, value in placed.attributes)
        levels = placed.points[:, 2] * self._scale
        vocabulary = self._naming.vocabulary
        traits = replace(
            node_traits(placed, meaning.word, vocabulary, self._scale) if self._naming.is_street else Traits(),
            stated=parse_load(written),
            count=2 if meaning.word == "basin" and vocabulary.is_double(placed.name) else None,
        )
        return Symbol(
            meaning.word
            if meaning.by_rule
            else vocabulary.with_flush_valve(meaning.word, " ".join(v for _, v in placed.attributes)),
            own_name(placed.name),
            shapely.transform(placed.outline, lambda points: points * self._scale),
            (float(levels.min()), float(levels.max())),
            self._drawing,
            placed.handles,
            form,
            self._system_of(placed),
            placed.look.layer,
            laid_over(traits, meaning.traits),
        )

    def _is_stray(self, symbol: Symbol, largest_m: float) -> bool:
        """A copy far smaller than both its fellows and the real thing."""
        usual_m = USUAL_SIZE_M.get(symbol.kind, 0.7)
        if not symbol.is_fixture or symbol.size_m >= _STRAY_SHARE * min(largest_m, usual_m):
            return False
        message = say(
            "This {name} is only {size:.0f} long, so it adds no load. Erase it, or scale it if it is real.",
            name=symbol.name,
            size=Quantity(symbol.size_m * 1000, "mm"),
        )
        self._findings.info("symbol-stray", message, symbol.spot, symbol.sources)
        return True

    def _checked(self, symbol: Symbol, meaning: Meaning, placed: Placed) -> Symbol:
        """Names that can mislead: a bath the size of a basin, or a word that differs by country."""
        if symbol.traits.unread and not symbol.is_fixture:
            message = say(
                "These attributes of {name} could not be read, and count as empty: {names}. Write a plain number.",
                name=symbol.name,
                names="; ".join(symbol.traits.unread),
            )
            self._findings.warning("figure-unread", message, symbol.spot, symbol.sources)
        if meaning.by_rule or not symbol.is_fixture:
            return symbol
        if (
            symbol.kind == "bath"
            and symbol.form == "shape"
            and placed.strokes > 2
            and 0.3 < symbol.size_m < _SHORTEST_BATH_M
        ):
            symbol = replace(symbol, kind="basin")
            why = say("it is too small for a bath")
        elif self._naming.vocabulary.is_regional(symbol.name):
            why = say("the word differs by country")
        else:
            return symbol
        message = say(
            "{name} was taken for a {kind}: {why}. If it is something else, say so in [[fixtures]].",
            name=symbol.name,
            kind=name_of(symbol.kind),
            why=why,
        )
        self._findings.warning("fixture-kind-guessed", message, symbol.spot, symbol.sources)
        return symbol
