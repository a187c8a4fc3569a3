"""An IFC file once it is opened, and once it is read. Naming these classes does not load IfcOpenShell."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tramo.geometry.sketch.model_elements import ModelContents

if TYPE_CHECKING:
    import ifcopenshell


@dataclass(frozen=True, eq=False)
class IfcFile:
    """A model's STEP text and the entities parsed from it.

    IfcOpenShell goes on writing to the `log` that a file was parsed with, but does not keep it alive. So keep this
    whole value, and not only its `entities`, for as long as they are in use.
    """

    path: Path
    text: bytes
    entities: ifcopenshell.file
    log: Any


@dataclass(frozen=True, eq=False)
class ReadModel:
    """A model as it was read: what it says, and the file to write a copy of. No later step changes either."""

    file: IfcFile
    contents: ModelContents

    @property
    def path(self) -> Path:
        """The file that it was read from."""
        return self.file.path
