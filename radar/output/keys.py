"""A record is a table of keys. The same table gives an item's JSON values and their schema (OpenAPI 3.0)."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime
from functools import partial
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from radar.model.clock import iso

Record = dict[str, Any]
Schema = dict[str, Any]

# Decimal places by the end of a name, which is its unit. Other numbers have one.
_PLACES = {"latitude": 5, "longitude": 5, "_km": 2, "_g_m3": 2, "elevation_deg": 2, "_dbz": 2}
_SCALARS: dict[Any, Schema] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number", "format": "double"},
    str: {"type": "string"},
    datetime: {"type": "string", "format": "date-time"},
}


class Key(NamedTuple):
    name: str
    schema: Schema
    read: Callable[[Any], Any]  # from the item to the JSON value


class Keys(tuple[Key, ...]):
    def record(self, item: Any) -> Record:
        return {name: read(item) for name, _, read in self}

    def properties(self) -> dict[str, Schema]:
        return {key.name: key.schema for key in self}

    def schema(self) -> Schema:
        return {"type": "object", "properties": self.properties()}

    def described(self, meanings: Mapping[str, str]) -> "Keys":
        return Keys(
            key._replace(schema=key.schema | {"description": meanings[key.name]}) if key.name in meanings else key
            for key in self
        )


def key(name: str, kind: Any, read: str | Callable[[Any], Any], *, many: bool = False, null: bool = False) -> Key:
    """`kind` is a type hint, or the Keys of a nested record. `read` is a function, or a dotted path of attributes."""
    get = attrgetter(read) if isinstance(read, str) else read
    schema, convert = _form(name, kind)
    if many:
        schema, convert = _listed(schema, convert)
    elif convert is str and isinstance(read, str):
        return Key(name, schema | {"nullable": True} if null else schema, get)
    return Key(
        name,
        schema | {"nullable": True} if null else schema,
        lambda item: None if (value := get(item)) is None else convert(value),
    )


def keys_of(kind: Any, path: str = "", without: Iterable[str] = ()) -> Keys:
    """The fields of the dataclass `kind`, which the item holds at `path`. A new field so appears by itself."""
    hints = get_type_hints(kind)
    names = (field.name for field in fields(kind) if field.name not in without)
    return Keys(key(name, hints[name], f"{path}.{name}" if path else name) for name in names)


def _form(name: str, kind: Any) -> tuple[Schema, Callable[[Any], Any]]:
    """The schema of a value that is not None, and the function that gives its JSON form."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        schema, convert = _form(name, next(argument for argument in arguments if argument is not NoneType))
        return schema | {"nullable": True} | ({"enum": [*schema["enum"], None]} if "enum" in schema else {}), convert
    if origin is Literal:
        return {"type": "string", "enum": list(arguments)}, str
    if origin in (tuple, list):
        return _listed(*_form(name, arguments[0]))
    if isinstance(kind, Keys) or is_dataclass(kind):
        keys = kind if isinstance(kind, Keys) else keys_of(kind)
        return keys.schema(), keys.record
    if kind is float:
        places = next((places for end, places in _PLACES.items() if name.endswith(end)), 1)
        return dict(_SCALARS[float]), partial(_rounded, places)
    return dict(_SCALARS[kind]), iso if kind is datetime else kind


def _listed(schema: Schema, convert: Callable[[Any], Any]) -> tuple[Schema, Callable[[Any], Any]]:
    return {"type": "array", "items": schema}, lambda values: [convert(value) for value in values]


def _rounded(places: int, value: float) -> float | None:
    """Never rounds onto a rounder number, which may be a threshold: a POSH of 49.98 is 49.9, not 50."""
    if not math.isfinite(value := float(value)):
        return None
    shown = round(value, places)
    if shown and shown != value and shown == round(shown, places - 1) and shown != round(value, 6):
        return round(shown + math.copysign(10**-places, value - shown), places)
    return shown + 0.0  # no negative zero
