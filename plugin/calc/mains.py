"""Figures for street mains, with no drawing."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.plugin.calc.answers import Answer, given_options
from tramo.plugin.explain.cost import cost_lines
from tramo.plugin.result.cost import CostRecord
from tramo.plugin.result.record import copy_as
from tramo.sizing import common_findings
from tramo.sizing.code_file import load_code
from tramo.sizing.codes.csv_catalogue import load_stock
from tramo.sizing.codes.parts import codes_with
from tramo.sizing.cost.bill import as_bill, shares_of, stated_line
from tramo.sizing.cost.prices import read_prices
from tramo.sizing.mains import demand
from tramo.sizing.mains.code import MainsCode, TownOptions


def town_demand(
    code_name: str | None, lots: float | None, people: float | None, given: Mapping[str, object], findings: Findings
) -> Answer:
    """Work out the mean, peak and fire flows of so many lots, or of so many people."""
    code, _ = _load_mains_code(code_name, findings)
    options = given_options(given, TownOptions)
    if lots is not None and people is None:
        return asdict(demand.town_demand(code, options, lots, findings))
    if people is not None and lots is None:
        people_per_lot = options.people_per_lot or code.people_per_lot
        town = demand.town_demand(code, options, people / people_per_lot, findings)
        # The first step works out the people from the lots.
        return asdict(town) | {"steps": town.steps[1:]}
    raise TramoError(say("Give --lots or --people."))


def bresse(code_name: str | None, flow_lps: float, hours: float, material: str | None, findings: Findings) -> Answer:
    """Work out the economic diameter of a pumped main, in the user's material or else the code's."""
    code, code_folder = _load_mains_code(code_name, findings)
    folder = Path() if material else code_folder
    stock = load_stock(material or code.material, folder, findings)
    return asdict(demand.bresse(code, stock.catalogue, flow_lps, hours, findings))


def budget(path: Path, dwellings: float | None, people: float | None, findings: Findings) -> Answer:
    """Add up a price list that has a quantity on every line."""
    prices = read_prices(path, findings)
    if len(prices.stated) < len(prices.rows):
        raise TramoError(say("{path} must give a quantity on every line that has a price.", path=path))
    lines = [stated_line(row) for row in prices.stated.values()]
    bill = as_bill(lines, has_price_list=True, findings=findings, relative=False)
    shares = shares_of(bill, dwellings, people)
    cost = copy_as(CostRecord, bill, currency="", possible_saving=None, **shares)
    return asdict(bill) | shares | {"currency": "", "steps": cost_lines(cost)}


def _load_mains_code(name: str | None, findings: Findings) -> tuple[MainsCode, Path]:
    """Return a code's rules for mains, and the folder that its catalogue is relative to."""
    if name:
        code, folder = load_code(name)
        if code.mains is not None:
            if not code.mains.checked:
                common_findings.unchecked([code.mains], findings)
            return code.mains, folder
    raise TramoError(say("Choose a code for street mains with --code: {choices}.", choices=codes_with("mains")))
