"""The environment that a sounding shows."""

import numpy as np

from radar.environment.profile import Sounding
from radar.environment.thermodynamics import most_unstable_cape, wet_bulb_c
from radar.model.environment import LEAST_DEPTH_KM, Environment
from radar.model.steering import steering_wind
from radar.text import InputError

_TROPOSPHERE_KM = 12.0  # the upper stratosphere can be warmer than −20 °C again
_WIDEST_GAP_KM = 4.0  # standard pressure levels are closer than this
_SPIKE_C = 8.0
_SHEAR_DEPTH_KM = 6.0
_NEAR_GROUND_KM = 0.5


def environment_of(sounding: Sounding) -> Environment:
    """Raises InputError where the sounding does not show the heights of 0 °C and −20 °C."""
    height_km, pressure_hpa, temperature_c, dew_point_c = _thermal_profile(sounding)
    h0_km, h20_km = (isotherm_km(height_km, temperature_c, value_c) for value_c in (0, -20))
    if h0_km is None or h20_km is None:
        name = f" {sounding.station}" if sounding.station else ""
        raise InputError(
            f"the sounding{name} does not reach −20 °C, or lacks the levels around 0 °C or −20 °C",
            f"探空{name} 未达到 −20 °C，或缺少 0 °C、−20 °C 附近的层次",
        )
    humid = np.isfinite(dew_point_c) & (height_km <= _TROPOSPHERE_KM)
    wet_bulb = wet_bulb_c(pressure_hpa[humid], temperature_c[humid], dew_point_c[humid])
    wet_bulb_zero_km = None
    if humid.any() and height_km[humid][0] - height_km[0] <= _NEAR_GROUND_KM:
        wet_bulb_zero_km = isotherm_km(height_km[humid], wet_bulb, 0)
    cape_j_kg = most_unstable_cape(pressure_hpa, temperature_c, dew_point_c)
    wind_km, winds_m_s = _winds(sounding, ground_km=height_km[0])
    steering = steering_wind(wind_km, winds_m_s)
    return Environment(
        h0_km=h0_km,
        h20_km=round(max(h20_km, h0_km + LEAST_DEPTH_KM), 3),
        source="sounding",
        station=sounding.station,
        time=sounding.time,
        wet_bulb_zero_km=None if wet_bulb_zero_km is None else min(wet_bulb_zero_km, h0_km),
        cape_j_kg=None if cape_j_kg is None else round(cape_j_kg, 0),
        shear_0_6_m_s=_shear_m_s(wind_km, winds_m_s),
        steering_east_m_s=None if steering is None else round(steering.real, 1),
        steering_north_m_s=None if steering is None else round(steering.imag, 1),
    )


def _thermal_profile(sounding: Sounding) -> np.ndarray:
    """Rows of height, pressure, temperature and dew point (NaN where missing)."""
    rows = [
        (level.height_km, level.pressure_hpa, level.temperature_c, level.dew_point_c)
        for level in sounding.levels
        if level.temperature_c is not None
    ]
    table = np.array(rows, dtype=float).reshape(-1, 4).T
    table[3] = np.minimum(table[3], table[2])
    # Air cannot cool with height much faster than 9.8 °C/km, so a level that is warmer than the one below it and
    # far too warm for the one above is a coding error, such as a lost minus sign.
    rise_km, warming_c = np.diff(table[0]), np.diff(table[2])
    spikes = (warming_c[:-1] > 0) & (warming_c[1:] < -9.8 * rise_km[1:] - _SPIKE_C)
    return np.delete(table, np.flatnonzero(spikes) + 1, axis=1)


def isotherm_km(height_km: np.ndarray, temperature_c: np.ndarray, value_c: float) -> float | None:
    """The highest crossing, as hail melts in a warm layer aloft too; the ground where all the air is colder."""
    if len(height_km) < 2:
        return None
    warm = np.flatnonzero((temperature_c >= value_c) & (height_km <= _TROPOSPHERE_KM))
    if not len(warm):
        return round(float(height_km[0]), 3)
    pair = slice(warm[-1], warm[-1] + 2)
    if temperature_c[pair][-1] > value_c or np.ptp(height_km[pair]) > _WIDEST_GAP_KM:
        return None
    return round(float(np.interp(-value_c, -temperature_c[pair], height_km[pair])), 3)


def _winds(sounding: Sounding, ground_km: float) -> tuple[np.ndarray, np.ndarray]:
    """Heights above the ground, and the wind there as east + i north."""
    rows = [(level.height_km, level.wind_from_deg, level.wind_m_s) for level in sounding.levels]
    table = np.array(rows, dtype=float)
    height_km, from_deg, speed_m_s = table[np.isfinite(table).all(axis=1)].T
    return height_km - ground_km, -1j * speed_m_s * np.exp(-1j * np.radians(from_deg))


def _shear_m_s(height_km: np.ndarray, winds_m_s: np.ndarray) -> float | None:
    """Length of the difference between the winds at the ground and 6 km above it."""
    if not len(height_km) or height_km[0] > _NEAR_GROUND_KM or height_km[-1] < _SHEAR_DEPTH_KM:
        return None
    if np.abs(height_km - _SHEAR_DEPTH_KM).min() > _WIDEST_GAP_KM / 2:
        return None
    low, high = np.interp([0, _SHEAR_DEPTH_KM], height_km, winds_m_s)
    return round(float(abs(high - low)), 1)
