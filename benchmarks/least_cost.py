"""Least-cost sizing against enlarging the critical run, on seeded towers: python benchmarks/least_cost.py

Each tower has risers off a main, a corridor on each floor and flats off the corridor. Its source is given half
the head that the smallest sizes would lose, over what it needs at rest.
"""

import random
import time
from dataclasses import replace
from pathlib import Path

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Fixture, Network, Node, Pipe, Source, Spot
from tramo.sizing.code_file import load_code
from tramo.sizing.supply.basis import Basis, SupplyOptions, make_basis
from tramo.sizing.supply.flows import find_flows
from tramo.sizing.supply.least_cost import harmonise_sizes
from tramo.sizing.supply.pipe_sizes import size_by_velocity
from tramo.sizing.supply.sizer import size_supply
from tramo.sizing.supply.tree import build_tree
from tramo.sizing.supply.zones import find_zones

KINDS = ("wc", "basin", "shower", "sink", "laundry_tub")
STOREY_M = 2.8
# By the critical run no pipe grows by more sizes than this, or the main would grow again for every tap.
MOST_GROWTH = 2


def tower(risers: int, floors: int, flats: int, seed: int) -> Network:
    """Make a tower's cold water, with runs of random length. Its source has no given pressure."""
    chance = random.Random(seed)
    nodes = {"N0": Node(id="N0", system="cold", position_m=(0, 0, 0), spot=Spot(0, (0, 0, 0)), floor=None)}
    pipes: list[Pipe] = []
    fixtures: list[Fixture] = []

    def extend(start: Node, *, dx: float = 0, dy: float = 0, dz: float = 0) -> Node:
        """Add a straight pipe, and return the node at its end."""
        x, y, z = start.position_m
        position = (x + dx, y + dy, z + dz)
        end = Node(id=f"N{len(nodes)}", system="cold", position_m=position, spot=Spot(len(nodes), position), floor=None)
        nodes[end.id] = end
        path, spots = (start.position_m, position), (start.spot, end.spot)
        pipes.append(Pipe(f"C{end.id}", "cold", start.id, end.id, path, spots, sources=()))
        return end

    def add_flat(line: Node) -> None:
        """Add a line that has one fixture of each kind on a stub."""
        for kind in KINDS:
            line = extend(line, dx=chance.uniform(1, 4))
            tap = extend(line, dy=chance.uniform(0.5, 2))
            fixtures.append(
                Fixture(f"F{tap.id}", kind, kind, tap.position_m, tap.spot, nodes={"cold": tap.id}, sources=())
            )

    main = nodes["N0"]
    for _ in range(risers):
        riser = main = extend(main, dx=chance.uniform(10, 25))
        for _ in range(floors):
            corridor = riser = extend(riser, dz=STOREY_M)
            for _ in range(flats):
                corridor = extend(corridor, dy=chance.uniform(3, 9))
                add_flat(corridor)
    return Network(nodes, tuple(pipes), tuple(fixtures), devices=(), sources=(Source("N0", "source", False),))


def by_critical_run(network: Network, basis: Basis) -> float:
    """Return the relative cost if, while a tap fails, every pipe on the way to the worst goes up one size."""
    tree = build_tree(network, basis, Findings())
    sizings = size_by_velocity(tree, find_flows(tree, basis, Findings()), basis, Findings())
    harmonise_sizes(tree, sizings)
    (zone,) = find_zones(tree, sizings, basis)
    while True:
        losses = zone.losses_m(sizings)
        worst = zone.critical_need(losses)
        if zone.needed_m(worst, losses) <= zone.held_m(losses):
            return sum(sizing.cost(sizing.size_index, basis.prices) for sizing in sizings.values())
        has_grown = False
        for segment in worst.segment.upstream():
            sizing = sizings.get(segment)
            if sizing and sizing.size_index < sizing.required.size_index + MOST_GROWTH:
                has_grown |= sizing.raise_to(min(sizing.size_index + 1, sizing.largest_useful()), "pressure")
        if not has_grown:
            raise SystemExit("Enlarging runs cannot serve this tower.")


def compare(network: Network, basis: Basis) -> None:
    """Print one tower's line of the table."""
    started = time.perf_counter()
    (zone,) = size_supply(network, basis, Findings()).zones
    by_velocity_s = time.perf_counter() - started

    given_m = zone.needed_pressure_m - zone.head.losses_m / 2
    network = replace(network, sources=(replace(network.sources[0], pressure_m=given_m),))
    findings = Findings()
    started = time.perf_counter()
    supply = size_supply(network, basis, findings)
    took_s = time.perf_counter() - started
    assert all(finding.severity != "error" for finding in findings)

    cost = sum(pipe.length_m * supply.pipes[pipe.id].size.outer_mm for pipe in network.pipes)
    saving = 1 - cost / by_critical_run(network, basis)
    bound = (supply.possible_saving or 0) / cost
    print(f"{len(network.pipes):5}  {saving:6.1%}  {bound:15.2%}  {took_s:7.2f}  {took_s / by_velocity_s:.1f}")


def main() -> None:
    """Compare the two methods on a small, a medium and a large tower."""
    code, folder = load_code("mx-imss")
    assert code.supply is not None
    basis = make_basis(code.supply, folder, "private", SupplyOptions(material="pvc"), Path(), Findings())
    print("pipes  saving  within of least  seconds  times sizing by velocity")
    compare(tower(risers=1, floors=4, flats=2, seed=1), basis)
    compare(tower(risers=2, floors=10, flats=4, seed=1), basis)
    compare(tower(risers=15, floors=15, flats=4, seed=1), basis)


if __name__ == "__main__":
    main()
