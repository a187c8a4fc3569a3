"""Reading the TOML files that people edit: projects, codes, catalogues and vocabularies."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.spelling import suggestion
from tramo.geometry.common.text_files import read_text

FORMAT = 1
# Survey coordinates in millimetres reach 1e10.
_GREATEST = 1e12
Number = Annotated[float, Field(strict=True, ge=-_GREATEST, le=_GREATEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=_GREATEST)]
NotNegative = Annotated[float, Field(strict=True, ge=0, le=_GREATEST)]


def as_list(value: object) -> Sequence[object]:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Names = Annotated[tuple[str, ...], BeforeValidator(as_list, json_schema_input_type=str | list[str])]


class Table(BaseModel):
    """A TOML table in which an unknown key is an error. Keys and Tramo's own words may be in any letter case."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _in_any_case(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        table = {}
        for typed_key, value in given.items():
            key = typed_key.lower() if typed_key.lower() in cls.model_fields else typed_key
            if key in table:
                raise ValueError(say("{key} is given twice. Keep one.", key=key))
            table[key] = _respelled(value, _words_of(cls, key))
        return table


@cache
def _words_of(table: type[BaseModel], key: str) -> dict[str, str]:
    """Return the words that a key may take, by their lower case."""
    field = table.model_fields.get(key)
    if field is None:
        return {}
    return {word.lower(): word for word in _literals_in(field.annotation) if isinstance(word, str)}


def _literals_in(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    literals = []
    for part in get_args(annotation):
        literals += _literals_in(part)
    return literals


def _respelled(value: object, words: Mapping[str, str]) -> object:
    """Return a value with each of these words as Tramo spells it."""
    if not words:
        return value
    if isinstance(value, list):
        return [_respelled(one, words) for one in value]
    if isinstance(value, dict):
        return {_respelled(key, words): one for key, one in value.items()}
    return words.get(value.strip().lower(), value) if isinstance(value, str) else value


class DataFile(Table):
    """A whole TOML file, which carries the number of its format."""

    format: Annotated[int, Field(ge=1)] = FORMAT


class Sourced(Table):
    """A table of figures: where they come from, and whether they were checked against it."""

    source: str
    checked: bool = True


TableT = TypeVar("TableT", bound=Table)
FileT = TypeVar("FileT", bound=DataFile)


def load(path: Path, model: type[FileT]) -> FileT:
    """Read a TOML file into its model, or refuse it with a message that names the first fault."""
    try:
        content = tomllib.loads("\n".join(read_text(path).replace("\xa0", " ").splitlines()))
    except (ValueError, RecursionError) as error:
        raise TramoError(
            say(
                '{path} is not valid TOML: {why}. Put text in straight quotes ("mm"), write decimals with '
                "a point (2.5) and paths with /.",
                path=path,
                why=error,
            )
        ) from None
    for key, value in content.items():
        if key.lower() == "format" and isinstance(value, int) and value > FORMAT:
            raise TramoError(say("{path} was made for a newer Tramo. Update Tramo to open it.", path=path))
    return checked(content, model, f"{path}: ")


def checked(content: Mapping[str, Any], model: type[TableT], where: str = "") -> TableT:
    """Validate keys and values against a model. A refusal starts with `where`."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # An unknown key is usually a misspelt one, and explains the key that is missing.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise TramoError(where + _explain(faults[0], model)) from None


def _explain(fault: ErrorDetails, model: type[BaseModel]) -> str:
    """Put one of pydantic's faults in the user's words."""
    where = ".".join(f"#{part + 1}" if isinstance(part, int) else part for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        keys = _keys_at(model, fault["loc"][:-1])
        hint = suggestion(str(fault["loc"][-1]), keys)
        return say("unknown key {key}. {hint}", key=where, hint=hint)
    if fault["type"] == "missing":
        return say("{key} is missing. Add it.", key=where)
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
        return f"{where}: {cause}" if where else cause
    if fault["type"] == "literal_error":
        why = suggestion(str(fault["input"]), fault["ctx"]["expected"].split("'")[1::2])
    elif fault["type"] == "tuple_type" and isinstance(fault["input"], dict):
        return say("write [[{key}]] with double brackets.", key=where)
    else:
        why = _wanted(fault)
    return say("{key} cannot be {value}. {why}", key=where, value=repr(fault["input"]), why=why)


def _wanted(fault: ErrorDetails) -> str:
    """Say what a key takes, for a value of the wrong type or out of range."""
    kind, limits = fault["type"], fault.get("ctx", {})
    if "gt" in limits:
        return say("It must be greater than {gt:g}.", **limits)
    if "ge" in limits:
        return say("It must be at least {ge:g}.", **limits)
    if "le" in limits or "lt" in limits:
        return say("It must not be over {most:g}.", most=limits.get("le", limits.get("lt")))
    if kind in ("too_short", "too_long"):
        return say("It has too few or too many values.")
    wanted = {
        "int": say("Give a whole number, with no quotes."),
        "float": say("Give a number, with no quotes."),
        "finite": say("Give a finite number."),
        "string": say("Give a text in quotes."),
        "bool": say("Give true or false."),
        "tuple": say("Give a list in square brackets."),
    }
    return wanted.get(kind.partition("_")[0]) or say("Give a table of keys and values.")


def _keys_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    """Return the keys of the table at a place in a model."""
    for part in location:
        if part in model.model_fields:
            model = _table_in(model.model_fields[str(part)].annotation) or model
    return list(model.model_fields)


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
