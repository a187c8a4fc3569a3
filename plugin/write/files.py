"""Where the outputs go, and writing them whole or not at all."""

import errno
import hashlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Self

from tramo.geometry.common.compressed_buffer import Content, parts_of
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import suggestion
from tramo.geometry.epanet.file import is_network_file
from tramo.geometry.floors.plans import plain_stem
from tramo.geometry.load import is_model

FORMATS = ("dxf", "overlay", "ifc", "json", "html", "xlsx", "inp", "bcf")
_GOES_WITH = {"overlay": "dxf", "bcf": "ifc"}


@dataclass(frozen=True)
class Destination:
    drawings: Sequence[Path]
    folder: Path | None
    formats: frozenset[str]

    @classmethod
    def of(cls, drawings: Sequence[Path], folder: Path | None, formats: Iterable[str] | None) -> Self:
        usual = {"json", "html", *map(format_of, drawings)}
        offered = [name for name in FORMATS if name in ("xlsx", "inp") or _GOES_WITH.get(name, name) in usual]
        listed = formats.split(",") if isinstance(formats, str) else usual if formats is None else formats
        chosen = frozenset(name.strip().lower() for name in listed)
        if unknown := sorted(chosen - set(offered)):
            why = suggestion("", offered)
            raise TramoError(say("{key} cannot be {value}. {why}", key="formats", value=repr(unknown[0]), why=why))
        destination = cls(drawings, folder, chosen)
        copies = {str(destination.copy(index).resolve()).lower() for index in range(len(drawings))}
        if len(copies) < len(drawings):
            raise TramoError(say("Two of the drawings have the same name. Give each once, or rename one."))
        return destination

    def path(self, suffix: str, drawing: int = 0) -> Path:
        source = self.drawings[drawing]
        return (self.folder or source.parent) / f"{plain_stem(source)}.sized.{suffix}"

    def copy(self, drawing: int) -> Path:
        source = self.drawings[drawing]
        return self.path(source.suffix.lower()[1:] if is_model(source) else format_of(source), drawing)

    def overlay(self, drawing: int) -> Path:
        return self.path("dxf", drawing).with_name(f"{plain_stem(self.drawings[drawing])}.overlay.dxf")

    def earlier_result(self) -> dict[str, Any]:
        """The sizes and checksums in the result file of the last run; nothing if there is none to be read."""
        with suppress(OSError, ValueError, RecursionError):
            earlier = json.loads(self.path("json").read_text(encoding="utf-8"), object_hook=_slimmed)
            if isinstance(earlier, dict):
                return earlier
        return {}


def _slimmed(row: dict[str, Any]) -> dict[str, Any]:
    return {"id": row["id"], "size": row.get("size")} if "id" in row else row


def format_of(drawing: Path) -> str:
    return "ifc" if is_model(drawing) else "inp" if is_network_file(drawing) else "dxf"


def checksum(content: Content) -> str:
    digest = hashlib.sha256()
    for part in parts_of(content):
        digest.update(part)
    return digest.hexdigest()


def is_edited(path: Path, new: str, earlier: Mapping[str, Any]) -> bool:
    """Whether a file is there that Tramo cannot show to be its own untouched work. `new` is a checksum."""
    checksums = earlier.get("checksums")
    written = checksums.get(path.name) if isinstance(checksums, dict) else None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() not in (written, new)
    except FileNotFoundError:
        return False
    except OSError:
        return True


def write_all(contents: Mapping[Path, Content], backed_up: Iterable[Path] = ()) -> list[Path]:
    """Returns the files written, backups last. On any failure every earlier file is put back."""
    backups = {path: _backup_name(path) for path in backed_up if path.is_file()}
    staged = {path: path.with_name(f".{path.name}.new") for path in contents}
    aside = {path: backups.get(path, path.with_name(f".{path.name}.old")) for path in contents if path.is_file()}
    moves: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with staged[path].open("wb") as file:
                file.writelines(parts_of(data))
                file.flush()
                os.fsync(file.fileno())
        for path in contents:
            for source, target in [*([(path, aside[path])] if path in aside else []), (staged[path], path)]:
                # Noted first: an interrupt may come between any two lines.
                moves.append((source, target))
                source.replace(target)
    except BaseException as error:
        for source, target in reversed(moves):
            with suppress(OSError):
                if not source.exists():
                    target.replace(source)
        _discard(staged.values())
        if not isinstance(error, OSError):
            raise
        raise _unwritable(path, error) from None
    _discard(old for path, old in aside.items() if path not in backups)
    return [*contents, *backups.values()]


def _unwritable(path: Path, error: OSError) -> TramoError:
    if error.errno == errno.ENOSPC:
        return TramoError(
            say("{path} cannot be written: the disk is full. Free some space. Nothing was changed.", path=path)
        )
    return TramoError(
        say(
            "{path} cannot be written: {why}. Close it if it is open in another program, or choose "
            "another folder with -o. Nothing was changed.",
            path=path,
            why=error.strerror,
        )
    )


def _backup_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.backup{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not name.exists())


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
