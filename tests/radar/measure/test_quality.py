from dataclasses import replace

import numpy as np
import pytest

from radar.measure.quality.cleaning import clean
from radar.simulator import DUAL_POL, SA_VCP21, SMALL, Scene, hail_core, simulate
from radar.thresholds import thresholds_for
from tests.radar.painted import SITE, TIME, measured, painted, repainted, together, tower

DEFAULTS = thresholds_for("S")
RANGES_KM = np.arange(150) + 0.5
SPOKE_DBZ = 20 * np.log10(RANGES_KM + 1) + 2


def lowest(volume, thresholds=DEFAULTS):
    return clean(volume, thresholds).sweeps[0].dbz.values


@pytest.fixture(scope="module")
def empty():
    return painted(lambda x, y, z: -1)


@pytest.mark.parametrize("scan", [SMALL, SA_VCP21, DUAL_POL, replace(SMALL, moments=("dbz",))])
def test_clutter_speckle_and_a_spoke_leave_almost_no_strong_echo(scan):
    volume = simulate(Scene(clutter=True, speckle_share=0.002, spoke_deg=200), SITE, TIME, scan)
    before = (volume.sweeps[0].dbz.values >= 30).sum()
    assert before > 1000
    assert (lowest(volume) >= 30).sum() < 0.01 * before


def test_clutter_on_two_tilts_makes_a_cell_only_without_cleaning(empty):
    hills = np.random.default_rng(1).uniform(25, 65, (30, 12))
    volume = repainted(repainted(empty, 0, np.s_[40:70, 20:32], hills), 1, np.s_[40:70, 20:32], hills - 8)
    assert measured(volume, quality__clutter=False)[0].cells
    assert not measured(volume)[0].cells


def test_clutter_in_rain_takes_the_value_of_the_rain():
    hills = np.random.default_rng(2).uniform(45, 65, (10, 8))
    volume = repainted(painted(lambda x, y, z: 28), 0, np.s_[40:50, 20:28], hills)
    assert np.mean(lowest(volume)[40:50, 20:28] == 28) > 0.95


@pytest.mark.parametrize("range_km", [15, 60, 130])
def test_a_hail_core_and_its_spike_are_left_alone(range_km):
    scene = Scene((hail_core(0, range_km, spike_km=15),), wind=())
    volume = simulate(scene, SITE, TIME, DUAL_POL)
    for raw, cleaned in zip(volume.sweeps, clean(volume, DEFAULTS).sweeps, strict=True):
        strong, echo = raw.dbz.values >= 45, raw.dbz.values > 0
        assert np.array_equal(cleaned.dbz.values[strong], raw.dbz.values[strong])
        assert (cleaned.dbz.values[echo] != raw.dbz.values[echo]).sum() <= 0.02 * echo.sum()


def test_a_storm_that_one_tilt_has_lost_stays_on_those_below():
    volume = repainted(painted(tower(0, 30)), 3, np.s_[:], -np.inf)
    assert np.array_equal(lowest(volume), volume.sweeps[0].dbz.values)


def test_a_far_shower_that_only_the_lowest_tilt_sees_stays():
    volume = painted(tower(0, 135, peak_dbz=42, core_top_km=3, fade_db_km=30))
    assert volume.sweeps[1].dbz.values.max() < 5
    assert lowest(volume).max() == volume.sweeps[0].dbz.values.max()


def test_a_wide_spoke_on_several_tilts_across_north_goes(empty):
    volume = empty
    for tilt in range(3):
        volume = repainted(volume, tilt, [359, 0, 1], SPOKE_DBZ)
    assert measured(volume, quality__spokes=False)[0].cells
    measurement, fields = measured(volume)
    assert not measurement.cells
    assert np.nanmax(fields["composite"].values) < 18


def test_a_storm_on_a_spoke_keeps_its_core():
    storm = painted(tower(0.7, 80))
    raw = storm.sweeps[0].dbz.values
    cleaned = lowest(repainted(storm, 0, 0, np.maximum(raw[0], SPOKE_DBZ - 10)))
    assert np.array_equal(cleaned[0, 74:86], raw[0, 74:86])
    assert cleaned[0, 100:].max() == -np.inf


@pytest.mark.parametrize(("start_km", "top_km"), [(40, 11), (10, 7), (70, 15)])
def test_a_thin_squall_line_along_a_radial_is_no_spoke(start_km, top_km):
    volume = painted(lambda x, y, z: np.where((y > start_km) & (z < top_km), 55 - 4 * x**2, -1))
    raw = volume.sweeps[0].dbz.values
    assert np.array_equal(lowest(volume)[raw >= 40], raw[raw >= 40])


def test_an_aircraft_in_a_cloud_goes():
    volume = repainted(painted(lambda x, y, z: 15), 5, np.s_[100, 80], 58)
    assert clean(volume, DEFAULTS).sweeps[5].dbz.values.max() == 15


def test_cleaning_can_be_switched_off_and_never_changes_its_input():
    volume = simulate(Scene(clutter=True, speckle_share=0.01, spoke_deg=10), SITE, TIME)
    before = volume.sweeps[0].dbz.table[volume.sweeps[0].dbz.codes]
    clean(volume, DEFAULTS)
    off = thresholds_for("S", {f"quality.{step}": False for step in ("clutter", "spokes", "speckle", "dropouts")})
    assert np.array_equal(lowest(volume, off), before)


def test_a_row_of_showers_along_a_radial_is_no_dashed_spoke():
    showers = [tower(0, km, peak_dbz=5 + 20 * np.log10(km), radius_km=7) for km in range(20, 150, 14)]
    assert not measured(painted(together(*showers)))[0].scan.notes
