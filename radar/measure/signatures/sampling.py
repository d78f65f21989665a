"""Small cuts of a sweep, decoded only where a detector looks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.model.geometry import (
    EFFECTIVE_EARTH_RADIUS_KM,
    height_over_km,
    nearest_radials,
    radial_spacing_deg,
    slant_range_km,
)
from radar.volume import MomentName, PolarField, Sweep, Volume

Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]

_BINS_PER_DEG = 10
_BINS = 360 * _BINS_PER_DEG
_BIN_CENTRES_DEG = (np.arange(_BINS) + 0.5) / _BINS_PER_DEG


def turn_deg(from_deg: float | NDArray[np.floating], to_deg: float | NDArray[np.floating]) -> NDArray[np.floating]:
    """The shorter turn, clockwise positive."""
    return np.mod(np.subtract(to_deg, from_deg) + 180, 360) - 180


class Points:
    """Places on the ground, ready to be looked up on any tilt."""

    def __init__(self, x_km: NDArray[np.floating], y_km: NDArray[np.floating]) -> None:
        self.shape = x_km.shape
        x, y = x_km.astype(np.float32).ravel(), y_km.astype(np.float32).ravel()
        self.bins = (np.arctan2(x, y) * np.float32(_BINS / (2 * np.pi)) + np.float32(_BINS)).astype(np.int32)
        self.ground_km = np.sqrt(x * x + y * y)


class SampledField:
    """A field with a table from azimuth to radial. What was not scanned reads as NaN."""

    def __init__(self, field: PolarField, elevation_deg: float) -> None:
        self.field = field
        self.elevation_deg = float(elevation_deg)

    @cached_property
    def step_deg(self) -> float:
        return max(radial_spacing_deg(self.field.azimuths_deg), 1 / _BINS_PER_DEG)

    @cached_property
    def _radial_of_bin(self) -> NDArray[np.int32]:
        return nearest_radials(self.field.azimuths_deg, _BIN_CENTRES_DEG).astype(np.int32)

    def above(self, points: Points) -> Floats:
        """The nearest gate's value over each point."""
        field = self.field
        rows, gates = _locate(
            self._radial_of_bin,
            points.bins,
            points.ground_km,
            np.radians(self.elevation_deg),
            float(field.first_gate_km),
            float(field.gate_km),
        )
        return _decode(field.codes, field.table, rows, gates).reshape(points.shape)

    def window(self, azimuths_deg: NDArray[np.floating], slant_km: NDArray[np.floating]) -> Floats:
        """The nearest gate's value for each azimuth (rows) and range (columns)."""
        field = self.field
        rows, gates = _cross(
            self._radial_of_bin, azimuths_deg, slant_km, float(field.first_gate_km), float(field.gate_km)
        )
        return _decode(field.codes, field.table, rows, gates).reshape(len(azimuths_deg), len(slant_km))

    def around(self, azimuth_deg: float, ground_km: float, radius_km: float, finest_km: float) -> "Window":
        """The field's own radials and gates round a place, thinned to gates of about `finest_km`."""
        field = self.field
        gate_km = field.gate_km * max(1, round(finest_km / field.gate_km))
        centre_km = float(slant_range_km(ground_km, self.elevation_deg))
        near_km = max(centre_km - radius_km, field.first_gate_km, gate_km)
        near_km = field.first_gate_km + field.gate_km * round((near_km - field.first_gate_km) / field.gate_km)
        slant_km = near_km + gate_km * np.arange(max(1, int((centre_km + radius_km - near_km) / gate_km) + 1))
        half_deg = np.degrees(np.arcsin(radius_km / max(ground_km, radius_km)))
        half = int(half_deg / self.step_deg) + 1
        middle = self._radial_of_bin[int(azimuth_deg * _BINS_PER_DEG) % _BINS]
        middle_deg = float(field.azimuths_deg[middle]) if middle >= 0 else azimuth_deg
        return Window(middle_deg + self.step_deg * np.arange(-half, half + 1), slant_km, self.step_deg, gate_km)


