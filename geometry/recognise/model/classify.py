"""What kind of fixture or device an element of a model is."""

import re

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.ifc.read.elements import Element
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import FIXTURE_KINDS
from tramo.geometry.recognise.by_name import Meaning, Naming

PIPES = ("IfcPipeSegment", "IfcFlowSegment")
FITTINGS = ("IfcPipeFitting", "IfcFlowFitting")

_BY_CLASS = {
    **dict.fromkeys((*FITTINGS, "IfcFilter", "IfcFlowTreatmentDevice", "IfcInterceptor"), "fitting"),
    "IfcValve": "valve",
    "IfcFlowMeter": "meter",
    "IfcPump": "pump",
    "IfcTank": "tank",
    "IfcBoiler": "heater",
    "IfcHeatExchanger": "heater",
}
# What a name may make of an element whose class already says what it is.
_REFINEMENTS = {
    "fitting": ("cleanout", "outfall", "cap", "meter", "valve", "check_valve", "reducing_valve", "source"),
    "valve": ("globe_valve", "check_valve", "reducing_valve", "meter", "source"),
    "tank": ("heater", "sump"),
    "pump": ("sump",),
}
_BY_TYPE = {
    "TOILETPAN": "wc",
    "WCSEAT": "wc",
    "URINAL": "urinal",
    "WASHHANDBASIN": "basin",
    "BIDET": "bidet",
    "SHOWER": "shower",
    "BATH": "bath",
    "SINK": "sink",
    "SANITARYFOUNTAIN": "drinking_fountain",
    "WASHINGMACHINE": "washing_machine",
    "DISHWASHER": "dishwasher",
    "FLOORTRAP": "floor_drain",
    "FLOORWASTE": "floor_drain",
    "GULLYSUMP": "floor_drain",
    "GULLYTRAP": "floor_drain",
    "ROOFDRAIN": "roof_drain",
    "WATERHEATER": "heater",
    "DIRECTWATERHEATER": "heater",
    "INDIRECTWATERHEATER": "heater",
    "FREESTANDINGWATERHEATER": "heater",
    "MANHOLE": "chamber",
    "INSPECTIONCHAMBER": "chamber",
    "INSPECTIONPIT": "chamber",
    "SUMP": "sump",
    "SUMPPUMP": "sump",
    "CHECK": "check_valve",
    "DOUBLECHECK": "check_valve",
    "PRESSUREREDUCING": "reducing_valve",
    "EXPANSION": "ignore",
    "PRESSUREVESSEL": "ignore",
}
# Classes that say nothing, or only that the thing may use water.
_BY_NAME = re.compile(
    r"Ifc(SanitaryTerminal|WasteTerminal|ElectricAppliance|BuildingElementProxy|DistributionFlowElement|"
    r"DistributionChamberElement|EnergyConversionDevice|Flow(Terminal|Controller|StorageDevice|MovingDevice))"
)
_KIND_PROPERTY = re.compile(
    r"^(reference|family|familia|famil|type|tipo|typ|description|descri|.*omniclass title)", re.I
)
# In English these are all sinks, so a type that says which is no contradiction.
_SINKS = ("basin", "sink", "slop_sink", "laundry_tub")


def kind_of(element: Element, naming: Naming, findings: Findings) -> Meaning | None:
    """None for what has nothing to do with plumbing. `unknown` is a terminal that may."""
    layer = next(iter(element.layers), "")
    named = [meaning for name in element.names if (meaning := naming.block(name, layer))]
    if ruled := next((meaning for meaning in named if meaning.by_rule), None):
        return ruled
    by_class, by_type = _BY_CLASS.get(element.ifc_class), _BY_TYPE.get(element.predefined)
    if by_class:
        finer = [meaning for meaning in named[:1] if meaning.word in _REFINEMENTS.get(by_class, ())]
        word = by_type or by_class
        return finer[0] if finer and not by_type else Meaning(word, element.ifc_class, traits=naming.traits_of(word))
    if not _BY_NAME.fullmatch(element.ifc_class):
        return None
    typed = Meaning(by_type, element.predefined, traits=naming.traits_of(by_type)) if by_type else None
    if not named and not typed:
        named = [meaning for text in element.texts_in(_KIND_PROPERTY) if (meaning := naming.block(text, layer))]
    if not named or not typed:
        is_terminal = element.ifc_class in ("IfcSanitaryTerminal", "IfcFlowTerminal") or element.ports or element.groups
        return typed or next(iter(named), Meaning("unknown", say("unknown name")) if is_terminal else None)
    return _reconciled(element, named[0], typed, findings)


def _reconciled(element: Element, named: Meaning, typed: Meaning, findings: Findings) -> Meaning:
    """Exporters give a whole category one type, so the name is believed first."""
    if named.word == "ignore" or named.word.startswith(typed.word):
        return named
    if named.word not in FIXTURE_KINDS or named.word == "tap" or (named.word == "sink" and typed.word in _SINKS):
        return typed
    if typed.word != "sink" or named.word not in _SINKS:
        message = say(
            "{name} was taken for a {kind}: {why}. If it is something else, say so in [[fixtures]].",
            name=element.name,
            kind=name_of(named.word),
            why=say("its name says so, though its type is {type}", type=element.predefined),
        )
        findings.warning("fixture-kind-guessed", message, sources=[element.guid])
    return named
