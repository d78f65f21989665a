"""Soundings as a table with a row for each level: Wyoming's CSV, the CMA data service's table, or an office's own."""

import math
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from statistics import median

from radar.environment.profile import KNOT_M_S, Reported, Sounding, levels_from
from radar.environment.thermodynamics import KELVIN
from radar.model.clock import BEIJING
from radar.tables import Row, Section, parse_number, plain, positions, read_table
from radar.tables.header import Names
from radar.tables.reading import NoHeaderError
from radar.tables.units import Quantity, whole_word
from radar.text import InputError, Text

_COLUMNS: dict[str, Names] = {
    "pressure": ("气压", "prs_hwc", "prs", "pres", "p", "层次", "等压面", "pressure_hpa"),
    "height": ("位势高度", "海拔高度", "高度", "geopotential height", "gph", "hght", "hgt", "z", "altitude"),
    "temperature": ("温度", "气温", "tem", "temp", "tmpc", "t"),
    "dew_point": ("露点", "露点温度", "dew point temperature", "dpt", "dwpt", "dwpc", "td"),
    "dew_point_depression": ("温度露点差", "露点差", "dtd", "t-td"),
    "wind_direction": ("风向", "win_d", "wdir", "drct", "wd", "direction"),
    "wind_speed": ("风速", "win_s", "wspd", "sped", "sknt", "ws", "speed"),
    "station": ("区站号", "站号", "station_id_c", "station id"),
    "time": ("观测时间", "资料时间", "时间", "datetime"),
    "year": ("年", "year_data"),
    "month": ("月", "mon_data", "mon"),
    "day": ("日", "day_data"),
    "hour": ("时", "时次", "hour_data"),
    **positions.COLUMNS,
}
_CELSIUS = Quantity(
    "温度|气温|露点|temperature", {"°C": rf"{whole_word('c')}|摄氏", "K": whole_word("k", "kelvin"), "°F": r"°f|华氏"}
)
_QUANTITIES = {
    "pressure": Quantity(
        "气压|pressure",
        {
            "hPa": f"{whole_word('h ?pa', 'mb', 'mbar')}|百帕",
            "Pa": f"(?<!h ){whole_word('pa')}|(?<![百千])帕",
            "kPa": "kpa|千帕",
        },
    ),
    "height": Quantity(
        "高度|height",
        {
            "m": f"{whole_word('m', 'gpm')}|(?<![千什十])米(?!/)",
            "dam": f"{whole_word('dam', 'dagpm')}|[什十]米",
            "km": f"{whole_word('km')}|千米|公里",
            "ft": f"{whole_word('ft', 'feet')}|英尺",
        },
    ),
    "temperature": _CELSIUS,
    "dew_point": _CELSIUS,
    "wind_speed": Quantity(
        "风速|speed", {"m/s": "m/s|米/秒", "knots": f"{whole_word('kts?', 'knots?', 'sknt')}|节", "km/h": "km/h"}
    ),
}
# A value × the first number + the second is in the unit of `Reported`.
_CONVERSIONS = {
    **{"hPa": (1, 0), "Pa": (0.01, 0), "kPa": (10, 0)},
    **{"m": (0.001, 0), "dam": (0.01, 0), "km": (1, 0), "ft": (0.0003048, 0)},
    **{"°C": (1, 0), "K": (1, -KELVIN), "°F": (5 / 9, -160 / 9)},
    **{"m/s": (1, 0), "knots": (KNOT_M_S, 0), "km/h": (1 / 3.6, 0)},
}
_MISSING = re.compile(r"-?9{4,}(?:\.[09]*)?|-999(?:\.[09]*)?|99999\d(?:\.0*)?|32766|/+|\*+")
_ONE_ASCENT = timedelta(hours=3)  # where each level has its own time


def read_level_table(data: bytes) -> tuple[list[Sounding], list[Text]]:
    try:
        table = read_table(data, _COLUMNS, ("pressure", "height", "temperature"), never="ice point|偏移|_dev")
    except NoHeaderError:
        raise InputError(
            "this is not a sounding in the MICAPS diamond 5, University of Wyoming, SPC or IGRA 2 layout, nor a table"
            " with columns for pressure, height and temperature",
            "这不是 MICAPS 第 5 类、怀俄明大学、SPC 或 IGRA 2 格式的探空文件，也不是含气压、高度、温度列的表格",
        ) from None
    soundings = [sounding for section in table.sections if section.rows for sounding in _ascents(section)]
    return soundings, table.account()


def _ascents(section: Section) -> list[Sounding]:
    units, placing, zone = _units(section), positions.Positions(section), _zone(section)
    ascents: dict[tuple[str, datetime | None], list[Row]] = defaultdict(list)
    starts: dict[str, datetime] = {}
    dated = [(plain(row.cells["station"]), _time(row, zone), row) for row in section.rows]
    for station, time, row in sorted(dated, key=lambda one: one[1].timestamp() if one[1] else 0):
        if time and (station not in starts or time - starts[station] >= _ONE_ASCENT):
            starts[station] = time
        ascents[station, time and starts[station]].append(row)
    soundings = []
    for (station, time), rows in ascents.items():
        levels = [_level(row, units) for row in rows]
        _refuse_two_ascents(rows, levels)
        sounding = Sounding(station or None, time, None, None, levels_from(levels))
        with suppress(StopIteration):
            latitude, longitude = next(filter(None, map(placing.of, rows)))
            sounding = replace(sounding, latitude=latitude, longitude=longitude)
        soundings.append(sounding)
    return soundings


