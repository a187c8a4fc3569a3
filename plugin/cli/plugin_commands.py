"""`tramo plugin`: installing into a CAD program, and the hidden commands that the installed files call.

Installed files outlive upgrades of Tramo. So the hidden commands, their requests and their replies may be added
to, but nothing in them may be renamed or removed.
"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tramo.geometry.common.i18n import say
from tramo.plugin.cli.console import Lang, reporting

app = typer.Typer(help="Put Tramo into a CAD program, or take it out.", no_args_is_help=True)


class HostName(StrEnum):
    """The CAD programs that Tramo has a plug-in for."""

    FREECAD = "freecad"
    AUTOCAD = "autocad"


Host = Annotated[HostName, typer.Argument(case_sensitive=False, help="autocad also serves BricsCAD and ZWCAD.")]
Folder = Annotated[
    Path | None, typer.Option("--dir", metavar="DIR", help="Default: the program's own folder for add-ons.")
]


@app.command(help="Install the FreeCAD workbench or the AutoLISP commands, tied to this tramo.")
def install(host: Host, folder: Folder = None, lang: Lang = None) -> None:
    """Run `tramo plugin install`."""
    with reporting(lang) as language:
        from tramo.plugin.hosts import install as installing

        for path in installing.install(host, folder, language):
            typer.echo(say("Wrote {path}", path=path))
        typer.echo(installing.next_step(host))


@app.command(help="Remove what install put there.")
def remove(host: Host, folder: Folder = None, lang: Lang = None) -> None:
    """Run `tramo plugin remove`."""
    with reporting(lang):
        from tramo.plugin.hosts import install as installing

        for path in installing.remove(host, folder):
            typer.echo(say("Removed {path}", path=path))


@app.command(hidden=True, help="")
def answer_freecad(request: Path, reply: Path, lang: Lang = None) -> None:
    """Size what the FreeCAD workbench hands over, and write the reply."""
    with reporting(lang):
        from tramo.plugin.hosts.freecad_side.reply import answer

        reply.write_text(answer(request), encoding="ascii")


@app.command(hidden=True, help="")
def answer_autocad(
    export: Path, reply: Path, drawing: Path | None = None, check: bool = False, code: str = "", lang: Lang = None
) -> None:
    """Size the drawing that the AutoLISP command exported, and write the reply."""
    with reporting(lang):
        from tramo.plugin.hosts.autocad_side.reply import answer

        reply.write_text(answer(export, drawing, code, checking=check), encoding="ascii")
