"""The `tramo` command. Exit status: 0 within every limit, 1 written with errors, 2 nothing written."""

import io
import locale
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from tramo.geometry.model.findings import TramoError
from tramo.geometry.model.language import LANGUAGES, say, speaking
from tramo.plugin import api

app = typer.Typer(
    help="Finds the pipes in a drawing, sizes them to a design code, and gives the drawing back.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Drawings = Annotated[
    list[Path], typer.Argument(metavar="DRAWING...", help="DXF, DWG, IFC or ifczip files. Several are one building.")
]
Project = Annotated[
    Path | None, typer.Option("--project", "-p", help="Project file. Default: plan.toml beside plan.dxf.")
]
Code = Annotated[str | None, typer.Option(help="Design code: es-cte, mx-imss, or your own .toml file.")]
Use = Annotated[str | None, typer.Option(metavar="private|public", help="Default: private.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Folder. Default: beside the drawing.")]
Formats = Annotated[
    str | None, typer.Option(metavar="LIST", help="From dxf, ifc, json, bcf. Default: the annotated copy and json.")
]
Lang = Annotated[str | None, typer.Option(metavar="en|es", help="Default: the system's language.")]


def _calculating(function: Callable[..., api.Result]) -> Callable[..., None]:
    def command(
        drawings: Drawings,
        project: Project = None,
        code: Code = None,
        use: Use = None,
        output: Output = None,
        formats: Formats = None,
        lang: Lang = None,
    ) -> None:
        with _reporting(lang) as language:
            result = function(
                drawings, project=project, code=code, use=use, output=output, formats=formats, lang=language
            )
            from tramo.plugin.summary import show_sized

            show_sized(Console(highlight=False), result)
        raise typer.Exit(0 if result.ok else 1)

    return command


app.command("size", help="Size the water pipes, and write the annotated copy and the result file.")(
    _calculating(api.size)
)
app.command("check", help="Keep the sizes already on the drawing, and verify them.")(_calculating(api.check))


@app.command(help="Show what was taken for what and why, and what was left out.")
def inspect(
    drawings: Drawings,
    project: Project = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result file, without the sizing.")] = False,
    write_project: Annotated[
        bool, typer.Option("--write-project", help="Write a commented project file beside the drawing.")
    ] = False,
    lang: Lang = None,
) -> None:
    with _reporting(lang) as language:
        result = api.inspect(drawings, project=project, write_project=write_project, lang=language)
        from tramo.plugin.document import to_json
        from tramo.plugin.summary import show_inspected

        if as_json:
            # ASCII reads the same whatever code page the console has.
            sys.stdout.write(to_json(result.data, ascii_only=True))
        else:
            show_inspected(Console(highlight=False), result)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"tramo {version('tramo')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Options that come before the command."""


@contextmanager
def _reporting(lang: str | None) -> Iterator[str]:
    language = (lang or _system_language()).lower()
    with speaking(language if language in LANGUAGES else "en"):
        try:
            yield language
        except TramoError as error:
            typer.echo(f"tramo: {error}", err=True)
            raise typer.Exit(2) from None
        except Exception as error:
            if os.environ.get("TRAMO_DEBUG") or isinstance(error, BrokenPipeError):
                raise
            message = say(
                "Tramo failed on this input ({error}). That is a fault in Tramo: please report it, with the "
                "details that TRAMO_DEBUG=1 shows.",
                error=repr(error),
            )
            typer.echo(f"tramo: {message}", err=True)
            raise typer.Exit(2) from None


def _system_language() -> str:
    names = [os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG")]
    with suppress(ValueError):
        names.append(locale.getlocale()[0])
    # Windows says Spanish_Mexico where others say es_MX.
    return "es" if next(filter(None, names), "").lower().startswith(("es_", "es.", "es-", "spanish")) else "en"


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    app(prog_name="tramo")
