"""Floors that titles and level marks give, and risers that keep their identity from one to the next."""

import pytest

from support.plans import COLD, HOT, Plan, codes, fed, finding, troubles
from support.sheets import Pen

APART = 0.15
TITLES = ("PLANTA BAJA", "PLANTA PRIMERA", "PLANTA SEGUNDA")


@pytest.fixture
def sheet(tmp_path):
    return Plan(tmp_path / "sheet.dxf")


def riser(pen, place=0, layer=COLD):
    pen.sheet.circle(pen.place((1 + place * APART, 4)), 0.035, layer)
    return pen


def two_meters(pen):
    pen.put("ACOMETIDA", (1, -1)).line((1, -1), (1, 4), layer=COLD)
    pen.line((1, 1), (1 + APART, 1), (1 + APART, 4), layer=COLD)
    return riser(riser(pen), 1)


def flat(pen, place, fixture):
    x = 1 + place * APART
    return riser(pen, place).line((x, 4), (x, 6), (5, 6), layer=COLD).put(fixture, (5.2, 6))


def rises(result):
    """The level that each riser leaves, the level that it reaches, its load, and how far it is out of plumb."""
    found = []
    for pipe in result["pipes"]:
        if not pipe["sources"] and pipe["path"][0][2] != pipe["path"][-1][2]:
            (x, y, low), (top_x, top_y, high) = pipe["path"][0], pipe["path"][-1]
            found.append((low, high, pipe["load"], round(abs(complex(top_x - x, top_y - y)), 2)))
    return sorted(found)


# A basin takes 0.1 l/s and a shower 0.2.
ONE_EACH = [(0, 3, 0.1, 0), (0, 6, 0.2, 0)]


@pytest.mark.parametrize("is_drawn_passing", [True, False])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(
    ("unit", "places", "turn_deg"),
    [
        ("m", ((0, 0), (12, 0), (24, 0)), 0),
        ("mm", ((0, 0), (3, 14), (-1, 31)), 0),
        ("cm", ((40, 1), (20, 0), (0, 3)), 25),
    ],
)
def test_each_flat_keeps_its_own_riser(tmp_path, unit, places, turn_deg, first, is_drawn_passing):
    sheet = Plan(tmp_path / "sheet.dxf", unit=unit)
    pens = [Pen(sheet, at, turn_deg).box(0, 0, 10, 8) for at in places]
    for number, (pen, title) in enumerate(zip(pens, TITLES, strict=True)):
        pen.text(title, (2 + number * 0.4, -2))
    two_meters(pens[0])
    flat(pens[1], first, "LAVABO")
    if is_drawn_passing:
        riser(pens[1], 1 - first)
    flat(pens[2], 1 - first, "DUCHA")
    result = sheet.size()
    assert (rises(result), troubles(result)) == (ONE_EACH, {"floors-guessed": 1})


def test_with_no_walls_a_riser_that_passes_a_floor_is_the_one_that_goes_on(sheet):
    pens = [Pen(sheet, (15 * n, 0)).text(title, (1 + n, -2)) for n, title in enumerate(TITLES)]
    two_meters(pens[0])
    riser(flat(pens[1], 0, "LAVABO"), 1)
    flat(pens[2], 1, "DUCHA")
    assert rises(sheet.size()) == ONE_EACH


def test_a_bundle_that_nothing_settles_is_reported(sheet):
    two_meters(Pen(sheet).text(TITLES[0], (1, -2)))
    flat(Pen(sheet, (15, 0)).text(TITLES[1], (3, -2)), 1, "LAVABO")
    assert "riser-doubtful" in troubles(sheet.size())


