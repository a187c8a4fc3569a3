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
    """A finding that concerns no element has no topic."""
    places: dict[str, Point] = {}
    for model in models:
        places |= {run.sources[0]: run.points[0] for run in model.sketch.runs}
        places |= {symbol.sources[0]: symbol.centre for symbol in model.sketch.symbols}
    known = {element.GlobalId for model in models for element in model.file.by_type("IfcElement")}
    project = BcfXml.create_new(models[0].path.stem)
    assert project.project is not None
    project.project.project_id = _uuid(models[0].path.stem)
    for finding in findings:
        guids = [source for source in dict.fromkeys(finding.sources) if source in known]
        if not guids:
            continue
        title = textwrap.shorten(f"{finding.code}: {finding.message}", _TITLE_LETTERS, placeholder=" ...")
        # The same finding keeps its id from run to run, so a BCF manager updates it instead of adding it again.
        topic = _uuid(f"{finding.code} {guids} {finding.spot}")
        while topic in project.topics:
            topic = _uuid(topic)
        handler = TopicHandler(Path(topic))  # type: ignore[arg-type]  # As bcf-client does for a new topic.
        handler.markup = Markup(
            topic=Topic(
                guid=topic,
                title=title,
                description=finding.message,
                creation_author="Tramo",
                creation_date=_exported(models[0]),
                topic_type=_TOPIC_TYPES[finding.severity],
                topic_status="Open",
            )
        )
        target = finding.spot.point_m if finding.spot else places.get(guids[0], (0.0, 0.0, 0.0))
        view = build_viewpoint_from_position_and_guids(np.array(target), *guids)
        view.guid = _uuid(f"{topic} view")
        handler.add_visinfo_handler(VisualizationInfoHandler(view))
        project.topics[topic] = handler
    with tempfile.TemporaryDirectory() as folder:
        project.save(Path(folder) / "findings.bcf")
        saved = (Path(folder) / "findings.bcf").read_bytes()
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist()})


def _uuid(seed: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"Tramo {seed}"))


def _exported(model: IfcModel) -> XmlDateTime:
    """The model's own date stands for today's, so that every run gives the same file."""
    try:
        return XmlDateTime.from_string(model.file.header.file_name.time_stamp)
    except (ValueError, TypeError, IndexError):
        return XmlDateTime(2000, 1, 1, 0, 0, 0)
