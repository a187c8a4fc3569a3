"""A run, as its five steps: read, recognise, connect, size, write.

Each step returns an immutable value and changes none that it was given. So what was read once can be taken through
the later steps again, for another job on the same drawings or in another language.

A step imports what only it needs. A format's library takes long to load, and reading is when memory is scarcest.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from tramo.geometry import load
from tramo.geometry.common.display_units import measuring
from tramo.geometry.common.i18n import say, speaking
from tramo.geometry.epanet.file import is_network_file
from tramo.geometry.load import Building, ReadDrawings, Recognised
from tramo.geometry.model.findings import Findings
from tramo.plugin.result.stored import EarlierResult
from tramo.plugin.run import progress
from tramo.plugin.run.outcome import Outcome

if TYPE_CHECKING:
    from tramo.plugin.result.job import Calculation, Inspection
    from tramo.plugin.run.design import Design
    from tramo.plugin.run.project import Job
    from tramo.plugin.write.destination import Destination


def calculate(job: Job, destination: Destination, *, checking: bool) -> Outcome[Calculation]:
    """Take a job through all five steps. With `checking`, the drawn sizes are kept and verified."""
    job.require_codes()
    building = connect(recognise(read(job), job), job)
    design = size(building, job, checking=checking, earlier=destination.earlier_result())
    return write(design, destination)


def inspect(job: Job, *, write_project: bool) -> Outcome[Inspection]:
    """Take a job through the first three steps, and say what was understood."""
    building = connect(recognise(read(job), job), job)
    from tramo.plugin.run.inspection import inspection_of
    from tramo.plugin.write.starter_project import write_starter_project

    with measuring(job.units):
        inspection = inspection_of(building, job)
    if write_project:
        return Outcome(inspection, (write_starter_project(job, building, inspection.candidates),))
    return Outcome(inspection, ())


def read(job: Job) -> ReadDrawings | Building:
    """Read a job's files, whatever its settings. An EPANET file is a connected network from the start."""
    progress.step(say("Reading"))
    with measuring(job.units):
        if not is_network_file(job.drawings[0]):
            return load.read_drawings(job.drawings, job.export)
        from tramo.plugin.run.network_file import read_epanet_file

        findings = Findings()
        building = read_epanet_file(job.drawings[0], findings)
        return replace(building, findings=tuple(findings))


def recognise(drawings: ReadDrawings | Building, job: Job) -> Recognised | Building:
    """Decide what is a pipe, a fixture or a device, by the job's project file and vocabulary."""
    with measuring(job.units):
        if isinstance(drawings, ReadDrawings):
            return load.recognise(drawings, job.project, job.vocabulary, only_mains=job.has_only_mains)
        from tramo.plugin.run.network_file import apply_project

        findings = Findings(drawings.findings)
        building = apply_project(drawings, job.project, findings)
        return replace(building, findings=tuple(findings))


def connect(recognised: Recognised | Building, job: Job) -> Building:
    """Join what was recognised into one network."""
    if isinstance(recognised, Building):
        return recognised
    with measuring(job.units):
        return load.connect(recognised)


def size(building: Building, job: Job, *, checking: bool = False, earlier: EarlierResult | None = None) -> Design:
    """Size or check every system. It touches no output: `earlier` is what the last run left, if that counts."""
    from tramo.plugin.run.design import make_design

    progress.step(say("Sizing"))
    with measuring(job.units):
        return make_design(building, job, earlier or EarlierResult(), checking=checking)


def write(design: Design, destination: Destination) -> Outcome[Calculation]:
    """Write a design's files, all or none, in the language and the units that it was made in."""
    from tramo.plugin.write.outputs import write_outputs

    with speaking(design.language), measuring(design.result.shown_in):
        progress.step(say("Writing"))
        return write_outputs(design, destination)
