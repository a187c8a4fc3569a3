"""What the `tramo calc` commands share: numbers as options, and printing an answer."""

import json
from collections.abc import Callable
from typing import Annotated, Any

import typer

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.plugin.cli.console import reporting
from tramo.plugin.result.to_json import plain

Fixtures = Annotated[list[str] | None, typer.Argument(metavar="KIND=NUMBER", help="Such as wc=4 basin=4.")]
Json = Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")]


def number(description: str, *names: str, least: float = 1e-6, most: float = 1e9) -> Any:
    def within(value: float | None) -> float | None:
        if value is not None and not least <= value <= most:
            raise typer.BadParameter(say("Give a number from {least:g} to {most:g}.", least=least, most=most))
        return value

    return typer.Option(*names, help=description, metavar="N", callback=within)


def show(ask: Callable[[Findings], dict[str, Any]], as_json: bool, lang: str | None) -> None:
    found = Findings()
    with reporting(lang):
        answer = ask(found)
        findings = [finding for group in found.grouped() for finding in group]
        if as_json:
            listed = [{"code": f.code, "severity": f.severity, "message": f.message} for f in findings]
            typer.echo(json.dumps(plain(answer | {"findings": listed}), indent=1))
        else:
            typer.echo("\n".join([*answer["steps"], *(f"{name_of(f.severity)}: {f.message}" for f in findings)]))
    raise typer.Exit(int(any(finding.severity == "error" for finding in findings)))
