"""The radar's own swath as shapes. A rehearsal is scored against this."""

from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np
import shapely

from radar.scores.swath import hail_circles
from radar.storms.views import Location, Look

_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_CIRCLE = np.column_stack((np.cos(_ANGLES), np.sin(_ANGLES)))


class Swath:
    """One circle for each hail cell and minute."""

    def __init__(self, looks: Iterable[Look]) -> None:
        hail = list(hail_circles(looks))
        self.times = [one.time for one in hail]
        circles = [one.place + _CIRCLE * one.radius_km * one.place.degrees_per_km for one in hail]
        self._circles = shapely.STRtree(shapely.polygons(circles) if circles else [])

    def times_at(self, shape: shapely.Geometry) -> list[datetime]:
        """When hail touched the shape, in order."""
        return sorted(self.times[index] for index in self._circles.query(shape, "intersects"))

    def cut_to(self, area: shapely.Geometry) -> None:
        inside = self._circles.query(area, "intersects")
        self.times = [self.times[index] for index in inside]
        self._circles = shapely.STRtree(shapely.intersection(self._circles.geometries[inside], area))

    def outline(self) -> shapely.Geometry:
        return shapely.union_all(self._circles.geometries)

    def sample_points(self, step_km: float) -> Sequence[shapely.Point]:
        """Points of a regular grid that lie in it."""
        found = []
        for part in shapely.get_parts(self.outline()):
            west, south, east, north = part.bounds
            across, up = step_km * Location(west, south).degrees_per_km
            points = shapely.points(*np.meshgrid(np.arange(west, east, across), np.arange(south, north, up))).ravel()
            found += list(points[shapely.contains(part, points)])
        return found
