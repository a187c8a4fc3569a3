"""Three ways to tell a plan symbol's kind, on real ones: python -m benchmarks.symbols CORPUS

CORPUS/symbols.jsonl has each symbol's strokes in metres and its kind. The ways are:

    prototypes   the nearest of some thousands of Tramo's own symbols, by how their ink is spread
    classifier   the network, on one patch at the symbol's middle
    inspect      the whole of Tramo, on a drawing that has only that symbol, as loose lines
"""

import json
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import ezdxf
import numpy as np

from tramo import plugin
from tramo.geometry.recognise.shapes.classifier import FIXTURE_SHAPES
from tramo.geometry.recognise.shapes.finder import classify_symbol
from tramo.geometry.recognise.shapes.patches import draw_patch
from tramo.geometry.recognise.shapes.segments import Segments
from tramo.geometry.sketch.linework import Linework

from training.pen import Pen
from training.scenes import SUBJECTS, as_linework

PROTOTYPES, NEIGHBOURS, CELL_PIXELS = 8000, 5, 4


def descriptors(lines: Linework) -> list[np.ndarray]:
    """Return the ink in each cell of a coarse grid over a symbol, for each way that it can be turned or mirrored."""
    middle = (lines.points.min(axis=0) + lines.points.max(axis=0)) / 2
    patch = draw_patch(Segments(lines), middle)
    grids = []
    for picture in (patch.close, patch.wide):
        side = len(picture) // CELL_PIXELS
        grids.append(np.sqrt(picture.reshape(side, CELL_PIXELS, side, CELL_PIXELS).mean(axis=(1, 3))))
    turned = []
    for turns in range(4):
        turned.append(np.concatenate([np.rot90(grid, turns).ravel() for grid in grids]))
        turned.append(np.concatenate([np.rot90(grid.T, turns).ravel() for grid in grids]))
    return turned


def by_prototypes() -> Callable[[Linework], str]:
    """Draw the prototypes, and return what classes a symbol by them."""
    dice = random.Random(0)
    subjects = dice.choices(SUBJECTS, [subject.weight for subject in SUBJECTS], k=PROTOTYPES)
    rows = []
    for subject in subjects:
        pen = Pen(dice)
        subject.draw(pen)
        rows.append(descriptors(as_linework(pen.lines))[0])
    prototypes = np.array(rows)

    def nearest(lines: Linework) -> str:
        distances = np.min([np.linalg.norm(prototypes - one, axis=1) for one in descriptors(lines)], axis=0)
        votes: Counter[str] = Counter(subjects[number].shape for number in np.argsort(distances)[:NEIGHBOURS])
        return votes.most_common(1)[0][0]

    return nearest


def by_classifier(lines: Linework) -> str:
    """Class a symbol by the network alone."""
    chances = classify_symbol(lines)
    return max(chances, key=chances.__getitem__)


def by_inspect(lines: Linework) -> str:
    """Class a symbol as `tramo inspect` does. It must find exactly one fixture, or none."""
    document = ezdxf.new(units=6)
    for line in np.split(lines.points, np.cumsum(lines.counts)[:-1]):
        document.modelspace().add_lwpolyline(line.tolist())
    with tempfile.TemporaryDirectory() as folder:
        document.saveas(Path(folder, "symbol.dxf"))
        kinds = [fixture["kind"] for fixture in plugin.inspect(Path(folder, "symbol.dxf")).data["fixtures"]]
    return " and ".join(kinds) or "none"


def main(corpus: Path) -> None:
    """Print the share that each way gets right, of all the symbols and of the half that was set aside at first."""
    symbols = [json.loads(line) for line in (corpus / "symbols.jsonl").read_text(encoding="utf-8").splitlines()]
    ways = {"prototypes": by_prototypes(), "classifier": by_classifier, "inspect": by_inspect}
    for name, way in ways.items():
        right = []
        for symbol in symbols:
            kind = way(Linework(np.concatenate(symbol["strokes"]), np.array(list(map(len, symbol["strokes"])))))
            is_fixture = kind in FIXTURE_SHAPES or " and " in kind
            right.append(symbol["kind"] == (kind if is_fixture else "none"))
        print(f"{name:12} {sum(right)} of {len(right)}; set aside {sum(right[1::2])} of {len(right[1::2])}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
