"""Reading a site plan: joints, levels, lots and symbols."""

import pytest
import shapely

from tramo import plugin
from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.site.connect import connect_street
from tramo.geometry.sketch.elements import Run, Sketch, Symbol

from support.plans import codes, troubles
from support.streets import MAIN, Site, by_id, node_at


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site.dxf")


def levels(result, *points):
    return [node_at(result, *point)["position"][2] for point in points]


def tee(site):
    site.main((0, 0), (200, 0))
    site.main((100, 0), (100, 80))
    site.put("EMPALME", (0, 0), (4, 4))
    return site


CORNERS = (0, 0), (100, 0), (200, 0), (100, 80)


@pytest.mark.parametrize(
    ("form", "layer"), [("NT +{:.2f}", "0"), ("Cota: {:.2f}", "0"), ("{:.2f} msnm", "0"), ("{:.2f}", "NIVELES")]
)
@pytest.mark.parametrize("mark", ".,")
def test_levels_from_text(site, form, layer, mark):
    for (x, y), level in zip(CORNERS, (1520.5, 1521.25, 1519, 1523), strict=True):
        site.text(form.format(level).replace(".", mark), (x + 2, y + 2), 1.5, layer=layer)
    site.text("41.55", (50, 1), 1.5)
    result = tee(site).inspect()
    assert levels(result, *CORNERS) == [1520.5, 1521.25, 1519, 1523]
    assert not troubles(result)


def test_levels_from_the_pipes_z_and_a_branch_that_misses_its_mains_level(site):
    site.main((0, 0, 500), (200, 0, 504))
    site.main((100, 0, 501.8), (100, 80, 499))
    result = site.inspect()
    assert len(result["networks"]) == 1
    assert levels(result, *CORNERS) == pytest.approx([500, 502, 504, 499])


@pytest.mark.parametrize("drawn_as", ["points", "contours", "blocks"])
def test_levels_from_a_survey_of_a_tilted_plane(site, drawn_as):
    for x in (-20, 90, 230):
        line = [(x, y, 100 + 0.02 * x) for y in (-30, 40, 110)]
        if drawn_as == "contours":
            site.main(*line, layer="CURVAS DE NIVEL")
        for point in line:
            if drawn_as == "points":
                site.space.add_point(point)
            elif drawn_as == "blocks":
                site.put("PUNTO TOPO", point[:2], (1, 1)).add_attrib("ELEV", f"{point[2]:.2f}", point[:2])
    assert levels(tee(site).inspect(), *CORNERS) == pytest.approx([100, 102, 104, 102])


def test_a_crest_between_two_nodes_is_checked_and_gets_an_air_valve(site):
    site.main((0, 0, 100), (150, 0, 120), (300, 0, 101))
    site.put("EMPALME", (0, 0), (4, 4))
    site.node((300, 0), LOTES=10)
    result = site.size()
    crest = node_at(result, 150, 0)
    assert crest["position"] == [150, 0, 120]
    assert {"kind": "air_valve", "node": crest["id"]} in result["mains"]["proposals"]
    assert codes(result, "warning")["pressure-too-low"] == 1


def test_a_missing_level_is_interpolated_and_reported(site):
    for point, level in (((0, 0), 100), ((200, 0), 110)):
        site.node(point, COTA=level)
    result = tee(site).inspect()
    assert levels(result, (100, 0)) == [105]
    assert troubles(result) == {"level-guessed": 2}


def test_no_levels_and_an_impossible_one_are_reported(site):
    assert troubles(tee(site).inspect()) == {"levels-missing": 1}
    for point, level in zip(CORNERS, (520, 521, 52.2, 523), strict=True):
        site.node(point, COTA=level)
    assert troubles(site.inspect()) == {"level-doubtful": 1}


def lots_by_corner(result):
    return [node_at(result, *point)["lots"] for point in CORNERS]


