"""Storing administrative divisions, wherever they were read from."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import shapely
from django.contrib.gis.geos import GEOSGeometry
from django.db import transaction

from products.network.models import Boundary, Office
from products.network.signals import names_loaded
from radar.model.datums import to_wgs84


@dataclass(frozen=True)
class Division:
    level: str
    code: str
    name: str
    outline: shapely.MultiPolygon  # valid, in WGS84
    name_en: str = ""


def polygons(geometry: shapely.Geometry | None, datum: str = "wgs84") -> shapely.MultiPolygon:
    """The area of any geometry in degrees: repaired, flat and in WGS84. Empty if it has none."""
    shifted = shapely.transform(geometry, lambda points: to_wgs84(points, datum))
    if not shapely.is_valid(shifted):
        shifted = shapely.make_valid(shifted, method="structure", keep_collapsed=False)
    parts = shapely.get_parts(shapely.get_parts(shifted))
    areas = [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]
    if isinstance(shifted, shapely.GeometryCollection):  # its members may overlap
        areas = list(shapely.get_parts(shapely.union_all(areas)))
    return shapely.MultiPolygon(areas)


@transaction.atomic
def store(divisions: Iterable[Division], replace: bool = False) -> Counter[str]:
    """Adds the divisions or updates those with the same level and code, and counts them by level.

    With `replace`, the other divisions of the levels concerned are removed.
    """
    stored = []
    for division in divisions:
        largest = max(division.outline.geoms, key=shapely.area)
        boundary = Boundary(
            level=division.level,
            code=division.code,
            name=division.name[:100],
            name_en=division.name_en[:100],
            geometry=to_geos(division.outline),
            label_point=to_geos(label_point(largest)),
        )
        Boundary.objects.bulk_create(
            [boundary],
            update_conflicts=True,
            unique_fields=["code", "level"],
            update_fields=["name", "name_en", "geometry", "label_point"],
        )
        stored.append((boundary.pk, division.level))
    counts = Counter(level for _, level in dict.fromkeys(stored))
    if replace:
        Boundary.objects.filter(level__in=counts).exclude(pk__in=[pk for pk, _ in stored]).delete()
    for office in Office.objects.all():
        office.save()  # which reads its area again
    names_loaded.send(Boundary)
    return counts


def label_point(polygon: shapely.Polygon) -> shapely.Point:
    """The point furthest from the border, where a name has most room."""
    tolerance_deg = polygon.area**0.5 / 30
    circle = shapely.maximum_inscribed_circle(shapely.simplify(polygon, tolerance_deg), tolerance_deg)
    centre = shapely.get_point(circle, 0)
    return centre if polygon.contains(centre) else polygon.point_on_surface()


def to_geos(geometry: shapely.Geometry) -> Any:
    return GEOSGeometry(memoryview(geometry.wkb), srid=4326)
