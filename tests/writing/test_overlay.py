"""The overlay: laid over its drawing it is the annotated copy, and it is never read as part of the design."""

import ezdxf
import numpy as np
import pytest
from ezdxf import units, xref
from ezdxf.addons.drawing import Frontend, RenderContext
from ezdxf.addons.drawing.recorder import Recorder

from tramo.plugin import size

from support.plans import Plan, marks, outline

CASES = {
    "millimetres": ({"unit": "mm"}, (0, 0)),
    "inches": ({"unit": "in"}, (0, 0)),
    "wrong header": ({"unit": "m", "header": "mm"}, (0, 0)),
    "no unit in the header": ({"unit": "cm", "header": None}, (0, 0)),
    "survey coordinates": ({"unit": "m"}, (440_123.456, 4_474_987.654)),
    "survey coordinates in millimetres": ({"unit": "mm"}, (440_123.456, 4_474_987.654)),
}


def sized(folder, options, start):
    plan = Plan(folder / "baño nº 2.dxf", **options).line_of("LAVABO", "BAÑERA", "INODORO", "DUCHA", start=start)
    plan.put("FREGADERO", (start[0] + 3, start[1] - 3))
    result = plan.size(formats=["dxf", "overlay"])
    return plan, result, folder / "baño nº 2.overlay.dxf"


def with_overlay_inserted(path, overlay):
    """As a CAD program does it: at the origin, from the base point, and scaled by the ratio of the two units."""
    document, marked = ezdxf.readfile(path), ezdxf.readfile(overlay)
    loader = xref.Loader(marked, document)
    loader.load_modelspace(document.blocks.new("baño nº 2.overlay", base_point=marked.header["$INSBASE"]))
    loader.execute()
    scale = units.conversion_factor(marked.units, document.units) if marked.units and document.units else 1
    document.modelspace().add_blockref("baño nº 2.overlay", (0, 0)).set_scale(scale)
    return document


def rendered(document):
    """Every stroke and filled letter that reaches the screen: its look, and its box."""
    recorder = Recorder()
    Frontend(RenderContext(document), recorder).draw_layout(document.modelspace())
    strokes = [(record, look) for record, look in recorder.player().recordings() if record.bbox().has_data]
    looks = [(type(record).__name__, look.layer, look.color, look.lineweight) for record, look in strokes]
    return looks, np.array([[*record.bbox().extmin, *record.bbox().extmax] for record, _ in strokes])


@pytest.mark.parametrize("case", CASES)
def test_laid_over_its_drawing_it_renders_as_the_annotated_copy(tmp_path, case):
    plan, _, overlay = sized(tmp_path, *CASES[case])
    looks, boxes = rendered(with_overlay_inserted(plan.path, overlay))
    copy_looks, copy_boxes = rendered(ezdxf.readfile(plan.path.with_suffix(".sized.dxf")))
    assert looks == copy_looks
    assert np.abs(boxes - copy_boxes).max() / plan.scale < 1e-5
    assert {"TRAMO-SIZE", "TRAMO-FLOW", "TRAMO-SCHEDULE", "AGUA FRIA"} <= {layer for _, layer, _, _ in looks}
    # The main runs 8 m along x, and its branches 1.5 m along y.
    places = np.array([label.dxf.insert.vec2 for label in marks(overlay, "TRAMO-SIZE")]) / plan.scale - CASES[case][1]
    assert len(places) == 7
    assert ((places > (-1, -1)) & (places < (9, 2.5))).all()


def test_it_holds_only_marks_is_sound_and_is_the_same_each_run(tmp_path):
    plan, _, overlay = sized(tmp_path, *CASES["inches"])
    document, first = ezdxf.readfile(overlay), overlay.read_bytes()
    audit = document.audit()
    assert (len(document.modelspace()), audit.errors, audit.fixes) == (len(marks(overlay)), [], [])
    size(plan.path, code="es-cte", formats=["overlay"])
    assert overlay.read_bytes() == first


@pytest.mark.parametrize("how", ["inserted", "attached", "attached as a DWG"])
def test_a_drawing_that_shows_its_overlay_sizes_as_before(tmp_path, how):
    plan, before, overlay = sized(tmp_path, *CASES["millimetres"])
    first = overlay.read_bytes()
    if how == "inserted":
        plan.document = with_overlay_inserted(plan.path, overlay)
    else:
        name = overlay.name if how == "attached" else overlay.with_suffix(".dwg").name
        xref.attach(plan.document, block_name="marcas", filename=name)
    after = plan.size(formats=["overlay"])
    assert (outline(after), after["findings"]) == (outline(before), before["findings"])
    assert overlay.read_bytes() == first
