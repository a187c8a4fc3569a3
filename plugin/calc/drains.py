"""One drain from a fixture count or a roof area, by the same rules as a drawing."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, get_args

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.common.toml_schema import checked, suggestion
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import FixtureKind
from tramo.sizing import common_findings
from tramo.sizing.code_file import codes_with, load_code
from tramo.sizing.drains import tables, vent_tables
from tramo.sizing.drains.basis import DrainageOptions, DrainBasis, Drained, make_drain_basis
from tramo.sizing.drains.sump import Site, size_sump, sump_units
from tramo.sizing.drains.tables import Choice, OffTableError

Answer = dict[str, Any]

# A collector is laid at 2 % while its drop stays within these, and else at 1 % (Esteban García, 2024).
_WASTE_DROP_M = 1.0
_RAIN_DROP_M = 0.5


@dataclass
class Calculator:
    basis: DrainBasis
    findings: Findings
    steps: list[str]

    def waste_stack(
        self, fixtures: Sequence[str], storeys: int, branch_load: float | None, height_m: float | None, vented: bool
    ) -> Answer:
        drained = self._drained(fixtures)

        def choose() -> Choice:
            branch = drained.units / storeys if branch_load is None else branch_load
            choice = tables.size_stack(self.basis, drained, storeys, branch, vented=vented)
            choice.at_least(self._branch_mm(drained, branch), "upstream_size")
            if vent_tables.needs_secondary(self.basis.code, storeys) or vented:
                vent_tables.add_secondary(choice, storeys, height_m or storeys * tables.STOREY_M)
            return choice

        return self._answer(drained.units, choose, storeys=storeys)

    def _branch_mm(self, drained: Drained, load: float) -> float:
        """Of the most loaded branch, which the stack may not be smaller than. One beyond its table is left open."""
        branch = replace(drained, units=load, largest=min(drained.largest, load), wcs=min(drained.wcs, 1))
        try:
            return tables.size_branch(self.basis, branch, self.basis.code.slope_percent).nominal_mm
        except OffTableError:
            return 0

    def waste_branch(self, fixtures: Sequence[str], slope: float | None, vented: bool) -> Answer:
        drained, laid = self._drained(fixtures), self.basis.code.slope_percent if slope is None else slope
        return self._answer(
            drained.units, lambda: tables.size_branch(self.basis, drained, laid, vented=vented), slope_percent=laid
        )

    def waste_collector(self, fixtures: Sequence[str], slope: float | None, length_m: float | None) -> Answer:
        drained, laid = self._drained(fixtures), self._slope(slope, length_m, _WASTE_DROP_M)
        return self._answer(drained.units, lambda: tables.size_collector(self.basis, drained, laid), slope_percent=laid)

    def rain_stack(self, area_m2: float, stacks: int) -> Answer:
        drained, intensity = Drained(area_m2=area_m2 / stacks), self.basis.intensity_mm_h(self.findings)
        return self._answer(
            drained.area_m2 * intensity / 100,
            lambda: tables.size_rain(self.basis, "rain_stack", drained, intensity),
            intensity_mm_h=intensity,
        )

    def rain_collector(
        self, fixtures: Sequence[str], area_m2: float, share: float, slope: float | None, length_m: float | None
    ) -> Answer:
        """With fixtures, it is a mixed collector."""
        foul = self._drained(fixtures) if fixtures else Drained()
        drained, intensity = replace(foul, area_m2=area_m2 * share), self.basis.intensity_mm_h(self.findings)
        laid = self._slope(slope, length_m, _RAIN_DROP_M)
        if slope is None and length_m and length_m / 100 > _RAIN_DROP_M:
            message = say(
                "Even at 1 % this collector drops over {drop:g}. Add stacks to shorten it.",
                drop=Quantity(_RAIN_DROP_M, "m"),
            )
            self.findings.warning("drain-too-long", message)
        return self._answer(
            drained.area_m2 * intensity / 100,
            lambda: tables.size_rain(self.basis, "rain_collector", drained, intensity, laid),
            slope_percent=laid,
            intensity_mm_h=intensity,
        )

    def sump(self, fixtures: Sequence[str], units: float | None, site: Site) -> Answer:
        basis = self.basis
        if not (fixtures or units or site.area_m2 or basis.options.sump.waste_lps):
            raise no_fixtures()
        drained = sump_units(counted(fixtures, ()), basis.use, basis.options.sump, self.findings) + Drained(units or 0)
        site = replace(site, intensity_mm_h=basis.intensity_mm_h(self.findings) if site.area_m2 else 0)
        return asdict(size_sump(drained, site, basis.use, basis.options))

    def _slope(self, slope: float | None, length_m: float | None, drop_m: float) -> float:
        usual = self.basis.code.slope_percent
        if slope is not None or length_m is None:
            return usual if slope is None else slope
        laid = usual if length_m * 2 / 100 <= drop_m else usual / 2
        self.steps.append(
            say(
                "Over {length:g}, a slope of {slope:g} % drops {drop:.2f}.",
                length=Quantity(length_m, "m"),
                slope=laid,
                drop=Quantity(length_m * laid / 100, "m"),
            )
        )
        return laid

    def _drained(self, fixtures: Sequence[str]) -> Drained:
        if not fixtures:
            raise no_fixtures()
        total = Drained()
        for kind, count in counted(fixtures, self.basis.code.groups).items():
            one = self.basis.drained(kind, self.findings)
            if one is None:
                raise TramoError(say("{code} has no discharge unit for {kind}.", code=self.basis.code.title, kind=kind))
            self.steps.append(f"{name_of(kind)}: {count} × {one.units:g} = {count * one.units:g}")
            total += one.times(count) if count else Drained()
        return total

    def _answer(self, load: float, choose: Callable[[], Choice], **given: float) -> Answer:
        try:
            choice = choose()
        except OffTableError as error:
            if error.finding == "code-lacks-tables":
                raise TramoError(str(error)) from None
            self.findings.error(error.finding, str(error))
            return {"load": load, "nominal_mm": None, "size": None, "vent_mm": None, **given, "steps": self.steps}
        common_findings.unchecked((table for table in choice.sources if not table.checked), self.findings)
        return {
            "load": choice.load,
            "load_unit": choice.load_unit,
            "flow_lps": choice.demand if choice.unit == "l/s" else None,
            "nominal_mm": choice.nominal_mm,
            "size": choice.size,
            "vent_mm": choice.vent_mm,
            "governed_by": choice.governed_by,
            "capacity": choice.capacity,
            "spare": None if choice.capacity is None else choice.capacity - choice.demand,
            **given,
            "steps": self.steps + choice.explained(),
        }


def calculator(code: str | None, use: str | None, findings: Findings, **options: Any) -> Calculator:
    drainage = load_code(code)[0].drainage if code else None
    if drainage is None:
        raise TramoError(say("Choose a drainage code with --code: {choices}.", choices=codes_with("drainage")))
    given = {key: value for key, value in options.items() if value is not None}
    return Calculator(
        make_drain_basis(
            drainage, None, common_findings.use_or_private(use, findings), checked(given, DrainageOptions)
        ),
        findings,
        [],
    )


def no_fixtures() -> TramoError:
    return TramoError(say("Give fixtures as kind=number, such as wc=4 basin=4."))


def counted(fixtures: Sequence[str], groups: Iterable[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    known = [*get_args(FixtureKind), *groups]
    for given in fixtures:
        found = re.fullmatch(r"([\w-]+)=(\d{1,6})", given.strip().lower())
        if found is None:
            raise no_fixtures()
        kind = found[1].replace("-", "_")
        if kind not in known:
            raise TramoError(
                say("{key} cannot be {value}. {why}", key="kind", value=repr(kind), why=suggestion(kind, known))
            )
        counts[kind] += int(found[2])
    return counts
