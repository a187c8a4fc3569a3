"""What each fixture asks of the pipes that feed it."""

from dataclasses import dataclass

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import System
from tramo.geometry.model.network import Fixture
from tramo.sizing import common_findings
from tramo.sizing.demand.methods import FixtureRow
from tramo.sizing.supply.basis import Basis


@dataclass(frozen=True)
class FixtureLoad:
    """`total` is what a pipe carries that feeds both its taps, before the heater branches off."""

    by_system: dict[System, float]
    total: float
    least_mm: float
    min_pressure_m: float
    continuous_lps: float = 0.0


def load_of(fixture: Fixture, systems: list[System], basis: Basis, findings: Findings) -> FixtureLoad:
    """The load of a fixture that has pipes of these systems."""
    row = basis.method.row(fixture.kind, fixture.use or basis.use)
    continuous_lps = fixture.stated.continuous_lps if fixture.stated else 0.0
    shares = _stated(fixture, systems, basis, findings)
    if shares is None:
        shares = (dict.fromkeys(systems, 0.0), 0.0) if continuous_lps else _tabled(fixture, systems, row, findings)
    elif row:
        usual = row.whole
        message = say(
            "{name} has a stated load of {load:g}; the code gives {usual:g}.",
            name=fixture.name,
            load=shares[1],
            usual=usual,
        )
        report = findings.warning if shares[1] < usual / 2 else findings.info
        report("load-stated", message, fixture.spot if shares[1] < usual / 2 else None, fixture.sources)
    if shares[1] and basis.demand.habits and fixture.kind not in basis.demand.habits:
        message = say(
            "{method} does not say how often this runs, so each was taken as always open: {kind}.",
            method=basis.method.title,
            kind=name_of(fixture.kind),
        )
        findings.warning("always-open", message)
    row = basis.code.row(fixture.kind, fixture.use or basis.use)
    pressures = (fixture.min_pressure_m, basis.min_pressure_m, row.min_pressure_m if row else None)
    least = next((given for given in pressures if given is not None), basis.code.min_pressure_m)
    if fixture.min_pressure_m is None and row and row.min_pressure_m:
        # The project's general figure replaces that of ordinary taps, and never lowers a special one.
        least = max(least, row.min_pressure_m)
    return FixtureLoad(*shares, row.least_mm if row else 0, least, continuous_lps)


def _stated(
    fixture: Fixture, systems: list[System], basis: Basis, findings: Findings
) -> tuple[dict[System, float], float] | None:
    stated = fixture.stated
    if stated is None or (stated.cold, stated.hot, stated.total) == (None, None, None):
        return None
    if stated.unit not in (None, basis.method.load_unit):
        findings.warning(
            "load-unit-differs",
            say(
                "{name} states its load in {stated}, but this code counts in {unit}. The stated load was "
                "not used. Restate it, or choose a code that counts that way.",
                name=fixture.name,
                stated=name_of(stated.unit),
                unit=name_of(basis.method.load_unit),
            ),
            fixture.spot,
            fixture.sources,
        )
        return None
    given = {"cold": stated.cold, "hot": stated.hot}
    # With no total stated, both sides together are the most that the fixture can draw.
    total = stated.total if stated.total is not None else (stated.cold or 0) + (stated.hot or 0)
    shares = {system: share if (share := given[system]) is not None else total for system in systems}
    return shares, total


def _tabled(
    fixture: Fixture, systems: list[System], row: FixtureRow | None, findings: Findings
) -> tuple[dict[System, float], float]:
    if row is None:
        common_findings.no_load(fixture, findings)
        return dict.fromkeys(systems, 0.0), 0.0
    if row.borrowed:
        common_findings.borrowed(fixture.kind, row.borrowed, findings)
    if "hot" in systems and row.hot is None:
        findings.info(
            "figure-borrowed",
            say("The code has no hot-water load for {kind}. Its cold-water load was used.", kind=name_of(fixture.kind)),
        )
    if len(systems) == 1 and row.total is not None:
        # Its one pipe brings all its water.
        return {systems[0]: row.total}, row.total
    shares = {system: row.hot if system == "hot" and row.hot is not None else row.cold for system in systems}
    return shares, row.total if row.total is not None else max(shares.values())
