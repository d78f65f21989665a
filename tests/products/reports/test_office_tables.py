"""Tables as offices lay them out. All are invented."""

import io
from datetime import UTC, date, datetime, time

import openpyxl
import pytest
import xlwt

from products.reports.table.amounts import parse_size_mm
from products.reports.table.rows import Assumptions, read_reports
from products.reports.table.times import parse_time, parse_times
from radar.text import InputError

WHEN = datetime(2024, 5, 3, 6, 20, tzinfo=UTC)
HEAD = ["日期", "时间", "纬度", "经度", "直径(mm)"]
ROW = ["2024-05-03", "14:20", 26.6, 106.7, 25]
HAIL = (WHEN, 26.6, 106.7, 25)


def xlsx(*rows, merged=(), formats=(), sheets=None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, own in (sheets or {"记录": rows}).items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "旧表" else "visible"
        for row in own:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for cell, pattern in dict(formats).items():
        sheet[cell].number_format = pattern
    book.save(data)
    return data.getvalue()


def xls():
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("五月")
    for column, name in enumerate([*HEAD[:4], "直径"]):
        sheet.write(0, column, name)
    sheet.write_merge(1, 2, 0, 0, date(2024, 5, 3), xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    for row in (1, 2):
        sheet.write(row, 1, time(14, 20), xlwt.easyxf(num_format_str="h:mm"))
        sheet.write(row, 2, 26.6)
        sheet.write(row, 3, 106.7)
        sheet.write(row, 4, 2.5, xlwt.easyxf(num_format_str='0.0"cm"'))
    book.save(data)
    return data.getvalue()


def csv(*rows):
    return "\n".join(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows).encode("gbk")


def read(data):
    return read_reports(data, Assumptions())


def facts(data):
    table = read(data)
    assert not table.refused
    return [
        (seen.time, round(seen.latitude, 4), round(seen.longitude, 4), seen.diameter_mm) for seen in table.observations
    ]


def said(data):
    return " ".join(map(str, read(data).account))


TWO_ROWS = [
    ["日期", "降雹时间", None, "位置", None, "冰雹直径(mm)", None, "大风", None],
    [None, "开始", "结束", "纬度", "经度", "平均", "最大", "开始时间", "风速"],
    ["2024-05-03", "14:20", "14:35", 26.6, 106.7, 8, 25, "14:05", 20],
]
SPREADSHEET_ML = """<?xml version="1.0"?><Workbook xmlns:ss="urn:x"><Worksheet ss:Name="五月"><Table>
<Row><Cell><Data>时间</Data></Cell><Cell ss:Index="3"><Data>纬度</Data></Cell><Cell><Data>经度</Data></Cell>
<Cell><Data>直径(mm)</Data></Cell></Row><Row><Cell ss:MergeAcross="1"><Data>2024-05-03T14:20:00.000</Data></Cell>
<Cell><Data>26.6</Data></Cell><Cell><Data>106.7</Data></Cell><Cell><Data>25</Data></Cell></Row></Table></Worksheet>"""
LAYOUTS = {
    "merged header": xlsx(["2024年冰雹记录"], *TWO_ROWS, merged=["A1:I1", "A2:A3", "B2:C2", "D2:E2", "F2:G2", "H2:I2"]),
    "the same, saved as CSV": csv(*([cell or "" for cell in row] for row in TWO_ROWS)),
    "three header rows": csv(
        "日期,降雹时间,,,,纬度,经度,直径(mm)",
        ",开始,,结束,,,,",
        ",时,分,时,分,,,",
        "2024-05-03,14,20,15,5,26.6,106.7,25",
    ),
    "minutes in columns": csv("时间,纬度,,经度,,直径", ",度,分,度,分,", "2024-05-03 14:20,26,36,106,42,25"),
    "flat minutes": csv("时间,纬度(度),纬度(分),经度度,经度分,直径", "2024-05-03 14:20,26,36,106,42,25"),
    "minutes as decimals": csv("时间,纬度(度.分),经度(度.分),直径", "2024-05-03 14:20,26.36,106.42,25"),
    "the same, in a note": csv(HEAD, [*ROW[:2], 26.36, 106.42, 25], "注：经纬度格式为度.分"),
    "packed minutes": csv(HEAD, [*ROW[:2], "2636N", 1064200, 25]),
    "hundredths": csv("时间,纬度(0.01度),经度(0.01度),直径", "2024-05-03 14:20,2660,10670,25"),
    "a format of degrees": xlsx(
        HEAD, [*ROW[:2], 263600, 106.7 / 24, 25], formats={"C2": "0°00′00″", "D2": "[h]°mm′ss″"}
    ),
    "one column of position": csv("时间,经纬度,直径", '2024-05-03 14:20,"106.7,26.6",25'),
    "the same, with letters": csv("时间,坐标,直径", "2024-05-03 14:20,北纬26°36′ 东经106°42′,25"),
    "unit in the title": csv("降雹记录（直径：厘米）", [*HEAD[:4], "最大直径"], [*ROW[:4], 2.5]),
    "unit among others": csv(
        [*HEAD[:4], "直径"], [*ROW[:4], 2.5], "注：雨量单位为毫米，直径单位为厘米；直径大于20毫米为大冰雹"
    ),
    "unit on another sheet": xlsx(
        sheets={"说明": [["冰雹直径以厘米计"]], "记录": [[*HEAD[:4], "直径"], [*ROW[:4], 2.5]]}
    ),
    "unit in the format": xlsx([*HEAD[:4], "直径"], [*ROW[:4], 2.5], formats={"E2": "0.0\\c\\m"}),
    "year in the title": csv("2024年降雹记录", "填表日期：2025年1月5日", HEAD, ["5月3日", *ROW[1:]]),
    "time of reporting": csv("时间,降雹时间,纬度,经度,直径", "2024-05-04 18:00,2024-05-03 14:20,26.6,106.7,25"),
    "totals and signatures": csv(HEAD, ROW, "合 计,1次,,,25", "填表人：某某,,审核：某某"),
    "an unusual name of size": csv([*HEAD[:4], "雹块尺寸(mm)"], ROW),
    "other weather": csv(["灾种", *HEAD], ["大风", *ROW[:4], "/"], ["大风、冰雹", *ROW]),
    "HTML": "<html><style>td{}</style><h1>记录（直径：厘米）</h1>"
    "<table><tr><th rowspan=2>时间<th colspan=2>位置<th rowspan=2>直径"
    "<tr><th>纬度<th>经度<tr><td>2024-05-03<br>14:20<td>26.6<td>106.7&nbsp;<td>2.5</table>".encode("gbk"),
    "Excel 2003 XML": SPREADSHEET_ML.encode(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_report(layout):
    assert facts(LAYOUTS[layout]) == [HAIL]


@pytest.mark.parametrize(
    "data",
    [
        xls(),
        xlsx(HEAD, ROW, [None, *ROW[1:4]], merged=["A2:A3", "E2:E3"]),
        csv(HEAD, ROW, ["同上", *ROW[1:]]),
        csv(HEAD, ROW, "", "六月降雹（厘米）", "最大直径,经度,纬度,时间", "2.5,106.7,26.6,2024-05-03 14:20"),
    ],
    ids=["xls", "merged rows", "ditto", "two tables on a sheet"],
)
def test_what_spans_rows_holds_for_each(data):
    assert facts(data) == [HAIL] * 2


def test_every_sheet_is_read_and_the_account_names_what_was_passed_over():
    monthly = {f"{month}月": [[*HEAD, "序号"], [f"2024-0{month}-03", *ROW[1:], 1], ["合计", 1]] for month in (4, 5)}
    data = xlsx(sheets=monthly | {"汇总": [["县", "次数"], ["甲县", 2]], "旧表": [HEAD, ROW]})
    assert [time.month for time, *_ in facts(data)] == [4, 5]
    for words in (
        "Columns in 4月, 5月",
        "“直径(mm)” as diameter (mm)",
        "passed over: 序号",
        "sheet 5月, line 3 (a total)",
    ):
        assert words in said(data)
    assert "sheet 汇总 (no header was recognised); sheet 旧表 (hidden)" in said(data)


def test_a_table_with_no_sizes_gives_hail_of_unknown_size_and_says_so():
    data = csv(HEAD[:4], ROW[:4])
    assert (facts(data), "the size is unknown" in said(data)) == ([(*HAIL[:3], None)], True)
    assert facts(csv([*HEAD, "是否降雹"], [*ROW[:4], "", "否"])) == [(*HAIL[:3], 0)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ((HEAD, [*ROW[:2], 80.26, 41.17, 25]), "seem to be swapped"),
        ((HEAD, [*ROW[:2], 106.7, 26.6, 25]), "seem to be swapped"),
        ((HEAD, [*ROW[:2], 2636, 10642, 25], [*ROW[:2], 2675, 10642, 25]), "neither degrees nor"),
        (("时间,纬度,,经度,,直径", "2024-05-03 14:20,26,36,106,42,25"), "no name follows"),
        (("时间,经纬度,直径", "2024-05-03 14:20,8.5 47.3,25"), "one clear position"),
        ((["灾种", *HEAD], ["大风", *ROW]), "but has a size"),
        (([*HEAD, "极大风速"], [*ROW[:4], "/", 24]), "nothing in this row says"),
        ((HEAD, ["5月3日", *ROW[1:]]), "no year"),
        ((HEAD, ["2024年5月3-4日", *ROW[1:]]), "not one day"),
        ((HEAD, [ROW[0], "夜间", *ROW[2:]]), "no time of day"),
        ((HEAD, [ROW[0], "晚上1点", *ROW[2:]]), "no time of day"),
        ((HEAD, [*ROW[:4], 99]), "code for a missing value"),
    ],
)
def test_a_row_with_two_readings_is_refused(rows, cause):
    table = read(csv(*rows))
    assert (table.rows, cause in table.refused[0].en) == ([], True)


def test_many_positions_that_never_pass_59_hundredths_are_not_taken_as_degrees():
    rows = [[*ROW[:2], f"{25 + n % 4}.{n * 5:02}", f"{104 + n % 5}.{n * 4 + 7:02}", 25] for n in range(12)]
    with pytest.raises(InputError, match="may mean 26°36′"):
        read(csv(HEAD, *rows))
    assert len(facts(csv([*HEAD[:2], "纬度(度)", "经度(度)", HEAD[4]], *rows))) == 12


@pytest.mark.parametrize(
    ("day", "clock"),
    [
        *(
            ("2024-05-03", clock)
            for clock in ("14.20", "约14:20", "14:20前后", "14：20―14：35", "下午两点二十", "14:20-次日00:10")
        ),
        *((day, "14:20") for day in ("24.5.3", "二〇二四年五月三日", "2024年5月3日（周五）")),
    ],
)
def test_times_are_read_as_a_chinese_reader_takes_them(day, clock):
    assert parse_time(clock, date=day) == WHEN


def test_half_hours_periods_of_hours_and_several_falls():
    def clocks(text):
        return [f"{time:%H:%M}" for time in parse_times(text, UTC, "2024-05-03")]

    assert (clocks("14点半"), clocks("14-15时")) == (["14:30"], ["14:00"])
    assert clocks("14:20-14:25 16:00-16:10") == clocks("2024-05-03 14:20、16:00") == ["14:20", "16:00"]


@pytest.mark.parametrize(
    ("text", "size_mm"),
    [
        *[
            ("5mm-1cm", 10),
            ("20×30", 30),
            ("黄豆大(5mm)", 5),
            ("10余毫米", 10),
            ("如黄豆", 7),
            ("鸽子蛋大小", 30),
            ("<5", 5),
        ],
        *[("黄豆至蚕豆大", 15), ("2(cm)", 20), ("99mm", 99), ("ping-pong ball", 40)],
        *((text, None) for text in ("9999", "32766", "999.9", "有", "√", "小冰雹", "<20")),
    ],
)
def test_sizes_in_words_and_codes(text, size_mm):
    assert parse_size_mm(text, "mm") == size_mm
