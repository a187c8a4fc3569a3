"""What a model says of one element, whichever schema it says it in."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import ifcopenshell
from ifcopenshell.util import element as util

PROPERTY_SET = "Tramo_Sizing"
_SYSTEM_PROPERTY = re.compile(r"system|sistema|anlage|medium", re.IGNORECASE)
# Revit ends a name with the element's id.
_REVIT_ID = re.compile(r":\d+$")
_GENERAL = re.compile(r"Ifc(Flow[A-Za-z]+|EnergyConversionDevice|DistributionFlowElement)")
_CLASSES = ("IfcDistributionFlowElement", "IfcBuildingElementProxy", "IfcFurnishingElement")


@dataclass(eq=False)
class Element:
    entity: Any
    type: Any
    ports: list[Any] = field(default_factory=list)
    groups: list[Any] = field(default_factory=list)

    @cached_property
    def guid(self) -> str:
        return str(self.entity.GlobalId)

    @cached_property
    def ifc_class(self) -> str:
        """As IFC4 would have it: in IFC2X3 only an element's type says that it is a pipe or a valve."""
        own = str(self.entity.is_a())
        typed = str(self.type.is_a()).removesuffix("Type") if self.type else ""
        is_general = _GENERAL.fullmatch(own)
        is_telling = typed and not typed.startswith(("IfcDistribution", "IfcBuildingElementProxy", "IfcType"))
        return typed if is_general and own != "IfcFlowMeter" and is_telling else own

    @cached_property
    def predefined(self) -> str:
        return str(util.get_predefined_type(self.entity) or "").upper()

    @cached_property
    def names(self) -> list[str]:
        """Every name that it goes by, its own first."""
        own, typed = self.entity, self.type
        names = [own.Name, own.ObjectType, own.Description]
        names += [typed.Name, getattr(typed, "ElementType", None), typed.Description] if typed else []
        return list(dict.fromkeys(_REVIT_ID.sub("", name) for name in names if name and name.strip()))

    @property
    def name(self) -> str:
        return self.names[0] if self.names else self.ifc_class

    @cached_property
    def property_sets(self) -> dict[str, dict[str, Any]]:
        return dict(util.get_psets(self.entity)) if self.type or self.entity.IsDefinedBy else {}

    @cached_property
    def system_names(self) -> list[str]:
        """What the project file's `layer` may name it by."""
        of_groups = [name for g in self.groups for name in (g.ObjectType, g.Name, g.Description) if name]
        return [*of_groups, *self.texts_in(_SYSTEM_PROPERTY), *self.names, *self.layers, self.ifc_class]

    def texts_in(self, keys: re.Pattern[str]) -> list[str]:
        """The texts of the properties whose names match, but for Tramo's own."""
        sets = (values for name, values in self.property_sets.items() if name != PROPERTY_SET)
        return [v for values in sets for key, v in values.items() if isinstance(v, str) and keys.search(key)]

    @cached_property
    def layers(self) -> list[str]:
        shown = shape.Representations if (shape := self.entity.Representation) else ()
        return [layer.Name for representation in shown for layer in representation.LayerAssignments]


def elements_of(model: ifcopenshell.file) -> tuple[list[Element], list[tuple[Element, Any, Element, Any]]]:
    """Everything that may belong to a pipe network; and each pair of connected ports, with their elements."""
    entities = sorted((e for ifc_class in _CLASSES for e in model.by_type(ifc_class)), key=lambda e: e.id())
    typings = reversed(model.by_type("IfcRelDefinesByType"))
    types = {member.id(): typing.RelatingType for typing in typings for member in typing.RelatedObjects or ()}
    elements = {entity.id(): Element(entity, types.get(entity.id())) for entity in entities}
    owners = {}
    hung = [(r.RelatingPort, r.RelatedElement) for r in model.by_type("IfcRelConnectsPortToElement")]
    hung += [(port, r.RelatingObject) for r in model.by_type("IfcRelNests") for port in r.RelatedObjects or ()]
    for port, entity in hung:
        if port and entity and port.is_a("IfcPort") and entity.id() in elements and port.id() not in owners:
            owners[port.id()] = elements[entity.id()]
            owners[port.id()].ports.append(port)
    groups = defaultdict(list)
    for relation in model.by_type("IfcRelAssignsToGroup"):
        if relation.RelatingGroup and relation.RelatingGroup.is_a("IfcSystem"):
            for member in relation.RelatedObjects or ():
                groups[member.id()].append(relation.RelatingGroup)
    for key, element in elements.items():
        element.groups = groups[key]
    pairs = [(r.RelatingPort, r.RelatedPort) for r in model.by_type("IfcRelConnectsPorts")]
    owned = [(a, b) for a, b in pairs if a and b and a.id() in owners and b.id() in owners]
    return list(elements.values()), [(owners[a.id()], a, owners[b.id()], b) for a, b in owned]
