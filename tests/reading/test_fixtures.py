"""Fixtures by their shape, and one decision from all the evidence."""

import math
import random

import numpy as np
import pytest
import shapely

from tramo.geometry.recognise.fixtures.candidates import Candidate
from tramo.geometry.recognise.fixtures.surroundings import Thing, by_neighbours
from tramo.geometry.recognise.shapes.classifier import FIXTURE_SHAPES, SHAPES, WEIGHTS, classify
from tramo.geometry.sketch.elements import Symbol

from support import symbols
from support.plans import Plan, codes, troubles
from support.symbols import put, room
from training.dataset import draw_dataset

FIXTURES = ("wc", "basin", "bidet", "bath", "shower", "sink", "laundry_tub")


def kinds(result):
    return sorted(fixture["kind"] for fixture in result["fixtures"])


def the(result, kind):
    [fixture] = [fixture for fixture in result["fixtures"] if fixture["kind"] == kind]
    return fixture


def findings(result, code):
    return [finding for finding in result["findings"] if finding["code"] == code]


def bathroom(plan, *, named=False, title=None, x=0):
    """2.6 m by 2.2 m, with a WC and a basin on one wall and a bath on the other."""
    room(plan, x, 0, x + 2.6, 2.2, title)
    put(plan, symbols.wc, (x + 0.5, 0), name="A$C1" if named else None)
    put(plan, symbols.basin, (x + 1.6, 0), name="A$C2" if named else None)
    put(plan, symbols.bath, (x + 0.85, 2.2), 180, name="A$C3" if named else None)


@pytest.mark.parametrize("kind", FIXTURES)
@pytest.mark.parametrize("name", [None, "XJ7"])
def test_a_fixture_is_known_by_its_shape_however_it_is_turned(tmp_path, kind, name):
    dice = random.Random(f"{kind} {name}")
    plan = Plan(tmp_path / "plan.dxf", dice.choice(["mm", "cm", "m"]))
    at = (dice.uniform(-1e4, 1e4), dice.uniform(-1e4, 1e4))
    put(plan, getattr(symbols, kind), at, dice.uniform(0, 360), name=name, mirrored=dice.random() < 0.5)
    [fixture] = plan.inspect()["fixtures"]
    assert (fixture["kind"], fixture["known_by"]) == (kind, ["shape"])
    assert math.dist(fixture["at"], plan.at(at)) < 0.5 * plan.scale
    assert 0.5 < fixture["confidence"] < 1


@pytest.mark.parametrize("thing", ["chair", "hob", "bed", "duct", "basin_from_front", "bare_bowl"])
@pytest.mark.parametrize("name", [None, "XJ7"])
def test_other_things_are_not_fixtures(plan, thing, name):
    room(plan, 0, 0, 4, 4)
    put(plan, getattr(symbols, thing), (2, 0), name=name)
    result = plan.inspect()
    assert (kinds(result), troubles(result)) == ([], {})


def test_loose_fixtures_that_touch_walls_and_are_crossed_by_lines(plan):
    bathroom(plan)
    for step in range(1, 7):
        plan.pipe((0, 0.3 * step), (2.6, 0.3 * step), layer="0")
    plan.pipe((0.2, 0.1), (1.9, 0.6), layer="0")
    result = plan.inspect()
    assert kinds(result) == ["basin", "bath", "wc"]
    assert the(result, "wc")["at"] == pytest.approx([500, 330], abs=80)
    assert "fixtures-by-shape" in codes(result)


def test_a_room_has_its_name_its_outline_and_its_fixtures(plan):
    bathroom(plan, title="BAÑO 1")
    bathroom(plan, x=2.75)
    result = plan.inspect()
    rooms = sorted(result["rooms"], key=lambda one: min(one["outline"]))
    assert [(one["name"], one["use"], len(one["fixtures"])) for one in rooms] == [
        ("BAÑO 1", "bathroom", 3),
        ("bathroom", "bathroom", 3),
    ]
    assert [one["area_m2"] for one in rooms] == pytest.approx([2.6 * 2.2] * 2, abs=0.05)
    assert np.array(sorted(rooms[0]["outline"])).round(2).tolist() == [[0, 0], [0, 2.2], [2.6, 0], [2.6, 2.2]]


