"""Small jobs drawn with the habits of offices in Spain and Latin America, each with its own right answer.

A seed picks the words, the unit, the turn of the plan and the mix of habits. Loads are those of the CTE.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec2

from support.plans import Plan

# DB-HS 4, table 2.1, in l/s; and DB-HS 5, table 4.1, in discharge units.
COLD_LPS = {"wc": 0.1, "basin": 0.1, "shower": 0.2, "sink": 0.2}
HOT_LPS = {"basin": 0.065, "shower": 0.1, "sink": 0.1}
DISCHARGE_UNITS = {"wc": 4, "basin": 1, "shower": 2, "sink": 3}

WORDS = {
    "wc": ["INODORO", "WC", "EXCUSADO"],
    "basin": ["LAVABO", "LAVAMANOS", "LAVATORIO"],
    "shower": ["DUCHA", "REGADERA"],
    "sink": ["FREGADERO", "TARJA"],
    "cold layer": ["AGUA FRIA", "A.F.", "IF-AFS", "IH-Agua Fría"],
    "hot layer": ["AGUA CALIENTE", "A.C.", "IF-ACS"],
    "waste layer": ["SANEAMIENTO", "A.N.", "IS-DESAGÜE", "AGUAS NEGRAS"],
    "shared layer": ["HIDRA", "INSTALACIONES", "TUBERIAS", "IH-01"],
    "cold": ["AGUA FRÍA", "TUBERÍA DE AGUA FRÍA", "RED DE AGUA FRIA", "ALIMENTACIÓN DE AGUA FRÍA"],
    "hot": ["AGUA CALIENTE", "TUBERÍA DE AGUA CALIENTE", "RED DE A.C.S."],
    "cold caption": ["A.F.", "AGUA FRÍA", "AFS"],
    "hot caption": ["A.C.", "AGUA CALIENTE", "ACS"],
    "legend": ["LEYENDA", "SIMBOLOGÍA", "CONVENCIONES", "REFERENCIAS"],
    "source": ["VIENE DE LA RED PÚBLICA", "VIENE DE TOMA MUNICIPAL", "ACOMETIDA", "DE LA RED GENERAL"],
    "outfall": ["AL DRENAJE MUNICIPAL", "A RED GENERAL DE SANEAMIENTO", "VA AL COLECTOR PÚBLICO", "AL ALCANTARILLADO"],
    "meter": ["MEDIDOR", "CONTADOR", 'MEDIDOR DE 1/2"', "CONTADOR GENERAL"],
    "heater": ["CALENTADOR", "TERMO 80 L", "THERMA", "BOILER", "CALEFÓN"],
    "cistern": ["CISTERNA", "CISTERNA CAP. 5 m3", "ALJIBE", "TANQUE CISTERNA"],
    "roof tank": ["TINACO 1100 LTS", "TANQUE ELEVADO", "DEPÓSITO 1000 L"],
    "pump": ["BOMBA 1/2 HP", "ELECTROBOMBA", "MOTOBOMBA"],
    "chamber": ["ARQUETA DE PASO", "REGISTRO 40x60", "CAJA DE REGISTRO", "CÁMARA DE INSPECCIÓN"],
    "trap": ["B.S.", "BOTE SIFÓNICO"],
    "rises": ["SUBE", "S.C.A.F.", "SUBE A.F.", "MONTANTE"],
    "falls": ["BAJA", "B.C.A.F.", "BAJA A.F."],
    "stack": ["B.A.N.", "BAJANTE", "BAJA DESAGÜE", "BAJANTE Ø110"],
    "isometric": ["ISOMÉTRICO HIDRÁULICO", "ISOMETRÍA DE AGUA FRÍA", "ISOMETRICO"],
    "length": ["L={:.2f} m", "L = {:.2f}", "{:.2f} m"],
}
FLOOR_TITLES = [
    ["PLANTA BAJA", "PLANTA PRIMERA", "PLANTA SEGUNDA", "PLANTA TERCERA"],
    ["PRIMER PISO", "SEGUNDO PISO", "TERCER PISO", "CUARTO PISO"],
    ["PLANTA NIVEL 1", "PLANTA NIVEL 2", "PLANTA NIVEL 3", "PLANTA NIVEL 4"],
]
SIZES_M = {"wc": (0.4, 0.7), "basin": (0.55, 0.45), "shower": (0.8, 0.8), "sink": (0.9, 0.5)}
STOREY_M = 3.0
PLAN_SPACING_M = 25.0
# Where each axis of the building points on an isometric, in degrees.
ISOMETRIC_AXES = {"x": 30, "y": 150, "z": 90}


@dataclass(frozen=True, order=True)
class Network:
    """One network: how many fixtures it serves, the load at its root, and its length."""

    system: str
    fixtures: int
    load: float
    length_m: float


@dataclass
class Answer:
    """What a drawing holds. `devices` counts only the kinds that it names."""

    networks: list = field(default_factory=list)
    fixtures: Counter = field(default_factory=Counter)
    devices: Counter = field(default_factory=Counter)
    # The pipe round a standby pump, which may be counted or not.
    standby_m: float = 0.0
    # The way across the symbols that the pipes stop at, likewise.
    symbols_m: float = 0.0
    # The fixtures behind each meter of a bank, from the left; and the height of each branch of an isometric.
    metered: list = field(default_factory=list)
    rises_m: list = field(default_factory=list)


class Office:
    """Draws one job in one office's manner, and keeps its answer and the names of the habits that it used."""

    def __init__(self, path, seed):
        self.random = random.Random(seed)
        self.habits = {}
        self.answer = Answer()
        self.plan = Plan(path, self.habit("unit", "m", "cm", "mm"))
        self.plan.document.linetypes.add("TRAZOS", [0.3, 0.2, -0.1])
        self.origin, self.turn = Vec2(), 0
        self.pens = {system: {"layer": self.word(f"{system} layer")} for system in ("cold", "hot", "waste")}
        self.lengths = Counter()

    def habit(self, name, *choices):
        """One of the choices, the same throughout the drawing; with none, whether the office has the habit."""
        if name not in self.habits:
            self.habits[name] = self.random.choice(choices or (True, False))
        return self.habits[name]

    def word(self, meaning):
        return self.habit(meaning, *WORDS[meaning])

    def kinds(self, least, most):
        """Some fixtures, the first of which takes hot water."""
        others = self.random.choices(list(COLD_LPS), k=self.random.randint(least, most) - 1)
        return [self.random.choice(list(HOT_LPS)), *others]

    def at(self, point):
        return self.plan.at(self.origin + Vec2(point).rotate_deg(self.turn))

    def lines(self, pen, *points):
        for start, end in pairwise(points):
            self.plan.space.add_line(self.at(start), self.at(end), dxfattribs=pen)

    def circle(self, pen, centre, radius):
        self.plan.space.add_circle(self.at(centre), radius * self.plan.scale, dxfattribs=pen)

    def square(self, pen, centre, half):
        corners = [Vec2(centre) + Vec2(x, y) * half for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        if self.habit("loose outlines"):
            self.lines(pen, *corners, corners[0])
        else:
            self.plan.space.add_lwpolyline(map(self.at, corners), close=True, dxfattribs=pen)

    def pipe(self, system, *points, width=0.0):
        self.lengths[system] += sum(math.dist(a, b) for a, b in pairwise(points))
        if width or self.habit("polylines"):
            attributes = self.pens[system] | {"const_width": width * self.plan.scale}
            self.plan.space.add_lwpolyline(map(self.at, points), dxfattribs=attributes)
        else:
            self.lines(self.pens[system], *points)

    def text(self, content, point, height=0.1, angle=0, centred=False):
        if self.habit("lower case", False, False, True) and "." not in content:
            content = content.capitalize()
        attributes = {"layer": "TEXTOS", "rotation": self.turn + angle}
        if self.habit("mtext"):
            attributes |= {"char_height": height * self.plan.scale, "attachment_point": 5 if centred else 7}
            self.plan.space.add_mtext(content, dxfattribs=attributes | {"insert": self.at(point)})
        else:
            text = self.plan.space.add_text(content, height=height * self.plan.scale, dxfattribs=attributes)
            align = TextEntityAlignment.MIDDLE_CENTER if centred else TextEntityAlignment.LEFT
            text.set_placement(self.at(point), align=align)

    def caption(self, meaning, tip):
        """Words for what is at `tip`: just below it, or further down at the end of a leader."""
        tip = Vec2(tip)
        if self.habit("leaders"):
            elbow = tip + Vec2(0.4, -0.9)
            self.plan.space.add_leader([self.at(tip), self.at(elbow)], "Standard", dxfattribs={"layer": "TEXTOS"})
            self.text(self.word(meaning), elbow + Vec2(0.05, -0.05))
        else:
            self.text(self.word(meaning), tip + Vec2(0.05, -0.2))

    def fixture(self, kind, centre):
        name = self.word(kind)
        self.plan.block(name, SIZES_M[kind])
        self.plan.space.add_blockref(name, self.at(centre), dxfattribs={"layer": "MUEBLES", "rotation": self.turn})
        self.answer.fixtures[kind] += 1

    def equipment(self, kind, meaning, centre, half, system="cold"):
        """A plain circle or square with a caption."""
        pen = self.pens[system] if self.habit("symbols on the pipes' layer") else {"layer": "EQUIPOS"}
        if self.habit(f"round {meaning}"):
            self.circle(pen, centre, half)
        else:
            self.square(pen, centre, half)
        self.caption(meaning, Vec2(centre) - Vec2(0, half))
        self.answer.devices[kind] += 1
        self.answer.symbols_m += 3 * half

    def valved_pipe(self, system, start, end):
        """A pipe along x with a valve of loose lines at its middle."""
        middle = Vec2(start).lerp(Vec2(end))
        style = self.habit("valve", "in a gap", "with ticks", "over the pipe")
        if style == "over the pipe":
            self.pipe(system, start, end)
        else:
            self.pipe(system, start, middle - Vec2(0.1, 0))
            self.pipe(system, middle + Vec2(0.1, 0), end)
            self.lengths[system] += 0.2
        bow_tie = [(-0.1, -0.05), (0.1, 0.05), (0.1, -0.05), (-0.1, 0.05), (-0.1, -0.05)]
        self.lines(self.pens[system], *(middle + Vec2(corner) for corner in bow_tie))
        if style == "with ticks":
            self.tick(system, middle - Vec2(0.15, 0))
            self.tick(system, middle + Vec2(0.15, 0))

    def tick(self, system, point, angle=90):
        half = Vec2.from_deg_angle(angle, 0.05)
        self.lines(self.pens[system], Vec2(point) - half, Vec2(point) + half)

    def arrowhead(self, system, tip, angle):
        barbs = [Vec2(tip) - Vec2.from_deg_angle(angle + spread, 0.14) for spread in (-22, 22)]
        closing = [barbs[0]] if self.habit("closed arrowheads") else []
        self.lines(self.pens[system], barbs[0], tip, barbs[1], *closing)

    def tap_mark(self, system, point, angle):
        style = self.habit("tap marks", "none", "arrow", "dot", "tick")
        if style == "arrow":
            self.arrowhead(system, point, angle)
        elif style == "dot":
            self.circle(self.pens[system], point, 0.03)
        elif style == "tick":
            self.tick(system, point, angle + 90)

    def hop(self, system, start, end, over_y):
        """A pipe up the plan that jumps another with a half circle."""
        self.pipe(system, start, (start[0], over_y - 0.07))
        centre, radius = self.at((start[0], over_y)), 0.07 * self.plan.scale
        self.plan.space.add_arc(centre, radius, self.turn - 90, self.turn + 90, dxfattribs=self.pens[system])
        self.pipe(system, (start[0], over_y + 0.07), end)
        self.lengths[system] += 0.14

    def legend(self, corner):
        x, y = corner
        self.text(self.word("legend"), (x, y), 0.2)
        for row, system in enumerate(("cold", "hot"), 1):
            self.lines(self.pens[system], (x, y - 0.5 * row), (x + 1.2, y - 0.5 * row))
            self.text(self.word(system), (x + 1.5, y - 0.5 * row - 0.05))

    def walls(self, corner, opposite):
        for out in (0, 0.15):
            left, bottom, right, top = corner[0] - out, corner[1] - out, opposite[0] + out, opposite[1] + out
            self.lines({"layer": "MUROS"}, (left, bottom), (right, bottom), (right, top), (left, top), (left, bottom))

    def floor(self, number, title=None):
        """Move on to the plan of a floor, and draw its walls and title."""
        self.origin = Vec2(PLAN_SPACING_M * number, 0)
        self.walls((-1, -4), (14, 6))
        self.text(title or self.habit("titles", *FLOOR_TITLES)[number], (7, -5.5), 0.3)

    def row(self, kinds, start):
        """A cold pipe along x, with a branch to each fixture."""
        x, y = start
        self.pipe("cold", start, (x + 1.3 * len(kinds), y))
        for number, kind in enumerate(kinds, 1):
            self.pipe("cold", (x + 1.3 * number, y), (x + 1.3 * number, y + 1.0))
            self.fixture(kind, (x + 1.3 * number, y + 0.95 + SIZES_M[kind][1] / 2))

    def expect(self, system, kinds):
        """Record the network that has been drawn for these fixtures."""
        table = {"cold": COLD_LPS, "hot": HOT_LPS, "waste": DISCHARGE_UNITS}[system]
        loads = [table[kind] for kind in kinds if kind in table]
        self.answer.networks.append(Network(system, len(loads), sum(loads), self.lengths[system]))


def dwelling(office):
    """Cold and hot water on one plan: a meter, a valve, a heater and a row of fixtures."""
    office.turn = office.habit("turn", 0, 0, 90, 27)
    told_by = office.habit("systems told by", "layer", "linetype", "colour", "captions")
    if told_by != "layer":
        shared = {"layer": office.word("shared layer")}
        office.pens["cold"] = shared | ({"color": 5} if told_by == "colour" else {})
        office.pens["hot"] = shared | ({"color": 1} if told_by == "colour" else {"linetype": "TRAZOS"})
    if told_by == "captions":
        office.text(office.word("cold caption"), (4.5, 0.05))
        office.text(office.word("hot caption"), (4.5, -1.45))
    else:
        office.legend((0, -5))

    kinds = office.kinds(3, 6)
    xs = [6.5 + 1.4 * number for number in range(len(kinds))]
    office.walls((0.5, -3), (xs[-1] + 1, 2))
    office.caption("source", (-4.5, 0))
    office.pipe("cold", (-4.5, 0), (-1.15, 0))
    office.equipment("meter", "meter", (-1, 0), 0.15)
    office.valved_pipe("cold", (-0.85, 0), (2.85, 0))
    office.pipe("cold", (2.85, 0), (xs[-1], 0))
    office.pipe("cold", (3.4, 0), (3.4, -1.25))
    office.equipment("heater", "heater", (3.4, -1.5), 0.25)
    if office.habit("flow arrows"):
        office.arrowhead("cold", (-2.5, 0), 0)

    hot_xs = [x - 0.2 for x, kind in zip(xs, kinds, strict=True) if kind in HOT_LPS]
    office.pipe("hot", (3.65, -1.5), (hot_xs[-1], -1.5))
    for x, kind in zip(xs, kinds, strict=True):
        office.fixture(kind, (x - 0.1, 1.0 + SIZES_M[kind][1] / 2))
        office.pipe("cold", (x, 0), (x, 1.0))
        office.tap_mark("cold", (x, 1.0), 90)
        if office.habit("ticks at tees"):
            office.tick("cold", (x - 0.09, 0))
            office.tick("cold", (x, 0.09), 0)
    for x in hot_xs:
        if office.habit("hops"):
            office.hop("hot", (x, -1.5), (x, 1.0), over_y=0)
        else:
            office.pipe("hot", (x, -1.5), (x, 1.0))
        office.tap_mark("hot", (x, 1.0), 90)
    office.expect("cold", kinds)
    office.expect("hot", kinds)


def drains(office):
    """A bathroom with a shared trap, and a kitchen; upstairs or not; then chambers, and a note at the sewer."""
    width = office.habit("width", 0.0, 0.05, 0.11)
    upstairs = office.habit("upstairs")
    office.floor(int(upstairs))
    office.equipment("trap", "trap", (5, 3), 0.1, "waste")
    office.fixture("basin", (5, 4.6))
    office.pipe("waste", (5, 4.5), (5, 3.1))
    office.fixture("shower", (6.6, 3))
    office.pipe("waste", (6.5, 3), (5.1, 3))
    office.pipe("waste", (4.9, 3), (3, 3), width=width)
    office.fixture("wc", (3.6, 3.8))
    office.pipe("waste", (3.6, 3.6), (3.6, 3 + width / 2))
    if upstairs:
        for number in (1, 0):
            office.origin = Vec2(PLAN_SPACING_M * number, 0)
            office.circle(office.pens["waste"], (3, 3), 0.07)
            office.caption("stack", (3, 2.93))
        office.floor(0)
        office.lengths["waste"] += STOREY_M

    short = office.habit("short of the chamber", 0.0, 0.0, 0.08)
    for start, end in pairwise((3.25, 0.5, -3, -7)):
        office.pipe("waste", (3, start - 0.25), (3, end + 0.25 + short), width=width)
    for y in (0.5, -3):
        pen = office.pens["waste"] if office.habit("symbols on the pipes' layer") else {"layer": "EQUIPOS"}
        office.square(pen, (3, y), 0.25)
        office.caption("chamber", (3.25, y - 0.15))
        office.answer.devices["chamber"] += 1
        office.answer.symbols_m += 0.5 + short
    office.fixture("sink", (0.4, -1.2))
    office.pipe("waste", (0.5, -1.2), (3 - width / 2, -1.2))
    if office.habit("flow arrows"):
        office.arrowhead("waste", (3, -2), -90)
    office.caption("outfall", (3, -6.75 + short))
    office.expect("waste", ["basin", "shower", "wc", "sink"])


def bundle(office):
    """A meter and a riser for each floor's flat. The risers stand side by side, and pass the floors below theirs."""
    flats = office.habit("flats", 2, 3)
    spacing = office.habit("riser spacing", 0.12, 0.15, 0.25)
    floors = office.random.sample(range(1, flats + 1), flats)
    office.floor(0)
    office.caption("source", (-3, -3))
    office.pipe("cold", (-3, -3), (2 + 2.5 * (flats - 1), -3))
    for place in range(flats):
        x, riser_y = 2 + 2.5 * place, 3 - spacing * place
        office.pipe("cold", (x, -3), (x, -1.65))
        office.circle({"layer": "EQUIPOS"}, (x, -1.5), 0.15)
        office.caption("meter", (x + 0.11, -1.61))
        office.answer.devices["meter"] += 1
        office.answer.symbols_m += 0.3
        office.answer.metered.append(floors[place] + 1)
        office.pipe("cold", (x, -1.35), (x, riser_y), (8, riser_y))
        office.circle(office.pens["cold"], (8, riser_y), 0.04)
    office.caption("rises", (8, 3 - spacing * (flats - 1) - 0.04))

    every_kind = []
    for number in range(1, flats + 1):
        office.floor(number)
        for place, served in enumerate(floors):
            if served >= number:
                office.circle(office.pens["cold"], (8, 3 - spacing * place), 0.04)
        kinds = office.kinds(number + 1, number + 1)
        office.row(kinds, (8, 3 - spacing * floors.index(number)))
        office.lengths["cold"] += STOREY_M * number
        every_kind += kinds
    office.expect("cold", every_kind)


def pumped(office):
    """A cistern, one pump or two side by side, and a roof tank from which the water comes down again."""
    titles = ("PLANTA BAJA", office.habit("roof title", "PLANTA DE AZOTEA", "PLANTA DE CUBIERTA", "AZOTEA"))
    office.floor(0, titles[0])
    office.caption("source", (-3.5, -2))
    office.pipe("cold", (-3.5, -2), (1.2, -2))
    office.equipment("tank", "cistern", (2, -2), 0.8)
    office.pipe("cold", (2.8, -2), (5.8, -2))
    office.equipment("pump", "pump", (6, -2), 0.2)
    office.pipe("cold", (6.2, -2), (12, -2))
    if office.habit("twin pumps"):
        before = office.lengths["cold"]
        office.pipe("cold", (4.8, -2), (4.8, -0.3), (5.8, -0.3))
        office.equipment("pump", "pump", (6, -0.3), 0.2)
        office.pipe("cold", (6.2, -0.3), (8.5, -0.3), (8.5, -2))
        office.answer.standby_m = office.lengths["cold"] - before
        del office.answer.devices["pump"]
    kinds = office.kinds(2, 5)
    office.row(kinds, (2, 3))
    for number in (0, 1):
        office.origin = Vec2(PLAN_SPACING_M * number, 0)
        for meaning, point in (("rises", (12, -2)), ("falls", (2, 3))):
            office.circle(office.pens["cold"], point, 0.06)
            office.caption(meaning, point)
    office.floor(1, titles[1])
    office.pipe("cold", (12, -2), (12, 3), (6.55, 3))
    office.equipment("tank", "roof tank", (6, 3), 0.55)
    office.valved_pipe("cold", (2, 3), (5.45, 3))
    office.lengths["cold"] += 2 * STOREY_M
    office.expect("cold", kinds)


def isometric_run(office, start, axis, metres):
    """A pipe along an axis, drawn at a length that has nothing to do with the one written on it. Returns its end."""
    end = start + Vec2.from_deg_angle(ISOMETRIC_AXES[axis], office.random.uniform(1.3, 1.7))
    office.lines(office.pens["cold"], start, end)
    office.lengths["cold"] += metres
    written = office.word("length").format(metres).replace(".", office.habit("decimal mark", ".", ","))
    angle = {"x": 30, "y": -30, "z": 90}[axis]
    beside = start.lerp(end) + Vec2.from_deg_angle(angle + 90, 0.12)
    office.text(written, beside, 0.08, angle if office.habit("lengths along the pipes") else 0, centred=True)
    return end


def isometric_view(office, kinds, runs_m, rises_m):
    point = Vec2(0, 0)
    office.caption("source", point)
    office.text(office.word("isometric"), (0, -2), 0.25)
    point = isometric_run(office, point, "y", runs_m[0])
    for kind, run_m, rise_m in zip(kinds, runs_m[1:], rises_m, strict=True):
        point = isometric_run(office, point, "x", run_m)
        top = isometric_run(office, point, "z", rise_m)
        office.text(office.word(kind), top + Vec2(0, 0.12), centred=True)


def isometric(office):
    """An isometric alone, not to scale, with its lengths written."""
    kinds = office.kinds(3, 5)
    runs_m = [office.random.randint(8, 90) / 10 for _ in range(len(kinds) + 1)]
    office.answer.rises_m = [office.random.randint(4, 20) / 10 for _ in kinds]
    isometric_view(office, kinds, runs_m, office.answer.rises_m)
    office.answer.fixtures.update(kinds)
    office.expect("cold", kinds)


def plan_and_isometric(office):
    """A plan beside its own isometric, which adds nothing."""
    kinds = office.kinds(3, 5)
    office.floor(0)
    office.caption("source", (1, -2))
    office.pipe("cold", (1, -2), (1, 2))
    office.row(kinds, (1, 2))
    office.expect("cold", kinds)
    office.origin = Vec2(office.habit("isometric at", (20, -3), (2, 11)))
    isometric_view(office, kinds, [4.0] + [1.3] * len(kinds), [1.0] * len(kinds))


def double_lines(office):
    """A drain whose two walls are drawn, with narrower branches that open into it."""
    office.turn = office.habit("turn", 0, 0, 90, 27)
    pen, main = office.pens["waste"], office.habit("bore", 0.11, 0.125, 0.16) / 2
    kinds = office.kinds(3, 5)
    end = 2 + 1.5 * len(kinds)
    office.lines(pen, (0, -main), (end, -main), (end, main))
    wall_from = 0
    for number, kind in enumerate(kinds, 1):
        half = 0.055 if kind == "wc" else 0.025
        x = end - half if number == len(kinds) else 2 + 1.5 * number
        office.lines(pen, (wall_from, main), (x - half, main), (x - half, 1.2))
        office.lines(pen, (x + half, 1.2), (x + half, main))
        office.fixture(kind, (x, 1.3))
        wall_from = x + half
    office.caption("outfall", (0, 0))
    office.lengths["waste"] = end + 1.2 * len(kinds)
    office.expect("waste", kinds)
