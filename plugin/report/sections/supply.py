"""The parts of a report on a building's cold and hot water."""

from collections.abc import Iterator, Mapping

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity, amount, figure, unit_label
from tramo.geometry.common.i18n import cited, name_of, say, sentence
from tramo.plugin.explain import formulas, summary
from tramo.plugin.report.parts import charts
from tramo.plugin.report.parts.blocks import Block, Cell, Chart, Column, Facts, Lines, Section, Table, section
from tramo.plugin.report.sections.job import source_of
from tramo.plugin.result.document import Document
from tramo.plugin.result.lookup import Lookup

_MOST_PATHS = 6


def method(result: Lookup) -> Iterator[Block]:
    if not (basis := result.document["supply"]):
        return
    pairs = [
        (say("Code for supply"), f"{cited(basis['title'])}. {say('Reference')}: {source_of(basis)}"),
        (say("Design flow"), f"{cited(basis['method'])}. {say('Reference')}: {source_of(basis['curve'])}"),
    ]
    used = {"cold" if pipe["system"] == "cold" else "hot" for pipe in result.sized("cold", "hot", "hot_return")}
    for system in sorted(used or {"cold"}):
        material = basis["materials"][system]
        symbols = {"roughness_mm": "ε = {:g} mm", "hazen_williams_c": "C = {:g}", "manning_n": "n = {:g}"}
        roughness = next(form.format(material[key]) for key, form in symbols.items() if key in material)
        fastest = say("at most {velocity:g}", velocity=Quantity(material["max_velocity_mps"], "m/s"))
        pairs.append(
            (sentence(name_of(system)), f"{material['title']} ({source_of(material)}); {roughness}; {fastest}")
        )
    if not used:
        yield Facts(pairs)
        return
    friction = basis["materials"]["cold"]["friction"]
    law = f"{summary.FRICTION_NAMES[friction]}: {formulas.law(friction)}"
    by_colebrook = f"; 1/√f = −2 log(ε / 3.7 D + 2.51 / Re √f); Re = v D / ν; {formulas.viscosity()}"
    given = result.document["settings"].get("supply", {}).get("k", {})
    coefficients = ", ".join(f"{name_of(name)} {k:g}{'*' * (name in given)}" for name, k in basis["k"].items())
    k_source = cited(basis["k_source"]) + f"; * {say('project file')}" * bool(given)
    choice = say(
        "Each pipe takes the smallest size that meets the velocity limit and the code's least size, and none is "
        "smaller than one that it feeds."
    )
    choice += f" {say('Where an outlet then lacks pressure, the cheapest enlargement is made.')}" * basis["enlarges"]
    pairs += [
        (say("Velocity"), "v = 4 Q / π D²"),
        (say("Friction"), law + by_colebrook * (friction == "darcy-weisbach")),
        (say("Fittings"), f"hk = ΣK v² / 2g. K: {coefficients}. {say('Reference')}: {k_source}"),
        (say("Choice of size"), "" if result.document["sizes_kept"] else choice),
        (say("Units"), formulas.units_note()),
    ]
    yield Facts([pair for pair in pairs if pair[1]])


def pipes(result: Lookup) -> list[Section]:
    estimate = result.document.get("preliminary")
    blocks: list[Block] = [Lines(summary.outcome_lines(result.document)[-1:])] if estimate else []
    blocks += [_pipe_table(system, result) for system in ("cold", "hot", "hot_return") if result.sized(system)]
    return section(say("Water supply"), blocks)


def by_floor(listed: list[Document], result: Lookup) -> list[Document]:
    order = {floor["name"]: floor["level_m"] for floor in result.document["floors"]}
    return sorted(listed, key=lambda pipe: (order.get(pipe["floor"], 0), pipe["floor"] or ""))


