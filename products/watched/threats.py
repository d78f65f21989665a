"""The watched places that lie in a storm's way, from the database."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import reduce
from operator import or_
from typing import Any

from django.contrib.gis.geos import Polygon
from django.db.models import Q, QuerySet

from products.alerts.decisions.sizes import warned_size_mm
from products.alerts.decisions.storms import Threat
from products.alerts.facts.weather import Weather
from products.alerts.models import Policy
from products.common.reality import Reality
from products.storms.models import Cell
from products.watched.alarms import Approach, Heights, approaching, post_heights
from products.watched.models import WatchedPlace
from radar.model.clock import iso
from radar.storms.storm import Storm

_LEAST_LISTED = 0.05


@dataclass(frozen=True)
class PlaceThreat(Approach):
    place: WatchedPlace
    reality: Reality

    def record(self) -> dict[str, Any]:
        place, storm = self.place, self.threat.storm
        (low_mm, high_mm), (bearing_deg, distance_km) = warned_size_mm([storm]), self.polar
        return {
            "place": place.pk,
            **{key: getattr(place, key) for key in ("name", "kind", "code", "latitude", "longitude")},
            "storm": self.threat.id if storm.views else None,
            "level": storm.level,
            "time": iso(storm.time),
            "arrival": iso(self.arrival.earliest),
            "arrival_latest": iso(self.arrival.latest),
            "size_low_mm": low_mm,
            "size_high_mm": high_mm,
            "bearing_deg": round(bearing_deg, 1) % 360,
            "distance_km": round(distance_km, 1),
            "simulated": self.reality == Reality.SIMULATED,
            "replay": self.reality == Reality.REPLAY,
            "heights": heights_of(storm) if self.spot.is_post else None,
            "chance": round(self.reach.chance, 2),
        }


def heights_of(storm: Storm) -> Heights | None:
    if not storm.views:
        return None
    cell = Cell.objects.filter(track=storm.best.track, time=storm.best.time).select_related("volume").first()
    return post_heights(cell.measurement, cell.volume.scan.environment) if cell else None


def moments(time: datetime | None, exercises: bool) -> list[Weather]:
    """The present, or else that time. Real weather comes first."""
    real = Weather(Reality.ARCHIVE, time) if time else Weather.live()
    others = (Reality.SIMULATED, Reality.REPLAY) if exercises else ()
    return [real, *(Weather(reality, real.time) for reality in others)]


def approaches(places: QuerySet[WatchedPlace], weathers: Iterable[Weather]) -> list[PlaceThreat]:
    """Soonest first."""
    settings = Policy.load().settings
    found = [one for weather in weathers for one in threats_to(places, weather.threats(settings), weather)]
    return sorted(
        (one for one in found if one.reach.chance >= _LEAST_LISTED),
        key=lambda one: (one.arrival, one.place.pk, one.threat.id),
    )


def threats_to(places: QuerySet[WatchedPlace], threats: Sequence[Threat], weather: Weather) -> list[PlaceThreat]:
    boxes = (
        Q(geometry__bboverlaps=Polygon.from_bbox(box.bounds)) for threat in threats if (box := threat.forecast.box)
    )
    near = places.filter(reduce(or_, boxes, Q(pk__in=[]))).in_bulk()
    return [
        PlaceThreat(one.spot, one.threat, one.reach, near[one.spot.key], weather.reality)
        for one in approaching([place.spot for place in near.values()], threats)
    ]
