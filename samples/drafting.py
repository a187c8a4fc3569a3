"""An architect's kit for the sample drawings: walls, doors, and fixtures drawn as they look in plan.

Everything is given in metres. A fixture's origin is the middle of its back, and it faces +y.
"""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import ezdxf
import shapely
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import BlockLayout
from ezdxf.math import Matrix44

XY = tuple[float, float]
MM = 1000
OUTER_WALL_M, PARTITION_M, DOOR_M = 0.25, 0.1, 0.8

# Each with its AutoCAD colour number.
LAYERS = {
    "A-MUROS": 8,
    "A-CARPINTERÍA": 9,
    "A-MOBILIARIO": 9,
    "A-APARATOS": 8,
    "A-TEXTOS": 8,
    "FON-AGUA FRÍA": 5,
    "FON-ACS": 1,
    "FON-EQUIPOS": 6,
}
COLD, HOT, EQUIPMENT = "FON-AGUA FRÍA", "FON-ACS", "FON-EQUIPOS"
WASTE, RAIN, VENT, ROOF = "SAN-RESIDUALES", "SAN-PLUVIALES", "SAN-VENTILACIÓN", "A-CUBIERTA"
HUNG, HUNG_RAIN, BURIED = "SAN-COLECTOR COLGADO", "SAN-PLUVIALES COLGADO", "SAN-COLECTOR ENTERRADO"
DRAIN_LAYERS = {WASTE: 34, HUNG: 34, BURIED: 36, RAIN: 4, HUNG_RAIN: 4, VENT: 3, ROOF: 9}


def _box(block: BlockLayout, left: float, bottom: float, right: float, top: float, radius: float = 0) -> None:
    """Draw a rectangle, with its corners rounded to a radius."""
    shape = shapely.box(left + radius, bottom + radius, right - radius, top - radius).buffer(radius, quad_segs=4)
    block.add_lwpolyline(shape.exterior.coords[:-1], close=True)


def _oval(block: BlockLayout, y: float, half_width: float, half_depth: float) -> None:
    """Draw an ellipse that is centred on the block's y axis."""
    if half_depth > half_width:
        block.add_ellipse((0, y), (0, half_depth), half_width / half_depth)
    else:
        block.add_ellipse((0, y), (half_width, 0), half_depth / half_width)


def _bowl(block: BlockLayout) -> None:
    _oval(block, 0.43, 0.18, 0.25)
    _oval(block, 0.45, 0.11, 0.17)


def _wc(block: BlockLayout) -> None:
    _box(block, -0.2, 0, 0.2, 0.18, 0.03)
    block.add_circle((0, 0.09), 0.025)
    _bowl(block)


def _flush_valve_wc(block: BlockLayout) -> None:
    _box(block, -0.06, 0, 0.06, 0.18)
    block.add_circle((0, 0.07), 0.035)
    _bowl(block)


def _urinal(block: BlockLayout) -> None:
    _box(block, -0.19, 0, 0.19, 0.08)
    _oval(block, 0.22, 0.16, 0.14)
    block.add_circle((0, 0.2), 0.02)


def _basin(block: BlockLayout) -> None:
    _box(block, -0.3, 0, 0.3, 0.45, 0.06)
    _oval(block, 0.26, 0.23, 0.14)
    block.add_circle((0, 0.24), 0.02)
    block.add_line((0, 0.05), (0, 0.17))


def _bidet(block: BlockLayout) -> None:
    _box(block, -0.18, 0, 0.18, 0.56, 0.14)
    _oval(block, 0.33, 0.12, 0.18)
    block.add_circle((0, 0.08), 0.02)


def _bath(block: BlockLayout) -> None:
    _box(block, -0.35, 0, 0.35, 1.6)
    _box(block, -0.28, 0.1, 0.28, 1.52, 0.2)
    block.add_circle((0, 0.3), 0.03)


def _shower(block: BlockLayout) -> None:
    _box(block, -0.4, 0, 0.4, 0.9)
    _box(block, -0.35, 0.05, 0.35, 0.85, 0.05)
    block.add_circle((0, 0.45), 0.04)


def _sink(block: BlockLayout) -> None:
    _box(block, -0.45, 0.03, 0.45, 0.55, 0.02)
    for x in (-0.21, 0.21):
        _box(block, x - 0.18, 0.13, x + 0.18, 0.5, 0.05)
        block.add_circle((x, 0.31), 0.025)


def _machine(block: BlockLayout) -> None:
    _box(block, -0.29, 0.02, 0.29, 0.6)
    block.add_line((-0.29, 0.53), (0.29, 0.53))


def _washing_machine(block: BlockLayout) -> None:
    _machine(block)
    block.add_circle((0, 0.28), 0.18)


