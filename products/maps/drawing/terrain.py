"""The shading of terrain, which lies under the echo."""

import math

import numpy as np
from django.contrib.gis.geos import Polygon
from numpy.typing import NDArray

from products.maps.drawing.raster import Raster
from products.network.environment.terrain import overview_m
from products.network.models import TerrainTile
from radar.model.geometry import KM_PER_DEG

FIRST_TERRAIN_ZOOM = 6
_MOST_TILES = 200


def shading(raster: Raster) -> NDArray[np.uint8]:
    """Grey and alpha: white on slopes that face the north-west, black on the others, and clear on the plain."""
    longitudes, latitudes = raster.longitudes, raster.latitudes
    light = np.zeros((raster.rows, raster.columns), np.float32)
    tiles = TerrainTile.objects.filter(geometry__bboverlaps=Polygon.from_bbox(raster.box)).values_list("pk", "geometry")
    for pk, outline in tiles[:_MOST_TILES]:
        west, south, east, north = outline.extent
        rows, columns = (
            np.flatnonzero((latitudes > south) & (latitudes <= north)),
            np.flatnonzero((longitudes >= west) & (longitudes < east)),
        )
        if rows.size and columns.size:
            heights_m = overview_m(pk)
            stride = max(
                1, int((raster.box.east - raster.box.west) / raster.columns / (east - west) * heights_m.shape[1])
            )
            coarse_m = heights_m[::stride, ::stride].astype(np.float32)
            if min(coarse_m.shape) > 1:
                step_m = 1000 * KM_PER_DEG * (north - south) / len(coarse_m)
                southward, eastward = np.gradient(coarse_m, step_m, step_m * math.cos(math.radians(north)))
                down, across = (north - latitudes[rows]) / (north - south), (longitudes[columns] - west) / (east - west)
                light[np.ix_(rows, columns)] = _stretched(np.nan_to_num(np.asarray(southward + eastward)), down, across)
    return np.dstack((np.where(light > 0, 255, 0), np.tanh(1.5 * np.abs(light)) * 255)).astype(np.uint8)


def _stretched(
    values: NDArray[np.float32], down: NDArray[np.float64], across: NDArray[np.float64]
) -> NDArray[np.float32]:
    """Bilinear, at these shares of the way from the first row and column to the last."""
    for shares in (down, across):
        places = shares * (len(values) - 1)
        first = np.minimum(places.astype(np.intp), len(values) - 2)
        weights = (places - first).astype(np.float32)[:, None]
        values = (values[first] * (1 - weights) + values[first + 1] * weights).T
    return values
