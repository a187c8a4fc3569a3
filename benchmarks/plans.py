"""How many of the labelled fixtures Tramo finds on real plans: python benchmarks/plans.py CORPUS [NAME...]

CORPUS/plans/labels.json gives each plan's units, the window of one set of its floors, and its fixtures. A fixture is
found if one of its kind is reported within 0.6 m. Each plan is read with its window and nothing else, three ways:

    as drawn
    disguised   its blocks and layers renamed at random, turned 37°, in another unit, with no unit in its header
    exploded    the same, with every block and polyline burst into loose lines and curves
"""

import json
import math
import random
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.addons import r12writer

from tramo import plugin
from tramo.geometry.dxf.read.reader import read_dxf
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.recognise.shapes.classifier import FIXTURE_SHAPES, family
from tramo.geometry.sketch.contents import DrawingContents, Instance, StrokeGroup
from tramo.geometry.sketch.strokes import COARSE_STEPS, StrokeKind, transformed

# No training symbol was drawn by looking at these, and the method was settled without them. A few rules were not.
SET_ASIDE = (
    "in_flats_by_colour",
    "bd_two_flats",
    "br_two_storey_house",
    "co_library_bathroom",
    "pt_house",
    "xx_tutorial",
)
REACH_M, TURN_DEG = 0.6, 37
OTHER_UNIT: dict[Unit, Unit] = {"m": "mm", "cm": "m", "mm": "cm", "in": "cm"}
Labels = dict[str, Any]


class Disguise:
    """Redraws the part of a plan that is in its window, turned and in another unit."""

    def __init__(self, contents: DrawingContents, labels: Labels) -> None:
        self.contents, self.unit = contents, OTHER_UNIT[labels["units"]]
        self.window = labels["window"] or (-math.inf, -math.inf, math.inf, math.inf)
        stretch = METRES_PER_UNIT[labels["units"]] / METRES_PER_UNIT[self.unit]
        self.factor = stretch * np.exp(1j * math.radians(TURN_DEG))
        dice = random.Random(0)
        self.names: dict[object, str] = defaultdict(lambda: f"Q{dice.getrandbits(40)}")

    def moved(self, points: np.ndarray) -> list[tuple[float, float]]:
        """Return where some points go."""
        moved = (points[:, 0] + 1j * points[:, 1]) * self.factor
        return list(zip(moved.real.tolist(), moved.imag.tolist(), strict=True))

    def is_shown(self, points: np.ndarray) -> bool:
        """Tell whether the middle of some points is in the window."""
        x, y = points[:, :2].mean(axis=0) if len(points) else (math.nan, math.nan)
        return bool(self.window[0] <= x <= self.window[2] and self.window[1] <= y <= self.window[3])

    def lines(self, group: StrokeGroup) -> list[np.ndarray]:
        """Return a group's visible lines, in the original's world coordinates."""
        if group.look.hidden:
            return []
        points, counts = group.strokes.all_points(COARSE_STEPS)
        lines = np.split(transformed(points, group.matrix), np.cumsum(counts)[:-1])
        is_line = (counts > 1) & (group.strokes.kinds != StrokeKind.MESH)
        return [line for line, wanted in zip(lines, is_line, strict=True) if wanted]

    def write_exploded(self, path: Path) -> None:
        """Write every line as loose pieces of at most one curve each, and every text."""
        with r12writer(path) as file:
            for group in self.contents.curves:
                layer = self.names[group.look.layer]
                for line in filter(self.is_shown, self.lines(group)):
                    step = COARSE_STEPS if group.strokes.is_control.any() and len(line) > COARSE_STEPS else 1
                    for first in range(0, len(line) - 1, step):
                        piece = self.moved(line[first : first + step + 1])
                        if len(piece) == 2:
                            file.add_line(piece[0], piece[1], layer=layer)
                        else:
                            file.add_polyline_2d(piece, layer=layer)
            for content, at, height in self.texts():
                file.add_text(content, at, height, rotation=TURN_DEG)

    def write_in_blocks(self, path: Path) -> None:
        """Write each outermost block instance as a nameless block of its own."""
        document = ezdxf.new("R2010", units=0)
        space = document.modelspace()
        for group in self.contents.curves:
            outermost: Instance | None = group.owner
            while outermost and outermost.parent:
                outermost = outermost.parent
            for line in filter(self.is_shown, self.lines(group)):
                if outermost and self.names[outermost] not in document.blocks:
                    document.blocks.new(self.names[outermost])
                    space.add_blockref(self.names[outermost], (0, 0))
                target = document.blocks[self.names[outermost]] if outermost else space
                target.add_lwpolyline(self.moved(line), dxfattribs={"layer": self.names[group.look.layer]})
        for content, at, height in self.texts():
            space.add_text(content, height=height, rotation=TURN_DEG, dxfattribs={"insert": at})
        document.saveas(path)

    def texts(self) -> list[tuple[str, tuple[float, float], float]]:
        """Return each visible text as one line, with its new place and height."""
        texts = []
        for text in self.contents.texts:
            if not text.look.hidden and self.is_shown(text.corners):
                content = " ".join(text.content.encode("cp1252", "replace").decode("cp1252").split())
                texts.append((content, self.moved(text.corners)[0], text.height * abs(self.factor)))
        return texts

    def labels(self, labels: Labels) -> Labels:
        """Return a plan's labels, moved with it."""
        fixtures = [one | {"at": self.moved(np.array([one["at"]]))[0]} for one in labels["fixtures"]]
        return {"units": self.unit, "window": None, "fixtures": fixtures}


