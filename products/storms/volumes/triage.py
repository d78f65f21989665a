"""When many live volumes wait, those that may hold hail go first. This changes only the order, and no result.

The calm ones are then taken in the order in which storms are followed, so that no neighbour is followed twice.
"""

from datetime import timedelta

import numpy as np
import psutil
from django.db.models import QuerySet
from django.utils import timezone
from redis import RedisError

from products.common.reality import LIVE_AGE
from products.common.tasks import live_volumes_waiting
from products.ingest.models import Volume
from products.network.environment.heights import environment_for
from products.network.models import Site
from radar import volume as science
from radar.model.geometry import height_over_km

BURST = 8  # volumes that wait
_STRONG_DBZ = 45.0
_ABOVE_FREEZING_KM = 1.5  # where 45 dBZ stays lower, the probability of hail is zero
_FEW_GATES = 20
_LULL = timedelta(seconds=2)
_LONGEST_WAIT = timedelta(minutes=2)


def can_wait(row: Volume, site: Site, volume: science.Volume) -> bool:
    try:
        if timezone.now() - volume.time > LIVE_AGE or live_volumes_waiting() < BURST:
            return False
    except RedisError:
        return False
    freezing_km = environment_for(site, volume.time, row.environment_given)[0].h0_km - site.altitude_m / 1000
    return _strong_gates_above(volume, freezing_km + _ABOVE_FREEZING_KM) < _FEW_GATES


def _strong_gates_above(volume: science.Volume, over_radar_km: float) -> int:
    count = 0
    for sweep in volume.sweeps:
        field = sweep.dbz
        ranges_km = field.first_gate_km + field.gate_km * np.arange(field.codes.shape[1])
        first = np.searchsorted(height_over_km(ranges_km, max(sweep.elevation_deg, 0)), over_radar_km)
        count += int(np.count_nonzero((field.table >= _STRONG_DBZ).take(field.codes[:, first:])))
    return count


def _calm() -> QuerySet[Volume]:
    """Only a volume that has been read has a time."""
    return Volume.objects.filter(status=Volume.Status.QUEUED, time__gte=timezone.now() - 2 * LIVE_AGE).listed()


def calm_volumes() -> list[int]:
    """The first few."""
    return list(_calm().order_by("time", "site_code").values_list("pk", flat=True)[:200])


def must_give_way() -> bool:
    """Whether files are still coming in, and need every core. Any of them may hold hail."""
    now = timezone.now()
    return (
        Volume.objects.filter(received_at__gte=now - _LULL).exists()
        and not _calm().filter(received_at__lt=now - _LONGEST_WAIT).exists()
        and _idle_cores() < 0.5
    )


def _idle_cores() -> float:
    return sum(1 - percent / 100 for percent in psutil.cpu_percent(interval=0.1, percpu=True))
