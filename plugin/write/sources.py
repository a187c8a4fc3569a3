"""What a format's writer is given, and what it gives back."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from tramo.geometry.common.compressed_buffer import Content
from tramo.plugin.run.design import Design

T = TypeVar("T")


class Product(NamedTuple):
    """The content of a file. It has an `ending` only where its format's own will not do."""

    content: Content
    ending: str | None = None


@dataclass(frozen=True)
class Sources:
    """A design, and the names of all the formats that are being written from it."""

    design: Design
    formats: frozenset[str]
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def shared(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return something that several formats need, which only the first to ask for it has to make."""
        if key not in self._shared:
            self._shared[key] = make()
        value: T = self._shared[key]
        return value
