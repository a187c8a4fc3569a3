"""Opening a model whole or not at all, and saving it."""

import io
import re
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import ifcopenshell

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.input_limits import MOST_MODEL_BYTES, refuse_larger

_SCHEMAS = re.compile(rb"IFC2X3|IFC4|IFC4X3(_ADD\d|_TC1)?")
_HEAD_BYTES = 65_536
_TAIL_BYTES = 65_536


def open_model(path: Path) -> tuple[ifcopenshell.file, bytes]:
    """With its text."""
    refuse_larger(path, path.stat().st_size, MOST_MODEL_BYTES)
    data = _unzipped(path) if path.suffix.lower() == ".ifczip" else path.read_bytes()
    if b"ISO-10303-21" not in data[:_HEAD_BYTES]:
        raise TramoError(say("{path} is not an IFC file in STEP form. Export the model again as .ifc.", path=path))
    if b"END-ISO-10303-21" not in data[-_TAIL_BYTES:]:
        raise TramoError(say("{path} is cut short: part of the drawing is missing. Save or copy it again.", path=path))
    found = re.search(rb"FILE_SCHEMA\s*\(\s*\(\s*'([^']*)'", data[:_HEAD_BYTES])
    schema = found[1].upper() if found else b"?"
    if not _SCHEMAS.fullmatch(schema):
        raise TramoError(
            say(
                "{path} is in the schema {schema}, which is not supported. Export it as IFC2X3, IFC4 or IFC4X3.",
                path=path,
                schema=schema.decode("ascii", "replace")[:30],
            )
        )
    text = data.removeprefix(b"\xef\xbb\xbf")
    return _parse(path, text), text


def damaged(path: Path, why: str) -> TramoError:
    return TramoError(
        say("{path} is damaged ({why}). Export the model again.", path=path, why=" ".join(why.split())[:120])
    )


@cache
def _log() -> Any:
    """Kept for good: a model goes on using its logger, but does not keep it alive."""
    log = ifcopenshell.ifcopenshell_wrapper.logger()
    log.output_format(log.FMT_INMEMORY)
    return log


def _parse(path: Path, data: bytes) -> ifcopenshell.file:
    """The parser skips what it cannot read and only logs it."""
    log = _log()
    log.clear()
    try:
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder) / "model.ifc"
            plain.write_bytes(data)
            model = ifcopenshell.open(plain, logger=log)
        faults = [message.message for message in log.log_messages() if message.severity >= log.LOG_ERROR]
    except (ifcopenshell.Error, RuntimeError) as error:
        faults = [str(error)]
    if faults:
        raise damaged(path, faults[0])
    assert isinstance(model, ifcopenshell.file)
    return model


def _unzipped(path: Path) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            models = [entry for entry in archive.infolist() if entry.filename.lower().endswith(".ifc")]
            if len(models) == 1:
                refuse_larger(path, models[0].file_size, MOST_MODEL_BYTES)
                # No more than it declares: unbounded, the library would unpack all that there is.
                with archive.open(models[0]) as file:
                    return file.read(models[0].file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise damaged(path, str(error)) from None
    raise TramoError(say("{path} must hold exactly one .ifc file. Unzip it and give that.", path=path))


def zipped(entries: Mapping[str, bytes]) -> bytes:
    """With no time stamps, so that every run gives the same bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()
