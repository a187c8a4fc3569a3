"""Results written into a copy of a model. No geometry, and no element that has no result, is touched."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import ifcopenshell
import ifcopenshell.guid

from tramo.geometry.annotate.marks import Property
from tramo.geometry.ifc.files import zipped
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.ifc.read.elements import PROPERTY_SET
from tramo.geometry.ifc.units import unit_scale
from tramo.geometry.ifc.write.step_text import NewSet, Value, as_step

_STANDARD_SET = "Pset_PipeSegmentTypeCommon"
_NOMINAL = "NominalDiameter"
_MEASURES = {
    "text": ("IfcLabel", None),
    "number": ("IfcReal", None),
    "whole": ("IfcInteger", None),
    "flag": ("IfcBoolean", None),
    "diameter": ("IfcPositiveLengthMeasure", "LENGTHUNIT"),
    "ratio": ("IfcRatioMeasure", None),
    "flow": ("IfcVolumetricFlowRateMeasure", "VOLUMETRICFLOWRATEUNIT"),
    "velocity": ("IfcLinearVelocityMeasure", "LINEARVELOCITYUNIT"),
    "pressure": ("IfcPressureMeasure", "PRESSUREUNIT"),
}


def annotate_model(model: IfcModel, properties: Mapping[str, Sequence[Property]]) -> bytes:
    """`properties` go by GlobalId, in SI. One named NominalDiameter also goes into the standard set."""
    writer = _Writer(model.file)
    writer.clear()
    elements = {element.GlobalId: element for element in model.file.by_type("IfcElement")}
    for guid, own in properties.items():
        if guid in elements:
            writer.add_set(elements[guid], PROPERTY_SET, list(map(writer.value, own)))
            for nominal in (prop for prop in own if prop.name == _NOMINAL):
                writer.set_nominal(elements[guid], nominal)
    text = str(model.file.to_string()).encode("utf-8") if writer.has_edited else model.text
    body, end, tail = text.rpartition(b"ENDSEC")
    added = "".join(as_step(writer.sets, model.file.get_max_id() + 1)).encode("ascii")
    data = b"".join((body, added.replace(b"\n", b"\r\n") if b"\r\n" in tail else added, end, tail))
    return zipped({f"{model.path.stem}.ifc": data}) if model.path.suffix.lower() == ".ifczip" else data


class _Writer:
    def __init__(self, file: ifcopenshell.file) -> None:
        self._file, self._is_old = file, file.schema == "IFC2X3"
        self.sets: list[NewSet] = []
        # Whether any entity that the model had is changed.
        self.has_edited = False
        self._scales = {unit: unit_scale(file, unit) for _, unit in _MEASURES.values() if unit}

    def clear(self) -> None:
        """Remove the results of an earlier run."""
        sets = [pset for pset in self._file.by_type("IfcPropertySet") if pset.Name == PROPERTY_SET]
        self.has_edited = bool(sets)
        for pset in sets:
            properties = pset.HasProperties or ()
            for relation in self._file.get_inverse(pset):
                if relation.is_a("IfcRelDefinesByProperties"):
                    self._file.remove(relation)
            self._file.remove(pset)
            self._remove_unused(properties)

    def value(self, prop: Property) -> Value:
        kind, unit = _MEASURES[prop.measure]
        value = float(f"{float(prop.value) / self._scales[unit]:.6g}") if unit else prop.value
        return Value(prop.name, kind, float(value) if prop.measure in ("number", "ratio") else value)

    def add_set(self, element: Any, name: str, properties: Sequence[Value | int]) -> None:
        guid, history = element.GlobalId, element.OwnerHistory
        guids = _guid(guid, name), _guid(guid, f"{name} relation")
        self.sets.append(NewSet(*guids, name, element.id(), history and history.id(), properties))

    def set_nominal(self, element: Any, nominal: Property) -> None:
        """On the occurrence, which overrides its type. A set that others share is left to them."""
        value = self.value(nominal)._replace(listed=self._is_old)
        relation = next((r for r in element.IsDefinedBy if _defines(r, _STANDARD_SET)), None)
        if relation is None:
            self.add_set(element, _STANDARD_SET, [value])
            return
        self.has_edited, pset = True, relation.RelatingPropertyDefinition
        old = [prop for prop in pset.HasProperties or () if prop.Name == _NOMINAL]
        others = [prop for prop in pset.HasProperties or () if prop.Name != _NOMINAL]
        if len(relation.RelatedObjects) > 1:
            relation.RelatedObjects = [other for other in relation.RelatedObjects if other != element]
            self.add_set(element, _STANDARD_SET, [*(prop.id() for prop in others), value])
            return
        new = self._file.create_entity
        measure = new(value.kind, value.value)
        own = (
            new("IfcPropertyListValue", _NOMINAL, None, [measure])
            if value.listed
            else new("IfcPropertySingleValue", _NOMINAL, None, measure)
        )
        if self._file.get_total_inverses(pset) > 1:
            guid = _guid(element.GlobalId, _STANDARD_SET)
            relation.RelatingPropertyDefinition = new(
                "IfcPropertySet", guid, element.OwnerHistory, _STANDARD_SET, None, [*others, own]
            )
        else:
            pset.HasProperties = [*others, own]
            self._remove_unused(old)

    def _remove_unused(self, properties: Sequence[Any]) -> None:
        for prop in properties:
            if not self._file.get_total_inverses(prop):
                self._file.remove(prop)


def _defines(relation: Any, name: str) -> bool:
    pset = getattr(relation, "RelatingPropertyDefinition", None)
    return isinstance(pset, ifcopenshell.entity_instance) and pset.is_a("IfcPropertySet") and pset.Name == name


def _guid(element: str, purpose: str) -> str:
    """The same at every run."""
    return ifcopenshell.guid.compress(hashlib.sha256(f"Tramo {element} {purpose}".encode()).hexdigest()[:32])
