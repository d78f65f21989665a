from functools import cache

from django.utils import translation
from drf_spectacular.generators import SchemaGenerator

from radar.output.keys import Schema


@cache
def document() -> Schema:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)


def resolved(schema: Schema) -> Schema:
    """The schema that a reference stands for. Of several choices, as for a value that may be blank, the first."""
    if "$ref" in schema:
        return resolved(document()["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    choices = schema.get("allOf") or schema.get("oneOf")
    return resolved(choices[0]) if choices else schema
