"""Each pipe's calculation, step by step, as the report shows it when the pipe is clicked."""

from collections.abc import Iterator

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity, amount, current_units, figure, load_in
from tramo.geometry.common.i18n import cited, name_of, say, sentence
from tramo.plugin.explain import formulas
from tramo.plugin.result.document import Document
from tramo.plugin.result.lookup import Lookup, reynolds
from tramo.sizing.hydraulics import friction
from tramo.sizing.mains.results import Breach

# What the step is about, and the step.
Step = tuple[str, str]


def working_of(pipe: Document, result: Lookup) -> list[Step]:
    if not pipe["size"]:
        return [("", say("This pipe is not sized. The findings say why."))]
    if "steps" in pipe:
        return list(_drain(pipe))
    return list(_main(pipe, result) if pipe["system"] == "main" else _water(pipe, result))


def load_text(load: float, unit: str) -> str:
    return amount(load, "l/s", 3) if unit == "l/s" else load_in(load, unit)


def rule_text(rule: str) -> str:
    reasons = {
        "velocity": lambda: say("It is the smallest size that keeps within the velocity limit."),
        "least_size": lambda: say("It is the least size that the rules allow here."),
        "pressure": lambda: say("It was enlarged so that every outlet has its pressure, at the least cost."),
        "price": lambda: say("A larger size costs less, by the price list."),
        "least_cost": lambda: say("It belongs to the cheapest design that was found."),
        "return_flow": lambda: say("It is the code's size for this return flow."),
        "downstream_size": lambda: say("No pipe is smaller than one that it feeds."),
        "typical_floor": lambda: say("Every copy of a typical floor has the size that its worst copy needs."),
        "locked": lambda: say("The size was typed on the drawing, and is kept."),
        "drawn": lambda: say("The size is the one drawn, and is only verified."),
        "existing": lambda: say("The pipe exists, and keeps its size."),
        "closed": lambda: say("The pipe is closed at time zero, and keeps its size."),
        "no_load": lambda: say("It carries no load."),
    }
    return reasons[rule]() if rule in reasons else sentence(name_of(rule)) + "."


def _water(pipe: Document, result: Lookup) -> Iterator[Step]:
    material, basis = result.material_of(pipe), result.document["supply"]
    if pipe["load"]:
        yield say("Load"), load_text(pipe["load"], pipe["load_unit"])
    yield from ((say("Design flow"), line) for line in _flow(pipe, basis))
    if pipe["flow_lps"]:
        limit_mps = material["max_velocity_mps"]
        yield say("Bore needed"), formulas.needed_bore(pipe["flow_lps"], limit_mps, pipe["theoretical_mm"])
    if pipe["least_mm"]:
        measured = say("outside") if basis["least_sizes_are"] == "outside" else say("nominal")
        # An American table's inches are stored as whole millimetres.
        least = f"{pipe['least_mm']:g} mm" if current_units() == "si" else f"{round(pipe['least_mm'] / 3.175) / 8:g} in"
        yield say("Least size"), f"{least}, {measured} ({cited(basis['title'])})"
    row = say(
        "{material} {size}: {outer_mm:.1f} outside, {inner_mm:.2f} inside ({source})",
        source=cited(material["source"]),
        material=pipe["material"],
        size=pipe["size"],
        outer_mm=Quantity(pipe["outer_mm"], "mm"),
        inner_mm=Quantity(pipe["inner_mm"], "mm"),
    )
    yield say("Catalogue"), row
    if pipe["flow_lps"]:
        roughness = material.get("hazen_williams_c") or material.get("manning_n") or 0
        flowing = _flowing(pipe, roughness, result)
        yield say("Velocity"), formulas.velocity(flowing)
        if flowing.factor:
            by = (
                "64 / Re"
                if reynolds(pipe) < friction.LAMINAR_BELOW
                else f"Colebrook-White, ε = {material['roughness_mm']:g} mm"
            )
            yield say("Friction"), f"Re = v D / ν = {reynolds(pipe):.0f}; f = {flowing.factor:.4f} ({by})"
        yield say("Friction"), formulas.friction_loss(material["friction"], flowing, pipe["friction_loss_m"])
        if pipe["k"]:
            listed = (f"{count} × {name_of(name)} ({basis['k'][name]:g})" for name, count in pipe["fittings"].items())
            yield say("Fittings"), " + ".join(listed)
            yield say("Fittings"), formulas.fittings_loss(pipe["k"], flowing, pipe["fittings_loss_m"])
    yield from _pressure(pipe, result)
    yield say("Set by"), rule_text(pipe["governed_by"])


