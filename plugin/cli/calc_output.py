"""What the `tramo calc` commands share: numbers as options, and printing an answer."""

import json
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Finding, Findings
from tramo.plugin.cli.console import reporting
from tramo.plugin.result.to_json import plain

Fixtures = Annotated[list[str] | None, typer.Argument(metavar="KIND=NUMBER", help="Such as wc=4 basin=4.")]
Json = Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")]


def number(description: str, *names: str, least: float = 1e-6, most: float = 1e9) -> Any:
    """Declare an option that takes a number within limits. By default it must be positive."""

    def within(value: float | None) -> float | None:
        if value is not None and not least <= value <= most:
            raise typer.BadParameter(say("Give a number from {least:g} to {most:g}.", least=least, most=most))
        return value

    return typer.Option(*names, help=description, metavar="N", callback=within)


def show(calculate: Callable[[Findings], dict[str, Any]], as_json: bool, lang: str | None) -> None:
    """Run a calculation, print its answer and its findings, and exit: with status 1 if any finding is an error."""
    collected = Findings()
    findings: list[Finding] = []
    with reporting(lang):
        answer = calculate(collected)
        for group in collected.grouped():
            findings += group
        if as_json:
            typer.echo(_as_json(answer, findings))
        else:
            typer.echo(_as_text(answer, findings))
    has_errors = any(finding.severity == "error" for finding in findings)
    raise typer.Exit(int(has_errors))


def _as_json(answer: dict[str, Any], findings: Sequence[Finding]) -> str:
    listed = []
    for finding in findings:
        listed.append({"code": finding.code, "severity": finding.severity, "message": finding.message})
    return json.dumps(plain(answer | {"findings": listed}), indent=1)


def _as_text(answer: dict[str, Any], findings: Sequence[Finding]) -> str:
    lines = list(answer["steps"])
    for finding in findings:
        lines.append(f"{name_of(finding.severity)}: {finding.message}")
    return "\n".join(lines)
