"""The background of the form's map: borders and names, and nothing that a radar saw."""

import json
import math
from typing import Any

from django.contrib.gis.db.models import Extent, GeometryField
from django.contrib.gis.db.models.functions import AsGeoJSON
from django.contrib.gis.geos import Polygon
from django.db.models import F, Func, Value

from products.common.language import pick
from products.network.models import Boundary, Office, Place, Site

_CHINA = (74.0, 18.0, 135.0, 53.0)
_WIDEST_DEG = {"county": 3, "prefecture": 12, "province": math.inf}
_PIXELS = 600
_MOST = 300


def home_box() -> tuple[int, int, int, int]:
    """West, south, east and north of where reports are expected, too coarse to tell where a radar stands.

    That is the offices' area, or else the radars'. A radar far abroad, from someone's upload, does not count.
    """
    sites, china = Site.objects.exclude(live=False), Polygon.from_bbox(_CHINA)
    last = sites.order_by(F("live").desc(nulls_last=True), "-pk").first()
    choices = (
        Office.objects.filter(simulated=False),
        sites.filter(live=True, geometry__bboverlaps=china),
        sites.filter(geometry__bboverlaps=china),
        sites.filter(geometry__dwithin=(last.geometry, 10)) if last else sites,
        Boundary.objects.all(),
    )
    extents = (rows.aggregate(box=Extent("geometry"))["box"] for rows in choices)
    west, south, east, north = next(filter(None, extents), _CHINA)
    return math.floor(west - 0.5), math.floor(south - 0.5), math.ceil(east + 0.5), math.ceil(north + 0.5)


def towns(box: Polygon) -> list[dict[str, Any]]:
    west, _, east, _ = box.extent
    found = Place.objects.filter(kind=Place.Kind.TOWN, geometry__bboverlaps=box).order_by("from_geonames", "pk")
    rows = found.values_list("name", "name_en", "point")[: _MOST if east - west <= _WIDEST_DEG["county"] else 0]
    return [{"name": pick(name_en or name, name), "label": point.coords} for name, name_en, point in rows]


def outlines(box: Polygon) -> list[dict[str, Any]]:
    """The divisions in the box at the level that suits its size, or else at the nearest level that is loaded."""
    west, south, east, north = box.extent
    width_deg = max(east - west, north - south)
    suited = [level for level, widest in _WIDEST_DEG.items() if width_deg <= widest]
    simple = Func("geometry", Value(width_deg / _PIXELS), function="ST_Simplify", output_field=GeometryField())
    clipped = Func(simple, Value(box, GeometryField()), function="ST_ClipByBox2D", output_field=GeometryField())
    for level in dict.fromkeys([*suited, *reversed(_WIDEST_DEG)]):
        found = Boundary.objects.filter(level=level, geometry__bboverlaps=box)
        if rows := found.values_list("name", "name_en", "label_point", AsGeoJSON(clipped, precision=4))[:_MOST]:
            return [
                {"name": pick(name_en or name, name), "label": point.coords, "geometry": json.loads(shape)}
                for name, name_en, point, shape in rows
                if shape
            ]
    return []
