"""The `tramo calc` commands for street mains. Each imports its calculation only when run."""

from pathlib import Path
from typing import Annotated

import typer

from tramo.plugin.cli.calc_output import Json, number, show
from tramo.plugin.cli.console import Lang

app = typer.Typer()

Code = Annotated[str | None, typer.Option(help="ni-nton, or your own .toml file.")]
People = Annotated[float | None, number("That are served.")]


@app.command(help="The mean, peak and fire flows of some lots.")
def town_demand(
    code: Code = None,
    lots: Annotated[float | None, number("That are served.")] = None,
    people: People = None,
    town_population: Annotated[
        float | None, number("Of the whole town: it sets the allowance and the fire flow.")
    ] = None,
    people_per_lot: Annotated[float | None, number("Default: the code's.")] = None,
    litres: Annotated[float | None, number("For each person in a day. Default: the code's.")] = None,
    leakage: Annotated[float | None, number("A share of the mean flow. Default: the code's.", least=0)] = None,
    peak_day: Annotated[float | None, number("Over the mean flow. Default: the code's.")] = None,
    peak_hour: Annotated[float | None, number("Over the mean flow. Default: the code's.")] = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Work out the flows of some lots or people."""
    from tramo.plugin.calc import mains

    given = {
        "town_population": town_population,
        "people_per_lot": people_per_lot,
        "litres_per_person": litres,
        "leakage": leakage,
        "peak_day": peak_day,
        "peak_hour": peak_hour,
    }
    show(lambda findings: mains.town_demand(code, lots, people, given, findings), as_json, lang)


@app.command(help="The economic diameter of a pumped main.")
def bresse(
    flow: Annotated[float, number("Of the peak day, l/s.")],
    hours: Annotated[float, number("Of pumping in a day.", most=24)],
    code: Code = None,
    material: Annotated[str | None, typer.Option(help="A catalogue, or your own file. Default: the code's.")] = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Size a pumped main by Bresse's formula."""
    from tramo.plugin.calc import mains

    show(lambda findings: mains.bresse(code, flow, hours, material, findings), as_json, lang)


@app.command(help="Add up a price list that has its own quantities.")
def budget(
    prices: Annotated[Path, typer.Argument(metavar="PRICES.csv")],
    lots: Annotated[float | None, number("That are served.")] = None,
    people: People = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Add up a price list."""
    from tramo.plugin.calc import mains

    show(lambda findings: mains.budget(prices, lots, people, findings), as_json, lang)