def test_a_branch_that_is_drawn_over_the_next_riser_does_not_join_it(sheet):
    pens = [Pen(sheet, (12 * n, 0)).box(0, 0, 10, 8).text(title) for n, title in enumerate(TITLES)]
    two_meters(pens[0])
    riser(riser(pens[1]), 1).line((1, 4), (5, 4), layer=COLD).put("LAVABO", (5.2, 4))
    flat(pens[2], 1, "DUCHA")
    result = sheet.size()
    assert (rises(result), codes(result)["crossing-assumed"]) == (ONE_EACH, 1)


def test_names_outweigh_places(sheet):
    pens = [Pen(sheet, (12 * n, 0)).box(0, 0, 10, 8).text(title) for n, title in enumerate(TITLES[:2])]
    two_meters(pens[0])
    flat(pens[1], 0, "LAVABO")
    riser(pens[1], 1).line((1 + APART, 4), (1 + APART, 2), (5, 2), layer=COLD).put("DUCHA", (5.2, 2))
    for pen, names in zip(pens, ("12", "21"), strict=True):
        for place, name in enumerate(names):
            tail = (3, 3.2 + place * 1.6)
            sheet.space.add_leader([sheet.at(pen.place(at)) for at in ((1 + place * APART, 4), tail)])
            pen.text(f"MONTANTE {name}", tail, 0.1)
    assert rises(sheet.size()) == [(0, 3, 0.1, APART), (0, 3, 0.2, APART)]


def stacked(sheet, *floors):
    """Plans with one riser and a basin each. A floor is its title, and then any marks on it."""
    for number, (title, *marks) in enumerate(floors):
        pen = flat(Pen(sheet, (14 * number, 0)).walls().text(title), 0, "LAVABO")
        for line, mark in enumerate(marks):
            pen.text(mark, (6.5, 2 + line), 0.12)
    Pen(sheet).put("ACOMETIDA", (1, 1)).line((1, 1), (1, 4), layer=COLD)
    return sheet.size()


def levels(result):
    return [high for _, high, _, _ in rises(result)]


@pytest.mark.parametrize(
    "title",
    [
        "PLANTA TIPO (1ª a 4ª)",
        "PLANTAS 1ª, 2ª, 3ª Y 4ª",
        "Plantas primera a cuarta  ESC. 1:50",
        "PLANTA TIPO NIVELES 1-4",
        "PLANTA TÍPICA 1er AL 4to PISO",
        "PLANTA TIPO (x4)",
        "PAVIMENTO TIPO (1º AO 4º)",
        "TYPICAL FLOOR PLAN, 1ST TO 4TH",
    ],
)
def test_a_typical_floor_is_repeated(sheet, title):
    result = stacked(sheet, ["PLANTA BAJA"], [title], ["CUBIERTA"])
    assert (levels(result), troubles(result)) == ([3, 6, 9, 12, 15], {"floors-guessed": 1})


def test_a_typical_floor_with_no_numbers_fills_the_gap_or_is_reported(tmp_path):
    result = stacked(Plan(tmp_path / "a.dxf"), ["PLANTA BAJA"], ["PLANTA TIPO"], ["PLANTA 4ª"])
    assert levels(result) == [3, 6, 9, 12]
    result = stacked(Plan(tmp_path / "b.dxf"), ["PLANTA BAJA"], ["PLANTA TIPO"])
    assert any("counted once" in each["message"] for each in result["findings"])


