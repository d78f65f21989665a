"""The chance of hail from all the storms of one picture."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from products.alerts.facts.weather import Weather
from products.alerts.models import Policy
from products.common.reality import Reality
from products.ingest.models import Volume
from products.maps.caching import remember
from products.maps.revisions import revision
from radar.storms.chance import any_of, forecast
from radar.storms.outlook import Outlook

_ROWS_AT_ONCE = 256  # so that a fine grid needs little memory


class Prospect(NamedTuple):
    """All that the chance follows from, so it can name a picture in a cache."""

    time: datetime
    outlooks: tuple[Outlook, ...]

    def percent(
        self, lead_min: int, longitudes: NDArray[np.float64], latitudes: NDArray[np.float64]
    ) -> NDArray[np.uint8]:
        """By row and column. Longitudes rise, and latitudes fall."""
        chances: Any = np.zeros((latitudes.size, longitudes.size), np.float32)
        for outlook in self.outlooks:
            own = forecast(outlook, self.time, lead_min)
            if not own.box:
                continue
            west, south, east, north = own.box.bounds
            columns = slice(*np.searchsorted(longitudes, (west, east)))
            top, bottom = np.searchsorted(-latitudes, (-north, -south))
            for first in range(top, bottom if columns.start < columns.stop else top, _ROWS_AT_ONCE):
                rows = slice(first, min(first + _ROWS_AT_ONCE, bottom))
                added: Any = own.at(longitudes[None, columns], latitudes[rows, None])
                chances[rows, columns] = any_of((chances[rows, columns], added))
        return np.rint(100 * chances).astype(np.uint8)


def prospect_of(volumes: Sequence[Volume]) -> Prospect | None:
    """At the time of the newest of these volumes. Storms are common to all radars, so any radar can change it."""
    if not volumes:
        return None
    realities = {Reality.of(simulated=one.simulated, replay=one.replay, old=True) for one in volumes}
    return _prospect(revision(), max(one.scan.time for one in volumes), tuple(sorted(realities)))


@remember(8, lambda prospect: 2000 * len(prospect.outlooks))
def _prospect(_revision: str, time: datetime, realities: tuple[Reality, ...]) -> Prospect:
    settings = Policy.load().settings
    threats = (threat for reality in realities for threat in Weather(reality, time).threats(settings))
    return Prospect(time, tuple(threat.forecast.outlook for threat in threats))
