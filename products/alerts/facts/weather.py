"""The stored storms of one time."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from products.alerts.decisions.settings import Settings
from products.alerts.decisions.storms import LEVELS, REMEMBERED, KnownStorm, Threat, threats_of, with_reports
from products.alerts.models import Alert, LateVolume, Mode
from products.common.reality import LIVE_AGE, Reality
from products.ingest.models import Volume
from products.network.models import Office
from products.storms.ground import by_storm
from products.storms.models import Cell, GroundHail, GroundHailQuerySet, StormStep, StormStepQuerySet
from products.storms.motions import corrected
from products.storms.packing import as_stored, unpack
from radar.storms.storm import Storm

_LONGEST_LIFE = timedelta(days=1)  # of a warning
_COPIED = ("latitude", "longitude", "azimuth_deg", "range_km", "max_dbz", "poh", "posh", "mehs_mm")
_RADIUS_LIMITS_KM = (5.0, 15.0)
_MARGIN_KM = 2  # a core is neither round nor centred on its cell


def now() -> datetime:
    """In whole seconds, as CAP has them."""
    return timezone.now().replace(microsecond=0)


@dataclass(frozen=True)
class Weather:
    """Which storms are meant, and as of when."""

    reality: Reality
    time: datetime
    site_code: str | None = None  # of the volume that has just been followed
    volume: int | None = None  # that volume, unless it is live

    @classmethod
    def live(cls, site_code: str | None = None) -> "Weather":
        return cls(Reality.LIVE, now(), site_code)

    @classmethod
    def present(cls, simulated: bool) -> "Weather":
        """An exercise runs on its data's time, so its present is its newest volume, while that is fresh."""
        if not simulated:
            return cls.live()
        fresh = Volume.objects.measured().filter(simulated=True, time__range=(now() - LIVE_AGE, now()))
        return cls(Reality.SIMULATED, (fresh.aggregate(last=Max("time"))["last"] or now()).replace(microsecond=0))

    @property
    def simulated(self) -> bool:
        return self.reality == Reality.SIMULATED

    def steps(self) -> StormStepQuerySet:
        """Live weather is the newest data there is, so late data never drafts against it."""
        steps = StormStep.objects.filter(simulated=self.simulated)
        if not self.simulated:
            steps = steps.filter(replay=self.reality == Reality.REPLAY)
        if self.reality == Reality.LIVE:
            return steps
        steps = steps.filter(time__lt=self.time.replace(microsecond=0) + timedelta(seconds=1))
        return steps.exclude(time=self.time, site_code__gt=self.site_code) if self.site_code else steps

    def threatening_steps(self) -> StormStepQuerySet:
        return self.steps().filter(Q(level__in=LEVELS) | Q(may_hail=True), time__gte=self.time - REMEMBERED)

    def ground_hail(self) -> GroundHailQuerySet:
        """An archive and a replay have none. Their drafts would be made with hindsight."""
        rows = GroundHail.objects.filter(simulated=self.simulated).at(self.time)
        return rows if self.reality in (Reality.LIVE, Reality.SIMULATED) else rows.none()

    def offices(self) -> QuerySet[Office]:
        return Office.objects.filter(simulated=self.simulated)

    def alerts(self, settings: Settings) -> QuerySet[Alert]:
        """Those that may still take storms."""
        return Alert.objects.filter(
            Q(ends__gte=self.time - settings.hold) | Q(last_seen__gte=self.time - settings.hold),
            time__range=(self.time - _LONGEST_LIFE, self.time + settings.hold + LIVE_AGE),
            mode=self.reality.mode,
            simulated=self.simulated,
        )

    def storms(self, *among: Q, also: Collection[int] = ()) -> dict[int, KnownStorm]:
        """The same as `radar_storms`, with corrected motions, hail on the ground and the storms that dropped it."""
        if not (rows := list(self.ground_hail().annotate(in_office=self._in_office()))):
            return _corrected(self.radar_storms(*among, also=also))
        wanted = {*also, *self.ground_hail().filter(*among).values_list("storm", flat=True)}
        storms = _corrected(self.radar_storms(*among, also=wanted))
        hail = by_storm(row for row in rows if row.storm in storms or row.storm in wanted)
        return with_reports(storms, hail, {row.storm for row in rows if row.in_office})

    def _in_office(self) -> Exists:
        return Exists(self.offices().filter(gets_drafts=True, geometry__intersects=OuterRef("geometry")))

    def radar_storms(self, *among: Q, also: Collection[int] = ()) -> dict[int, KnownStorm]:
        """Those that have lately had a chance of hail, and those in `also`. `among` are conditions on such steps."""
        ids = {*self.threatening_steps().filter(*among).order_by().values_list("storm", flat=True).distinct(), *also}
        if not ids:
            return {}
        latest = self.steps().filter(storm__in=ids).latest_of_each().values("pk")
        rows = StormStep.objects.filter(pk__in=latest).order_by("storm_id")
        awaited = set(LateVolume.objects.values_list("site__code", flat=True) if self.reality == Reality.LIVE else ())
        found = {}
        for key, state, heir, inside, site in rows.values_list(
            "storm", as_stored("state_data"), "merged_into", self._in_office(), "site_code"
        ):
            storm = unpack(state, Storm)
            found[key] = KnownStorm(key, storm, heir, inside, site in awaited)
        return found

    def scans(self, sites: Collection[str]) -> dict[str, datetime]:
        """When each of these radars' last whole and trusted volume began. Only live drafts use it."""
        if self.reality != Reality.LIVE or not sites:
            return {}
        whole = Volume.objects.measured().filter(
            simulated=False, replay=False, complete=True, time__gte=self.time - REMEMBERED
        )
        return dict(
            whole.lacking("doubt", "broken")
            .filter(site__code__in=sites)
            .order_by()
            .values_list("site__code")
            .annotate(Max("time"))
        )

    def threats(self, settings: Settings, *among: Q) -> list[Threat]:
        return threats_of(self.storms(*among).values(), self.time, self.reality, settings)

    def unwarned(self, storms: dict[int, KnownStorm]) -> dict[int, KnownStorm]:
        """A storm that had its warning when it was live needs no second one from the archive."""
        if self.reality != Reality.ARCHIVE or not storms:
            return storms
        actual = Alert.objects.filter(mode=Mode.ACTUAL, time__range=(self.time - _LONGEST_LIFE, self.time + LIVE_AGE))
        warned = {track for tracks in actual.values_list("tracks", flat=True) for track in tracks}
        return {key: one for key, one in storms.items() if warned.isdisjoint(view.track for view in one.storm.views)}


def _corrected(known: dict[int, KnownStorm]) -> dict[int, KnownStorm]:
    storms = corrected({key: one.storm for key, one in known.items()})
    return {key: one._replace(storm=storms[key]) for key, one in known.items()}


def cell_values(storm: Storm) -> dict[str, object] | None:
    """What a warning's evidence keeps of the storm's best cell. None if another radar has just withdrawn it."""
    best = storm.best
    own = [view.track for view in storm.views if view.site == best.site]
    rows = Cell.objects.filter(track__in=own, time=best.time).only("track", "volume", "record")
    cells = {cell.track_id: cell for cell in rows}
    if best.track not in cells:
        return None
    record, (least_km, most_km) = cells[best.track].record, _RADIUS_LIMITS_KM
    area_km2 = max([record["area_55_km2"] or 0, *(part["area_km2"] for part in record["components"])])
    raisers = (name for track in (best.track, *own) if track in cells for name in cells[track].record["raised_by"])
    return {key: record[key] for key in _COPIED} | {
        "volume": cells[best.track].volume_id,
        "radius_km": round(min(max(math.sqrt(area_km2 / math.pi) + _MARGIN_KM, least_km), most_km), 1),
        "raised_by": list(dict.fromkeys(raisers)),
    }
