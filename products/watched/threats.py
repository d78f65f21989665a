"""The watched places that lie in a storm's cone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import shapely
from django.contrib.gis.geos import Polygon
from django.db.models import QuerySet

from products.alerts.decisions import reach
from products.alerts.decisions.evidence import Threat
from products.alerts.drafts.rounds import Moment, threats_at
from products.alerts.models import Mode, Policy
from products.storms.models import Cell
from products.watched.models import PlaceKind, WatchedPlace
from radar.model.clock import iso
from radar.model.geometry import to_polar
from radar.storms.cone import Arrival
from radar.storms.views import Location


@dataclass(frozen=True)
class Approach:
    place: WatchedPlace
    threat: Threat
    arrival: Arrival
    moment: Moment

    @property
    def polar(self) -> tuple[float, float]:
        """The storm's bearing and distance from the place, at the time of its last volume."""
        bearing_deg, distance_km = to_polar(*Location(*self.place.geometry.coords).offset_km(self.threat.storm.place))
        return float(bearing_deg), float(distance_km)

    def record(self) -> dict[str, Any]:
        place, storm = self.place, self.threat.storm
        (low_mm, high_mm), (bearing_deg, distance_km) = reach.size_range_mm([storm]), self.polar
        return {
            "place": place.pk,
            **{key: getattr(place, key) for key in ("name", "kind", "code", "latitude", "longitude")},
            "storm": self.threat.id,
            "level": storm.level,
            "time": iso(storm.time),
            "arrival": iso(self.arrival.earliest),
            "arrival_latest": iso(self.arrival.latest),
            "size_low_mm": low_mm,
            "size_high_mm": high_mm,
            "bearing_deg": round(bearing_deg, 1) % 360,
            "distance_km": round(distance_km, 1),
            "simulated": self.moment.simulated,
            "replay": self.moment.replay,
            "heights": self.heights() if place.kind == PlaceKind.POST else None,
        }

    def heights(self) -> dict[str, float | None] | None:
        """Above sea level. −10 °C is taken as halfway between 0 °C and −20 °C."""
        best = self.threat.storm.best
        cell = Cell.objects.filter(track=best.track, time=best.time).select_related("volume").first()
        if cell is None:
            return None
        air, measured = cell.volume.scan.environment, cell.measurement
        found = {
            "core_km": measured.max_dbz_height_km,
            "h45_km": measured.h45_km,
            "h0_km": air.h0_km,
            "h10_km": (air.h0_km + air.h20_km) / 2,
            "h20_km": air.h20_km,
        }
        return {key: value and round(value, 1) for key, value in found.items()}


def moments(time: datetime | None, exercises: bool) -> list[Moment]:
    """The present, or else that time. Simulated and replayed weather is each a moment of its own."""
    present = Moment.present()
    real = Moment(Mode.EXERCISE, time) if time else present
    others = ((True, False), (False, True)) if exercises else ()
    return [real, *(Moment(Mode.EXERCISE, real.time, simulated, replay) for simulated, replay in others)]


def approaches(places: QuerySet[WatchedPlace], at: Sequence[Moment]) -> list[Approach]:
    """Soonest first."""
    policy = Policy.load()
    found = [one for moment in at for threat in threats_at(moment, policy) for one in _of(threat, places, moment)]
    return sorted(found, key=lambda one: (one.arrival, one.place.pk, one.threat.id))


def _of(threat: Threat, places: QuerySet[WatchedPlace], moment: Moment) -> Iterator[Approach]:
    near = list(places.filter(geometry__bboverlaps=Polygon.from_bbox(threat.cone.outline().bounds)))
    arrivals = threat.cone.arrivals([shapely.Point(one.longitude, one.latitude) for one in near]) if near else []
    for place, arrival in zip(near, arrivals, strict=True):
        # A storm with no motion has no times ahead, and threatens only what is under it.
        if arrival and (arrival.latest >= moment.time or (threat.current and not threat.cone.motion)):
            yield Approach(place, threat, arrival, moment)
