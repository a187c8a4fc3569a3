"""A file's content while it waits to be written. A large job's would take more memory than its calculation."""

import zlib
from collections.abc import Iterator


class CompressedBuffer:
    """Bytes that are kept compressed, and given back part by part."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def add(self, data: bytes) -> None:
        """Append some bytes. Few large parts compress better than many small ones."""
        if data:
            self._parts.append(zlib.compress(data, level=1))

    def extend(self, other: "CompressedBuffer") -> None:
        """Append all of another buffer, without opening it."""
        self._parts += other._parts

    def __iter__(self) -> Iterator[bytes]:
        return map(zlib.decompress, self._parts)

    def __bytes__(self) -> bytes:
        return b"".join(self)


Content = bytes | CompressedBuffer


def parts_of(content: Content) -> Iterator[bytes]:
    """Yield a file's content part by part, however it is held."""
    return iter([content] if isinstance(content, bytes) else content)
