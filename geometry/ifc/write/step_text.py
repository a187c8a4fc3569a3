"""New property sets as lines of a model's text. Making an entity of each took longer than all the calculation."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

_NOT_PLAIN = re.compile(r"[^ -~]+")


class Value(NamedTuple):
    """`kind` is its IFC type. One that is `listed` is a list of one."""

    name: str
    kind: str
    value: str | float | bool
    listed: bool = False


class NewSet(NamedTuple):
    """Numbers are ids of entities that the model has."""

    guid: str
    relation_guid: str
    name: str
    element: int
    history: int | None
    properties: Sequence[Value | int]


def as_step(sets: Sequence[NewSet], first_id: int) -> Iterator[str]:
    ids = count(first_id)
    for new in sets:
        members = []
        for member in new.properties:
            members.append(f"#{member if isinstance(member, int) else next(ids)}")
            if isinstance(member, Value):
                value = f"{member.kind.upper()}({_literal(member.value)})"
                kind, value = ("LIST", f"({value})") if member.listed else ("SINGLE", value)
                yield f"{members[-1]}=IFCPROPERTY{kind}VALUE({_literal(member.name)},$,{value},$);\n"
        own, history = next(ids), f"#{new.history}" if new.history else "$"
        yield f"#{own}=IFCPROPERTYSET('{new.guid}',{history},{_literal(new.name)},$,({','.join(members)}));\n"
        yield f"#{next(ids)}=IFCRELDEFINESBYPROPERTIES('{new.relation_guid}',{history},$,$,(#{new.element}),#{own});\n"


@lru_cache(4096, typed=True)
def _literal(value: str | float | bool) -> str:
    if isinstance(value, bool):
        return ".T." if value else ".F."
    if isinstance(value, str):
        return "'" + _NOT_PLAIN.sub(_escaped, value.replace("\\", "\\\\").replace("'", "''")) + "'"
    if isinstance(value, int):
        return str(value)
    digits, _, exponent = repr(value).partition("e")
    return digits + "." * ("." not in digits) + f"E{exponent}" * bool(exponent)


def _escaped(letters: re.Match[str]) -> str:
    width = 2 if max(letters[0]) <= "\uffff" else 4
    return f"\\X{width}\\{letters[0].encode(f'utf-{8 * width}-be', 'replace').hex().upper()}\\X0\\"
