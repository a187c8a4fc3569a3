"""The annotated copy is the user's file, byte for byte, whatever its version and form."""

import codecs
import dataclasses
import os
import pickle
import re
import subprocess
import sys
from types import SimpleNamespace

import ezdxf
import pytest

from tramo.geometry.dxf.file.original import open_original
from tramo.geometry.dxf.write.writer import annotated, overlay
from tramo.geometry.model.findings import Findings
from tramo.plugin import size

from support.copies import (
    STROKES,
    added_records,
    audit_complaints,
    copy_of,
    gdal_complaints,
    librecad_complaints,
    records_of,
    values,
)
from support.plans import Plan, codes, marks, pipe_to

VERSIONS = ["R12", "R2000", "R2004", "R2007", "R2010", "R2013", "R2018"]


def drawn(folder, version="R2000", form="asc"):
    """A plan with texts that look like the file's structure, and a line on paper after those of model space."""
    plan = Plan(folder / "plan.dxf", version=version).line_of("LAVABO", "BAÑERA")
    for content in ("0", "ENDSEC", "  0", "EOF", "SECTION", "5", "$HANDSEED", "999", ""):
        plan.text(content, (20, 20), layer="0").set_xdata("ACAD", [(1000, "0"), (1004, b"\0\0ENDSEC\0\n0\n")])
    plan.document.paperspace().add_line((0, 0), (1, 1))
    plan.document.saveas(plan.path, fmt=form)
    plan.path.with_suffix(".toml").write_text('code = "es-cte"\n[drawing]\nunits = "mm"', encoding="utf-8")
    if form == "asc":
        plan.path.write_bytes(plan.path.read_bytes().replace(b"\r\n", b"\n"))
    return plan.path


def changed(path, change):
    before = path.read_bytes()
    assert change(before) != before
    path.write_bytes(change(before))
    return path


def sized_copy(path):
    return size(path, formats=["dxf"]).files[0]


def check_sizing(path):
    """Size a file and then its copy, and return the records that were added."""
    result = size(path, formats=["dxf"])
    copy = result.files[0]
    first = copy.read_bytes()
    assert not {"file-recovered", "version-changed"} & set(codes(result.data))
    added = added_records(path.read_bytes(), first)
    assert len(marks(copy, "TRAMO-SIZE")) == 3
    if not first.startswith(codecs.BOM_UTF8):
        assert not audit_complaints(copy) - audit_complaints(path)
    assert sized_copy(copy).read_bytes() == first
    return added


def joined(records):
    return b"".join(tag.raw for record in records for tag in record)


def without_tags(data, *unwanted):
    return joined([tag for tag in record if tag.code not in unwanted] for record in records_of(data))


def without(data, opening, name):
    closing = {b"SECTION": b"ENDSEC", b"TABLE": b"ENDTAB"}[opening]
    return re.sub(rb"(?s)  0\n%b\n  2\n%b\n.*?\n  0\n%b\n" % (opening, name, closing), b"", data, count=1)


def without_handles(data):
    data = re.sub(rb"  9\n\$HANDSEED\n  5\n\w+\n", b"", data)
    return without_tags(re.sub(rb"(\$HANDLING\n 70\n)1", rb"\g<1>0", data), 5, 105)


def with_codes(data, spell):
    lines = data.splitlines(keepends=True)
    lines[::2] = [spell(int(code)) + b"\n" for code in lines[::2]]
    return b"".join(lines)


def with_comments(data):
    return joined([tag._replace(raw=b"999\n0\n" + tag.raw) for tag in record] for record in records_of(data)[1:-1])


def with_one_handle_twice(data):
    first, second = [values(record, 5)[0] for record in records_of(data) if record[0].value == "TEXT"][:2]
    return data.replace(f"TEXT\n  5\n{second}\n".encode(), f"TEXT\n  5\n{first}\n".encode())


