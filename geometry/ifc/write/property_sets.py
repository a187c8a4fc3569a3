"""Results written into a copy of a model. No geometry, and no element that has no result, is touched.

New property sets are appended to the model's own text. Only where entities that it already has must change is it
written out afresh, and then from a second parse, so that the read model stays as it was.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import ifcopenshell
import ifcopenshell.guid

from tramo.geometry.annotate.marks import Property
from tramo.geometry.ifc.files import is_zipped, parse, zipped
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.ifc.source import IfcFile
from tramo.geometry.ifc.units import unit_scale
from tramo.geometry.ifc.write.step_text import NewSet, Value, with_sets
from tramo.geometry.sketch.model_elements import NOMINAL_DIAMETER, PIPE_SET, RESULTS_SET


class _Measure(NamedTuple):
    """The IFC type that a kind of value is written as, and the type of the model's unit that it is in."""

    ifc_type: str
    unit_type: str | None = None


_MEASURES = {
    "text": _Measure("IfcLabel"),
    "number": _Measure("IfcReal"),
    "whole": _Measure("IfcInteger"),
    "flag": _Measure("IfcBoolean"),
    "diameter": _Measure("IfcPositiveLengthMeasure", "LENGTHUNIT"),
    "ratio": _Measure("IfcRatioMeasure"),
    "flow": _Measure("IfcVolumetricFlowRateMeasure", "VOLUMETRICFLOWRATEUNIT"),
    "velocity": _Measure("IfcLinearVelocityMeasure", "LINEARVELOCITYUNIT"),
    "pressure": _Measure("IfcPressureMeasure", "PRESSUREUNIT"),
}
# A GlobalId holds 128 bits.
_GUID_HEX_DIGITS = 32


def annotate_model(model: IfcModel, properties: Mapping[str, Sequence[Property]]) -> bytes:
    """Return a copy of a model's file with some properties in Tramo's set, in place of any earlier results.

    `properties` go by GlobalId, in SI. One named NominalDiameter also goes into IFC's own set for pipes.
    """
    original = model.source.file
    if _must_edit(original.entities, properties):
        data = _edited(original, properties)
    else:
        sets = _Writer(original.entities).write(properties)
        data = with_sets(original.text, sets, first_id=original.entities.get_max_id() + 1)
    if is_zipped(model.path):
        return zipped({f"{model.path.stem}.ifc": data})
    return data


def _must_edit(entities: ifcopenshell.file, properties: Mapping[str, Sequence[Property]]) -> bool:
    """Return whether the model holds earlier results, or a pipe's own set that must take a new diameter."""
    set_names = {pset.Name for pset in entities.by_type("IfcPropertySet")}
    if RESULTS_SET in set_names:
        return True
    if PIPE_SET not in set_names:
        return False
    for element in entities.by_type("IfcElement"):
        is_sized = any(prop.name == NOMINAL_DIAMETER for prop in properties.get(element.GlobalId, ()))
        if is_sized and _pipe_set_relation(element):
            return True
    return False


def _edited(original: IfcFile, properties: Mapping[str, Sequence[Property]]) -> bytes:
    """Return the text of a model with its results, made by editing a parse of its own."""
    copy = parse(original.path, original.text)
    writer = _Writer(copy.entities)
    writer.remove_earlier_results()
    sets = writer.write(properties)
    text = str(copy.entities.to_string()).encode("utf-8")
    return with_sets(text, sets, first_id=copy.entities.get_max_id() + 1)


