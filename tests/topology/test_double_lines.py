"""Pipes drawn as two lines. Each drawing is made from its axes, which give the expected lengths, joints and widths."""

import cmath
import math
from itertools import pairwise

import pytest
import shapely

from support.plans import COLD, Plan, codes, fed, finding, troubles

WASTE = "SANEAMIENTO"
# A collector with a bend and a reducer, a tee, and a wye whose branch bends.
DRAINS = (
    ([(0, 0), (3, 0), (5, 2), (9, 2)], 0.11),
    ([(9, 2), (11, 2)], 0.05),
    ([(2, 0), (2, 3)], 0.11),
    ([(6, 2), (7.5, 0.5), (7.5, -2)], 0.04),
)
DRAINED = (("FREGADERO", (11.3, 2)), ("INODORO", (2, 3.2)), ("LAVABO", (7.5, -2.1)))
# Each pipe between joints, as its width and length.
PIPES = [(40, 1.5 * 2**0.5 + 2.5), (50, 5), (110, 2), (110, 3), (110, 2 + 2 * 2**0.5)]


class Sheet:
    """A plan that is turned about the origin."""

    def __init__(self, path, unit="mm", angle_deg=0, layer=WASTE):
        self.plan = Plan(path / "plan.dxf", unit)
        self.angle_deg, self.layer = angle_deg, layer
        self.plan.document.linetypes.add("CENTER", [2, 1.25, -0.25, 0.25, -0.25])

    def turned(self, point):
        point = complex(*point) * cmath.rect(1, math.radians(self.angle_deg))
        return point.real, point.imag

    def line(self, points, **attributes):
        self.plan.pipe(*map(self.turned, points), **{"layer": self.layer, **attributes})

    def exploded(self, points):
        for pair in pairwise(points):
            self.line(pair)

    def put(self, *things):
        for name, centre in things:
            self.plan.put(name, self.turned(centre), rotation=self.angle_deg)


def body(points, width, join="mitre"):
    return shapely.LineString(points).buffer(width / 2, cap_style="flat", join_style=join)


def outline(pipes, join="mitre"):
    return shapely.union_all([body(points, width, join) for points, width in pipes]).exterior


def closed(sheet, pipes):
    sheet.line(outline(pipes).coords)


def exploded(sheet, pipes):
    sheet.exploded(outline(pipes).coords)


def rounded(sheet, pipes):
    sheet.line(outline(pipes, "round").coords)


def open_ended(sheet, pipes):
    ends = shapely.MultiPoint([points[side] for points, _ in pipes for side in (0, -1)])
    for pair in pairwise(outline(pipes).coords):
        if shapely.LineString(pair).centroid.distance(ends) > 0.001:
            sheet.line(pair)


def rectangles(sheet, pipes):
    for points, width in pipes:
        for pair in pairwise(points):
            sheet.line(body(pair, width).exterior.coords)


def centre_lined(sheet, pipes):
    open_ended(sheet, pipes)
    for points, _ in pipes:
        sheet.line(points, linetype="CENTER")


def centre_lined_alike(sheet, pipes):
    exploded(sheet, pipes)
    for points, _ in pipes:
        sheet.exploded(points)


def centre_lined_on_a_layer(sheet, pipes):
    closed(sheet, pipes)
    for points, _ in pipes:
        sheet.line(points, layer=f"{sheet.layer} 2")


def socketed(sheet, pipes):
    """Each length stops short of its fittings, in a socket with a ring."""
    hubs, rings = [], []
    for points, width in pipes:
        for pair in pairwise(points):
            axis = shapely.LineString(pair)
            for at in (0.25, axis.length - 0.25):
                hubs.append(body([axis.interpolate(at + step) for step in (-width / 3, width / 3)], 1.1 * width))
                rings.append(body([axis.interpolate(at + step) for step in (-width / 8, width / 8)], 1.25 * width))
    for part in shapely.get_parts(outline(pipes).difference(shapely.union_all(hubs))):
        sheet.exploded(part.coords)
    for shape in hubs + rings:
        sheet.line(shape.exterior.coords)


MANNERS = (
    closed,
    exploded,
    rounded,
    open_ended,
    rectangles,
    centre_lined,
    centre_lined_alike,
    centre_lined_on_a_layer,
    socketed,
)


def drawn_pipes(result):
    """Each pipe's drawn size and its length in plan."""
    found = []
    for pipe in result["pipes"]:
        length = shapely.LineString([point[:2] for point in pipe["path"]]).length
        found.append((pipe["drawn_mm"], length))
    return sorted(found, key=lambda pipe: (pipe[0] or 0, pipe[1]))


def assert_pipes(result, expected, within=0.02):
    found = drawn_pipes(result)
    assert [width for width, _ in found] == [width for width, _ in expected]
    assert [length for _, length in found] == pytest.approx([length for _, length in expected], abs=within)


def outfall_at(sheet, point):
    return f"[[outfalls]]\nat = {list(sheet.plan.at(sheet.turned(point)))}"


