"""IFC models in, and the same models out with their results."""

import zipfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError
from itertools import pairwise

import ifcopenshell
import ifcopenshell.geom
import numpy as np
import pytest
from bcf.v2.bcfxml import BcfXml
from ifcopenshell.api import aggregate, pset, spatial, unit
from ifcopenshell.util.element import get_psets

from tramo.geometry.annotate.marks import Property
from tramo.geometry.ifc.model import recognise_ifc
from tramo.geometry.ifc.read.reader import read_model
from tramo.geometry.ifc.write.property_sets import annotate_model
from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.model_elements import Storey
from tramo.geometry.sketch.reading_log import ReadingLog
from tramo.plugin import TramoError, check, inspect, size

from samples.house import make_house
from support.models import faults
from support.plans import codes, fed, finding, loads, outline, troubles, without_ports

SCHEMAS = ["IFC2X3", "IFC4", "IFC4X3"]
FIXTURES = {"sink": 1, "washing_machine": 1, "basin": 1, "wc": 1, "bath": 1}
# Table 2.1 of DB-HS 4, added up by hand along the house's pipes.
COLD_LOADS = [0.1, 0.1, 0.2, 0.2, 0.3, 0.3, 0.3, 0.365, 0.6, 0.9, 0.9]
HOT_LOADS = [0.065, 0.1, 0.2, 0.365]


@pytest.fixture
def run(tmp_path):
    def run(model, project="", command=size, formats=("ifc", "json")):
        model.write(tmp_path / "house.ifc")
        (tmp_path / "house.toml").write_text(f'code = "es-cte"\nuse = "private"\n{project}', encoding="utf-8")
        return command(tmp_path / "house.ifc", **({} if command is inspect else {"formats": formats}))

    return run


@pytest.fixture
def house():
    return make_house.model()


def named(model, name):
    return next(element for element in model.by_type("IfcElement") if element.Name == name)


@pytest.mark.parametrize("schema", SCHEMAS)
@pytest.mark.parametrize(("millimetres", "ports"), [(True, True), (False, False)])
def test_every_schema_and_unit_with_ports_or_without(run, schema, millimetres, ports):
    result = run(make_house.model(schema, millimetres=millimetres, ports=ports)).data
    assert (fed(result), loads(result), loads(result, "hot")) == (FIXTURES, COLD_LOADS, HOT_LOADS)
    drawn = sum(
        np.linalg.norm(np.subtract(*pair))
        for lines in make_house.LINES.values()
        for line in lines
        for pair in pairwise(line)
    )
    assert sum(pipe["length_m"] for pipe in result["pipes"]) == pytest.approx(drawn, abs=0.002)
    assert (result["units"], troubles(result)) == ("mm" if millimetres else "m", {"size-differs": 1})
    assert Counter(fixture["floor"] for fixture in result["fixtures"]) == {"Planta baja": 2, "Planta alta": 3}


@pytest.mark.parametrize("schema", SCHEMAS)
def test_the_copy_is_valid_keeps_every_id_and_gains_nothing_the_second_time(run, schema):
    model = make_house.model(schema)
    path = run(model).files[0]
    first = ifcopenshell.open(path)
    assert faults(first) <= faults(model)
    assert all(str(first.by_id(entity.id())) == str(entity) for entity in model)
    second = ifcopenshell.open(size(path).files[0])
    assert Counter(entity.is_a() for entity in second) == Counter(entity.is_a() for entity in first)
    assert {root.GlobalId for root in second.by_type("IfcRoot")} == {root.GlobalId for root in first.by_type("IfcRoot")}
    assert [get_psets(pipe)["Tramo_Sizing"]["ModelledDiameter"] for pipe in second.by_type("IfcFlowSegment")[:2]] == [
        20,
        20,
    ]


def test_one_building_as_dxf_and_as_ifc_has_the_same_sizes_and_pressures(run, house, plan):
    for layer, lines in make_house.LINES.items():
        for line in lines:
            plan.pipe(*line, layer=layer)
    for name, _, (x, y, z), (width, depth, height) in make_house.THINGS:
        plan.put(name, (x, y, z - height / 2), (width, depth))
    project = "[[sources]]\npressure_m = 18.5\n"
    drawn, modelled = plan.size(project), run(house, project).data
    assert "pressure" in {pipe["governed_by"] for pipe in drawn["pipes"]}
    assert outline(drawn) == outline(modelled)
    assert drawn["zones"][0]["needed_pressure_m"] == pytest.approx(modelled["zones"][0]["needed_pressure_m"], abs=0.001)


