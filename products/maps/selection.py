"""Which volumes make the picture of a time or a period. Without a site, those of every radar: the mosaic."""

from datetime import datetime, timedelta

import msgspec
from django.db.models import Func, Max, TextField
from django.utils import timezone

from products.ingest.models import Volume, VolumeQuerySet
from radar.model.measurements import Scan
from radar.text import InputError

SHOWN_FOR = timedelta(minutes=15)  # a radar's last volume stays in the picture this long
USUAL_PERIOD = timedelta(hours=1)
MOST_SWATH_VOLUMES = 3000
# The scan without its large parts, which no picture needs.
_DRAWN = Func(
    "scan_data",
    template="(%(expressions)s - '{echo,wind_profile,view_km,returns}'::text[])::text",
    output_field=TextField(),
)


def measured(site: str | None = None, simulated: bool = False) -> VolumeQuerySet:
    """With `simulated`, only those. Otherwise they are shown only where there is nothing real."""
    volumes = Volume.objects.measured().filter(simulated=True) if simulated else Volume.objects.measured()
    return volumes.filter(site__code=site) if site else volumes


def latest_time(site: str | None = None) -> datetime | None:
    """A radar whose clock runs far ahead must not push the others off the map."""
    volumes = measured(site) if site else measured().filter(time__lte=timezone.now() + SHOWN_FOR / 3)
    return volumes.aggregate(latest=Max("time"))["latest"]


def volumes_at(time: datetime | None = None, site: str | None = None, simulated: bool = False) -> list[Volume]:
    """Each radar's last volume up to `time`; by default the latest."""
    time = time or latest_time(site)
    if time is None:
        return []
    recent = measured(site, simulated).filter(time__gt=time - SHOWN_FOR, time__lt=time + timedelta(seconds=1))
    last = recent.order_by("site_id", "simulated", "-time").distinct("site_id")
    return _unmixed(Volume.objects.filter(pk__in=last.values("pk")).order_by("site_id"))


def volumes_between(since: datetime, until: datetime, site: str | None = None, simulated: bool = False) -> list[Volume]:
    period = measured(site, simulated).filter(time__gte=since, time__lt=until + timedelta(seconds=1))
    if period.count() > MOST_SWATH_VOLUMES:
        raise InputError(
            f"the period has more than {MOST_SWATH_VOLUMES} volumes; choose a shorter one, or one radar",
            f"该时段的体扫超过 {MOST_SWATH_VOLUMES} 个，请缩短时段或只选一部雷达",
        )
    return _unmixed(period.order_by("site_id", "time"))


def volumes_accumulated(
    since: datetime | None, until: datetime | None, site: str | None = None, simulated: bool = False
) -> list[Volume]:
    """Those of a layer that accumulates: by default, of the hour up to the latest."""
    until = until or latest_time(site)
    return volumes_between(since or until - USUAL_PERIOD, until, site, simulated) if until else []


def _unmixed(volumes: VolumeQuerySet) -> list[Volume]:
    """Simulated echo never shares a picture with real echo."""
    found: list[Volume] = list(volumes.only("site_id", "time", "simulated", "replay", "archive").annotate(drawn=_DRAWN))
    for volume in found:
        volume.scan = msgspec.json.decode(volume.__dict__.pop("drawn"), type=Scan)
    return [volume for volume in found if not volume.simulated] or found
