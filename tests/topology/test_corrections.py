"""Joins, cuts and `ignore` in the project file, and the rules that have no effect."""

import pytest

from support.plans import COLD, HOT, Plan, codes, fed, finding, troubles
from support.streets import Site


@pytest.fixture(params=["mm", "m"])
def plan(tmp_path, request):
    return Plan(tmp_path / "plan.dxf", request.param)


def rule(plan, table, point, more=""):
    return f"[[{table}]]\nat = {list(plan.at(point))}\n{more}\n"


def served(result):
    """How many fixtures each source feeds."""
    feeder = {pipe["to"]: pipe["from"] for pipe in result["pipes"] if not pipe["closes_loop"]}
    counts = {}
    for fixture in result["fixtures"]:
        node = fixture["nodes"].get("cold")
        while node in feeder:
            node = feeder[node]
        counts[node] = counts.get(node, 0) + 1
    return sorted(counts.values())


def basin_at_end(plan, *points):
    plan.pipe(*points)
    plan.put("LAVABO", points[-1])


@pytest.mark.parametrize(
    ("stray", "at"),
    [
        ([(7.2, 0), (10, 0)], (6.6, 0)),  # In line.
        ([(7.2, 0), (10, 0)], (6.0, 0.1)),  # Given at one end.
        ([(7, -0.9), (7, -4)], (7, 0)),  # At the corner that is not drawn.
        ([(3, -0.8), (3, -4)], (3, -0.4)),  # Short of a pipe.
        ([(3, 0.6), (3, -4)], (3.05, 0)),  # Across it.
    ],
)
def test_a_join_connects_what_tramo_leaves_apart(plan, stray, at):
    plan.line_of("LAVABO", "INODORO")
    if stray[0][0] > 6:
        plan.pipe((4, 0), (6, 0))
    basin_at_end(plan, *stray)
    assert served(plan.size("")) == [1, 2]
    result = plan.size(rule(plan, "joins", at))
    assert served(result) == [3]
    assert set(troubles(result)) <= {"open-end"}


def test_a_join_takes_the_three_ends_of_a_tee_that_is_not_drawn(plan):
    plan.line_of("LAVABO")
    plan.pipe((2, 0), (5.4, 0))
    basin_at_end(plan, (6.6, 0), (9, 0))
    basin_at_end(plan, (6, -0.6), (6, -3))
    assert served(plan.size(rule(plan, "joins", (6, 0)))) == [3]


@pytest.mark.parametrize(
    ("stray", "at"),
    [
        ([(3, 0), (3, -4)], (3, 0)),  # A tee.
        ([(3, -0.04), (3, -4)], (3, -0.02)),  # A near miss.
        ([(4.25, 0), (8, 0)], (4.2, 0)),  # A gap in line.
        ([(3, 0), (3, -4)], (3.1, -1)),  # The middle of a pipe.
    ],
)
def test_a_cut_parts_what_tramo_joins(plan, stray, at):
    plan.line_of("LAVABO", "INODORO")
    if stray[0][0] > 4:
        plan.pipe((4, 0), (5, 0))
        stray, at = [(5.25, 0), (8, 0)], (5.1, 0)
    basin_at_end(plan, *stray)
    assert served(plan.size("")) == [3]
    result = plan.size(rule(plan, "cuts", at))
    assert served(result) == [1, 2]
    assert not {"rule-unused", "gap-bridged", "gap-open"} & set(codes(result))


def test_a_cut_at_a_cross_leaves_both_pipes_whole(plan):
    plan.line_of("LAVABO", "INODORO")
    plan.put("ACOMETIDA", (3, -3))
    plan.pipe((3, -3), (3, 0))
    basin_at_end(plan, (3, 0), (3, 4))
    result = plan.size(rule(plan, "cuts", (3, 0)))
    assert (served(result), troubles(result)) == ([1, 2], {})


def test_an_unknown_block_does_not_heal_a_cut(plan):
    plan.line_of("LAVABO", "INODORO")
    plan.put("XK7", (3, 0), size=(0.2, 0.2), layer="OTROS")
    assert served(plan.size(rule(plan, "cuts", (3, 0)))) == [1, 1]


