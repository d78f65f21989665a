"""Gathers what is wrong with the installation, and stores and publishes what `notices.faults` makes of it."""

from collections.abc import Iterator, Set
from datetime import datetime

from django.contrib.gis.geos import Point
from django.db import transaction
from django.utils import timezone

from products.alerts.models import FailedDraft
from products.common import outward, pulses
from products.common.database.locks import hold_for_transaction
from products.common.reality import Reality
from products.ingest import liveness
from products.ingest.queueing import is_stalled
from products.network.models import Site
from products.notices.events import Event
from products.notices.faults import (
    FaultMessage,
    StandingFault,
    Trouble,
    clock_trouble,
    data_trouble,
    disk_trouble,
    radar_trouble,
    review_faults,
    source_trouble,
)
from products.notices.publisher import News, publish
from products.operations import backups
from products.operations.disk import disk
from products.operations.models import Fault
from products.operations.radar_faults import radar_faults, recent_lags
from products.operations.receivers import failing_receivers
from products.sources.models import Source

_RADAR_REACH_DEG = 2
_MOST_NAMED_RECEIVERS = 5


@transaction.atomic
def tell_of_faults() -> None:
    hold_for_transaction("faults")
    if outward.is_held():
        return
    now = timezone.now()
    before = [
        StandingFault(
            row.subject,
            row.label,
            row.place and tuple(row.place),
            Reality.of(simulated=row.simulated),
            row.began_at,
            row.ended_at,
        )
        for row in Fault.objects.all()
    ]
    standing = {one.subject for one in before}
    troubles = (*_radars(now, standing), *_sources(now), *_drafting(), *_machine(), *_receivers(now, standing))
    after, messages = review_faults(before, filter(None, troubles), now)
    Fault.objects.exclude(subject__in=[one.subject for one in after]).delete()
    for one in set(after) - set(before):
        values = {name: getattr(one, name) for name in ("label", "place", "began_at", "ended_at")}
        Fault.objects.update_or_create(values | {"simulated": one.reality == Reality.SIMULATED}, subject=one.subject)
    publish(*map(_news, messages))


def _news(message: FaultMessage) -> News:
    return News(
        event=Event.FAULT,
        reality=message.reality,
        key=message.key,
        words=lambda reader: message.text_zh(reader.shapes),
        path="/status/",
        short={"matter": "故障恢复"} if message.action == "recovery" else {},
        shapes=[
            Point(item.place, srid=4326).buffer(_RADAR_REACH_DEG) if item.place else None for item in message.items
        ],
    )


def _radars(now: datetime, standing: Set[str]) -> Iterator[Trouble | None]:
    lags, faults = recent_lags(now), radar_faults(now)
    for radar in liveness.radars():
        site = radar.site
        named = site.code, str(site), (site.longitude, site.latitude)
        reality = Reality.of(simulated=site.simulated)
        wrong_clock = None if site.live is False else clock_trouble(*named, lags[site.pk], bool(site.live), reality)
        yield wrong_clock
        if site.live:
            yield data_trouble(*named, faults.get(site.pk), reality)
            quiet = radar_trouble(*named, radar.newest, radar.received_at, now, reality)
            if quiet and (not wrong_clock or quiet.subject in standing):  # the clock is the real fault
                yield quiet


def _sources(now: datetime) -> Iterator[Trouble | None]:
    for source in Source.objects.filter(enabled=True).defer("password"):
        failing_since = max(source.last_success_at or source.edited_at, source.edited_at) if source.failing else None
        of_volumes = source.content == Source.Content.VOLUMES
        yield source_trouble(source.pk, source.name, of_volumes, failing_since, source.last_file_at, now)


def _drafting() -> Iterator[Trouble]:
    """A fault in drafting from old or replayed volumes is a real one, since it would strike live volumes too."""
    for site in Site.objects.filter(pk__in=FailedDraft.objects.values("site")):
        label, place = f"雷达 {site} 的预警草稿生成", (site.longitude, site.latitude)
        reality = Reality.of(simulated=site.simulated)
        yield Trouble(f"drafting:{site.code}", label, "失败，正在重试，请人工监视", True, place, reality)


def _receivers(now: datetime, standing: Set[str]) -> Iterator[Trouble]:
    """A broken gateway stops hundreds, so only a few are named. Those that have been named stay so."""
    found = sorted(failing_receivers(now), key=lambda one: (one.subject not in standing, not one.due))
    for one in found[:_MOST_NAMED_RECEIVERS]:
        yield Trouble(one.subject, f"向“{one.name}”的发送", "持续失败" if one.failing else "有消息未能送达", one.due)
    if others := found[_MOST_NAMED_RECEIVERS:]:
        yield Trouble("receivers", "向其他接收方的发送", f"失败（{len(others)} 个）", any(one.due for one in others))


def _machine() -> Iterator[Trouble | None]:
    for folder in pulses.failing_folders():
        yield Trouble(f"folder:{folder}"[:300], f"监视文件夹 {folder[-200:]} ", "无法读取", True)
    if is_stalled():
        yield Trouble("worker", "雷达资料处理", "停滞，已收到的资料仍在排队", True)
    yield backups.trouble()
    room = disk()
    yield disk_trouble(room.free_bytes, room.least_bytes)
