"""The hail files of the US Storm Prediction Center (SPC)."""

import re
from datetime import UTC, timedelta, timezone
from itertools import chain, islice

from products.reports.observation import Observation
from products.reports.table import amounts
from products.reports.table.times import parse_time
from radar.tables import MAX_ROWS, Row, Section, parse_latitude, parse_longitude, parse_number
from radar.tables.sheets import readings
from radar.text import InputError, Text

NOTE = Text("SPC layout: its own time zone, and inches.", "SPC 格式：按文件内的时区和英寸读取。")

_COLUMNS = {"date": 4, "time": 5, "zone": 6, "state": 7, "inches": 10, "latitude": 15, "longitude": 16, "width": 20}
_ZONES = {"3": timezone(timedelta(hours=-6)), "9": UTC}


def spc_rows(data: bytes) -> list[Row]:
    """Empty for any other layout. SPC's files come with a header or without."""
    lines = (line for sheet in next(readings(data))[:1] for line in sheet.lines if any(line[1]))
    start = list(islice(lines, 2))
    if not any(
        len(cells) >= 28 and re.match(r"(\d{4}),\d\d?,\d\d?,\1-\d\d-\d\d,", ",".join(cells[1:6])) for _, cells in start
    ):
        return []
    section = Section(headers={name: name for name in _COLUMNS})
    rows = [
        Row(line, {name: "".join(cells[place : place + 1]) for name, place in _COLUMNS.items()}, section)
        for line, cells in islice(chain(start, lines), MAX_ROWS + 2)
        if cells[1:2] != ["yr"]
    ]
    if len(rows) > MAX_ROWS:
        raise InputError(f"the file has more than {MAX_ROWS} reports; split it", f"报告超过 {MAX_ROWS} 条，请拆分")
    return rows


def spc_observations(row: Row) -> list[Observation]:
    latitude, longitude = row.parse("latitude", parse_latitude), row.parse("longitude", parse_longitude)
    if latitude is None or longitude is None:
        raise InputError("the latitude or the longitude is missing", "缺少经度或纬度")
    if row.cells["zone"] not in _ZONES:
        raise InputError("the time zone is neither 3 (CST) nor 9 (GMT)", "时区代码不是 3（CST）或 9（GMT）")
    if row.parse("width", parse_number) and "." not in row.cells["inches"]:
        raise InputError("this is a tornado's path, not hail", "这是龙卷路径，不是冰雹")
    time = parse_time(row.cells["time"], _ZONES[row.cells["zone"]], row.cells["date"])
    size_mm = amounts.parse_size_mm(row.cells["inches"], "in") or None  # SPC lists only hail, so 0 is unknown
    return [Observation(time, latitude, longitude, size_mm, place=row.cells["state"])]
