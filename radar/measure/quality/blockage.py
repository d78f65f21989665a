"""Beams that hills or buildings block: a small share is made up for, and behind a large one all is unknown."""

from dataclasses import replace

import numpy as np

from radar.model.codes import DBZ, FIRST_VALUE_CODE
from radar.model.geometry import ground_range_km
from radar.model.horizon import AZIMUTHS, OPEN, RANGES, STEP_KM, Horizon, blocked_share
from radar.model.thresholds import Thresholds
from radar.volume import UNKNOWN_CODE, Sweep, Volume

_HIDDEN = 255


def unblock(volume: Volume, horizon: Horizon | None, thresholds: Thresholds) -> Volume:
    """Takes a cleaned volume. The loss is −10 log₁₀(1 − share) dB."""
    if horizon is None:
        return volume
    most_share = thresholds.number("blockage.most_corrected_percent") / 100
    sweeps = tuple(_unblocked(sweep, horizon, volume.beamwidth_deg, most_share) for sweep in volume.sweeps)
    return replace(volume, sweeps=sweeps)


def _unblocked(sweep: Sweep, horizon: Horizon, beamwidth_deg: float, most_share: float) -> Sweep:
    field = sweep.dbz
    own = (field.azimuths_deg * (AZIMUTHS / 360)).astype(np.intp) % AZIMUTHS
    rows = np.flatnonzero(horizon.centidegrees[own, -1] > 100 * (sweep.elevation_deg - beamwidth_deg / 2))
    if not rows.size:
        return sweep
    shares = blocked_share(np.arange(OPEN, 9001) / 100, sweep.elevation_deg, beamwidth_deg)
    steps = np.rint(-10 * np.log10(1 - np.minimum(shares, most_share)) / DBZ.step)
    by_angle = np.where(shares > most_share, _HIDDEN, steps).astype(np.uint8)
    bins = np.clip(ground_range_km(field.ranges_km, sweep.elevation_deg) / STEP_KM, 0, RANGES - 1).astype(np.intp)
    gains = by_angle[horizon.centidegrees[own[rows]] - OPEN][:, bins]
    codes = field.codes.copy()
    part = codes[rows]
    raised = np.where(part >= FIRST_VALUE_CODE, part + np.minimum(gains, 255 - part), part)
    codes[rows] = np.where(gains == _HIDDEN, UNKNOWN_CODE, raised)
    return replace(sweep, moments={**sweep.moments, "dbz": replace(field, codes=codes)})
