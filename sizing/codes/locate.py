"""Finding a code or a catalogue by its built-in name or by the path of the user's own."""

from pathlib import Path

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say

DATA = Path(__file__).parent.parent / "data"


def names(folder: str) -> list[str]:
    return sorted(path.stem for path in (DATA / folder).glob("*.toml"))


def locate(folder: str, name: str, beside: Path) -> Path:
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
