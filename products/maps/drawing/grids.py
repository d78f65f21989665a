"""A product on a regular grid of longitude and latitude.

gridded([volume], "vil")                                   one volume
gridded(selection.volumes_at(time), "composite")           the mosaic
gridded(selection.volumes_between(since, until), "swath")  the largest MEHS of a period
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from products.ingest.models import Volume
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.raster import Box, Raster, paint
from radar.output.layers import Layer
from radar.text import InputError

MOST_POINTS = 40_000_000  # all of China at 0.01°


@dataclass(frozen=True, eq=False)
class Grid:
    values: NDArray[np.float32]  # (rows, columns), north first; -inf is no echo and NaN unknown
    raster: Raster  # `box` has the outer edges; `longitudes` and `latitudes` are the centres
    step_deg: float
    layer: Layer


def gridded(
    volumes: Sequence[Volume], choice: LayerChoice | str, bbox: Sequence[float] | None = None, step_deg: float = 0.01
) -> Grid:
    """Covers `bbox` (west, south, east, north), or all that the radars reach. Edges are multiples of the step."""
    choice = LayerChoice.of(choice) if isinstance(choice, str) else choice
    if not any(volume.archive for volume in volumes):
        raise InputError("no radar data is stored for this time", "该时间没有已保存的雷达数据")
    box = Box(*bbox) if bbox else Box.covering(volumes)
    if not (1e-4 <= step_deg <= 1 and -360 <= box.west < box.east <= 360 and -90 <= box.south < box.north <= 90):
        raise InputError(
            "a grid needs a step of 0.0001° to 1°, and a box of west,south,east,north in degrees",
            "格距应为 0.0001° 至 1°，范围应为以度表示的 西,南,东,北",
        )
    west, south = (math.floor(round(edge / step_deg, 6)) for edge in box[:2])
    east, north = (math.ceil(round(edge / step_deg, 6)) for edge in box[2:])
    east, north = max(east, west + 1), max(north, south + 1)
    if (east - west) * (north - south) > MOST_POINTS:
        raise InputError(
            f"the grid would have more than {MOST_POINTS:,} points; choose a larger step or a smaller box",
            f"格点数将超过 {MOST_POINTS:,}，请加大格距或缩小范围",
        )
    raster = Raster(Box(*(edge * step_deg for edge in (west, south, east, north))), east - west, north - south)
    return Grid(paint(volumes, choice.over(volumes), raster, np.asarray), raster, step_deg, choice.layer)
