"""Isometrics as input: their axes, their written lengths and levels, and where their sizes are written back."""

import cmath
import math

import pytest
import shapely

from tramo.geometry.recognise.views.lengths import written_length

from support.plans import COLD, HOT, Plan, codes, fed, finding, marks, troubles
from support.sheets import Pen

TRUE, OBLIQUE, TURNED = (30, 150), (45, 180), (45, 135)


class Isometric:
    """Draws stretches along x, y and z, each as long as it is told and with its true length written by it."""

    def __init__(self, sheet, axes=TRUE, wording="L={:.2f} m", *, is_turned=True, times=1.0):
        self.sheet, self.wording, self.is_turned, self.times = sheet, wording, is_turned, times
        self.angles = dict(zip("xyz", (*axes, 90), strict=True))

    def run(self, start, axis, drawn, true=None, layer=COLD):
        along = cmath.rect(self.times, math.radians(self.angles[axis]))
        end = start + drawn * along
        self.sheet.pipe((start.real, start.imag), (end.real, end.imag), layer=layer)
        if true:
            angle = (self.angles[axis] + 89) % 180 - 89 if self.is_turned else 0
            turn = cmath.rect(self.times, math.radians(angle))
            at = (start + end) / 2 + (complex(-0.25, 0.05) * turn if self.is_turned else 0.05 * self.times)
            self.text(self.wording.format(true, cm=round(100 * true)), at, rotation=angle)
        return end

    def text(self, content, at, **attributes):
        self.sheet.text(content, (at.real, at.imag), 0.07 * self.times, **attributes)

    def tap(self, start, name, drawn, true=None):
        end = self.run(start, "z", drawn, true)
        self.text(name, end + complex(-0.1, 0.08) * self.times)
        return end

    def house(self):
        """A tank 6.8 m over a main with four taps: 28.9 m of pipe, and the shower 1.9 m up."""
        self.sheet.put("TINACO", (0, 8 * self.times + 0.3))
        at = self.run(self.run(8j * self.times, "z", -3, 6.8), "y", -2.5, 12)
        for name, drawn, true in (("WC", 0.8, 0.4), ("LAVABO", 0.9, 0.8), ("REGADERA", 1.3, 1.9)):
            at = self.run(at, "x", 1.2, 1.5)
            self.tap(at, name, drawn, true)
        self.tap(self.run(at, "y", -1.2, 1.6), "FREGADERO", 0.9, 0.9)
        return self


@pytest.fixture
def sheet(tmp_path):
    return Plan(tmp_path / "isometric.dxf", unit="m")


def pipe_m(result):
    return sum(pipe["length_m"] for pipe in result["pipes"])


def end_levels(result):
    starts = {tuple(pipe["path"][0]) for pipe in result["pipes"]}
    return sorted(pipe["path"][-1][2] for pipe in result["pipes"] if tuple(pipe["path"][-1]) not in starts)


def about_reading(result):
    return {code for code in troubles(result) if not code.startswith(("pressure", "booster"))}


@pytest.mark.parametrize(
    ("unit", "title", "habits"),
    [
        ("m", "ISOMÉTRICO HIDRÁULICO", {}),
        ("mm", None, {"wording": "L: {:.2f}"}),
        ("cm", "Isometría de agua fría", {"wording": "{:.2f} mts", "is_turned": False}),
        ("m", None, {"wording": 'Ø3/4" - {:.2f} m', "axes": OBLIQUE}),
        ("m", "ESQUEMA ISOMETRICO", {"wording": "{:.2f}", "axes": TURNED}),
        ("mm", "ISOMETRICO", {"wording": "L={cm}", "times": 2.0}),
        ("m", None, {"wording": "LONG. {cm} cm", "axes": (150, 30)}),
    ],
)
def test_written_lengths_outrank_drawn_ones(tmp_path, unit, title, habits):
    sheet = Plan(tmp_path / "isometric.dxf", unit=unit)
    Isometric(sheet, **habits).house()
    if title:
        sheet.text(title, (1, 2.4), 0.25)
    result = sheet.size()
    assert fed(result) == {"wc": 1, "basin": 1, "shower": 1, "sink": 1}
    assert pipe_m(result) == pytest.approx(28.9)
    assert end_levels(result) == pytest.approx([0.4, 0.8, 0.9, 1.9])
    assert result["pipes"][0]["path"][0][2] == pytest.approx(6.8)
    assert not about_reading(result)


