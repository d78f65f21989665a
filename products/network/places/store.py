"""Storing townships and weather stations."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import shapely
from django.db import transaction

from products.network.boundaries.store import label_point, polygons, to_geos
from products.network.models import Place
from products.network.places.files import Named
from products.network.signals import names_loaded


@transaction.atomic
def store_places(
    places: Sequence[Named], replace: bool = False, *, from_geonames: bool = False, simulated: bool = False
) -> Counter[str]:
    """Adds the places or updates those of the same kind and code, and counts them by kind.

    With `replace`, the other places of the kinds concerned are removed.
    """
    names = defaultdict(set)
    for place in places:
        names[place.kind, place.code].add(place.name)
    parts = defaultdict(list)
    for place in places:
        # A code that several names share is their county's.
        own = place.code and len(names[place.kind, place.code]) == 1
        centre = place.shape.centroid
        parts[place.kind, place.code[:64] if own else f"{place.name[:40]}@{centre.y:.2f},{centre.x:.2f}"].append(place)
    rows = [_row(code, same, from_geonames, simulated) for (_, code), same in parts.items()]
    fields = ["name", "name_en", "point", "geometry", "from_geonames", "simulated"]
    Place.objects.bulk_create(rows, 2000, update_conflicts=True, unique_fields=["kind", "code"], update_fields=fields)
    counts = Counter(row.kind for row in rows)
    if replace:
        Place.objects.filter(kind__in=counts, simulated=simulated).exclude(pk__in=[row.pk for row in rows]).delete()
    names_loaded.send(Place)
    return counts


def _row(code: str, parts: Sequence[Named], from_geonames: bool, simulated: bool) -> Place:
    """Parts with one code are one place, such as a township with an island."""
    last, outline = parts[-1], polygons(shapely.union_all([part.shape for part in parts]))
    point = last.shape if outline.is_empty else label_point(max(outline.geoms, key=shapely.area))
    return Place(
        kind=last.kind,
        code=code,
        name=last.name[:100],
        name_en=last.name_en[:100],
        point=to_geos(point),
        geometry=to_geos(point if outline.is_empty else outline),
        from_geonames=from_geonames,
        simulated=simulated,
    )
