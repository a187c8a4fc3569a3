"""What every calculation takes and gives: the options that were given, and an answer."""

from collections.abc import Mapping
from typing import Any

from tramo.geometry.common.toml_schema import TableT, checked

# What `--json` prints. Its `steps` are the working, which is all that is printed otherwise.
Answer = dict[str, Any]


def given_options(values: Mapping[str, object], model: type[TableT]) -> TableT:
    """Check a command's options as a table of the project file is checked. One that is None takes its default."""
    given = {key: value for key, value in values.items() if value is not None}
    return checked(given, model)
