"""Administrative outlines and names, cut into tiles of pixel coordinates, and the county that a point lies in."""

import io
import time
from collections.abc import Sequence

import msgspec
import numpy as np
from django.db import connection
from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse
from numpy.typing import NDArray
from PIL import Image

from products.maps.caching import remember
from products.maps.drawing.raster import Box, Raster
from products.maps.drawing.terrain import FIRST_TERRAIN_ZOOM, shading
from products.maps.views.images import tile_box
from products.maps.views.queries import route
from products.network.boundaries.ground import ground_in
from products.network.models import Boundary, Place

EXTENT = 2048  # coordinate steps across a tile, which is shown 512 pixels wide
_FRESH_S = 600  # an import that changes outlines in place shows within this time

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
    """Empty while there are no boundaries or places."""
    found = [model.objects.aggregate(count=Count("pk"), last=Max("pk")) for model in (Boundary, Place)]
    return "-".join(f"{one['count']}-{one['last']}" for one in found if one["count"])


@route()
def tile(request: HttpRequest, z: str, x: str, y: str) -> HttpResponse:
    body = _tile(tile_box(z, x, y), int(z), request.GET.get("v", "")[:40], int(time.time() // _FRESH_S))
    return HttpResponse(body, "application/json", headers={"Cache-Control": f"private, max-age={_FRESH_S}"})


@remember(24)
def _tile(box: Box, zoom: int, *_freshness: object) -> bytes:
    ground = ground_in(box, zoom + 1)
    lines = {level: [_steps(ring, box).ravel().tolist() for ring in rings] for level, rings in ground.lines.items()}
    return msgspec.json.encode({"extent": EXTENT, "lines": lines, "names": ground.names})


@route()
def terrain(request: HttpRequest, z: str, x: str, y: str) -> HttpResponse:
    box, file = tile_box(z, x, y), io.BytesIO()
    size = 256 if int(z) >= FIRST_TERRAIN_ZOOM else 0
    Image.fromarray(shading(Raster(box, size, size, mercator=True)) if size else np.zeros((1, 1, 2), np.uint8)).save(
        file, "PNG"
    )
    return HttpResponse(file.getvalue(), "image/png", headers={"Cache-Control": f"private, max-age={_FRESH_S}"})


def _steps(points: NDArray[np.float64], box: Box) -> NDArray[np.int64]:
    top, bottom, y = (np.arcsinh(np.tan(np.radians(degrees))) for degrees in (box.north, box.south, points[:, 1]))
    shares = np.column_stack(((points[:, 0] - box.west) / (box.east - box.west), (top - y) / (top - bottom)))
    return np.rint(shares * EXTENT).astype(np.int64)
