"""Working through a re-run, a volume at a time, so that live volumes pass it and a dead worker loses only one.

The rehearsal is the last step. It cannot be cut into turns, so it runs on the slow queue, away from the radar workers.
"""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from typing import Any

import msgspec
from django.contrib.gis.geos import Point
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.utils import timezone

from products.alerts.models import Policy
from products.cases.models import Rerun, RerunCell, RerunQuerySet, RerunRehearsal, RerunVolume
from products.cases.reruns import volumes
from products.cases.reruns.outcome import Outcome
from products.common.database.geometry import to_shapely
from products.common.database.json_values import as_json
from products.common.database.locks import hold_for_session
from products.ingest.models import Volume
from products.network.environment.terrain import horizon_for
from products.rehearsals.rehearsal import Rehearsal
from products.storms.models import Cell, verdict_columns
from products.storms.volumes.reading import assemble
from radar.judge.following import Recent, follow
from radar.measure.measuring import measure
from radar.model import measurements
from radar.model.history import History
from radar.model.thresholds import Thresholds
from radar.text import InputError, Text

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
_TURN_S = 1.0  # then the worker looks for live volumes
_SAME_CELL_KM = 5.0


class _Tracking(msgspec.Struct):
    site: int | None = None
    histories: dict[int, History] = {}  # of that radar's recent tracks
    scans: list[measurements.Scan] = []
    named: set[int] = set()  # its tracks so far
    new_tracks: int = 0  # of every radar


def advance(rerun_id: int) -> bool:
    """Takes one turn at the volumes. Returns whether another turn, or the rehearsal, is due."""
    return _take_turn(rerun_id, Rerun.objects.judging(), _next_volume)


def rehearse(rerun_id: int) -> None:
    _take_turn(rerun_id, Rerun.objects.rehearsing(), _rehearse)


def _take_turn(rerun_id: int, waiting: RerunQuerySet, step: Callable[[Rerun], None]) -> bool:
    due = waiting.filter(pk=rerun_id)
    ends = time.monotonic() + _TURN_S
    with hold_for_session("rerun", rerun_id) as won:
        while won and due.update(attempts=F("attempts") + 1, advanced_at=timezone.now()):
            if failure := _attempt(due.first(), step):
                with transaction.atomic():
                    due.update(status=Rerun.Status.FAILED, reason=failure.en, reason_zh=failure.zh, tracking={})
                    RerunVolume.objects.filter(rerun=rerun_id).delete()
            elif time.monotonic() > ends:
                break
    return won and Rerun.objects.filter(pk=rerun_id, status=Rerun.Status.RUNNING).exists()


def _attempt(rerun: Rerun | None, step: Callable[[Rerun], None]) -> Text | None:
    if rerun is None:
        return None
    if rerun.attempts > MOST_ATTEMPTS:
        return Text(
            f"a worker stopped {MOST_ATTEMPTS} times at the same step", f"进程在同一步骤 {MOST_ATTEMPTS} 次中断"
        )
    try:
        step(rerun)
    except InputError as error:
        return error.text
    except (OperationalError, InterfaceError):
        raise  # the sweep brings it back
    except Exception as error:
        logger.exception("re-run %d failed", rerun.pk)
        cause = f"{type(error).__name__}: {error}"[:300]
        return Text(f"processing failed ({cause})", f"处理出错（{cause}）")
    return None


def _rehearse(rerun: Rerun) -> None:
    assert rerun.delay_min is not None
    delay, area = timedelta(minutes=rerun.delay_min), to_shapely(rerun.case.geometry)
    settings, stored = as_json(Policy.load().settings), volumes.stored(rerun)
    present = Rehearsal(stored, delay, settings, area)
    row = RerunRehearsal(rerun=rerun, present=as_json(Outcome.of(present.card(), present.messages, settings)))
    if rerun.overrides or rerun.warning_settings:
        settings |= rerun.warning_settings
        other = Rehearsal(volumes.judged_again(rerun) if rerun.overrides else stored, delay, settings, area)
        row.other = as_json(Outcome.of(other.card(truth=present), other.messages, settings))
    with transaction.atomic():
        if Rerun.objects.filter(pk=rerun.pk).update(status=Rerun.Status.DONE, attempts=0):  # unless it was deleted
            row.save()
            rerun.judged_volumes.all().delete()