def test_a_join_holds_on_every_copy_of_a_typical_floor(plan):
    plan.line_of("LAVABO", "INODORO")
    basin_at_end(plan, (3, -0.8), (3, -4))
    floors = "[[floors]]\nrepeat = 3\nheight_m = 3\n"
    assert served(plan.size(floors + rule(plan, "joins", (3, -0.4)))) == [3, 3, 3]


def test_a_join_is_of_one_system(plan):
    plan.line_of("LAVABO", "INODORO")
    plan.pipe((3, -0.5), (3, -4), layer=HOT)
    assert "number 1" in finding(plan.size(rule(plan, "joins", (3, -0.25))), "rule-unused")["message"]


@pytest.mark.parametrize("pick", ['block = "contador"', 'layer = "EQUIPOS"', "at"])
def test_a_device_is_ignored(plan, pick):
    plan.line_of("LAVABO", "INODORO")
    plan.put("CONTADOR", (1, 0), layer="EQUIPOS")
    pick = f"at = {list(plan.at((1, 0)))}" if pick == "at" else pick
    result = plan.size(f'[[devices]]\nkind = "ignore"\n{pick}')
    assert ([device["kind"] for device in result["devices"]], troubles(result)) == (["source"], {})


@pytest.mark.parametrize("pick", ['layer = "VIEJA"', "at"])
def test_a_source_is_ignored(plan, pick):
    plan.line_of("LAVABO", "INODORO")
    plan.put("ACOMETIDA", (3, 0), layer="VIEJA")
    pick = f"at = {list(plan.at((3, 0)))}" if pick == "at" else pick
    result = plan.size(f'[[sources]]\nkind = "ignore"\n{pick}')
    assert (len(result["devices"]), troubles(result)) == (1, {})


def test_one_line_is_ignored_or_given_another_system(plan):
    plan.line_of("LAVABO", "INODORO")
    plan.pipe((3, 0), (3, -4))
    assert troubles(plan.size(rule(plan, "pipes", (3.05, -2), 'system = "ignore"'))) == {}
    result = plan.size(rule(plan, "pipes", (3, -2), 'system = "hot"'))
    assert [pipe["length_m"] for pipe in result["pipes"] if pipe["system"] == "hot"] == [4]
    assert fed(result) == {"basin": 1, "wc": 1}


@pytest.mark.parametrize(
    ("project", "said"),
    [
        ("[[joins]]\nat = [20, 20]", "[[joins]] number 1"),
        ("[[joins]]\nat = [2, 0]", "[[joins]] number 1"),
        ('[[joins]]\nat = [2, 0]\nfile = "other.dxf"', "[[joins]] number 1"),
        ("[[cuts]]\nat = [20, 20]", "[[cuts]] number 1"),
        ('[[fixtures]]\nkind = "ignore"\nat = [20, 20]', "matches nothing"),
        ('[[devices]]\nkind = "ignore"\nat = [20, 20]', "matches nothing"),
        ('[[outfalls]]\nkind = "ignore"\nat = [0, 0]', "matches nothing"),
        ('[[pipes]]\nsystem = "ignore"\nat = [20, 20]', "matches nothing"),
        ('[[fixtures]]\nkind = "ignore"', "matches nothing"),
        ('[[sources]]\nsystem = "hot"\npressure_m = 30', "matches nothing"),
        (
            '[[fixtures]]\nkind = "wc"\nblock = "INO*"\n[[fixtures]]\nkind = "sink"\nblock = "INODORO"',
            "number 1 outranks",
        ),
        (f'[[pipes]]\nsystem = "cold"\nlayer = "{COLD}"\n' * 2, "number 1 outranks"),
        ('[[fixtures]]\nkind = "wc"\nat = [4, 1.6]\n[[fixtures]]\nkind = "sink"\nat = [4, 1.6]', "number 1 outranks"),
        ('[[fixtures]]\nkind = "wc"\nload = 1\n[[fixtures]]\nkind = "wc"\nload = 0.2', "number 2 outranks"),
        ("[[sources]]\npressure_m = 30\n[[sources]]\npressure_m = 40", "number 1 outranks"),
        ('[drawing]\nwindow = [-1, -1, 9, 9]\n[[fixtures]]\nkind = "sink"\nblock = "XK7"', "that counts"),
        ('[drawing]\nwindow = [-1, -1, 9, 9]\n[[pipes]]\nsystem = "cold"\nlayer = "L9"', "that counts"),
        ('[[floors]]\nwindow = [-1, -1, 9, 9]\n[[fixtures]]\nkind = "sink"\nat = [20, 20]', "that counts"),
        ("[[nodes]]\nat = [2, 0]\nlots = 2", "[[nodes]] number 1"),
        ('[drawing]\nroofs = "TECHO"', "roofs in [drawing]"),
        ("[drainage]\nslope_percent = 2", "[drainage] has no effect"),
        ("[mains]\nleakage = 0.2", "[mains] has no effect"),
        ("[equipment]\nduty_pumps = 2", "duty_pumps in [equipment]"),
        ("[site]\njoin_crossings = true", "join_crossings in [site]"),
    ],
)
def test_a_rule_with_no_effect_is_reported(tmp_path, project, said):
    plan = Plan(tmp_path / "plan.dxf", "m").line_of("LAVABO", "INODORO")
    plan.put("XK7", (30, 0), layer="OTROS")
    plan.pipe((30, 3), (34, 3), layer="L9")
    result = plan.size(project)
    assert codes(result)["rule-unused"] == 1
    assert said in finding(result, "rule-unused")["message"]


