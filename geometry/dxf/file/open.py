"""Opening a drawing, whatever state it is in."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ezdxf
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.validator import is_binary_dxf_file

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.input_limits import MOST_DRAWING_BYTES, refuse_larger
from tramo.geometry.dxf.file.dwg import from_dwg
from tramo.geometry.model.findings import Findings

# ezdxf logs what it repairs; Tramo says that in findings.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_TAIL_BYTES = 4096


def open_drawing(path: Path, findings: Findings) -> Drawing:
    refuse_larger(path, path.stat().st_size, MOST_DRAWING_BYTES)
    with path.open("rb") as file:
        is_dwg = file.read(4) == b"AC10"
    if is_dwg:
        return from_dwg(path, lambda converted: _open_dxf(converted, Findings()), findings)
    return _open_dxf(path, findings)


def _open_dxf(path: Path, findings: Findings) -> Drawing:
    # A damaged file can make the parser fail in any way at all.
    try:
        document = ezdxf.readfile(path)
        document.modelspace()
        return document
    except MemoryError:
        raise
    except Exception:
        _refuse_if_partial(path)
    try:
        document, auditor = recover.readfile(path)
        document.modelspace()
    except Exception as error:
        raise _damaged(path, error) from None
    findings.warning(
        "file-recovered",
        say(
            "{name} is damaged and was read by recovery, with {count} repairs. Check that nothing is missing, "
            "or save it again from your CAD program.",
            name=path.name,
            count=len(auditor.fixes) + len(auditor.errors),
        ),
    )
    return document


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """Some damage shows only when a drawing is saved."""
    try:
        yield
    except (ezdxf.DXFError, AssertionError) as error:
        raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> TramoError:
    return TramoError(
        say(
            "{path} is damaged ({why}). Open it with RECOVER in your CAD program and save it again.",
            path=path,
            why=" ".join(str(error).split())[:120] or type(error).__name__,
        )
    )


def _refuse_if_partial(path: Path) -> None:
    """Recovery would read what is left of a cut file as if it were the whole."""
    data = path.read_bytes()
    if b"SECTION" not in data and not is_binary_dxf_file(str(path)):
        raise TramoError(say("{path} is not a drawing. Give a DXF, DWG, IFC or EPANET file.", path=path))
    entities = data.rfind(b"\nENTITIES")
    if b"EOF" not in data[-_TAIL_BYTES:] and (entities < 0 or b"ENDSEC" not in data[entities:]):
        raise TramoError(say("{path} is cut short: part of the drawing is missing. Save or copy it again.", path=path))
