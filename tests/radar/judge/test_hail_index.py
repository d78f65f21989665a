from dataclasses import replace

import pytest

from radar.judge.hail_index import (
    HailIndex,
    hail_index,
    probability_of_hail,
    probability_of_severe_hail,
    warning_threshold,
)
from tests.radar.made_cells import DEFAULTS, HAILSTORM, SHOWER, cell, scan, thresholds


def test_the_worked_example():
    index = hail_index(cell(h45_km=9.5), scan(), DEFAULTS)
    assert index.shi == pytest.approx(128.01, abs=0.01)
    assert (index.warning_threshold, index.poh, index.lower_bound) == (109, 90, False)
    assert (index.posh, index.mehs_mm) == pytest.approx((54.7, 28.7), abs=0.05)


@pytest.mark.parametrize(("h0_km", "expected"), [(3, 51.5), (4, 109), (2, 20), (-0.5, 20)])
def test_warning_threshold(h0_km, expected):
    assert warning_threshold(h0_km, DEFAULTS) == expected


def test_warning_threshold_takes_h0_above_sea_level_unless_the_site_shifts_it():
    mountain = scan(altitude_m=2000, h0_km=4.8, h20_km=7.8)
    assert hail_index(cell(), mountain, DEFAULTS).warning_threshold == pytest.approx(155)
    assert hail_index(cell(), mountain, thresholds({"hda.warning_offset": -236})).warning_threshold == pytest.approx(40)


@pytest.mark.parametrize(
    ("above_km", "poh"),
    [(-1, 0), (1.625, 0), (1.63, 10), (2.625, 40), (2.924, 50), (2.925, 60), (7.125 - 4.2, 60), (3.3, 60), (5.51, 100)],
)
def test_poh_staircase(above_km, poh):
    assert probability_of_hail(above_km) == poh


@pytest.mark.parametrize(("shi", "posh"), [(0, 0), (1, 0), (109, 50), (5000, 100)])
def test_posh_stays_between_0_and_100(shi, posh):
    assert probability_of_severe_hail(shi, 109) == posh


def test_poh_is_never_under_posh():
    index = hail_index(cell(h45_km=5.0), scan(), DEFAULTS)
    assert index.poh == index.posh > 50


def test_a_shower_seen_whole_has_zeros():
    assert hail_index(cell(SHOWER), scan(), DEFAULTS) == HailIndex(0, 0, 0, 0, 109)


def test_a_layer_that_straddles_the_freezing_level_counts_from_there():
    # 4.0–4.75 km with W_T 0.125, then 4.75–7.25 km with W_T 2/3.
    shi = hail_index(cell(((3.5, 60), (6.0, 60))), scan(), DEFAULTS).shi
    assert shi == pytest.approx(5e-4 * 10**5.04 * (0.75 * 0.125 + 2.5 * 2 / 3))


def test_the_lowest_component_reaches_down_to_the_freezing_level():
    shi = hail_index(cell(((6.0, 50), (10.0, 35))), scan(), DEFAULTS).shi
    assert shi == pytest.approx(5e-4 * 10**4.2 * 4 * 2 / 3)


def test_in_air_colder_than_minus_20_only_the_depth_above_the_radar_counts():
    shi = hail_index(cell(((2.0, 50), (4.0, 35))), scan(altitude_m=1000, h0_km=-3.0, h20_km=0.0), DEFAULTS).shi
    assert shi == pytest.approx(5e-4 * 10**4.2 * 2)


@pytest.mark.parametrize(("band", "gain"), [("C", 1.735), ("S", 1)])
def test_c_band_correction(band, gain):
    even = cell(tuple((km, 60) for km, _ in HAILSTORM))
    corrected = hail_index(even, scan(band=band), DEFAULTS)
    assert corrected.shi / hail_index(
        even, scan(band=band), thresholds({"hda.c_band_correction": False})
    ).shi == pytest.approx(gain, abs=0.002)


def test_unknown_beyond_230_km():
    assert hail_index(cell(y_km=230.0), scan(), DEFAULTS).posh > 50
    assert hail_index(cell(y_km=230.1), scan(), DEFAULTS) == HailIndex()


def test_a_scan_that_stops_short_gives_lower_bounds_and_never_zero():
    whole = hail_index(cell(), scan(), DEFAULTS)
    assert hail_index(cell(lower_bounds=("h45_km",)), scan(), DEFAULTS) == replace(whole, lower_bound=True)
    shallow = hail_index(cell(HAILSTORM[:2], ceiling_km=3.0), scan(), DEFAULTS)
    assert shallow == HailIndex(warning_threshold=109, lower_bound=True)
