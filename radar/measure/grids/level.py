"""Reflectivity at one height above sea level, or on an isotherm: the CAPPI."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.grids.stack import Ranges, Stack, beams
from radar.model.codes import DBZ, FIRST_VALUE_CODE, NO_ECHO_DBZ
from radar.model.environment import Environment
from radar.model.geometry import blind_between, nearest_radials, radial_spacing_deg, to_xy
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, PolarField

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_WIDEST_GAP_DEG = 10.5  # tilts farther apart say nothing of what lies between them
_LOWEST_DBZ, _PER_DB = DBZ.lowest, 1 / DBZ.step


def bridged(ground_km: Floats, lower_deg: Floats, upper_deg: Floats) -> NDArray[np.bool_]:
    """Whether a value between two tilts can be interpolated."""
    return (upper_deg - lower_deg <= _WIDEST_GAP_DEG) & ~blind_between(ground_km, lower_deg, upper_deg)


def isotherms_over(air: Environment, azimuths_deg: NDArray[np.floating], ranges: Ranges) -> Floats:
    """The heights of 0 °C and −20 °C by azimuth and range. Where they are level, one row stands for every azimuth."""
    return air.isotherms_km(*to_xy(azimuths_deg[: None if air.rises else 1, None], ranges.km))


def level_field(stack: Stack, height_km: float | Floats, interpolation: str) -> PolarField:
    return stack.field(_encode(level_dbz(stack, height_km, interpolation, stack.azimuths_deg, stack.ranges)), DBZ)


def level_dbz(
    stack: Stack, height_km: float | Floats, interpolation: str, azimuths_deg: NDArray[np.floating], ranges: Ranges
) -> NDArray[np.float32]:
    """dBZ by azimuth and range, interpolated between radials, gates and tilts; NaN where no tilts bracket it.

    The height is one number, or one of the two from `isotherms_over`.
    """
    positions, _ = beams(stack.tilts, ranges)
    lower, upper, upward = _bracket(stack, ranges, height_km)
    table = np.maximum(DBZ.table.astype(np.float64), NO_ECHO_DBZ)
    radials = [_between_radials(stack, tilt, azimuths_deg) for tilt in range(len(stack.tilts))]
    before, after, onward = (np.array(part) for part in zip(*radials, strict=True))
    linear = {"dbz": False, "linear_z": True}[interpolation]
    table = 10 ** (table / 10) if linear else table
    return _interpolate(stack.codes, table, linear, before, after, onward, positions, lower, upper, upward)


def _bracket(stack: Stack, ranges: Ranges, height_km: float | Floats) -> tuple[Indices, Indices, Floats]:
    """For each row of heights and each range, the tilts just below (-1: not bracketed) and above the height, and the
    upper one's weight.
    """
    positions, heights_km = beams(stack.tilts, ranges)
    columns, above_radar_km = np.arange(positions.shape[1]), np.atleast_2d(height_km) - stack.altitude_km
    lower, upper = np.full((2, len(above_radar_km), columns.size), -1, np.intp)
    # Some scans alternate long and short tilts, so the next one up need not be the next that reaches.
    for tilt, (reaches, beam_km) in enumerate(zip(positions >= 0, heights_km, strict=True)):
        lower[reaches & (beam_km <= above_radar_km)] = tilt
        upper[reaches & (beam_km > above_radar_km) & (upper < 0)] = tilt
    elevations_deg = np.array([tilt.elevation_deg for tilt in stack.tilts])
    known = (lower >= 0) & (upper >= 0) & bridged(ranges.km, elevations_deg[lower], elevations_deg[upper])
    depth_km = np.where(known, heights_km[upper, columns] - heights_km[lower, columns], 1)
    return np.where(known, lower, -1), upper, (above_radar_km - heights_km[lower, columns]) / depth_km


def _between_radials(stack: Stack, tilt: int, wanted_deg: NDArray[np.floating]) -> tuple[Indices, Indices, Floats]:
    """Offsets of the radials on either side, and the second one's weight. Beside a gap both are the nearest."""
    own = stack.radials_deg[tilt].astype(np.float64)
    wanted = np.mod(wanted_deg, 360.0)
    after = np.searchsorted(own, wanted, side="right") % own.size
    before = (after - 1) % own.size
    span = (own[after] - own[before]) % 360
    gap = (span > 2.2 * radial_spacing_deg(stack.radials_deg[tilt])) | (span == 0)
    if gap.any():
        before[gap] = after[gap] = nearest_radials(stack.radials_deg[tilt], wanted[gap])
    onward = np.where(gap, 0.0, (wanted - own[before]) % 360 / np.where(gap, 1, span))
    return stack.offsets(tilt, before), stack.offsets(tilt, after), onward


@njit(cache=True)
def _interpolate(
    codes: NDArray[np.uint8],
    table: Floats,
    linear: bool,
    before: Indices,
    after: Indices,
    onward: Floats,
    positions: Floats,
    lower: Indices,
    upper: Indices,
    upward: Floats,
) -> NDArray[np.float32]:
    out = np.empty((before.shape[1], lower.shape[1]), np.float32)
    for ray in range(before.shape[1]):
        row = min(ray, len(lower) - 1)
        for column in range(lower.shape[1]):
            below, above = lower[row, column], upper[row, column]
            if below < 0 or before[below, ray] < 0 or before[above, ray] < 0:
                out[ray, column] = np.nan
                continue
            value = 0.0
            for tilt in (below, above):
                near = int(positions[tilt, column])
                outward = positions[tilt, column] - near
                far = near + (outward > 0)
                first, second = before[tilt, ray], after[tilt, ray]
                one = table[codes[first + near]] * (1 - outward) + table[codes[first + far]] * outward
                two = table[codes[second + near]] * (1 - outward) + table[codes[second + far]] * outward
                weight = upward[row, column] if tilt > below else 1 - upward[row, column]
                value += weight * (one + (two - one) * onward[tilt, ray])
            out[ray, column] = 10 * np.log10(value) if linear else value
    return out


@njit(cache=True)
def _encode(dbz: NDArray[np.float32]) -> NDArray[np.uint8]:
    codes = np.empty(dbz.shape, np.uint8)
    for ray in range(dbz.shape[0]):
        for column in range(dbz.shape[1]):
            value = dbz[ray, column]
            if np.isnan(value):
                codes[ray, column] = UNKNOWN_CODE
            elif value < NO_ECHO_DBZ + 0.5:
                codes[ray, column] = NO_ECHO_CODE
            else:
                codes[ray, column] = min(int((value - _LOWEST_DBZ) * _PER_DB + 0.5) + FIRST_VALUE_CODE, 255)
    return codes
