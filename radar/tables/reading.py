"""Finding a table's header, and its rows by column name."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from radar.tables.sheets import Lines, readings
from radar.tables.values import is_blank, plain
from radar.text import InputError

MAX_ROWS = 100_000
MAX_TITLE_LINES = 50
_MAX_LINES = 2**20  # a worksheet's height; bounds a run of empty rows

T = TypeVar("T")

_UNITS = "mm|cm|m|km|ft|in|deg|min|°[ne]?|毫米|厘米|米|千米|度|分钟"
_UNIT = re.compile(rf" ?[(\[【].*|/.*|[ _]({_UNITS})$")
_COMMENT = re.compile(r"#(?!\d+$)")  # "#12" numbers a row


@dataclass(frozen=True)
class Row:
    """`cells` has every column asked for, "" where the file lacks it; `headers` has only those in the file."""

    line: int
    cells: Mapping[str, str]
    headers: Mapping[str, str]  # as written, so with any unit
    overflows: bool = False  # has values past the header's end, so its cells may have slipped

    def parse(self, column: str, parser: Callable[[str], T]) -> T | None:
        """The cell's value, or None for a blank. A refusal names the line and the column."""
        if self.overflows:
            raise self.error(
                "there are more cells than the header has; put values that contain the separator in quotes",
                "单元格数多于表头；含分隔符的值请加引号",
            )
        if is_blank(self.cells[column]):
            return None
        try:
            return parser(self.cells[column])
        except InputError as error:
            header = self.headers[column]
            raise self.error(f"{header}: {error.text.en}", f"{header}：{error.text.zh}") from None

    def error(self, en: str, zh: str) -> InputError:
        return InputError(f"line {self.line}: {en}", f"第 {self.line} 行：{zh}")


def read_table(data: bytes, columns: Mapping[str, Sequence[str]], required: Collection[str] = ()) -> list[Row]:
    """The rows under the first line that names every required column, in a CSV or xlsx file.

    `columns` gives each column's other names, best first. Case, spacing and a unit after the name do not matter.
    Empty lines, lines that start with # and repeats of the header are left out; a line of units joins the header.
    """
    aliases = {
        _key(alias): (column, rank) for column, names in columns.items() for rank, alias in enumerate((column, *names))
    }
    fewest_missing = list(required or columns)
    for lines in readings(data):
        for line, cells in islice(lines, MAX_TITLE_LINES + 1):
            matches = _match(cells, aliases)
            missing = [column for column in required if column not in matches]
            if matches and not missing:
                return _rows(lines, cells, _places(matches, line, cells), columns)
            if matches and len(missing) < len(fewest_missing):
                fewest_missing = missing
    wanted = ", ".join(" / ".join(dict.fromkeys((column, *columns[column][:2]))) for column in fewest_missing)
    raise InputError(f"no header line with these columns was found: {wanted}", f"找不到含以下列的表头：{wanted}")


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", plain(name).casefold())


def _match(cells: list[str], aliases: Mapping[str, tuple[str, int]]) -> dict[str, list[tuple[int, int]]]:
    """For each column, the rank and place of every cell that names it."""
    matches: dict[str, list[tuple[int, int]]] = {}
    for place, cell in enumerate(cells):
        name = plain(cell[:100]).casefold()
        if found := aliases.get(_key(name)) or aliases.get(_key(_UNIT.sub("", name))):
            matches.setdefault(found[0], []).append((found[1], place))
    return matches


def _places(matches: Mapping[str, list[tuple[int, int]]], line: int, header: list[str]) -> dict[str, int]:
    places = {}
    for column, found in matches.items():
        (rank, places[column]), *others = sorted(found)
        if others and others[0][0] == rank:
            name = header[places[column]]
            raise InputError(f"line {line}: two columns are named {name!r}", f"第 {line} 行：有两列都叫 {name!r}")
    return places


def _units(cells: Mapping[str, str]) -> dict[str, str]:
    """The cells of a line that holds nothing but units; empty for any other line."""
    units = {column: plain(cell).strip("()[]") for column, cell in cells.items() if not is_blank(cell)}
    return units if all(re.fullmatch(_UNITS, unit.casefold()) for unit in units.values()) else {}


def _rows(lines: Lines, header: list[str], places: Mapping[str, int], columns: Collection[str]) -> list[Row]:
    headers = {column: header[place] for column, place in places.items()}
    rows: list[Row] = []
    for line, cells in lines:
        if any(cells) and cells != header and not _COMMENT.match(cells[0]):
            found = {column: cells[place] for column, place in places.items() if place < len(cells)}
            if not rows and (units := _units(found)):
                headers |= {column: f"{headers[column]} ({unit})" for column, unit in units.items()}
            else:
                rows.append(Row(line, dict.fromkeys(columns, "") | found, headers, any(cells[len(header) :])))
        if len(rows) > MAX_ROWS or line > _MAX_LINES:
            raise InputError(f"the table has more than {MAX_ROWS} rows; split it", f"表格超过 {MAX_ROWS} 行，请拆分")
    return rows
