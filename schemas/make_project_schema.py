"""Writes project.schema.json from the tables that Tramo reads a project file with."""

import json
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from tramo.plugin.run.project import Project

PATH = Path(__file__).with_name("project.schema.json")


class _ForToml(GenerateJsonSchema):
    """TOML has no null: a key is given or left out."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        is_plain = isinstance(schema.get("default"), bool | int | float | str)
        return super().default_schema(schema) if is_plain else self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def project_schema() -> dict[str, Any]:
    schema = Project.model_json_schema(schema_generator=_ForToml)
    for table in schema["$defs"].values():
        # These are written for those who read the code.
        del table["title"]
        table.pop("description", None)
    return {"$schema": _ForToml.schema_dialect, **schema, "title": "Tramo project file, format 1"}


if __name__ == "__main__":
    PATH.write_text(json.dumps(project_schema(), indent=1) + "\n", encoding="utf-8", newline="\n")
