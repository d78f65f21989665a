"""Faults of a radar, planted in a real volume in memory."""

from dataclasses import replace

import numpy as np

from radar.model.codes import DBZ


def with_echo(volume, dbz_at, tilts=None):
    """`dbz_at(azimuths, ranges, random)` is added as power on those tilts, or on all."""
    random, sweeps = np.random.default_rng(1), list(volume.sweeps)
    for tilt in range(len(sweeps)) if tilts is None else tilts:
        field = sweeps[tilt].dbz
        false = dbz_at(*np.meshgrid(field.azimuths_deg, field.ranges_km, indexing="ij"), random)
        codes, spoiled = DBZ.encode(field.table)[field.codes], np.isfinite(false)
        true = np.nan_to_num(10 ** (field.table[field.codes[spoiled]] / 10))
        codes[spoiled] = DBZ.encode(10 * np.log10(true + 10 ** (false[spoiled] / 10)))
        moments = {**sweeps[tilt].moments, "dbz": replace(field, codes=codes, table=DBZ.table)}
        sweeps[tilt] = replace(sweeps[tilt], moments=moments)
    return replace(volume, sweeps=tuple(sweeps))


def spoke(from_deg, width_deg, dbz_at_100_km, scatter_db=1.0, dash_km=None, duty=0.5):
    def dbz_at(azimuths_deg, ranges_km, random):
        on = (azimuths_deg - from_deg) % 360 < width_deg
        if dash_km:
            on &= (ranges_km / dash_km * duty + random.random((len(on), 1))) % 1 < duty
        dbz = dbz_at_100_km + 20 * np.log10(np.maximum(ranges_km, 1) / 100) + random.normal(0, scatter_db, on.shape)
        return np.where(on, dbz, -np.inf)

    return dbz_at


def ring(near_km, width_km, dbz, scatter_db=1.0):
    return lambda _, ranges_km, random: np.where(
        (ranges_km >= near_km) & (ranges_km < near_km + width_km),
        random.normal(dbz, scatter_db, ranges_km.shape),
        -np.inf,
    )


def with_reversed(volume, moment):
    def turned(sweep):
        if moment not in sweep.moments:
            return sweep
        field = sweep.moments[moment]
        return replace(sweep, moments={**sweep.moments, moment: replace(field, table=-field.table)})

    return replace(volume, sweeps=tuple(map(turned, volume.sweeps)))
