"""The round trip: labels that the engineer moved or retyped, and sizes that changed since the last run."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import shapely

from tramo.geometry.annotate.marks import EarlierLabel, Seat
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.label_parsing import parse_size, parse_slope
from tramo.geometry.model.network import DrawnSize, Network, Pipe, Spot
from tramo.geometry.sketch.planar import in_plan

_NUDGE_M = 0.002
_ON_PIPE_M = 0.03
_FARTHEST_FROM_OWN_LINE_M = 3.0
_BESIDE_HEIGHTS = 2.0


@dataclass
class Revision:
    """By pipe id. `shown` is what each label says now, `before` what the last run gave."""

    shown: dict[str, DrawnSize] = field(default_factory=dict)
    locks: dict[str, DrawnSize] = field(default_factory=dict)
    seats: dict[str, Seat] = field(default_factory=dict)
    before: dict[str, str] = field(default_factory=dict)
    slopes: dict[str, float] = field(default_factory=dict)

    def applied_to(self, network: Network, *, checking: bool) -> Network:
        """A label that the user typed outranks the drawing's own, which outranks one that Tramo wrote."""
        shown = self.shown if checking else {}
        pipes = [
            replace(
                pipe,
                drawn=self.locks.get(pipe.id) or pipe.drawn or shown.get(pipe.id),
                stated_slope=self.slopes.get(pipe.id, pipe.stated_slope),
            )
            for pipe in network.pipes
        ]
        return replace(network, pipes=tuple(pipes))


def drawn_once(network: Network) -> list[list[Pipe]]:
    """The pipes that share one label: those of a typical floor, however often it repeats."""
    copies: dict[object, list[Pipe]] = defaultdict(list)
    for pipe in network.pipes:
        copies[pipe.drawn_as].append(pipe)
    return list(copies.values())


def revise(
    network: Network,
    marked: Sequence[tuple[list[EarlierLabel], dict[str, str]]],
    earlier: Mapping[str, Any],
    findings: Findings,
) -> Revision:
    """`marked` holds the labels and the scheduled sizes of each drawing in turn; `earlier` is the last result file."""
    listed = earlier.get("pipes")
    pipes = [pipe for pipe in listed if isinstance(pipe, dict)] if isinstance(listed, list) else []
    last = {str(pipe.get("id")): str(pipe["size"]) for pipe in pipes if pipe.get("size")}
    revision = Revision(before={} if any(labels for labels, _ in marked) else dict(last))
    for drawing, (labels, scheduled) in enumerate(marked):
        sizes = last | scheduled
        labels = [replace(label, written=label.written or sizes.get(label.pipe or "")) for label in labels]
        groups = [group for group in drawn_once(network) if labels and group[0].spot.drawing == drawing]
        matched = _match(labels, groups)
        for index, label in matched.items():
            _apply(label, label.written or sizes.get(groups[index][0].id), groups[index], revision, findings)
        used = set(map(id, matched.values()))
        for label in labels:
            if id(label) not in used and (label.written is None or _is_lock(label, label.written)):
                message = say("The locked size {size} belongs to no pipe now, and was dropped.", size=label.text)
                findings.warning("lock-dropped", message, Spot(drawing, label.seat.point))
    return revision


def _went_with(label: EarlierLabel, pipe: Pipe) -> bool:
    """Whether a label stands to a pipe just as it was put: neither moved, or both moved together."""
    if label.anchor is None:
        return False
    anchor = (label.anchor[0] + label.shift_m[0], label.anchor[1] + label.shift_m[1])
    return math.dist(anchor, pipe.spot.point_m[:2]) < _NUDGE_M


def _is_lock(label: EarlierLabel, written: str | None) -> bool:
    if label.locked or written is None:
        return label.locked
    now, then = parse_size(label.text, bare=True), parse_size(written, bare=True)
    slopes = parse_slope(label.text), parse_slope(written)
    resloped = None not in slopes and slopes[0] != slopes[1]
    return label.text != written and (now is None or then is None or now.mm != then.mm or resloped)


