"""The result file. Its keys are public: add to them, but rename and remove none."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import networkx as nx

from tramo.geometry.common.compressed_buffer import CompressedBuffer
from tramo.geometry.common.toml_schema import FORMAT
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Finding, Findings
from tramo.geometry.model.network import Network, Node, Pipe
from tramo.geometry.sketch.reading_log import Candidate
from tramo.plugin.result.to_json import plain
from tramo.sizing.drains.basis import DrainBasis
from tramo.sizing.drains.checks import laying
from tramo.sizing.drains.results import Drainage
from tramo.sizing.hydraulics import minor_losses
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.results import Preliminary, SizedPipe, Supply

Document = dict[str, Any]

_ROWS_AT_ONCE = 500
_SIZING_KEYS = (
    "load",
    "load_unit",
    "flow_lps",
    "size",
    "nominal_mm",
    "inner_mm",
    "velocity_mps",
    "head_loss_m",
    "governed_by",
)


def describe(building: Building, code: str | None) -> Document:
    """What was read, with no sizing."""
    network = building.network
    return {
        "format": FORMAT,
        "code": code,
        "units": building.drawings[0].unit,
        "drawings": [{"name": drawing.path.name, "units": drawing.unit} for drawing in building.drawings],
        "floors": [{"name": floor.name, "level_m": floor.level_m} for floor in building.floors],
        "networks": _networks(network),
        "pipes": [_pipe(pipe) for pipe in network.pipes],
        "nodes": [_node(node) for node in network.nodes.values()],
        "fixtures": [
            {
                "id": fixture.id,
                "kind": fixture.kind,
                "name": fixture.name,
                "sources": fixture.sources,
                "position": fixture.position_m,
                "floor": fixture.floor,
                "nodes": dict(fixture.nodes),
            }
            for fixture in network.fixtures
        ],
        "devices": [
            {
                "id": device.id,
                "kind": device.kind,
                "name": device.name,
                "sources": device.sources,
                "position": device.position_m,
                "nodes": dict(device.nodes),
            }
            | ({"pipe": device.pipe, "ends": device.ends} if "main" in device.nodes else {})
            for device in network.devices
        ],
        "schedule": dict(sorted(Counter(fixture.kind for fixture in network.fixtures).items())),
    }


def add_survey(document: Document, building: Building, candidates: Sequence[Candidate]) -> None:
    entries = sorted(building.survey.counts.items(), key=lambda item: (item[0].what, -item[1], item[0].name))
    document["survey"] = [{**entry._asdict(), "count": count} for entry, count in entries]
    document["candidates"] = [candidate._asdict() for candidate in candidates]


def add_basis(document: Document, basis: Basis, curve_checked: bool) -> None:
    curve = basis.demand.curve
    document["supply"] = {
        "title": basis.code.title,
        "source": basis.code.source,
        "load_unit": basis.method.load_unit,
        "method": basis.method.title,
        "curve": {"source": curve.source, "checked": curve.checked and curve_checked},
        "materials": {
            system: {
                "title": material.catalogue.title,
                "source": material.catalogue.source,
                "checked": material.catalogue.checked,
                "max_velocity_mps": material.max_velocity_mps,
                "friction": material.method,
                material.coefficient_name: material.coefficient,
            }
            for system, material in basis.materials.items()
        },
        "least_sizes_are": basis.code.least_sizes_are,
        "max_pressure_m": basis.max_pressure_m,
        "enlarges": basis.enlarges,
        "k": basis.k.model_dump(),
        "k_source": minor_losses.SOURCE,
    }


def add_sizing_keys(document: Document, use: str) -> None:
    """Every result has these, whichever systems were sized."""
    for pipe in document["pipes"]:
        pipe |= dict.fromkeys(_SIZING_KEYS)
    document |= {"use": use, "supply": None, "drainage": None, "mains": None}
    document["equipment"] = {"storage": None, "service": None, "pumps": []}
    add_supply(document, Supply({}, {}, {}, ()), "")


def add_drainage(document: Document, drainage: Drainage, basis: DrainBasis, network: Network) -> None:
    collectors = {pipe.id: laying(pipe, basis)[0] for pipe in network.pipes if pipe.role == "collector"}
    for pipe in document["pipes"]:
        if sized := drainage.pipes.get(pipe["id"]):
            pipe |= asdict(sized) | {"laid": collectors.get(pipe["id"])}
    for fixture in document["fixtures"]:
        if drained := drainage.fixtures.get(fixture["id"]):
            fixture["drained"] = {"load": drained.units, "area_m2": drained.area_m2}
    document["drainage"] = {
        "title": basis.code.title,
        "source": basis.code.source,
        "tables": [{"source": table.source, "checked": table.checked} for table in drainage.tables],
        "k": basis.k,
        "intensity_mm_h": drainage.intensity_mm_h,
        "stacks": [asdict(stack) for stack in drainage.stacks],
        "chambers": [{"device": device, "sides_cm": sides} for device, sides in drainage.chambers.items()],
        "sumps": [{"device": device, **asdict(sump)} for device, sump in drainage.sumps.items()],
        "outfalls": [{"node": node, "invert_m": level} for node, level in drainage.outfalls.items()],
    }


def add_supply(document: Document, supply: Supply, load_unit: str) -> None:
    for pipe in document["pipes"]:
        if sized := supply.pipes.get(pipe["id"]):
            pipe |= _sizing(sized, load_unit)
    for node in document["nodes"]:
        node["pressure_m"] = supply.pressures_m.get(node["id"])
        node["device_loss_m"] = supply.device_losses_m.get(node["id"], 0.0)
    for fixture in document["fixtures"]:
        outlets = supply.outlets.get(fixture["id"], {})
        fixture["outlets"] = {system: asdict(outlet) for system, outlet in outlets.items()}
    document["zones"] = [asdict(zone) for zone in supply.zones]
    document["advice"] = [asdict(advice) for advice in supply.advice]
    document["cases"] = [{"name": "peak", "pressures_m": dict(supply.pressures_m)}] if supply.zones else []


def add_preliminary(document: Document, estimate: Preliminary, load_unit: str) -> None:
    document["preliminary"] = {
        "load": estimate.load,
        "load_unit": load_unit,
        "fixture_loads": dict(estimate.loads),
        "flow_lps": estimate.flow_lps,
        "material": estimate.material,
        "size": estimate.size.name,
        "nominal_mm": estimate.size.nominal_mm,
        "inner_mm": estimate.size.inner_mm,
        "velocity_mps": estimate.velocity_mps,
    }


def finish(document: Document, findings: Findings) -> Document:
    """With its findings, in plain JSON types and rounded."""
    listed = [_finding(finding) for group in findings.grouped() for finding in group]
    # Row by row, so that a large job's are not held twice.
    for rows in (document["pipes"], document["nodes"], document["fixtures"]):
        for number, row in enumerate(rows):
            rows[number] = plain(row)
    finished: Document = {
        key: value if key in ("pipes", "nodes", "fixtures") else plain(value)
        for key, value in (document | {"findings": listed}).items()
    }
    return finished


def to_json(document: Document, *, ascii_only: bool = False) -> CompressedBuffer:
    """One line for each pipe, node and finding, so that two results can be compared line by line."""
    encode, data = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False).encode, CompressedBuffer()
    for number, (key, value) in enumerate(document.items()):
        data.add(f"{',' if number else '{'}\n {encode(key)}: ".encode())
        if isinstance(value, list) and value:
            for start in range(0, len(value), _ROWS_AT_ONCE):
                rows = ",\n  ".join(map(encode, value[start : start + _ROWS_AT_ONCE]))
                data.add(f"{',' if start else '['}\n  {rows}".encode())
            data.add(b"\n ]")
        else:
            data.add(encode(value).encode())
    data.add(b"\n}\n")
    return data


def _networks(network: Network) -> list[Document]:
    pieces: nx.utils.UnionFind[str] = nx.utils.UnionFind()
    for pipe in network.pipes:
        pieces.union(pipe.start, pipe.end)
    for device in network.devices:
        pieces.union(*device.ends or ())
    found: dict[str, Document] = {}
    for pipe in network.pipes:
        empty: Document = {
            "system": pipe.system,
            "source": None,
            "outfall": None,
            "length_m": 0.0,
            "pipes": [],
            "fixtures": [],
        }
        piece = found.setdefault(pieces[pipe.start], empty)
        piece["pipes"].append(pipe.id)
        piece["length_m"] += pipe.length_m
    for source in (source for source in reversed(network.sources) if pieces[source.node] in found):
        found[pieces[source.node]]["source"] = {
            "node": source.node,
            "kind": source.basis,
            "guessed": source.guessed,
        }
    for outfall in network.outfalls:
        piece = found[pieces[outfall.node]]
        piece["outfall"] = {"node": outfall.node, "kind": outfall.basis, "guessed": outfall.guessed}
        piece["system"] = network.nodes[outfall.node].system
    for fixture in network.fixtures:
        for node in fixture.nodes.values():
            found[pieces[node]]["fixtures"].append(fixture.id)
    return list(found.values())


def _node(node: Node) -> Document:
    row: Document = {"id": node.id, "system": node.system, "position": node.position_m, "floor": node.floor}
    if node.system == "main":
        row |= {"level_from": node.level_from, "lots": node.lots, "demand_lps": node.demand_lps}
    return row


def _pipe(pipe: Pipe) -> Document:
    return {
        "id": pipe.id,
        "system": pipe.system,
        "from": pipe.start,
        "to": pipe.end,
        "floor": pipe.floor,
        "role": pipe.role,
        "closes_loop": pipe.closes_loop,
        "sources": pipe.sources,
        "path": pipe.path_m,
        "length_m": pipe.length_m,
        "slope_percent": pipe.slope_percent,
        "drawn_mm": pipe.drawn and pipe.drawn.mm,
    } | ({"existing": pipe.existing} if pipe.system == "main" else {})


def _sizing(sized: SizedPipe, load_unit: str) -> Document:
    return {
        "fixture_count": sized.fixtures,
        "load": sized.load,
        "load_unit": load_unit,
        "flow_lps": sized.flow.lps,
        "flow_rule": sized.flow.rule,
        "flow_formula": sized.flow.formula,
        "flow_rows": sized.flow.rows,
        "continuous_lps": sized.continuous_lps,
        "least_mm": sized.least_mm,
        "outer_mm": sized.size.outer_mm,
        "material": sized.material,
        "size": sized.size.name,
        "nominal_mm": sized.size.nominal_mm,
        "inner_mm": sized.size.inner_mm,
        "theoretical_mm": sized.theoretical_mm,
        "velocity_mps": sized.velocity_mps,
        "fittings": dict(sized.fittings),
        "k": sized.k,
        "friction_loss_m": sized.friction_loss_m,
        "fittings_loss_m": sized.fittings_loss_m,
        "head_loss_m": sized.head_loss_m,
        "governed_by": sized.governed_by,
    }


def _finding(finding: Finding) -> Document:
    return {
        "code": finding.code,
        "severity": finding.severity,
        "message": finding.message,
        "position": finding.spot and finding.spot.point_m,
        "drawing": finding.spot and finding.spot.drawing,
        "sources": finding.sources,
    }