@pytest.mark.parametrize(("unit", "angle_deg"), [("mm", 0), ("m", 37), ("in", 200)])
@pytest.mark.parametrize("manner", MANNERS)
def test_drains_give_their_lengths_joints_and_widths(tmp_path, manner, unit, angle_deg):
    sheet = Sheet(tmp_path, unit, angle_deg)
    manner(sheet, DRAINS)
    sheet.put(*DRAINED)
    result = sheet.plan.inspect(outfall_at(sheet, (0, 0)))
    assert fed(result) == {"wc": 1, "basin": 1, "sink": 1}
    assert_pipes(result, PIPES)
    assert not troubles(result)
    assert "40 mm, 50 mm, 110 mm" in finding(result, "double-lines-reduced")["message"]


@pytest.mark.parametrize("manner", [closed, open_ended, centre_lined])
def test_check_verifies_the_widths_of_supply_pipes(tmp_path, manner):
    sheet = Sheet(tmp_path, layer=COLD)
    manner(sheet, [([(0, 0), (6, 0), (6, 2)], 0.016), ([(2, 0), (2, 2)], 0.025), ([(4, 0), (4, 2)], 0.025)])
    sheet.put(("ACOMETIDA", (0, 0)), ("BAÑERA", (2, 2.3)), ("DUCHA", (4, 2.3)), ("FREGADERO", (6, 2.2)))
    result = sheet.plan.check()
    assert_pipes(result, [(16, 2), (16, 2), (16, 4), (25, 2), (25, 2)])
    assert "size-too-small" in codes(result, "error")


def test_a_sweeping_bend_is_followed(tmp_path):
    sheet = Sheet(tmp_path)
    for offset in (-0.055, 0.055):
        sheet.line([(0, offset), (3, offset)])
        sheet.line([(4 - offset, 1), (4 - offset, 3)])
        sheet.plan.space.add_arc((3000, 1000), 1000 * (1 - offset), 270, 0, dxfattribs={"layer": WASTE})
    sheet.put(("INODORO", (4, 3.2)))
    assert_pipes(sheet.plan.inspect(outfall_at(sheet, (0, 0))), [(110, 5 + math.pi / 2)])


def test_a_small_closed_outline_is_a_pipe(tmp_path):
    sheet = Sheet(tmp_path)
    closed(sheet, [([(0, 0), (1.5, 0), (1.5, 1)], 0.11)])
    sheet.put(("INODORO", (1.5, 1.2)))
    assert_pipes(sheet.plan.inspect(outfall_at(sheet, (0, 0))), [(110, 2.5)])


def test_drains_go_through_a_floor_trap(tmp_path):
    sheet = Sheet(tmp_path)
    trap = shapely.Point(3, 0).buffer(0.075)
    for points, width in (([(0, 0), (3, 0)], 0.05), ([(3, 0), (5, 0)], 0.04), ([(3, 0), (4.5, 1.5)], 0.04)):
        for part in shapely.get_parts(body(points, width).exterior.difference(trap)):
            sheet.exploded(part.coords)
    for radius in (0.075, 0.068):
        sheet.plan.circle((3, 0), radius, WASTE)
    sheet.put(("LAVABO", (5.2, 0)), ("DUCHA", (4.7, 1.7)))
    result = sheet.plan.inspect(outfall_at(sheet, (0, 0)))
    assert_pipes(result, [(40, 2), (40, 1.5 * 2**0.5), (50, 3)])
    assert not troubles(result)


@pytest.mark.parametrize("gap", [0.03, 0.11, 0.15])
def test_double_lines_side_by_side_pair_their_own_walls(tmp_path, gap):
    sheet = Sheet(tmp_path)
    pitch = 0.11 + gap
    for number in range(3):
        x, y = 8 - 2 * number, number * pitch
        exploded(sheet, [([(0, y), (x, y), (x, 3)], 0.11)])
        sheet.put(("INODORO", (x, 3.2)))
    result = sheet.plan.inspect()
    assert_pipes(result, [(110, 7 - 2 * pitch), (110, 9 - pitch), (110, 11)])


def test_pipes_that_cross_are_not_joined(tmp_path):
    sheet = Sheet(tmp_path)
    over, under = body([(0, 0), (4, 0)], 0.11), body([(2, -2), (2, 3)], 0.05)
    sheet.line(over.exterior.coords)
    for part in shapely.get_parts(under.exterior.difference(over)):
        sheet.exploded(part.coords)
    sheet.put(("INODORO", (4.1, 0)), ("LAVABO", (2, 3.1)))
    assert_pipes(sheet.plan.inspect(), [(50, 5), (110, 4)])


def test_an_open_cross_is_a_joint(tmp_path):
    sheet = Sheet(tmp_path)
    exploded(sheet, [([(0, 0), (4, 0)], 0.11), ([(2, -2), (2, 3)], 0.05)])
    sheet.put(("INODORO", (4.1, 0)), ("LAVABO", (2, 3.1)), ("LAVABO", (2, -2.1)))
    assert_pipes(sheet.plan.inspect(outfall_at(sheet, (0, 0))), [(50, 2), (50, 3), (110, 2), (110, 2)])