@pytest.mark.parametrize(("start", "at"), [((150, 6), (150, 3)), ((150, -40), (150.5, 0.5))])
def test_a_join_on_a_site_plan(tmp_path, start, at):
    site = Site(tmp_path / "site.dxf").street()
    site.main(start, (150, 80))
    site.node((150, 80), NODO="C", COTA=101, LOTES=5)
    assert "main-apart" in codes(site.inspect(""))
    assert not {"main-apart", "mains-cross", "rule-unused"} & set(codes(site.inspect(rule(site, "joins", at))))


def test_a_cut_on_a_site_plan_parts_a_tee_and_settles_a_crossing(tmp_path):
    site = Site(tmp_path / "site.dxf").street()
    site.main((100, 0), (100, 80))
    site.main((200, -40), (200, 80))
    found = codes(site.inspect(rule(site, "cuts", (100, 0.2)) + rule(site, "cuts", (200, 0))))
    assert [found[code] for code in ("main-apart", "mains-cross", "rule-unused", "gap-open")] == [2, 0, 0, 0]


def test_a_cut_at_a_riser_takes_its_floor_off_it(tmp_path):
    plan = Plan(tmp_path / "plan.dxf", "m")
    floors = ""
    for x in (0, 20, 40):
        plan.put("MONTANTE", (x + 1, 1))
        basin_at_end(plan, (x + 1, 1), (x + 4, 1))
        floors += f"[[floors]]\nwindow = [{x}, 0, {x + 10}, 10]\nheight_m = 3\n"
    assert served(plan.size(floors)) == [3]
    assert served(plan.size(floors + rule(plan, "cuts", (21, 1)))) == [1, 2]


def test_a_stub_that_crosses_its_main_stays_apart_when_cut(plan):
    plan.line_of("LAVABO", "INODORO")
    plan.pipe((3, -0.4), (3, 0.4))
    for y in (-0.6, 0.6):
        plan.put("LAVABO", (3, y))
    assert served(plan.size("")) == [4]
    assert served(plan.size(rule(plan, "cuts", (3, 0))))[-1] == 2


def test_a_device_in_words_is_ignored_by_its_text(plan):
    plan.line_of("LAVABO", "INODORO").pipe((3, 0), (3, -3))
    plan.text("CALENTADOR", (3.05, -3.1))
    assert "heater" in {device["kind"] for device in plan.size("")["devices"]}
    assert troubles(plan.size('[[devices]]\nkind = "ignore"\ntext = "calent*"')) == {"open-end": 1}


def test_ignoring_the_sources_of_a_layer_leaves_its_devices(plan):
    plan.line_of("LAVABO", "INODORO").put("ACOMETIDA", (3, 0), layer="EQUIPOS")
    plan.put("CONTADOR", (1, 0), layer="EQUIPOS")
    result = plan.size('[[sources]]\nkind = "ignore"\nlayer = "EQUIPOS"')
    assert (sorted(device["kind"] for device in result["devices"]), troubles(result)) == (["meter", "source"], {})
