"""What the result says on each drawing: labels, flags, schedules and notes."""

from collections import defaultdict
from collections.abc import Iterator

from tramo.geometry.marks import Flag, Label, Marks, Schedule
from tramo.geometry.model.findings import Findings, Severity
from tramo.geometry.model.language import name_of, say
from tramo.geometry.model.network import Network, Pipe
from tramo.plugin import verdict
from tramo.plugin.document import Document
from tramo.plugin.revisions import Revision, drawn_once
from tramo.sizing.results import Supply

# A longer schedule is of no use on a sheet, and would weigh more than the drawing.
_MOST_ROWS = 600
_MOST_NOTES_A_GROUP = 12
_LETTERS: dict[Severity, str] = {"error": "E", "warning": "W", "info": "N"}


def marks_for(
    drawing: int,
    network: Network,
    supply: Supply,
    revision: Revision,
    document: Document,
    findings: Findings,
    text_height_m: float | None,
) -> Marks:
    groups = [g for g in drawn_once(network) if g[0].spot.drawing == drawing and g[0].id in supply.pipes]
    labels = tuple(_label(group, supply, revision) for group in groups if supply.pipes[group[0].id].flow_lps)
    flags, notes = _flags_and_notes(drawing, findings)
    schedules = tuple(_schedules(drawing, _in_flow_order(groups, network, supply), supply, document))
    lines = tuple((None, line) for line in verdict.basis_lines(document) + verdict.outcome_lines(document))
    return Marks(labels, flags, schedules, lines + notes, text_height_m)


def _in_flow_order(groups: list[list[Pipe]], network: Network, supply: Supply) -> list[list[Pipe]]:
    """Floor by floor, and on each floor every branch to its end before the next."""
    floors = {name: index for index, name in enumerate(dict.fromkeys(pipe.floor for pipe in network.pipes))}
    order = {pipe: index for index, pipe in enumerate(supply.pipes)}
    return sorted(groups, key=lambda group: (not group[0].sources, floors[group[0].floor], order[group[0].id]))


def _label(group: list[Pipe], supply: Supply, revision: Revision) -> Label:
    pipe = group[0]
    caption = pipe.id
    if len(group) > 1:
        caption += f" x{len(group)}"
    elif not pipe.sources and pipe.floor and pipe.path_m[0][2] != pipe.path_m[-1][2]:
        caption += f" > {pipe.floor}"
    sized = supply.pipes[pipe.id]
    return Label(
        pipe.id,
        sized.size.name,
        caption,
        tuple(spot.point_m for spot in pipe.label_trace),
        pipe.sources,
        pipe.system == "hot",
        pipe.id in revision.locks and sized.governed_by in ("locked", "drawn"),
        revision.seats.get(pipe.id),
    )


def _flags_and_notes(drawing: int, findings: Findings) -> tuple[tuple[Flag, ...], tuple[tuple[Severity, str], ...]]:
    """Like findings share one number. Its note lists them, up to a point."""
    flags: dict[Flag, None] = {}
    notes = []
    numbers: dict[Severity, int] = defaultdict(int)
    for group in findings.grouped():
        severity = group[0].severity
        numbers[severity] += 1
        tag = f"{_LETTERS[severity]}{numbers[severity]}"
        own = [finding for finding in group if finding.spot is None or finding.spot.drawing == drawing]
        flags |= {Flag(finding.spot.point_m, tag, severity): None for finding in own if finding.spot}
        messages = list(dict.fromkeys(finding.message for finding in own))
        notes += [(severity, f"{tag}  {message}") for message in messages[:_MOST_NOTES_A_GROUP]]
        if len(messages) > _MOST_NOTES_A_GROUP:
            more = say("and {count} more like it, in the result file", count=len(messages) - _MOST_NOTES_A_GROUP)
            notes.append((severity, f"{tag}  {more}"))
    return tuple(flags), tuple(notes)


def _schedules(drawing: int, groups: list[list[Pipe]], supply: Supply, document: Document) -> Iterator[Schedule]:
    if 0 < len(groups) <= _MOST_ROWS:
        yield _pipe_schedule(groups, supply, document["basis"]["load_unit"])
    if drawing == 0 and supply.pipes:
        yield Schedule(say("Pipe by size"), verdict.quantities(document))
    if drawing == 0 and document["schedule"]:
        rows = [(name_of(kind), str(count)) for kind, count in document["schedule"].items()]
        yield Schedule(say("Fixtures"), ((say("Fixture"), say("Number")), *rows))


def _pipe_schedule(groups: list[list[Pipe]], supply: Supply, load_unit: str) -> Schedule:
    # The size stays next after the id: an edited drawing is compared with it.
    head = (
        say("Pipe"),
        say("Size"),
        say("Floor"),
        "L m",
        f"{say('Load')} {name_of(load_unit)}",
        "Q l/s",
        "Di mm",
        "v m/s",
        "h m",
        "P m",
        say("Set by"),
    )
    rows: list[tuple[str, ...]] = [head]
    for group in groups:
        pipe, sized = group[0], supply.pipes[group[0].id]
        # A typical floor is listed once, with the lowest pressure that any copy of it has.
        pressure_m = min((supply.pressures_m[p.end] for p in group if p.end in supply.pressures_m), default=None)
        rows.append(
            (
                pipe.id,
                sized.size.name,
                " - ".join(dict.fromkeys(p.floor or "" for p in (pipe, group[-1]))),
                f"{pipe.length_m:.2f}",
                f"{sized.load:g}",
                f"{sized.flow_lps:.2f}",
                f"{sized.size.inner_mm:.1f}",
                f"{sized.velocity_mps:.2f}",
                f"{sized.head_loss_m:.2f}",
                "" if pressure_m is None else f"{pressure_m:.2f}",
                name_of(sized.governed_by),
            )
        )
    if not any(group[0].floor for group in groups):
        rows = [row[:2] + row[3:] for row in rows]
    return Schedule(say("Pipe schedule"), tuple(rows))
