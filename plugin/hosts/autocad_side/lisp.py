"""Values as AutoLISP reads them, in plain ASCII: the encoding of its files differs from one release to the next."""

import re
from collections.abc import Iterable

Value = str | int | float | tuple[float, ...]
Group = tuple[int, Value]


def text(message: str) -> str:
    """Write a message as a list of strings and character codes, which `tramo:text` joins."""
    atoms = []
    for piece in re.findall(r"[ -~]{1,200}|.", message, re.DOTALL):
        is_ascii = " " <= piece[0] <= "~"
        atoms.append(atom(piece if is_ascii else ord(piece)))
    return listed(atoms)


def groups(pairs: Iterable[Group]) -> list[str]:
    """Write DXF groups as `entmake` takes them: a point as a list, anything else as a dotted pair."""
    written = []
    for code, value in pairs:
        if isinstance(value, tuple):
            written.append(listed(map(atom, (code, *value))))
        else:
            written.append(f"({code} . {atom(value)})")
    return written


def listed(items: Iterable[str]) -> str:
    """Write items that are already AutoLISP as one list."""
    return f"({' '.join(items)})"


def atom(value: str | int | float) -> str:
    """Write a string or a number. Letters beyond ASCII go as DXF's Unicode escapes."""
    if isinstance(value, str):
        coded = re.sub("[^ -~]", lambda found: f"\\U+{min(ord(found[0]), 0xFFFD):04X}", value)
        return '"' + coded.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"{value:.9f}" if isinstance(value, float) else str(value)
