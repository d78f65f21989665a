"""What measuring gives on real volumes, against figures from other software and from looking at them."""

import numpy as np
import pytest
import shapely

from radar.model.geometry import to_xy
from tests.real.volumes import measured

SUPERCELL = "cinrad/*Z9240*"
HAILSTORMS = "khtx*/*_181643.gz"
ALPINE = "lema*/*.nc"
CUT_SHORT = "tdal*/*"
CLUTTER = "kftg*/*"
TYPHOONS = ["Z9571_2019", "Z9572_2019", "Z9574_2019", "Z9576_2015", "Z9576_201908091602", "Z9577_2019", "Z9577_2020"]


def distance_km(found, azimuth_deg, range_km):
    return np.hypot(*np.subtract(to_xy(found.azimuth_deg, found.range_km), to_xy(azimuth_deg, range_km)))


def peak(field, near=None):
    values = field.table[field.codes]
    if near:
        (x_km, y_km), (x0_km, y0_km) = to_xy(field.azimuths_deg[:, None], field.ranges_km), to_xy(*near)
        values = values[np.hypot(x_km - x0_km, y_km - y0_km) < 10]
    return np.nanmax(values)


def test_the_supercell_is_the_first_cell_and_owns_the_largest_core():
    measurement = measured(SUPERCELL).measurement
    cell = measurement.cells[0]
    assert 15 <= cell.azimuth_deg <= 40
    assert 60 <= cell.range_km <= 80
    assert measurement.cores[0].cell == 0
    assert sum(core.area_km2 for core in measurement.cores) == pytest.approx(46.5, rel=0.3)


@pytest.mark.parametrize(
    ("case", "expected"), [(SUPERCELL, [(28, 35, 68), (11, 25, 74)]), (HAILSTORMS, [(30, 343, 81), (10, 229, 133)])]
)
def test_the_largest_cores_match_a_separate_gridding(case, expected):
    measurement = measured(case).measurement
    cores = [core for core in measurement.cores if core.range_km < 200]
    for core, (area_km2, *place) in zip(cores[:2], expected, strict=True):
        assert core.area_km2 == pytest.approx(area_km2, rel=0.3)
        assert distance_km(core, *place) < 2
        assert distance_km(measurement.cells[core.cell], *place) < 5


@pytest.mark.parametrize(
    ("case", "near", "mehs_mm"), [(SUPERCELL, None, 62), (HAILSTORMS, (343, 81), 66), (HAILSTORMS, (229, 133), 49)]
)
def test_gridded_hail_size_matches_pyhail(case, near, mehs_mm):
    assert peak(measured(case).fields["mehs"], near) == pytest.approx(mehs_mm, rel=0.15)


@pytest.mark.parametrize("case", [SUPERCELL, HAILSTORMS, ALPINE, CUT_SHORT])
def test_hailstorms_keep_their_strong_gates_and_have_valid_cores_with_cells(case):
    measurement, _, kept = measured(case)
    assert kept > 0.98
    assert measurement.cores
    for core in measurement.cores:
        assert shapely.geometry.shape(core.geometry).is_valid
        assert core.cell is not None


@pytest.mark.parametrize("name", TYPHOONS)
def test_typhoon_rain_has_cells_but_no_core_and_no_hail_index(name):
    measurement, fields, _ = measured(f"cinrad/*{name}*")
    assert measurement.cells
    assert not measurement.cores
    assert peak(fields["shi"]) < 10
    assert max(cell.vil_kg_m2 for cell in measurement.cells) < 25


def test_mountain_clutter_makes_no_cell():
    measurement, fields, kept = measured(CLUTTER)
    assert max(sweep.max_dbz for sweep in measurement.scan.sweeps) == 68.5
    assert (measurement.cells, measurement.cores, kept) == ((), (), 0)
    assert peak(fields["shi"]) < 10


def test_unfiltered_clutter_makes_no_cell_while_far_storms_do():
    measurement, fields, kept = measured("marburg*/*_020145.h5")
    assert min(cell.range_km for cell in measurement.cells) > 100
    assert kept == 0
    assert peak(fields["composite"]) < 50


def test_a_truncated_volume_leaves_unknown_what_needs_the_upper_tilts():
    measurement, fields, _ = measured("cinrad/*Z9576_201908091632*")
    assert not measurement.scan.complete
    near = [cell for cell in measurement.cells if cell.range_km < 150]
    assert near
    for cell in near:
        assert (cell.area_55_km2, cell.vil_density_g_m3) == (None, None)
        assert {"echo_top_km", "h45_km", "vil_kg_m2"} <= set(cell.lower_bounds)
    assert np.isnan(fields["cappi"].values[:, :200]).all()
    assert np.isnan(fields["shi"].values[:, :100]).mean() > 0.95


@pytest.mark.parametrize(("name", "blind_km"), [("ZG170", 60), ("ZGZ01", 30)])
def test_shallow_x_band_scans_leave_the_growth_zone_unknown(name, blind_km):
    measurement, fields, _ = measured(f"cinrad/*{name}*")
    assert np.isnan(fields["cappi"].values[:, fields["cappi"].ranges_km < blind_km]).all()
    assert measurement.cells
    assert all((cell.area_55_km2 is None) == (cell.range_km < blind_km) for cell in measurement.cells)


def test_the_alpine_hailstorm_is_followed_through_twenty_tilts():
    measurement = measured(ALPINE).measurement
    cell = min(measurement.cells, key=lambda cell: distance_km(cell, 265.5, 18.7))
    assert distance_km(cell, 265.5, 18.7) < 5
    assert len(cell.profile) >= 17
    assert cell.area_55_km2 > 5


def test_a_hailstorm_in_a_scan_cut_short_has_its_core_and_lower_bounds():
    cell = measured(CUT_SHORT).measurement.cells[0]
    assert distance_km(cell, 170, 37) < 5
    assert cell.area_55_km2 > 10
    assert {"echo_top_km", "h45_km"} <= set(cell.lower_bounds)


def test_cores_that_the_radars_own_filter_blanked_are_made_whole():
    cells = measured(ALPINE).measurement.cells
    for place in (217, 148), (225, 156):
        assert min(cells, key=lambda cell: distance_km(cell, *place)).area_55_km2 > 5


def test_a_volume_that_lost_its_middle_tilts_has_no_impossible_storm():
    measurement, fields, _ = measured("marburg*/*_04*.h5")
    assert max(cell.echo_top_km for cell in measurement.cells) < 22
    assert peak(fields["echo_top"]) < 22
    assert max(cell.vil_kg_m2 for cell in measurement.cells) < 70
    assert "h45_km" in measurement.cells[0].lower_bounds
