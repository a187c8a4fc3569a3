"""How far a run has got, for whoever is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def step(doing: str, share: float | None = None) -> None:
    """Tell the listener, if there is one, what is being done; `share` is how much of it is done, from 0 to 1."""
    if listener := _listener.get():
        listener(doing, share)


@contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Send the progress of whatever runs inside the block to a listener."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def shown_in_terminal() -> Iterator[None]:
    """Show a progress bar that leaves nothing behind, and is not written to a file or a pipe."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)

        def show(doing: str, share: float | None) -> None:
            bar.tasks[0].total = None if share is None else 1.0
            bar.update(task, description=doing, completed=min(share or 0.0, 0.999))

        with reported_to(show):
            yield
