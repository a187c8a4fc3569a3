"""Reading an IFC file: what its elements say, with no verdict on what they are."""

from pathlib import Path

from tramo.geometry.ifc.files import open_model
from tramo.geometry.ifc.read.elements import read_elements
from tramo.geometry.ifc.read.fabric import IfcFabric
from tramo.geometry.ifc.read.on_demand import EntityReader, refusing_damage
from tramo.geometry.ifc.read.shape_guards import refuse_endless
from tramo.geometry.ifc.source import ReadModel
from tramo.geometry.ifc.units import unit_scale
from tramo.geometry.model.findings import Findings
from tramo.geometry.sketch.model_elements import ModelContents


def read_model(path: Path, findings: Findings) -> ReadModel:
    """Read an .ifc or .ifczip file. The result can be recognised, and written, any number of times.

    A model is read whole or refused with a `TramoError`. Nothing is repaired, so nothing is added to `findings`,
    which every reader takes.
    """
    file = open_model(path)
    with refusing_damage(path):
        refuse_endless(file.entities, path)
        scale = unit_scale(file.entities, "LENGTHUNIT")
        reader = EntityReader(file, scale)
        fabric = IfcFabric(reader)
        elements, connections = read_elements(reader, fabric)
    contents = ModelContents(
        path=path, scale=scale, elements=elements, connections=connections, storeys=fabric.storeys, fabric=fabric
    )
    return ReadModel(file, contents)
