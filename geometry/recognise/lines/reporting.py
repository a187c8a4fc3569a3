"""Saying why lines were taken for pipes, where their layer's name does not."""

from collections import defaultdict
from collections.abc import Mapping

from tramo.geometry.common.i18n import say
from tramo.geometry.common.wording import Message, Tally, Term
from tramo.geometry.model.network import Spot
from tramo.geometry.recognise.context import Context
from tramo.geometry.recognise.lines.pieces import Piece
from tramo.geometry.recognise.lines.table import LineTable
from tramo.geometry.recognise.lines.weigh import Clue, Verdict


def why(clue: Clue) -> str:
    """Return a clue as the reading log shows it."""
    if clue.basis in ("legend", "likeness"):
        return say('the legend\'s "{words}"', words=clue.words)
    if clue.basis == "linetype":
        return say('the linetype "{words}"', words=clue.words)
    if clue.words:
        return say("the text along its lines")
    return say("what its lines reach")


def report_verdicts(context: Context, table: LineTable, verdicts: Mapping[Piece, Verdict]) -> None:
    """Report each system that was read from the drawing, guessed, or stated in two ways, at its longest pipe."""
    read: dict[str, list[Piece]] = defaultdict(list)
    guessed: dict[str, list[Piece]] = defaultdict(list)
    for piece, verdict in verdicts.items():
        clue = verdict.clue
        meaning = context.naming.line(piece.pen.layer, piece.pen.colour)
        if verdict.dissent:
            _report_dissent(context, table, piece, clue, verdict.dissent)
        elif clue.system == "other" or (meaning and not meaning.vague and meaning.word == clue.system):
            continue
        elif clue.basis == "devices" or clue.words:
            read[clue.system].append(piece)
        else:
            guessed[clue.system].append(piece)

    for system, pieces in read.items():
        statement = Message(
            "Lines on {layers} were taken for {system}, by {why}.",
            layers=_layers(pieces),
            system=Term(system),
            why=_reason(verdicts[_longest(pieces)].clue),
        )
        context.findings.info("system-read", statement, _spot(context, table, _longest(pieces)))
    for system, pieces in guessed.items():
        if system in read and not any(piece.fixtures for piece in pieces):
            continue
        statement = Message(
            "The lines on {layers} were taken for {system}, though the name does not say so.",
            layers=_layers(pieces),
            system=Term(system),
        )
        remedy = Message("Confirm or correct it in [[pipes]].")
        context.findings.warning("system-guessed", statement, _spot(context, table, _longest(pieces)), remedy=remedy)


def _reason(clue: Clue) -> Message:
    if clue.basis in ("legend", "likeness"):
        return Message('the legend\'s "{words}"', words=clue.words)
    if clue.basis == "linetype":
        return Message('the linetype "{words}"', words=clue.words)
    if clue.words:
        return Message('the text "{words}"', words=clue.words)
    return Message("the fixtures and devices that they reach")


def _report_dissent(context: Context, table: LineTable, piece: Piece, clue: Clue, dissent: Clue) -> None:
    statement = Message(
        "This line was read by {why}, though {other} says otherwise.", why=_reason(clue), other=_reason(dissent)
    )
    remedy = Message("Confirm or correct it in [[pipes]].")
    spot = _spot(context, table, piece)
    context.findings.warning("system-guessed", statement, spot, table.handles(piece.rows[0]), remedy=remedy)


def _longest(pieces: list[Piece]) -> Piece:
    return max(pieces, key=lambda piece: piece.length_m)


def _layers(pieces: list[Piece]) -> Tally:
    return Tally(sorted({piece.pen.layer for piece in pieces}))


def _spot(context: Context, table: LineTable, piece: Piece) -> Spot:
    row = max(piece.rows, key=lambda row: table.lengths_m[row])
    middle = table.shapes[row].interpolate(0.5, normalized=True)
    return Spot(context.drawing, (middle.x, middle.y, 0.0))
