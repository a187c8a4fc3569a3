"""One run: read, connect, load, size, check, write."""

from dataclasses import replace
from pathlib import Path

from tramo.geometry.building import Building, read_building
from tramo.geometry.dxf.earlier import read_labels
from tramo.geometry.dxf.read import DxfDrawing
from tramo.geometry.dxf.write import annotate
from tramo.geometry.ifc.read import IfcModel
from tramo.geometry.ifc.write import annotate_model
from tramo.geometry.model.findings import Findings, TramoError, tally
from tramo.geometry.model.language import name_of, say
from tramo.geometry.model.network import DrawnSize, Network
from tramo.geometry.model.words import SUPPLY_SYSTEMS
from tramo.geometry.survey import Candidate
from tramo.plugin import document as documents
from tramo.plugin import output, revisions, starter
from tramo.plugin.document import Document
from tramo.plugin.marking import marks_for
from tramo.plugin.output import Destination
from tramo.plugin.project import Job
from tramo.plugin.properties import differences, properties_for
from tramo.sizing.basis import Basis, make_basis
from tramo.sizing.results import Preliminary
from tramo.sizing.supply import estimate_service, size_supply
from tramo.sizing.verify import check_supply

Outcome = tuple[Document, tuple[Path, ...]]


def inspect(job: Job, *, write_project: bool) -> Outcome:
    findings = Findings()
    building = read_building(job.drawings, job.naming(), findings)
    candidates = _candidates(building)
    document = documents.describe(building, job.code_name)
    documents.add_survey(document, building, candidates)
    written = [starter.write(job, building, candidates, findings)] if write_project else []
    return documents.finish(document, findings), tuple(written)


def calculate(job: Job, destination: Destination, *, checking: bool) -> Outcome:
    findings = Findings()
    code, code_folder = job.code()
    building = read_building(job.drawings, job.naming(), findings)
    earlier = destination.earlier_result() if destination.formats else {}
    labels = [read_labels(drawing) if isinstance(drawing, DxfDrawing) else ([], {}) for drawing in building.drawings]
    models = [drawing for drawing in building.drawings if isinstance(drawing, IfcModel)]
    revision = revisions.revise(
        building.network, labels, earlier if earlier.get("code") == job.code_name else {}, findings
    )
    # A label that the user typed outranks the drawing's own, which outranks one that Tramo wrote.
    pipes = [
        replace(
            pipe,
            drawn=revision.locks.get(pipe.id) or pipe.drawn or (revision.shown.get(pipe.id) if checking else None),
        )
        for pipe in building.network.pipes
    ]
    network = replace(building.network, pipes=tuple(pipes))
    if job.use is None:
        findings.info("use-assumed", say("Private use was assumed. For a public building, give --use public."))
    drawn = network if checking else None
    basis = make_basis(code.supply, code_folder, job.use or "private", job.project.supply, job.folder, findings, drawn)

    document = documents.describe(replace(building, network=network), job.code_name)
    documents.add_basis(document, code, basis)
    if not any(pipe.system in SUPPLY_SYSTEMS for pipe in pipes) and not checking:
        documents.add_preliminary(document, _estimate(job, building, basis, findings), basis.code.load_unit)
    elif not network.sources:
        raise _nothing_to_size(job, building, findings)
    if checking:
        supply = check_supply(network, basis, _drawn_sizes(job, network), findings)
    else:
        supply = size_supply(network, basis, findings, revision.locks)
    if others := sorted({pipe.system for pipe in pipes} - set(SUPPLY_SYSTEMS)):
        message = say(
            "Only cold and hot water are sized. Read but not sized: {names}.",
            names=tally(map(name_of, others)),
        )
        findings.info("system-not-sized", message)
    documents.add_supply(document, supply, basis.code.load_unit)
    document["changes"] = [] if checking else revisions.changes(network, supply, revision, findings)
    if models:
        document["differences"] = differences(models, network, supply, Findings() if checking else findings)
    _report_versions(building, findings)
    document = documents.finish(document, findings)

    contents: dict[Path, bytes] = {}
    for index, drawing in enumerate(building.drawings):
        if isinstance(drawing, DxfDrawing) and "dxf" in destination.formats:
            marks = marks_for(index, network, supply, revision, document, findings, job.project.drawing.text_height_m)
            contents[destination.copy(index)] = annotate(drawing, marks)
        elif isinstance(drawing, IfcModel) and "ifc" in destination.formats:
            contents[destination.copy(index)] = annotate_model(
                drawing, properties_for(models, network, supply, document)
            )
    inputs = {path.resolve() for path in job.drawings}
    kept = [
        path for path, data in contents.items() if path.resolve() in inputs or output.is_edited(path, data, earlier)
    ]
    document["checksums"] = {path.name: output.checksum(data) for path, data in contents.items()}
    if "bcf" in destination.formats:
        from tramo.geometry.ifc.topics import as_bcf

        contents[destination.path("bcf")] = as_bcf([f for group in findings.grouped() for f in group], models)
    if "json" in destination.formats:
        contents[destination.path("json")] = documents.to_json(document).encode("utf-8")
    return document, tuple(output.write_all(contents, kept))


