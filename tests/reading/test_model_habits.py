"""Models as authoring programs export them: insulation, materials, system names, odd ports and tiny segments."""

import math
from itertools import pairwise
from pathlib import Path

import ifcopenshell
import numpy as np
import pytest
from ifcopenshell.api import root, system
from ifcopenshell.util.element import get_psets

from tramo.plugin import check, inspect, size

from samples.house import make_house
from support.plans import codes, fed, finding, loads, outline, troubles


@pytest.fixture
def run(tmp_path):
    def run(model, project="", command=size, formats=()):
        model.write(tmp_path / "house.ifc")
        (tmp_path / "house.toml").write_text(f'code = "es-cte"\nuse = "private"\n{project}', encoding="utf-8")
        return command(tmp_path / "house.ifc", **({} if command is inspect else {"formats": formats})).data

    return run


def unaccounted(model, result):
    named = {source for one in result["pipes"] + result["findings"] for source in one["sources"]}
    return {segment.GlobalId for segment in model.by_type("IfcFlowSegment")} - named


def tube(radii, depth):
    """The points and triangles of a rod, or of a tube with two radii."""
    rings = [(radius, z) for radius in radii for z in (0.0, depth)]
    order = [0, 1] if len(radii) == 1 else [0, 1, 3, 2, 0]
    angles = [math.tau * step / 12 for step in range(12)]
    points = [(radius * math.cos(a), radius * math.sin(a), z) for radius, z in rings for a in angles]
    faces = []
    for low, high in pairwise(order):
        for i in range(12):
            a, b, c, d = low * 12 + i, low * 12 + (i + 1) % 12, high * 12 + i, high * 12 + (i + 1) % 12
            faces += [(a, b, d), (a, d, c)]
    return points, faces


def mesh(model, *tubes):
    points, faces = [], []
    for own_points, own_faces in tubes:
        faces += (np.array(own_faces) + len(points) + 1).tolist()
        points += own_points
    listed = model.create_entity("IfcCartesianPointList3D", points)
    return model.create_entity("IfcTriangulatedFaceSet", listed, CoordIndex=faces)


def insulate(model, pipe, form):
    (shape,) = pipe.Representation.Representations
    (solid,) = shape.Items
    profile = model.create_entity("IfcCircleHollowProfileDef", "AREA", None, solid.SweptArea.Position, 22.0, 10.0)
    sleeve = model.create_entity("IfcExtrudedAreaSolid", profile, solid.Position, solid.ExtrudedDirection, solid.Depth)
    bore, wrap = tube([8.0, 10.0], solid.Depth), tube([12.0, 22.0], solid.Depth)
    if form.startswith("Ifc"):
        element = root.create_entity(model, form, name="Aislamiento de tubería")
        own = model.create_entity("IfcShapeRepresentation", shape.ContextOfItems, "Body", "SweptSolid", [sleeve])
        element.Representation = model.create_entity("IfcProductDefinitionShape", Representations=[own])
        element.ObjectPlacement = pipe.ObjectPlacement
        group = pipe.HasAssignments[0]
        group.RelatedObjects = [*group.RelatedObjects, element]
        return
    shape.Items = {
        "solids": lambda: [sleeve, solid],
        "meshes": lambda: [mesh(model, wrap), mesh(model, bore)],
        "one mesh": lambda: [mesh(model, wrap, bore)],
        "welded mesh": lambda: [mesh(model, tube([10.0, 22.0], solid.Depth), bore)],
        "solid round a mesh": lambda: [sleeve, mesh(model, bore)],
        "mesh round a solid": lambda: [solid, mesh(model, wrap)],
        "bare tube": lambda: [mesh(model, tube([6.7, 10.0], solid.Depth))],
    }[form]()


IN_BODY = ["solids", "meshes", "one mesh", "welded mesh", "solid round a mesh", "mesh round a solid", "bare tube"]


@pytest.mark.parametrize("form", [*IN_BODY, "IfcCovering", "IfcPipeSegment", "IfcBuildingElementProxy"])
def test_insulation_is_not_the_pipe(run, form):
    house = make_house.model(ports=form != "IfcBuildingElementProxy")
    project = "[supply]\nmax_velocity_mps = 2.0"
    bare = run(house, project, check)
    for pipe in house.by_type("IfcPipeSegment"):
        insulate(house, pipe, form)
    result = run(house, project, check)
    assert {round(pipe["drawn_mm"]) for pipe in result["pipes"]} == {20}
    assert (outline(result), troubles(result)) == (outline(bare), {"size-too-small": 2})
    assert not unaccounted(house, result)


