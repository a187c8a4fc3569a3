"""What the result says in a model: the properties of each pipe segment and fixture."""

import math
from collections.abc import Iterator, Mapping, Sequence

from tramo.geometry.annotate.marks import Measure, Property
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import FORMAT
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import DrawnSize, Network, Pipe
from tramo.plugin.result.document import Document
from tramo.sizing.hydraulics.friction import GRAVITY_MPS2
from tramo.sizing.supply.results import Supply

_PASCALS_PER_METRE = 1000 * GRAVITY_MPS2

# A property's name, the result file's key for it, its measure, and the factor to SI.
_Field = tuple[str, str, Measure, float]
_OF_ANY_PIPE: tuple[_Field, ...] = (
    ("Pipe", "id", "text", 1),
    ("System", "system", "text", 1),
    ("Role", "role", "text", 1),
    ("Load", "load", "number", 1),
    ("LoadUnit", "load_unit", "text", 1),
    ("GovernedBy", "governed_by", "text", 1),
)
_OF_SIZED_PIPE: tuple[_Field, ...] = (
    ("Size", "size", "text", 1),
    ("Material", "material", "text", 1),
    ("NominalDiameter", "nominal_mm", "diameter", 0.001),
    ("InnerDiameter", "inner_mm", "diameter", 0.001),
    ("Flow", "flow_lps", "flow", 0.001),
    ("Velocity", "velocity_mps", "velocity", 1),
    ("PressureLoss", "head_loss_m", "pressure", _PASCALS_PER_METRE),
    ("Slope", "slope_percent", "ratio", 0.01),
)


def segments(models: Sequence[IfcModel], network: Network) -> Iterator[tuple[str, DrawnSize | None, Pipe]]:
    """Each segment, its modelled size, and its pipe. One with a tee along it takes the pipe upstream."""
    pipe_of = {source: pipe for pipe in reversed(network.pipes) for source in pipe.sources}
    for model in models:
        yield from ((guid, size, pipe_of[guid]) for guid, size in model.modelled.items() if guid in pipe_of)


def differences(
    models: Sequence[IfcModel],
    network: Network,
    rows: Mapping[str, Document],
    supply: Supply | None,
    findings: Findings,
) -> list[Document]:
    """Geometry is not resized, so these are the segments to change in the authoring program."""

    def differs(pipe: Pipe, modelled: DrawnSize) -> bool:
        if supply and pipe.id in supply.pipes:
            return not supply.pipes[pipe.id].size.matches(modelled)
        return not math.isclose(modelled.mm, rows[pipe.id]["nominal_mm"], rel_tol=0.02)

    listed = [
        {"source": guid, "pipe": pipe.id, "modelled_mm": modelled.mm}
        | {k: rows[pipe.id][k] for k in ("size", "nominal_mm")}
        for guid, modelled, pipe in segments(models, network)
        if modelled and pipe.id in rows and differs(pipe, modelled)
    ]
    if listed:
        message = say(
            "{count} pipe segments are modelled in another size than the one calculated. Tramo does not resize "
            "geometry: change them in the authoring program. The result file lists them.",
            count=len(listed),
        )
        findings.warning("size-differs", message, sources=[str(entry["source"]) for entry in listed])
    return listed


def properties_for(models: Sequence[IfcModel], network: Network, document: Document) -> dict[str, list[Property]]:
    common = [Property("Format", FORMAT, "whole"), Property("Code", document["code"] or "", "text")]
    rows = {pipe["id"]: pipe for pipe in document["pipes"]}
    differing = {entry["source"] for entry in document["differences"]}
    properties = {}
    for guid, modelled, pipe in segments(models, network):
        row = rows[pipe.id]
        # A pipe with no load has no calculated size, so the model keeps its own.
        is_sized = row["size"] and row["governed_by"] != "no_load"
        own = list(_from(row, _OF_ANY_PIPE + _OF_SIZED_PIPE if is_sized else _OF_ANY_PIPE))
        own += [Property("ModelledDiameter", modelled.mm / 1000, "diameter")] if modelled else []
        own += [Property("SizeDiffers", guid in differing, "flag")] if is_sized else []
        properties[guid] = common + own
    for fixture in document["fixtures"]:
        properties |= {guid: [*common, *_of_fixture(fixture, document)] for guid in fixture["sources"]}
    return properties


def _from(row: Document, fields: Sequence[_Field]) -> Iterator[Property]:
    for name, key, measure, to_si in fields:
        if (value := row.get(key)) is not None:
            yield Property(name, value if measure == "text" else value * to_si, measure)


def _of_fixture(fixture: Document, document: Document) -> Iterator[Property]:
    yield Property("Fixture", fixture["id"], "text")
    yield Property("Kind", fixture["kind"], "text")
    for system, outlet in fixture["outlets"].items():
        yield Property(f"{system.capitalize()}Load", outlet["load"], "number")
        yield Property(f"{system.capitalize()}Pressure", outlet["pressure_m"] * _PASCALS_PER_METRE, "pressure")
    if fixture["outlets"]:
        least_m = max(outlet["min_pressure_m"] for outlet in fixture["outlets"].values())
        yield Property("LoadUnit", document["supply"]["load_unit"], "text")
        yield Property("RequiredPressure", least_m * _PASCALS_PER_METRE, "pressure")
