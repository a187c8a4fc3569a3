"""The most that Tramo takes on. Each is far above a real job, and is tested before the work that it guards."""

import math
from pathlib import Path

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say

MIB = 2**20
MOST_DRAWING_BYTES = 1024 * MIB
# Zipped or not.
MOST_MODEL_BYTES = 2048 * MIB
# A project file, a table, a result file or an EPANET file.
MOST_TEXT_BYTES = 256 * MIB
MOST_NESTING = 64
# Solids cut from a solid one after another, or placements each relative to the last.
MOST_CHAINED = 2000
MOST_XREF_DEPTH = 16
# Once every block is opened out.
MOST_BLOCKS = 250_000
MOST_ENTITIES = 10_000_000


class LimitError(TramoError):
    """A file is past a limit. It stops the run even where that file could be left out, as an xref can."""


def refuse_larger(path: Path, size: int, most: int) -> None:
    """Refuse a file of more than `most` bytes."""
    if size > most:
        raise LimitError(
            say(
                "{path} holds {size} MiB, and the most that Tramo opens is {most} MiB. Purge or split it.",
                path=path,
                size=math.ceil(size / MIB),
                most=most // MIB,
            )
        )


def too_deep(path: Path, name: str) -> LimitError:
    """Return the error for a block that contains itself, or lies too deep within others."""
    return LimitError(
        say(
            "In {path} the block {name} contains itself, or is nested more than {most} deep. "
            "Run AUDIT in your CAD program.",
            path=path,
            name=name,
            most=MOST_NESTING,
        )
    )


def refuse_more(path: Path, blocks: int, entities: int) -> None:
    """Refuse a drawing that has too many blocks or entities once its blocks are opened out."""
    if blocks > MOST_BLOCKS or entities > MOST_ENTITIES:
        raise LimitError(
            say(
                "{path} has more than {blocks} blocks or {entities} entities once its blocks are opened out. "
                "Purge or split it.",
                path=path,
                blocks=MOST_BLOCKS,
                entities=MOST_ENTITIES,
            )
        )
