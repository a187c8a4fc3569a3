"""The one error that stops a run."""


class TramoError(Exception):
    """Nothing could be written. The message names the cause and the remedy."""
