"""The user's file as it was when it was read, kept for its annotated copy."""

import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from ezdxf.document import Drawing

from tramo.geometry.dxf.file.earlier_marks import LayerEntity, on_tramos_layers
from tramo.geometry.dxf.file.open import Opened, open_file
from tramo.geometry.model.findings import Findings

_STATED_VERSION = re.compile(rb"\$ACADVER\s+1\s+(\S+)")
# The value of $MEASUREMENT.
_METRIC = 1


@dataclass(frozen=True)
class Original:
    """All that writing needs of a drawing. It does not depend on the file, which may since have changed or gone.

    A DXF that `is_intact` is copied byte for byte. One that was recovered or converted is written anew by ezdxf, which
    cannot write every version: `changed_version` then names the copy's, where it is not the file's.
    `encoding` is that of its texts, and `units` and `measurement` are its header's $INSUNITS and $MEASUREMENT.
    """

    path: Path
    compressed: bytes = field(repr=False)
    is_intact: bool
    changed_version: str | None
    encoding: str
    units: int
    measurement: int
    on_tramos_layers: tuple[LayerEntity, ...] = field(repr=False)

    def content(self) -> bytes:
        """Return the bytes of the DXF that was read."""
        return zlib.decompress(self.compressed)


def open_original(path: Path, findings: Findings) -> tuple[Drawing, Original]:
    """Open a drawing to be read, and keep what its copy needs."""
    opened = open_file(path, findings)
    document = opened.document
    original = Original(
        path=path,
        compressed=opened.compressed,
        is_intact=opened.is_intact,
        changed_version=_changed_version(opened),
        encoding=document.output_encoding,
        units=document.units,
        measurement=document.header.get("$MEASUREMENT", _METRIC),
        on_tramos_layers=on_tramos_layers(document),
    )
    return document, original


def _changed_version(opened: Opened) -> str | None:
    if opened.is_intact:
        return None
    stated = _STATED_VERSION.search(zlib.decompress(opened.compressed))
    if stated is None or stated[1] == opened.document.dxfversion.encode():
        return None
    return opened.document.acad_release
