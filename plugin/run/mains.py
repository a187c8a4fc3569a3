"""Sizing a job's street mains, and their part of the result file."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial

from tramo.geometry.common.i18n import say
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import DrawnSize, Network
from tramo.plugin.result.document import Document
from tramo.plugin.run import progress
from tramo.sizing.cost.bill import Bill
from tramo.sizing.mains.basis import MainsBasis
from tramo.sizing.mains.budget import make_budget
from tramo.sizing.mains.checks import breaches
from tramo.sizing.mains.fittings import proposals
from tramo.sizing.mains.fixed_pipes import Laid
from tramo.sizing.mains.results import Mains, SolvedCase
from tramo.sizing.mains.sizer import size_file, size_plan


def size_street(
    street: Network,
    file: NetworkFile | None,
    basis: MainsBasis,
    locks: Mapping[str, DrawnSize] | None,
    document: Document,
    findings: Findings,
) -> tuple[Mains, Bill]:
    """With no `locks`, the drawn sizes are checked instead."""
    searching = partial(progress.step, say("Searching for the cheapest sizes"))
    if file:
        mains = size_file(file.text, street, basis, findings, searching, checking=locks is None)
    else:
        mains = size_plan(street, basis, locks, findings, searching)
    shown = mains.cases[0]
    proposed = [] if file else [one for one in proposals(street) if one.node in shown.pressures_m]
    budget = make_budget(street, mains.laid, proposed, basis, findings, is_plan=not file)

    laid = {one.pipe.id: one for one in mains.laid}
    ways = {name: -1 if round(lps, 6) < 0 else 1 for name, lps in shown.flows_lps.items()}
    for row in document["pipes"]:
        if row["system"] == "main" and (one := laid.get(row["id"])):
            row |= _pipe(one, mains, basis)
            if ways[row["id"]] < 0:
                row |= {"from": row["to"], "to": row["from"], "path": row["path"][::-1]}
    for row in document["nodes"]:
        if row["system"] == "main" and row["id"] in shown.pressures_m:
            row |= {"pressure_m": shown.pressures_m[row["id"]], "flow_lps": shown.demands_lps[row["id"]]}
            row["is_source"] = row["id"] not in mains.junctions
    document["cases"] += [_case(solved, mains, basis, ways) for solved in mains.cases]
    document["mains"] = {
        "title": basis.code and basis.code.title,
        "source": basis.code and basis.code.source,
        "friction": mains.formula,
        "material": basis.material,
        "catalogue_source": basis.stock and basis.stock.catalogue.source,
        "limits": asdict(basis.limits),
        "town": mains.town and asdict(mains.town),
        "tie_in_pressures": basis.pressures and asdict(basis.pressures),
        "needed_pressure_m": mains.needed_pressure_m,
        "shown_case": shown.case.name,
        "search": mains.effort and asdict(mains.effort),
        "proposals": [one._asdict() for one in proposed],
        "pipe_length_m": basis.options.pipe_length_m,
        "lengths": [{"size": size, "length_m": metres, "pieces": pieces} for size, metres, pieces in budget.lengths],
        "trench_m3": budget.trench_m3,
    }
    return mains, budget.bill


def _pipe(one: Laid, mains: Mains, basis: MainsBasis) -> Document:
    assert one.size
    name, shown, reason = one.pipe.id, mains.cases[0], mains.reasons[one.pipe.id]
    return {
        "flow_lps": abs(shown.flows_lps[name]),
        "material": basis.material if one.rank is not None and not one.pipe.existing else "",
        "size": one.size.name,
        "nominal_mm": one.size.nominal_mm,
        "inner_mm": one.size.inner_mm,
        "roughness": one.roughness,
        "k": one.k,
        "velocity_mps": shown.velocities_mps[name],
        "head_loss_m": shown.losses_m[name],
        "governed_by": reason.rule,
        "smaller": reason.breach and {"size": reason.smaller, **asdict(reason.breach)},
    }


def _case(solved: SolvedCase, mains: Mains, basis: MainsBasis, ways: Mapping[str, int]) -> Document:
    """A negative flow runs against that of the case that is shown."""
    served = [node for node in solved.pressures_m if node in mains.junctions]
    return {
        **asdict(solved.case),
        "ok": solved.balanced and not any(breaches(solved, mains.junctions, basis.limits)),
        "flow_lps": sum(max(solved.demands_lps[node], 0) for node in served),
        "lowest_node": min(served, key=solved.pressures_m.__getitem__, default=None),
        "highest_node": max(served, key=solved.pressures_m.__getitem__, default=None),
        "pressures_m": solved.pressures_m,
        "flows_lps": {name: lps * ways[name] for name, lps in solved.flows_lps.items()},
        "velocities_mps": solved.velocities_mps,
    }
