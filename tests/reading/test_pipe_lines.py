"""Which lines are pipes, and of which system, where their layer's name does not say."""

import math
from collections import Counter

import pytest

from support.plans import Plan, codes, finding, troubles

COLD_LINES = [((-3, 3), (8.7, 3)), *(((x, 3), (x, 2)) for x in (0.5, 2.1, 4.1, 6.1))]
HOT_LINES = [((8.7, 2.75), (1.9, 2.75), (1.9, 2)), *(((x, 2.75), (x, 2)) for x in (3.9, 5.9))]
COLD_M, HOT_M = 11.7 + 4, 6.8 + 3 * 0.75
DASHED, DOTTED = {"linetype": "TRAZOS"}, {"linetype": "PUNTOS"}


class House(Plan):
    """A WC, a basin, a shower and another basin in a row, with cold water to all four and hot to the last three."""

    def __init__(self, path, unit="m", *, devices=True, turn_deg=0):
        super().__init__(path, unit)
        self.turn_deg = turn_deg
        for name in ("TRAZOS", "PUNTOS"):
            self.document.linetypes.add(name, [0.3, 0.2, -0.1])
        for name, x, depth in (("INODORO", 0.5, 0.7), ("LAVABO", 2, 0.45), ("DUCHA", 4, 0.8), ("LAVABO", 6, 0.45)):
            self.place(name, (x, 2 - depth / 2))
        if devices:
            self.place("ACOMETIDA", (-3.1, 3))
            self.place("CALENTADOR", (9, 2.9))

    def turned(self, point):
        turned = complex(*point) * complex(math.cos(math.radians(self.turn_deg)), math.sin(math.radians(self.turn_deg)))
        return turned.real, turned.imag

    def place(self, name, centre):
        self.put(name, self.turned(centre), rotation=self.turn_deg)

    def line(self, *points, **pen):
        return self.pipe(*map(self.turned, points), **pen)

    def write(self, words, point, **attributes):
        return self.text(words, self.turned(point), rotation=self.turn_deg, **attributes)

    def pipes(self, layer, cold=None, hot=None):
        for lines, pen in ((COLD_LINES, cold), (HOT_LINES, hot)):
            for points in lines:
                self.line(*points, **{"layer": layer, **(pen or {})})
        return self

    def walls(self, layer):
        for inset in (0, 0.15):
            left, bottom, right, top = -0.5 - inset, -1 - inset, 7 + inset, 2 + inset
            corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
            for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
                self.line(start, end, layer=layer)
        return self

    def legend(self, rows, layer, *, title=None, text_x=13.3, ruled=False):
        if title:
            self.write(title, (12, 3.5))
        for number, (caption, pen) in enumerate(rows):
            y = 3 - 0.4 * number
            self.line((12, y), (13, y), **{"layer": layer, **pen})
            self.write(caption, (text_x, y - 0.05))
        if ruled:
            for number in range(len(rows) + 1):
                self.line((11.8, 3.2 - 0.4 * number), (17, 3.2 - 0.4 * number), layer="0")
            for x in (11.8, 13.15, 17):
                self.line((x, 3.2), (x, 3.2 - 0.4 * len(rows)), layer="0")
        return self


@pytest.fixture
def house(tmp_path):
    return House(tmp_path / "house.dxf")


def lengths(result):
    by_system = Counter()
    for pipe in result["pipes"]:
        by_system[pipe["system"]] += pipe["length_m"]
    return dict(by_system)


def served(result):
    return sorted((network["system"], len(network["fixtures"])) for network in result["networks"])


def assert_read(result):
    assert served(result) == [("cold", 4), ("hot", 3)]
    assert lengths(result) == pytest.approx({"cold": COLD_M, "hot": HOT_M}, abs=0.35)


@pytest.mark.parametrize(
    ("cold", "hot", "title"),
    [
        ("AGUA FRIA", "AGUA CALIENTE", "SIMBOLOGIA"),
        ("Tubería de agua fría PPR Ø20", "Tubería de agua caliente sanitaria", None),
        ("A.F.", "A.C.", "CONVENCIONES"),
        ("Tubulação de água fria", "Tubulação de água quente", "LEGENDA"),
        ("COLD WATER (CW)", "HOT WATER (HW)", None),
        ("KW", "WW", None),
        ("Kaltwasser", "Warmwasser", None),
        ("RED DE AGUA FRÍA (DE TINACO)", "RED DE A.C.S.", None),
    ],
)
def test_a_legend_tells_cold_from_hot_in_any_words(tmp_path, cold, hot, title):
    house = House(tmp_path / "house.dxf", devices=False).pipes("CAPA1", DASHED, DOTTED).walls("CAPA1")
    result = house.legend([(cold, DASHED), (hot, DOTTED)], "CAPA1", title=title).inspect()
    assert_read(result)
    assert (codes(result)["system-read"], codes(result)["system-guessed"], codes(result)["legend-ignored"]) == (2, 0, 1)


