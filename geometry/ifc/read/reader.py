"""An IFC model as a sketch."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import ifcopenshell
import numpy as np
import shapely

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.ifc.files import damaged, open_model
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.ifc.read.elements import PROPERTY_SET, Element, elements_of
from tramo.geometry.ifc.read.shape_guards import refuse_endless
from tramo.geometry.ifc.read.shapes import Axis, Shapes
from tramo.geometry.ifc.units import unit_scale
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.kinds import SYSTEMS, System
from tramo.geometry.model.label_parsing import measured_size
from tramo.geometry.model.network import DrawnSize, Point, Spot
from tramo.geometry.recognise.by_name import Meaning, Naming
from tramo.geometry.recognise.model.classify import FITTINGS, PIPES, kind_of
from tramo.geometry.recognise.model.schematic import lay_out
from tramo.geometry.recognise.model.systems import Connection, systems_of
from tramo.geometry.sketch.elements import Link, Run, Sketch, Symbol
from tramo.geometry.sketch.planar import hull_of
from tramo.geometry.sketch.reading_log import Candidate, ReadingLog

_TEE = re.compile(r"junction|\b(tee|t[eê]|wye|cross|t-st[üu]ck)(\b|_)", re.IGNORECASE)
_PLAUSIBLE_MM = (5, 3000)


def read_ifc(path: Path, drawing: int, naming: Naming, survey: ReadingLog, findings: Findings) -> IfcModel:
    model, text = open_model(path)
    try:
        refuse_endless(model, path)
        # Figures that overflow are left out afterwards, with a finding.
        with np.errstate(all="ignore"):
            return _read(model, text, path, drawing, naming, survey, findings)
    except (AttributeError, TypeError) as error:
        # The parser takes any entity, or none, where the schema asks for one of a kind.
        raise damaged(path, str(error)) from error


def _read(
    model: ifcopenshell.file,
    text: bytes,
    path: Path,
    drawing: int,
    naming: Naming,
    survey: ReadingLog,
    findings: Findings,
) -> IfcModel:
    scale = unit_scale(model, "LENGTHUNIT")
    elements, connections = elements_of(model)
    parts = [element for element in elements if element.ifc_class in PIPES + FITTINGS]
    reader = _Reader(Shapes(scale), scale, drawing, systems_of(parts, connections, naming), survey, findings)

    pipes = [element for element in elements if element.ifc_class in PIPES]
    if pipes and connections and not any(p.entity.Representation or p.entity.ObjectPlacement for p in pipes):
        reader.schematic = lay_out(connections, scale)
        message = say(
            "{name} has no geometry, so its network was laid out from its connections and stated lengths. "
            "Positions and levels mean nothing, and slopes are the default.",
            name=path.name,
        )
        findings.warning("geometry-missing", message, sources=[pipe.guid for pipe in pipes])
    runs = [run for pipe in pipes for run in reader.runs(pipe)]
    kinds = [(element, kind_of(element, naming, findings)) for element in elements if element.ifc_class not in PIPES]
    symbols = [symbol for element, kind in kinds if kind and (symbol := reader.symbol(element, kind, naming))]
    reader.report(pipes, path)
    if any(symbol.kind == "roof_drain" for symbol in symbols):
        symbols += reader.roofs(model)
    levels = [(s.Name or "?", reader.shapes.origin(s), s.Elevation) for s in model.by_type("IfcBuildingStorey")]
    storeys = [(name, (level or 0) * scale if at is None else float(at[2])) for name, at, level in levels]
    sketch = Sketch(tuple(runs), tuple(symbols), links=tuple(map(reader.link, connections)), storeys=tuple(storeys))
    modelled = {run.sources[0]: run.drawn for run in runs}
    return IfcModel(path, text, model, scale, sketch, modelled, reader.unmapped(pipes))


@dataclass
class _Reader:
    shapes: Shapes
    scale: float
    drawing: int
    systems: dict[Element, Meaning]
    survey: ReadingLog
    findings: Findings

    def __post_init__(self) -> None:
        self._shapeless: list[Element] = []
        self.schematic: dict[Element, np.ndarray] = {}

    def runs(self, pipe: Element) -> list[Run]:
        meaning, label = self.systems.get(pipe), pipe.system_names[0]
        if meaning is None or meaning.word not in SYSTEMS:
            self.survey.leave_out("system", label, meaning.why if meaning else say("unknown name"))
            return []
        self.survey.take("system", label, meaning.word, meaning.why)
        axes = [Axis(self.schematic[pipe], None)] if pipe in self.schematic else self.shapes.axes(pipe.entity)
        paths = [(axis.points, axis.diameter_m) for axis in axes]
        if not (axes and axes[0].exact) and len(ports := self._port_points(pipe)) == 2:
            paths = [(ports, axes[0].diameter_m if axes else None)]
        if not paths:
            self._shapeless.append(pipe)
        elif not (axes and axes[0].exact):
            message = say(
                "The pipe {name} has no clear axis, and was taken as straight. Check its length.", name=pipe.name
            )
            self.findings.warning("axis-assumed", message, Spot(self.drawing, _point(paths[0][0][0])), [pipe.guid])
        return [
            Run(
                meaning.word,
                tuple(map(_point, points)),
                self.drawing,
                (pipe.guid,),
                drawn=self._drawn_size(pipe, diameter_m),
                radius_m=(diameter_m or 0) / 2,
                notes=frozenset(["gutter"] if pipe.predefined == "GUTTER" else filter(None, [meaning.part])),
            )
            for points, diameter_m in paths
        ]

    def symbol(self, element: Element, kind: Meaning, naming: Naming) -> Symbol | None:
        system = self.systems.get(element)
        in_systems = [naming.line(group.ObjectType or group.Name or "", None) for group in element.groups]
        is_foreign = bool(in_systems) and all(meaning and meaning.word == "other" for meaning in in_systems)
        if kind.word == "ignore" or (system.word not in SYSTEMS if system else is_foreign):
            self.survey.leave_out("element", element.name, (system or kind).why)
            return None
        if kind.word == "unknown":
            self.survey.leave_out("element", element.name, kind.why)
        else:
            self.survey.take(
                "element", element.ifc_class if kind.word == "fitting" else element.name, kind.word, kind.why
            )
        points = self.schematic[element] if element in self.schematic else self.shapes.vertices(element.entity)
        points = points if len(points) else self._port_points(element)
        if not len(points) and (origin := self.shapes.origin(element.entity)) is not None:
            points = origin[None]
        if not len(points):
            self._shapeless.append(element)
            return None
        is_tee = _TEE.search(" ".join([element.predefined, *element.names]))
        return Symbol(
            kind.word,
            element.name,
            hull_of(points),
            (float(points[:, 2].min()), float(points[:, 2].max())),
            self.drawing,
            (element.guid,),
            "solid",
            cast(System, system.word) if system and not system.vague else None,
            traits=kind.traits,
            ways=1 if kind.word == "cap" else max(len(element.ports), 3 if is_tee else 2),
        )

    def roofs(self, model: ifcopenshell.file) -> list[Symbol]:
        slabs = [slab for slab in model.by_type("IfcSlab") if slab.PredefinedType == "ROOF"]
        roofs = []
        for roof in [*model.by_type("IfcRoof"), *slabs]:
            if len(faces := self.shapes.triangles(roof)):
                outline = shapely.union_all(shapely.make_valid(shapely.polygons(faces[:, :, :2])))
                z_m = (float(faces[:, :, 2].min()), float(faces[:, :, 2].max()))
                roofs.append(Symbol("roof", roof.Name or "", outline, z_m, self.drawing, (roof.GlobalId,)))
        return roofs

    def link(self, connection: Connection) -> Link:
        a, port_a, b, port_b = connection
        at = next((point for port in (port_a, port_b) if (point := self.shapes.origin(port)) is not None), None)
        return Link(a.guid, b.guid, None if at is None else _point(at))

    def unmapped(self, pipes: Sequence[Element]) -> tuple[Candidate, ...]:
        names = [pipe.system_names[0] for pipe in pipes if pipe not in self.systems]
        return tuple(Candidate(name, None, names.count(name), 0) for name in dict.fromkeys(names))

    def report(self, pipes: Sequence[Element], path: Path) -> None:
        def named(chosen: list[Element]) -> tuple[str, list[str]]:
            return tally(pipe.system_names[0] for pipe in chosen), [pipe.guid for pipe in chosen]

        names, guids = named([p for p in pipes if p in self.systems and self.systems[p].word == "other"])
        if guids:
            message = say("Gas, heating, fire and the like are left alone: {names}.", names=names)
            self.findings.info("system-other", message, sources=guids)
        names, guids = named([pipe for pipe in pipes if pipe not in self.systems])
        if guids:
            message = say(
                "These pipes do not say their system, and were left out: {names}. "
                "Give such a name as layer in [[pipes]].",
                names=names,
            )
            self.findings.warning("system-unknown", message, sources=guids)
        vague = [pipe for pipe in pipes if pipe in self.systems and self.systems[pipe].vague]
        for system in dict.fromkeys(self.systems[pipe].word for pipe in vague):
            names, guids = named([pipe for pipe in vague if self.systems[pipe].word == system])
            message = say(
                "The lines on {layers} were taken for {system}, though the name does not say so. "
                "Confirm or correct it in [[pipes]].",
                layers=names,
                system=name_of(system),
            )
            self.findings.warning("system-guessed", message, sources=guids)
        if self._shapeless:
            message = say(
                "These elements of {name} have no geometry, and were left out: {names}. Export them with their shapes.",
                name=path.name,
                names=tally(element.name for element in self._shapeless),
            )
            self.findings.warning("geometry-missing", message, sources=[element.guid for element in self._shapeless])

    def _port_points(self, element: Element) -> np.ndarray:
        return np.reshape([at for port in element.ports if (at := self.shapes.origin(port)) is not None], (-1, 3))

    def _drawn_size(self, pipe: Element, diameter_m: float | None) -> DrawnSize | None:
        """Its nominal diameter, else its outside one. Once Tramo has written the first, it is not the model's."""
        sets = pipe.property_sets
        stated: Any = sets.get("Pset_PipeSegmentTypeCommon", {}).get("NominalDiameter")
        if "NominalDiameter" in sets.get(PROPERTY_SET, {}):
            stated = sets[PROPERTY_SET].get("ModelledDiameter")
        stated = stated[0] if isinstance(stated, list | tuple) and stated else stated
        for metres in (stated * self.scale if isinstance(stated, int | float) else None, diameter_m):
            if metres and _PLAUSIBLE_MM[0] <= metres * 1000 <= _PLAUSIBLE_MM[1]:
                return measured_size(metres * 1000)
        return None


def _point(array: np.ndarray) -> Point:
    x, y, z = map(float, array.tolist())
    return x, y, z
