"""A model's elements weighed against their class, size and neighbours; and its walls, openings and rooms."""

import math

import ifcopenshell
import numpy as np
import pytest
from ifcopenshell.api import aggregate, geometry, root, spatial

from tramo.geometry.ifc.model import recognise_ifc
from tramo.geometry.ifc.read.reader import read_model
from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.recognise.model import building
from tramo.geometry.recognise.project_rules import FixtureRule, Rules
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.reading_log import ReadingLog

from samples.house import make_house

PROXY, TERMINAL = "IfcBuildingElementProxy", "IfcSanitaryTerminal"
WC, BASIN = (0.4, 0.7, 0.8), (0.55, 0.45, 0.2)


class House(make_house.Modeller):
    """An empty model, to which things are added by their place on the floor."""

    def __init__(self, folder, schema="IFC4"):
        super().__init__(schema, millimetres=True)
        self.path = folder / "house.ifc"

    def put(self, ifc_class, name, at, size, level=0.0):
        return self.box(ifc_class, name, (*at, level + size[2] / 2), size)

    def walls(self):
        """Four walls round 6 by 5 m, and a partition from x = 2 to 2.1."""
        for centre, size in make_house.WALLS:
            self.box("IfcWall", "Muro", centre, size)
        return self.put("IfcWall", "Tabique", (2.05, 2.5), (0.1, 5, 2.6))

    def outline(self, corners):
        points = [self.file.createIfcCartesianPoint((1000.0 * x, 1000.0 * y)) for x, y in corners]
        curve = self.file.createIfcPolyline([*points, points[0]])
        return self.file.createIfcArbitraryClosedProfileDef("AREA", None, curve)

    def space(self, name, corners=None, meshed=False):
        space = root.create_entity(self.file, "IfcSpace", name="0.1")
        space.LongName = name
        aggregate.assign_object(self.file, [space], self.storeys[0.0])
        if corners and meshed:
            points = [(x, y, z) for z in (0.0, 2.6) for x, y in corners]
            faces = [list(range(len(corners))), list(range(len(corners), len(points)))]
            shape = geometry.add_mesh_representation(self.file, self.body, [points], faces=[faces])
        elif corners:
            shape = geometry.add_profile_representation(
                self.file, self.body, self.outline(corners), 2.6, cardinal_point=None
            )
        if corners:
            geometry.assign_representation(self.file, space, shape)
        return space

    def opening(self, wall, at, size, sill=0.0, filling=None):
        void = root.create_entity(self.file, "IfcOpeningElement")
        self.place(void, (*at, sill))
        profile = self.profile("IfcRectangleProfileDef", *size[:2])
        shape = geometry.add_profile_representation(self.file, self.body, profile, size[2], cardinal_point=None)
        geometry.assign_representation(self.file, void, shape)
        self.file.createIfcRelVoidsElement(ifcopenshell.guid.new(), None, None, None, wall, void)
        if filling:
            element = root.create_entity(self.file, filling)
            self.file.createIfcRelFillsElement(ifcopenshell.guid.new(), None, None, None, void, element)

    def recognised(self, **rules):
        self.file.write(self.path)
        findings = Findings()
        naming = Naming(Rules(**rules), Vocabulary())
        model = recognise_ifc(read_model(self.path, findings), 0, naming, ReadingLog(), findings)
        self.codes = [finding.code for finding in findings]
        return model

    def kinds(self, **rules):
        return [symbol.kind for symbol in self.recognised(**rules).sketch.symbols]

    def rooms(self):
        rooms = self.recognised().architecture.rooms
        return sorted((round(room.outline.area, 1), room.name, room.use, room.named_by) for room in rooms)


@pytest.fixture
def house(tmp_path):
    return House(tmp_path)


