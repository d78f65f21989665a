"""Where and when the radar itself saw hail. A rehearsal is scored against this."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

import numpy as np
import shapely

from radar.storms.outlook import hail_radius_km
from radar.storms.views import RANKS, Location, Look

MOVED_MIN = 5  # each cell is moved so far back and on, which fills the time between volumes
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_CIRCLE = np.column_stack((np.cos(_ANGLES), np.sin(_ANGLES)))


class Swath:
    """One circle for each hail cell and minute."""

    def __init__(self, looks: Iterable[Look]) -> None:
        self.times: list[datetime] = []
        circles = []
        for view in (view for look in looks for view in look.views if RANKS[view.level] >= RANKS["hail"]):
            circle = _CIRCLE * hail_radius_km(view) * view.place.degrees_per_km
            for minute in range(-MOVED_MIN, MOVED_MIN + 1):
                self.times.append(view.time + timedelta(minutes=minute))
                circles.append(view.place.moved(view.motion, 60 * minute) + circle)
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
