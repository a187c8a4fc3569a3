"""The size of one drain, with the steps that lead to it. Nothing is read past the end of a table."""

import math
from dataclasses import dataclass, field

from tramo.geometry.common.display_units import Quantity, load_in
from tramo.geometry.common.i18n import cited, name_of, say
from tramo.sizing.drains.basis import TABLE_INTENSITY_MM_H, DrainBasis, Drained
from tramo.sizing.drains.code import Capacities, DrainCode, TableName

STOREY_M = 3.0
_ROUNDING = 1e-9


class OffTableError(Exception):
    """The tables have no answer. `finding` is the code of the finding that says so."""

    def __init__(self, finding: str, message: str) -> None:
        super().__init__(message)
        self.finding = finding


@dataclass
class Choice:
    """`demand` is what `table` is entered with, in `unit`; `column` is the place of its capacities in a row."""

    code: DrainCode
    load: float
    load_unit: str
    demand: float
    unit: str
    steps: list[str]
    nominal_mm: float = 0.0
    governed_by: str = "capacity"
    table: Capacities | None = None
    column: int = 1
    vent_mm: float | None = None
    sources: list[Capacities] = field(default_factory=list)

    @property
    def size(self) -> str:
        return self.code.name_of_size(self.nominal_mm)

    @property
    def capacity(self) -> float | None:
        rows = self.table.rows if self.table else ()
        return next((row[self.column] for row in rows if row[0] == self.nominal_mm and row[self.column]), None)

    def at_least(self, mm: float, rule: str) -> None:
        if mm > self.nominal_mm:
            self.nominal_mm = next((size for size in self.code.sizes_mm if size >= mm), mm)
            self.governed_by = rule
            self.steps.append(say("At least {size}, by {rule}.", size=self.size, rule=name_of(rule)))

    def explained(self) -> list[str]:
        result = say("Size: {size}, set by {rule}.", size=self.size, rule=name_of(self.governed_by))
        if (capacity := self.capacity) is None:
            return [*self.steps, result]
        left, whole = (load_in(figure, self.unit) for figure in (capacity - self.demand, capacity))
        spare = say("Spare capacity: {spare} of {capacity}.", spare=left.partition(" ")[0], capacity=whole)
        return [*self.steps, result, spare]


def size_branch(basis: DrainBasis, drained: Drained, slope: float, *, vented: bool = False) -> Choice:
    choice = _foul(basis, drained)
    name: TableName = "vented_branch" if vented and "vented_branch" in basis.code.tables else "branch"
    _read(choice, name, slope, drained.wcs)
    choice.at_least(drained.least_mm, "fixture_outlet")
    _fit_slope(choice, slope)
    return choice


def size_fixture_drain(basis: DrainBasis, drained: Drained, slope: float, length_m: float, *, vented: bool) -> Choice:
    if length_m > basis.code.short_drain_m or not drained.least_mm:
        return size_branch(basis, drained, slope, vented=vented)
    choice = _foul(basis, drained)
    choice.at_least(drained.least_mm, "fixture_outlet")
    _fit_slope(choice, slope)
    return choice


def size_collector(basis: DrainBasis, drained: Drained, slope: float) -> Choice:
    choice = _foul(basis, drained)
    fuller = basis.options.filling_percent == 70 and "fuller_collector" in basis.code.tables
    _read(choice, "fuller_collector" if fuller else "collector", slope)
    choice.at_least(drained.least_mm, "fixture_outlet")
    return choice


def size_stack(
    basis: DrainBasis, drained: Drained, storeys: int, branch_load: float, *, vented: bool = False
) -> Choice:
    code, choice = basis.code, _foul(basis, drained)
    name: TableName = "tall_stack" if code.tall_from_storeys and storeys >= code.tall_from_storeys else "stack"
    if "swept_stack" in code.tables:
        names: list[TableName] = ["stack", "swept_stack", "vented_stack", "vented_swept_stack"]
        name = names[basis.options.swept + 2 * vented]
    choice.steps.append(say("Storeys: {storeys}.", storeys=storeys))
    table = _read(choice, name)
    if len(table.rows[0]) > 2:
        row = next((row for row in table.rows if row[2] >= branch_load - _ROUNDING), None)
        if row is None:
            raise beyond(branch_load, choice.unit, table)
        choice.steps.append(
            say(
                "The most loaded branch has {load:g}; {size} takes {most:g} from one branch.",
                load=round(branch_load, 2),
                size=code.name_of_size(row[0]),
                most=row[2],
            )
        )
        choice.at_least(row[0], "worst_branch")
    choice.at_least(max(drained.least_mm, code.wc_stack_mm * bool(drained.wcs)), "fixture_outlet")
    return choice


