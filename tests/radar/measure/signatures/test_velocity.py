from dataclasses import replace

import numpy as np
import pytest

from radar.measure.signatures.dealias import dealias
from radar.measure.signatures.describe import wind_profile
from radar.model.signatures import WindLevel
from radar.simulator import SA_VCP21, SMALL, Vortex, hail_core, rain_shield
from tests.radar.measure.signatures.scenes import SITE, at, painted, scan, signatures, thresholds_of

GALE = (WindLevel(0, 0, 14), WindLevel(6, 36, 14), WindLevel(12, 45, 14))


def folded(velocity, nyquist_m_s):
    return (velocity + nyquist_m_s) % (2 * nyquist_m_s) - nyquist_m_s


def speckled(volume, share):
    """With the wrong gates of a dual-PRF radar."""
    rng = np.random.default_rng(1)

    def paint(values, *_):
        errors = rng.choice([0, -18, 18], values.shape, p=[1 - share, share / 2, share / 2])
        return folded(values + errors, volume.sweeps[0].nyquist_m_s)

    return painted(volume, "velocity", paint)


@pytest.mark.parametrize("seed", range(5))
def test_several_folds_come_undone_despite_holes_and_noise(seed):
    rng = np.random.default_rng(seed)
    rows, columns = np.mgrid[:40, :60]
    truth = 30 * np.sin(rows / 12 + seed) + columns * rng.uniform(-1, 1) + rng.normal(0, 1, rows.shape)
    truth[(rng.random(rows.shape) < 0.1) | (columns == 30)] = np.nan
    noise = rng.random(rows.shape) < 0.02
    seen = folded(truth + noise * rng.uniform(-12, 12, rows.shape), 12).astype(np.float32)
    errors = (dealias(seen, 12.0) - truth)[~noise & ~np.isnan(truth)]
    assert np.mean(np.abs(errors - np.nanmedian(errors)) < 0.01) > 0.995


@pytest.mark.parametrize("nyquist_m_s", [60, 27, 16])
@pytest.mark.parametrize("azimuth_deg", [0, 90, 215])
def test_a_vortex_and_summit_outflow_come_back_even_aliased(nyquist_m_s, azimuth_deg):
    storm = hail_core(*at(azimuth_deg, 60), vortex=Vortex(speed_m_s=24, radius_km=2.6, top_km=6), divergence_m_s=60)
    found = signatures(scan(storm, pattern=replace(SA_VCP21, nyquist_m_s=nyquist_m_s), wind=GALE))
    assert found.mesocyclone is True
    assert found.rotation_m_s == pytest.approx(24, abs=3)
    assert found.top_divergence_m_s == pytest.approx(60, abs=7)


@pytest.mark.parametrize(("share", "mesocyclone"), [(0, False), (0.03, False), (0.15, None)])
def test_wind_alone_is_neither_rotation_nor_divergence_and_noise_rules_no_vortex_out(share, mesocyclone):
    found = signatures(speckled(scan(hail_core(*at(20, 60)), pattern=SA_VCP21, wind=GALE), share))
    assert (found.mesocyclone, found.rotation_m_s) == (mesocyclone, None)
    assert found.top_divergence_m_s < 10


def test_a_vortex_shows_through_dual_prf_errors():
    storm = hail_core(*at(20, 60), vortex=Vortex(top_km=6), divergence_m_s=50)
    found = signatures(speckled(scan(storm, pattern=SA_VCP21), 0.15))
    assert found.rotation_m_s == pytest.approx(22, abs=4)
    assert found.top_divergence_m_s == pytest.approx(50, abs=7)


def test_velocity_that_is_all_noise_gives_unknown():
    rng = np.random.default_rng(2)
    volume = scan(hail_core(*at(20, 60)), rain_shield(0, 0), pattern=SA_VCP21)
    volume = painted(volume, "velocity", lambda values, *_: rng.uniform(-27, 27, values.shape))
    found = signatures(volume)
    assert (found.mesocyclone, found.top_divergence_m_s) == (None, None)
    assert wind_profile(volume, thresholds_of(volume)) is None


@pytest.mark.parametrize(
    ("vortex", "latitude", "expected"),
    [
        (Vortex(speed_m_s=-22), 30, False),
        (Vortex(speed_m_s=-22), -30, True),
        (Vortex(speed_m_s=10), 30, False),
        (Vortex(top_km=1.5), 30, False),
    ],
)
def test_a_mesocyclone_is_cyclonic_strong_and_deep(vortex, latitude, expected):
    volume = scan(hail_core(*at(90, 60), vortex=vortex), site=replace(SITE, latitude=latitude))
    assert signatures(volume).mesocyclone is expected


@pytest.mark.parametrize("nyquist_m_s", [60, 27, 13])
def test_the_wind_profile_comes_back_even_aliased(nyquist_m_s):
    pattern = replace(SMALL, nyquist_m_s=nyquist_m_s)
    volume = scan(rain_shield(0, 0), pattern=pattern, wind=GALE, texture=True, clutter=True)
    profile = wind_profile(volume, thresholds_of(volume))
    assert len(profile.levels) >= 14
    for level in profile.levels:
        east_m_s = np.interp(level.height_km, (0, 6, 12), (0, 36, 45))
        assert (level.east_m_s, level.north_m_s) == pytest.approx((east_m_s, 14), abs=1)
    assert profile.shear_0_6_m_s == pytest.approx(34, abs=1.5)  # from 0.35 to 6.1 km
    assert profile.veering_deg == pytest.approx(60, abs=4)


def test_a_backing_wind_has_negative_veering():
    volume = scan(rain_shield(0, 0), wind=(WindLevel(0.4, 10, 0), WindLevel(6, 0, 20)))
    assert wind_profile(volume, thresholds_of(volume)).veering_deg == pytest.approx(-90, abs=3)


def test_shallow_echo_gives_winds_but_no_shear():
    volume = scan(rain_shield(0, 0, core_top_km=1, core_base_km=0.5, top_km=1.5))
    profile = wind_profile(volume, thresholds_of(volume))
    assert profile.levels
    assert (profile.shear_0_6_m_s, profile.veering_deg) == (None, None)


def test_one_storm_is_too_little_of_a_ring():
    volume = scan(hail_core(*at(90, 60)))
    assert wind_profile(volume, thresholds_of(volume)) is None
