"""The background of the form's map: borders and names, and nothing that a radar saw."""

import json
import math
from typing import Any

from django.contrib.gis.db.models import Extent, GeometryField
from django.contrib.gis.db.models.functions import AsGeoJSON
from django.contrib.gis.geos import Polygon
from django.db.models import Func, Value

from products.common.language import pick
from products.network.models import Boundary, Site

_CHINA = (74.0, 18.0, 135.0, 53.0)
_WIDEST_DEG = {"county": 3, "prefecture": 12, "province": math.inf}
_PIXELS = 600
_MOST = 300


def home_box() -> list[int]:
    """West, south, east and north of where reports are expected, too coarse to tell where a radar stands."""
    box = Site.objects.aggregate(box=Extent("geometry"))["box"]
    west, south, east, north = box or Boundary.objects.aggregate(box=Extent("label_point"))["box"] or _CHINA
    return [math.floor(west - 0.5), math.floor(south - 0.5), math.ceil(east + 0.5), math.ceil(north + 0.5)]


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