@dataclass(frozen=True)
class Window:
    """Evenly spaced radials and gates. The azimuths run on past north without wrapping."""

    azimuths_deg: NDArray[np.floating]
    slant_km: NDArray[np.floating]
    step_deg: float
    gate_km: float

    def distances_km(self, azimuth_deg: float, slant_km: float) -> NDArray[np.floating]:
        cosine = np.cos(np.radians(self.azimuths_deg - azimuth_deg))[:, None]
        return np.sqrt(np.abs(self.slant_km**2 + slant_km**2 - 2 * slant_km * self.slant_km * cosine))


class TiltSampler:
    """A sweep, with its moments ready to be sampled."""

    def __init__(self, sweep: Sweep) -> None:
        self.elevation_deg = sweep.elevation_deg
        self.nyquist_m_s = sweep.nyquist_m_s
        self.moments: dict[MomentName, SampledField] = {
            name: SampledField(field, sweep.elevation_deg) for name, field in sweep.moments.items()
        }
        self.dbz = self.moments["dbz"]


class Tilts(list[TiltSampler]):
    """A volume's tilts, lowest first."""

    def __init__(self, volume: Volume) -> None:
        self.volume = volume
        self.altitude_km = (volume.site.altitude_m or 0.0) / 1000
        super().__init__(TiltSampler(sweep) for sweep in volume.sweeps)
        self._elevations_deg = np.array([tilt.elevation_deg for tilt in self])

    def heights_km(self, ground_km: float) -> NDArray[np.float64]:
        """Each beam's height above sea level over a place."""
        return self.altitude_km + height_over_km(ground_km, self._elevations_deg)

    def index_of(self, elevation_deg: float) -> int:
        return int(np.abs(self._elevations_deg - elevation_deg).argmin())


@njit(cache=True)
def _locate(
    radial_of_bin: NDArray[np.int32],
    bins: NDArray[np.int32],
    ground_km: Floats,
    elevation_rad: float,
    first_gate_km: float,
    gate_km: float,
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    rows, gates = np.empty_like(bins), np.empty_like(bins)
    cosine, sine = np.cos(elevation_rad), np.sin(elevation_rad)
    for index in range(len(bins)):
        rows[index] = radial_of_bin[bins[index] % _BINS]
        # The slant range to first order in s/R: within 0.2 km at 300 km.
        slant_km = ground_km[index] / max(cosine - sine * ground_km[index] / EFFECTIVE_EARTH_RADIUS_KM, 1e-3)
        gates[index] = np.floor((slant_km - first_gate_km) / gate_km + 0.5)
    return rows, gates


@njit(cache=True)
def _cross(
    radial_of_bin: NDArray[np.int32],
    azimuths_deg: NDArray[np.floating],
    slant_km: NDArray[np.floating],
    first_gate_km: float,
    gate_km: float,
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    size = len(azimuths_deg) * len(slant_km)
    rows, gates = np.empty(size, np.int32), np.empty(size, np.int32)
    for column in range(len(slant_km)):
        gates[column] = np.floor((slant_km[column] - first_gate_km) / gate_km + 0.5)
    for row in range(len(azimuths_deg)):
        radial = radial_of_bin[int(np.floor(azimuths_deg[row] * _BINS_PER_DEG)) % _BINS]
        for column in range(len(slant_km)):
            rows[row * len(slant_km) + column], gates[row * len(slant_km) + column] = radial, gates[column]
    return rows, gates


@njit(cache=True)
def _decode(
    codes: NDArray[np.unsignedinteger], table: Floats, rows: NDArray[np.int32], gates: NDArray[np.int32]
) -> Floats:
    values = np.full(len(rows), np.nan, np.float32)
    for index in range(len(rows)):
        if rows[index] >= 0 and 0 <= gates[index] < codes.shape[1]:
            values[index] = table[codes[rows[index], gates[index]]]
    return values
