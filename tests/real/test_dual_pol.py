"""Attenuation, blockage, hail classes and ZDR columns, against values that other code worked out on the same files."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from radar.batch.sequence import Tracker
from radar.environment.terrain import horizon_of, read_tiles
from radar.measure.measuring import measure
from radar.measure.quality.attenuation import correct
from radar.measure.quality.cleaning import clean
from radar.measure.signatures.hail_class import classified
from radar.model.geometry import to_xy
from radar.model.horizon import blocked_share
from radar.scores.biases import zdr_biases
from radar.scores.histograms import ZDR_STEP_DB, estimate
from radar.thresholds import thresholds_for
from tests.real.volumes import measured, paths, read

LEMA, KDMX = "lema-2022*/*", "kdmx*/*"


@cache
def corrected(pattern, elevation_deg):
    volume, air = read(paths(pattern))
    thresholds = thresholds_for(volume.site.band)
    done, losses = correct(clean(volume, thresholds), air.h0_km, thresholds)
    tilt = np.argmin([abs(sweep.elevation_deg - elevation_deg) for sweep in volume.sweeps])
    return volume.sweeps[tilt], done.sweeps[tilt], losses[tilt]


def radial(field, azimuth_deg):
    return np.abs(field.azimuths_deg - azimuth_deg).argmin()


def cell_near(cells, azimuth_deg, range_km):
    x_km, y_km = to_xy(azimuth_deg, range_km)
    return min(cells, key=lambda cell: np.hypot(cell.x_km - x_km, cell.y_km - y_km))


@pytest.mark.parametrize(("azimuth_deg", "loss_db"), [(245.5, 6.0), (255.5, 6.5), (262.5, 5.9)])
def test_z_and_zdr_are_restored_behind_lemas_storms(azimuth_deg, loss_db):
    before, after, loss = corrected(LEMA, 1.0)
    assert loss.db[radial(after.dbz, azimuth_deg), 94] == pytest.approx(loss_db, abs=0.7)
    zdr = [sweep.moments["zdr"] for sweep in (before, after)]
    behind = (zdr[0].ranges_km > 42) & (zdr[0].ranges_km < 52)
    as_read, restored = (np.nanmedian(field.values[radial(field, azimuth_deg), behind]) for field in zdr)
    assert as_read < -4 and -0.3 < restored < 0.8


@pytest.mark.parametrize("azimuth_deg", [110, 135, 160])
def test_behind_an_x_band_core_gates_are_unknown_and_not_empty(azimuth_deg):
    before, after, _ = corrected("cinrad/*ZG170*", 3.8)
    beyond = (after.dbz.ranges_km > 20) & (after.dbz.ranges_km < 50)
    assert np.isneginf(before.dbz.values[radial(before.dbz, azimuth_deg), beyond]).mean() > 0.8
    assert not np.isneginf(after.dbz.values[radial(after.dbz, azimuth_deg), beyond]).any()


def test_without_phase_the_loss_is_estimated_and_only_flagged():
    volume, air = read(paths(LEMA))
    plain = replace(volume, sweeps=tuple(replace(sweep, moments={"dbz": sweep.dbz}) for sweep in volume.sweeps))
    found, fields = measure(plain, air, thresholds_for("C"))
    off, unchanged = measure(plain, air, thresholds_for("C", {"attenuation.correct": False}))
    assert [cell.max_dbz for cell in found.cells] == [cell.max_dbz for cell in off.cells]
    assert np.nanmax(fields["composite"].values) == np.nanmax(unchanged["composite"].values)
    lossy = [cell for cell in found.cells if cell.attenuation_db >= 3]
    assert lossy and all("max_dbz" in cell.lower_bounds for cell in lossy)


def test_the_alps_block_lemas_low_tilts_and_the_plain_does_not():
    volume, air = read(paths(LEMA))
    horizon = horizon_of(
        volume.site, [tile for path in paths("lema-terrain/*") for tile, _ in read_tiles(path.read_bytes(), path.name)]
    )
    shares = blocked_share(horizon.centidegrees[:, -1] / 100, 1.0, 1.0)
    assert shares[24:50].min() > 0.9 and shares[280:440].max() == 0
    found, fields = measure(volume, air, thresholds_for("C"), horizon)
    low = fields.cleaned.sweeps[2].dbz
    assert np.isnan(low.values[radial(low, 18), low.ranges_km > 30]).all()
    assert cell_near(found.cells, 244, 32).max_dbz == pytest.approx(
        cell_near(measured(LEMA).measurement.cells, 244, 32).max_dbz, abs=1
    )


@pytest.mark.parametrize(("azimuth_deg", "range_km", "large"), [(216, 80, 12), (28, 52, 10)])
def test_kdmx_has_large_hail_where_a_separate_hsda_finds_it(azimuth_deg, range_km, large):
    volume, air = read(paths(KDMX))
    sizes = classified(volume.sweeps[0], volume.site.altitude_m / 1000, volume.beamwidth_deg, air)["hail_size"]
    x_km, y_km = np.subtract(
        to_xy(sizes.azimuths_deg[:, None], sizes.ranges_km), np.reshape(to_xy(azimuth_deg, range_km), (2, 1, 1))
    )
    near = sizes.values[np.hypot(x_km, y_km) <= 5]
    assert ((near == 1).sum() > 100, (near == 2).sum(), (near == 3).sum()) == (True, pytest.approx(large, abs=3), 0)
    assert cell_near(measured(KDMX).measurement.cells, azimuth_deg, range_km).hail_class in ("small", "large")


def test_lema_has_a_zdr_column_and_no_hail_class():
    measurement = measured(LEMA).measurement
    cell = cell_near(measurement.cells, 262, 19)
    assert cell.signatures.zdr_column_km == pytest.approx(0.9, abs=0.3)
    judged = Tracker().follow(("lema",), measurement, thresholds_for("C")).cells[measurement.cells.index(cell)]
    methods = judged.judgement.methods
    assert (cell.hail_class, methods["hsda"].verdict, methods["zdr_column"].verdict) == (None, "unknown", "yes")
    assert "S band only" in methods["hsda"].reason.en


def test_lemas_dry_snow_has_the_zdr_that_was_worked_out_apart():
    volume, air = read(paths(LEMA))
    found = estimate(zdr_biases(volume.sweeps, 1.626, air.h0_km)["snow"], ZDR_STEP_DB)
    assert (found.median_db, found.gates) == (pytest.approx(-0.03 - 0.2, abs=0.05), pytest.approx(10_000, rel=0.15))
