"""Where a storm may be later, and when it may reach a place."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from radar.model.history import Motion
from radar.storms.views import Location

if TYPE_CHECKING:
    from shapely import Geometry, Polygon

# Nine in ten later positions lie within the first figure plus the second for each minute. See docs/storms.md.
_START_KM, _KM_PER_MIN = 4.0, 0.46
# With no motion the storm may go any way, so its circle grows fast and is drawn only until a motion is to be expected.
_UNKNOWN_KM_PER_MIN, _UNKNOWN_MIN = 1.15, 20
_HAIL_RADIUS_KM = 3.0  # hail falls about this far from a core's centre
_SIDES = 16  # of each circle: few enough corners to drag by hand


class Arrival(NamedTuple):
    earliest: datetime
    latest: datetime


def error_km(motion: Motion | None, minutes: float) -> float:
    """How far a storm may be from its forecast position."""
    return _START_KM + (_KM_PER_MIN if motion else _UNKNOWN_KM_PER_MIN) * minutes


class Cone(NamedTuple):
    """The ground that a storm's hail may cover."""

    time: datetime
    cores: Sequence[Location]  # the storm's centre comes first
    motion: Motion | None
    minutes: float  # how far ahead

    def outline(self) -> "Polygon":
        """In degrees."""
        import shapely  # slow to import, and `analyze` may not need it

        angles = np.radians((self.motion.toward_deg if self.motion else 0) + np.arange(_SIDES) * 360 / _SIDES)
        around = np.column_stack((np.sin(angles), np.cos(angles))) / math.cos(math.pi / _SIDES)
        centres_km, radii_km = self._circles(np.array([0, self._horizon_min]))
        corners_km = (centres_km[:, :, None] + radii_km[:, None, None] * around).reshape(-1, 2)
        hull_km = shapely.get_coordinates(shapely.multipoints(corners_km).convex_hull)
        return shapely.Polygon([self.cores[0].shifted(*corner) for corner in hull_km.tolist()])

    def ends(self) -> list[Location]:
        """Where the cores are, and where they should be at the end."""
        return [*self.cores, *(core.moved(self.motion, self._horizon_min * 60) for core in self.cores)]

    def arrivals(self, shapes: Sequence["Geometry"]) -> list[Arrival | None]:
        """For points or areas in degrees, the first and last minute at which the cone touches each one.

        None where it never does, or where the motion is unknown and the storm is not there yet.
        """
        import shapely

        minutes = np.arange(int(self._horizon_min if self.motion else 0) + 1.0)
        centres_km, radii_km = self._circles(minutes)
        local = shapely.transform(np.array(shapes, object), self.cores[0].offsets_km)
        points = shapely.points(centres_km)
        found: list[Arrival | None] = []
        for shape in local:
            shapely.prepare(shape)
            touching = minutes[shapely.dwithin(shape, points, radii_km).any(axis=0)].tolist()
            times = [self.time + timedelta(minutes=minute) for minute in touching[:1] + touching[-1:]]
            found.append(Arrival(*times) if times else None)
        return found

    @property
    def _horizon_min(self) -> float:
        return self.minutes if self.motion else min(self.minutes, _UNKNOWN_MIN)

    def _circles(self, minutes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Centres by core and time, in km from the storm's centre; and radii by time."""
        km_per_min = np.array([self.motion.east_m_s, self.motion.north_m_s] if self.motion else [0, 0]) * 0.06
        starts_km = self.cores[0].offsets_km(np.array(self.cores))
        radii_km = np.array([error_km(self.motion, minute) for minute in minutes.tolist()]) + _HAIL_RADIUS_KM
        return starts_km[:, None] + minutes[:, None] * km_per_min, radii_km
