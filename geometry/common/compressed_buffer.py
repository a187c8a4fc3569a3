"""A file's content while it waits to be written. A large job's would take more memory than its calculation."""

import zlib
from collections.abc import Iterator


class CompressedBuffer:
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def add(self, data: bytes) -> None:
        self._parts += [zlib.compress(data, 1)] if data else []

    def extend(self, other: "CompressedBuffer") -> None:
        self._parts += other._parts

    def __iter__(self) -> Iterator[bytes]:
        return map(zlib.decompress, self._parts)

    def __bytes__(self) -> bytes:
        return b"".join(self)


Content = bytes | CompressedBuffer


def parts_of(content: Content) -> Iterator[bytes]:
    return iter([content] if isinstance(content, bytes) else content)
