"""What storms may reach, and when. The storm's panel and its warning both ask here, so they always agree."""

from collections import Counter
from collections.abc import Sequence
from typing import NotRequired, TypedDict

import shapely
from django.contrib.gis.geos import GEOSGeometry, Polygon
from django.db.models import Exists, OuterRef, Subquery

from products.alerts.decisions import shapes
from products.network.models import Boundary, Office, Place
from radar.model.clock import iso
from radar.storms.cone import Cone
from radar.storms.storm import Storm

_COUNTY = Boundary.Level.COUNTY
_ARRIVAL_TOLERANCE_DEG = 0.002  # a storm passes this much in seconds, and detailed outlines are slow


class Reached(TypedDict):
    code: str
    name: str  # with its prefecture or county in front, where another has the same name
    name_en: str
    arrival: str | None  # the earliest
    arrival_latest: NotRequired[str | None]  # the first release had none


def outline(cones: Sequence[Cone]) -> Polygon:
    return shapes.simple(shapely.convex_hull(shapely.GeometryCollection([cone.outline() for cone in cones])))


def size_range_mm(storms: Sequence[Storm]) -> tuple[int | None, int | None]:
    """Of the storm with the largest hail. The high end is None where the scan missed the storm's top."""
    low_mm, high_mm = max((storm.size_mm for storm in storms), key=lambda size: (size[0] or 0, size[1] or 0))
    return max(round(low_mm), 1) if low_mm else None, max(round(high_mm), 1) if high_mm else None


def counties_in(polygon: Polygon, cones: Sequence[Cone], office: Office | None = None) -> list[Reached]:
    """Those that the polygon touches, soonest reached first."""
    counties = Boundary.objects.filter(level=_COUNTY)
    namesakes = counties.filter(name=OuterRef("name")).exclude(pk=OuterRef("pk"))
    found = counties.filter(geometry__intersects=polygon).annotate(shared=Exists(namesakes))
    rows = list(found.filter(label_point__intersects=office.geometry) if office else found)
    names = []
    for row in rows:
        above = Boundary.objects.filter(level=Boundary.Level.PREFECTURE, geometry__contains=row.label_point)
        names.append(_qualified(row, above.values_list("name", "name_en").first() if row.shared else None))
    return _by_arrival(rows, names, cones)


def towns_in(polygon: Polygon, cones: Sequence[Cone], simulated: bool, office: Office | None = None) -> list[Reached]:
    """The same for townships. The demo's towns stand only in simulated warnings."""
    towns = Place.objects.filter(kind=Place.Kind.TOWN, simulated__in={False, simulated}, geometry__intersects=polygon)
    county = Boundary.objects.filter(level=_COUNTY, geometry__contains=OuterRef("point"))
    rows = list(towns.filter(point__intersects=office.geometry) if office else towns)
    if not all(row.from_geonames for row in rows):  # the operator's own names are the official ones
        rows = [row for row in rows if not row.from_geonames]
    counts = Counter(row.name for row in rows)
    shared = Place.objects.filter(pk__in=[row.pk for row in rows if counts[row.name] > 1])
    named = shared.values_list("pk", *(Subquery(county.values(field)[:1]) for field in ("name", "name_en")))
    counties = {pk: (name, name_en) for pk, name, name_en in named if name}
    return _by_arrival(rows, [_qualified(row, counties.get(row.pk)) for row in rows], cones)


def _qualified(row: Boundary | Place, above: tuple[str, str] | None) -> tuple[str, str]:
    if above is None:
        return row.name, row.name_en
    return above[0] + row.name, f"{row.name_en} ({above[1] or above[0]})" if row.name_en else ""


def _by_arrival(
    rows: Sequence[Boundary | Place], names: Sequence[tuple[str, str]], cones: Sequence[Cone]
) -> list[Reached]:
    if not rows:
        return []
    places = [_simplified(row.geometry) for row in rows]
    arrivals = [cone.arrivals(places) for cone in cones]
    found = []
    for index, (row, (name, name_en)) in enumerate(zip(rows, names, strict=True)):
        first = min(filter(None, (own[index] for own in arrivals)), default=None)  # of the storm that comes first
        times = {"arrival": iso(first and first.earliest), "arrival_latest": iso(first and first.latest)}
        found.append(Reached(code=row.code, name=name, name_en=name_en, **times))  # type: ignore[typeddict-item]
    return sorted(found, key=lambda one: (one["arrival"] is None, one["arrival"], one["arrival_latest"], one["code"]))


def _simplified(geometry: GEOSGeometry) -> shapely.Geometry:
    return shapely.simplify(shapes.to_shapely(geometry), _ARRIVAL_TOLERANCE_DEG)
