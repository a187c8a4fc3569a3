"""An EPANET input file as text: EPANET itself reads it, and it comes back with only its diameters changed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from tramo.geometry.common.display_units import METRES_PER_FOOT, MM_PER_INCH
from tramo.geometry.common.text_files import encoding_of, read_bytes
from tramo.geometry.model.kinds import Unit
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.reading_log import Candidate

_WORD = re.compile(r'"[^"]*"|[^\s"]+')
_AFTER_LINE_END = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")
# A row of [PIPES] holds an id, two nodes, a length, a diameter and more. EPANET lets it end after the nodes.
_LENGTH_COLUMN, _DIAMETER_COLUMN = 3, 4


@dataclass(frozen=True)
class NetworkFile:
    """An EPANET input file. `unit` is that of its lengths. It stands among the drawings, but draws nothing."""

    path: Path
    text: str
    encoding: str
    unit: Unit = "m"
    sketch = Sketch()
    scale = 1.0

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a file, so that bytes that are not of its encoding can be written back as they were."""
        data = read_bytes(path)
        encoding = encoding_of(data)
        errors = "replace" if encoding == "utf-16" else "surrogateescape"
        return cls(path, data.decode(encoding, errors), encoding)

    def candidates(self) -> list[Candidate]:
        """Return no layers that may hold pipes: the file has no layers."""
        return []

    def with_diameters(self, pipes: Mapping[str, tuple[float, float]]) -> bytes:
        """Return the file with new diameters, and all else as it was.

        `pipes` gives a length in m and a bore in mm by id. The length is written only in a row that leaves it out.
        """
        lines = []
        section = ""
        for line in _AFTER_LINE_END.split(self.text):
            words = list(_WORD.finditer(line.partition(";")[0]))
            first_word = words[0].group() if words else ""
            pipe_id = first_word.strip('"')
            if first_word.startswith("["):
                section = first_word.upper()
                lines.append(line)
            elif section.startswith("[PIPES") and len(words) >= _LENGTH_COLUMN and pipe_id in pipes:
                lines.append(self._resized_row(line, words, *pipes[pipe_id]))
            else:
                lines.append(line)
        return "".join(lines).encode(self.encoding, "surrogateescape")

    def _resized_row(self, line: str, words: Sequence[re.Match[str]], length_m: float, bore_mm: float) -> str:
        """Return a row of [PIPES] with a diameter in place of its own, or added at its end."""
        length, diameter = length_m, bore_mm
        if self.unit == "ft":
            length, diameter = length_m * (1 / METRES_PER_FOOT), bore_mm * (1 / MM_PER_INCH)
        if len(words) > _DIAMETER_COLUMN:
            start, end = words[_DIAMETER_COLUMN].span()
            return f"{line[:start]}{diameter:.10g}{line[end:]}"
        end = words[-1].end()
        if len(words) > _LENGTH_COLUMN:
            return f"{line[:end]} {diameter:.10g}{line[end:]}"
        return f"{line[:end]} {length:.10g} {diameter:.10g}{line[end:]}"


def is_network_file(path: Path) -> bool:
    """Return whether a file is named as an EPANET input file."""
    return path.suffix.lower() == ".inp"
