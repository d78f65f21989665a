"""A radar's calibration, from rain that a neighbour sees too, and from particles whose ZDR is known."""

from collections.abc import Sequence

import numpy as np

from radar.measure.grids.sampling import sample
from radar.measure.quality.phase import bins_of, phase_rises
from radar.model.geometry import beam_height_km, height_over_km, lonlat_to_polar, to_polar, to_xy, xy_to_lonlat
from radar.scores.histograms import BINS, DBZ_STEP_DB, ZDR_STEP_DB, Counts, counted
from radar.volume import Site, Sweep

MOST_APART_KM = 250.0
TILTS = 4
_RAIN_DBZ = (22, 40)
_MOST_RANGE_KM, _RANGE_SHARE, _SAME_HEIGHT_KM = 160.0, 0.15, 0.25
_UNDER_MELTING_KM, _OVER_CLUTTER_KM = 0.7, 0.7
_SNOW_ZDR_DB, _SNOW_KM = 0.2, (1.0, 2.8)  # above 0 °C
_STEEPEST_DEG, _MOST_PHASE_DEG = 15, 5


def dbz_differences(
    sites: tuple[Site, Site], sweeps: Sequence[Sequence[Sweep]], h0_km: float, shift_db: float = 0
) -> Counts:
    """First less second, plus `shift_db`, where two beams meet in moderate rain at about the same range."""
    azimuth_deg, apart_km = map(float, lonlat_to_polar(sites[0], sites[1].longitude or 0, sites[1].latitude or 0))
    along_km, across_km = np.meshgrid(apart_km / 2 + np.arange(-20, 21), np.arange(-_MOST_RANGE_KM, _MOST_RANGE_KM))
    turned_deg, range_km = to_polar(across_km.ravel(), along_km.ravel())
    places = xy_to_lonlat(sites[0], *to_xy(turned_deg + azimuth_deg, range_km))
    polar = [((turned_deg + azimuth_deg) % 360, range_km), lonlat_to_polar(sites[1], *places)]
    farther_km = np.maximum(polar[0][1], polar[1][1])
    equal = (np.abs(polar[0][1] - polar[1][1]) <= _RANGE_SHARE * farther_km) & (farther_km <= _MOST_RANGE_KM)
    lowest_km = max(site.altitude_m or 0 for site in sites) / 1000 + _OVER_CLUTTER_KM
    first, second = (
        [
            (
                height_over_km(ranges_km[equal], sweep.elevation_deg) + (site.altitude_m or 0) / 1000,
                sweep.dbz.table[sample(sweep.dbz, azimuths_deg[equal], ranges_km[equal], sweep.elevation_deg)],
            )
            for sweep in own
        ]
        for site, own, (azimuths_deg, ranges_km) in zip(sites, sweeps, polar, strict=True)
    )
    counts = np.zeros(BINS, np.int64)
    for height_km, dbz in first:
        for other_km, other_dbz in second:
            mean_dbz = (dbz + other_dbz) / 2  # a limit on either alone would favour the radar that reads higher
            met = (np.abs(height_km - other_km) <= _SAME_HEIGHT_KM) & (height_km >= lowest_km)
            met &= (height_km <= h0_km - _UNDER_MELTING_KM) & (mean_dbz >= _RAIN_DBZ[0]) & (mean_dbz <= _RAIN_DBZ[1])
            counts += counted(dbz[met] - other_dbz[met] + shift_db, DBZ_STEP_DB)
    return counts


def zdr_biases(sweeps: Sequence[Sweep], altitude_km: float, h0_km: float) -> dict[str, Counts]:
    """Measured less true ZDR in `snow` and `rain`. Gates behind a rise of phase are left out, as rain weakened them."""
    found = {"snow": np.zeros(BINS, np.int64), "rain": np.zeros(BINS, np.int64)}
    usable = [
        one for one in sweeps if {"zdr", "rhohv"} <= one.moments.keys() and 1 <= one.elevation_deg < _STEEPEST_DEG
    ]
    for sweep, rise in zip(usable, phase_rises(usable)[0], strict=True):
        field = sweep.dbz
        rows, gates = np.nonzero(((field.table >= 15) & (field.table <= 25)).take(field.codes))
        if rise:
            clear = rise.degrees[rows, bins_of(field.ranges_km)[gates]] < _MOST_PHASE_DEG
            rows, gates = rows[clear], gates[clear]
        dbz, range_km = field.table[field.codes[rows, gates]], field.ranges_km[gates]
        zdr, rhohv = (
            moment.table[sample(moment, field.azimuths_deg[rows], range_km)]
            for moment in (sweep.moments["zdr"], sweep.moments["rhohv"])
        )
        above_km = beam_height_km(range_km, sweep.elevation_deg) + altitude_km - h0_km
        pure = (rhohv > 0.98) & np.isfinite(zdr) & (range_km >= 10)
        snow = pure & (above_km >= _SNOW_KM[0]) & (above_km <= _SNOW_KM[1])
        rain = pure & (above_km <= -1) & (dbz >= 20)
        found["snow"] += counted(zdr[snow] - _SNOW_ZDR_DB, ZDR_STEP_DB)
        found["rain"] += counted(zdr[rain] - (0.25 + 0.03 * (dbz[rain] - 20)), ZDR_STEP_DB)
    return found
