"""The OGC routes' answers, for the OpenAPI schema."""

from typing import Any

_TEXT = {"type": "string"}


def _object(optional: dict[str, Any] | None = None, **required: Any) -> dict[str, Any]:
    return {"type": "object", "required": list(required), "properties": required | (optional or {})}


def _list(items: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": items}


_LINKS = _list(_object(rel=_TEXT, type=_TEXT, href=_TEXT))
_EXTENT = _object(spatial=_object(bbox=_list(_list({"type": "number"})), crs=_TEXT))
_PROPERTIES = {"type": "object", "additionalProperties": {}, "description": "The columns of the layer's CSV export."}

LANDING = _object(title=_TEXT, description=_TEXT, links=_LINKS)
CONFORMANCE = _object(conformsTo=_list(_TEXT))
COLLECTION = _object(
    {"extent": _EXTENT},
    id=_TEXT,
    title=_TEXT,
    description=_TEXT,
    itemType=_TEXT,
    geometryType=_TEXT,
    crs=_list(_TEXT),
    links=_LINKS,
)
COLLECTIONS = _object(links=_LINKS, collections=_list(COLLECTION))
FEATURE = _object(
    {"links": _LINKS},
    type=_TEXT,
    id={"type": "integer"},
    geometry=_object(type=_TEXT, coordinates=_list({})),
    properties=_PROPERTIES,
)
FEATURES = _object(type=_TEXT, numberReturned={"type": "integer"}, links=_LINKS, features=_list(FEATURE))
