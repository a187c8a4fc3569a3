"""The sizes of vents."""

from typing import Literal

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.i18n import name_of, say
from tramo.sizing.drains.code import Capacities, DrainCode
from tramo.sizing.drains.tables import Choice, OffTableError, reaches


def needs_secondary(code: DrainCode, storeys: int) -> bool:
    return bool(code.vents and storeys >= code.vents.secondary_from_storeys)


def add_secondary(stack: Choice, storeys: int, height_m: float) -> None:
    """Give a stack its secondary vent. One too loaded for the vent table is enlarged until that covers it."""
    code = stack.code
    if code.vents and storeys < code.vents.every_storey_from:
        table = code.tables["alternate_vent"]
        rows = [row for row in table.rows if row[0] >= stack.nominal_mm and row[1] >= stack.demand]
        found = next(((row[0], mm) for row in rows if (mm := _long_enough(table, row, height_m, row[0] / 2))), None)
    else:
        table = _table(code, "storey_vent")
        found = next(((row[0], row[1]) for row in table.rows if row[0] >= stack.nominal_mm), None)
    if found is None:
        raise _no_vent(table)
    stack.at_least(found[0], "vent")
    stack.vent_mm = found[1]
    stack.steps.append(
        say(
            "Secondary vent, table {source}: {size} for {height:g}.",
            source=table.source,
            size=code.name_of_size(found[1]),
            height=Quantity(round(height_m, 1), "m"),
        )
    )


def tertiary_mm(code: DrainCode, branch_mm: float, slope: float, length_m: float) -> float:
    """The vent of a branch. Between rows, the next larger branch and the steeper slope, which allow less."""
    if "branch_vent" not in code.tables:
        table = _table(code, "vent_of_branch")
        size = next((row[1] for row in table.rows if row[0] >= branch_mm), None)
    else:
        table = code.tables["branch_vent"]
        # The table goes by bores: 110 mm pipe is its 100 and 160 its 150.
        larger = [row for row in table.rows if row[0] >= 0.9 * branch_mm]
        rows = [row for row in larger if row[0] == larger[0][0]]
        row = next((row for row in rows if reaches(code, row[1], slope)), rows[-1] if rows else None)
        size = _long_enough(table, row, length_m, 0) if row else None
    if size is None:
        raise _no_vent(table)
    return size


def _long_enough(table: Capacities, row: tuple[float, ...], length_m: float, least_mm: float) -> float | None:
    sizes = zip(table.columns, row[2:], strict=True)
    return next((mm for mm, longest_m in sizes if longest_m and longest_m >= length_m and mm >= least_mm), None)


def _table(code: DrainCode, name: Literal["storey_vent", "vent_of_branch"]) -> Capacities:
    if name not in code.tables:
        message = say(
            "{code} has no tables for {system} here, so those pipes are not sized.",
            code=code.title,
            system=name_of("vent"),
        )
        raise OffTableError("code-lacks-tables", message)
    return code.tables[name]


def _no_vent(table: Capacities) -> OffTableError:
    message = say("No vent in the table ({source}) serves this load and length. Divide it.", source=table.source)
    return OffTableError("load-beyond-table", message)
