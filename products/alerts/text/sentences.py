"""The parts of a warning's text that come from its places, storms and times."""

import re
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
from products.alerts.text.standard_words import REASONS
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
_LEFT_OF_WHOLE = 0.05  # of a county. An outline with few corners leaves a little out
_OFFICE_OF = re.compile("(.?([县区市旗州盟]))气象[台局]")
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
    return names if said.expires == said.time else Text(f"parts of {names.en}", f"{names.zh}的部分地区")


def where_to_us(said: Statement, voice: Voice) -> Text:
    """The same, as an office speaks of its own area."""
    plain, ours = where(said, voice), _ours_zh(voice.issuer)
    if not (ours and said.counties):
        return plain
    if said.expires == said.time:
        return Text(plain.en, ours)
    if len(voice.issuer.counties) > 1:
        return Text(plain.en, ours + plain.zh)
    whole = (voice.issuer.counties[0].shape - said.area).area < _LEFT_OF_WHOLE * voice.issuer.counties[0].shape.area
    part = _PARTS_ZH.get(said.counties[0].get("part") or "", "大部分地区")
    return Text(_names(said.counties).en, ours) if whole else Text(plain.en, ours + part)


def _ours_zh(issuer: Issuer) -> str:
    """我县, 我区, 我市 and so on; or nothing, where the office's name does not say what its area is."""
    found = _OFFICE_OF.search(issuer.name.zh)
    if not (found and issuer.counties):
        return ""
    own = issuer.counties[0].name.endswith(found[1]) if len(issuer.counties) == 1 else found[2] in "市州盟"
    return f"我{found[2]}" if own else ""


def _at_level(said: Statement) -> list[Reached]:
    return [one for one in said.counties if one.get("level", said.level) == said.level or said.expires == said.time]


def easing_counties(said: Statement) -> list[Reached]:
    """Those where hail is no longer likely, and whose signal waits out the hold. A forecaster may know better."""
    if said.expires == said.time or "level" in said.by_hand or not said.evidence:
        return []
    quiet = {one["code"] for one in said.evidence.get("areas", ()) if one.get("quiet")}
    none_left = all(one["code"] in quiet for one in _at_level(said))
    return [] if none_left and said.kind != "update" else [one for one in said.counties if one["code"] in quiet]


def is_easing(said: Statement) -> bool:
    easing = easing_counties(said)
    return bool(easing) and all(one in easing for one in _at_level(said))


def counties_at_level(said: Statement) -> list[Reached]:
    """Those that its main sentence is about. A lifting is of all of them."""
    easing = easing_counties(said)
    return [one for one in _at_level(said) if one not in easing] or _at_level(said)


def lower_counties(said: Statement) -> Text:
    """Their names, where a red signal has counties that expect only hail."""
    apart = (*_at_level(said), *easing_counties(said))
    return _names([one for one in said.counties if one not in apart])


def easing(said: Statement) -> Text:
    if not (names := _names(easing_counties(said))).zh:
        return _NOTHING
    return Text(
        f"The threat is easing in {names.en}, where the signal stays.",
        f"{names.zh}的冰雹威胁正在减弱，预警信号暂不解除。",
    )


def companions(said: Statement) -> Text:
    """What the forecaster has ticked as coming with the hail."""
    force = said.choices.get("gale_force")
    named = {
        "gale_force": Text(f"gales of force {force} or more", f"{force}级以上雷暴大风"),
        "heavy_rain": Text("heavy rain", "短时强降水"),
        "lightning": Text("lightning", "雷电"),
    }
    if not (own := [words for name, words in named.items() if said.choices.get(name)]):
        return _NOTHING
    en = " and ".join(filter(None, (", ".join(one.en for one in own[:-1]), own[-1].en)))
    zh = "和".join(filter(None, ("、".join(one.zh for one in own[:-1]), own[-1].zh)))
    return Text(f"It may come with {en}.", f"同时可能伴有{zh}。")


def short_companions_zh(said: Statement) -> str:
    named = {"gale_force": f"{said.choices.get('gale_force')}级大风", "heavy_rain": "强降水", "lightning": "雷电"}
    own = "、".join(words for name, words in named.items() if said.choices.get(name))
    return own and f"伴有{own}。"


def reason(said: Statement, place: Text) -> Text:
    """Why the signal for a place is lifted."""
    words = REASONS[said.choices.get("reason", "passed")]
    return Text(words.en.format(place.en), words.zh.format(place.zh))


def short_places(said: Statement, voice: Voice, previous: Statement | None) -> list[tuple[str, str]]:
    """Ways to say where in a short message, from the fullest to the shortest. New places come first.

    Each is given with names alone, and as the office speaks of its own area.
    """
    counties, ours = counties_at_level(said), _ours_zh(voice.issuer)
    told = {one["code"] for one in (*previous.counties, *previous.towns)} if previous else set()

    def lists(places: Sequence[Reached]) -> list[str]:
        names = [one["name"] for one in sorted(places, key=lambda one: one["code"] in told)]
        return ["、".join(names[:count]) + "等地" * (count < len(names)) for count in range(len(names), 0, -1)]

    if said.expires == said.time:
        return [(one, ours or one) for one in lists(counties) or [short_place(said, voice.radar)]]
    # Towns do not say which county they are in, so they are named only where all counties are.
    towns = lists(said.towns[:_MOST_TOWNS]) if len(counties) == len(said.counties) else []
    if not counties:
        return [(one, one) for one in (*towns, short_place(said, voice.radar))]
    if len(counties) > 1:
        names = lists(counties)
        return [(one, one) for one in (*(f"{names[0]}（{own}）" for own in towns), *names)]
    county, part = counties[0]["name"], _PARTS_ZH.get(counties[0].get("part") or "", "")
    ours = ours if ours and len(voice.issuer.counties) == 1 else county
    return [(county + one, ours + one) for one in (*towns, part, "")]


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
    listed = said.towns if "town_codes" in said.choices else in_path or said.towns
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


def size_in_words(said: Statement) -> Text:
    if not (like := likeness(said)):
        return _NOTHING
    if not said.size_mm:
        return size(said)
    return Text(f"The largest stones may be the size of {like.en}.", f"最大冰雹可能有{like.zh}大小。")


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
    if minutes < 60:
        return Text(f"{minutes} minutes", f"{minutes}分钟")
    hours = round(minutes / 30) / 2  # a signal runs for hours, also when an update keeps its time of expiry
    return Text(f"{hours:g} hour{'s' * (hours > 1)}", f"{hours:g}小时")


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
