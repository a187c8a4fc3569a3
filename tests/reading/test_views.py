"""Parting a sheet into its drawings, and counting each floor once."""

import random
import tomllib

import pytest

from tramo import plugin
from tramo.geometry.recognise.views import lines

from support.plans import COLD, Plan, codes, finding
from support.sheets import FIXTURES, OTHER_PARTITIONS, Pen

ONE_FLOOR = len(FIXTURES)
WASTE = "SANEAMIENTO"


@pytest.fixture
def sheet(tmp_path):
    return Plan(tmp_path / "sheet.dxf")


def kinds(result):
    return [view["kind"] for view in result["views"]]


def count(result):
    return len(result["fixtures"])


def pipe_m(result):
    return sum(pipe["length_m"] for pipe in result["pipes"])


def about_views(result):
    return {code: number for code, number in codes(result).items() if code.startswith("view")}


@pytest.mark.parametrize("seed", range(6))
def test_copies_count_once_however_they_lie(tmp_path, seed):
    draw = random.Random(seed)
    sheet = Plan(tmp_path / "sheet.dxf", unit=draw.choice(["mm", "cm", "m", "in"]))
    for number in range(3):
        at = (500_000 + 30 * number, draw.uniform(-9, 9))
        Pen(sheet, at, turn_deg=draw.uniform(0, 360), mirrored=draw.random() < 0.5).house()
    result = sheet.inspect()
    assert count(result) == ONE_FLOOR
    assert sorted(kinds(result)) == ["copy", "copy", "plan"]
    assert codes(result, "warning")["view-left-out"] == 2


def test_one_plan_is_one_view_with_no_finding(sheet):
    Pen(sheet).house("PLANTA BAJA").pipes()
    result = sheet.inspect()
    (view,) = result["views"]
    assert (view["kind"], view["title"], view["used"]) == ("plan", "PLANTA BAJA", True)
    assert view["window"] == pytest.approx([0, 0, 9000, 7000], abs=300)
    assert not about_views(result)


def test_frames_axes_and_boundaries_join_nothing(sheet):
    for x in (0, 13):
        Pen(sheet, (x, 0)).house().box(-1.8, -2, 10.8, 9)
    pen = Pen(sheet).box(-5, -8, 30, 14).box(-5.3, -8.3, 30.3, 14.3)
    pen.text("FECHA", (24, -7), 0.1).text("ESC. 1:50", (24, -6), 0.1)
    for y in (0, 4.3, 7):
        pen.line((-3, y), (25, y))
    assert count(sheet.inspect()) == ONE_FLOOR


def test_a_double_frame_with_no_title_block_is_no_wall(sheet):
    Pen(sheet).house("PLANTA").box(-5, -8, 30, 14).box(-5.3, -8.3, 30.3, 14.3)
    Pen(sheet, (15, 0)).section().text("CORTE A-A")
    assert kinds(sheet.inspect()) == ["plan", "section"]


def test_like_rooms_in_one_hall_are_one_plan(sheet):
    Pen(sheet).house().box(-5, -8, 30, 14).box(-5.3, -8.3, 30.3, 14.3)
    Pen(sheet, (15, 0)).house()
    result = sheet.inspect()
    assert (count(result), kinds(result)) == (2 * ONE_FLOOR, ["plan"])


def test_a_block_and_its_exploded_copy_count_once(sheet):
    model = sheet.space
    sheet.space = sheet.document.blocks.new("A$C1")
    Pen(sheet).house()
    model.add_blockref("A$C1", (0, 0), dxfattribs={"xscale": -1, "rotation": 20})
    sheet.space = model
    Pen(sheet, (20, 0)).house()
    assert count(sheet.inspect()) == ONE_FLOOR


def test_the_fullest_copy_counts_and_an_empty_one_makes_no_noise(sheet):
    Pen(sheet).walls()
    Pen(sheet, (15, 0)).walls().fixtures("INODORO")
    Pen(sheet, (30, 0)).house()
    result = sheet.inspect()
    assert kinds(result) == ["copy", "copy", "plan"]
    assert about_views(result) == {"view-left-out": 1}
    assert "left out with WC" in finding(result, "view-left-out")["message"]


def test_the_copy_with_the_pipes_counts_and_borrows_the_fixtures(sheet):
    Pen(sheet).house()
    Pen(sheet, (30, 0), turn_deg=90).walls().fixtures("INODORO").pipes()
    result = sheet.inspect()
    assert kinds(result) == ["copy", "plan"]
    assert [bool(fixture["nodes"]) for fixture in result["fixtures"]] == [True] * ONE_FLOOR
    assert codes(result)["fixtures-from-copy"] == 1


