"""What the attributes of a block on a site plan say of its node: its name, level, lots and demand."""

import re
from collections.abc import Sequence
from typing import Any

from tramo.geometry.model.kinds import METRES_PER_UNIT
from tramo.geometry.model.label_parsing import parse_flow, parse_level, parse_lots
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.contents import Attribute
from tramo.geometry.sketch.elements import Traits

# A whole number, perhaps with a word after it: "12", "12.00", "12 viv."
_COUNT = re.compile(r"\s*(\d{1,5})(?:[.,]0+)?\s*[^\W\d_]*\.?\s*")
_IMPERIAL_SCALES = (METRES_PER_UNIT["ft"], METRES_PER_UNIT["in"])


def node_traits(attributes: Sequence[Attribute], kind: str, vocabulary: Vocabulary, scale: float) -> Traits:
    """Return what attributes say of a node. The first of each meaning counts, and unreadable ones are listed.

    Only a node has a demand: a hydrant's flow is its rating.
    """
    said: dict[str, Any] = {}
    unread = []
    for attribute in attributes:
        trait = vocabulary.attribute(attribute.tag)
        is_blank = not attribute.value.strip("- ")
        if is_blank or trait is None or trait == "ignore" or (trait == "demand_lps" and kind != "node"):
            continue
        value = _value(trait, attribute, scale)
        if value is None:
            unread.append(f"{attribute.tag} = {attribute.value}")
        else:
            said.setdefault(trait, value)
    return Traits(**said, unread=tuple(unread) or None)


def written_level_m(text: str, scale: float, *, bare: bool) -> float | None:
    """Return the level that a text gives. With `bare`, a number by itself is one.

    In a drawing in feet or inches, levels are in feet unless they say otherwise.
    """
    level = parse_level(text.rstrip("' "), bare=bare)
    is_in_feet = scale in _IMPERIAL_SCALES and not text.rstrip(". ").lower().endswith("m")
    if level is not None and is_in_feet:
        return level * METRES_PER_UNIT["ft"]
    return level


def _value(trait: str, attribute: Attribute, scale: float) -> str | float | None:
    text = attribute.value
    if trait == "name":
        return text
    if trait == "demand_lps":
        return parse_flow(text, attribute.tag)
    if trait == "lots":
        count = _COUNT.fullmatch(text)
        return float(count[1]) if count else parse_lots(text)
    # The tag has said that this is a level, so any number is read as if it were marked as one.
    if text[:1] in "+-0123456789":
        text = f"z {text}"
    return written_level_m(text, scale, bare=True)
