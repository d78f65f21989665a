"""What drf-spectacular cannot work out by itself. Importing this module registers the extensions."""

from typing import Any

from drf_spectacular.contrib.rest_framework_gis import build_geo_schema, build_polygon_geo_schema
from drf_spectacular.extensions import OpenApiAuthenticationExtension, OpenApiSerializerExtension

from products.storms.models import Cell, Core, Spike, Storm
from radar.output import records
from radar.output.keys import Keys, Schema
from radar.output.storms import STORM

_RECORDS = {Cell: records.CELL, Core: records.CORE, Spike: records.SPIKE, Storm: STORM}
_ERRORS = {
    "400": "A parameter or the body is wrong.",
    "401": "No valid token.",
    "403": "The role does not allow it, or the token is limited to an area and this request cannot be.",
    "404": "There is no such thing, or it is outside the token's area.",
    "409": "The present state does not allow it.",
    "410": "The cursor can no longer be used.",
    "413": "The body is too large.",
    "415": "The body's media type is not accepted.",
    "503": "The database cannot be reached.",
    "507": "The disk is full.",
}
_ERROR = {
    "type": "object",
    "required": ["code", "detail"],
    "properties": {
        "code": {"type": "string", "description": "For programs: `invalid`, `not_found`, `cursor_gone`, …"},
        "detail": {"type": "string", "description": "For people, in the language of `Accept-Language`."},
        "fields": {"type": "object", "additionalProperties": {"type": "array", "items": {"type": "string"}}},
    },
}


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "products.accounts.access.TokenAuthentication"
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> Schema:
        return {"type": "http", "scheme": "bearer", "description": "`Authorization: Token KEY`, or `Bearer KEY`."}


class FeatureExtension(OpenApiSerializerExtension):
    """Unlike the library's own, it keeps what is required, and adds the keys of a stored record."""

    target_class = "rest_framework_gis.serializers.GeoFeatureModelSerializer"
    match_subclasses = True
    priority = 1

    def map_serializer(self, auto_schema: Any, direction: Any) -> Schema:
        meta, flat = self.target.Meta, auto_schema._map_serializer(self.target, direction, bypass_extensions=True)
        own = {name: schema for name, schema in flat["properties"].items() if name not in ("id", meta.geo_field)}
        stored = next((field for field in meta.model._meta.fields if field.name == meta.geo_field), None)
        stored_keys = _RECORDS.get(meta.model, Keys()).properties()
        parts = {
            "type": {"type": "string", "enum": ["Feature"]},
            "id": {"type": "integer"},
            "geometry": build_geo_schema(stored) if stored else build_polygon_geo_schema(),
            "properties": {
                "type": "object",
                "required": list(own),
                "properties": own | stored_keys | own,
            },
        }
        description = {"description": self.target.__doc__} if self.target.__doc__ else {}
        return {"type": "object", "required": list(parts), "properties": parts, **description}


class FeatureListExtension(OpenApiSerializerExtension):
    """A bare list, as the page around it is the FeatureCollection."""

    target_class = "rest_framework_gis.serializers.GeoFeatureModelListSerializer"
    priority = 1

    def map_serializer(self, auto_schema: Any, direction: Any) -> Schema:
        return {"type": "array", "items": auto_schema.resolve_serializer(self.target.child, direction).ref}


class VolumeExtension(OpenApiSerializerExtension):
    target_class = "products.ingest.api.VolumeSerializer"
    match_subclasses = True

    def map_serializer(self, auto_schema: Any, direction: Any) -> Schema:
        flat = auto_schema._map_serializer(self.target, direction, bypass_extensions=True)
        # What a volume shows of its scan is null until it is measured.
        scan = {
            name: schema | {"nullable": True}
            for name, schema in records.SCAN.properties().items()
            if name not in ("time", "complete", "simulated", "notes", "notes_zh")  # the row knows these sooner
        }
        return flat | {"properties": flat["properties"] | scan}


def add_shared_parts(result: Schema, **_: Any) -> Schema:
    """The one error format, and ETags."""
    verdict = records.VERDICT.schema() | {"required": list(records.VERDICT.properties())}
    result["components"]["schemas"] |= {"Error": _ERROR, "Verdict": verdict}
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    result["components"]["responses"] = {
        f"Error{status}": {"description": meaning, "content": content} for status, meaning in _ERRORS.items()
    }
    for operations in result["paths"].values():
        for method, operation in operations.items():
            responses = operation["responses"]
            statuses = {"400", "401", "403", "404", "503", *(responses.keys() & _ERRORS.keys())}
            if method == "get":
                responses["304"] = {"description": "Not changed since the ETag in `If-None-Match`."}
            else:
                statuses |= {"413", "415", "507"}
            responses |= {status: {"$ref": f"#/components/responses/Error{status}"} for status in sorted(statuses)}
    return result
