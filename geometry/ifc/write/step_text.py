"""New property sets as lines of a model's STEP text (ISO 10303-21).

A large model gains tens of thousands of properties, and writing their lines is far faster than making an entity of
each.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

_NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]+")


class Value(NamedTuple):
    """A property to write, in the model's units. One that is `listed` is written as a list of one."""

    name: str
    ifc_type: str
    value: str | float | bool
    listed: bool = False


class NewSet(NamedTuple):
    """A property set to add to an element. A number among its `properties` is the id of one that the model has."""

    guid: str
    relation_guid: str
    name: str
    element_id: int
    history_id: int | None
    properties: Sequence[Value | int]


def with_sets(text: bytes, sets: Iterable[NewSet], first_id: int) -> bytes:
    """Return a model's text with some sets at the end of its data, in its own line ends and numbered from an id."""
    end_of_data = max(text.rfind(b"ENDSEC"), 0)
    line_end = "\r\n" if b"\r\n" in text[end_of_data:] else "\n"
    ids = count(first_id)
    # The text may be hundreds of megabytes, so it is copied only once.
    copy = io.BytesIO()
    copy.write(memoryview(text)[:end_of_data])
    for new in sets:
        lines = line_end.join(_lines(new, ids)) + line_end
        copy.write(lines.encode("ascii"))
    copy.write(text[end_of_data:])
    return copy.getvalue()


def _lines(new: NewSet, ids: Iterator[int]) -> Iterator[str]:
    """Yield the lines of a set's new properties, of the set, and of the relation that gives it to its element."""
    references = []
    for member in new.properties:
        if isinstance(member, Value):
            references.append(f"#{next(ids)}")
            yield f"{references[-1]}={_property(member)};"
        else:
            references.append(f"#{member}")
    set_id, relation_id = next(ids), next(ids)
    history = f"#{new.history_id}" if new.history_id else "$"
    yield f"#{set_id}=IFCPROPERTYSET('{new.guid}',{history},{_literal(new.name)},$,({','.join(references)}));"
    yield (
        f"#{relation_id}=IFCRELDEFINESBYPROPERTIES('{new.relation_guid}',{history},$,$,(#{new.element_id}),#{set_id});"
    )


def _property(value: Value) -> str:
    measure = f"{value.ifc_type.upper()}({_literal(value.value)})"
    if value.listed:
        return f"IFCPROPERTYLISTVALUE({_literal(value.name)},$,({measure}),$)"
    return f"IFCPROPERTYSINGLEVALUE({_literal(value.name)},$,{measure},$)"


@lru_cache(4096, typed=True)
def _literal(value: str | float | bool) -> str:
    r"""Return a value as STEP writes it. A real always has a point, and a text is in ASCII.

    >>> print(_literal(True), _literal(2), _literal(1e-07), _literal("l'Ø"))
    .T. 2 1.E-07 'l''\X2\00D8\X0\'
    """
    if isinstance(value, bool):
        return ".T." if value else ".F."
    if isinstance(value, str):
        quoted = value.replace("\\", "\\\\").replace("'", "''")
        return f"'{_NOT_PRINTABLE_ASCII.sub(_escaped, quoted)}'"
    if isinstance(value, int):
        return str(value)
    digits, _, exponent = repr(value).partition("e")
    if "." not in digits:
        digits += "."
    if exponent:
        return f"{digits}E{exponent}"
    return digits


def _escaped(letters: re.Match[str]) -> str:
    """Return some letters in hexadecimal: two bytes each if they all fit, and else four."""
    if max(letters[0]) <= "\uffff":
        directive, encoding = "X2", "utf-16-be"
    else:
        directive, encoding = "X4", "utf-32-be"
    return f"\\{directive}\\{letters[0].encode(encoding, 'replace').hex().upper()}\\X0\\"
