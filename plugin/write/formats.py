"""The files that a finished run gives. Each format's library is loaded only if that format is asked for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import tee
from pathlib import Path
from typing import Any

from tramo.geometry.common.compressed_buffer import Content
from tramo.geometry.common.i18n import say
from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Findings
from tramo.plugin.result.document import Document, to_json
from tramo.plugin.run import progress
from tramo.plugin.run.locks import Revision
from tramo.plugin.run.project import Job
from tramo.plugin.run.systems import Sized
from tramo.plugin.write import files
from tramo.plugin.write.drawing_marks import marks_for
from tramo.plugin.write.files import Destination
from tramo.plugin.write.ifc_properties import properties_for
from tramo.sizing.supply.epanet_input import as_inp

Files = Iterator[tuple[Path, Content]]


@dataclass(frozen=True)
class Products:
    job: Job
    destination: Destination
    building: Building
    revision: Revision
    sized: Sized
    document: Document
    findings: Findings

    def write(self, earlier: Mapping[str, Any]) -> tuple[Path, ...]:
        """`earlier` is the last result file, which tells whether a copy has been edited since."""
        contents, destination = dict(self._drawings()), self.destination
        inputs = {path.resolve() for path in self.job.drawings}
        copies = [path for path in map(destination.copy, range(len(self.job.drawings))) if path in contents]
        sums = self.document["checksums"] = {path.name: files.checksum(data) for path, data in contents.items()}
        kept = [path for path in copies if path.resolve() in inputs or files.is_edited(path, sums[path.name], earlier)]
        contents |= [*self._exports(), *self._reports()]
        if "json" in destination.formats:
            contents[destination.path("json")] = to_json(self.document)
        return tuple(files.write_all(contents, kept))

    @property
    def _models(self) -> list[IfcModel]:
        return [drawing for drawing in self.building.drawings if isinstance(drawing, IfcModel)]

    def _drawings(self) -> Files:
        formats, mains = self.destination.formats, self.sized.mains
        for index, drawing in enumerate(self.building.drawings):
            if isinstance(drawing, DxfDrawing) and {"dxf", "overlay"} & formats:
                yield from self._marked(drawing, index)
            elif isinstance(drawing, IfcModel) and "ifc" in formats:
                from tramo.geometry.ifc.write.property_sets import annotate_model

                properties = properties_for(self._models, self.building.network, self.document)
                yield self.destination.copy(index), annotate_model(drawing, properties)
            elif isinstance(drawing, NetworkFile) and mains and "inp" in formats:
                sized = {o.pipe.id: (o.pipe.length_m, o.size.inner_mm) for o in mains.laid if o.size and not o.kept}
                yield self.destination.copy(index), drawing.with_diameters(sized)

    def _marked(self, drawing: DxfDrawing, index: int) -> Files:
        from tramo.geometry.annotate.mark_layout import lay_out
        from tramo.geometry.dxf.write.writer import annotated, overlay

        height_m = self.job.project.drawing.text_height_m
        strokes = lay_out(
            drawing, marks_for(index, self.building.network, self.revision, self.document, self.findings, height_m)
        )
        formats = self.destination.formats
        first, second = tee(strokes) if {"dxf", "overlay"} <= formats else (strokes, strokes)
        if "dxf" in formats:
            yield self.destination.copy(index), annotated(drawing, first)
        if "overlay" in formats:
            yield self.destination.overlay(index), overlay(drawing, second)

    def _exports(self) -> Files:
        destination, (supply, mains) = self.destination, self.sized
        if "bcf" in destination.formats:
            from tramo.geometry.ifc.write.bcf import as_bcf

            yield destination.path("bcf"), as_bcf([f for group in self.findings.grouped() for f in group], self._models)
        if "inp" in destination.formats and (supply or not mains):
            yield destination.path("inp"), as_inp(self.document).encode("ascii")
        if "inp" in destination.formats and mains and mains.epanet_input:
            yield destination.path("mains.inp" if supply else "inp"), mains.epanet_input.encode("ascii")

    def _reports(self) -> Files:
        destination, options = self.destination, self.job.project.report
        if not {"html", "xlsx"} & destination.formats:
            return
        from tramo.plugin.report.contents import sections_of
        from tramo.plugin.result.lookup import Lookup

        progress.step(say("Writing the report"))
        result = Lookup(self.document)
        sections = sections_of(result, options)
        if "html" in destination.formats:
            from tramo.plugin.report.html import as_page

            yield destination.path("html"), as_page(result, sections, self.building, options).encode("utf-8")
        if "xlsx" in destination.formats:
            from tramo.plugin.report.xlsx import as_workbook

            yield destination.path("xlsx"), as_workbook(result, sections)
