"""One run: read, connect, load, size, check, write."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tramo.geometry.common.display_units import measuring
from tramo.geometry.common.i18n import say
from tramo.geometry.epanet.file import is_network_file
from tramo.geometry.load import Building, read_building
from tramo.geometry.model.findings import Findings
from tramo.plugin.run import progress
from tramo.plugin.run.project import Codes, Job
from tramo.plugin.write.files import Destination

Outcome = tuple[dict[str, Any], tuple[Path, ...]]


def inspect(job: Job, *, write_project: bool) -> Outcome:
    from tramo.plugin.result import document as documents
    from tramo.plugin.write import starter_project

    findings, units = Findings(), job.units()
    with measuring(units), _without_collecting():
        building = _read(job, findings)
        candidates = building.candidates()
    document = documents.describe(building, job.code_name) | {"shown_in": units}
    documents.add_survey(document, building, candidates)
    written = [starter_project.write(job, building, candidates, findings)] if write_project else []
    return documents.finish(document, findings), tuple(written)


def calculate(job: Job, destination: Destination, *, checking: bool) -> Outcome:
    with measuring(job.units()), _without_collecting():
        findings, codes = Findings(), Codes.of(job)
        building = _read(job, findings)
        # The graphs that joined the pipes are the only garbage worth a search, and only beside a drawing's copy.
        if "dxf" in destination.formats:
            gc.collect()
        # Loaded now, the rest takes memory that the drawings' entities have given up.
        from tramo.plugin.finishing import size_and_write

        return size_and_write(job, codes, building, destination, findings, checking=checking)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A run makes millions of objects and next to no garbage. Searching them for it took a quarter of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read(job: Job, findings: Findings) -> Building:
    progress.step(say("Reading"))
    if is_network_file(job.drawings[0]):
        from tramo.plugin.run.network_file import read_network_file

        return read_network_file(job.drawings[0], job.project, findings)
    return read_building(job.drawings, job.naming(), findings, job.export)
