"""The moments that a storm gives on one tilt."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from radar.simulator.beams import Beams
from radar.simulator.scene import Scene
from radar.simulator.storms import FAINTEST_DBZ, SimulatedStorm
from radar.simulator.texture import noise
from radar.volume import MomentName

_SPIKE_LEAST_DBZ = 60.0
_SPIKE_CORE_DB = 3.0  # radials this close to the tilt's peak have a spike, half as long at the edge
_SPIKE_DBZ = (20.0, 7.0)  # at its root and its tip
_SPIKE_HEIGHTS_KM = (1.5, 11.0)  # of the core, above the radar
_RAGGED_SIGMAS = 2.5
_GATE_NOISE: dict[MomentName, float] = {"dbz": 0.9, "velocity": 0.7, "width": 0.5, "zdr": 0.2, "rhohv": 0.004}


@dataclass(frozen=True, eq=False)
class Patch:
    """Values on some radials and gates of a tilt. Each broadcasts to the shape of the reflectivity."""

    rows: Any
    gates: slice
    values: dict[MomentName, Any]


def storm_patch(
    scene: Scene, number: int, storm: SimulatedStorm, minutes: float, tilt: Beams, moments: set[MomentName], rng: Any
) -> Patch | None:
    """None where the tilt misses the storm, which is the scene's storm of that number."""
    margin_km = _RAGGED_SIGMAS * storm.ragged_km * scene.texture
    if not (window := tilt.window(storm.columns, margin_km, storm.spike_km)):
        return None
    beams = tilt.part(*window)
    x_km, y_km = beams.positions_km()
    if scene.texture:
        # Noise is fixed to the storm, so it travels with it and every radar sees the same.
        own_x, own_y = x_km - storm.x_km + 37 * number, y_km - storm.y_km + 53 * number
        rough, *shifts = noise(scene.seed, own_x, own_y, beams.height_km, minutes)
        east_km, north_km = (np.clip(storm.ragged_km * shift, -margin_km, margin_km) for shift in shifts)
        dbz = _reflectivity(storm, beams, x_km + east_km, y_km + north_km, margin_km)
        dbz += storm.texture_db * rough * np.clip((70 - dbz) / 40, 0.3, 1.3)
    else:
        dbz = _reflectivity(storm, beams, x_km, y_km, margin_km)
    spike = _add_spike(storm, beams, dbz)
    values: dict[MomentName, Any] = {"dbz": dbz}
    if "velocity" in moments:
        values["velocity"] = np.where(spike, -3, _radial_velocity(scene, storm, beams, x_km, y_km))
    if "width" in moments:
        values["width"] = np.where(spike, 11, np.clip(dbz / 14, 1, 5))
    if moments & {"zdr", "rhohv", "phidp", "kdp"}:
        values |= _polarimetry(storm, beams, dbz, spike, scene.melting_km, moments)
    if scene.texture:
        for name in [name for name in _GATE_NOISE if name in values]:
            jitter = (rng.random(dbz.shape, np.float32) - 0.5) * math.sqrt(12)
            values[name] = values[name] + _GATE_NOISE[name] * jitter
    return Patch(*window, values)


def _reflectivity(storm: SimulatedStorm, beams: Beams, x_km: Any, y_km: Any, margin_km: float) -> Any:
    dbz = np.full(x_km.shape, 4 * FAINTEST_DBZ, np.float32)
    for lobe in storm.columns:
        if window := beams.window([lobe], margin_km):
            own = lobe.column_dbz(x_km[window], y_km[window], beams.height_km[window[1]])
            dbz[window] = np.maximum(dbz[window], own)
    if storm.vault:
        dbz -= storm.vault.loss_db(x_km - storm.x_km, y_km - storm.y_km, beams.height_km)
    return dbz


def _add_spike(storm: SimulatedStorm, beams: Beams, dbz: Any) -> Any:
    """Draws the spike into `dbz`, behind the radials that cross the core, and returns where it shows."""
    spike = np.zeros(dbz.shape, bool)
    if not storm.spike_km:
        return spike
    peak_gates, peaks_dbz = dbz.argmax(axis=1), dbz.max(axis=1)
    lowest_km, highest_km = _SPIKE_HEIGHTS_KM
    for row in np.flatnonzero(peaks_dbz >= max(_SPIKE_LEAST_DBZ, peaks_dbz.max() - _SPIKE_CORE_DB)):
        gate = peak_gates[row]
        ended = np.flatnonzero(dbz[row, gate:] < _SPIKE_DBZ[0])
        if len(ended) and lowest_km <= beams.height_km[gate] - beams.altitude_km <= highest_km:
            length_km = storm.spike_km * (1 - 0.5 * (peaks_dbz.max() - peaks_dbz[row]) / _SPIKE_CORE_DB)
            share = (beams.slant_km - beams.slant_km[gate + ended[0]]) / length_km
            false_dbz = np.interp(share, (0, 1), _SPIKE_DBZ, left=-np.inf, right=-np.inf)
            spike[row] = false_dbz > dbz[row]
            dbz[row] = np.maximum(dbz[row], false_dbz)
    return spike


def _radial_velocity(scene: Scene, storm: SimulatedStorm, beams: Beams, x_km: Any, y_km: Any) -> Any:
    east_m_s, north_m_s = storm.flow_m_s(x_km, y_km, beams.height_km)
    if scene.wind:
        heights_km = [level.height_km for level in scene.wind]
        east_m_s += np.interp(beams.height_km, heights_km, [level.east_m_s for level in scene.wind])
        north_m_s += np.interp(beams.height_km, heights_km, [level.north_m_s for level in scene.wind])
    east, north = beams.directions()
    return (east_m_s * east + north_m_s * north) * math.cos(math.radians(beams.elevation_deg))


def _polarimetry(
    storm: SimulatedStorm, beams: Beams, dbz: Any, spike: Any, melting_km: float, moments: set[MomentName]
) -> dict[MomentName, Any]:
    """Drops flatten as rain grows heavier; hail tumbles, so it looks round, and lowers the correlation."""
    liquid = np.clip(melting_km - beams.height_km, 0, 1).astype(np.float32)
    hail = np.clip((dbz - 50) / 8, 0, 1) * (storm.hail_mm > 0)
    rain_db = np.clip((dbz - 18) * 0.075, 0.2, 3.5)
    values: dict[MomentName, Any] = {
        "zdr": np.where(spike, (dbz - 10) / 2, (0.2 + liquid * (rain_db - 0.2)) * (1 - hail)),
        "rhohv": np.where(spike, 0.5, 0.99 - 0.07 * hail - 0.16 * liquid * (1 - liquid)),
    }
    if moments & {"phidp", "kdp"}:
        values["kdp"] = liquid * 10 ** ((np.minimum(dbz, 53) - 47) / 13)
        steps_km = np.diff(beams.slant_km, prepend=beams.slant_km[0])
        values["phidp"] = (30 + 2 * np.cumsum(values["kdp"] * steps_km, axis=1)) % 360
    return values
