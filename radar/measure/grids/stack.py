"""A volume's reflectivity laid out for looking up and down over points on the ground."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from radar.model.codes import Coding, in_dbz_codes
from radar.model.geometry import ground_range_km, height_over_km, radial_spacing_deg, slant_range_km
from radar.volume import PolarField, Volume

FINEST_KM = 0.25
MOST_GATES = 1000


@dataclass(frozen=True)
class TiltGeometry:
    """The geometry of one sweep, which repeats from volume to volume."""

    elevation_deg: float
    first_gate_km: float
    gate_km: float
    gates: int


@dataclass(frozen=True)
class Ranges:
    """Equal steps along the ground."""

    first_km: float
    step_km: float
    count: int

    @property
    def km(self) -> NDArray[np.float64]:
        return self.first_km + self.step_km * np.arange(self.count, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Stack:
    """All tilts in one array, and the polar grid on the ground that the column products share."""

    codes: NDArray[np.uint8]
    starts: tuple[int, ...]  # of each tilt in `codes`
    tilts: tuple[TiltGeometry, ...]
    radials_deg: tuple[NDArray[np.float32], ...]  # each tilt's own azimuths
    altitude_km: float
    azimuths_deg: NDArray[np.float32]
    ranges: Ranges

    @classmethod
    def of(cls, volume: Volume) -> "Stack":
        fields = [in_dbz_codes(sweep.dbz) for sweep in volume.sweeps]
        tilts = tuple(
            TiltGeometry(sweep.elevation_deg, field.first_gate_km, field.gate_km, field.codes.shape[1])
            for sweep, field in zip(volume.sweeps, fields, strict=True)
        )
        radials = 720 if min(radial_spacing_deg(field.azimuths_deg) for field in fields) < 0.75 else 360
        return cls(
            codes=np.concatenate([field.codes.ravel() for field in fields], dtype=np.uint8),
            starts=tuple(np.cumsum([0] + [field.codes.size for field in fields[:-1]]).tolist()),
            tilts=tilts,
            radials_deg=tuple(field.azimuths_deg for field in fields),
            altitude_km=(volume.site.altitude_m or 0.0) / 1000,
            azimuths_deg=((np.arange(radials) + 0.5) * 360 / radials).astype(np.float32),
            ranges=_ground_ranges(tilts),
        )

    def offsets(self, tilt: int, radials: NDArray[np.intp]) -> NDArray[np.intp]:
        """Where radials of a tilt start in `codes`; -1 stays -1."""
        return np.where(radials < 0, -1, self.starts[tilt] + radials * self.tilts[tilt].gates)

    def field(self, codes: NDArray[np.uint8], coding: Coding) -> PolarField:
        return PolarField(codes, coding.table, self.azimuths_deg, self.ranges.first_km, self.ranges.step_km)


def _ground_ranges(tilts: tuple[TiltGeometry, ...]) -> Ranges:
    reach_km = max(
        float(ground_range_km(tilt.first_gate_km + (tilt.gates - 0.5) * tilt.gate_km, tilt.elevation_deg))
        for tilt in tilts
    )
    finest = min(tilts, key=lambda tilt: tilt.gate_km)
    step_km = finest.gate_km * int(np.ceil(max(FINEST_KM, reach_km / MOST_GATES) / finest.gate_km - 1e-6))
    first_km = finest.first_gate_km % step_km  # in step with the gates of the low tilts
    return Ranges(first_km, step_km, max(1, int((reach_km - first_km) / step_km) + 1))


@lru_cache(maxsize=32)
def beams(tilts: tuple[TiltGeometry, ...], ranges: Ranges) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Over each range, each tilt's fractional gate number (-1 where it has no gate) and height above the radar."""
    positions = np.empty((len(tilts), ranges.count))
    for row, tilt in zip(positions, tilts, strict=True):
        position = (slant_range_km(ranges.km, tilt.elevation_deg) - tilt.first_gate_km) / tilt.gate_km
        row[:] = np.where((position >= -0.5) & (position < tilt.gates - 0.5), np.clip(position, 0, tilt.gates - 1), -1)
    return positions, height_over_km(ranges.km, [[tilt.elevation_deg] for tilt in tilts])