def test_a_typical_floor_has_its_rooms_on_every_copy(plan):
    bathroom(plan, named=True, x=10)
    result = plan.inspect('[[floors]]\nname = "P"\nwindow = [9000, -1000, 14000, 4000]\nrepeat = 2\nheight_m = 3')
    assert [(one["floor"], len(one["fixtures"])) for one in result["rooms"]] == [("P 1", 3), ("P 2", 3)]
    assert min(result["rooms"][1]["outline"]) == pytest.approx([1, 1], abs=0.01)
    assert {round(fixture["at"][0], -3) for fixture in result["fixtures"] if fixture["kind"] == "basin"} == {12000}


def test_pipes_are_sized_for_fixtures_that_are_known_by_shape(plan):
    """CTE: a WC and a basin draw 0.10 l/s each."""
    room(plan, 0, 0, 2.6, 2.2)
    put(plan, symbols.wc, (0.5, 0))
    put(plan, symbols.basin, (1.6, 0))
    plan.put("ACOMETIDA", (-2, -0.5))
    plan.pipe((-2, -0.5), (1.6, -0.5), (1.6, 0))
    plan.pipe((0.5, -0.5), (0.5, 0))
    result = plan.size()
    assert (max(pipe["load"] for pipe in result["pipes"]), troubles(result)) == (pytest.approx(0.2), {})


def test_a_sink_beside_a_wc_is_a_basin_and_so_is_its_twin(plan):
    room(plan, 0, 0, 2.6, 2.2)
    room(plan, 2.75, 0, 6, 2.2)
    plan.put("INODORO", (0.5, 0.35))
    for at in ((1.6, 0.3), (5, 0.3)):
        plan.put("Sink", at, (0.55, 0.45))
    result = plan.inspect()
    beside, twin = sorted((one for one in result["fixtures"] if one["name"] == "Sink"), key=lambda one: one["at"])
    assert (beside["kind"], twin["kind"]) == ("basin", "basin")
    assert ("neighbours" in beside["known_by"], "twin" in twin["known_by"]) == (True, True)
    assert len(findings(result, "fixture-kind-guessed")) == 2


def test_a_sink_in_a_kitchen_stays_one(plan):
    room(plan, 0, 0, 3, 2.5, "COCINA")
    plan.put("Sink", (1, 0.3), (0.55, 0.45))
    result = plan.inspect()
    assert (kinds(result), troubles(result)) == (["sink"], {})


@pytest.mark.parametrize("is_drawn", [True, False])
def test_a_square_bathtub_is_a_shower(plan, is_drawn):
    if is_drawn:
        put(plan, symbols.shower, (0, 0), name="BathTub03")
    else:
        plan.put("BathTub03", (0, 0), (0.9, 0.9))
    result = plan.inspect()
    assert (kinds(result), troubles(result)) == (["shower"], {"fixture-kind-guessed": 1})


def test_a_tanque_with_a_washboard_is_a_tub_and_any_other_a_tank(plan):
    put(plan, symbols.laundry_tub, (0, 0), name="TANQUE")
    plan.put("TANQUE 2", (5, 0), (1.1, 1.1))
    result = plan.inspect()
    assert kinds(result) == ["laundry_tub"]
    assert [one["taken_as"] for one in result["survey"] if one["name"] == "TANQUE 2"] == ["tank"]


