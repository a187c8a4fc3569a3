"""A sheet as a building services office draws one: loose symbols, captions, a legend and a title block.

Nothing on it is named for a program to read. The architect's blocks have the names that pasting gives them, or
are exploded, and the plumbing symbols are plain lines. Everything is in metres, and is saved in metres.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezdxf
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import BlockLayout

from samples.drafting import BLOCKS, XY, Sheet

NOTES, FRAME, AXES = "TEXTOS", "CAJETIN", "EJES"
CAPTION_M = 0.14
RISER_RADIUS_M = 0.06
VALVE_M = 0.2
# The width of Arial's average capital, as a share of its height.
LETTER_WIDTH = 0.9
LEGEND_ROW_M = 0.55
# Each with its length, then its dashes and gaps.
LINETYPES = {"TRAZOS": [0.3, 0.2, -0.1], "TRAZO_Y_PUNTO": [0.42, 0.26, -0.08, 0.0, -0.08]}


@dataclass(frozen=True)
class Pen:
    """How one kind of pipe is drawn. Colour 256 is the layer's."""

    layer: str
    colour: int = 256
    linetype: str = "BYLAYER"
    width_m: float = 0.0

    def attributes(self) -> dict[str, Any]:
        """Return the DXF attributes of a symbol in this pen, which is never dashed or wide."""
        return {"layer": self.layer, "color": self.colour}


def _laundry_tub(block: BlockLayout) -> None:
    block.add_lwpolyline([(-0.35, 0), (0.35, 0), (0.35, 0.62), (-0.35, 0.62)], close=True)
    block.add_lwpolyline([(-0.3, 0.05), (0.3, 0.05), (0.3, 0.57), (-0.3, 0.57)], close=True)
    block.add_circle((0, 0.15), 0.025)
    for y in (0.3, 0.36, 0.42, 0.48):
        block.add_line((-0.24, y), (0.24, y))


def _sofa(block: BlockLayout) -> None:
    block.add_lwpolyline([(-1.0, 0), (1.0, 0), (1.0, 0.85), (-1.0, 0.85)], close=True)
    block.add_lwpolyline([(-0.82, 0.85), (-0.82, 0.2), (0.82, 0.2), (0.82, 0.85)])
    for x in (-0.27, 0.27):
        block.add_line((x, 0.2), (x, 0.85))


def _table(block: BlockLayout) -> None:
    block.add_lwpolyline([(-0.7, -0.4), (0.7, -0.4), (0.7, 0.4), (-0.7, 0.4)], close=True)
    for x in (-0.35, 0.35):
        for side in (-1, 1):
            chair = [(x - 0.2, 0.4), (x - 0.2, 0.72), (x + 0.2, 0.72), (x + 0.2, 0.4)]
            block.add_lwpolyline([(along, side * across) for along, across in chair])


LIBRARY = BLOCKS | {
    "LAVADERO": (_laundry_tub, "A-APARATOS"),
    "SOFÁ": (_sofa, "A-MOBILIARIO"),
    "MESA": (_table, "A-MOBILIARIO"),
}


