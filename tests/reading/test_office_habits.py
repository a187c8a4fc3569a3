"""One house, with its pipes drawn and worded as different offices would."""

import pytest

from tramo import plugin

from support.plans import Plan, codes

COLD, HOT, WASTE = "AGUA FRIA", "AGUA CALIENTE", "SANEAMIENTO"
# A main of 9.6 m and four branches of 0.7 m.
COLD_M = 12.4


@pytest.fixture(params=["m", "mm"])
def house(request, tmp_path):
    plan = Plan(tmp_path / "plan.dxf", request.param)
    for name, x in (("INODORO", 0.6), ("LAVABO", 1.8), ("DUCHA", 3.1), ("FREGADERO", 5.6)):
        plan.put(name, (x, 2.75), size=(0.5, 0.5))
    return plan


def cold(plan, start=-4, stop=5.6, **pen):
    plan.pipe((start, 3.7), (stop, 3.7), **pen)
    for x in (0.6, 1.8, 3.1, 5.6):
        plan.pipe((x, 3.7), (x, 3), **pen)


def drains(plan, stop=-6, layer=WASTE, **pen):
    plan.pipe((0.6, 2.6), (0.6, stop), layer=layer, **pen)
    plan.pipe((1.8, 2.7), (0.6, 1.5), layer=layer, **pen)
    plan.pipe((3.1, 2.7), (0.6, 0.2), layer=layer, **pen)
    plan.pipe((5.6, 2.7), (5.6, 1.5), (4.1, 0), (1.4, 0), (0.6, -0.8), layer=layer, **pen)


def box(plan, x, y, half=0.3, layer="0"):
    corners = [(x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half)]
    plan.space.add_lwpolyline(map(plan.at, corners), close=True, dxfattribs={"layer": layer})


def through_a_chamber(plan, caption, note="AL COLECTOR", layer=WASTE, short_m=0.0, box_layer="0"):
    drains(plan, -1.7 + short_m, layer)
    box(plan, 0.6, -2, layer=box_layer)
    if caption:
        plan.text(caption, (1.05, -2))
    plan.pipe((0.6, -2.3 - short_m), (0.6, -6), layer=layer)
    plan.text(note, (0.75, -6))


def sized(plan):
    return plugin.size(plan.save(), code="es-cte", formats=()).data


def networks(result):
    return sorted((network["system"], len(network["fixtures"])) for network in result["networks"])


def kinds(result):
    return sorted(device["kind"] for device in result["devices"])


def test_a_note_tells_the_drains_from_the_water_on_one_layer(house):
    cold(house, layer="INST. HIDROSANITARIA", color=5)
    drains(house, layer="INST. HIDROSANITARIA", color=3)
    house.text("VIENE DE RED", (-4.6, 3.85))
    house.text("AL DRENAJE", (0.7, -6))
    assert networks(sized(house)) == [("cold", 4), ("waste", 4)]


@pytest.mark.parametrize("caption", ["REGISTRO 40x60", "R-1 0.40x0.60", "CX. INSP.", "C.I.", "ARQUETA"])
@pytest.mark.parametrize("layer", ["0", WASTE])
def test_drains_go_on_past_a_chamber_to_their_note(house, layer, caption):
    through_a_chamber(house, caption, layer=layer)
    result = sized(house)
    assert networks(result) == [("waste", 4)]
    assert kinds(result) == ["chamber", "outfall"]


@pytest.mark.parametrize("note", ["ACOMETIDA", "ENTREGA A RED DE ALCANTARILLADO", "CONEXIÓN DOMICILIARIA"])
def test_other_notes_of_an_outfall(house, note):
    through_a_chamber(house, "ARQUETA", note)
    assert not sized(house)["networks"][0]["outfall"]["guessed"]


def test_drains_stop_well_short_of_a_captioned_chamber(house):
    through_a_chamber(house, "ARQUETA", short_m=0.25)
    assert networks(sized(house)) == [("waste", 4)]


def test_a_leader_of_two_loose_lines(house):
    cold(house, stop=7.7)
    house.text("ACOMETIDA", (-4.6, 3.85))
    house.pipe((7.7, 3.45), (1.6, 3.45), (1.6, 3), layer=HOT)
    box(house, 8, 3.6)
    house.pipe((8.2, 3.9), (9.3, 5.2), layer="TEXTOS")
    house.pipe((9.3, 5.2), (9.5, 5.2), layer="TEXTOS")
    house.text("CALENTADOR", (9.55, 5.16))
    result = sized(house)
    assert kinds(result) == ["heater", "source"]
    assert "heater-not-fed" not in codes(result)


def test_blunt_arrowheads_at_the_taps_are_no_pipe(house):
    cold(house)
    house.text("ACOMETIDA", (-4.6, 3.85))
    for x in (0.6, 1.8, 3.1, 5.6):
        house.pipe((x - 0.12, 3.12), (x, 3), (x + 0.12, 3.12))
    assert sized(house)["networks"][0]["length_m"] == pytest.approx(COLD_M)


