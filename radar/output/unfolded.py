"""A whole tilt's radial velocity with its aliasing undone. It is only shown, and nothing is judged on it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from radar.measure.signatures.dealias import dealias
from radar.model.codes import Coding
from radar.model.geometry import height_over_km
from radar.model.measurements import Scan
from radar.volume import UNKNOWN_CODE, PolarField, Sweep

_LEAST_FIT = 0.4  # the mean cosine of the misfit, with one fold as a full turn
_CODING = Coding(-95.25, 0.75)
_TABLE = np.where(np.isfinite(_CODING.table), _CODING.table, np.float32("nan"))


def unfolded(sweep: Sweep, scan: Scan) -> PolarField:
    """v + 2 k × Nyquist, with the whole number k that makes it continuous. A gate that no k fits is unknown.

    The radar's own wind is taken off first, so that an echo with no neighbour takes the fold nearest to that wind.
    """
    field = sweep.moments["velocity"]
    read = field.table[field.codes]
    known = np.isfinite(read)
    if not read[known].any():
        return field
    nyquist_m_s = float(sweep.nyquist_m_s or np.abs(read[known]).max())
    interval_m_s, wind = 2 * nyquist_m_s, _radial_wind(sweep, scan)
    # The file's sign may be reversed, and one profile does not fit a typhoon. So the wind must earn its place.
    fits = {sign: np.cos(np.pi * (read - sign * wind)[known] / nyquist_m_s).mean() for sign in (0, 1, -1)}
    sign = max(fits, key=fits.__getitem__)
    guess = wind * (sign if fits[sign] >= _LEAST_FIT else 0)
    rest = (np.where(known, read - guess, np.nan) + nyquist_m_s) % interval_m_s - nyquist_m_s
    # Unfolding does not cross from the last radial to the first, so those are put where there is least echo.
    order = np.argsort(field.azimuths_deg)
    order = np.roll(order, -int(known[order].sum(axis=1).argmin()))
    rest[order] = dealias(np.ascontiguousarray(rest[order], np.float32), nyquist_m_s)
    rest -= interval_m_s * np.rint(np.nanmean(rest) / interval_m_s)
    codes = np.where(field.codes <= UNKNOWN_CODE, field.codes, _CODING.encode(rest + guess))
    return replace(field, codes=codes.astype(np.uint8), table=_TABLE)


def _radial_wind(sweep: Sweep, scan: Scan) -> NDArray[np.float32]:
    """By radial and gate, in m/s. It is zero where the radar has no wind profile."""
    field, levels = sweep.moments["velocity"], scan.wind_profile.levels if scan.wind_profile else ()
    if not levels:
        return np.zeros(field.codes.shape, np.float32)
    level = np.cos(np.radians(sweep.elevation_deg))
    ground_km = level * (field.first_gate_km + field.gate_km * np.arange(field.codes.shape[1]))
    heights_km = height_over_km(ground_km, sweep.elevation_deg) + (scan.site.altitude_m or 0) / 1000
    winds = [complex(one.east_m_s, one.north_m_s) for one in levels]
    wind = np.interp(heights_km, [one.height_km for one in levels], winds)
    azimuths = np.radians(field.azimuths_deg)[:, None]
    return (level * (wind.real * np.sin(azimuths) + wind.imag * np.cos(azimuths))).astype(np.float32)
