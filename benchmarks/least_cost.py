"""Least-cost sizing against enlarging the critical run, on seeded towers: python benchmarks/least_cost.py

Each tower has risers off a main, a corridor on each floor and flats off the corridor. Its source is given half
the head that the smallest sizes would lose, over what it needs at rest.
"""

import random
import time
from dataclasses import replace
from pathlib import Path

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Fixture, Network, Node, Pipe, Point, Source, Spot
from tramo.sizing.code_file import load_code
from tramo.sizing.supply.basis import Basis, SupplyOptions, make_basis
from tramo.sizing.supply.flows import carry
from tramo.sizing.supply.least_cost import even_out
from tramo.sizing.supply.pipe_sizes import make_sections
from tramo.sizing.supply.sizer import size_supply
from tramo.sizing.supply.tree import grow
from tramo.sizing.supply.zones import find_zones

KINDS = ("wc", "basin", "shower", "sink", "laundry_tub")


def tower(risers: int, floors: int, flats: int, seed: int) -> Network:
    chance = random.Random(seed)
    nodes = {"N0": Node("N0", "cold", (0, 0, 0), Spot(0, (0, 0, 0)), None)}
    pipes: list[Pipe] = []
    fixtures: list[Fixture] = []

    def extend(start: Node, step: Point) -> Node:
        x, y, z = (a + b for a, b in zip(start.position_m, step, strict=True))
        name = f"N{len(nodes)}"
        end = nodes[name] = Node(name, "cold", (x, y, z), Spot(len(nodes), (x, y, z)), None)
        pipes.append(
            Pipe(f"C{name}", "cold", start.id, name, (start.position_m, (x, y, z)), (start.spot, end.spot), ())
        )
        return end

    main = nodes["N0"]
    for _ in range(risers):
        riser = main = extend(main, (chance.uniform(10, 25), 0, 0))
        for _ in range(floors):
            corridor = riser = extend(riser, (0, 0, 2.8))
            for _ in range(flats):
                line = corridor = extend(corridor, (0, chance.uniform(3, 9), 0))
                for kind in KINDS:
                    line = extend(line, (chance.uniform(1, 4), 0, 0))
                    tap = extend(line, (0, chance.uniform(0.5, 2), 0))
                    fixtures.append(Fixture(f"F{tap.id}", kind, kind, tap.position_m, tap.spot, {"cold": tap.id}, ()))
    return Network(nodes, tuple(pipes), tuple(fixtures), (), (Source("N0", "source", False),))


def by_critical_run(network: Network, basis: Basis) -> float:
    """While a tap fails, every pipe on the way to the worst goes up one size. Returns the relative cost."""
    forest = grow(network, basis, Findings())
    sections = make_sections(forest, carry(forest, basis, Findings()), basis, Findings())
    even_out(forest, sections)
    (zone,) = find_zones(forest, sections, basis)
    while True:
        lost = zone.losses_m(sections)
        worst = max(zone.needs, key=lambda need: zone.needed_m(need, lost))
        if zone.needed_m(worst, lost) <= zone.held_m(lost):
            return sum(section.cost(section.rank, basis.prices) for section in sections.values())
        run = [sections[stage] for stage in worst.stage.upstream() if stage in sections]
        # No pipe grows by more than two sizes, or the main would grow again for every tap.
        growing = [section for section in run if section.rank < section.required + 2]
        if not sum(
            section.raise_to(min(section.rank + 1, section.largest_useful()), "pressure") for section in growing
        ):
            raise SystemExit("Enlarging runs cannot serve this tower.")


def main() -> None:
    code, folder = load_code("mx-imss")
    assert code.supply is not None
    basis = make_basis(code.supply, folder, "private", SupplyOptions(material="pvc"), Path(), Findings())
    print("pipes  saving  within of least  seconds  times sizing by velocity")
    for shape in ((1, 4, 2), (2, 10, 4), (15, 15, 4)):
        network = tower(*shape, seed=1)
        started = time.perf_counter()
        (zone,) = size_supply(network, basis, Findings()).zones
        plain_s = time.perf_counter() - started
        given_m = zone.needed_pressure_m - zone.head.losses_m / 2
        network = replace(network, sources=(Source("N0", "source", False, given_m),))
        findings, started = Findings(), time.perf_counter()
        supply = size_supply(network, basis, findings)
        took_s = time.perf_counter() - started
        assert all(finding.severity != "error" for finding in findings)
        cost = sum(pipe.length_m * supply.pipes[pipe.id].size.outer_mm for pipe in network.pipes)
        saving, bound = 1 - cost / by_critical_run(network, basis), (supply.possible_saving or 0) / cost
        print(f"{len(network.pipes):5}  {saving:6.1%}  {bound:15.2%}  {took_s:7.2f}  {took_s / plain_s:.1f}")


if __name__ == "__main__":
    main()
