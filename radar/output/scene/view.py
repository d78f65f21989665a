"""The one projection of all pictures: Web Mercator, as on the map."""

import math
from typing import Any, NamedTuple

import numpy as np

from radar.model.geometry import KM_PER_DEG

Point = tuple[float, float]
Extent = tuple[float, float, float, float]  # west, south, east, north


class View(NamedTuple):
    """A middle, a zoom in tiles of 256 pixels, and a size in pixels."""

    longitude: float
    latitude: float
    zoom: float
    size: tuple[int, int]

    @classmethod
    def around(cls, extent: Extent, size: tuple[int, int]) -> "View":
        west, east, (south, north) = extent[0], extent[2], _mercator(extent[1::2]).tolist()
        zoom = math.log2(360 / 256 * min(size[0] / max(east - west, 1e-6), size[1] / max(north - south, 1e-6)))
        return cls((west + east) / 2, float(_latitude((south + north) / 2)), min(max(zoom, 3), 14), size)

    @property
    def pixels_per_deg(self) -> float:
        return 256 / 360 * 2**self.zoom

    @property
    def pixels_per_km(self) -> float:
        return self.pixels_per_deg / (KM_PER_DEG * math.cos(math.radians(self.latitude)))

    @property
    def extent(self) -> Extent:
        (west, east), (south, north) = self.places(np.array([0, self.size[0]]), np.array([self.size[1], 0]))
        return float(west), float(south), float(east), float(north)

    def pixels(self, places: Any) -> list[Point]:
        """Of pairs of longitude and latitude."""
        longitudes, latitudes = np.reshape(places, (-1, 2)).T
        offsets_deg = (longitudes - self.longitude + 180) % 360 - 180, _mercator(self.latitude) - _mercator(latitudes)
        x, y = (side / 2 + offset * self.pixels_per_deg for side, offset in zip(self.size, offsets_deg, strict=True))
        return list(zip(np.clip(x, -1e5, 1e5).tolist(), np.clip(y, -1e5, 1e5).tolist(), strict=True))

    def places(self, x: Any, y: Any) -> tuple[Any, Any]:
        east_deg, north_deg = (x - self.size[0] / 2) / self.pixels_per_deg, (self.size[1] / 2 - y) / self.pixels_per_deg
        return self.longitude + east_deg, _latitude(_mercator(self.latitude) + north_deg)


def _mercator(latitude: Any) -> Any:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -85, 85)))))


def _latitude(mercator: Any) -> Any:
    return np.degrees(np.arctan(np.sinh(np.radians(mercator))))