@pytest.mark.parametrize(
    ("ifc_class", "name", "size", "kinds", "codes"),
    [
        (PROXY, "Persona:Tina", (0.5, 0.4, 1.7), [], ["name-overruled"]),
        (PROXY, "Tina", (1.7, 0.7, 0.55), ["bath"], []),
        (PROXY, "Bañera con columna", (1.7, 0.7, 2.0), ["bath"], []),
        (PROXY, "Fresno - 7,6 Meter", (4, 4, 7.6), [], []),
        (PROXY, "Boj 0.5 meter", (0.4, 0.4, 0.5), [], []),
        (PROXY, "Parking meter", (0.3, 0.3, 1.6), [], ["name-overruled"]),
        (PROXY, "Water meter", (0.2, 0.1, 0.1), ["meter"], []),
        (PROXY, "Taza de café", (0.1, 0.08, 0.08), [], ["name-overruled"]),
        (PROXY, "Lavadora", (0.6, 0.6, 0.85), ["washing_machine"], []),
        (TERMINAL, "Tanque", (0.6, 0.5, 0.85), ["laundry_tub"], ["fixture-kind-guessed"]),
        (TERMINAL, "Tanque", (0.45, 0.18, 0.4), ["unknown"], []),
        (TERMINAL, "Tanque 1100 L", (1.1, 1.1, 1.4), ["tank"], []),
        ("IfcTank", "Tanque", (0.6, 0.5, 0.85), ["tank"], []),
        (TERMINAL, "Back inlet", WC, ["unknown"], []),
        (TERMINAL, "Bathtub 03", (0.9, 0.9, 0.1), ["shower"], ["fixture-kind-guessed"]),
        (TERMINAL, "Oval bath", BASIN, ["basin"], ["fixture-kind-guessed"]),
        (TERMINAL, "Tub connection", (0.2, 0.1, 0.4), ["bath"], []),
    ],
)
def test_class_and_size_outrank_a_word(house, ifc_class, name, size, kinds, codes):
    house.put(ifc_class, name, (1, 1), size)
    assert (house.kinds(), house.codes) == (kinds, codes)


def test_the_project_file_outranks_size(house):
    house.put(PROXY, "Tina", (1, 1), (0.5, 0.4, 1.7))
    assert house.kinds(fixtures=(FixtureRule(kind="bath", block=("tina",)),)) == ["bath"]


def test_a_small_thing_at_the_end_of_a_pipe_is_the_fixtures_connection(house):
    house.put(PROXY, "Toma bañera", (1, 1), (0.1, 0.1, 0.1))
    house.element("IfcPipeSegment", "Agua fría", house.profile("IfcCircleProfileDef", 0.01), 2.0, (1, 1, 0.1))
    assert house.kinds() == ["bath"]


@pytest.mark.parametrize(
    ("name", "at", "level", "kind"),
    [
        ("Sink", (1.5, 1), 0.7, "basin"),
        ("Pia 50", (1.5, 1), 0.7, "basin"),
        ("Kitchen sink", (1.5, 1), 0.7, "sink"),
        ("Sink", (2.5, 1), 0.7, "sink"),
        ("Sink", (1.5, 4.5), 0.7, "sink"),
        ("Sink", (1.5, 1), 3.5, "sink"),
    ],
)
def test_a_sink_beside_a_wc_is_a_basin_but_not_through_a_wall_or_a_floor(house, name, at, level, kind):
    house.walls()
    house.put(TERMINAL, "WC", (0.6, 1), WC)
    house.put(TERMINAL, name, at, BASIN, level)
    assert (house.kinds(), "fixture-kind-guessed" in house.codes) == (["wc", kind], kind == "basin")


def test_a_wc_that_has_its_basin_makes_none_of_a_sink(house):
    for x, name in enumerate(("Lavabo", "WC", "Sink")):
        house.put(TERMINAL, name, (x, 1), BASIN)
    assert house.kinds() == ["basin", "wc", "sink"]


def test_each_element_keeps_its_evidence_and_a_guess_is_less_sure(house):
    house.put(TERMINAL, "WC", (0, 1), WC).PredefinedType = "TOILETPAN"
    house.put(TERMINAL, "Sink", (1, 1), BASIN)
    house.put(PROXY, "Lavadora", (5, 1), WC)
    wc, basin, washer = house.recognised().sketch.symbols
    assert (wc.known_by, basin.known_by) == (("class", "name"), ("name", "neighbours"))
    assert washer.known_by == ("name", "size")
    assert wc.confidence > washer.confidence > basin.confidence


def test_a_sink_follows_its_twins(house):
    house.put(TERMINAL, "WC", (0, 1), WC)
    for x in (1, 2, 3):
        house.put(TERMINAL, "Sink", (x, 1), BASIN)
    assert house.kinds() == ["wc", "basin", "basin", "basin"]


