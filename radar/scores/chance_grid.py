"""One forecast of the chance of hail, beside what its radar saw later, on a grid around that radar."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import cache, lru_cache

import numpy as np

from radar.model.geometry import KM_PER_DEG, to_polar
from radar.scores.swath import MOVED_MIN, hail_circles
from radar.scores.trials import Flags, Floats
from radar.storms.chance import GRID_KM, forecast
from radar.storms.outlook import Outlook
from radar.storms.views import Location, Look

RANGE_KM = 230.0
AXIS_KM = np.arange(-RANGE_KM, RANGE_KM + 1, GRID_KM)  # rows run north and columns east
EVERY = timedelta(minutes=10)  # forecasts that are closer together tell nothing new
MOVED = timedelta(minutes=MOVED_MIN)
_JITTER = timedelta(minutes=1)  # volumes are not exactly on time
LONGEST_GAP = 2 * MOVED + _JITTER  # the swath fills no more than this between two volumes
_SHAPE = (AXIS_KM.size, AXIS_KM.size)


def spaced(looks: Sequence[Look]) -> list[Look]:
    """Of one radar's volumes in order of time, the first complete one in each 10 minutes of the clock."""
    slots: dict[float, Look] = {}
    for look in looks:
        if look.scan.complete:
            slots.setdefault(look.scan.time.timestamp() // EVERY.total_seconds(), look)
    return list(slots.values())


class ForecastGrid:
    def __init__(self, look: Look, looks: Sequence[Look]) -> None:
        """The forecast is made after `look`. `looks` are its radar's volumes around that time, in order."""
        self.time, self.radar, self._look = look.scan.time, look.place, look
        self._later = [one for one in looks if one.scan.time > self.time]
        self._known = [one for one in looks if self.time - MOVED <= one.scan.time <= self.time]

    def scored(self, lead_min: int) -> Flags | None:
        """The ground that the radar saw all through the lead time. None where it missed a part of that time.

        Ground under the hail that the forecast's own volume shows is left out, since that takes no forecasting.
        """
        end, last = self.time + timedelta(minutes=lead_min), self.time
        seen = _seen(self._look)
        for look in (one for one in self._later if one.scan.complete):
            if last + MOVED >= end or look.scan.time - last > LONGEST_GAP:
                break
            seen, last = seen & _seen(look), look.scan.time
        return seen & ~self.known_hail(MOVED_MIN) if last + MOVED + _JITTER >= end else None

    def known_hail(self, minutes: int) -> Flags:
        return self._swath(self._known, minutes)

    def later_hail(self, lead_min: int) -> Flags:
        return self._swath(self._later, lead_min)

    def chances(self, outlooks: Iterable[Outlook], lead_min: int) -> Floats:
        """Of any storm's hail. It is zero where nothing was forecast."""
        spared = np.ones(_SHAPE)
        for outlook in outlooks:
            one = forecast(outlook, self.time, lead_min)
            if not one.box.is_empty:
                part = _around(self.radar.offsets_km(np.array(one.box.exterior.coords)), 2 * GRID_KM)
                spared[part] *= 1 - one.at(*(values[part] for values in grid_degrees(self.radar)))
        return 1 - spared

    def _swath(self, looks: Sequence[Look], minutes: int) -> Flags:
        hail, end = np.zeros(_SHAPE, bool), self.time + timedelta(minutes=minutes)
        for circle in hail_circles(look for look in looks if look.scan.time - MOVED <= end):
            if self.time <= circle.time <= end:
                east_km, north_km = self.radar.offset_km(circle.place)
                rows, columns = _around(np.array([[east_km, north_km]]), circle.radius_km)
                apart_km = np.hypot(AXIS_KM[rows, None] - north_km, AXIS_KM[columns] - east_km)
                hail[rows, columns] |= apart_km <= circle.radius_km
        return hail


@lru_cache(4)
def grid_degrees(radar: Location) -> tuple[Floats, Floats]:
    """The longitude and latitude of each point: the inverse of `Location.offsets_km`."""
    east_deg, north_deg = np.meshgrid(AXIS_KM / KM_PER_DEG, AXIS_KM / KM_PER_DEG)
    return radar.longitude + east_deg / np.cos(np.radians(radar.latitude + north_deg / 2)), radar.latitude + north_deg


@cache
def grid_polar() -> tuple[Floats, Floats]:
    """The azimuth in degrees and the range in km of each point."""
    return to_polar(*np.meshgrid(AXIS_KM, AXIS_KM))


def _around(points_km: Floats, margin_km: float) -> tuple[slice, slice]:
    """The rows and columns that hold these points."""
    west, south = np.searchsorted(AXIS_KM, points_km.min(axis=0) - margin_km)
    east, north = np.searchsorted(AXIS_KM, points_km.max(axis=0) + margin_km, "right")
    return slice(south, north), slice(west, east)


def _seen(look: Look) -> Flags:
    farthest_km = min(RANGE_KM, look.scan.max_range_km, look.thresholds.number("hda.max_range_km"))
    return _in_view(look.scan.view_km or ((0, farthest_km),), farthest_km)


@lru_cache(64)
def _in_view(view_km: tuple[tuple[float, float], ...], farthest_km: float) -> Flags:
    azimuth_deg, range_km = grid_polar()
    sector = (azimuth_deg * len(view_km) / 360).astype(int)
    near_km, far_km = (ends[sector] for ends in np.array(view_km).T)
    return (range_km >= near_km) & (range_km < np.minimum(far_km, farthest_km))
