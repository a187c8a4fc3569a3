"""The copy of each real drawing holds all its bytes, and other programs read it as well as they read the drawing."""

import shutil
from pathlib import Path

import pytest

from tramo.plugin import size

from support.copies import added_records, audit_complaints, copy_of, gdal_complaints, librecad_complaints

# LibreCAD prints a drawing to read it, which for larger ones takes many seconds each.
MOST_PRINTED_BYTES = 600_000
# LibreCAD hangs on the drawing itself.
NOT_PRINTED = ("binary_r12.dxf",)


def check_copy(original, copy):
    added = added_records(original.read_bytes(), copy.read_bytes())
    assert any(record[0].value == "TEXT" for record in added)
    readers = [audit_complaints, gdal_complaints]
    if original.stat().st_size <= MOST_PRINTED_BYTES and original.name not in NOT_PRINTED:
        readers.append(librecad_complaints)
    for complaints_of in readers:
        complaints = complaints_of(copy)
        del complaints[0]  # A program's good exit status.
        assert not complaints or not complaints - complaints_of(original), (original.name, complaints)


def test_the_sized_copy_of_the_four_flats(corpus, tmp_path):
    original = Path(shutil.copy(corpus / "dxf" / "in_flats_by_colour.dxf", tmp_path))
    project = Path(__file__).parent / "projects" / "in_flats_by_colour.toml"
    copy = size(original, project=project, formats=["dxf"]).files[0]
    check_copy(original, copy)
    first = copy.read_bytes()
    assert size(copy, project=project, formats=["dxf"]).files[0].read_bytes() == first


@pytest.mark.parametrize("folder", ["dxf", "dxf/format", "plans"])
def test_every_drawing_takes_a_few_marks(corpus, tmp_path, folder):
    paths = sorted((corpus / folder).glob("*.dxf"))
    assert paths
    for path in paths:
        original, copy = Path(shutil.copy(path, tmp_path)), tmp_path / f"{path.stem}_copy.dxf"
        copy.write_bytes(copy_of(original))
        check_copy(original, copy)
