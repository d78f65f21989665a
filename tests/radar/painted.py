"""Small volumes painted from a formula, for tests of measuring."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import reduce

import numpy as np

from radar.measure.grids.sampling import sample
from radar.measure.measuring import measure
from radar.model.codes import DBZ
from radar.model.environment import Environment
from radar.model.geometry import beam_height_km, ground_range_km, to_xy
from radar.thresholds import thresholds_for
from radar.volume import PolarField, Site, Sweep, Volume

SITE = Site("Z0001", latitude=31.0, longitude=118.0, altitude_m=500.0, band="S")
TIME = datetime(2024, 6, 1, 8, tzinfo=UTC)
AIR = Environment(4.0, 7.0, "manual")
VCP21 = (0.5, 1.45, 2.4, 3.35, 4.3, 6.0, 9.9, 14.6, 19.5)
DENSE = tuple(np.arange(0.5, 20, 1.0).tolist())


def painted(dbz_at, elevations_deg=VCP21, gate_km=1.0, reach_km=150, azimuths_deg=None, site=SITE):
    """`dbz_at(x_km, y_km, height_km)` gives dBZ; under 0 is no echo."""
    azimuths_deg = np.float32(np.arange(360) + 0.5 if azimuths_deg is None else azimuths_deg)
    slant_km = (np.arange(round(reach_km / gate_km)) + 0.5) * gate_km
    sweeps = []
    for elevation_deg in elevations_deg:
        x_km, y_km = to_xy(azimuths_deg[:, None], ground_range_km(slant_km, elevation_deg))
        dbz = dbz_at(x_km, y_km, beam_height_km(slant_km, elevation_deg) + site.altitude_m / 1000) + 0 * x_km
        codes = DBZ.encode(np.where(dbz < 0, -np.inf, dbz))
        sweeps.append(Sweep(elevation_deg, {"dbz": PolarField(codes, DBZ.table, azimuths_deg, gate_km / 2, gate_km)}))
    return Volume(site, TIME, tuple(sweeps), "painted", simulated=True)


def tower(x_km, y_km, peak_dbz=60, radius_km=8, core_top_km=8, fade_db_km=8):
    """A round storm, 30 dB weaker at its radius, that fades above its core."""
    return lambda x, y, z: (
        peak_dbz - 30 * ((x - x_km) ** 2 + (y - y_km) ** 2) / radius_km**2 - fade_db_km * np.maximum(z - core_top_km, 0)
    )


def together(*storms):
    return lambda *point: reduce(np.maximum, (storm(*point) for storm in storms))


def measured(volume, air=AIR, **overrides):
    """Thresholds are named with two underscores for the dot."""
    named = {name.replace("__", "."): value for name, value in overrides.items()}
    return measure(volume, air, thresholds_for(volume.site.band, named))


def value(field, azimuth_deg, ground_km):
    return float(field.table[sample(field, azimuth_deg, ground_km)])


def repainted(volume, tilt, where, dbz):
    """The volume with some gates of one tilt set."""
    sweep = volume.sweeps[tilt]
    codes = sweep.dbz.codes.copy()
    codes[where] = DBZ.encode(dbz)
    changed = replace(sweep, moments={**sweep.moments, "dbz": replace(sweep.dbz, codes=codes)})
    return replace(volume, sweeps=(*volume.sweeps[:tilt], changed, *volume.sweeps[tilt + 1 :]))
