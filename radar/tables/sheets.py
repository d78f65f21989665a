"""A CSV or xlsx file as numbered lines of text cells."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from radar.tables.decoding import check_size, decode
from radar.text import InputError

MAX_COLUMNS = 200
MAX_UNPACKED_BYTES = 100 * 2**20

Lines = Iterator[tuple[int, list[str]]]

_SEPARATORS = ",;\t|，；"
_END = "\x03"  # never in decoded text; an open quotation mark swallows it


def readings(data: bytes) -> Iterator[Lines]:
    """Each way to read the file: a workbook's sheets, or a text split by each separator that it contains."""
    check_size(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls or an encrypted workbook; save it as .xlsx or CSV",
            "这是旧版 .xls 或加密的工作簿，请另存为 .xlsx 或 CSV",
        )
    if data.startswith(b"PK\x03\x04"):
        yield from map(_sheet_lines, _worksheets(data))
        return
    text = decode(data)
    for separator in sorted(filter(text.count, _SEPARATORS), key=text.count, reverse=True) or [","]:
        yield _text_lines(text, separator)


def _text_lines(text: str, separator: str) -> Lines:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):  # a cell past the csv module's size limit
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            yield line, [cell.strip() for cell in cells[:MAX_COLUMNS]]
            line = reader.line_num + 1
    raise InputError(
        f"line {line}: a cell does not end; look for a quotation mark that is never closed",
        f"第 {line} 行：单元格没有结束，请检查是否有未闭合的引号",
    )


def _worksheets(data: bytes) -> list[Any]:
    import openpyxl  # slow to import

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) <= MAX_UNPACKED_BYTES:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise _damaged() from error
    limit_mb = MAX_UNPACKED_BYTES // 2**20
    raise InputError(f"the workbook unpacks to more than {limit_mb} MB", f"工作簿解压后超过 {limit_mb} MB")


def _sheet_lines(sheet: Any) -> Lines:
    sheet.reset_dimensions()  # some programs state a wrong size, which would hide rows
    try:
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            yield line, ["" if value is None else str(value).strip() for value in values[:MAX_COLUMNS]]
    except Exception as error:
        raise _damaged() from error


def _damaged() -> InputError:
    return InputError("the file is not an xlsx workbook, or is damaged", "文件不是 xlsx 工作簿，或已损坏")
