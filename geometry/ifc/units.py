"""A model's units."""

import math
from typing import Any

import ifcopenshell
from ifcopenshell.util.unit import get_prefix_multiplier

_POWERS = {"SQUARE_METRE": 2, "CUBIC_METRE": 3}


def unit_scale(model: ifcopenshell.file, unit_type: str) -> float:
    """What one of the model's units of a kind is in SI. A kind that it does not declare is in SI."""
    for project in model.by_type("IfcProject")[:1]:
        for unit in project.UnitsInContext.Units if project.UnitsInContext else ():
            if getattr(unit, "UnitType", None) == unit_type:
                return in_si(unit)
    return 1.0


def in_si(unit: Any) -> float:
    if unit.is_a("IfcDerivedUnit"):
        return math.prod(math.pow(in_si(part.Unit), part.Exponent) for part in unit.Elements)
    if unit.is_a("IfcConversionBasedUnit"):
        factor = unit.ConversionFactor
        return float(factor.ValueComponent.wrappedValue) * in_si(factor.UnitComponent)
    if unit.is_a("IfcSIUnit"):
        prefix = math.pow(get_prefix_multiplier(unit.Prefix), _POWERS.get(unit.Name, 1))
        return prefix / 1000 if unit.Name == "GRAM" else prefix
    return 1.0
