"""The Pu'er study's VIL density, and what a track remembers of VIL."""

import pytest

from tests.radar.made_cells import cell, history, scan, verdict

BLOCKED = {"lower_bounds": ("vil_kg_m2",)}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"grid_vil_density_g_m3": 2.9, "vil_density_g_m3": 4.0}, "no"),
        ({"grid_vil_density_g_m3": 3.0, "vil_density_g_m3": 2.0}, "yes"),
        ({"grid_vil_density_g_m3": 2.9, **BLOCKED}, "unknown"),
        ({"grid_vil_density_g_m3": 5.0, "lower_bounds": ("h45_km",)}, "unknown"),
        # Stored by an earlier release. With a top at 12 km, 4 g/m³ is about 3.01 in the study's way.
        ({"vil_density_g_m3": 4.0}, "yes"),
        ({"vil_density_g_m3": 3.9}, "unknown"),
        ({"vil_density_g_m3": None}, "unknown"),
    ],
)
def test_the_rule_takes_the_density_of_the_study(values, expected):
    storm = cell(spike_state="present", **values)
    assert verdict("tbss_vil_density", storm, under=scan(band="C", altitude_m=1800.0)).verdict == expected


@pytest.mark.parametrize(
    ("densities", "minutes"),
    [([3.0], 0), ([2.0, 3.1, 3.4, 3.2], 12), ([3.5, 2.9, 3.5], 0), ([3.5, None, 3.5], 12), ([3.5, None], None)],
)
def test_a_track_knows_how_long_its_density_has_been_high(densities, minutes):
    assert history(*(cell(grid_vil_density_g_m3=one) for one in densities)).dense_duration_min == minutes


def test_a_low_density_behind_a_hill_does_not_end_the_run():
    dense = cell(grid_vil_density_g_m3=3.5)
    assert history(dense, cell(grid_vil_density_g_m3=2.0, **BLOCKED), dense).dense_duration_min == 12


def test_the_jump_in_vil_needs_two_whole_columns():
    assert history(cell(), cell(vil_kg_m2=35.5)).vil_jump_kg_m2 == 15.5
    assert history(cell()).vil_jump_kg_m2 is None
    assert history(cell(**BLOCKED), cell(vil_kg_m2=35.5)).vil_jump_kg_m2 is None
