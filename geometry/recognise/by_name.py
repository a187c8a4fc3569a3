"""What a name means in this job: the project file's rules first, then the vocabulary."""

import re
from dataclasses import dataclass, field, fields, replace
from functools import cache

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import fold
from tramo.geometry.model.network import Network, StatedLoad
from tramo.geometry.recognise.project_rules import DeviceRule, FixtureRule, OutfallRule, PipeRule, Rules, SourceRule
from tramo.geometry.recognise.vocabulary import Vocabulary, own_name
from tramo.geometry.sketch.elements import Traits

AnySymbolRule = FixtureRule | DeviceRule | SourceRule | OutfallRule


@dataclass(frozen=True)
class Meaning:
    """`word` is a system or a kind, `ignore`, or `other` for a system that is not Tramo's."""

    word: str
    why: str
    by_rule: bool = False
    vague: bool = False
    traits: Traits = field(default_factory=Traits)
    part: str | None = None


@cache
def _wildcard(pattern: str) -> re.Pattern[str]:
    return re.compile(".*".join(map(re.escape, fold(pattern.strip()).split("*"))), re.DOTALL)


def matches(patterns: tuple[str, ...], name: str) -> bool:
    spellings = fold(name).strip(), fold(own_name(name)).strip()
    return any(_wildcard(pattern).fullmatch(spelling) for pattern in patterns for spelling in spellings)


class Naming:
    """In a job of `only_mains`, a layer that is named for drinking water holds mains."""

    def __init__(self, rules: Rules, vocabulary: Vocabulary, *, only_mains: bool = False) -> None:
        self.rules = rules
        self.vocabulary = vocabulary
        self.is_street = False
        self.only_mains = only_mains
        self._renamed = {"cold": "main"} if only_mains else {}
        self.symbol_rules: tuple[AnySymbolRule, ...] = (
            *rules.sources,
            *rules.outfalls,
            *rules.devices,
            *rules.fixtures,
        )
        self._used: set[PipeRule | AnySymbolRule] = set()
        # A drawing repeats a few names many thousands of times.
        self.line = cache(self._line)
        self.block = cache(self._block)
        self.tag = cache(self._tag)

    def in_street(self) -> "Naming":
        """With the names that a drawing of mains has besides."""
        street = Naming(self.rules, self.vocabulary.in_street(), only_mains=bool(self._renamed))
        street._used, street.is_street = self._used, True
        return street

    def _line(self, layer: str, colour: int | str | None) -> Meaning | None:
        for rule in self.rules.pipes:
            if (not rule.layer or matches(rule.layer, layer)) and (not rule.colour or colour in rule.colour):
                self._used.add(rule)
                return Meaning(
                    rule.system, say("project file"), by_rule=True, part=rule.part or self.vocabulary.part(layer)
                )
        sure = self.vocabulary.layer(layer)
        if found := sure or self.vocabulary.vague_layer(layer):
            system = self._renamed.get(found[0], found[0])
            return Meaning(system, _by_word(found[1]), vague=not sure, part=self.vocabulary.part(layer))
        return None

    def _block(self, name: str, layer: str) -> Meaning | None:
        for rule in self.symbol_rules:
            named = matches(rule.block, name) if rule.block else bool(rule.layer and not rule.text)
            if named and (not rule.layer or matches(rule.layer, layer)):
                return self.by_rule(rule)
        if name and (lots := self.rules.site.lots) and (matches(lots, name) or matches(lots, layer)):
            return Meaning("lot", say("project file"), by_rule=True)
        return self._by_vocabulary(self.vocabulary.block(name))

    def _tag(self, text: str, layer: str) -> Meaning | None:
        for rule in self.symbol_rules:
            if matches(rule.text, text) and (not rule.layer or matches(rule.layer, layer)):
                return self.by_rule(rule)
        return self._by_vocabulary(self.vocabulary.tag(text))

    def is_roof(self, layer: str) -> bool:
        named = self.rules.drawing.roofs
        return matches(named, layer) if named else self.vocabulary.is_roof(layer)

    def holds_lots(self, layer: str) -> bool:
        named = self.rules.site.lots
        return matches(named, layer) if named else self.vocabulary.holds_lots(layer)

    def holds_levels(self, name: str) -> bool:
        named = self.rules.site.levels
        return matches(named, name) if named else self.vocabulary.holds_levels(name)

    def by_rule(self, rule: AnySymbolRule) -> Meaning:
        self._used.add(rule)
        traits = laid_over(self.traits_of(rule.kind), _traits(rule))
        return Meaning(rule.kind, say("project file"), by_rule=True, traits=traits)

    def traits_of(self, kind: str) -> Traits:
        """What the project file says of everything of a kind."""
        traits = Traits()
        for rule in self.symbol_rules:
            if rule.is_general and rule.kind == kind and kind != "source":
                traits = laid_over(traits, _traits(rule))
        return traits

    def _by_vocabulary(self, found: tuple[str, str] | None) -> Meaning | None:
        return found and Meaning(found[0], _by_word(found[1]), traits=self.traits_of(found[0]))

    def report_unused(self, network: Network, findings: Findings) -> None:
        kinds = {thing.kind for thing in network.fixtures} | {thing.kind for thing in network.devices} - {"source"}
        kinds |= {"source" for source in network.sources if source.basis != "tank"} | {"ignore"}
        kinds |= {"outfall" for _ in network.outfalls}
        for table in ("pipes", "fixtures", "devices", "sources", "outfalls"):
            for number, rule in enumerate(getattr(self.rules, table), 1):
                if rule not in self._used and (table == "pipes" or not rule.is_general or rule.kind not in kinds):
                    message = say(
                        "[[{table}]] number {number} of the project file matches nothing in the drawing. "
                        "Check its spelling against tramo inspect.",
                        table=table,
                        number=number,
                    )
                    findings.warning("rule-unused", message)
        for rule in self.rules.devices:
            if rule.pressure_m is not None and rule.kind not in ("source", "tank", "pump", "reducing_valve"):
                message = say(
                    "pressure_m in [[devices]] has no effect on a {kind}. Give loss_m.", kind=name_of(rule.kind)
                )
                findings.warning("rule-unused", message)


def laid_over(under: Traits, over: Traits) -> Traits:
    given = {f.name: value for f in fields(Traits) if (value := getattr(over, f.name)) is not None}
    return replace(under, **given)


def _by_word(word: str) -> str:
    return say('the word "{word}"', word=word)


def _traits(rule: AnySymbolRule) -> Traits:
    if isinstance(rule, FixtureRule):
        stated = None
        if rule.hot_load is not None:
            stated = StatedLoad(cold=rule.load, hot=rule.hot_load)
        elif rule.load is not None:
            stated = StatedLoad(total=rule.load)
        if rule.waste_load is not None or rule.area_m2:
            stated = replace(stated or StatedLoad(), waste=rule.waste_load, area_m2=rule.area_m2)
        if rule.continuous_lps:
            stated = replace(stated or StatedLoad(), continuous_lps=rule.continuous_lps)
        return Traits(stated, rule.use, rule.height_m, rule.min_pressure_m)
    if isinstance(rule, OutfallRule):
        return Traits(invert_m=rule.invert_m)
    if isinstance(rule, DeviceRule):
        return Traits(pressure_m=rule.pressure_m, loss_m=rule.loss_m, fill_lps=rule.fill_lps)
    return Traits(pressure_m=rule.pressure_m)
