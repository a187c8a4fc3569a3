"""Draws samples/moriah: the water supply of Reparto Moriah, Jinotepe, as García García (2016) designed it.

Lengths, levels, lots and sizes are the published ones. The directions of the streets are made up.
"""

import math
from pathlib import Path
from typing import NamedTuple

import ezdxf
import shapely
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import Modelspace

XY = tuple[float, float]


class Node(NamedTuple):
    """A node's ground level, and the lots that it serves."""

    level_m: float
    lots: int


class Main(NamedTuple):
    """A pipe between two nodes. It is drawn as equally long stretches, one for each heading."""

    start: int
    end: int
    length_m: float
    inches: int
    headings_deg: tuple[int, ...]


NODES = {
    1: Node(526.25, 0),
    2: Node(528.39, 41),
    3: Node(532.085, 1),
    4: Node(528.117, 12),
    5: Node(529.94, 4),
    6: Node(525.967, 24),
    7: Node(525.273, 2),
    8: Node(527.344, 8),
    9: Node(525.538, 0),
    10: Node(528.317, 10),
    11: Node(524.714, 0),
    12: Node(524.872, 8),
    13: Node(523.89, 0),
    14: Node(526.467, 7),
    15: Node(529.028, 2),
}
PIPES = (
    Main(1, 3, length_m=382.55, inches=6, headings_deg=(90, 0)),
    Main(3, 2, length_m=220, inches=2, headings_deg=(0,)),
    Main(3, 5, length_m=41.55, inches=2, headings_deg=(-90,)),
    Main(5, 4, length_m=48.45, inches=2, headings_deg=(-90,)),
    Main(5, 6, length_m=160, inches=2, headings_deg=(0,)),
    Main(6, 7, length_m=5, inches=2, headings_deg=(0,)),
    Main(7, 11, length_m=65.5, inches=2, headings_deg=(-90,)),
    Main(11, 8, length_m=80.08, inches=2, headings_deg=(180,)),
    Main(11, 9, length_m=41.6, inches=2, headings_deg=(-90,)),
    Main(9, 15, length_m=124.96, inches=2, headings_deg=(180,)),
    Main(11, 13, length_m=41.8, inches=2, headings_deg=(0,)),
    Main(13, 12, length_m=114.4, inches=2, headings_deg=(-90,)),
    Main(9, 10, length_m=74.46, inches=2, headings_deg=(-90,)),
    Main(13, 14, length_m=70.27, inches=2, headings_deg=(90,)),
)
WITH_VALVES = ((1, 3), (3, 2), (3, 5), (5, 4), (11, 8), (11, 9), (11, 13), (9, 15))
TIE_IN = (586_200.0, 1_309_800.0)
MAINS, SYMBOLS, STREETS, TEXTS = "AP-RED DE DISTRIBUCIÓN", "AP-SÍMBOLOS", "URB-CALLES", "AP-TEXTOS"


def define_blocks(document: Drawing) -> None:
    """Define the symbols of a node, the tie-in, a valve and a hydrant."""
    node = document.blocks.new("NODO")
    node.add_circle((0, 0), 1.0)
    for tag in ("NODO", "COTA", "LOTES"):
        node.add_attdef(tag, (0, 0), dxfattribs={"height": 1.5, "flags": 1})
    document.blocks.new("EMPALME").add_lwpolyline([(-2, -2), (2, -2), (2, 2), (-2, 2)], close=True)
    document.blocks.new("VÁLVULA").add_lwpolyline([(-1.5, -1), (1.5, 1), (1.5, -1), (-1.5, 1)], close=True)
    hydrant = document.blocks.new("HIDRANTE")
    hydrant.add_circle((0, 0), 1.4)
    hydrant.add_line((-2.2, 0), (2.2, 0))


def ahead(point: XY, heading_deg: float, metres: float) -> XY:
    """Return the point at a distance from another, on a heading anticlockwise from east."""
    angle = math.radians(heading_deg)
    return round(point[0] + metres * math.cos(angle), 4), round(point[1] + metres * math.sin(angle), 4)


def draw_main(space: Modelspace, main: Main, start: XY) -> list[XY]:
    """Draw a main from a point, with its valve and its size, and return its corners."""
    # The published length is along the slope.
    rise_m = NODES[main.end].level_m - NODES[main.start].level_m
    stretch_m = math.sqrt(main.length_m**2 - rise_m**2) / len(main.headings_deg)
    points = [start]
    for heading_deg in main.headings_deg:
        points.append(ahead(points[-1], heading_deg, stretch_m))
    space.add_lwpolyline(points, dxfattribs={"layer": MAINS})

    first_deg = main.headings_deg[0]
    if (main.start, main.end) in WITH_VALVES:
        space.add_blockref("VÁLVULA", ahead(start, first_deg, 7), dxfattribs={"layer": SYMBOLS, "rotation": first_deg})
    text_deg = first_deg % 180
    share = 0.5 if main.length_m < 10 else 0.8
    beside = ahead(ahead(start, first_deg, stretch_m * share), text_deg + 90, 2.2)
    attributes = {"layer": TEXTS, "style": "ARIAL"}
    label = space.add_text(f'Ø{main.inches}"', height=1.5, rotation=text_deg, dxfattribs=attributes)
    label.set_placement(beside, align=TextEntityAlignment.MIDDLE_CENTER)
    return points


def make(path: Path) -> None:
    """Draw the site plan and save it."""
    document = ezdxf.new("R2010", units=ezdxf.units.M)
    document.header["$DIMSTYLE"] = "Standard"
    document.styles.add("ARIAL", font="arial.ttf")
    for name, colour in ((MAINS, 5), (SYMBOLS, 6), (STREETS, 9), (TEXTS, 8)):
        document.layers.add(name, color=colour, lineweight=35 if name == MAINS else 13)
    define_blocks(document)
    space = document.modelspace()
    at = {1: TIE_IN}
    lines = []
    for main in PIPES:
        points = draw_main(space, main, at[main.start])
        at[main.end] = points[-1]
        lines.append(points)
    for number, (level_m, lots) in NODES.items():
        node = space.add_blockref("NODO", at[number], dxfattribs={"layer": SYMBOLS})
        node.add_auto_attribs({"NODO": str(number), "COTA": f"{level_m:.3f}", "LOTES": str(lots)})
    space.add_blockref("EMPALME", TIE_IN, dxfattribs={"layer": SYMBOLS})
    space.add_blockref("HIDRANTE", ahead(at[3], 90, 4), dxfattribs={"layer": SYMBOLS})
    for ring in shapely.get_rings(shapely.MultiLineString(lines).buffer(6, cap_style="square", join_style="mitre")):
        space.add_lwpolyline(shapely.get_coordinates(ring).round(3).tolist(), dxfattribs={"layer": STREETS})
    document.set_modelspace_vport(320, (TIE_IN[0] + 200, TIE_IN[1] + 90))
    document.saveas(path)


if __name__ == "__main__":
    make(Path(__file__).parent / "moriah.dxf")
