"""What the chance of hail starts from: a storm's cores, each with its strength, and their motion."""

import math
from datetime import datetime
from typing import NamedTuple

from radar.model.history import Motion
from radar.storms.storm import Storm, trusted
from radar.storms.thresholds import USUAL_DRIFT
from radar.storms.views import RANKS, Location, View

HAIL_RADIUS_KM = 5.0  # hail falls within this of a cell's centre, unless its core is larger
_CORE_MARGIN_KM = 2.0
_SAME_CORE_KM = 5.0  # two radars' cells of one core lie this close
_WEAKEST = math.log(0.5)  # a weaker core so seldom gains hail within the hour that it is left out
_MARGIN = 0.1  # by which a cell's strength lies on the side of zero that its level says
_SEVERE_MARGIN = 0.3  # the same for severe hail
_SEVERE_MEHS_MM = 29.0  # melting hardly matters to such stones, so this is the same at any height
_SEVERE_FROM = math.log(_SEVERE_MEHS_MM / 19)  # in usual air


class Core(NamedTuple):
    place: Location
    strength: float  # ln(MEHS ÷ the least MEHS of a cell with hail), so it has hail from 0 on
    severe_from: float | None = None  # the strength down to which it stays severe. None if it is not severe
    radius_km: float = HAIL_RADIUS_KM


class Outlook(NamedTuple):
    time: datetime
    cores: tuple[Core, ...]  # strongest first, and at least one
    motion: Motion | None
    drift: float  # with the next: the `chance` thresholds of the radar that sees it best
    error_ratio: float


def outlook_of(storm: Storm) -> Outlook | None:
    """None for a storm that has no hail, and is too weak to gain it soon."""
    if storm.ended:
        return None
    of_radar = _radar_outlook(storm) if storm.views else None
    return _with_ground_cores(storm, of_radar) if storm.ground_hail else of_radar


def _with_ground_cores(storm: Storm, of_radar: Outlook | None) -> Outlook:
    """Hail that was seen is a core that moves on with its storm. The forecast starts from the newest data."""
    time = max(storm.seen.replace(microsecond=0), *(hail.known_at for hail in storm.ground_hail))

    def moved(place: Location, since: datetime) -> Location:
        longitude, latitude = place.moved(storm.motion, (time - since).total_seconds())
        return Location(round(longitude, 5), round(latitude, 5))

    cores = [one._replace(place=moved(one.place, of_radar.time)) for one in of_radar.cores] if of_radar else []
    for hail in sorted(storm.ground_hail, key=lambda one: -RANKS[one.level]):
        vague = storm.views and hail.uncertainty_km > HAIL_RADIUS_KM  # then the radar knows better where it fell
        new = core_of_level(
            moved(storm.best.place, storm.best.time) if vague else moved(hail.place, hail.time), hail.level
        )
        same = [one for one in cores if one.place.distance_km(new.place) <= _SAME_CORE_KM]
        if not any(one.strength >= new.strength and (one.severe_from or not new.severe_from) for one in same):
            cores.append(new)
    odds = (storm.best.drift, storm.best.error_ratio) if storm.views else (USUAL_DRIFT, 1.0)
    return Outlook(time, tuple(sorted(cores, key=lambda one: -one.strength)), storm.motion, *odds)


def _radar_outlook(storm: Storm) -> Outlook | None:
    time, held = storm.seen.replace(microsecond=0), storm.holds[0].view if storm.holds else None
    found: list[tuple[View, Location, float]] = []
    for view in sorted(trusted(storm.views), key=lambda one: (RANKS[one.level], one.strength), reverse=True):
        place, strength = view.place.moved(storm.motion, (time - view.time).total_seconds()), _strength(view)
        if held and not found:  # the strongest cell carries the level that its storm holds
            view = view._replace(level=held.level) if held.level == "severe" else view
            is_known = view.whole and not view.doubted  # unknown is not weak
            strength = max(strength, _WEAKEST if is_known else _strength(held))
        twin = any(one.site != view.site and at.distance_km(place) <= _SAME_CORE_KM for one, at, _ in found)
        if strength >= _WEAKEST and not twin:
            found.append((view, place, strength))
    if not found:
        return None
    best = storm.best
    return Outlook(time, tuple(_core(*one) for one in found), storm.motion, best.drift, best.error_ratio)


def core_of_level(place: Location, level: str) -> Core:
    """Where only a level is known, as when a forecaster warns of a cell."""
    return Core(place, _SEVERE_FROM + _SEVERE_MARGIN, _SEVERE_FROM) if level == "severe" else Core(place, _SEVERE_FROM)


def hail_radius_km(view: View) -> float:
    return max(HAIL_RADIUS_KM, math.sqrt(view.core_km2 / math.pi) + _CORE_MARGIN_KM)


def _strength(view: View) -> float:
    """The level has the last word, since other signs than the hail index can raise it."""
    strength = math.log(view.mehs_mm / view.least_mehs_mm) if view.mehs_mm else -math.inf
    if view.level == "severe":
        return max(strength, _severe_from(view))
    if view.level == "hail":
        return max(strength, _MARGIN)
    return min(strength, -_MARGIN if view.index_decides else _WEAKEST)


def _severe_from(view: View) -> float:
    return max(math.log(_SEVERE_MEHS_MM / view.least_mehs_mm), _SEVERE_FROM)


def _core(view: View, place: Location, strength: float) -> Core:
    lowest = max(min(_severe_from(view), strength - _SEVERE_MARGIN), 0)
    severe_from = round(lowest, 2) if view.level == "severe" else None
    rounded = Location(round(place.longitude, 5), round(place.latitude, 5))
    return Core(rounded, round(strength, 2), severe_from, round(hail_radius_km(view), 1))
