"""Reparto Moriah, against García García (2016)."""

from pathlib import Path

import pytest

from tramo import plugin

from support.commands import calc, tramo
from support.epanet_runs import solve
from support.folders import SAMPLES
from support.plans import finding, marks, troubles
from support.streets import by_id

FOLDER = SAMPLES / "moriah"
CASES = (
    "peak day @ 2.00 m",
    "peak hour @ 2.00 m",
    "peak day @ 21.95 m",
    "peak hour @ 21.95 m",
    "peak day @ 41.90 m",
    "peak day + fire @ 21.95 m",
    "at rest @ 41.90 m",
)
PUBLISHED = {
    "2": (-1.12, -2.44, 18.83, 17.51, 38.78, 17.82, 39.76),
    "3": (-3.89, -3.96, 16.06, 15.99, 36.01, 15.05, 36.06),
    "4": (-0.50, -1.37, 19.45, 18.58, 39.40, 18.44, 40.03),
    "5": (-2.30, -3.14, 17.65, 16.81, 37.60, 16.64, 38.21),
    "6": (0.27, -2.47, 20.22, 17.48, 40.17, 19.21, 42.18),
    "7": (0.94, -1.81, 20.89, 18.14, 40.84, 19.89, 42.88),
    "8": (-1.35, -4.40, 18.60, 15.55, 38.55, 17.59, 40.81),
    "9": (0.46, -2.60, 20.41, 17.35, 40.36, 19.40, 42.61),
    "10": (-2.35, -5.44, 17.60, 14.51, 37.55, 16.60, 39.83),
    "11": (1.30, -1.74, 21.25, 18.21, 41.20, 20.24, 43.44),
    "12": (1.09, -2.01, 21.04, 17.94, 40.99, 20.03, 43.28),
    "13": (2.09, -0.98, 22.04, 18.97, 41.99, 21.04, 44.26),
    "14": (-0.49, -3.58, 19.46, 16.37, 39.41, 18.45, 41.68),
    "15": (-3.04, -6.10, 16.91, 13.85, 36.86, 15.91, 39.12),
}


@pytest.fixture(scope="module")
def checked():
    return plugin.check(FOLDER / "moriah.dxf", formats=[]).data


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    return plugin.size(FOLDER / "moriah.dxf", formats=["dxf", "inp"], output=tmp_path_factory.mktemp("moriah"))


@pytest.mark.parametrize("column", range(7))
def test_check_gives_the_published_pressures(checked, column):
    pressures = next(case["pressures_m"] for case in checked["cases"] if case["name"] == CASES[column])
    published = {node: row[column] for node, row in PUBLISHED.items()}
    assert {node: pressures[node] for node in published} == pytest.approx(published, abs=0.02)


def test_check_reports_the_node_that_the_published_design_fails(checked):
    assert [f["code"] for f in checked["findings"] if f["severity"] == "error"] == ["pressure-too-low"]
    assert "Node 15 has 13.85 m" in finding(checked, "pressure-too-low")["message"]
    assert troubles(checked)["case-fails"] == 2


def test_the_sized_design_holds_and_costs_less(sized, checked):
    assert sized.ok
    for name in CASES[3], CASES[5]:
        pressures = next(case["pressures_m"] for case in sized.data["cases"] if case["name"] == name)
        assert min(pressures[node] for node in PUBLISHED) >= 14
    assert sized.data["cost"]["total"] < checked["cost"]["total"]


def test_only_dead_ends_of_up_to_100_m_are_under_50_mm(sized):
    assert {pipe["to"] for pipe in sized.data["pipes"] if pipe["inner_mm"] < 50} == {"4", "8", "10", "14"}


def test_a_pipe_says_what_one_size_less_would_break(sized):
    feeder = next(pipe for pipe in sized.data["pipes"] if pipe["from"] == "1")
    assert (feeder["size"], feeder["governed_by"]) == ('6"', "pressure")
    assert (feeder["smaller"]["size"], feeder["smaller"]["case"]) == ('4"', CASES[5])


def test_the_exported_network_solves_to_the_same_pressures(sized):
    pressures, _ = solve(sized.files[1])
    ours = {node: sized.data["cases"][0]["pressures_m"][node] for node in PUBLISHED}
    assert {node: pressures[node] for node in ours} == pytest.approx(ours, abs=0.001)


