"""A model once it is read. Naming this class does not load IfcOpenShell."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.model.network import DrawnSize
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.reading_log import Candidate

if TYPE_CHECKING:
    import ifcopenshell


@dataclass(frozen=True)
class IfcModel:
    """`modelled` holds each pipe segment that was read, with its size if it has one."""

    path: Path
    text: bytes
    file: ifcopenshell.file
    scale: float
    sketch: Sketch
    modelled: dict[str, DrawnSize | None]
    unmapped: tuple[Candidate, ...]

    @property
    def unit(self) -> Unit:
        return min(METRES_PER_UNIT, key=lambda unit: abs(math.log(METRES_PER_UNIT[unit] / self.scale)))

    def candidates(self) -> list[Candidate]:
        return list(self.unmapped)
