"""Buildings of several floors, in each way that they are drawn."""

import pytest

from tramo.plugin import size

from support.plans import Plan, codes, fed, finding, loads, troubles


def storey(plan, x=0, y=0, z=0, *, source=False, riser="block"):
    """A riser at (x, y) that feeds a shower and a basin: 0.3 l/s."""
    plan.put("MONTANTE", (x, y, z)) if riser == "block" else plan.circle((x, y, z))
    plan.pipe((x + 0.08, y, z), (x + 4, y, z))
    plan.pipe((x + 2, y, z), (x + 2, y + 2, z))
    plan.put("DUCHA", (x + 4.3, y, z))
    plan.put("LAVABO", (x + 2, y + 2.1, z))
    if source:
        plan.put("ACOMETIDA", (x, y - 2, z))
        plan.pipe((x, y - 2, z), (x, y - 0.08, z))
    return plan


def risers(result):
    upright = [p for p in result["pipes"] if p["path"][0][2] != p["path"][-1][2]]
    return sorted((p["path"][0][2], p["path"][-1][2], p["load"]) for p in upright)


THREE_STOREYS = [(0, 3, 0.6), (3, 6, 0.3)]


def floors(*windows):
    return "".join(f"[[floors]]\nwindow = {list(window)}\nlevel_m = {3 * n}\n" for n, window in enumerate(windows))


@pytest.mark.parametrize("riser", ["block", "circle"])
@pytest.mark.parametrize("step", [(20, 0), (0, 20)])
def test_plans_side_by_side_or_stacked(plan, step, riser):
    corners = [(step[0] * n, step[1] * n) for n in range(3)]
    for corner in corners:
        storey(plan, *corner, source=corner == (0, 0), riser=riser)
    result = plan.size(floors(*(plan.at((x - 5, y - 5, x + 9, y + 9)) for x, y in corners)))
    assert (risers(result), max(loads(result)), troubles(result)) == (THREE_STOREYS, 0.9, {})


def test_titles_give_the_floors_when_no_project_file_does(plan):
    for x, title in ((40, "PLANTA SEGUNDA"), (0, "PLANTA BAJA"), (17, "Planta 1ª")):
        storey(plan, x, x / 10, source=x == 0).text(title, (x, -4), 0.3)
    result = plan.size()
    assert (risers(result), troubles(result)) == (THREE_STOREYS, {"floors-guessed": 1})


def test_floors_that_cannot_be_matched_are_not_joined_in_silence(plan):
    storey(plan, source=True).text("PLANTA BAJA", (0, -4), 0.3)
    plan.line_of("LAVABO", start=(20, 0)).text("PLANTA ALTA", (20, -4), 0.3)
    assert codes(plan.size())["floors-not-joined"] == 1


@pytest.mark.parametrize("described", [True, False])
def test_one_file_for_each_floor(tmp_path, described):
    names = ["planta_baja.dxf", "planta_1.dxf", "planta_2.dxf"]
    paths = [storey(Plan(tmp_path / name), source=name == names[0]).save() for name in names]
    if described:
        rules = "".join(f'[[floors]]\nfile = "{name}"\nheight_m = 3\n' for name in names)
        paths[0].with_suffix(".toml").write_text(rules, encoding="utf-8")
    result = size(paths[::-1], code="es-cte")
    assert (risers(result.data), codes(result.data)["floors-guessed"]) == (THREE_STOREYS, int(not described))
    assert [path.name for path in result.files[:3]] == [name.replace(".dxf", ".sized.dxf") for name in names[::-1]]


def test_plans_at_their_own_levels(plan):
    for z in (0, 3, 6):
        storey(plan, z=z, source=z == 0)
    result = plan.size()
    assert (risers(result), troubles(result)) == (THREE_STOREYS, {})


def test_a_typical_floor_is_drawn_once_and_has_one_size(plan):
    storey(plan)
    typical = '[[floors]]\nname = "Tipo"\nrepeat = 3\nheight_m = 3\n'
    free = plan.size(typical)
    assert (risers(free), fed(free)) == (THREE_STOREYS, {"shower": 3, "basin": 3})
    tight = plan.size(typical + f"[[sources]]\npressure_m = {free['zones'][0]['needed_pressure_m'] - 1.5}")
    sizes = {(tuple(p["sources"]), tuple(p["path"][-1][:2]), p["size"]) for p in tight["pipes"] if p["sources"]}
    assert (len(sizes), codes(tight, "error")) == (3, {})
    assert "typical_floor" in {pipe["governed_by"] for pipe in tight["pipes"]}


def test_circles_at_drops_do_not_become_risers(plan):
    storey(plan, riser="circle").circle((3, 0))
    plan.circle((2, 2))
    result = plan.size("[[floors]]\nrepeat = 3\nheight_m = 3\n")
    assert (risers(result), troubles(result)) == (THREE_STOREYS, {"source-guessed": 1})


def test_a_riser_that_misses_the_floor_above_is_reported(plan):
    storey(storey(plan, source=True), 21)
    result = plan.size(floors((-5000, -5000, 9000, 9000), (15000, -5000, 29000, 9000)))
    assert risers(result) == []
    assert {"riser-open", "source-guessed"} <= set(troubles(result))


def test_in_a_riser_diagram_y_is_height(plan):
    plan.put("ACOMETIDA", (0, 0))
    plan.pipe((0, 0), (0, 7), (3, 7))
    plan.put("LAVABO", (3.1, 7))
    plan.text("PLANTA 1", (-3, 3))
    plan.text("PLANTA 2", (-3, 6))
    assert 'view = "diagram"' in finding(plan.size(), "view-doubtful")["message"]
    result = plan.size('[drawing]\nview = "diagram"')
    (pipe,) = result["pipes"]
    assert pipe["path"] == [[0, 0, 0], [0, 0, 7], [3, 0, 7]]
    assert result["zones"][0]["needed_pressure_m"] == pytest.approx(10.197 + 7 + pipe["head_loss_m"], abs=0.001)


def test_the_sample_block_has_the_published_riser_flows(sample):
    """Velasco Lee (1996), the six-storey riser with low-consumption fixtures."""
    result = size(sample("block"), formats=[]).data
    riser = sorted((p["load"], p["flow_lps"]) for p in result["pipes"] if not p["sources"])
    assert [load for load, _ in riser] == [27, 54, 81, 108, 135, 162]
    assert [flow for _, flow in riser] == pytest.approx([2.49, 3.28, 3.82, 4.32, 4.72, 5.13], abs=0.0051)
    assert (len(result["networks"]), troubles(result)) == (1, {})


def test_two_risers_close_together_stay_two(plan):
    for side in (-1, 1):
        plan.circle((0.075 * side, 0), 0.04, layer="MONTANTES")
        plan.pipe((0.115 * side, 0), (4 * side, 0))
        plan.put("DUCHA", (4.3 * side, 0))
    result = plan.size("[[floors]]\nrepeat = 2\nheight_m = 3\n")
    assert risers(result) == [(0, 3, 0.2)] * 2


def test_a_source_on_a_typical_floor_feeds_the_lowest_copy(plan):
    result = storey(plan).size("[[floors]]\nrepeat = 3\nheight_m = 3\n[[sources]]\nat = [0, 0]\npressure_m = 30")
    assert (risers(result), troubles(result)) == (THREE_STOREYS, {})


def test_floors_with_no_riser_symbol_say_so(plan):
    plan.pipe((0, 0), (4, 0))
    plan.put("DUCHA", (4.3, 0))
    assert codes(plan.size("[[floors]]\nrepeat = 3\nheight_m = 3\n"))["floors-not-joined"] == 1
