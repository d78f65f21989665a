"""Townships and weather stations, from a table or a vector file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import shapely

from products.network.boundaries.files import (
    CODE_FIELDS,
    ENGLISH_FIELDS,
    NAME_FIELDS,
    Account,
    Options,
    chosen_column,
    column,
)
from products.network.boundaries.layers import is_vector_file, read_layers
from products.network.boundaries.store import polygons
from products.network.models import Place
from radar.model.datums import to_wgs84
from radar.tables import Row, is_blank, plain, positions, read_limited, read_table
from radar.text import InputError

# Best first: a table of townships often names their counties too.
_TOWN_NAMES = ("乡镇名称", "乡镇名", "乡镇", "乡镇街道", "街道", "乡", "镇", "township", "town", "xzmc")
_STATION_NAMES = ("站名", "台站名称", "站点名称", "station name", "station")
_STATION_CODES = ("站号", "区站号", "台站号", "station id", "station number", "station_id_c")
_TOWN_CODES = ("乡镇代码", "乡镇编码", "乡代码", "镇代码", "xzdm")
_COLUMNS = {
    "town": _TOWN_NAMES,
    "station": _STATION_NAMES,
    "name": NAME_FIELDS.split(),
    "station_code": _STATION_CODES,
    "code": (*_TOWN_CODES, *CODE_FIELDS.split()),
    "name_en": ENGLISH_FIELDS.split(),
    **positions.COLUMNS,
    "kind": ("类型", "类别", "type"),
}


@dataclass(frozen=True)
class Named:
    kind: str
    code: str  # empty where the source has none
    name: str
    shape: shapely.Geometry  # a point or polygons, in WGS84
    name_en: str = ""


def file_places(path: Path, options: Options, kind: str | None = None) -> tuple[list[Named], Account]:
    """The places, and how they were read. One bad row refuses a table."""
    account = Account()
    if is_vector_file(path):
        places = list(_features(path, options, kind, account))
    else:
        table, places = read_table(read_limited(path), _COLUMNS, positions.REQUIRED), []
        for section in table.sections:
            placing = positions.Positions(section)
            places += [_row(row, placing, kind, options.datum) for row in section.rows]
        account.taken = table.account()
    if not places:
        raise InputError(f"{path.name} has no named place", f"{path.name} 中没有带名称的地点")
    return places, account


def _row(row: Row, placing: positions.Positions, kind: str | None, datum: str) -> Named:
    stated = plain(row.cells["kind"]).casefold()
    of_stations = "station" in row.headers or "station_code" in row.headers
    if kind is None:
        kind = (
            Place.Kind.STATION
            if "站" in stated or "station" in stated or (of_stations and not stated)
            else Place.Kind.TOWN
        )
    own_name, own_code = ("station", "station_code") if kind == Place.Kind.STATION else ("town", "code")
    name = next((value for key in (own_name, "name", "town", "station") if (value := row.parse(key, plain))), None)
    latitude, longitude = placing.of(row) or (0, 0)
    if name is None:
        raise row.error("there is no name; call its column name or 名称", "没有名称；该列应命名为“名称”或 name")
    if latitude == longitude == 0:
        raise row.error(f"{name} has no position", f"{name} 没有位置")
    code = row.parse(own_code, plain) or row.parse("code", plain) or ""
    return Named(kind, code, name, _point(shapely.Point(longitude, latitude), datum), row.parse("name_en", plain) or "")


def _features(path: Path, options: Options, kind: str | None, account: Account) -> Iterator[Named]:
    for layer in read_layers(path, options.crs, options.encoding, points=True):
        if options.layer not in (None, layer.name):
            continue
        of_stations = kind == Place.Kind.STATION or (kind is None and bool(column(layer, _keys(_STATION_CODES))))
        own_names, own_codes = (_STATION_NAMES, _STATION_CODES) if of_stations else (_TOWN_NAMES, _TOWN_CODES)
        names = chosen_column(layer, options.name_field) or column(layer, [*_keys(own_names), *NAME_FIELDS.split()])
        if names is None:
            fields = ", ".join(layer.columns)
            raise InputError(
                f"{layer.name}: which field holds the names? Give --name-field with one of: {fields}",
                f"{layer.name}：无法判断名称字段，请用 --name-field 指定：{fields}",
            )
        blank = [""] * len(names)
        codes = chosen_column(layer, options.code_field) or column(layer, [*_keys(own_codes), *CODE_FIELDS.split()])
        account.note_fields(layer, names, codes)
        rows = zip(names, codes or blank, column(layer, ENGLISH_FIELDS.split()) or blank, layer.geometries, strict=True)
        for number, (name, code, name_en, geometry) in enumerate(rows, 1):
            is_point = isinstance(geometry, shapely.Point | shapely.MultiPoint) and not geometry.is_empty
            shape = _point(geometry, options.datum) if is_point else polygons(geometry, options.datum)
            if is_blank(name) or shape.is_empty:
                account.skipped.append(
                    f"{layer.name}, feature {number} {name}: no {'place' if shape.is_empty else 'name'}"
                )
            else:
                own_kind = Place.Kind.STATION if of_stations else Place.Kind.TOWN
                yield Named(own_kind, "" if is_blank(code) else plain(code), plain(name), shape, plain(name_en))


def _keys(names: tuple[str, ...]) -> list[str]:
    return [re.sub("[ _]", "", name) for name in names]


def _point(geometry: shapely.Geometry, datum: str) -> shapely.Point:
    return shapely.Point(to_wgs84(shapely.get_coordinates(geometry.centroid), datum)[0])
