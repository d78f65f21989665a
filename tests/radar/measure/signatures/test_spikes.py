from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import Point, shape

from radar.measure.signatures.describe import detect_spikes
from radar.model.geometry import xy_to_lonlat
from radar.simulator import DUAL_POL, SA_VCP21, SMALL, hail_core, heavy_rain, rain_shield
from tests.radar.measure.signatures.scenes import SITE, at, in_box, measured, painted, scan, signatures, thresholds_of


def spiked(azimuth_deg=90, range_km=80, **changes):
    return hail_core(*at(azimuth_deg, range_km), 30, **{"spike_km": 15} | changes)


def with_echo(volume, dbz, sector_deg, span_km):
    def paint(values, azimuth_deg, slant_km, _):
        extra = dbz(slant_km) if callable(dbz) else dbz
        return np.where(in_box(azimuth_deg, slant_km, sector_deg, span_km), np.fmax(values, extra), values)

    return painted(volume, "dbz", paint)


@pytest.mark.parametrize("pattern", [SMALL, SA_VCP21, DUAL_POL, replace(SMALL, moments=("dbz",), radials=720)])
@pytest.mark.parametrize("azimuth_deg", [0, 131])
def test_a_spike_comes_back_with_its_place_and_size(pattern, azimuth_deg):
    result = measured(scan(spiked(azimuth_deg), pattern=pattern))
    found = result.cells[0].signatures
    assert found.spike_state == "present"
    assert found.spike_length_km == pytest.approx(15, abs=2.5)
    assert found.spike_width_km == max(spike.width_km for spike in result.spikes) > 0
    assert len({spike.elevation_deg for spike in result.spikes}) == len(result.spikes) >= 4
    for spike in result.spikes:
        assert spike.cell == 0
        assert (spike.azimuth_deg - azimuth_deg + 180) % 360 == pytest.approx(180, abs=1)
        assert 2 < spike.width_km < 8
        assert 15 < spike.max_dbz <= 25
        assert 1.5 < spike.height_km < 11.5
        polygon = shape(spike.geometry)
        assert polygon.is_valid
        assert polygon.exterior.is_ccw
        assert polygon.contains(Point(*xy_to_lonlat(SITE, *at(azimuth_deg, 94))))


@pytest.mark.parametrize("seed", range(3))
def test_ragged_storms_have_a_spike_only_when_given_one(seed):
    storms = spiked(), spiked(200, spike_km=0), hail_core(*at(300, 110), 150, sharpness=2)
    result = measured(scan(*storms, texture=True, seed=seed))
    assert {round(spike.azimuth_deg, -1) for spike in result.spikes} == {90}


@pytest.mark.parametrize("storm", [spiked(spike_km=0), heavy_rain(*at(90, 80))])
def test_clear_air_behind_a_core_or_a_weak_core_is_absent(storm):
    assert signatures(scan(storm)).spike_state == "absent"


def test_rain_behind_the_core_obscures():
    assert signatures(scan(spiked(), rain_shield(*at(90, 100), top_km=14, core_top_km=12))).spike_state == "obscured"


def test_a_core_at_the_end_of_the_radials_is_unknown():
    assert (
        signatures(scan(spiked(range_km=80), pattern=replace(SMALL, gates=replace(SMALL.gates, count=170)))).spike_state
        == "unknown"
    )


@pytest.mark.parametrize(
    ("dbz", "sector_deg", "span_km"),
    [
        pytest.param(lambda km: 20 * np.log10(km) - 30, (89, 91), (0, 999), id="sun"),
        pytest.param(12, (89, 91), (0, 999), id="even spoke"),
        pytest.param(12, (70, 110), (77, 84), id="side lobe"),
        pytest.param(15, (89, 91), (100, 108), id="separate shower"),
        pytest.param(12, (75, 105), (80, 105), id="anvil"),
    ],
)
def test_other_weak_echo_behind_a_core_is_no_spike(dbz, sector_deg, span_km):
    assert not measured(with_echo(scan(spiked(spike_km=0)), dbz, sector_deg, span_km)).spikes


def test_clutter_is_no_core():
    volume = scan(clutter=True, speckle_share=0.01, spoke_deg=40)
    assert volume.sweeps[0].dbz.values.max() > 60
    assert not detect_spikes(volume, thresholds_of(volume)).sightings


@pytest.mark.parametrize(("velocity_m_s", "found"), [(-4, True), (12, False)])
def test_a_streak_that_blows_outward_is_real_echo(velocity_m_s, found):
    volume = painted(scan(spiked()), "velocity", lambda values, *_: np.full_like(values, velocity_m_s))
    assert bool(measured(volume).spikes) == found


def test_low_rhohv_finds_a_spike_in_light_rain():
    def spikes_of(pattern):
        rain = rain_shield(*at(90, 100), peak_dbz=11, top_km=14, core_top_km=12)
        volume = scan(spiked(), rain, pattern=replace(pattern, moments=("dbz", *pattern.moments[2:])))
        level = painted(volume, "dbz", lambda values, _, km, __: np.where((values < 21) & (km > 80), 14, values))
        return measured(level).spikes

    assert spikes_of(DUAL_POL)
    assert not spikes_of(SMALL)


def test_high_rhohv_rules_a_spike_out():
    volume = painted(scan(spiked(), pattern=DUAL_POL), "rhohv", lambda values, *_: np.full_like(values, 0.99))
    assert not measured(volume).spikes


@pytest.mark.parametrize(("band", "state"), [("S", "absent"), ("C", "present"), ("X", "obscured")])
def test_a_57_dbz_core_is_judged_by_band(band, state):
    volume = scan(spiked(spike_km=0, peak_dbz=57, sharpness=6), site=replace(SITE, band=band))
    assert signatures(with_echo(volume, 12, (88, 92), (80, 98))).spike_state == state


def test_x_band_accepts_a_spike_with_low_rhohv():
    assert signatures(scan(spiked(), pattern=DUAL_POL, site=replace(SITE, band="X"))).spike_state == "present"


def test_erasing_takes_the_spike_and_leaves_the_storm_and_the_input():
    volume, plain = scan(spiked(0)), scan(spiked(0, spike_km=0))
    erased = detect_spikes(volume, thresholds_of(volume)).erase(volume)
    before, after, storm = (one.sweeps[2].dbz.values for one in (volume, erased, plain))
    spike = np.isfinite(before) & ~np.isfinite(storm)
    assert spike.sum() > 50
    assert np.isfinite(after[spike]).mean() < 0.05
    assert np.array_equal(after[storm > 25], storm[storm > 25])
