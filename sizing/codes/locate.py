"""Finding a code, a method or a catalogue by its built-in name or by the path of the user's own."""

from pathlib import Path

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say

DATA = Path(__file__).parent.parent / "data"


def names(folder: str) -> list[str]:
    """Return the names of the built-in codes, methods or catalogues, as `folder` says."""
    return sorted(path.stem for path in (DATA / folder).glob("*.toml"))


def locate(folder: str, name: str, beside: Path) -> Path:
    """Return the file of a built-in name in `folder`, or of the user's own, whose path is relative to `beside`."""
    if name.lower().endswith(".toml"):
        return beside / name
    if name.lower() not in names(folder):
        raise TramoError(
            say(
                '"{name}" is not known. The choices are: {choices}; or the path of your own .toml file.',
                name=name,
                choices=", ".join(names(folder)),
            )
        )
    return DATA / folder / f"{name.lower()}.toml"
