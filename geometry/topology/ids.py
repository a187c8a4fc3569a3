"""Ids that come from where a thing is drawn, so that a change elsewhere leaves them as they were."""

import hashlib
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TypeVar

from tramo.geometry.model.network import Point

# No vowels, so that no word is spelt; no letters that look like digits.
_SYMBOLS = "0123456789BCDFGHJKMNPRSTVWXZ"
_USUAL_LENGTH = 4
PIPE_PREFIX = {
    "cold": "C",
    "hot": "H",
    "hot_return": "R",
    "waste": "W",
    "vent": "V",
    "rain": "P",
    "main": "M",
}

Key = TypeVar("Key", bound=Hashable)


def place_key(point: Point, floor: str | None) -> str:
    """To the centimetre. The offset keeps round coordinates away from the edge between two values."""
    return f"{floor}:" + ",".join(str(round(value * 100 + 0.137)) for value in point)


def make_ids(descriptions: Mapping[Key, tuple[str, str]]) -> dict[Key, str]:
    """From a prefix and a description of each thing. Ids that would be equal are made longer."""
    seen: Counter[tuple[str, str]] = Counter()
    long_ids = {}
    for key, (prefix, description) in descriptions.items():
        seen[prefix, description] += 1
        digest = hashlib.sha256(f"{description}#{seen[prefix, description]}".encode()).digest()
        long_ids[key] = prefix + "".join(_SYMBOLS[byte % len(_SYMBOLS)] for byte in digest)
    ids: dict[Key, str] = {}
    length = 1 + _USUAL_LENGTH
    while long_ids:
        counts = Counter(long_id[:length] for long_id in long_ids.values())
        ids |= {key: long_id[:length] for key, long_id in long_ids.items() if counts[long_id[:length]] == 1}
        long_ids = {key: long_id for key, long_id in long_ids.items() if key not in ids}
        length += 1
    return ids
