"""Where each record of a DXF file is in its bytes, and edits to those bytes.

One pattern steps over a whole record, so a file is indexed without a Python object for each of its tags.
"""

import re
from array import array
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ezdxf import DXFStructureError

from tramo.geometry.dxf.file.open import DOS_END
from tramo.geometry.dxf.write.tags import COMMENT, HANDLE, KIND, NAME, Spelling, Value

R13, R14, R2000, R2007 = "AC1012", "AC1014", "AC1015", "AC1021"
# A file that states no version is read as this.
_R12 = "AC1009"
# These follow the POLYLINE or INSERT that they are parts of.
SUBENTITIES = ("VERTEX", "ATTRIB", "SEQEND")
MODEL_SPACE_NAMES = ("*MODEL_SPACE", "$MODEL_SPACE")
_VARIABLE_NAME = 9
# In a DIMSTYLE, code 5 is the name of an arrow.
_DIMSTYLE_HANDLE = 105
# The matcher keeps a note for each tag that it steps over, so a long search is made in steps.
_MOST_TAGS_A_STEP = 1000
_MOST_BYTES_A_PART = 2**20


class Tag(NamedTuple):
    """One tag of a file, and the range of bytes that it takes."""

    code: int
    value: str
    start: int
    end: int


class Edit(NamedTuple):
    """A range of a file's bytes, which may be empty, and the parts that take its place."""

    start: int
    end: int
    parts: Iterable[bytes] = ()


def handle_number(handle: str | bytes | None) -> int:
    """Return the number of a handle, which is in hexadecimal; or 0, the null handle, if it is missing or is none."""
    try:
        return int(handle or "0", 16)
    except ValueError:
        return 0