def score(path: Path, labels: Labels, folder: Path) -> Counter[str]:
    """Count a plan's labelled, found and false fixtures. A label that is marked unsure counts neither way."""
    project = folder / "window.toml"
    project.write_text(f"[drawing]\nwindow = {labels['window']}\n" if labels["window"] else "", encoding="utf-8")
    result = plugin.inspect(path, project=project).data
    reported = [one for one in result["fixtures"] if family(one["kind"]) in (*FIXTURE_SHAPES, "dishwasher")]
    pairs = []
    for number, fixture in enumerate(reported):
        for place, label in enumerate(labels["fixtures"]):
            apart_m = math.dist(fixture["at"], label["at"]) * METRES_PER_UNIT[labels["units"]]
            if apart_m <= REACH_M and (label.get("unsure") or family(fixture["kind"]) == label["kind"]):
                pairs.append((bool(label.get("unsure")), apart_m, number, place))
    matched: dict[int, int] = {}
    for _, _, number, place in sorted(pairs):
        if number not in matched and place not in matched.values():
            matched[number] = place
    sure = {place for place, label in enumerate(labels["fixtures"]) if not label.get("unsure")}
    return Counter(
        plans=1,
        units=int(result["units"] == labels["units"]),
        labelled=len(sure),
        found=len(sure.intersection(matched.values())),
        false=len(reported) - len(matched),
    )


def scores_of(path: Path, labels: Labels) -> dict[str, Counter[str]]:
    """Score one plan each way."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        disguise = Disguise(read_dxf(path, Findings(), None)[0], labels)
        disguise.write_in_blocks(folder / "disguised.dxf")
        disguise.write_exploded(folder / "exploded.dxf")
        scores = {"as drawn": score(path, labels, folder)}
        for way in ("disguised", "exploded"):
            scores[way] = score(folder / f"{way}.dxf", disguise.labels(labels), folder)
    return scores


def summary(counts: Counter[str]) -> str:
    """Word some counts as recall and precision."""
    recall = counts["found"] / max(counts["labelled"], 1)
    precision = counts["found"] / max(counts["found"] + counts["false"], 1)
    units = f"{counts['units']} of {counts['plans']}"
    return f"recall {recall:.1%} of {counts['labelled']}, precision {precision:.1%}, units {units}"


def main(corpus: Path, names: list[str]) -> None:
    """Print the scores of each plan, and then those of the plans that were set aside and of all."""
    plans = json.loads((corpus / "plans" / "labels.json").read_text(encoding="utf-8"))
    totals: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for name, labels in plans.items():
        if names and not any(part in name for part in names):
            continue
        for way, counts in scores_of(corpus / "plans" / name, labels).items():
            print(f"{Path(name).stem:24} {way:10} {summary(counts)}", flush=True)
            totals["all", way].update(counts)
            if any(part in name for part in SET_ASIDE):
                totals["set aside", way].update(counts)
    for (group, way), counts in sorted(totals.items()):
        print(f"{group:24} {way:10} {summary(counts)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
