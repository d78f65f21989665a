from datetime import datetime, timedelta
from typing import TypedDict

from django.contrib.gis.geos import Polygon

from products.alerts.evidence import CellSnapshot, seen_at
from products.alerts.shapes import arrival_min
from products.network.models import Boundary
from radar.model.clock import iso


class County(TypedDict):
    code: str
    name: str
    name_en: str
    arrival: str | None


def counties_in(polygon: Polygon, storm: CellSnapshot | None, start: datetime, until: datetime) -> list[County]:
    """Those that the polygon touches, soonest reached first. No arrival is before `start`."""
    found = []
    for county in Boundary.objects.filter(level=Boundary.Level.COUNTY, geometry__intersects=polygon):
        arrival = None
        if storm and (minutes := arrival_min(storm, county.geometry, until)) is not None:
            arrival = iso(max(seen_at(storm) + timedelta(minutes=minutes), start))
        found.append(County(code=county.code, name=county.name, name_en=county.name_en, arrival=arrival))
    return sorted(found, key=lambda county: (county["arrival"] is None, county["arrival"], county["code"]))