def test_results_have_measure_types_in_the_files_units(run, house):
    litre, second = unit.add_si_unit(house, "VOLUMEUNIT", "DECI"), unit.add_si_unit(house, "TIMEUNIT")
    parts = [house.create_entity("IfcDerivedUnitElement", *part) for part in ((litre, 1), (second, -1))]
    flow = house.create_entity("IfcDerivedUnit", parts, "VOLUMETRICFLOWRATEUNIT")
    unit.assign_unit(house, [flow, unit.add_si_unit(house, "PRESSUREUNIT", "KILO")])
    copy = ifcopenshell.open(run(house).files[0])
    assert all("Tramo_Sizing" in get_psets(pipe) for pipe in copy.by_type("IfcPipeSegment"))
    first = get_psets(copy.by_type("IfcPipeSegment")[0], verbose=True)
    typed = {name: (p["value_type"], p["value"]) for name, p in first["Tramo_Sizing"].items() if name != "id"}
    # 0.682 × 0.9^0.45 − 0.14 = 0.510 l/s, in a bore of 16.2 mm.
    assert typed["Flow"] == ("IfcVolumetricFlowRateMeasure", pytest.approx(0.510, abs=0.001))
    assert typed["Velocity"] == ("IfcLinearVelocityMeasure", pytest.approx(2.476, abs=0.002))
    assert typed["InnerDiameter"] == ("IfcPositiveLengthMeasure", 16.2)
    assert first["Pset_PipeSegmentTypeCommon"]["NominalDiameter"]["value"] == 20
    assert get_psets(named(copy, "Lavabo"))["Tramo_Sizing"]["RequiredPressure"] == pytest.approx(100, abs=0.01)


def test_shared_types_and_sets_are_left_to_the_others(run, house):
    pipes = house.by_type("IfcPipeSegment")
    heating = house.create_entity("IfcPipeSegment", ifcopenshell.guid.new(), Name="Heizung Vorlauf")
    for owner in (house.by_type("IfcPipeSegmentType")[0], heating):
        shared = pset.add_pset(house, owner, "Pset_PipeSegmentTypeCommon")
        pset.edit_pset(house, shared, properties={"NominalDiameter": 50.0, "Reference": "kept"})
    pset.assign_pset(house, pipes, shared)
    result = run(house)
    copy = ifcopenshell.open(result.files[0])

    def common(element):
        values = get_psets(copy.by_guid(element.GlobalId))["Pset_PipeSegmentTypeCommon"]
        return values["NominalDiameter"], values["Reference"]

    assert {common(pipe) for pipe in pipes} == {(16, "kept"), (20, "kept")}
    assert common(heating) == common(house.by_type("IfcPipeSegmentType")[0]) == (50, "kept")
    assert faults(copy) <= faults(house)
    assert {entry["source"] for entry in result.data["differences"]} == {pipe.GlobalId for pipe in pipes}
    assert "Heizung" in finding(result.data, "system-other")["message"]


def test_check_verifies_the_modelled_diameters(run, house):
    result = run(house, "[supply]\nmax_velocity_mps = 2.0", check).data
    assert {pipe["size"] for pipe in result["pipes"]} == {"Ø20"}
    # Only the two pipes with the whole 0.51 l/s run over 2 m/s.
    assert codes(result, "error") == {"size-too-small": 2}


@pytest.mark.parametrize("form", ["swept disk", "axis", "mesh", "mapped"])
def test_a_pipe_may_have_any_kind_of_shape(run, form):
    house = make_house.model(ports=False)
    expected = outline(run(house).data)
    for pipe in house.by_type("IfcPipeSegment"):
        (shape,) = pipe.Representation.Representations
        ends = [house.create_entity("IfcCartesianPoint", (0.0, 0.0, z)) for z in (0.0, shape.Items[0].Depth)]
        if form == "swept disk":
            points = house.create_entity("IfcCartesianPointList3D", [end.Coordinates for end in ends])
            shape.Items = [
                house.create_entity("IfcSweptDiskSolid", house.create_entity("IfcIndexedPolyCurve", points), 10.0)
            ]
        elif form == "axis":
            shape.RepresentationIdentifier, shape.Items = "Axis", [house.create_entity("IfcPolyline", ends)]
        elif form == "mesh":
            built = ifcopenshell.geom.create_shape(ifcopenshell.geom.settings(), pipe)
            points = house.create_entity(
                "IfcCartesianPointList3D", (np.reshape(built.geometry.verts, (-1, 3)) * 1000).tolist()
            )
            faces = (np.reshape(built.geometry.faces, (-1, 3)) + 1).tolist()
            shape.Items = [house.create_entity("IfcTriangulatedFaceSet", points, CoordIndex=faces)]
        else:
            inner = house.create_entity(
                "IfcShapeRepresentation", shape.ContextOfItems, "Body", "SweptSolid", shape.Items
            )
            source = house.create_entity(
                "IfcRepresentationMap", house.create_entity("IfcAxis2Placement3D", ends[0]), inner
            )
            target = house.create_entity("IfcCartesianTransformationOperator3D", LocalOrigin=ends[0])
            shape.Items = [house.create_entity("IfcMappedItem", source, target)]
    result = run(house).data
    assert outline(result) == expected
    assert {pipe["drawn_mm"] and round(pipe["drawn_mm"]) for pipe in result["pipes"]} == {
        None if form == "axis" else 20
    }


