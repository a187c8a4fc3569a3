"""EPANET, the only solver of street networks, and the only module that calls it. Everything here is SI."""

import locale
import os
import re
import tempfile
from contextlib import chdir, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as En

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.sizing.hydraulics.epanet.arrays import Layout, Loading, State, is_american

# EPANET's flow units in its own order, with its own number of each in a cubic foot per second.
_PER_CFS = {
    "CFS": 1.0,
    "GPM": 448.831,
    "MGD": 0.64632,
    "IMGD": 0.5382,
    "AFD": 1.9837,
    "LPS": 28.317,
    "LPM": 1699.0,
    "MLD": 2.4466,
    "CMH": 101.94,
    "CMD": 2446.6,
    "CMS": 0.028317,
}
_NODE_KINDS = ("junction", "reservoir", "tank")
_LINK_KINDS = {En.EN_CVPIPE: "pipe", En.EN_PIPE: "pipe", En.EN_PUMP: "pump", En.EN_PRV: "reducing_valve"}
_FORMULAS = ("hazen-williams", "darcy-weisbach", "manning")
# All but the first, which says that no balance was reached.
_WARNINGS = [2, 3, 4, 5, 6]
_QUICK_ACCURACY, _FULL_ACCURACY = 1e-3, 1e-6
_STEADY = "tramo-steady"
# Lines with which an input file would make EPANET read or write some other file.
_NAMES_A_FILE = re.compile(r"""(?im)^[ \t"]*(?:HYDR|FILE|MAP).*$""")
_SETTINGS = re.compile(r"""(?ims)^[ \t"]*\[(?:OPTIONS|REPORT).*?(?=^[ \t"]*\[|\Z)""")
# EPANET crashes as it tries to report one.
_LONG_WORD = re.compile(r"(?<!\S)\S{250}")


class Engine:
    """One network under one loading, at time zero."""

    def __init__(self, text: str, loading: Loading | None = None, name: str = "") -> None:
        self._api = api = _opened(text, name)
        self._unit = list(_PER_CFS)[api.getflowunits()]
        self._lps = _PER_CFS["LPS"] / _PER_CFS[self._unit]
        self._m, self._mm = (0.3048, 25.4) if is_american(self._unit) else (1.0, 1.0)
        self._own_accuracy = api.getoption(En.EN_ACCURACY)
        self._is_unsettled = True
        api.setstatusreport(0)
        api.setreport("MESSAGES NO")
        api.setoption(En.EN_TRIALS, max(200, api.getoption(En.EN_TRIALS)))
        api.setoption(En.EN_ACCURACY, _QUICK_ACCURACY)
        # Demands that shrink with the pressure would let a small pipe pass for a good one.
        model, *figures = api.getdemandmodel()
        self._was_pressure_driven = model == En.EN_PDA
        if self._was_pressure_driven:
            api.setdemandmodel(En.EN_DDA, *figures)
        self._mend_power_pumps()
        self._load(loading or Loading())
        api.openH()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _close(self._api)

    def set_bores(self, links: np.ndarray, bores_mm: np.ndarray) -> None:
        for link, bore_mm in zip(links.tolist(), bores_mm.tolist(), strict=True):
            self._api.setlinkvalue(link + 1, En.EN_DIAMETER, bore_mm / self._mm)

    def solve(self) -> State:
        """Quickly, from the flows of the last solution."""
        return self._run(afresh=self._is_unsettled)

    def solve_fully(self) -> State:
        """From nothing. Valves that hunt may keep a network from full accuracy; then the file's own will do."""
        for accuracy in (min(_FULL_ACCURACY, self._own_accuracy), self._own_accuracy):
            self._api.setoption(En.EN_ACCURACY, accuracy)
            if (state := self._run(afresh=True)).balanced:
                break
        self._api.setoption(En.EN_ACCURACY, _QUICK_ACCURACY)
        return state

    def demands_lps(self) -> np.ndarray:
        """Of the last solution. A source has a negative one."""
        return np.array(self._api.getnodevalues(En.EN_DEMAND)) * self._lps

    def is_throttling(self, valve: int) -> bool:
        return bool(self._api.getlinkvalue(valve + 1, En.EN_STATUS) > En.EN_OPEN)

    def layout(self) -> Layout:
        api = self._api
        nodes, links = (range(1, api.getcount(what) + 1) for what in (En.EN_NODECOUNT, En.EN_LINKCOUNT))
        formula = _FORMULAS[round(api.getoption(En.EN_HEADLOSSFORM))]
        patterns = range(1, api.getcount(En.EN_PATCOUNT) + 1)
        factors = (api.getpatternvalue(n, step + 1) for n in patterns for step in range(api.getpatternlen(n)))
        types = np.array([api.getlinktype(link) for link in links])
        # A control may open or close a link at time zero.
        self.solve()
        return Layout(
            self._unit,
            formula,
            api.gettimeparam(En.EN_DURATION) > 0 or any(factor != 1 for factor in factors),
            self._was_pressure_driven,
            tuple(map(api.getnodeid, nodes)),
            tuple(_NODE_KINDS[api.getnodetype(node)] for node in nodes),
            np.array(api.getnodevalues(En.EN_ELEVATION)) * self._m,
            tuple(map(self._place, nodes)),
            tuple(map(api.getlinkid, links)),
            tuple(_LINK_KINDS.get(kind, "valve") for kind in types.tolist()),
            np.array([api.getlinknodes(link) for link in links], dtype=int).reshape(-1, 2) - 1,
            tuple(tuple(tuple(api.getvertex(j, k + 1)) for k in range(api.getvertexcount(j))) for j in links),
            np.array(api.getlinkvalues(En.EN_LENGTH)) * self._m,
            np.array(api.getlinkvalues(En.EN_DIAMETER)) * self._mm,
            np.array(api.getlinkvalues(En.EN_ROUGHNESS)) * (self._m if formula == "darcy-weisbach" else 1),
            np.array(api.getlinkvalues(En.EN_MINORLOSS)),
            (np.array(api.getlinkvalues(En.EN_STATUS)) == En.EN_CLOSED) & (types == En.EN_PIPE),
            np.isin(types, (En.EN_CVPIPE, En.EN_PUMP, En.EN_PRV, En.EN_PSV)),
        )

    def _place(self, node: int) -> tuple[float, float] | None:
        with suppress(RuntimeError):
            x, y = self._api.getcoord(node)
            return x, y
        return None

    def _run(self, *, afresh: bool) -> State:
        api = self._api
        try:
            api.initH(En.EN_INITFLOW if afresh else En.EN_NOSAVE)
            api.runH()
            balanced = True
        except RuntimeError:
            balanced = False
        self._is_unsettled = not balanced
        # The getters that return arrays leak memory.
        heads, flows = np.array(api.getnodevalues(En.EN_HEAD)), np.array(api.getlinkvalues(En.EN_FLOW))
        if not balanced:
            heads, flows = (np.nan_to_num(values, posinf=0, neginf=0) for values in (heads, flows))
        return State(heads * self._m, flows * self._lps, balanced)

    def _load(self, loading: Loading) -> None:
        api = self._api
        factor = loading.factor * api.getoption(En.EN_DEMANDMULT)
        if factor:
            api.setoption(En.EN_DEMANDMULT, factor)
        else:
            for node in range(1, api.getcount(En.EN_NODECOUNT) - api.getcount(En.EN_TANKCOUNT) + 1):
                for category in range(api.getnumdemands(node)):
                    api.setbasedemand(node, category + 1, 0.0)
        if loading.extra_lps:
            api.addpattern(_STEADY)
        for name, lps in loading.extra_lps.items():
            api.adddemand(api.getnodeindex(name), lps / self._lps / api.getoption(En.EN_DEMANDMULT), _STEADY, "")
        for name, head_m in loading.heads_m.items():
            api.setnodevalue(api.getnodeindex(name), En.EN_ELEVATION, head_m / self._m)

    def _mend_power_pumps(self) -> None:
        for link, power in enumerate(self._api.getlinkvalues(En.EN_PUMP_POWER), 1):
            if power and not is_american(self._unit):
                self._api.setlinkvalue(link, En.EN_PUMP_POWER, power / _power_excess())


