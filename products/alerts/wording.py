"""A warning's words. Both languages are stored, whatever language its author works in."""

from datetime import datetime
from itertools import groupby

from django.contrib.gis.geos import Point
from django.utils import timezone

from products.alerts.counties import County
from products.alerts.evidence import CellSnapshot, rank, seen_at
from products.alerts.models import Colour, Kind, Mode, Policy, Version, WarningLevel
from products.alerts.shapes import distance_km
from products.network.models import Site
from radar.judge.methods import METHODS
from radar.model.geometry import lonlat_to_polar
from radar.text import Text

_MOST_NAMED = 15
_SLOW_M_S = 2.5
_COMPASS = [
    Text(*pair)
    for pair in zip(
        ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"),
        ("偏北", "东北", "偏东", "东南", "偏南", "西南", "偏西", "西北"),
        strict=True,
    )
]
_COLOURS_ZH: dict[str, str] = {Colour.BLUE: "蓝色", Colour.YELLOW: "黄色", Colour.ORANGE: "橙色", Colour.RED: "红色"}
_MARKS: dict[str, Text] = {
    Mode.ACTUAL: Text("", ""),
    Mode.EXERCISE: Text("[EXERCISE] ", "【演练】"),
    Mode.ARCHIVE: Text("[ARCHIVE, NOT A LIVE WARNING] ", "【历史资料，非实时预警】"),
}
_VERBS: dict[str, Text] = {
    Kind.ISSUE: Text("issued", "发布"),
    Kind.UPDATE: Text("updated", "更新"),
    Kind.CANCEL: Text("cancelled", "解除"),
}


def headline(version: Version, policy: Policy) -> Text:
    name = Text(f"{version.signal.capitalize()} hail warning", f"冰雹{_COLOURS_ZH[version.signal]}预警信号")
    verb = _VERBS.get(version.kind)
    if verb is None:
        return _marked(version, Text(f"{name.en} (draft)", f"{name.zh}（草稿）"))
    if version.previous and rank(version.level) > rank(version.previous.level):
        verb = Text("upgraded", "升级发布")
    by = f" by {policy.office}" if policy.office else ""
    return _marked(version, Text(f"{name.en} {verb.en}{by}", f"{policy.office_zh}{verb.zh}{name.zh}"))


def area(version: Version) -> Text:
    """The counties' names; or, where there are none, the place by its coordinates and from the radar."""
    if version.counties:
        return _names(version.counties)
    centre = version.geometry.centroid
    reach_km = max(distance_km(centre, Point(corner)) for corner in version.geometry.coords[0])
    north, east = centre.y >= 0, centre.x >= 0
    latitude, longitude = f"{abs(centre.y):.2f}°", f"{abs(centre.x):.2f}°"
    bearing = _from_radar(version.alert.site, centre.x, centre.y)
    return Text(
        f"the marked area within {reach_km:.0f} km of {latitude}{'N' if north else 'S'} "
        f"{longitude}{'E' if east else 'W'}{bearing.en}",
        f"{'北' if north else '南'}纬{latitude}、{'东' if east else '西'}经{longitude}{bearing.zh}"
        f"周围{reach_km:.0f}公里内的预警落区",
    )


def text(version: Version) -> Text:
    storm = version.evidence
    parts = [storm and _seen(storm), _expected(version), _arrivals(version), storm and _grounds(storm)]
    said = [part for part in parts if part]
    return _marked(version, Text(" ".join(part.en for part in said), "".join(part.zh for part in said)))


def cancellation(version: Version) -> Text:
    where = _where(version)
    return _marked(
        version, Text(f"The hail warning for {where.en} is no longer in force.", f"{where.zh}的冰雹预警信号现予解除。")
    )


def _seen(storm: CellSnapshot) -> Text:
    speed_m_s, toward_deg = storm["speed_m_s"], storm["toward_deg"]
    if speed_m_s is None or toward_deg is None:
        motion = Text("whose motion is not yet known", "移向移速尚未确定")
    elif speed_m_s <= _SLOW_M_S:
        motion = Text("that is nearly stationary", "稳定少动")
    else:
        way, speed_km_h = _compass(toward_deg), 5 * round(speed_m_s * 3.6 / 5)
        motion = Text(
            f"moving {way.en} at about {speed_km_h} km/h", f"正以每小时约{speed_km_h}公里的速度向{way.zh}方向移动"
        )
    time = _clock(seen_at(storm))
    return Text(
        f"At {time.en} Beijing time, radar showed a storm {motion.en}.", f"{time.zh}雷达监测到强对流风暴，{motion.zh}。"
    )


