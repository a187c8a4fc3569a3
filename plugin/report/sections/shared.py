"""What several sections need: a source in words, and pipes in the order of their floors."""

from typing import TypeVar

from tramo.geometry.common.i18n import cited, say
from tramo.plugin.result.lookup import Lookup
from tramo.plugin.result.network import PipeRecord

S = TypeVar("S")


def source_text(source: str, *, checked: bool = True) -> str:
    """Cite a table's source, and say so if its figures were not checked against it."""
    if checked:
        return cited(source)
    return f"{cited(source)} — {say('not checked against its source')}"


def with_reference(title: str, source: str, *, checked: bool = True) -> str:
    """Name a code or a method, and cite its source."""
    return f"{cited(title)}. {say('Reference')}: {source_text(source, checked=checked)}"


def by_floor(pipes: list[tuple[PipeRecord, S]], lookup: Lookup) -> list[tuple[PipeRecord, S]]:
    """Sort pipes, each with its sizing, from the lowest floor up."""
    levels_m = {floor.name: floor.level_m for floor in lookup.result.floors}
    return sorted(pipes, key=lambda sized: (levels_m.get(sized[0].floor, 0), sized[0].floor or ""))
