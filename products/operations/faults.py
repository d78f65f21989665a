"""Tells those on duty when data stops or the disk fills, and when that is over.

A broken link silences many radars, each at its own minute. So when one thing is due, those that are nearly due are
told with it, and their recovery is told together as well.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from django.contrib.gis.geos import Point
from django.db import transaction
from django.utils import timezone

from products.common import outward, pulses
from products.common.database.locks import hold_for_transaction
from products.ingest import liveness
from products.ingest.queueing import is_stalled
from products.notices.models import Event, Recipient
from products.notices.telling import clock, tell
from products.operations.disk import disk
from products.operations.models import Fault
from products.sources.models import Source

_SCAN = timedelta(minutes=7)
_FAILING_FOR = timedelta(minutes=2)
_BURST = timedelta(minutes=1)  # after a mended link, old volumes come before the new
_SLOW_DATA = timedelta(hours=15)  # soundings and model runs come twice a day
_RADAR_REACH_DEG = 2
_MOST_NAMED = 6


class Trouble(NamedTuple):
    subject: str
    label: str
    what: str
    due: bool  # or else only nearly. A fault that was told goes on while it is nearly due
    place: tuple[float, float] | None = None


@transaction.atomic
def tell_of_faults() -> None:
    hold_for_transaction("faults")
    if outward.is_held():
        return
    now, found = timezone.now(), {one.subject: one for one in (*_radars(), *_sources(), *_machine())}
    known = Fault.objects.in_bulk(field_name="subject")
    new = [one for one in found.values() if one.subject not in known and (one.due or one.subject != "disk")]
    if any(one.due for one in new):
        Fault.objects.bulk_create(
            Fault(subject=one.subject, label=one.label, place=one.place, began_at=now) for one in new
        )
        _tell(f"fault:{now.timestamp()}", "冰雹监测故障", [(one.label + one.what, one.place) for one in new])
    for fault in known.values():
        going_on = fault.subject in found
        if going_on == bool(fault.ended_at):
            fault.ended_at = None if going_on else now
            fault.save(update_fields=["ended_at"])
    for _, group in groupby(
        sorted(known.values(), key=lambda one: (one.began_at, one.subject)), lambda one: one.began_at
    ):
        together = list(group)
        over = [one for one in together if one.ended_at]
        if len(over) == len(together) or any(now - (one.ended_at or now) > _SCAN for one in over):
            _tell(f"mended:{over[0].pk}", "冰雹监测恢复", [(f"{one.label}已恢复", one.place) for one in over])
            Fault.objects.filter(pk__in=[one.pk for one in over]).delete()


def _tell(key: str, heading: str, items: Sequence[tuple[str, Sequence[float] | None]]) -> None:
    now = timezone.now()
    for recipient in Recipient.objects.wanting(Event.FAULT):
        own = [
            text
            for text, place in items
            if not place or recipient.reaches(Point(tuple(place), srid=4326).buffer(_RADAR_REACH_DEG))
        ]
        if own:
            rest = f"等 {len(own)} 项" if len(own) > _MOST_NAMED else ""
            tell(
                recipient,
                key,
                f"{clock(now)} {heading}：{'；'.join(own[:_MOST_NAMED])}{rest}。",
                "/status/",
                now + timedelta(hours=1),
            )


def _radars() -> Iterator[Trouble]:
    for radar in liveness.radars():
        if radar.newest and radar.received_at and radar.behind(liveness.QUIET_AFTER - _SCAN):
            late_min = (radar.received_at - radar.newest) // timedelta(minutes=1)
            late = radar.sending and radar.received_at - radar.newest > liveness.QUIET_AFTER - _SCAN
            if not (late or radar.quiet or radar.now - radar.received_at > _SCAN):
                continue
            what = f"资料迟到 {late_min} 分钟" if late else f"自 {_since(radar.newest)} 起无新资料"
            due = radar.quiet and radar.now - radar.received_at > _BURST
            site = radar.site
            yield Trouble(f"radar:{site.code}", f"雷达 {site} ", what, due, (site.longitude, site.latitude))


def _sources() -> Iterator[Trouble]:
    now = timezone.now()
    for source in Source.objects.filter(enabled=True).defer("password"):
        subject, label = f"source:{source.pk}", f"数据源“{source.name}”"
        volumes = source.content == Source.Content.VOLUMES
        patience = liveness.QUIET_AFTER if volumes else _SLOW_DATA
        if source.failing:
            failing_for = now - max(source.last_success_at or source.edited_at, source.edited_at)
            yield Trouble(subject, label, "连接失败", failing_for > _FAILING_FOR)
        elif source.last_file_at and (silence := now - source.last_file_at) > patience - _SCAN:
            yield Trouble(subject, label, f"自 {_since(source.last_file_at)} 起无新文件", silence > patience)


def _machine() -> Iterator[Trouble]:
    for folder in pulses.failing_folders():
        yield Trouble(f"folder:{folder}"[:300], f"监视文件夹 {folder[-200:]} ", "无法读取", True)
    if is_stalled():
        yield Trouble("worker", "雷达资料处理", "停滞，已收到的资料仍在排队", True)
    room = disk()
    if room.free_bytes < 1.2 * room.least_bytes:
        yield Trouble("disk", "磁盘空间", f"仅剩 {room.free_bytes / 2**30:.1f} GB", room.low)


def _since(time: datetime) -> str:
    return clock(time) if timezone.now() - time < timedelta(hours=20) else f"{timezone.localtime(time):%m-%d %H:%M}"
