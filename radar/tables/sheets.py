"""A table file as sheets of numbered lines of text cells. The kind of file is told by its content."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from radar.tables import markup, workbooks
from radar.tables.decoding import check_size, decode
from radar.tables.grid import MAX_COLUMNS, Lines, Sheet
from radar.text import InputError

_SEPARATORS = ",;\t|，；"
_END = "\x03"  # never in decoded text; an open quotation mark swallows it


def is_workbook(data: bytes) -> bool:
    return data.startswith((workbooks.XLS, workbooks.XLSX))


def readings(data: bytes) -> Iterator[list[Sheet]]:
    """Each way to read the file. A text can be split by each separator that it contains, and last by spaces."""
    check_size(data)
    if is_workbook(data):
        yield workbooks.sheets(data)
        return
    text = decode(data)
    if re.match(r"\s*<", text) and re.search(r"<(?:\w+:)?table\b", text, re.IGNORECASE):
        yield markup.sheets(text)
        return
    for separator in sorted(filter(text.count, _SEPARATORS), key=text.count, reverse=True):
        yield [Sheet("", _separated(text, separator))]
    yield [Sheet("", _spaced(text), spaced=True)]


def _spaced(text: str) -> Lines:
    for line, content in enumerate(io.StringIO(text), 1):
        yield line, content.split()[:MAX_COLUMNS]


def _separated(text: str, separator: str) -> Lines:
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
