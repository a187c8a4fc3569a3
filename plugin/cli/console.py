"""What every command shares: the language, and one clear message in place of a traceback."""

import locale
import os
import re
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Annotated, Any

import typer

from tramo.geometry.common.errors import describe_error
from tramo.geometry.common.i18n import LANGUAGES, cited, say, speaking

# As shells report Ctrl+C.
_INTERRUPTED = 130
_stops: list[int] = []

Use = Annotated[str | None, typer.Option(metavar="private|public", help="Default: private.")]
Lang = Annotated[str | None, typer.Option(metavar="en|es", help="Default: the system's language.")]


@contextmanager
def reporting(lang: str | None) -> Iterator[str]:
    """Run a command in its language, and end any error in one message and exit status 2."""
    language = (lang or _system_language()).lower()
    with speaking(language if language in LANGUAGES else "en"):
        try:
            yield language
        except (KeyboardInterrupt, Exception) as error:
            if isinstance(error, Exception) and not _stops:
                typer.echo(f"tramo: {describe_error(error)}", err=True)
                raise typer.Exit(2) from None
            typer.echo(f"tramo: {say('Interrupted. No file was left half written.')}", err=True)
            raise typer.Exit(_INTERRUPTED) from None


def note_interrupts() -> None:
    """Record each Ctrl+C as it comes: a library that is being loaded may turn one into an error of its own."""

    def stop(number: int, _: object) -> None:
        _stops.append(number)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)


def language_of(arguments: Sequence[str]) -> str:
    """Return the language that a command line asks for, before it is parsed; else the system's."""
    asked = re.search(rf"--lang[ =]({'|'.join(LANGUAGES)})\b", " ".join(arguments).lower())
    return asked[1] if asked else _system_language()


def with_help(command: Any) -> Iterator[Any]:
    """Yield whatever shows a help text: a command, its arguments and its subcommands."""
    for part in (command, *command.params):
        if getattr(part, "help", None) and not part.hidden:
            yield part
    for inner in getattr(command, "commands", {}).values():
        if not inner.hidden:
            yield from with_help(inner)


def translate_help(command: Any) -> None:
    """Put the help of a command and of all within it into the current language."""
    for one in with_help(command):
        one.help = cited(one.help)


def _system_language() -> str:
    names = [os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG")]
    with suppress(ValueError):
        names.append(locale.getlocale()[0])
    # Windows says Spanish_Mexico where others say es_MX.
    return "es" if next(filter(None, names), "").lower().startswith(("es_", "es.", "es-", "spanish")) else "en"
