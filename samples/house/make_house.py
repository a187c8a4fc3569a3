"""Models samples/house/house.ifc: a two-storey house with cold and hot water, as an authoring program exports it.

`model` builds it in any schema and length unit, with or without ports.
"""

import math
from collections import Counter
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import ifcopenshell
import numpy as np
from ifcopenshell.api import aggregate, context, geometry, owner, project, root, spatial, system, unit
from ifcopenshell.api import type as types

XYZ = tuple[float, float, float]


class Thing(NamedTuple):
    """A fixture or a device, modelled as a box."""

    name: str
    ifc_class: str
    centre: XYZ
    size: XYZ

    def holds(self, point: XYZ) -> bool:
        """Return whether a point is in the box or on its surface."""
        return bool((abs(np.array(point) - self.centre) <= np.array(self.size) / 2 + 1e-6).all())


STOREYS = {"Planta baja": 0.0, "Planta alta": 2.8}
# From the centre of a fitting to each of its faces.
FITTING_M = 0.03
PIPE_RADIUS_M = 0.01
THINGS = [
    Thing("Acometida", "IfcValve", (-2.05, 1.0, 0.3), (0.1, 0.1, 0.1)),
    Thing("Termo eléctrico", "IfcBoiler", (1.1, 4.7, 1.9), (0.5, 0.5, 0.8)),
    Thing("Fregadero", "IfcSanitaryTerminal", (3.1, 4.7, 0.75), (0.9, 0.5, 0.3)),
    Thing("Lavadora", "IfcElectricAppliance", (4.5, 4.7, 0.425), (0.6, 0.6, 0.85)),
    Thing("Lavabo", "IfcSanitaryTerminal", (3.1, 4.7, 3.55), (0.6, 0.45, 0.3)),
    Thing("Inodoro", "IfcSanitaryTerminal", (4.5, 4.6, 3.2), (0.4, 0.7, 0.8)),
    Thing("Bañera", "IfcSanitaryTerminal", (5.6, 4.1, 3.1), (0.7, 1.7, 0.6)),
]
# A branch starts at a corner of the line that feeds it.
LINES: dict[str, list[list[XYZ]]] = {
    "Agua fría": [
        [(-2, 1, 0.3), (1, 1, 0.3), (1, 1, 2.5), (1, 4.7, 2.5), (1, 4.7, 2.3)],
        [(1, 1, 2.5), (3, 1, 2.5), (4.5, 1, 2.5), (4.5, 4.7, 2.5), (4.5, 4.7, 0.85)],
        [(3, 1, 2.5), (3, 4.7, 2.5), (3, 4.7, 0.9)],
        [(3, 4.7, 2.5), (3, 4.7, 3.4)],
        [(4.5, 4.7, 2.5), (4.5, 4.7, 2.8)],
        [(4.5, 1, 2.5), (5.7, 1, 2.5), (5.7, 4.7, 2.5), (5.7, 4.7, 2.8)],
    ],
    "Agua caliente": [
        [(1.2, 4.7, 2.3), (1.2, 4.7, 2.6), (1.2, 4.85, 2.6), (3.2, 4.85, 2.6), (5.5, 4.85, 2.6), (5.5, 4.85, 2.8)],
        [(3.2, 4.85, 2.6), (3.2, 4.85, 0.9)],
        [(3.2, 4.85, 2.6), (3.2, 4.85, 3.4)],
    ],
}
# Centre and size.
WALLS: list[tuple[XYZ, XYZ]] = [
    ((3, -0.1, 1.3), (6.4, 0.2, 2.6)),
    ((3, 5.1, 1.3), (6.4, 0.2, 2.6)),
    ((-0.1, 2.5, 1.3), (0.2, 5, 2.6)),
    ((6.1, 2.5, 1.3), (0.2, 5, 2.6)),
]
# IFC2X3 has only general classes, and says the rest in a type.
IN_IFC2X3 = {
    "IfcPipeSegment": "IfcFlowSegment",
    "IfcPipeFitting": "IfcFlowFitting",
    "IfcValve": "IfcFlowController",
    "IfcBoiler": "IfcEnergyConversionDevice",
    "IfcSanitaryTerminal": "IfcFlowTerminal",
    "IfcElectricAppliance": "IfcFlowTerminal",
}


