"""The volumes that a re-run rehearses: as they are stored, and as it judged them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec

from products.cases.models import Rerun
from products.ingest.models import Volume
from products.rehearsals.day import Arrived
from products.storms.steps.updates import views_of
from products.watched.alarms import Heights, post_heights
from radar.judge.following import TrackedCell
from radar.model.measurements import Scan
from radar.model.thresholds import Thresholds
from radar.storms.views import Look, View, view_of_tracked
from radar.text import InputError


@dataclass(frozen=True)
class JudgedVolume:
    """An `Arrived` in a form that can be stored."""

    site: str
    scan: Scan
    thresholds: dict[str, Any]
    views: tuple[View, ...]
    heights: dict[int, Heights]

    @classmethod
    def of(cls, site: str, scan: Scan, thresholds: Thresholds, cells: Sequence[TrackedCell]) -> "JudgedVolume":
        views = tuple(view_of_tracked(site, one) for one in cells)
        heights = {one.track: post_heights(one.cell, scan.environment) for one in cells}
        return cls(site, scan, dict(thresholds.values), views, heights)


def judged_again(rerun: Rerun) -> list[Arrived]:
    rows = rerun.judged_volumes.values_list("data", flat=True).iterator(100)
    judged = (msgspec.convert(data, JudgedVolume, str_keys=True) for data in rows)
    return _in_order(
        Arrived(Look(one.site, one.scan, Thresholds(one.thresholds), one.views), one.heights) for one in judged
    )


def stored(rerun: Rerun) -> list[Arrived]:
    rows = Volume.objects.measured().filter(pk__in=rerun.volumes, time__range=(rerun.since, rerun.until))
    return _in_order(map(_arrived, rows.select_related("site").prefetch_related("thresholds")))


def _arrived(volume: Volume) -> Arrived:
    assert volume.site and volume.thresholds
    look = Look(volume.site.code, volume.scan, volume.thresholds.as_radar(), tuple(views_of(volume).values()))
    cells = volume.cells.defer("record", "history_data", "geometry")
    return Arrived(look, {cell.track_id: post_heights(cell.measurement, look.scan.environment) for cell in cells})


def _in_order(volumes: Iterable[Arrived]) -> list[Arrived]:
    if found := sorted(volumes, key=lambda one: (one.look.scan.time, one.look.site)):
        return found
    raise InputError("the case's radar volumes are no longer stored", "该个例的雷达体扫已不存在")