def _expected(version: Version) -> Text:
    minutes = max(round((version.expires - version.time).total_seconds() / 60), 1)
    where, size_mm = _where(version), version.size_mm
    severe = version.level == WarningLevel.SEVERE
    what = Text("Severe hail is likely", "很可能出现强冰雹") if severe else Text("Hail is possible", "可能出现冰雹")
    if size_mm is None:
        size = Text("", "")
    elif "size_mm" in version.by_hand:
        size = Text(f" The largest stones may reach {size_mm} mm.", f"，最大直径可能达{size_mm}毫米")
    else:
        size = Text(
            f" Radar estimates up to {size_mm} mm; most stones will be smaller.",
            f"，雷达估测最大直径{size_mm}毫米（实况通常小于此值）",
        )
    return Text(
        f"{what.en} in the next {minutes} minutes in {where.en}.{size.en}",
        f"预计未来{minutes}分钟内，{where.zh}{what.zh}{size.zh}。",
    )


def _arrivals(version: Version) -> Text | None:
    groups = []
    for arrival, counties in groupby(version.counties[:_MOST_NAMED], lambda county: county["arrival"]):
        if arrival:
            time, names = datetime.fromisoformat(arrival), _names(list(counties))
            when = Text("now", "即将或正在影响") if time <= version.time else _clock(time)
            groups.append(Text(f"{names.en} {when.en}", f"{names.zh}{when.zh}"))
    listed = Text.join(groups)
    return Text(f"Earliest arrival: {listed.en}.", f"最早影响时间：{listed.zh}。") if groups else None


def _grounds(storm: CellSnapshot) -> Text:
    signs = [Text(f"peak {storm['max_dbz']:.0f} dBZ", f"最强回波{storm['max_dbz']:.0f} dBZ")]
    if storm["posh"] is not None:
        signs.append(Text(f"POSH {storm['posh']:.0f}%", f"强冰雹概率{storm['posh']:.0f}%"))
    listed = Text.join([*signs, *(METHODS[name].label for name in storm["raised_by"] if name in METHODS)])
    return Text(f"CellSnapshot from radar {storm['site']}: {listed.en}.", f"依据（{storm['site']}雷达）：{listed.zh}。")


def _where(version: Version) -> Text:
    counties = version.counties
    if not counties:
        return Text(version.area, version.area_zh)
    names, more = _names(counties[:_MOST_NAMED]), len(counties) - _MOST_NAMED
    if more > 0:
        names = Text(f"{names.en} and {more} more", f"{names.zh}等{len(counties)}个县（市、区）")
    return Text(f"parts of {names.en}", f"{names.zh}的部分地区")


def _names(counties: list[County]) -> Text:
    return Text(
        ", ".join(county["name_en"] or county["name"] for county in counties),
        "、".join(county["name"] for county in counties),
    )


def _from_radar(site: Site | None, longitude: float, latitude: float) -> Text:
    if site is None:
        return Text("", "")
    azimuth_deg, range_km = map(float, lonlat_to_polar(site.as_radar(), longitude, latitude))
    way, name = _compass(azimuth_deg), site.name or site.code
    return Text(f" ({range_km:.0f} km {way.en} of radar {name})", f"（{name}雷达{way.zh}方向{range_km:.0f}公里）")


def _compass(azimuth_deg: float) -> Text:
    return _COMPASS[round(azimuth_deg / 45) % len(_COMPASS)]


def _clock(time: datetime) -> Text:
    local = time.astimezone(timezone.get_default_timezone())
    return Text(f"{local:%H:%M}", f"{local.hour}时{local.minute:02d}分")


def _marked(version: Version, words: Text) -> Text:
    mark = _MARKS[version.alert.mode]
    return Text(mark.en + words.en, mark.zh + words.zh)
