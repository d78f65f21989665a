"""Sounding files: MICAPS diamond 5, University of Wyoming text, SPC (SHARPpy) text, IGRA 2, and tables."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime

from radar.environment.level_table import read_level_table
from radar.environment.profile import KNOT_M_S, Reported, Sounding, levels_from
from radar.model.clock import BEIJING_OFFSET
from radar.tables import decode, parse_latitude, parse_longitude, parse_number
from radar.tables.sheets import is_workbook
from radar.text import InputError, Text

_Position = tuple[float | None, float | None]

_MICAPS = re.compile(r"\s*diamond\s+(\d+)\s", re.IGNORECASE)
# Year, month, day, hour and station count. Found by shape, because the title before them may hold spaces.
_MICAPS_HEAD = re.compile(r"(?<!\S)(\d{4}|\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d+)(?!\S)")
_WYOMING_HEADER = re.compile(r"^.*\bPRES\s+HGHT\s+TEMP\b.*$", re.MULTILINE)
_WYOMING_TITLE = re.compile(r"(\d{5})\b.{0,100} Observations at (\d\d)Z (\d\d?) (\w{3}) (\d{4})")
_IGRA_HEADER = re.compile(
    r"^#(?P<station>[A-Z0-9-]{11}) (?P<year>\d{4}) (?P<month>\d\d) (?P<day>\d\d) (?P<hour>\d\d) (?P<release>\d\d)\d\d"
    r" +(?P<levels>\d+) .* (?P<latitude>-?\d+) +(?P<longitude>-?\d+) *$",
    re.MULTILINE,
)
_IGRA_COLUMNS = ((9, 15), (16, 21), (22, 27), (34, 39), (40, 45), (46, 51))
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SHORT_TIME = r"(\d{4}|\d\d)(\d\d)(\d\d)/(\d\d)(\d\d)"


def read_soundings(data: bytes) -> list[Sounding]:
    return read_sounding_file(data)[0]


def read_sounding_file(data: bytes) -> tuple[list[Sounding], list[Text]]:
    """Every ascent in the file that has levels, and how the file was read. The layout is told by the content."""
    text = "" if is_workbook(data) else decode(data)
    if kind := _MICAPS.match(text):
        soundings, account = _read_micaps(text, kind), _layout("MICAPS diamond 5")
    elif "%RAW%" in text:
        soundings, account = _read_spc(text), _layout("SPC")
    elif _WYOMING_HEADER.search(text):
        soundings, account = _read_wyoming(text), _layout("Wyoming")
    elif _IGRA_HEADER.search(text):
        soundings, account = _read_igra(text), _layout("IGRA 2")
    else:
        soundings, account = read_level_table(data)
    usable = [sounding for sounding in soundings if sounding.levels]
    if not usable:
        raise InputError(
            "the sounding has no levels with a height and a temperature", "探空文件中没有含高度和温度的层次"
        )
    if empty := len(soundings) - len(usable):
        account.append(
            Text(
                f"Ascents passed over for lack of heights or temperatures: {empty}.",
                f"因缺少高度或温度而略过的探空：{empty} 次。",
            )
        )
    return usable, account


def _layout(name: str) -> list[Text]:
    return [Text(f"Read in the {name} layout.", f"按 {name} 格式读取。")]


def _read_igra(text: str) -> list[Sounding]:
    """The Integrated Global Radiosonde Archive: fixed columns, in Pa, m and tenths."""
    ascents: list[tuple[re.Match[str], list[Reported]]] = []
    for line, content in enumerate(text.split("\n"), 1):
        if head := _IGRA_HEADER.match(content):
            ascents.append((head, []))
        elif ascents and content.strip():
            words = (content[start:end].strip() for start, end in _IGRA_COLUMNS)
            pascals, height_m, tenths_c, depression, direction, tenths_m_s = (
                math.nan if word == "-8888" else _number(word, line) for word in words
            )
            temperature_c, dew_point_c = tenths_c / 10, (tenths_c - depression) / 10
            ascents[-1][1].append(
                Reported(pascals / 100, height_m / 1000, temperature_c, dew_point_c, direction, tenths_m_s / 10)
            )
    soundings = []
    for head, rows in ascents:
        if len(rows) != int(head["levels"]):
            raise InputError(
                f"the ascent {head[0][:26]} announces {head['levels']} levels but has {len(rows)}",
                f"探空 {head[0][:26]} 应有 {head['levels']} 层，实有 {len(rows)} 层",
            )
        hour = next((hour for hour in (head["hour"], head["release"]) if hour != "99"), None)
        time = _time(head["year"], head["month"], head["day"], hour) if hour else None
        station = head["station"][-5:] if head["station"][2] == "M" else head["station"]  # M marks a WMO number
        position = (int(head[name]) / 10_000 for name in ("latitude", "longitude"))
        soundings.append(Sounding(station, time, next(position), next(position), levels_from(rows)))
    return soundings


def _read_micaps(text: str, kind: re.Match[str]) -> list[Sounding]:
    if kind[1] != "5":
        raise InputError(
            f"this is MICAPS diamond {kind[1]}; soundings are diamond 5",
            f"这是 MICAPS 第 {kind[1]} 类数据；探空应为第 5 类",
        )
    if not (head := _MICAPS_HEAD.search(text, kind.end(), kind.end() + 500)):
        raise InputError("the MICAPS header has no date and station count", "MICAPS 文件头缺少日期和站点数")
    time = _time(*head.groups()[:4]) - BEIJING_OFFSET
    first_line = text.count("\n", 0, head.end()) + 1
    lines = enumerate(text[head.end() :].split("\n"), first_line)
    words = [(word, line) for line, content in lines for word in content.split()]
    soundings: list[Sounding] = []
    start = 0
    while start + 5 <= len(words):
        station, line = words[start]
        longitude, latitude, ground_m, count = (_number(*word) for word in words[start + 1 : start + 5])
        if not count >= 0 or count % 6:
            raise InputError(
                f"line {line}: station {station} announces {words[start + 4][0]} numbers, which is not 6 a level",
                f"第 {line} 行：站点 {station} 的数据个数 {words[start + 4][0]} 不是 6 的倍数",
            )
        end = start + 5 + int(count)
        if end > len(words):
            break
        levels = levels_from(_micaps_levels([_number(*word) for word in words[start + 5 : end]], ground_m))
        located = abs(latitude) <= 90 and -180 <= longitude <= 360
        position: _Position = (latitude, longitude - 360 * (longitude > 180)) if located else (None, None)
        soundings.append(Sounding(station.zfill(5) if station.isdigit() else station, time, *position, levels))
        start = end
    if start < len(words) or len(soundings) < int(head[5]):
        raise InputError(
            f"the file is cut short after {len(soundings)} of its {head[5]} stations",
            f"文件不完整：应有 {head[5]} 个站点，只读到 {len(soundings)} 个",
        )
    return soundings


def _micaps_levels(numbers: list[float], ground_m: float) -> list[Reported]:
    rows = [Reported(*numbers[start : start + 6]) for start in range(0, len(numbers), 6)]
    rows = [row._replace(height_km=row.height_km / 100) for row in rows]  # from decametres
    if rows and math.isnan(rows[0].height_km):  # the surface, which comes first and has no height
        rows[0] = rows[0]._replace(height_km=ground_m / 1000)
    return rows


def _read_spc(text: str) -> list[Sounding]:
    soundings = []
    blocks: list[tuple[str, list[Reported]]] = []
    title, inside = "", False
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content.startswith("%"):
            if inside := content.startswith("%RAW%"):
                blocks.append((title, []))
            title = ""
        elif not inside:
            title = title or content
        elif content:
            words = re.split(r"\s*,\s*" if "," in content else r"\s+", content)
            if len(words) < 6:
                raise InputError(f"line {line}: a level needs 6 values", f"第 {line} 行：每层应有 6 个数值")
            row = Reported(*(_number(word, line) for word in words[:6]))
            blocks[-1][1].append(row._replace(height_km=row.height_km / 1000, wind_m_s=row.wind_m_s * KNOT_M_S))
    for title, rows in blocks:
        found = re.match(rf"(\S+)\s+{_SHORT_TIME}(?:\s+(-?[\d.]+),\s*(-?[\d.]+))?", title)
        station, time = (found[1], _time(*found.groups()[1:6])) if found else (None, None)
        position: _Position = (None, None)
        if found and found[7]:
            position = parse_latitude(found[7]), parse_longitude(found[8])
        soundings.append(Sounding(station, time, *position, levels_from(rows)))
    return soundings


def _read_wyoming(text: str) -> list[Sounding]:
    """A page may hold several ascents, each with a title before its table and the station's facts after it."""
    headers = list(_WYOMING_HEADER.finditer(text))
    starts = [0, *(header.end() for header in headers)]
    ends = [*(header.start() for header in headers), len(text)]
    between = [text[start:end] for start, end in zip(starts, ends, strict=True)]
    soundings = []
    line = 1
    for header, before, after in zip(headers, between, between[1:], strict=False):
        line += before.count("\n")
        facts = dict(re.findall(r"(Station \w+|Observation time):[ \t]*([^\s*<]+)", after))
        station, time = facts.get("Station number") or facts.get("Station identifier"), None
        if stamp := re.fullmatch(_SHORT_TIME, facts.get("Observation time", "")):
            time = _time(*stamp.groups())
        elif (title := _WYOMING_TITLE.search(before)) and title[4] in _MONTHS:
            station, time = station or title[1], _time(title[5], str(_MONTHS.index(title[4]) + 1), title[3], title[2])
        position: _Position = (None, None)
        with suppress(KeyError, InputError):  # the archive writes asterisks or -9999 for a place that it lacks
            position = parse_latitude(facts["Station latitude"]), parse_longitude(facts["Station longitude"])
        soundings.append(Sounding(station, time, *position, levels_from(_wyoming_levels(header[0], after, line))))
    return soundings


