from dataclasses import replace

import numpy as np
import pytest

from radar.volume import UNKNOWN_CODE
from tests.radar.painted import SITE, VCP21, measured, painted, repainted, value

DEPTH_PRODUCTS = ("echo_top", "h45", "vil", "vil_density", "shi", "mehs")


def slab(x, y, z):
    """East of the radar, 60 dBZ up to 8 km, fading by 8 dB a km."""
    return np.where(x > 0, 60 - 8 * np.maximum(z - 8, 0), -1)


@pytest.fixture(scope="module")
def fields():
    return measured(painted(slab, np.arange(0.5, 20, 0.5).tolist(), reach_km=250))[1]


def test_products_match_the_integrals_of_the_profile(fields):
    z = np.arange(0.5, 14, 0.001)
    dbz = slab(1, 0, z)
    vil = np.trapezoid(3.44e-3 * 10 ** (np.minimum(dbz, 55) * 4 / 70), z)
    energy = 5e-6 * 10 ** (0.084 * dbz) * np.clip((dbz - 40) / 10, 0, 1)
    shi = 0.1 * np.trapezoid(np.clip((z - 4) / 3, 0, 1) * energy, z * 1000)
    found = {name: value(field, 90, 45) for name, field in fields.items()}
    expected = {"composite": 60, "cappi": 60, "echo_top": 13.25, "h45": 9.875, "vil": vil, "vil_density": vil / 12.75}
    assert found == pytest.approx(expected | {"hail_view": 1, "shi": shi, "mehs": 2.54 * shi**0.5}, rel=0.03)


def test_clear_air_that_was_scanned_is_no_echo(fields):
    assert {value(field, 270, 60) for name, field in fields.items() if name != "hail_view"} == {-np.inf}


@pytest.mark.parametrize("azimuth_deg", [90, 270])
def test_the_cone_of_silence_is_unknown_with_or_without_echo_below(fields, azimuth_deg):
    assert all(np.isnan(value(fields[name], azimuth_deg, 10)) for name in (*DEPTH_PRODUCTS, "cappi"))
    assert not np.isnan(value(fields["composite"], azimuth_deg, 10))


def test_the_hail_index_is_unknown_beyond_its_range(fields):
    assert value(fields["mehs"], 90, 225) > 20
    assert np.isnan(value(fields["mehs"], 90, 235))


def test_a_shallow_scan_measures_an_echo_whose_top_it_sees():
    fields = measured(painted(lambda x, y, z: 40 - 10 * z, VCP21[:4]))[1]
    assert value(fields["echo_top"], 0, 50) == pytest.approx(2.2, abs=0.1)


def test_a_sector_that_was_not_scanned_is_unknown():
    for field in measured(painted(slab, azimuths_deg=np.arange(45, 135)))[1].values():
        assert (field.codes[140:] == UNKNOWN_CODE).all()
        assert value(field, 90, 60) > 0


def test_an_unknown_gate_is_bridged_and_not_taken_for_clear_air():
    volume = painted(slab)
    whole, holed = measured(volume)[1], measured(repainted(volume, 2, np.s_[:], np.nan))[1]
    assert value(holed["vil"], 90, 60) == value(whole["vil"], 90, 60)


@pytest.mark.parametrize(("band", "factor"), [("C", 1.74), ("S", 1)])
def test_the_c_band_correction_raises_shi_at_c_band_only(band, factor):
    volume = painted(lambda x, y, z: np.where(z < 9, 60, -1), site=replace(SITE, band=band), reach_km=70)
    plain, corrected = (value(measured(volume, hda__c_band_correction=on)[1]["shi"], 0, 60) for on in (False, True))
    assert corrected / plain == pytest.approx(factor, rel=0.03)
