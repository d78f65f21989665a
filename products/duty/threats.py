"""The storms that threaten an office's area, and the places in their way."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import shapely

from products.alerts.decisions.reach import by_arrival
from products.alerts.decisions.sizes import whole_mm
from products.alerts.decisions.storms import Threat, rank, threats_of
from products.alerts.facts.localities import counties_in, towns_in
from products.alerts.facts.weather import Weather
from products.alerts.models import Policy
from products.common.access import Action, Person, restrict
from products.common.database.geometry import to_shapely
from products.common.reality import LIVE_AGE, Reality
from products.maps.caching import remember
from products.maps.revisions import revision
from products.watched.models import WatchedPlace
from products.watched.threats import moments, threats_to
from radar.text import Text

_LEAST_CHANCE = 0.05
_MOST_STORMS = 12  # whose places are worked out. Someone of no office may watch a whole province


class NearStorm(NamedTuple):
    threat: Threat
    size_mm: tuple[int | None, int | None]
    exercise: bool


class PlaceInPath(NamedTuple):
    name: Text
    chance: float
    earliest: datetime | None
    latest: datetime | None
    exercise: bool
    watched: WatchedPlace | None = None


@dataclass
class Threats:
    storms: list[NearStorm] = field(default_factory=list)  # real ones first, then the most dangerous
    places: list[PlaceInPath] = field(default_factory=list)  # towns, or counties where no towns are loaded
    watched: list[PlaceInPath] = field(default_factory=list)
    unjudged: bool = False  # a storm is near that no radar can judge


def threats_for(person: Person) -> Threats:
    """It is worked out once for all the screens of an office, until new results come."""
    return _threats(revision(), person)


@remember(8, lambda found: 20_000 * len(found.storms), key=lambda current, person: (current, person.office))
def _threats(_revision: str, person: Person) -> Threats:
    found = Threats()
    for weather in moments(None, exercises=True):
        if weather.simulated or not (person.office and person.office.simulated):
            _add(found, weather, person)
    for places in (found.places, found.watched):
        places.sort(key=lambda one: (one.exercise, one.earliest is None, one.earliest, -one.chance))
    return found


def _add(found: Threats, weather: Weather, person: Person) -> None:
    office, exercise = person.office, weather.reality != Reality.LIVE
    area, storms = to_shapely(office.geometry) if office else None, weather.storms().values()
    present = (one for one in storms if one.merged_into is None and weather.time - one.storm.time <= LIVE_AGE)
    found.unjudged |= not exercise and any(one.hides(area) for one in present)
    threats = threats_of(storms, weather.time, weather.reality, Policy.load().settings)
    near = [one for one in threats if area is None or one.reach(area).chance >= _LEAST_CHANCE]
    ranked = [NearStorm(one, whole_mm(one.storm.size_mm), exercise) for one in near]
    ranked.sort(key=lambda one: (-rank(one.threat.storm.level), -(one.size_mm[0] or 0), one.threat.id))
    found.storms += ranked

    forecasts = [one.threat.forecast for one in ranked[:_MOST_STORMS]]
    ground = shapely.union_all([one.outline for one in forecasts if one.outline])
    if not ground.is_empty:
        for one in by_arrival(towns_in(ground, weather.simulated, office) or counties_in(ground, office), forecasts):
            first, last = (datetime.fromisoformat(t) if t else None for t in (one["arrival"], one["arrival_latest"]))
            name = Text(one["name_en"] or one["name"], one["name"])
            if (chance := one["chance"] or 0) >= _LEAST_CHANCE:
                found.places.append(PlaceInPath(name, chance, first, last, exercise))

    own = restrict(WatchedPlace.objects.all(), person, Action.READ_PRIVATE)
    by_chance = sorted(threats_to(own, threats, weather), key=lambda one: one.reach.chance)
    for way in {way.place.pk: way for way in by_chance if way.reach.chance >= _LEAST_CHANCE}.values():
        name, arrival = Text(way.place.name, way.place.name), way.arrival
        found.watched.append(PlaceInPath(name, way.reach.chance, arrival.earliest, arrival.latest, exercise, way.place))
