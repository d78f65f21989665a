"""The counties and towns that a shape touches."""

from collections import Counter

import shapely
from django.db.models import Exists, OuterRef, Subquery

from products.alerts.decisions.reach import Locality
from products.common.database.geometry import to_geos, to_shapely
from products.network.models import Boundary, Office, Place

_COUNTY = Boundary.Level.COUNTY
_ARRIVAL_TOLERANCE_DEG = 0.002  # a storm passes this much in seconds, and detailed outlines are slow


def counties_in(shape: shapely.Geometry, office: Office | None = None) -> list[Locality]:
    """With an office, only its own."""
    polygon = to_geos(shape)
    counties = Boundary.objects.filter(level=_COUNTY)
    namesakes = counties.filter(name=OuterRef("name")).exclude(pk=OuterRef("pk"))
    touched = counties.filter(geometry__intersects=polygon).annotate(shared=Exists(namesakes)).order_by("code")
    found = []
    for row in touched.filter(label_point__intersects=office.geometry) if office else touched:
        above = Boundary.objects.filter(level=Boundary.Level.PREFECTURE, geometry__contains=row.label_point)
        found.append(_locality(row, above.values_list("name", "name_en").first() if row.shared else None))
    return found


def towns_in(shape: shapely.Geometry, simulated: bool, office: Office | None = None) -> list[Locality]:
    """The same for townships. The demo's towns stand only in simulated warnings."""
    polygon = to_geos(shape)
    towns = Place.objects.filter(kind=Place.Kind.TOWN, simulated__in={False, simulated}, geometry__intersects=polygon)
    county = Boundary.objects.filter(level=_COUNTY, geometry__contains=OuterRef("point"))
    rows = list(towns.filter(point__intersects=office.geometry) if office else towns)
    if not all(row.from_geonames for row in rows):  # the operator's own names are the official ones
        rows = [row for row in rows if not row.from_geonames]
    counts, counties = Counter(row.name for row in rows), {}
    if shared := [row.pk for row in rows if counts[row.name] > 1]:
        names = (Subquery(county.values(field)[:1]) for field in ("name", "name_en"))
        named = Place.objects.filter(pk__in=shared).values_list("pk", *names)
        counties = {pk: (name, name_en) for pk, name, name_en in named if name}
    return [_locality(row, counties.get(row.pk)) for row in rows]


def _locality(row: Boundary | Place, above: tuple[str, str] | None) -> Locality:
    name, name_en = row.name, row.name_en
    if above:
        name, name_en = above[0] + name, f"{name_en} ({above[1] or above[0]})" if name_en else ""
    return Locality(row.code, name, name_en, shapely.simplify(to_shapely(row.geometry), _ARRIVAL_TOLERANCE_DEG))
