"""The published schemas describe the files that Tramo reads and writes."""

import json
import tomllib

import make_schemas
import pytest
from jsonschema import Draft202012Validator

from tramo.plugin import check, inspect, size

from support.folders import FORMAT_1, ROOT, SAMPLES
from support.manual import example

SCHEMAS = ROOT / "schemas"
DRAWINGS = sorted(path for path in SAMPLES.glob("*/*.[di][xf][fc]") if "." not in path.stem)


def schema(name):
    return json.loads((SCHEMAS / f"{name}.schema.json").read_text(encoding="utf-8"))


def closed(part):
    """So that a key which the schema leaves out is an error."""
    if not isinstance(part, dict):
        return part
    return {key: closed(inner) for key, inner in part.items()} | (
        {"additionalProperties": False} if "properties" in part else {}
    )


def faults(document, described):
    Draft202012Validator.check_schema(described)
    return [
        f"{error.json_path}: {error.message[:100]}" for error in Draft202012Validator(described).iter_errors(document)
    ]


def test_the_project_schema_is_up_to_date():
    assert schema("project") == make_schemas.project_schema(), "run schemas/make_schemas.py"


def test_the_result_schema_is_up_to_date():
    assert schema("result") == make_schemas.result_schema(), "run schemas/make_schemas.py"


def keys_without_description(part, path="$"):
    for key, inner in part.get("properties", {}).items():
        if not inner.get("description"):
            yield f"{path}.{key}"
        yield from keys_without_description(inner, f"{path}.{key}")
    for way_in in ("items", "additionalProperties"):
        if way_in in part:
            yield from keys_without_description(part[way_in], path)


def test_every_key_of_the_result_is_described():
    assert list(keys_without_description(schema("result"))) == []


def test_project_files_fit_it():
    texts = [example("project-file.md", "toml"), *(p.read_text(encoding="utf-8") for p in SAMPLES.glob("*/*.toml"))]
    assert [fault for text in texts for fault in faults(tomllib.loads(text), schema("project"))] == []


@pytest.mark.parametrize("text", ["cod = 1", "[supply]\nmax_velocity_mps = 0", '[[pipes]]\nsystem = "gas"'])
def test_wrong_project_files_do_not(text):
    assert faults(tomllib.loads(text), schema("project"))


@pytest.mark.parametrize("drawing", DRAWINGS, ids=lambda path: path.name)
def test_results_fit_theirs_key_for_key(tmp_path, drawing):
    written = size(drawing, output=tmp_path, formats=[drawing.suffix[1:], "json"]).files[1]
    for document in (json.loads(written.read_text(encoding="utf-8")), inspect(drawing).data):
        assert faults(document, closed(schema("result"))) == []


def test_so_do_those_of_a_check_of_fixtures_alone_and_of_format_1(plan):
    plan.put("LAVABO", (0, 0))
    stored = json.loads((FORMAT_1 / "result.json").read_text(encoding="utf-8"))
    for document in (plan.size(), check(SAMPLES / "moriah" / "moriah.dxf", formats=[]).data, stored):
        assert faults(document, closed(schema("result"))) == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda result: result.pop("findings"),
        lambda result: result.update(format=2),
        lambda result: result["pipes"][0].pop("from"),
        lambda result: result["pipes"][0].update(system="gas"),
        lambda result: result["pipes"][0].update(size=15),
        lambda result: result["pipes"][0].update(fixture_count=None),
        lambda result: result["nodes"][0].update(position=[0, 0]),
        lambda result: result["cost"].pop("total"),
    ],
)
def test_damaged_results_do_not(damage):
    stored = json.loads((FORMAT_1 / "result.json").read_text(encoding="utf-8"))
    damage(stored)
    assert faults(stored, schema("result"))
