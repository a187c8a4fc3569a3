"""Reading an IFC file: what its elements say, with no verdict on what they are."""

from pathlib import Path

from tramo.geometry.ifc.files import open_model
from tramo.geometry.ifc.model import IfcModel, recognise_ifc
from tramo.geometry.ifc.read.elements import read_elements
from tramo.geometry.ifc.read.fabric import IfcFabric
from tramo.geometry.ifc.read.on_demand import EntityReader, refusing_damage
from tramo.geometry.ifc.read.shape_guards import refuse_endless
from tramo.geometry.ifc.source import ReadModel
from tramo.geometry.ifc.units import unit_scale
from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.sketch.model_elements import ModelContents
from tramo.geometry.sketch.reading_log import ReadingLog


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


def read_ifc(path: Path, drawing: int, naming: Naming, survey: ReadingLog, findings: Findings) -> IfcModel:
    """Read a model and recognise it, in one step."""
    return recognise_ifc(read_model(path, findings), drawing, naming, survey, findings)
