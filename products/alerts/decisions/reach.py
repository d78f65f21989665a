"""What storms may reach, and when. The storm's panel and its warning both ask here, so they always agree."""

from collections.abc import Sequence
from typing import NamedTuple, NotRequired, TypedDict

import shapely

from products.alerts.decisions import shapes
from radar.model.clock import iso
from radar.storms.cone import Cone
from radar.storms.storm import Storm


class Locality(NamedTuple):
    """A county or a town."""

    code: str
    name: str
    name_en: str
    shape: shapely.Geometry


class Localities(NamedTuple):
    counties: Sequence[Locality] = ()
    towns: Sequence[Locality] = ()


class Reached(TypedDict):
    code: str
    name: str  # with its prefecture or county in front, where another has the same name
    name_en: str
    arrival: str | None  # the earliest
    arrival_latest: NotRequired[str | None]  # the first release had none


def outline(cones: Sequence[Cone]) -> shapely.Polygon:
    return shapes.simple(shapely.convex_hull(shapely.GeometryCollection([cone.outline() for cone in cones])))


def size_range_mm(storms: Sequence[Storm]) -> tuple[int | None, int | None]:
    """Of the storm with the largest hail. The high end is None where the scan missed the storm's top."""
    low_mm, high_mm = max((storm.size_mm for storm in storms), key=lambda size: (size[0] or 0, size[1] or 0))
    return max(round(low_mm), 1) if low_mm else None, max(round(high_mm), 1) if high_mm else None


def by_arrival(places: Sequence[Locality], cones: Sequence[Cone]) -> list[Reached]:
    """Soonest reached first."""
    if not places:
        return []
    arrivals = [cone.arrivals([place.shape for place in places]) for cone in cones]
    found = []
    for index, place in enumerate(places):
        first = min(filter(None, (own[index] for own in arrivals)), default=None)  # of the storm that comes first
        earliest, latest = (iso(first.earliest), iso(first.latest)) if first else (None, None)
        found.append(
            Reached(code=place.code, name=place.name, name_en=place.name_en, arrival=earliest, arrival_latest=latest)
        )
    return sorted(found, key=lambda one: (one["arrival"] is None, one["arrival"], one["arrival_latest"], one["code"]))
