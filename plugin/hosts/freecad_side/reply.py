"""The answer to the FreeCAD workbench, in JSON and in millimetres.

It holds a `failure`, perhaps with `findings`; or the `summary`, the `report`, the `findings`, the `layers`
to draw, and the `properties` of each object.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import tally
from tramo.geometry.model.kinds import METRES_PER_UNIT
from tramo.geometry.recognise.project_rules import SourceRule
from tramo.plugin.cli.console import explain
from tramo.plugin.hosts import jobs
from tramo.plugin.hosts.freecad_side import scene
from tramo.plugin.hosts.freecad_side.request import Body, Export, Request
from tramo.plugin.result.document import Document
from tramo.plugin.run.project import Job, open_job
from tramo.sizing.codes import locate

_OF_PIPES = {
    "Pipe": "id",
    "System": "system",
    "Size": "size",
    "Material": "material",
    "GovernedBy": "governed_by",
    "Load": "load",
    "LoadUnit": "load_unit",
    "Flow_lps": "flow_lps",
    "Velocity_mps": "velocity_mps",
    "HeadLoss_m": "head_loss_m",
    "NominalDiameter_mm": "nominal_mm",
}


def answer(request_file: Path) -> str:
    try:
        request = Request.model_validate_json(request_file.read_bytes())
        reply = _of_file(request) if request.is_file else _of_document(request, request_file.with_suffix(".dxf"))
    except Exception as error:
        reply = {"failure": explain(error)}
    return json.dumps(reply)


def _of_document(request: Request, export_file: Path) -> Document:
    # A job needs its file to exist, and the export needs the job's names.
    export_file.write_text("0\nEOF\n", encoding="ascii")
    job = _as_chosen(jobs.job_for_export(request.drawing, export_file, request.code or None), request)
    export = Export(request, job.naming())
    export.save(export_file)
    # This stands in for `tramo inspect`, which cannot open a FreeCAD document.
    message = say("Not recognised as pipes or fixtures: {names}.", names=tally(export.unknown, most=20))
    unknown = [_row("info", message, None, [])] if export.unknown else []
    try:
        run = jobs.run(job, checking=request.checking)
    except TramoError as error:
        return {"failure": str(error), "findings": unknown}
    document = run.result.data
    # Where Tramo doubts the unit, its metres are not the document's.
    mm_per_m = 1 / METRES_PER_UNIT[document["units"]] / export.scale
    reply = _reply(run, scene.of_overlay(run.destination.overlay(0), 1 / export.scale), mm_per_m, export.bodies)
    reply["findings"] = [*_pipes_left_out(document, export.bodies), *reply["findings"], *unknown]
    return reply | {"properties": _properties(document, export.bodies)}


def _of_file(request: Request) -> Document:
    job = _as_chosen(jobs.with_floors(open_job([request.drawing], None, request.code or None)), request)
    run = jobs.run(job, checking=request.checking)
    return _reply(run, scene.of_file(job, run), 1000.0, {})


def _as_chosen(job: Job, request: Request) -> Job:
    """What is filled in on the panel outranks the project file."""
    project = job.project
    if not (job.code_name or project.supply.code or project.drainage.code):
        choices = ", ".join(locate.names("codes"))
        raise TramoError(say("Choose a design code in the Tramo panel: {choices}.", choices=choices))
    if material := request.material:
        material = str(job.drawings[0].parent.resolve() / material) if material.endswith(".toml") else material
        project = project.model_copy(update={"supply": project.supply.model_copy(update={"material": material})})
    if request.pressure:
        pressure_m = _pressure_m(request.pressure)
        sources = [rule.model_copy(update={"pressure_m": pressure_m}) for rule in project.sources]
        project = project.model_copy(update={"sources": (*sources, SourceRule(pressure_m=pressure_m))})
    return replace(job, project=project)


def _pressure_m(typed: str) -> float:
    try:
        pressure_m = float(typed.replace(",", "."))
    except ValueError:
        pressure_m = math.nan
    if not 0 <= pressure_m < math.inf:
        raise TramoError(say('Give the source pressure as a number of metres of water, not "{text}".', text=typed))
    return pressure_m


def _reply(run: jobs.Run, layers: list[Document], mm_per_m: float, bodies: Mapping[str, Body]) -> Document:
    findings = [
        _row(
            finding["severity"],
            finding["message"],
            [value * mm_per_m for value in finding["position"]]
            if finding["position"] and not finding["drawing"]
            else None,
            [bodies[source] for source in finding["sources"] if source in bodies],
        )
        for finding in run.result.data["findings"]
    ]
    report = run.report and str(run.report.resolve())
    return {"summary": run.summary(), "report": report, "findings": findings, "layers": layers, "properties": {}}


def _row(severity: str, message: str, at: Any, bodies: list[Body]) -> Document:
    objects = list(dict.fromkeys(body.name for body in bodies))
    return {"severity": severity, "text": f"{name_of(severity).capitalize()}: {message}", "at": at, "objects": objects}


def _pipes_left_out(document: Document, bodies: Mapping[str, Body]) -> Iterator[Document]:
    """A stray line may be anything, but a modelled pipe is surely meant as one."""
    read = {bodies[source].name for pipe in document["pipes"] for source in pipe["sources"] if source in bodies}
    left = [body for body in bodies.values() if body.diameter is not None and body.visible and body.name not in read]
    if left:
        message = say(
            "These pipes were not sized: {names}. Each must be on a layer that names its system, and must not be "
            "a mirror or a clone.",
            names=tally(body.labels[0] for body in left),
        )
        yield _row("warning", message, left[0].corners[0], left)


def _properties(document: Document, bodies: Mapping[str, Body]) -> dict[str, Document]:
    """An object may hold several pipes. It lists their ids and sizes, and has the figures of the largest."""
    pipes: dict[str, list[Document]] = defaultdict(list)
    for pipe in document["pipes"]:
        for name in {bodies[source].name for source in pipe["sources"] if source in bodies}:
            pipes[name] += [pipe] if pipe["size"] and pipe["governed_by"] != "no_load" else []
    properties = {}
    for name, own in pipes.items():
        own.sort(key=lambda pipe: (-pipe["nominal_mm"], -(pipe["load"] or 0), pipe["id"]))
        if own:
            listed = {key: ", ".join(dict.fromkeys(pipe[key] for pipe in own)) for key in ("id", "size")}
            figures = own[0] | listed
            properties[name] = {title: figures[key] for title, key in _OF_PIPES.items() if figures.get(key) is not None}
    # Of the copies in an array or a typical floor, the one with the least pressure is written last.
    for fixture in sorted(document["fixtures"], key=_least_pressure_m, reverse=True):
        for source in set(fixture["sources"]) & set(bodies):
            properties[bodies[source].name] = _of_fixture(fixture)
    return properties


def _least_pressure_m(fixture: Document) -> float:
    return min((outlet["pressure_m"] for outlet in fixture["outlets"].values()), default=math.inf)


def _of_fixture(fixture: Document) -> Document:
    properties = {"Fixture": fixture["id"], "Kind": fixture["kind"]}
    for system, outlet in fixture["outlets"].items():
        properties[f"{system.capitalize()}Load"] = outlet["load"]
        properties[f"{system.capitalize()}Pressure_m"] = outlet["pressure_m"]
    return properties