FORMS = {
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "mixed line ends": lambda data: data.replace(b"LINE\n", b"LINE\r\n"),
    "unpadded codes": lambda data: with_codes(data, lambda code: b"%d" % code),
    "oddly padded codes": lambda data: with_codes(data, lambda code: b"\t%04d " % code),
    "comments": with_comments,
    "no last line end": lambda data: data.rstrip(),
    "bytes after the end": lambda data: data + b"\x1a\0\n  0\nSECTION\n  2\nENTITIES\n  0\nENDSEC\n\xff",
    "low seed": lambda data: re.sub(rb"(\$HANDSEED\n  5\n)\w+", rb"\g<1>2", data),
    "no seed": lambda data: re.sub(rb"  9\n\$HANDSEED\n  5\n\w+\n", b"", data),
    "one handle twice": with_one_handle_twice,
    "no APPID table": lambda data: without(data, b"TABLE", b"APPID"),
    "no STYLE table": lambda data: without(data, b"TABLE", b"STYLE"),
    "no LAYER table": lambda data: without(data, b"TABLE", b"LAYER"),
    "no TABLES": lambda data: without(data, b"SECTION", b"TABLES"),
}


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", VERSIONS)
def test_every_version_as_text_and_binary(tmp_path, version, form):
    check_sizing(drawn(tmp_path, version, form))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("version", ["R12", "R2010"])
def test_every_form_of_text(tmp_path, version, form):
    check_sizing(changed(drawn(tmp_path, version), FORMS[form]))


@pytest.mark.parametrize(
    ("form", "first_tag"), [("CRLF", b"  0\r\nLAYER\r\n"), ("CR", b"  0\rLAYER\r"), ("unpadded codes", b"0\nLAYER\n")]
)
def test_new_tags_are_spelt_as_the_files_own(tmp_path, form, first_tag):
    path = changed(drawn(tmp_path), FORMS[form])
    assert first_tag in [record[0].raw for record in added_records(path.read_bytes(), copy_of(path))]


@pytest.mark.parametrize(("version", "text"), [("R2010", "Ø20 fría 水"), ("R2000", r"%%c20 fr\U+00EDa \U+6C34")])
def test_a_byte_order_mark_is_kept_and_is_no_damage(tmp_path, version, text):
    path = changed(drawn(tmp_path, version), lambda data: codecs.BOM_UTF8 + data)
    copy = copy_of(path)
    added_records(path.read_bytes(), copy)
    assert text.encode() in copy
    path.write_bytes(copy)
    assert copy_of(path) == copy


@pytest.mark.parametrize(("form", "tail"), [("asc", b"\x1a"), ("bin", b"\x1a"), ("bin", b"\0" * 101)])
@pytest.mark.parametrize("version", ["R12", "R2010"])
def test_bytes_straight_after_the_eof_are_kept_and_are_no_damage(tmp_path, version, form, tail):
    path = changed(drawn(tmp_path, version, form), lambda data: data.rstrip() + tail)
    result = size(path, formats=["dxf"])
    copy = result.files[0].read_bytes()
    assert "file-recovered" not in codes(result.data)
    assert copy.endswith(tail)
    assert added_records(path.read_bytes().removesuffix(b"\x1a") + b"\n", copy.removesuffix(b"\x1a") + b"\n")
    assert sized_copy(result.files[0]).read_bytes() == copy


@pytest.mark.parametrize("seed", [b"", b"9\n$HANDSEED\n5\n1\n"])
def test_a_later_file_written_by_hand_gets_tables_with_handles(tmp_path, seed):
    header = b"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n" + seed + b"0\nENDSEC\n"
    line = b"0\nLINE\n8\nAF\n10\n0\n20\n0\n11\n5000\n21\n0\n"
    data = header + b"0\nSECTION\n2\nENTITIES\n" + line + b"0\nENDSEC\n0\nEOF\n"
    path = tmp_path / "by hand.dxf"
    path.write_bytes(data)
    copy = copy_of(path)
    added_records(data, copy)
    path.write_bytes(copy)
    assert (len(marks(path)), audit_complaints(path), copy_of(path)) == (4, {}, copy)


@pytest.mark.parametrize("version", [b"AC1006", b"AC1009", None])
def test_an_old_file_with_no_handles_is_given_none(tmp_path, version):
    path = changed(drawn(tmp_path, "R12"), without_handles)
    data = path.read_bytes()
    path.write_bytes(data.replace(b"AC1009", version) if version else without(data, b"SECTION", b"HEADER"))
    assert not {tag.code for record in check_sizing(path) for tag in record} & {5, 100, 330, 370, 390}