def test_the_pipes_of_two_trades_both_count(sheet):
    Pen(sheet).house().pipes()
    Pen(sheet, (15, 0)).house().pipes(WASTE, y=5)
    result = sheet.inspect()
    assert {pipe["system"] for pipe in result["pipes"]} == {"cold", "waste"}
    assert count(result) == ONE_FLOOR
    assert "counts once" in finding(result, "view-repeated")["message"]


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ("PLANTA BAJA", "PLANTA ALTA"),
        ("PLANTA BAJA DE LA VIVIENDA", "PLANTAS 1 A 7"),
        ("PRIMER NIVEL", "PLANTA ALTA"),
        ("INSTALACIÓN HIDRÁULICA Y SANITARIA PRIMER PISO ESC. 1:50", "INSTALACIÓN HIDRÁULICA Y SANITARIA PISO 2"),
        ("PLANTA BAIXA - PAV. TÉRREO", "PLANTA BAIXA - PAV. SUPERIOR"),
        ("PLANTA BAIXA 1º PAVIMENTO", "PLANTA BAIXA 2º PAVIMENTO"),
        ("GROUND FLOOR PLAN", "TYPICAL FLOOR PLAN"),
        ("PLANTA TERCERA", "PLANTA DE AZOTEA"),
        ("PLANTA BAJA CASA A", "PLANTA BAJA CASA B"),
        ("PLANTA NIVEL +0.00", "PLANTA NIVEL +3.20"),
        ("N.P.T. +0.15", "N.P.T. +3.05"),
        ("APTO 101", "APTO 201"),
    ],
)
def test_like_floors_are_told_apart_by_what_is_written(sheet, lower, upper):
    Pen(sheet).house(lower)
    Pen(sheet, (25, 0)).house(upper)
    result = sheet.inspect()
    assert count(result) == 2 * ONE_FLOOR
    assert not about_views(result)


def test_a_copy_that_is_titled_as_the_same_floor_is_only_a_note(sheet):
    Pen(sheet).house("PLANTA BAJA. MOBILIARIO")
    Pen(sheet, (15, 0)).house("PLANTA BAJA. COTAS")
    result = sheet.inspect()
    assert count(result) == ONE_FLOOR
    assert finding(result, "view-left-out")["severity"] == "info"


def test_an_untitled_copy_stands_for_one_floor_only(sheet):
    Pen(sheet).house().pipes()
    Pen(sheet, (20, 0)).house("PLANTA PRIMERA")
    Pen(sheet, (40, 0)).house("PLANTA SEGUNDA")
    assert count(sheet.inspect()) == 2 * ONE_FLOOR


def test_an_untitled_plan_beside_another_floor_may_be_its_wing(sheet):
    Pen(sheet).house("PLANTA PRIMERA")
    Pen(sheet, (30, 0)).walls(OTHER_PARTITIONS).text("PLANTA SEGUNDA")
    Pen(sheet, (42, 0)).house()
    result = sheet.inspect()
    assert count(result) == 2 * ONE_FLOOR
    assert about_views(result) == {"view-repeated": 1}


def test_floors_with_other_partitions_both_count(sheet):
    Pen(sheet).house()
    Pen(sheet, (15, 0)).walls(OTHER_PARTITIONS).fixtures()
    assert count(sheet.inspect()) == 2 * ONE_FLOOR


@pytest.mark.parametrize("turn_deg", [0, 37])
def test_four_like_flats_round_a_passage_are_one_floor(sheet, turn_deg):
    whole = Pen(sheet, turn_deg=turn_deg)
    for x, y, turned, mirrored in ((1, 1, 0, False), (-1, 1, 0, True), (-1, -1, 180, False), (1, -1, 180, True)):
        Pen(sheet, whole.place((x, y)), turn_deg + turned, mirrored).house()
    apart = sheet.inspect()
    assert count(apart) == 4 * ONE_FLOOR
    assert set(about_views(apart)) == {"view-repeated"}

    # The edges of the passage's floor show that they are one building.
    for side in (-1, 1):
        whole.line((-1, 8 * side), (1, 8 * side)).line((-1, 6 * side), (1, 6 * side))
        whole.line((10 * side, -1), (10 * side, 1))
    result = sheet.inspect()
    assert count(result) == 4 * ONE_FLOOR
    assert kinds(result) == ["plan"]
    assert not about_views(result)


def test_like_wings_that_a_gallery_joins_are_one_plan(sheet):
    Pen(sheet).house().line((9, 2), (13, 2)).line((9, 4), (13, 4))
    Pen(sheet, (13, 0)).house()
    result = sheet.inspect()
    assert (count(result), kinds(result)) == (2 * ONE_FLOOR, ["plan"])


