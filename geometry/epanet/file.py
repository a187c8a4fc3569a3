"""An EPANET input file as text: EPANET itself reads it, and it comes back with only its diameters changed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from tramo.geometry.common.text_files import encoding_of, read_bytes
from tramo.geometry.model.kinds import Unit
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.reading_log import Candidate

_WORD = re.compile(r'"[^"]*"|[^\s"]+')
_LENGTH, _DIAMETER = 3, 4


@dataclass(frozen=True)
class NetworkFile:
    """`unit` is that of its lengths."""

    path: Path
    text: str
    encoding: str
    unit: Unit = "m"
    sketch = Sketch()
    scale = 1.0

    @classmethod
    def read(cls, path: Path) -> Self:
        data = read_bytes(path)
        encoding = encoding_of(data)
        return cls(path, data.decode(encoding, "replace" if encoding == "utf-16" else "surrogateescape"), encoding)

    def candidates(self) -> list[Candidate]:
        return []

    def with_diameters(self, pipes: Mapping[str, tuple[float, float]]) -> bytes:
        """`pipes` have a length in m and a bore in mm. The length is written only in a row that leaves it out."""
        lines, section = re.split(r"(?<=\n)|(?<=\r)(?!\n)", self.text), ""
        metre, mm = (1 / 0.3048, 1 / 25.4) if self.unit == "ft" else (1, 1)
        for number, line in enumerate(lines):
            words = list(_WORD.finditer(line.partition(";")[0]))
            if words and words[0][0].startswith("["):
                section = words[0][0].upper()
            elif section.startswith("[PIPES") and len(words) >= _LENGTH and (pipe := pipes.get(words[0][0].strip('"'))):
                figures = [f"{pipe[0] * metre:.10g}", f"{pipe[1] * mm:.10g}"]
                start, end = words[_DIAMETER].span() if len(words) > _DIAMETER else (words[-1].end(),) * 2
                written = figures[1] if start < end else " " + " ".join(figures[len(words) - _LENGTH :])
                lines[number] = line[:start] + written + line[end:]
        return "".join(lines).encode(self.encoding, "surrogateescape")


def is_network_file(path: Path) -> bool:
    return path.suffix.lower() == ".inp"
