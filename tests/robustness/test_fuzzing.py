"""Damaged input ends in a result or in one clear refusal. TRAMO_FUZZ=50 tries fifty times as many seeds."""

import math
import os
import random
import re
import shutil
from contextlib import suppress

import pytest

from tramo.geometry.model import label_parsing
from tramo.geometry.model.findings import Findings
from tramo.plugin import TramoError, inspect, size
from tramo.sizing.codes.csv_catalogue import load_stock
from tramo.sizing.cost.prices import read_prices
from tramo.sizing.mains.pressure_log import read_logger

from support.folders import SAMPLES
from support.plans import codes, fed, marks, troubles
from support.streets import NETWORK

SEEDS = range(4 * int(os.environ.get("TRAMO_FUZZ", "1")))
PIECES = [
    *re.split(" ", "0 1 2 3/4 1/0 ½ ⅞ 20 110 1e9 99999999999 0,5 1.250 ٣ ² - + . , ; = x × % \" ' / : ( ) [ ] Ø"),
    *("DN", "mm", "in", "l/s", "UM", "CWFU", "m2", "PVC", "i", "NT", "lotes", "ft", "nan", "inf"),
    *(" ", "\n", "\t", "\x00", "\ufeff", "€", "9" * 400),
]
NUMBERS = ["nan", "inf", "-inf", "1e308", "-1e20", "1e12", "1e7", "0", "0.0", "-1", "1e-300"]
TOML_VALUES = [*NUMBERS, "0.001", "1000", '""', '"x"', '"\\u0000"', '"."', "[]", "[0, 0]", "{}", "true", "1979-05-27"]
LOGGER = "Fecha;Presión (bar)\n01/02/2024 00:00;2,15\n01/02/2024 01:00;2,40\n01/02/2024 02:00;4,10\n"


def scrambled(text, dice):
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(text) + 1)
        text = (
            text[:at] + "".join(dice.choices(PIECES, k=dice.randrange(3))) + text[at + dice.choice((0, 1, 1, 5, 40)) :]
        )
    return text


def replaced(text, pattern, values, dice, times=3):
    """`pattern` has one group, which is what is replaced."""
    spans = [found.span(1) for found in re.finditer(pattern, text)]
    for start, end in sorted(dice.sample(spans, min(dice.randint(1, times), len(spans))), reverse=True):
        text = text[:start] + dice.choice(values) + text[end:]
    return text


def ends_well(path):
    try:
        size(path, formats=["json", "html", "xlsx", path.suffix[1:]])
    except TramoError as refusal:
        return "\n" not in str(refusal)
    return True


@pytest.fixture
def copied(tmp_path):
    def copy(name):
        folder = shutil.copytree((SAMPLES / name).parent, tmp_path / "job", ignore=shutil.ignore_patterns("*.sized.*"))
        return folder / (SAMPLES / name).name

    return copy


@pytest.mark.parametrize("seed", SEEDS)
def test_labels(seed):
    dice = random.Random(seed)
    for text in ("".join(dice.choices(PIECES, k=dice.randint(1, 7))) for _ in range(1500)):
        sized, load = label_parsing.parse_size(text, bare=True), label_parsing.parse_load(text)
        assert sized is None or (0 < sized.mm <= 3000 and (sized.inner_mm is None or 0 < sized.inner_mm <= sized.mm)), (
            text
        )
        figures = [
            parse(text) for parse in (label_parsing.parse_slope, label_parsing.parse_lots, label_parsing.parse_count)
        ]
        figures += [label_parsing.parse_flow(text, "Q"), abs(label_parsing.parse_level(text, bare=True) or 0)]
        figures += [load.total, load.cold, load.area_m2] if load else []
        assert all(figure is None or 0 <= figure < math.inf for figure in figures), text


@pytest.mark.parametrize("seed", SEEDS)
def test_tables(tmp_path, seed):
    dice, path = random.Random(seed), tmp_path / "table.csv"
    readers = {
        LOGGER: lambda: vars(read_logger(path, None, Findings())).values(),
        (SAMPLES / "moriah/prices.csv").read_text("utf-8"): lambda: read_prices(path, Findings()).rows.values(),
        (SAMPLES / "moriah/pipes.csv").read_text("utf-8"): lambda: [
            size.inner_mm for size in load_stock(path.name, tmp_path, Findings()).catalogue.sizes
        ],
    }
    for text, read in list(readers.items()) * 60:
        path.write_bytes(scrambled(text, dice).encode(dice.choice(["utf-8", "utf-16", "cp1252"]), "replace"))
        with suppress(TramoError):
            assert all(abs(figure) < 1e13 for figure in read() if isinstance(figure, float))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "name", ["office/office.dxf", "residence/residence.dxf", "tower/zoned.dxf", "moriah/moriah.dxf"]
)
def test_project_files(copied, name, seed):
    path, dice = copied(name), random.Random(f"{name} {seed}")
    text = path.with_suffix(".toml").read_text(encoding="utf-8")
    text = replaced(text, r"= *\[?([^,\n\]]+)", TOML_VALUES, dice, 1) if seed % 4 else scrambled(text, dice)
    path.with_suffix(".toml").write_text(text, encoding="utf-8")
    assert ends_well(path)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["flat/flat.dxf", "residence/residence.dxf", "block/block.dxf", "moriah/moriah.dxf"])
def test_drawings(copied, name, seed):
    path, dice = copied(name), random.Random(f"{name} {seed}")
    head, start, text = path.read_text(encoding="utf-8").partition("\nBLOCKS")
    if seed % 4:
        text = replaced(text, r"\n [1-5]\d\n(-?\d+\.\d+)", NUMBERS, dice, 8)
    else:
        text = dice.choice([text[: dice.randrange(len(text))], replaced(text, r"(\n.*\n.*)", [""], dice, 20)])
    path.write_text(head + start + text, encoding="utf-8")
    assert ends_well(path)