def test_the_drawing_shows_sizes_lengths_nodes_and_proposed_valves(sized):
    def texts(layer):
        return [entity.dxf.text for entity in marks(sized.files[0], layer) if entity.dxftype() == "TEXT"]

    assert len(texts("TRAMO-SIZE")) == 14
    assert any(caption.endswith("L=382.55 m") for caption in texts("TRAMO-ID"))
    start = texts("TRAMO-NODE").index("Node 2")
    assert texts("TRAMO-NODE")[start + 1 : start + 3] == ["z 528.39 m", "q 1.31 l/s"]
    proposed = {(one["kind"], one["node"]) for one in sized.data["mains"]["proposals"]}
    # From the published levels: the nodes that are higher, or lower, than all their neighbours.
    assert proposed == {("air_valve", n) for n in ("3", "8", "10", "12", "14", "15")} | {
        ("washout", n) for n in ("2", "4", "13")
    }
    assert len(texts("TRAMO-PROPOSED")) == 9


def test_the_counted_budget(checked):
    counted = {(line["item"], line["size"]): line["quantity"] for line in checked["cost"]["items"]}
    # 1,088.07 m and 382.55 m, in lengths of 6 m.
    assert (counted["pipe", '2"'], counted["pipe", '6"']) == (182, 64)
    published = {("cap", '2"'): 7, ("valve", '6"'): 1, ("valve", '2"'): 7, ("tee", '6" x 2"'): 1, ("tie_in", ""): 1}
    published |= {("elbow_90", '6"'): 1, ("service_pipe", '1/2"'): 119, ("house_connection", ""): 119}
    assert {key: counted[key] for key in published} == published
    assert checked["mains"]["trench_m3"] == pytest.approx(
        382.55 * 1.3524 * 0.5524 + 1088.07 * 1.2508 * 0.4508, abs=0.01
    )
    assert checked["cost"]["per_person"] == pytest.approx(checked["cost"]["total"] / 714, abs=0.001)
    assert by_id(checked["nodes"])["2"]["lots"] == 41


def test_the_published_quantities_and_prices_give_the_published_total():
    run = tramo("calc", "budget", FOLDER / "published.csv", "--lots", 119, "--people", 714)
    assert run.stdout.split() == [
        *("Cost:", "502", "902.00", "Materials", "324", "852.00;", "Labour", "178", "050.00;"),
        *("Per", "dwelling", "4", "226.07;", "Per", "person", "704.34"),
    ]


def test_town_demand():
    answer = calc("town-demand --code ni-nton --lots 119 --town-population 42109")
    flows = [answer[key] for key in ("mean_lps", "leakage_lps", "peak_day_lps", "peak_hour_lps")]
    assert flows == pytest.approx([1.405, 0.281, 2.388, 3.793], abs=0.0006)
    assert (answer["people"], answer["litres_per_person"], answer["hydrants"], answer["fire_lps"]) == (714, 170, 2, 31)


@pytest.mark.parametrize(
    ("town", "litres", "fire"),
    [(4999, 75, (0, 0)), (5000, 75, (1, 9.46)), (20001, 151, (3, 16)), (50001, 189, (3, 31))],
)
def test_the_rows_of_the_code(town, litres, fire):
    answer = calc(f"town-demand --code ni-nton --people 100 --town-population {town}")
    assert (answer["litres_per_person"], (answer["hydrants"], answer["fire_lps"])) == (litres, fire)


def test_another_countrys_factors_are_data(tmp_path):
    own = (Path(plugin.__file__).parent.parent / "sizing/data/codes/ni-nton.toml").read_text(encoding="utf-8")
    (tmp_path / "own.toml").write_text(own.replace("peak_hour = 2.5", "peak_hour = 2.17"), encoding="utf-8")
    run = tramo(
        "calc", "town-demand", "--code", tmp_path / "own.toml", "--people", 864, "--litres", 100, "--leakage", 0
    )
    assert "2.17 × 1.000 + 0.000 = 2.170 l/s" in run.stdout


def test_bresse():
    assert calc("bresse --code ni-nton --flow 2.388 --hours 19")["diameter_in"] == pytest.approx(2.36, abs=0.005)
    # As printed, from the flow rounded to 2 l/s.
    assert calc("bresse --code ni-nton --flow 2 --hours 19")["diameter_in"] == pytest.approx(2.16, abs=0.005)