def _apply(label: EarlierLabel, written: str | None, group: list[Pipe], revision: Revision, findings: Findings) -> None:
    size, first = parse_size(label.text, bare=True), group[0]
    if label.moved or (math.hypot(*label.shift_m) > _NUDGE_M and not _went_with(label, first)):
        revision.seats[first.id] = label.seat
    if size is None and _is_lock(label, written):
        message = say(
            'The label of pipe {pipe} reads "{text}", which is not a size, so the pipe was sized afresh.',
            pipe=first.id,
            text=label.text,
        )
        findings.warning("label-unreadable", message, first.spot, first.sources)
    for pipe in group:
        if written:
            revision.before[pipe.id] = re.sub(r"\s+\S+%$", "", written)
        if size:
            revision.shown[pipe.id] = size
            if _is_lock(label, written):
                revision.locks[pipe.id] = size
                if (slope := parse_slope(label.text)) is not None:
                    revision.slopes[pipe.id] = slope


def _match(labels: Sequence[EarlierLabel], groups: list[list[Pipe]]) -> dict[int, EarlierLabel]:
    """By the pipe that it moved with; by id; or, where an edit changed the id, by its place or its line."""
    index_of = {pipe.id: index for index, group in enumerate(groups) for pipe in group}
    lines = [in_plan([spot.point_m for spot in group[0].label_trace]) for group in groups]
    tree = shapely.STRtree(lines)
    options = []
    for number, label in enumerate(labels):
        seat = shapely.Point(label.seat.point[:2])
        care = (not _is_lock(label, label.written), not (label.moved or any(label.shift_m)))
        if label.pipe in index_of:
            options.append(
                (0, (False, False), lines[index_of[label.pipe]].distance(seat), number, index_of[label.pipe])
            )
        anchor = shapely.Point(label.anchor[:2]) if label.anchor else seat
        for index in tree.query([seat, anchor], "dwithin", distance=_FARTHEST_FROM_OWN_LINE_M)[1].tolist():
            gap_m = lines[index].distance(anchor)
            same_line = bool(set(label.sources) & set(groups[index][0].sources))
            if _went_with(label, groups[index][0]):
                options.append((-1, (label.pipe != groups[index][0].id, not same_line), gap_m, number, index))
            elif label.anchor and (same_line or gap_m < _ON_PIPE_M):
                options.append((1 + (not same_line) + 2 * (gap_m >= _ON_PIPE_M), care, gap_m, number, index))
            elif not label.anchor and _is_written_along(label, lines[index]):
                options.append((4, care, gap_m, number, index))
    matched: dict[int, EarlierLabel] = {}
    placed: set[int] = set()
    for *_, number, index in sorted(options):
        if index not in matched and number not in placed:
            matched[index] = labels[number]
            placed.add(number)
    return matched


def _is_written_along(label: EarlierLabel, line: shapely.Geometry) -> bool:
    (x, y, _), angle = label.seat.point, math.radians(label.seat.angle_deg)
    ends = [
        (x + step * label.height_m * math.cos(angle), y + step * label.height_m * math.sin(angle)) for step in (1, 2)
    ]
    first, second = shapely.distance(shapely.points(ends), line)
    return bool(first < _BESIDE_HEIGHTS * label.height_m and abs(first - second) < 0.1 * label.height_m)


def changes(network: Network, rows: Mapping[str, Any], revision: Revision, findings: Findings) -> list[dict[str, str]]:
    changed = []
    for group in drawn_once(network):
        first = group[0]
        before, sized = revision.before.get(first.id), rows.get(first.id)
        if before and sized and before != sized["size"]:
            changed += [{"pipe": pipe.id, "before": before, "after": sized["size"]} for pipe in group]
            message = say("Pipe {pipe} changed from {before} to {after}.", **changed[-len(group)])
            findings.info("size-changed", message, first.spot, first.sources)
    return changed