class Modeller:
    """A new model with a site, a building and its storeys. Its methods take metres, whatever its unit."""

    def __init__(self, schema: Any, millimetres: bool) -> None:
        self.file = project.create_file(schema)
        self.file.header.file_name.name = "house.ifc"
        self.scale = 1000 if millimetres else 1
        if schema == "IFC2X3":
            owner.add_person_and_organisation(
                self.file,
                owner.add_person(self.file, "Tramo", "Tramo", "Tramo"),
                owner.add_organisation(self.file, "Tramo", "Tramo"),
            )
            owner.add_application(self.file)
        parent = root.create_entity(self.file, "IfcProject", name="Casa")
        unit.assign_unit(self.file, [unit.add_si_unit(self.file, "LENGTHUNIT", "MILLI" if millimetres else None)])
        self.body = context.add_context(
            self.file, "Model", "Body", "MODEL_VIEW", parent=context.add_context(self.file, "Model")
        )
        for ifc_class in ("IfcSite", "IfcBuilding"):
            parent = self._within(parent, ifc_class, "Casa", 0)
        self.storeys = {}
        for name, level in STOREYS.items():
            self.storeys[level] = self._within(parent, "IfcBuildingStorey", name, level)
        self.types: dict[str, Any] = {}

    def _within(self, parent: Any, ifc_class: str, name: str, level: float) -> Any:
        """Add a spatial element to another, at a level."""
        child = root.create_entity(self.file, ifc_class, name=name)
        aggregate.assign_object(self.file, [child], parent)
        self.place(child, (0, 0, level))
        if self.file.schema == "IFC2X3":
            child.CompositionType = "ELEMENT"
        return child

    def place(self, product: Any, at: XYZ, heading: Any = (0, 0, 1)) -> None:
        """Place a product at a point, with its z axis along a heading."""
        across = np.cross(heading, (0, 1, 0) if abs(heading[1]) < 0.9 else (1, 0, 0))
        across = across / np.linalg.norm(across)
        matrix = np.eye(4)
        matrix[:3] = np.column_stack([across, np.cross(heading, across), heading, at])
        geometry.edit_object_placement(self.file, product, matrix)

    def element(self, ifc_class: str, name: str, profile: Any, depth: float, at: XYZ, heading: Any = (0, 0, 1)) -> Any:
        """Add an element that is a profile extruded from a point, with its type, to the storey that it is in."""
        general = IN_IFC2X3.get(ifc_class, ifc_class) if self.file.schema == "IFC2X3" else ifc_class
        element = root.create_entity(self.file, general, name=name)
        if ifc_class in IN_IFC2X3:
            if ifc_class not in self.types:
                self.types[ifc_class] = root.create_entity(self.file, f"{ifc_class}Type", "NOTDEFINED", "Tipo 1")
            types.assign_type(self.file, [element], self.types[ifc_class])
        storey = self.storeys[max((level for level in self.storeys if level <= at[2]), default=0)]
        spatial.assign_container(self.file, [element], storey)
        self.place(element, at, heading)
        shape = geometry.add_profile_representation(self.file, self.body, profile, depth, cardinal_point=None)
        geometry.assign_representation(self.file, element, shape)
        return element

    def profile(self, ifc_class: str, *metres: float) -> Any:
        """Return a centred profile of a class, with the dimensions that the class takes."""
        centre = self.file.create_entity(
            "IfcAxis2Placement2D", self.file.create_entity("IfcCartesianPoint", (0.0, 0.0))
        )
        return self.file.create_entity(ifc_class, "AREA", None, centre, *(float(m * self.scale) for m in metres))

    def box(self, ifc_class: str, name: str, centre: XYZ, size: XYZ) -> Any:
        """Add an element in the shape of a box."""
        foot = (centre[0], centre[1], centre[2] - size[2] / 2)
        return self.element(ifc_class, name, self.profile("IfcRectangleProfileDef", *size[:2]), size[2], foot)

    def connect(self, first: Any, second: Any, at: XYZ) -> None:
        """Give two elements a port each at a point, and connect the ports."""
        ports = [system.add_port(self.file, element) for element in (first, second)]
        for port in ports:
            self.place(port, at)
        system.connect_port(self.file, ports[0], ports[1])


def _pipework(
    maker: Modeller, lines: list[list[XYZ]], section: Any, things: dict[Thing, Any], *, ports: bool
) -> list[Any]:
    """Model one system's lines as straight pipes with a fitting wherever they meet, and return all of those."""
    stretches: list[tuple[XYZ, XYZ]] = []
    for line in lines:
        stretches.extend(pairwise(line))
    fittings = {}
    for point, ways in Counter(chain.from_iterable(stretches)).items():
        if ways > 1:
            name = "Te" if ways > 2 else "Codo"
            fittings[point] = maker.box("IfcPipeFitting", name, point, (2 * FITTING_M,) * 3)

    def element_at(point: XYZ) -> Any:
        if point in fittings:
            return fittings[point]
        return next(element for thing, element in things.items() if thing.holds(point))

    members = list(fittings.values())
    for a, b in stretches:
        heading = (np.array(b) - a) / math.dist(a, b)
        # A pipe stops at the face of a fitting.
        start, end = a, b
        if a in fittings:
            start = tuple(np.array(a) + FITTING_M * heading)
        if b in fittings:
            end = tuple(np.array(b) - FITTING_M * heading)
        pipe = maker.element("IfcPipeSegment", "Tubo", section, math.dist(start, end), start, heading)
        members.append(pipe)
        if ports:
            maker.connect(pipe, element_at(a), start)
            maker.connect(pipe, element_at(b), end)
    return members


def model(schema: str = "IFC4", *, millimetres: bool = True, ports: bool = True) -> ifcopenshell.file:
    """Return the house as a new model."""
    maker = Modeller(schema, millimetres)
    for level in STOREYS.values():
        for (x, y, z), size in WALLS:
            maker.box("IfcWall", "Muro", (x, y, z + level), size)
        maker.box("IfcSlab", "Forjado", (3, 2.5, level - 0.1), (6.4, 5.4, 0.2))
    things = {thing: maker.box(thing.ifc_class, thing.name, thing.centre, thing.size) for thing in THINGS}
    section = maker.profile("IfcCircleProfileDef", PIPE_RADIUS_M)
    for name, lines in LINES.items():
        members = _pipework(maker, lines, section, things, ports=ports)
        group = system.add_system(maker.file, "IfcSystem" if schema == "IFC2X3" else "IfcDistributionSystem")
        group.Name = name
        system.assign_system(maker.file, members, group)
    return maker.file


if __name__ == "__main__":
    model().write(Path(__file__).parent / "house.ifc")
