"""What lies under the echo: outlines, names and the shading of terrain."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from django.contrib.gis.geos import Polygon
from django.db import connection
from numpy.typing import NDArray

from products.maps.drawing.raster import Box, Raster
from products.network.environment.terrain import overview_m
from products.network.models import Place, TerrainTile
from radar.model.geometry import KM_PER_DEG

_FIRST_ZOOM = {"province": 0, "prefecture": 6, "county": 8}  # of outlines, in tiles of 256 pixels
# Most important first: the zooms at which each is named.
NAMED_AT = {"province": (0, 6), "prefecture": (7, 20), "county": (8, 20), "town": (10, 20)}
FIRST_TERRAIN_ZOOM = 6
_MOST_TOWNS, _MOST_TILES = 150, 200
# The edges that clipping adds run through the margin, outside the box.
_OUTLINES = """
    SELECT level, name, name_en, ST_X(label_point), ST_Y(label_point),
           ST_AsBinary(ST_Simplify(ST_ClipByBox2D(geometry, box), %(tolerance)s))
    FROM network_boundary, ST_Expand(ST_MakeEnvelope(%(west)s, %(south)s, %(east)s, %(north)s, 4326), %(margin)s) AS box
    WHERE geometry && box AND level = ANY(%(levels)s)
"""


class Ground(NamedTuple):
    lines: dict[str, list[NDArray[np.float64]]]  # by level; rows of longitude and latitude
    names: list[dict[str, Any]]  # most important first


def ground_in(box: Box, zoom: float) -> Ground:
    lines: dict[str, list[NDArray[np.float64]]] = {level: [] for level, first in _FIRST_ZOOM.items() if zoom >= first}
    named, pixel_deg = [], 360 / 256 / 2**zoom
    with connection.cursor() as cursor:
        sizes = {"margin": 10 * pixel_deg, "tolerance": pixel_deg / 2}
        cursor.execute(_OUTLINES, box._asdict() | sizes | {"levels": list(lines)})
        for *row, outline in cursor:
            rings = shapely.get_rings(shapely.get_parts(shapely.from_wkb(outline, on_invalid="ignore")))
            lines[row[0]] += map(shapely.get_coordinates, rings)
            named.append(row)
    if zoom >= NAMED_AT["town"][0]:
        towns = Place.objects.filter(kind=Place.Kind.TOWN, geometry__bboverlaps=Polygon.from_bbox(box))
        rows = towns.order_by("from_geonames", "pk").values_list("name", "name_en", "point")[:_MOST_TOWNS]
        named += [["town", name, name_en, *point.coords] for name, name_en, point in rows]
    names = [
        {"level": level, "zh": name, "en": name_en or name, "longitude": round(east, 4), "latitude": round(north, 4)}
        for level, name, name_en, east, north in sorted(named, key=lambda row: list(NAMED_AT).index(row[0]))
        if NAMED_AT[level][0] <= round(zoom) <= NAMED_AT[level][1]
        and box.west <= east < box.east
        and box.south <= north < box.north
    ]
    return Ground(lines, names)


def shading(raster: Raster) -> NDArray[np.uint8]:
    """Grey and alpha: white on slopes that face the north-west, black on the others, and clear on the plain."""
    longitudes, latitudes = raster.longitudes, raster.latitudes
    light = np.zeros((raster.rows, raster.columns), np.float32)
    tiles = TerrainTile.objects.filter(geometry__bboverlaps=Polygon.from_bbox(raster.box)).values_list("pk", "geometry")
    for pk, outline in tiles[:_MOST_TILES]:
        west, south, east, north = outline.extent
        rows, columns = (
            np.flatnonzero((latitudes > south) & (latitudes <= north)),
            np.flatnonzero((longitudes >= west) & (longitudes < east)),
        )
        if rows.size and columns.size:
            heights_m = overview_m(pk)
            stride = max(
                1, int((raster.box.east - raster.box.west) / raster.columns / (east - west) * heights_m.shape[1])
            )
            coarse_m = heights_m[::stride, ::stride].astype(np.float32)
            if min(coarse_m.shape) > 1:
                step_m = 1000 * KM_PER_DEG * (north - south) / len(coarse_m)
                southward, eastward = np.gradient(coarse_m, step_m, step_m * math.cos(math.radians(north)))
                down, across = (north - latitudes[rows]) / (north - south), (longitudes[columns] - west) / (east - west)
                light[np.ix_(rows, columns)] = _stretched(np.nan_to_num(np.asarray(southward + eastward)), down, across)
    return np.dstack((np.where(light > 0, 255, 0), np.tanh(1.5 * np.abs(light)) * 255)).astype(np.uint8)


def _stretched(
    values: NDArray[np.float32], down: NDArray[np.float64], across: NDArray[np.float64]
) -> NDArray[np.float32]:
    """Bilinear, at these shares of the way from the first row and column to the last."""
    for shares in (down, across):
        places = shares * (len(values) - 1)
        first = np.minimum(places.astype(np.intp), len(values) - 2)
        weights = (places - first).astype(np.float32)[:, None]
        values = (values[first] * (1 - weights) + values[first + 1] * weights).T
    return values
