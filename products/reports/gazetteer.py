"""The loaded places by name, for people who choose one or search for one."""

from itertools import groupby
from typing import NamedTuple

from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Polygon
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Length

from products.common.language import pick
from products.network.models import Boundary, Place
from products.reports.form.outlines import home_box
from products.reports.models import Report, within
from products.reports.table.positions import TOWN_KM, found_in, shape_of
from radar.text import Text

_MOST_FOUND, _MOST_TOWNS = 12, 600
_NEAREST_TOWN_KM = 10  # a town that is only a point names the ground this far around it
_TOWN_SIZED_KM, _COUNTY_SIZED_KM = 20, 100  # a vaguer position than this names no town, or no county


class Spot(NamedTuple):
    name: str
    latitude: float
    longitude: float
    uncertainty_km: float | None
    within: str = ""  # the division above it


class Whereabouts(NamedTuple):
    """Each name is empty where it is not known."""

    county: Text
    town: Text

    @property
    def name(self) -> Text:
        return Text(", ".join(filter(None, (self.town.en, self.county.en))), self.county.zh + self.town.zh)


def whereabouts(report: Report) -> Whereabouts:
    """From its position alone, so that nothing which a sender has typed can stand in a warning."""
    point, uncertainty_km = report.geometry, report.uncertainty_km or 0
    county = town = None
    if uncertainty_km <= _COUNTY_SIZED_KM:
        county = Boundary.objects.filter(level=Boundary.Level.COUNTY, geometry__intersects=point).first()
    # A report that was placed by its county's name lies in the middle of it, and so in a town that it did not mean.
    if uncertainty_km <= _TOWN_SIZED_KM and not (county and uncertainty_km and report.place.endswith(county.name)):
        towns = _towns().filter(within(point, _NEAREST_TOWN_KM), simulated__in={False, report.simulated})
        towns = towns.filter(point__intersects=county.geometry) if county else towns
        town = towns.order_by("from_geonames", Distance("geometry", point), "pk").first()
    return Whereabouts(*(Text(one.name_en or one.name, one.name) if one else Text("", "") for one in (county, town)))


def counties() -> list[tuple[str, list[tuple[str, str]]]]:
    """Those of the service area as code and name, by prefecture."""
    rows = Boundary.objects.filter(level=Boundary.Level.COUNTY, geometry__bboverlaps=Polygon.from_bbox(home_box()))
    above = dict(Boundary.objects.exclude(level=Boundary.Level.COUNTY).values_list("code", "name"))
    listed = rows.order_by("code").values_list("code", "name", "name_en")
    grouped = groupby(listed, lambda row: above.get(f"{row[0][:4]}00") or above.get(f"{row[0][:2]}0000") or "")
    return [(group, [(code, pick(name_en or name, name)) for code, name, name_en in own]) for group, own in grouped]


def towns_of(county: Boundary) -> list[Spot]:
    towns = _towns().filter(point__intersects=county.geometry, geometry__bboverlaps=county.geometry)
    own = towns.filter(from_geonames=False)  # the operator's own names are the official ones
    return [spot_of(row, county.name) for row in (own if own.exists() else towns).order_by("name")[:_MOST_TOWNS]]


def search(words: str) -> list[Spot]:
    """Shortest names first, and those of the service area before the rest."""
    named, home = Q(name__contains=words) | Q(name_en__icontains=words), Polygon.from_bbox(home_box())
    found = []
    for rows, point, level in ((Boundary.objects.all(), "label_point", "prefecture"), (_towns(), "point", "county")):
        above = Boundary.objects.filter(level=level, geometry__intersects=OuterRef(point)).values("name")[:1]
        matching = rows.filter(named).annotate(above=Subquery(above)).order_by(Length("name"), "name")
        near = Q(geometry__bboverlaps=home)
        for rank, part in enumerate((matching.filter(near), matching.exclude(near))):
            found += [(rank, len(row.name), spot_of(row, row.above or "")) for row in part[:_MOST_FOUND]]
    return [spot for *_, spot in sorted(found, key=lambda row: row[:2])[:_MOST_FOUND]]


def spot_of(row: Boundary | Place, above: str = "") -> Spot:
    found = found_in([shape_of(row.geometry)], TOWN_KM)
    name = pick(row.name_en or row.name, row.name)
    return Spot(
        name,
        round(found.latitude, 4),
        round(found.longitude, 4),
        found.uncertainty_km,
        "" if above == row.name else above,
    )


def _towns() -> QuerySet[Place]:
    return Place.objects.filter(kind=Place.Kind.TOWN)
