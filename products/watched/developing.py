"""The developing storms near a hail-suppression post. Seeding must start before a storm has hail."""

from typing import NamedTuple

from django.db.models import Q

from products.alerts.decisions.shapes import circle
from products.alerts.decisions.storms import NEAR_KM
from products.alerts.facts.weather import Weather
from products.common.database.geometry import to_geos
from products.common.reality import LIVE_AGE, Reality
from radar.model.geometry import to_polar
from radar.storms.storm import Storm
from radar.storms.views import Location


class DevelopingStorm(NamedTuple):
    id: int
    storm: Storm
    bearing_deg: int
    distance_km: float
    exercise: bool


def developing_near(place: Location, weather: Weather) -> list[DevelopingStorm]:
    """Nearest first. It includes those that are still too weak to have a chance of hail."""
    near = weather.steps().filter(
        time__gte=weather.time - LIVE_AGE, geometry__bboverlaps=to_geos(circle(place, NEAR_KM))
    )
    found, exercise = [], weather.reality in (Reality.SIMULATED, Reality.REPLAY)
    for known in weather.storms(Q(pk__in=[]), also=set(near.values_list("storm", flat=True))).values():
        bearing_deg, distance_km = map(float, to_polar(*place.offset_km(known.storm.place)))
        if known.storm.developing and known.merged_into is None and distance_km <= NEAR_KM:
            found.append(
                DevelopingStorm(known.id, known.storm, round(bearing_deg) % 360, round(distance_km, 1), exercise)
            )
    return sorted(found, key=lambda one: one.distance_km)
