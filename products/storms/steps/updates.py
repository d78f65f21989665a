"""Keeps the storms in line with the cells of all radars.

A volume that arrives late is followed at its own time. The later volumes near whatever it changed are then followed
again, until they make no difference. So the order in which volumes arrive does not show in the storms.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import compress
from typing import Any, cast

import numpy as np
from django.contrib.gis.geos import Polygon
from django.db.models import BigIntegerField, F, FloatField, Func, Value
from django.db.models.functions import Cast

from products.common.database.bulk import point, save_all
from products.common.database.json_values import as_json
from products.ingest.models import Volume
from products.storms.models import (
    LATITUDE,
    LONGITUDE,
    Cell,
    Membership,
    Storm,
    StormStep,
    StormStepQuerySet,
    Unfollowed,
    reserve_ids,
)
from products.storms.packing import as_stored, unpack
from products.storms.steps.map_locks import MapLocks
from products.storms.steps.summaries import sum_up
from radar.judge.level import Level
from radar.storms import storm as science
from radar.storms.following import StormChange, advance, merged_away
from radar.storms.outlook import outlook_of
from radar.storms.trust import SURE_RANGE_KM
from radar.storms.views import Location, Look, Verdicts, View, view_of

_REACH_KM = 60.0  # the farthest that a cell can be from a storm and still change it
_FARTHEST_CELL_KM = 500.0  # from its radar
_FASTEST_KM_PER_MIN = 2.7
_DRIFT_KM = _FASTEST_KM_PER_MIN * science.STORM_LIFE.total_seconds() / 60
_COMPARED = ("time", "tracks", "parents", "merged_into", "state_data")


@dataclass
class Followed:
    """What an update changed."""

    volumes: list[Volume] = field(default_factory=list)  # in order: those given, then any that changed with them
    storms: set[int] = field(default_factory=set)  # some may no longer exist


def follow_storms(volumes: Sequence[Volume]) -> Followed:
    """Call it in the transaction that changed or withdrew these volumes' cells, which are all real or all simulated."""
    locks, views = MapLocks(volumes[0].simulated), {volume.pk: views_of(volume) for volume in volumes}
    locks.add((Location.of_radar(volume.scan) for volume in volumes if volume.measured_at), SURE_RANGE_KM[1])
    locks.add((view.place for own in views.values() for view in own.values()), _REACH_KM)
    return locks.run(lambda: _Update(locks, views).run(volumes))


def box_around(places: Sequence[Location], margin_km: float) -> Polygon:
    shifts = [(east, north) for east in (-margin_km, margin_km) for north in (-margin_km, margin_km)]
    (west, south), (east, north) = np.min(places, axis=0).tolist(), np.max(places, axis=0).tolist()
    corners = [Location(x, y).shifted(*shift) for x in (west, east) for y in (south, north) for shift in shifts]
    return Polygon.from_bbox((*np.min(corners, axis=0).tolist(), *np.max(corners, axis=0).tolist()))


