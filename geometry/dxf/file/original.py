"""The user's file as it was when it was read, kept for its annotated copy."""

from dataclasses import dataclass
from pathlib import Path

from ezdxf.document import Drawing

from tramo.geometry.dxf.file.open import open_drawing
from tramo.geometry.model.findings import Findings


@dataclass(frozen=True)
class Original:
    """All that writing needs of a drawing. `changed_version` names the copy's version where it is not the file's."""

    path: Path
    changed_version: str | None


def open_original(path: Path, findings: Findings) -> tuple[Drawing, Original]:
    """Open a drawing to be read, and keep what its copy needs."""
    document = open_drawing(path, findings)
    is_same = document.loaded_dxfversion in (None, document.dxfversion)
    return document, Original(path, None if is_same else document.acad_release)
