"""The table records that marks need: their layers, their text style and Tramo's APPID.

Those that a file already has are left as they are, with any settings that the user has given them.
"""

from collections.abc import Iterable
from typing import NamedTuple

from tramo.geometry.annotate import layers
from tramo.geometry.dxf.write.handles import Handles
from tramo.geometry.dxf.write.records import R13, R14, R2000, Edit, Records, handle_number
from tramo.geometry.dxf.write.tags import HANDLE, KIND, NAME, OWNER, SUBCLASS, Tags

_SUBCLASSES = {"LAYER": "AcDbLayerTableRecord", "STYLE": "AcDbTextStyleTableRecord", "APPID": "AcDbRegAppTableRecord"}
_SECTION_ORDER = ("HEADER", "CLASSES", "TABLES", "BLOCKS", "ENTITIES")
# In the head of a table, code 70 is the most entries that may follow; in an entry, its flags.
_COUNT = _FLAGS = 70
_LARGEST_COUNT = 2**15 - 1
_COLOUR, _LINETYPE, _LINEWEIGHT, _PLOT_STYLE = 62, 6, 370, 390
_DEFAULT_LINEWEIGHT = -3
_DEFAULT_ENTRY = 340
_TEXT_STYLE: Tags = [
    (40, 0.0),  # No fixed height.
    (41, 1.0),  # Width factor.
    (50, 0.0),  # Oblique angle.
    (71, 0),  # Neither backwards nor upside down.
    (42, 2.5),  # Last height used.
    (3, "arial.ttf"),
    (4, ""),  # No big font.
]


class _Table(NamedTuple):
    """The numbers of a table's TABLE record, and of its entries."""

    head: int
    entries: range


def table_edits(records: Records, handles: Handles, layer_names: Iterable[str], style: str) -> list[Edit]:
    """Return the edits that add the missing records, with their tables and the TABLES section if need be."""
    wanted: dict[str, dict[str, Tags]] = {
        "LAYER": _layer_settings(records, layer_names),
        "STYLE": {style: _TEXT_STYLE},
        "APPID": {layers.APPLICATION: []},
    }
    tables = _tables_of(records)
    edits: list[Edit] = []
    new_tables: Tags = []
    for kind, entries in wanted.items():
        if kind in tables:
            edits += _add_to_table(records, handles, tables[kind], kind, entries)
        elif entries:
            new_tables += _new_table(records, handles, kind, entries)
    if new_tables:
        edits += add_to_section(records, "TABLES", [records.spelling.encode(new_tables)])
    return edits


def add_to_section(records: Records, name: str, parts: Iterable[bytes]) -> list[Edit]:
    """Return the edits that add records at the end of a section. A missing section is made in its proper place."""
    if name in records.sections:
        return [records.insertion(records.sections[name].stop, parts)]
    earlier = _SECTION_ORDER[: _SECTION_ORDER.index(name)]
    before = records.end_of_file
    for other, numbers in records.sections.items():
        if other not in earlier:
            before = min(before, numbers.start)
    opening = records.spelling.encode([(KIND, "SECTION"), (NAME, name)])
    closing = records.spelling.encode([(KIND, "ENDSEC")])
    return [records.insertion(before, piece) for piece in ([opening], parts, [closing])]


def identity_tags(version: str, handle: int, owner: int | None) -> Tags:
    """Return the tags of a record's handle and of its owner's, as far as the file has them."""
    tags: Tags = []
    if handle:
        tags.append((HANDLE, f"{handle:X}"))
        if owner is not None and version >= R14:
            tags.append((OWNER, f"{owner:X}"))
    return tags


def _tables_of(records: Records) -> dict[str, _Table]:
    tables = {}
    for head in records.of_kind("TABLE", "TABLES"):
        end = head + 1
        while records.kinds[end] not in ("ENDTAB", "TABLE", "ENDSEC"):
            end += 1
        tables[records.name(head)] = _Table(head, range(head + 1, end))
    return tables


def _add_to_table(records: Records, handles: Handles, table: _Table, kind: str, wanted: dict[str, Tags]) -> list[Edit]:
    present = set(map(records.name, table.entries))
    missing = {name: settings for name, settings in wanted.items() if name not in present}
    if not missing:
        return []
    tags = _entries(records.version, handles, kind, missing, owner=records.handles[table.head] or None)
    edits = [records.insertion(table.entries.stop, [records.spelling.encode(tags)])]
    count = min(len(table.entries) + len(missing), _LARGEST_COUNT)
    stated = next(records.tags(table.head, (_COUNT,)), None)
    if stated is not None and float(stated.value) < count:
        edits.append(records.replacement(stated, count))
    return edits


def _new_table(records: Records, handles: Handles, kind: str, entries: dict[str, Tags]) -> Tags:
    tags: Tags = [(KIND, "TABLE"), (NAME, kind)]
    handle = 0
    if records.version >= R13:
        handle = handles.new()
        tags += identity_tags(records.version, handle, owner=0)
        tags.append((SUBCLASS, "AcDbSymbolTable"))
    tags.append((_COUNT, len(entries)))
    tags += _entries(records.version, handles, kind, entries, owner=handle)
    tags.append((KIND, "ENDTAB"))
    return tags


def _entries(version: str, handles: Handles, kind: str, entries: dict[str, Tags], owner: int | None) -> Tags:
    tags: Tags = []
    for name, settings in entries.items():
        tags.append((KIND, kind))
        tags += identity_tags(version, handles.new(), owner)
        if version >= R13:
            tags += [(SUBCLASS, "AcDbSymbolTableRecord"), (SUBCLASS, _SUBCLASSES[kind])]
        tags += [(NAME, name), (_FLAGS, 0), *settings]
    return tags


def _layer_settings(records: Records, names: Iterable[str]) -> dict[str, Tags]:
    shared: Tags = [(_LINETYPE, "CONTINUOUS")]
    if records.version >= R2000:
        # AutoCAD discards the whole file if one layer has no plot style.
        plot_style = f"{_default_plot_style(records):X}"
        shared = [(_LINETYPE, "Continuous"), (_LINEWEIGHT, _DEFAULT_LINEWEIGHT), (_PLOT_STYLE, plot_style)]
    return {name: [(_COLOUR, layers.COLOURS[name]), *shared] for name in names}


def _default_plot_style(records: Records) -> int:
    """Return the handle of the plot style "Normal"; failing that, of the one that the file's own layers have, or 0."""
    placeholders = {records.handles[number] for number in records.of_kind("ACDBPLACEHOLDER", "OBJECTS")}
    for number in records.of_kind("ACDBDICTIONARYWDFLT", "OBJECTS"):
        default = handle_number(records.value(number, _DEFAULT_ENTRY))
        if default in placeholders:
            return default
    for number in records.of_kind("LAYER", "TABLES"):
        plot_style = handle_number(records.value(number, _PLOT_STYLE))
        if plot_style:
            return plot_style
    return 0
