"""A collection's fields and geometry type, so that a layer with no features yet still has them.

QGIS reads the JSON Schema of OGC API – Features Part 5. GDAL takes the geometry type only from an XML Schema.
"""

from typing import Any

from products.exchange.files.columns import columns
from products.exchange.layers import VECTOR_LAYERS
from products.exchange.messages import markup

_XML_TYPES = {"boolean": "boolean", "integer": "long", "number": "double", "string": "string", "date-time": "dateTime"}


def json_schema(name: str, url: str) -> dict[str, Any]:
    layer = VECTOR_LAYERS[name]
    fields: dict[str, dict[str, Any]] = {
        column.name: {"type": "string", "format": column.kind} if column.kind == "date-time" else {"type": column.kind}
        for column in columns(name)
    }
    fields["id"]["x-ogc-role"] = "id"
    fields["geometry"] = {"format": f"geometry-{str(layer.geometry_type).lower()}", "x-ogc-role": "primary-geometry"}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": url,
        "title": layer.title,
        "type": "object",
        "properties": {key: field | {"x-ogc-propertySeq": place} for place, (key, field) in enumerate(fields.items())},
    }


def xml_schema(name: str) -> bytes:
    """Without `id`, which GDAL adds by itself."""
    types = {"geometry": f"gml:{VECTOR_LAYERS[name].geometry_type}PropertyType"}
    types |= {column.name: f"xs:{_XML_TYPES[column.kind]}" for column in columns(name)[1:]}
    fields = [
        ("xs:element", "", {"name": key, "type": kind, "minOccurs": "0", "nillable": "true"})
        for key, kind in types.items()
    ]
    extension = ("xs:extension", [("xs:sequence", fields)], {"base": "gml:AbstractFeatureType"})
    children = [
        ("xs:element", "", {"name": name, "type": f"hailsite:{name}Type", "substitutionGroup": "gml:_Feature"}),
        ("xs:complexType", [("xs:complexContent", [extension])], {"name": f"{name}Type"}),
    ]
    spaces = {"xmlns:xs": "http://www.w3.org/2001/XMLSchema", "xmlns:gml": "http://www.opengis.net/gml"}
    own = {"xmlns:hailsite": "urn:hailsite", "targetNamespace": "urn:hailsite", "elementFormDefault": "qualified"}
    return markup.document(("xs:schema", children, spaces | own))
