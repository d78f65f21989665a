"""Reading a field at points on the ground, a volume at one height, and a volume along a line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radar.measure.grids.level import bridged, level_field
from radar.measure.grids.stack import Stack
from radar.model.geometry import height_over_km, nearest_gates, nearest_radials, slant_range_km, to_polar
from radar.text import InputError
from radar.volume import UNKNOWN_CODE, MomentName, PolarField, Volume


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

    Between tilts, reflectivity is interpolated in dBZ and the other moments take the nearer tilt, because the mean of
    aliased velocities or phases is false. The lowest and highest tilts fill half a beam width beyond their centres.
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
    tilts = np.array(
        [
            sweep.moments[moment].table[sample(sweep.moments[moment], azimuth_deg, ground_km, sweep.elevation_deg)]
            for sweep in sweeps
        ]
    )

    under = (beams_km[:, None, :] <= wanted_km).sum(axis=0)
    lower, upper, column = np.maximum(under - 1, 0), np.minimum(under, len(sweeps) - 1), np.arange(columns)
    depth_km = beams_km[upper, column] - beams_km[lower, column]
    upward = (wanted_km - beams_km[lower, column]) / np.where(depth_km > 0, depth_km, np.inf)
    nearer = np.where(upward > 0.5, upper, lower)
    values = tilts[nearer, column]
    bracketed = (upper > lower) & bridged(ground_km, elevations_deg[lower], elevations_deg[upper])
    if moment == "dbz":
        with np.errstate(invalid="ignore"):
            blend = tilts[lower, column] * (1 - upward) + tilts[upper, column] * upward
        values = np.where(bracketed & np.isfinite(blend), blend, values)
    half_beam_km = height_over_km(ground_km, elevations_deg[:, None] + volume.beamwidth_deg / 2) - beams_km
    in_beam = np.abs(wanted_km - beams_km[nearer, column]) <= half_beam_km[nearer, column]
    values = np.where(bracketed | in_beam, values, np.nan)
    return Section(values.astype(np.float32), along * np.hypot(east_km, north_km), heights_km)
