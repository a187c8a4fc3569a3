"""What the DXF reader yields, before anything is made of it."""

import gc
import math
import types

import numpy as np
import pytest
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity
from ezdxf.path import make_path

from tramo.geometry.common.input_limits import MOST_NESTING
from tramo.geometry.dxf.read.reader import read_dxf
from tramo.geometry.model.findings import Findings
from tramo.geometry.sketch.contents import Attribute, LineStyle, Look, UnitHints
from tramo.geometry.sketch.strokes import StrokeKind
from tramo.geometry.sketch.world_strokes import world_strokes


def read(plan):
    plan.save()
    contents, _ = read_dxf(plan.path, Findings())
    return contents


def reachable_from(value):
    """Every object that a value keeps alive, but for classes, modules and functions."""
    found, waiting = {}, [value]
    while waiting:
        one = waiting.pop()
        if id(one) not in found and not isinstance(one, type | types.ModuleType | types.FunctionType):
            found[id(one)] = one
            waiting += gc.get_referents(one)
    return list(found.values())


def test_each_stroke_has_its_kind_its_handle_and_whether_it_is_closed(plan):
    space, square = plan.space, [(0, 0), (10, 0), (10, 10), (0, 10)]
    hatch = space.add_hatch()
    hatch.paths.add_polyline_path(square)
    hatch.paths.add_polyline_path([(2, 2), (4, 2), (4, 4)])
    expected = [
        (space.add_line((0, 0), (1, 0)), StrokeKind.LINE, False),
        (space.add_lwpolyline(square, close=True), StrokeKind.POLYLINE, True),
        (space.add_polyline3d(square), StrokeKind.POLYLINE, False),
        (space.add_arc((0, 0), 5, 0, 90), StrokeKind.ARC, False),
        (space.add_circle((0, 0), 5), StrokeKind.CIRCLE, True),
        (space.add_ellipse((0, 0), (5, 0), 0.5), StrokeKind.ELLIPSE, True),
        (space.add_spline(square), StrokeKind.SPLINE, False),
        (hatch, StrokeKind.HATCH, True),
        (hatch, StrokeKind.HATCH, True),
        (space.add_solid(square[:3]), StrokeKind.SOLID, True),
    ]
    strokes = world_strokes(read(plan))
    handles = [group.handles_of(number) for group, number in zip(strokes.groups, strokes.numbers, strict=True)]
    assert list(zip(handles, strokes.kinds, strokes.closed, strict=True)) == [
        ((entity.dxf.handle,), kind, closed) for entity, kind, closed in expected
    ]


@pytest.mark.parametrize("steps", [1, 4, 6, 18])
def test_curves_are_divided_as_ezdxf_divides_them(plan, steps):
    entities = [
        plan.space.add_arc((440_123_456.0, 4_474_987_654.0), 750, 10, 300),
        plan.space.add_line((0, 0, 1), (1, 2, 3)),
        plan.space.add_lwpolyline([(0, 0, 0), (5, 0, 1), (5, 5, 0), (0, 5, -0.4)], format="xyb", close=True),
        plan.space.add_circle((1, 2), 3, dxfattribs={"extrusion": (0, 1, 1)}),
    ]
    expected = [[point.xyz for point in make_path(one).flattening(math.inf, steps)] for one in entities]
    (group,) = read(plan).curves
    points, counts = group.strokes.all_points(steps)
    assert counts.tolist() == list(map(len, expected))
    np.testing.assert_allclose(points, np.concatenate(expected), rtol=1e-14, atol=1e-12)
    np.testing.assert_allclose(group.points_of(2, steps), expected[2], atol=1e-12)


def test_a_stroke_with_no_usable_geometry_keeps_its_place_and_has_no_points(plan):
    for end in ((1, 0), (1e20, 0), (2, 0)):
        plan.space.add_line((0, 0), end)
    contents = read(plan)
    assert [len(points) for points in contents.curves[0].traced()] == [2, 0, 2]
    assert world_strokes(contents).points[:, 0].tolist() == [0, 1, 0, 2]


def test_colour_linetype_and_lineweight_come_from_the_entity_its_layer_or_its_instance(plan):
    plan.document.layers.add("Own", color=3, linetype="DOT", lineweight=50)
    plan.document.layers.add("Host", color=4, linetype="CENTER", lineweight=70).off()
    block = plan.document.blocks.new("B")
    for attributes in (
        {"layer": "Own"},
        {"layer": "Own", "true_color": 0x0080FF, "linetype": "DASHDOT", "lineweight": 13},
        {"layer": "Own", "color": 0, "linetype": "ByBlock", "lineweight": -2},
        {"layer": "0"},
    ):
        block.add_line((0, 0), (1, 0), dxfattribs=attributes)
    plan.space.add_blockref("B", (0, 0), {"layer": "Host", "color": 1, "linetype": "DASHED", "lineweight": 35})
    plan.space.add_line((0, 0), (1, 0))
    contents = read(plan)
    assert [(group.look, *group.styles) for group in contents.curves] == [
        (Look("0", 7, hidden=False), LineStyle("Continuous", None)),
        (Look("Own", 3, hidden=True), LineStyle("DOT", 0.5)),
        (Look("Own", "#0080FF", hidden=True), LineStyle("DASHDOT", 0.13)),
        (Look("Own", 1, hidden=True), LineStyle("DASHED", 0.35)),
        (Look("Host", 4, hidden=True), LineStyle("CENTER", 0.7)),
    ]
    strokes = world_strokes(contents)
    hidden = strokes.where(strokes.hidden)
    assert hidden.linetypes.tolist() == ["DOT", "DASHDOT", "DASHED", "CENTER"]
    assert hidden.lineweights_mm.tolist() == [0.5, 0.13, 0.35, 0.7]
    assert (hidden.layers[-1], hidden.colours.tolist()) == ("Host", [3, "#0080FF", 1, 4])


