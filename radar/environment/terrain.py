"""Terrain models, as tiles of the Shuttle Radar Topography Mission (SRTM) or as GeoTIFF, and a radar's horizon."""

import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radar.formats import unpack
from radar.model.geometry import EFFECTIVE_EARTH_RADIUS_KM, to_xy, xy_to_lonlat
from radar.model.horizon import AZIMUTHS, HOLE, OPEN, RANGES, STEP_KM, Horizon
from radar.text import InputError, Text
from radar.volume import Site

MOST_POINTS = 200_000_000
_HEIGHTS_M = (-450, 8900)  # the rest are marks for a hole
_SAMPLES_A_STEP = 5
_OWN_HILL_KM = 0.3  # so near, the model's coarse cells may stand higher than the antenna
_SCALE, _TIE_POINT, _GEO_KEYS, _NO_DATA = 33550, 33922, 34735, 42113  # GeoTIFF's tags
_MODEL_TYPE, _RASTER_TYPE, _PROJECTION = 1024, 1025, 3072  # and its keys


@dataclass(frozen=True, eq=False)
class Tile:
    """`x` and `y` are of the centre of the first point, which is in the north-west corner."""

    name: str
    heights_m: NDArray[Any]
    x: float
    y: float
    step_x: float
    step_y: float
    epsg: int = 4326
    no_data: float | None = None

    @property
    def box(self) -> tuple[float, float, float, float]:
        """West, south, east and north in degrees."""
        rows, columns = self.heights_m.shape
        own = (self.x, self.y - (rows - 1) * self.step_y, self.x + (columns - 1) * self.step_x, self.y)
        return own if self.epsg == 4326 else _transformer(self.epsg, 4326).transform_bounds(*own)

    def heights_at(self, longitude: NDArray[np.float64], latitude: NDArray[np.float64]) -> NDArray[np.float32]:
        """The nearest point's, in metres. NaN outside the tile and in its holes."""
        x, y = (
            (longitude, latitude) if self.epsg == 4326 else _transformer(4326, self.epsg).transform(longitude, latitude)
        )
        rows, columns = np.rint((self.y - y) / self.step_y), np.rint((x - self.x) / self.step_x)
        inside = (rows >= 0) & (rows < self.heights_m.shape[0]) & (columns >= 0) & (columns < self.heights_m.shape[1])
        found = np.full(inside.shape, np.nan, np.float32)
        found[inside] = self.heights_m[rows[inside].astype(np.intp), columns[inside].astype(np.intp)]
        found[(found < _HEIGHTS_M[0]) | (found > _HEIGHTS_M[1]) | (found == self.no_data)] = np.nan
        return found


def read_tiles(data: bytes, name: str) -> Iterator[tuple[Tile, bytes]]:
    """Each tile inside any wrapping, with its own file. Papers and pictures that come with tiles are passed over."""
    count = 0
    for inner, content in unpack(data, name):
        if content.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")) or inner.lower().endswith(".hgt"):
            count += 1
            yield read_tile(content, inner), content
    if not count:
        raise InputError(
            "this is not a terrain model as SRTM .hgt or GeoTIFF", "这不是 SRTM .hgt 或 GeoTIFF 格式的地形数据"
        )


def read_tile(data: bytes, name: str) -> Tile:
    return _srtm(data, name) if name.lower().endswith(".hgt") else _geotiff(data, name)