def _next_volume(rerun: Rerun) -> None:
    tracking = msgspec.convert(rerun.tracking, _Tracking, str_keys=True)
    volume = Volume.objects.measured().filter(pk=rerun.volumes[rerun.finished]).first()
    judged, cells = _judge(rerun, volume, tracking) if volume else (None, [])
    last, rehearses = rerun.finished + 1 == len(rerun.volumes), rerun.delay_min is not None
    with transaction.atomic():
        if Rerun.objects.filter(pk=rerun.pk).update(  # unless it was deleted meanwhile
            finished=rerun.finished + 1,
            attempts=0,
            status=Rerun.Status.DONE if last and not rehearses else Rerun.Status.RUNNING,
            tracking={} if last else as_json(tracking),
        ):
            RerunCell.objects.bulk_create(cells)
            if rehearses and judged and rerun.since <= judged.scan.time <= rerun.until:
                rerun.judged_volumes.create(data=as_json(judged))


def _judge(rerun: Rerun, volume: Volume, tracking: _Tracking) -> tuple[volumes.JudgedVolume, list[RerunCell]]:
    assert volume.thresholds and volume.time and volume.site and volume.site_id
    thresholds = Thresholds({**volume.thresholds.as_radar().values, **rerun.overrides})
    originals = list(volume.cells.defer("record", "history_data").order_by("number"))
    measurement = measurements.Measurement(volume.scan, tuple(cell.measurement for cell in originals))
    if rerun.measures and rerun.since <= volume.time <= rerun.until:
        measurement = _measure_again(volume, thresholds)
        trust: dict[str, Any] = {"doubt": measurement.scan.doubt or volume.scan.doubt, "broken": volume.scan.broken}
        measurement = replace(measurement, scan=replace(measurement.scan, **trust))

    if tracking.site != volume.site_id:
        tracking.site, tracking.histories, tracking.scans, tracking.named = volume.site_id, {}, [], set()
    twins = [_twin(cell, originals) for cell in measurement.cells]

    def name_tracks(continued: list[int | None]) -> list[int]:
        return [track or _new_track(twin, tracking) for track, twin in zip(continued, twins, strict=True)]

    overrules = [twin.overrules if twin else {} for twin in twins]
    recent = Recent(tracking.histories, tracking.scans)
    followed = follow(recent, measurement, thresholds, name_tracks, overrules)
    tracking.scans = recent.scans
    return volumes.JudgedVolume.of(volume.site.code, measurement.scan, thresholds, followed), [
        RerunCell(
            rerun=rerun,
            site_id=volume.site_id,
            time=volume.time,
            track_id=one.track,
            geometry=Point(one.cell.longitude, one.cell.latitude, srid=4326),
            spike_state=one.cell.signatures.spike_state,
            **{name: getattr(one.cell, name) for name in ("range_km", "max_dbz", "area_55_km2")},
            **verdict_columns(one.judgement),
        )
        for one in followed
    ]


def _measure_again(volume: Volume, thresholds: Thresholds) -> measurements.Measurement:
    """At the original's place and time, and with its isotherm heights."""
    if not volume.file:
        raise InputError(f"the file {volume.name} has been removed", f"文件 {volume.name} 已被清理")
    try:
        scan, read = volume.scan, assemble([volume, *volume.merged.order_by("pk")], {})
    except InputError as error:
        raise InputError(f"{volume.name}: {error.text.en}", f"{volume.name}：{error.text.zh}") from None
    horizon = horizon_for(volume.site) if volume.site else None
    return measure(replace(read, site=scan.site, time=scan.time), scan.environment, thresholds, horizon)[0]


def _twin(cell: measurements.Cell, originals: list[Cell]) -> Cell | None:
    def apart_km(original: Cell) -> float:
        return math.hypot(original.measurement.x_km - cell.x_km, original.measurement.y_km - cell.y_km)

    nearest = min(originals, key=apart_km, default=None)
    return nearest if nearest and apart_km(nearest) <= _SAME_CELL_KM else None


def _new_track(twin: Cell | None, tracking: _Tracking) -> int:
    if twin and twin.track_id not in tracking.named:
        tracking.named.add(twin.track_id)
        return twin.track_id
    tracking.new_tracks += 1
    return -tracking.new_tracks
