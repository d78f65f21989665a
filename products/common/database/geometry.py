"""Between the database's geometries and Shapely's."""

from typing import Any

import shapely
from django.contrib.gis.geos import GEOSGeometry


def to_shapely(geometry: GEOSGeometry) -> shapely.Geometry:
    return shapely.from_wkb(bytes(geometry.wkb))


def to_geos(shape: shapely.Geometry) -> Any:
    """Of the same kind: a polygon gives a polygon."""
    return GEOSGeometry(memoryview(shape.wkb), srid=4326)
