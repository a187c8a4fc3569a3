"""What the result says on each drawing: labels, flags, schedules and notes."""

from collections import defaultdict
from collections.abc import Mapping

from tramo.geometry.annotate.marks import Callout, Flag, Label, Marks
from tramo.geometry.common.display_units import WATER_COLUMN, amount
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings, Severity
from tramo.geometry.model.network import Network, Pipe
from tramo.plugin.explain import summary
from tramo.plugin.result.document import Document
from tramo.plugin.run.locks import Revision, drawn_once
from tramo.plugin.write.drawing_schedules import schedules_for, sump_section

_MOST_NOTES_A_GROUP = 12
_LETTERS: dict[Severity, str] = {"error": "E", "warning": "W", "info": "N"}


def marks_for(
    drawing: int,
    network: Network,
    revision: Revision,
    document: Document,
    findings: Findings,
    text_height_m: float | None,
) -> Marks:
    rows = {pipe["id"]: pipe for pipe in document["pipes"]}
    groups = [group for group in drawn_once(network) if group[0].spot.drawing == drawing and rows[group[0].id]["size"]]
    labels = [_label(group, rows, revision) for group in groups if rows[group[0].id]["governed_by"] != "no_load"]
    labels += _feet_of_stacks(drawing, network, rows)
    flags, notes = _flags_and_notes(drawing, findings)
    schedules = tuple(schedules_for(groups, document, with_totals=drawing == 0))
    lines = tuple((None, line) for line in summary.basis_lines(document) + summary.outcome_lines(document))
    sumps = document["drainage"]["sumps"] if document["drainage"] and drawing == 0 else []
    return Marks(
        tuple(labels),
        flags,
        schedules,
        lines + notes,
        text_height_m,
        tuple(map(sump_section, sumps)),
        _callouts(drawing, network, document),
    )


def _label(group: list[Pipe], rows: Mapping[str, Document], revision: Revision) -> Label:
    pipe, row = group[0], rows[group[0].id]
    caption, text = pipe.id, row["size"]
    if len(group) > 1:
        caption += f" x{len(group)}"
    elif not pipe.sources and pipe.floor and pipe.path_m[0][2] != pipe.path_m[-1][2]:
        caption += f" > {pipe.floor}"
    if pipe.system == "main":
        caption += f" L={amount(pipe.length_m, 'm', 2)}" + f" {say('existing')}" * pipe.existing
    if row.get("slope_from") and pipe.plan_length_m:
        text += f" {round(row['slope_percent'], 2):g}%"
    return Label(
        pipe.id,
        text,
        caption,
        tuple(spot.point_m for spot in pipe.label_trace),
        pipe.sources,
        pipe.system,
        pipe.id in revision.locks and row["governed_by"] in ("locked", "drawn"),
        revision.seats.get(pipe.id),
        row["from"] != pipe.start,
    )


def _callouts(drawing: int, network: Network, document: Document) -> tuple[Callout, ...]:
    """Level, demand and pressure at each node of a main, and the valves that are proposed."""
    solved = [
        row for row in document["nodes"] if "flow_lps" in row and network.nodes[row["id"]].spot.drawing == drawing
    ]
    points = {row["id"]: network.nodes[row["id"]].spot.point_m for row in solved}
    callouts = [
        Callout(
            points[row["id"]],
            (
                f"{say('Node')} {row['id']}",
                f"z {amount(row['position'][2], 'm', 2)}",
                f"q {amount(row['flow_lps'], 'l/s', 2)}",
                f"P {amount(summary.shown_m(document, row['pressure_m']), WATER_COLUMN, 2)}",
            ),
        )
        for row in solved
    ]
    for one in document["mains"]["proposals"] if solved else ():
        if one["node"] in points:
            text = say("{kind} (proposed)", kind=name_of(one["kind"])).capitalize()
            callouts.append(Callout(points[one["node"]], (text,), one["kind"]))
    return tuple(callouts)


def _feet_of_stacks(drawing: int, network: Network, rows: Mapping[str, Document]) -> list[Label]:
    """A stack is labelled where each storey of it starts, which leaves its symbol on the floor where it ends."""
    between_plans = [pipe for pipe in network.pipes if not pipe.sources and pipe.system in ("waste", "rain", "vent")]
    labelled = {pipe.trace[0] for pipe in between_plans}
    feet = {pipe.trace[-1]: pipe for pipe in between_plans if pipe.trace[-1] not in labelled and not pipe.plan_length_m}
    return [
        Label(f"{pipe.id}.", rows[pipe.id]["size"], f"{pipe.id}.", (spot.point_m,), (), pipe.system)
        for spot, pipe in feet.items()
        if spot.drawing == drawing and rows[pipe.id]["size"]
    ]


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
