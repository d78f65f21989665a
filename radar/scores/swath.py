"""Where and when the radar itself saw hail. Rehearsals and the chance of hail are scored against this."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from radar.storms.outlook import hail_radius_km
from radar.storms.views import RANKS, Location, Look

MOVED_MIN = 5  # each cell is moved so far back and on, which fills the time between volumes


class Circle(NamedTuple):
    time: datetime
    place: Location
    radius_km: float


def hail_circles(looks: Iterable[Look]) -> Iterator[Circle]:
    """One for each hail cell and minute."""
    for view in (view for look in looks for view in look.views if RANKS[view.level] >= RANKS["hail"]):
        for minute in range(-MOVED_MIN, MOVED_MIN + 1):
            place = view.place.moved(view.motion, 60 * minute)
            yield Circle(view.time + timedelta(minutes=minute), place, hail_radius_km(view))
