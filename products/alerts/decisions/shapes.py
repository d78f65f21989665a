"""Warning polygons. Each is one ring with few corners, as CAP wants it and as a forecaster can drag it."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Polygon

from radar.model.geometry import wgs84
from radar.text import InputError

MOST_CORNERS = 98  # with the closing point, under 100 vertices
_PLACES = 4
_LONGEST_SIDE_DEG = 10
_LEAST_AREA_KM2 = 1
_LEAST_PART = 0.02  # of the largest part; a smaller one is a sliver along a border


def area_km2(shape: shapely.Geometry) -> float:
    return sum(abs(wgs84().geometry_area_perimeter(part)[0]) for part in _areas(shape)) / 1e6


def clipped(polygon: shapely.Geometry, area: shapely.Geometry) -> Polygon | None:
    """The polygon's part within an office's area. None where there is none worth a warning."""
    inside = polygon & area
    return simple(inside) if area_km2(inside) >= _LEAST_AREA_KM2 else None


def simple(shape: shapely.Geometry) -> Polygon:
    """One ring around any area. Separate parts are bridged, and holes are filled."""
    parts = _areas(shape)
    largest = max(part.area for part in parts)
    parts = [part for part in parts if part.area >= _LEAST_PART * largest]
    whole = Polygon((parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts).convex_hull).exterior)
    ring, tolerance_deg = whole, 10.0**-_PLACES
    while True:
        rounded = Polygon(shapely.get_coordinates(ring).round(_PLACES))
        if rounded.is_valid and len(rounded.exterior.coords) <= MOST_CORNERS + 1:
            return _polygon(shapely.get_coordinates(rounded))
        tolerance_deg *= 1.5
        ring = shapely.simplify(whole if tolerance_deg < 0.1 else whole.convex_hull.buffer(0.001), tolerance_deg)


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