def test_sizes_are_written_by_the_drawn_pipes(sheet):
    Isometric(sheet).house()
    sheet.size(formats=["dxf"])
    drawn = [[line.dxf.start.vec2, line.dxf.end.vec2] for line in sheet.space.query("LINE")]
    labels = [mark for mark in marks(sheet.path.with_suffix(".sized.dxf")) if mark.dxftype() in ("TEXT", "MTEXT")]
    places = [shapely.Point(label.dxf.insert.vec2) for label in labels if label.plain_text().startswith(("Ø", "%%c"))]
    assert sum(shapely.MultiLineString(drawn).distance(place) < 0.8 for place in places) == 7


def riser_with_two_floors(sheet, written=None):
    drawing = Isometric(sheet)
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    foot = drawing.run(0j, "x", 2, 5)
    first = drawing.run(foot, "z", 2, written)
    second = drawing.run(first, "z", 1.5)
    for at, name in ((first, "LAVABO"), (second, "DUCHA")):
        drawing.tap(drawing.run(at, "y", 1.2, 3), name, 0.6, 1)
    for at, mark in ((foot, "N.P.T. ±0.00"), (first, "N.P.T. +2.70"), (second, "PLANTA SEGUNDA +5,60")):
        drawing.text(mark, at + 0.2 - 0.05j)
    return sheet.size()


def test_level_marks_give_the_rises(sheet):
    result = riser_with_two_floors(sheet)
    assert end_levels(result) == pytest.approx([3.7, 6.6])
    assert not about_reading(result)


def test_a_length_that_the_levels_belie_is_reported(sheet):
    result = riser_with_two_floors(sheet, written=3.5)
    assert end_levels(result) == pytest.approx([3.7, 6.6], abs=0.001)
    assert about_reading(result) == {"isometric-doubtful"}


@pytest.mark.parametrize(("second_m", "expected_m", "severity"), [(7, 1, "warning"), (3, 2, "info")])
def test_a_length_that_is_only_drawn_is_reported(sheet, second_m, expected_m, severity):
    drawing = Isometric(sheet)
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    at = drawing.run(drawing.run(drawing.run(0j, "x", 2, 4), "y", 1.5, second_m), "x", 1, 2)
    drawing.tap(at, "LAVABO", 1)
    result = sheet.size()
    assert end_levels(result) == pytest.approx([expected_m])
    assert (codes(result)["length-only-drawn"], finding(result, "length-only-drawn")["severity"]) == (1, severity)


@pytest.mark.parametrize("habit", ["over", "gap", "vertex"])
def test_lines_that_only_cross_are_not_joined(sheet, habit):
    drawing = Isometric(sheet)
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    tee = drawing.run(0j, "x", 1)
    drawing.tap(drawing.run(tee, "x", 3), "LAVABO", 1)
    # This branch comes forward, and its tap rises across the main, which is 1 m above its foot.
    foot = drawing.run(tee, "y", -1)
    gap = 0.06 if habit == "gap" else 0
    if habit != "over":
        foot = drawing.run(foot, "z", 1 - gap) + 2j * gap
    drawing.tap(foot, "DUCHA", 2 if habit == "over" else 1 - gap)
    result = sheet.size()
    assert sorted(pipe["load"] for pipe in result["pipes"]) == pytest.approx([0.1, 0.2, 0.3])
    assert end_levels(result) == pytest.approx([1, 2])


def test_hot_water_starts_at_the_level_of_its_heater(sheet):
    drawing = Isometric(sheet)
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    tee = drawing.run(0j, "x", 2, 4)
    heater = drawing.run(tee, "z", 1.5, 1.6)
    sheet.put("CALENTADOR", (heater.real, heater.imag), (0.3, 0.3))
    cold = drawing.run(drawing.run(tee, "x", 2.1, 3), "z", 1, 2)
    drawing.run(drawing.run(heater, "x", 2, 3, HOT), "z", -0.45, 0.5, HOT)
    sheet.put("DUCHA", (cold.real, cold.imag), (0.3, 0.3))
    (hot,) = (pipe for pipe in sheet.size()["pipes"] if pipe["system"] == "hot")
    assert [hot["path"][0][2], hot["path"][-1][2]] == pytest.approx([1.6, 1.1])


def test_an_isometric_of_each_system_lists_a_fixture_once(sheet):
    drawing = Isometric(sheet)
    for start, layer, end in ((0j, COLD, "ACOMETIDA"), (12 + 0j, "SANEAMIENTO", "ALCANTARILLADO")):
        sheet.put(end, (start.real, 0), (0.2, 0.2))
        at = drawing.run(start, "y", 1, 2, layer)
        for name in ("WC-1", "LAVABO-1"):
            at = drawing.run(at, "x", 1.5, 2, layer)
            drawing.text(name, drawing.run(at, "z", 0.8, 0.5, layer) + 0.08j)
    result = sheet.size()
    assert [sorted(fixture["nodes"]) for fixture in result["fixtures"]] == [["cold", "waste"]] * 2
    assert not codes(result, "error")


