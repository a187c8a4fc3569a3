"""A site plan's network as EPANET's input. Nodes and pipes keep their ids; a reducing valve starts at `NODE-in`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import networkx as nx

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Device, Network
from tramo.sizing.hydraulics.epanet.inp_writer import InpWriter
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
    """Return the text of an EPANET file for a site plan. `heads_m` are those of the sources.

    No text from the drawing goes in but ids, which are plain.
    """
    writer = InpWriter("Tramo: street mains", "hazen-williams")
    positions = {name: node.position_m for name, node in street.nodes.items()}
    inlets = {}
    for valve in valves:
        assert valve.pressure_m is not None
        outlet = valve.nodes["main"]
        inlet = inlets[outlet] = f"{outlet}-in"
        positions[inlet] = positions[outlet]
        writer.add_valve(valve.id, inlet, outlet, kind="PRV", bore_mm=_VALVE_MM, setting=valve.pressure_m)
    for name, (x, y, z) in positions.items():
        writer.place_node(name, (x, y))
        if name not in heads_m:
            writer.add_junction(name, level_m=z, demand_lps=demands_lps.get(name, 0.0))
    for name, head_m in heads_m.items():
        writer.add_reservoir(name, head_m=head_m)
    for main in laid:
        pipe = main.pipe
        writer.add_pipe(
            pipe.id,
            pipe.start,
            inlets.get(pipe.end, pipe.end),
            length_m=pipe.length_m,
            bore_mm=main.size.inner_mm if main.size else _UNSIZED_MM,
            roughness=main.roughness,
        )
        writer.place_bends(pipe.id, [spot.point_m[:2] for spot in pipe.trace[1:-1]])
    return writer.text()
