"""Comparing what people type with the words that Tramo knows."""

import difflib
import unicodedata
from collections.abc import Iterable

from tramo.geometry.common.i18n import say


def fold(name: str) -> str:
    """Return a name without case or accents.

    >>> fold("DESAGÜE")
    'desague'
    """
    letters = unicodedata.normalize("NFKD", name)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest choice, or all of them."""
    known = list(choices)
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    if nearest:
        return say('Did you mean "{word}"?', word=nearest[0])
    return say("The choices are: {choices}.", choices=", ".join(known))