def _pipe_table(system: str, result: Lookup) -> Table:
    unit = result.document["supply"]["load_unit"]
    columns = [
        *(Column(title) for title in (say("Floor"), say("Pipe"), say("From"), say("To"))),
        Column(say("Load"), "l/s" if unit == "l/s" else name_of(unit), 3 if unit == "l/s" else 2),
        Column("Q", "l/s", 3),
        Column(say("Size")),
        Column("D", "mm", 2),
        Column("L", "m", 2),
        Column("v", "m/s", 2),
        Column("f", "", 4),
        Column("hf", WATER_COLUMN, 3),
        Column("ΣK", "", 2),
        Column("hk", WATER_COLUMN, 3),
        Column("Δz", "m", 2),
        Column("P", WATER_COLUMN, 2),
        Column(say("Set by")),
    ]
    rows = [
        (
            *(pipe[key] for key in ("floor", "id", "from", "to")),
            pipe["load"] or None,
            *(pipe[key] for key in ("flow_lps", "size", "inner_mm", "length_m", "velocity_mps")),
            result.friction_factor(pipe),
            *(pipe[key] for key in ("friction_loss_m", "k", "fittings_loss_m")),
            result.level_m(pipe["to"]) - result.level_m(pipe["from"]),
            result.arriving_m(pipe),
            name_of(pipe["governed_by"]),
        )
        for pipe in by_floor(result.sized(system), result)
    ]
    note = say(
        "D is the bore, hf the loss in the pipe and hk in its fittings, Δz its rise, and P the pressure at its end."
    )
    return Table(sentence(name_of(system)), columns, rows, note, grouped=True, of_pipes=True)


def pressures(result: Lookup) -> list[Section]:
    zones = sorted(
        result.document["zones"], key=lambda zone: (not zone["floors"], zone["head"]["margin_m"], -zone["flow_lps"])
    )
    blocks = [_zones(zones, result), *_floors(result)]
    pumps = {name for name, device in result.devices.items() if device["kind"] == "pump"}
    for zone in [zone for zone in zones if zone["critical_path"] and zone["critical"] not in pumps][:_MOST_PATHS]:
        blocks += _critical_path(zone, result)
    return section(say("Pressures and critical path"), blocks)


def _critical_name(zone: Document, result: Lookup) -> str:
    thing = result.fixtures.get(zone["critical"]) or result.devices[zone["critical"]]
    return f"{name_of(thing['kind'])} {thing['id']}"


def _zones(zones: list[Document], result: Lookup) -> Table:
    columns = [
        *(Column(title) for title in (say("Fed by"), say("Node"))),
        Column("Q", "l/s", 3),
        *(Column(title, WATER_COLUMN, 2) for title in (say("Given"), say("Needed"))),
        Column(say("Worst outlet")),
    ]
    keys = ("node", "flow_lps", "given_pressure_m", "needed_pressure_m")
    rows = [(sentence(name_of(z["kind"])), *(z[key] for key in keys), _critical_name(z, result)) for z in zones]
    unknown = any(zone["given_pressure_m"] is None for zone in zones)
    note = say("Where no pressure is given, the tables show the one that is needed.") if unknown else ""
    return Table(say("Pressure zones"), columns, rows, note)


def _floors(result: Lookup) -> Iterator[Block]:
    if not result.taps:
        return
    greatest_m = result.document["supply"]["max_pressure_m"]
    same: dict[str, list[Document]] = {}
    floors = (floor for zone in result.document["zones"] for floor in zone["floors"])
    for floor in sorted(floors, key=lambda floor: -floor["level_m"]):
        same.setdefault(floor["floor"] or f"{say('Level')} {amount(floor['level_m'], 'm', 1)}", []).append(floor)
    rows = []
    for name, own in same.items():
        worst = min(own, key=lambda floor: floor["worst_m"] - floor["needed_m"])
        rows.append((name, worst["worst_m"], worst["needed_m"], max(floor["greatest_m"] for floor in own)))
    bars = [
        charts.Range(name, has, high, has < needs - 0.005 or high > (greatest_m or high), needs)
        for name, has, needs, high in rows
    ]
    meaning = say("From the worst outlet at peak flow to rest")
    yield Chart(say("Pressure by floor"), charts.ranges(bars, greatest_m, meaning))
    titles = (say("Worst outlet"), say("Needed"), say("At rest"))
    yield Table(say("Pressure by floor"), [Column(say("Floor")), *(Column(t, WATER_COLUMN, 2) for t in titles)], rows)