def _units(section: Section) -> dict[str, str]:
    """Where none is stated, only one unit can make such values the air's."""
    units: dict[str, str] = {}
    for column, quantity in _QUANTITIES.items():
        if column in section.headers:
            unit = quantity.unit_of(section, column) or _only_fit(column, section.rows, units)
            units[column], section.read_as[column] = unit, Text(unit, unit)
    pressures_hpa = [hpa for row in section.rows if not math.isnan(hpa := _converted(row, "pressure", units))]
    if pressures_hpa and not 100 < median(sorted(pressures_hpa)[-3:]) < 1200:
        header = section.headers["pressure"]
        raise InputError(
            f"the values under {header!r} cannot be the air's pressures if they are in {units['pressure']}",
            f"{header!r} 列若以 {units['pressure']} 为单位，则不可能是大气的气压",
        )
    if units["height"] != "ft" and units["height"] != _only_fit("height", section.rows, units):
        header = section.headers["height"]
        raise InputError(
            f"the heights under {header!r} do not fit their pressures if they are in {units['height']}",
            f"{header!r} 列若以 {units['height']} 为单位，则与气压不符",
        )
    return units


def _only_fit(column: str, rows: list[Row], units: dict[str, str]) -> str:
    values = [value for row in rows if not math.isnan(value := _number(row, column))]
    if column == "pressure":
        return "Pa" if max(values, default=0) > 2000 else "hPa"
    if column == "wind_speed":
        return "m/s"
    if column != "height":
        return "K" if min(values, default=0) > 130 else "°C"
    pairs = ((_converted(row, "pressure", units), _number(row, "height")) for row in rows)
    # Heights as a share of the standard atmosphere's, which is good to a fifth above 800 hPa.
    shares = [
        height / (44.33 * (1 - (hpa / 1013.25) ** 0.19)) for hpa, height in pairs if 100 < hpa < 800 and height > 0
    ]
    if not shares:
        return units.get("height", "m")
    for unit in ("m", "dam", "km"):
        if 0.8 < median(shares) * _CONVERSIONS[unit][0] < 1.2:
            return unit
    raise InputError(
        "the heights do not fit their pressures; give them above sea level, and state their unit in the header",
        "高度与气压不符；请使用海拔高度，并在表头注明单位",
    )


def _level(row: Row, units: dict[str, str]) -> Reported:
    pressure, height, temperature, dew_point, speed = (_converted(row, column, units) for column in _QUANTITIES)
    if math.isnan(dew_point):
        dew_point = temperature - _number(row, "dew_point_depression")
    return Reported(pressure, height, temperature, dew_point, _number(row, "wind_direction"), speed)


def _refuse_two_ascents(rows: list[Row], levels: list[Reported]) -> None:
    seen: dict[float, float] = {}
    for row, level in zip(rows, levels, strict=True):
        known = not math.isnan(level.temperature_c) and level.pressure_hpa >= 200
        if known and abs(seen.setdefault(level.pressure_hpa, level.temperature_c) - level.temperature_c) > 0.5:
            raise row.error(
                f"{level.pressure_hpa:g} hPa comes again with another temperature; give each ascent its time",
                f"{level.pressure_hpa:g} hPa 重复出现且温度不同；请为每次探空注明站号和时间",
            )


def _converted(row: Row, column: str, units: dict[str, str]) -> float:
    factor, offset = _CONVERSIONS[units[column]] if column in units else (1, 0)
    return _number(row, column) * factor + offset


def _number(row: Row, column: str) -> float:
    number = row.parse(column, lambda text: None if _MISSING.fullmatch(plain(text)) else parse_number(text))
    return math.nan if number is None else number


def _zone(section: Section) -> tzinfo | None:
    """Wyoming and the CMA data service keep UTC. A table in Chinese must say, as both clocks are common."""
    column = next((name for name in ("time", "hour") if name in section.headers), None)
    if column is None:
        return None
    words = " ".join([section.headers[column], *section.words]).upper()
    zone: tzinfo | None = None
    if re.search(r"北京时|BJT|BEIJING|UTC ?\+ ?0?8", words):
        zone = BEIJING
    elif re.search("世界时|UTC|GMT", words) or section.headers[column].isascii():
        zone = UTC
    unsaid = Text("not used, as no time zone is stated", "未注明时区，未采用")
    section.read_as[column] = {BEIJING: Text("Beijing time", "北京时"), UTC: Text("UTC", "世界时"), None: unsaid}[zone]  # type: ignore[index]
    return zone


def _time(row: Row, zone: tzinfo | None) -> datetime | None:
    parts = [row.cells[name] for name in ("year", "month", "day", "hour")]
    text = plain(" ".join(parts) if all(parts) else row.cells["time"])
    if zone is None or not text:
        return None
    digits = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?", text)
    numbers = [int(number) for number in (digits.groups("0") if digits else re.findall(r"\d+", text))]
    if len(numbers) == 1:  # the seconds since the launch
        return None
    with suppress(ValueError, TypeError, OverflowError):
        if re.search(r":\d\d(?:Z|[+-]\d\d:?\d\d)$", text):
            return datetime.fromisoformat(text).astimezone(UTC)
        year, month, day, hour, minute, second = [*numbers, 0, 0, 0][:6]
        if year >= 1900:
            return datetime(year, month, day, hour, minute, second, tzinfo=zone).astimezone(UTC)
    raise row.error(f"{text!r} is not a time such as 2024-05-03 08:00", f"{text!r} 不是 2024-05-03 08:00 这样的时间")
