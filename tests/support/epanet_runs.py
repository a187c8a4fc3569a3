"""Running EPANET on an exported file."""

import pytest

from support.plans import need_module


def solve(path):
    """Return pressures by node and flows by link, by EPANET alone."""
    need_module("epanet_plus")
    from epanet_plus import EPyT

    with EPyT(str(path), use_project=True, rpt_file_out=str(path.with_suffix(".rpt"))) as run:
        run.openH()
        run.initH(0)
        run.runH()
        pressures = {name: run.get_node_pressure(run.get_node_idx(name)) for name in run.get_all_nodes_id()}
        flows = {name: run.get_link_flow(run.get_link_idx(name)) for name in run.get_all_links_id()}
        run.closeH()
    return pressures, flows


def assert_agrees(result):
    """Assert that EPANET finds a supply's own pressures and flows in the file that was exported for it."""
    pressures, flows = solve(next(path for path in result.files if path.suffix == ".inp"))
    data = result.data
    ours = {f"{f['id']}-{system}": tap["pressure_m"] for f in data["fixtures"] for system, tap in f["outlets"].items()}
    ours |= data["cases"][0]["pressures_m"]
    assert {name: pressures[name] for name in ours} == pytest.approx(ours, abs=0.05)
    carried = {p["id"]: p["flow_lps"] for p in data["pipes"] if p["system"] in ("cold", "hot") and not p["closes_loop"]}
    assert {name: flows[name] for name in carried} == pytest.approx(carried, abs=0.002)
