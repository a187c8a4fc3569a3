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

import numpy as np

from tramo import plugin
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains.optimise.problem import mps_per_lps

SEEDS = range(5)
# Least pressure in m, greatest velocity in m/s, and the best cost known.
NETWORKS = {
    "two_loop": (30, None, 419_000),
    "hanoi": (30, None, 6_081_151),
    "goyang": (15, None, 177_010),
    "modena": (20, 2, 2_539_438),
    "balerma": (20, None, 1_923_426),
}


def verified_cost(path: Path, catalogue: Path, least_m: float, fastest_mps: float | None) -> float:
    with catalogue.open(encoding="utf-8") as file:
        prices = {float(row["inner_mm"]): float(row["cost_per_m"]) for row in csv.DictReader(file)}
    with Engine(path.read_text(encoding="utf-8")) as engine:
        network, state = engine.arrays(), engine.solve_fully()
    pipes, junctions = np.array(network.link_kinds) == "pipe", np.array(network.node_kinds) == "junction"
    speeds = np.abs(state.flows_lps[pipes]) * mps_per_lps(network.bores_mm[pipes])
    if (state.heads_m - network.levels_m)[junctions].min() < least_m or speeds.max() > (fastest_mps or np.inf):
        sys.exit(f"{path.name} breaks a limit.")
    return float(network.lengths_m[pipes] @ [prices[round(bore, 3)] for bore in network.bores_mm[pipes].tolist()])


def run(folder: Path, name: str, seed: int, scratch: Path) -> tuple[float, float]:
    least_m, fastest_mps, _ = NETWORKS[name]
    network, catalogue = (
        Path(shutil.copyfile(folder / f"{name}.{s}", scratch / f"{name}.{s}")) for s in ("inp", "csv")
    )
    lines = ["[mains]", f'catalogue = "{catalogue.name}"', f"min_pressure_m = {least_m}", f"seed = {seed}"]
    lines += [f"max_velocity_mps = {fastest_mps}"] if fastest_mps else []
    network.with_suffix(".toml").write_text("\n".join(lines), encoding="utf-8")
    started = time.perf_counter()
    written = plugin.size(network, formats=["inp"]).files[0]
    seconds = time.perf_counter() - started
    return verified_cost(written, catalogue, least_m, fastest_mps), seconds


def main(folder: Path, names: list[str]) -> None:
    print("| Network | Best known | Median | Worst | Worst / best known | Median, s | Worst, s |\n" + "|---" * 7 + "|")
    for name in names or NETWORKS:
        with tempfile.TemporaryDirectory() as scratch:
            costs, seconds = zip(*(run(folder, name, seed, Path(scratch)) for seed in SEEDS), strict=True)
        best = NETWORKS[name][2]
        cells = f"{best:,} | {statistics.median(costs):,.0f} | {max(costs):,.0f} | {max(costs) / best:.4f}"
        print(f"| {name} | {cells} | {statistics.median(seconds):.0f} | {max(seconds):.0f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
