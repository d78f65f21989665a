"""Simulated volumes, measured."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from radar.measure.measuring import measure
from radar.model.environment import Environment
from radar.model.geometry import to_xy
from radar.simulator import SMALL, Scene, simulate
from radar.thresholds import thresholds_for
from radar.volume import Site

SITE = Site("Z0000", latitude=30.0, longitude=110.0, altitude_m=100.0, band="S")
ENVIRONMENT = Environment(4.0, 7.0, "manual")


def at(azimuth_deg, range_km):
    return tuple(float(km) for km in to_xy(azimuth_deg, range_km))


def scan(*storms, pattern=SMALL, site=SITE, **scene):
    return simulate(Scene(storms, **scene), site, datetime(2026, 6, 1, tzinfo=UTC), pattern)


def thresholds_of(volume):
    return thresholds_for(volume.site.band)


def measured(volume):
    return measure(volume, ENVIRONMENT, thresholds_of(volume))[0]


def signatures(volume):
    return measured(volume).cells[0].signatures


def painted(volume, name, paint):
    """`paint(values, azimuth_deg, slant_km, elevation_deg)` gives a moment's new values; NaN is unknown."""
    sweeps = []
    for sweep in volume.sweeps:
        field = sweep.moments[name]
        values = paint(field.values, field.azimuths_deg[:, None], field.ranges_km[None, :], sweep.elevation_deg)
        table = np.concatenate([[field.table[0], np.nan], np.arange(65534) / 100 - 200]).astype(np.float32)
        codes = np.where(
            np.isfinite(values), np.rint((np.nan_to_num(values, neginf=0) + 200) * 100) + 2, np.isnan(values)
        )
        field = replace(field, codes=np.ascontiguousarray(codes, np.uint16), table=table)
        sweeps.append(replace(sweep, moments={**sweep.moments, name: field}))
    return replace(volume, sweeps=tuple(sweeps))


def in_box(azimuth_deg, slant_km, sector_deg, span_km):
    return (
        (azimuth_deg > sector_deg[0])
        & (azimuth_deg < sector_deg[1])
        & (slant_km > span_km[0])
        & (slant_km < span_km[1])
    )
