"""A run on behalf of a CAD program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tramo.geometry.common.display_units import measuring
from tramo.geometry.common.i18n import say
from tramo.geometry.floors.plans import plain_stem
from tramo.plugin import pipeline
from tramo.plugin.api import Result
from tramo.plugin.explain import summary as verdict
from tramo.plugin.run.project import Job, beside, open_job
from tramo.plugin.write.files import Destination, format_of


@dataclass(frozen=True)
class Run:
    result: Result
    destination: Destination

    @property
    def report(self) -> Path | None:
        path = self.destination.path("html")
        return path if path in self.result.files else None

    def summary(self) -> list[str]:
        document = self.result.data
        with measuring(document["shown_in"]):
            lines = verdict.basis_lines(document) + verdict.outcome_lines(document)
        return (
            lines
            if self.result.ok
            else [say("There are errors: do not use these sizes until they are resolved."), *lines]
        )


def job_for_export(drawing: Path, export: Path, code: str | None) -> Job:
    """The open drawing with its own project file, and the other floors that the project file names."""
    project = beside(drawing)
    job = open_job([export], project if project.is_file() else None, code)
    return with_floors(replace(job, drawings=(drawing,), export=export))


def with_floors(job: Job) -> Job:
    named = {plain_stem(path).lower(): path for path in _floor_files(job)}
    named.pop(plain_stem(job.drawings[0]).lower(), None)
    return replace(job, drawings=(job.drawings[0], *named.values()), code_folder=job.drawings[0].parent)


def run(job: Job, *, checking: bool) -> Run:
    """Writes what the command would, and the overlay. An open drawing needs no annotated copy."""
    formats = set(Destination.of(job.drawings, None, None).formats)
    formats |= {"overlay"} if format_of(job.drawings[0]) == "dxf" else set()
    destination = Destination.of(job.drawings, None, formats - {"dxf"} if job.export else formats)
    return Run(Result(*pipeline.calculate(job, destination, checking=checking)), destination)


def _floor_files(job: Job) -> Sequence[Path]:
    return [path for floor in job.project.floors if floor.file and (path := job.folder / floor.file).is_file()]