def _wyoming_levels(header: str, body: str, header_line: int) -> list[Reported]:
    names = {word.end(): word[0] for word in re.finditer(r"\S+", header)}
    rows = []
    for line, content in enumerate(body.split("\n"), header_line):
        if not re.match(r"\s*\d+([.,]\d+)?\s+-?\d", content):
            continue
        words = list(re.finditer(r"\S+", content))
        if len(words) == len(names):
            cells = {name: word[0] for name, word in zip(names.values(), words, strict=True)}
        elif all(word.end() in names for word in words):
            cells = {names[word.end()]: word[0] for word in words}
        else:  # has gaps and has lost its alignment, so its values cannot be told apart
            continue
        values = {name: _number(word, line) for name, word in cells.items()}
        pressure, height_m, *rest, knots = (
            values.get(name, math.nan) for name in ("PRES", "HGHT", "TEMP", "DWPT", "DRCT", "SKNT")
        )
        rows.append(Reported._make([pressure, height_m / 1000, *rest, values.get("SPED", knots * KNOT_M_S)]))
    return rows


def _number(word: str, line: int) -> float:
    """NaN for the marks of a missing value."""
    try:
        number = float(word)
    except ValueError:
        if not word.strip("*/"):
            return math.nan
        try:
            number = parse_number(word)
        except InputError as error:
            raise InputError(f"line {line}: {error.text.en}", f"第 {line} 行：{error.text.zh}") from None
    return math.nan if abs(number) == 9999 or math.isinf(number) else number


def _time(year: str, month: str, day: str, hour: str, minute: str = "0") -> datetime:
    full_year = int(year) if len(year) == 4 else int(year) + (1900 if int(year) >= 70 else 2000)
    with suppress(ValueError):
        if full_year >= 1900:
            return datetime(full_year, int(month), int(day), int(hour), int(minute), tzinfo=UTC)
    stamp = f"{year}-{month}-{day} {hour}:{minute.zfill(2)}"
    raise InputError(f"the sounding's time {stamp} is not a date", f"探空时间 {stamp} 不是有效日期")
