"""Rotation, outflow, vaults and the wind profile in real volumes."""

import numpy as np
import pytest

from radar.formats import read_path
from radar.model.geometry import beam_height_km
from tests.real.volumes import measured
from tests.real_data import real

KHTX = "khtx-2008-04-11/KHTX20080411_182639.gz"
SUPERCELL = "cinrad/Z_RADR_I_Z9240_20190703101340_O_DOR_SC_CAP.bin.bz2"
TYPHOON = "cinrad/Z_RADR_I_Z9574_20190809160300_O_DOR_SA_CAP.bin.bz2"


def test_the_khtx_profile_resembles_the_sounding_of_six_hours_before():
    rows = [line.split() for line in real("soundings/bmx_sounding_20080411_12Z.txt").read_text().splitlines()[4:]]
    height_m, from_deg, knots = np.array([(row[1], row[6], row[7]) for row in rows if len(row) >= 10], float).T
    profile = measured(KHTX).measurement.scan.wind_profile
    heights_m, east, north = np.array([(one.height_km * 1000, one.east_m_s, one.north_m_s) for one in profile.levels]).T
    inside = (heights_m >= 1500) & (heights_m <= height_m.max())  # lower down, the dawn sounding has the night's jet
    turns_deg = np.degrees(np.arctan2(-east, -north)) % 360 - np.interp(heights_m, height_m, from_deg)
    ratios = np.hypot(east, north) / np.interp(heights_m, height_m, knots * 0.5144)
    assert inside.sum() >= 15
    assert np.abs(turns_deg[inside]).max() < 25
    assert 0.8 < ratios[inside].min() < ratios[inside].max() < 2
    assert profile.shear_0_6_m_s == pytest.approx(24, abs=5)  # the sounding's
    assert profile.veering_deg > 30


def test_the_lowest_khtx_wind_equals_a_plain_least_squares_fit():
    sweep = read_path(real(KHTX)).sweeps[1]
    field = sweep.moments["velocity"]
    ring = field.values[:, np.abs(beam_height_km(field.ranges_km, sweep.elevation_deg) - 0.25) < 0.03]
    moving = np.abs(ring) > 1
    angles = np.radians(field.azimuths_deg)[np.nonzero(moving)[0]]
    east, north, _ = np.linalg.lstsq(np.c_[np.sin(angles), np.cos(angles), np.ones(angles.size)], ring[moving])[0]
    lowest = measured(KHTX).measurement.scan.wind_profile.levels[0]
    assert (lowest.east_m_s, lowest.north_m_s) == pytest.approx((east, north), abs=1)


def test_a_typhoon_wind_beyond_the_nyquist_velocity_has_no_jumps():
    levels = measured("cinrad/Z_RADR_I_Z9571_20190809160100_O_DOR_SA_CAP.bin.bz2").measurement.scan.wind_profile.levels
    winds = np.array([(level.east_m_s, level.north_m_s) for level in levels])
    assert len(levels) >= 20
    assert np.hypot(*winds.T).max() > 28
    assert np.hypot(*np.diff(winds, axis=0).T).max() < 10


def test_the_northern_khtx_supercell_rotates():
    rotating = [cell for cell in measured(KHTX).measurement.cells if cell.signatures.mesocyclone]
    assert rotating
    for cell in rotating:
        assert (cell.azimuth_deg, cell.range_km) == pytest.approx((351, 80), abs=7)
        assert 18 < cell.signatures.rotation_m_s < 30


def test_the_shenyang_supercell_has_a_vault_an_overhang_and_outflow():
    found = measured(SUPERCELL).measurement.cells[0].signatures
    assert (found.wer, found.bwer) == (True, True)
    assert found.overhang_km > 4
    assert 38 < found.top_divergence_m_s < 80


def test_dual_prf_errors_make_no_mesocyclones():
    assert not [
        cell for cell in measured(SUPERCELL).measurement.cells if cell.range_km > 100 and cell.signatures.mesocyclone
    ]


def test_typhoon_rain_has_no_vault_rotation_or_outflow():
    found = [cell.signatures for cell in measured(TYPHOON).measurement.cells]
    assert not [one for one in found if one.bwer or one.wer or one.mesocyclone]
    assert max(one.top_divergence_m_s or 0 for one in found) < 37
