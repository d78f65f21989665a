"""Removing old radar files and field archives."""

import logging
from collections import defaultdict
from datetime import datetime

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from products.cases.models import Case
from products.ingest.models import Volume, VolumeQuerySet
from products.storms.volumes.fields import remove_fields

logger = logging.getLogger(__name__)

_BATCH = 200
_FINISHED = (Volume.Status.DONE, Volume.Status.REJECTED, Volume.Status.FAILED)


def remove_files(before: datetime) -> int:
    """Removes the files of volumes received before this time, unless a case needs them. Returns how many volumes."""
    removed = last = 0
    while batch := list(_due(before).filter(pk__gt=last).order_by("pk").values_list("pk", "site", "time")[:_BATCH]):
        last = batch[-1][0]
        periods = periods_of_cases([time for _, _, time in batch if time])
        for pk, site, time in batch:
            if not (time and any(since <= time <= until for since, until in periods[site])):
                removed += _remove(pk, before)
    return removed


def files_kept(since: datetime) -> set[str]:
    """The names of the radar files and field archives that `remove_files(since)` would leave."""
    listed = Volume.objects.listed()
    resent = Q(pk__in=Volume.objects.filter(received_at__gte=since).values("merged_into"))
    groups = [listed.filter(Q(received_at__gte=since) | Q(status_at__gte=since) | ~Q(status__in=_FINISHED) | resent)]
    for case in Case.objects.standing():
        groups.append(listed.filter(site__in=case.radars(), time__range=(case.since, case.until)))
    names: set[str] = set()
    for scans in groups:
        for volumes in (scans, Volume.objects.filter(merged_into__in=scans)):
            names.update(*volumes.values_list("file", "archive"))
    return names - {""}


def _due(before: datetime) -> VolumeQuerySet:
    """A scan's files are removed together. A file that is sent again is kept for the whole period again."""
    parts = Volume.objects.filter(merged_into=OuterRef("pk"))
    has_files = ~Q(file="") | ~Q(archive="") | Exists(parts.exclude(file=""))
    old = Volume.objects.listed().filter(received_at__lt=before, status_at__lt=before, status__in=_FINISHED)
    return old.filter(has_files, ~Exists(parts.filter(received_at__gte=before)))


def periods_of_cases(times: list[datetime]) -> dict[int | None, list[tuple[datetime, datetime]]]:
    periods: dict[int | None, list[tuple[datetime, datetime]]] = defaultdict(list)
    if times:
        for case in Case.objects.standing().filter(since__lte=max(times), until__gte=min(times)):
            for site in case.radars():
                periods[site.pk].append((case.since, case.until))
    return periods


@transaction.atomic
def _remove(pk: int, before: datetime) -> bool:
    if not _due(before).filter(pk=pk).select_for_update().values_list("pk"):
        return False
    scan = Volume.objects.filter(Q(pk=pk) | Q(merged_into=pk))
    # Files first: after a crash the rows are still due, whereas a file without a row would stay for ever.
    try:
        for file, archive in scan.values_list("file", "archive"):
            if file:
                default_storage.delete(file)
            if archive:
                remove_fields(archive)
    except OSError as error:
        logger.error("the files of volume %d could not be removed: %s", pk, error)
        return False
    scan.update(file="", archive="")
    return True
