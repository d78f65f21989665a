"""Tracks and verdicts, from stored measurements alone.

A change at one time is carried forward until it stops making a difference, so the order in which volumes arrive
does not show in the result.
"""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from datetime import datetime
from functools import partial
from typing import NamedTuple

from django.db import connection

from products.common.database.bulk import point, save_all
from products.common.database.json_values import as_json
from products.common.database.locks import hold_for_transaction
from products.ingest.models import Volume, VolumeQuerySet
from products.storms.models import Cell, Level, MethodFailure, Track, reserve_ids, verdict_columns
from products.storms.packing import as_stored, unpack
from products.storms.signals import storms_followed, volumes_linked
from products.storms.steps.updates import follow_storms
from radar.judge.following import Recent, TrackedCell, follow
from radar.model.history import History
from radar.model.measurements import Measurement
from radar.model.thresholds import Thresholds
from radar.output.records import CELL
from radar.storms.trust import COMPARED_WITHIN, compared, is_yardstick
from radar.track.motion import with_wind_checked
from radar.track.thresholds import LONGEST_POSSIBLE_GAP

_PAGE = 8


def hold_site(site_id: int | None) -> None:
    """Until the transaction ends, nobody else changes this radar's volumes, cells or tracks."""
    hold_for_transaction("site", site_id or 0)


def relink(
    start: Volume, cells: list[Cell] | None = None, since: datetime | None = None, shortened: Set[int] = frozenset()
) -> None:
    """Links and judges `start`, and the later volumes that this affects. Call it under `hold_site`.

    `cells` are the volume's new ones, not yet saved. `since` is a time that the volume had before, and `shortened`
    are tracks that lost a cell.
    """
    assert start.time
    linker = _Linker(start, min(start.time, since or start.time))
    changed, last_change = [], max(start.time, since or start.time)
    for volume in _volumes_from(start, linker.since):
        assert volume.time and volume.thresholds
        thresholds = volume.thresholds.as_radar()
        if volume.time - last_change > LONGEST_POSSIBLE_GAP:  # so long, a volume counts in the radar's interval
            break
        is_start = volume.pk == start.pk
        rows = cells if is_start and cells is not None else list(volume.cells.defer("record").order_by("number"))
        if linker.advance(volume, rows, thresholds, judge_all=is_start) or is_start:
            changed.append(volume)
            last_change = max(last_change, volume.time)
    _summarize(linker.touched | shortened)
    volumes_linked.send(Volume, volumes=changed)
    storms_followed.send(Volume, followed=follow_storms(changed if start.measured_at else [start, *changed]))


class Past(NamedTuple):
    """What linking and forecasters gave a cell elsewhere."""

    track: int | None  # None starts one
    history: History
    overrules: dict[str, bool]


def keep_links(volume: Volume, cells: list[Cell], pasts: Sequence[Past], thresholds: Thresholds) -> None:
    """Judges and saves a volume's new cells with the pasts given, which may reach back before the stored volumes."""
    fresh = _create_tracks([cell for cell, past in zip(cells, pasts, strict=True) if past.track is None])
    tracked = [
        TrackedCell(past.track or fresh.pop(0), cell.measurement, past.history, volume.scan, thresholds, past.overrules)
        for cell, past in zip(cells, pasts, strict=True)
    ]
    _write_judgements(volume, list(zip(cells, tracked, strict=True)))
    save_all(cells)
    _summarize({cell.track_id for cell in cells})


def _measured_with(volume: Volume) -> VolumeQuerySet:
    return Volume.objects.measured().filter(site=volume.site_id, simulated=volume.simulated)


def _volumes_from(start: Volume, since: datetime) -> Iterator[Volume]:
    ordered = _measured_with(start).select_related("thresholds", "site").order_by("time")
    page = list(ordered.filter(time__gte=since)[:_PAGE])
    while page:
        yield from page
        page = list(ordered.filter(time__gt=page[-1].time)[:_PAGE]) if len(page) == _PAGE else []


