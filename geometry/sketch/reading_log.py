"""The record of what was taken for what and why, and of what was left out."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

What = Literal["layer", "block", "system", "element"]


class Entry(NamedTuple):
    """One verdict on a name. `taken_as` is None for what was left out."""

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
    """Collects the verdicts of one recognition, with how many things each was given for."""

    counts: Counter[Entry] = field(default_factory=Counter)

    def take(self, what: What, name: str, taken_as: str, why: str, count: int = 1) -> None:
        """Note that some things of one name were taken for a system or a kind."""
        self.counts[Entry(what, name, taken_as, why)] += count

    def leave_out(self, what: What, name: str, why: str, count: int = 1) -> None:
        """Note that some things of one name were left out."""
        self.counts[Entry(what, name, None, why)] += count

    def retake(self, layer: str, taken_as: str, why: str, count: int) -> None:
        """Note that a layer that was left out, as it holds no pipes, is of use after all."""
        for entry in list(self.counts):
            if entry.what == "layer" and entry.name == layer and entry.taken_as is None:
                del self.counts[entry]
        self.take("layer", layer, taken_as, why, count)
