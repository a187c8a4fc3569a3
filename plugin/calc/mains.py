"""Figures for street mains, with no drawing."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import checked
from tramo.geometry.model.findings import Findings
from tramo.plugin.calc.drains import Answer
from tramo.plugin.explain.summary import budget_lines
from tramo.sizing import common_findings
from tramo.sizing.code_file import codes_with, load_code
from tramo.sizing.codes.csv_catalogue import load_stock
from tramo.sizing.cost.bill import as_bill, shares_of, stated_line
from tramo.sizing.cost.prices import read_prices
from tramo.sizing.mains import demand as town
from tramo.sizing.mains.code import MainsCode, TownOptions


def town_demand(
    code: str | None, lots: float | None, people: float | None, given: dict[str, Any], findings: Findings
) -> Answer:
    rules, _ = _code(code, findings)
    options = checked({key: value for key, value in given.items() if value is not None}, TownOptions)
    if (lots is None) == (people is None):
        raise TramoError(say("Give --lots or --people."))
    lots = lots or (people or 0) / (options.people_per_lot or rules.people_per_lot)
    demand = town.town_demand(rules, options, lots, findings)
    return asdict(demand) | {"steps": demand.steps[bool(people) :]}


def bresse(code: str | None, flow_lps: float, hours: float, material: str | None, findings: Findings) -> Answer:
    rules, folder = _code(code, findings)
    stock = load_stock(material, Path(), findings) if material else load_stock(rules.material, folder, findings)
    return asdict(town.bresse(rules, stock.catalogue, flow_lps, hours, findings))


def budget(path: Path, dwellings: float | None, people: float | None, findings: Findings) -> Answer:
    prices = read_prices(path, findings)
    if len(prices.stated) < len(prices.rows):
        raise TramoError(say("{path} must give a quantity on every line that has a price.", path=path))
    bill = as_bill([stated_line(row) for row in prices.stated.values()], True, findings, relative=False)
    cost = asdict(bill) | shares_of(bill, dwellings, people) | {"currency": ""}
    return cost | {"steps": budget_lines(cost)}


def _code(name: str | None, findings: Findings) -> tuple[MainsCode, Path]:
    code, folder = load_code(name) if name else (None, Path())
    if code is None or code.mains is None:
        raise TramoError(say("Choose a code for street mains with --code: {choices}.", choices=codes_with("mains")))
    common_findings.unchecked([code.mains] * (not code.mains.checked), findings)
    return code.mains, folder