def test_like_groups_of_pipes_with_no_architecture_are_one_plan(sheet):
    for x in (0, 12, 24):
        Pen(sheet, (x, 0)).fixtures().pipes()
    result = sheet.inspect()
    assert (count(result), kinds(result)) == (3 * ONE_FLOOR, ["plan"])


def test_the_roof_is_a_floor(sheet):
    Pen(sheet).house("PLANTA BAJA").pipes()
    Pen(sheet, (15, 0)).walls([]).put("TINACO", (4, 4)).line((4, 4), (1, 4), layer=COLD).text("AZOTEA")
    assert kinds(sheet.inspect()) == ["plan", "plan"]


@pytest.mark.parametrize("title", ["CORTE A-A", "FRONT ELEVATION", "ELEVAÇÃO 1", None])
def test_a_section_is_left_out(sheet, title):
    Pen(sheet).house()
    section = Pen(sheet, (15, 0)).section()
    if title:
        section.text(title)
    result = sheet.inspect()
    assert (count(result), kinds(result)) == (ONE_FLOOR, ["plan", "section"])


@pytest.mark.parametrize("note", ["CORTE A-A", "FACHADA PRINCIPAL", "VER DETALLE 3", "LLAVE DE CORTE"])
def test_a_mark_beside_a_plan_is_not_its_title(sheet, note):
    Pen(sheet).house(note)
    Pen(sheet, (15, 0)).walls(OTHER_PARTITIONS).fixtures("INODORO")
    assert kinds(sheet.inspect()) == ["plan", "plan"]


@pytest.mark.parametrize("title", ["ISOMÉTRICO DE AGUA FRÍA", None])
def test_an_isometric_beside_its_plan_is_left_out(sheet, title):
    Pen(sheet).house().pipes()
    alone_m = pipe_m(sheet.inspect())
    isometric = Pen(sheet, (14, 0)).isometric()
    if title:
        isometric.text(title)
    result = sheet.inspect()
    assert (count(result), kinds(result)) == (ONE_FLOOR, ["plan", "isometric"])
    assert pipe_m(result) == pytest.approx(alone_m)
    # 6 m / cos 30°, and three branches of 1 m.
    assert "9.9 m of pipe" in finding(result, "view-left-out")["message"]


def test_an_isometric_alone_is_read(sheet):
    Pen(sheet).isometric().text("ISOMETRICO")
    result = sheet.inspect()
    assert count(result) == 3
    assert [(view["kind"], view["used"]) for view in result["views"]] == [("isometric", True)]
    assert not about_views(result)


def test_pipes_that_only_an_isometric_shows_count_with_a_warning(sheet):
    Pen(sheet).house()
    Pen(sheet, (14, 0)).isometric()
    result = sheet.inspect()
    assert pipe_m(result) > 9
    assert about_views(result) == {"view-repeated": 1}


def test_a_plan_turned_by_thirty_degrees_is_no_isometric(sheet):
    Pen(sheet, turn_deg=30).fixtures().pipes()
    assert kinds(sheet.inspect()) == ["plan"]


@pytest.mark.parametrize("title", ["DETALLE BAÑO ESC. 1:20", None])
def test_an_enlarged_detail_is_left_out(sheet, title):
    Pen(sheet).house().pipes()
    detail = Pen(sheet, (15, -10), times=2.5).fixtures().pipes().box(0, 4.3, 9, 7)
    if title:
        detail.text(title, (1, 3.8))
    result = sheet.inspect('[drawing]\nunits = "mm"')
    assert (count(result), kinds(result)) == (ONE_FLOOR, ["plan", "detail"])


def test_spare_symbols_are_left_out_only_beside_a_plan(sheet):
    for number, name in enumerate(FIXTURES):
        sheet.put(name, (14 + 1.2 * number, 3))
    assert count(sheet.inspect()) == ONE_FLOOR
    Pen(sheet).house()
    result = sheet.inspect()
    assert (count(result), kinds(result)) == (ONE_FLOOR, ["plan", "legend"])


def test_a_fixture_in_the_yard_counts(sheet):
    Pen(sheet).house().put("DUCHA", (14, 3))
    assert count(sheet.inspect()) == ONE_FLOOR + 1


@pytest.fixture
def twice(sheet):
    """Two like plans with no title, of which the left one counts."""
    Pen(sheet).house().text("SALA", (4, 2), 0.1)
    Pen(sheet, (15, 0)).house()
    return sheet


RIGHT = "window = [14000, -1000, 25000, 8000]"


