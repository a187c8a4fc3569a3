"""Sizing the drains of a drawing, from the top down."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Device, DrawnSize, Network
from tramo.sizing import common_findings
from tramo.sizing.drains import checks, tables, vent_tables
from tramo.sizing.drains.basis import DrainBasis, Drained
from tramo.sizing.drains.code import Capacities, TableName
from tramo.sizing.drains.results import Drainage, SizedDrain, Stack
from tramo.sizing.drains.sump import Sump
from tramo.sizing.drains.sump_inputs import design_sump
from tramo.sizing.drains.tables import Choice, OffTableError
from tramo.sizing.drains.tree import Drain, carry_inverts, find_slope, plant, spread_slopes
from tramo.sizing.drains.vent_sizer import check_vents, is_at_top, report_off_table, size_vents
from tramo.sizing.kept_sizes import KeptSizes, NominalRange

_SAME_STOREY_M = 1.5


def size_drains(
    network: Network,
    basis: DrainBasis,
    findings: Findings,
    kept: KeptSizes | Mapping[str, DrawnSize],
    fixed_as: str = "locked",
) -> Drainage:
    """Size every drain. Those in `kept` keep their size, and are reported if it is wrong."""
    if not isinstance(kept, KeptSizes):
        kept = KeptSizes.drawn(kept) if fixed_as == "drawn" else KeptSizes.locked(kept)
    return _Sizer(network, basis, findings, kept).run()


class _Sizer:
    def __init__(self, network: Network, basis: DrainBasis, findings: Findings, kept: KeptSizes) -> None:
        self.network, self.basis, self.findings = network, basis, findings
        self.kept = kept
        self.drains = plant(network, basis, findings)
        has_rain = any(drain.own.area_m2 for drain in self.drains)
        self.intensity_mm_h = basis.intensity_mm_h(findings) if has_rain else None
        self.vented = set(network.vented.values())
        self.stacks: list[Stack] = []
        self.sumps: dict[str, Sump] = {}
        # The sum, which a bathroom group may take below the load of a pipe upstream.
        self.totals: dict[Drain, Drained] = {}

    def run(self) -> Drainage:
        last = [drain for drain in self.drains if drain.below is None]
        spread_slopes(self.drains, self.basis)
        for drain in self.drains:
            self._load(drain)
            find_slope(drain, self.basis)
            if drain.pipe.role != "stack":
                self._size([drain])
            elif self._next_in_stack(drain) is None:
                self._size(self._stack_above(drain))
        for sump in (device for device in self.network.devices if device.kind == "sump"):
            if arriving := [drain for drain in last if drain.pipe.end in sump.nodes.values()]:
                self._pump(sump, arriving, None)
        carry_inverts(self.drains, self.basis.options, is_flat=self.network.is_flat)
        self._check(last)
        pipes = {drain.pipe.id: _result(drain, drain.choice) for drain in self.drains if drain.choice}
        pipes |= size_vents(self.network, self.drains, self.stacks, self.basis, self.findings)
        outfalls: dict[str, float] = {}
        for drain in last:
            assert drain.inverts_m is not None
            outfalls[drain.pipe.end] = min(drain.inverts_m[1], outfalls.get(drain.pipe.end, math.inf))
        loads = {name: load for drain in self.drains for name, load in drain.loads.items()}
        return Drainage(
            pipes,
            tuple(self.stacks),
            self._chambers(),
            self.sumps,
            outfalls,
            self.intensity_mm_h,
            loads,
            tuple(self._tables()),
        )

    def _load(self, drain: Drain) -> None:
        total = sum((self.totals[other] for other in drain.above), drain.own)
        for sump in (device for device in drain.devices if device.kind == "sump" and total.fixtures):
            # Pumped rain goes on as the roof that would shed as much.
            pumps = self._pump(sump, drain.above, drain)
            rain_lps = pumps.pump_lps * pumps.rain_lps / (pumps.inflow_m3h / 3.6) if pumps.rain_lps else 0.0
            area_m2 = rain_lps * 3600 / (self.intensity_mm_h or 1)
            total = Drained(area_m2=area_m2, pumped_lps=round(pumps.pump_lps - rain_lps, 9), fixtures=total.fixtures)
        self.totals[drain] = total
        upstream = [] if drain.pipe.role == "delivery" else [other.drained.units for other in drain.above]
        drain.drained = replace(total, units=max([total.units, *upstream]))

    def _next_in_stack(self, drain: Drain) -> Drain | None:
        below = drain.below
        return below if below and below.pipe.role == "stack" and self._before_in_stack(below) is drain else None

    def _before_in_stack(self, drain: Drain) -> Drain | None:
        return next((other for other in drain.above if other.pipe.role == "stack"), None)

    def _stack_above(self, foot: Drain) -> list[Drain]:
        stack = [foot]
        while before := self._before_in_stack(stack[0]):
            stack.insert(0, before)
        return stack

    def _size(self, drains: list[Drain]) -> None:
        """One pipe, or all those of a stack, which has one size from top to bottom."""
        last = drains[-1]
        above = [other for drain in drains for other in drain.above if other not in drains]
        is_loaded = last.drained.is_foul or last.drained.area_m2
        if not is_loaded or any(other.choice is None and other.drained.fixtures for other in above):
            return
        upstream_mm = max((o.choice.nominal_mm for o in above if o.choice and o.pipe.role != "gutter"), default=0)
        try:
            if last.pipe.role == "stack":
                choice = self._stack(drains, above, upstream_mm)
            else:
                choice = self._run(last)
                choice.at_least(upstream_mm, "upstream_size")
        except OffTableError as error:
            report_off_table(error, last.pipe, self.findings)
            return
        for drain in drains:
            drain.choice = self._kept(drain, choice)

    def _run(self, drain: Drain) -> Choice:
        basis, drained, role, slope = self.basis, drain.drained, drain.pipe.role, drain.slope or 0
        if role == "delivery":
            lps = drained.pumped_lps + drained.area_m2 * (self.intensity_mm_h or 0) / 3600
            return Choice(basis.code, lps, "l/s", lps, "l/s", [])
        if drain.pipe.path_m[-1][2] > drain.pipe.path_m[0][2] + 0.15 or slope < 0:
            raise tables.backfall()
        if role == "offset" and drain.slope_from == "default":
            slope = drain.slope = basis.code.offset_slope_percent or slope
        if drained.area_m2:
            table: TableName = "gutter" if role == "gutter" else "rain_collector"
            return tables.size_rain(basis, table, drained, self.intensity_mm_h or 0, slope)
        if role in ("collector", "offset"):
            return tables.size_collector(basis, drained, slope)
        vented = bool(self.vented) and any(other.pipe.id in self.vented for other in drain.upstream())
        if role == "fixture_drain":
            length_m = sum(other.pipe.plan_length_m for other in drain.upstream())
            return tables.size_fixture_drain(basis, drained, slope, length_m, vented=vented)
        return tables.size_branch(basis, drained, slope, vented=vented)

    def _stack(self, drains: list[Drain], above: list[Drain], upstream_mm: float) -> Choice:
        basis, drained, pipes = self.basis, drains[-1].drained, [drain.pipe for drain in drains]
        if pipes[-1].path_m[-1][2] > pipes[0].path_m[0][2]:
            raise tables.backfall()
        branches = [(o.pipe.path_m[-1][2], o.drained.units) for o in above if o.pipe.role not in ("offset", "stack")]
        branches += [(drain.pipe.path_m[0][2], drain.own.units) for drain in drains]
        by_storey = _by_storey([branch for branch in branches if branch[1]])
        top_m = max(drain.pipe.path_m[0][2] for drain in drains if drain.drained.fixtures)
        height_m = top_m - pipes[-1].path_m[-1][2]
        storeys = max(len(by_storey), round(height_m / tables.STOREY_M), 1)
        loads = [sum(same) if basis.code.branch_load_by_storey else max(same) for same in by_storey]
        ids = {pipe.id for pipe in pipes}
        vented = any(p in ids and not is_at_top(self.network, node, pipes) for node, p in self.network.vented.items())
        if drained.area_m2:
            choice = tables.size_rain(basis, "rain_stack", drained, self.intensity_mm_h or 0)
        if drained.is_foul:
            foul = tables.size_stack(basis, drained, storeys, max(loads, default=0), vented=vented)
            if drained.area_m2:
                choice.at_least(foul.nominal_mm, "foul_load")
                message = say("This stack carries both rain and foul water. Give the rain a stack of its own.")
                self.findings.warning("stack-mixed", message, pipes[-1].spot, pipes[-1].sources)
            else:
                choice = foul
        choice.at_least(upstream_mm, "upstream_size")
        # The vent serves the whole height, past any offset.
        if (whole_m := _with_offsets_m(drains[-1])) > height_m + _SAME_STOREY_M:
            height_m, storeys = whole_m, max(storeys, round(whole_m / tables.STOREY_M))
        needs_vent = vent_tables.needs_secondary(basis.code, storeys)
        wants_vent = needs_vent or (vented and "storey_vent" in basis.code.tables)
        if wants_vent and not drained.area_m2:
            vent_tables.add_secondary(choice, storeys, height_m)
        self.stacks.append(
            Stack(
                tuple(pipe.id for pipe in pipes),
                pipes[-1].system,
                storeys,
                height_m,
                choice.load,
                max(loads, default=0),
                choice.size,
                choice.nominal_mm,
                choice.vent_mm,
            )
        )
        return choice

    def _kept(self, drain: Drain, needed: Choice) -> Choice:
        """Return the size that a drain keeps, or else the one that it needs."""
        sizes = NominalRange(needed.code.sizes_mm, needed.code.name_of_size)
        needed_size = sizes.size(needed.nominal_mm)
        match = self.kept.hold(drain.pipe, sizes, self.findings, needed=needed_size, rule=needed.governed_by)
        if match is None:
            return needed
        return replace(needed, nominal_mm=match.size.nominal_mm, governed_by=self.kept.rule)

    def _pump(self, sump: Device, arriving: list[Drain], leaving: Drain | None) -> Sump:
        self.sumps[sump.id] = design_sump(sump, arriving, leaving, self.basis, self.intensity_mm_h or 0, self.findings)
        return self.sumps[sump.id]

    def _chambers(self) -> dict[str, tuple[float, float]]:
        """By the pipe that leaves, or at an outfall the one that arrives. Between columns, the next one up."""
        table = self.basis.code.tables.get("chamber")
        largest_mm: dict[str, float] = defaultdict(float)
        for drain in self.drains:
            for node in (drain.pipe.start, drain.pipe.end) if drain.choice else ():
                largest_mm[node] = max(largest_mm[node], drain.choice.nominal_mm if drain.choice else 0)
        chambers = {}
        for device in self.network.devices if table else ():
            mm = max((largest_mm[node] for node in device.nodes.values()), default=0)
            row = next((row for row in table.rows if row[0] >= mm), None) if table else None
            if device.kind == "chamber" and mm and row:
                chambers[device.id] = (row[1], row[2])
        return chambers

    def _check(self, last: list[Drain]) -> None:
        checks.check_layout(self.drains, self.network, self.basis, self.findings)
        check_vents(self.network, self.drains, self.stacks, self.basis, self.findings)
        levels = {outfall.node: outfall.invert_m for outfall in self.network.outfalls}
        for drain in last:
            if (sewer_m := levels.get(drain.pipe.end)) is not None:
                checks.check_outfall(drain, sewer_m, self.network, self.basis, self.findings)
        common_findings.unchecked((table for table in self._tables() if not table.checked), self.findings)

    def _tables(self) -> list[Capacities]:
        read = {table.source: table for drain in self.drains if drain.choice for table in drain.choice.sources}
        return [read[source] for source in sorted(read)]


def _with_offsets_m(drain: Drain) -> float:
    """From the highest loaded point of a stack to its foot."""
    *_, foot = takewhile(lambda below: below.pipe.role in ("stack", "offset"), drain.downstream())
    tops = (other.pipe.path_m[0][2] for other in foot.upstream() if other.pipe.role == "stack" and _is_fed(other))
    return max(tops, default=0) - foot.pipe.path_m[-1][2]


def _is_fed(drain: Drain) -> bool:
    return any(other.own.fixtures for other in drain.upstream())


def _by_storey(branches: list[tuple[float, float]]) -> list[list[float]]:
    """The loads of the branches that enter at each storey."""
    storeys: list[list[float]] = []
    level_m = -math.inf
    for z_m, load in sorted(branches):
        if z_m > level_m + _SAME_STOREY_M:
            storeys.append([])
            level_m = z_m
        storeys[-1].append(load)
    return storeys


def _result(drain: Drain, choice: Choice) -> SizedDrain:
    """A stack is sized for the load at its foot, but each of its pipes shows its own."""
    own = drain.drained
    is_rain = choice.load_unit == "m2"
    load = own.area_m2 if is_rain and not own.is_foul else choice.load
    if drain.pipe.role == "stack" and not is_rain and not own.pumped_lps:
        load = own.units
    return SizedDrain(
        own.fixtures,
        load,
        choice.load_unit,
        choice.demand if choice.unit == "l/s" else None,
        choice.size,
        choice.nominal_mm,
        choice.governed_by,
        choice.capacity,
        drain.slope,
        drain.slope_from,
        drain.inverts_m,
        tuple(choice.explained()),
        choice.demand if is_rain else None,
    )