class Records:
    """The records of a file up to its EOF, each known by its number.

    `kinds`, `handles` and `starts` have one item for each. `sections` gives the numbers of each section's records,
    from its SECTION up to but without its ENDSEC. Of two sections with one name, the last counts, as it does in ezdxf.
    """

    def __init__(self, data: bytes, spelling: Spelling) -> None:
        self.data, self.spelling = data, spelling
        self.kinds: list[str] = []
        self.handles: list[int] = []
        self.starts = array("q")
        self.sections: dict[str, range] = {}
        self._searches: dict[tuple[int, ...] | None, re.Pattern[bytes]] = {}
        self._find_records()
        self._find_sections()
        for number in self.of_kind("DIMSTYLE", "TABLES"):
            self.handles[number] = handle_number(self.value(number, _DIMSTYLE_HANDLE))

    @property
    def end_of_file(self) -> int:
        """The number of the EOF record."""
        return len(self.kinds) - 1

    @cached_property
    def header(self) -> dict[str, Tag]:
        """The first tag of each header variable's value, by the variable's name."""
        variables = {}
        if "HEADER" in self.sections:
            name = None
            for tag in self.tags(self.sections["HEADER"].start):
                if tag.code == _VARIABLE_NAME:
                    name = tag.value
                elif name and tag.code != COMMENT:
                    variables[name], name = tag, None
        return variables

    @cached_property
    def version(self) -> str:
        """The file's $ACADVER. Later versions sort after earlier ones."""
        stated = self.header.get("$ACADVER")
        if stated is None or not stated.value.startswith("AC10"):
            return _R12
        return stated.value.strip()

    @cached_property
    def model_space(self) -> int:
        """The handle of the block record that owns model space, or 0 if the file has none."""
        for number in self.of_kind("BLOCK_RECORD", "TABLES"):
            if self.name(number) in MODEL_SPACE_NAMES:
                return self.handles[number]
        return 0

    def contents(self, section: str) -> range:
        """Return the numbers of the records inside a section: none if it is missing."""
        return self.sections.get(section, range(0))[1:]

    def of_kind(self, kind: str, section: str) -> list[int]:
        """Return the numbers of a section's records of one kind."""
        return [number for number in self.contents(section) if self.kinds[number] == kind]

    def name(self, number: int) -> str:
        """Return a record's name in capitals, which is how names are compared."""
        return self.value(number, NAME).upper()

    def value(self, number: int, code: int) -> str:
        """Return the value of a record's first tag with a group code, or "" if it has none."""
        for tag in self.tags(number, (code,)):
            return tag.value
        return ""

    def tags(self, number: int, codes: tuple[int, ...] | None = None) -> Iterator[Tag]:
        """Yield the tags of a record: all, or those with some group codes."""
        return self.tags_of_run(range(number, number + 1), codes)

    def tags_of_run(self, numbers: range, codes: tuple[int, ...] | None) -> Iterator[Tag]:
        """Yield the tags of consecutive records: all, or those with some group codes."""
        search = self._search_for(codes)
        position, end = self.starts[numbers.start], self.starts[numbers.stop]
        while position < end:
            found = search.match(self.data, position, end)
            if found is None or found.end() == position:
                return
            position = found.end()
            if found[1]:
                code, value = self.spelling.decode(found[1])
                yield Tag(code, value, found.start(1), position)

    def insertion(self, before: int, parts: Iterable[bytes]) -> Edit:
        """Return the edit that puts new bytes before a record."""
        return Edit(self.starts[before], self.starts[before], parts)

    def replacement(self, tag: Tag, value: Value) -> Edit:
        """Return the edit that gives a tag another value."""
        return Edit(tag.start, tag.end, [self.spelling.with_value(self.data[tag.start : tag.end], value)])

    def edited(self, edits: Iterable[Edit]) -> Iterator[bytes]:
        """Yield the file in parts, with edits that do not overlap. Insertions at one place keep their order."""
        position = 0
        for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
            yield from self._unchanged(position, edit.start)
            yield from edit.parts
            position = edit.end
        yield from self._unchanged(position, len(self.data))

    def _unchanged(self, start: int, end: int) -> Iterator[bytes]:
        for position in range(start, end, _MOST_BYTES_A_PART):
            yield self.data[position : min(position + _MOST_BYTES_A_PART, end)]

    def _search_for(self, codes: tuple[int, ...] | None) -> re.Pattern[bytes]:
        """Return a pattern that steps over other tags, and whose one group is the next wanted tag if it reaches one."""
        if codes not in self._searches:
            pattern = b"(%b)" % self.spelling.any_tag
            if codes is not None:
                wanted = self.spelling.code_pattern(codes)
                pattern = b"%b{0,%d}(?:(?=%b)%b)?" % (self._tag_except(*codes), _MOST_TAGS_A_STEP, wanted, pattern)
            self._searches[codes] = re.compile(pattern)
        return self._searches[codes]

    def _tag_except(self, *codes: int) -> bytes:
        return b"(?:(?!%b)%b)" % (self.spelling.code_pattern(codes), self.spelling.any_tag)

    def _record_pattern(self) -> re.Pattern[bytes]:
        """Return a pattern for one record, whose groups are its kind and its handle."""
        spelling = self.spelling
        kind = spelling.code_pattern([KIND]) + spelling.text_value
        handle = spelling.code_pattern([HANDLE]) + spelling.text_value
        before_handle, after_handle = self._tag_except(KIND, HANDLE), self._tag_except(KIND)
        return re.compile(b"%b%b*(?:%b%b*)?" % (kind, before_handle, handle, after_handle))

    def _find_records(self) -> None:
        comments = re.compile(self._tag_except(KIND) + b"*").match(self.data, self.spelling.first_tag)
        assert comments is not None
        position, record = comments.end(), self._record_pattern()
        # A large file has a few kinds, each many times over: they share one string.
        names: dict[bytes, str] = {}
        kind = ""
        while kind != "EOF":
            found = record.match(self.data, position)
            if found is None:
                raise DXFStructureError("missing EOF tag")
            spelt, handle = found.groups()
            if spelt not in names:
                names[spelt] = spelt.rstrip(DOS_END).decode("latin-1").strip()
            kind = names[spelt]
            self.kinds.append(kind)
            self.handles.append(handle_number(handle))
            self.starts.append(position)
            position = found.end()
        self.handles[-1] = 0  # Whatever trails the EOF is not part of the drawing.

    def _find_sections(self) -> None:
        start = 0
        for number, kind in enumerate(self.kinds):
            if kind == "SECTION":
                start = number
                self.handles[number] = 0  # The header's code 5 is $HANDSEED.
            elif kind == "ENDSEC":
                self.sections[self.value(start, NAME)] = range(start, number)
