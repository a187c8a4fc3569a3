"""Comparing what people type with the words that Tramo knows."""

import unicodedata


def fold(name: str) -> str:
    """Return a name without case or accents.

    >>> fold("DESAGÜE")
    'desague'
    """
    letters = unicodedata.normalize("NFKD", name)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()