def _srtm(data: bytes, name: str) -> Tile:
    corner, side = re.search(r"([NS])(\d\d)([EW])(\d{3})[^/]*$", name.upper()), math.isqrt(len(data) // 2)
    if not corner:
        raise InputError(
            f"{name}: only its name, such as N45E008.hgt, says where an SRTM tile is",
            f"{name}：SRTM 分块的位置只能由文件名（如 N45E008.hgt）确定",
        )
    if side not in (1201, 3601) or 2 * side**2 != len(data):
        raise InputError(f"{name} is cut short, or is no SRTM tile", f"{name} 不完整，或不是 SRTM 分块")
    south, west = int(corner[2]) * (1 if corner[1] == "N" else -1), int(corner[4]) * (1 if corner[3] == "E" else -1)
    return Tile(name, np.frombuffer(data, ">i2").reshape(side, side), west, south + 1, 1 / (side - 1), 1 / (side - 1))


def _geotiff(data: bytes, name: str) -> Tile:
    from PIL import TiffImagePlugin

    try:
        with warnings.catch_warnings(action="ignore"):
            image = TiffImagePlugin.TiffImageFile(io.BytesIO(data))
            tags = dict(image.tag_v2)
            problem = _problem(image, tags)
            heights_m = None if problem else np.asarray(image)
    except Exception:  # Pillow passes on whatever its decoders raise
        problem, heights_m = Text("it is damaged, or has an unusual compression", "文件已损坏，或压缩方式不常见"), None
    if problem or heights_m is None:
        raise InputError(f"{name}: {problem and problem.en}", f"{name}：{problem and problem.zh}")
    keys = _geo_keys(tags)
    (step_x, step_y, *_), (column, row, _, x, y, *_) = tags[_SCALE], tags[_TIE_POINT]
    to_centre = 0.0 if keys.get(_RASTER_TYPE) == 2 else 0.5
    return Tile(
        name,
        heights_m,
        x + (to_centre - column) * step_x,
        y - (to_centre - row) * step_y,
        step_x,
        step_y,
        epsg=keys[_PROJECTION] if keys.get(_MODEL_TYPE) == 1 else 4326,
        no_data=float(tags[_NO_DATA].strip("\0")) if _NO_DATA in tags else None,
    )


def _geo_keys(tags: dict[int, Any]) -> dict[int, int]:
    listed = tags.get(_GEO_KEYS, ())
    return {listed[at]: listed[at + 3] for at in range(4, len(listed) - 3, 4)}


def _problem(image: Any, tags: dict[int, Any]) -> Text | None:
    keys = _geo_keys(tags)
    if _SCALE not in tags or _TIE_POINT not in tags or _MODEL_TYPE not in keys:
        return Text("the TIFF does not say where it lies", "该 TIFF 没有地理定位信息")
    if keys[_MODEL_TYPE] == 1 and not 1024 <= keys.get(_PROJECTION, 0) < 32767:
        return Text("its projection has no EPSG code; convert it to degrees", "其投影没有 EPSG 代码，请转换为经纬度")
    if image.mode[0] not in "IF":
        return Text("it is a picture, not heights in metres", "这是图片，不是以米为单位的高程")
    if image.width * image.height > MOST_POINTS:
        return Text(f"it has over {MOST_POINTS:,} points; split it", f"格点数超过 {MOST_POINTS:,}，请拆分")
    return None


def _transformer(source: int, target: int) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)


def horizon_of(site: Site, tiles: Iterable[Tile]) -> Horizon | None:
    """None where no tile is in range. Ground that no tile covers blocks nothing. One tile is in memory at a time."""
    azimuths_deg = (np.arange(AZIMUTHS) + 0.5) * 360 / AZIMUTHS
    ground_km = (np.arange(RANGES * _SAMPLES_A_STEP) + 0.5) * STEP_KM / _SAMPLES_A_STEP
    knots_km = np.linspace(0, RANGES * STEP_KM, 51)  # between these, a geodesic is straight in degrees to a few metres
    knots = xy_to_lonlat(site, *to_xy(azimuths_deg[:, None], knots_km))
    longitude, latitude = (np.array([np.interp(ground_km, knots_km, row) for row in axis]) for axis in knots)
    heights_m = np.full(longitude.shape, np.nan, np.float32)
    for tile in tiles:
        west, south, east, north = np.add(tile.box, (-0.01, -0.01, 0.01, 0.01))
        near = (longitude >= west) & (longitude <= east) & (latitude >= south) & (latitude <= north)
        heights_m[near] = np.fmax(heights_m[near], tile.heights_at(longitude[near], latitude[near]))
    if np.isnan(heights_m).all():
        return None
    arc, radius_km = ground_km / EFFECTIVE_EARTH_RADIUS_KM, EFFECTIVE_EARTH_RADIUS_KM
    outward_km = radius_km + (heights_m.astype(np.float64) - (site.altitude_m or 0)) / 1000
    angles_deg = np.degrees(np.arctan2(outward_km * np.cos(arc) - radius_km, outward_km * np.sin(arc)))
    angles_deg[:, ground_km < _OWN_HILL_KM] = np.nan
    highest = np.maximum.accumulate(np.fmax(angles_deg * 100, OPEN), axis=1)
    ground_m = np.nan_to_num(heights_m[:, _SAMPLES_A_STEP // 2 :: _SAMPLES_A_STEP], nan=HOLE).astype(np.int16)
    return Horizon(np.rint(highest[:, _SAMPLES_A_STEP - 1 :: _SAMPLES_A_STEP]).astype(np.int16), ground_m)
