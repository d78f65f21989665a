"""A table of hail reports, in an office's own layout."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import timezone
from functools import cached_property
from typing import TYPE_CHECKING

from products.reports.observation import Observation
from products.reports.table import amounts, spc
from products.reports.table.columns import COLUMNS, NEVER, PLACE_COLUMNS, REQUIRED
from products.reports.table.times import parse_times, parse_zone, zone_in
from radar.model.clock import BEIJING
from radar.tables import Row, Section, is_blank, plain, read_table
from radar.tables.positions import Positions
from radar.tables.rows import some_of
from radar.text import InputError, Text

if TYPE_CHECKING:
    from products.reports.table.positions import Gazetteer

_DATUM_WORDS = {"gcj02": r"gcj|火星|高德|腾讯", "bd09": r"bd-?09|百度", "wgs84": r"wgs|cgcs|gps|北斗"}
_HAIL = re.compile(r"雹|hail|^89$")  # 89 is its code among weather phenomena
_OTHER_WEATHER = re.compile(r"风|雨|雷|雪|降水|洪|涝|霜|旱|霰|龙卷|wind|gust|rain|tornado|lightning|flood")
_YEAR = re.compile(r"(?<![:\d])((?:19|20)\d\d)(?:年(?!\d+月\d+日)|$)")  # not the day on which the table was filled in
_YES, _NO = ("true", "yes", "y", "1", "是", "有", "√", "模拟"), ("false", "no", "n", "0", "否", "无", "×")
_CM_LIKE_BELOW = 10


@dataclass(frozen=True)
class Assumptions:
    """For what a file does not state."""

    zone: timezone | None = None
    unit: str | None = None
    datum: str | None = None


@dataclass
class ReportTable:
    account: list[Text] = field(default_factory=list)  # of how it was read
    rows: list[tuple[Row, Observation]] = field(default_factory=list)
    refused: list[Text] = field(default_factory=list)

    @property
    def observations(self) -> list[Observation]:
        return [seen for _, seen in self.rows]

    def add(self, rows: Iterable[Row], read: Callable[[Row], list[Observation]]) -> None:
        for row in rows:
            try:
                self.rows += [(row, seen) for seen in read(row)]
            except InputError as error:
                named = error.text.en.startswith(f"{row.where.en}:")
                self.refused.append(error.text if named else row.error(error.text.en, error.text.zh).text)


def read_reports(data: bytes, given: Assumptions) -> ReportTable:
    reports = ReportTable()
    if rows := spc.spc_rows(data):
        reports.add(rows, spc.spc_observations)
        reports.account = [spc.NOTE]
        return reports
    table, places = read_table(data, COLUMNS, REQUIRED, NEVER), _Places()
    if not table:
        raise InputError("the table has no rows under its header", "表头之下没有数据行")
    datums: set[str] = set()
    for section in table.sections:
        reader = _SectionReader(section, given, places)
        others = [row for row in section.rows if reader.is_other_weather(row)]
        for row in others:
            table.pass_over(row.where, Text(f"{row.cells['kind']} is not hail", f"{row.cells['kind']}不是冰雹"))
        lines = {row.line for row in others}
        reports.add((row for row in section.rows if row.line not in lines), reader.observations)
        datums |= {reader.datum.upper()} if reader.positions.columns else set()
    reports.account = table.account() + places.account()
    if named := ", ".join(sorted(datums)):
        reports.account.append(
            Text(f"Coordinates are in {named}, unless a row says otherwise.", f"除非行内另有说明，坐标系为 {named}。")
        )
    if any("diameter_mm" not in section.headers for section in table.sections):
        reports.account.append(
            Text("Where no column has sizes, the size is unknown.", "没有直径列的记录，直径记为未知。")
        )
    return reports


class _Places:
    """The rows that have only the name of a place. The database is asked only if there are any."""

    def __init__(self) -> None:
        self.placed = 0
        self.unknown: dict[str, None] = {}

    @cached_property
    def _gazetteer(self) -> "Gazetteer":
        from products.reports.table.positions import Gazetteer  # needs Django, which `import --help` does not start

        return Gazetteer()

    def find(self, cells: Mapping[str, str]) -> tuple[float, float, float]:
        names = {column: plain(cells[column]) for column in PLACE_COLUMNS if cells[column]}
        if not names:
            raise InputError("the latitude and the longitude are missing", "缺少经度和纬度")
        found = self._gazetteer.find(**names)
        self.placed += 1
        self.unknown |= dict.fromkeys(filter(None, [found.unknown]))
        return found.latitude, found.longitude, found.uncertainty_km

    def account(self) -> list[Text]:
        lines = []
        if self.placed:
            lines.append(
                Text(
                    f"Rows placed by the name of a town, county or station: {self.placed}.",
                    f"按乡镇、县或台站名称定位的记录：{self.placed} 行。",
                )
            )
        if self.unknown:
            names = some_of([Text(name, name) for name in self.unknown])
            lines.append(
                Text(
                    f"Not among the loaded places, so placed by their county: {names.en}.",
                    f"以下地点不在已载入的地名中，已按所在县定位：{names.zh}。",
                )
            )
        return lines


class _SectionReader:
    def __init__(self, section: Section, given: Assumptions, places: _Places) -> None:
        self.section, self.places, self.positions = section, places, Positions(section)
        headers = section.headers
        clocks = [name for name in ("time", "hour", "date") if name in headers]
        self.zone = (
            zone_in(" ".join(headers[name] for name in clocks))
            or section.stated(_zones, Text("time zone", "时区"))
            or given.zone
            or BEIJING
        )
        self.datum = (
            _datum_in(" ".join(headers[name] for name in self.positions.columns))
            or section.stated(lambda text: filter(None, [_datum_in(text)]), Text("datum", "坐标系"))
            or given.datum
            or "wgs84"
        )
        years = {int(year) for text in section.words for year in _YEAR.findall(plain(text))}
        self.year = years.pop() if len(years) == 1 else None
        unit = amounts.SIZE.unit_of(section, "diameter_mm") if "diameter_mm" in headers else None
        self.unit = unit or given.unit or self._unstated_unit()
        section.read_as[clocks[0]] = (
            Text("Beijing time", "北京时") if self.zone == BEIJING else Text(str(self.zone), str(self.zone))
        )
        section.read_as["diameter_mm"] = self._unit_taken(stated=bool(unit or given.unit))
        # A column 类型 may as well hold the kind of station.
        kinds = " ".join({row.cells["kind"].casefold() for row in section.rows})
        self.has_kinds = bool(re.search(r"雹|hail|\b89\b", kinds) or _OTHER_WEATHER.search(kinds))
        self.mixed = self.has_kinds or any(_OTHER_WEATHER.search(name.casefold()) for name in section.unused)

    def _unit_taken(self, stated: bool) -> Text:
        sized = [row for row in self.section.rows if re.search(r"\d", row.cells["diameter_mm"])]
        if sized and all(_row_unit(row) or amounts.SIZE.any_unit.search(row.cells["diameter_mm"]) for row in sized):
            return Text("in each row's own unit", "按各行注明的单位")
        return Text(self.unit, self.unit) if stated else Text("mm, since no unit is stated", "未注明单位，按 mm")

    def _unstated_unit(self) -> str:
        """Refuses a unit that is not ours, and sizes that look like centimetres."""
        header = self.section.headers.get("diameter_mm", "")
        bare = (plain(row.cells["diameter_mm"]).replace(",", ".") for row in self.section.rows if not _row_unit(row))
        sizes = [float(cell) for cell in bare if re.fullmatch(r"\d{1,2}(?:\.\d*)?", cell)]
        like_cm = sizes and max(sizes) < _CM_LIKE_BELOW and (any(size % 1 for size in sizes) or 0 < max(sizes) < 5)
        if like_cm or re.search(r"[(\[/_ ](?:[kd]?m|ft|米|分米)[)\]]?$", plain(header).casefold()):
            raise InputError(
                f"the sizes under {header!r} may not be millimetres; put (mm) or (cm) in the header, or give the unit",
                f"{header!r} 列的单位可能不是毫米，请在表头注明 (mm) 或 (cm)，或指定单位",
            )
        return "mm"

    def is_other_weather(self, row: Row) -> bool:
        """One that has a size all the same is refused later, since it could be either."""
        kind, size = plain(row.cells["kind"]).casefold(), plain(row.cells["diameter_mm"])
        sized = re.search(r"[1-8]", size)
        return self.has_kinds and not row.fault and not is_blank(kind) and not _HAIL.search(kind) and not sized

    def observations(self, row: Row) -> list[Observation]:
        row.check()
        cells = {name: "" if is_blank(cell) else cell for name, cell in row.cells.items()}
        date, clock = _date_and_clock(cells)
        position = self.positions.of(row)
        times = parse_times(clock, row.parse("zone", parse_zone) or self.zone, date, self.year)
        size_mm = self._size_mm(row, cells)
        latitude, longitude, uncertainty_km = (*position, None) if position else self.places.find(cells)
        names = (cells[name] for name in ("county", "town", "place", "station"))
        seen = Observation(
            time=times[0],
            latitude=latitude,
            longitude=longitude,
            datum=(row.parse("datum", _parse_datum) or self.datum) if position else "wgs84",
            diameter_mm=size_mm,
            duration_min=amounts.duration_min(cells["duration_min"], row.headers.get("duration_min", "")),
            density=amounts.density(cells["density"]),
            place=" ".join(dict.fromkeys(filter(None, names))) or cells["station_code"],
            contact=cells["contact"],
            simulated=plain(cells["simulated"]).casefold() in _YES,
            uncertainty_km=uncertainty_km,
        )
        # What fits no field is kept in words, and does not cost the row.
        read = ("diameter_mm", "duration_min", "density")
        unread = [name for name in read if cells[name] and getattr(seen, name) in (None, "")]
        remarks = [cells["damage"], cells["remarks"], *(f"{row.headers[name]}: {cells[name]}" for name in unread)]
        return [replace(seen, time=time, damage="\n".join(filter(None, remarks))) for time in times]

    def _size_mm(self, row: Row, cells: Mapping[str, str]) -> float | None:
        kind, fell = plain(cells["kind"]).casefold(), plain(row.cells["hail"]).casefold()
        if (fell in _NO or amounts.says_no_hail(kind)) and not re.search(r"[1-9]", cells["diameter_mm"]):
            return 0.0
        size_mm = amounts.parse_size_mm(row.cells["diameter_mm"], _row_unit(row) or self.unit)
        denied = fell in _NO or amounts.says_no_hail(kind) or (self.has_kinds and kind and not _HAIL.search(kind))
        if denied:
            said = cells["kind"] or row.cells["hail"]
            raise InputError(f"the row says {said!r}, but has a size of hail", f"此行写的是 {said!r}，却填有冰雹直径")
        words = " ".join((kind, cells["damage"], cells["remarks"])).casefold()
        if (
            self.mixed
            and not cells["diameter_mm"]
            and fell not in _YES
            and not _HAIL.search(kind)
            and "雹" not in words
        ):
            raise InputError(
                "the table has other weather too, and nothing in this row says that hail fell",
                "表中还有其他天气，而此行未说明是否降雹",
            )
        return size_mm


def _zones(text: str) -> Iterator[timezone]:
    if zone := zone_in(text):
        yield zone


def _datum_in(text: str) -> str | None:
    return next((datum for datum, words in _DATUM_WORDS.items() if re.search(words, plain(text).casefold())), None)


def _parse_datum(text: str) -> str:
    if datum := _datum_in(text):
        return datum
    raise InputError(f"{text!r} is not WGS84, GCJ-02 or BD-09", f"{text!r} 不是 WGS84、GCJ-02 或 BD-09")


def _row_unit(row: Row) -> str | None:
    """单位 may also be the office that reported, so a cell that names no unit is passed over."""
    return amounts.SIZE.unit_in(row.cells["unit"])


def _date_and_clock(cells: Mapping[str, str]) -> tuple[str, str]:
    part = {name: plain(cells[name]).rstrip("年月日时分") for name in ("year", "month", "day", "hour", "minute")}
    year = f"{part['year']}年" if part["year"] else ""
    date = cells["date"]
    if part["month"] and re.fullmatch(r"\d{0,2}日?", date):  # 日期 may hold the day alone
        date = f"{year}{part['month']}月{part['day'] or date}"
    elif re.match(r"\d\d?月", date):
        date = year + date
    clock = cells["time"] or (f"{part['hour']}:{part['minute'] or 0}" if part["hour"] else "")
    return (date, clock) if clock else ("", date)
