"""Drawing polar fields on pixels: each pixel takes the gate over its centre.

Where radars overlap, it takes the largest value. Classes have no largest, so there the nearest radar that sees decides.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from products.ingest.models import Volume
from products.maps.caching import remember
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.planes import Steps, planes_of, polar_steps, stacks
from radar.model.geometry import lonlat_to_polar, to_xy
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, Site

_LEAST_KM_A_DEGREE = 110.0
_KNOTS = 17  # a side; between them, geodesics are interpolated to better than 100 m
_PERCENT = np.array([-np.inf, np.nan, *range(1, 101)], np.float32)  # the chance's table of values
_OUT_OF_REACH, _HIDDEN, _SEEN = range(3)


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, site: Site, reach_km: float) -> "Box":
        assert site.latitude is not None and site.longitude is not None
        north = reach_km / _LEAST_KM_A_DEGREE
        east = north / math.cos(math.radians(min(abs(site.latitude) + north, 85)))
        return cls(
            site.longitude - east,
            max(site.latitude - north, -90),
            site.longitude + east,
            min(site.latitude + north, 90),
        )

    @classmethod
    def covering(cls, volumes: Sequence[Volume]) -> "Box":
        boxes = [cls.around(volume.scan.site, volume.scan.max_range_km) for volume in volumes]
        wests, souths, easts, norths = zip(*boxes, strict=True)
        return cls(min(wests), min(souths), max(easts), max(norths))

    @classmethod
    def of_tile(cls, z: int, x: int, y: int) -> "Box":
        north, south = (math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * row / 2**z)))) for row in (y, y + 1))
        return cls(x / 2**z * 360 - 180, south, (x + 1) / 2**z * 360 - 180, north)

    def shared_with(self, other: "Box") -> "Box | None":
        box = Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))
        return box if box.west < box.east and box.south < box.north else None


@dataclass(frozen=True)
class Raster:
    """Pixels that fill a box, the northern row first: equal steps of latitude, or of Web Mercator."""

    box: Box
    columns: int
    rows: int
    mercator: bool = False

    @property
    def longitudes(self) -> NDArray[np.float64]:
        return _centres(self.box.west, self.box.east, self.columns)

    @property
    def latitudes(self) -> NDArray[np.float64]:
        if not self.mercator:
            return _centres(self.box.north, self.box.south, self.rows)
        top, bottom = np.arcsinh(np.tan(np.radians((self.box.north, self.box.south))))
        return np.degrees(np.arctan(np.sinh(_centres(top, bottom, self.rows))))


def reaching(volumes: Sequence[Volume], box: Box) -> list[Volume]:
    return [volume for volume in volumes if box.shared_with(Box.around(volume.scan.site, volume.scan.max_range_km))]


def paint(
    volumes: Sequence[Volume],
    choice: LayerChoice,
    raster: Raster,
    recode: Callable[[NDArray[np.float32]], NDArray[Any]],
    hidden: int | None = None,
) -> NDArray[Any]:
    """`recode` turns a field's table of values into what the pixels hold, and must keep their order.

    `hidden` is for what is unknown although a radar reaches it. It ranks just above the unknown.
    """
    if choice.layer.forecasts:
        return _paint_chance(volumes, choice, raster, recode(_PERCENT.copy()), hidden)
    unknown = recode(np.array([-np.inf, np.nan], np.float32))[UNKNOWN_CODE]
    pixels = np.full((raster.rows, raster.columns), unknown)
    nearest = np.full(pixels.shape, np.iinfo(np.uint16).max, np.uint16) if choice.layer.categorical else None
    for stack in stacks(volumes, choice.layer):
        scan = stack[0].scan
        if window := _window(scan.site, scan.max_range_km, raster):
            for plane in planes_of(stack, choice):
                codes = plane.codes_at(window.azimuths, window.ranges)
                own, part = recode(plane.table).take(codes), pixels[window.rows, window.columns]
                if hidden is not None:
                    own[(codes == UNKNOWN_CODE) & plane.reaches(window.ranges)] = hidden
                    np.maximum(part, own, out=part, where=own == hidden)
                if nearest is None:
                    np.fmax(part, own, out=part)
                else:
                    ranges = nearest[window.rows, window.columns]
                    decides = (codes != UNKNOWN_CODE) & (window.ranges < ranges)
                    part[decides], ranges[decides] = own[decides], window.ranges[decides]
    return pixels


def _paint_chance(
    volumes: Sequence[Volume], choice: LayerChoice, raster: Raster, by_code: NDArray[Any], hidden: int | None
) -> NDArray[Any]:
    """Where no radar sees, there may be storms that nobody knows of. Only a chance worth a colour is given there."""

    def sight_of(table: NDArray[np.float32]) -> NDArray[np.uint8]:
        return np.where(np.isnan(table), _OUT_OF_REACH, _SEEN).astype(np.uint8)

    sight = paint(volumes, LayerChoice.of(choice.layer.field), raster, sight_of, _HIDDEN)
    prospect, axes = choice.prospect, (raster.longitudes, raster.latitudes)
    percent = prospect.percent(choice.lead_min, *axes) if prospect else np.zeros_like(sight)
    pixels = by_code.take(np.where(percent > 0, percent + UNKNOWN_CODE, NO_ECHO_CODE))
    unknown = (sight != _SEEN) & (percent < choice.layer.palette.bounds[0])
    pixels[unknown] = by_code[UNKNOWN_CODE]
    if hidden is not None:
        pixels[unknown & (sight == _HIDDEN)] = hidden
    return pixels


class _Window(NamedTuple):
    """The pixels that a radar may reach, and where each lies from it."""

    rows: slice
    columns: slice
    azimuths: Steps
    ranges: Steps


@remember(96, lambda window: 2 * window.ranges.nbytes if window else 0)
def _window(site: Site, reach_km: float, raster: Raster) -> _Window | None:
    reach, longitudes, latitudes = Box.around(site, reach_km), raster.longitudes, raster.latitudes
    columns = slice(*np.searchsorted(longitudes, (reach.west, reach.east)))
    rows = slice(*np.searchsorted(-latitudes, (-reach.north, -reach.south)))
    if columns.start == columns.stop or rows.start == rows.stop:
        return None
    (east_knots, across), (north_knots, down) = _knots(longitudes[columns]), _knots(latitudes[rows])
    exact_km = to_xy(*lonlat_to_polar(site, *np.meshgrid(east_knots, north_knots)))
    x_km, y_km = (down @ knots.astype(np.float32) @ across.T for knots in exact_km)
    azimuth_deg = np.arctan2(-x_km, -y_km) * np.float32(180 / np.pi) + 180
    return _Window(rows, columns, *polar_steps(np.maximum(azimuth_deg, 0), np.sqrt(x_km * x_km + y_km * y_km)))


def _knots(degrees: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
    """Evenly spaced knots, and the weights that interpolate linearly from them to each of `degrees`."""
    knots, step = np.linspace(degrees.min(), degrees.max() + 1e-6, _KNOTS, retstep=True)
    return knots, np.maximum(1 - np.abs(degrees[:, None] - knots) / step, 0).astype(np.float32)


def _centres(start: float, end: float, count: int) -> NDArray[np.float64]:
    return start + (np.arange(count, dtype=np.float64) + 0.5) * (end - start) / count
