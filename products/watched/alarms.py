"""What becomes of a watched place's alarm, in plain functions with no database and no clock.

A place is told once that hail is coming, however many storms come, and once that the threat has passed.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import shapely

from products.alerts.decisions.settings import CHANCES, Settings
from products.alerts.decisions.sizes import warned_size_mm
from products.alerts.decisions.storms import KnownStorm, Threat, main_threats
from products.alerts.text.sentences import size_in_notice
from products.notices.text import clock
from radar.model.environment import Environment
from radar.model.geometry import to_polar
from radar.model.measurements import Cell
from radar.storms.chance import Arrival, Reach, any_of
from radar.storms.storm import Storm
from radar.storms.views import Location

_GIVING_UP = timedelta(minutes=30)  # after the hold. Then a place is told that nobody can say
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
    balance: str = ""  # empty for that of the settings


@dataclass(frozen=True)
class Approach:
    spot: Spot
    threat: Threat
    reach: Reach

    @property
    def arrival(self) -> Arrival:
        """A storm whose motion is unknown may come at any time."""
        return self.reach.arrival or self.threat.forecast.period

    @property
    def polar(self) -> tuple[float, float]:
        """The storm's bearing and distance from the place, at the time of its last volume."""
        bearing_deg, distance_km = to_polar(*self.spot.place.offset_km(self.threat.storm.place))
        return float(bearing_deg), float(distance_km)


@dataclass(frozen=True)
class Alarm:
    threatened_at: datetime  # when hail was last likely enough for it to go on
    seen: Mapping[int, datetime]  # the storms that threatened it then, each with the time of its data


class AlarmNotice(NamedTuple):
    action: Literal["coming", "passed"]
    text_zh: str
    short: Mapping[str, str]  # the template of a short message, and its values
    expires: datetime | None = None  # None for as long as such news is of use


def approaching(spots: Sequence[Spot], threats: Iterable[Threat]) -> list[Approach]:
    """Each storm that has any chance of bringing hail to each place."""
    points = shapely.STRtree([shapely.Point(spot.place) for spot in spots])
    return [
        Approach(spots[index], threat, reach)
        for threat in threats
        for index in points.query(threat.forecast.box)
        if (reach := threat.forecast.reach(points.geometries[index])).chance
    ]


def decide_alarm(
    spot: Spot,
    alarm: Alarm | None,
    coming: Sequence[Approach],
    storms: Mapping[int, KnownStorm],
    time: datetime,
    settings: Settings,
    heights_of: Callable[[Storm], Heights | None],
) -> tuple[Alarm | None, AlarmNotice | None]:
    """The alarm that stands afterwards, and what to tell. `storms` has those of the alarm that still exist."""
    chances = CHANCES[spot.balance or settings.balance]
    counted = {one.threat: one for one in coming if not one.threat.storm.doubted and (alarm or one.threat.current)}
    chance = any_of(one.reach.chance for one in counted.values())
    if chance < (chances.place_going_on if alarm else chances.place_start):
        words = alarm and _ending(spot, alarm, storms, time, settings.hold)
        short = {"template": "passed" if words == _PASSED else "unsure", "place": spot.name}
        return (None, AlarmNotice("passed", f"{clock(time)} {spot.name}：{words}", short)) if words else (alarm, None)
    main = main_threats({threat: one.reach for threat, one in counted.items()})
    seen = {threat.id: threat.storm.time for threat in main}
    if alarm:
        unchanged = seen == alarm.seen and time - alarm.threatened_at <= _NOTED_EVERY
        return alarm if unchanged else Alarm(time, seen), None
    first = counted[main[0]]
    text = _coming(first, chance, time, heights_of(first.threat.storm) if spot.is_post else None)
    start = clock(max(first.arrival.earliest, time))
    short = {"template": "threat", "place": spot.name, "time": start, "chance": _per_cent(chance)}
    return Alarm(time, seen), AlarmNotice("coming", text, short, max(first.arrival.latest, time + _LEAST_NEWS))


def post_heights(cell: Cell, air: Environment) -> Heights:
    """Above sea level. −10 °C is taken as halfway between 0 °C and −20 °C."""
    air = cell.air(air)
    found = {
        "core_km": cell.max_dbz_height_km,
        "h45_km": cell.h45_km,
        "h0_km": air.h0_km,
        "h10_km": (air.h0_km + air.h20_km) / 2,
        "h20_km": air.h20_km,
    }
    return {key: value and round(value, 1) for key, value in found.items()}


def _coming(one: Approach, chance: float, time: datetime, heights: Heights | None) -> str:
    storm, (bearing_deg, distance_km) = one.threat.storm, one.polar
    what = "冰雹云" if storm.holds else "发展中的冰雹云" if storm.developing and one.spot.is_post else "强对流云团"
    what = "已降雹的云团" if storm.ground_hail else what
    where = f"{_COMPASS[round(bearing_deg / 45) % 8]}方 {distance_km:.0f} 公里"
    times = "–".join(dict.fromkeys(clock(max(arrival, time)) for arrival in one.arrival))
    when = f"预计 {times} 影响本地" if one.reach.arrival else "移向未定"
    likely = f"降雹可能性约 {_per_cent(chance)}"
    text = f"{one.spot.name}：{what}在{where}，{when}，{likely}{size_in_notice(*warned_size_mm([storm]))}。"
    if heights:
        isotherms = "/".join(f"{heights[key]:g}" for key in ("h0_km", "h10_km", "h20_km"))
        text += f"方位 {bearing_deg:.0f}°，强中心海拔 {heights['core_km']:g} 公里，0/−10/−20℃ 层 {isotherms} 公里。"
    return text


def _per_cent(chance: float) -> str:
    return f"{min(max(5 * round(20 * chance), 5), 95)}%"


def _ending(spot: Spot, alarm: Alarm, storms: Mapping[int, KnownStorm], time: datetime, hold: timedelta) -> str | None:
    """None while it is too early to say. Neither a quiet radar nor old volumes judged anew give an all-clear."""
    known = {key: storms[key] for key, seen in alarm.seen.items() if key in storms and storms[key].storm.time > seen}
    going_on = [one for one in known.values() if not one.storm.ended and one.merged_into is None]
    if len(known) == len(alarm.seen) and not any(one.hides(shapely.Point(spot.place)) for one in going_on):
        if all(one.storm.ended for one in known.values()):
            return _PASSED
        shown = all(one.storm.time - alarm.seen[one.id] >= hold for one in going_on)
        if shown if going_on else time - alarm.threatened_at >= hold:
            return _PASSED
    return _UNKNOWN if time - max(alarm.seen.values()) >= hold + _GIVING_UP else None
