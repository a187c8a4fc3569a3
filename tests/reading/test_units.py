"""A drawing's unit, found from its architecture alone."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from ezdxf import path as paths
from ezdxf.disassemble import recursive_decompose

from tramo.geometry.dxf.read.reader import read_dxf
from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.recognise.drawing_units import choose_unit, gather_clues
from tramo.geometry.recognise.footprints import Footprints
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.recognise.vocabulary import Vocabulary

from support.plans import BOX, PER_METRE, Plan

NAMING = Naming(Rules(), Vocabulary())
# The unit that each is most easily taken for.
NEAREST = {"mm": "cm", "cm": "in", "in": "cm", "m": "ft", "ft": "m"}
DOOR_M, WALL_M, TREAD_M = 0.8, 0.15, 0.28


def box(plan, left, bottom, right, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    plan.space.add_lwpolyline(map(plan.at, corners), close=True)


def door(plan, hinge, form="arc", width=DOOR_M):
    """A leaf that stands open to the north, and its swing from the east."""
    space, (x, y) = plan.space, hinge
    if form == "block":
        name = f"A$C{len(plan.document.blocks)}"
        space = plan.document.blocks.new(name)
        space.add_line((0, 0), (0, 1))
        space.add_arc((0, 0), 1, 0, 90)
        plan.space.add_blockref(name, plan.at(hinge)).set_scale(width * plan.scale)
    elif form == "bulge":
        points = [(*plan.at((x + width, y)), math.tan(math.pi / 8)), plan.at((x, y + width)), plan.at(hinge)]
        space.add_lwpolyline(points, format="xyb")
    else:
        space.add_line(plan.at(hinge), plan.at((x, y + width)))
        space.add_arc(plan.at(hinge), width * plan.scale, 0, 90)


def bowl(plan, centre, length=0.45):
    plan.space.add_ellipse(plan.at(centre), plan.at((length / 2, 0)), ratio=0.72)


def rooms(plan, doors="arc"):
    """A row of five rooms, each with a doorway in its south wall."""
    dice, x = random.Random(1), 0.0
    for _ in range(5):
        width = dice.uniform(2.2, 4.5)
        box(plan, x, WALL_M, x + WALL_M, 3.6)
        box(plan, x, 0, x + 1, WALL_M)
        box(plan, x + 1 + DOOR_M, 0, x + width, WALL_M)
        if doors:
            door(plan, (x + 1, WALL_M), doors)
        x += width
    box(plan, 0, 3.6, x, 3.6 + WALL_M)
    return plan


def exploded(plan, turn=0.65):
    """Everything as short lines, turned, and in no order or direction."""
    dice, segments = random.Random(2), []
    for entity in recursive_decompose(plan.space):
        points = paths.make_path(entity).flattening(0.002 * plan.scale, segments=1 if entity.dxftype() == "LINE" else 6)
        segments += [dice.sample(ends, 2) for ends in pairwise(point.rotate(turn) for point in points)]
    dice.shuffle(segments)
    plan.space.delete_all_entities()
    for start, end in segments:
        plan.space.add_line(start, end)
    return plan


def clues_of(plan):
    contents, _ = read_dxf(plan.save(), Findings())
    return gather_clues(contents, {}, NAMING, Footprints())


def verdict(plan, stated=None, **options):
    findings = Findings()
    unit = choose_unit(clues_of(plan), stated, "plan.dxf", findings, **options)
    return unit, [finding.code for finding in findings]


@pytest.fixture
def drawn_in(tmp_path):
    return lambda unit, header="same": Plan(tmp_path / "plan.dxf", unit, header)


@pytest.mark.parametrize("form", ["arc", "bulge", "block", "exploded"])
def test_swings_are_measured_however_they_are_drawn(drawn_in, form):
    plan = rooms(drawn_in("cm"), form)
    figures = clues_of(exploded(plan) if form == "exploded" else plan).figures
    assert figures["swings"].lengths.tolist() == pytest.approx([80] * 5, rel=0.03)
    assert np.median(figures["walls"].lengths) == pytest.approx(15)
    assert np.median(figures["openings"].lengths) == pytest.approx(80)


def test_a_rounded_corner_and_a_circle_with_its_axes_are_no_swing_and_no_bowl(drawn_in):
    plan = drawn_in("m")
    plan.space.add_lwpolyline([(0, 0, 0), (3, 0, math.tan(math.pi / 8)), (4, 1, 0), (4, 4, 0)], format="xyb")
    plan.space.add_circle((9, 0), 1)
    for tip in ((10, 0), (9, 1), (8, 0), (9, -1)):
        plan.space.add_line((9, 0), tip)
    figures = clues_of(plan).figures
    assert (len(figures["swings"].lengths), len(figures["bowls"].lengths)) == (0, 0)


def test_treads_are_no_walls(drawn_in):
    plan = drawn_in("mm")
    for step in range(12):
        plan.pipe((0, step * TREAD_M), (1.2, step * TREAD_M), layer="0")
    figures = clues_of(plan).figures
    assert (np.median(figures["treads"].lengths), len(figures["walls"].lengths)) == (pytest.approx(280), 0)


@pytest.mark.parametrize("unit", PER_METRE)
@pytest.mark.parametrize("doors", ["arc", None])
def test_an_exploded_plan_with_no_word_overrules_its_header(drawn_in, unit, doors):
    for header in (NEAREST[unit], None):
        assert verdict(exploded(rooms(drawn_in(unit, header), doors))) == (unit, ["units-guessed"])
    assert verdict(rooms(drawn_in(unit), doors)) == (unit, [])


@pytest.mark.parametrize("unit", PER_METRE)
def test_a_library_of_symbols_with_no_walls(drawn_in, unit):
    plan = drawn_in(unit, NEAREST[unit])
    for number, length in enumerate((0.36, 0.4, 0.42, 0.45, 0.48, 0.5, 0.55, 0.38)):
        bowl(plan, (number, 0), length)
        for half in (length / 2 + 0.05, length / 2 + 0.08):
            box(plan, number - half, -0.8 * half, number + half, 0.8 * half)
        plan.circle((number, 0), 0.02, layer="0")
    assert verdict(exploded(plan)) == (unit, ["units-guessed"])


def test_rims_that_pass_for_walls_with_doorways_are_not_believed_in_silence(drawn_in):
    plan = drawn_in("ft", "m")
    for number in range(8):
        bowl(plan, (number, 0))
        for half in (0.3, 0.33):
            box(plan, number - half, -half, number + half, half)
    assert verdict(plan) in (("ft", ["units-guessed"]), ("m", ["units-doubtful"]))


def test_cupboard_doors_do_not_make_inches_of_centimetres(drawn_in):
    plan = rooms(drawn_in("cm", None))
    for number in range(10):
        door(plan, (0.4 * number, 2.5), width=0.35)
    assert verdict(plan)[0] == "cm"


def test_the_kerbs_of_a_site_plan_are_no_walls(drawn_in):
    plan = drawn_in("m")
    for east in range(4):
        for north in range(3):
            for half in (40, 38):
                corners = [(90 * east + x * half, 90 * north + y * half) for x, y in BOX]
                plan.space.add_lwpolyline(corners, close=True)
    plan.text("Calle Mayor", (0, 45), height=0.6)
    assert verdict(plan) == ("m", [])


def test_a_header_that_only_just_wins_is_doubted(drawn_in):
    plan = drawn_in("m", "ft")
    plan.text("NOTA", (0, 0), height=0.06)
    assert verdict(plan) == ("ft", ["units-doubtful"])


def test_stated_units_are_doubted_for_the_walls_and_doors(drawn_in):
    assert verdict(rooms(drawn_in("m")), stated="mm") == ("mm", ["units-doubtful"])


def test_a_further_vote_is_asked_for_only_in_doubt(drawn_in):
    assert verdict(rooms(drawn_in("m")), further_vote=pytest.fail) == ("m", [])
    plan = drawn_in("m", "ft")
    bowl(plan, (0, 0))
    chosen = verdict(plan, further_vote=lambda units: {unit: 5.0 * (unit == "m") for unit in units})
    assert chosen == ("m", ["units-guessed"])


@pytest.mark.filterwarnings("error")
def test_absurd_lines_and_scales_change_nothing(drawn_in):
    plan = rooms(drawn_in("m"))
    for end in ((1e14, 1e14), (1e-300, 0), (0, 0), (math.nan, 0)):
        plan.space.add_line((0, 0), end)
    for scale in (1e200, 1e-200):
        plan.put("X", (0, 0), xscale=scale, yscale=scale)
    assert verdict(plan) == ("m", [])
