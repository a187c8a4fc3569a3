"""Project files and tables, as Notepad and Excel save them."""

from itertools import product

import pytest

from tramo.geometry.common.toml_schema import load
from tramo.geometry.model.findings import Findings
from tramo.plugin import TramoError, size
from tramo.plugin.run.project import Project
from tramo.sizing.codes.csv_catalogue import load_stock
from tramo.sizing.cost.prices import read_prices
from tramo.sizing.demand.curves import Curve, Demand
from tramo.sizing.mains.pressure_log import read_logger

from support.commands import refused
from support.folders import SAMPLES
from support.plans import troubles

# Each table, how it is read, and the figures that it holds.
TABLES = {
    "prices": (
        "Concepto,Diámetro,Precio\nTubería,20,1.5\nCodo,20,12.25\n",
        lambda path: list(read_prices(path, Findings()).rows.values()),
        [1.5, 12.25],
    ),
    "sizes": (
        "Diámetro,Interior,Precio\n63,55.4,1.5\n90,79.2,12.25\n",
        lambda path: list(load_stock(path.name, path.parent, Findings()).costs_per_m),
        [1.5, 12.25],
    ),
    "logger": (
        "Hora,Presión (m)\n00:00,1.5\n01:00,12.25\n",
        lambda path: [getattr(read_logger(path, None, Findings()), key) for key in ("least_m", "greatest_m")],
        [1.5, 12.25],
    ),
    "curve": (
        "Unidades,Caudal\n10,1.5\n20,12.25\n",
        lambda path: [Demand(Curve(source="", table=path.name), path.parent).flow(units).lps for units in (10, 20)],
        [1.5, 12.25],
    ),
}
FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title": lambda text: f"Obra: Edificio Sol,,\n{text}".encode(),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n").encode(),
    "capitals": lambda text: text.upper().encode(),
    "exponent": lambda text: text.replace("12.25", "1.225E+01").encode(),
    "total": lambda text: (text + "TOTAL," + "13.75," * (text.partition("\n")[0].count(",") - 1) + "13.75\n").encode(),
}


@pytest.mark.parametrize(("table", "form"), [pair for pair in product(TABLES, FORMS) if pair != ("curve", "total")])
def test_a_table_gives_the_same_figures(tmp_path, table, form):
    text, read, figures = TABLES[table]
    (tmp_path / "table.csv").write_bytes(FORMS[form](text))
    assert read(tmp_path / "table.csv") == figures


@pytest.mark.parametrize(
    ("cell", "says"), [("#DIV/0!", "not a number"), ("Err:502", "not a number"), ("12,25", "more cells")]
)
def test_a_doubtful_cell_is_named(tmp_path, cell, says):
    (tmp_path / "table.csv").write_text(TABLES["prices"][0].replace("12.25", cell), encoding="utf-8")
    with pytest.raises(TramoError, match=f"line 3: .*{says}"):
        read_prices(tmp_path / "table.csv", Findings())


def test_the_words_of_a_design_case_in_capitals(tmp_path):
    text = (SAMPLES / "moriah" / "moriah.toml").read_text(encoding="utf-8")
    (tmp_path / "a.toml").write_text(text.upper().replace("FALSE", "false").replace(" = ", " =\xa0"), encoding="utf-8")
    assert (
        load(tmp_path / "a.toml", Project).mains.cases == load(SAMPLES / "moriah" / "moriah.toml", Project).mains.cases
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_project_file_as_notepad_saves_it(plan, encoding):
    plan.line_of("Ñ").save().with_suffix(".toml").write_bytes(
        '[[fixtures]]\r\nkind = "wc"\r\nblock = "ñ"'.encode(encoding)
    )
    assert size(plan.path, code="es-cte", formats=[]).data["schedule"] == {"wc": 1}


def test_a_project_file_in_any_letter_case(plan):
    rules = 'code = "es-cte"\nuse = "public"\n[drawing]\nunits = "mm"\n[[fixtures]]\nkind = "wc"\nblock = "b1"'
    plan.line_of("B1")
    assert plan.size(rules.upper(), code=None) | {"code": "es-cte"} == plan.size(rules, code=None)
    assert "twice" in refused(plan.path.parent, "size", plan.save('use = "public"\nUSE = "private"'))


def test_a_project_file_that_notepad_named_txt_or_that_was_left_behind(plan, tmp_path):
    copy = size(plan.line_of("LAVABO").save('use = "public"'), code="es-cte", output=tmp_path / "out").files[0]
    assert troubles(size(copy, code="es-cte").data) == {"project-missing": 1}
    (tmp_path / "plan.toml").rename(tmp_path / "plan.toml.txt")
    assert troubles(plan.size()) == {"project-missing": 1}


@pytest.mark.parametrize(
    ("table", "right", "wrong", "says"), [("curve", "Caudal", "gpm", "l/s"), ("sizes", "63", "02-ene", "date")]
)
def test_another_unit_or_a_date_is_refused(tmp_path, table, right, wrong, says):
    text, read, _ = TABLES[table]
    (tmp_path / "table.csv").write_text(text.replace(right, wrong), encoding="utf-8")
    with pytest.raises(TramoError, match=says):
        read(tmp_path / "table.csv")
