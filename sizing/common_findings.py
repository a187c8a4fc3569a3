"""The findings that supply, drainage and `tramo calc` raise alike."""

from collections.abc import Iterable

from tramo.geometry.common.csv_table import Column
from tramo.geometry.common.display_units import WATER_COLUMN, amount
from tramo.geometry.common.i18n import cited, name_of, say
from tramo.geometry.common.toml_schema import Sourced
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import Use, as_use
from tramo.geometry.model.network import Fixture


def use_or_private(use: str | None, findings: Findings) -> Use:
    if use is None:
        findings.info("use-assumed", say("Private use was assumed. For a public building, give --use public."))
    return as_use(use) or "private"


def unchecked(tables: Iterable[Sourced], findings: Findings, *, as_note: bool = False) -> None:
    report = findings.info if as_note else findings.warning
    for source in dict.fromkeys(table.source for table in tables):
        report("table-unchecked", say("Not checked against its source: {source}. Verify it.", source=cited(source)))


def below_code(what: str, given: str, asked: str, findings: Findings) -> None:
    message = say(
        "{what} is {given}, where the code asks for {asked}. The reviewer must accept that.",
        what=what,
        given=given,
        asked=asked,
    )
    findings.warning("below-code", message)


def limit_loosened(key: str, given: float | None, asked: float | None, findings: Findings) -> None:
    """`key` is the project file's, and starts with min or max."""
    if given is not None and asked is not None and (given < asked if key.startswith("min") else given > asked):
        unit = "m/s" if "velocity" in key else WATER_COLUMN
        below_code(key, amount(given, unit, 1), amount(asked, unit, 1), findings)


def number_guessed(column: Column, findings: Findings) -> None:
    if line := column.doubtful_line:
        message = say(
            '{path}, line {line}: "{cell}" was read as {value:g}. If that is wrong, give one number two decimals.',
            path=column.sheet.path.name,
            line=line,
            cell=column.cells[line],
            value=column.numbers()[line],
        )
        findings.warning("number-guessed", message)


def borrowed(what: str, source: str, findings: Findings) -> None:
    message = say(
        "The code lacks figures for {what}. They come from: {source}.", what=name_of(what), source=cited(source)
    )
    findings.info("figure-borrowed", message)


def no_load(fixture: Fixture, findings: Findings) -> None:
    message = say(
        "The code has no load for {name} ({kind}), so its pipes are sized without it. Give it a load in [[fixtures]].",
        name=fixture.name,
        kind=name_of(fixture.kind),
    )
    findings.error("load-unknown", message, fixture.spot, fixture.sources)
