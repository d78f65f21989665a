"""The layers of a Shapefile, GeoJSON, GeoPackage or a zip of them, decoded and in degrees."""

import codecs
import math
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from radar.tables import MAX_BYTES, decode
from radar.text import InputError

MAX_UNPACKED_BYTES = 2 * 2**30
MAX_JSON_BYTES = 400 * 2**20  # it is in memory several times over

_MAIN_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json")
_SIDE_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE, _GEOPACKAGE, _ZIP = b"\x00\x00\x27\x0a", b"SQLi", b"PK\x03\x04"


@dataclass(frozen=True)
class FeatureTable:
    name: str
    columns: dict[str, list[str]]
    geometries: Sequence[shapely.Geometry | None]


def read_layers(
    path: Path, crs: str | None = None, encoding: str | None = None, *, points: bool = False
) -> Iterator[FeatureTable]:
    """Those of polygons, and with `points` those of points too."""
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):  # GDAL's, on bad rings
        try:
            files = _unpack(path, Path(scratch)) if _start(path) == _ZIP else [(path.stem, path)]
            for name, file in files:
                yield from _layers(name, file, Path(scratch), crs, encoding, points)
        except (DataSourceError, DataLayerError, zipfile.BadZipFile, zlib.error, NotImplementedError) as error:
            raise InputError(
                f"{path.name} cannot be read as a Shapefile, GeoJSON or GeoPackage: {error}",
                f"{path.name} 无法按 Shapefile、GeoJSON 或 GeoPackage 读取：{error}",
            ) from None


def is_vector_file(path: Path) -> bool:
    """As against a table. A workbook is a zip too."""
    if (start := _start(path)) == _ZIP:
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return "[Content_Types].xml" not in archive.namelist()
    with path.open("rb") as file:
        text = file.read(200).translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()
    return start in (_SHAPEFILE, _GEOPACKAGE, _ZIP) or text.startswith(b"{")


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _unpack(path: Path, folder: Path) -> list[tuple[str, Path]]:
    """Members get numbers for names: their own may be in any encoding, or lead out of the folder."""
    stems: dict[PurePosixPath, int] = {}
    files = []
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES or any(m.flag_bits & 1 for m in members):
            raise InputError("the zip is encrypted or too large; unpack it first", "压缩包已加密或过大，请先解压")
        for member in members:
            name = PurePosixPath(member.filename.lower())
            if name.suffix in _MAIN_SUFFIXES + _SIDE_SUFFIXES and not name.name.startswith("._"):
                file = folder / f"{stems.setdefault(name.with_suffix(''), len(stems))}{name.suffix}"
                with archive.open(member) as packed, file.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
                if name.suffix in _MAIN_SUFFIXES:
                    stem = PurePosixPath(member.filename).stem
                    files.append(
                        (stem if member.flag_bits & 0x800 else stem.encode("cp437").decode("gbk", "replace"), file)
                    )
    return files


def _layers(
    name: str, file: Path, scratch: Path, crs: str | None, encoding: str | None, points: bool
) -> Iterator[FeatureTable]:
    start = _start(file)
    most_bytes = MAX_UNPACKED_BYTES if start in (_SHAPEFILE, _GEOPACKAGE) else MAX_JSON_BYTES
    if file.stat().st_size > most_bytes:
        raise InputError(
            f"{name} is larger than {most_bytes >> 20} MB; split it", f"{name} 超过 {most_bytes >> 20} MB，请拆分"
        )
    source = str(file.resolve())
    if start == _SHAPEFILE and not _beside(file, ".dbf"):
        raise InputError(f"{name}.dbf, which holds the names, is missing", f"缺少存放名称的 {name}.dbf")
    if start not in (_SHAPEFILE, _GEOPACKAGE):
        (scratch / "utf-8.json").write_text(_json_text(file.read_bytes(), encoding), encoding="utf-8")
        source = f"GeoJSON:{scratch / 'utf-8.json'}"
    for layer, kind in pyogrio.list_layers(source):
        if kind is None or ("Point" in kind and not points) or "Line" in kind:
            continue
        # Latin-1 hands over a Shapefile's bytes as they are, whatever its .cpg claims.
        raw = "ISO-8859-1" if start == _SHAPEFILE else None
        meta, _, wkb, values = pyogrio.raw.read(source, layer=layer, encoding=raw, force_2d=True)
        table = [[field, *map(_text, column)] for field, column in zip(meta["fields"], values, strict=True)]
        if raw:
            table = _decoded(table, [encoding] if encoding else [*_declared_encoding(file), "utf-8", "gb18030"])
        geometries = _in_degrees(shapely.from_wkb(wkb, on_invalid="fix"), crs or meta["crs"], name)
        yield FeatureTable(
            layer if start == _GEOPACKAGE else name, {field: cells for field, *cells in table}, geometries
        )


def _beside(file: Path, suffix: str) -> Path | None:
    return next((path for path in map(file.with_suffix, (suffix, suffix.upper())) if path.exists()), None)


def _json_text(data: bytes, encoding: str | None) -> str:
    if not encoding and len(data) <= MAX_BYTES:
        return decode(data)
    for candidate in [encoding] if encoding else ["utf-8-sig", "gb18030", "utf-16"]:
        with suppress(UnicodeError, LookupError):
            return data.decode(candidate)
    raise _unknown_encoding()


def _declared_encoding(file: Path) -> list[str]:
    """The .cpg's encoding, unless it is Western: programs write that by default, also beside Chinese text."""
    cpg = _beside(file, ".cpg")
    words = cpg.read_text("latin-1").split() if cpg else []
    with suppress(LookupError, IndexError, ValueError):
        name = codecs.lookup(f"cp{words[-1]}" if words[-1].isdigit() else words[-1]).name
        return [] if name in ("cp1252", "iso8859-1") else [name]
    return []


def _decoded(table: list[list[str]], encodings: list[str]) -> list[list[str]]:
    for encoding in encodings:
        with suppress(UnicodeError, LookupError):
            decoder = codecs.getincrementaldecoder(encoding)  # drops a character that the field's width cut in half
            return [[decoder().decode(cell.encode("latin-1")) for cell in column] for column in table]
    raise _unknown_encoding()


def _unknown_encoding() -> InputError:
    return InputError(
        "the names cannot be decoded; give the right --encoding", "名称无法解码，请用 --encoding 指定编码"
    )


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.15g}" if math.isfinite(value) else ""
    return "" if value is None else str(value).replace("\x00", "")


def _in_degrees(geometries: np.ndarray, crs: str | None, name: str) -> list[shapely.Geometry | None]:
    try:
        transformer = pyproj.Transformer.from_crs(crs or 4326, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{name}: the coordinate system is unknown; give one such as --crs EPSG:4490",
            f"{name}：无法识别坐标系，请指定，如 --crs EPSG:4490",
        ) from None
    geometries = shapely.transform(geometries, transformer.transform, interleaved=False)
    if not np.all(abs(shapely.get_coordinates(geometries)) <= (180.001, 90)):
        raise InputError(
            f"{name}: the coordinates are not longitude and latitude; give their system, such as --crs EPSG:4527",
            f"{name}：坐标不是经纬度，请指定坐标系，如 --crs EPSG:4527",
        )
    return list(geometries)
