"""Warning polygons. Each is one ring with few corners, as CAP wants it and as a forecaster can drag it."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np
import shapely
from shapely import Polygon

from radar.model.geometry import wgs84
from radar.storms.views import Location
from radar.text import InputError

MOST_CORNERS = 98  # with the closing point, under 100 vertices
_PLACES = 4
_LONGEST_SIDE_DEG = 10
_LEAST_AREA_KM2 = 1
_LEAST_PART_KM2 = 10  # a smaller part is a sliver along a border
_CRACK_DEG, _STRIP_DEG = 0.003, 0.001
_MOST_OF_A_COUNTY = 0.6


def area_km2(shape: shapely.Geometry) -> float:
    return sum(abs(wgs84().geometry_area_perimeter(part)[0]) for part in _areas(shape)) / 1e6


def is_worth_warning(shape: shapely.Geometry) -> bool:
    return area_km2(shape) >= _LEAST_PART_KM2


def clipped(polygon: shapely.Geometry, area: shapely.Geometry) -> Polygon | None:
    """The polygon's part within an office's area. None where there is none worth a warning."""
    inside = polygon & area
    return joined(parts_of(inside)) if area_km2(inside) >= _LEAST_AREA_KM2 else None


def circle(centre: Location, radius_km: float) -> Polygon:
    return shapely.transform(shapely.Point(0, 0).buffer(radius_km), lambda km: centre + km * centre.degrees_per_km)


@lru_cache(4096)
def shrunk(shape: shapely.Geometry, by_km: float) -> shapely.Geometry:
    """An area that is too narrow for that stays as it is."""
    degrees_per_km = Location(*shape.centroid.coords[0]).degrees_per_km
    inner = shapely.transform(shape, lambda degrees: degrees / degrees_per_km).buffer(-by_km, quad_segs=2)
    return shape if inner.is_empty else shapely.transform(inner, lambda km: km * degrees_per_km)


def parts_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Largest first, each as one ring. Slivers go, and so do the cracks between two counties' simplified outlines."""
    found = _areas(shape)
    if len(found) > 1:
        closed = shapely.union_all(found).buffer(_CRACK_DEG, join_style="mitre").buffer(-_CRACK_DEG, join_style="mitre")
        found = _areas(closed) or found
    largest, *others = sorted((Polygon(part.exterior) for part in found), key=lambda part: -part.area)
    rings = [_ring([part]) for part in (largest, *filter(is_worth_warning, others))]
    whole = shapely.MultiPolygon(rings)
    return whole if whole.is_valid else shapely.MultiPolygon([_ring([one]) for one in _areas(shapely.union_all(rings))])


def joined(parts: shapely.MultiPolygon) -> Polygon:
    """One ring for those who can take only one. Strips of about 200 m join the parts, so it adds almost no ground."""
    return parts.geoms[0] if len(parts.geoms) == 1 else _ring(list(parts.geoms))


def _ring(parts: Sequence[Polygon]) -> Polygon:
    pieces, tolerance_deg = list(parts), 10.0**-_PLACES
    while True:
        whole = shapely.union_all([*pieces, *_strips(pieces)]) if len(pieces) > 1 else pieces[0]
        if isinstance(whole, Polygon):
            rounded = Polygon(shapely.get_coordinates(whole.exterior).round(_PLACES))
            if rounded.is_valid and len(rounded.exterior.coords) <= MOST_CORNERS + 1:
                return _polygon(shapely.get_coordinates(rounded))
        tolerance_deg *= 2
        rough = parts if tolerance_deg < 0.1 else [shapely.GeometryCollection(list(parts)).convex_hull.buffer(0.001)]
        pieces = [part.simplify(tolerance_deg) for part in rough]


def _strips(pieces: Sequence[Polygon]) -> list[Polygon]:
    """The shortest ones that connect all the pieces."""
    linked, left, strips = [pieces[0]], list(pieces[1:]), []
    while left:
        one, other = min(product(linked, left), key=lambda pair: pair[0].distance(pair[1]))
        strips.append(shapely.shortest_line(one, other).buffer(_STRIP_DEG, cap_style="square"))
        linked.append(left.pop(left.index(other)))
    return strips


def part_of_county(area: shapely.Geometry, county: shapely.Geometry) -> str | None:
    """Where in the county the area lies, by the thirds of its box. None where it is most of it, or none."""
    inside = area & county
    if not 0 < inside.area <= _MOST_OF_A_COUNTY * county.area:
        return None
    (west, south, east, north), centre = county.bounds, inside.centroid
    column, row = int(2.999 * (centre.x - west) / (east - west)), int(2.999 * (centre.y - south) / (north - south))
    return "-".join(filter(None, (("south", "", "north")[row], ("west", "", "east")[column]))) or "centre"


def _areas(shape: shapely.Geometry) -> list[Polygon]:
    return [part for part in shapely.get_parts(shape) if isinstance(part, Polygon) and not part.is_empty]


def drawn(ring: Sequence[Sequence[float]]) -> Polygon:
    """The polygon of a forecaster's (longitude, latitude) corners, closed or not."""
    points = np.array(ring, dtype=float).reshape(-1, 2)
    if not (np.abs(points) <= (180, 90)).all():
        raise InputError(
            "A corner is off the globe. Give longitude, then latitude.", "顶点超出经纬度范围，应先经度、后纬度。"
        )
    points = points.round(_PLACES)
    points = points[(points != np.roll(points, -1, axis=0)).any(axis=1)]
    if not 3 <= len(points) <= MOST_CORNERS:
        raise InputError(f"A polygon has 3 to {MOST_CORNERS} corners.", f"落区应有 3 至 {MOST_CORNERS} 个顶点。")
    if np.ptp(points, axis=0).max() > _LONGEST_SIDE_DEG:
        raise InputError(
            f"A polygon spans at most {_LONGEST_SIDE_DEG} degrees.", f"落区跨度不能超过 {_LONGEST_SIDE_DEG} 度。"
        )
    if not Polygon(points).is_valid:
        raise InputError("The polygon's sides cross each other.", "落区的边不能相交。")
    if abs(wgs84().polygon_area_perimeter(*points.T)[0]) < _LEAST_AREA_KM2 * 1e6:
        raise InputError(f"A polygon covers at least {_LEAST_AREA_KM2} km².", f"落区面积至少为 {_LEAST_AREA_KM2} km²。")
    return _polygon(points)


def _polygon(points_deg: np.ndarray) -> Polygon:
    ring = shapely.LinearRing(points_deg.round(_PLACES))
    return Polygon(ring if ring.is_ccw else ring.reverse())
