"""Which lines of a sheet are a header, and which column holds what."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from radar.tables.grid import Line
from radar.tables.values import is_blank, plain
from radar.text import InputError

MAX_HEADER_LINES = 4

Names = Sequence[str | re.Pattern[str]]
Required = Collection[str | tuple[str, ...]]

_UNITS = (
    r"(?:0\.0*1 ?)?(?:mm|cm|m|km|ft|in|deg|degree|min|hpa|pa|mb|gpm|dagpm|dam|m/s|kt|knots?|°[nec]?|c|k|%"
    r"|毫米|厘米|公分|米|千米|公里|英尺|英寸|度|分钟|百帕|位势米|位势什米|摄氏度|米/秒)"
)
_UNIT_AFTER = re.compile(rf" ?[(\[【].*|[ _]{_UNITS}$|/.*")
_MINUTES = re.compile(r"(?:分|'|\bmin(?:ute)?s?)[)\]】]?$")
_SECONDS = re.compile(r"(?:秒|\"|''|\bsec(?:ond)?s?)[)\]】]?$")
# Under a name that spans several columns, these words mark the wanted one, and those that are not.
_WANTED = re.compile(r"最大值?|极大|开始|起始?|始|出现|max(?:imum)?|largest|start|begin|from")
_UNWANTED = re.compile(r"平均|最小|一般|结束|终止|^[止终迄讫]$|\b(?:mean|average|avg|minimum|end|finish)\b|^min$|^to$")
_ANGLES = ("latitude", "longitude")
_VALUE = re.compile(r"[+\-.]?\d[^年]*$|\d+年\d")
_LABEL = re.compile(r":(?![^(]*\))")  # as in 填报单位：…, which stands above a header and is no part of it


@dataclass(frozen=True)
class Header:
    first: int  # indexes into the lines
    last: int
    names: list[str]  # of every column, as written
    places: dict[str, list[int]]  # degrees, minutes and seconds take a place each


class Vocabulary:
    """The columns that a kind of table may have. `never` matches headers of columns that only look like them."""

    def __init__(self, columns: Mapping[str, Names], required: Required, never: str = "") -> None:
        self.columns = columns
        self.required = [(group,) if isinstance(group, str) else group for group in required]
        self._never = re.compile(never or "(?!)")
        self._keys: dict[str, tuple[str, int]] = {}
        self._patterns: list[tuple[re.Pattern[str], tuple[str, int]]] = []
        for column, names in columns.items():
            for rank, name in enumerate((column, *names)):
                if isinstance(name, str):
                    self._keys.setdefault(_key(name), (column, rank))
                else:
                    self._patterns.append((name, (column, rank)))

    def missing(self, found: Collection[str]) -> list[tuple[str, ...]]:
        return [group for group in self.required if not any(column in found for column in group)]

    def header_at(self, lines: Sequence[Line], index: int, floor: int) -> tuple[Header | None, Collection[str]]:
        """The header that includes this line and none before `floor`, if it is one; and the columns that it names."""
        cells = lines[index][1]
        if not any(self._named([cell]) for cell in set(cells)):
            return None, ()
        first = last = index
        if not any(_LABEL.search(plain(cell)) for cell in cells):
            while last + 1 < len(lines) and last - first + 1 < MAX_HEADER_LINES and self._continues(lines, last + 1):
                last += 1
            while first > floor and last - first + 1 < MAX_HEADER_LINES and _groups(lines[first - 1], lines[first]):
                first -= 1
        paths = _paths([cells for _, cells in lines[first : last + 1]])
        names = [_name(path) for path in paths]
        matches = self._matches(paths)
        if not matches or self.missing(matches):
            return None, matches
        places = {column: _place(found, names, lines[first][0]) for column, found in matches.items()}
        return Header(first, last, names, places), matches

    def _continues(self, lines: Sequence[Line], index: int) -> bool:
        """Whether this line says more about the columns above it."""
        above, cells = lines[index - 1][1], lines[index][1]
        own = [
            plain(cell).casefold() for cell, over in zip_longest(cells, above, fillvalue="") if cell not in ("", over)
        ]
        words = (_is_unit, _MINUTES.match, _WANTED.fullmatch, _UNWANTED.search, lambda cell: self._named([cell]))
        return not has_values(cells) and any(knows(cell) for cell in own for knows in words)

    def _matches(self, paths: list[list[str]]) -> dict[str, list[tuple[tuple[int, ...], list[int]]]]:
        """For each column, the rank and places of everything that names it."""
        matches: dict[str, list[tuple[tuple[int, ...], list[int]]]] = {}
        taken: set[int] = set()
        for place, path in enumerate(paths):
            if place not in taken and (found := self._named(path)):
                places = [place]
                for part in (_MINUTES, _SECONDS) if found[0] in _ANGLES else ():
                    after = places[-1] + 1
                    if not (after < len(paths) and self._is_part(paths[after], part, found[0])):
                        break
                    places.append(after)
                taken.update(places)
                matches.setdefault(found[0], []).append((found[1], places))
        return matches

    def _is_part(self, path: list[str], part: re.Pattern[str], column: str) -> bool:
        last = plain(path[-1]).casefold().replace("_", " ") if path else ""
        if not part.search(last):
            return False
        rest = [word for word in (*path[:-1], part.sub("", last)) if _key(word)]
        named = self._named(rest)
        return named[0] == column if named else not _key(part.sub("", last))

    def _named(self, path: Sequence[str]) -> tuple[str, tuple[int, ...]] | None:
        """The column that these words name, top word first, and how well: lower is better."""
        words = [plain(word[:100]).casefold() for word in path]
        bare = [_UNIT_AFTER.sub("", word) for word in words]
        if any(self._never.search(word) or _UNWANTED.search(word.replace("_", " ")) for word in bare):
            if words[-1] != "min":  # which is also a unit
                return None
            words, bare = words[:-1], bare[:-1]
        wanted = any(_WANTED.fullmatch(word) for word in bare)
        ways = ["".join(words), "".join(bare), "".join(bare[::-1]), *words[::-1], *bare[::-1]]
        ways += [re.sub("[度分秒]$", "", word) for word in bare]  # as in 纬度度, 纬度分
        found = next((self._keys[key] for way in ways if (key := _key(way)) in self._keys), None)
        found = found or next((named for pattern, named in self._patterns if pattern.search("".join(bare))), None)
        return found and (found[0], (found[1], not wanted))


def has_values(cells: Sequence[str]) -> bool:
    """Whether a line holds a number or a date, which no header does."""
    return any(_VALUE.match(cell) and not _is_unit(cell) for cell in cells)


def _is_unit(cell: str) -> bool:
    return bool(re.fullmatch(rf"(?:单位:)?{_UNITS}", plain(cell).casefold().strip("()[]")))


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", plain(name).casefold())


def _groups(above: Line, below: Line) -> bool:
    """Whether the line above holds the names of groups of columns, and is not a title."""
    cells = above[1]
    if len(set(filter(None, cells))) < 2 or has_values(cells) or any(_LABEL.search(plain(cell)) for cell in cells):
        return False
    return any(cell and under in ("", cell) for cell, under in zip_longest(cells, below[1], fillvalue=""))


def _paths(block: list[list[str]]) -> list[list[str]]:
    """Each column's words, top first. A merged cell that was saved as CSV has its text in its first column alone."""
    paths: list[list[str]] = []
    before: list[str] = []
    for column in zip_longest(*block, fillvalue=""):
        words = ["" if is_blank(word) else word for word in column]
        top = next((level for level, word in enumerate(words) if word), 0)
        before = words = [*before[:top], *words[top:]] if before else words
        paths.append(list(dict.fromkeys(filter(None, words))))
    return paths


def _name(path: list[str]) -> str:
    return " ".join(
        f"({plain(word).strip('()[]')})" if level and _is_unit(word) else word for level, word in enumerate(path)
    )


def _place(found: list[tuple[tuple[int, ...], list[int]]], names: list[str], line: int) -> list[int]:
    (rank, places), *others = sorted(found)
    if others and others[0][0] == rank:
        one, other = names[places[0]], names[others[0][1][0]]
        raise InputError(
            f"line {line}: two columns, {one!r} and {other!r}, could hold the same thing; rename or remove one",
            f"第 {line} 行：{one!r} 和 {other!r} 两列含义相同，无法取舍；请改名或删去其中一列",
        )
    return places
