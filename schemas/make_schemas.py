"""Writes both schemas from the types that Tramo reads and writes with: python schemas/make_schemas.py"""

import json
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema
from record_schema import schema_of

from tramo.geometry.common.toml_schema import FORMAT
from tramo.plugin.result.job import Calculation, Inspection
from tramo.plugin.run.project import Project


class _ForToml(GenerateJsonSchema):
    """TOML has no null: a key is given or left out."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        """Describe an optional value as the value alone."""
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """Give a default only where it is a plain value."""
        if isinstance(schema.get("default"), bool | int | float | str):
            return super().default_schema(schema)
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        """Never: a title would only repeat its key."""
        return False


def project_schema() -> dict[str, Any]:
    """Return the schema of the project file."""
    schema = Project.model_json_schema(schema_generator=_ForToml)
    # Class names and docstrings are written for those who read the code.
    del schema["description"]
    for table in schema["$defs"].values():
        del table["title"]
        table.pop("description", None)
    return {"$schema": _ForToml.schema_dialect, **schema, "title": "Tramo project file, format 1"}


def result_schema() -> dict[str, Any]:
    """Return the schema of the result file, which `tramo inspect --json` also fits."""
    schema = schema_of(Calculation | Inspection)
    schema["properties"]["format"]["const"] = FORMAT
    return {
        "$schema": _ForToml.schema_dialect,
        "title": "Tramo result file, format 1",
        "description": (
            "Lengths and positions are in metres, and pressures in metres of water. Later releases may add keys."
        ),
        **schema,
    }


def main() -> None:
    """Write the schemas beside this script."""
    for name, schema in (("project", project_schema()), ("result", result_schema())):
        path = Path(__file__).with_name(f"{name}.schema.json")
        path.write_text(json.dumps(schema, indent=1, ensure_ascii=False) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
