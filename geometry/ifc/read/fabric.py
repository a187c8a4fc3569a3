"""The building round the pipes: its storeys, what each holds, and its walls, slabs and spaces."""

from functools import cached_property
from typing import Any

import ifcopenshell

from tramo.geometry.ifc.read.on_demand import EntityReader, OnDemand, refusing_damage, text_of
from tramo.geometry.sketch.model_elements import BuildingPart, Storey

# Each relation that puts entities inside another, with the attributes that name the whole and its members.
_CONTAINMENTS = (
    ("IfcRelAggregates", "RelatingObject", "RelatedObjects"),
    ("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"),
)
# Far more than a real model has between an element and its storey. It ends the search where containers form a ring.
_MOST_CONTAINERS = 16


class IfcFabric:
    """The `Fabric` of an IFC file. Its storeys are read at once, and its other parts when they are asked for."""

    def __init__(self, reader: EntityReader) -> None:
        self._reader = reader
        self._storeys: dict[int, Storey] = {}
        for entity in reader.file.entities.by_type("IfcBuildingStorey"):
            self._storeys[entity.id()] = Storey(text_of(entity.Name), self._level_m(entity))

    @property
    def storeys(self) -> tuple[Storey, ...]:
        """The storeys, in the file's order."""
        return tuple(self._storeys.values())

    def count(self, ifc_class: str) -> int:
        """Return how many parts of a class there are, with those of its subclasses."""
        return len(self._reader.file.entities.by_type(ifc_class))

    def parts(self, ifc_class: str) -> tuple[BuildingPart, ...]:
        """Return the parts of a class, with those of its subclasses."""
        parts: list[BuildingPart] = []
        if not self.count(ifc_class):
            return ()
        with refusing_damage(self._reader.file.path):
            storey_of = self._storeys_of_parts
            for entity in self._reader.file.entities.by_type(ifc_class):
                part = BuildingPart(
                    guid=str(entity.GlobalId),
                    ifc_class=entity.is_a(),
                    shape=OnDemand(self._reader, entity.id()),
                    name=text_of(entity.Name),
                    long_name=text_of(getattr(entity, "LongName", None)),
                    predefined_type=str(getattr(entity, "PredefinedType", None) or ""),
                    storey=storey_of.get(entity.id()),
                    host=_host(entity),
                )
                parts.append(part)
        return tuple(parts)

    @cached_property
    def _storeys_of_parts(self) -> dict[int, Storey]:
        return self.storeys_by_entity()

    def spaces_by_entity(self) -> dict[int, str]:
        """Return the GlobalId of the space that contains each entity that is in one, by entity number."""
        spaces = {}
        for space in self._reader.file.entities.by_type("IfcSpace"):
            for relation in space.ContainsElements:
                members = relation.RelatedElements
                for member in members if isinstance(members, tuple) else ():
                    if isinstance(member, ifcopenshell.entity_instance):
                        spaces[member.id()] = str(space.GlobalId)
        return spaces

    def storeys_by_entity(self) -> dict[int, Storey]:
        """Return the storey that holds each entity, directly or through a space or an assembly, by entity number."""
        containers = _containers(self._reader.file.entities)
        found = {}
        for member in containers:
            container = member
            for _ in range(_MOST_CONTAINERS):
                container = containers.get(container, container)
                if container in self._storeys:
                    found[member] = self._storeys[container]
                    break
        return found

    def _level_m(self, storey: Any) -> float:
        """Return the level at which a storey is placed, or else the elevation that it states."""
        origin = self._reader.shapes.origin(storey)
        if origin is None:
            return float((storey.Elevation or 0) * self._reader.scale)
        return float(origin[2])


def _host(entity: Any) -> str:
    """Return the GlobalId of what an opening is cut out of, or of the opening that a door or a window fills."""
    hosts = []
    if entity.is_a("IfcOpeningElement"):
        hosts = [relation.RelatingBuildingElement for relation in entity.VoidsElements]
    elif entity.is_a("IfcDoor") or entity.is_a("IfcWindow"):
        hosts = [relation.RelatingOpeningElement for relation in entity.FillsVoids]
    return str(getattr(hosts[0], "GlobalId", "")) if hosts else ""


def _containers(entities: ifcopenshell.file) -> dict[int, int]:
    """Return what each entity is directly inside, by number. No size depends on it, so a broken relation is skipped."""
    containers = {}
    for relation_class, whole_attribute, members_attribute in _CONTAINMENTS:
        for relation in entities.by_type(relation_class):
            whole, members = getattr(relation, whole_attribute), getattr(relation, members_attribute)
            if not isinstance(whole, ifcopenshell.entity_instance) or not isinstance(members, tuple):
                continue
            whole_id = whole.id()
            for member in members:
                if isinstance(member, ifcopenshell.entity_instance):
                    containers[member.id()] = whole_id
    return containers
