"""Draws samples/moriah: the water supply of Reparto Moriah, Jinotepe, as García García (2016) designed it.

Lengths, levels, lots and sizes are the published ones. The directions of the streets are made up.
"""

import math
from pathlib import Path

import ezdxf
import shapely
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment

XY = tuple[float, float]

# Level and lots.
NODES = {
    1: (526.25, 0),
    2: (528.39, 41),
    3: (532.085, 1),
    4: (528.117, 12),
    5: (529.94, 4),
    6: (525.967, 24),
    7: (525.273, 2),
    8: (527.344, 8),
    9: (525.538, 0),
    10: (528.317, 10),
    11: (524.714, 0),
    12: (524.872, 8),
    13: (523.89, 0),
    14: (526.467, 7),
    15: (529.028, 2),
}
# From, to, metres, inches, and the headings of its stretches, which are equally long.
PIPES = (
    (1, 3, 382.55, 6, (90, 0)),
    (3, 2, 220, 2, (0,)),
    (3, 5, 41.55, 2, (-90,)),
    (5, 4, 48.45, 2, (-90,)),
    (5, 6, 160, 2, (0,)),
    (6, 7, 5, 2, (0,)),
    (7, 11, 65.5, 2, (-90,)),
    (11, 8, 80.08, 2, (180,)),
    (11, 9, 41.6, 2, (-90,)),
    (9, 15, 124.96, 2, (180,)),
    (11, 13, 41.8, 2, (0,)),
    (13, 12, 114.4, 2, (-90,)),
    (9, 10, 74.46, 2, (-90,)),
    (13, 14, 70.27, 2, (90,)),
)
WITH_VALVES = ((1, 3), (3, 2), (3, 5), (5, 4), (11, 8), (11, 9), (11, 13), (9, 15))
TIE_IN = (586_200.0, 1_309_800.0)
MAINS, SYMBOLS, STREETS, TEXTS = "AP-RED DE DISTRIBUCIÓN", "AP-SÍMBOLOS", "URB-CALLES", "AP-TEXTOS"


def define_blocks(document: Drawing) -> None:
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
    angle = math.radians(heading_deg)
    return round(point[0] + metres * math.cos(angle), 4), round(point[1] + metres * math.sin(angle), 4)


def make(path: Path) -> None:
    document = ezdxf.new("R2010", units=ezdxf.units.M)
    document.header["$DIMSTYLE"] = "Standard"
    document.styles.add("ARIAL", font="arial.ttf")
    for name, colour in ((MAINS, 5), (SYMBOLS, 6), (STREETS, 9), (TEXTS, 8)):
        document.layers.add(name, color=colour, lineweight=35 if name == MAINS else 13)
    define_blocks(document)
    space, at, lines = document.modelspace(), {1: TIE_IN}, []
    for start, end, length_m, inches, headings in PIPES:
        # The published length is along the slope.
        plan_m = math.sqrt(length_m**2 - (NODES[end][0] - NODES[start][0]) ** 2)
        points = [at[start]]
        for heading in headings:
            points.append(ahead(points[-1], heading, plan_m / len(headings)))
        at[end] = points[-1]
        lines.append(points)
        space.add_lwpolyline(points, dxfattribs={"layer": MAINS})
        if (start, end) in WITH_VALVES:
            attributes = {"layer": SYMBOLS, "rotation": headings[0]}
            space.add_blockref("VÁLVULA", ahead(points[0], headings[0], 7), dxfattribs=attributes)
        upright, is_short = headings[0] % 180, length_m < 10
        middle = ahead(points[0], headings[0], plan_m / len(headings) * (0.5 if is_short else 0.8))
        label = space.add_text(
            f'Ø{inches}"', height=1.5, rotation=upright, dxfattribs={"layer": TEXTS, "style": "ARIAL"}
        )
        label.set_placement(ahead(middle, upright + 90, 2.2), align=TextEntityAlignment.MIDDLE_CENTER)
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