@pytest.mark.parametrize(
    ("cold", "hot"),
    [({"color": 1}, {"color": 5}), ({}, DASHED), ({"lineweight": 50}, {"lineweight": 25}), (DASHED, DOTTED)],
)
@pytest.mark.parametrize(("layer", "legend_layer"), [("INST_HIDRAULICA",) * 2, ("L7", "LEYENDA"), ("0", "0")])
def test_a_legend_may_key_colour_linetype_or_weight_from_any_layer(house, cold, hot, layer, legend_layer):
    house.pipes(layer, cold, hot).walls("0")
    result = house.legend([("AGUA FRIA", cold), ("AGUA CALIENTE", hot)], legend_layer, ruled=True).size()
    assert_read(result)
    assert troubles(result) == {}


@pytest.mark.parametrize(("unit", "turn_deg", "text_x"), [("mm", 0, 10.3), ("cm", 90, 13.3), ("in", 37, 10.3)])
def test_a_legend_is_read_in_any_unit_turned_and_with_its_captions_on_either_side(tmp_path, unit, turn_deg, text_x):
    house = House(tmp_path / "house.dxf", unit, turn_deg=turn_deg).pipes("X", DASHED, DOTTED)
    result = house.legend([("AGUA FRIA", DASHED), ("AGUA CALIENTE", DOTTED)], "X", text_x=text_x).size()
    assert_read(result)
    assert troubles(result) == {}


def test_a_legend_may_be_a_block(house):
    house.pipes("X", {"color": 3}, {"color": 6})
    house.space, sheet = house.document.blocks.new("LEYENDA"), house.space
    house.legend([("AGUA FRIA", {"color": 3}), ("AGUA CALIENTE", {"color": 6})], "X")
    sheet.add_blockref("LEYENDA", (0, 0))
    assert_read(house.size())


def test_the_legend_outweighs_a_layers_name_and_leaves_out_gas_and_lettering(house):
    house.pipes("AGUA FRIA", DASHED, DOTTED).line((0, 5), (9, 5), (9, 3.2), color=2)
    result = house.legend([("AGUA FRIA", DASHED), ("ACS", DOTTED), ("GAS", {"color": 2})], "AGUA FRIA").size()
    assert_read(result)
    assert codes(result)["system-other"] == 1


@pytest.mark.parametrize(("cold", "hot"), [("A.F.", "A.C."), ("AF Ø20", "ACS Ø16"), ('3/4" CW', '1/2" HW')])
@pytest.mark.parametrize("layer", ["0", "FONTANERIA"])
def test_captions_along_lines_of_one_pen_tell_their_systems(tmp_path, cold, hot, layer):
    house = House(tmp_path / "house.dxf", devices=False, turn_deg=20).pipes(layer).walls("0")
    house.write(cold, (7, 3.04))
    house.write(hot, (7, 2.79))
    result = house.inspect()
    assert_read(result)
    assert "system-guessed" not in codes(result)


def test_a_caption_may_be_on_a_leader(tmp_path):
    house = House(tmp_path / "house.dxf", devices=False).pipes("T")
    for words, tip, tail in (("AGUA FRIA", (-1, 3), (0, 4)), ("AGUA CALIENTE", (7, 2.75), (8, 4))):
        house.space.add_leader([tip, tail])
        house.space.add_mtext(words, dxfattribs={"insert": tail, "char_height": 0.1})
    assert_read(house.inspect())


@pytest.mark.parametrize("layer", ["P1", "AGUA FRIA"])
def test_a_pipe_goes_on_through_the_gap_that_its_caption_is_in(house, layer):
    house.line((-3, 3), (-2, 3), layer=layer)
    house.write("AGUA FRIA", (-1.92, 2.95))
    house.line((-1.1, 3), (0.5, 3), (0.5, 2), layer=layer)
    result = house.inspect()
    assert (served(result), lengths(result)) == ([("cold", 1)], pytest.approx({"cold": 4.5}, abs=0.11))


@pytest.mark.parametrize(
    ("cold", "hot"),
    [(("AGUA_FRIA", ""), ("HOT_WATER_SUPPLY", "")), (("L1", "--AF--AF--"), ("L2", "Agua caliente -.-"))],
)
def test_a_linetypes_name_or_description_tells_its_system(tmp_path, cold, hot):
    house = House(tmp_path / "house.dxf", devices=False).walls("0")
    for name, description in (cold, hot):
        house.document.linetypes.add(name, [0.3, 0.2, -0.1], description=description)
    assert_read(house.pipes("0", {"linetype": cold[0]}, {"linetype": hot[0]}).inspect())


@pytest.mark.parametrize("layer", ["FONTANERIA", "HIDRA", "AGUA POTABLE", "AGUA FRIA Y CALIENTE", "Capa 3"])
@pytest.mark.parametrize("hot", [{}, DASHED])
def test_hot_is_told_from_cold_by_the_heater(house, layer, hot):
    result = house.pipes(layer, hot=hot).walls("MUROS").size()
    assert_read(result)
    assert troubles(result) == {}


def test_with_no_heater_the_second_pipe_to_the_taps_is_guessed_to_be_hot(tmp_path):
    result = House(tmp_path / "house.dxf", devices=False).pipes("PLOMERIA", {"color": 5}, {"color": 1}).inspect()
    assert_read(result)
    assert codes(result)["system-guessed"] == 2


