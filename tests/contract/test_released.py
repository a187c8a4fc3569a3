"""What was released goes on working. Add to the folder format_1, but change nothing in it."""

import inspect
import json
import re
import shutil

import ifcopenshell
import pytest
import typer

from tramo import plugin
from tramo.plugin.cli.commands import app
from tramo.plugin.run.project import Project

from support.commands import tramo
from support.folders import FORMAT_1, ROOT
from support.plans import marks, pipe_to, troubles
from support.streets import Site


@pytest.fixture
def stored(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "stored")
    (folder / "annotated.dxf").rename(folder / "plan.sized.dxf")
    return folder


def test_a_drawing_with_its_project_code_catalogue_curve_vocabulary_and_prices(stored):
    """5 units are 0.5 l/s, which need 17.8 mm at 2 m/s; 4 units are 0.4 l/s, which need 15.96 mm."""
    result = plugin.size(stored / "plan.sized.dxf", formats=["dxf"])
    pipes = [pipe_to(result.data, end) for end in ((2, 0), (4, 1.5), (2, 1.5))]
    assert [(pipe["size"], pipe["governed_by"]) for pipe in pipes] == [
        ("Ø25", "velocity"),
        ("Ø20", "velocity"),
        ("Ø20", "locked"),
    ]
    assert (result.data["cost"]["total"], troubles(result.data)) == (2 * 3 + 3.5 * 2 + 1.5 * 2, {})
    assert any(label.dxf.insert.isclose((9000, -4000)) for label in marks(result.files[0], "TRAMO-SIZE"))


def test_a_demand_method(stored):
    rules = (stored / "plan.toml").read_text(encoding="utf-8").replace("[supply]", '[supply]\nmethod = "method.toml"')
    (stored / "plan.toml").write_text(rules, encoding="utf-8")
    result = plugin.size(stored / "plan.sized.dxf", formats=[]).data
    assert pipe_to(result, (2, 0))["flow_lps"] == pytest.approx(0.6 * (0.24 + 0.40) ** 0.5)


def test_a_list_of_sizes_and_a_logger(stored):
    result = Site(stored / "site.dxf").street().size('catalogue = "pipes.csv"\nlogger = "logger.csv"')
    assert result["pipes"][0]["inner_mm"] in (55.4, 79.2)
    assert result["mains"]["tie_in_pressures"]["least_m"] == pytest.approx(200 / 9.80665, abs=0.01)


def keys_of(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    inner = value.items() if isinstance(value, dict) else ()
    return {path} | {key for name, item in inner for key in keys_of(item, f"{path}/{name}")}


def test_a_result_file_is_compared_and_none_of_its_keys_is_gone(stored):
    compared = json.loads(tramo("compare", stored / "result.json", "--json").stdout)
    assert compared["results"][0]["cost"]["total"] == 16
    result = plugin.size(stored / "plan.sized.dxf", formats=["dxf"]).data
    earlier = json.loads((stored / "result.json").read_text(encoding="utf-8"))
    assert keys_of(earlier | {"changes": []}) - keys_of(result) == set()


def test_a_model_has_its_results_replaced(stored):
    shutil.copy(ROOT / "samples" / "house" / "house.toml", stored / "annotated.toml")
    written = plugin.size(stored / "annotated.ifczip", formats=["ifc"]).files[0]
    before, after = (
        [pset.Name for pset in ifcopenshell.open(path).by_type("IfcPropertySet")].count("Tramo_Sizing")
        for path in (stored / "annotated.ifczip", written)
    )
    assert after == before > 0


def commands_of(command, name="tramo"):
    yield from (f"{name} {option}" for parameter in command.params for option in parameter.opts if "-" in option)
    for word, inner in getattr(command, "commands", {}).items():
        yield f"{name} {word}"
        yield from commands_of(inner, f"{name} {word}")


def interface():
    schema = Project.model_json_schema()
    tables = {"": schema} | {
        f"{key}.": schema["$defs"][name[1]]
        for table in (schema, *schema["$defs"].values())
        for key, field in table["properties"].items()
        if (name := re.search(r"\$defs/(\w+)", str(field)))
    }
    functions = (plugin.size, plugin.check, plugin.inspect)
    findings = re.findall(r"(?m)^\| `([a-z-]+)`", (ROOT / "docs" / "findings.md").read_text(encoding="utf-8"))
    return {
        *(f"python {name}" for name in plugin.__all__),
        *(f"python {f.__name__}({name})" for f in functions for name in inspect.signature(f).parameters),
        *commands_of(typer.main.get_command(app)),
        *(f"project {prefix}{key}" for prefix, table in tables.items() for key in table["properties"]),
        *(f"finding {code}" for code in findings),
    }


def test_no_name_flag_key_or_finding_is_gone():
    assert set((FORMAT_1 / "interface.txt").read_text(encoding="utf-8").splitlines()) - interface() == set()
