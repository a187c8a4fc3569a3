"""Saving a drawing the same way every time."""

import io
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import Hatch, Pattern
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.tagwriter import AbstractTagWriter, BinaryTagWriter, TagWriter
from ezdxf.tools.codepage import tocodepage

from tramo.geometry.annotate.strokes import Tags
from tramo.geometry.common.compressed_buffer import CompressedBuffer
from tramo.geometry.dxf.write.entity_text import Original

_BATCH = 1000
_HANDLE = re.compile("[0-9A-Fa-f]+")
# Nothing else needs these while the rest of the file is saved, unless they are in a group or own other objects.
_SELF_CONTAINED = frozenset({"LINE", "LWPOLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "TEXT", "INSERT"})


class _NamedPattern(Pattern):
    """LibreCAD saves a pattern by name alone; ezdxf would leave out its count of lines, which is required."""

    def export_dxf(self, tagwriter: AbstractTagWriter, force: bool = False) -> None:
        super().export_dxf(tagwriter, force=True)


class _Output:
    """A tag writer whose bytes are kept packed."""

    def __init__(self, document: Drawing, binary: bool) -> None:
        self.packed = CompressedBuffer()
        self._data = io.BytesIO()
        self._text = io.TextIOWrapper(self._data, document.output_encoding, errors="dxfreplace", newline="\n")
        self.tags: BinaryTagWriter | TagWriter = TagWriter(self._text, dxfversion=document.dxfversion)
        if binary:
            self.tags = BinaryTagWriter(self._data, dxfversion=document.dxfversion, encoding=document.output_encoding)
        self.tags.force_optional = True

    def copy(self, data: bytes) -> None:
        self._text.flush()
        self._data.write(data)

    def pack(self) -> CompressedBuffer:
        self._text.flush()
        self.packed.add(self._data.getvalue())
        self._data.seek(0)
        self._data.truncate()
        return self.packed


class _ModelSpace(NamedTuple):
    """Stands for its entities while the document is saved."""

    entities: CompressedBuffer
    writing: _Output
    is_alive: bool = True

    def export_dxf(self, writer: AbstractTagWriter) -> None:
        self.writing.pack().extend(self.entities)


class Saving:
    """As `Drawing.write`, but with no time stamp, and keeping the user's tags that hold a default value.

    It takes over the document: model space is written at once and emptied, so that the calculation has their memory.
    Layers and marks can still be added. The `original` is the file, if it was read with no repair or conversion.
    """

    def __init__(self, document: Drawing, original: Original | None = None, *, binary: bool = False) -> None:
        self.document, self._binary = document, binary
        _prepare(document)
        is_alike = not binary and document.dxfversion == document.loaded_dxfversion != DXF12
        space = document.modelspace().entity_space
        # Some programs give two entities one handle.
        is_alike = is_alike and all(document.entitydb.get(entity.dxf.handle) is entity for entity in space)
        self._entities = self._model_space(original if is_alike else None)
        if original and Original.at(original.path) != original:
            self._entities = self._model_space(None)
        grouped = {id(entity) for _, group in document.groups for entity in group}
        for entity in space:
            owns = entity.extension_dict is not None or getattr(entity, "attribs", None)
            if entity.dxftype() in _SELF_CONTAINED and not owns and id(entity) not in grouped:
                entity.destroy()
        space.entities.clear()
        document.entitydb.purge()

    def with_marks(self, marks: Iterable[Tags] = ()) -> CompressedBuffer:
        """The whole file."""
        document = self.document
        space, writing = _Output(document, self._binary), _Output(document, self._binary)
        space.packed.extend(self._entities)
        for number, tags in enumerate(marks, 1):
            for code, value in tags:
                space.tags.write_tag2(code, value)
            if not number % _BATCH:
                space.pack()
        document.header["$HANDSEED"] = str(document.entitydb.handles)
        if isinstance(writing.tags, BinaryTagWriter):
            writing.tags.write_signature()
        entities: list[Any] = document.modelspace().entity_space.entities
        entities[:] = [_ModelSpace(space.pack(), writing)]
        document.export_sections(writing.tags)
        entities.clear()
        return writing.pack()

    def _model_space(self, original: Original | None) -> CompressedBuffer:
        writing, space, find = (
            _Output(self.document, self._binary),
            self.document.modelspace(),
            self.document.entitydb.get,
        )
        texts = original.entities(space.layout_key) if original else ()
        living = ((entity, text) for handle, text in texts if (entity := find(handle)) is not None and entity.is_alive)
        following = next(living, None)
        for number, entity in enumerate(space, 1):
            if following and following[0] is entity:
                writing.copy(following[1])
                following = next(living, None)
            else:
                entity.export_dxf(writing.tags)
            if not number % _BATCH:
                writing.pack()
        return writing.pack()


def _prepare(document: Drawing) -> None:
    version, header = document.dxfversion, document.header
    document.commit_pending_changes()
    # Some programs leave the seed too low, and the entities whose handles it would meet are about to go.
    handles = (int(handle, 16) + 1 for handle in document.entitydb.keys() if _HANDLE.fullmatch(handle))  # noqa: SIM118
    document.entitydb.handles.reset(f"{max(int(str(document.entitydb.handles), 16), max(handles, default=1)):X}")
    if version > DXF12:
        # In a fixed order: ezdxf would add them from a set.
        for dxftype in sorted(document.entitydb.dxf_types_in_use()):
            document.classes.add_class(dxftype)
        document.classes.add_required_classes(version)
    for hatch in document.entitydb.values():
        if isinstance(hatch, Hatch) and not hatch.dxf.solid_fill and not (hatch.pattern and hatch.pattern.lines):
            hatch.pattern = _NamedPattern()
    header["$DWGCODEPAGE"] = tocodepage(document.encoding)
    if version == DXF12:
        header["$HANDLING"] = 1
    # ezdxf fills these from the clock, and no two runs would give the same file.
    for name in ("$TDCREATE", "$FINGERPRINTGUID", "$VERSIONGUID"):
        if name in header:
            del header[name]
