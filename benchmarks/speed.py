"""What `tramo size` takes, against merely opening and saving the same file: python benchmarks/speed.py [ROUNDS]

Every figure is that of a whole process, and the least of some rounds in which Tramo and the library take turns.
The jobs are those of towers.py. It ends with status 1 if a ratio is over its limit.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
import towers

WHOLE, QUARTER, TENTH = towers.FLOORS, round(towers.FLOORS / 4), round(towers.FLOORS / 10)
LIBRARY = {
    ".dxf": "import sys, ezdxf; ezdxf.readfile(sys.argv[1]).saveas(sys.argv[2])",
    ".ifc": "import sys, ifcopenshell; ifcopenshell.open(sys.argv[1]).write(sys.argv[2])",
}
# Of time and of memory.
LIMITS = {".dxf": (2, 1.5), ".ifc": (3, None)}
TENFOLD_LIMITS = (12, 12)


class Cost(NamedTuple):
    """What one process took."""

    seconds: float
    megabytes: float


def cost_of(*arguments: object) -> Cost:
    """Run Python with some arguments, and measure it."""
    start, most = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        most = max(most, process.memory_info().rss)
        time.sleep(0.01)
    if process.returncode:
        sys.exit(f"{arguments} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, most / 1e6)


def measured(path: Path, rounds: int) -> tuple[Cost, Cost]:
    """Measure Tramo and the library in turns. For a model, the library opens the file that Tramo wrote."""
    out, ours, theirs = path.parent / "out", [], []
    for _ in range(rounds):
        shutil.rmtree(out, ignore_errors=True)
        ours.append(cost_of("-m", "tramo.plugin", "size", path, "--formats", f"{path.suffix[1:]},json", "-o", out))
        same = path if path.suffix == ".dxf" else out / f"{path.stem}.sized.ifc"
        theirs.append(cost_of("-c", LIBRARY[path.suffix], same, out / f"plain{path.suffix}"))
    return Cost(*map(min, zip(*ours, strict=True))), Cost(*map(min, zip(*theirs, strict=True)))


def compared(title: str, cost: Cost, base: Cost, limits: tuple[float, float | None]) -> bool:
    """Print one row of ratios, and return whether they are within their limits."""
    cells, holds = [], True
    for ours, theirs, limit, unit in zip(cost, base, limits, ("s", "MB"), strict=True):
        cells.append(f"{ours:6.1f} / {theirs:6.1f} {unit} = {ours / theirs:5.2f} (limit {limit or '-':>3})")
        holds &= limit is None or ours <= limit * theirs
    print(f"{title:28}", *cells, "" if holds else "OVER", sep="  ", flush=True)
    return holds


def main(rounds: int) -> bool:
    """Measure every job, and return whether all are within their limits."""
    held = []
    with tempfile.TemporaryDirectory() as folder:
        for name, write in (("plans.dxf", towers.write_dxf), ("model.ifc", towers.write_ifc)):
            costs = {}
            for floors in (TENTH, QUARTER, 10 * TENTH, WHOLE):
                path = Path(folder, str(floors), name)
                path.parent.mkdir(exist_ok=True)
                write(path, floors)
                costs[floors], base = measured(path, rounds if floors in (QUARTER, WHOLE) else 1)
                if floors in (QUARTER, WHOLE):
                    held.append(compared(f"{name}, {floors} floors", costs[floors], base, LIMITS[path.suffix]))
            title = f"{name}, {10 * TENTH} floors / {TENTH}"
            held.append(compared(title, costs[10 * TENTH], costs[TENTH], TENFOLD_LIMITS))
    return all(held)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 3))
