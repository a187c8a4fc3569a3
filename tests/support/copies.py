"""Comparing a DXF with its annotated copy, by a tag reader that shares no code with Tramo's, and by other programs."""

import codecs
import os
import re
import subprocess
from collections import Counter
from types import SimpleNamespace
from typing import NamedTuple

import ezdxf
from ezdxf.lldxf import types
from ezdxf.lldxf.tagger import binary_tags_loader

from tramo.geometry.annotate.marks import Seat
from tramo.geometry.annotate.strokes import Circle, Line, Triangle, Writing
from tramo.geometry.dxf.file.original import open_original
from tramo.geometry.dxf.write.writer import annotated
from tramo.geometry.model.findings import Findings

from support.plans import need_program

SENTINEL = b"AutoCAD Binary DXF\r\n\x1a\x00"
STROKES = (
    Writing("TRAMO-SIZE", "Ø20 fría 水", Seat((1, 2, 0), 90), 0.1, colour=12),
    Line("TRAMO-LEADER", (0, 0, 0), (1, 2, 0)),
    Circle("TRAMO-WARNING", (1, 1, 0), 0.16),
    Triangle("TRAMO-FLOW", [(0, 0, 0), (0.1, 0, 0), (0, 0.1, 0)]),
)
_WIDTHS = ((types.BYTES, 1), (types.INT16, 2), (types.INT32, 4), (types.INT64, 8), (types.DOUBLE, 8))


class Tag(NamedTuple):
    code: int | None
    value: object
    raw: bytes


def copy_of(path, strokes=STROKES):
    """Return the bytes that the writer makes of a file, whether or not it has anything to size."""
    _, original = open_original(path, Findings())
    return bytes(annotated(SimpleNamespace(path=path, original=original, scale=0.001), strokes))


def _text_tags(data):
    lines = data.splitlines(keepends=True)
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        yield Tag(int(code), value.rstrip(b"\r\n").decode("latin-1"), code + value)


def _binary_tags(data):
    """ezdxf gives the codes and values; their lengths follow from those."""
    is_wide, at = data[1] == 0, 0
    for code, value in binary_tags_loader(SENTINEL + data):
        start = at
        at += 2 if is_wide else 1 + 2 * (code >= 255)
        width = next((width for codes, width in _WIDTHS if code in codes), None)
        if code in types.BINARY_DATA:
            width = 1 + len(value)
        at = at + width if width else data.index(0, at) + 1
        yield Tag(code, value, data[start:at])


def records_of(data):
    """Split every byte of a file into records, which are lists of tags. What is no tag has the code None."""
    lead = next(lead for lead in (SENTINEL, codecs.BOM_UTF8, b"") if data.startswith(lead))
    read = _binary_tags if lead == SENTINEL else _text_tags
    records, length = [[Tag(None, "", lead)]], len(lead)
    for tag in read(data[length:]):
        if tag.code == 0:
            records.append([])
        records[-1].append(tag)
        length += len(tag.raw)
        if tag[:2] == (0, "EOF"):
            break
    return [*records, [Tag(None, "", data[length:])]]


def values(record, code):
    return [tag.value for tag in record if tag.code == code]


def _fixed_bytes(record):
    """All of a record but the next free handle and a table's count."""
    free = {"SECTION": 5, "TABLE": 70}.get(record[0].value, -1)
    return [tag.code if tag.code == free else tag.raw for tag in record]


def _is_tramos(record):
    kind, names = record[0].value, values(record, 2)
    if kind in ("LAYER", "STYLE", "APPID"):
        return names[0].startswith(("TRAMO", "ISO3098"))
    return kind in ("SECTION", "ENDSEC", "TABLE", "ENDTAB") or values(record, 1001) == ["TRAMO"]


def added_records(original, copy):
    """Check that a copy holds every byte of its original in order, and otherwise only Tramo's records. Return those."""
    awaited, added = records_of(original)[::-1], []
    for record in records_of(copy):
        if _fixed_bytes(record) == _fixed_bytes(awaited[-1]):
            awaited.pop()
        else:
            assert _is_tramos(record), (record, awaited[-1])
            added.append(record)
    assert awaited == []
    _check_handles(records_of(copy), added)
    return added


def _check_handles(records, added):
    seeds, handles = [], Counter()
    for record in records:
        if record[0].value == "SECTION":
            seeds += values(record, 5)
        else:
            handles.update(int(h, 16) for h in values(record, 105 if record[0].value == "DIMSTYLE" else 5)[:1])
    for record in added:
        assert all(handles[int(handle, 16)] == 1 for handle in values(record, 5))
    assert all(int(seed, 16) > max(handles, default=-1) for seed in seeds)


def audit_complaints(path):
    audit = ezdxf.readfile(path).audit()
    return Counter(complaint.code for complaint in audit.errors + audit.fixes)


def _complaints(done, path):
    """What a program said and how it ended, less the file's name and any line numbers or times."""
    said = done.stderr.replace(str(path), "")
    return Counter([*re.sub(r"\d+", "", said).splitlines(), done.returncode])


def gdal_complaints(path):
    """GDAL 3.6 goes by $DWGCODEPAGE even from R2007, when every file is UTF-8, unless it is told."""
    command = [need_program("ogrinfo"), "-ro", "-al", "-so", path]
    if re.search(rb"\$ACADVER\s+1\s+AC10[23]", path.read_bytes()):
        command += ["--config", "DXF_ENCODING", "UTF-8"]
    return _complaints(subprocess.run(command, capture_output=True, encoding="latin-1", timeout=300), path)


def librecad_complaints(path):
    """It prints the drawing beside itself."""
    command = [need_program("librecad"), "dxf2pdf", "-a", "-t", path.parent, path]
    offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(command, capture_output=True, encoding="latin-1", timeout=120, env=offscreen)
    assert path.with_suffix(".pdf").stat().st_size > 0
    return _complaints(done, path.with_suffix(""))