def test_a_lock_keeps_to_its_pipe_in_a_file_with_no_handles(tmp_path):
    copy = sized_copy(changed(drawn(tmp_path, "R12"), without_handles))
    changed(copy, lambda data: data.replace(b"\n  1\n\xd816\n", b"\n  1\n\xd825\n", 1))
    basins = pipe_to(size(copy, formats=[]).data, (2, 1.5))
    assert (basins["size"], basins["governed_by"]) == ("Ø25", "locked")


@pytest.mark.parametrize("version", [b"AC1012", b"AC1014"])
def test_r13_and_r14_stay_so_and_get_no_later_codes(tmp_path, version):
    added = check_sizing(changed(drawn(tmp_path), lambda data: data.replace(b"AC1015", version)))
    assert all(values(record, 100) and values(record, 5) for record in added)
    assert not {tag.code for record in added for tag in record} & {370, 390}


@pytest.mark.parametrize(
    "data",
    [
        b"0\nSECTION\n2\nENTITIES\n0\nENDSEC\n0\nEOF\n",
        b"0\nSECTION\n2\nHEADER\n0\nENDSEC\n0\nEOF",
        b"0\nSECTION\n2\nBLOCKS\n0\nENDSEC\n0\nSECTION\n2\nOBJECTS\n0\nENDSEC\n0\nEOF\n",
    ],
)
def test_missing_sections_are_made_in_their_order(tmp_path, data):
    path = tmp_path / "bare.dxf"
    path.write_bytes(data)
    copy = copy_of(path)
    added_records(data, copy)
    sections = [values(record, 2)[0] for record in records_of(copy) if record[0].value == "SECTION"]
    assert sections == [name for name in ("HEADER", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS") if name in sections]
    path.write_bytes(copy)
    assert (len(marks(path)), audit_complaints(path), copy_of(path)) == (4, {}, copy)


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize(
    ("encoding", "users", "written"),
    [
        ("cp1252", "baño", b"\xd820 fr\xeda \\U+6C34"),
        ("cp1251", "вода", rb"%%c20 fr\U+00EDa \U+6C34"),
        # The second byte of each of these letters is that of a backslash or of a bar.
        ("cp932", "表ポ", b"%%c20 fr\\U+00EDa \x90\x85"),
        ("cp950", "功", b"%%c20 fr\\U+00EDa \xa4\xf4"),
    ],
)
def test_texts_are_in_the_files_code_page(tmp_path, form, encoding, users, written):
    plan = Plan(tmp_path / "plan.dxf", version="R2000")
    plan.document.encoding = encoding
    plan.text(users, (0, 0), layer="0")
    plan.document.saveas(plan.path, fmt=form)
    copy = copy_of(plan.path)
    added_records(plan.path.read_bytes(), copy)
    assert written in copy
    assert users.encode(encoding) in copy


def test_a_label_in_a_code_page_without_its_sign_is_not_taken_for_retyped(tmp_path):
    path = changed(drawn(tmp_path), lambda data: data.replace(b"ANSI_1252", b"ANSI_1251").replace(b"\xd1", b"N"))
    check_sizing(path)
    assert marks(path.with_suffix(".sized.dxf"), "TRAMO-SIZE-LOCKED") == []


def test_an_unknown_code_page_gets_only_ascii(tmp_path):
    path = changed(drawn(tmp_path, "R12"), lambda data: data.replace(b"ANSI_1252", b"DOS850"))
    assert joined(check_sizing(path)).isascii()


def test_new_records_have_what_autocad_requires(tmp_path):
    path = drawn(tmp_path, "R2018")
    document, copy = ezdxf.readfile(path), copy_of(path)
    heads = {values(record, 2)[0]: record for record in records_of(copy) if record[0].value == "TABLE"}
    subclasses = {
        "LAYER": "AcDbLayerTableRecord",
        "STYLE": "AcDbTextStyleTableRecord",
        "APPID": "AcDbRegAppTableRecord",
    }
    for record in added_records(path.read_bytes(), copy):
        kind = record[0].value
        if kind in subclasses:
            assert values(record, 330) == values(heads[kind], 5)
            assert values(record, 100) == ["AcDbSymbolTableRecord", subclasses[kind]]
        else:
            assert values(record, 330) == [document.modelspace().block_record_handle]
            assert values(record, 100)[0] == "AcDbEntity"
        if kind == "LAYER":
            assert values(record, 390) == [document.rootdict["ACAD_PLOTSTYLENAME"]["Normal"].dxf.handle]
    # The drawing has layers 0 and Defpoints, and the strokes are on four.
    assert values(heads["LAYER"], 70) == ["6"]


def test_an_r12_viewport_keeps_its_view_and_no_reader_complains(tmp_path):
    plan = Plan(tmp_path / "plan.dxf", version="R12").line_of("LAVABO", "BAÑERA")
    plan.document.paperspace().add_viewport((100, 100), (200, 150), view_center_point=(2500, 777), view_height=6543)
    path = plan.save('code = "es-cte"\n[drawing]\nunits = "mm"')
    check_sizing(path)
    copy = path.with_suffix(".sized.dxf")
    assert b"1040\n6543.0\n1040\n2500.0\n1040\n777.0\n" in copy.read_bytes().replace(b"\r", b"")
    assert not gdal_complaints(copy) - gdal_complaints(path)
    assert not librecad_complaints(copy) - librecad_complaints(path)


@pytest.mark.parametrize("how", ["handles", "binary", "no handles", "a mark's handle"])
def test_the_users_notes_and_settings_on_tramos_layers_stay(tmp_path, how):
    copy = sized_copy(drawn(tmp_path, "R12"))
    document = ezdxf.readfile(copy)
    document.layers.get("TRAMO-SIZE").dxf.color = -3
    mark = document.query('TEXT[layer=="TRAMO-SIZE"]')[0]
    note = document.modelspace().add_text("ver detalle", dxfattribs={"layer": "TRAMO-SIZE"})
    document.paperspace().add_entity(mark.copy())
    document.saveas(copy, fmt="bin" if how == "binary" else "asc")
    if how == "no handles":
        changed(copy, lambda data: without_handles(data.replace(b"\r", b"")))
    if how == "a mark's handle":
        changed(
            copy,
            lambda data: re.sub(rf"(5\s+){note.dxf.handle}\b".encode(), rb"\g<1>" + mark.dxf.handle.encode(), data),
        )

    def not_marks():
        records = records_of(copy.read_bytes())
        return [r for r in records if r[0].value != "SECTION" and (values(r, 1001) != ["TRAMO"] or values(r, 67))]

    before = not_marks()
    sized_copy(copy)
    assert not_marks() == before
    assert sorted(text.dxf.text for text in marks(copy, "TRAMO-SIZE")) == ["ver detalle", "Ø16", "Ø20", "Ø20"]


def test_a_comment_among_earlier_marks_stays(tmp_path):
    copy = sized_copy(drawn(tmp_path))
    changed(copy, lambda data: data.replace(b"1001\nTRAMO\n", b"999\nrevisado\n1001\nTRAMO\n", 1))
    assert sized_copy(copy).read_bytes().count(b"999\nrevisado\n") == 1


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_marks_that_cad_has_tied_to_other_things_leave_no_damage(tmp_path, form):
    copy = sized_copy(drawn(tmp_path, "R2018"))
    document = ezdxf.readfile(copy)
    space = document.modelspace()
    first, second, third = space.query('TEXT[layer=="TRAMO-SIZE"]')
    line = space.query("LINE")[0]
    document.groups.new("MIXED").set_data([first, line])
    document.groups.new("MARKS").set_data([second, third])
    first.new_extension_dict().add_dictionary("INNER").add_xrecord("DATA").reset([(1, "owned by a mark")])
    line.append_reactor_handle(first.dxf.handle)
    line.set_xdata("ACAD", [(1005, second.dxf.handle)])
    space.set_redraw_order({first.dxf.handle: "A", line.dxf.handle: "B"})
    document.audit()
    document.saveas(copy, fmt=form)

    again = sized_copy(copy).read_bytes()
    document = ezdxf.readfile(copy)
    line = document.entitydb[line.dxf.handle]
    assert {name: list(group) for name, group in document.groups} == {"MIXED": [line]}
    assert line.get_reactors() == [document.groups.get("MIXED").dxf.handle]
    assert line.get_xdata("ACAD") == [(1005, "0")]
    assert list(document.modelspace().get_redraw_order()) == [(line.dxf.handle, "B")]
    assert (b"INNER" in again, b"owned by a mark" in again, b"MARKS" in again) == (False, False, False)
    assert (audit_complaints(copy), len(marks(copy, "TRAMO-SIZE"))) == ({}, 3)
    assert sized_copy(copy).read_bytes() == again


def test_a_mark_with_parts_goes_whole(tmp_path):
    copy = sized_copy(drawn(tmp_path))
    first = copy.read_bytes()
    document = ezdxf.readfile(copy)
    polyline = document.modelspace().add_polyline2d([(0, 0), (1, 1)], dxfattribs={"layer": "TRAMO-LEADER"})
    polyline.set_xdata("TRAMO", [(1000, "mark")])
    document.save()
    again = sized_copy(copy).read_bytes()
    assert (again.count(b"VERTEX"), again.count(b"SEQEND")) == (first.count(b"VERTEX"), first.count(b"SEQEND"))


def test_several_copies_come_from_one_reading_though_the_file_is_gone(tmp_path):
    path = drawn(tmp_path)
    data = path.read_bytes()
    _, original = open_original(path, Findings())
    path.unlink()
    drawing = SimpleNamespace(path=path, original=original, scale=0.001)
    full, short, again = (bytes(annotated(drawing, strokes)) for strokes in (STROKES, STROKES[:1], STROKES))
    # A layer for each stroke, a text style and an APPID.
    assert (len(added_records(data, full)), len(added_records(data, short)), again) == (10, 4, full)
    assert b"TRAMO-FLOW" in bytes(overlay(drawing, STROKES))
    assert b"ezdxf" not in pickle.dumps(dataclasses.replace(original, path=None, compressed=b""))
    with pytest.raises(dataclasses.FrozenInstanceError):
        original.compressed = b""


def test_opening_sets_up_no_logging():
    script = "import logging, tramo.geometry.dxf.write.writer; assert not logging.getLogger('ezdxf').handlers"
    subprocess.run([sys.executable, "-c", script], check=True)


def damaged(data):
    return data.removesuffix(b"  0\nEOF\n")


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_a_recovered_file_and_its_overlay_are_sound_and_the_same_each_run(tmp_path, version):
    path = changed(drawn(tmp_path, version), damaged)
    for seed in "12":
        command = [
            sys.executable,
            "-m",
            "tramo.plugin",
            "size",
            path,
            "--formats",
            "dxf,overlay",
            "-o",
            tmp_path / seed,
        ]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"PYTHONHASHSEED": seed})
    for name in ("plan.sized.dxf", "plan.overlay.dxf"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
        assert (audit_complaints(tmp_path / "1" / name), len(marks(tmp_path / "1" / name, "TRAMO-SIZE"))) == ({}, 3)


@pytest.mark.parametrize("has_handles", [True, False])
def test_a_recovered_copy_loses_its_earlier_marks(tmp_path, has_handles):
    copy = changed(
        sized_copy(drawn(tmp_path, "R12")), damaged if has_handles else lambda data: damaged(without_handles(data))
    )
    assert len(marks(sized_copy(copy), "TRAMO-SIZE")) == 3


@pytest.mark.parametrize(("version", "notes"), [(b"AC1014", 1), (b"AC1015", 0)])
def test_only_a_recovered_file_can_change_its_version(tmp_path, version, notes):
    path = changed(drawn(tmp_path), lambda data: damaged(data).replace(b"AC1015", version))
    result = size(path, formats=["dxf"])
    assert (codes(result.data)["version-changed"], b"AC1015" in result.files[0].read_bytes()) == (notes, True)


def test_a_recovered_hatch_with_a_pattern_by_name_keeps_its_count_of_lines(plan):
    hatch = plan.space.add_hatch()
    hatch.set_pattern_fill("ANSI31")
    hatch.paths.add_polyline_path([(0, 0), (1, 0), (1, 1)])
    path = plan.save()
    path.write_bytes(
        damaged(re.sub(rb"(?s)\n 78\n1\n 53\n.*?\n 79\n0\n", b"\n 78\n0\n", path.read_bytes().replace(b"\r", b"")))
    )
    (record,) = (record for record in records_of(copy_of(path)) if record[0].value == "HATCH")
    assert [tag.code for tag in record][-6:] == [76, 52, 41, 77, 78, 98]
    assert values(record, 78) == ["0"]
