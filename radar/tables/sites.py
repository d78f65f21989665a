"""Radar positions from a table, and the choice between a table's position and a file's."""

import re
from dataclasses import dataclass, replace
from typing import cast

from radar.model.geometry import lonlat_to_polar
from radar.tables import Row, parse_number, plain, positions, read_table
from radar.tables.units import Quantity, whole_word
from radar.text import InputError, Text
from radar.volume import Band, Site

SAME_PLACE_KM = 5.0  # published tables differ by a few km
SAME_ALTITUDE_M = 200.0
ALTITUDE_LIMITS_M = (-400.0, 7000.0)

_COLUMNS = {
    "code": (
        *("雷达站号", "雷达编号", "雷达代码", "站号", "站点编号", "站点代码", "区站号", "代码"),
        *("radar code", "radar id", "site code", "station id", "site", "id"),
    ),
    "name": ("站名", "雷达站名", "站点名称", "雷达名称", "名称", "site name", "station name"),
    **positions.COLUMNS,
    "altitude_m": (
        *("天线海拔", "天线海拔高度", "馈源海拔", "馈源海拔高度", "馈源高度", "海拔", "海拔高度", "天线高度", "高度"),
        *("antenna altitude", "altitude", "elevation", "height", "alt"),
    ),
    "band": ("波段", "雷达波段", "型号", "雷达型号", "model"),
}
_METRES_IN = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
_ALTITUDE = Quantity(
    "海拔|高度|altitude|height|elevation",
    {
        "m": f"{whole_word('m', 'metres', 'meters')}|(?<![千厘毫分])米",
        "km": f"{whole_word('km')}|千米|公里",
        "ft": f"{whole_word('ft', 'feet')}|英尺",
    },
)
_BAND = re.compile(
    r"(?:CINRAD[/ _-]?)?([SCX])(?:[A-D][DJ]?|[ -]?BAND| ?波段)?(?:型|[ (/-].*|双.*)?|.*\b([SCX])(?:[ -]?BAND| ?波段).*"
)


@dataclass(frozen=True)
class SiteTable:
    sites: list[Site]
    account: list[Text]  # of how it was read


def read_sites(data: bytes) -> list[Site]:
    return read_site_table(data).sites


def read_site_table(data: bytes) -> SiteTable:
    """One bad row refuses the whole table."""
    table = read_table(data, _COLUMNS, ("code", *positions.REQUIRED, "altitude_m"), never="塔高|离地|距地")
    sites: dict[str | None, Site] = {}
    for section in table.sections:
        placing, unit = positions.Positions(section), _ALTITUDE.unit_of(section, "altitude_m") or "m"
        section.read_as["altitude_m"] = Text(unit, unit)
        for row in section.rows:
            site = _site(row, placing, unit)
            if sites.setdefault(site.code, site) != site:
                raise row.error(
                    f"{site.code} is listed twice, with different values", f"{site.code} 重复出现且内容不同"
                )
    if not sites:
        raise InputError("the site table has no rows", "站点表没有数据行")
    return SiteTable(list(sites.values()), table.account())


def apart_km(one: Site, other: Site) -> float:
    """0 where either has no position."""
    if one.latitude is None or one.longitude is None or other.latitude is None or other.longitude is None:
        return 0.0
    return float(lonlat_to_polar(one, other.longitude, other.latitude)[1])


def disagreement(header: Site, listed: Site | None) -> Text | None:
    """Where a file and the table place a radar too far apart for both to be right."""
    if listed is None or (distance_km := apart_km(listed, header)) <= SAME_PLACE_KM:
        return None
    place = f"{header.latitude:.3f}, {header.longitude:.3f}"
    return Text(
        f"the file's position ({place}) is {distance_km:.0f} km from the site table's",
        f"文件中的位置（{place}）与站点表相距 {distance_km:.0f} km",
    )


