"""Reading a field at points on the ground, a volume at one height, and a volume along a line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radar.measure.grids.level import bridged, level_field
from radar.measure.grids.stack import Stack
from radar.model.geometry import height_over_km, nearest_gates, nearest_radials, slant_range_km, to_polar
from radar.text import InputError
from radar.volume import UNKNOWN_CODE, MomentName, PolarField, Volume

_FLOOR_DBZ, _SMOOTH_KM, _NEAR_BEAM_KM = 0.0, 1.5, 0.75


def sample(
    field: PolarField, azimuth_deg: ArrayLike, ground_km: ArrayLike, elevation_deg: float | None = None
) -> NDArray[np.unsignedinteger]:
    """The code of the nearest gate over each point; unknown outside the coverage. A sweep needs its elevation."""
    radials = nearest_radials(field.azimuths_deg, azimuth_deg)
    gates = nearest_gates(field, ground_km if elevation_deg is None else slant_range_km(ground_km, elevation_deg))
    return np.where((radials < 0) | (gates < 0), UNKNOWN_CODE, field.codes[radials, gates]).astype(field.codes.dtype)


def cappi(volume: Volume, height_km: float, interpolation: str = "dbz") -> PolarField:
    """Reflectivity at a height above sea level, interpolated in "dbz" or "linear_z"; unknown where not bracketed."""
    return level_field(Stack.of(volume), height_km, interpolation)


@dataclass(frozen=True, eq=False)
class Section:
    """A vertical section. Values are NaN where unknown; no echo is -inf in reflectivity and NaN otherwise."""

    values: NDArray[np.float32]  # (heights, distances), the lowest row first
    distances_km: NDArray[np.float64]  # pixel centres, from the line's start
    heights_km: NDArray[np.float64]  # pixel centres, above sea level
    seen: NDArray[np.bool_]  # false where no beam tells
    beams_km: NDArray[np.float64]  # (tilts, distances): each beam's centre above sea level


def section(
    volume: Volume,
    moment: MomentName,
    start_xy: tuple[float, float],
    end_xy: tuple[float, float],
    top_km: float = 20.0,
    columns: int = 400,
    rows: int = 200,
) -> Section:
    """Cut from sea level to `top_km` along a line, given in km east and north of the radar.

    Between tilts, reflectivity is interpolated in dBZ, with no echo as 0 dBZ. The other moments take the nearer tilt,
    because the mean of aliased velocities or phases is false, and only near its beam. The lowest and highest tilts
    fill half a beam width.
    """
    sweeps = [sweep for sweep in volume.sweeps if moment in sweep.moments]
    if not sweeps:
        raise InputError(f"this volume has no {moment}", f"该体扫没有 {moment} 数据")
    along = (np.arange(columns) + 0.5) / columns
    east_km, north_km = end_xy[0] - start_xy[0], end_xy[1] - start_xy[1]
    azimuth_deg, ground_km = to_polar(start_xy[0] + along * east_km, start_xy[1] + along * north_km)
    heights_km = (np.arange(rows) + 0.5) * top_km / rows
    wanted_km = heights_km[:, None] - (volume.site.altitude_m or 0.0) / 1000
    elevations_deg = np.array([sweep.elevation_deg for sweep in sweeps])
    beams_km = height_over_km(ground_km, elevations_deg[:, None])
    codes = np.array([sample(one.moments[moment], azimuth_deg, ground_km, one.elevation_deg) for one in sweeps])
    tilts = np.array([sweep.moments[moment].table[own] for sweep, own in zip(sweeps, codes, strict=True)])
    length_km = float(np.hypot(east_km, north_km))

    under = (beams_km[:, None, :] <= wanted_km).sum(axis=0)
    lower, upper, column = np.maximum(under - 1, 0), np.minimum(under, len(sweeps) - 1), np.arange(columns)
    depth_km = beams_km[upper, column] - beams_km[lower, column]
    upward = (wanted_km - beams_km[lower, column]) / np.where(depth_km > 0, depth_km, np.inf)
    nearer = np.where(upward > 0.5, upper, lower)
    values = tilts[nearer, column]
    bracketed = (upper > lower) & bridged(ground_km, elevations_deg[lower], elevations_deg[upper])
    from_beam_km = np.abs(wanted_km - beams_km[nearer, column])
    half_beam_km = height_over_km(ground_km, elevations_deg[:, None] + volume.beamwidth_deg / 2) - beams_km
    in_beam = from_beam_km <= half_beam_km[nearer, column]
    known = codes != UNKNOWN_CODE
    seen = (bracketed & known[lower, column] & known[upper, column]) | (in_beam & known[nearer, column])
    if moment == "dbz":
        floored = np.maximum(tilts, _FLOOR_DBZ)
        # A beam says little of fine detail far above or below it. Drawn out, that detail would make towers.
        smooth, far = _smoothed(floored, length_km / columns), np.minimum(from_beam_km / _SMOOTH_KM, 1)
        below, above = (floored[one, column] * (1 - far) + smooth[one, column] * far for one in (lower, upper))
        blend = below * (1 - upward) + above * upward
        weak = np.where(in_beam, values, -np.inf)
        values = np.where(bracketed & np.isfinite(blend), np.where(blend > _FLOOR_DBZ + 2, blend, weak), values)
    else:
        seen &= in_beam | (from_beam_km <= _NEAR_BEAM_KM)
    altitude_km = (volume.site.altitude_m or 0.0) / 1000
    return Section(
        np.where(seen, values, np.nan).astype(np.float32), along * length_km, heights_km, seen, beams_km + altitude_km
    )


def _smoothed(rows: NDArray[np.float32], step_km: float) -> NDArray[np.float64]:
    """Along each row, over _SMOOTH_KM to either side. What is unknown stays so, and has no weight."""
    half = min(round(_SMOOTH_KM / max(step_km, 1e-6)), (rows.shape[1] - 1) // 2)
    weights, known = np.bartlett(2 * half + 3)[1:-1], np.isfinite(rows)
    sums, counts = (
        np.array([np.convolve(row, weights, "same") for row in part]) for part in (np.nan_to_num(rows), known)
    )
    return np.where(known, sums / np.maximum(counts, 1e-9), np.nan)
