"""The composite on the coarse square grid of `radar.model.echo_picture`."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from radar.model import echo_picture
from radar.model.echo_picture import FLOOR_DBZ, PIXEL_KM, PIXELS
from radar.model.geometry import to_polar
from radar.volume import PolarField


def picture_of(composite: PolarField) -> bytes | None:
    """Each pixel is the mean of four points, so that a small core does not jump from pixel to pixel."""
    gates = _gates(*composite.codes.shape, composite.first_gate_km, composite.gate_km)
    dbz = np.fmax(composite.table, np.float32(FLOOR_DBZ))[np.append(composite.codes, np.uint8(0)).take(gates)]
    return echo_picture.pack(dbz.mean(axis=0))


@lru_cache(maxsize=8)
def _gates(radials: int, gates: int, first_km: float, gate_km: float) -> NDArray[np.int32]:
    """For each pixel's four points, the index in the flat field; -1 outside it. The radials are evenly spaced."""
    centres_km = (np.arange(PIXELS) + 0.5 - PIXELS / 2) * PIXEL_KM
    offsets_km = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])[:, :, None, None] * PIXEL_KM / 4
    azimuth_deg, range_km = to_polar(centres_km + offsets_km[:, 0], centres_km[:, None] + offsets_km[:, 1])
    gate = np.floor((range_km - first_km) / gate_km + 0.5)
    flat = np.floor(azimuth_deg * radials / 360) % radials * gates + gate
    return np.where((gate >= 0) & (gate < gates), flat, -1).astype(np.int32)