@pytest.mark.parametrize(
    ("name", "predefined", "kind"),
    [
        ("Handwaschbecken 45", None, "basin"),
        ("Bacia sanitária", None, "wc"),
        ("X-12", "BIDET", "bidet"),
        ("Wall sink", "WASHHANDBASIN", "basin"),
        ("Ducha con mampara", "TOILETPAN", "shower"),
        ("Grab rail for basin", "WASHHANDBASIN", None),
        ("X-12", None, None),
    ],
)
def test_kinds_come_from_names_and_types(run, house, name, predefined, kind):
    basin = named(house, "Lavabo")
    basin.Name, basin.PredefinedType = name, predefined
    found = [f["kind"] for f in run(house, command=inspect).data["fixtures"] if basin.GlobalId in f["sources"]]
    assert found == [kind] * bool(kind)


def test_a_kind_may_stand_in_a_property_or_in_the_project_file(run, house):
    basin = named(house, "Lavabo")
    basin.Name = "X-12"
    assert codes(run(house).data)["block-unknown"] == 1
    assert fed(run(house, '[[fixtures]]\nkind = "basin"\nblock = "x-*"').data) == FIXTURES
    pset.edit_pset(house, pset.add_pset(house, basin, "Identidad"), properties={"Familia": "Lavamanos"})
    assert fed(run(house).data) == FIXTURES


def test_pipes_of_no_known_system_are_named_and_can_be_mapped(run, house):
    for group in house.by_type("IfcSystem"):
        group.Name = {"Agua fría": "S1", "Agua caliente": "S2"}[group.Name]
    assert "S1 ×" in finding(run(house).data, "system-unknown")["message"]
    rules = '[[pipes]]\nsystem = "cold"\nlayer = "s1"\n[[pipes]]\nsystem = "hot"\nlayer = "s2"'
    assert loads(run(house, rules).data) == COLD_LOADS


def test_findings_become_topics_that_select_their_elements(run, house):
    result = run(house, "[[sources]]\npressure_m = 12.5", formats=["bcf"])
    first = result.files[0].read_bytes()
    with BcfXml.load(result.files[0]) as archive:
        topics = {
            (handler.topic.description, *view.get_selected_guids())
            for handler in archive.topics.values()
            for view in handler.viewpoints.values()
        }
    assert topics == {(f["message"], *f["sources"]) for f in result.data["findings"] if f["sources"]}
    assert any(named(house, "Lavabo").GlobalId in topic and "needs 10.20 m" in topic[0] for topic in topics)
    assert size(result.files[0].with_name("house.ifc"), formats=["bcf"]).files[0].read_bytes() == first


def test_a_zipped_model_comes_back_zipped(sample):
    path = sample("house")
    with zipfile.ZipFile(path.with_suffix(".ifczip"), "w") as archive:
        archive.write(path, "modelo ñ.ifc")
    result = size(path.with_suffix(".ifczip"))
    assert (result.files[0].name, loads(result.data)) == ("house.sized.ifczip", COLD_LOADS)
    assert "Tramo_Sizing" in get_psets(named(ifcopenshell.open(result.files[0], format=".ifcZIP"), "Lavabo"))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: data.replace(b"('IFC4')", b"('IFC2X2_FINAL')"), "IFC2X2_FINAL"),
        (lambda data: b"<?xml version='1.0'?><ifcXML/>", "not an IFC file"),
        (lambda data: data.replace(b"IFCPIPESEGMENT(", b"IFCPIPESEGMINT(", 1), "damaged"),
        (lambda data: data[:20_000] + data[data.index(b"\n", 40_000) :], "damaged"),
    ],
)
def test_a_broken_model_is_refused_by_name_of_cause(sample, damage, cause):
    path = sample("house")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(TramoError, match=cause):
        size(path)


