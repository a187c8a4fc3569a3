"""Demand methods: the loads of fixtures and the curve that turns them into a flow, under any code's limits."""

from pathlib import Path

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import DataFile, load, suggestion
from tramo.sizing.code_file import DemandMethod, load_code
from tramo.sizing.codes import locate

# The methods that come with a code, and that code.
_IN_CODES = {"hunter-nielsen": "mx-imss", "modified-hunter": "co-hunter", "ipc": "us-ipc", "une-149201": "es-cte"}


class MethodFile(DataFile, DemandMethod):
    """A method that belongs to no code."""


def method_names() -> list[str]:
    return sorted([*_IN_CODES, *locate.names("methods")])


def load_method(name: str, beside: Path = Path()) -> tuple[DemandMethod, Path]:
    """The method, and the folder that its tables are relative to. A code's name stands for its method."""
    word = name.lower()
    if word in _IN_CODES or word in _IN_CODES.values():
        code, folder = load_code(_IN_CODES.get(word, word))
        assert code.supply is not None
        return code.supply, folder
    if word not in method_names() and not word.endswith(".toml"):
        why = suggestion(word, method_names())
        raise TramoError(say("{key} cannot be {value}. {why}", key="method", value=repr(name), why=why))
    path = locate.locate("methods", name, beside)
    return load(path, MethodFile), path.parent
