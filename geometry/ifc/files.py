"""Opening a model whole or not at all, and saving it."""

import codecs
import io
import re
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ifcopenshell

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.input_limits import MOST_MODEL_BYTES, refuse_larger
from tramo.geometry.ifc.source import IfcFile

_SUPPORTED_SCHEMA = re.compile(rb"IFC2X3|IFC4|IFC4X3(_ADD\d|_TC1)?")
_DECLARED_SCHEMA = re.compile(rb"FILE_SCHEMA\s*\(\s*\(\s*'([^']*)'")
# How far from each end of the file its header and its last line are looked for.
_HEAD_BYTES = 65_536
_TAIL_BYTES = 65_536
# How much of a damaged file's own words a message repeats.
_LONGEST_SCHEMA_NAME = 30
_LONGEST_CAUSE = 120


def open_model(path: Path) -> IfcFile:
    """Open an .ifc or .ifczip file. Refuse one that is too large, cut short, damaged or in another schema."""
    refuse_larger(path, path.stat().st_size, MOST_MODEL_BYTES)
    data = _unzipped(path) if is_zipped(path) else path.read_bytes()
    _require_whole_step_file(path, data)
    _require_supported_schema(path, data)
    return parse(path, data.removeprefix(codecs.BOM_UTF8))


def is_zipped(path: Path) -> bool:
    """Return whether a file is named as a zipped model."""
    return path.suffix.lower() == ".ifczip"


def damaged(path: Path, why: str) -> TramoError:
    """Return the error for a model that cannot be read whole, with the cause on one short line."""
    cause = " ".join(why.split())[:_LONGEST_CAUSE]
    return TramoError(say("{path} is damaged ({why}). Export the model again.", path=path, why=cause))


def private_log() -> Any:
    """Return a new log in memory. Given none, IfcOpenShell writes to one that the whole process shares."""
    log = ifcopenshell.ifcopenshell_wrapper.logger()
    log.output_format(log.FMT_INMEMORY)
    return log


def parse(path: Path, text: bytes) -> IfcFile:
    """Parse the STEP text of the model at `path`. Each call gives entities of its own.

    The parser skips what it cannot read and only logs it, so any error in its log refuses the model.
    """
    log = private_log()
    try:
        # Only the parser of files takes a log.
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder) / "model.ifc"
            plain.write_bytes(text)
            entities = ifcopenshell.open(plain, logger=log)
    except (ifcopenshell.Error, RuntimeError) as error:
        raise damaged(path, str(error)) from None
    for entry in log.log_messages():
        if entry.severity >= log.LOG_ERROR:
            raise damaged(path, entry.message)
    assert isinstance(entities, ifcopenshell.file)
    return IfcFile(path=path, text=text, entities=entities, log=log)


def _require_whole_step_file(path: Path, data: bytes) -> None:
    if b"ISO-10303-21" not in data[:_HEAD_BYTES]:
        raise TramoError(say("{path} is not an IFC file in STEP form. Export the model again as .ifc.", path=path))
    if b"END-ISO-10303-21" not in data[-_TAIL_BYTES:]:
        raise TramoError(say("{path} is cut short: part of the drawing is missing. Save or copy it again.", path=path))


def _require_supported_schema(path: Path, data: bytes) -> None:
    declared = _DECLARED_SCHEMA.search(data[:_HEAD_BYTES])
    schema = declared[1].upper() if declared else b"?"
    if not _SUPPORTED_SCHEMA.fullmatch(schema):
        raise TramoError(
            say(
                "{path} is in the schema {schema}, which is not supported. Export it as IFC2X3, IFC4 or IFC4X3.",
                path=path,
                schema=schema.decode("ascii", "replace")[:_LONGEST_SCHEMA_NAME],
            )
        )


def _unzipped(path: Path) -> bytes:
    """Return the text of the one model in a zip archive."""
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
    """Return a zip archive of contents by name. It has no time stamps, so that every run gives the same bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()
