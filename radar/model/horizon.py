"""The terrain around a radar, what hides the sky from it, and the share of a beam that it blocks (Bech et al. 2003)."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import zstandard
from numpy.typing import ArrayLike, NDArray

from radar.text import InputError

AZIMUTHS, STEP_KM, RANGES = 720, 0.5, 500
OPEN = -900  # in hundredths of a degree: lower than any beam
HOLE = -32768  # ground of unknown height
_GROUND_RADIUS_KM = 2.5  # hail falls over an area, so one peak or gorge should not stand for it
_SECTOR = re.compile(r"([\d.]+) ?- ?([\d.]+) ?: ?([\d.]+)(?: ?@ ?([\d.]+))?")


@dataclass(frozen=True, eq=False)
class Horizon:
    """By azimuth and ground range, the highest elevation angle of anything so far along that radial."""

    centidegrees: NDArray[np.int16]
    ground_m: NDArray[np.int16] | None = None  # on the same grid, above sea level

    def ground_km(self, azimuth_deg: float, range_km: float) -> float | None:
        """The mean height of the terrain around a place. None where the terrain model has less than half of it."""
        if self.ground_m is None or range_km >= RANGES * STEP_KM:
            return None
        row, column = int(azimuth_deg / 360 * AZIMUTHS), int(range_km / STEP_KM)
        across = round(math.atan2(_GROUND_RADIUS_KM, range_km) / math.tau * AZIMUTHS)
        along = round(_GROUND_RADIUS_KM / STEP_KM)
        rows = np.arange(row - across, row + across + 1) % AZIMUTHS
        near_m = self.ground_m[rows, max(column - along, 0) : column + along + 1]
        known_m = near_m[near_m != HOLE]
        return round(float(known_m.mean()) / 1000, 2) if 2 * known_m.size >= near_m.size else None

    def packed(self) -> bytes:
        grids = [self.centidegrees] if self.ground_m is None else [self.centidegrees, self.ground_m]
        return zstandard.compress(np.array(grids, "<i2").tobytes())

    @classmethod
    def unpacked(cls, data: bytes) -> "Horizon":
        return cls(*np.frombuffer(zstandard.decompress(data), "<i2").reshape(-1, AZIMUTHS, RANGES))


def with_sectors(horizon: Horizon | None, text: str) -> Horizon | None:
    """Adds the sectors that an administrator has entered."""
    if not (sectors := parse_sectors(text)):
        return horizon
    angles = horizon.centidegrees.copy() if horizon else np.full((AZIMUTHS, RANGES), OPEN, np.int16)
    centres_deg = (np.arange(AZIMUTHS) + 0.5) * 360 / AZIMUTHS
    for from_deg, to_deg, top_deg, start_km in sectors:
        rows = (centres_deg - from_deg) % 360 <= ((to_deg - from_deg) % 360 or 360)
        beyond = slice(int(start_km / STEP_KM), None)
        angles[rows, beyond] = np.maximum(angles[rows, beyond], round(top_deg * 100))
    return Horizon(angles, horizon.ground_m if horizon else None)


def parse_sectors(text: str) -> list[tuple[float, ...]]:
    """From `110-125:2.5; 350-10:1@12`: azimuths clockwise, the obstacle's top in degrees, and its range in km."""
    sectors = []
    for part in filter(None, map(str.strip, re.split("[;,]", unicodedata.normalize("NFKC", text)))):
        try:
            numbers = tuple(float(word) for word in _SECTOR.fullmatch(part).groups("0"))  # type: ignore[union-attr]
        except (AttributeError, ValueError):
            numbers = ()
        if not numbers or max(numbers[:2]) > 360 or numbers[0] == numbers[1] or numbers[2] > 90:
            raise InputError(
                f"{part!r} is not a sector such as 110-125:2.5, which blocks those azimuths up to 2.5°",
                f"{part!r} 不是 110-125:2.5 这样的扇区（表示这些方位 2.5° 以下被遮挡）",
            )
        sectors.append(numbers)
    return sectors


def blocked_share(horizon_deg: ArrayLike, elevation_deg: float, beamwidth_deg: float) -> NDArray[np.float64]:
    """(u √(1 − u²) + asin u + π/2) / π, where u is the horizon's height over the beam's centre, in beam radii."""
    u = np.clip((np.asarray(horizon_deg) - elevation_deg) / (beamwidth_deg / 2), -1, 1)
    return (u * np.sqrt(1 - u**2) + np.arcsin(u) + np.pi / 2) / np.pi
