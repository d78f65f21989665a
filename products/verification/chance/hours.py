"""One hour of a radar's forecasts, made again from its stored storms."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple

from django.db.models import Q, QuerySet

from products.alerts.decisions.storms import REMEMBERED
from products.alerts.facts.weather import Weather
from products.common.reality import Reality
from products.ingest.models import ThresholdValues, Volume
from products.network.models import Site
from products.storms.models import Level, Membership, StormStep
from products.storms.packing import as_stored, unpack
from products.storms.steps.updates import box_around
from radar.scores.chance_grid import LONGEST_GAP, MOVED, RANGE_KM, ForecastGrid, spaced
from radar.storms.chance import LEADS_MIN
from radar.storms.outlook import Outlook, outlook_of
from radar.storms.views import Look, View

HOUR = timedelta(hours=1)
AHEAD = timedelta(minutes=LEADS_MIN[-1]) - MOVED + LONGEST_GAP  # the last volume that can matter to a forecast
HAIL = (Level.HAIL, Level.SEVERE)
THREATENING = Q(level__in=HAIL) | Q(may_hail=True)  # of a storm's step
_COMES_FROM_KM = 120.0  # a storm so far outside the grid can reach it within the hour


class StoredForecast(NamedTuple):
    reality: Reality
    grid: ForecastGrid
    outlooks: list[Outlook]


def hour_of(time: datetime) -> datetime:
    return time.astimezone(UTC).replace(minute=0, second=0, microsecond=0)


class Hour(NamedTuple):
    site: Site
    simulated: bool
    start: datetime

    def is_whole(self) -> bool:
        """Not where retention has removed storms that never had hail, and so the forecasts that were wrong."""
        return not self._volumes().filter(Q(removed_cells__isnull=False) | Q(unfollowed__isnull=False)).exists()

    def forecasts(self, stride: int = 1) -> Iterator[StoredForecast]:
        """One for each 10 minutes, or each `stride` of those. A replay is never mixed with other weather."""
        volumes = list(self._volumes().order_by("time"))
        for replay in sorted({volume.replay for volume in volumes}):
            yield from self._forecasts([volume for volume in volumes if volume.replay == replay], stride)

    def _volumes(self) -> QuerySet[Volume]:
        period = (self.start - MOVED, self.start + HOUR + AHEAD)
        return Volume.objects.measured().filter(site=self.site, simulated=self.simulated, time__range=period)

    def _forecasts(self, volumes: list[Volume], stride: int) -> Iterator[StoredForecast]:
        looks, end = self._looks(volumes), self.start + HOUR
        realities = {volume.scan.time: volume.reality(volume.received_at) for volume in volumes}
        near = Q(geometry__bboverlaps=box_around([looks[0].place], RANGE_KM + _COMES_FROM_KM))
        steps = StormStep.objects.filter(simulated=self.simulated, time__range=(self.start - REMEMBERED, end))
        calm = not steps.filter(THREATENING, near).exists()
        for look in spaced([look for look in looks if self.start <= look.scan.time < end])[::stride]:
            reality = realities[look.scan.time]
            yield StoredForecast(reality, ForecastGrid(look, looks), [] if calm else _outlooks(look, reality, near))

    def _looks(self, volumes: list[Volume]) -> list[Look]:
        """With their hail cells alone."""
        views: dict[int, list[View]] = {volume.pk: [] for volume in volumes}
        members = Membership.objects.filter(volume__in=list(views), cell__level__in=HAIL)
        for pk, view in members.values_list("volume", as_stored("view_data")):
            views[pk].append(unpack(view, View))
        thresholds = cache(lambda pk: ThresholdValues.objects.get(pk=pk).as_radar())
        return [Look(self.site.code, one.scan, thresholds(one.thresholds_id), tuple(views[one.pk])) for one in volumes]


def _outlooks(look: Look, reality: Reality, near: Q) -> list[Outlook]:
    """Of all radars' storms, as they stood after this volume. What was live is now read as the past."""
    time = look.scan.time
    known = (
        Weather(Reality.ARCHIVE if reality == Reality.LIVE else reality, time, look.site).radar_storms(near).values()
    )
    storms = (one.storm for one in known if one.merged_into is None and time - one.storm.time <= REMEMBERED)
    return [outlook for storm in storms if (outlook := outlook_of(storm))]
