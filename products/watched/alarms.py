"""What becomes of a watched place's alarm, in plain functions with no database and no clock.

A place is told once that hail is coming, however many storms come, and once that the threat has passed.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import shapely

from products.alerts.decisions import reach
from products.alerts.decisions.storms import KnownStorm, Threat
from products.notices.text import clock
from radar.model.environment import Environment
from radar.model.geometry import to_polar
from radar.model.measurements import Cell
from radar.storms.cone import Arrival
from radar.storms.storm import VIEW_LIFE, Storm
from radar.storms.views import Location

_HOLD = timedelta(minutes=12)  # a cone's edge moves from one volume to the next
_NOTED_EVERY = timedelta(minutes=1)
_LEAST_NEWS = timedelta(minutes=10)
_COMPASS = ("北", "东北", "东", "东南", "南", "西南", "西", "西北")
_PASSED, _UNKNOWN = "冰雹威胁已过。", "雷达资料中断或无法判别，不能确认冰雹威胁已过，请继续留意。"

Heights = dict[str, float | None]


class Spot(NamedTuple):
    """A watched place."""

    key: int
    name: str
    place: Location
    is_post: bool = False  # of hail suppression


@dataclass(frozen=True)
class Approach:
    spot: Spot
    threat: Threat
    arrival: Arrival

    @property
    def polar(self) -> tuple[float, float]:
        """The storm's bearing and distance from the place, at the time of its last volume."""
        bearing_deg, distance_km = to_polar(*self.spot.place.offset_km(self.threat.storm.place))
        return float(bearing_deg), float(distance_km)


@dataclass(frozen=True)
class Alarm:
    storms: Sequence[int]  # all that have threatened the place
    threatened_at: datetime  # the last time
    seen: Mapping[int, datetime]  # the storms that threatened it then, each with the time of its data


class AlarmNotice(NamedTuple):
    action: Literal["coming", "passed"]
    text_zh: str
    expires: datetime | None = None  # None for as long as such news is of use


def approaching(spots: Sequence[Spot], threats: Iterable[Threat], time: datetime) -> list[Approach]:
    """Soonest first."""
    points = shapely.STRtree([shapely.Point(spot.place) for spot in spots])
    found = []
    for threat in threats:
        near = points.query(threat.outline)
        for index, arrival in zip(near, threat.cone.arrivals(points.geometries[near]), strict=True):
            # A storm with no motion has no times ahead, and threatens only what is under it.
            if arrival and (arrival.latest >= time or (threat.current and not threat.cone.motion)):
                found.append(Approach(spots[index], threat, arrival))
    return sorted(found, key=lambda one: (one.arrival, one.spot.key, one.threat.id))


def decide_alarm(
    spot: Spot,
    alarm: Alarm | None,
    coming: Sequence[Approach],
    storms: Mapping[int, KnownStorm],
    time: datetime,
    heights_of: Callable[[Storm], Heights | None],
) -> tuple[Alarm | None, AlarmNotice | None]:
    """The alarm that stands afterwards, and what to tell. `storms` has those of the alarm that still exist."""
    seen = {one.threat.id: one.threat.storm.time for one in coming}
    if alarm is None:
        if first := next((one for one in coming if one.threat.current), None):
            text = _coming(first, time, heights_of(first.threat.storm) if spot.is_post else None)
            return Alarm(sorted(seen), time, seen), AlarmNotice(
                "coming", text, max(first.arrival.latest, time + _LEAST_NEWS)
            )
        return None, None
    if coming:
        unchanged = seen == alarm.seen and time - alarm.threatened_at <= _NOTED_EVERY
        return alarm if unchanged else Alarm(sorted({*alarm.storms, *seen}), time, seen), None
    words = _ending(spot, alarm, storms, time)
    return (None, AlarmNotice("passed", f"{clock(time)} {spot.name}：{words}")) if words else (alarm, None)


def post_heights(cell: Cell, air: Environment) -> Heights:
    """Above sea level. −10 °C is taken as halfway between 0 °C and −20 °C."""
    found = {
        "core_km": cell.max_dbz_height_km,
        "h45_km": cell.h45_km,
        "h0_km": air.h0_km,
        "h10_km": (air.h0_km + air.h20_km) / 2,
        "h20_km": air.h20_km,
    }
    return {key: value and round(value, 1) for key, value in found.items()}


def _coming(one: Approach, time: datetime, heights: Heights | None) -> str:
    (bearing_deg, distance_km), (low_mm, high_mm) = one.polar, reach.size_range_mm([one.threat.storm])
    size = f"，直径 {low_mm}–{high_mm} 毫米" if high_mm else f"，直径 {low_mm} 毫米以上" if low_mm else ""
    times = "–".join(dict.fromkeys(clock(max(arrival, time)) for arrival in one.arrival))
    where = f"{_COMPASS[round(bearing_deg / 45) % 8]}方 {distance_km:.0f} 公里"
    text = f"{one.spot.name}：冰雹云在{where}，预计 {times} 影响本地{size}。"
    if heights:
        isotherms = "/".join(f"{heights[key]:g}" for key in ("h0_km", "h10_km", "h20_km"))
        text += f"方位 {bearing_deg:.0f}°，强中心海拔 {heights['core_km']:g} 公里，0/−10/−20℃ 层 {isotherms} 公里。"
    return text


def _ending(spot: Spot, alarm: Alarm, storms: Mapping[int, KnownStorm], time: datetime) -> str | None:
    """None while it is too early to say. Neither a quiet radar nor old volumes judged anew give an all-clear."""
    known = [storms[key] for key in alarm.storms if key in storms]
    going_on = [one.storm for one in known if not one.storm.ended and one.merged_into is None]
    with_hail = [storm for storm in going_on if storm.level != "none"]
    waited = time - alarm.threatened_at > _HOLD

    def has_gone_by(storm: Storm) -> bool:
        east_km, north_km = storm.place.offset_km(spot.place)
        return storm.motion is not None and east_km * storm.motion.east_m_s + north_km * storm.motion.north_m_s < 0

    def has_news(key: int) -> bool:
        storm = storms[key].storm if key in storms else None
        return storm is not None and (storm.time > alarm.seen[key] or (storm in with_hail and has_gone_by(storm)))

    unseen = any(time - storm.time > VIEW_LIFE or storm.level == "unknown" for storm in with_hail)
    if unseen or not all(map(has_news, alarm.seen)):
        return _UNKNOWN if waited else None
    gone = all(map(has_gone_by, with_hail)) and not any(one.merged_into for one in known)
    return _PASSED if gone or waited else None
