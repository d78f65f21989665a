"""Excel's .xlsx and .xls workbooks, with each cell as a reader of the sheet would take it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

from radar.tables.grid import MAX_COLUMNS, Lines, Merge, Sheet, unmerged
from radar.text import InputError

XLS, XLSX = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
MAX_UNPACKED_BYTES = 100 * 2**20

_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|General|G/通用格式|([0#?.,@]+)|(.)', re.IGNORECASE)


def sheets(data: bytes) -> list[Sheet]:
    with _reading():
        return _xls_sheets(data) if data.startswith(XLS) else _xlsx_sheets(data)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # the libraries pass on whatever their zip, XML and record readers raise
        raise InputError(
            "the file is not an Excel workbook, or is damaged or encrypted; save it again as .xlsx or CSV",
            "文件不是 Excel 工作簿，或已损坏、已加密；请另存为 .xlsx 或 CSV",
        ) from error


def _xlsx_sheets(data: bytes) -> list[Sheet]:
    import openpyxl  # slow to import

    if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_UNPACKED_BYTES:
        limit_mb = MAX_UNPACKED_BYTES // 2**20
        raise InputError(f"the workbook unpacks to more than {limit_mb} MB", f"工作簿解压后超过 {limit_mb} MB")
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [
        Sheet(sheet.title, unmerged(_xlsx_lines(sheet), _xlsx_merges(sheet)), sheet.sheet_state != "visible")
        for sheet in book.worksheets
    ]


def _xlsx_merges(sheet: Any) -> list[Merge]:
    """openpyxl gives them only when it holds every cell in memory, which takes fifty times the file's size."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:
        boxes = [range_boundaries(found.decode()) for found in _MERGE.findall(source.read())]
    return [Merge(top, bottom, left - 1, right - 1) for left, top, right, bottom in boxes]


def _xlsx_lines(sheet: Any) -> Lines:
    sheet.reset_dimensions()  # some programs state a wrong size, which would hide rows
    with _reading():
        for line, cells in enumerate(sheet.iter_rows(), 1):
            yield line, [_text(cell.value, cell.number_format or "") for cell in cells[:MAX_COLUMNS]]


def _xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    found = []
    for sheet in book.sheets():
        merges = [Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        found.append(Sheet(sheet.name, unmerged(_xls_lines(book, sheet), merges), sheet.visibility != 0))
    return found


def _xls_lines(book: Any, sheet: Any) -> Lines:
    import xlrd

    def text(cell: Any) -> str:
        value = cell.value
        known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        pattern = (known and known.format_str) or ""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER) and "[h" in pattern.lower():
            value = timedelta(days=value)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            value = moment.time() if value < 1 else moment
        return _text(value, pattern)

    with _reading():
        for number in range(sheet.nrows):
            yield number + 1, [text(cell) for cell in sheet.row(number)[:MAX_COLUMNS]]


def _text(value: object, pattern: str) -> str:
    if value is None:
        return ""
    if isinstance(value, timedelta):  # also how a sheet keeps degrees, minutes and seconds
        minutes, seconds = divmod(round(value.total_seconds(), 2), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    if isinstance(value, datetime | time):
        return str(value).removesuffix(" 00:00:00")  # a date alone comes as its midnight
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return _shown(f"{value:.15g}", pattern)


def _shown(number: str, pattern: str) -> str:
    """With the words of the cell's format, such as 2cm for 0"cm" and 26°36′15″ for 0°00′00″. Nothing is rounded."""
    words, digits = _layout(pattern)
    if len(digits) > 1:
        whole, point, fraction = number.partition(".")
        groups: list[str] = []
        for group in digits[:0:-1]:
            width = len(group.partition(".")[0]) or 1
            whole, groups = whole[:-width], [whole[-width:].zfill(width), *groups]
        groups = [whole or "0", *groups[:-1], groups[-1] + point + fraction]
    else:
        padded = digits and number.isdecimal() and not digits[0].strip("0")
        groups = [number.zfill(len(digits[0])) if padded else number]
    return "".join(word + group for word, group in zip(words, [*groups, ""], strict=False)).strip()


@lru_cache(256)
def _layout(pattern: str) -> tuple[list[str], list[str]]:
    """A number format's groups of digits, and the words before, between and after them."""
    words, digits = [""], []
    for part in _FORMAT_PART.finditer(pattern.partition(";")[0]):
        if part[3] or part[0].lower() in ("general", "g/通用格式"):
            digits.append(part[3] or "#")
            words.append("")
        elif part[4] and part[4] in "Ee/%":  # powers, fractions and shares say the same number another way
            return [""], []
        else:
            words[-1] += part[1] or part[2] or part[4] or ""
    return (words, digits) if digits else ([""], [])
