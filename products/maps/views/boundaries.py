"""Administrative outlines and names, cut into tiles of pixel coordinates, and the county that a point lies in."""

import time
from collections.abc import Sequence

import msgspec
import numpy as np
import shapely
from django.db import connection
from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse
from numpy.typing import NDArray

from products.maps.caching import remember
from products.maps.drawing.raster import Box
from products.maps.views.images import tile_box
from products.maps.views.queries import route
from products.network.models import Boundary

EXTENT = 2048  # coordinate steps across a tile, which is shown 512 pixels wide
_FIRST_ZOOM = {Boundary.Level.PROVINCE: 0, Boundary.Level.PREFECTURE: 5, Boundary.Level.COUNTY: 7}
_FRESH_S = 600  # an import that changes outlines in place shows within this time

# The edges that clipping adds run through the margin, outside the tile.
_OUTLINES = """
    SELECT level, name, name_en, ST_X(label_point), ST_Y(label_point),
           ST_AsBinary(ST_Simplify(ST_ClipByBox2D(geometry, box), %(tolerance)s))
    FROM network_boundary, ST_Expand(ST_MakeEnvelope(%(west)s, %(south)s, %(east)s, %(north)s, 4326), %(margin)s) AS box
    WHERE geometry && box AND level = ANY(%(levels)s)
"""
_COUNTIES = """
    SELECT county.name, county.name_en
    FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS point (longitude, latitude, number)
    LEFT JOIN LATERAL (
        SELECT name, name_en FROM network_boundary
        WHERE level = 'county' AND ST_Intersects(geometry, ST_SetSRID(ST_Point(longitude, latitude), 4326)) LIMIT 1
    ) AS county ON true
    ORDER BY number
"""


def counties(places: Sequence[dict]) -> list[dict[str, str] | None]:
    """For things with a longitude and latitude."""
    with connection.cursor() as cursor:
        cursor.execute(_COUNTIES, [[place[axis] for place in places] for axis in ("longitude", "latitude")])
        return [name and {"zh": name, "en": name_en or name} for name, name_en in cursor]


def edition() -> str:
    """Empty while there are no boundaries."""
    found = Boundary.objects.aggregate(count=Count("pk"), last=Max("pk"))
    return f"{found['count']}-{found['last']}" if found["count"] else ""


@route()
def tile(request: HttpRequest, z: str, x: str, y: str) -> HttpResponse:
    body = _tile(tile_box(z, x, y), int(z), request.GET.get("v", "")[:40], int(time.time() // _FRESH_S))
    return HttpResponse(body, "application/json", headers={"Cache-Control": f"private, max-age={_FRESH_S}"})


@remember(24)
def _tile(box: Box, zoom: int, *_freshness: object) -> bytes:
    levels = [str(level) for level, first in _FIRST_ZOOM.items() if zoom >= first]
    width_deg = box.east - box.west
    lines: dict[str, list[list[int]]] = {level: [] for level in levels}
    names = []
    with connection.cursor() as cursor:
        sizes = {"margin": width_deg / 50, "tolerance": width_deg / 1000}
        cursor.execute(_OUTLINES, box._asdict() | sizes | {"levels": levels})
        for level, name, name_en, longitude, latitude, outline in cursor:
            rings = shapely.get_rings(shapely.get_parts(shapely.from_wkb(outline, on_invalid="ignore")))
            lines[level] += [_steps(shapely.get_coordinates(ring), box).ravel().tolist() for ring in rings]
            if box.west <= longitude < box.east and box.south <= latitude < box.north:
                place = {"longitude": round(longitude, 4), "latitude": round(latitude, 4)}
                names.append({"level": level, "zh": name, "en": name_en or name, **place})
    return msgspec.json.encode({"extent": EXTENT, "lines": lines, "names": names})


def _steps(points: NDArray[np.float64], box: Box) -> NDArray[np.int64]:
    top, bottom, y = (np.arcsinh(np.tan(np.radians(degrees))) for degrees in (box.north, box.south, points[:, 1]))
    shares = np.column_stack(((points[:, 0] - box.west) / (box.east - box.west), (top - y) / (top - bottom)))
    return np.rint(shares * EXTENT).astype(np.int64)