class _Linker:
    """Walks forward in time, keeping as many of the existing track ids as it can."""

    def __init__(self, start: Volume, since: datetime) -> None:
        self.since = since
        earlier = Cell.objects.filter(
            site=start.site_id, simulated=start.simulated, time__lt=since, time__gte=since - LONGEST_POSSIBLE_GAP
        )
        last = (
            earlier.order_by("track_id", "-time")
            .distinct("track_id")
            .values_list("track_id", as_stored("history_data"))
        )
        before = _measured_with(start).filter(time__lt=since, time__gte=since - LONGEST_POSSIBLE_GAP)
        scans = [volume.scan for volume in before.only("scan_data")]
        self.recent = Recent({track: unpack(data, History) for track, data in last}, scans)
        whole = _measured_with(start).filter(complete=True, time__lt=since, time__gte=since - COMPARED_WITHIN)
        yardstick = whole.lacking("doubt").only("scan_data").order_by("time").last()
        self.yardstick = yardstick.scan if yardstick else None
        self.claimed = set(self.recent.histories)
        self.created: set[int] = set()
        self.touched: set[int] = set()

    def advance(self, volume: Volume, cells: list[Cell], thresholds: Thresholds, judge_all: bool) -> bool:
        """Whether any of the volume's cells changed, or the trust in it."""
        trust_changed = self._compare(volume, thresholds)
        measurement = Measurement(volume.scan, tuple(cell.measurement for cell in cells))
        name_tracks, overrules = partial(self._name_tracks, cells), [cell.overrules for cell in cells]
        changed = [
            (cell, new)
            for cell, new in zip(
                cells, follow(self.recent, measurement, thresholds, name_tracks, overrules), strict=True
            )
            if judge_all or cell.track_id != new.track or cell.history != new.history
        ]
        self.touched.update(track for cell, new in changed for track in (new.track, cell.track_id) if track)
        _write_judgements(volume, changed)
        save_all([cell for cell, _ in changed], replacing=True)
        return bool(changed) or trust_changed

    def _compare(self, volume: Volume, thresholds: Thresholds) -> bool:
        scan = with_wind_checked(compared(volume.scan, self.yardstick), self.recent.scans, thresholds)
        if changed := scan is not volume.scan:
            volume.scan, volume.scan_data = scan, as_json(scan)
            volume.save(update_fields=["scan_data"])
        self.yardstick = scan if is_yardstick(scan) else self.yardstick
        return changed

    def _name_tracks(self, cells: list[Cell], continued: list[int | None]) -> list[int]:
        chosen = [self._track_of(cell, track) for cell, track in zip(cells, continued, strict=True)]
        fresh = _create_tracks([cell for cell, track in zip(cells, chosen, strict=True) if track is None])
        self.created.update(fresh)
        return [track or fresh.pop(0) for track in chosen]

    def _track_of(self, cell: Cell, continued: int | None) -> int | None:
        """The id for a cell that continues the track `continued`, or None where it needs a new one."""
        old = cell.track_id
        if old is None or old in self.claimed or (continued is not None and continued not in self.created):
            return continued
        self.claimed.add(old)
        if continued is not None:  # a late volume showed the storm earlier: it keeps the id that people know
            Cell.objects.filter(track=continued).update(track=old)
            self.touched.add(old)
        return old


def _create_tracks(cells: list[Cell]) -> list[int]:
    ids = reserve_ids(Track, len(cells))
    shared = ("site_id", "time", "simulated", "replay")
    save_all(
        [
            Track(
                pk=pk,
                started=cell.time,
                geometry=point(cell.measurement.longitude, cell.measurement.latitude),
                **{name: getattr(cell, name) for name in shared},
            )
            for pk, cell in zip(ids, cells, strict=True)
        ]
    )
    return ids


def _write_judgements(volume: Volume, pairs: Sequence[tuple[Cell, TrackedCell]]) -> None:
    """Fills the rows, which the caller saves, and records the methods that failed."""
    for cell, new in pairs:
        cell.track_id, cell.overrules, cell.history_data = new.track, new.overrules, as_json(new.history)
        cell.record = CELL.record(new)
        for name, value in verdict_columns(new.judgement).items():
            setattr(cell, name, value)
    failures = [item for _, new in pairs for item in new.judgement.failures.items()]
    counts = Counter(name for name, _ in failures)
    MethodFailure.objects.bulk_create(
        MethodFailure(volume=volume, method=name, cells=counts[name], error=error)
        for name, error in dict(failures).items()
    )


def _summarize(ids: set[int]) -> None:
    """Brings tracks in line with their cells, and removes those that have none left."""
    with connection.cursor() as cursor:
        cursor.execute(
            """
            UPDATE storms_track AS track
            SET (started, time, volumes, level, replay, geometry)
              = (new.started, new.time, new.volumes, new.level, new.replay, new.geometry)
            FROM (
                SELECT track_id, min(time) AS started, max(time) AS time, count(*) AS volumes,
                       (%(levels)s::text[])[max(array_position(%(levels)s::text[], level::text))] AS level,
                       bool_or(replay) AS replay,
                       CASE count(*) WHEN 1 THEN (array_agg(geometry))[1]
                                     ELSE ST_MakeLine(geometry ORDER BY time) END AS geometry
                FROM storms_cell WHERE track_id = ANY(%(ids)s) GROUP BY track_id
            ) AS new
            WHERE track.id = new.track_id
            RETURNING track.id
            """,
            {"ids": list(ids), "levels": Level.values},
        )
        emptied = ids - {row[0] for row in cursor}
    if emptied:
        Track.objects.filter(pk__in=emptied).delete()