@pytest.mark.parametrize(
    ("name", "material"), [("Tubería PP-R termofusión", "PP-R"), ("Cobre tipo M", "Cu"), ("CPVC_Tigre", "CPVC")]
)
def test_the_material_is_the_one_in_the_types_name(run, name, material):
    house = make_house.model()
    house.by_type("IfcPipeSegmentType")[0].Name = name
    assert all(material in pipe["material"] for pipe in run(house)["pipes"])
    assert all("PE-X" in pipe["material"] for pipe in run(house, '[supply]\nmaterial = "pex"')["pipes"])


def test_cold_and_hot_each_have_their_material_and_an_unknown_one_is_reported(run):
    house = make_house.model()
    for name, hot in (("Tubo de cobre", "Cu"), ("Acero galvanizado", "PE-X")):
        for pipe in house.by_type("IfcPipeSegment"):
            pipe.Name = name if pipe.HasAssignments[0].RelatingGroup.Name == "Agua caliente" else "Tubo PVC"
        result = run(house)
        assert all((hot if pipe["system"] == "hot" else "PVC") in pipe["material"] for pipe in result["pipes"])
    assert finding(result, "material-differs")["severity"] == "warning"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Sanitario 1", "waste"),
        ("SANITÁRIO 12", "waste"),
        ("Agua caliente sanitaria 2", "hot"),
        ("Retorno hidrónico 1", None),
        ("Suministro hidrónico 3", None),
    ],
)
def test_revits_names_for_systems(run, name, expected):
    house = make_house.model()
    house.by_type("IfcSystem")[1].Name = name
    result = run(house, command=inspect)
    assert {pipe["system"] for pipe in result["pipes"]} == {"cold", expected} - {None}
    assert ("system-other" in codes(result), unaccounted(house, result)) == (expected is None, set())


def test_a_name_alone_makes_no_plumbing(run):
    house = make_house.model()
    named = {element.Name: element for element in house.by_type("IfcElement")}
    named["Fregadero"].Name = "Tanque"
    result = run(house)
    assert [device["kind"] for device in result["devices"]] == ["source", "heater"]
    assert fed(result)["laundry_tub"] == 1


@pytest.mark.parametrize("holder", ["IfcPipeSegment", "IfcPipeFitting"])
def test_both_ports_of_a_joint_may_hang_under_one_element(run, holder):
    house = make_house.model()
    expected = run(house)
    for joint in house.by_type("IfcRelConnectsPorts"):
        ports = sorted(
            (joint.RelatingPort, joint.RelatedPort), key=lambda p: not p.Nests[0].RelatingObject.is_a(holder)
        )
        keeps, loses = (port.Nests[0] for port in ports)
        if keeps != loses:
            loses.RelatedObjects = [port for port in loses.RelatedObjects if port != ports[1]]
            keeps.RelatedObjects = [*keeps.RelatedObjects, ports[1]]
    # Each pipe stops 30 mm short of its fittings.
    for pipe in house.by_type("IfcPipeSegment"):
        (solid,) = pipe.Representation.Representations[0].Items
        solid.Position = house.create_entity(
            "IfcAxis2Placement3D", house.create_entity("IfcCartesianPoint", (0.0, 0.0, 30.0))
        )
        solid.Depth -= 60
    result = run(house)
    assert (loads(result), loads(result, "hot")) == (loads(expected), loads(expected, "hot"))
    assert set(troubles(result)) <= {"size-differs"}


@pytest.mark.parametrize("at", [(-2, 1, 0.3), (0, 1, 0.3), (0.967, 1, 0.3), (9, 9, 0.3)])
def test_a_tiny_segment_is_accounted_for(run, tmp_path, at):
    maker = make_house.Modeller("IFC4", millimetres=True)
    house = make_house.model()
    maker.file, maker.body = house, house.by_type("IfcGeometricRepresentationSubContext")[0]
    maker.storeys = {0: house.by_type("IfcBuildingStorey")[0]}
    tiny = maker.element("IfcPipeSegment", "Tubo", maker.profile("IfcCircleProfileDef", 0.01), 0.003, at, (1, 0, 0))
    system.assign_system(house, [tiny], house.by_type("IfcSystem")[0])
    result = run(house, formats=("ifc",))
    assert not unaccounted(house, result)
    written = ifcopenshell.open(tmp_path / "house.sized.ifc")
    assert ("Tramo_Sizing" in get_psets(written.by_guid(tiny.GlobalId))) == (at[1] == 1)