class _Update:
    def __init__(self, locks: MapLocks, views: dict[int, dict[int, View]]) -> None:
        """`views` are the new ones, by volume and then by cell."""
        self._locks, self._views, self._done = locks, views, Followed()
        self._due: list[tuple[datetime, str, int, Volume]] = []
        self._queued: set[int] = set()
        self._created: set[int] = set()

    def run(self, volumes: Sequence[Volume]) -> Followed:
        cells = [cell for own in self._views.values() for cell in own]
        Membership.objects.filter(volume__in=self._views).exclude(cell__in=cells).delete()
        Unfollowed.objects.filter(volume__in=self._views).delete()
        for volume in volumes:
            if volume.measured_at:
                self._queue(volume)
        for volume in volumes:
            # A volume that was withdrawn, or whose time was corrected, leaves steps behind.
            own = StormStep.objects.filter(volume=volume)
            if left := list(own.exclude(time=volume.time) if volume.measured_at and volume.time else own):
                self._replace(left, [])
            if not volume.measured_at:
                self._done.volumes.append(volume)
        while self._due:
            volume = heapq.heappop(self._due)[-1]
            if self._follow(volume) or volume.pk in self._views:
                self._done.volumes.append(volume)
        sum_up(self._done.storms)
        return self._done

    def _queue(self, volume: Volume) -> None:
        assert volume.time and volume.site
        self._queued.add(volume.pk)
        heapq.heappush(self._due, (volume.time, volume.site.code, volume.pk, volume))

    def _follow(self, volume: Volume) -> bool:
        """Whether any of its steps changed."""
        assert volume.time and volume.site and volume.thresholds
        members = Membership.objects.filter(volume=volume).order_by("cell")
        stored = list(members.values_list("cell", "storm_id", "level", as_stored("view_data")))
        fresh = volume.pk in self._views
        views = self._views[volume.pk] if fresh else {cell: unpack(view, View) for cell, *_, view in stored}
        look = Look(volume.site.code, volume.scan, volume.thresholds.as_radar(), tuple(views.values()))
        earlier = StormStep.objects.filter(time__lte=volume.time).exclude(time=volume.time, site_code__gte=look.site)
        storms = _storms_near(earlier.filter(simulated=volume.simulated), look)
        changes, old = advance(storms, look), list(StormStep.objects.filter(volume=volume))
        born_here = {step.storm_id for step in old}
        born_here -= set(earlier.filter(storm__in=born_here).values_list("storm", flat=True).distinct())
        keys, renamed = self._name(changes, [step for step in old if step.storm_id in born_here])
        new = [
            _step(volume, key, change.storm, change.tracks, [renamed.get(one, one) for one in change.parents])
            for key, change in zip(keys, changes, strict=True)
        ]
        for key, heir in merged_away(changes).items():
            new.append(_step(volume, key, storms[key].at(volume.time), merged_into=renamed.get(heir, heir)))
        changed = self._replace(old, new)
        owners = {track: (step.storm_id, step.level) for step in new for track in step.tracks}
        before = {cell: (storm, level) for cell, storm, level, _ in stored}
        moved = {cell: view for cell, view in views.items() if before.get(cell) != owners[view.track]}
        self._locks.need((view.place for view in moved.values()), 0)
        rows = []
        for cell, view in (views if fresh else moved).items():
            storm, level = owners[view.track]
            rows.append(Membership(cell_id=cell, volume_id=volume.pk, view_data=view, storm_id=storm, level=level))
        save_all(rows, replacing=True)
        return changed

    def _name(self, changes: Sequence[StormChange], born_here: list[StormStep]) -> tuple[list[int], dict[int, int]]:
        """Each change's storm. A storm keeps the id that people know, even if a late volume shows that it is older."""
        known = {track: step.storm_id for step in born_here for track in step.tracks}
        keys: list[int | None] = []
        renamed = {}
        for change in changes:
            key = change.former
            old = next((known[track] for track in change.tracks if track in known and known[track] not in keys), None)
            if old and key in self._created:
                assert key
                self._rename(key, old)
                renamed[key] = old
            keys.append(old if old and (key is None or key in renamed) else key)
        fresh = reserve_ids(Storm, keys.count(None))  # `sum_up` makes their rows
        self._created.update(fresh)
        return [key or fresh.pop(0) for key in keys], renamed

    def _rename(self, key: int, old: int) -> None:
        touched = StormStep.objects.filter(storm__in=self._done.storms)
        touched.filter(merged_into=key).update(merged_into=old)
        touched.filter(parents__contains=[key]).update(
            parents=Func(
                F("parents"),
                Cast(Value(key), BigIntegerField()),
                Cast(Value(old), BigIntegerField()),
                function="array_replace",
                output_field=StormStep._meta.get_field("parents"),
            )
        )
        StormStep.objects.filter(storm=key).update(storm=old)
        Membership.objects.filter(storm_id=key).update(storm_id=old)
        self._done.storms.add(old)

    def _replace(self, old: Sequence[StormStep], new: Sequence[StormStep]) -> bool:
        """Writes the steps of one volume that differ, and queues the later volumes that this may affect."""
        before, after = ({step.storm_id: step for step in steps} for steps in (old, new))
        same = {
            key
            for key in before.keys() & after.keys()
            if all(getattr(before[key], name) == getattr(after[key], name) for name in _COMPARED)
        }
        gone, added = ([step for step in steps if step.storm_id not in same] for steps in (old, new))
        if not (changed := gone + added):
            return False
        places = [step.state.place for step in changed]
        self._locks.need(places, _REACH_KM)
        StormStep.objects.filter(pk__in=[step.pk for step in gone]).delete()
        save_all(added)
        self._done.storms.update(step.storm_id for step in changed)
        self._queue_later(changed, places)
        return True

    def _queue_later(self, changed: Sequence[StormStep], places: Sequence[Location]) -> None:
        """Those with a step of these storms, a cell near them, or a sure view of where they are."""
        step = changed[0]
        period = (step.time, step.time + science.STORM_LIFE)
        later = Volume.objects.measured().filter(simulated=step.simulated, time__range=period, unfollowed=None)
        later = later.exclude(pk__in=self._queued).filter(
            site__geometry__bboverlaps=box_around(places, _FARTHEST_CELL_KM + _REACH_KM + _DRIFT_KM)
        )
        rows = later.values_list("pk", _minutes_after(step.time), "site__code", "site__longitude", "site__latitude")
        minutes, ids = dict[int, float](), set[int]()
        degrees = np.array(places)

        def apart_km(longitude: float, latitude: float, pk: int) -> float:
            nearest_km = np.hypot(*Location(longitude, latitude).offsets_km(degrees).T).min()
            return float(nearest_km - _FASTEST_KM_PER_MIN * minutes[pk])

        for pk, after_min, code, longitude, latitude in rows:
            if (after_min, code) > (0, step.site_code):
                minutes[pk] = after_min
                if apart_km(longitude, latitude, pk) <= SURE_RANGE_KM[1]:
                    ids.add(pk)
        if rest := minutes.keys() - ids:
            steps = StormStep.objects.filter(volume__in=rest, storm__in=[step.storm_id for step in changed])
            ids.update(steps.values_list("volume", flat=True))
            cells = Cell.objects.filter(
                volume__in=rest - ids, geometry__bboverlaps=box_around(places, _REACH_KM + _DRIFT_KM)
            )
            for pk, longitude, latitude in cells.values_list("volume", LONGITUDE, LATITUDE):
                if pk not in ids and apart_km(longitude, latitude, pk) <= _REACH_KM:
                    ids.add(pk)
        for volume in Volume.objects.measured().filter(pk__in=ids).select_related("site", "thresholds"):
            self._queue(volume)