def test_a_polyline_has_its_greatest_width_at_the_scale_of_its_instance(plan):
    block = plan.document.blocks.new("B")
    block.add_lwpolyline([(0, 0), (100, 0)], dxfattribs={"const_width": 20})
    block.add_lwpolyline([(0, 0, 5, 15), (100, 0, 0, 0)], format="xyse")
    block.add_polyline2d([(0, 0), (100, 0)], dxfattribs={"default_start_width": 8, "default_end_width": 8})
    block.add_lwpolyline([(0, 0), (100, 0)])
    plan.space.add_blockref("B", (0, 0), {"xscale": -2, "yscale": 2, "rotation": 30})
    assert world_strokes(read(plan)).widths == pytest.approx([40, 30, 16, 0])


def test_instances_share_their_blocks_strokes_and_give_them_in_world_coordinates(plan):
    plan.document.blocks.new("TAP").add_line((0, 0), (1, 0))
    room = plan.document.blocks.new("ROOM")
    room.add_line((0, 0), (0, 5))
    inner = room.add_blockref("TAP", (3, 0))
    plan.space.add_blockref("ROOM", (0, 0))
    outer = plan.space.add_blockref("ROOM", (100, 200), {"rotation": 90, "xscale": 2, "yscale": 2})
    outer.add_attrib("NAME", "Aseo", (100, 200))
    contents = read(plan)
    first_room, first_tap, turned_room, turned_tap = contents.instances

    assert first_tap.block is turned_tap.block
    assert len({group.strokes for group in contents.curves}) == 2
    assert (first_room.parent, turned_tap.parent) == (None, turned_room)
    assert list(contents.descendants(turned_room)) == [turned_tap]
    assert turned_tap.handles == (outer.dxf.handle, inner.dxf.handle)
    assert turned_room.attributes == (Attribute("NAME", "Aseo"),)
    assert [(text.content, text.owner) for text in contents.texts] == [("Aseo", turned_room)]
    assert turned_tap.origin == pytest.approx((100, 206, 0))
    in_plan = world_strokes(contents, turned_room).in_plan()
    np.testing.assert_allclose(in_plan.points, [(100, 200), (90, 200), (100, 206), (100, 208)])
    assert len(world_strokes(contents)) == 4


def test_an_empty_drawing_has_only_its_headers_unit(plan):
    contents = read(plan)
    assert contents.unit_hints == UnitHints("mm", is_imperial=False)
    assert len(world_strokes(contents).in_plan().shapes()) == 0


@pytest.mark.parametrize("walls", [0, 6000])
def test_what_is_read_holds_nothing_of_ezdxf_and_no_array_that_can_be_changed(plan, walls):
    for number in range(walls):
        plan.space.add_line((number, 0), (number, 1))
    plan.line_of("LAVABO", "INODORO")
    plan.text("Ø20", (1, 1))
    plan.block("LAVABO").add_text("L-1")
    plan.space.add_point((1, 2, 3))
    plan.space.add_leader([(0, 0), (5, 5)], dimstyle="Standard")
    kept = reachable_from(read(plan))
    assert [one for one in kept if type(one).__module__.startswith("ezdxf")] == []
    arrays = [one for one in kept if isinstance(one, np.ndarray)]
    assert arrays and not any(array.flags.writeable for array in arrays)


def test_a_large_document_is_freed_by_reading_even_with_the_collector_off(plan):
    for number in range(6000):
        plan.space.add_line((number, 0), (number, 1))
    plan.save()

    def alive():
        return sum(isinstance(one, Drawing | DXFEntity) for one in gc.get_objects())

    gc.collect()
    before = alive()
    gc.disable()
    try:
        read_dxf(plan.path, Findings())
        assert alive() <= before
    finally:
        gc.enable()


def test_a_large_drawing_may_nest_its_blocks_as_deep_as_a_small_one(plan):
    space = plan.space
    for level in range(MOST_NESTING):
        space.add_blockref(f"B{level}", (1, 0))
        space = plan.document.blocks.new(f"B{level}")
    for number in range(6000):
        space.add_line((0, 0), (0, number + 1))
    strokes = world_strokes(read(plan))
    assert (len(strokes), strokes.points[0, 0]) == (6000, MOST_NESTING)
