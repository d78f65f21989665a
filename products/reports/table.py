"""A table of hail reports, in an office's own layout or in that of the US Storm Prediction Center."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, timedelta, timezone
from functools import partial
from itertools import chain, islice

from products.reports import amounts
from products.reports.observation import Observation
from products.reports.times import parse_time, parse_zone, zone_in
from radar.model.clock import BEIJING
from radar.tables import MAX_ROWS, Row, is_blank, parse_latitude, parse_longitude, parse_number, plain, read_table
from radar.tables.reading import MAX_TITLE_LINES
from radar.tables.sheets import readings
from radar.text import InputError, Text

_TIMES = (
    "时间 降雹时间 开始时间 降雹开始时间 发生时间 出现时间 观测时间 日期时间 起止时间 时刻 datetime starttime timestamp"
)
_SIZES = (
    "最大直径 最大冰雹直径 冰雹最大直径 直径 冰雹直径 雹径 冰雹大小 大小 "
    "maxdiameter diameter haildiameter hailsize size"
)
_COLUMNS = {
    name: words.split()
    for name, words in {
        "time": f"{_TIMES} 北京时间 北京时 世界时 utc utc时间 timeutc datetimeutc timebjt beijingtime",
        "date": "日期 降雹日期 发生日期 观测日期 年月日",
        "year": "年 年份",
        "month": "月 月份",
        "day": "日",
        "hour": "时 小时",
        "minute": "分",
        "zone": "时区 timezone tz",
        "latitude": "纬度 lat 北纬",
        "longitude": "经度 lon lng long 东经",
        "datum": "坐标系",
        "diameter_mm": " ".join(name + unit for name in _SIZES.split() for unit in ("", "mm", "cm", "毫米", "厘米")),
        "unit": "单位 直径单位 units",
        "duration_min": "持续时间 duration 降雹持续时间 持续 历时",
        "density": "密度 冰雹密度 降雹密度",
        "county": "县 区县 县区 县市区",
        "place": "地点 降雹地点 发生地点 location 地名 乡镇 站名 station",
        "damage": "灾情 灾情描述 受灾情况 损失",
        "remarks": "备注 说明 notes comments",
        "contact": "联系方式 联系电话 电话 手机 phone",
        "simulated": "模拟",
    }.items()
}
_REQUIRED = ("latitude", "longitude", "diameter_mm")
_DATUM_WORDS = {"gcj02": r"gcj|火星|高德|腾讯", "bd09": r"bd-?09|百度", "wgs84": r"wgs|cgcs|gps|北斗"}
_SPC_COLUMNS = {"date": 4, "time": 5, "zone": 6, "state": 7, "inches": 10, "latitude": 15, "longitude": 16, "width": 20}
_SPC_ZONES = {"3": timezone(timedelta(hours=-6)), "9": UTC}
_CM_LIKE_BELOW = 10


@dataclass(frozen=True)
class Assumptions:
    """For what a file does not state."""

    zone: timezone | None = None
    unit: str | None = None
    datum: str | None = None


@dataclass
class Table:
    note: Text  # how it was read
    rows: list[tuple[int, Observation]] = field(default_factory=list)  # with their lines
    refused: list[Text] = field(default_factory=list)

    @property
    def observations(self) -> list[Observation]:
        return [seen for _, seen in self.rows]


def read_reports(data: bytes, given: Assumptions) -> Table:
    if spc := _spc_rows(data):
        return _collect(
            spc,
            _spc_observation,
            Text("SPC layout: its own time zone, and inches.", "SPC 格式：按文件内的时区和英寸读取。"),
        )
    rows = read_table(data, _COLUMNS, _REQUIRED)
    if not rows:
        raise InputError("the table has no rows under its header", "表头之下没有数据行")
    headers = rows[0].headers
    if not headers.keys() & {"time", "date", "hour"}:
        raise InputError("no column of times was found: time / 时间 / 日期", "找不到时间列：时间 / 日期 / time")
    title = _title(data, headers["latitude"])
    clock_headers = " ".join(headers.get(name, "") for name in ("time", "date", "hour"))
    zone = zone_in(clock_headers) or zone_in(title) or given.zone or BEIJING
    datum = _datum_in(headers["latitude"] + headers["longitude"]) or _datum_in(title) or given.datum or "wgs84"
    title_unit = re.search(r"(?:单位|units?) ?: ?\w+", plain(title), re.IGNORECASE)
    unit = amounts.unit_in(headers["diameter_mm"]) or amounts.unit_in(title_unit[0] if title_unit else "") or given.unit
    _refuse_doubtful_unit(rows, unit)
    zone_name = Text("Beijing time", "北京时") if zone == BEIJING else Text(str(zone), str(zone))
    note = Text(
        f"Read as {zone_name.en}, {unit or 'mm (no unit is stated)'} and {datum.upper()}, unless a row says otherwise.",
        f"除非行内另有说明，按{zone_name.zh}、{unit or 'mm（文件未注明单位）'}、{datum.upper()} 读取。",
    )
    workbook = data.startswith(b"PK")
    return _collect(rows, partial(_observation, zone=zone, unit=unit or "mm", datum=datum, workbook=workbook), note)


def _collect(rows: Iterable[Row], read: Callable[[Row], Observation], note: Text) -> Table:
    table = Table(note)
    for row in rows:
        try:
            table.rows.append((row.line, read(row)))
        except InputError as error:
            named = error.text.en.startswith(f"line {row.line}:")
            table.refused.append(error.text if named else row.error(error.text.en, error.text.zh).text)
    return table


def _title(data: bytes, header_cell: str) -> str:
    """The text above the header."""
    for lines in readings(data):
        above: list[str] = []
        for _, cells in islice(lines, MAX_TITLE_LINES + 1):
            if header_cell in cells or header_cell.rpartition(" (")[0] in filter(
                None, cells
            ):  # a unit line may add to it
                return " ".join(above)
            above += cells
    return ""


def _datum_in(text: str) -> str | None:
    return next((datum for datum, words in _DATUM_WORDS.items() if re.search(words, plain(text).casefold())), None)


def _parse_datum(text: str) -> str:
    if datum := _datum_in(text):
        return datum
    raise InputError(f"{text!r} is not WGS84, GCJ-02 or BD-09", f"{text!r} 不是 WGS84、GCJ-02 或 BD-09")


def _row_unit(row: Row) -> str | None:
    """单位 may also be the office that reported, so a cell that names no unit is passed over."""
    return amounts.unit_in(row.cells["unit"])


def _refuse_doubtful_unit(rows: list[Row], unit: str | None) -> None:
    """A unit that is not ours, tenths of one, or no unit above sizes that look like centimetres."""
    header = rows[0].headers["diameter_mm"]
    words = plain(header).casefold()
    if re.search(r"0\.\d+ ?(?:[a-z]|[毫厘]米)", words):
        raise InputError(
            f"the sizes under {header!r} are in fractions of a unit; convert them to mm",
            f"{header!r} 列的单位不是整毫米或整厘米，请换算为毫米",
        )
    bare = (plain(row.cells["diameter_mm"]).replace(",", ".") for row in rows if not _row_unit(row))
    sizes = [float(cell) for cell in bare if re.fullmatch(r"\d+\.?\d*", cell)]
    like_cm = any(size % 1 for size in sizes) and max(sizes) < _CM_LIKE_BELOW
    if not unit and (like_cm or re.search(r"[(\[/_ ](?:[kd]?m|ft|米|分米)[)\]]?$", words)):
        raise InputError(
            f"the sizes under {header!r} may not be millimetres; write (mm) or (cm) in the header, or give the unit",
            f"{header!r} 列的单位可能不是毫米，请在表头注明 (mm) 或 (cm)，或指定单位",
        )


def _position(row: Row) -> tuple[float, float]:
    latitude, longitude = row.parse("latitude", parse_latitude), row.parse("longitude", parse_longitude)
    if latitude is None or longitude is None:
        raise InputError("the latitude or the longitude is missing", "缺少经度或纬度")
    return latitude, longitude


def _date_and_clock(cells: Mapping[str, str]) -> tuple[str, str]:
    part = {name: plain(cells[name]).rstrip("年月日时分") for name in ("year", "month", "day", "hour", "minute")}
    date = cells["date"] or (f"{part['year']}-{part['month']}-{part['day']}" if part["year"] else "")
    clock = cells["time"] or (f"{part['hour']}:{part['minute'] or 0}" if part["hour"] else "")
    return (date, clock) if clock else ("", date)


def _observation(row: Row, zone: timezone, unit: str, datum: str, workbook: bool) -> Observation:
    latitude, longitude = _position(row)
    date, clock = _date_and_clock(row.cells)
    if workbook and clock.endswith(" 00:00:00"):  # how a cell with a date alone comes out
        clock = clock.removesuffix(" 00:00:00")
    cells = {name: "" if is_blank(cell) else cell for name, cell in row.cells.items()}
    seen = Observation(
        time=parse_time(clock, row.parse("zone", parse_zone) or zone, date),
        latitude=latitude,
        longitude=longitude,
        datum=row.parse("datum", _parse_datum) or datum,
        diameter_mm=amounts.parse_size_mm(row.cells["diameter_mm"], _row_unit(row) or unit),
        duration_min=amounts.duration_min(cells["duration_min"], row.headers.get("duration_min", "")),
        density=amounts.density(cells["density"]),
        place=f"{cells['county']} {cells['place']}".strip(),
        contact=cells["contact"],
        simulated=plain(cells["simulated"]).casefold() in ("true", "yes", "1", "是", "模拟"),
    )
    # What fits no field is kept in words, and does not cost the row.
    unread = [name for name in ("duration_min", "density") if cells[name] and getattr(seen, name) in (None, "")]
    remarks = [cells["damage"], cells["remarks"], *(f"{row.headers[name]}: {cells[name]}" for name in unread)]
    return replace(seen, damage="\n".join(filter(None, remarks)))


def _spc_rows(data: bytes) -> list[Row]:
    """Empty for any other layout. SPC's files come with a header or without."""
    lines = (line for line in next(readings(data), iter(())) if any(line[1]))
    start = list(islice(lines, 2))
    if not any(
        len(cells) >= 28 and re.match(r"(\d{4}),\d\d?,\d\d?,\1-\d\d-\d\d,", ",".join(cells[1:6])) for _, cells in start
    ):
        return []
    names = {name: name for name in _SPC_COLUMNS}
    rows = [
        Row(line, {name: "".join(cells[place : place + 1]) for name, place in _SPC_COLUMNS.items()}, names)
        for line, cells in islice(chain(start, lines), MAX_ROWS + 2)
        if cells[1:2] != ["yr"]
    ]
    if len(rows) > MAX_ROWS:
        raise InputError(f"the file has more than {MAX_ROWS} reports; split it", f"报告超过 {MAX_ROWS} 条，请拆分")
    return rows


def _spc_observation(row: Row) -> Observation:
    latitude, longitude = _position(row)
    if row.cells["zone"] not in _SPC_ZONES:
        raise InputError("the time zone is neither 3 (CST) nor 9 (GMT)", "时区代码不是 3（CST）或 9（GMT）")
    if row.parse("width", parse_number) and "." not in row.cells["inches"]:
        raise InputError("this is a tornado's path, not hail", "这是龙卷路径，不是冰雹")
    time = parse_time(row.cells["time"], _SPC_ZONES[row.cells["zone"]], row.cells["date"])
    size_mm = amounts.parse_size_mm(row.cells["inches"], "in") or None  # SPC lists only hail, so 0 is unknown
    return Observation(time, latitude, longitude, size_mm, place=row.cells["state"])
