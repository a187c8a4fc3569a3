"""The schedules beside a drawing, and the section of a sump."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from tramo.geometry.annotate.marks import XY, Figure, Schedule
from tramo.geometry.common.display_units import WATER_COLUMN, amount, figure, load_in, unit_label
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.kinds import SUPPLY_SYSTEMS
from tramo.geometry.model.network import Pipe
from tramo.plugin.explain import summary
from tramo.plugin.result.document import Document
from tramo.sizing.cost.prices import item_name
from tramo.sizing.drains.sump import SUBMERGENCE_M

# A longer schedule is of no use on a sheet, and would weigh more than the drawing.
_MOST_ROWS = 600
_WATER = (*SUPPLY_SYSTEMS, "hot_return")
_FLOWING = (("L", "m"), ("Q", "l/s"), ("Di", "mm"), ("v", "m/s"), ("h", WATER_COLUMN))


def schedules_for(groups: list[list[Pipe]], document: Document, *, with_totals: bool) -> Iterator[Schedule]:
    """`groups` are the pipes of one drawing; those of a typical floor are listed once."""
    rows = {pipe["id"]: pipe for pipe in document["pipes"]}
    pressures = {node["id"]: node["pressure_m"] for node in document["nodes"]}
    floors = {name: index for index, name in enumerate(dict.fromkeys(pipe["floor"] for pipe in document["pipes"]))}
    groups = sorted(groups, key=lambda group: (group[0].system, not group[0].sources, floors[group[0].floor]))
    if water := [group for group in groups if group[0].system in _WATER]:
        load_unit = document["supply"]["load_unit"]
        load = _heads((say("Load"), "l/s" if load_unit == "l/s" else name_of(load_unit)))
        head = (*_heads(_FLOWING[0]), *load, *_heads(*_FLOWING[1:], ("P", WATER_COLUMN)))
        cells = [_water_cells(rows[g[0].id], [pressures[pipe.end] for pipe in g]) for g in water]
        yield from _of_pipes(say("Pipe schedule"), head, water, cells, rows)
    if drains := [group for group in groups if group[0].system not in (*_WATER, "main")]:
        head_of_drains = (
            say("System"),
            say("Kind"),
            *_heads(("L", "m")),
            say("Load"),
            "i %",
            *_heads((say("Inverts"), "m")),
        )
        cells = [_drain_cells(rows[group[0].id], rows[group[-1].id]) for group in drains]
        yield from _of_pipes(say("Drain schedule"), head_of_drains, drains, cells, rows)
    if mains := [group for group in groups if group[0].system == "main"]:
        head_of_mains = (say("From"), say("To"), *_heads(*_FLOWING))
        cells = [(row["from"], row["to"], *_flowing(row)) for row in (rows[group[0].id] for group in mains)]
        title = f"{say('Mains')}: {document['mains']['shown_case']}"
        yield from _of_pipes(title, head_of_mains, mains, cells, rows)
        yield from [_cases(document)] * with_totals
    if with_totals:
        yield from _totals(document)


def _heads(*columns: tuple[str, str]) -> tuple[str, ...]:
    return tuple(f"{title} {unit_label(unit)}" for title, unit in columns)


def _flowing(row: Document) -> tuple[str, ...]:
    keys = ("length_m", "flow_lps", "inner_mm", "velocity_mps", "head_loss_m")
    return tuple(
        figure(row[key], unit, 1 if unit == "mm" else 2) for key, (_, unit) in zip(keys, _FLOWING, strict=True)
    )


def _of_pipes(
    title: str, head: Sequence[str], groups: list[list[Pipe]], cells: list[tuple[str, ...]], rows: Document
) -> Iterator[Schedule]:
    # The size stays next after the id: an edited drawing is compared with it.
    table = [(say("Pipe"), say("Size"), say("Floor"), *head, say("Set by"))]
    for group, own in zip(groups, cells, strict=True):
        row, floors = rows[group[0].id], dict.fromkeys(pipe.floor or "" for pipe in (group[0], group[-1]))
        table.append((row["id"], row["size"], " - ".join(floors), *own, name_of(row["governed_by"])))
    if not any(group[0].floor for group in groups):
        table = [line[:2] + line[3:] for line in table]
    if len(groups) <= _MOST_ROWS:
        yield Schedule(title, tuple(table))


def _water_cells(row: Document, pressures: list[float | None]) -> tuple[str, ...]:
    """With the lowest pressure that any copy of the pipe has."""
    lowest_m = min((pressure for pressure in pressures if pressure is not None), default=None)
    length, *others = _flowing(row)
    load = figure(row["load"], "l/s", 2) if row["load_unit"] == "l/s" else f"{row['load']:g}"
    return (length, load, *others, "" if lowest_m is None else figure(lowest_m, WATER_COLUMN, 2))


def _cases(document: Document) -> Schedule:
    rows = [
        (
            case["name"],
            say("yes") if case["required"] else say("no"),
            *(
                f"{figure(summary.shown_m(document, case['pressures_m'][case[key]]), WATER_COLUMN, 2)} ({case[key]})"
                for key in ("lowest_node", "highest_node")
            ),
            say("yes") if case["ok"] else say("no"),
        )
        for case in summary.street_cases(document)
        if case["lowest_node"]
    ]
    pressures = _heads((say("Least"), WATER_COLUMN), (say("Greatest"), WATER_COLUMN))
    head = (say("Case"), say("Required"), *pressures, say("Holds"))
    return Schedule(say("Design cases"), (head, *rows))


def _drain_cells(first: Document, last: Document) -> tuple[str, ...]:
    """With the load and the inverts of the last copy, which in a stack is the lowest."""
    return (
        name_of(first["system"]),
        name_of("_".join(filter(None, (first["laid"], first["role"])))),
        figure(first["length_m"], "m", 2),
        load_in(round(last["load"], 1), last["load_unit"]) if last["load"] else "",
        f"{round(first['slope_percent'], 2):g}" if first["slope_from"] else "",
        " / ".join(figure(level, "m", 2) for level in last.get("inverts_m") or ()),
    )


def _totals(document: Document) -> Iterator[Schedule]:
    if lengths := summary.lengths_by_size(document):
        rows = [(name_of(system), material, size, figure(m, "m", 1)) for system, material, size, m in lengths]
        yield Schedule(say("Pipe by size"), ((say("System"), say("Material"), say("Size"), *_heads(("L", "m"))), *rows))
    if len(floors := [floor for zone in document["zones"] for floor in zone["floors"]]) > len(document["zones"]):
        cells = [
            (
                floor["floor"] or amount(floor["level_m"], "m", 2),
                *(figure(floor[key], WATER_COLUMN, 1) for key in ("least_m", "greatest_m")),
            )
            for floor in sorted(floors, key=lambda floor: -floor["level_m"])
        ]
        head = (say("Floor"), *_heads((say("Least"), WATER_COLUMN), (say("At rest"), WATER_COLUMN)))
        yield Schedule(say("Pressure by floor"), (head, *cells))
    if not document["cost"]["relative"]:
        yield Schedule(f"{say('Cost')}: {summary.cost_text(document['cost'])}", _bill(document["cost"]))
    if document["schedule"]:
        counts = [(name_of(kind), str(count)) for kind, count in document["schedule"].items()]
        yield Schedule(say("Fixtures"), ((say("Fixture"), say("Number")), *counts))
    if document["drainage"] and document["drainage"]["chambers"]:
        leaving = {pipe["to"]: pipe["id"] for pipe in document["pipes"]} | {
            pipe["from"]: pipe["id"] for pipe in document["pipes"]
        }
        at = {device["id"]: leaving[next(iter(device["nodes"].values()))] for device in document["devices"]}
        sides = [
            ("{:g} x {:g}".format(*one["sides_cm"]), at[one["device"]]) for one in document["drainage"]["chambers"]
        ]
        yield Schedule(say("Chambers"), (("cm", say("Pipe")), *sides))


def _bill(cost: Document) -> tuple[tuple[str, ...], ...]:
    rows = [
        (
            item_name(line["item"]),
            name_of(line["material"]) if line["material"] else "",
            line["size"],
            f"{round(line['quantity'], 1):g}" + (" x " if line["unit"][:1].isdigit() else " ") + line["unit"],
            "" if line["cost"] is None else f"{line['cost']:.2f}",
        )
        for line in cost["items"]
    ]
    return ((say("Item"), say("Material"), say("Size"), say("Quantity"), say("Cost")), *rows)


def sump_section(sump: Document) -> Figure:
    """A square sump, with its water levels and a chain of dimensions."""
    left, floor, width = 1.0, -0.6, sump["plan_area_m2"] ** 0.5
    right, inlet, bottom = left + width, floor - sump["inlet_depth_m"], floor - sump["depth_m"]
    lowest = bottom + SUBMERGENCE_M
    highest = lowest + sump["net_height_m"]
    outline = [(0, floor), (left, floor), (left, bottom), (right, bottom), (right, floor), (right + 0.3, floor)]
    lines: list[tuple[XY, XY]] = list(pairwise(outline))
    lines += [((0, inlet + rise), (left, inlet + rise)) for rise in (0, 0.11)]
    lines += [((left, level), (right, level)) for level in (lowest, highest)]
    texts: list[tuple[XY, str]] = [
        ((0, -0.15), say("Sump section") + f" {sump['device']}"),
        ((0, -0.35), summary.sump_line(sump)),
        ((0, inlet + 0.15), say("Inlet")),
        ((left + width / 2 - 0.15, bottom - 0.2), amount(width, "m", 2)),
    ]
    lines += [((left, bottom - 0.25), (right, bottom - 0.25))]
    lines += [((x, bottom - 0.3), (x, bottom - 0.05)) for x in (left, right)]
    names = (say("inlet depth"), say("freeboard"), say("working volume"), say("submergence"))
    levels = (floor, inlet, highest, lowest, bottom)
    for x, chain in ((right + 0.5, levels), (right + 2.6, (floor, bottom))):
        lines += [((x, chain[0]), (x, chain[-1])), *(((x - 0.08, level), (x + 0.08, level)) for level in chain)]
        for (top, foot), name in zip(pairwise(chain), names if len(chain) > 2 else (say("depth"),), strict=True):
            texts.append(((x + 0.12, (top + foot) / 2 - 0.04), f"{figure(top - foot, 'm', 2)} {name}"))
    return Figure(tuple(lines), tuple(texts))
