"""What the result says in a model: the properties of each pipe segment and fixture."""

from collections.abc import Iterator, Sequence

from tramo.geometry.ifc.read import IfcModel
from tramo.geometry.marks import Property
from tramo.geometry.model.datafile import FORMAT
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.language import say
from tramo.geometry.model.network import DrawnSize, Fixture, Network, Pipe
from tramo.plugin.document import Document
from tramo.sizing.friction import GRAVITY_MPS2
from tramo.sizing.results import SizedPipe, Supply

_PASCALS_PER_METRE = 1000 * GRAVITY_MPS2


def segments(models: Sequence[IfcModel], network: Network) -> Iterator[tuple[str, DrawnSize | None, Pipe]]:
    """Each segment, its modelled size, and its pipe. One with a tee along it takes the pipe upstream."""
    pipe_of = {source: pipe for pipe in reversed(network.pipes) for source in pipe.sources}
    for model in models:
        yield from ((guid, size, pipe_of[guid]) for guid, size in model.modelled.items() if guid in pipe_of)


def differences(models: Sequence[IfcModel], network: Network, supply: Supply, findings: Findings) -> list[Document]:
    """Geometry is not resized, so these are the segments to change in the authoring program."""
    listed = [
        {
            "source": guid,
            "pipe": pipe.id,
            "modelled_mm": modelled.mm,
            "size": sized.size.name,
            "nominal_mm": sized.size.nominal_mm,
        }
        for guid, modelled, pipe in segments(models, network)
        if modelled and (sized := supply.pipes.get(pipe.id)) and sized.flow_lps and not sized.size.matches(modelled)
    ]
    if listed:
        message = say(
            "{count} pipe segments are modelled in another size than the one calculated. Tramo does not resize "
            "geometry: change them in the authoring program. The result file lists them.",
            count=len(listed),
        )
        findings.warning("size-differs", message, sources=[str(entry["source"]) for entry in listed])
    return listed


def properties_for(
    models: Sequence[IfcModel], network: Network, supply: Supply, document: Document
) -> dict[str, list[Property]]:
    common = [Property("Format", FORMAT, "whole"), Property("Code", document["code"], "text")]
    load_unit = Property("LoadUnit", document["basis"]["load_unit"], "text")
    properties = {}
    for guid, modelled, pipe in segments(models, network):
        own = [Property("Pipe", pipe.id, "text"), Property("System", pipe.system, "text")]
        own += [Property("ModelledDiameter", modelled.mm / 1000, "diameter")] if modelled else []
        sized = supply.pipes.get(pipe.id)
        own += [load_unit, *_of_pipe(sized, modelled)] if sized else []
        properties[guid] = common + own
    for fixture in network.fixtures:
        properties |= {guid: [*common, load_unit, *_of_fixture(fixture, supply)] for guid in fixture.sources}
    return properties


def _of_pipe(sized: SizedPipe, modelled: DrawnSize | None) -> Iterator[Property]:
    yield Property("Load", sized.load, "number")
    yield Property("GovernedBy", sized.governed_by, "text")
    # A pipe with no load has no calculated size, so the model keeps its own.
    if sized.flow_lps:
        yield Property("Size", sized.size.name, "text")
        yield Property("Material", sized.material, "text")
        yield Property("NominalDiameter", sized.size.nominal_mm / 1000, "diameter")
        yield Property("InnerDiameter", sized.size.inner_mm / 1000, "diameter")
        yield Property("SizeDiffers", bool(modelled and not sized.size.matches(modelled)), "flag")
        yield Property("Flow", sized.flow_lps / 1000, "flow")
        yield Property("Velocity", sized.velocity_mps, "velocity")
        yield Property("PressureLoss", sized.head_loss_m * _PASCALS_PER_METRE, "pressure")


def _of_fixture(fixture: Fixture, supply: Supply) -> Iterator[Property]:
    yield Property("Fixture", fixture.id, "text")
    yield Property("Kind", fixture.kind, "text")
    outlets = supply.outlets.get(fixture.id, {})
    for system, outlet in outlets.items():
        yield Property(f"{system.capitalize()}Load", outlet.load, "number")
        yield Property(f"{system.capitalize()}Pressure", outlet.pressure_m * _PASCALS_PER_METRE, "pressure")
    if outlets:
        least_m = max(outlet.min_pressure_m for outlet in outlets.values())
        yield Property("RequiredPressure", least_m * _PASCALS_PER_METRE, "pressure")