@pytest.mark.parametrize("schema", ["IFC2X3", "IFC4", "IFC4X3"])
def test_rooms_are_made_from_walls_and_named_by_their_fixtures(tmp_path, schema):
    house = House(tmp_path, schema)
    house.walls()
    house.put(TERMINAL, "Inodoro", (1, 1), WC)
    house.put(TERMINAL, "Fregadero", (4, 1), BASIN, level=2.8 + 0.7)
    assert house.rooms() == [(10, "bathroom", "bathroom", "contents"), (19.5, None, None, None)]


def test_a_space_with_no_shape_names_the_room_that_its_contents_are_in(house):
    house.walls()
    house.space("Aseo", [(0, 0), (2, 0), (2, 5), (0, 5)])
    spatial.assign_container(house.file, [house.put("IfcFurniture", "F-1", (4, 1), WC)], house.space("Dormitorio 2"))
    assert house.rooms() == [(10, "Aseo", "bathroom", "model"), (19.5, "Dormitorio 2", "bedroom", "model")]


@pytest.mark.parametrize("meshed", [False, True])
def test_spaces_keep_their_corners_and_one_that_holds_others_is_no_room(house, meshed):
    house.space("Vivienda A", [(0, 0), (6, 0), (6, 5), (0, 5)], meshed)
    house.space("Salón", [(0, 0), (6, 0), (6, 5), (2, 5), (2, 2), (0, 2)], meshed)
    house.space("R-7", [(0, 2), (2, 2), (2, 5), (0, 5)], meshed)
    house.put(TERMINAL, "Inodoro", (1, 4), WC)
    assert house.rooms() == [(6, "R-7", "bathroom", "model"), (24, "Salón", "living", "model")]


def test_openings_lie_on_their_walls_axis(house):
    partition = house.walls()
    house.opening(partition, (2.05, 0.6), (0.6, 0.8, 2.1), filling="IfcDoor")
    house.opening(partition, (2.05, 2.0), (0.6, 1.2, 1.0), sill=1.0, filling="IfcWindow")
    house.opening(partition, (2.05, 4.0), (0.6, 1.0, 2.1))
    house.opening(partition, (2.05, 3.0), (0.6, 0.1, 0.1), sill=0.3)
    openings = house.recognised().architecture.openings
    assert [opening.kind for opening in openings] == ["door", "window", "door"]
    expected = [(2, 0.2, 2.1, 1), (2, 1.4, 2.1, 2.6), (2, 3.5, 2.1, 4.5)]
    assert np.array([opening.outline.bounds for opening in openings]) == pytest.approx(np.array(expected))


def test_a_door_between_two_walls_closes_the_room(house):
    for centre, size in make_house.WALLS:
        house.box("IfcWall", "Muro", centre, size)
    house.put("IfcWall", "Tabique", (2.05, 2), (0.1, 4, 2.6))
    house.put("IfcDoor", "Puerta", (2.05, 4.5), (0.1, 1, 2.1))
    assert [room[0] for room in house.rooms()] == [10, 19.5]


def test_a_bent_wall_is_a_chain_and_a_tall_one_is_on_both_floors(house):
    bent = house.outline([(0, 0), (4, 0), (4, 0.2), (0.2, 0.2), (0.2, 3), (0, 3)])
    house.element("IfcWall", "Muro", bent, 5.4, (0, 0, 0))
    walls = house.recognised().architecture.walls
    found = [(wall.level_m, math.dist(wall.start, wall.end), wall.thickness_m) for wall in walls]
    assert np.array(found) == pytest.approx(np.array([(0, 4, 0.2), (0, 3, 0.2), (2.8, 4, 0.2), (2.8, 3, 0.2)]))


def test_a_round_wall_closes_a_room(house):
    house.element("IfcWall", "Muro", house.profile("IfcCircleHollowProfileDef", 2.2, 0.2), 2.6, (0, 0, 0))
    (room,) = house.recognised().architecture.rooms
    assert room.outline.area == pytest.approx(math.pi * 2**2, rel=0.03)


@pytest.mark.parametrize("limit", ["_MOST_WORK", "_MOST_BARE_WALLS"])
def test_walls_that_are_passed_over_are_reported(house, monkeypatch, limit):
    monkeypatch.setattr(building, limit, 2)
    house.walls()
    assert (house.rooms(), house.codes) == ([], ["walls-unread"])
