"""A job of three towers with four flats on each floor, as DXF and as IFC, each with its project file.

With 33 floors it has 396 flats, 3,564 fixtures, about 10,000 pipes and 100,000 entities of architecture.
The DXF has every floor's plan side by side. Lengths vary from flat to flat, so that no two calculations are alike.

    python run.py python benchmarks/towers.py FOLDER [FLOORS]
"""

import math
import random
import sys
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

import ezdxf
import ifcopenshell
import ifcopenshell.guid

XY = tuple[float, float]
XYZ = tuple[float, float, float]

FLOORS, TOWERS, FLATS = 33, 3, 4
STOREY_M, CEILING_M, TOWER_PITCH_M, PLAN_PITCH_M = 3.0, 2.5, 40.0, 30.0
COLD, HOT = "AGUA FRIA", "ACS"
FIXTURES = ("FREGADERO", "LAVABO", "DUCHA", "INODORO", "LAVADORA", "LAVAVAJILLAS", "BIDE", "LAVABO", "INODORO")
FLAT_PITCH_M, FIXTURE_PITCH_M = 7.5, 1.2
# The first fixtures of each flat.
WITH_HOT_WATER = 3
ENTITIES_A_FLAT, WALLS_A_FLAT = 250, 12
# A fitting or a valve is a cube of this side.
FITTING_M = 0.06
RULES = (
    '[supply]\nmaterial = "ppr"\n[[sources]]\npressure_m = 150\n[[devices]]\nkind = "reducing_valve"\npressure_m = 30\n'
)


class Flat(NamedTuple):
    """Where a flat's branch leaves the corridor, and on which side: 1 is towards +y, and -1 away."""

    x: float
    side: int


class Plan(NamedTuple):
    """One floor: lines by layer, and blocks by name. Each branch starts on the line that feeds it."""

    lines: list[tuple[str, list[XY]]]
    things: list[tuple[str, XY]]
    flats: list[Flat]


class Stretch(NamedTuple):
    """A straight pipe of the model, between the centres of what it joins."""

    floor: int
    system: str
    start: XYZ
    end: XYZ


def plan_of(floor: int) -> Plan:
    """Return the plumbing of a floor. Its number seeds the lengths that vary."""
    dice = random.Random(floor)
    plan = Plan(lines=[], things=[], flats=[])
    for tower in range(TOWERS):
        riser_x = tower * TOWER_PITCH_M
        plan.things.append(("VALVULA REDUCTORA", (riser_x + 1, 0)))
        plan.lines.append((COLD, [(riser_x, 0), (riser_x + 2 + FLAT_PITCH_M * (FLATS - 1), 0)]))
        for number in range(FLATS):
            side = -1 if number % 2 else 1
            _add_flat(plan, Flat(riser_x + 2 + FLAT_PITCH_M * number, side), dice)
    return plan


def _add_flat(plan: Plan, flat: Flat, dice: random.Random) -> None:
    """Add a heater and a row of fixtures, with cold water in front of them and hot water behind."""
    x, side = flat
    fixture_xs = []
    for number in range(1, len(FIXTURES) + 1):
        fixture_xs.append(round(x + FIXTURE_PITCH_M * number + dice.uniform(-0.15, 0.15), 2))
    cold_y = side * round(dice.uniform(2, 4), 2)
    row_y = side * 6.0
    front_y, back_y, hot_y = row_y - 0.1 * side, row_y + 0.1 * side, row_y + side

    plan.flats.append(flat)
    plan.things.append(("TERMO", (x, row_y)))
    for name, fixture_x in zip(FIXTURES, fixture_xs, strict=True):
        plan.things.append((name, (fixture_x, row_y)))
    plan.lines.append((COLD, [(x, 0), (x, cold_y), (x, front_y)]))
    _add_branch(plan, COLD, [(x, cold_y)], fixture_xs, front_y)
    _add_branch(plan, HOT, [(x, back_y), (x, hot_y)], fixture_xs[:WITH_HOT_WATER], back_y)


def _add_branch(plan: Plan, layer: str, lead: list[XY], fixture_xs: list[float], tap_y: float) -> None:
    """Add a line that goes on from some points along a row of fixtures to the last, and a spur to each other."""
    branch_y = lead[-1][1]
    tees = [(x, branch_y) for x in fixture_xs]
    plan.lines.append((layer, [*lead, *tees, (fixture_xs[-1], tap_y)]))
    for x in fixture_xs[:-1]:
        plan.lines.append((layer, [(x, branch_y), (x, tap_y)]))


