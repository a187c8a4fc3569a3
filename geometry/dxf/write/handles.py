"""Handles for the records that are added to a file."""

from collections import deque
from collections.abc import Iterable

from tramo.geometry.dxf.write.records import R13, Edit, Records, handle_number


class Handles:
    """Gives out handles that nothing in a file has. To an old file that does without them it gives 0, for none.

    `freed` are those of the earlier marks. New marks take them again in order, so the same marks give the same bytes.
    """

    def __init__(self, records: Records, freed: Iterable[int]) -> None:
        self._records, self._freed = records, deque(freed)
        self._seed = records.header.get("$HANDSEED")
        highest = max(records.handles)
        # From R13 on a table must have a handle, even in a file whose author left them all out.
        self._are_used = highest > 0 or records.version >= R13
        # With no seed, a reader numbers from 1 any records that lack a handle.
        stated = len(records.handles) + 1
        if self._seed is not None:
            stated = handle_number(self._seed.value)
        # Some programs leave the seed too low.
        self._next = max(stated, highest + 1)

    def for_mark(self) -> int:
        """Return a handle for an entity."""
        if self._freed:
            return self._freed.popleft()
        return self.new()

    def new(self) -> int:
        """Return a handle that the file has never had."""
        if not self._are_used:
            return 0
        self._next += 1
        return self._next - 1

    def seed_edits(self) -> list[Edit]:
        """Return the edit that takes $HANDSEED past all the handles, if the file has one and it is not there yet."""
        if self._seed is None or not self._are_used or handle_number(self._seed.value) == self._next:
            return []
        return [self._records.replacement(self._seed, f"{self._next:X}")]