def size_rain(
    basis: DrainBasis, name: TableName, drained: Drained, intensity_mm_h: float, slope: float | None = None
) -> Choice:
    """A rain stack, collector or gutter. Foul water in it counts as so much more roof."""
    code = basis.rain
    if code is None or name not in code.tables or (drained.is_foul and (code.mixed is None or code is not basis.code)):
        raise OffTableError(
            "code-lacks-tables",
            say(
                "{code} has no tables for rain or mixed drains here, so they are not sized. For separate rain "
                'drains, give rain_code = "es-cte" in [drainage].',
                code=basis.code.title,
            ),
        )
    steps, area_m2 = [say("Roof: {area:g}.", area=Quantity(round(drained.area_m2, 2), "m²"))], drained.area_m2
    if drained.is_foul and code.mixed:
        units = _foul(basis, drained).demand
        foul_m2 = max(code.mixed.least_m2, code.mixed.m2_per_unit * units)
        steps.append(
            say("{units:g} units of foul water count as {area:g}.", units=units, area=Quantity(round(foul_m2, 2), "m²"))
        )
        area_m2 += foul_m2
    demand = area_m2 * intensity_mm_h / TABLE_INTENSITY_MM_H
    steps.append(
        say(
            "At {intensity:g} that is {area:g} at 100 mm/h.",
            intensity=Quantity(intensity_mm_h, "mm/h"),
            area=Quantity(round(demand, 2), "m²"),
        )
    )
    choice = Choice(code, demand, "m2", demand, "m2", steps)
    _read(choice, name, slope)
    if drained.is_foul and slope is not None:
        choice.at_least(size_collector(basis, drained, slope).nominal_mm, "foul_load")
    return choice


def beyond(load: float, unit: str, table: Capacities) -> OffTableError:
    message = say(
        "A load of {load:g} {unit} is beyond the table ({source}), so no size is given. Share it among more pipes.",
        load=round(load, 2),
        unit=name_of(unit),
        source=table.source,
    )
    return OffTableError("load-beyond-table", message)


def backfall() -> OffTableError:
    return OffTableError("backfall", say("It rises towards its outfall. Correct its levels, or lead it to a sump."))


def too_flat(slope: float, least: float) -> OffTableError:
    message = say(
        "A slope of {slope:g} % is under the code's {least:g} %. Steepen it.", slope=round(slope, 2), least=least
    )
    return OffTableError("slope-too-small", message)


def reaches(code: DrainCode, slope: float, least: float) -> bool:
    return slope >= least * (1 - code.slope_tolerance)


def _foul(basis: DrainBasis, drained: Drained) -> Choice:
    code, units, k = basis.code, drained.units, basis.k
    steps = [say("Load: {load:g} {unit}.", load=units, unit=name_of("discharge_units"))]
    if drained.pumped_lps:
        steps.append(say("Pumped: {flow:.2f}.", flow=Quantity(drained.pumped_lps, "l/s")))
    if k is not None:
        flow = max(k * math.sqrt(units), drained.largest) + drained.pumped_lps
        steps.append(
            say(
                "Q = {k:g} × √{load:g}, and no less than the largest unit: {flow:.2f}.",
                k=k,
                load=units,
                flow=Quantity(flow, "l/s"),
            )
        )
        return Choice(code, units, "discharge_units", flow, "l/s", steps)
    if drained.pumped_lps:
        if code.continuous_lps_per_unit is None:
            message = say(
                "{code} has no checked figure for pumped flow here, so this pipe is not sized.", code=code.title
            )
            raise OffTableError("code-lacks-tables", message)
        units = round(units + drained.pumped_lps / code.continuous_lps_per_unit, 2)
        each, load = code.continuous_lps_per_unit, load_in(units, "discharge_units")
        steps.append(
            say("With a unit for each {each:g} that is pumped: {load}.", each=Quantity(each, "l/s"), load=load)
        )
    return Choice(code, units, "discharge_units", units, "discharge_units", steps)


def _read(choice: Choice, name: TableName, slope: float | None = None, wcs: int = 0) -> Capacities:
    """Between two slopes, the flatter column."""
    table = choice.table = choice.code.tables[name]
    choice.sources.append(table)
    where = cited(table.source)
    if table.columns and slope is not None:
        choice.column = sum(reaches(choice.code, slope, column) for column in table.columns)
        if not choice.column:
            raise too_flat(slope, table.columns[0])
        where += f", {table.columns[choice.column - 1]:g} %"
    for row in table.rows:
        most = row[choice.column]
        if most and most >= choice.demand - _ROUNDING and wcs <= table.most_wcs.get(int(row[0]), wcs):
            choice.nominal_mm = row[0]
            takes = load_in(most, choice.unit)
            choice.steps.append(say("Table {source}: {size} takes {most}.", source=where, size=choice.size, most=takes))
            return table
    raise beyond(choice.demand, choice.unit, table)


def _fit_slope(choice: Choice, slope: float) -> None:
    """Where the least slope goes by size, a flatter pipe must be larger."""
    limits = choice.code.least_slope_by_size
    allowed = [size for size, least in limits if reaches(choice.code, slope, least)]
    if limits and not allowed:
        raise too_flat(slope, limits[-1][1])
    choice.at_least(min(allowed, default=0), "slope")
