"""Writing files whole or not at all, and telling Tramo's own from those that the user has edited."""

import errno
import hashlib
import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from tramo.geometry.common.compressed_buffer import Content, parts_of
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say


def checksum(content: Content) -> str:
    """Return the SHA-256 of a file's content."""
    digest = hashlib.sha256()
    for part in parts_of(content):
        digest.update(part)
    return digest.hexdigest()


def is_edited(path: Path, own_checksums: Collection[object]) -> bool:
    """Whether a file is there that Tramo cannot show, by one of these checksums, to be its own untouched work."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() not in own_checksums
    except FileNotFoundError:
        return False
    except OSError:
        return True


def write_all(contents: Mapping[Path, Content], backed_up: Iterable[Path] = ()) -> list[Path]:
    """Write some files, and return them, with the backups last. On any failure every earlier file is put back.

    All are first written under hidden names. Then each old file is moved aside, and the new one into its place.
    Of the old files, those in `backed_up` are kept under a numbered name.
    """
    backups = {path: _backup_name(path) for path in backed_up if path.is_file()}
    staged, aside = {}, {}
    for path in contents:
        staged[path] = path.with_name(f".{path.name}.new")
        if path.is_file():
            aside[path] = backups.get(path, path.with_name(f".{path.name}.old"))
    moves = _Moves()
    path = Path()
    try:
        for path, content in contents.items():
            _write_to_disk(staged[path], content)
        for path in contents:
            if path in aside:
                moves.move(path, aside[path])
            moves.move(staged[path], path)
    except BaseException as error:
        moves.undo()
        _discard(staged.values())
        if not isinstance(error, OSError):
            raise
        raise _unwritable(path, error) from None
    _discard(old for path, old in aside.items() if path not in backups)
    return [*contents, *backups.values()]


class _Moves:
    """Renamings of files that can be undone."""

    def __init__(self) -> None:
        self._made: list[tuple[Path, Path]] = []

    def move(self, source: Path, target: Path) -> None:
        """Rename a file. The move is noted first, since an interrupt may come between any two lines."""
        self._made.append((source, target))
        source.replace(target)

    def undo(self) -> None:
        """Put back every file that was moved, as far as that can be done."""
        for source, target in reversed(self._made):
            with suppress(OSError):
                if not source.exists():
                    target.replace(source)


def _write_to_disk(path: Path, content: Content) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines(parts_of(content))
        file.flush()
        os.fsync(file.fileno())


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
    """Return the first numbered name that is free."""
    number = 1
    while True:
        backup = path.with_name(f"{path.stem}.backup{number}{path.suffix}")
        if not backup.exists():
            return backup
        number += 1


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