class _Writer:
    """Lists the property sets to add to a model, and edits those of its own entities that are in their way."""

    def __init__(self, entities: ifcopenshell.file) -> None:
        self._entities = entities
        # IFC2X3 has a list of nominal diameters, one for each end.
        self._lists_diameters = entities.schema == "IFC2X3"
        self._sets: list[NewSet] = []
        self._scales = {}
        for measure in _MEASURES.values():
            if measure.unit_type:
                self._scales[measure.unit_type] = unit_scale(entities, measure.unit_type)

    def remove_earlier_results(self) -> None:
        """Remove Tramo's sets, with their relations and the properties that nothing else uses."""
        earlier = [pset for pset in self._entities.by_type("IfcPropertySet") if pset.Name == RESULTS_SET]
        for pset in earlier:
            properties = pset.HasProperties or ()
            for relation in self._entities.get_inverse(pset):
                if relation.is_a("IfcRelDefinesByProperties"):
                    self._entities.remove(relation)
            self._entities.remove(pset)
            self._remove_unused(properties)

    def write(self, properties: Mapping[str, Sequence[Property]]) -> list[NewSet]:
        """Return the sets to add. It edits the model only for a sized pipe that already has IFC's set for pipes."""
        elements = {element.GlobalId: element for element in self._entities.by_type("IfcElement")}
        for guid, own in properties.items():
            if guid not in elements:
                continue
            self._add_set(elements[guid], RESULTS_SET, [self._value(prop) for prop in own])
            for prop in own:
                if prop.name == NOMINAL_DIAMETER:
                    self._set_nominal(elements[guid], prop)
        return self._sets

    def _value(self, prop: Property) -> Value:
        """Return a property in the model's units. Six significant digits hide the noise of converting it."""
        ifc_type, unit_type = _MEASURES[prop.measure]
        value = prop.value
        if unit_type:
            value = float(f"{float(value) / self._scales[unit_type]:.6g}")
        elif prop.measure in ("number", "ratio"):
            value = float(value)
        return Value(prop.name, ifc_type, value)

    def _add_set(self, element: Any, name: str, properties: Sequence[Value | int]) -> None:
        guid, history = element.GlobalId, element.OwnerHistory
        new = NewSet(
            guid=_stable_guid(guid, name),
            relation_guid=_stable_guid(guid, f"{name} relation"),
            name=name,
            element_id=element.id(),
            history_id=history.id() if history else None,
            properties=properties,
        )
        self._sets.append(new)

    def _set_nominal(self, element: Any, nominal: Property) -> None:
        """Give the occurrence its nominal diameter, which overrides its type's. A shared set is left to the others."""
        value = self._value(nominal)._replace(listed=self._lists_diameters)
        relation = _pipe_set_relation(element)
        if relation is None:
            self._add_set(element, PIPE_SET, [value])
            return
        pset = relation.RelatingPropertyDefinition
        replaced, kept = [], []
        for prop in pset.HasProperties or ():
            if prop.Name == NOMINAL_DIAMETER:
                replaced.append(prop)
            else:
                kept.append(prop)

        if len(relation.RelatedObjects) > 1:
            relation.RelatedObjects = [other for other in relation.RelatedObjects if other != element]
            kept_ids = [prop.id() for prop in kept]
            self._add_set(element, PIPE_SET, [*kept_ids, value])
            return
        members = [*kept, self._new_property(value)]
        if self._entities.get_total_inverses(pset) > 1:
            relation.RelatingPropertyDefinition = self._entities.create_entity(
                "IfcPropertySet",
                GlobalId=_stable_guid(element.GlobalId, PIPE_SET),
                OwnerHistory=element.OwnerHistory,
                Name=PIPE_SET,
                HasProperties=members,
            )
        else:
            pset.HasProperties = members
            self._remove_unused(replaced)

    def _new_property(self, value: Value) -> Any:
        measure = self._entities.create_entity(value.ifc_type, value.value)
        if value.listed:
            return self._entities.create_entity("IfcPropertyListValue", Name=value.name, ListValues=[measure])
        return self._entities.create_entity("IfcPropertySingleValue", Name=value.name, NominalValue=measure)

    def _remove_unused(self, properties: Iterable[Any]) -> None:
        for prop in properties:
            if not self._entities.get_total_inverses(prop):
                self._entities.remove(prop)


def _pipe_set_relation(element: Any) -> Any:
    """Return the relation that gives an element IFC's set for pipes, or None."""
    for relation in element.IsDefinedBy:
        pset = getattr(relation, "RelatingPropertyDefinition", None)
        if isinstance(pset, ifcopenshell.entity_instance) and pset.is_a("IfcPropertySet") and pset.Name == PIPE_SET:
            return relation
    return None


def _stable_guid(element_guid: str, purpose: str) -> str:
    """Return a GlobalId for something added to an element. It is the same at every run."""
    digest = hashlib.sha256(f"Tramo {element_guid} {purpose}".encode()).hexdigest()
    return ifcopenshell.guid.compress(digest[:_GUID_HEX_DIGITS])
