"""Where and when: a header's site and clock, checked and set against the file's name."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from radar.formats.names import site_in, time_in
from radar.formats.scan import Scan
from radar.model.clock import BEIJING_OFFSET
from radar.text import InputError, Text
from radar.volume import Band, Site

_CLOCK_SLACK = timedelta(minutes=20)  # a name may carry the end of the scan, or the time of sending
_BANDS_GHZ: tuple[tuple[Band, float, float], ...] = (("S", 2, 4), ("C", 4, 8), ("X", 8, 12))
_LIGHT_CM_GHZ = 29.9792458


def band_of(frequency: float) -> Band | None:
    """Files give the frequency in Hz, kHz, MHz or GHz; no radar band is 1000 times another."""
    for band, low, high in _BANDS_GHZ:
        if any(low <= frequency / unit < high for unit in (1, 1e3, 1e6, 1e9)):
            return band
    return None


def band_of_wavelength(wavelength: float) -> Band | None:
    """Files give it in cm or in m. Millimetres are not tried, since a cloud radar's 8.6 would pass as S band."""
    wavelength_cm = wavelength * 100 if wavelength < 0.2 else wavelength
    return band_of(_LIGHT_CM_GHZ / wavelength_cm) if wavelength_cm > 1 else None


def clock_of(*fields: int) -> datetime | None:
    """Year, month, day, hour, minute and second as a time, if they are one."""
    year, month, day, hour, minute, second = map(int, fields)
    try:
        return datetime(year, month, day, hour, minute, second, tzinfo=UTC)
    except ValueError:
        return None


def clock_of_seconds(since_1970: int) -> datetime | None:
    return datetime.fromtimestamp(since_1970, UTC) if 0 <= since_1970 < 2**33 else None


def resolve_time(scan: Scan, name: str) -> tuple[datetime, list[Text]]:
    """The start in UTC. Where name and clock are 8 hours apart, the earlier of the two is UTC."""
    clock, named = scan.clock, time_in(name)
    if clock is None or not 1985 <= clock.year < 2100:
        if named is None:
            raise InputError("neither the file nor its name holds a valid time", "文件内容和文件名中都没有有效的时间")
        return named, [
            Text(
                "The file holds no valid time; the time in its name is taken as UTC",
                "文件内没有有效时间，已将文件名中的时间作为世界时",
            )
        ]
    if named and abs(named - clock - BEIJING_OFFSET) <= _CLOCK_SLACK:
        return clock, [
            Text(
                "The name is in Beijing time, 8 hours ahead of the file's clock, which is taken as UTC",
                "文件名为北京时，比文件内时间快 8 小时；已采用文件内的世界时",
            )
        ]
    if named and abs(clock - named - BEIJING_OFFSET) <= _CLOCK_SLACK:
        return clock - BEIJING_OFFSET, [
            Text(
                "The file's clock is 8 hours ahead of its name, so it was converted from Beijing time",
                "文件内时间比文件名快 8 小时，已按北京时换算为世界时",
            )
        ]
    if scan.beijing_clock:
        return clock - BEIJING_OFFSET, [
            Text("The clock is taken as Beijing time, as is usual in this format", "按该格式惯例，文件内时间视为北京时")
        ]
    return clock, []


def resolve_site(scan: Scan, name: str) -> tuple[Site, list[Text]]:
    site = replace(scan.site, code=_code(scan.site.code, site_in(name)))
    latitude, longitude, altitude_m = site.latitude, site.longitude, site.altitude_m
    if latitude is None or longitude is None:
        return replace(site, latitude=None, longitude=None, altitude_m=None), []
    notes = []
    if 1000 < abs(latitude) <= 90_000 and 1000 < abs(longitude) <= 360_000 and latitude != longitude:
        latitude, longitude = latitude / 1000, longitude / 1000
        notes.append(Text("The header's position is in thousandths of a degree", "文件头中的经纬度以千分之一度为单位"))
    if not (0 < abs(latitude) < 90 and -180 <= longitude <= 360 and longitude != 0):
        shown = f"{site.latitude:g}, {site.longitude:g}"
        note = Text(f"The header's position ({shown}) is not a real one", f"文件头中的经纬度（{shown}）无效")
        return replace(site, latitude=None, longitude=None, altitude_m=None), [note]
    # No real antenna stands at exactly 0 m: the field was left unset.
    if altitude_m is not None and not (-400 < altitude_m < 7000 and (altitude_m != 0 or scan.simulated)):
        altitude_m = None
        notes.append(Text("The header holds no valid antenna height", "文件头中没有有效的天线海拔"))
    longitude = longitude - 360 if longitude > 180 else longitude
    return replace(site, latitude=round(latitude, 5), longitude=round(longitude, 5), altitude_m=altitude_m), notes


def _code(stored: str | None, named: str | None) -> str | None:
    code = (stored or "").upper()
    if code == "RADAR" or not re.fullmatch(r"[A-Z0-9][A-Z0-9_-]{0,15}", code) or not code.strip("0"):
        return named
    if re.fullmatch(r"9[0-9]{3}", code):
        return f"Z{code}"
    # A field too short for the whole code, such as NEXRAD's four letters, holds one end of it.
    return named if named and code in named else code