def _flow(pipe: Document, basis: Document) -> Iterator[str]:
    rule, load, rows = pipe["flow_rule"], pipe["load"], pipe["flow_rows"]
    probable_lps = pipe["flow_lps"] - pipe["continuous_lps"]
    is_own = rule in ("curve", "flush_valve_curve", "largest_fixture", "installed_flow")
    if is_own and pipe["flow_formula"]:
        a, b, c = pipe["flow_formula"]
        constant = f" {'−' if c < 0 else '+'} {abs(c):g}" * bool(c)
        yield f"Q = {a:g} × {load:g}^{b:g}{constant} = {a * load**b + c:.3f} l/s"
    elif rows and (is_own or rule == "end_rule"):
        read = "; ".join(f"{load_text(units, pipe['load_unit'])} → {amount(lps, 'l/s', 2)}" for units, lps in rows)
        yield (
            say("Between the table's rows: {rows}", rows=read)
            if len(rows) > 1
            else say("The table's row: {rows}", rows=read)
        )
    why = {
        "curve": lambda: cited(basis["curve"]["source"]),
        "flush_valve_curve": lambda: f"{cited(basis['curve']['source'])}; {say('the column for flush valves')}",
        "largest_fixture": lambda: say("No less than its largest fixture draws alone"),
        "installed_flow": lambda: say("No more than all its fixtures draw together"),
        "end_rule": lambda: say("The code's rule for the last flush valve of a line"),
        "downstream_flow": lambda: say("No less than a pipe that it feeds"),
        "whole_ring": lambda: say("Any pipe of a ring may have to carry all that enters it"),
        "return_flow": lambda: say("The flow that the return circulates"),
    }
    if rule == "curve" and pipe["flow_formula"] and current_units() == "si":
        yield why[rule]() + "."
    elif rule in why:
        yield f"Q = {amount(probable_lps, 'l/s', 3)}. {why[rule]()}."
    if pipe["continuous_lps"] or rule not in why:
        yield say(
            "Q = {flow_lps:.3f}, of which {continuous_lps:.3f} run all the time.",
            flow_lps=Quantity(pipe["flow_lps"], "l/s"),
            continuous_lps=Quantity(pipe["continuous_lps"], "l/s"),
        )


def _flowing(pipe: Document, roughness: float, result: Lookup) -> formulas.Flowing:
    figures = (pipe[key] for key in ("flow_lps", "inner_mm", "length_m", "velocity_mps"))
    return formulas.Flowing._make((*figures, roughness, result.friction_factor(pipe)))


def _pressure(pipe: Document, result: Lookup) -> Iterator[Step]:
    if (arriving_m := result.arriving_m(pipe)) is None:
        return
    rise_m = result.level_m(pipe["to"]) - result.level_m(pipe["from"])
    start, loss, rise = (
        figure(value, WATER_COLUMN, 2)
        for value in (result.nodes[pipe["from"]]["pressure_m"], pipe["head_loss_m"], abs(rise_m))
    )
    numbers = f"{start} − {loss} {'+' if rise_m < 0 else '−'} {rise}"
    yield (
        say("Pressure"),
        f"P({pipe['to']}) = P({pipe['from']}) − h − Δz = {numbers} = {amount(arriving_m, WATER_COLUMN, 2)}",
    )
    after_m = result.nodes[pipe["to"]]["pressure_m"]
    if after_m is not None and abs(after_m - arriving_m) > 0.005:
        yield (
            say("Pressure"),
            say("After the device at its end: {pressure:.2f}", pressure=Quantity(after_m, WATER_COLUMN)),
        )


def _main(pipe: Document, result: Lookup) -> Iterator[Step]:
    mains, name = result.document["mains"], pipe["id"]
    yield (
        say("Design flow"),
        say(
            "Q = {flow_lps:.3f} in {case}, as EPANET solves the network.",
            case=mains["shown_case"],
            flow_lps=Quantity(pipe["flow_lps"], "l/s"),
        ),
    )
    fastest = max((case for case in result.cases if case["required"]), key=lambda case: case["velocities_mps"][name])
    if fastest["velocities_mps"][name] > pipe["velocity_mps"] + 0.005:
        flow, speed = abs(fastest["flows_lps"][name]), fastest["velocities_mps"][name]
        line = say(
            "Its greatest is {flow:.3f}, at {speed:.2f}, in {case}.",
            flow=Quantity(flow, "l/s"),
            speed=Quantity(speed, "m/s"),
            case=fastest["name"],
        )
        yield say("Design flow"), line
    yield (
        say("Catalogue"),
        say(
            "{material} {size}: {inner_mm:.2f} inside",
            material=pipe["material"],
            size=pipe["size"],
            inner_mm=Quantity(pipe["inner_mm"], "mm"),
        ).strip(),
    )
    if pipe["flow_lps"]:
        flowing, minor_m = _flowing(pipe, pipe["roughness"], result), minor_loss_m(pipe)
        yield say("Velocity"), formulas.velocity(flowing)
        yield (
            say("Friction"),
            formulas.friction_loss(mains["friction"], flowing, pipe["head_loss_m"] - minor_m, by_epanet=True),
        )
        if minor_m:
            yield say("Fittings"), formulas.fittings_loss(pipe["k"], flowing, minor_m)
        yield from _pressure(pipe, result)
    if smaller := pipe["smaller"]:
        breach = Breach(**{key: value for key, value in smaller.items() if key != "size"})
        yield say("Set by"), say("With {size}, {what}.", size=smaller["size"], what=breach.described())
    else:
        yield say("Set by"), rule_text(pipe["governed_by"])


def minor_loss_m(main: Document) -> float:
    return friction.fittings_loss_m(main["k"], main["flow_lps"], main["inner_mm"])


def _drain(pipe: Document) -> Iterator[Step]:
    yield from ((say("Calculation"), step) for step in pipe["steps"])
    if pipe["slope_from"]:
        origins = {"geometry": say("as modelled"), "label": say("as labelled"), "default": say("by default")}
        yield say("Slope"), f"{round(pipe['slope_percent'], 2):g} %, {origins[pipe['slope_from']]}"
    if pipe["inverts_m"]:
        yield say("Inverts"), " → ".join(amount(level, "m", 2) for level in pipe["inverts_m"])