def test_the_project_says_what_the_view_is(sheet):
    drawing = Isometric(sheet)
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    drawing.tap(drawing.run(0j, "x", 2, 5), "DUCHA", 1, 2)
    assert end_levels(sheet.size('[drawing]\nview = "isometric"')) == [2]
    sheet.text("ISOMETRICO", (0, -1), 0.25)
    assert end_levels(sheet.size('[drawing]\nview = "plan"')) == [0]


def test_beside_its_plan_an_isometric_is_read_only_if_the_project_asks(sheet):
    Isometric(sheet).house()
    Pen(sheet, (-15, 0)).house("PLANTA BAJA").pipes()
    sheet.text("ISOMETRICO", (1, 2.4), 0.25)
    result = sheet.size()
    # Only the isometric has the tank.
    assert ("isometric-read" in codes(result), finding(result, "view-left-out")["severity"]) == (False, "warning")
    result = sheet.size('[drawing]\nview = "isometric"')
    assert (len(result["fixtures"]), pipe_m(result)) == (4, pytest.approx(28.9))


def test_a_plan_with_pipes_at_45_degrees_is_no_isometric(sheet):
    Pen(sheet).fixtures().pipes().line((0.2, 5.5), (-3, 2.3), (-5, 2.3), (-7, 0.3), layer=COLD)
    assert "isometric-read" not in codes(sheet.size())


@pytest.mark.parametrize(
    "content", ["L1", "L 2", "Ø25 mm", "0.2 l/s", "h=1.90 m", "N.P.T. +2.70", "10 m.c.a.", "1.5 m/s", "25", "1100 L"]
)
def test_other_figures_are_no_lengths(content):
    assert written_length(content) is None


def test_an_isometric_that_shows_no_more_than_its_plan_is_only_a_note(sheet):
    Pen(sheet).house("PLANTA BAJA").pipes()
    Pen(sheet, (14, 0)).isometric().text("ISOMÉTRICO")
    result = sheet.size()
    assert (pipe_m(result), finding(result, "view-left-out")["severity"]) == (pytest.approx(7.3 + 3.8), "info")


def test_one_length_may_be_that_of_a_whole_pipe_with_its_bends(sheet):
    drawing = Isometric(sheet, wording="Ø20 L={:.2f} m")
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    at = drawing.run(0j, "x", 2, 2)
    drawing.tap(at, "LAVABO", 1, 1)
    drawing.tap(drawing.run(drawing.run(at, "x", 3, 6.5), "y", -1.5), "DUCHA", 2)
    result = sheet.size()
    assert (pipe_m(result), end_levels(result)) == (pytest.approx(9.5), pytest.approx([1, 2]))
    assert "length-only-drawn" not in codes(result)


def test_c_is_a_length_only_with_its_unit():
    assert written_length("C=6,80m")[:2] == (6.8, 1.0)
    assert written_length("PVC C=150") is None


@pytest.mark.parametrize(
    "content",
    ["L=6.800 mm", "L=6 800 mm", "6800 mm", "6'80 m", "L=6'80", "6m80", "Ø25/6.80m", '1/2" 6.80', "Lr=6,80 m"],
)
def test_other_ways_to_write_a_length(content):
    length = written_length(content)
    assert length.figure * (length.unit_m or 1) == pytest.approx(6.8)


def test_feet_and_inches_are_no_decimals():
    assert written_length("L=6'06\"")[:2] == (6.5, 0.3048)


def test_the_lengths_on_each_side_of_a_valve_add_up(sheet):
    drawing = Isometric(sheet)
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    valve = drawing.run(0j, "x", 2, 5)
    sheet.put("VALVULA", (valve.real, valve.imag), (0.1, 0.1))
    drawing.tap(drawing.run(drawing.run(valve, "x", 2, 7), "y", 2, 3), "LAVABO", 1, 0.8)
    result = sheet.size()
    assert (pipe_m(result), about_reading(result)) == (pytest.approx(15.8), set())


def test_a_length_typed_over_a_dimension_is_that_of_the_stretch_that_it_spans(sheet):
    drawing = Isometric(sheet)
    sheet.put("ACOMETIDA", (0, 0), (0.2, 0.2))
    corner = drawing.run(0j, "x", 2)
    foot = drawing.run(corner, "y", 2)
    top = drawing.tap(foot, "LAVABO", 1)
    for start, end, typed in ((0j, corner, "12,00"), (corner, foot, "3.00 m"), (foot, top, "0.80")):
        ends = (start.real, start.imag), (end.real, end.imag)
        sheet.space.add_aligned_dim(*ends, 0.6, text=typed, override={"dimtxt": 0.1}).render()
    result = sheet.size()
    assert (pipe_m(result), about_reading(result)) == (pytest.approx(15.8), set())