def _mm(point: Sequence[float], up_m: float = 0) -> XY:
    """Return a point in the drawing's millimetres, moved up the sheet."""
    return round(point[0] * 1000, 1), round((point[1] + up_m) * 1000, 1)


def write_dxf(path: Path, floors: int) -> None:
    """Write the floors' plans as one drawing, and its project file beside it."""
    document = ezdxf.new("R2018", units=ezdxf.units.MM)
    space = document.modelspace()
    _define_blocks(document, (*FIXTURES, "TERMO", "PUERTA"), half_mm=300)
    _define_blocks(document, ("VALVULA REDUCTORA", "ACOMETIDA", "MONTANTE"), half_mm=80)
    project = ['code = "es-cte"', RULES]
    for floor in range(floors):
        up_m = floor * PLAN_PITCH_M
        _draw_floor(space, floor, up_m)
        low, high = _mm((-5, -12), up_m), _mm((TOWERS * TOWER_PITCH_M, 12), up_m)
        project.append(f'[[floors]]\nname = "P{floor}"\nwindow = {[*low, *high]}\nlevel_m = {floor * STOREY_M}\n')
    document.saveas(path)
    path.with_suffix(".toml").write_text("\n".join(project), encoding="utf-8")


def _define_blocks(document: Any, names: Sequence[str], half_mm: int) -> None:
    """Define each name as a square with an ellipse and a circle in it."""
    corners = [(-half_mm, -half_mm), (half_mm, -half_mm), (half_mm, half_mm), (-half_mm, half_mm)]
    for name in dict.fromkeys(names):
        block = document.blocks.new(name)
        block.add_lwpolyline(corners, close=True)
        block.add_ellipse((0, 0), (0.8 * half_mm, 0), 0.6)
        block.add_circle((0, 0), 0.1 * half_mm)


def _draw_floor(space: Any, floor: int, up_m: float) -> None:
    """Draw a floor's plumbing and architecture, moved up the sheet. The ground floor has the service pipe too."""
    plan = plan_of(floor)
    riser_xs = [tower * TOWER_PITCH_M for tower in range(TOWERS)]
    for x in riser_xs:
        plan.things.append(("MONTANTE", (x, 0.0)))
    if floor == 0:
        plan.things.append(("ACOMETIDA", (-3, -10)))
        plan.lines.append((COLD, [(-3, -10), (riser_xs[-1], -10)]))
        for x in riser_xs:
            plan.lines.append((COLD, [(x, -10.0), (x, 0.0)]))
    for layer, points in plan.lines:
        space.add_lwpolyline([_mm(point, up_m) for point in points], dxfattribs={"layer": layer})
    for name, at in plan.things:
        space.add_blockref(name, _mm(at, up_m), dxfattribs={"layer": "APARATOS"})
    dice = random.Random(floor)
    for (x, side), number in product(plan.flats, range(ENTITIES_A_FLAT)):
        at = (x + dice.uniform(-1, 12), up_m + side * dice.choice((0.8, 1.2, 7.6, 8.0, 8.4, 9.0)))
        _add_architecture(space, at, number)


def _add_architecture(space: Any, at: XY, number: int) -> None:
    """Add one entity of an architect's plan. Its number picks the kind: most are lines of walls."""
    x, y = _mm(at)
    if number % 50 == 0:
        space.add_text(f"Estancia {number // 50 + 1}", height=150, dxfattribs={"layer": "TEXTOS", "insert": (x, y)})
    elif number % 50 == 1:
        space.add_blockref("PUERTA", (x, y), dxfattribs={"layer": "CARPINTERIA"})
    elif number % 25 == 2:
        space.add_arc((x, y), 400, 0, 90, dxfattribs={"layer": "CARPINTERIA"})
    elif number % 10 == 3:
        space.add_lwpolyline(
            [(x, y), (x + 500, y), (x + 500, y + 300), (x, y + 300)], close=True, dxfattribs={"layer": "MUEBLES"}
        )
    else:
        space.add_line((x, y), (x + 900, y) if number % 2 else (x, y + 400), dxfattribs={"layer": "MUROS"})


