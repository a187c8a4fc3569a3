"""Taking earlier marks out of a file, as a CAD program would erase them.

CAD may have tied a mark to other things since it was written. So the objects that it owns go with it, and so does a
group that held nothing else. Whatever stays stops pointing at them.
"""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ezdxf import DXFStructureError

from tramo.geometry.annotate import layers
from tramo.geometry.dxf.file.earlier_marks import LayerEntity
from tramo.geometry.dxf.write.records import MODEL_SPACE_NAMES, SUBENTITIES, Edit, Records, Tag, handle_number
from tramo.geometry.dxf.write.tags import COMMENT, HANDLE, LAYER, OWNER

# The group codes that hold another record's handle (DXF reference, "Group Codes in Numerical Order").
_POINTER_CODES = (*range(330, 370), *range(390, 400), 480, 481, 1005)
_OWNING_CODES = range(350, 370)
_IN_PAPER_SPACE = 67
# Opens a list such as {ACAD_REACTORS, or closes it.
_BRACE = 102
_GROUP_MEMBER = 340
_ENTRY_NAME = 3
# The records that are plain lists of handles, with no count to keep in step.
_LISTS = ("GROUP", "IDBUFFER")

# The tags that point at other records, by the number of the record that has them.
_Pointers = dict[int, list[Tag]]


class Removal(NamedTuple):
    """The edits that erase the marks, and the handles that this frees, in the marks' order."""

    edits: list[Edit]
    freed: list[int]


def remove_marks(records: Records, on_tramos_layers: Sequence[LayerEntity]) -> Removal:
    """Work out how to erase those entities that reading took for marks."""
    if not any(entity.is_mark for entity in on_tramos_layers):
        return Removal(edits=[], freed=[])
    marks = _find_marks(records, on_tramos_layers)
    pointers = _pointers_of(records)
    erased = _with_owned_objects(records, pointers, marks)
    emptied = _emptied_groups(records, pointers, _handles_gone(records, erased))
    erased |= _with_owned_objects(records, pointers, emptied)
    gone = _handles_gone(records, erased)

    edits = list(_cuts(records, erased))
    for number, tags in pointers.items():
        if number not in erased and any(handle_number(tag.value) in gone for tag in tags):
            edits += _unlink(records, number, gone)
    in_order = dict.fromkeys(records.handles[number] for number in marks)
    return Removal(edits, freed=[handle for handle in in_order if handle in gone])


def _find_marks(records: Records, on_tramos_layers: Sequence[LayerEntity]) -> list[int]:
    """Return the numbers of the marks' records, by walking the file and the list that reading made side by side."""
    marks = []
    awaited = deque(on_tramos_layers)
    for number in _entities(records):
        if awaited and _is_record_of(records, number, awaited[0]) and awaited.popleft().is_mark:
            marks.append(number)
            part = number + 1
            while records.kinds[part] in SUBENTITIES:
                marks.append(part)
                part += 1
    for entity in awaited:
        if entity.is_mark:
            raise DXFStructureError(f"{entity.kind} #{entity.handle}")
    return marks


def _entities(records: Records) -> Iterator[int]:
    """Yield the records that may be in model space. A few programs put them in its block, not in ENTITIES."""
    is_model_space = False
    for number in records.contents("BLOCKS"):
        if records.kinds[number] == "BLOCK":
            is_model_space = records.name(number) in MODEL_SPACE_NAMES
        elif is_model_space:
            yield number
    yield from records.contents("ENTITIES")


def _is_record_of(records: Records, number: int, entity: LayerEntity) -> bool:
    if records.kinds[number] != entity.kind:
        return False
    # Reading makes up a handle for a record that has none.
    if records.handles[number] not in (0, handle_number(entity.handle)):
        return False
    return layers.is_tramos(records.value(number, LAYER)) and not _is_in_paper_space(records, number)