@pytest.mark.parametrize("seed", [*SEEDS, *(-1 - seed for seed in SEEDS)])
def test_models(copied, seed):
    path, dice = copied("house/house.ifc"), random.Random(seed)
    text = path.read_text(encoding="utf-8")
    if seed >= 0:
        text = replaced(text, r"[(,](-?\d+\.\d*)", ["0.", "1.E308", "-1.E20", "1.E9", "1.E-300"], dice, 30)
    else:
        text = replaced(text, r"[(,](#\d+)", ["$", *re.findall(r"#\d+", text)[::97]], dice)
    path.write_text(text, encoding="utf-8")
    assert ends_well(path)


@pytest.mark.parametrize("seed", SEEDS)
def test_network_files(tmp_path, seed):
    dice, path = random.Random(seed), tmp_path / "net.inp"
    text = replaced(NETWORK, r" (\d[\d.]*)", NUMBERS, dice) if seed % 2 else scrambled(NETWORK, dice)
    path.write_text(text, encoding="utf-8")
    rules = '[mains]\ncatalogue = "pvc-sdr26"\nmin_pressure_m = 14\nevaluations = 200'
    path.with_suffix(".toml").write_text(rules, encoding="utf-8")
    assert ends_well(path)


@pytest.mark.parametrize("value", [math.nan, math.inf, 1e300])
def test_a_pipe_with_an_unusable_end_is_reported(plan, value):
    plan.line_of("LAVABO", "DUCHA").pipe((2, 0), (2, -1)).dxf.end = (value, 0)
    assert troubles(plan.size(formats=None)) == {"entity-unusable": 1}


def test_a_pipe_of_no_length_changes_nothing(plan):
    before = plan.line_of("LAVABO", "DUCHA").size()
    plan.pipe((1, 0), (1, 0))
    assert [pipe["size"] for pipe in plan.size()["pipes"]] == [pipe["size"] for pipe in before["pipes"]]


def test_a_fixture_at_no_place_is_reported(plan):
    plan.line_of("LAVABO", "DUCHA").space.query("INSERT")[-1].dxf.insert = (math.nan, 0)
    assert codes(plan.size(formats=None))["entity-unusable"] == 1


def test_a_circle_at_no_place_does_not_stall_the_run(plan):
    plan.line_of("LAVABO").block("LAVABO").add_circle((0, -math.inf), 20)
    assert fed(plan.size(formats=None)) == {"basin": 1}


def test_labels_are_written_though_a_damaged_block_covers_everything(plan):
    plan.line_of("LAVABO").put("VALVULA", (1, 0), size=(1e6, 1e6))
    assert marks(size(plan.save('[drawing]\nunits = "mm"'), code="es-cte").files[0], "TRAMO-SIZE")


@pytest.mark.parametrize(
    ("name", "seed"), [("residence/residence.dxf", 100), ("residence/residence.dxf", 138), ("moriah/moriah.dxf", 36)]
)
def test_a_stray_vent_an_unsized_copy_and_a_lost_attribute(copied, name, seed):
    test_drawings(copied, name, seed)


def test_a_wall_thicker_than_its_pipe_gives_no_bore():
    assert label_parsing.parse_size("PVC 20x12 mm").inner_mm is None


def test_a_price_of_a_hundred_digits_is_refused(tmp_path):
    (tmp_path / "prices.csv").write_text(f"item,price\ntee,{'9' * 400}", encoding="utf-8")
    with pytest.raises(TramoError, match="line 2"):
        read_prices(tmp_path / "prices.csv", Findings())


def test_a_model_with_an_entity_of_the_wrong_kind_is_refused(copied):
    path = copied("house/house.ifc")
    text = re.sub(r"IFCLOCALPLACEMENT\(([^,]+),#\d+\)", r"IFCLOCALPLACEMENT(\1,#1)", path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
    with pytest.raises(TramoError, match="is damaged"):
        size(path)


@pytest.mark.parametrize(
    ("right", "wrong"), [("B 200 150", "B nan 150"), ("B 150 75", "B inf 75"), ("A 10 2", "A 1e99 2")]
)
def test_a_network_file_with_an_absurd_figure_is_refused(tmp_path, right, wrong):
    (tmp_path / "net.inp").write_text(NETWORK.replace(right, wrong), encoding="utf-8")
    with pytest.raises(TramoError, match="no network has"):
        inspect(tmp_path / "net.inp")


def test_a_word_that_would_crash_epanet_is_refused(tmp_path):
    (tmp_path / "net.inp").write_text(NETWORK.replace("Q A B", f"Q A{'9' * 400} B"), encoding="utf-8")
    with pytest.raises(TramoError, match="EPANET cannot read"):
        inspect(tmp_path / "net.inp")


def test_damage_that_shows_only_on_saving_is_refused(plan):
    plan.line_of("LAVABO").block("LAVABO").add_ellipse((0, 0), (100, 0), 0.625)
    path = plan.save()
    # With no EOF it has to be recovered, and so is saved anew.
    path.write_bytes(path.read_bytes().replace(b"0.625", b"nan").replace(b"EOF", b""))
    with pytest.raises(TramoError, match="RECOVER"):
        size(path, code="es-cte")


def test_a_network_file_cut_before_its_units_says_so(tmp_path):
    (tmp_path / "net.inp").write_text(NETWORK.partition("[OPTIONS]")[0], encoding="utf-8")
    assert troubles(inspect(tmp_path / "net.inp").data) == {"units-guessed": 1}