@pytest.mark.parametrize(
    ("floors", "expected", "severity"),
    [
        (
            [["PLANTA BAJA", "N.P.T. +0.15"], ["PLANTA ALTA", "N.P.T. +2.85"], ["AZOTEA", "NPT+5,55"]],
            [2.85, 5.55],
            "info",
        ),
        ([["PLANTA BAJA (±0.00)"], ["PLANTA DE AZOTEA N.P.T. +2.70"]], [2.7], "info"),
        ([["PLANTA BAJA", "N.P.T. ±0.00", "-0.60", "-0.80"], ["PLANTA ALTA", "+2.60"]], [2.6], "info"),
        ([["PLANTA BAJA", "+0.00"], ["PLANTAS 1 A 3", "+4.00"], ["CUBIERTA", "+12.40"]], [4, 6.8, 9.6, 12.4], "info"),
        ([["PLANTA BAJA", "+0.00"], ["PLANTAS 1 A 3", "N.P.T. +4.00, +6.70, +9.40"]], [4, 6.7, 9.4], "info"),
        ([["PLANTA BAJA", "+0.00"], ["PLANTA ALTA", "+2.70"], ["PLANTA DE TECHOS"]], [2.7, 5.4], "warning"),
        ([["PLANTA BAJA", "+0.00"], ["PLANTA ALTA", "+0.00"]], [3], "warning"),
        (
            [["PLANTA SÓTANO"], ["PLANTA BAJA"], ["ENTREPLANTA"], ["PLANTA 1ª"], ["ÁTICO PLANTA"]],
            [0, 3, 6, 9],
            "warning",
        ),
    ],
)
def test_level_marks_give_the_levels(sheet, floors, expected, severity):
    result = stacked(sheet, *floors)
    assert levels(result) == pytest.approx(expected)
    assert finding(result, "floors-guessed")["severity"] == severity


def test_water_goes_up_to_a_roof_tank_and_down_the_riser_beside(sheet):
    ground, upper, roof = (
        Pen(sheet, (13 * n, 0)).walls().text(title)
        for n, title in enumerate(("PLANTA BAJA", "PLANTA ALTA", "PLANTA DE AZOTEA"))
    )
    for pen in (ground, upper, roof):
        riser(riser(pen), 1)
    ground.put("ACOMETIDA", (1, 1)).line((1, 1), (1, 4), layer=COLD)
    for pen, fixture in ((ground, "LAVABO"), (upper, "DUCHA")):
        pen.line((1 + APART, 4), (1 + APART, 6), (5, 6), layer=COLD).put(fixture, (5.2, 6))
    riser(ground, 2, HOT)
    roof.put("TINACO", (1.07, 6.3)).line((1, 4), (1, 6), layer=COLD).line((1.15, 4), (1.15, 6), layer=COLD)
    result = sheet.size()
    assert [rise[:2] for rise in rises(result)] == [(0, 6), (3, 0), (6, 3)]
    assert (fed(result), len(result["networks"])) == ({"basin": 1, "shower": 1}, 1)


@pytest.mark.parametrize(
    ("unit", "roof_title", "tank"),
    [("m", "PLANTA DE AZOTEA", "TINACO 1100 LTS"), ("mm", "Cubierta", "TANQUE ELEVADO 1 m3")],
)
def test_a_house_with_cistern_pump_and_roof_tank_is_one_network(tmp_path, unit, roof_title, tank):
    sheet = Plan(tmp_path / "sheet.dxf", unit=unit)
    titles = ("PLANTA BAJA", "PLANTA ALTA", roof_title)
    ground, upper, roof = (Pen(sheet, (14 * n, 0)).walls([]).text(title) for n, title in enumerate(titles))
    for pen in (ground, upper, roof):
        riser(riser(pen), 1)
    ground.put("ACOMETIDA", (8, 1.5)).line((8, 1.5), (6, 1.5), layer=COLD)
    ground.box(4.5, 0.8, 6, 2.2).text("CISTERNA 5000 LTS", (4.5, 0.6), 0.1).line((4.5, 1.5), (3.2, 1.5), layer=COLD)
    sheet.circle((3, 1.5), 0.2, "EQUIPO")
    ground.text("BOMBA 1/2 HP", (2.7, 1.12), 0.1).line((2.8, 1.5), (1, 1.5), (1, 4), layer=COLD)
    flat(ground, 1, "LAVABO")
    flat(upper, 1, "DUCHA")
    sheet.circle(roof.place((1.075, 6)), 0.55, "EQUIPO")
    roof.text(tank, (0.6, 6.62), 0.1).line((1, 4), (1, 5.45), layer=COLD).line((1.15, 4), (1.15, 5.45), layer=COLD)
    result = sheet.size()
    assert [rise[:2] for rise in rises(result)] == [(0, 6), (3, 0), (6, 3)]
    assert (fed(result), len(result["networks"])) == ({"basin": 1, "shower": 1}, 1)
    assert sorted(device["kind"] for device in result["devices"] if device["kind"] in ("pump", "tank")) == [
        "pump",
        "tank",
        "tank",
    ]


