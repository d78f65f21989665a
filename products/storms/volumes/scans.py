"""Which stored files are one scan: its parts, and copies of it."""

from dataclasses import asdict
from datetime import timedelta

from django.db import transaction

from products.ingest.models import Volume, status_fields
from products.ingest.queueing import requeue
from products.network.models import Site
from products.storms.tracks.linking import hold_site
from products.storms.tracks.results import withdraw
from products.storms.volumes.reading import infos_of
from radar import volume as science
from radar.formats import group_parts, part_info

_WINDOW = timedelta(minutes=30)


@transaction.atomic
def enrol(row: Volume, site: Site, volume: science.Volume) -> list[Volume]:
    """Records what a file holds and gathers its scan's files under one row.

    Returns those files if `row` is the one; otherwise nothing, and the other row is queued if it has more to gain.
    """
    hold_site(site.pk)
    row.refresh_from_db()
    row.site, row.simulated, row.part_info = site, volume.simulated, asdict(part_info(volume))
    row.time = row.time if row.measured_at else volume.time
    row.save(update_fields=["site", "simulated", "part_info", "time"])
    window = (volume.time - _WINDOW, volume.time + _WINDOW)
    near = Volume.objects.filter(site=site, simulated=row.simulated, time__range=window, part_info__isnull=False)
    files = _same_scan(row, list(near.defer("scan_data").order_by("pk")))
    lead = min(files, key=lambda file: (not file.measured_at, bool(file.merged_into_id), not file.file, file.pk))
    if len(files) > 1:
        _merge(files, lead)
    if lead.pk == row.pk:
        return files
    measured = {name for sweep in lead.scan.sweeps for name in sweep.moments} if lead.measured_at else set()
    adds_moments = not measured.issuperset(part_info(volume).moments)
    if adds_moments or not (lead.complete and lead.time == volume.time and lead.archive):  # not just one more copy
        if not lead.file:  # retention took it
            Volume.objects.filter(pk=lead.pk).update(file=row.file.name, name=row.name, part_info=row.part_info)
            Volume.objects.filter(pk=row.pk).update(file="")
        requeue(Volume.objects.filter(pk=lead.pk))
    if row.given_environment and row.given_environment != lead.given_environment:
        Volume.objects.filter(pk=lead.pk).update(given_environment=row.given_environment)
        requeue(Volume.objects.filter(pk=lead.pk))
    return []


def _same_scan(row: Volume, near: list[Volume]) -> list[Volume]:
    infos = infos_of(near)
    scans: dict[int, list[Volume]] = {}
    for group in group_parts(infos):
        scans.setdefault(int(infos[group[0]].start_s), []).extend(near[index] for index in group)
    return next(files for files in scans.values() if row in files)


def _merge(files: list[Volume], lead: Volume) -> None:
    ids = {file.pk for file in files}
    # Parts that came early may have been grouped wrongly; whatever loses a file or its lead starts again.
    disturbed = {file.merged_into_id for file in files if file.merged_into_id} - ids
    disturbed |= set(Volume.objects.filter(merged_into__in=ids).exclude(pk__in=ids).values_list("pk", flat=True))
    if lead.merged_into_id:
        disturbed.add(lead.pk)
    for file in files:
        if file.measured_at and file is not lead:
            withdraw(file)
    Volume.objects.filter(pk__in=ids - {lead.pk}).update(merged_into=lead, **status_fields(Volume.Status.DONE))
    Volume.objects.filter(pk__in=disturbed).update(merged_into=None)
    requeue(Volume.objects.filter(pk__in=disturbed))
