"""Solving a network with EPANET, the only solver of street networks.

Whatever units a file is in, everything here is SI. Nodes and links are counted from 0, where EPANET counts from 1.
"""

from functools import cache
from typing import Self

import numpy as np
from epanet_plus import EpanetConstants as En

from tramo.geometry.common.display_units import KW_PER_HORSEPOWER, METRES_PER_FOOT, MM_PER_INCH
from tramo.sizing.hydraulics.epanet.arrays import Loading, NetworkArrays, State, is_american
from tramo.sizing.hydraulics.epanet.toolkit import close_project, open_project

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
_ONE_WAY_TYPES = (En.EN_CVPIPE, En.EN_PUMP, En.EN_PRV, En.EN_PSV)
_FORMULAS = ("hazen-williams", "darcy-weisbach", "manning")
# EPANET stops when the flows change by less than this share of their total.
_QUICK_ACCURACY = 1e-3
_FULL_ACCURACY = 1e-6
_LEAST_TRIALS = 200
_NO_STATUS_REPORT = 0
# A pattern whose only factor is 1, for the flows that the file's default pattern must not scale.
_STEADY_PATTERN = "tramo-steady"
# By P = ρ g Q H, 9.81 kW lift 100 l/s by 10 m. Converted once too often, they lift it by 13.4 m.
_TEST_PUMP = "[JUNCTIONS]\nB 0 100\n[RESERVOIRS]\nA 0\n[PUMPS]\nP A B POWER 9.81\n[OPTIONS]\nUnits LPS\n"
_TEST_PUMP_TOO_HIGH_M = 12


