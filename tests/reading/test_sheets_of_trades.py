"""Sheets that draw one plan once for each trade, crowd their plans together, or draw walls from the front."""

import shutil

import pytest

from tramo import plugin

from support.plans import COLD, HOT, Plan, codes, troubles
from support.sheets import FIXTURES, OTHER_PARTITIONS, Pen

WASTE = "SANEAMIENTO"


@pytest.fixture
def sheet(tmp_path):
    return Plan(tmp_path / "sheet.dxf")


def systems(result):
    return [sorted(fixture["nodes"]) for fixture in result["fixtures"]]


@pytest.mark.parametrize(("turn_deg", "mirrored"), [(0, False), (90, False), (20, True)])
@pytest.mark.parametrize("on_drains", [tuple(FIXTURES), ("INODORO",)])
def test_the_fixtures_of_two_trades_count_once_and_have_both(sheet, turn_deg, mirrored, on_drains):
    Pen(sheet).house("PLANTA BAJA. FONTANERÍA").pipes()
    Pen(sheet, (30, 0), turn_deg, mirrored).walls().fixtures(*on_drains).pipes(WASTE, 5).text(
        "PLANTA BAJA. SANEAMIENTO"
    )
    result = sheet.size()
    assert systems(result) == [["cold", "waste"]] * len(FIXTURES)
    assert all(0 <= x <= 9 for pipe in result["pipes"] for x, _, _ in pipe["path"])
    assert "view-repeated" not in troubles(result)


def test_trades_with_no_walls_are_laid_by_their_fixtures(sheet):
    for x, layer in ((0, COLD), (15, WASTE)):
        Pen(sheet, (x, 0)).fixtures().pipes(layer)
    assert systems(sheet.inspect()) == [["cold", "waste"]] * len(FIXTURES)


def test_cold_and_hot_on_two_copies_share_their_heater(sheet):
    Pen(sheet).house().pipes().put("CALENTADOR", (5, 3.7)).line((5, 5.5), (5, 4), layer=COLD)
    Pen(sheet, (15, 0)).house().line((5, 4), (5, 5), (2.7, 5), (2.7, 6.4), layer=HOT)
    result = sheet.size()
    assert systems(result).count(["cold", "hot"]) == 1
    assert [device["kind"] for device in result["devices"]] == ["heater"]


def test_each_floor_has_its_own_two_trades(sheet):
    for x, floor in ((0, "PLANTA BAJA"), (14, "PLANTA ALTA")):
        for y, layer in ((0, COLD), (13, WASTE)):
            pen = Pen(sheet, (x, y)).house(f"{floor} {layer}").pipes(layer, 5 + y / 26)
            sheet.circle(pen.place((0.2, 5 + y / 26)), 0.05, layer)
    result = sheet.size()
    assert systems(result) == [["cold", "waste"]] * 2 * len(FIXTURES)
    assert (len(result["networks"]), codes(result)["floors-not-joined"]) == (2, 0)


@pytest.mark.parametrize("gap_m", [0.3, 0.8])
@pytest.mark.parametrize("turn_deg", [0, 30])
def test_titled_plans_that_nearly_touch_are_two(sheet, gap_m, turn_deg):
    whole = Pen(sheet, turn_deg=turn_deg)
    Pen(sheet, turn_deg=turn_deg).house("PLANTA BAJA")
    Pen(sheet, whole.place((9.15 + gap_m, 0)), turn_deg).walls(OTHER_PARTITIONS).fixtures().text("PLANTA ALTA")
    assert sorted(view["title"] for view in sheet.inspect()["views"]) == ["PLANTA ALTA", "PLANTA BAJA"]


@pytest.mark.parametrize("at", [(9.8, 0), (0, 7.9)])
def test_a_copy_that_nearly_touches_its_plan_counts_once(sheet, at):
    Pen(sheet).house()
    Pen(sheet, at).house()
    assert len(sheet.inspect()["fixtures"]) == len(FIXTURES)


def test_close_plans_are_stacked(sheet):
    for x, title in ((0, "PLANTA BAJA"), (9.7, "PLANTA ALTA")):
        pen = Pen(sheet, (x, 0)).house(title).pipes()
        sheet.circle(pen.place((0.2, 5.5)), 0.05)
    assert len(sheet.size()["networks"]) == 1


def test_an_enlarged_detail_adds_no_pipe(sheet):
    Pen(sheet).house("PLANTA BAJA  ESC. 1:50").pipes()
    Pen(sheet, (15, -10), times=2.5).fixtures().pipes().box(0, 4.3, 9, 7).text("DETALLE BAÑO  ESC. 1:20", (1, 3.8))
    result = sheet.size()
    # The main, and branches of 0.9, 1, 0.9 and 1 m.
    assert sum(pipe["length_m"] for pipe in result["pipes"]) == pytest.approx(7.3 + 3.8)


def wall_findings(result):
    return [each["message"] for each in result["findings"] if "elevation of a wall" in each["message"]]


@pytest.mark.parametrize("title", [None, "ELEVACIÓN MURO BAÑO"])
def test_a_wall_elevation_is_explained(sheet, title):
    Pen(sheet).house().pipes().text("AF-1", (0.3, 5), 0.15)
    wall = Pen(sheet, (15, 0)).box(0, 0, 4, 2.6).text("AF-1", (1.8, 3.4), 0.15)
    wall.line((2, 3.2), (2, 0.6), (3, 0.6), layer=COLD).line((2, 1.9), (1, 1.9), layer=COLD)
    if title:
        wall.text(title)
    (message,) = wall_findings(sheet.inspect())
    assert "tag AF-1" in message
    remedied = sheet.inspect('[[fixtures]]\nkind = "custom"\nat = [200, 5500]\nload = 0.3')
    assert systems(remedied) == [["cold"]] * (len(FIXTURES) + 1)


def test_the_wall_elevations_of_a_real_house_are_explained(corpus, tmp_path):
    path = shutil.copy(corpus / "plans" / "br_house_water.dxf", tmp_path)
    messages = wall_findings(plugin.inspect(path).data)
    assert [sum(f"tag AF{number}." in message for message in messages) for number in range(1, 6)] == [1] * 5
