"""The figures that `tramo compare` takes from stored result files.

A file is read as plain JSON, and only for the keys that are compared, so that one from any release of format 1 will do.
"""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.text_files import read_text
from tramo.geometry.common.toml_schema import FORMAT

COUNTED_DEVICES = ("tank", "pump", "reducing_valve")

_Stored = dict[str, Any]


@dataclass(frozen=True)
class ZoneSummary:
    """The levels that a pressure zone spans, its least pressure at peak flow, and its greatest."""

    kind: str
    from_level_m: float
    to_level_m: float
    least_m: float
    greatest_m: float


@dataclass(frozen=True)
class SizeSummary:
    """The length of one size of one material. A drain goes by its system instead."""

    material: str
    nominal_mm: float
    size: str
    length_m: float


@dataclass(frozen=True)
class PumpSummary:
    """The duty of a pump set."""

    flow_lps: float
    head_m: float
    power_kw: float


@dataclass(frozen=True)
class CostSummary:
    """The total of a bill."""

    total: float
    relative: bool
    currency: str
    unpriced: int


@dataclass(frozen=True)
class Summary:
    """One result in brief. Its fields are the keys that `tramo compare --json` prints."""

    name: str
    code: str | None
    shown_in: str
    method: str | None
    errors: int
    flow_lps: float | None
    zones: Sequence[ZoneSummary]
    sizes: Sequence[SizeSummary]
    devices: Mapping[str, int]
    pumps: Sequence[PumpSummary]
    cistern_m3: float | None
    roof_tank_m3: float | None
    cost: CostSummary


def read_summaries(paths: Sequence[Path]) -> list[Summary]:
    """Read some result files, and name each as briefly as tells them apart."""
    names = [path.name.removesuffix(".json").removesuffix(".sized") for path in paths]
    if len(set(names)) < len(names):
        names = list(map(str, paths))
    summaries = []
    for name, path in zip(names, paths, strict=True):
        try:
            stored = json.loads(read_text(path))
            if stored["format"] > FORMAT:
                raise TramoError(say("{path} was made for a newer Tramo. Update Tramo to open it.", path=path))
            summaries.append(_summary(name, stored))
        except (ValueError, KeyError, TypeError, AttributeError):
            message = say("{path} is not a result of tramo size. Give its .sized.json file.", path=path)
            raise TramoError(message) from None
    return summaries


def _summary(name: str, stored: _Stored) -> Summary:
    cases = [case for case in stored["cases"] if "required" in case and case["required"] and case["lowest_node"]]
    zones = [_building_zone(zone) for zone in stored["zones"] if zone["floors"]]
    flows_lps = [zone["flow_lps"] for zone in stored["zones"]]
    if cases:
        zones.append(_street_zone(stored["nodes"], cases))
        flows_lps.append(cases[0]["flow_lps"])
    method = cistern_m3 = roof_tank_m3 = None
    if stored["supply"]:
        method = stored["supply"]["method"]
    storage = stored["equipment"]["storage"]
    if storage:
        cistern_m3, roof_tank_m3 = storage["cistern_m3"], storage["roof_tank_m3"]
    pumps = []
    for pump in stored["equipment"]["pumps"]:
        pumps.append(PumpSummary(flow_lps=pump["flow_lps"], head_m=pump["head_m"], power_kw=pump["power_kw"]))
    severities = [finding["severity"] for finding in stored["findings"]]
    device_kinds = [device["kind"] for device in stored["devices"]]
    cost = stored["cost"]
    return Summary(
        name=name,
        code=stored["code"],
        shown_in=stored["shown_in"],
        method=method,
        errors=severities.count("error"),
        flow_lps=max(flows_lps, default=None),
        zones=sorted(zones, key=lambda zone: -zone.to_level_m),
        sizes=_sizes(stored["pipes"]),
        devices={kind: device_kinds.count(kind) for kind in COUNTED_DEVICES},
        pumps=pumps,
        cistern_m3=cistern_m3,
        roof_tank_m3=roof_tank_m3,
        cost=CostSummary(
            total=cost["total"], relative=cost["relative"], currency=cost["currency"], unpriced=cost["unpriced"]
        ),
    )


def _building_zone(zone: _Stored) -> ZoneSummary:
    floors = zone["floors"]
    return ZoneSummary(
        kind=zone["kind"],
        from_level_m=floors[0]["level_m"],
        to_level_m=floors[-1]["level_m"],
        least_m=min(floor["least_m"] for floor in floors),
        greatest_m=max(floor["greatest_m"] for floor in floors),
    )


def _street_zone(nodes: Sequence[_Stored], cases: Sequence[_Stored]) -> ZoneSummary:
    """Return the mains as one zone, over all the cases that they must hold in."""
    levels_m = [node["position"][2] for node in nodes if node["system"] == "main"]
    return ZoneSummary(
        kind="main",
        from_level_m=min(levels_m),
        to_level_m=max(levels_m),
        least_m=min(case["pressures_m"][case["lowest_node"]] for case in cases),
        greatest_m=max(case["pressures_m"][case["highest_node"]] for case in cases),
    )


def _sizes(pipes: Sequence[_Stored]) -> list[SizeSummary]:
    lengths_m: dict[tuple[str, float, str], float] = defaultdict(float)
    for pipe in pipes:
        if pipe["size"]:
            lengths_m[pipe.get("material") or pipe["system"], pipe["nominal_mm"], pipe["size"]] += pipe["length_m"]
    sizes = []
    for (material, nominal_mm, size), length_m in sorted(lengths_m.items()):
        sizes.append(SizeSummary(material=material, nominal_mm=nominal_mm, size=size, length_m=round(length_m, 2)))
    return sizes
