"""The wind over the radar, from velocity round rings (velocity–azimuth display)."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.signatures.sampling import Floats, turn_deg
from radar.model.geometry import EFFECTIVE_EARTH_RADIUS_KM
from radar.model.signatures import WindLevel, WindProfile
from radar.model.thresholds import Thresholds
from radar.volume import Sweep, Volume

_HEIGHTS_KM = np.concatenate([[0.25], np.arange(0.5, 12.1, 0.5)])  # above the radar
_RANGES_KM = (5.0, 120.0)
_BEST_RANGE_KM = 30.0
_RINGS_A_LEVEL = 3
_RING_HALF_WIDTH_KM = 1.0
_STEEPEST_DEG = 25.0  # above it, fall speed swamps the wind
_MIN_POINTS = 25
_MAX_ERROR_M_S = 2.5
_CLUTTER_M_S = 1.0
_LAG_DEG = 10.0
_SHEAR_TOP_KM = 6.0
_SHEAR_SLACK_KM = 1.0
_CALM_M_S = 4.0  # a lighter wind's direction means little


def wind_profile(clean_volume: Volume, thresholds: Thresholds) -> WindProfile | None:
    """None where no ring gives a wind."""
    sweeps = [s for s in clean_volume.sweeps if "velocity" in s.moments and 0 < s.elevation_deg <= _STEEPEST_DEG]
    if not sweeps:
        return None
    altitude_km = (clean_volume.site.altitude_m or 0.0) / 1000
    rise_km = EFFECTIVE_EARTH_RADIUS_KM * np.sin(np.radians([sweep.elevation_deg for sweep in sweeps]))
    levels = []
    for height_km in _HEIGHTS_KM:
        slants_km = np.sqrt(rise_km**2 + height_km * (height_km + 2 * EFFECTIVE_EARTH_RADIUS_KM)) - rise_km
        winds: list[tuple[float, float]] = []
        for index in np.argsort(np.abs(slants_km - _BEST_RANGE_KM)):
            if _RANGES_KM[0] <= slants_km[index] <= _RANGES_KM[1] and len(winds) < _RINGS_A_LEVEL:
                wind = _ring_wind(sweeps[index], slants_km[index], thresholds)
                if wind:
                    winds.append(wind)
        if winds:
            east, north = min(winds, key=lambda one: sum(np.hypot(one[0] - u, one[1] - v) for u, v in winds))
            levels.append(WindLevel(altitude_km + float(height_km), east, north))
    return _with_shear(levels, altitude_km) if levels else None


def _with_shear(levels: list[WindLevel], altitude_km: float) -> WindProfile:
    bottom = levels[0]
    top = min(levels, key=lambda level: abs(level.height_km - altitude_km - _SHEAR_TOP_KM))
    misses_km = (bottom.height_km - altitude_km, abs(top.height_km - altitude_km - _SHEAR_TOP_KM))
    if max(misses_km) > _SHEAR_SLACK_KM + 1e-6:
        return WindProfile(tuple(levels))
    east, north = np.array([(level.east_m_s, level.north_m_s) for level in levels[: levels.index(top) + 1]]).T
    directions_deg = np.degrees(np.arctan2(east, north))[np.hypot(east, north) >= _CALM_M_S]
    veering_deg = float(turn_deg(directions_deg[:-1], directions_deg[1:]).sum()) if len(directions_deg) > 1 else None
    return WindProfile(tuple(levels), float(np.hypot(east[-1] - east[0], north[-1] - north[0])), veering_deg)


def _ring_wind(sweep: Sweep, slant_km: float, thresholds: Thresholds) -> tuple[float, float] | None:
    """East and north wind from v = c + a sin(az) + b cos(az): a / cos φ and b / cos φ."""
    field = sweep.moments["velocity"]
    gate = round((slant_km - field.first_gate_km) / field.gate_km)
    # On a steep tilt the neighbouring gates are at other heights, so take the same number each side.
    half = max(1, round(min(_RING_HALF_WIDTH_KM, 0.02 * slant_km) / field.gate_km))
    if gate < half or gate + half >= field.codes.shape[1]:
        return None
    ring = field.table[field.codes[:, gate - half : gate + half + 1 : half]]
    mean, a, b, rms, error = _fit_ring(
        np.ascontiguousarray(ring), np.radians(field.azimuths_deg, dtype=np.float64), float(sweep.nyquist_m_s or 1e3)
    )
    # Noise folded into the Nyquist interval scatters by 0.58 of it.
    max_rms = min(thresholds.number("vad.max_rms_m_s"), 0.3 * (sweep.nyquist_m_s or np.inf))
    if not (rms < max_rms and error < _MAX_ERROR_M_S and abs(mean) < thresholds.number("vad.max_mean_m_s")):
        return None
    cosine = float(np.cos(np.radians(sweep.elevation_deg)))
    return a / cosine, b / cosine


@njit(cache=True)
def _fit_ring(
    ring: Floats, azimuths: NDArray[np.float64], nyquist_m_s: float
) -> tuple[float, float, float, float, float]:
    """Mean, sine and cosine terms, scatter, and the standard error of the wind; infinite scatter for no fit."""
    failed = (0.0, 0.0, 0.0, np.inf, np.inf)
    speeds, angles = np.empty(len(ring)), np.empty(len(ring))
    count = 0
    for radial in range(len(ring)):
        for gate in (1, 0, 2):
            if abs(ring[radial, gate]) >= _CLUTTER_M_S:
                speeds[count], angles[count] = ring[radial, gate], azimuths[radial]
                count += 1
                break
    if count < _MIN_POINTS:
        return failed
    sines, cosines = np.sin(angles[:count]), np.cos(angles[:count])
    interval = 2 * nyquist_m_s

    # First guess from differences over a few degrees, which are too small to alias.
    sums = np.zeros(9)
    lag = np.radians(_LAG_DEG)
    ahead = 0
    for index in range(count):
        while ahead < count and angles[ahead] < angles[index] + lag:
            ahead += 1
        if ahead < count and angles[ahead] < angles[index] + 2 * lag:
            step = speeds[ahead] - speeds[index]
            step -= interval * np.rint(step / interval)
            _add(sums, sines[ahead] - sines[index], cosines[ahead] - cosines[index], step)
    a, b, _ = _solve(sums[3], sums[4], sums[5], sums[7], sums[8])
    mean, limit, rms, error = 0.0, np.inf, np.inf, np.inf

    for _ in range(4):
        sums[:] = 0
        squares = 0.0
        for index in range(count):
            model = mean + a * sines[index] + b * cosines[index]
            miss = speeds[index] - model
            miss -= interval * np.rint(miss / interval)
            if abs(miss) < limit:
                _add(sums, sines[index], cosines[index], model + miss)
                squares += miss * miss
        kept, sine, cosine, speed = sums[0], sums[1], sums[2], sums[6]
        if kept < max(_MIN_POINTS, 0.7 * count):
            return failed
        a, b, spread = _solve(
            sums[3] - sine * sine / kept,
            sums[4] - sine * cosine / kept,
            sums[5] - cosine * cosine / kept,
            sums[7] - sine * speed / kept,
            sums[8] - cosine * speed / kept,
        )
        mean = (speed - a * sine - b * cosine) / kept
        rms = np.sqrt(squares / kept)
        limit = max(2.5 * rms, 2.0)
        # The wind's own unevenness is alike on neighbouring radials: count one sample in ten, and never no scatter.
        error = max(rms, 1.0) * np.sqrt(10 * spread)
    return mean, a, b, rms, error


@njit(cache=True)
def _add(sums: NDArray[np.float64], x: float, y: float, value: float) -> None:
    for index, term in enumerate((1.0, x, y, x * x, x * y, y * y, value, x * value, y * value)):
        sums[index] += term


@njit(cache=True)
def _solve(xx: float, xy: float, yy: float, xv: float, yv: float) -> tuple[float, float, float]:
    """Least squares in two unknowns, and the trace of the inverse matrix."""
    determinant = xx * yy - xy * xy
    if determinant < 1e-9:
        return 0.0, 0.0, np.inf
    return (yy * xv - xy * yv) / determinant, (xx * yv - xy * xv) / determinant, (xx + yy) / determinant
