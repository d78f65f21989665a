"""A layer as a flat table, for GIS programs and spreadsheets. Columns and types are those of the OpenAPI schema."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from products.common.spreadsheets import in_released_order
from products.exchange.files.released_columns import RELEASED_COLUMNS
from products.exchange.layers import LAYERS
from products.exchange.schema.document import resolved
from radar.output.keys import Schema

Feature = dict[str, Any]

_FOR_FORECASTERS = ("proposal", "update_due", "may_act")


@dataclass(frozen=True)
class Column:
    """A nested key has its parents' names before it. A verdict shows its answer; a list, its items or their codes."""

    path: tuple[str, ...]
    kind: str  # boolean, integer, number, string or date-time

    @cached_property
    def name(self) -> str:
        return "_".join(self.path)

    def value(self, properties: Any) -> Any:
        for key in self.path:
            properties = properties and properties.get(key)
        if isinstance(properties, dict):
            return properties.get("verdict")
        if isinstance(properties, list):
            return ",".join(str(item["code"] if isinstance(item, dict) else item) for item in properties)
        return properties


@cache
def columns(layer: str) -> tuple[Column, ...]:
    properties = resolved(LAYERS[layer].schema)["properties"]["properties"]
    named = {column.name: column for column in (Column(("id",), "integer"), *_flatten(properties, ()))}
    return tuple(named[name] for name in in_released_order(named, RELEASED_COLUMNS.get(layer, "")))


def _flatten(schema: Schema, path: tuple[str, ...]) -> Iterator[Column]:
    schema = resolved(schema)
    kind = "date-time" if schema.get("format") == "date-time" else schema.get("type", "object")
    if kind == "array":
        item = resolved(schema["items"])
        if item.get("type") != "object" or "code" in item["properties"]:
            yield Column(path, "string")
    elif kind != "object":
        yield Column(path, kind)
    elif "verdict" in schema.get("properties", ()):
        yield Column(path, "string")
    else:
        for name, part in schema.get("properties", {}).items():
            if name not in (*_FOR_FORECASTERS, "parts"):  # a table has one geometry a row
                yield from _flatten(part, (*path, name))


def flat(layer: str, feature: Feature) -> Feature:
    """With one geometry type a layer: a track of one cell is a line of no length."""
    geometry, properties = feature["geometry"], {"id": feature["id"], **feature["properties"]}
    if geometry["type"] != LAYERS[layer].geometry_type == "LineString":
        geometry = {"type": "LineString", "coordinates": [geometry["coordinates"]] * 2}
    values = {column.name: column.value(properties) for column in columns(layer)}
    return {"type": "Feature", "id": feature["id"], "geometry": geometry, "properties": values}
