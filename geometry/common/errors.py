"""The one error that stops a run, and what the user is told of any other."""

import os

from tramo.geometry.common.i18n import say


class TramoError(Exception):
    """Nothing could be written. The message names the cause and the remedy."""


def describe_error(error: Exception) -> str:
    """Return the one message that stands for an error. With TRAMO_DEBUG set, a fault of Tramo's is raised again."""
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
