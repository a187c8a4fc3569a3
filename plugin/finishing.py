"""A run once its drawings are read: revise, size, check and write."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tramo.geometry.common.display_units import current_units
from tramo.geometry.common.i18n import say
from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Findings
from tramo.plugin.result import document as documents
from tramo.plugin.result.document import Document
from tramo.plugin.run import locks, progress
from tramo.plugin.run.project import Codes, Job, beside
from tramo.plugin.run.systems import Sized, size_all
from tramo.plugin.write.files import Destination
from tramo.plugin.write.formats import Products
from tramo.plugin.write.ifc_properties import differences


def size_and_write(
    job: Job, codes: Codes, building: Building, destination: Destination, findings: Findings, *, checking: bool
) -> tuple[Document, tuple[Path, ...]]:
    earlier = destination.earlier_result() if destination.formats else {}
    _report_project(job, earlier, findings)
    comparable = earlier if earlier.get("code") == job.code_name else {}
    labels = [one.earlier if isinstance(one, DxfDrawing) else ([], {}) for one in building.drawings]
    revision = locks.revise(building.network, labels, comparable, findings)
    network = revision.applied_to(building.network, checking=checking)
    building = replace(building, network=network)

    progress.step(say("Sizing"))
    document = documents.describe(building, job.code_name) | {"shown_in": current_units(), "sizes_kept": checking}
    document["project"] = job.project_path and job.project_path.name
    sized = size_all(job, codes, building, None if checking else revision.locks, document, findings)
    _add_changes(document, building, revision, sized, Findings() if checking else findings)
    _report_versions(building, findings)
    document = documents.finish(document, findings)

    progress.step(say("Writing"))
    return document, Products(job, destination, building, revision, sized, document, findings).write(earlier)


def _report_project(job: Job, earlier: Mapping[str, Any], findings: Findings) -> None:
    """Notepad adds .txt to a name unless it is told not to."""
    wanted = beside(job.drawings[0])
    if not job.project_path and (earlier.get("project") or wanted.with_suffix(".toml.txt").is_file()):
        message = say(
            "No project file was used: there is no {name} beside the drawing. Put it there, with no .txt after "
            "its name, or give it with -p.",
            name=wanted.name,
        )
        findings.warning("project-missing", message)


def _report_versions(building: Building, findings: Findings) -> None:
    for drawing in building.drawings:
        if isinstance(drawing, DxfDrawing) and drawing.original.changed_version:
            message = say(
                "{name} is in a DXF version that cannot be written, so its copy is in {version}.",
                name=drawing.path.name,
                version=drawing.original.changed_version,
            )
            findings.info("version-changed", message)


def _add_changes(
    document: Document, building: Building, revision: locks.Revision, sized: Sized, findings: Findings
) -> None:
    """From the last run, and from the model."""
    rows = {pipe["id"]: pipe for pipe in document["pipes"] if pipe["size"] and pipe["governed_by"] != "no_load"}
    document["changes"] = [] if document["sizes_kept"] else locks.changes(building.network, rows, revision, findings)
    if models := [drawing for drawing in building.drawings if isinstance(drawing, IfcModel)]:
        document["differences"] = differences(models, building.network, rows, sized.supply, findings)
