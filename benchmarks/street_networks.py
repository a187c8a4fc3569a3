"""Least-cost sizing of the usual test networks, against the best costs in the literature.

    python run.py python benchmarks/street_networks.py FOLDER [NAME...]

FOLDER holds each network's .inp and .csv, from WaterBenchmarkHub. Their diameters are ignored. Each design is read
back from the file that Tramo wrote, and its limits and cost are checked again.
"""

import csv
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tramo import plugin
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains.optimise.problem import mps_per_lps


class Benchmark(NamedTuple):
    """A network's limits, and the least cost that has been published for it."""

    least_m: float
    best_known: int
    fastest_mps: float | None = None


SEEDS = range(5)
NETWORKS = {
    "two_loop": Benchmark(least_m=30, best_known=419_000),
    "hanoi": Benchmark(least_m=30, best_known=6_081_151),
    "goyang": Benchmark(least_m=15, best_known=177_010),
    "modena": Benchmark(least_m=20, best_known=2_539_438, fastest_mps=2),
    "balerma": Benchmark(least_m=20, best_known=1_923_426),
}


def verified_cost(path: Path, catalogue: Path, benchmark: Benchmark) -> float:
    """Return the cost of the design in a sized file, or stop if it breaks a limit."""
    with catalogue.open(encoding="utf-8") as file:
        prices = {float(row["inner_mm"]): float(row["cost_per_m"]) for row in csv.DictReader(file)}
    with Engine(path.read_text(encoding="utf-8")) as engine:
        network, state = engine.arrays(), engine.solve_fully()
    pipes = np.array(network.link_kinds) == "pipe"
    junctions = np.array(network.node_kinds) == "junction"
    pressures_m = (state.heads_m - network.levels_m)[junctions]
    speeds = np.abs(state.flows_lps[pipes]) * mps_per_lps(network.bores_mm[pipes])
    if pressures_m.min() < benchmark.least_m or speeds.max() > (benchmark.fastest_mps or np.inf):
        sys.exit(f"{path.name} breaks a limit.")
    return float(network.lengths_m[pipes] @ [prices[round(bore, 3)] for bore in network.bores_mm[pipes].tolist()])


def run(folder: Path, name: str, seed: int, scratch: Path) -> tuple[float, float]:
    """Size one network with one seed, and return its cost and the seconds taken."""
    benchmark = NETWORKS[name]
    network = Path(shutil.copyfile(folder / f"{name}.inp", scratch / f"{name}.inp"))
    catalogue = Path(shutil.copyfile(folder / f"{name}.csv", scratch / f"{name}.csv"))
    lines = ["[mains]", f'catalogue = "{catalogue.name}"', f"min_pressure_m = {benchmark.least_m}", f"seed = {seed}"]
    if benchmark.fastest_mps:
        lines.append(f"max_velocity_mps = {benchmark.fastest_mps}")
    network.with_suffix(".toml").write_text("\n".join(lines), encoding="utf-8")
    started = time.perf_counter()
    written = plugin.size(network, formats=["inp"]).files[0]
    seconds = time.perf_counter() - started
    return verified_cost(written, catalogue, benchmark), seconds


def main(folder: Path, names: list[str]) -> None:
    """Print a Markdown table for the named networks, or for all."""
    print("| Network | Best known | Median | Worst | Worst / best known | Median, s | Worst, s |\n" + "|---" * 7 + "|")
    for name in names or NETWORKS:
        with tempfile.TemporaryDirectory() as scratch:
            costs, seconds = zip(*(run(folder, name, seed, Path(scratch)) for seed in SEEDS), strict=True)
        best = NETWORKS[name].best_known
        cells = f"{best:,} | {statistics.median(costs):,.0f} | {max(costs):,.0f} | {max(costs) / best:.4f}"
        print(f"| {name} | {cells} | {statistics.median(seconds):.0f} | {max(seconds):.0f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
