"""The `tramo calc` commands for water supply. Each imports its calculation only when run."""

from typing import Annotated

import typer

from tramo.plugin.cli.calc_output import Fixtures, Json, number, show
from tramo.plugin.cli.console import Lang, Use

app = typer.Typer()

PeakDay = Annotated[float | None, number("Over the mean flow. Default: 1.40.")]


@app.command(help="The design flow of some fixtures by every method, side by side.")
def demand(
    fixtures: Fixtures = None,
    use: Use = None,
    continuous: Annotated[float, number("Flow that adds in full, l/s.", least=0)] = 0,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Compare the design flows that the methods give for a count of fixtures."""
    from tramo.plugin.calc import supply

    show(lambda findings: supply.demand(fixtures or [], use, continuous, findings), as_json, lang)


@app.command(help="The cistern and roof tank, and the mean, peak-day and peak-hour flows.")
def cistern(
    people: Annotated[float, number("In the building.")],
    litres: Annotated[float, number("For each person in a day.")],
    days: Annotated[float | None, number("Of reserve. Default: 2.")] = None,
    roof_tank_days: Annotated[float, number("The part of them kept on the roof.", least=0)] = 0,
    fire_area: Annotated[float, number("Floor area with a fire reserve, m².", least=0)] = 0,
    fire_litres: Annotated[float | None, number("For each m². Default: 5.")] = None,
    peak_day: PeakDay = None,
    peak_hour: Annotated[float | None, number("Over the peak day. Default: 1.55.")] = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Size the tanks of a building from its occupancy."""
    from tramo.plugin.calc import supply

    given = {
        "people": people,
        "litres_per_person": litres,
        "days": days,
        "roof_tank_days": roof_tank_days,
        "fire_area_m2": fire_area,
        "fire_litres_per_m2": fire_litres,
        "peak_day": peak_day,
        "peak_hour": peak_hour,
    }
    show(lambda _: supply.cistern(given), as_json, lang)


@app.command(help="The service pipe that fills a cistern.")
def service(
    flow: Annotated[float | None, number("In l/s, instead of the peak day of --people and --litres.")] = None,
    people: Annotated[float | None, number("In the building.")] = None,
    litres: Annotated[float | None, number("For each person in a day.")] = None,
    peak_day: PeakDay = None,
    velocity: Annotated[float | None, number("In m/s. Default: 1.5.")] = None,
    material: Annotated[str, typer.Option(help="A catalogue, or your own .toml file.")] = "copper-m",
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Size a service pipe from a flow or an occupancy."""
    from tramo.plugin.calc import supply

    given = {"people": people, "litres_per_person": litres, "peak_day": peak_day, "service_velocity_mps": velocity}
    show(lambda findings: supply.service(flow, material, given, findings), as_json, lang)


@app.command(help="A pump's total head and power.")
def pump(
    flow: Annotated[float, number("In l/s.")],
    lift: Annotated[float, number("From the pump up to the worst tap, m.", least=-1e3)],
    losses: Annotated[float, number("In the pipes and fittings to that tap, m.", least=0)],
    residual: Annotated[float, number("The pressure that it needs, m.", least=0)],
    suction: Annotated[float, number("Lift and losses before the pump, m; negative if it is fed.", least=-1e3)] = 0,
    efficiency: Annotated[float | None, number("From 0 to 1. Default: 0.6.")] = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Work out the duty of a pump from the parts of its head."""
    from tramo.plugin.calc import supply
    from tramo.sizing.equipment.pump import Head

    head = Head(suction_m=suction, lift_m=lift, losses_m=losses, residual_m=residual)
    show(lambda _: supply.pump(flow, head, {"efficiency": efficiency}), as_json, lang)


@app.command(help="The pressure vessel of a pump set.")
def vessel(
    flow: Annotated[float, number("Of one pump, l/s.")],
    cut_in: Annotated[float, number("The pressure at which the pump starts, m.")],
    differential: Annotated[float | None, number("From there to where it stops, m. Default: 20.4.")] = None,
    starts: Annotated[float | None, number("In an hour. Default: 12.")] = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    """Size a pressure vessel from its pump's flow and pressures."""
    from tramo.plugin.calc import supply

    given = {"differential_m": differential, "starts_per_hour": starts}
    show(lambda _: supply.vessel(flow, cut_in, given), as_json, lang)
