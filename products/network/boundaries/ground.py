"""The outlines and names that a map shows at each zoom."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from django.contrib.gis.geos import Polygon
from django.db import connection
from numpy.typing import NDArray

from products.network.models import Place
from radar.output.scene.view import Extent

COUNTY_ZOOM = 8
_FIRST_ZOOM = {"province": 0, "prefecture": 6, "county": COUNTY_ZOOM}  # of outlines, in tiles of 256 pixels
# Most important first: the zooms at which each is named.
_NAMED_AT = {"province": (0, 6), "prefecture": (7, 20), "county": (COUNTY_ZOOM, 20), "town": (10, 20)}
_MOST_TOWNS = 150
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


def ground_in(box: Extent, zoom: float, towns: bool = True) -> Ground:
    west, south, east, north = box
    lines: dict[str, list[Any]] = {level: [] for level, first in _FIRST_ZOOM.items() if round(zoom) >= first}
    named, pixel_deg = [], 360 / 256 / 2**zoom
    with connection.cursor() as cursor:
        sizes = {"margin": 10 * pixel_deg, "tolerance": pixel_deg / 2}
        cursor.execute(
            _OUTLINES, sizes | {"west": west, "south": south, "east": east, "north": north, "levels": list(lines)}
        )
        for *row, outline in cursor:
            rings = shapely.get_rings(shapely.get_parts(shapely.from_wkb(outline, on_invalid="ignore")))
            lines[row[0]] += map(shapely.get_coordinates, rings)
            named.append(row)
    if towns and round(zoom) >= _NAMED_AT["town"][0]:
        found = Place.objects.filter(kind=Place.Kind.TOWN, geometry__bboverlaps=Polygon.from_bbox(box))
        rows = found.order_by("from_geonames", "pk").values_list("name", "name_en", "point")[:_MOST_TOWNS]
        named += [["town", name, name_en, *point.coords] for name, name_en, point in rows]
    names = [
        {"level": level, "zh": name, "en": name_en or name, "longitude": round(x, 4), "latitude": round(y, 4)}
        for level, name, name_en, x, y in sorted(named, key=lambda row: list(_NAMED_AT).index(row[0]))
        if _NAMED_AT[level][0] <= round(zoom) <= _NAMED_AT[level][1] and west <= x < east and south <= y < north
    ]
    return Ground(lines, names)
