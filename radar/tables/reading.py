"""The structure of a table file: its sheets, headers, rows, totals and notes."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from radar.tables.grid import Line, Sheet
from radar.tables.header import MAX_HEADER_LINES, Header, Names, Required, Vocabulary, has_values
from radar.tables.rows import Row, Section, Table, line_name
from radar.tables.sheets import readings
from radar.tables.values import is_blank, plain
from radar.text import InputError, Text

MAX_ROWS = 100_000
MAX_TITLE_LINES = 50
_MAX_LINES = 2**20  # a worksheet's height; bounds a run of empty rows

_COMMENT = re.compile(r"#(?!\d+$)")  # "#12" numbers a row
_TOTAL = re.compile(
    r"(?:全[年省市县州]|本[年月页]|\d+[年月])?"
    r"(?:[合总小共累] ?计|总数|平均值?|(?:sub|grand )?totals?|sum|average)(?:[ :(\d].*)?"
    r"|共 ?\d+ ?[次条部个站起].*"
)
_NOTE = re.compile(
    r"(?:[附备]?注|说明|notes?) ?\d?(?::|$)|(?:[填制][表报]|审核|签发|负责人|(?:资料|数据)?来源|单位).{0,4}:"
)
# A short name alone, such as 甲镇, is more likely a row that lacks its values.
_PROSE = re.compile(r"[\u4e00-\u9fff].{6}|[\u4e00-\u9fff]:|^\d+[年月]份?$|\w+:? \w+ \w+|^units?\b")
_DITTO = ("同上", "〃", '"', "ditto")
_LONG = Text(
    "there are more cells than the header has; put values that contain the separator in quotes",
    "单元格数多于表头；含分隔符的值请加引号",
)
_SHORT = Text(
    "there are fewer values than the header has, and spaces do not show which is missing",
    "数值个数少于表头，以空格分隔时无法判断缺少哪一列",
)
_UNNAMED = Text(
    "a column with no name follows the degrees; head the columns 度, 分 and 秒",
    "经纬度之后有一列没有表头；请分别注明“度”“分”“秒”",
)


class NoHeaderError(InputError):
    """The file is not the kind of table that was asked for."""


def read_table(
    data: bytes, columns: Mapping[str, Names], required: Required = (), never: str = "", lone: str = ""
) -> Table:
    """The rows under every header that names the required columns, on every sheet.

    `columns` gives each column's other names, best first. Case, spacing and a unit after the name do not matter.
    Of a tuple in `required`, one column is enough. A header that matches `never` names no column.
    Long words alone on a line are passed over as a remark, unless they match `lone`: that is a row without its values.
    """
    reader = _Reader(Vocabulary(columns, required, never), re.compile(lone or "(?!)"))
    for sheets in readings(data):
        if (table := reader.read(sheets)).sections:
            return table
    wanted = ", ".join(_some_names(group[0], columns) for group in reader.fewest_missing)
    raise NoHeaderError(f"no header line with these columns was found: {wanted}", f"找不到含以下列的表头：{wanted}")


def _some_names(column: str, columns: Mapping[str, Names]) -> str:
    return " / ".join(dict.fromkeys(name for name in (column, *columns[column][:2]) if isinstance(name, str)))


def _label(column: str, names: Names) -> Text:
    chinese = (name for name in names if isinstance(name, str) and not name.isascii())
    return Text(re.sub("_(?:mm|m|min)$", "", column).replace("_", " "), next(chinese, column))


class _Reader:
    def __init__(self, vocabulary: Vocabulary, lone: re.Pattern[str]) -> None:
        self.vocabulary, self.lone = vocabulary, lone
        self.fewest_missing = vocabulary.required or [(column,) for column in vocabulary.columns]

    def read(self, sheets: list[Sheet]) -> Table:
        self.table = Table({column: _label(column, names) for column, names in self.vocabulary.columns.items()})
        self.file_words: list[str] = []
        for sheet in sheets:
            where = Text(f"sheet {sheet.name}", f"工作表 {sheet.name}")
            if sheet.hidden:
                self.table.pass_over(where, Text("hidden", "隐藏"))
                continue
            lines = list(islice(sheet.lines, MAX_TITLE_LINES + MAX_HEADER_LINES))
            lines = [line for line in lines if any(line[1])]
            found = (self._header(lines, index, 0) for index in range(len(lines)))
            if header := next(filter(None, found), None):
                self._sheet(sheet, lines + self._rest(sheet), header, named=len(sheets) > 1)
            elif lines:
                self.table.pass_over(where, Text("no header was recognised", "未识别出表头"))
                self.file_words += _texts([line for line in lines if not has_values(line[1])])
        return self.table

    def _header(self, lines: Sequence[Line], index: int, floor: int) -> Header | None:
        header, found = self.vocabulary.header_at(lines, index, floor)
        if found and len(missing := self.vocabulary.missing(found)) < len(self.fewest_missing):
            self.fewest_missing = missing
        return header

    def _rest(self, sheet: Sheet) -> list[Line]:
        lines = []
        for line in sheet.lines:
            if any(line[1]):
                lines.append(line)
            if len(lines) > MAX_ROWS or line[0] > _MAX_LINES:
                raise _too_long()
        return lines

    def _sheet(self, sheet: Sheet, lines: list[Line], header: Header | None, named: bool) -> None:
        titles = lines[: header.first] if header else []
        while header:
            section = Section(sheet.name if named else "", words=[sheet.name, *_texts(titles)])
            section.headers = {
                column: " + ".join(header.names[place] for place in places) for column, places in header.places.items()
            }
            section.file_words = self.file_words
            header, titles = self._section(section, lines, header, sheet.spaced)
            self.file_words += section.words
            self.table.sections.append(section)
            self.table += section.rows
            if len(self.table) > MAX_ROWS:
                raise _too_long()

    def _section(
        self, section: Section, lines: list[Line], header: Header, spaced: bool
    ) -> tuple[Header | None, list[Line]]:
        """Fills the section. Gives the next header of the sheet, and the titles above it."""
        above: list[str] = []
        prose: list[Line] = []
        filled: set[int] = set()
        following = None
        for index in range(header.last + 1, len(lines)):
            line, cells = lines[index]
            if not has_values(cells) and (following := self._header(lines, index, index)):
                break
            start = [plain(cell).casefold() for cell in islice(filter(None, cells), 2)]
            if _COMMENT.match(cells[0]) or _NOTE.match(start[0]):
                section.words += _texts([lines[index]])
                self.table.pass_over(line_name(section.sheet, line), Text("a note", "附注"))
            elif any(map(_TOTAL.fullmatch, start)):
                self.table.pass_over(line_name(section.sheet, line), Text("a total", "合计"))
            elif len(set(filter(None, cells))) == 1 and (
                (_PROSE.search(start[0]) and not self.lone.search(start[0])) or (start[1:] and not has_values(cells))
            ):
                prose.append(lines[index])
                self.table.pass_over(line_name(section.sheet, line), Text(*[repr(start[0][:20])] * 2))
            else:
                section.words += _texts(prose)
                above = [
                    "".join(above[place : place + 1]) or cell if cell in _DITTO else cell
                    for place, cell in enumerate(cells)
                ]
                prose = []
                filled.update(place for place, cell in enumerate(cells) if cell)
                section.rows.append(self._row(line, above, section, header, spaced))
        filled -= {place for places in header.places.values() for place in places}
        section.unused = [name or f"#{place + 1}" for place, name in enumerate(header.names) if place in filled]
        if not following:
            section.words += _texts(prose)
        return following, prose

    def _row(self, line: int, cells: list[str], section: Section, header: Header, spaced: bool) -> Row:
        width = len(header.names)
        fault = _LONG if any(cells[width:]) else _SHORT if spaced and len(cells) < width else None
        cells = [*cells, *[""] * (width + 1 - len(cells))]
        found = dict.fromkeys(self.vocabulary.columns, "")
        for column, places in header.places.items():
            found[column] = _angle([cells[place] for place in places]) if places[1:] else cells[places[0]]
            after = places[-1] + 1
            if column in ("latitude", "longitude") and after < width and not header.names[after]:
                fault = fault or (_UNNAMED if found[column].isdecimal() and has_values([cells[after]]) else None)
        return Row(line, found, section, fault)


def _angle(parts: list[str]) -> str:
    """Degrees, minutes and seconds as one text. Only the seconds may be left out."""
    if all(map(is_blank, parts)):
        return ""
    numbers = [plain(part).rstrip("°'\"度分秒") for part in parts]
    return ":".join(numbers[:2] if is_blank(numbers[-1]) else numbers)


def _texts(lines: Sequence[Line]) -> list[str]:
    return [" ".join(dict.fromkeys(filter(None, cells))) for _, cells in lines]


def _too_long() -> InputError:
    return InputError(f"the table has more than {MAX_ROWS} rows; split it", f"表格超过 {MAX_ROWS} 行，请拆分")