def _heater(block: BlockLayout) -> None:
    block.add_circle((0, 0.25), 0.24)
    block.add_circle((0, 0.25), 0.19)


def _valve(block: BlockLayout) -> None:
    block.add_lwpolyline([(-0.08, -0.05), (0.08, 0.05), (0.08, -0.05), (-0.08, 0.05)], close=True)


def _meter(block: BlockLayout) -> None:
    _box(block, -0.12, -0.08, 0.12, 0.08)
    block.add_line((-0.12, -0.08), (0.12, 0.08))


def _source(block: BlockLayout) -> None:
    block.add_lwpolyline([(0, 0), (-0.25, 0.12), (-0.25, -0.12)], close=True)


def _riser(block: BlockLayout) -> None:
    block.add_circle((0, 0), 0.09)
    block.add_circle((0, 0), 0.03)


def _gully(block: BlockLayout) -> None:
    _box(block, -0.1, -0.1, 0.1, 0.1)
    block.add_circle((0, 0), 0.07)


def _chamber(block: BlockLayout) -> None:
    _box(block, -0.25, -0.25, 0.25, 0.25)


def _sump(block: BlockLayout) -> None:
    _box(block, -0.5, -0.5, 0.5, 0.5)
    for y in (-0.25, 0.25):
        block.add_circle((0, y), 0.12)


def _manhole(block: BlockLayout) -> None:
    block.add_circle((0, 0), 0.4)


def _tank(block: BlockLayout) -> None:
    _box(block, -0.8, 0, 0.8, 1.2)
    block.add_line((-0.8, 0.9), (0.8, 0.9))


def _pump(block: BlockLayout) -> None:
    block.add_circle((0, 0), 0.2)
    block.add_lwpolyline([(-0.1, -0.17), (0.2, 0), (-0.1, 0.17)], close=True)


def _reducing_valve(block: BlockLayout) -> None:
    _box(block, -0.15, -0.1, 0.15, 0.1)
    block.add_lwpolyline([(-0.15, -0.1), (0.15, 0), (-0.15, 0.1)])


def _group(block: BlockLayout) -> None:
    _box(block, -0.3, 0, 0.3, 0.4)


def _door(block: BlockLayout) -> None:
    _box(block, 0, 0, 0.04, 0.8)
    block.add_arc((0, 0), 0.8, 0, 90)


def _bed(block: BlockLayout) -> None:
    _box(block, -0.72, 0, 0.72, 1.9, 0.03)
    block.add_line((-0.72, 0.55), (0.72, 0.55))
    for x in (-0.35, 0.35):
        _box(block, x - 0.28, 0.1, x + 0.28, 0.45, 0.06)


def _hob(block: BlockLayout) -> None:
    _box(block, -0.29, 0.05, 0.29, 0.55)
    for centre in ((-0.14, 0.18), (0.14, 0.18), (-0.14, 0.42), (0.14, 0.42)):
        block.add_circle(centre, 0.08)


# How each block is drawn, and the layer that it is put on.
BLOCKS: dict[str, tuple[Callable[[BlockLayout], None], str]] = {
    "INODORO": (_wc, "A-APARATOS"),
    "EXCUSADO FLUXÓMETRO": (_flush_valve_wc, "A-APARATOS"),
    "MINGITORIO FLUXÓMETRO": (_urinal, "A-APARATOS"),
    "LAVABO": (_basin, "A-APARATOS"),
    "BIDÉ": (_bidet, "A-APARATOS"),
    "BAÑERA": (_bath, "A-APARATOS"),
    "DUCHA": (_shower, "A-APARATOS"),
    "FREGADERO": (_sink, "A-APARATOS"),
    "LAVAVAJILLAS": (_machine, "A-APARATOS"),
    "LAVADORA": (_washing_machine, "A-APARATOS"),
    "TERMO": (_heater, EQUIPMENT),
    "LLAVE DE PASO": (_valve, EQUIPMENT),
    "CONTADOR": (_meter, EQUIPMENT),
    "ACOMETIDA": (_source, EQUIPMENT),
    "MONTANTE": (_riser, COLD),
    "TANQUE": (_tank, EQUIPMENT),
    "BOMBA": (_pump, EQUIPMENT),
    "VÁLVULA REDUCTORA": (_reducing_valve, EQUIPMENT),
    "VÁLVULA DE GLOBO": (_valve, EQUIPMENT),
    "VÁLVULA CHECK": (_valve, EQUIPMENT),
    "SUMIDERO": (_gully, "A-APARATOS"),
    "ARQUETA": (_chamber, EQUIPMENT),
    "POZO DE BOMBEO": (_sump, EQUIPMENT),
    "POZO": (_manhole, EQUIPMENT),
    "PUERTA": (_door, "A-CARPINTERÍA"),
    "CAMA": (_bed, "A-MOBILIARIO"),
    "PLACA": (_hob, "A-MOBILIARIO"),
}


