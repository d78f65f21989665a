from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from products.common import scratch
from products.common.database.locks import hold_for_session
from products.common.tasks import BACKLOG, CALM, LIVE, SLOW, enqueue, live_volumes_waiting, periodic, queue_depth
from products.ingest.models import Volume
from products.ingest.queueing import SWEEP_PATIENCE, VOLUME_LOCK, queue_of, requeue, send
from products.network.models import Site
from products.storms.backlog import catch_up
from products.storms.volumes.triage import calm_volumes, must_give_way

_SWEEP_S = 5
_DISK_PAUSE = timedelta(seconds=15)


@shared_task(time_limit=settings.MEASURE_LIMIT_S)
def process_volume(volume_id: int) -> None:
    from products.storms.volumes.processing import process  # only the radar workers need the science loaded

    process(volume_id)


@shared_task(time_limit=settings.MEASURE_LIMIT_S)
def process_calm_volume() -> None:
    """The first that no other worker has."""
    from products.storms.volumes.processing import process

    if must_give_way():
        enqueue(process_calm_volume.name, queue=CALM)
    else:
        any(process(pk) for pk in calm_volumes())


@periodic(every_s=_SWEEP_S)
def sweep() -> None:
    """Queues whatever a dead worker or an emptied broker left behind, and whatever has waited long enough."""
    now = timezone.now()
    volumes = Volume.objects.only("name", "time")
    for volume in volumes.filter(status=Volume.Status.PROCESSING):
        with hold_for_session(VOLUME_LOCK, volume.pk) as abandoned:
            pass
        if abandoned:
            send(volume)
    # While a queue holds messages, these may be among them.
    depths = {LIVE: live_volumes_waiting(), BACKLOG: queue_depth(BACKLOG)}
    if idle := {queue for queue, depth in depths.items() if not depth}:
        stale = volumes.filter(status=Volume.Status.QUEUED, status_at__lt=now - timedelta(seconds=_SWEEP_S))
        for volume in stale.order_by("pk"):
            if queue_of(volume) in idle:
                send(volume)
    due = (
        Q(waits_for=Volume.Wait.SITE, site_code__in=Site.objects.values("code"))
        | Q(waits_for=Volume.Wait.POSITION, site_code__in=Site.objects.filter(overrules_files=True).values("code"))
        | Q(waits_for=Volume.Wait.SWEEPS, status_at__lt=now - SWEEP_PATIENCE)
        | Q(waits_for=Volume.Wait.DISK, status_at__lt=now - _DISK_PAUSE)
    )
    requeue(Volume.objects.filter(due, status=Volume.Status.WAITING))


@periodic(every_s=_SWEEP_S, queue=SLOW)
def update_stored_results() -> None:
    catch_up(seconds=_SWEEP_S / 2)


@periodic(every_s=3600, queue=SLOW)
def clear_scratch() -> None:
    scratch.clear()
