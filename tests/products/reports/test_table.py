import io
from datetime import UTC, date, datetime, time

import openpyxl
import pytest

from products.reports.table.amounts import parse_size_mm
from products.reports.table.rows import Assumptions, read_reports
from products.reports.table.times import parse_time
from radar.text import InputError

WHEN = datetime(2024, 5, 3, 6, 20, tzinfo=UTC)
HEADER = "time,lat,lon,diameter (mm)\n"
OFFICE = """2024年降雹记录;;;;;;
地点;最大直径（厘米）;经度;纬度;降雹时间;持续时间;灾情
花溪;２．５;106°42′00″;北纬26度36分;2024年5月3日 14时20分;5分钟;烤烟受损
"""


def read(content, **given):
    return read_reports(content.encode() if isinstance(content, str) else content, Assumptions(**given))


def facts(table):
    assert not table.refused
    return [
        (seen.time, round(seen.latitude, 6), round(seen.longitude, 6), seen.diameter_mm) for seen in table.observations
    ]


def workbook(*rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        *("2024-05-03 14:20", "2024/5/3 14:20:00", "2024.5.3 14：20", "２０２４年５月３日１４时２０分", "202405031420"),
        *("2024年5月3日 下午2点20", "3 May 2024 2:20 PM", "May 3, 2024 14:20", "45415.5972222", "20240503 1420"),
        *("2024-05-03T06:20Z", "2024-05-03T06:20:00.000Z", "2024-05-03 06:20 UTC", "2024-05-03 06:20（世界时）"),
        *("2024-05-03T14:20+08:00", "2024-05-03 00:20:00-06:00", "2024-05-03T00:20-0600", "2024-05-03 15:20 UTC+9"),
        *("2024-05-03 14:20-14:35", "2024年5月3日14时20分至14时35分", "2024年5月3日14时20分左右"),
    ],
)
def test_times_are_read_as_typed(text):
    assert parse_time(text) == WHEN


def test_the_edges_of_a_day_and_periods_that_look_like_offsets():
    assert parse_time("2024-05-02 24:00") == parse_time("2024-05-03 12:00 AM") == parse_time("2024-05-02T16:00Z")
    assert parse_time("2024-05-03 08:00-08:30") == parse_time("2024-05-03T00:00Z")
    assert parse_time("13/5/2024 1:00") == parse_time("5/13/2024 1:00") == parse_time("2024-05-13 01:00")


@pytest.mark.parametrize(
    ("text", "size_mm"),
    [
        *[("25", 25), ("约2.5cm", 25), ("1 in", 25.4), ("10-20", 20), ("1~2厘米左右", 20), ("2,5 cm", 25)],
        *[("鸡蛋大小", 50), ("walnut-sized", 35), ("无冰雹", 0), ("0", 0), ("", None), ("不详", None)],
    ],
)
def test_sizes_are_read_as_typed(text, size_mm):
    assert parse_size_mm(text, "mm") == size_mm


@pytest.mark.parametrize("encoding", ["gbk", "utf-8", "utf-8-sig", "utf-16"])
def test_an_office_table_is_read_in_any_encoding(encoding):
    table = read(OFFICE.encode(encoding))
    assert facts(table) == [(WHEN, 26.6, 106.7, 25)]
    (seen,) = table.observations
    assert (seen.place, seen.duration_min, seen.damage) == ("花溪", 5, "烤烟受损")


@pytest.mark.parametrize(
    ("content", "given"),
    [
        ("日期,时间,纬度,经度,直径mm\n2024/5/3,14:20,26.6,106.7,25", {}),
        ("年,月,日,时,分,纬度,经度,直径\n2024,5,3,14,20,26.6,106.7,25", {}),
        ("Time (UTC),Lat,Lon,size_cm\n2024-05-03 06:20,26.6,106.7,2.5", {"unit": "in"}),
        ("降雹记录（世界时） 单位：厘米\n时间,纬度,经度,直径\n2024-05-03 06:20,26.6,106.7,2.5", {}),
        ("时间,时区,纬度,经度,直径,单位\n2024-05-03 06:20,UTC,26.6,106.7,2.5,cm", {}),
        ("时间,纬度,经度,直径\n,度,度,cm\n2024-05-03 14:20,26.6,106.7,2.5", {}),
        ("time,lat,lon,size\n2024-05-03 06:20,26.6,106.7,2.5", {"zone": UTC, "unit": "cm"}),
        (workbook(["记录"], ["时间", "纬度", "经度", "直径"], [datetime(2024, 5, 3, 14, 20), 26.6, 106.7, 25]), {}),  # noqa: DTZ001
        (workbook(["日期", "时间", "纬度", "经度", "直径"], [date(2024, 5, 3), time(14, 20), 26.6, 106.7, 25]), {}),
    ],
    ids=range(9),
)
def test_layouts_zones_and_units_give_the_same_report(content, given):
    assert facts(read(content, **given)) == [(WHEN, 26.6, 106.7, 25)]