class Sheet:
    """A drawing that is made in metres and saved in millimetres.

    What is drawn is moved by `origin`, so that plans can lie side by side.
    """

    def __init__(self) -> None:
        self.document = ezdxf.new("R2010", units=ezdxf.units.MM)
        self.space = self.document.modelspace()
        self.document.header["$DIMSTYLE"] = "Standard"
        self.origin: XY = (0.0, 0.0)
        self.document.styles.add("ARIAL", font="arial.ttf")
        for name, colour in LAYERS.items():
            self.document.layers.add(name, color=colour, lineweight=35 if name in (COLD, HOT) else 13)

    def at(self, point: Sequence[float]) -> XY:
        """Return where a point of the current plan lies on the sheet."""
        return round(point[0] + self.origin[0], 6), round(point[1] + self.origin[1], 6)

    def line(self, layer: str, *points: XY) -> None:
        """Draw a polyline through some points."""
        self.space.add_lwpolyline(map(self.at, points), dxfattribs={"layer": layer})

    def circle(self, layer: str, centre: XY, radius: float) -> None:
        """Draw a circle."""
        self.space.add_circle(self.at(centre), radius, dxfattribs={"layer": layer})

    def put(self, name: str, point: XY, angle: float = 0, *, mirrored: bool = False) -> None:
        """Insert a block. A name with no drawing of its own is a box that stands for a group of fixtures."""
        draw, layer = BLOCKS.get(name, (_group, "A-APARATOS"))
        if name not in self.document.blocks:
            draw(self.document.blocks.new(name))
        attributes = {"layer": layer, "rotation": angle, "xscale": -1 if mirrored else 1}
        self.space.add_blockref(name, self.at(point), dxfattribs=attributes)

    def text(self, content: str, point: XY, height: float = 0.13, angle: float = 0) -> None:
        """Write a text, centred on a point."""
        attributes = {"layer": "A-TEXTOS", "style": "ARIAL"}
        text = self.space.add_text(content, height=height, rotation=angle, dxfattribs=attributes)
        text.set_placement(self.at(point), align=TextEntityAlignment.MIDDLE_CENTER)

    def label(self, content: str, point: XY, tip: XY) -> None:
        """Write a text with a leader from it to `tip`."""
        self.text(content, point)
        self.space.add_leader(
            [self.at(tip), self.at((point[0] - 0.2, point[1]))], "Standard", dxfattribs={"layer": "A-TEXTOS"}
        )

    def walls(
        self,
        size: XY,
        partitions: Sequence[tuple[XY, XY]],
        doors: Sequence[tuple[XY, float, bool]] = (),
        windows: Sequence[tuple[XY, XY]] = (),
    ) -> None:
        """Draw the outer walls round a rectangle, with partitions, doors and windows.

        A door is its hinge on the wall's axis, the direction of its opening, and whether it swings right.
        """
        inside = shapely.box(0, 0, *size)
        solid = inside.buffer(OUTER_WALL_M, join_style="mitre").difference(inside)
        solid = solid.union(shapely.MultiLineString(partitions).buffer(PARTITION_M / 2, cap_style="square"))
        for (x, y), angle, swings_right in doors:
            jamb = (x + DOOR_M * math.cos(math.radians(angle)), y + DOOR_M * math.sin(math.radians(angle)))
            solid = solid.difference(shapely.LineString([(x, y), jamb]).buffer(0.26, cap_style="flat"))
            if swings_right:
                self.put("PUERTA", (x, y), angle + 180, mirrored=True)
            else:
                self.put("PUERTA", (x, y), angle)
        for window in windows:
            solid = solid.difference(shapely.LineString(window).buffer(0.13, cap_style="flat"))
            for width in (0.125, 0.02):
                frame = shapely.LineString(window).buffer(width, cap_style="flat")
                self.line("A-CARPINTERÍA", *shapely.get_coordinates(frame).tolist())
        for ring in shapely.get_rings(shapely.get_parts(solid)):
            self.line("A-MUROS", *shapely.get_coordinates(ring).tolist())

    def save(self, path: Path, centre: XY, height: float) -> None:
        """Scale the drawing to millimetres and save it, to open on a view of this centre and height."""
        for block in self.document.blocks:
            for entity in block:
                if entity.dxftype() == "INSERT":
                    entity.dxf.insert *= MM
                else:
                    entity.transform(Matrix44.scale(MM))
        self.document.set_modelspace_vport(height * MM, (centre[0] * MM, centre[1] * MM))
        path.parent.mkdir(exist_ok=True)
        self.document.saveas(path)