class OfficeSheet(Sheet):
    """A sheet of plans. The seed gives the blocks their names."""

    def __init__(self, seed: int, layers: dict[str, int], *, exploded: bool = False) -> None:
        super().__init__()
        self.document.units = ezdxf.units.M
        self.random = random.Random(seed)
        self.exploded = exploded
        self.block_names: dict[str, str] = {}
        for layer in list(self.document.layers):
            if layer.dxf.name.startswith("FON-"):
                self.document.layers.remove(layer.dxf.name)
        for name, colour in layers.items():
            self.document.layers.add(name, color=colour, lineweight=35)
        for name, colour in {NOTES: 7, FRAME: 7, AXES: 9}.items():
            self.document.layers.add(name, color=colour, lineweight=13)
        for name, pattern in LINETYPES.items():
            self.document.linetypes.add(name, pattern)
        self.document.dimstyles.new("NOTAS", dxfattribs={"dimasz": 0.08, "dimtxt": CAPTION_M})

    def put(self, name: str, point: XY, angle: float = 0, *, mirrored: bool = False) -> None:
        """Insert one of the architect's blocks under a meaningless name, or its lines if the sheet is exploded."""
        draw, layer = LIBRARY[name]
        if name not in self.block_names:
            self.block_names[name] = f"A$C{self.random.getrandbits(32):08X}"
            draw(self.document.blocks.new(self.block_names[name]))
        if layer == "A-APARATOS":
            layer = "A-MOBILIARIO"
        attributes = {"layer": layer, "rotation": angle, "xscale": -1 if mirrored else 1}
        insert = self.space.add_blockref(self.block_names[name], self.at(point), dxfattribs=attributes)
        if self.exploded:
            for entity in insert.explode():
                entity.dxf.layer = layer

    def rectangle(self, layer: str, corner: XY, opposite: XY) -> None:
        """Draw an upright rectangle."""
        points = [corner, (opposite[0], corner[1]), opposite, (corner[0], opposite[1])]
        self.space.add_lwpolyline(map(self.at, points), close=True, dxfattribs={"layer": layer})

    def stairs(self, corner: XY, opposite: XY) -> None:
        """Draw two flights side by side, with their landing towards `opposite`."""
        (left, start), (right, end) = corner, opposite
        middle = (left + right) / 2
        tread = math.copysign(0.28, end - start)
        treads = int((abs(end - start) - 1.0) / abs(tread))
        for step in range(treads + 1):
            y = start + step * tread
            self.line("A-CARPINTERÍA", (left, y), (middle - 0.05, y))
            self.line("A-CARPINTERÍA", (middle + 0.05, y), (right, y))
        self.rectangle("A-CARPINTERÍA", (middle - 0.05, start), (middle + 0.05, start + treads * tread))

    def axes(self, xs: Sequence[float], y: float, decimal_mark: str = ",") -> None:
        """Draw the lettered ends of the grid lines above a plan, with the distances between them."""
        for letter, x in zip("ABCDEFGH", xs, strict=False):
            self.line(AXES, (x, y), (x, y + 0.7))
            self.circle(AXES, (x, y + 0.92), 0.22)
            self.text(letter, (x, y + 0.92), 0.2)
        style = {"dimtxt": CAPTION_M, "dimtsz": 0.06, "dimdec": 2, "dimzin": 0, "dimtad": 1, "dimgap": 0.05}
        style |= {"dimexe": 0.05, "dimexo": 0.05, "dimdsep": ord(decimal_mark)}
        for left, right in pairwise(xs):
            base, start, end = self.at((left, y + 0.3)), self.at((left, y)), self.at((right, y))
            self.space.add_linear_dim(
                base, start, end, dimstyle="NOTAS", override=style, dxfattribs={"layer": AXES}
            ).render()

    def pipe(self, pen: Pen, *points: XY) -> None:
        """Draw a pipe through some points."""
        attributes = pen.attributes() | {"linetype": pen.linetype, "const_width": pen.width_m}
        self.space.add_lwpolyline(map(self.at, points), dxfattribs=attributes)

    def strokes(self, pen: Pen, centre: XY, angle: float, *lines: Sequence[XY]) -> None:
        """Draw a symbol as loose lines, given about its centre and turned by an angle in degrees."""
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        for line in lines:
            points = [self.at((centre[0] + x * cos - y * sin, centre[1] + x * sin + y * cos)) for x, y in line]
            for start, end in pairwise(points):
                self.space.add_line(start, end, dxfattribs=pen.attributes())

    def ring(self, pen: Pen, centre: XY, radius: float = RISER_RADIUS_M) -> None:
        """Draw a circle in a pipe's pen: a riser, unless it is given another size."""
        self.space.add_circle(self.at(centre), radius, dxfattribs=pen.attributes())

    def valve(self, pen: Pen, centre: XY, angle: float = 0) -> None:
        """Draw a stop valve: two triangles, point to point."""
        half = VALVE_M / 2
        self.strokes(pen, centre, angle, [(-half, -0.06), (half, 0.06), (half, -0.06), (-half, 0.06), (-half, -0.06)])

    def check_valve(self, pen: Pen, centre: XY, angle: float = 0) -> None:
        """Draw a check valve: a triangle that points at a bar."""
        half = VALVE_M / 2
        triangle = [(-half, -0.07), (half, 0), (-half, 0.07), (-half, -0.07)]
        self.strokes(pen, centre, angle, triangle, [(half, -0.07), (half, 0.07)])

    def meter(self, pen: Pen, centre: XY, letter: str) -> None:
        """Draw a water meter: a letter in a circle 0.3 m across."""
        self.ring(pen, centre, 0.15)
        self.text(letter, centre)

    def pump(self, pen: Pen, centre: XY, angle: float = 0) -> None:
        """Draw a pump: a triangle in a circle 0.4 m across."""
        self.ring(pen, centre, 0.2)
        self.strokes(pen, centre, angle, [(-0.1, -0.173), (0.2, 0), (-0.1, 0.173), (-0.1, -0.173)])

    def tap(self, pen: Pen, tip: XY, angle: float = 0) -> None:
        """Draw the arrowhead that marks a tap, at the end of its pipe."""
        self.strokes(pen, tip, angle, [(-0.09, 0.04), (0, 0), (-0.09, -0.04)])

    def arrow(self, pen: Pen, tip: XY, angle: float) -> None:
        """Draw an arrowhead on a pipe, to show which way it flows."""
        self.strokes(pen, tip, angle, [(-0.25, 0.11), (0, 0), (-0.25, -0.11)])

    def chamber(self, layer: str, centre: XY, width: float, depth: float) -> None:
        """Draw a chamber: its walls, and its cover inside them."""
        for inset in (0, 0.06):
            dx, dy = width / 2 - inset, depth / 2 - inset
            self.rectangle(layer, (centre[0] - dx, centre[1] - dy), (centre[0] + dx, centre[1] + dy))

    def write(self, content: str, start: XY, height: float = CAPTION_M, angle: float = 0, layer: str = NOTES) -> None:
        """Write a text from a point."""
        attributes = {"layer": layer, "style": "ARIAL"}
        text = self.space.add_text(content, height=height, rotation=angle, dxfattribs=attributes)
        text.set_placement(self.at(start))

    def note(self, content: str, elbow: XY, tip: XY) -> None:
        """Write a caption at the end of a leader, on the side away from its tip."""
        side = 1 if elbow[0] >= tip[0] else -1
        end = (elbow[0] + side * 0.15, elbow[1])
        self.space.add_leader([self.at(tip), self.at(elbow), self.at(end)], "NOTAS", dxfattribs={"layer": NOTES})
        text = self.space.add_text(content, height=CAPTION_M, dxfattribs={"layer": NOTES, "style": "ARIAL"})
        align = TextEntityAlignment.MIDDLE_LEFT if side > 0 else TextEntityAlignment.MIDDLE_RIGHT
        text.set_placement(self.at((end[0] + side * 0.05, end[1])), align=align)

    def level(self, content: str, point: XY) -> None:
        """Draw a level mark with its figure."""
        self.circle(NOTES, point, 0.08)
        self.strokes(Pen(NOTES), point, 0, [(-0.13, 0), (0.13, 0)], [(0, -0.13), (0, 0.13)])
        self.write(content, (point[0] + 0.2, point[1] + 0.03))

    def title(self, content: str, start: XY, scale: str) -> None:
        """Write a plan's title, underlined, with its scale beneath."""
        self.write(content, start, 0.35)
        under = start[1] - 0.12
        self.line(NOTES, (start[0], under), (start[0] + 0.35 * LETTER_WIDTH * len(content), under))
        self.write(scale, (start[0], under - 0.3), 0.18)

    def legend(self, heading: str, width: float, rows: Sequence[tuple[str, Callable[[XY], None]]]) -> None:
        """Draw a boxed legend down from the origin. Each row is a caption, and what draws its sample at a point."""
        self.rectangle(FRAME, (0, 0), (width, -1.1 - LEGEND_ROW_M * len(rows)))
        self.line(FRAME, (0, -0.75), (width, -0.75))
        self.write(heading, (0.3, -0.52), 0.28)
        for row, (caption, draw) in enumerate(rows):
            y = -1.2 - LEGEND_ROW_M * row
            draw((0.95, y))
            self.write(caption, (1.9, y - 0.08), 0.16)

    def sample(self, pen: Pen, centre: XY) -> None:
        """Draw a short piece of pipe for the legend."""
        self.pipe(pen, (centre[0] - 0.65, centre[1]), (centre[0] + 0.65, centre[1]))

    def general_notes(self, start: XY, width: float, lines: Sequence[str]) -> None:
        """Write numbered notes as one paragraph text."""
        numbered = [f"{number}. {line}" for number, line in enumerate(lines, 1)]
        attributes = {"layer": NOTES, "style": "ARIAL", "char_height": 0.16, "width": width}
        notes = self.space.add_mtext("\\P".join(["NOTAS", *numbered]), dxfattribs=attributes)
        notes.set_location(self.at(start))
        notes.dxf.line_spacing_factor = 1.3

    def title_block(self, width: float, rows: Sequence[tuple[str, str]]) -> None:
        """Draw the title block up from the origin. Each row is a heading and what is written under it."""
        self.rectangle(FRAME, (0, 0), (width, len(rows)))
        for row, (heading, content) in enumerate(reversed(rows)):
            if row:
                self.line(FRAME, (0, row), (width, row))
            self.write(heading, (0.2, row + 0.72), 0.12, layer=FRAME)
            self.write(content, (0.2, row + 0.22), 0.24, layer=FRAME)

    def save_framed(self, path: Path, corner: XY, opposite: XY) -> None:
        """Draw the sheet's border and save it, to open on the whole sheet."""
        self.origin = (0, 0)
        self.rectangle(FRAME, corner, opposite)
        if self.exploded:
            for name in self.block_names.values():
                self.document.blocks.delete_block(name)
        centre = ((corner[0] + opposite[0]) / 2, (corner[1] + opposite[1]) / 2)
        self.document.set_modelspace_vport(1.1 * (opposite[1] - corner[1]), centre)
        self.document.saveas(path)
