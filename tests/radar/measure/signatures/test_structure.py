from dataclasses import replace

import numpy as np
import pytest

from radar.simulator import SA_VCP21, SMALL, Vault, hail_core, heavy_rain, supercell
from tests.radar.measure.signatures.scenes import SITE, at, in_box, painted, scan, signatures


@pytest.mark.parametrize("pattern", [SMALL, SA_VCP21])
@pytest.mark.parametrize(("lean_km", "toward_deg"), [(6, 180), (8, 45), (4, 0), (5, 290)])
def test_a_leaning_storm_gives_back_its_tilt_and_overhang(pattern, lean_km, toward_deg):
    found = signatures(scan(hail_core(*at(120, 70), lean_km=at(toward_deg, lean_km)), pattern=pattern))
    assert found.tilt_offset_km == pytest.approx(lean_km, abs=0.7)
    assert found.tilt_deg == pytest.approx(np.degrees(np.arctan(lean_km / 5.7)), abs=7)
    assert found.overhang_km == pytest.approx(lean_km, abs=1.2)
    widest_deg = 360 * np.argmax(found.overhang_by_direction_km) / len(found.overhang_by_direction_km)
    for bearing_deg in (found.tilt_toward_deg, found.overhang_toward_deg, widest_deg):
        assert (bearing_deg - toward_deg + 180) % 360 == pytest.approx(180, abs=16)
    if lean_km >= 6:
        assert (found.top_above_overhang, found.wer, found.bwer) == (True, True, False)


def test_an_upright_storm_has_neither_overhang_nor_weak_echo_region():
    found = signatures(scan(hail_core(*at(120, 70))))
    assert found.tilt_deg < 5
    assert found.overhang_km < 1
    assert (found.top_above_overhang, found.wer, found.bwer) == (False, False, False)


def test_sliding_along_a_long_outline_is_told_from_sliding_across_it():
    storm = hail_core(*at(120, 70), elongation=4, toward_deg=90, lean_km=(0, -5))
    by_direction = signatures(scan(storm)).overhang_by_direction_km
    assert by_direction[len(by_direction) // 2] == pytest.approx(5, abs=1)
    assert by_direction[0] == 0


def test_a_low_cell_has_no_overhang():
    found = signatures(scan(heavy_rain(*at(120, 70))))
    assert (found.overhang_km, found.wer, found.bwer) == (0, False, False)


@pytest.mark.parametrize("azimuth_deg", [0, 100, 230])
@pytest.mark.parametrize("texture", [False, True])
def test_a_vault_is_a_bwer(azimuth_deg, texture):
    assert signatures(scan(supercell(*at(azimuth_deg, 70)), texture=texture)).bwer is True
    assert signatures(scan(supercell(*at(azimuth_deg, 70), vault=None), texture=texture)).bwer is False


def test_a_hole_with_no_core_above_is_no_bwer():
    assert signatures(scan(hail_core(*at(90, 70), 150, vault=Vault(0, 0, top_km=20)))).bwer is False


def test_gates_that_a_filter_removed_are_no_bwer():
    def censor(values, azimuth_deg, slant_km, elevation_deg):
        return np.where(in_box(azimuth_deg, slant_km, (89, 91), (68, 72)) & (elevation_deg < 4), -np.inf, values)

    assert signatures(painted(scan(hail_core(*at(90, 70), 150)), "dbz", censor)).bwer is False


@pytest.mark.parametrize(("elongation", "toward_deg"), [(1, 0), (3, 20), (3, 115)])
def test_echo_width_is_the_narrowest_section(elongation, toward_deg):
    storm = hail_core(*at(60, 70), elongation=elongation, toward_deg=toward_deg, spike_km=15)
    narrow_km = 2 * np.sqrt(storm.area_km2(30, 5) / np.pi / elongation)
    assert signatures(scan(storm)).echo_width_km == pytest.approx(narrow_km, abs=1.2)


@pytest.mark.parametrize(("band", "notch", "known"), [("C", True, False), ("C", False, True), ("S", True, True)])
def test_echo_width_is_unknown_behind_an_attenuation_notch(band, notch, known):
    def paint(values, azimuth_deg, slant_km, _):
        values = np.where(in_box(azimuth_deg, slant_km, (80, 100), (70, 95)), np.fmax(values, 26), values)
        return np.where(notch & (np.abs(azimuth_deg - 90) < (slant_km - 73) / 5), -np.inf, values)

    volume = painted(scan(hail_core(*at(90, 70)), site=replace(SITE, band=band)), "dbz", paint)
    assert (signatures(volume).echo_width_km is not None) == known