def test_one_block_may_hold_a_whole_bathroom(plan):
    block = plan.document.blocks.new("WC")
    symbols.wc(block)
    for draw, shift in ((symbols.basin, 1.0), (symbols.shower, 2.1)):
        first = len(block)
        draw(block)
        for entity in list(block)[first:]:
            entity.translate(shift, 0, 0)
    put(plan, None, (0, 0), name="WC")
    assert kinds(plan.inspect()) == ["basin", "shower", "wc"]


def test_a_bare_bowl_in_a_kitchen_is_its_sink_and_a_doubt(plan):
    room(plan, 0, 0, 3.2, 2.5)
    put(plan, symbols.hob, (0.6, 0))
    put(plan, symbols.bare_bowl, (2.2, 0))
    result = plan.inspect()
    [doubt] = findings(result, "fixture-doubtful")
    assert (kinds(result), doubt["severity"]) == (["sink"], "warning")
    assert doubt["position"][:2] == pytest.approx([2.2, 0.29], abs=0.05)


def test_a_crossed_box_in_a_bathroom_is_a_doubt_until_the_project_file_answers(plan):
    room(plan, 0, 0, 3, 2)
    put(plan, symbols.wc, (0.5, 0))
    put(plan, symbols.basin, (1.3, 0))
    put(plan, symbols.duct, (2.4, 0.1), layer="A")
    result = plan.inspect()
    assert (kinds(result), troubles(result)) == (["basin", "wc"], {"fixture-doubtful": 1})
    result = plan.inspect('[[fixtures]]\nkind = "shower"\nat = [2400, 500]')
    assert (kinds(result), troubles(result)) == (["basin", "shower", "wc"], {})
    assert (the(result, "shower")["known_by"], the(result, "shower")["confidence"]) == (["project"], 1)


def test_a_position_says_what_a_shape_is_and_adds_no_second_fixture(plan):
    bathroom(plan)
    rules = '[[fixtures]]\nkind = "urinal"\nat = [1600, 200]\n[[fixtures]]\nkind = "ignore"\nat = [850, 1800]'
    assert kinds(plan.inspect(rules)) == ["urinal", "wc"]


def test_the_project_file_outranks_any_shape(plan):
    bathroom(plan, named=True)
    rules = '[[fixtures]]\nkind = "slop_sink"\nblock = "A$C1"\n[[fixtures]]\nkind = "ignore"\nblock = "A$C3"'
    result = plan.inspect(rules)
    assert (kinds(result), the(result, "slop_sink")["known_by"]) == (["basin", "slop_sink"], ["project"])


def test_a_general_rule_reaches_a_fixture_that_is_known_by_shape(plan):
    put(plan, symbols.wc, (3, 0))
    plan.put("ACOMETIDA", (0, -1))
    plan.pipe((0, -1), (3, -1), (3, 0))
    assert plan.size('[[fixtures]]\nkind = "wc"\nload = 0.35')["pipes"][0]["load"] == 0.35


def test_a_bathroom_with_nothing_found_in_it_is_a_warning_at_its_place(plan):
    bathroom(plan)
    room(plan, 2.75, 0, 4.75, 2.2, "ASEO")
    [finding] = findings(plan.inspect(), "bathroom-incomplete")
    assert (finding["severity"], "ASEO" in finding["message"]) == ("warning", True)
    assert 2.75 < finding["position"][0] < 4.75


def test_furniture_is_not_listed_as_unknown(plan):
    room(plan, 0, 0, 6, 4)
    plan.put("LAVABO", (0.5, 0.3), layer="MUEBLES")
    put(plan, symbols.bed, (2.5, 0), name="K1", layer="MUEBLES")
    put(plan, symbols.chair, (4, 0), name="K2", layer="MUEBLES")
    plan.put("ARMARIO 2P", (5, 1), layer="MUEBLES")
    result = plan.inspect()
    why = {one["name"]: one["why"] for one in result["survey"]}
    assert (why["K1"], why["ARMARIO 2P"], why["K2"] == "unknown name") == ("furniture", "furniture", False)
    assert "block-unknown" not in codes(result)


