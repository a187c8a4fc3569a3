"""A model's units."""

import math
from typing import Any

import ifcopenshell
from ifcopenshell.util.unit import get_prefix_multiplier

# The prefix of an area or a volume is that of its side: a cubic decimetre is 0.1³ m³.
_PREFIX_POWERS = {"SQUARE_METRE": 2, "CUBIC_METRE": 3}
_GRAMS_PER_KG = 1000


def unit_scale(model: ifcopenshell.file, unit_type: str) -> float:
    """Return what the model's unit of a type, such as `LENGTHUNIT`, is in SI. One that it does not declare is SI."""
    projects = model.by_type("IfcProject")
    if not projects or not projects[0].UnitsInContext:
        return 1.0
    for unit in projects[0].UnitsInContext.Units:
        if getattr(unit, "UnitType", None) == unit_type:
            return in_si(unit)
    return 1.0


def in_si(unit: Any) -> float:
    """Return what one of an IFC unit is in SI base units.

    >>> model = ifcopenshell.file()
    >>> in_si(model.create_entity("IfcSIUnit", None, "LENGTHUNIT", "MILLI", "METRE"))
    0.001
    """
    if unit.is_a("IfcDerivedUnit"):
        return math.prod(math.pow(in_si(part.Unit), part.Exponent) for part in unit.Elements)
    if unit.is_a("IfcConversionBasedUnit"):
        factor = unit.ConversionFactor
        return float(factor.ValueComponent.wrappedValue) * in_si(factor.UnitComponent)
    if unit.is_a("IfcSIUnit"):
        prefix = math.pow(get_prefix_multiplier(unit.Prefix), _PREFIX_POWERS.get(unit.Name, 1))
        if unit.Name == "GRAM":
            return prefix / _GRAMS_PER_KG
        return prefix
    return 1.0
