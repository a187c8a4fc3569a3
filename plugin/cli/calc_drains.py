"""The `tramo calc` commands for drainage."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tramo.plugin.cli.calc_output import Fixtures, Json, number, show
from tramo.plugin.cli.console import Lang, Use

if TYPE_CHECKING:
    from tramo.plugin.calc.drains import Answer, Calculator

app = typer.Typer()


Code = Annotated[str | None, typer.Option(help="es-cte, en-12056, us-ipc, or your own .toml file.")]
System = Annotated[str | None, typer.Option(metavar="I|II", help="Of EN 12056-2. Default: I.")]
K = Annotated[float | None, number("K of EN 12056-2. Default: 0.5 in private use, 0.7 in public.", "--k")]
Slope = Annotated[float | None, number("In per cent. Default: the code's usual, or by --length.", least=0)]
Length = Annotated[float | None, number("In m. Without --slope, a long collector is laid flatter.")]
Vented = Annotated[bool, typer.Option("--vented", help="It has a vent of its own.")]
Area = Annotated[float, number("Of the whole roof in plan, m².")]
Zone = Annotated[str | None, typer.Option(metavar="A|B", help="Rain zone of DB-HS 5.")]
Isohyet = Annotated[float | None, number("Of DB-HS 5, figure B.1.")]
Intensity = Annotated[float | None, number("In mm/h, instead of the zone and isohyet.")]
Stacks = Annotated[int, typer.Option(min=1, help="Stacks that share the roof equally.")]


def _show(
    ask: "Callable[[Calculator], Answer]",
    code: str | None,
    use: str | None,
    as_json: bool,
    lang: str | None,
    **options: Any,
) -> None:
    from tramo.plugin.calc.drains import calculator

    show(lambda findings: ask(calculator(code, use, findings, **options)), as_json, lang)


@app.command(help="A foul stack, with its secondary vent where the code asks for one.")
def waste_stack(
    storeys: Annotated[int, typer.Option(min=1, max=300, help="Storeys that it serves.")],
    fixtures: Fixtures = None,
    code: Code = None,
    use: Use = None,
    branch_load: Annotated[float | None, number("Of the most loaded branch. Default: an equal share.")] = None,
    height: Annotated[float | None, number("In m, for the vent. Default: 3 m a storey.")] = None,
    vented: Vented = False,
    swept: Annotated[bool, typer.Option("--swept", help="EN 12056-2: swept entries, not square.")] = False,
    system: System = None,
    k: K = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    _show(
        lambda c: c.waste_stack(fixtures or [], storeys, branch_load, height, vented),
        code,
        use,
        as_json,
        lang,
        system=system,
        k=k,
        swept=swept,
    )


@app.command(help="A foul branch, from the fixtures to the stack.")
def waste_branch(
    fixtures: Fixtures = None,
    code: Code = None,
    use: Use = None,
    slope: Slope = None,
    vented: Vented = False,
    system: System = None,
    k: K = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    _show(lambda c: c.waste_branch(fixtures or [], slope, vented), code, use, as_json, lang, system=system, k=k)


@app.command(help="A foul collector.")
def waste_collector(
    fixtures: Fixtures = None,
    code: Code = None,
    use: Use = None,
    slope: Slope = None,
    length: Length = None,
    system: System = None,
    k: K = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    _show(lambda c: c.waste_collector(fixtures or [], slope, length), code, use, as_json, lang, system=system, k=k)


@app.command(help="A rain stack.")
def rain_stack(
    area: Area,
    code: Code = None,
    use: Use = "private",
    zone: Zone = None,
    isohyet: Isohyet = None,
    intensity: Intensity = None,
    stacks: Stacks = 1,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    _show(
        lambda c: c.rain_stack(area, stacks),
        code,
        use,
        as_json,
        lang,
        zone=zone,
        isohyet=isohyet,
        intensity_mm_h=intensity,
    )


@app.command(help="A rain collector; with fixtures, a mixed one.")
def rain_collector(
    area: Area,
    fixtures: Fixtures = None,
    code: Code = None,
    use: Use = None,
    zone: Zone = None,
    isohyet: Isohyet = None,
    intensity: Intensity = None,
    stacks: Stacks = 1,
    collected: Annotated[int | None, typer.Option(min=1, help="Stacks that it collects. Default: all.")] = None,
    slope: Slope = None,
    length: Length = None,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    share = min(collected or stacks, stacks) / stacks
    rain = {"zone": zone, "isohyet": isohyet, "intensity_mm_h": intensity}
    use = use or (None if fixtures else "private")
    _show(lambda c: c.rain_collector(fixtures or [], area, share, slope, length), code, use, as_json, lang, **rain)


@app.command(help="A pump sump: inflow, volume, depths, pumps, head and vent.")
def sump(
    plan_area: Annotated[float, number("Of the sump, m².")],
    fixtures: Fixtures = None,
    code: Code = "es-cte",
    use: Use = None,
    load: Annotated[float | None, number("Discharge units of EN 12056-2, besides or instead of fixtures.")] = None,
    waste_flow: Annotated[float | None, number("In l/s, instead of working it out.", least=0)] = None,
    method: Annotated[str | None, typer.Option(metavar="en-12056|comillas", help="For the waste flow.")] = None,
    k: K = None,
    area: Annotated[float, number("That drains rain to it, m².", least=0)] = 0,
    zone: Zone = None,
    isohyet: Isohyet = None,
    intensity: Intensity = None,
    runoff: Annotated[float, number("Coefficient; a roof is 1.")] = 1.0,
    length: Annotated[float, number("Of the longest run to it, m.", least=0)] = 0,
    slope: Annotated[float, number("Of that run, per cent.", least=0)] = 2.0,
    starts: Annotated[float, number("Of a pump in an hour.")] = 12,
    inlet: Annotated[float, number("Size of the inlet and the delivery pipe, mm.", least=20)] = 110,
    lift: Annotated[float, number("From its floor level up to the highest point, m.", least=0)] = 0,
    delivery: Annotated[float, number("Length of the delivery pipe, m.", least=0)] = 0,
    as_json: Json = False,
    lang: Lang = None,
) -> None:
    def ask(working: "Calculator") -> "Answer":
        from tramo.sizing.drains.sump import Site

        return working.sump(fixtures or [], load, Site(plan_area, area, 0, slope / 100 * length, inlet, lift, delivery))

    own = {"starts_per_hour": starts, "runoff": runoff, "waste_lps": waste_flow, "method": method or "en-12056"}
    _show(ask, code, use, as_json, lang, k=k, zone=zone, isohyet=isohyet, intensity_mm_h=intensity, sump=own)