def _storms_near(earlier: StormStepQuerySet, look: Look) -> dict[int, science.Storm]:
    """Those that the volume can change: in its sure range, or near a cell that its radar has or has lately had."""
    now, radar = look.scan.time, look.place
    place: tuple[Any, ...] = (LONGITUDE, LATITUDE, _minutes_after(now))
    own = Volume.objects.filter(site__code=look.site, time__range=(now - science.STORM_LIFE - science.VIEW_LIFE, now))
    lately = earlier.filter(volume__in=own).latest_of_each().values_list(*place)
    anchors = np.array([*((*view.place, 0) for view in look.views), *lately, (*radar, 0)])
    anchors_km = radar.offsets_km(anchors[:, :2])
    reach_km = np.append(_REACH_KM - _FASTEST_KM_PER_MIN * anchors[:-1, 2], SURE_RANGE_KM[1])
    corners_km = (anchors_km - reach_km[:, None]).min(axis=0), (anchors_km + reach_km[:, None]).max(axis=0)
    box = box_around([radar.shifted(*corner) for corner in corners_km], _DRIFT_KM + _REACH_KM / 2)
    near = earlier.filter(time__gte=now - science.STORM_LIFE, geometry__bboverlaps=box).latest_of_each()
    rows = [row for row in near.values_list(*place, "storm", "merged_into", as_stored("state_data")) if row[4] is None]
    storms = np.array([row[:3] for row in rows]).reshape(-1, 3)
    apart_km = np.linalg.norm(radar.offsets_km(storms[:, :2])[:, None] - anchors_km, axis=2)
    reached = (apart_km - reach_km).min(axis=1) <= 1 - _FASTEST_KM_PER_MIN * storms[:, 2]
    return {row[3]: unpack(row[5], science.Storm) for row in compress(rows, reached)}


def _minutes_after(time: datetime) -> Func:
    """For a row's `time`. Python is slow to make datetimes of thousands of rows."""
    template = "date_part('epoch', %(expressions)s) / 60"
    return Func("time", Value(time), template=template, arg_joiner=" - ", output_field=FloatField())


def views_of(volume: Volume) -> dict[int, View]:
    """By the id of the cell."""
    if not (volume.measured_at and volume.site and volume.thresholds):
        return {}
    thresholds, views = volume.thresholds.as_radar(), {}
    for cell in Cell.objects.filter(volume=volume).defer("record", "geometry").order_by("pk"):
        truths = {name: name in cell.methods_yes for name in cell.methods_asked if name not in cell.methods_unknown}
        verdicts = Verdicts(cast(Level, cell.level), cell.posh, cell.mehs_mm, truths)
        views[cell.pk] = view_of(
            volume.site.code, cell.track_id, cell.measurement, cell.history, verdicts, volume.scan, thresholds
        )
    return views


def _step(
    volume: Volume,
    key: int,
    storm: science.Storm,
    tracks: Sequence[int] = (),
    parents: Sequence[int] = (),
    merged_into: int | None = None,
) -> StormStep:
    assert volume.site
    return StormStep(
        storm_id=key,
        volume=volume,
        time=storm.time,
        site_code=volume.site.code,
        simulated=volume.simulated,
        replay=volume.replay,
        level=storm.level,
        may_hail=not storm.holds and outlook_of(storm) is not None,
        geometry=point(*storm.place),
        tracks=sorted(tracks),
        parents=sorted(parents),
        merged_into=merged_into,
        state_data=as_json(storm),
    )
