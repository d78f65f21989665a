"""One ascent, and how reported levels become one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from radar.environment.thermodynamics import GAS_CONSTANT, GRAVITY, KELVIN

KNOT_M_S = 1852 / 3600


@dataclass(frozen=True)
class Level:
    pressure_hpa: float
    height_km: float  # above sea level
    temperature_c: float | None = None
    dew_point_c: float | None = None
    wind_from_deg: float | None = None
    wind_m_s: float | None = None


@dataclass(frozen=True)
class Sounding:
    station: str | None
    time: datetime | None  # UTC
    latitude: float | None
    longitude: float | None
    levels: tuple[Level, ...]  # lowest first


class Reported(NamedTuple):
    """A level as the file has it, in the units of `Level`. A missing value is NaN."""

    pressure_hpa: float
    height_km: float
    temperature_c: float
    dew_point_c: float
    wind_from_deg: float
    wind_m_s: float


_LIMITS = np.array([(1, 1100), (-0.6, 50), (-110, 60), (-130, 40), (0, 360), (0, 150)])
_HEIGHT_TOLERANCE_KM = 0.3


def levels_from(reported: Iterable[Reported]) -> tuple[Level, ...]:
    """Levels in order, one a pressure, each with a height. Impossible values count as missing."""
    table = np.array(list(reported), dtype=float).reshape(-1, len(_LIMITS))
    table[(table < _LIMITS[:, 0]) | (table > _LIMITS[:, 1])] = np.nan
    table[np.isnan(table[:, 4:]).any(axis=1), 4:] = np.nan
    merged: dict[float, list[float]] = {}
    for row in table[np.isfinite(table[:, 0])].tolist():
        first = merged.get(row[0], row)
        merged[row[0]] = [new if math.isnan(old) else old for old, new in zip(first, row, strict=True)]
    table = np.array(sorted(merged.values(), reverse=True)).reshape(-1, len(_LIMITS))
    table = table[np.isfinite(table[:, [2, 5]]).any(axis=1)]  # levels under the ground have only a height
    if np.isnan(table[:, 1]).all() or np.isnan(table[:, 2]).all():
        return ()
    table[:, 1] = _heights_km(*table[:, :3].T)
    return tuple(
        Level(pressure, round(height, 4), *(None if math.isnan(value) else round(value, 2) for value in rest))
        for pressure, height, *rest in table.tolist()
    )


def _heights_km(pressure_hpa: np.ndarray, reported_km: np.ndarray, temperature_c: np.ndarray) -> np.ndarray:
    """Hypsometric heights, Δz = R T / g · Δln p, pinned to the reported heights that are not far from them."""
    log_p, known = -np.log(pressure_hpa), np.isfinite(temperature_c)
    kelvin = np.interp(log_p, log_p[known], temperature_c[known]) + KELVIN
    layers = [(lower + upper) / 2 for lower, upper in pairwise(kelvin)] * np.diff(log_p)
    computed_km = np.concatenate(([0.0], np.cumsum(layers))) * GAS_CONSTANT / GRAVITY / 1000
    offsets_km = reported_km - computed_km
    given = np.sort(offsets_km[np.isfinite(offsets_km)])
    pins = np.abs(offsets_km - given[len(given) // 2]) <= _HEIGHT_TOLERANCE_KM
    return np.maximum.accumulate(computed_km + np.interp(log_p, log_p[pins], offsets_km[pins]))
