"""The parts of a warning's text that come from its places, storms and times."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from products.alerts.decisions.evidence import storms_in
from products.alerts.decisions.reach import Reached
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.sizes import LIKENESSES, size_class, typical_size_mm
from products.alerts.decisions.statements import Statement
from products.alerts.decisions.storms import rank
from products.common.reality import Reality
from radar.model.clock import BEIJING
from radar.model.geometry import lonlat_to_polar
from radar.storms.views import Location
from radar.text import Text
from radar.volume import Site

_NOTHING = Text("", "")
_MOST_TOWNS = 20
_ARRIVAL_STEP = timedelta(minutes=10)
_SLOW_M_S = 2.5
_COMPASS = [
    Text(*pair)
    for pair in zip(
        ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"),
        ("偏北", "东北", "偏东", "东南", "偏南", "西南", "偏西", "西北"),
        strict=True,
    )
]
_PARTS_ZH = {
    **{way.en: f"{way.zh.removeprefix('偏')}部" for way in _COMPASS},
    "centre": "中部",
}


class Voice(NamedTuple):
    """Who speaks, and of what weather."""

    issuer: Issuer
    reality: Reality
    radar: Site | None  # where no county is known, the place is told from it


def area(said: Statement, voice: Voice) -> Text:
    """The counties' names; or, where there are none, the place by its coordinates and from the radar."""
    if said.counties:
        return _names(said.counties)
    if voice.issuer.area is not None:
        office = voice.issuer.name
        return Text(f"the marked part of the area of {office.en}", f"{office.zh}责任区内的预警落区")
    centre = Location(*said.geometry.centroid.coords[0])
    reach_km = max(centre.distance_km(Location(*corner)) for corner in said.geometry.exterior.coords)
    north, east = centre.latitude >= 0, centre.longitude >= 0
    latitude, longitude = f"{abs(centre.latitude):.2f}°", f"{abs(centre.longitude):.2f}°"
    bearing = _from_radar(said, voice.radar)
    en, zh = (f" ({bearing.en})", f"（{bearing.zh}）") if bearing.en else ("", "")
    return Text(
        f"the marked area within {reach_km:.0f} km of {latitude}{'N' if north else 'S'} "
        f"{longitude}{'E' if east else 'W'}{en}",
        f"{'北' if north else '南'}纬{latitude}、{'东' if east else '西'}经{longitude}{zh}"
        f"周围{reach_km:.0f}公里内的预警落区",
    )


def where(said: Statement, voice: Voice) -> Text:
    """It names every county at the signal's level, however many there are."""
    if not said.counties:
        return area(said, voice)
    names = _names(counties_at_level(said))
    return Text(f"parts of {names.en}", f"{names.zh}的部分地区")


def counties_at_level(said: Statement) -> list[Reached]:
    """A lifting is of all of them."""
    return [one for one in said.counties if one.get("level", said.level) == said.level or said.expires == said.time]


def lower_counties(said: Statement) -> Text:
    """Their names, where a red signal has counties that expect only hail."""
    return _names([one for one in said.counties if one not in counties_at_level(said)])


def short_places(said: Statement, radar: Site | None, previous: Statement | None) -> list[str]:
    """Ways to say where in a short message, from the fullest to the shortest. New places come first."""
    counties = counties_at_level(said)
    if not counties:
        return [short_place(said, radar)]
    told = {one["code"] for one in (*previous.counties, *previous.towns)} if previous else set()

    def lists(places: Sequence[Reached]) -> list[str]:
        names = [one["name"] for one in sorted(places, key=lambda one: one["code"] in told)]
        return ["、".join(names[:count]) + "等地" * (count < len(names)) for count in range(len(names), 0, -1)]

    if len(said.counties) > 1 or said.expires == said.time:
        return lists(counties)
    county, part = counties[0]["name"], _PARTS_ZH.get(counties[0].get("part") or "", "")
    return [*(county + towns for towns in lists(said.towns[:_MOST_TOWNS])), county + part, county]


def short_place(said: Statement, radar: Site | None) -> str:
    """For a short message, where no county is known."""
    if said.towns:
        return f"{said.towns[0]['name']}一带"
    bearing = _from_radar(said, radar).zh
    return f"{bearing}一带" if bearing else "部分地区"


def storm(said: Statement) -> Text:
    if not (grounds := said.evidence) or grounds.get("site", "") is None:  # no radar shows its storm
        return _NOTHING
    speed_m_s, toward_deg = grounds["speed_m_s"], grounds["toward_deg"]
    guessed = grounds.get("motion_source") in ("wind_profile", "sounding")
    if speed_m_s is None or toward_deg is None or (guessed and speed_m_s <= _SLOW_M_S):
        motion = Text("whose motion is not yet known", "移向移速尚未确定")
    elif guessed:
        way = _compass(toward_deg)
        motion = Text(f"that is expected to move {way.en}", f"预计向{way.zh}方向移动")
    elif speed_m_s <= _SLOW_M_S:
        motion = Text("that hardly moves", "稳定少动")
    else:
        way, speed_km_h = _compass(toward_deg), 5 * round(speed_m_s * 3.6 / 5)
        motion = Text(
            f"moving {way.en} at about {speed_km_h} km/h", f"正以每小时约{speed_km_h}公里的速度向{way.zh}方向移动"
        )
    if not rank(grounds["level"]):
        return Text(f"Radar shows a strong storm {motion.en}.", f"雷达监测到强对流云团，{motion.zh}。")
    if sum(bool(rank(one["level"])) for one in storms_in(grounds)) > 1:
        return Text(
            f"Radar shows several hailstorms. The strongest is one {motion.en}.",
            f"雷达监测到多个冰雹云，最强的一个{motion.zh}。",
        )
    return Text(f"Radar shows a hailstorm {motion.en}.", f"雷达监测到冰雹云，{motion.zh}。")


