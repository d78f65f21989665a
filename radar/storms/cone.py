"""Where a storm may be later, and when it may reach a place."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from radar.model.history import Motion
from radar.storms.storm import Storm
from radar.storms.views import Place

HORIZON_MIN = 60
# Nine in ten later positions lie within the first figure plus the second for each minute. See docs/storms.md.
_START_KM = 2.0
_MEASURED_KM_PER_MIN = 0.45
_WIND_KM_PER_MIN = 0.7  # not fitted: a storm can turn well away from the wind
_UNKNOWN_KM_PER_MIN = 1.15
HAIL_RADIUS_KM = 3.0  # hail falls about this far from a core's centre


class Arrival(NamedTuple):
    earliest: datetime
    latest: datetime


def error_km(motion: Motion | None, minutes: float) -> float:
    """The radius of the cone."""
    if motion is None:
        return _START_KM + _UNKNOWN_KM_PER_MIN * minutes
    from_wind = motion.source in ("wind_profile", "sounding")
    return _START_KM + (_WIND_KM_PER_MIN if from_wind else _MEASURED_KM_PER_MIN) * minutes


def arrival(storm: Storm, place: Place, reach_km: float = 0.0, minutes: float = HORIZON_MIN) -> Arrival | None:
    """The first and last time at which the cone holds the place, or comes within `reach_km` of it.

    It solves |p − v t| = r + g t for t, where p is the place as seen from a core, v the motion, r the cone's first
    radius and g its growth. None if that does not happen in the next `minutes`.
    """
    radius_km = error_km(storm.motion, 0) + HAIL_RADIUS_KM + reach_km
    growth = error_km(storm.motion, 1) - error_km(storm.motion, 0)
    velocity = complex(storm.motion.east_m_s, storm.motion.north_m_s) * 0.06 if storm.motion else 0j  # km a minute
    spans = []
    for core in storm.cores_at(storm.time):
        offset = complex(*core.offset_km(place))
        square = abs(velocity) ** 2 - growth**2 or -1e-9
        half = (offset * velocity.conjugate()).real + radius_km * growth
        discriminant = half**2 - square * (abs(offset) ** 2 - radius_km**2)
        if discriminant < 0:
            continue
        first, last = sorted((half + sign * math.sqrt(discriminant)) / square for sign in (-1, 1))
        if square < 0:  # the cone widens faster than the storm moves, and never leaves the place
            first, last = last, math.inf
        if first <= minutes and last >= 0:
            spans.append((max(first, 0.0), min(last, minutes)))
    if not spans:
        return None
    firsts, lasts = zip(*spans, strict=True)
    return Arrival(storm.time + timedelta(minutes=min(firsts)), storm.time + timedelta(minutes=max(lasts)))