def test_the_sample_is_what_its_script_models(run, house, sample):
    path = sample("house")
    assert outline(size(without_ports(path, path.with_name("bare.ifc")), code="es-cte").data) == outline(
        run(house).data
    )


def test_meshes_that_share_one_list_of_points(run, house, tmp_path):
    house.write(tmp_path / "ported.ifc")
    without_ports(tmp_path / "ported.ifc", tmp_path / "bare.ifc")
    house = ifcopenshell.open(tmp_path / "bare.ifc")
    expected, settings = outline(run(house).data), ifcopenshell.geom.settings()
    points, shared = [], house.create_entity("IfcCartesianPointList3D", [(0.0, 0.0, 0.0)])
    for fitting in house.by_type("IfcPipeFitting"):
        shape, body = ifcopenshell.geom.create_shape(settings, fitting), fitting.Representation.Representations[0]
        faces = (np.reshape(shape.geometry.faces, (-1, 3)) + len(points) + 1).tolist()
        points += (np.reshape(shape.geometry.verts, (-1, 3)) * 1000).tolist()
        body.Items = [house.create_entity("IfcTriangulatedFaceSet", shared, CoordIndex=faces)]
    shared.CoordList = points
    result = run(house).data
    assert (outline(result), troubles(result)) == (expected, {"size-differs": 1})


def test_a_long_chain_of_placements_is_no_damage(run, house):
    expected, pipe = outline(run(house).data), house.by_type("IfcPipeSegment")[0]
    unmoved = house.create_entity("IfcAxis2Placement3D", house.create_entity("IfcCartesianPoint", (0.0, 0.0, 0.0)))
    for _ in range(1200):
        link = house.create_entity("IfcLocalPlacement", pipe.ObjectPlacement.PlacementRelTo, unmoved)
        pipe.ObjectPlacement.PlacementRelTo = link
    assert outline(run(house).data) == expected


def read(model, tmp_path):
    model.write(tmp_path / "house.ifc")
    return read_model(tmp_path / "house.ifc", Findings())


def recognised(source, **rules):
    findings, log = Findings(), ReadingLog()
    model = recognise_ifc(source, 0, Naming(Rules(**rules), Vocabulary()), log, findings)
    return model, findings, log


def verdicts(source, **rules):
    """All that recognition gives, in a form that compares by value."""
    model, findings, log = recognised(source, **rules)
    symbols = [(s.kind, s.sources, s.outline.wkt, s.z_m, s.system, s.ways) for s in model.sketch.symbols]
    return model.sketch.runs, symbols, model.sketch.links, dict(model.modelled), model.unmapped, findings, log


@pytest.mark.parametrize("schema", SCHEMAS)
def test_the_reader_yields_what_the_model_states(tmp_path, schema):
    house = make_house.model(schema)
    pset.edit_pset(house, pset.add_pset(house, named(house, "Lavabo"), "Identidad"), properties={"Familia": "L-1"})
    contents = read(house, tmp_path).contents
    elements = {element.name: element for element in contents.elements}
    basin, pipe = elements["Lavabo"], elements["Tubo"]
    assert (basin.ifc_class, basin.own_names, basin.type_names) == ("IfcSanitaryTerminal", ("Lavabo",), ("Tipo 1",))
    assert (basin.storey, basin.properties) == (Storey("Planta alta", 2.8), (("Identidad", "Familia", "L-1"),))
    # A box of 0.6 × 0.45 × 0.3 m round (3.1, 4.7, 3.55), with a cold and a hot pipe.
    corners = basin.shape.vertices()
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([2.8, 4.475, 3.4, 3.4, 4.925, 3.7])
    assert sum(connection.second is basin for connection in contents.connections) == len(basin.ports) == 2
    assert (pipe.ifc_class, [system.name for system in pipe.systems]) == ("IfcPipeSegment", ["Agua caliente"])
    assert [axis.diameter_m for axis in pipe.shape.axes()] == pytest.approx([0.02])
    with pytest.raises(FrozenInstanceError):
        basin.ifc_class = "IfcValve"