def test_a_loose_symbol_on_two_layers_is_one_fixture(plan):
    room(plan, 0, 0, 2.6, 2.2)
    put(plan, symbols.sink, (1.3, 0), layer="MUEBLES")
    drawn = [entity for entity in plan.space if entity.dxf.layer == "MUEBLES"]
    for entity in drawn:
        if entity.dxftype() == "CIRCLE":
            entity.dxf.layer = "FINO"
    assert {entity.dxf.layer for entity in drawn} == {"MUEBLES", "FINO"}
    assert kinds(plan.inspect()) == ["sink"]


@pytest.mark.parametrize(("with_wc", "expected"), [(True, ["basin", "bidet", "wc"]), (False, ["basin", "wc"])])
def test_what_looks_like_a_bidet_is_the_wc_of_a_room_with_no_other(plan, with_wc, expected):
    room(plan, 0, 0, 2.8, 2.2, "BAÑO")
    put(plan, symbols.bidet, (0.5, 0))
    put(plan, symbols.basin, (1.4, 0))
    if with_wc:
        put(plan, symbols.wc, (2.3, 0))
    assert kinds(plan.inspect()) == expected


def test_wc_written_beside_a_bath_names_the_room(plan):
    bathroom(plan)
    plan.text("WC", (0.7, 1.3), height=0.12)
    assert kinds(plan.inspect()) == ["basin", "bath", "wc"]


def test_names_decide_where_one_drawing_serves_for_every_block(plan):
    for step, name in enumerate(["LAVABO", "BIDE", "INODORO", "PUERTA"]):
        put(plan, symbols.basin, (1.2 * step, 0), name=name)
    result = plan.inspect()
    assert (kinds(result), troubles(result)) == (["basin", "bidet", "wc"], {})


def appliance(layout):
    """A washing machine or a dryer: the two are drawn alike."""
    symbols.box(layout, -0.3, 0.02, 0.3, 0.62)
    for radius in (0.23, 0.19):
        layout.add_circle((0, 0.33), radius)


@pytest.mark.parametrize(
    ("name", "label", "machines"),
    [("K1", None, 2), ("SECADORA", None, 1), ("K1", "DRYER", 1), (None, "SECADORA", 1), ("K1", "WASHER DRYER", 2)],
)
def test_a_dryer_is_told_from_a_washing_machine_by_its_name_or_its_label(plan, name, label, machines):
    room(plan, 0, 0, 3, 2.4, "LAVANDERIA")
    put(plan, appliance, (0.5, 0), name="LAVADORA")
    put(plan, appliance, (1.5, 0), name=name)
    if label:
        plan.text(label, (1.3, 0.3), height=0.04)
    assert kinds(plan.inspect()) == ["washing_machine"] * machines


def test_a_hob_is_not_its_own_neighbour():
    def candidate(left):
        outline = shapely.box(left, 0, left + 0.6, 0.5)
        symbol = Symbol(kind="unknown", name="K", outline=outline, z_m=(0, 0), drawing=0, sources=())
        return Candidate(symbol, None, None, twin=left)

    hob, beside = candidate(0), candidate(1)
    said = by_neighbours([hob, beside], [Thing("hob", hob.symbol.outline)], rooms=())
    assert not said[0].any()
    assert said[1, FIXTURE_SHAPES.index("sink")] > 0


def test_the_weights_are_small_and_still_fit_the_patches_that_tramo_draws():
    """These scenes were not trained on. A change to seeds or patches with no new training would show here."""
    dataset = draw_dataset(range(1_000_000, 1_000_150))
    found = classify(dataset.close, dataset.wide).chances.argmax(axis=1)
    is_fixture = np.isin(dataset.shapes, [SHAPES.index(shape) for shape in FIXTURE_SHAPES])
    assert (found == dataset.shapes)[is_fixture].mean() > 0.85
    assert WEIGHTS.stat().st_size < 5e6
