"""A site plan's network as EPANET's input. Nodes and pipes keep their ids; a reducing valve starts at `NODE-in`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import networkx as nx

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Device, Network
from tramo.sizing.mains.fixed_pipes import Laid

# Of a reducing valve, where any bore would do.
_VALVE_MM = 300
_UNSIZED_MM = 100.0


def fed_part(street: Network, findings: Findings) -> Network:
    """The pieces that have a tie-in or a tank."""
    graph: nx.Graph[str] = nx.Graph((pipe.start, pipe.end) for pipe in street.pipes)
    sources, fed = {source.node for source in street.sources}, set[str]()
    for piece in nx.connected_components(graph):
        nodes = [street.nodes[name] for name in sorted(piece)]
        if piece & sources:
            fed |= piece
        elif served := [node for node in nodes if node.lots or node.demand_lps]:
            message = say(
                "No tie-in or tank feeds these mains, so they are not sized, and their {lots:g} lots are in no "
                "pipe. Join them to the rest, or mark the tie-in in [[sources]].",
                lots=sum(node.lots or 0 for node in nodes),
            )
            findings.error("source-missing", message, served[0].spot)
    return replace(
        street,
        nodes={name: node for name, node in street.nodes.items() if name in fed},
        pipes=tuple(pipe for pipe in street.pipes if pipe.start in fed),
        devices=tuple(device for device in street.devices if device.nodes["main"] in fed),
    )


def reducing_valves(street: Network, findings: Findings) -> list[Device]:
    """Those that can be calculated. Whatever else changes the pressure is reported."""
    entering, leaving = (Counter(getattr(pipe, end) for pipe in street.pipes) for end in ("end", "start"))
    sources, valves = {source.node for source in street.sources}, {}
    for device in street.devices:
        node = device.nodes["main"]
        is_in_line = entering[node] == 1 and leaving[node] >= 1 and node not in sources
        if device.kind == "reducing_valve" and device.pressure_m is not None and is_in_line:
            valves[node] = device
        elif device.kind == "reducing_valve":
            message = say(
                "The reducing valve {name} is not calculated. Draw it along one pipe, and give its pressure_m in "
                "[[devices]].",
                name=device.name,
            )
            findings.error("device-not-calculated", message, device.spot, device.sources)
        elif device.kind in ("pump", "check_valve") or device.loss_m:
            message = say(
                "The {kind} {name} is not calculated on a site plan. Export the network with --formats inp, add it "
                "in EPANET, and size that file.",
                kind=name_of(device.kind),
                name=device.name,
            )
            report = findings.error if device.kind == "pump" else findings.warning
            report("device-not-calculated", message, device.spot, device.sources)
    return list(valves.values())


def open_tie_ins(street: Network, *, overridden: bool) -> list[str]:
    """Those that take each case's pressure: the ones that have none of their own, or else the only one."""
    tie_ins = [source for source in street.sources if source.basis == "source"]
    found = [source.node for source in tie_ins if source.pressure_m is None]
    if overridden and not found and len(tie_ins) != 1:
        raise TramoError(
            say("The cases give a pressure, but no tie-in takes it. Leave pressure_m out of [[sources]] for one.")
        )
    return found or [source.node for source in tie_ins if overridden]


def as_input(
    street: Network,
    laid: Sequence[Laid],
    valves: Sequence[Device],
    demands_lps: Mapping[str, float],
    heads_m: Mapping[str, float],
) -> str:
    """`heads_m` are those of the sources. No text from the drawing goes in but ids, which are plain."""
    inlets = {valve.nodes["main"]: f"{valve.nodes['main']}-in" for valve in valves}
    points = {name: node.position_m for name, node in street.nodes.items()}
    points |= {inlet: points[name] for name, inlet in inlets.items()}
    sections: dict[str, list[tuple[object, ...]]] = {
        "JUNCTIONS": [
            (name, z, demands_lps.get(name, 0.0)) for name, (_, _, z) in points.items() if name not in heads_m
        ],
        "RESERVOIRS": list(heads_m.items()),
        "PIPES": [
            (
                one.pipe.id,
                one.pipe.start,
                inlets.get(one.pipe.end, one.pipe.end),
                one.pipe.length_m,
                one.size.inner_mm if one.size else _UNSIZED_MM,
                one.roughness,
                0,
                "Open",
            )
            for one in laid
        ],
        "VALVES": [(v.id, inlets[v.nodes["main"]], v.nodes["main"], _VALVE_MM, "PRV", v.pressure_m) for v in valves],
        "COORDINATES": [(name, x, y) for name, (x, y, _) in points.items()],
        "VERTICES": [(one.pipe.id, *spot.point_m[:2]) for one in laid for spot in one.pipe.trace[1:-1]],
        "OPTIONS": [("Units", "LPS"), ("Headloss", "H-W"), ("Accuracy", "0.00001")],
        "TIMES": [("Duration", 0)],
    }
    lines = ["[TITLE]", "Tramo: street mains", ""]
    for section, rows in sections.items():
        cells = ([f"{v:.12g}" if isinstance(v, float) else str(v) for v in row] for row in rows)
        lines += [f"[{section}]", *map("\t".join, cells), ""]
    return "\n".join([*lines, "[END]", ""])
