"""What every command shares: the language, and one clear message in place of a traceback."""

import locale
import os
import re
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Annotated, Any

import typer

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import LANGUAGES, cited, say, speaking

# As shells report Ctrl+C.
_INTERRUPTED = 130
_stops: list[int] = []

Use = Annotated[str | None, typer.Option(metavar="private|public", help="Default: private.")]
Lang = Annotated[str | None, typer.Option(metavar="en|es", help="Default: the system's language.")]


@contextmanager
def reporting(lang: str | None) -> Iterator[str]:
    language = (lang or _system_language()).lower()
    with speaking(language if language in LANGUAGES else "en"):
        try:
            yield language
        except (KeyboardInterrupt, Exception) as error:
            if isinstance(error, Exception) and not _stops:
                typer.echo(f"tramo: {explain(error)}", err=True)
                raise typer.Exit(2) from None
            typer.echo(f"tramo: {say('Interrupted. No file was left half written.')}", err=True)
            raise typer.Exit(_INTERRUPTED) from None


def note_interrupts() -> None:
    """A library that is being loaded may turn one into an error of its own."""

    def stop(number: int, _: object) -> None:
        _stops.append(number)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)


def explain(error: Exception) -> str:
    if isinstance(error, TramoError):
        return str(error)
    if isinstance(error, MemoryError):
        return say("There is not enough memory for this job. Close other programs, or purge or split the drawing.")
    if os.environ.get("TRAMO_DEBUG") or isinstance(error, BrokenPipeError):
        raise error
    return say(
        "Tramo failed on this input ({error}). That is a fault in Tramo: please report it, with the "
        "details that TRAMO_DEBUG=1 shows.",
        error=repr(error),
    )


def language_of(arguments: Sequence[str]) -> str:
    """Before the arguments are parsed."""
    asked = re.search(rf"--lang[ =]({'|'.join(LANGUAGES)})\b", " ".join(arguments).lower())
    return asked[1] if asked else _system_language()


def with_help(command: Any) -> Iterator[Any]:
    """A command, its arguments and its subcommands."""
    yield from (one for one in (command, *command.params) if getattr(one, "help", None) and not one.hidden)
    for inner in getattr(command, "commands", {}).values():
        yield from () if inner.hidden else with_help(inner)


def translate_help(command: Any) -> None:
    for one in with_help(command):
        one.help = cited(one.help)


def _system_language() -> str:
    names = [os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG")]
    with suppress(ValueError):
        names.append(locale.getlocale()[0])
    # Windows says Spanish_Mexico where others say es_MX.
    return "es" if next(filter(None, names), "").lower().startswith(("es_", "es.", "es-", "spanish")) else "en"