def test_the_remedy_of_the_finding_brings_a_floor_back(twice):
    message = finding(twice.inspect(), "view-left-out")["message"]
    window = message[message.rindex("window = ") : -1]
    result = twice.inspect(f'[[views]]\nkind = "plan"\n{window}')
    assert (count(result), kinds(result)) == (2 * ONE_FLOOR, ["plan", "plan"])
    assert not about_views(result)


def test_the_project_chooses_which_copy_counts(twice):
    result = twice.inspect('[[views]]\nkind = "copy"\nwindow = [-1000, -1000, 10000, 8000]')
    assert (count(result), kinds(result)) == (ONE_FLOOR, ["copy", "plan"])
    assert not about_views(result)


@pytest.mark.parametrize("keys", ["window = [90000, 0, 99000, 9000]", f'{RIGHT}\nfile = "other.dxf"'])
def test_a_view_that_holds_nothing_is_reported(twice, keys):
    result = twice.inspect(f'[[views]]\nkind = "detail"\n{keys}')
    assert "[[views]] number 1" in finding(result, "rule-unused")["message"]


def test_nothing_in_a_window_is_a_copy_of_what_is_outside(twice):
    result = twice.inspect(f"[drawing]\n{RIGHT}")
    assert (count(result), kinds(result)) == (ONE_FLOOR, ["plan"])


def test_like_plans_in_a_window_both_count_with_a_warning(twice):
    result = twice.inspect("[drawing]\nwindow = [-1000, -1000, 25000, 8000]")
    assert count(result) == 2 * ONE_FLOOR
    assert about_views(result) == {"view-repeated": 1}


def test_a_titled_section_in_a_window_counts_with_a_warning(sheet):
    Pen(sheet).house()
    Pen(sheet, (15, 0)).section().text("CORTE A-A")
    result = sheet.inspect("[drawing]\nwindow = [-1000, -3000, 27000, 8000]")
    assert count(result) == ONE_FLOOR + 2
    assert about_views(result) == {"view-repeated": 1}


def test_floors_are_never_copies(twice):
    result = twice.inspect(f'[[floors]]\nwindow = [-1000, -1000, 10000, 8000]\n[[floors]]\nname = "Alta"\n{RIGHT}')
    assert count(result) == 2 * ONE_FLOOR
    assert [view["title"] for view in result["views"]] == [None, "Alta"]


def test_the_copy_that_the_project_points_into_counts(twice):
    assert kinds(twice.inspect('[[fixtures]]\nkind = "bidet"\nat = [19000, 3000]')) == ["copy", "plan"]


def test_the_starter_project_offers_the_views_as_they_were_taken(twice):
    plugin.inspect(twice.save(), write_project=True)
    text = twice.path.with_suffix(".toml").read_text(encoding="utf-8")
    offered = text[text.index("# [[views]]") :].replace("# ", "")
    assert [view["kind"] for view in tomllib.loads(offered)["views"]] == ["plan", "copy"]
    assert count(twice.inspect(offered)) == ONE_FLOOR


def test_absurd_lines_change_nothing(twice):
    twice.pipe((0, 0), (1e9, 1e9), layer="0")
    twice.pipe((1e11, 0), (1e11 + 5, 0), layer="0")
    assert count(twice.inspect('[drawing]\nunits = "mm"')) == ONE_FLOOR


def test_a_sheet_with_too_many_lines_counts_whole_and_says_so(twice, monkeypatch):
    monkeypatch.setattr(lines, "_MOST_LINES", 10)
    result = twice.inspect()
    assert count(result) == 2 * ONE_FLOOR
    assert about_views(result) == {"views-not-parted": 1}


@pytest.mark.parametrize("title", ["PLANTA BAÑO ESC. 1:20", "PLANTA CUARTO DE BAÑO", "BAÑO PLANTA BAJA"])
def test_an_enlargement_that_is_titled_as_a_plan_is_left_out(sheet, title):
    Pen(sheet).house("PLANTA BAJA").pipes()
    Pen(sheet, (15, -10), times=2.5).fixtures().pipes().box(0, 4.3, 9, 7).text(title, (1, 3.8))
    result = sheet.inspect('[drawing]\nunits = "mm"')
    assert (count(result), kinds(result)) == (ONE_FLOOR, ["plan", "detail"])
    assert finding(result, "view-left-out")["severity"] == "warning"


def test_another_floor_counts_though_it_is_drawn_larger(sheet):
    Pen(sheet).house("PLANTA BAJA").pipes()
    Pen(sheet, (15, -10), times=2.5).fixtures().pipes().box(0, 4.3, 9, 7).text("PLANTA ALTA", (1, 3.8))
    assert count(sheet.inspect('[drawing]\nunits = "mm"')) == 2 * ONE_FLOOR
