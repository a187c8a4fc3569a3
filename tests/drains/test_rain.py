"""Rain from small drawings. Sizes are read by hand from the tables of CTE DB-HS 5."""

import pytest

from support.drains import PRIVATE, RAIN, WASTE, drain, last, roof, two_floors
from support.plans import codes, loads, pipe_to, troubles

AT_100 = PRIVATE + "[drainage]\nintensity_mm_h = 100\n"


@pytest.mark.parametrize("written", [False, True])
def test_a_roof_is_shared_among_its_drains(plan, written):
    drain(plan, *["SUMIDERO"] * 4, layer=RAIN)
    if written:
        plan.text("CUBIERTA 240 m²", (3, 4))
    else:
        roof(plan, 20, 12)
    result = plan.size(PRIVATE + '[drainage]\nzone = "A"\nisohyet = 50')
    # 240 m² at 155 mm/h are 372: table 4.9 at 2 % gives Ø110 323 and Ø125 440.
    assert loads(result, "rain") == pytest.approx([60, 60, 60, 60, 120, 180, 240])
    assert (last(result, "rain")["size"], troubles(result)) == ("Ø125", {})


def test_what_is_not_known_of_the_rain_is_said(plan):
    drain(plan, "SUMIDERO", layer=RAIN)
    assert "load-unknown" in codes(plan.size(PRIVATE), "error")
    roof(plan, 10, 8)
    assert troubles(plan.size(PRIVATE)) == {"rain-assumed": 1, "roof-drains-few": 1}


def test_a_gutter(plan):
    roof(plan, 10, 8)
    plan.pipe((8, 0), (2, 0), layer="CANALON")
    plan.pipe((2, 0), (0, 0), layer=RAIN)
    plan.put("POZO", (0, 0))
    gutter = pipe_to(plan.size(PRIVATE + "[drainage]\nintensity_mm_h = 100"), (2, 0), "rain")
    # Table 4.7 at 0.5 %: Ø125 takes 60 m² and Ø150 90.
    assert (gutter["role"], gutter["size"]) == ("gutter", "Ø150")


def test_a_mixed_collector_counts_foul_water_as_roof(plan):
    drain(plan, "INODORO")
    plan.pipe((1, -3), (1, 0), layer=RAIN)
    plan.put("SUMIDERO", (1, -3), (0.2, 0.2))
    result = plan.size(PRIVATE + "[drainage]\nintensity_mm_h = 100\nroof_area_m2 = 300")
    # 300 m² alone fit Ø110 (323); with 90 more they need Ø125.
    assert (pipe_to(result, (1, 0), "rain")["size"], last(result)["size"]) == ("Ø110", "Ø125")


def test_a_load_past_the_table_gets_no_size(plan):
    result = drain(plan, "SUMIDERO", layer=RAIN).size(PRIVATE + "[drainage]\nintensity_mm_h = 100\nroof_area_m2 = 5000")
    assert (last(result, "rain")["size"], codes(result, "error")) == (None, {"load-beyond-table": 1})


def test_gullies_in_a_roof_take_its_rain_on_any_layer_but_not_among_other_fixtures(plan):
    roof(drain(plan, *["SUMIDERO"] * 4), 20, 20)
    assert (last(plan.size(AT_100))["size"], troubles(plan.size(AT_100))) == ("Ø125", {})
    plan.put("DUCHA", (4, -0.8), (0.3, 0.3))
    plan.pipe((4, -0.8), (4, 0), layer=WASTE)
    assert (last(plan.size(AT_100))["load"], troubles(plan.size(AT_100))) == (6, {"roof-undrained": 1})


@pytest.mark.parametrize(
    ("texts", "area", "trouble"),
    [
        (["410 m²"], 410, {}),
        (["400 m²", "200 m²", "200 m²"], 400, {}),
        (["LUCERNARIO 4 m²"], 400, {"roof-area-differs": 1}),
    ],
)
def test_an_area_written_on_a_roof_is_held_against_its_outline(plan, texts, area, trouble):
    roof(drain(plan, *["SUMIDERO"] * 4, layer=RAIN), 20, 20)
    for y, text in enumerate(texts):
        plan.text(text, (9, 9 + y), layer="CUBIERTA")
    result = plan.size(AT_100)
    assert (last(result, "rain")["load"], troubles(result)) == (area, trouble)


@pytest.mark.parametrize(("downpipes", "areas"), [((0, 12), [60, 60]), ((2, 10), [20, 20, 40, 40])])
def test_a_gutter_is_parted_between_its_downpipes(plan, downpipes, areas):
    plan.pipe((30, 0), (42, 0), (42, 10), (30, 10), (30, 0), layer="CUBIERTA")
    plan.pipe((30, 0), (42, 0), layer="CANALON")
    for x in downpipes:
        plan.put("BAJANTE", (x, 0), (0.12, 0.12))
        plan.put("BAJANTE", (x + 30, 0), (0.12, 0.12))
    plan.pipe((downpipes[1], 0), (-2, 0), layer=RAIN)
    plan.put("POZO", (-2, 0))
    result = plan.size(two_floors(AT_100))
    assert sorted(p["load"] for p in result["pipes"] if p["role"] == "gutter") == pytest.approx(areas, abs=0.1)
    assert not troubles(result)


def test_pumped_rain_goes_on_as_rain(plan):
    drain(plan, "SUMIDERO", layer=RAIN, outfall=None).put("POZO DE BOMBEO", (0, 0))
    plan.pipe((0, 0), (-6, 0), layer=RAIN)
    plan.put("ARQUETA", (-3, 0))
    plan.put("POZO", (-6, 0))
    # The pumps give 125 % of the rain of 600 m².
    assert pipe_to(plan.size(AT_100 + "roof_area_m2 = 600"), (-6, 0), "rain")["load"] == pytest.approx(750)