class Engine:
    """One network under one loading, at time zero. Use it in a `with` block, and from one thread at a time.

    `text` is that of an .inp file, and `name` what an error calls it.

    By Hazen-Williams, 10 l/s lose 3.1 m in 100 m of 100 mm pipe with a C of 100:

    >>> text = "[JUNCTIONS]\\nB 0 10\\n[RESERVOIRS]\\nA 20\\n[PIPES]\\nP A B 100 100 100\\n[OPTIONS]\\nUnits LPS"
    >>> with Engine(text) as engine:
    ...     engine.solve_fully().heads_m.round(1).tolist()
    [16.9, 20.0]
    """

    def __init__(self, text: str, loading: Loading | None = None, name: str = "") -> None:
        self._project = open_project(text, name)
        self._flow_unit = list(_PER_CFS)[self._project.getflowunits()]
        self._lps_per_unit = _PER_CFS["LPS"] / _PER_CFS[self._flow_unit]
        self._m_per_unit, self._mm_per_unit = 1.0, 1.0
        if is_american(self._flow_unit):
            self._m_per_unit, self._mm_per_unit = METRES_PER_FOOT, MM_PER_INCH
        self._file_accuracy = self._project.getoption(En.EN_ACCURACY)
        self._is_pressure_driven = self._project.getdemandmodel()[0] == En.EN_PDA
        self._has_solution = False
        self._set_options()
        self._correct_power_pumps()
        self._apply(loading or Loading())
        self._project.openH()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        close_project(self._project)

    def set_bores(self, links: np.ndarray, bores_mm: np.ndarray) -> None:
        """Give some links other bores."""
        for link, bore_mm in zip(links.tolist(), bores_mm.tolist(), strict=True):
            self._project.setlinkvalue(link + 1, En.EN_DIAMETER, bore_mm / self._mm_per_unit)

    def solve(self) -> State:
        """Solve quickly, starting from the flows of the last solution."""
        return self._run(afresh=not self._has_solution)

    def solve_fully(self) -> State:
        """Solve afresh and to full accuracy. If valves that hunt prevent that, the file's own accuracy will do."""
        for accuracy in (min(_FULL_ACCURACY, self._file_accuracy), self._file_accuracy):
            self._project.setoption(En.EN_ACCURACY, accuracy)
            state = self._run(afresh=True)
            if state.balanced:
                break
        self._project.setoption(En.EN_ACCURACY, _QUICK_ACCURACY)
        return state

    def demands_lps(self) -> np.ndarray:
        """Return what each node draws in the last solution. A source has a negative demand."""
        return self._node_values(En.EN_DEMAND) * self._lps_per_unit

    def is_throttling(self, valve: int) -> bool:
        """Return whether a valve is regulating in the last solution, and so is neither shut nor wide open."""
        return bool(self._project.getlinkvalue(valve + 1, En.EN_STATUS) > En.EN_OPEN)

    def arrays(self) -> NetworkArrays:
        """Return the network as EPANET holds it. This solves it, since a control may shut a link at time zero."""
        project = self._project
        self.solve()
        nodes = range(1, project.getcount(En.EN_NODECOUNT) + 1)
        links = range(1, project.getcount(En.EN_LINKCOUNT) + 1)
        link_types = np.array(list(map(project.getlinktype, links)))
        formula = _FORMULAS[round(project.getoption(En.EN_HEADLOSSFORM))]
        roughness = self._link_values(En.EN_ROUGHNESS)
        if formula == "darcy-weisbach":
            # An American file gives it in thousandths of a foot.
            roughness = roughness * self._m_per_unit
        return NetworkArrays(
            flow_unit=self._flow_unit,
            formula=formula,
            varies_in_time=self._varies_in_time(),
            is_pressure_driven=self._is_pressure_driven,
            nodes=tuple(map(project.getnodeid, nodes)),
            node_kinds=tuple(_NODE_KINDS[project.getnodetype(node)] for node in nodes),
            levels_m=self._node_values(En.EN_ELEVATION) * self._m_per_unit,
            places=tuple(map(self._place, nodes)),
            links=tuple(map(project.getlinkid, links)),
            link_kinds=tuple(_LINK_KINDS.get(link_type, "valve") for link_type in link_types.tolist()),
            ends=np.array(list(map(project.getlinknodes, links)), dtype=int).reshape(-1, 2) - 1,
            bends=tuple(map(self._bends, links)),
            lengths_m=self._link_values(En.EN_LENGTH) * self._m_per_unit,
            bores_mm=self._link_values(En.EN_DIAMETER) * self._mm_per_unit,
            roughness=roughness,
            minor_k=self._link_values(En.EN_MINORLOSS),
            closed=(self._link_values(En.EN_STATUS) == En.EN_CLOSED) & (link_types == En.EN_PIPE),
            one_way=np.isin(link_types, _ONE_WAY_TYPES),
        )

    # These two go through lists, because the wrapper's getters that return arrays leak memory.
    def _node_values(self, what: int) -> np.ndarray:
        return np.array(self._project.getnodevalues(what))

    def _link_values(self, what: int) -> np.ndarray:
        return np.array(self._project.getlinkvalues(what))

    def _varies_in_time(self) -> bool:
        project = self._project
        if project.gettimeparam(En.EN_DURATION) > 0:
            return True
        for pattern in range(1, project.getcount(En.EN_PATCOUNT) + 1):
            for period in range(1, project.getpatternlen(pattern) + 1):
                if project.getpatternvalue(pattern, period) != 1:
                    return True
        return False

    def _place(self, epanet_node: int) -> tuple[float, float] | None:
        try:
            x, y = self._project.getcoord(epanet_node)
        except RuntimeError:
            return None
        return x, y

    def _bends(self, epanet_link: int) -> tuple[tuple[float, float], ...]:
        count = self._project.getvertexcount(epanet_link)
        return tuple(tuple(self._project.getvertex(epanet_link, vertex + 1)) for vertex in range(count))

    def _run(self, *, afresh: bool) -> State:
        try:
            self._project.initH(En.EN_INITFLOW if afresh else En.EN_NOSAVE)
            self._project.runH()
            balanced = True
        except RuntimeError:
            balanced = False
        self._has_solution = balanced
        heads = self._node_values(En.EN_HEAD)
        flows = self._link_values(En.EN_FLOW)
        if not balanced:
            heads = np.nan_to_num(heads, posinf=0, neginf=0)
            flows = np.nan_to_num(flows, posinf=0, neginf=0)
        return State(heads * self._m_per_unit, flows * self._lps_per_unit, balanced)

    def _set_options(self) -> None:
        project = self._project
        project.setstatusreport(_NO_STATUS_REPORT)
        project.setreport("MESSAGES NO")
        project.setoption(En.EN_TRIALS, max(_LEAST_TRIALS, project.getoption(En.EN_TRIALS)))
        project.setoption(En.EN_ACCURACY, _QUICK_ACCURACY)
        if self._is_pressure_driven:
            # Demands that shrink with the pressure would let a small pipe pass for a good one.
            _, *figures = project.getdemandmodel()
            project.setdemandmodel(En.EN_DDA, *figures)

    def _apply(self, loading: Loading) -> None:
        project = self._project
        factor = loading.factor * project.getoption(En.EN_DEMANDMULT)
        if factor:
            project.setoption(En.EN_DEMANDMULT, factor)
        else:
            self._clear_demands()
        if loading.extra_lps:
            project.addpattern(_STEADY_PATTERN)
        for name, lps in loading.extra_lps.items():
            # EPANET scales every demand by the factor, which must not apply to these.
            base_demand = lps / self._lps_per_unit / project.getoption(En.EN_DEMANDMULT)
            project.adddemand(project.getnodeindex(name), base_demand, _STEADY_PATTERN, "")
        for name, head_m in loading.heads_m.items():
            project.setnodevalue(project.getnodeindex(name), En.EN_ELEVATION, head_m / self._m_per_unit)

    def _clear_demands(self) -> None:
        """Set each junction's demands to nothing, in place of a factor of zero."""
        project = self._project
        junctions = project.getcount(En.EN_NODECOUNT) - project.getcount(En.EN_TANKCOUNT)
        for node in range(1, junctions + 1):
            for category in range(1, project.getnumdemands(node) + 1):
                project.setbasedemand(node, category, 0.0)

    def _correct_power_pumps(self) -> None:
        if is_american(self._flow_unit):
            return
        for link, power in enumerate(self._project.getlinkvalues(En.EN_PUMP_POWER), 1):
            if power:
                self._project.setlinkvalue(link, En.EN_PUMP_POWER, power / _power_excess())


@cache
def _power_excess() -> float:
    """Return the factor by which the installed EPANET overrates a pump given in kilowatts, by trying one.

    EPANET 2.3.5 and 2.3.6 turn kilowatts into horsepower twice.
    """
    project = open_project(_TEST_PUMP, "")
    project.openH()
    project.initH(En.EN_NOSAVE)
    project.runH()
    lift_m = project.getnodevalue(project.getnodeindex("B"), En.EN_HEAD)
    close_project(project)
    if lift_m > _TEST_PUMP_TOO_HIGH_M:
        return 1 / KW_PER_HORSEPOWER
    return 1.0
