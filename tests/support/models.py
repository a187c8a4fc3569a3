"""Ways to look at an IFC model."""

from collections import Counter

from ifcopenshell import validate


def faults(model):
    log = validate.json_logger()
    validate.validate(model, log)
    return Counter(statement["message"] for statement in log.statements)
