"""Results in plain JSON types, rounded."""

from typing import Any

_DECIMALS = 4


def plain(value: Any) -> Any:
    if isinstance(value, float):
        rounded = round(float(value), _DECIMALS) + 0.0
        # Most coordinates are round already, and need no second copy.
        return value if rounded and rounded == value and type(value) is float else rounded or 0.0
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, str) and not value.isascii():
        # Bytes that a drawing's code page does not define come through as lone surrogates.
        return value.encode("utf-8", "replace").decode("utf-8")
    return value
