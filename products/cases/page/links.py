"""Addresses on the map."""

import math
from typing import Any
from urllib.parse import urlencode

from products.cases.models import Case
from products.cases.page.table import CaseTrack
from products.verification.scores.query import iso

_MAP_PIXELS = (900, 700)
_STORM_ZOOM = 9
SWATH_LEAST_MM = 10


def _period(case: Case) -> dict[str, Any]:
    codes = [site.code for site in case.sites.all()]
    period = {"since": iso(case.since), "until": iso(case.until)} | ({"simulated": "1"} if case.simulated else {})
    return period | ({"site": codes[0]} if len(codes) == 1 else {})


def replay(case: Case) -> str:
    west, south, east, north = case.geometry.extent
    longitude, latitude = case.geometry.centroid.coords
    spans_deg = (east - west, (north - south) / math.cos(math.radians(latitude)))
    zoom = min(math.log2(pixels / 256 * 360 / span) for pixels, span in zip(_MAP_PIXELS, spans_deg, strict=True))
    view = {"lat": round(latitude, 3), "lon": round(longitude, 3), "zoom": min(max(round(zoom), 4), 11)}
    return "/?" + urlencode(_period(case) | view)


def storm(case: Case, storm: CaseTrack) -> str:
    point = storm.key_point
    view = {"lat": round(point.latitude, 3), "lon": round(point.longitude, 3), "zoom": _STORM_ZOOM}
    period = _period(case) | {"time": iso(point.time), "site": point.site_code}
    return "/?" + urlencode(period | view | ({"track": point.track_id} if point.track_id > 0 else {}))


def swath(case: Case, width: int) -> str:
    box = ",".join(map(str, case.geometry.extent))
    image = {"bbox": box, "width": width, "min": SWATH_LEAST_MM, "mercator": 1}
    return "/map/swath.png?" + urlencode(_period(case) | image)
