"""The functions that the command line and other programs call. Each imports the CAD libraries only when run."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import LANGUAGES, say, speaking

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Result:
    """`data` is the result file's document; `files` are the files written."""

    data: dict[str, Any]
    files: tuple[Path, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether there is no finding of severity `error`."""
        return all(finding["severity"] != "error" for finding in self.data["findings"])


def size(
    drawings: PathLike | Iterable[PathLike],
    *,
    project: PathLike | None = None,
    code: str | None = None,
    use: str | None = None,
    output: PathLike | None = None,
    formats: Iterable[str] | None = None,
    lang: str = "en",
) -> Result:
    """Size the pipes and write the outputs; with `formats=[]`, write nothing. Raises `TramoError`."""
    return _calculate(drawings, project, code, use, output, formats, lang, checking=False)


def check(
    drawings: PathLike | Iterable[PathLike],
    *,
    project: PathLike | None = None,
    code: str | None = None,
    use: str | None = None,
    output: PathLike | None = None,
    formats: Iterable[str] | None = None,
    lang: str = "en",
) -> Result:
    """As `size`, but keep the sizes already drawn and verify them."""
    return _calculate(drawings, project, code, use, output, formats, lang, checking=True)


def inspect(
    drawings: PathLike | Iterable[PathLike],
    *,
    project: PathLike | None = None,
    code: str | None = None,
    write_project: bool = False,
    lang: str = "en",
) -> Result:
    """What was understood, before any sizing. `write_project` writes a starter project file."""
    with _language(lang):
        from tramo.plugin import pipeline
        from tramo.plugin.run.project import open_job

        job = open_job(_paths(drawings), _path(project), code)
        return Result(*pipeline.inspect(job, write_project=write_project))


def _calculate(
    drawings: PathLike | Iterable[PathLike],
    project: PathLike | None,
    code: str | None,
    use: str | None,
    output: PathLike | None,
    formats: Iterable[str] | None,
    lang: str,
    *,
    checking: bool,
) -> Result:
    with _language(lang):
        from tramo.plugin import pipeline
        from tramo.plugin.run.project import open_job
        from tramo.plugin.write.files import Destination

        job = open_job(_paths(drawings), _path(project), code, use)
        destination = Destination.of(job.drawings, _path(output), formats)
        return Result(*pipeline.calculate(job, destination, checking=checking))


@contextmanager
def _language(lang: str) -> Iterator[None]:
    if lang not in LANGUAGES:
        raise TramoError(say("The language must be one of: {choices}.", choices=", ".join(LANGUAGES)))
    with speaking(lang):
        yield


def _paths(drawings: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(drawings)] if isinstance(drawings, str | os.PathLike) else [Path(path) for path in drawings]


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)
