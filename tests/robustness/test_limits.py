"""Files that would take for ever are refused before the work starts."""

import os
import zipfile
from pathlib import Path

import ezdxf
import pytest

from tramo.geometry.common import input_limits
from tramo.plugin import inspect

from samples.house import make_house
from support.commands import refused
from support.plans import Plan, codes, fed


def refusal(path):
    return refused(path.parent, "size", path, "--code", "es-cte")


def test_a_block_that_contains_itself(plan):
    plan.line_of("LAVABO").document.blocks["LAVABO"].add_blockref("LAVABO", (0, 0))
    assert "contains itself" in refusal(plan.save())


def nest(plan, depth, copies=1):
    """Every level is in model space too, the innermost first."""
    for level in range(depth):
        block = plan.block(f"B{level}")
        for _ in range(copies if level else 0):
            block.add_blockref(f"B{level - 1}", (0, 0))
        plan.put(f"B{level}", (20, 20))
    return plan.line_of("LAVABO")


def test_blocks_may_be_nested_up_to_the_limit(plan):
    assert fed(nest(plan, input_limits.MOST_NESTING).inspect()) == {"basin": 1}


def test_blocks_nested_past_it(plan):
    assert "64 deep" in refusal(nest(plan, input_limits.MOST_NESTING + 1).save())


def test_blocks_that_multiply(plan):
    assert "opened out" in refusal(nest(plan, 12, copies=10).save())


def test_an_array_of_few_blocks_with_many_entities(plan):
    for number in range(2000):
        plan.block("SILLA").add_line((0, 0), (number, 1))
    plan.put("SILLA", (0, 0)).grid((100, 100), (1, 1))
    assert "opened out" in refusal(plan.save())


def chain_of_xrefs(folder, depth, attached=1):
    for level in range(depth + 1):
        plan = Plan(folder / f"level{level}.dxf")
        for copy in range(attached if level < depth else 0):
            plan.document.add_xref_def(f"level{level + 1}.dxf", f"next{copy}")
        plan.line_of("LAVABO").save()
    return folder / "level0.dxf"


def test_xrefs_within_xrefs(tmp_path):
    assert "16 deep" in refusal(chain_of_xrefs(tmp_path, input_limits.MOST_XREF_DEPTH + 1))


def test_a_file_that_many_attach_is_read_once(tmp_path, monkeypatch):
    opened, readfile = [], ezdxf.readfile
    monkeypatch.setattr(ezdxf, "readfile", lambda path: opened.append(path.name) or readfile(path))
    assert inspect(chain_of_xrefs(tmp_path, 6, attached=4)).ok
    assert len(opened) == 7


@pytest.mark.parametrize(
    "written", [r"\\server\share\a.dwg", "//server/share/a.dwg", "http://server/a.dwg", r"x\Z:\a.dwg"]
)
def test_an_xref_on_another_machine_is_looked_for_only_beside_the_drawing(plan, monkeypatch, written):
    plan.line_of("LAVABO").document.add_xref_def(written, "a")
    looked_at, isdir = [], os.path.isdir
    monkeypatch.setattr(os.path, "isdir", lambda path: looked_at.append(str(path)) or isdir(path))
    assert codes(plan.inspect())["xref-missing"] == 1
    assert str(plan.path.parent) in looked_at
    assert [path for path in looked_at if "server" in path or "Z:" in path] == []


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("big.dxf", input_limits.MOST_DRAWING_BYTES),
        ("big.ifc", input_limits.MOST_MODEL_BYTES),
        ("big.inp", input_limits.MOST_TEXT_BYTES),
    ],
)
def test_a_file_that_is_too_large(tmp_path, monkeypatch, name, most):
    (tmp_path / name).write_bytes(b"0")
    stat = Path.stat

    def swollen(path, **options):
        status = stat(path, **options)
        return os.stat_result((*status[:6], most + 1, *status[7:])) if path.name == name else status

    monkeypatch.setattr(Path, "stat", swollen)
    assert f"is {most // 2**20} MiB" in refusal(tmp_path / name)


@pytest.mark.parametrize(("declared", "says"), [(input_limits.MOST_MODEL_BYTES + 1, "2048 MiB"), (100, "damaged")])
def test_an_archive_is_not_unpacked_past_what_it_declares(tmp_path, declared, says):
    with zipfile.ZipFile(tmp_path / "bomb.ifczip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("bomb.ifc", bytes(10**6))
        archive.filelist[0].file_size = declared
    assert says in refusal(tmp_path / "bomb.ifczip")


def mapped(model, items):
    context, axes = model.by_type("IfcGeometricRepresentationContext")[0], model.by_type("IfcAxis2Placement3D")[0]
    shown = model.create_entity("IfcShapeRepresentation", context, "Body", "MappedRepresentation", items)
    target = model.create_entity("IfcCartesianTransformationOperator3D", LocalOrigin=axes.Location)
    return model.create_entity("IfcMappedItem", model.create_entity("IfcRepresentationMap", axes, shown), target)


@pytest.mark.parametrize("fault", ["map", "cut", "placement", "multiplied"])
def test_a_model_whose_shapes_never_end(tmp_path, fault):
    model = make_house.model()
    pipe = model.by_type("IfcPipeSegment")[0]
    body = pipe.Representation.Representations[0]
    item = mapped(model, body.Items)
    if fault == "map":
        item.MappingSource.MappedRepresentation.Items = [item]
    elif fault == "cut":
        item = model.create_entity("IfcBooleanResult", "DIFFERENCE", body.Items[0], body.Items[0])
        item.FirstOperand = item
    elif fault == "placement":
        pipe.ObjectPlacement.PlacementRelTo = pipe.ObjectPlacement
    for _ in range(30 * (fault == "multiplied")):
        item = mapped(model, [item, mapped(model, [item])])
    body.Items = [item]
    model.write(tmp_path / "house.ifc")
    assert ("opened out" if fault == "multiplied" else "made of itself") in refusal(tmp_path / "house.ifc")
