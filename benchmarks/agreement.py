"""Compares the science with Py-ART, wradlib and pyhail on real volumes: python -m benchmarks.agreement PYTHON

PYTHON is the interpreter of another environment, which has those three. This file runs in both.
"""

import pickle
import subprocess
import sys

import numpy as np


def ours() -> dict:
    from radar.environment.terrain import horizon_of, read_tiles
    from radar.measure.quality.attenuation import correct
    from radar.measure.quality.cleaning import clean
    from radar.measure.quality.phase import bins_of, phase_rises
    from radar.measure.signatures.dealias import dealias
    from radar.measure.signatures.hail_class import classified
    from radar.measure.signatures.sampling import TiltSampler
    from radar.model.geometry import beam_height_km, to_xy, xy_to_lonlat
    from radar.model.horizon import blocked_share
    from radar.thresholds import thresholds_for
    from tests.real.volumes import paths, read

    lema, air = read(paths("lema-2022*/*"))
    tiles = [tile for path in paths("lema-terrain/*") for tile, _ in read_tiles(path.read_bytes(), path.name)]
    ground_km = np.arange(0.35, 60, 0.1)
    places = xy_to_lonlat(lema.site, *to_xy(np.arange(0.25, 360, 0.5)[:, None], ground_km))
    terrain_m = np.nan_to_num(np.fmax.reduce([tile.heights_at(*places) for tile in tiles]))
    shares = blocked_share(horizon_of(lema.site, tiles).centidegrees[:, 119] / 100, 1.0, 1.0)

    cleaned = clean(lema, thresholds_for("C"))
    field, loss = cleaned.sweeps[2].dbz, correct(cleaned, air.h0_km, thresholds_for("C"))[1][2]
    rise_deg = phase_rises(cleaned.sweeps)[0][2].degrees[:, bins_of(field.ranges_km)]

    kdmx, air = read(paths("kdmx*/*"))
    sweep = kdmx.sweeps[0]
    azimuths_deg, ranges_km = sweep.dbz.azimuths_deg.astype(float), sweep.dbz.ranges_km
    moments = [TiltSampler(sweep).moments[name].window(azimuths_deg, ranges_km) for name in ("dbz", "zdr", "rhohv")]
    sizes = classified(sweep, kdmx.site.altitude_m / 1000, kdmx.beamwidth_deg, air)["hail_size"].codes.astype(int) - 1
    heights_m = np.broadcast_to(
        beam_height_km(ranges_km, sweep.elevation_deg) * 1000 + kdmx.site.altitude_m, sizes.shape
    )

    windows = []
    for tilt in read(paths("khtx*/K*")[:1])[0].sweeps[:9]:  # the hailstorm at 230°, 140 km, and the one to the north
        for azimuth_deg, range_km in ((230, 140), (345, 60)):
            doppler = TiltSampler(tilt).moments["velocity"]
            window = doppler.around(azimuth_deg, range_km, 12, 0.25)
            velocity = doppler.window(window.azimuths_deg, window.slant_km)
            # Folded again at half the Nyquist velocity, since little of it is aliased as it is.
            folded = ((velocity + tilt.nyquist_m_s / 2) % tilt.nyquist_m_s - tilt.nyquist_m_s / 2).astype(np.float32)
            if np.isfinite(folded).sum() > 200:
                windows.append((folded, tilt.nyquist_m_s / 2, dealias(folded, tilt.nyquist_m_s / 2)))
    return {
        "blockage": (ground_km * 1000, terrain_m, lema.site.altitude_m, shares),
        "attenuation": (field.ranges_km * 1000, field.values, rise_deg, loss.db[:, bins_of(field.ranges_km)]),
        "hsda": (moments, heights_m, [air.h0_km * 1000, (air.h20_km * 1.25 - air.h0_km / 4) * 1000], sizes),
        "dealias": windows,
    }


def theirs(given: dict) -> None:
    import pyart
    import wradlib
    from pyhail import hsda

    ranges_m, terrain_m, altitude_m, shares = given["blockage"]
    beam_m = wradlib.georef.bin_altitude(ranges_m, 1.0, altitude_m, re=6371000)
    blocked = wradlib.qual.beam_block_frac(terrain_m, beam_m, wradlib.util.half_power_radius(ranges_m, 1.0))
    apart = np.abs(np.nanmax(blocked, axis=1) - shares)
    print(f"Blocked share at 60 km, against wradlib: {apart.mean():.3f} apart on average, {apart.max():.3f} at most")

    def radar_of(ranges_m: np.ndarray, **fields: np.ndarray) -> object:
        radar = pyart.testing.make_empty_ppi_radar(ranges_m.size, len(next(iter(fields.values()))), 1)
        radar.range["data"] = ranges_m
        for name, values in fields.items():
            radar.add_field(name, {"data": np.ma.masked_invalid(values)})
        return radar

    ranges_m, dbz, rise_deg, loss_db = given["attenuation"]
    radar = radar_of(ranges_m, z=dbz, phase=rise_deg, zdr=np.zeros_like(dbz))
    options = {"a_coef": 0.08, "beta": 0.649, "c": 0.3, "d": 1.08, "fzl": 4000, "temp_ref": "fixed_fzl", "doc": 0}
    path_db = pyart.correct.calculate_attenuation_zphi(
        radar, refl_field="z", phidp_field="phase", zdr_field="zdr", **options
    )[1]
    gate = np.searchsorted(ranges_m, 60_000)
    lossy = loss_db[:, gate] > 3
    apart = np.abs(path_db["data"][lossy, :gate].max(axis=1) - loss_db[lossy, gate])
    print(
        f"Loss over 3 dB at 60 km, against Py-ART's ZPHI: {np.ma.median(apart):.1f} dB apart, on {lossy.sum()} radials"
    )

    moments, heights_m, levels_m, sizes = given["hsda"]
    found = hsda.main(
        *(np.where(np.isfinite(one), one, np.nan) for one in moments), sizes > 0, heights_m, levels_m, [1]
    )["data"]
    both = np.isfinite(found)
    counts = [[int((one[both] == size).sum()) for size in (1, 2, 3)] for one in (sizes, found)]
    print(f"Hail size, against pyhail: {np.mean(found[both] == sizes[both]):.1%} of gates agree; counts {counts}")

    same = total = 0
    for folded, nyquist_m_s, unfolded in given["dealias"]:
        radar = radar_of(np.arange(folded.shape[1]) * 250.0, v=folded)
        found = pyart.correct.dealias_region_based(
            radar, vel_field="v", nyquist_vel=nyquist_m_s, rays_wrap_around=False
        )
        folds = np.rint((found["data"].filled(np.nan) - unfolded) / (2 * nyquist_m_s))
        folds = folds[np.isfinite(folds)]
        same, total = same + np.unique(folds, return_counts=True)[1].max(), total + folds.size  # only differences count
    print(f"Unfolding, against Py-ART: {same / total:.1%} of {total} gates agree, in {len(given['dealias'])} windows")


if __name__ == "__main__":
    if sys.argv[1] == "-":
        theirs(pickle.load(sys.stdin.buffer))
    else:
        subprocess.run([sys.argv[1], "-P", __file__, "-"], input=pickle.dumps(ours()), check=True)