def _is_in_paper_space(records: Records, number: int) -> bool:
    """Tell an entity's space by its owner, or else by its flag."""
    if records.model_space and _owner_of(records, number) == records.model_space:
        return False
    return float(records.value(number, _IN_PAPER_SPACE) or 0) != 0


def _owner_of(records: Records, number: int) -> int:
    """Return the handle of a record's owner, or 0. Its reactors have the same group code, but are in braces."""
    is_in_braces = False
    for tag in records.tags(number, (_BRACE, OWNER)):
        if tag.code == _BRACE:
            is_in_braces = tag.value.startswith("{")
        elif not is_in_braces:
            return handle_number(tag.value)
    return 0


def _pointers_of(records: Records) -> _Pointers:
    """Find all pointers but those to model space, of which every entity has one."""
    pointers: _Pointers = defaultdict(list)
    for tag in records.tags_of_run(range(records.end_of_file), _POINTER_CODES):
        if handle_number(tag.value) not in (0, records.model_space):
            pointers[bisect_right(records.starts, tag.start) - 1].append(tag)
    return dict(pointers)


def _with_owned_objects(records: Records, pointers: _Pointers, owners: Iterable[int]) -> set[int]:
    """Return some records with all that they own: an extension dictionary, its entries, and theirs."""
    objects = {records.handles[number]: number for number in records.contents("OBJECTS")}
    found = set(owners)
    waiting = list(found)
    while waiting:
        owner = waiting.pop()
        for tag in pointers.get(owner, ()):
            owned = objects.get(handle_number(tag.value))
            if tag.code not in _OWNING_CODES or owned is None or owned in found:
                continue
            if _owner_of(records, owned) in (0, records.handles[owner]):
                found.add(owned)
                waiting.append(owned)
    return found


def _handles_gone(records: Records, erased: set[int]) -> set[int]:
    """Return the handles that only erased records have. Some programs give two records one handle."""
    gone = {records.handles[number] for number in erased}
    for number, handle in enumerate(records.handles):
        if number not in erased:
            gone.discard(handle)
    return gone - {0}


def _emptied_groups(records: Records, pointers: _Pointers, gone: set[int]) -> list[int]:
    emptied = []
    for number in records.of_kind("GROUP", "OBJECTS"):
        members = {handle_number(tag.value) for tag in pointers.get(number, ()) if tag.code == _GROUP_MEMBER}
        if members and members <= gone:
            emptied.append(number)
    return emptied


def _cuts(records: Records, erased: set[int]) -> Iterator[Edit]:
    """Yield one cut for each run of erased records. Comments among them are the user's, and stay."""
    for first in sorted(erased):
        if first - 1 in erased:
            continue
        stop = first + 1
        while stop in erased:
            stop += 1
        comments = records.tags_of_run(range(first, stop), (COMMENT,))
        kept = [records.data[tag.start : tag.end] for tag in comments]
        yield Edit(records.starts[first], records.starts[stop], kept)


def _unlink(records: Records, number: int, gone: set[int]) -> list[Edit]:
    """Return the edits by which a record stops pointing at erased ones. An item of a list goes; any other is nulled."""
    kind = records.kinds[number]
    tags = [tag for tag in records.tags(number) if tag.code != COMMENT]
    cut: list[Tag] = []
    edits = []
    is_in_braces = False
    for before, tag, after in zip(tags, tags[1:], [*tags[2:], None], strict=False):
        if tag.code == _BRACE:
            is_in_braces = tag.value.startswith("{")
        if tag.code not in _POINTER_CODES or handle_number(tag.value) not in gone:
            continue
        if kind == "DICTIONARY" and before.code == _ENTRY_NAME:
            cut += [before, tag]
        elif kind == "SORTENTSTABLE" and after is not None and after.code == HANDLE:
            cut += [tag, after]  # An entity, and its place in the draw order.
        elif is_in_braces or (kind in _LISTS and tag.code in (OWNER, _GROUP_MEMBER)):
            cut.append(tag)
        else:
            edits.append(records.replacement(tag, "0"))
    return edits + [Edit(tag.start, tag.end) for tag in cut]
