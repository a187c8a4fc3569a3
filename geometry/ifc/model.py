"""An IFC model once it is recognised. Naming this class does not load IfcOpenShell."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from tramo.geometry.ifc.source import ReadModel
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.model.network import DrawnSize
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.sketch.architecture import Architecture
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.reading_log import Candidate, ReadingLog

if TYPE_CHECKING:
    import ifcopenshell


@dataclass(frozen=True)
class IfcModel:
    """A read model and what was recognised in it under one project's rules.

    `modelled` holds, by GlobalId, each pipe segment that was taken, with its size if it has one. `unmapped` are the
    names of the pipes whose system is not known. `architecture` has the walls, openings and rooms of every storey.
    """

    source: ReadModel
    sketch: Sketch
    modelled: Mapping[str, DrawnSize | None]
    unmapped: tuple[Candidate, ...]
    architecture: Architecture

    @property
    def path(self) -> Path:
        """The file that it was read from."""
        return self.source.path

    @property
    def file(self) -> ifcopenshell.file:
        """The parsed entities. Every recognition of one reading shares them, so they must not be edited."""
        return self.source.file.entities

    @property
    def scale(self) -> float:
        """The metres in the model's unit of length."""
        return self.source.contents.scale

    @property
    def unit(self) -> Unit:
        """The unit of length, of those that Tramo names, that is nearest to the model's."""
        return min(METRES_PER_UNIT, key=lambda unit: abs(math.log(METRES_PER_UNIT[unit] / self.scale)))

    def candidates(self) -> list[Candidate]:
        """Return the names that the project file could give a system to."""
        return list(self.unmapped)


def recognise_ifc(source: ReadModel, drawing: int, naming: Naming, log: ReadingLog, findings: Findings) -> IfcModel:
    """Recognise a read model, which is left as it was. `drawing` is its number among the job's files."""
    # Imported here, so that a job with no model does not load networkx before it needs to.
    from tramo.geometry.recognise.model.recogniser import recognise_model

    recognised = recognise_model(source.contents, drawing, naming, log, findings)
    return IfcModel(
        source,
        recognised.sketch,
        modelled=recognised.modelled,
        unmapped=recognised.unmapped,
        architecture=recognised.architecture,
    )