@pytest.mark.parametrize(
    "project",
    ['[[pipes]]\nsystem = "ignore"\nlayer = "agua caliente"', '[[pipes]]\nsystem = "ignore"\nat = [5700, 3000, 2500]'],
)
def test_segments_that_the_project_leaves_out_are_listed(run, project):
    house = make_house.model()
    result = run(house, project)
    assert ("segments-left-out" in codes(result), unaccounted(house, result)) == (True, set())


def test_a_join_and_a_cut_in_a_model(run):
    house = make_house.model(ports=False)
    assert "source-guessed" in troubles(run(house, "[[cuts]]\nat = [5700, 3000, 2500]"))
    whole = loads(run(house))
    longest = max(
        house.by_type("IfcPipeSegment"), key=lambda pipe: pipe.Representation.Representations[0].Items[0].Depth
    )
    longest.Representation.Representations[0].Items[0].Depth -= 800
    broken = run(house)
    x, y, z = finding(broken, "open-end")["position"]
    assert loads(broken) != whole
    assert loads(run(house, f"[[joins]]\nat = [{x * 1000}, {y * 1000}, {z * 1000}]")) == whole


@pytest.mark.parametrize(
    ("first_stops", "second_stops", "outlet_starts"),
    [
        ((-0.3, 0, -0.5), (0, 0.3, -0.5), (0.3, 0, -0.55)),  # At its walls.
        ((0, 0, -0.5), (0, 0, -0.5), (0, 0, -0.5)),  # At its centre.
        ((0, 0, -0.5), (0, 0, -0.48), (0, 0, -0.54)),  # Above one another.
        ((-0.3, 0, -0.5), (0, 0, -0.5), (-0.2, 0, -0.5)),  # One ends on the outlet.
        ((0.2, 0, -0.5), (0, 0, -0.5), (0.2, 0, -0.5)),  # One ends on the other.
        ((0.1, 0, -0.5), (0, 0.3, -0.5), (-0.1, 0, -0.5)),  # Two overlap.
    ],
)
def test_ports_that_form_a_tree_give_no_loop_at_a_manhole(run, first_stops, second_stops, outlet_starts):
    maker = make_house.Modeller("IFC4", millimetres=False)
    section = maker.profile("IfcCircleProfileDef", 0.055)
    manhole = maker.box("IfcDistributionChamberElement", "Arqueta", (0, 0, -0.4), (0.6, 0.6, 0.8))
    pipes = []

    def lay(start, end):
        heading = (np.array(end) - start) / math.dist(start, end)
        pipes.append(maker.element("IfcPipeSegment", "Tubo", section, math.dist(start, end), start, heading))
        return pipes[-1]

    for (x, y), stop in (((-3, 0), first_stops), ((0, 3), second_stops)):
        wc = maker.box("IfcSanitaryTerminal", "Inodoro", (x, y, 0.2), (0.4, 0.6, 0.4))
        drop, drain = lay((x, y, 0), (x, y, -0.44)), lay((x, y, -0.44), stop)
        maker.connect(wc, drop, (x, y, 0))
        maker.connect(drop, drain, (x, y, -0.44))
        maker.connect(drain, manhole, stop)
    maker.connect(manhole, lay(outlet_starts, (5, 0, -0.65)), outlet_starts)
    group = system.add_system(maker.file)
    group.Name = "Saneamiento"
    system.assign_system(maker.file, pipes, group)
    result = run(maker.file, "[[outfalls]]\nat = [5, 0, -0.65]")
    assert not {"loop", "open-end"} & set(codes(result))
    # Table 4.1 of DB-HS 5 gives a private WC 4 units.
    assert (max(loads(result, "waste")), unaccounted(maker.file, result)) == (8, set())


def test_every_segment_of_every_real_model_is_accounted_for(corpus):
    for path in sorted(Path(corpus, "ifc").glob("*.ifc")):
        assert not unaccounted(ifcopenshell.open(path), inspect(path).data), path.name
