"""Gathers evidence on calibration from one stored scan in each half hour, while no live volume waits."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import numpy as np
from django.contrib.gis.measure import D
from django.utils import timezone

from products.common.database.locks import hold_for_session
from products.common.tasks import live_volumes_waiting
from products.ingest.models import Volume
from products.network.models import Site
from products.operations.models import BiasDay
from products.storms.volumes.fields import open_archive
from radar.scores import biases
from radar.scores.histograms import Counts
from radar.text import InputError

_LOOK_BACK = timedelta(minutes=30)
_SAME_TIME = timedelta(minutes=3)
_KEPT_DAYS = 60
_seen: set[tuple[int, datetime | None]] = set()  # saves work only: the rows say what has been counted


def sample_new_volumes(seconds: float) -> None:
    ends = time.monotonic() + seconds
    with hold_for_session("biases") as won:
        recent = Volume.objects.measured().filter(received_at__gte=timezone.now() - _LOOK_BACK, replay=False)
        keys = list(recent.exclude(archive="").order_by("-received_at").values_list("pk", "measured_at")) if won else []
        _seen.intersection_update(keys)
        for key in keys:
            if time.monotonic() > ends or live_volumes_waiting():
                return
            if key not in _seen and (volume := recent.select_related("site").filter(pk=key[0]).first()):
                _seen.add(key)
                _sample(volume)


def _sample(volume: Volume) -> None:
    assert volume.site and volume.time
    if any("zdr" in sweep.moments for sweep in volume.scan.sweeps):
        _add(volume, volume, "snow", lambda: _zdr(volume))
    around = Site.objects.filter(geometry__distance_lte=(volume.site.geometry, D(km=biases.MOST_APART_KM)))
    meanwhile = (volume.time - _SAME_TIME, volume.time + _SAME_TIME)
    others = Volume.objects.measured().filter(
        site__in=around, time__range=meanwhile, simulated=volume.simulated, replay=False
    )
    for other in others.exclude(site=volume.site):
        first, second = sorted((volume, other), key=lambda one: one.scan.site.code or "")
        _add(first, second, "neighbour", lambda first=first, second=second: _dbz(first, second))  # type: ignore[misc]


def _add(first: Volume, second: Volume, kind: str, count: Callable[[], dict[str, Counts]]) -> None:
    at = first.scan.time.astimezone(UTC)
    rows, slot = BiasDay.objects.filter(site=first.site_id, other=second.site_id), at.hour * 2 + at.minute // 30
    if rows.filter(kind=kind, day=at.date(), slots__contains=[slot]).exists():
        return
    try:
        found = count()
    except InputError:  # the archive has been removed or replaced
        return
    for name, counts in found.items():
        row, new = BiasDay.objects.get_or_create(site=first.site, other=second.site, kind=name, day=at.date())
        row.slots.append(slot)
        if counts.any():
            row.scans, row.counts = row.scans + 1, np.add(counts, row.counts or 0).tolist()
        row.save()
        if new:
            rows.filter(day__lt=at.date() - timedelta(days=_KEPT_DAYS)).delete()


def _zdr(volume: Volume) -> dict[str, Counts]:
    scan = volume.scan
    sweeps = open_archive(volume).volume(moments=("zdr", "rhohv", "phidp")).sweeps
    return biases.zdr_biases(sweeps, (scan.site.altitude_m or 0) / 1000, scan.environment.h0_km)


def _dbz(first: Volume, second: Volume) -> dict[str, Counts]:
    """Of the cleaned reflectivity, with any entered bias put back, so that an entry does not change the evidence."""
    sweeps = [
        [archive.sweep(tilt, cleaned=True, moments=()) for tilt in range(len(archive.moments))[: biases.TILTS]]
        for archive in map(open_archive, (first, second))
    ]
    one, other = first.scan, second.scan
    h0_km = min(one.environment.h0_km, other.environment.h0_km)
    return {
        "neighbour": biases.dbz_differences((one.site, other.site), sweeps, h0_km, one.dbz_bias_db - other.dbz_bias_db)
    }
