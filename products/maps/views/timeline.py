"""The times that the map can step through, and the state of each radar."""

from datetime import datetime, timedelta
from typing import Any

import msgspec
from django import forms
from django.db.models import DateTimeField, Func, Max, Min
from django.utils import timezone

from products.ingest import liveness
from products.ingest.models import Volume
from products.maps import selection
from products.maps.caching import remember
from products.maps.revisions import revision
from products.maps.views.queries import Query, parameter, route
from radar.model.clock import iso


class TimelineQuery(Query):
    hours: int | None = parameter(forms.IntegerField(required=False, min_value=1, max_value=24))


class _Slot(Func):
    """The mosaic has one frame for each six minutes, the usual length of a scan."""

    template = "date_bin('6 minutes', %(expressions)s, timestamptz '2000-01-01 00:00+00')"
    output_field = DateTimeField()


@route(Query)
def changes(query: Query) -> dict[str, str]:
    return {"revision": revision(query.site)}


@route(TimelineQuery)
def timeline(query: TimelineQuery) -> bytes:
    return _timeline(
        revision(query.site), query.site, query.since, query.until, timedelta(hours=query.hours or 1), query.simulated
    )


@remember(8)
def _timeline(
    current: str, site: str, since: datetime | None, until: datetime | None, span: timedelta, simulated: bool
) -> bytes:
    latest, now = selection.latest_time(site), timezone.now()
    until = until or (since + span if since else latest or now)
    since = since or until - span
    return msgspec.json.encode(
        {
            "revision": current,
            "since": iso(since),
            "until": iso(until),
            "latest": iso(latest),
            "now_ms": round(now.timestamp() * 1000),  # the clocks of office computers are often wrong
            "frames": [iso(time) for time in frame_times(site, since, until, simulated)],
            "radars": [_radar(radar) for radar in liveness.radars()],
            "waiting": Volume.objects.listed().filter(status=Volume.Status.WAITING).count() if latest is None else 0,
        }
    )


def frame_times(site: str, since: datetime, until: datetime, simulated: bool = False) -> list[datetime]:
    volumes = selection.measured(site, simulated).filter(time__gte=since, time__lt=until + timedelta(seconds=1))
    ids = volumes.aggregate(low=Min("site_id"), high=Max("site_id"))
    if ids["low"] == ids["high"]:
        return [time for time in volumes.order_by("time").values_list("time", flat=True).distinct() if time]
    slots = volumes.values(slot=_Slot("time")).annotate(last=Max("time")).order_by("slot")
    return [slot["last"] for slot in slots]


def _radar(radar: liveness.Radar) -> dict[str, Any]:
    listed = {key: getattr(radar.site, key) for key in ("code", "latitude", "longitude", "band", "simulated")}
    name = radar.site.name.removeprefix(radar.site.code).strip()
    return listed | {"name": name, "last": iso(radar.newest), "quiet": radar.quiet}
