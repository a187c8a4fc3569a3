"""Values as AutoLISP reads them, in plain ASCII: the encoding of its files differs from one release to the next."""

import re
from collections.abc import Iterable

Value = str | int | float | tuple[float, ...]
Group = tuple[int, Value]


def text(message: str) -> str:
    """A list of strings and character codes, which `tramo:text` joins."""
    pieces = re.findall(r"[ -~]{1,200}|.", message, re.DOTALL)
    return listed(atom(piece if " " <= piece[0] <= "~" else ord(piece)) for piece in pieces)


def groups(pairs: Iterable[Group]) -> list[str]:
    """DXF groups as `entmake` takes them."""
    return [
        listed(map(atom, (code, *value))) if isinstance(value, tuple) else f"({code} . {atom(value)})"
        for code, value in pairs
    ]


def listed(items: Iterable[str]) -> str:
    return f"({' '.join(items)})"


def atom(value: str | int | float) -> str:
    if isinstance(value, str):
        coded = re.sub("[^ -~]", lambda found: f"\\U+{min(ord(found[0]), 0xFFFD):04X}", value)
        return '"' + coded.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"{value:.9f}" if isinstance(value, float) else str(value)
