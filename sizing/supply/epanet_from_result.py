"""A result as an EPANET input file, in which every pipe carries its probable flow.

Probable flows do not add, so each junction's demand is what enters it less what leaves, often negative.
Nodes keep their ids. A tap is a junction `FIXTURE-system`; the inlet side of a device is `NODE-in`.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.plugin.result.document import Document
from tramo.sizing.hydraulics import friction

_METHODS = {
    "darcy-weisbach": ("D-W", "roughness_mm"),
    "hazen-williams": ("H-W", "hazen_williams_c"),
    "manning": ("C-M", "manning_n"),
}
_HEADINGS = {
    "JUNCTIONS": "Id Elevation Demand",
    "RESERVOIRS": "Id Head",
    "PIPES": "Id From To Length Diameter Roughness MinorLoss Status",
    "PUMPS": "Id From To Parameters",
    "VALVES": "Id From To Diameter Type Setting",
    "CURVES": "Id Flow Head",
    "COORDINATES": "Node X Y",
    "VERTICES": "Link X Y",
}
_EPANET_VISCOSITY_M2PS = 1.1e-5 * 0.3048**2
_TURBULENT_FROM = 4000
_SMOOTHEST_MM = 1e-6
# Of the valves that stand for a loss: any bore would do, since K is worked out for it.
_VALVE_MM = 100.0


@dataclass
class _File:
    rows: dict[str, list[tuple[object, ...]]] = field(default_factory=lambda: defaultdict(list))
    junctions: dict[str, list[float]] = field(default_factory=dict)
    demands: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    def junction(self, name: str, position: list[float]) -> str:
        self.junctions[name] = position
        return name

    def reservoir(self, name: str, position: list[float], pressure_m: float) -> str:
        self.rows["RESERVOIRS"].append((name, position[2] + pressure_m))
        self.rows["COORDINATES"].append((name, *_on_map(position)))
        return name

    def link(self, section: str, name: str, start: str, end: str, lps: float, *rest: object) -> None:
        self.rows[section].append((name, start, end, *rest))
        self.demands[start] -= lps
        self.demands[end] += lps

    def loss(self, name: str, start: str, end: str, lps: float, loss_m: float) -> None:
        k = loss_m / friction.fittings_loss_m(1, lps, _VALVE_MM) if lps else 0.0
        self.link("VALVES", name, start, end, lps, _VALVE_MM, "TCV", k)

    def pump(self, name: str, start: str, end: str, lps: float, head_m: float) -> None:
        if head_m <= 0 or not lps:
            self.loss(name, start, end, lps, max(0.0, -head_m))
            return
        self.link("PUMPS", name, start, end, lps, "HEAD", name)
        self.rows["CURVES"].append((name, lps, head_m))


def as_inp(document: Document) -> str:
    nodes = {
        node["id"]: node for node in document["nodes"] if node["pressure_m"] is not None and node["system"] != "main"
    }
    zones = {zone["node"]: zone for zone in document["zones"]}
    pipes = [pipe for pipe in document["pipes"] if pipe["inner_mm"] and {pipe["from"], pipe["to"]} <= nodes.keys()]
    if not pipes:
        raise TramoError(say("There is no sized water supply to export to EPANET. Leave inp out of --formats."))
    file, materials = _File(), document["supply"]["materials"]
    method, key = _METHODS[materials["cold"]["friction"]]
    feeds = {pipe["to"]: pipe for pipe in reversed(pipes) if not pipe["closes_loop"]}
    heaters = {d["nodes"].get("hot"): d["nodes"].get("cold") for d in document["devices"] if d["kind"] == "heater"}
    leaving: dict[str, float] = defaultdict(float)
    for pipe in pipes:
        leaving[pipe["from"]] = max(leaving[pipe["from"]], pipe["flow_lps"])

    inlets = {}
    for name, node in nodes.items():
        zone, position, loss_m = zones.get(name), node["position"], node["device_loss_m"]
        lps = feeds[name]["flow_lps"] if name in feeds else zone["flow_lps"] if zone else leaving[name]
        inlet = file.junction(name, position)
        if zone and zone["inlet_pressure_m"] is None:
            _start(file, zone, position, loss_m * (name not in feeds))
            continue
        if zone:
            inlet = _setter(file, zone, position)
        if loss_m:
            before = file.junction(f"{name}-up" if zone else f"{name}-in", position)
            file.loss(f"{name}-loss", before, inlet, lps, loss_m)
            inlet = before
        inlets[name] = inlet
        if name not in feeds:
            file.loss(f"{name}-heater", heaters[name], inlet, lps, 0)
    for pipe in pipes:
        roughness = materials[pipe["system"]][key]
        if method != "H-W":
            roughness = (_matching_roughness_mm if method == "D-W" else _matching_n)(pipe, roughness)
        is_open = not pipe["closes_loop"]
        ends = pipe["from"], inlets.get(pipe["to"], pipe["to"])
        figures = (max(pipe["length_m"], 0.001), pipe["inner_mm"], roughness, pipe["k"])
        file.link("PIPES", pipe["id"], *ends, pipe["flow_lps"] * is_open, *figures, "Open" if is_open else "Closed")
        file.rows["VERTICES"] += [(pipe["id"], *_on_map(point)) for point in pipe["path"][1:-1]]
    for fixture in document["fixtures"]:
        for system, tap in fixture["outlets"].items():
            node, name = nodes[fixture["nodes"][system]], f"{fixture['id']}-{system}"
            x, y, z = node["position"]
            file.junction(name, [x, y, z + tap["rise_m"]])
            file.loss(name, node["id"], name, tap["flow_lps"], tap["rise_loss_m"])
    return _text(file, method)


def _start(file: _File, zone: Document, position: list[float], loss_m: float) -> None:
    name, lps = zone["node"], zone["flow_lps"]
    if zone["kind"] == "pump":
        suction = file.reservoir(f"{name}-source", position, 0)
        file.pump(f"{name}-pump", suction, name, lps, zone["pressure_m"] - loss_m)
    else:
        file.loss(f"{name}-loss", file.reservoir(f"{name}-source", position, zone["pressure_m"]), name, lps, loss_m)


def _setter(file: _File, zone: Document, position: list[float]) -> str:
    """A tank, pump or reducing valve within the network. Returns the junction on its inlet side."""
    name, lps, held_m = zone["node"], zone["flow_lps"], zone["pressure_m"]
    inlet = file.junction(f"{name}-in", position)
    if zone["kind"] == "pump":
        file.pump(f"{name}-pump", inlet, name, lps, held_m - zone["inlet_pressure_m"])
    elif zone["kind"] == "reducing_valve":
        file.link("VALVES", f"{name}-prv", inlet, name, lps, _VALVE_MM, "PRV", held_m)
    else:
        file.loss(f"{name}-tank", file.reservoir(f"{name}-source", position, held_m), name, lps, 0)
    return inlet


def _matching_roughness_mm(pipe: Document, roughness_mm: float) -> float:
    """The roughness at which Swamee-Jain, which EPANET uses, gives the friction factor of Colebrook-White."""
    bore_mm = pipe["inner_mm"]
    reynolds = pipe["velocity_mps"] * bore_mm / 1000 / friction.VISCOSITY_M2PS
    if reynolds < _TURBULENT_FROM:
        return max(roughness_mm, _SMOOTHEST_MM)
    factor = friction.friction_factor(reynolds, roughness_mm / bore_mm)
    matching: float = 3.7 * bore_mm * (math.pow(10, -0.5 / math.sqrt(factor)) - 5.74 / math.pow(reynolds, 0.9))
    return max(matching, _SMOOTHEST_MM)


def _matching_n(pipe: Document, n: float) -> float:
    """EPANET's Manning formula is in feet with rounded constants, and loses about half a per cent less."""
    bore_ft, lps_per_cfs = pipe["inner_mm"] / 304.8, 28.317
    its_slope = (4 * n / (1.49 * math.pi * bore_ft**2)) ** 2 * math.pow(bore_ft / 4, -1.333)
    return n * math.sqrt(friction.manning_m(lps_per_cfs, pipe["inner_mm"], 1, n) / its_slope)


def _on_map(position: list[float]) -> tuple[float, float]:
    """An oblique view, so that floors do not hide one another."""
    x, y, z = position
    return x + 0.35 * y, z + 0.35 * y


def _text(file: _File, method: str) -> str:
    for name, position in file.junctions.items():
        file.rows["JUNCTIONS"].append((name, position[2], round(file.demands[name], 6) + 0.0))
        file.rows["COORDINATES"].append((name, *_on_map(position)))
    lines = ["[TITLE]", "Tramo: demands are corrections that give each pipe its probable flow", ""]
    for section, heading in _HEADINGS.items():
        cells = ([f"{v:.10g}" if isinstance(v, float) else str(v) for v in row] for row in file.rows[section])
        lines += [f"[{section}]", ";" + heading.replace(" ", "\t"), *map("\t".join, cells), ""]
    viscosity = friction.VISCOSITY_M2PS / _EPANET_VISCOSITY_M2PS
    lines += ["[OPTIONS]", "Units LPS", f"Headloss {method}", f"Viscosity {viscosity:.5f}", "Accuracy 0.00001"]
    return "\n".join([*lines, "", "[TIMES]", "Duration 0", "", "[END]", ""])
