"""Which lines of real drawings are pipes. The figures are those of the corpus's own notes."""

from collections import Counter

import pytest

from tramo.plugin import inspect, size

from support.plans import codes

WITH_PIPES = ("br_house_", "nl_flats_", "us_addition_")


@pytest.mark.parametrize(
    ("name", "stated_m"), [("nl_flats_water", {"cold": 31, "hot": 18}), ("nl_flats_drains", {"waste": 108, "rain": 14})]
)
def test_pipes_on_one_layer_are_keyed_by_their_legend(corpus, name, stated_m):
    result = inspect(corpus / "plans" / f"{name}.dxf").data
    lengths_m = Counter()
    for pipe in result["pipes"]:
        lengths_m[pipe["system"]] += pipe["length_m"]
    assert dict(lengths_m) == pytest.approx(stated_m, rel=0.1)
    assert not {"units-guessed", "units-doubtful"} & codes(result).keys()


def test_pipes_under_an_electrical_plan_feed_their_fixtures_and_lack_a_heater(corpus):
    result = size(corpus / "plans" / "us_addition_hot_cold.dxf", code="us-ipc", formats=[]).data
    assert sorted((one["system"], len(one["fixtures"])) for one in result["networks"]) == [("cold", 4), ("hot", 3)]
    assert Counter(fixture["kind"] for fixture in result["fixtures"]) == {"wc": 1, "basin": 1, "bath": 1, "shower": 1}
    assert codes(result)["heater-not-fed"] == 1


def test_no_architects_plan_gains_pipes(corpus):
    plans = [path for path in sorted((corpus / "plans").glob("*.dxf")) if not path.name.startswith(WITH_PIPES)]
    assert plans
    for path in [*plans, corpus / "dxf" / "us_house_arch.dxf"]:
        result = inspect(path).data
        assert result["pipes"] == [], path.name
        offered = " ".join(candidate["layer"].lower() for candidate in result["candidates"])
        assert not any(word in offered for word in ("wall", "pared", "alvenaria", "dim")), path.name


def test_flats_keyed_by_colour_need_one_rule(corpus, tmp_path):
    project = tmp_path / "flats.toml"
    project.write_text('[[pipes]]\nsystem = "cold"\nlayer = "Beam"\ncolour = 1\n', encoding="utf-8")
    result = size(corpus / "dxf" / "in_flats_by_colour.dxf", project=project, code="es-cte", formats=[]).data
    served = sorted((one["system"], len(one["fixtures"])) for one in result["networks"])
    assert served == [("cold", 2)] * 4 + [("cold", 3)] * 4
    assert result["schedule"] == {"wc": 8, "basin": 8, "sink": 4}