def test_a_plan_with_no_riser_leaves_the_others_joined(sheet):
    Pen(sheet, (-15, 0)).walls().text("SÓTANO").line((1, 1), (5, 1), layer=COLD).put("LAVADORA", (5.2, 1))
    result = stacked(sheet, ["PLANTA BAJA"], ["PLANTA ALTA"])
    assert levels(result) == [3]
    assert "SÓTANO" in finding(result, "floors-not-joined")["message"]


def three_floors(sheet, titles):
    pens = [Pen(sheet, (15 * n, 0)).box(0, 0, 10, 8).text(title) for n, title in enumerate(titles)]
    two_meters(pens[0])
    riser(flat(pens[1], 0, "LAVABO"), 1)
    flat(pens[2], 1, "DUCHA")
    return sheet.size()


@pytest.mark.parametrize(
    ("titles", "levels"),
    [
        (("P. BAJA", "P. 1ª", "P. SEGUNDA"), [0, 3, 6]),
        (("P.B.", "P.A.", "PLANTA TERRAZA"), [0, 3, 6]),
        (("PLANTA DE ACCESO", "PISO UNO", "PISO DOS"), [0, 3, 6]),
        (("SEMISÓTANO", "PLANTA BAJA", "BAJO CUBIERTA"), [-3, 0, 3]),
        (("PLANTA N+0.00", "PLANTA N+2.80", "PLANTA NIVEL +5.60"), [0, 2.8, 5.6]),
    ],
)
def test_other_ways_to_name_a_floor(sheet, titles, levels):
    result = three_floors(sheet, titles)
    assert [floor["level_m"] for floor in result["floors"]] == pytest.approx(levels)
    assert [load for _, _, load, _ in rises(result)] == [0.1, 0.2]


def test_a_storey_that_the_titles_skip_is_not_passed_over_in_silence(sheet):
    result = three_floors(sheet, ("PLANTA BAJA", "SEGUNDO NIVEL", "AZOTEA"))
    assert "SEGUNDO NIVEL at 6.00 m" in finding(result, "floors-guessed")["message"]


def test_a_leader_marks_a_riser_on_a_pipe_that_runs_on(sheet):
    ground, first = (Pen(sheet, (15 * n, 0)).box(0, 0, 10, 8).text(TITLES[n]) for n in range(2))
    ground.put("ACOMETIDA", (1, -1)).line((1, -1), (1, 6), (5, 6), layer=COLD).put("LAVABO", (5.2, 6))
    first.line((1, 3), (5, 3), layer=COLD).put("DUCHA", (5.2, 3))
    for pen, note in ((ground, "SUBE A.F."), (first, "LLEGA A.F.")):
        sheet.space.add_leader([sheet.at(pen.place(point)) for point in ((1, 3), (2, 4), (2.1, 4))])
        pen.text(note, (2.15, 3.95), 0.1)
    result = sheet.size()
    assert (rises(result), troubles(result)) == ([(0, 3, 0.2, 0)], {"floors-guessed": 1})


@pytest.mark.parametrize(("title", "is_apart"), [("PLANTA NIVELES 1 Y 3", True), ("PLANTA NIVEL 1", False)])
def test_a_plan_of_floors_that_are_not_in_a_row_is_reported(sheet, title, is_apart):
    result = three_floors(sheet, ("PLANTA BAJA", title, "PLANTA NIVEL 2"))
    assert any("not in a row" in each["message"] for each in result["findings"]) == is_apart
