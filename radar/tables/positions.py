"""A row's latitude and longitude, in the forms that tables keep them."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from radar.tables.rows import Row, Section
from radar.tables.values import parse_latitude, parse_longitude, plain
from radar.text import InputError, Text

COLUMNS = {
    "latitude": ("纬度", "lat", "北纬", "站点纬度", "测站纬度", "雷达纬度"),
    "longitude": ("经度", "lon", "lng", "long", "东经", "站点经度", "测站经度", "雷达经度"),
    "position": (
        "经纬度",
        "经纬度坐标",
        "坐标",
        "地理坐标",
        "纬经度",
        "经度纬度",
        "纬度经度",
        "coordinates",
        "latlon",
        "lonlat",
    ),
}
REQUIRED = (("latitude", "position"), ("longitude", "position"))

_PARSERS = {"latitude": parse_latitude, "longitude": parse_longitude}
_FORMS = {
    "degrees": Text("degrees", "度"),
    "parts": Text("degrees, minutes and seconds", "度分秒"),
    "hundredths": Text("hundredths of a degree", "0.01 度"),
}
_PARTS_WORDS = re.compile(r"度[ .]?分|d[ .]?mm|\bdms\b|° ?\.? ?'|deg(?:rees)?[ .]min")
_SUBJECT = re.compile(r"[经纬]度|坐标|latitude|longitude|coordinates")
_BARE = re.compile(r"(?P<before>[NSEW+-]|[北南]纬|[东西]经)? ?(?P<number>\d[\d.-]*) ?(?P<after>[NSEW])?")
_LEAST_TO_DOUBT = 20  # of so many decimal degrees, all have fractions under 0.6 once in 27,000 tables
# China's longitudes start at 73° E and its latitudes end at 54° N, and nobody reports from north of 73° N.
_WEST_DEG, _NORTH_DEG = 73, 55


class Positions:
    """Reads the positions of one section. It notes there the form that it took."""

    def __init__(self, section: Section) -> None:
        self.section = section
        self.columns = [column for column in COLUMNS if column in section.headers]
        noted = section.stated(_noted_forms, Text("form of the coordinates", "经纬度格式"))
        self.forms = {column: _form_in(section.headers[column]) or noted for column in self.columns}
        if not any(self.forms.values()):
            self._refuse_minutes_as_decimals()

    def of(self, row: Row) -> tuple[float, float] | None:
        """Latitude and longitude. None where the row has neither."""
        try:
            latitude, longitude = (row.parse(column, self._parser(column, column)) for column in _PARSERS)
        except InputError as error:
            raise self._swapped(row, error.text) or error from None
        if latitude is None and longitude is None:
            return row.parse("position", self._pair)
        if latitude is None or longitude is None:
            raise row.error("the latitude or the longitude is missing", "缺少经度或纬度")
        if latitude >= _WEST_DEG and 0 < longitude <= _NORTH_DEG:
            cause = row.error(f"{latitude:g}° N is in the Arctic", f"北纬 {latitude:g}° 位于北极地区")
            raise self._swapped(row, cause.text) or cause
        return latitude, longitude

    def _swapped(self, row: Row, cause: Text) -> InputError | None:
        try:
            self._angle(row.cells["longitude"], "latitude", "longitude")
            self._angle(row.cells["latitude"], "longitude", "latitude")
        except InputError:
            return None
        if row.fault:
            return None
        return InputError(
            f"{cause.en}; the columns of latitude and longitude seem to be swapped",
            f"{cause.zh}；经度和纬度两列似乎写反了",
        )

    def _parser(self, axis: str, column: str) -> Callable[[str], float]:
        return lambda text: self._angle(text, axis, column)

    def _angle(self, text: str, axis: str, column: str) -> float:
        word, form = plain(text).upper().removeprefix("'"), self.forms.get(column)
        if bare := _BARE.fullmatch(word.replace(",", ".")):
            number = self._spelled_out(bare["number"], form, column)
            word = f"{bare['before'] or ''}{number}{bare['after'] or ''}"
        try:
            degrees = _PARSERS[axis](word)
        except InputError:
            _PARSERS[axis](text)  # so that the message quotes the cell
            raise InputError(
                f"{text!r} is not in the form that the table states", f"{text!r} 与表中注明的格式不符"
            ) from None
        taken = "parts" if re.search(r"\d\D+\d", re.sub(r"[.,]\d+", "", word)) else form or "degrees"
        if self.section.read_as.get(column) != _FORMS["parts"]:
            self.section.read_as[column] = _FORMS[taken]
        return degrees

    def _spelled_out(self, number: str, form: str | None, column: str) -> str:
        """26-36-15, 26.36.15, 263615 and 2636 as 26:36:15 and 26:36; and 26.3615 too, where the table says so."""
        if "-" in number:
            return number.replace("-", ":")
        if number.count(".") > 1:
            return number.replace(".", ":", 2)
        whole, point, fraction = number.partition(".")
        if form == "hundredths":
            return f"{float(number) / 100:.8f}"
        if form == "parts" and len(whole) <= 3:
            digits = fraction.ljust(4, "0")
            return f"{whole}:{digits[:2]}:{digits[2:4]}.{digits[4:]}"
        if not 4 <= len(whole) <= 7:
            return number
        if not form and column in self._unpacked:
            raise InputError(
                "this column's numbers are neither degrees nor degrees and minutes; write them in degrees",
                "此列数值既不是度，也不是度分；请改写为度",
            )
        parts = (whole[:-2], whole[-2:]) if len(whole) < 6 else (whole[:-4], whole[-4:-2], whole[-2:])
        return ":".join(parts) + point + fraction

    @cached_property
    def _unpacked(self) -> set[str]:
        """One 2675 shows that a column's 2636 is not 26°36′ either."""
        sixty_or_more = re.compile(r"(?<![\d.])(?:\d{2,5}[6-9]\d|\d{2,3}[6-9]\d{3}(?<=\d{6}))(?!\d)")
        rows = self.section.rows
        return {column for column in self.columns if any(sixty_or_more.search(row.cells[column]) for row in rows)}

    def _pair(self, text: str) -> tuple[float, float]:
        """Letters tell which is which, or else China's range does."""
        word = plain(text).upper().strip("()[] ")
        splits = [
            (word[: cut.start()], word[cut.end() :])
            for cut in re.finditer(r"[,;/、 ]+|(?<=[NSEW])|(?=[NSEW北南东西])", word)
        ]
        lettered, found = bool(re.search("[NSEW经纬]", word)), set()
        for one, other in [*splits, *(split[::-1] for split in splits)]:
            try:
                pair = self._angle(one, "latitude", "position"), self._angle(other, "longitude", "position")
            except InputError:
                continue
            if lettered or abs(pair[0]) < _WEST_DEG <= abs(pair[1]):
                found.add(pair)
        if len(found) != 1:
            raise InputError(
                f"{text!r} is not one clear position such as 106.7E, 26.6N",
                f"{text!r} 不是 106.7E, 26.6N 这样明确的位置",
            )
        return found.pop()

    def _refuse_minutes_as_decimals(self) -> None:
        """Places that spread over whole degrees, with never a fraction of 0.6 or more, are degrees and minutes."""
        columns = [{plain(row.cells[column]) for row in self.section.rows} for column in _PARSERS]
        values = [[float(cell) for cell in cells if re.fullmatch(r"\d{1,3}\.\d+", cell)] for cells in columns]
        spread = [value for column in values if column and max(column) - min(column) > 1.5 for value in column]
        stated = re.search(r"\((?:度|°|deg|十进制|decimal)", plain(self.section.headers.get("latitude", "")).casefold())
        if len(spread) >= _LEAST_TO_DOUBT and all(round(value % 1, 6) < 0.6 for value in spread) and not stated:
            raise InputError(
                "no fraction is 0.6 or more, so 26.36 may mean 26°36′; write (度) or (度.分) in the headers",
                "经纬度的小数部分都小于 0.6，26.36 可能表示 26°36′；请在表头注明 (度) 或 (度.分)",
            )


def _form_in(text: str) -> str | None:
    word = plain(text).casefold()
    if " + " in word:  # a column each
        return "degrees"
    if re.search(r"0\.01 ?(?:度|°|deg)", word):
        return "hundredths"
    return "parts" if _PARTS_WORDS.search(_SUBJECT.sub("", word)) else None


def _noted_forms(text: str) -> Iterator[str]:
    if _SUBJECT.search(text.casefold()) and (form := _form_in(text)):
        yield form
