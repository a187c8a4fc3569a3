"""Which system each pipe and fitting of a model belongs to."""

from collections.abc import Iterator, Sequence
from typing import Any

import networkx as nx

from tramo.geometry.common.i18n import say
from tramo.geometry.ifc.read.elements import Element
from tramo.geometry.recognise.by_name import Meaning, Naming

_BY_ENUM = {
    "DOMESTICCOLDWATER": "cold",
    "DOMESTICHOTWATER": "hot",
    "DRAINAGE": "waste",
    "SEWAGE": "waste",
    "WASTEWATER": "waste",
    "VENT": "vent",
    "RAINWATER": "rain",
    "STORMWATER": "rain",
}
_UNTELLING = ("", "NOTDEFINED", "USERDEFINED", "WATERSUPPLY")

Connection = tuple[Element, Any, Element, Any]


def systems_of(parts: Sequence[Element], connections: Sequence[Connection], naming: Naming) -> dict[Element, Meaning]:
    """For pipes and fittings. One that does not say takes the system of what its ports lead to."""
    found = {part: meaning for part in parts if (meaning := _own_system(part, naming))}
    unsure = {part for part in parts if part not in found or found[part].vague}
    joined: nx.Graph[Element] = nx.Graph()
    joined.add_nodes_from(part for part in parts if part in unsure)
    joined.add_edges_from((a, b) for a, _, b, _ in connections if a in unsure and b in unsure)
    hints: dict[Element, set[str]] = {part: set() for part in unsure}
    for a, port_a, b, port_b in connections:
        for part, other, port in ((a, b, port_b), (b, a, port_a)):
            told = found[other] if other in found and other not in unsure else _by_enum(getattr(port, "SystemType", ""))
            if part in unsure and told:
                hints[part].add(told.word)
    for piece in nx.connected_components(joined):
        words = set().union(*(hints[part] for part in piece))
        if len(words) == 1:
            found |= dict.fromkeys(piece, Meaning(words.pop(), say("what it is connected to")))
    return found


def _own_system(element: Element, naming: Naming) -> Meaning | None:
    named = [meaning for name in element.system_names if (meaning := naming.line(name, None))]
    if ruled := next((meaning for meaning in named if meaning.by_rule), None):
        return ruled
    # A name such as "Fixtures" rules a CAD layer out, but says nothing of a system.
    named = [meaning for meaning in named if meaning.word != "ignore"]
    sure = [meaning for meaning in named if not meaning.vague]
    if not sure and not any(_enums(element)):
        # In a model, a system called "Sanitary" is the drains.
        sure = [Meaning(meaning.word, meaning.why) for meaning in named if meaning.word == "waste"]
    typed = next(filter(None, _enums(element)), None)
    # No enumeration has a hot-water return, so the name refines it.
    if typed and typed.word == "hot" and sure and sure[0].word == "hot_return":
        return sure[0]
    # Any pipe's own name has "pipe" in it: only a system's name may hint at water.
    hints = [m for g in element.groups for name in (g.ObjectType, g.Name) if name and (m := naming.line(name, None))]
    if any(getattr(group, "PredefinedType", None) == "WATERSUPPLY" for group in element.groups):
        hints.append(Meaning("cold", "WATERSUPPLY", vague=True))
    return typed or next(iter(sure + [hint for hint in hints if hint.vague]), None)


def _enums(element: Element) -> Iterator[Meaning | None]:
    for group in element.groups:
        yield _by_enum(getattr(group, "PredefinedType", None))
    for port in element.ports:
        yield _by_enum(getattr(port, "SystemType", None))


def _by_enum(value: str | None) -> Meaning | None:
    return None if value is None or value in _UNTELLING else Meaning(_BY_ENUM.get(value, "other"), value)