@pytest.mark.parametrize("has_body", [True, False])
def test_a_valve_drawn_large(house, has_body):
    cold(house, start=-1)
    house.text("ACOMETIDA", (-4.6, 3.85))
    house.pipe((-4, 3.7), (-1.55, 3.7))
    for x in (-1.55, -1):
        house.pipe((x, 3.6), (x, 3.8))
    if has_body:
        house.pipe((-1.55, 3.6), (-1, 3.8))
        house.pipe((-1.55, 3.8), (-1, 3.6))
    result = sized(house)
    assert networks(result) == [("cold", 4)]
    assert kinds(result) == ["source", "valve"]
    assert result["networks"][0]["length_m"] == pytest.approx(COLD_M)


@pytest.mark.parametrize("note", ["ACOMETIDA", "RED MUNICIPAL"])
def test_a_note_that_would_do_for_water_does_not_make_drains_cold(house, note):
    drains(house, layer="SANITARIA")
    house.text(note, (0.75, -6))
    result = sized(house)
    assert networks(result) == [("waste", 4)]
    assert "system-guessed" in codes(result)


def test_square_pipes_from_such_a_note_are_water(house):
    cold(house, layer="INST. SANITARIA")
    house.text("ACOMETIDA", (-4.6, 3.85))
    assert networks(sized(house)) == [("cold", 4)]


@pytest.mark.parametrize("caption", ["A.P.", "CAJA"])
def test_an_abbreviation_of_a_chamber_does_not_make_water_a_drain(house, caption):
    cold(house, layer="HIDRAULICA")
    house.text(caption, (-4.6, 3.85))
    assert networks(sized(house)) == [("cold", 4)]


@pytest.mark.parametrize("box_layer", ["0", WASTE])
def test_drains_stop_short_of_a_bare_square(house, box_layer):
    through_a_chamber(house, None, short_m=0.1, box_layer=box_layer)
    result = sized(house)
    assert networks(result) == [("waste", 4)]
    assert "gap-bridged" in codes(result)


@pytest.mark.parametrize(
    ("caption", "kind"),
    [("ESTANQUE", "tank"), ("T.R. 1000 Lts", "tank"), ("CAJA DE MEDIDOR", "meter"), ("G.P.", "pump")],
)
def test_a_pipe_runs_through_a_captioned_circle(house, caption, kind):
    cold(house)
    house.text("ACOMETIDA", (-4.6, 3.85))
    house.circle((-2, 3.7), 0.4, layer="0")
    house.text(caption, (-2.4, 4.2))
    assert kinds(sized(house)) == sorted([kind, "source"])


@pytest.mark.parametrize("caption", ["T.E. 80 L", "CALEFONT", "BOMBA DE CALOR"])
def test_other_captions_of_a_heater(house, caption):
    cold(house, stop=7.7)
    house.text("ACOMETIDA", (-4.6, 3.85))
    house.pipe((7.7, 3.45), (1.6, 3.45), (1.6, 3), layer=HOT)
    box(house, 8, 3.6)
    house.text(caption, (8.35, 3.55))
    assert kinds(sized(house)) == ["heater", "source"]


@pytest.mark.parametrize("label", ['TUB. PVC Ø3/4"', "TUB PPR 25", "Tub. agua fría", "SS.HH.", "L 3.50"])
def test_a_label_by_a_bare_end_is_no_fixture(house, label):
    cold(house)
    house.text("ACOMETIDA", (-4.6, 3.85))
    house.pipe((-2, 3.7), (-2, 1))
    house.text(label, (-1.9, 1.2))
    result = sized(house)
    assert len(result["fixtures"]) == 4
    assert "open-end" in codes(result)


@pytest.mark.parametrize("short_m", [0, 0.1])
def test_a_square_of_loose_lines_on_the_drains_layer_is_no_ring(house, short_m):
    drains(house, -1.7 + short_m)
    corners = [(0.3, -1.7), (0.9, -1.7), (0.9, -2.3), (0.3, -2.3)]
    for number, corner in enumerate(corners):
        house.pipe(corners[number - 1], corner, layer=WASTE)
    house.pipe((0.6, -2.3 - short_m), (0.6, -6), layer=WASTE)
    house.text("AL COLECTOR", (0.75, -6))
    result = sized(house)
    assert networks(result) == [("waste", 4)]
    assert "loop" not in codes(result)


def test_a_note_in_two_texts(house):
    drains(house)
    house.text("VA AL", (0.75, -5.85))
    house.text("COLECTOR", (0.75, -6))
    assert not sized(house)["networks"][0]["outfall"]["guessed"]


def test_a_note_whose_leader_points_at_the_pipe_short_of_its_end(house):
    cold(house)
    house.pipe((-3.2, 3.7), (-2.5, 5), layer="TEXTOS")
    house.text("VIENE DE LA RED", (-2.45, 4.96))
    assert not sized(house)["networks"][0]["source"]["guessed"]


@pytest.mark.parametrize("words", ["Cañería", "INDICA TUBERÍA DE"])
def test_a_legend_with_other_words_for_a_pipe(house, words):
    cold(house, layer="INST", color=4)
    house.pipe((9, 3.45), (1.6, 3.45), (1.6, 3), layer="INST", color=6)
    house.pipe((2.9, 3.45), (2.9, 3), layer="INST", color=6)
    house.text("SIMBOLOGÍA", (11, 2.6))
    for y, colour, system in ((2.2, 4, "A.F."), (1.85, 6, "A.C.")):
        house.pipe((11, y), (12, y), layer="INST", color=colour)
        house.text(f"{words} {system}", (12.2, y - 0.05))
    assert networks(sized(house)) == [("cold", 4), ("hot", 2)]
