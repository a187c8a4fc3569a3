"""Writing an EPANET input file. Flows are in l/s, bores in mm, and lengths, levels and heads in m."""

from collections.abc import Iterable
from typing import Literal

from tramo.geometry.common.display_units import METRES_PER_FOOT
from tramo.sizing.hydraulics.friction import Method

# The sections in the order that they are written in, each with the heading of its columns.
_COLUMNS = {
    "JUNCTIONS": ("Id", "Elevation", "Demand"),
    "RESERVOIRS": ("Id", "Head"),
    "PIPES": ("Id", "From", "To", "Length", "Diameter", "Roughness", "MinorLoss", "Status"),
    "PUMPS": ("Id", "From", "To", "Parameters"),
    "VALVES": ("Id", "From", "To", "Diameter", "Type", "Setting"),
    "CURVES": ("Id", "Flow", "Head"),
    "COORDINATES": ("Node", "X", "Y"),
    "VERTICES": ("Link", "X", "Y"),
}
_HEADLOSS_OPTION = {"darcy-weisbach": "D-W", "hazen-williams": "H-W", "manning": "C-M"}
# EPANET takes a viscosity as a multiple of its own, which is 1.1e-5 ft²/s.
_EPANET_VISCOSITY_M2PS = 1.1e-5 * METRES_PER_FOOT**2

MapPoint = tuple[float, float]


class InpWriter:
    """Collects the nodes and links of a steady network, and gives them as the text of an .inp file.

    Rows keep the order that they were added in, which is the order that EPANET numbers them in. Names are written as
    they are given, so they must hold no space, semicolon or quotation mark.

    >>> writer = InpWriter("One pipe", "hazen-williams")
    >>> writer.add_reservoir("A", head_m=40.0)
    >>> writer.add_junction("B", level_m=10.0, demand_lps=2.5)
    >>> writer.add_pipe("P", "A", "B", length_m=200.0, bore_mm=100.0, roughness=140.0)
    >>> [line.split() for line in writer.text().splitlines() if line.startswith("P")]
    [['P', 'A', 'B', '200', '100', '140', '0', 'Open']]
    """

    def __init__(self, title: str, method: Method, viscosity_m2ps: float | None = None) -> None:
        self._title = title
        self._method = method
        self._viscosity_m2ps = viscosity_m2ps
        self._rows: dict[str, list[str]] = {section: [] for section in _COLUMNS}

    def add_junction(self, name: str, *, level_m: float, demand_lps: float) -> None:
        """Add a node that draws a fixed flow, or is given one if its demand is negative."""
        self._add_row("JUNCTIONS", name, level_m, demand_lps)

    def add_reservoir(self, name: str, *, head_m: float) -> None:
        """Add a node that keeps its head whatever it gives or takes."""
        self._add_row("RESERVOIRS", name, head_m)

    def add_pipe(
        self,
        name: str,
        start: str,
        end: str,
        *,
        length_m: float,
        bore_mm: float,
        roughness: float,
        minor_k: float = 0.0,
        is_open: bool = True,
    ) -> None:
        """Add a pipe. Its `roughness` is that of the file's method: millimetres, C or n."""
        status = "Open" if is_open else "Closed"
        self._add_row("PIPES", name, start, end, length_m, bore_mm, roughness, minor_k, status)

    def add_pump(self, name: str, start: str, end: str, *, flow_lps: float, head_m: float) -> None:
        """Add a pump by its duty point, through which EPANET draws a curve."""
        self._add_row("PUMPS", name, start, end, "HEAD", name)
        self._add_row("CURVES", name, flow_lps, head_m)

    def add_valve(
        self, name: str, start: str, end: str, *, kind: Literal["PRV", "TCV"], bore_mm: float, setting: float
    ) -> None:
        """Add a reducing valve (PRV), set to the pressure that it holds, or a throttle (TCV), set to its K."""
        self._add_row("VALVES", name, start, end, bore_mm, kind, setting)

    def place_node(self, name: str, point: MapPoint) -> None:
        """Put a node on EPANET's map."""
        self._add_row("COORDINATES", name, *point)

    def place_bends(self, link: str, points: Iterable[MapPoint]) -> None:
        """Put on EPANET's map the corners that a link has between its ends."""
        for point in points:
            self._add_row("VERTICES", link, *point)

    def text(self) -> str:
        """Return the whole file."""
        lines = ["[TITLE]", self._title, ""]
        for section, columns in _COLUMNS.items():
            if self._rows[section]:
                lines += [f"[{section}]", ";" + "\t".join(columns), *self._rows[section], ""]
        lines += ["[OPTIONS]", "Units LPS", f"Headloss {_HEADLOSS_OPTION[self._method]}"]
        if self._viscosity_m2ps is not None:
            lines.append(f"Viscosity {self._viscosity_m2ps / _EPANET_VISCOSITY_M2PS:.5f}")
        lines += ["Accuracy 0.00001", "", "[TIMES]", "Duration 0", "", "[END]", ""]
        return "\n".join(lines)

    def _add_row(self, section: str, *cells: str | float) -> None:
        self._rows[section].append("\t".join(map(_cell_text, cells)))


def _cell_text(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    # Twelve digits keep the millimetres of a map coordinate, and drop the noise of binary fractions.
    return f"{cell:.12g}"
