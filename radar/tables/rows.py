"""A table as read: its rows by column name, the words around them, and an account of how it was read."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from radar.tables.values import is_blank, plain
from radar.text import InputError, Text

T = TypeVar("T")

_MOST_LISTED = 20


@dataclass(eq=False)
class Section:
    """The rows under one header. A file has one for each sheet, and one more wherever a new header follows."""

    sheet: str = ""  # named only where the file has several
    headers: Mapping[str, str] = field(default_factory=dict)  # of the columns found; as written, so with any unit
    unused: list[str] = field(default_factory=list)  # the headers of the other columns that hold something
    words: list[str] = field(default_factory=list)  # its sheet's name, its titles and its notes
    file_words: list[str] = field(default_factory=list)  # those of the whole file
    read_as: dict[str, Text] = field(default_factory=dict)  # by column: the unit or form that a reader took
    rows: list["Row"] = field(default_factory=list)

    def stated(self, find: Callable[[str], Iterable[T]], what: Text) -> T | None:
        """What the titles and notes say, or else those elsewhere in the file. Two different answers are refused."""
        for words in (self.words, self.file_words):
            found = {answer: text for text in words for answer in find(plain(text))}
            if len(found) > 1:
                said = " / ".join(repr(text[:60]) for text in dict.fromkeys(found.values()))
                raise InputError(
                    f"the titles and notes give more than one {what.en}: {said}; state one in the header",
                    f"标题和附注中的{what.zh}不止一种：{said}；请在表头注明一种",
                )
            if found:
                return next(iter(found))
        return None


@dataclass(frozen=True)
class Row:
    """`cells` has every column asked for, "" where the file lacks it."""

    line: int
    cells: Mapping[str, str]
    section: Section
    fault: Text | None = None  # why its cells may have slipped

    @property
    def headers(self) -> Mapping[str, str]:
        return self.section.headers

    @property
    def where(self) -> Text:
        return line_name(self.section.sheet, self.line)

    def check(self) -> None:
        if self.fault:
            raise self.error(self.fault.en, self.fault.zh)

    def parse(self, column: str, parser: Callable[[str], T]) -> T | None:
        """The cell's value, or None for a blank. A refusal names the line and the column."""
        self.check()
        if is_blank(self.cells[column]):
            return None
        try:
            return parser(self.cells[column])
        except InputError as error:
            header = self.headers[column]
            raise self.error(f"{header}: {error.text.en}", f"{header}：{error.text.zh}") from None

    def error(self, en: str, zh: str) -> InputError:
        return InputError(f"{self.where.en}: {en}", f"{self.where.zh}：{zh}")


class Table(list[Row]):
    def __init__(self, labels: Mapping[str, Text]) -> None:
        super().__init__()
        self.labels = labels
        self.sections: list[Section] = []
        self.passed_over: list[Text] = []  # sheets and lines

    def pass_over(self, where: Text, why: Text) -> None:
        self.passed_over.append(Text(f"{where.en} ({why.en})", f"{where.zh}（{why.zh}）"))

    def account(self) -> list[Text]:
        """Which column was taken for what and in which unit, and what was passed over."""
        sheets: dict[Text, list[str]] = {}
        for section in self.sections:
            sheets.setdefault(Text.join(self._column(section, name) for name in section.headers), []).append(
                section.sheet
            )
        lines = []
        for columns, names in sheets.items():
            named = ", ".join(filter(None, dict.fromkeys(names)))
            start = Text(f"Columns in {named}", f"工作表 {named} 的列") if named else Text("Columns", "采用的列")
            lines.append(Text(f"{start.en}: {columns.en}.", f"{start.zh}：{columns.zh}。"))
        if unused := ", ".join(dict.fromkeys(name for section in self.sections for name in section.unused)):
            lines.append(Text(f"Columns passed over: {unused}.", f"未采用的列：{unused}。"))
        if self.passed_over:
            listed = some_of(self.passed_over)
            lines.append(Text(f"Passed over: {listed.en}.", f"已略过：{listed.zh}。"))
        return lines

    def _column(self, section: Section, column: str) -> Text:
        header, label, form = (
            re.sub(r"\s+", " ", section.headers[column]),
            self.labels[column],
            section.read_as.get(column),
        )
        en, zh = (f" ({form.en})", f"（{form.zh}）") if form else ("", "")
        return Text(f"“{header}” as {label.en}{en}", f"“{header}”作为{label.zh}{zh}")


def line_name(sheet: str, line: int) -> Text:
    if sheet:
        return Text(f"sheet {sheet}, line {line}", f"工作表 {sheet} 第 {line} 行")
    return Text(f"line {line}", f"第 {line} 行")


def some_of(texts: list[Text]) -> Text:
    more = len(texts) - _MOST_LISTED
    return Text.join([*texts[:_MOST_LISTED], *([Text(f"and {more} more", f"另有 {more} 处")] if more > 0 else [])])