@pytest.mark.parametrize("drawn_as", ["outlines", "lines", "blocks", "both"])
def test_lots_go_to_the_nearest_node_but_never_to_the_tie_in(site, drawn_as):
    # Twenty lots of 10 by 20 m along the south side: those past x = 150 are nearest to the far end.
    for x in range(0, 200, 10):
        if drawn_as in ("outlines", "both"):
            site.main((x, -5), (x + 10, -5), (x + 10, -25), (x, -25), (x, -5), layer="LOTES")
        if drawn_as in ("blocks", "both"):
            site.put("VIVIENDA TIPO A", (x + 5, -15), (8, 12))
    if drawn_as == "lines":
        for line in [((0, y), (200, y)) for y in (-5, -25)] + [((x, -5.004), (x, -25)) for x in range(0, 201, 10)]:
            site.main(*line, layer="LOTIFICACIÓN")
    if drawn_as == "outlines":
        site.main((-30, -40), (240, -40), (240, 100), (-30, 100), (-30, -40), layer="LOTES")
    assert lots_by_corner(tee(site).inspect()) == [0, 15, 5, 0]


def test_lots_stated_by_attribute_text_and_project_file(site):
    site.node((100, 0), VIVIENDAS=7)
    site.text("12 lotes", (202, 2), 1.5)
    site.text("LOTE 41", (102, 82), 1.5)
    assert lots_by_corner(tee(site).inspect()) == [0, 7, 12, 0]
    stated = site.inspect('[[nodes]]\nat = [100, 0]\nlots = 9\nname = "T1"\nlevel_m = 50')
    assert by_id(stated["nodes"])["T1"]["lots"] == 9


def test_lots_far_from_any_main_are_reported(site):
    site.put("CASA", (100, -300), (8, 12))
    assert "lots-left-out" in troubles(tee(site).inspect())


@pytest.mark.parametrize(
    ("how", "pieces"), [("", 2), ("vertices", 1), ("node", 1), ("circle", 1), ("[site]\njoin_crossings = true", 1)]
)
def test_crossing_mains_meet_only_where_something_says_so(site, how, pieces):
    middle = [(0, 0)] if how == "vertices" else []
    site.main((-100, 0), *middle, (100, 0))
    site.main((0, -100), *middle, (0, 100))
    if how == "node":
        site.node((0, 0))
    if how == "circle":
        site.circle((0, 0), 2, MAIN)
    result = site.inspect(how if "[" in how else None)
    assert len(result["networks"]) == pieces
    assert ("mains-cross" in troubles(result)) == (pieces == 2)
    assert sum(pipe["length_m"] for pipe in result["pipes"]) == pytest.approx(400)


def test_pipes_that_stop_at_a_nodes_circle_meet_at_its_centre(site):
    site.circle((100, 0), 3, MAIN)
    for line in (((0, 0), (97, 0)), ((103, 0), (200, 0)), ((100, 3), (100, 80))):
        site.main(*line)
    assert sorted(pipe["length_m"] for pipe in site.inspect()["pipes"]) == pytest.approx([80, 100, 100], abs=0.01)


def test_a_valve_does_not_split_its_pipe_and_a_hydrant_on_the_pavement_does(site):
    site.street()
    site.put("VALVULA", (50, 0), (4, 2))
    site.put("HIDRANTE", (120, 6), (3, 3))
    result = site.inspect()
    assert sorted(round(pipe["length_m"]) for pipe in result["pipes"]) == [120, 180]
    valve = next(device for device in result["devices"] if device["kind"] == "valve")
    assert round(by_id(result["pipes"])[valve["pipe"]]["length_m"]) == 120


def test_under_a_code_for_mains_drinking_water_is_a_main(tmp_path):
    site = Site(tmp_path / "site.dxf", "mm")
    site.main((0, 0), (300, 0), layer="AGUA POTABLE")
    site.text("EMPALME", (2, 3), 1.5)
    site.text("30 viviendas", (302, 2), 1.5)
    (pipe,) = site.size()["pipes"]
    assert (pipe["system"], pipe["length_m"], pipe["size"]) == ("main", 300, '2"')