def _critical_path(zone: Document, result: Lookup) -> Iterator[Block]:
    path = [result.pipes[name] for name in zone["critical_path"]]
    title = say("Critical path to the {what}", what=_critical_name(zone, result))
    outlets = result.fixtures[zone["critical"]]["outlets"] if zone["critical"] in result.fixtures else {}
    yield from path_blocks(
        title, path, outlets.get(path[-1]["system"]), zone["head"]["residual_m"], result, result.pressures_m
    )


def path_blocks(
    title: str,
    path: list[Document],
    tap: Document | None,
    needs_m: float,
    result: Lookup,
    pressures_m: Mapping[str, float],
) -> Iterator[Block]:
    """The chart and the table of heads along some pipes, and on up to a `tap`."""
    along_m, rows = 0.0, list[tuple[Cell, ...]]()
    stations: list[tuple[float, float, float]] = []
    for pipe in path:
        start_m, level_m = pressures_m[pipe["from"]], result.level_m(pipe["from"])
        if not stations or abs(start_m - stations[-1][2]) > 0.005:
            lost_m = stations[-1][2] - start_m if stations else None
            what = say("Device") if stations else say("Start")
            rows.append((what, pipe["from"], "", None, None, lost_m, level_m, level_m + start_m, start_m))
            stations.append((along_m, level_m, start_m))
        end_m = level_m + start_m - pipe["head_loss_m"] - result.level_m(pipe["to"])
        along_m, level_m = along_m + pipe["length_m"], result.level_m(pipe["to"])
        keys = ("id", "to", "size", "flow_lps", "length_m", "head_loss_m")
        shown_m = summary.shown_m(result.document, end_m) if pipe["system"] == "main" else end_m
        rows.append((*(pipe[key] for key in keys), level_m, level_m + end_m, shown_m))
        stations.append((along_m, level_m, end_m))
    if tap and (tap["rise_m"] or abs(tap["pressure_m"] - stations[-1][2]) > 0.005):
        level_m, end_m = stations[-1][1] + tap["rise_m"], tap["pressure_m"]
        lost_m = stations[-1][1] + stations[-1][2] - level_m - end_m
        rows.append(
            (say("Outlet"), "", "", tap["flow_lps"], abs(tap["rise_m"]), lost_m, level_m, level_m + end_m, end_m)
        )
        stations.append((along_m + abs(tap["rise_m"]), level_m, end_m))
    needed = [(x, z + needs_m) for x, z, _ in (stations if path[0]["system"] == "main" else stations[-1:])]
    series = [
        charts.Series(say("Piezometric head"), "head", [(x, z + p) for x, z, p in stations]),
        charts.Series(say("Level"), "level", [(x, z) for x, z, _ in stations]),
        charts.Series(say("Head needed"), "least", needed),
    ]
    yield Chart(title, charts.profile(series))
    columns = [
        *(Column(name) for name in (say("Pipe"), say("To"), say("Size"))),
        Column("Q", "l/s", 3),
        Column("L", "m", 2),
        Column(say("Loss"), WATER_COLUMN, 3),
        *(Column(name, "m", 2) for name in (say("Level"), say("Piezometric head"))),
        Column("P", WATER_COLUMN, 2),
    ]
    note = f"{say('Needed')}: {figure(needs_m, WATER_COLUMN, 2)} {unit_label(WATER_COLUMN)}"
    yield Table(title, columns, rows, note, of_pipes=True)