def resolve_site(header: Site, listed: Site | None) -> tuple[Site, tuple[Text, ...]]:
    """The site to use for a volume, and notes on any conflict.

    A position in the file stands while the table agrees with it, as the radar's own survey is usually the finer.
    Where they conflict the table wins, because it is the one that an operator can correct. Ask `disagreement` first,
    unless the operator has confirmed the table.
    """
    if listed is None:
        return header, ()
    notes = []
    position, altitude_m = header, header.altitude_m
    if header.latitude is None or header.longitude is None:
        position, altitude_m = listed, altitude_m if listed.altitude_m is None else listed.altitude_m
    elif conflict := disagreement(header, listed):
        position, altitude_m = listed, listed.altitude_m
        notes.append(Text(f"{conflict.en}; the table's is used", f"{conflict.zh}，已采用站点表的位置"))
    if altitude_m is None:
        altitude_m = listed.altitude_m
    elif listed.altitude_m is not None and abs(altitude_m - listed.altitude_m) > SAME_ALTITUDE_M:
        notes.append(
            Text(
                f"the file's altitude is {altitude_m:.0f} m; the site table's {listed.altitude_m:.0f} m is used",
                f"文件中的天线海拔为 {altitude_m:.0f} m，已采用站点表的 {listed.altitude_m:.0f} m",
            )
        )
        altitude_m = listed.altitude_m
    site = replace(
        position,
        code=header.code or listed.code,
        name=listed.name or header.name,
        altitude_m=altitude_m,
        band=listed.band or header.band,
    )
    if header.band and site.band != header.band:
        notes.append(
            Text(
                f"the file suggests {header.band} band; the site table's {site.band} band is used",
                f"文件显示为 {header.band} 波段，已采用站点表的 {site.band} 波段",
            )
        )
    return site, tuple(notes)


def _site(row: Row, placing: positions.Positions, unit: str) -> Site:
    code, position = row.parse("code", _parse_code), placing.of(row)
    decimal_comma = any(re.fullmatch(r"-?\d+,\d+", plain(text)) for text in row.cells.values())
    altitude_m = row.parse("altitude_m", lambda text: _parse_altitude_m(text, unit, decimal_comma))
    if position is None:
        raise row.error("the latitude and the longitude are missing", "缺少经度和纬度")
    for column, value in (("code", code), ("altitude_m", altitude_m)):
        if value is None:
            raise row.error(f"{row.headers[column]} has no value", f"{row.headers[column]} 没有填写")
    if position == (0, 0):
        raise row.error("0, 0 is not a radar's position", "0, 0 不是雷达的位置")
    return Site(code, " ".join(row.cells["name"].split()), *position, altitude_m, row.parse("band", _parse_band))


def _parse_code(text: str) -> str:
    code = plain(text).upper()
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9_-]{0,15}", code):
        raise InputError(f"{text!r} is not a site code such as Z9240", f"{text!r} 不是站号（例如 Z9240）")
    return code


def _parse_altitude_m(text: str, unit: str, decimal_comma: bool) -> float:
    if decimal_comma and re.fullmatch(r"[1-9]\.\d{3}", plain(text)):
        raise InputError(
            f"{text!r} stands beside decimal commas, so its point may mark thousands; write it without that point",
            f"{text!r} 所在行用逗号作小数点，其中的点可能是千位分隔符，请去掉该点",
        )
    number = _ALTITUDE.any_unit.sub("", plain(text).casefold()) if _ALTITUDE.unit_in(text) else text
    altitude_m = parse_number(number) * _METRES_IN[_ALTITUDE.unit_in(text) or unit]
    low, high = ALTITUDE_LIMITS_M
    if not low <= altitude_m <= high:
        raise InputError(f"{text!r} is outside {low:g}…{high:g} m", f"{text!r} 超出范围 {low:g}…{high:g} m")
    return altitude_m


def _parse_band(text: str) -> Band:
    if not (match := _BAND.fullmatch(plain(text).upper())):
        raise InputError(f"{text!r} is not S, C or X", f"{text!r} 不是 S、C 或 X")
    return cast(Band, match[1] or match[2])
