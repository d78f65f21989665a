"""Takes one volume from queued to settled. It is safe to run twice, and to kill at any point."""

import logging
import time
from dataclasses import replace

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.utils import timezone

from products.common.access import Action, Person, may
from products.common.database.locks import hold_for_session
from products.common.storage import DISK_FULL, StorageError, is_disk_full
from products.common.tasks import CALM, enqueue
from products.ingest import handover
from products.ingest.models import NO_REASON, Volume, status_fields
from products.ingest.queueing import SWEEP_PATIENCE, VOLUME_LOCK
from products.network.environment.heights import environment_for
from products.network.environment.terrain import horizon_for
from products.network.models import Site
from products.network.sites import site_for
from products.storms.tracks import results
from products.storms.tracks.linking import hold_site
from products.storms.volumes import scans, triage
from products.storms.volumes.fields import remove_fields, save_fields
from products.storms.volumes.reading import assemble, clock_doubt, read
from radar import volume as science
from radar.formats import part_info
from radar.formats.assemble import no_reflectivity
from radar.measure.measuring import measure
from radar.model.clock import iso
from radar.tables.sites import disagreement, resolve_site
from radar.text import INTERNAL_FAULT, InputError, Text

logger = logging.getLogger(__name__)
Status = Volume.Status

MOST_ATTEMPTS = 3

_NO_REFLECTIVITY_YET = Text("waiting for the file with this scan's reflectivity", "正在等待同一次扫描的反射率因子文件")
_HEIGHTS_LEFT_OUT = Text(
    "the heights that came with the file were left out, as this radar is not the sender's office's",
    "该雷达不属于上传者所在的气象台，随文件给出的特性层高度未被采用",
)


class _PutOff(Exception):
    pass


def process(volume_id: int) -> bool:
    """Returns whether the volume was due, and no other worker had it."""
    due = Volume.objects.listed().filter(pk=volume_id, status__in=(Status.QUEUED, Status.PROCESSING))
    taken = False
    with hold_for_session(VOLUME_LOCK, volume_id) as won:
        # It goes round again if the volume was queued anew meanwhile, as that message found the lock taken.
        while won and due.update(attempts=F("attempts") + 1, **status_fields(Status.PROCESSING)):
            row, taken = Volume.objects.get(pk=volume_id), True
            try:
                _attempt(row)
            except _PutOff:
                break
            handover.drop(row)
        else:
            return taken
        _settle(row, Status.QUEUED)
    enqueue("products.storms.tasks.process_calm_volume", queue=CALM)  # only now can another worker take it
    return True


def _attempt(row: Volume) -> None:
    if row.attempts > MOST_ATTEMPTS:
        reason = Text(
            f"set aside: its worker crashed or ran out of time in each of {MOST_ATTEMPTS} tries",
            f"已搁置：{MOST_ATTEMPTS} 次处理均导致进程崩溃或超时",
        )
        _settle(row, Status.FAILED, reason)
        return
    try:
        _process(row)
    except _PutOff:
        raise
    except InputError as error:
        _settle(row, Status.REJECTED, error.text)
    except (OperationalError, InterfaceError) as error:
        # Not the file's fault, so it costs no try. If the database is still away, the sweep brings the volume back.
        logger.warning("volume %d (%r) met a database error: %s", row.pk, row.name, error)
        connection.close()
        _settle(row, Status.WAITING, Text("the database was away or full", "数据库曾中断或已满"), Volume.Wait.DISK)
    except StorageError as error:
        logger.warning("volume %d (%r) met a storage error: %r", row.pk, row.name, error.__cause__)
        _settle(row, Status.WAITING, error.text, Volume.Wait.DISK)
    except Exception as error:
        if is_disk_full(error):
            _settle(row, Status.WAITING, DISK_FULL, Volume.Wait.DISK)
            return
        logger.exception("volume %d (%r) failed", row.pk, row.name)
        _settle(row, Status.FAILED, INTERNAL_FAULT)