def test_fixtures_that_are_only_shapes_are_reached_too_and_looked_for_once(tmp_path, monkeypatch):
    from tramo.geometry.recognise.fixtures import steps

    plan = Plan(tmp_path / "plan.dxf", "m")
    for x in (1, 3):
        plan.space.add_lwpolyline([(x - 0.28, 2), (x + 0.28, 2), (x + 0.28, 1.55), (x - 0.28, 1.55)], close=True)
        plan.space.add_ellipse((x, 1.75), (0.22, 0), 0.68)
        plan.space.add_circle((x, 1.78), 0.025)
    plan.pipe((-3, 3), (3, 3), (3, 2), layer="FONTANERIA")
    plan.pipe((1, 3), (1, 2), layer="FONTANERIA")
    monkeypatch.delattr(steps, "see_shapes")
    assert served(plan.inspect()) == [("cold", 2)]


@pytest.mark.parametrize("layer", ["FONTANERIA", "AGUA", "Landscaping - hard-soft-water", "San Fittings"])
def test_a_vague_name_alone_makes_no_pipe(house, layer):
    house.walls(layer).line((-8, -4), (12, -4), (14, 6), layer=layer)
    assert house.inspect()["pipes"] == []


def test_a_caption_beside_a_wall_makes_no_pipe(house):
    house.walls("0").write("AGUA FRIA", (2, -0.95))
    assert house.inspect()["pipes"] == []


def test_layers_may_be_named_by_initials(house):
    house.pipes("A.F.", hot={"layer": "A.C."})
    house.line((0.5, 1.5), (0.5, -3), layer="A.N.")
    house.line((10, 1), (10, -3), layer="A.LL.")
    assert lengths(house.inspect()) == pytest.approx({"cold": COLD_M, "hot": HOT_M, "waste": 4.5, "rain": 4}, abs=0.35)


def test_a_drawing_that_says_two_things_is_reported(house):
    house.pipes("X", DASHED, DOTTED).legend([("AGUA FRIA", DASHED), ("AGUA CALIENTE", DOTTED)], "X")
    house.write("ACS", (-2, 3.04))
    result = house.size()
    assert_read(result)
    assert '"ACS" says otherwise' in finding(result, "system-guessed")["message"]


def test_the_project_file_picks_by_linetype_and_outranks_the_legend(house):
    house.pipes("X", DASHED, DOTTED).walls("X").legend([("AGUA FRIA", DOTTED), ("ACS", DASHED)], "X")
    rules = (
        '[[pipes]]\nsystem = "cold"\nlinetype = "trazo*"\n[[pipes]]\nsystem = "hot"\nlayer = "X"\nlinetype = "PUNTOS"\n'
    )
    result = house.size(rules + '[[pipes]]\nsystem = "waste"\nlinetype = "HIDDEN"')
    assert_read(result)
    assert troubles(result) == {"rule-unused": 1}


def test_walls_and_dimensions_are_never_candidates(tmp_path):
    house = House(tmp_path / "house.dxf", devices=False).walls("A")
    house.line((2.3, 2), (2.3, -1), layer="A")
    house.line((2.42, 2), (2.42, -1), layer="A")
    for layer in ("B", "COTAS", "MUROS"):
        house.line((0.7, 1.6), (1.7, 1.6), layer=layer)
    house.write("1.00", (1, 1.65))
    for points in COLD_LINES:
        house.line(*points, layer="C")
    result = house.inspect()
    assert (result["pipes"], [candidate["layer"] for candidate in result["candidates"]]) == ([], ["C"])


def test_walls_that_pipes_of_their_pen_touch_are_not_taken_with_them(house):
    house.pipes("0")
    for start, end in (((-1, 2), (8, 2)), ((-1, -1), (8, -1)), ((-0.5, -1), (-0.5, 2)), ((7, -1), (7, 2))):
        house.line(start, end, layer="0")
    house.write("AF", (-2, 3.04))
    assert sum(lengths(house.inspect()).values()) <= COLD_M + HOT_M + 0.5


def test_drains_on_the_layer_of_the_water_are_known_by_their_chamber(house):
    house.pipes("INST HIDROSANITARIA")
    for points in (((0.5, 1.5), (0.5, 0), (9.7, 0)), *(((x, 1.7), (x, 0)) for x in (2, 4, 6))):
        house.line(*points, layer="INST HIDROSANITARIA", color=3)
    house.place("ARQUETA", (10, 0))
    assert served(house.inspect()) == [("cold", 4), ("hot", 3), ("waste", 4)]


def test_exploded_lettering_in_the_pipes_pen_is_no_pipe(house):
    house.pipes("X", {"color": 5}, {"color": 1}).legend([("AF", {"color": 5}), ("AC", {"color": 1})], "X")
    for x in (-2, -1.87, -1.74):
        house.line((x, 3.05), (x, 3.2), (x + 0.08, 3.2), layer="X", color=5)
        house.line((x, 3.13), (x + 0.06, 3.13), layer="X", color=5)
    result = house.size()
    assert_read(result)
    assert troubles(result) == {}
