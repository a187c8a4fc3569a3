"""Records as JSON: the result file, and the same as plain dictionaries and lists."""

import json
from typing import Any

from tramo.geometry.common.compressed_buffer import CompressedBuffer
from tramo.plugin.result.record import Record, Storing, rounded

_ROWS_AT_ONCE = 500
# Looking a member up on its enum costs more than the rest of the loop that needs these.
_ALWAYS, _UNLESS_NONE, _MERGED = Storing.ALWAYS, Storing.UNLESS_NONE, Storing.MERGED


def to_json(result: Record, *, ascii_only: bool = False) -> CompressedBuffer:
    """Return the result file. Each pipe, node and finding has a line, so that two files compare line by line."""
    encode = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False, default=_stored_keys).encode
    content = CompressedBuffer()
    before_key = "{"
    for key, value in _stored_keys(result).items():
        content.add(f"{before_key}\n {encode(key)}: ".encode())
        before_key = ","
        if not isinstance(value, tuple) or not value:
            content.add(encode(value).encode())
            continue
        before_rows = "["
        for start in range(0, len(value), _ROWS_AT_ONCE):
            rows = ",\n  ".join(map(encode, value[start : start + _ROWS_AT_ONCE]))
            content.add(f"{before_rows}\n  {rows}".encode())
            before_rows = ","
        content.add(b"\n ]")
    content.add(b"\n}\n")
    return content


def to_data(value: Any) -> Any:
    """Return a record as `json.load` would read it from the file. It shares nothing mutable with the record."""
    if isinstance(value, Record):
        value = _stored_keys(value)
    if isinstance(value, dict):
        return {key: to_data(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(map(to_data, value))
    return value


def plain(value: Any) -> Any:
    """Return any dictionaries, lists and figures in JSON's types, rounded as a result's are."""
    return to_data(rounded(value))


def _stored_keys(record: Record) -> dict[str, Any]:
    """Return the keys that a record has in the file. The values are left as they are."""
    keys = {}
    for name, key, storing in record.field_layouts:
        value = getattr(record, name)
        if storing is _ALWAYS:
            keys[key] = value
        elif value is None:
            continue
        elif storing is _UNLESS_NONE:
            keys[key] = value
        elif storing is _MERGED:
            keys.update(_stored_keys(value))
    return keys
