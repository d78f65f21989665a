"""Suggests a case for each place and day with accepted hail reports or severe storms."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

import shapely
from django.contrib.gis.db.models import Extent
from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Point, Polygon
from django.db import transaction
from django.db.models import Q
from django.db.models.functions import TruncDate
from django.utils import timezone

from products.cases.models import Case, widened
from products.common.database.locks import hold_for_transaction
from products.ingest.models import Volume
from products.network.models import Boundary, Site
from products.reports.models import Report
from products.storms.models import Level, Storm

_APART_KM = 100  # hail further than this from any other is another case
_MARGIN_KM = 30
_MARGIN = timedelta(minutes=30)
# A hail day runs from 08:00 to 08:00 Beijing time, which is the UTC day, so that an evening's storms stay together.
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class _Hail:
    since: datetime
    until: datetime
    extent: tuple[float, ...]


def suggest(news_since: datetime) -> None:
    """Looks at each day, however long ago, that has had a volume measured or a report decided since this time."""
    volumes = Volume.objects.filter(measured_at__gte=news_since)
    reports = Report.objects.accepted().hail().filter(Q(received_at__gte=news_since) | Q(reviewed_at__gte=news_since))
    days = {
        pair
        for rows in (volumes, reports)
        for pair in rows.values_list(TruncDate("time", tzinfo=UTC), "simulated").distinct()
    }
    for day, simulated in sorted(days):
        _suggest_day(day, simulated)


@transaction.atomic
def _suggest_day(day: date, simulated: bool) -> None:
    hold_for_transaction("suggestions")
    start = datetime.combine(day, time(), UTC)
    of_the_day = Q(since__gte=start - _MARGIN, since__lt=start + _DAY - _MARGIN)
    for group in _groups(_hail_of(start, simulated)):
        since, until, area = group.since - _MARGIN, group.until + _MARGIN, widened(group.extent, _MARGIN_KM)
        meanwhile = Q(since__lte=group.until, until__gte=group.since) & ~Q(state=Case.State.SUGGESTED)
        near = Case.objects.filter(of_the_day | meanwhile, simulated=simulated, geometry__intersects=area)
        known = list(near.select_for_update().order_by("pk"))
        if any(case.state != Case.State.SUGGESTED for case in known):
            continue
        case = known[0] if known else Case(state=Case.State.SUGGESTED, simulated=simulated)
        # A suggestion only grows. A metre is allowed for rounding.
        if not known or since < case.since or until > case.until or not case.geometry.buffer(1e-5).covers(area):
            case.since, case.until, case.geometry = since, until, area
            case.name = f"{timezone.localtime(group.since):%Y-%m-%d} {_place(area)}"
            case.save()
        for joined in known[1:]:  # hail has since fallen between them
            joined.delete()


def _hail_of(start: datetime, simulated: bool) -> list[_Hail]:
    end = start + _DAY
    reports = Report.objects.accepted().hail().filter(simulated=simulated, time__gte=start, time__lt=end)
    severe = Storm.objects.filter(highest_level=Level.SEVERE, simulated=simulated, replay=False)
    severe = severe.filter(started__gte=start, started__lt=end, time__range=(start, end + _DAY))
    return [
        *(_Hail(time, time, place.extent) for time, place in reports.values_list("time", "geometry")),
        *(_Hail(*life) for life in severe.values_list("started", "time").annotate(extent=Extent("steps__geometry"))),
    ]


def _groups(hail: list[_Hail]) -> Iterator[_Hail]:
    """Joins what is near, until no group's area reaches into another's."""
    while True:
        reaches = [shapely.box(*widened(item.extent, _APART_KM / 2).extent) for item in hail]
        regions = shapely.get_parts(shapely.union_all(reaches))
        if len(regions) == len(hail):
            return iter(hail)
        tree = shapely.STRtree(shapely.centroid(reaches))
        hail = [_joined([hail[index] for index in tree.query(region, "contains")]) for region in regions]


def _joined(parts: list[_Hail]) -> _Hail:
    west, south, east, north = zip(*(part.extent for part in parts), strict=True)
    extent = (min(west), min(south), max(east), max(north))
    return _Hail(min(part.since for part in parts), max(part.until for part in parts), extent)


def _place(area: Polygon) -> str:
    centre: Point = area.centroid
    for level in (Boundary.Level.PREFECTURE, Boundary.Level.COUNTY, Boundary.Level.PROVINCE):
        if name := Boundary.objects.filter(level=level, geometry__contains=centre).values_list("name").first():
            return name[0]
    near = Site.objects.filter(geometry__intersects=widened(area.extent, _APART_KM))
    if site := near.order_by(Distance("geometry", centre)).first():
        return str(site)
    return f"{abs(centre.y):.1f}°{'NS'[centre.y < 0]} {abs(centre.x):.1f}°{'EW'[centre.x < 0]}"
