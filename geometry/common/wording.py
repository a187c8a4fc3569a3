"""Texts that keep their values, and are put into a language and units only when they are shown.

Findings are made of these, so one that was raised while reading serves a later run in another language.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from tramo.geometry.common.display_units import amount, load_in
from tramo.geometry.common.i18n import cited, name_of, say
from tramo.geometry.common.spelling import suggestion


class Wording(ABC):
    """Something that `str` words in the current language and units."""

    @abstractmethod
    def __str__(self) -> str: ...


class Message(Wording):
    """An English template and the values for its fields: `say`, put off until it is shown.

    >>> from tramo.geometry.common.display_units import Quantity
    >>> message = Message("A {kind} is {gap:.2f} away.", kind=Term("wc"), gap=Quantity(0.5, "m"))
    >>> str(message), message.values["gap"].value
    ('A WC is 0.50 m away.', 0.5)
    """

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self._values = values

    @property
    def values(self) -> Mapping[str, object]:
        """The values by the name of their field."""
        return MappingProxyType(self._values)

    def __str__(self) -> str:
        return say(self.template, **self._values)

    def __repr__(self) -> str:
        return f"Message({self.template!r}, **{self._values!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.template, self._values) == (other.template, other._values)

    def __hash__(self) -> int:
        return hash(self.template)


@dataclass(frozen=True)
class Term(Wording):
    """One of Tramo's fixed words, such as a system or a kind of fixture, shown by the trade's name for it."""

    word: str

    def __str__(self) -> str:
        return name_of(self.word)


@dataclass(frozen=True)
class Cited(Wording):
    """A data file's source or title, translated if it is one of Tramo's own."""

    source: str

    def __str__(self) -> str:
        return cited(self.source)


@dataclass(frozen=True)
class Amount(Wording):
    """A figure whose unit and decimals vary from one use of a message to the next."""

    value: float
    unit: str
    decimals: int

    def __str__(self) -> str:
        return amount(self.value, self.unit, self.decimals)


@dataclass(frozen=True)
class Load(Wording):
    """A load or a capacity in its code's own measure. `unit` is a word of the result file."""

    value: float
    unit: str

    def __str__(self) -> str:
        return load_in(self.value, self.unit)


@dataclass(frozen=True)
class Suggestion(Wording):
    """A sentence that offers the choice nearest to a word, or all of them."""

    word: str
    choices: tuple[str, ...]

    def __str__(self) -> str:
        return suggestion(self.word, self.choices)


@dataclass(frozen=True)
class Joined(Wording):
    """Sentences, or the items of a list, one after another."""

    parts: tuple[str | Wording, ...]
    separator: str = " "

    def __str__(self) -> str:
        return self.separator.join(map(str, self.parts))


@dataclass(frozen=True, init=False)
class Tally(Wording):
    """Names with their counts, the commonest first, and no more than `most` of them.

    >>> str(Tally([Term("wc"), Term("basin"), Term("wc")]))
    'WC ×2, basin'
    """

    names: tuple[str | Wording, ...]
    most: int

    def __init__(self, names: Iterable[str | Wording], most: int = 8) -> None:
        object.__setattr__(self, "names", tuple(names))
        object.__setattr__(self, "most", most)

    def __str__(self) -> str:
        counts = Counter(map(str, self.names)).most_common()
        parts = [name if count == 1 else f"{name} ×{count}" for name, count in counts[: self.most]]
        if len(counts) > self.most:
            parts.append("…")
        return ", ".join(parts)