def _candidates(building: Building) -> list[Candidate]:
    return [candidate for drawing in building.drawings for candidate in drawing.candidates()]


def _likely_pipes(building: Building) -> str:
    candidates = [candidate for candidate in _candidates(building) if candidate.fixtures][:3]
    if not candidates:
        return ""
    names = [say("layer {layer} in colour {colour}", layer=c.layer, colour=c.colour) for c in candidates]
    return " " + say("Lines that end at fixtures: {names}.", names="; ".join(names))


def _estimate(job: Job, building: Building, basis: Basis, findings: Findings) -> Preliminary:
    estimate = estimate_service(building.network.fixtures, basis, findings)
    if estimate is None:
        raise _nothing_to_size(job, building, findings)
    message = say(
        "No water pipes were found, so the result is preliminary: a fixture count and a service size. "
        "If pipes are drawn, name their layer in [[pipes]]; tramo inspect --write-project starts that for you."
    )
    findings.warning("preliminary", message + _likely_pipes(building))
    return estimate


def _drawn_sizes(job: Job, network: Network) -> dict[str, DrawnSize]:
    drawn = {pipe.id: pipe.drawn for pipe in network.pipes if pipe.drawn and pipe.system in SUPPLY_SYSTEMS}
    if not drawn:
        raise TramoError(
            say(
                "No size is written on any water pipe of {name}, so there is nothing to check. Use tramo size.",
                name=job.drawings[0].name,
            )
        )
    return drawn


def _nothing_to_size(job: Job, building: Building, findings: Findings) -> TramoError:
    network = building.network
    if network.pipes and not any(pipe.system in SUPPLY_SYSTEMS for pipe in network.pipes):
        cause = say("its pipes are not cold or hot water")
    elif not network.pipes:
        cause = (
            say("no water pipes were recognised")
            if network.fixtures
            else say("no water pipes or fixtures were recognised")
        )
    elif any(fixture.nodes for fixture in network.fixtures):
        cause = say("no source was found for its pipes")
    else:
        cause = say("its water pipes reach no known fixture")
    message = say(
        "There is nothing to size in {name}: {cause}. Run tramo inspect on it to see what was understood, "
        "and name its layers, blocks and source in a project file.",
        name=job.drawings[0].name,
        cause=cause,
    )
    telling = (
        "double-lines",
        "rule-unused",
        "objects-unread",
        "xref-missing",
        "units-doubtful",
        "device-unconnected",
        "system-unknown",
        "system-other",
        "geometry-missing",
    )
    reasons = [group[0].message for group in findings.grouped() if group[0].code in telling]
    return TramoError(" ".join([message, *reasons[:2]]))


def _report_versions(building: Building, findings: Findings) -> None:
    for drawing in building.drawings:
        if isinstance(drawing, DxfDrawing) and drawing.document.loaded_dxfversion not in (
            None,
            drawing.document.dxfversion,
        ):
            message = say(
                "{name} is in a DXF version that cannot be written, so its copy is in {version}.",
                name=drawing.path.name,
                version=drawing.document.acad_release,
            )
            findings.info("version-changed", message)
