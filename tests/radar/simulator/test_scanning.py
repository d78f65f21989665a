from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from radar.model.geometry import beam_height_km, ground_range_km, to_xy, xy_to_lonlat
from radar.model.signatures import WindLevel
from radar.simulator import (
    DUAL_POL,
    SMALL,
    Scene,
    Vault,
    Vortex,
    hail_core,
    heavy_rain,
    pulse_storm,
    rain_shield,
    simulate,
    supercell,
)
from radar.volume import Site

SITE = Site("Z9999", "", 37, 115, 500, "S")
TIME = datetime(2024, 5, 3, 6, tzinfo=UTC)
FINE = replace(DUAL_POL, radials=720, start_azimuth_deg=0, nyquist_m_s=60)


def tilt(storm, elevation_deg, scan=FINE, site=SITE, time=TIME, **scene):
    scan = replace(scan, elevations_deg=(elevation_deg,))
    return simulate(Scene((storm,), **scene), site, time, scan).sweeps[0]


def centre_km(sweep, dbz):
    rows, gates = np.nonzero(sweep.dbz.values >= dbz)
    ground_km = ground_range_km(sweep.dbz.ranges_km[gates], sweep.elevation_deg)
    return np.average(to_xy(sweep.dbz.azimuths_deg[rows], ground_km), axis=1, weights=ground_km)


@pytest.mark.parametrize("place", [(60, -40), (0, 70)])
@pytest.mark.parametrize("shape", [{}, {"elongation": 3, "toward_deg": 30}])
def test_a_core_has_the_area_asked_for(place, shape):
    field = tilt(hail_core(*place, core_area_km2=80, **shape), 4.3).dbz
    gate_areas_km2 = field.ranges_km * np.radians(0.5) * field.gate_km
    # Gates are rounded to 0.5 dB, so those of exactly 55 dBZ lie half inside.
    inside = (field.values > 55) + 0.5 * (field.values == 55)
    assert (inside * gate_areas_km2).sum() == pytest.approx(80, rel=0.02)


@pytest.mark.parametrize("dbz", [18, 45])
def test_a_beam_through_a_stated_top_finds_that_echo(dbz):
    storm = hail_core(0, 60)
    angles_deg = np.linspace(5, 20, 3001)
    heights_km = 0.5 + beam_height_km(60 / np.cos(np.radians(angles_deg)), angles_deg)
    field = tilt(storm, np.interp(storm.height_km(dbz), heights_km, angles_deg)).dbz
    slant_km = np.hypot(60, storm.height_km(dbz) - 0.5)
    assert np.interp(slant_km, field.ranges_km, field.values[0]) == pytest.approx(dbz, abs=0.5)


def test_a_leaning_storm_is_offset_aloft():
    storm = hail_core(50, 50, lean_km=(3, -5))
    assert centre_km(tilt(storm, 0.5), 50) == pytest.approx((50, 50), abs=0.1)
    assert centre_km(tilt(storm, 5), 50) == pytest.approx((53, 45), abs=0.1)


def test_a_vault_is_hollow_below_its_top_only():
    storm = hail_core(0, 60, vault=Vault(0, 0, top_km=6, depth_db=30))
    assert [tilt(storm, angle).dbz.values[0, 240] for angle in (3, 7)] == [35, 65]


def test_a_spike_has_its_length_and_looks_like_no_weather():
    plain, spiked = (tilt(hail_core(0, 60, spike_km=km), 4.3) for km in (0, 15))
    edge = np.flatnonzero(plain.dbz.values[0] >= 20)[-1]
    tip = np.flatnonzero(spiked.dbz.values[0] > 0)[-1]
    assert (tip - edge) * 0.25 == pytest.approx(15, abs=0.3)
    assert spiked.moments["rhohv"].values[0, tip] == 0.5
    assert (spiked.dbz.codes[10:-10] == plain.dbz.codes[10:-10]).all()


def test_a_vortex_turns_anticlockwise_at_its_speed():
    velocity = tilt(hail_core(0, 60, vortex=Vortex(speed_m_s=20, radius_km=2.62)), 2, wind=()).moments["velocity"]
    assert (velocity.values[5, 240], velocity.values[-5, 240]) == (20, -20)


def test_divergence_shows_at_the_summit_only():
    storm = hail_core(0, 60, divergence_m_s=50)
    low, high = (tilt(storm, angle, wind=()).moments["velocity"].values[0] for angle in (3, 9.5))
    assert np.nanmax(np.abs(low)) == 0
    assert np.nanmax(high) - np.nanmin(high) == pytest.approx(50, abs=2)
    assert np.nanargmin(high) < np.nanargmax(high)


@pytest.mark.parametrize(("nyquist_m_s", "eastward_m_s"), [(40, 30), (25, -20)])
def test_the_wind_is_seen_along_the_beam_and_aliased(nyquist_m_s, eastward_m_s):
    scan = replace(FINE, nyquist_m_s=nyquist_m_s)
    ring = tilt(rain_shield(0, 0), 1, scan, wind=(WindLevel(0, 30, 10),)).moments["velocity"].values[:, 100]
    assert ring[::180].tolist() == [10, eastward_m_s, -10, -eastward_m_s]


def test_hail_looks_round_and_rain_flat():
    hail, rain = (tilt(storm, 0.5).moments for storm in (hail_core(0, 60), heavy_rain(0, 60)))
    assert hail["zdr"].values[0, 240] == 0 < 2 < rain["zdr"].values[0, 240]
    assert hail["rhohv"].values[0, 240] < 0.95 < rain["rhohv"].values[0, 240]


def test_storms_move_from_the_scenes_start():
    sweep = tilt(hail_core(40, 40, motion_m_s=(10, -5)), 1, start=TIME - timedelta(minutes=10))
    assert centre_km(sweep, 50) == pytest.approx((46, 37), abs=0.1)


def test_a_pulse_storms_core_forms_aloft_before_its_hail_lands():
    young, mature, falling, spent = (pulse_storm(0, 0).after(minutes) for minutes in (6, 24, 36, 60))
    assert young.peak_dbz < 45 > spent.peak_dbz
    assert mature.area_km2(55, 7) > 0 == mature.hailfall_mm(mature.x_km, mature.y_km)
    assert 10 < falling.hailfall_mm(falling.x_km, falling.y_km) <= 16


def test_two_radars_see_a_storm_at_the_same_place_on_the_earth():
    other = replace(SITE, latitude=37.4, longitude=116.5)
    seen = centre_km(tilt(hail_core(60, -50), 0.5, site=other, origin=SITE), 50)
    assert xy_to_lonlat(other, *seen) == pytest.approx(xy_to_lonlat(SITE, 60, -50), abs=0.001)


def test_texture_is_seeded():
    first, again, other = (tilt(supercell(50, 50), 2, SMALL, texture=True, seed=seed).dbz.codes for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_artefacts_lie_where_they_do_on_real_radars():
    low, high = simulate(Scene(clutter=True, spoke_deg=200.5), SITE, TIME).sweeps[:2]
    assert low.dbz.values[:, :70].max() > 60
    assert np.flatnonzero(low.dbz.codes[:, 80:].any(axis=1)).tolist() == [200]
    assert not high.dbz.codes.any()
    speckled = simulate(Scene(speckle_share=0.01), SITE, TIME).sweeps[1]
    assert (speckled.dbz.codes > 0).mean() == pytest.approx(0.01, rel=0.1)