def test_a_main_beside_a_building_is_left_alone_under_a_building_code(plan):
    plan.line_of("LAVABO").pipe((-5, -20), (-5, 20), layer="WATER MAIN")
    result = plan.size()
    assert not troubles(result)
    assert codes(result)["system-not-sized"] == 1


def test_real_mains_have_their_overlaps_merged_and_their_pieces_listed(corpus):
    result = plugin.inspect(corpus / "dxf" / "co_street_water.dxf").data
    # 64.5 km are drawn. Their union by shapely, on a grid of 10 mm, is 56,223 m.
    assert sum(pipe["length_m"] for pipe in result["pipes"]) == pytest.approx(56_223, rel=0.002)
    assert codes(result)["pipes-overlap"] == 1
    assert codes(result)["main-apart"] == len(result["networks"]) - 1 > 20


def test_a_sewer_on_the_plan_changes_neither_the_unit_nor_an_existing_size(site):
    site.street().main((0, -1.8), (300, -1.8), layer="ALCANTARILLADO")
    site.text('PVC Ø8"', (100, -3.6), 1.5)
    result = site.inspect()
    (main,) = (pipe for pipe in result["pipes"] if pipe["system"] == "main")
    assert (result["units"], main["drawn_mm"]) == ("m", None)


def test_the_shoulder_of_a_slope_is_a_node(site):
    site.main((0, 0, 100), (850, 0, 100.3), (1000, 0, 82))
    assert [node["position"][0] for node in site.inspect()["nodes"]] == [0, 850, 1000]


@pytest.mark.parametrize(
    ("tag", "value", "lps"),
    [
        ("DEMANDA", ".85", 0.85),
        ("Q", "4,5 lts/seg", 4.5),
        ("GASTO", "18 m3/h", 5),
        ("DEMANDA_GPM", "100", 6.309),
        ("CONSUMO_M3_DIA", "20", 0),
    ],
)
def test_a_demand_is_read_in_its_unit_or_reported(site, tag, value, lps):
    site.street().node((150, 0), COTA_CLAVE=90, COTA_TERRENO=101, **{tag: value})
    result = site.inspect()
    assert (node_at(result, 150, 0)["demand_lps"], *levels(result, (150, 0))) == pytest.approx((lps, 101), abs=0.001)
    assert troubles(result) == ({} if lps else {"figure-unread": 1})


def test_lots_that_would_be_lost_are_reported(site):
    site.street().node((150, 40), LOTES=300)
    for x in range(0, 50, 10):
        site.main((x, -5), (x, -25), layer="LOTES")
    assert troubles(site.inspect()) == {"lots-left-out": 1, "lots-doubtful": 1}


def test_levels_are_in_feet_in_a_drawing_in_feet(tmp_path):
    site = Site(tmp_path / "site.dxf", "ft")
    site.main((0, 0), (300, 0))
    for x, text in ((0, "EL. 850.00"), (300, "EL. 830.00")):
        site.text(text, (x + 1, 1), 1.5)
    assert levels(site.inspect(), (0, 0), (300, 0)) == pytest.approx([259.08, 252.984])


def test_a_site_plan_can_be_connected_again():
    main = Run("main", ((0.0, 0.0, 100.0), (150.0, 0.0, 120.0), (300.0, 0.0, 101.0)), 0, ("A1",))
    tie_in = Symbol("source", "EMPALME", shapely.box(-1, -1, 1, 1), (0.0, 0.0), 0, ("A2",))
    valve = Symbol("valve", "VALVULA", shapely.box(49, -1, 51, 1), (0.0, 0.0), 0, ("A3",))
    sketch = Sketch((main,), (tie_in, valve))
    first = connect_street(sketch, Rules(), Findings())
    assert [node.position_m[2] for node in first.nodes.values()] == [100, 120, 101]
    assert [device.kind for device in first.devices] == ["source", "valve"]
    assert connect_street(sketch, Rules(), Findings()) == first
