"""Putting volumes in line for a worker."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from products.common.reality import LIVE_AGE
from products.common.tasks import BACKLOG, LIVE, enqueue
from products.ingest.models import Volume, VolumeQuerySet, status_fields
from radar.formats.names import time_in
from radar.model.clock import BEIJING_OFFSET

# A volume that lacks sweeps is analysed as it is once none has come for this long.
SWEEP_PATIENCE = timedelta(seconds=90)
VOLUME_LOCK = "volume"  # held by the worker that has it


def queue_of(volume: Volume) -> str:
    """An unread file's age comes from its name, in UTC or Beijing time. A name with no time counts as live."""
    if volume.time:
        times = [volume.time]
    elif named := time_in(volume.name):
        times = [named, named - BEIJING_OFFSET]
    else:
        return LIVE
    return LIVE if any(abs(timezone.now() - time) <= LIVE_AGE for time in times) else BACKLOG


def send(volume: Volume) -> None:
    enqueue("products.storms.tasks.process_volume", volume.pk, queue=queue_of(volume))


def is_stalled() -> bool:
    """Whether volumes wait, and no worker has begun or ended one for longer than any volume may take."""
    since = timezone.now() - timedelta(seconds=settings.MEASURE_LIMIT_S + 60)
    status, moved = Volume.Status, Volume.objects.filter(status_at__gte=since)
    return (
        Volume.objects.listed().filter(status=status.QUEUED, status_at__lt=since).exists()
        and not moved.filter(status__in=(status.PROCESSING, status.WAITING, status.FAILED)).exists()
        and not moved.filter(status=status.DONE).exists()  # last, as it has no index
    )


@transaction.atomic
def requeue(volumes: VolumeQuerySet) -> list[int]:
    """Processes again, oldest first, those of `volumes` that still have their file. Returns their ids."""
    due = list(volumes.listed().exclude(file="").order_by("time", "pk").only("name", "time", "status"))
    ids = [volume.pk for volume in due]
    Volume.objects.filter(pk__in=ids).update(attempts=0, **status_fields(Volume.Status.QUEUED))
    for volume in due:
        if volume.status != Volume.Status.QUEUED:
            send(volume)
    return ids
