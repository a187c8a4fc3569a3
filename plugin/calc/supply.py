"""Supply figures from a count, by the same rules as a drawing."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.common.toml_schema import checked
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import Use
from tramo.plugin.calc.drains import Answer, counted, no_fixtures
from tramo.sizing import common_findings
from tramo.sizing.code_file import DemandMethod
from tramo.sizing.codes.catalogues import load_catalogue
from tramo.sizing.demand.curves import Demand
from tramo.sizing.demand.methods import load_method, method_names
from tramo.sizing.equipment import sizer
from tramo.sizing.equipment.sizer import EquipmentOptions, Head
from tramo.sizing.supply.flows import Carried, of_fixture


def demand(fixtures: Sequence[str], use: str | None, continuous_lps: float, findings: Findings) -> Answer:
    """Every method, with each of its curves."""
    counts = +counted(fixtures, ())
    if not counts:
        raise no_fixtures()
    chosen_use = common_findings.use_or_private(use, findings)
    rows, steps = [], []
    for name in method_names():
        method, folder = load_method(name)
        for curve_name, curve in method.curves.items():
            read = Demand(curve, folder, in_units=method.load_unit == "units")
            load, lps, notes = _by_method(method, read, counts, chosen_use, continuous_lps)
            figures = {"load": load, "load_unit": method.load_unit, "flow_lps": lps, "notes": notes}
            rows.append({"method": name, "curve": curve_name, **figures})
            title = name if len(method.curves) == 1 else f"{name}, {curve_name}"
            loaded = "" if load is None else f"{load:g} {name_of(method.load_unit)}"
            flow = "-" if lps is None else f"{lps:.2f} l/s"
            steps.append(f"{title:<23}{loaded:>16}{flow:>12}  {'; '.join(notes)}".rstrip())
    return {"methods": rows, "steps": steps}


def _by_method(
    method: DemandMethod, read: Demand, counts: dict[str, int], use: Use, continuous_lps: float
) -> tuple[float | None, float | None, list[str]]:
    if method.for_dwellings_only and use == "public":
        return None, None, [say("for dwellings only")]
    rows = {kind: row for kind in counts if (row := method.row(kind, use))}
    if lacking := [name_of(kind) for kind in counts if kind not in rows]:
        return None, None, [say("no load for {names}", names=", ".join(lacking))]
    whole, notes = Carried(continuous_lps=continuous_lps), []
    for kind, row in rows.items():
        whole.take(of_fixture(kind, row.whole, read, counts[kind]))
    whole.load = round(whole.load, 9)
    flow = whole.with_continuous(whole.probable(read))
    if borrowed := [name_of(kind) for kind, row in rows.items() if row.borrowed]:
        notes.append(say("borrowed: {names}", names=", ".join(borrowed)))
    if always := [name_of(kind) for kind in rows if read.habits and kind not in read.habits]:
        notes.append(say("always open: {names}", names=", ".join(always)))
    if flow is None or not flow.checked:
        notes.append(say("curve not checked") if flow else say("beyond its curve"))
    return whole.load, flow.lps if flow else None, notes


def options_of(**given: Any) -> EquipmentOptions:
    return checked({key: value for key, value in given.items() if value is not None}, EquipmentOptions)


def cistern(options: EquipmentOptions) -> Answer:
    return asdict(sizer.size_storage(options))


def service(flow_lps: float | None, material: str, options: EquipmentOptions, findings: Findings) -> Answer:
    """For a flow, or for the peak day of an occupancy."""
    if flow_lps is None and options.people is None:
        raise TramoError(say("Give --flow, or --people and --litres."))
    storage = sizer.size_storage(options)
    pipe = sizer.size_service(flow_lps or storage.peak_day_lps, load_catalogue(material), 0, options, findings)
    return asdict(pipe) | {"steps": (() if flow_lps else storage.steps[-1:]) + pipe.steps}


def pump(flow_lps: float, head: Head, options: EquipmentOptions) -> Answer:
    return asdict(sizer.size_pump(flow_lps, head, options))


def vessel(flow_lps: float, cut_in_m: float, options: EquipmentOptions) -> Answer:
    return asdict(sizer.size_vessel(flow_lps, cut_in_m, options))