def towns(said: Statement) -> Text:
    """In order of arrival, in steps of ten minutes. Where no path is known, those in the polygon."""
    in_path = [town for town in said.towns if town["arrival"]]
    listed = in_path or said.towns
    if not listed:
        return _NOTHING
    groups = []
    for start, own in groupby(listed[:_MOST_TOWNS], lambda town: _arrival_step(town, said.time)):
        names = _names(list(own))
        when = _NOTHING
        if start:
            time = clock(start)
            when = (
                Text(" (now)", "（即将或正在影响）")
                if start <= said.time
                else Text(f" (from {time.en})", f"（{time.zh}起）")
            )
        groups.append(Text(names.en + when.en, names.zh + when.zh))
    en, zh = "; ".join(group.en for group in groups), "；".join(group.zh for group in groups)
    if (more := len(listed) - _MOST_TOWNS) > 0:
        en, zh = f"{en}; and {more} more", f"{zh}；另有{more}个乡镇"
    if in_path:
        return Text(f"Towns in the path, soonest first: {en}.", f"可能受影响的乡镇依次为：{zh}。")
    return Text(f"Towns in the area: {en}.", f"可能受影响的乡镇有：{zh}。")


def likeness(said: Statement) -> Text | None:
    typical_mm = typical_size_mm(said.size_low_mm, said.size_mm)
    return LIKENESSES[size_class(typical_mm)] if typical_mm else None


def size(said: Statement) -> Text:
    low_mm, high_mm = said.size_low_mm, said.size_mm
    if not (like := likeness(said)):
        return _NOTHING
    if not high_mm:
        return Text(f"The stones may be the size of {like.en} or larger.", f"冰雹可能有{like.zh}大小或更大。")
    if not low_mm or low_mm == high_mm:
        return Text(
            f"The largest stones may be the size of {like.en}, about {high_mm} mm.",
            f"最大冰雹可能有{like.zh}大小，直径约{high_mm}毫米。",
        )
    return Text(
        f"The largest stones may be the size of {like.en}, about {low_mm} to {high_mm} mm.",
        f"最大冰雹可能有{like.zh}大小，直径约{low_mm}至{high_mm}毫米。",
    )


def size_in_notice(low_mm: int | None, high_mm: int | None) -> str:
    if low_mm and high_mm:
        return f"，直径 {low_mm}–{high_mm} 毫米" if low_mm < high_mm else f"，直径约 {high_mm} 毫米"
    return f"，直径 {low_mm} 毫米以上" if low_mm else f"，直径约 {high_mm} 毫米" if high_mm else ""


def period(said: Statement) -> Text:
    minutes = max(round((said.expires - said.time).total_seconds() / 60), 1)
    hours, rest = divmod(minutes, 60)
    if rest:
        return Text(f"{minutes} minutes", f"{minutes}分钟")
    return Text(f"{hours} hour{'s' * (hours > 1)}", f"{hours}小时")


def clock(time: datetime) -> Text:
    local = time.astimezone(BEIJING)
    return Text(f"{local:%H:%M}", f"{local.hour}时{local.minute:02d}分")


def date_and_clock(time: datetime) -> Text:
    local, hour = time.astimezone(BEIJING), clock(time)
    return Text(f"{hour.en} Beijing time on {local:%Y-%m-%d}", f"{local.year}年{local.month}月{local.day}日{hour.zh}")


def _arrival_step(town: Reached, issued: datetime) -> datetime | None:
    """Rounded down, so that nobody is told a later time than the earliest."""
    if not town["arrival"]:
        return None
    arrival = datetime.fromisoformat(town["arrival"]).replace(second=0, microsecond=0)
    return max(arrival - timedelta(minutes=arrival.minute) % _ARRIVAL_STEP, issued)


def _names(places: Sequence[Reached]) -> Text:
    return Text(", ".join(one["name_en"] or one["name"] for one in places), "、".join(one["name"] for one in places))


def _from_radar(said: Statement, site: Site | None) -> Text:
    if site is None:
        return _NOTHING
    azimuth_deg, range_km = map(float, lonlat_to_polar(site, *said.geometry.centroid.coords[0]))
    way, name = _compass(azimuth_deg), site.name or site.code
    return Text(f"{range_km:.0f} km {way.en} of radar {name}", f"{name}雷达{way.zh}方向{range_km:.0f}公里")


def _compass(azimuth_deg: float) -> Text:
    return _COMPASS[round(azimuth_deg / 45) % len(_COMPASS)]
