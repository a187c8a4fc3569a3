"""The record of what was taken for what and why, and of what was left out."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

What = Literal["layer", "block", "system", "element"]


class Entry(NamedTuple):
    what: What
    name: str
    taken_as: str | None
    why: str


class Candidate(NamedTuple):
    """Lines that were not taken for pipes, though they end at this many fixtures."""

    layer: str
    colour: int | str | None
    lines: int
    fixtures: int


@dataclass
class ReadingLog:
    counts: Counter[Entry] = field(default_factory=Counter)

    def take(self, what: What, name: str, taken_as: str, why: str, count: int = 1) -> None:
        self.counts[Entry(what, name, taken_as, why)] += count

    def leave_out(self, what: What, name: str, why: str, count: int = 1) -> None:
        self.counts[Entry(what, name, None, why)] += count

    def retake(self, layer: str, taken_as: str, why: str, count: int) -> None:
        """A layer that holds no pipes, but is of use after all."""
        for entry in [entry for entry in self.counts if entry[:3] == ("layer", layer, None)]:
            del self.counts[entry]
        self.take("layer", layer, taken_as, why, count)
