"""Warning polygons: swept along a storm's forecast track, or drawn. Sums are in km east and north of the storm."""

import math
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import shapely
from django.contrib.gis.geos import GEOSGeometry, Point, Polygon
from numpy.typing import NDArray

from products.alerts.evidence import CellSnapshot, minutes_after
from radar.model.geometry import to_polar, to_xy, wgs84
from radar.text import InputError

MOST_CORNERS = 98  # with the closing point, under 100 vertices
_WIDENING_KM_PER_MIN = 0.25
_WIDENING_WITHOUT_MOTION_KM_PER_MIN = 0.5  # it may go any way
_SIDES = 16  # of each end's circle: few enough corners to drag by hand
_PLACES = 4
_LONGEST_SIDE_DEG = 10
_LEAST_AREA_KM2 = 1

Floats = NDArray[np.float64]


def sweep(storm: CellSnapshot, until: datetime) -> Polygon:
    """The ground that the storm may cover from when it was seen."""
    centres, radii_km = _reach(storm, np.array([0, max(minutes_after(storm, until), 0)]))
    around = np.column_stack(to_xy((storm["toward_deg"] or 0) + np.arange(_SIDES) * 360 / _SIDES, 1.0))
    around /= math.cos(math.pi / _SIDES)  # the sides touch the circle from outside
    corners = np.concatenate([centre + radius * around for centre, radius in zip(centres, radii_km, strict=True)])
    return _polygon(_to_degrees(storm, shapely.get_coordinates(shapely.MultiPoint(corners).convex_hull)))


def position(storm: CellSnapshot, time: datetime) -> Point:
    """Where its motion puts the storm, earlier or later."""
    centres, _ = _reach(storm, np.array([minutes_after(storm, time)]))
    return Point(_to_degrees(storm, centres)[0].tolist(), srid=4326)


def distance_km(one: Point, other: Point) -> float:
    return wgs84().inv(one.x, one.y, other.x, other.y)[2] / 1000


def arrival_min(storm: CellSnapshot, area: GEOSGeometry, until: datetime) -> int | None:
    """The soonest that the storm may reach an area, in minutes after it was seen. None where that cannot be told."""
    last_min = 0 if storm["speed_m_s"] is None else max(math.ceil(minutes_after(storm, until)), 0)
    centres, radii_km = _reach(storm, np.arange(last_min + 1.0))
    local = shapely.transform(shapely.from_wkb(bytes(area.wkb)), lambda points: _to_km(storm, points))
    reached = np.flatnonzero(shapely.distance(shapely.points(centres), local) <= radii_km)
    return int(reached[0]) if reached.size else None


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
    if not shapely.Polygon(points).is_valid:
        raise InputError("The polygon's sides cross each other.", "落区的边不能相交。")
    if abs(wgs84().polygon_area_perimeter(*points.T)[0]) < _LEAST_AREA_KM2 * 1e6:
        raise InputError(f"A polygon covers at least {_LEAST_AREA_KM2} km².", f"落区面积至少为 {_LEAST_AREA_KM2} km²。")
    return _polygon(points)


def _reach(storm: CellSnapshot, minutes: Floats) -> tuple[Floats, Floats]:
    """The centres and radii of the circles that should hold the storm."""
    speed_m_s = storm["speed_m_s"]
    widening = _WIDENING_WITHOUT_MOTION_KM_PER_MIN if speed_m_s is None else _WIDENING_KM_PER_MIN
    centres = np.column_stack(to_xy(storm["toward_deg"] or 0, (speed_m_s or 0) * 0.06 * minutes))
    return centres, storm["radius_km"] + widening * minutes


def _to_degrees(storm: CellSnapshot, points_km: Floats) -> Floats:
    azimuth_deg, range_km = to_polar(*points_km.T)
    longitude, latitude, _ = wgs84().fwd(*_origin(storm, len(points_km)), azimuth_deg, range_km * 1000)
    return np.column_stack([longitude, latitude])


def _to_km(storm: CellSnapshot, points_deg: Floats) -> Floats:
    azimuth_deg, _, range_m = wgs84().inv(*_origin(storm, len(points_deg)), *points_deg.T)
    return np.column_stack(to_xy(azimuth_deg, range_m / 1000))


def _origin(storm: CellSnapshot, count: int) -> tuple[Floats, Floats]:
    return np.full(count, storm["longitude"]), np.full(count, storm["latitude"])


def _polygon(points_deg: Floats) -> Polygon:
    ring = shapely.LinearRing(points_deg.round(_PLACES))
    return Polygon(list((ring if ring.is_ccw else ring.reverse()).coords), srid=4326)