def test_single_branches_join_a_main_drawn_double(tmp_path):
    sheet = Sheet(tmp_path)
    closed(sheet, [([(0, 0), (6, 0)], 0.11)])
    for x in (2, 4):
        sheet.line([(x, 0.055), (x, 3)])
    sheet.put(("INODORO", (6.1, 0)), ("LAVABO", (2, 3.1)), ("LAVABO", (4, 3.1)))
    result = sheet.plan.inspect(outfall_at(sheet, (0, 0)))
    assert_pipes(result, [(None, 3), (None, 3), (110, 2), (110, 2), (110, 2)])


@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize("pitch", [0.05, 0.1, 0.25])
@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_a_bundle_from_a_bank_of_meters_stays_apart(tmp_path, count, pitch, has_header):
    sheet = Sheet(tmp_path, layer=COLD)
    for number in range(count):
        x, y = 20 - 1.5 * number, number * pitch
        sheet.line([(0, y), (x, y), (x, 3)])
        sheet.put(("LAVABO", (x, 3.1)))
    if has_header:
        sheet.line([(0, 0), (0, (count - 1) * pitch)])
        sheet.line([(-1, pitch / 2), (0, pitch / 2)])
    result = sheet.plan.inspect()
    assert fed(result) == {"basin": count}
    assert not any(pipe["drawn_mm"] for pipe in result["pipes"])
    assert not {"double-lines", "double-lines-reduced"} & set(codes(result))


def test_hot_and_cold_on_one_layer_are_not_one_pipe(tmp_path):
    sheet = Sheet(tmp_path, layer="FONTANERIA")
    for offset in (0, 0.1):
        sheet.line([(0, offset), (6 - offset, offset), (6 - offset, 2)])
        sheet.line([(3 - offset, offset), (3 - offset, 2)])
    sheet.put(("LAVABO", (2.95, 2.1)), ("DUCHA", (5.95, 2.3)))
    result = sheet.plan.inspect()
    assert "double-lines-reduced" not in codes(result)
    assert "pipes-side-by-side" in codes(result)


def test_two_bare_lines_to_one_tap_may_be_either(tmp_path):
    sheet = Sheet(tmp_path, layer=COLD)
    open_ended(sheet, [([(0, 0), (4, 0), (4, 3)], 0.05)])
    sheet.put(("LAVABO", (4, 3.1)))
    result = sheet.plan.inspect()
    assert (codes(result)["double-lines"], result["pipes"]) == (1, [])


def test_sloping_pairs_are_reported_and_not_counted_twice(plan):
    for y in (0, 0.11):
        plan.pipe((0, y, -0.5), (8, y, -0.34), layer=WASTE)
    plan.put("INODORO", (8.1, 0))
    result = plan.inspect()
    assert (codes(result)["double-lines"], result["pipes"]) == (1, [])


def test_large_sockets_are_no_small_pipes(tmp_path):
    sheet = Sheet(tmp_path)
    socketed(sheet, [([(0, 0), (6, 0)], 0.2), ([(2, 0), (2.5, 0.5), (2.5, 2)], 0.16)])
    sheet.put(("INODORO", (6.1, 0)), ("INODORO", (2.5, 2.2)))
    assert_pipes(sheet.plan.inspect(outfall_at(sheet, (0, 0))), [(160, 1.5 + 0.5**0.5), (200, 2), (200, 4)])


def test_a_loop_that_goes_out_and_back_is_not_one_pipe(tmp_path):
    sheet = Sheet(tmp_path, layer=COLD)
    sheet.line([(0, 0), (15, 0), (15, 0.1), (0, 0.1)])
    for x in (4, 8):
        sheet.line([(x, 0.1), (x, 1)])
        sheet.put(("LAVABO", (x, 1.1)))
    assert "double-lines-reduced" not in codes(sheet.plan.inspect())


def test_a_pipe_goes_through_a_valve_and_an_elbow_that_are_blocks(tmp_path):
    sheet = Sheet(tmp_path, "cm", layer=COLD)
    rectangles(sheet, [([(0, 0), (1.9, 0)], 0.032), ([(2.1, 0), (3.95, 0)], 0.032), ([(4, 0.05), (4, 3)], 0.032)])
    sheet.plan.put("CODO 90", (4, 0), size=(0.1, 0.1), layer=COLD)
    sheet.put(("ACOMETIDA", (0, 0)), ("VALVULA", (2, 0)), ("LAVABO", (4, 3.1)))
    result = sheet.plan.inspect()
    assert fed(result) == {"basin": 1}
    assert {width for width, _ in drawn_pipes(result)} == {32}
    assert sum(length for _, length in drawn_pipes(result)) == pytest.approx(7, abs=0.05)


def test_single_lines_overrules(tmp_path):
    sheet = Sheet(tmp_path)
    open_ended(sheet, DRAINS)
    sheet.put(*DRAINED)
    result = sheet.plan.inspect("[drawing]\nsingle_lines = true")
    assert "double-lines-reduced" not in codes(result)
    assert not any(pipe["drawn_mm"] for pipe in result["pipes"])
