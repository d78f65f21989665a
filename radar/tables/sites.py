"""Radar positions from a table, and the choice between a table's position and a file's."""

import re
from dataclasses import replace
from typing import cast

from radar.model.geometry import lonlat_to_polar
from radar.tables import Row, parse_latitude, parse_longitude, parse_number, plain, read_table
from radar.text import InputError, Text
from radar.volume import Band, Site

SAME_PLACE_KM = 5.0  # published tables differ by a few km
SAME_ALTITUDE_M = 200.0
ALTITUDE_LIMITS_M = (-400.0, 7000.0)

_COLUMNS = {
    "code": ("站号", "雷达站号", "区站号", "站点编号", "站点代码", "代码", "site code", "station id", "site", "id"),
    "name": ("站名", "雷达站名", "站点名称", "名称", "site name", "station name"),
    "latitude": ("纬度", "lat", "北纬"),
    "longitude": ("经度", "lon", "lng", "long", "东经"),
    "altitude_m": (
        *("天线海拔", "天线海拔高度", "馈源高度", "海拔", "海拔高度", "天线高度", "高度"),
        *("antenna altitude", "altitude", "elevation", "height", "alt"),
    ),
    "band": ("波段", "雷达波段", "型号", "雷达型号", "model"),
}
_METRES_IN = {"km": 1000.0, "千米": 1000.0, "公里": 1000.0, "ft": 0.3048, "feet": 0.3048, "英尺": 0.3048}
_BAND = re.compile(r"(?:CINRAD[/ -]?)?([SCX])(?:[A-D][DJ]?|[ -]?BAND| ?波段)?")


def read_sites(data: bytes) -> list[Site]:
    """The radars of a CSV or xlsx table. One bad row refuses the whole table."""
    sites: dict[str | None, Site] = {}
    for row in read_table(data, _COLUMNS, required=("code", "latitude", "longitude", "altitude_m")):
        site = _site(row)
        if sites.setdefault(site.code, site) != site:
            raise row.error(f"{site.code} is listed twice, with different values", f"{site.code} 重复出现且内容不同")
    if not sites:
        raise InputError("the site table has no rows", "站点表没有数据行")
    return list(sites.values())


def resolve_site(header: Site, listed: Site | None) -> tuple[Site, tuple[Text, ...]]:
    """The site to use for a volume, and notes on any conflict.

    A position in the file stands while the table agrees with it, as the radar's own survey is usually the finer.
    Where they conflict the table wins, because it is the one that an operator can correct.
    """
    if listed is None:
        return header, ()
    notes = []
    position, altitude_m = header, header.altitude_m
    if header.latitude is None or header.longitude is None:
        position, altitude_m = listed, altitude_m if listed.altitude_m is None else listed.altitude_m
    elif listed.latitude is not None and listed.longitude is not None:
        apart_km = float(lonlat_to_polar(listed, header.longitude, header.latitude)[1])
        if apart_km > SAME_PLACE_KM:
            position, altitude_m = listed, listed.altitude_m
            place = f"{header.latitude:.3f}, {header.longitude:.3f}"
            notes.append(
                Text(
                    f"the file's position ({place}) is {apart_km:.0f} km from the site table's; the table's is used",
                    f"文件中的位置（{place}）与站点表相距 {apart_km:.0f} km，已采用站点表的位置",
                )
            )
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


def _site(row: Row) -> Site:
    code = row.parse("code", _parse_code)
    latitude, longitude = row.parse("latitude", parse_latitude), row.parse("longitude", parse_longitude)
    altitude_m = row.parse("altitude_m", lambda text: _parse_altitude_m(text, row.headers["altitude_m"]))
    for column, value in (("code", code), ("latitude", latitude), ("longitude", longitude), ("altitude_m", altitude_m)):
        if value is None:
            raise row.error(f"{row.headers[column]} has no value", f"{row.headers[column]} 没有填写")
    if latitude == 0 and longitude == 0:
        raise row.error("0, 0 is not a radar's position", "0, 0 不是雷达的位置")
    return Site(
        code, " ".join(row.cells["name"].split()), latitude, longitude, altitude_m, row.parse("band", _parse_band)
    )


def _parse_code(text: str) -> str:
    code = plain(text).upper()
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9_-]{0,15}", code):
        raise InputError(f"{text!r} is not a site code such as Z9240", f"{text!r} 不是站号（例如 Z9240）")
    return code


def _parse_altitude_m(text: str, header: str) -> float:
    if re.search(r"\d ?[m米]$", plain(text)):
        altitude_m = parse_number(plain(text)[:-1])
    else:
        unit = re.split(r"[\W_]+", plain(header).casefold().rstrip(")]】"))[-1]
        altitude_m = parse_number(text) * _METRES_IN.get(unit, 1.0)
    low, high = ALTITUDE_LIMITS_M
    if not low <= altitude_m <= high:
        raise InputError(f"{text!r} is outside {low:g}…{high:g} m", f"{text!r} 超出范围 {low:g}…{high:g} m")
    return altitude_m


def _parse_band(text: str) -> Band:
    if not (match := _BAND.fullmatch(plain(text).upper())):
        raise InputError(f"{text!r} is not S, C or X", f"{text!r} 不是 S、C 或 X")
    return cast(Band, match[1])
