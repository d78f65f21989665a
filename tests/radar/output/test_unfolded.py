from dataclasses import replace

import numpy as np
import pytest

from radar.model.codes import Coding
from radar.model.signatures import WindLevel, WindProfile
from radar.output.unfolded import unfolded
from radar.volume import NO_ECHO_CODE, PolarField, Sweep
from tests.radar.made_cells import scan

CODING = Coding(-63.5, 0.5)
AZIMUTHS_DEG = (np.arange(360.0) + 137) % 360
WEST_WIND = 35 * np.sin(np.radians(AZIMUTHS_DEG))[:, None] * np.ones(100)
PROFILE = WindProfile((WindLevel(0.5, 33, 2), WindLevel(5, 33, 2)))


def shown(true_m_s, profile=None, nyquist_m_s=12.0):
    folded = (true_m_s + 12) % 24 - 12
    codes = np.where(np.isnan(true_m_s), NO_ECHO_CODE, CODING.encode(folded)).astype(np.uint8)
    sweep = Sweep(0.5, {"velocity": PolarField(codes, CODING.table, AZIMUTHS_DEG, 1, 1)}, nyquist_m_s)
    field = unfolded(sweep, replace(scan(0), wind_profile=profile))
    assert ((field.codes == NO_ECHO_CODE) == np.isnan(true_m_s)).all()
    return np.where(np.isnan(true_m_s), np.nan, field.table[field.codes])


@pytest.mark.parametrize("nyquist_m_s", [12.0, None])
def test_a_wind_that_is_folded_all_round_comes_back(nyquist_m_s):
    np.testing.assert_allclose(shown(WEST_WIND, nyquist_m_s=nyquist_m_s), WEST_WIND, atol=1)


@pytest.mark.parametrize("sign", [1, -1])
def test_lone_echoes_take_the_fold_of_the_radars_wind_whatever_the_files_sign(sign):
    lone = np.where((AZIMUTHS_DEG % 60 < 20)[:, None], sign * WEST_WIND, np.nan)
    np.testing.assert_allclose(shown(lone, PROFILE), lone, atol=1)


def test_an_empty_tilt_stays_empty():
    assert np.isnan(shown(WEST_WIND * np.nan)).all()