def test_the_reader_yields_walls_and_spaces_with_their_storeys(house, tmp_path):
    room = house.create_entity("IfcSpace", ifcopenshell.guid.new(), Name="1.02", LongName="Baño")
    aggregate.assign_object(house, [room], house.by_type("IfcBuildingStorey")[1])
    spatial.assign_container(house, [named(house, "Lavabo")], room)
    contents = read(house, tmp_path).contents
    walls, (space,) = contents.fabric.parts("IfcWall"), contents.fabric.parts("IfcSpace")
    assert Counter(wall.storey.name for wall in walls) == {"Planta baja": 4, "Planta alta": 4}
    assert np.ptp(walls[0].shape.triangles(), axis=(0, 1)) == pytest.approx([6.4, 0.2, 2.6])
    assert (space.name, space.long_name, space.storey.name) == ("1.02", "Baño", "Planta alta")
    assert next(element for element in contents.elements if element.name == "Lavabo").storey is space.storey


def test_one_reading_is_recognised_again_under_other_rules(house, tmp_path):
    source = read(house, tmp_path)
    rules = {
        "pipes": [{"system": "ignore", "layer": "Agua caliente"}],
        "fixtures": [{"kind": "bidet", "block": "Lavabo"}],
    }
    fresh = [verdicts(read(house, tmp_path), **given) for given in ({}, rules, {})]
    (tmp_path / "house.ifc").unlink()
    assert [verdicts(source, **given) for given in ({}, rules, {})] == fresh
    plain, ruled = recognised(source)[0].sketch, recognised(source, **rules)[0].sketch
    assert ({run.system for run in plain.runs}, {run.system for run in ruled.runs}) == ({"cold", "hot"}, {"cold"})
    assert [s.kind for sketch in (plain, ruled) for s in sketch.symbols if s.name == "Lavabo"] == ["basin", "bidet"]


@pytest.mark.parametrize("holds", ["nothing", "a set of its own", "a shared set", "earlier results"])
def test_each_copy_of_one_reading_is_what_a_fresh_reading_gives(run, house, tmp_path, holds):
    pipes = house.by_type("IfcPipeSegment")
    if holds == "earlier results":
        house = ifcopenshell.open(run(house).files[0])
    elif holds != "nothing":
        common = pset.add_pset(house, pipes[0], "Pset_PipeSegmentTypeCommon")
        pset.edit_pset(house, common, properties={"NominalDiameter": 50.0})
        if holds == "a shared set":
            pset.assign_pset(house, pipes, common)
    sizings = [
        {pipe.GlobalId: [Property("NominalDiameter", metres, "diameter")] for pipe in sized}
        for metres, sized in ((0.032, pipes), (0.025, pipes[1:3]))
    ]
    source = read(house, tmp_path)
    before = source.file.entities.to_string()
    copies = [annotate_model(recognised(source)[0], sizing) for sizing in sizings]
    assert copies == [annotate_model(recognised(read(house, tmp_path))[0], sizing) for sizing in sizings]
    assert copies[0] != copies[1]
    assert source.file.entities.to_string() == before


def test_models_read_at_once_do_not_share_their_faults(sample):
    whole = sample("house")
    broken = whole.with_name("broken.ifc")
    broken.write_bytes(whole.read_bytes().replace(b"IFCPIPESEGMENT(", b"IFCPIPESEGMINT(", 1))

    def outcome(path):
        try:
            read_model(path, Findings())
        except TramoError:
            return "refused"
        return "read"

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(outcome, [whole, broken] * 6)) == ["read", "refused"] * 6


def test_opening_a_model_neither_reads_nor_writes_the_log_that_the_process_shares(sample):
    whole = sample("house")
    broken = whole.with_name("broken.ifc")
    broken.write_bytes(whole.read_bytes().replace(b"IFCPIPESEGMENT(", b"IFCPIPESEGMINT(", 1))
    ifcopenshell.get_log()
    with pytest.raises(TramoError, match="damaged"):
        read_model(broken, Findings())
    assert ifcopenshell.get_log() == ""
    # Another user of the library leaves an error there.
    ifcopenshell.open(broken)
    read_model(whole, Findings())
    assert "IFCPIPESEGMINT" in ifcopenshell.get_log().upper()


def test_a_property_that_has_lost_its_name_is_damage(house, tmp_path):
    identity = pset.add_pset(house, named(house, "Tubo"), "Identidad")
    pset.edit_pset(house, identity, properties={"Sistema": "Gas"})
    path = tmp_path / "house.ifc"
    path.write_text(house.to_string().replace("'Sistema'", "$"), encoding="utf-8")
    with pytest.raises(TramoError, match="damaged"):
        inspect(path)