class _Model:
    """An IFC4 model in metres, with ports, written entity by entity as an authoring program would."""

    def __init__(self) -> None:
        self.file = ifcopenshell.file(schema="IFC4")
        self.new = self.file.create_entity
        self._count = 0
        self.context = self.new("IfcGeometricRepresentationContext", None, "Model", 3, 1e-5, self._axes((0, 0, 0)))
        units = self.new("IfcUnitAssignment", [self.new("IfcSIUnit", None, "LENGTHUNIT", None, "METRE")])
        project = self.rooted("IfcProject", Name="Torres", RepresentationContexts=[self.context], UnitsInContext=units)
        self.building = self.rooted("IfcBuilding", Name="Torres")
        self.rooted("IfcRelAggregates", RelatingObject=project, RelatedObjects=[self.building])
        self.round = self.new("IfcCircleProfileDef", "AREA", None, None, 0.0125)

    def rooted(self, ifc_class: str, **attributes: Any) -> Any:
        """Add an entity with a GlobalId. They are counted, so that every run gives the same."""
        self._count += 1
        return self.new(ifc_class, GlobalId=ifcopenshell.guid.compress(uuid.UUID(int=self._count).hex), **attributes)

    def _axes(self, at: Sequence[float], heading: Sequence[float] = (0, 0, 1)) -> Any:
        across = (0, 1, 0) if abs(heading[0]) > 0.9 else (1, 0, 0)
        return self.new(
            "IfcAxis2Placement3D",
            self.new("IfcCartesianPoint", tuple(map(float, at))),
            self.new("IfcDirection", tuple(map(float, heading))),
            self.new("IfcDirection", tuple(map(float, across))),
        )

    def placed(self, at: Sequence[float], heading: Sequence[float] = (0, 0, 1)) -> Any:
        """Return a placement at a point, with its z axis along a heading."""
        return self.new("IfcLocalPlacement", None, self._axes(at, heading))

    def solid(self, ifc_class: str, name: str, profile: Any, depth: float, placement: Any) -> Any:
        """Add an element that is a profile extruded along the z axis of its placement."""
        body = self.new("IfcExtrudedAreaSolid", profile, None, self.new("IfcDirection", (0.0, 0.0, 1.0)), float(depth))
        shape = self.new("IfcShapeRepresentation", self.context, "Body", "SweptSolid", [body])
        shown = self.new("IfcProductDefinitionShape", None, None, [shape])
        return self.rooted(ifc_class, Name=name, ObjectPlacement=placement, Representation=shown)

    def box(self, ifc_class: str, name: str, centre: XYZ, size: XYZ) -> Any:
        """Add an element in the shape of a box."""
        profile = self.new("IfcRectangleProfileDef", "AREA", None, None, *size[:2])
        return self.solid(ifc_class, name, profile, size[2], self.placed((*centre[:2], centre[2] - size[2] / 2)))

    def connect(self, first: Any, second: Any, at: Sequence[float]) -> None:
        """Give two elements a port each at a point, and connect the ports."""
        ports = [self.rooted("IfcDistributionPort", ObjectPlacement=self.placed(at)) for _ in range(2)]
        for element, port in zip((first, second), ports, strict=True):
            self.rooted("IfcRelNests", RelatingObject=element, RelatedObjects=[port])
        self.rooted("IfcRelConnectsPorts", RelatingPort=ports[0], RelatedPort=ports[1])


def _stretches(floor: int, plan: Plan) -> Iterator[Stretch]:
    """Yield a floor's pipes and the risers up to it, cut at every branch and valve as a model's segments are."""
    z = floor * STOREY_M + CEILING_M
    below_z = z - STOREY_M
    for system, points in plan.lines:
        is_corridor = len(points) == 2 and points[0][1] == points[1][1] == 0
        if is_corridor:
            riser_x = points[0][0]
            tees = [(riser_x + 2 + FLAT_PITCH_M * number, 0) for number in range(FLATS)]
            points = [points[0], (riser_x + 1, 0), *tees]
        for a, b in pairwise(points):
            yield Stretch(floor, system, (*a, z), (*b, z))
    riser_xs = [tower * TOWER_PITCH_M for tower in range(TOWERS)]
    for x in riser_xs:
        yield Stretch(floor, COLD, (x, 0, below_z), (x, 0, z))
    if floor == 0:
        for from_x, to_x in pairwise([-3, *riser_xs]):
            yield Stretch(floor, COLD, (from_x, 0, below_z), (to_x, 0, below_z))