def _process(row: Volume) -> None:
    started = time.monotonic()
    own = read(row)
    Volume.objects.filter(pk=row.pk).update(site_code=own.site.code or "", time=row.time or own.time)
    if part_info(own).lacks_reflectivity and own.site.located and not Site.objects.filter(code=own.site.code).exists():
        # Its reflectivity may name the radar in another way, so it is that file which adds the site.
        if timezone.now() - row.received_at < SWEEP_PATIENCE:
            _settle(row, Status.WAITING, _NO_REFLECTIVITY_YET, Volume.Wait.SWEEPS)
            return
        raise no_reflectivity()
    site = site_for(own.site, own.simulated) if own.site.code else None
    if site is None:
        _settle(row, Status.WAITING, _no_site(own.site.code), Volume.Wait.SITE)
        return
    if not site.overrules_files and (conflict := disagreement(own.site, site.as_radar())):
        reason = Text(
            f"{conflict.en}; correct or confirm the site in the admin pages, or run `import sites --confirm`",
            f"{conflict.zh}；请更正站点，或在管理页面确认，也可运行 `hailsite import sites --confirm`",
        )
        _settle(row, Status.WAITING, reason, Volume.Wait.POSITION)
        return
    if row.time is None and not own.part and triage.can_wait(row, site, own):  # only on its first reading
        raise _PutOff
    if _has_foreign_heights(row, site):
        row.given_environment, own = None, replace(own, notes=(*own.notes, _HEIGHTS_LEFT_OUT))
        row.save(update_fields=["given_environment"])
    files = scans.enrol(row, site, own)
    if not files:
        return
    volume = assemble(files, {row.pk: own})
    if volume.part and not volume.complete and timezone.now() - max(f.received_at for f in files) < SWEEP_PATIENCE:
        count = len(volume.sweeps)
        reason = Text(f"waiting for the other sweeps; {count} so far", f"正在等待其余仰角，已收到 {count} 层")
        reason = _NO_REFLECTIVITY_YET if part_info(volume).lacks_reflectivity else reason
        _settle(row, Status.WAITING, reason, Volume.Wait.SWEEPS)
    else:
        _measure(row, site, volume, started)


def _has_foreign_heights(row: Volume, site: Site) -> bool:
    """Asked when a file's radar is first known, which is only after it has been read."""
    if row.site_id or not (row.given_environment and row.sender):
        return False
    sender = Person(row.sender.role, row.sender)
    return bool(sender.office) and not may(sender, Action.CHANGE, site)


def _measure(row: Volume, site: Site, volume: science.Volume, started: float) -> None:
    place, notes = resolve_site(volume.site, site.as_radar())
    thresholds, set_aside = site.noted_thresholds(place.band)
    air, doubts = environment_for(site, volume.time, row.environment_given)
    if air.source == "assumed" and row.scan_data and row.scan.environment.source == "model":
        air, doubts = row.scan.environment, []  # the model's fields have been removed since
    volume = replace(volume, site=place, notes=(*volume.notes, *notes, *set_aside, *doubts))
    measurement, fields = measure(volume, air, thresholds, horizon_for(site))
    if doubt := clock_doubt(volume, row):
        measurement = replace(measurement, scan=replace(measurement.scan, doubt=measurement.scan.doubt or doubt))
    name = save_fields(row, volume, fields)
    with transaction.atomic():
        hold_site(site.pk)
        row.refresh_from_db()
        if row.status != Status.PROCESSING:  # merged or queued anew, so these results are already stale
            remove_fields(name)
            return
        results.store(row, measurement, thresholds, name)
        if site.live is None and row.is_live():
            Site.objects.filter(pk=site.pk, live=None).update(live=True)
        seconds = time.monotonic() - started
        _settle(row, Status.DONE, processing_s=seconds)
    cells = len(measurement.cells)
    logger.info("volume %d, %s %s: %d cells in %.2f s", row.pk, site.code, iso(volume.time), cells, seconds)


def _no_site(code: str | None) -> Text:
    if code is None:
        return Text("neither the file nor its name says which radar it is from", "文件内容和文件名均未注明雷达站号")
    return Text(
        f"the position of radar {code} is not known; the volume is processed once the site is entered",
        f"雷达 {code} 的位置未知，录入站点后将自动处理",
    )


def _settle(row: Volume, status: str, reason: Text = NO_REASON, waits_for: str = "", **fields: float) -> None:
    processing = Volume.objects.filter(pk=row.pk, status=Status.PROCESSING)
    processing.update(attempts=0, **status_fields(status, reason, waits_for), **fields)
    if reason.en:
        logger.info("volume %d (%r) is %s: %s", row.pk, row.name, status, reason)
