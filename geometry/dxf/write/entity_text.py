"""The text of simple entities as it stands in the user's file. Copying it is much quicker than writing it anew."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

_CHUNK_BYTES = 2**18
# After a value of 0 comes a group code, which is a number; after the group code 0 comes a name.
_BEFORE_ENTITY = re.compile(rb"\n(?= *0\n\d*[A-Za-z])")
_HEAD = re.compile(rb" *0\n(?:LINE|LWPOLYLINE|ARC|CIRCLE|ELLIPSE|SPLINE|TEXT|INSERT)\n *5\n(\w+)\n *330\n(\w+)\n")
# Attributes are entities of their own, which follow their block.
_MORE_FOLLOWS = re.compile(rb"\n *66\n")


@dataclass(frozen=True)
class Original:
    """`stamp` tells whether the file has been saved again since."""

    path: Path
    stamp: tuple[int, int]

    @classmethod
    def at(cls, path: Path) -> Self:
        status = path.stat()
        return cls(path, (status.st_mtime_ns, status.st_size))

    def entities(self, owner: str) -> Iterator[tuple[str, bytes]]:
        """With their handles, in the file's order. Only those in ASCII, which any code page reads alike."""
        rest, key = b"", owner.encode()
        with self.path.open("rb") as file:
            while chunk := file.read(max(_CHUNK_BYTES, len(rest))):
                *whole, rest = _BEFORE_ENTITY.split((rest + chunk).replace(b"\r\n", b"\n"))
                for text in whole:
                    if (
                        (head := _HEAD.match(text))
                        and head[2] == key
                        and text.isascii()
                        and not _MORE_FOLLOWS.search(text)
                    ):
                        yield head[1].decode(), text + b"\n"
