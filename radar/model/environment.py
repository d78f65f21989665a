"""The air that a storm stands in."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import numpy as np
import zstandard
from numpy.typing import ArrayLike, NDArray

LEAST_DEPTH_KM = 0.1  # between 0 °C and −20 °C: the hail index divides by it
AROUND_KM = np.linspace(-250, 250, 21)  # east and north of a radar, where a model's isotherms are kept


@dataclass(frozen=True)
class Environment:
    """Over the radar. Heights are above sea level."""

    h0_km: float
    h20_km: float
    source: Literal["manual", "sounding", "model", "assumed"]
    station: str | None = None  # of the sounding, or the model's name
    time: datetime | None = None  # of the sounding or the entry, or when the model's fields are valid
    wet_bulb_zero_km: float | None = None
    cape_j_kg: float | None = None
    shear_0_6_m_s: float | None = None
    steering_east_m_s: float | None = None  # the sounding's mean wind in the layer that carries storms
    steering_north_m_s: float | None = None
    run: datetime | None = None  # when the model started
    rises: bytes | None = None  # of a model's isotherms around the radar, from `pack_rises`. Other sources are level

    def isotherms_km(self, x_km: ArrayLike, y_km: ArrayLike) -> NDArray[np.float64]:
        """The heights of 0 °C and of −20 °C at places east and north of the radar. Past the grid, its edge holds."""
        x_km, y_km = np.broadcast_arrays(x_km, y_km)
        if self.rises is None:
            return np.multiply.outer([self.h0_km, self.h20_km], np.ones(x_km.shape))
        size = AROUND_KM.size
        grids_km = np.frombuffer(zstandard.decompress(self.rises), "<i2").reshape(2, size * size) / 100
        x, y = (np.clip((km - AROUND_KM[0]) / (AROUND_KM[1] - AROUND_KM[0]), 0, size - 1 - 1e-9) for km in (x_km, y_km))
        column, row = x.astype(np.intp), y.astype(np.intp)
        corner, east, north = row * size + column, x - column, y - row
        south_km, north_km = (
            grids_km.take(west, axis=1) * (1 - east) + grids_km.take(west + 1, axis=1) * east
            for west in (corner, corner + size)
        )
        rise_0_km, rise_20_km = south_km * (1 - north) + north_km * north
        h0_km = self.h0_km + rise_0_km
        return np.array([h0_km, np.maximum(self.h20_km + rise_20_km, h0_km + LEAST_DEPTH_KM)])

    def with_isotherms(self, h0_km: float, h20_km: float) -> "Environment":
        """The air of one place. The wet-bulb zero keeps its distance under 0 °C."""
        wet_km = None if self.wet_bulb_zero_km is None else self.wet_bulb_zero_km + h0_km - self.h0_km
        return replace(self, h0_km=h0_km, h20_km=h20_km, wet_bulb_zero_km=wet_km, rises=None)


def pack_rises(rises_km: NDArray[np.float64]) -> bytes:
    """By isotherm, km north and km east, to the nearest 10 m."""
    return zstandard.compress(np.rint(rises_km * 100).astype("<i2").tobytes())
