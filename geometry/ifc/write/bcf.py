"""Findings as BCF 2.1 topics, each selecting its elements."""

import io
import tempfile
import textwrap
import uuid
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from bcf.v2.bcfxml import BcfXml
from bcf.v2.model import Markup, Topic
from bcf.v2.topic import TopicHandler
from bcf.v2.visinfo import VisualizationInfoHandler, build_viewpoint_from_position_and_guids
from xsdata.models.datatype import XmlDateTime

from tramo.geometry.ifc.files import zipped
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.model.findings import Finding
from tramo.geometry.model.network import Point

_TOPIC_TYPES = {"error": "Error", "warning": "Warning", "info": "Info"}
_TITLE_LETTERS = 100


def as_bcf(findings: Sequence[Finding], models: Sequence[IfcModel]) -> bytes:
    """Return a BCF file with a topic for each finding that concerns some element of the models."""
    places = _places(models)
    known: set[str] = set()
    for model in models:
        known.update(element.GlobalId for element in model.file.by_type("IfcElement"))
    project = BcfXml.create_new(models[0].path.stem)
    assert project.project is not None
    project.project.project_id = _stable_uuid(models[0].path.stem)
    date = _export_date(models[0])
    for finding in findings:
        guids = [source for source in dict.fromkeys(finding.sources) if source in known]
        if not guids:
            continue
        # The same finding keeps its id from run to run, so a BCF manager updates it instead of adding it again.
        topic_id = _stable_uuid(f"{finding.code} {guids} {finding.spot}")
        while topic_id in project.topics:
            topic_id = _stable_uuid(topic_id)
        target = finding.spot.point_m if finding.spot else places.get(guids[0], (0.0, 0.0, 0.0))
        view = build_viewpoint_from_position_and_guids(np.array(target), *guids)
        view.guid = _stable_uuid(f"{topic_id} view")
        topic = _topic(finding, topic_id, date)
        topic.add_visinfo_handler(VisualizationInfoHandler(view))
        project.topics[topic_id] = topic
    return _saved(project)


def _places(models: Sequence[IfcModel]) -> dict[str, Point]:
    """Return a point to look at for each recognised element, by GlobalId."""
    places = {}
    for model in models:
        for run in model.sketch.runs:
            places[run.sources[0]] = run.points[0]
        for symbol in model.sketch.symbols:
            places[symbol.sources[0]] = symbol.centre
    return places


def _topic(finding: Finding, topic_id: str, date: XmlDateTime) -> TopicHandler:
    """Return an open topic that says what a finding says."""
    handler = TopicHandler(Path(topic_id))  # type: ignore[arg-type]  # As bcf-client does for a new topic.
    handler.markup = Markup(
        topic=Topic(
            guid=topic_id,
            title=textwrap.shorten(f"{finding.code}: {finding.message}", _TITLE_LETTERS, placeholder=" ..."),
            description=finding.message,
            creation_author="Tramo",
            creation_date=date,
            topic_type=_TOPIC_TYPES[finding.severity],
            topic_status="Open",
        )
    )
    return handler


def _saved(project: BcfXml) -> bytes:
    """Return a project's file, zipped again without the time stamps that the library gives it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "findings.bcf"
        project.save(path)
        saved = path.read_bytes()
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist()})


def _stable_uuid(seed: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"Tramo {seed}"))


def _export_date(model: IfcModel) -> XmlDateTime:
    """Return the model's own date. It stands for today's, so that every run gives the same file."""
    try:
        return XmlDateTime.from_string(model.file.header.file_name.time_stamp)
    except (ValueError, TypeError, IndexError):
        return XmlDateTime(2000, 1, 1, 0, 0, 0)
