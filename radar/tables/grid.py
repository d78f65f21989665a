"""A sheet of text cells, and its merged cells."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

MAX_COLUMNS = 200

Line = tuple[int, list[str]]
Lines = Iterator[Line]


@dataclass(frozen=True)
class Sheet:
    name: str
    lines: Lines
    hidden: bool = False
    spaced: bool = False  # split at spaces, so an empty cell moves those after it


class Merge(NamedTuple):
    """Lines count from 1 and columns from 0. Both ends are included."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


def unmerged(lines: Iterable[Line], merges: Iterable[Merge]) -> Lines:
    """Every cell of a merged range gets the range's text. A line with nothing of its own stays empty."""
    waiting = sorted(merges, reverse=True)
    texts: dict[int, tuple[int, str]] = {}  # by column: the last line of its range, and the text
    for line, cells in lines:
        while waiting and waiting[-1].first_line <= line:
            merge = waiting.pop()
            text = "".join(cells[merge.first_column : merge.first_column + 1]) if merge.first_line == line else ""
            columns = range(merge.first_column, min(merge.last_column + 1, MAX_COLUMNS))
            texts |= dict.fromkeys(columns, (merge.last_line, text))
        texts = {column: found for column, found in texts.items() if found[0] >= line and found[1]}
        if texts and any(cells):
            cells = cells + [""] * (max(texts) + 1 - len(cells))
            for column, (_, text) in texts.items():
                cells[column] = text
        yield line, cells