class _Towers:
    """Models the towers, and keeps which elements each storey and each system holds."""

    def __init__(self, floors: int) -> None:
        self.model = _Model()
        self._by_floor: list[list[Any]] = [[] for _ in range(floors)]
        self._by_system: dict[str, list[Any]] = {COLD: [], HOT: []}
        # What a pipe that ends at each point connects to.
        self._at_point: dict[XYZ, Any] = {}
        inlet = (-3, 0, CEILING_M - STOREY_M)
        self._add_cube("IfcValve", "Acometida", inlet, floor=0)

    def add_things(self, floor: int, plan: Plan) -> None:
        """Add a floor's valves, heaters, fixtures and walls."""
        z = floor * STOREY_M + CEILING_M
        for name, (x, y) in plan.things:
            if name.startswith("VALVULA"):
                self._add_cube("IfcValve", name, (x, y, z), floor)
                continue
            ifc_class = "IfcBoiler" if name == "TERMO" else "IfcSanitaryTerminal"
            element = self.model.box(ifc_class, name, (x, y, z), (0.6, 0.2, 0.4))
            self._by_floor[floor].append(element)
            for face_y in (y - 0.1, y + 0.1):
                self._at_point[x, face_y, z] = element
        for (x, side), number in product(plan.flats, range(WALLS_A_FLAT)):
            wall = self.model.box("IfcWall", "Muro", (x + number, side * 8.0, z - 1.1), (0.1, 1.5, 2.6))
            self._by_floor[floor].append(wall)

    def add_pipes(self, stretches: Sequence[Stretch]) -> None:
        """Add connected pipes, with a fitting wherever they meet and there is no valve."""
        model = self.model
        ways = Counter(chain.from_iterable((stretch.start, stretch.end) for stretch in stretches))
        for floor, system, a, b in stretches:
            for point in (a, b):
                if ways[point] > 1 and point not in self._at_point:
                    name = "Te" if ways[point] > 2 else "Codo"
                    self._by_system[system].append(self._add_cube("IfcPipeFitting", name, point, floor))
            heading = [(q - p) / math.dist(a, b) for p, q in zip(a, b, strict=True)]
            # A pipe stops at the face of a fitting.
            start = _along(a, heading, FITTING_M / 2) if ways[a] > 1 else a
            end = _along(b, heading, -FITTING_M / 2) if ways[b] > 1 else b
            placement = model.placed(start, heading)
            pipe = model.solid("IfcPipeSegment", "Tubo", model.round, math.dist(start, end), placement)
            self._by_system[system].append(pipe)
            self._by_floor[floor].append(pipe)
            model.connect(pipe, self._at_point[a], start)
            model.connect(pipe, self._at_point[b], end)

    def add_groups(self) -> None:
        """Add the storeys and the systems, with the elements that they hold."""
        model = self.model
        storeys = []
        for floor, elements in enumerate(self._by_floor):
            level_m = floor * STOREY_M
            placement = model.placed((0, 0, level_m))
            storey = model.rooted("IfcBuildingStorey", Name=f"P{floor}", Elevation=level_m, ObjectPlacement=placement)
            model.rooted("IfcRelContainedInSpatialStructure", RelatedElements=elements, RelatingStructure=storey)
            storeys.append(storey)
        model.rooted("IfcRelAggregates", RelatingObject=model.building, RelatedObjects=storeys)
        for system, elements in self._by_system.items():
            group = model.rooted("IfcDistributionSystem", Name=system)
            model.rooted("IfcRelAssignsToGroup", RelatedObjects=elements, RelatingGroup=group)

    def _add_cube(self, ifc_class: str, name: str, centre: XYZ, floor: int) -> Any:
        """Add a valve or a fitting, to which the pipes that end at its centre connect."""
        element = self.model.box(ifc_class, name, centre, (FITTING_M, FITTING_M, FITTING_M))
        self._by_floor[floor].append(element)
        self._at_point[centre] = element
        return element


def _along(point: XYZ, heading: Sequence[float], metres: float) -> list[float]:
    return [coordinate + metres * share for coordinate, share in zip(point, heading, strict=True)]


def write_ifc(path: Path, floors: int) -> None:
    """Write the towers as one model, and its project file beside it."""
    towers = _Towers(floors)
    stretches: list[Stretch] = []
    for floor in range(floors):
        plan = plan_of(floor)
        towers.add_things(floor, plan)
        stretches.extend(_stretches(floor, plan))
    towers.add_pipes(stretches)
    towers.add_groups()
    towers.model.file.write(str(path))
    path.with_suffix(".toml").write_text(f'code = "es-cte"\n{RULES}', encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    storeys = int(sys.argv[2]) if len(sys.argv) > 2 else FLOORS
    folder.mkdir(parents=True, exist_ok=True)
    write_dxf(folder / "plans.dxf", storeys)
    write_ifc(folder / "model.ifc", storeys)