def test_a_declared_datum_a_simulation_and_loose_words_are_kept():
    (seen,) = read("时间,纬度(GCJ-02),经度,直径,持续时间,模拟\n202405031420,26.6,106.7,,几分钟,是").observations
    assert (seen.datum, seen.diameter_mm, seen.simulated) == ("gcj02", None, True)
    assert (seen.duration_min, seen.damage) == (None, "持续时间: 几分钟")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2024-05-03,26.6,106.7,25", "no time of day"),
        ("14:20,26.6,106.7,25", "no date"),
        ("2024-05-03 14:70,26.6,106.7,25", "no time of day"),
        ("2024-02-30 14:20,26.6,106.7,25", "not a date"),
        ("03/05/2024 14:20,26.6,106.7,25", "either way round"),
        ("2999-05-03 14:20,26.6,106.7,25", "future"),
        ("2024-05-03 14:20,106.7,26.6,25", "not a latitude"),
        ("2024-05-03 14:20,,106.7,25", "missing"),
        ("2024-05-03 14:20,0,0,25", "missing position"),
        ("2024-05-03 14:20,26.6,106.7,300", "outside 0–250"),
        ("2024-05-03 14:20,26.6,106.7,-5", "outside 0–250"),
        ("2024-05-03 14:20,26.6,106.7,很大", "not a size"),
        ("2024-05-03 14:20,26.6,106.7,无", "no hail or no measurement"),
        ("2024-05-03 14:20,26,6,106,7,25", "more cells"),
    ],
)
def test_a_refused_row_is_named_with_its_cause_and_the_rest_go_on(row, cause):
    table = read(f"{HEADER}{row}\n2024-05-03 14:20,26.6,106.7,25")
    (refusal,) = table.refused
    assert refusal.en.startswith("line 2: ") and refusal.en.count("line") == 1 and cause in refusal.en
    assert refusal.zh.startswith("第 2 行") and [row.line for row, _ in table.rows] == [3]


def test_a_date_cell_alone_is_not_midnight():
    table = read(workbook(["时间", "纬度", "经度", "直径"], [date(2024, 5, 3), 26.6, 106.7, 25]))
    assert "no time of day" in table.refused[0].en


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time,lat,lon,size\n2024-05-03 14:20,26.6,106.7,2.5", "may not be millimetres"),
        ("time,lat,lon,size (0.1mm)\n2024-05-03 14:20,26.6,106.7,250", "fractions of a unit"),
        ("lat,lon,size\n26.6,106.7,25", "no header line with these columns was found: time"),
        ("time,lat,lon,size\n2024-05-03 14:20,26.6,106.7,2", "may not be millimetres"),
        ("time,size\n2024-05-03 14:20,25", "latitude"),
        ("上报时间,纬度,经度,直径\n2024-05-03 14:20,26.6,106.7,25", "found: time"),
        ("时间,纬度,经度,直径(mm)\n2024-05-03 14:20,26.6,106.7,2\n注：直径单位为厘米", "says mm, but"),
        ("单位：厘米\n时间,纬度,经度,直径\n2024-05-03 14:20,26.6,106.7,2\n单位：毫米", "more than one unit"),
        (HEADER, "no rows"),
        ("", "no header"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_whole(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_the_spc_layout_with_a_header_its_zones_and_an_unknown_size():
    row = "1,2024,5,3,2024-05-03,{},AL,1,0,{},0,0,0,0,34.1,-86.9,0,0,0,0,0,0,0,1,0,0,0\n"
    rows = [row.format(*cells) for cells in [("0:20:00,3", "1.75"), ("6:20:00,9", "0"), ("6:20:00,0", "1.00")]]
    table = read("om,yr,mo,dy,date,time,tz\n" + "".join(rows))
    assert [(seen.time, seen.diameter_mm) for seen in table.observations] == [(WHEN, 44.45), (WHEN, None)]
    assert "line 4: the time zone" in table.refused[0].en
