"""The state of the installation at one moment, for the status page and the metrics alike."""

import statistics
from dataclasses import dataclass
from datetime import timedelta

import redis
from django.db import connection
from django.db.models import Count, Min, Sum
from django.utils import timezone

from products.common import outward
from products.common.tasks import CALM, LIVE, QUEUES, queue_depth
from products.exchange.models import Delivery
from products.ingest.liveness import Radar, radars
from products.ingest.models import Volume
from products.operations import backups
from products.operations.biases import Bias, pooled
from products.operations.disk import Disk, days_left, disk
from products.operations.health import first_failure
from products.operations.receivers import failing_receivers
from products.sources.models import Source
from products.storms.models import MethodFailure

RECENT = timedelta(hours=1)


@dataclass(frozen=True)
class Spread:
    median_s: float
    p95_s: float


@dataclass(frozen=True)
class Snapshot:
    failing: str | None
    outward_held: bool
    radars: list[Radar]
    queues: dict[str, int | None]  # None while the broker cannot be reached
    unfinished: dict[str, int]  # volumes by every status but done
    recent_volumes: int
    processing: Spread | None
    latency: Spread | None  # from receipt to results
    method_failures: dict[str, int]  # cells in the last hour, by method
    sources: list[Source]
    deliveries: dict[str, int]
    oldest_delivery_s: float | None
    failing_receivers: int
    given_up_lately: int  # deliveries, in the last hour
    disk: Disk
    disk_days: float | None  # infinite while it is not filling
    database_bytes: int
    biases: list[Bias]
    backup: backups.Standing

    @property
    def live_waiting(self) -> int | None:
        live, calm = self.queues[LIVE], self.queues[CALM]
        return None if live is None or calm is None else live + calm


def take() -> Snapshot:
    now = timezone.now()
    recent = Volume.objects.filter(received_at__gte=now - RECENT, status=Volume.Status.DONE).measured()
    timings = list(recent.values_list("processing_s", "received_at", "status_at"))
    unfinished = dict(Volume.objects.exclude(status=Volume.Status.DONE).values_list("status").annotate(Count("pk")))
    deliveries = dict(Delivery.objects.values_list("state").annotate(Count("pk")))
    oldest = Delivery.objects.filter(state=Delivery.State.PENDING).aggregate(time=Min("created_at"))["time"]
    failures = MethodFailure.objects.filter(created_at__gte=now - RECENT)
    return Snapshot(
        failing=first_failure(),
        outward_held=outward.is_held(),
        radars=radars(),
        queues=_queues(),
        unfinished={status: unfinished.get(status, 0) for status in Volume.Status.values if status != "done"},
        recent_volumes=len(timings),
        processing=_spread([seconds for seconds, _, _ in timings if seconds is not None]),
        latency=_spread([(done - received).total_seconds() for _, received, done in timings]),
        method_failures=dict(failures.values_list("method").annotate(Sum("cells")).order_by("method")),
        sources=list(Source.objects.filter(enabled=True).defer("password")),
        deliveries={state: deliveries.get(state, 0) for state in Delivery.State.values},
        oldest_delivery_s=(now - oldest).total_seconds() if oldest else None,
        failing_receivers=sum(one.failing and one.due for one in failing_receivers(now)),
        given_up_lately=Delivery.objects.filter(state=Delivery.State.FAILED, attempted_at__gt=now - RECENT).count(),
        disk=(present := disk()),
        disk_days=days_left(present),
        database_bytes=_database_bytes(),
        biases=pooled(),
        backup=backups.standing(),
    )


def _queues() -> dict[str, int | None]:
    try:
        return {queue: queue_depth(queue) for queue in QUEUES}
    except redis.RedisError:
        return dict.fromkeys(QUEUES)


def _spread(seconds: list[float]) -> Spread | None:
    if not seconds:
        return None
    return Spread(statistics.median(seconds), sorted(seconds)[int(0.95 * len(seconds))])


def _database_bytes() -> int:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        return int(cursor.fetchone()[0])
