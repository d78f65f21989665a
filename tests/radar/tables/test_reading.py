import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from radar.tables import MAX_ROWS, parse_number, read_table
from radar.text import InputError

COLUMNS = {"time": ("时间",), "diameter": ("最大直径", "直径"), "place": ("地点",)}


def read(text):
    return read_table(text if isinstance(text, bytes) else text.encode(), COLUMNS, ("time", "diameter"))


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["说明"])
    sheet = book.create_sheet()
    for row in (["冰雹记录"], [], [None, "直径", "时间"], [None, 2.5, datetime.fromisoformat("2024-05-03 14:20")]):
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("separator", [",", ";", "\t", "，"])
def test_the_header_is_found_under_titles_with_any_separator(separator):
    text = "冰雹记录, 2024; 五月\n\n序号|直 径（cm）|时间\n1|2.5|14:20\n||\n# checked\n序号|直 径（cm）|时间\n2|3\n"
    first, second = read(text.replace("|", separator))
    assert (first.line, first.cells) == (4, {"time": "14:20", "diameter": "2.5", "place": ""})
    assert first.headers == {"time": "时间", "diameter": "直 径（cm）"}
    assert (second.line, second.cells["time"]) == (8, "")


@pytest.mark.parametrize("header", ["DIAMETER", "diameter_mm", "Diameter [in]", "直径/毫米", "*直径"])
def test_case_marks_and_units_do_not_hide_a_column(header):
    assert read(f"time,{header}\n1,2")[0].headers["diameter"] == header


def test_a_line_of_units_joins_the_header():
    (row,) = read("时间,直径\n,(cm)\n14:20,2")
    assert (row.line, row.headers) == (3, {"time": "时间", "diameter": "直径 (cm)"})


def test_the_better_alias_wins_and_a_tie_is_refused():
    assert read("直径,最大直径,时间\n5,20,x")[0].cells["diameter"] == "20"
    with pytest.raises(InputError, match="two columns"):
        read("直径(mm),直径(cm),时间\n20,2,x")


def test_line_numbers_count_the_lines_inside_quoted_cells():
    assert [row.line for row in read('time,diameter,place\n1,2,"a\nb"\n3,4,c')] == [2, 4]


def test_a_quote_that_is_never_closed_does_not_swallow_the_rows_after_it():
    with pytest.raises(InputError, match=r"line 2.*quotation mark"):
        read('time,diameter,place\n1,2,"a\n3,4,c\n5,6,d\n')


def test_a_workbook_is_read_from_the_sheet_that_has_the_header():
    (row,) = read(workbook())
    assert (row.line, row.cells["diameter"], row.cells["time"]) == (4, "2.5", "2024-05-03 14:20:00")


def test_a_bad_row_is_refused_alone_with_its_line_and_column():
    blank, bad, slipped, good = read("time,直径\n1,N/A\n1,big\n1,2,5\n1,7")
    assert (blank.parse("diameter", parse_number), good.parse("diameter", parse_number)) == (None, 7)
    with pytest.raises(InputError, match="line 3: 直径: 'big' is not a number"):
        bad.parse("diameter", parse_number)
    with pytest.raises(InputError, match="line 4: there are more cells"):
        slipped.parse("diameter", parse_number)


def test_only_the_missing_column_is_named():
    with pytest.raises(InputError, match=r"found: diameter / 最大直径 / 直径$"):
        read("time;size\n1;2")


def test_too_many_rows_are_refused():
    with pytest.raises(InputError, match="more than 100000 rows"):
        read("time,diameter\n" + "1,2\n" * (MAX_ROWS + 1))


def test_workbooks_that_cannot_be_read_say_why():
    with zipfile.ZipFile(huge := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101 * 2**20))
    for data, cause in (
        (workbook()[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0", "damaged or encrypted"),
        (huge.getvalue(), "100 MB"),
    ):
        with pytest.raises(InputError, match=cause):
            read(data)
