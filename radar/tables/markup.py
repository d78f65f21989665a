"""Tables in HTML and in Excel 2003's XML. Web systems export both under the name .xls."""

from html.parser import HTMLParser

from radar.tables.grid import MAX_COLUMNS, Line, Merge, Sheet, unmerged

_CELLS = ("td", "th", "cell")
_ROWS = ("tr", "row")
_UNSHOWN = ("style", "script", "xml", "comment", "documentproperties", "excelworkbook", "worksheetoptions")


def sheets(text: str) -> list[Sheet]:
    parser = _Parser()
    parser.feed(text)
    parser.close()
    parser.end_sheet()
    return parser.sheets


class _Parser(HTMLParser):
    """The tables of a page make one sheet. Text outside them becomes lines of one cell, as titles and notes are."""

    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self.name, self.unshown = "", ""
        self.lines: list[Line] = []
        self.merges: list[Merge] = []
        self.covered: dict[int, int] = {}  # by column: the last line that a cell from above reaches
        self.in_cell = False

    def end_sheet(self) -> None:
        if self.lines:
            lines = [(line, [" ".join(cell.split()) for cell in cells]) for line, cells in self.lines]
            self.sheets.append(Sheet(self.name, unmerged(lines, self.merges)))
        self.lines, self.merges, self.covered = [], [], {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = _bare(tag), {_bare(name): value or "" for name, value in attrs}
        if tag in _UNSHOWN:
            self.unshown = self.unshown or tag
        elif tag == "worksheet":
            self.end_sheet()
            self.name = given.get("name", "")
        elif tag in _ROWS:
            self._new_line([], _count(given, "index"))
        elif tag in _CELLS and self.lines:
            self._new_cell(given)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = _bare(tag)
        if tag == self.unshown:
            self.unshown = ""
        elif tag in (*_CELLS, *_ROWS, "table"):
            self.in_cell = False

    def handle_data(self, data: str) -> None:
        if self.unshown:
            return
        if self.in_cell:
            self.lines[-1][1][-1] += data
        elif data.strip():
            self._new_line([data])

    def _new_line(self, cells: list[str], at_least: int = 0) -> None:
        self.lines.append((max(self.lines[-1][0] + 1 if self.lines else 1, at_least), cells))
        self.in_cell = False

    def _new_cell(self, given: dict[str, str]) -> None:
        line, cells = self.lines[-1]
        column = max(len(cells), _count(given, "index") - 1)
        while self.covered.get(column, 0) >= line:
            column += 1
        self.in_cell = column < MAX_COLUMNS
        if self.in_cell:
            cells += [""] * (column + 1 - len(cells))
            down = max(_count(given, "rowspan") - 1, _count(given, "mergedown"))
            across = min(max(_count(given, "colspan") - 1, _count(given, "mergeacross")), MAX_COLUMNS)
            if down or across:
                self.merges.append(Merge(line, line + down, column, column + across))
                self.covered |= dict.fromkeys(range(column, column + across + 1), line + down)


def _bare(name: str) -> str:
    return name.rpartition(":")[2]


def _count(given: dict[str, str], name: str) -> int:
    word = given.get(name, "").strip()
    return int(word) if word.isdecimal() and len(word) < 8 else 0
