"""The round trip: labels that the engineer moved or retyped, and sizes that changed since the last run."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tramo.geometry.annotate.marks import EarlierLabel, Seat
from tramo.geometry.common.wording import Message
from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.label_parsing import parse_size, parse_slope
from tramo.geometry.model.network import DrawnSize, Network, Pipe, Spot
from tramo.plugin.result.job import SizeChange
from tramo.plugin.result.network import PipeRecord
from tramo.plugin.run.label_matching import NUDGE_M, is_lock, match_labels, went_with

_TRAILING_SLOPE = re.compile(r"\s+\S+%$")


@dataclass(frozen=True)
class Revision:
    """What the labels of an earlier run now say, by pipe id.

    `shown` is the size on each label, and `locks` and `slopes` are those that the user fixed. `seats` are the places
    of the labels that were moved. `before` is the size that the last run gave.
    """

    shown: Mapping[str, DrawnSize]
    locks: Mapping[str, DrawnSize]
    slopes: Mapping[str, float]
    seats: Mapping[str, Seat]
    before: Mapping[str, str]

    def applied_to(self, network: Network, *, checking: bool) -> Network:
        """Return a network with the labels' sizes and slopes.

        A label that the user typed outranks the drawing's own. That outranks one that Tramo wrote, which only a
        check takes as drawn.
        """
        pipes = []
        for pipe in network.pipes:
            drawn = self.locks.get(pipe.id) or pipe.drawn
            if drawn is None and checking:
                drawn = self.shown.get(pipe.id)
            slope = self.slopes.get(pipe.id, pipe.stated_slope)
            if drawn is not pipe.drawn or slope is not pipe.stated_slope:
                pipe = replace(pipe, drawn=drawn, stated_slope=slope)
            pipes.append(pipe)
        return replace(network, pipes=tuple(pipes))


def drawn_once(network: Network) -> list[list[Pipe]]:
    """Group the pipes that share one label: those of a typical floor, however often it repeats."""
    copies: dict[object, list[Pipe]] = defaultdict(list)
    for pipe in network.pipes:
        copies[pipe.drawn_as].append(pipe)
    return list(copies.values())


def read_revision(building: Building, last_sizes: Mapping[str, str], findings: Findings) -> Revision:
    """Read the labels that an earlier run left on the drawings. `last_sizes` are those of its result file."""
    reader = _LabelReader(findings)
    has_labels = False
    for index, drawing in enumerate(building.drawings):
        if not isinstance(drawing, DxfDrawing):
            continue
        labels, scheduled = drawing.earlier
        if labels:
            has_labels = True
            groups = [group for group in drawn_once(building.network) if group[0].spot.drawing == index]
            reader.read(index, labels, groups, {**last_sizes, **scheduled})
    return Revision(
        shown=reader.shown,
        locks=reader.locks,
        slopes=reader.slopes,
        seats=reader.seats,
        before=reader.before if has_labels else last_sizes,
    )


def changed_sizes(
    network: Network, pipes: Sequence[PipeRecord], revision: Revision, findings: Findings
) -> tuple[SizeChange, ...]:
    """Return the sizes that differ from the last run's, and report each once for all the copies of its floor."""
    if not revision.before:
        return ()
    calculated = {pipe.id: pipe.calculated for pipe in pipes}
    changes = []
    for group in drawn_once(network):
        first = group[0]
        before, sizing = revision.before.get(first.id), calculated[first.id]
        if not before or sizing is None or before == sizing.size:
            continue
        for pipe in group:
            changes.append(SizeChange(pipe=pipe.id, before=before, after=sizing.size))
        statement = Message(
            "Pipe {pipe} changed from {before} to {after}.", pipe=first.id, before=before, after=sizing.size
        )
        findings.info("size-changed", statement, first.spot, first.sources)
    return tuple(changes)


class _LabelReader:
    """Collects the parts of a `Revision`, drawing by drawing."""

    def __init__(self, findings: Findings) -> None:
        self.shown: dict[str, DrawnSize] = {}
        self.locks: dict[str, DrawnSize] = {}
        self.slopes: dict[str, float] = {}
        self.seats: dict[str, Seat] = {}
        self.before: dict[str, str] = {}
        self._findings = findings

    def read(
        self, drawing: int, labels: Sequence[EarlierLabel], groups: list[list[Pipe]], sizes: Mapping[str, str]
    ) -> None:
        """Take in one drawing's labels. `sizes` say what Tramo wrote, by pipe id, where a label has forgotten."""
        labels = [replace(label, written=label.written or sizes.get(label.pipe or "")) for label in labels]
        label_of = match_labels(labels, groups)
        for index, number in label_of.items():
            label, group = labels[number], groups[index]
            self._take(label, label.written or sizes.get(group[0].id), group)
        matched = set(label_of.values())
        for number, label in enumerate(labels):
            if number not in matched and (label.written is None or is_lock(label, label.written)):
                statement = Message("The locked size {size} belongs to no pipe now, and was dropped.", size=label.text)
                self._findings.warning("lock-dropped", statement, Spot(drawing, label.seat.point))

    def _take(self, label: EarlierLabel, written: str | None, group: list[Pipe]) -> None:
        first = group[0]
        if label.moved or (math.hypot(*label.shift_m) > NUDGE_M and not went_with(label, first)):
            self.seats[first.id] = label.seat
        size, slope = parse_size(label.text, bare=True), parse_slope(label.text)
        is_locked = is_lock(label, written)
        if size is None and is_locked:
            statement = Message(
                'The label of pipe {pipe} reads "{text}", which is not a size, so the pipe was sized afresh.',
                pipe=first.id,
                text=label.text,
            )
            self._findings.warning("label-unreadable", statement, first.spot, first.sources)
        for pipe in group:
            if written:
                self.before[pipe.id] = _TRAILING_SLOPE.sub("", written)
            if size is None:
                continue
            self.shown[pipe.id] = size
            if is_locked:
                self.locks[pipe.id] = size
                if slope is not None:
                    self.slopes[pipe.id] = slope