@cache
def _power_excess() -> float:
    """EPANET 2.3.5 and 2.3.6 turn kilowatts into horsepower twice. 9.81 kW lift 100 l/s by 10 m."""
    api = _opened("[JUNCTIONS]\nB 0 100\n[RESERVOIRS]\nA 0\n[PUMPS]\nP A B POWER 9.81\n[OPTIONS]\nUnits LPS\n", "")
    api.openH()
    api.initH(En.EN_NOSAVE)
    api.runH()
    lift_m = api.getnodevalue(api.getnodeindex("B"), En.EN_HEAD)
    _close(api)
    return 1 / 0.7457 if lift_m > 12 else 1.0


def _opened(text: str, name: str) -> Any:
    if long := _LONG_WORD.search(re.sub(";.*", "", text)):
        raise _unreadable(name, f"{long[0][:40]}…")
    with tempfile.TemporaryDirectory() as scratch:
        # On Windows EPANET cannot open a path with accents, such as a user's folder may have.
        folder = Path(scratch if scratch.isascii() else "")
        with nullcontext() if scratch.isascii() else chdir(scratch):
            source, report = folder / "network.inp", folder / "network.rpt"
            source.write_text(
                _SETTINGS.sub(lambda found: _NAMES_A_FILE.sub("", found[0]), text), encoding="utf-8", errors="replace"
            )
            if (api := _try_open(source, os.devnull)) is not None:
                return api
            _try_open(source, str(report))
            said = " ".join(report.read_text(encoding="utf-8", errors="replace").split()) if report.exists() else ""
    first = re.search(r"Error \d+.*?(?= Error \d+| Analysis ended|$)", said)
    raise _unreadable(name, first[0][:200].rstrip(".") if first else "?")


def _unreadable(name: str, why: str) -> TramoError:
    return TramoError(say("EPANET cannot read {name}. {why}. Correct that in EPANET.", name=name, why=why))


def _try_open(source: Path, report: str) -> Any:
    api = EpanetAPI(use_project=True, ignore_error_codes=_WARNINGS)
    # EPANET switches the whole process to the system's decimal mark.
    decimals = locale.setlocale(locale.LC_NUMERIC)
    try:
        api.createproject()
        api.open(str(source), report, "")
        api.openH()
        api.closeH()
    except RuntimeError:
        _close(api)
        return None
    finally:
        locale.setlocale(locale.LC_NUMERIC, decimals)
    return api


def _close(api: Any) -> None:
    with suppress(RuntimeError):
        api.closeH()
    api.close()
    api.deleteproject()
