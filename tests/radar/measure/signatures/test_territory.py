"""The measures of the Pu'er and Shanghai studies, on simulated volumes with painted moments."""

import math
from dataclasses import replace

import numpy as np
import pytest

from radar.measure.measuring import measure
from radar.measure.signatures.territory import with_territories
from radar.simulator import Storm
from tests.radar.made_cells import cell
from tests.radar.measure.signatures.scenes import ENVIRONMENT, SITE, at, painted, scan, thresholds_of


@pytest.fixture(scope="module")
def mountain():
    """One storm, seen from a radar at 1.8 km: its volume, its cell and the gridded VIL."""
    volume = scan(Storm(*at(90, 60)), site=replace(SITE, altitude_m=1800.0))
    measurement, fields = measure(volume, ENVIRONMENT, thresholds_of(volume))
    return volume, measurement.cells[0], fields["vil"]


def test_the_density_is_gridded_vil_over_the_top_above_sea_level(mountain):
    _, found, vil = mountain
    assert found.grid_vil_density_g_m3 == pytest.approx(np.nanmax(vil.values) / found.echo_top_km, rel=0.03)
    assert found.vil_density_g_m3 == pytest.approx(found.vil_kg_m2 / (found.echo_top_km - 1.8))


def cylinder(mountain, *cells, without=()):
    """40 dBZ within 8 km of a point 60 km to the east, at every height."""

    def inside(azimuth_deg, slant_km, elevation_deg):
        ground_km, angle = slant_km * math.cos(math.radians(elevation_deg)), np.radians(azimuth_deg)
        return np.hypot(ground_km * np.sin(angle) - 60, ground_km * np.cos(angle)) <= 8

    volume, _, vil = mountain
    with_width = (replace(one, moments={**one.moments, "width": one.moments["velocity"]}) for one in volume.sweeps)
    volume = replace(volume, sweeps=tuple(with_width))
    second_deg, lowest_deg = volume.sweeps[1].elevation_deg, volume.sweeps[0].elevation_deg
    volume = painted(volume, "dbz", lambda _, *where: np.where(inside(*where), 40.0, 10.0))
    volume = painted(volume, "width", lambda _, *at: np.where(inside(*at), 9.0 if at[2] == second_deg else 3.0, 15.0))
    volume = painted(
        volume, "velocity", lambda _, *at: np.where(inside(*at), -21.0 if at[2] == lowest_deg else 24.0, 26.0)
    )
    kept = [{name: one for name, one in sweep.moments.items() if name not in without} for sweep in volume.sweeps]
    sweeps = tuple(replace(sweep, moments=moments) for sweep, moments in zip(volume.sweeps, kept, strict=True))
    return with_territories(cells, replace(volume, sweeps=sweeps), vil, thresholds_of(volume))


def test_volume_width_and_velocity_are_those_of_the_strong_echo(mountain):
    (found,) = cylinder(mountain, cell(x_km=60.0, y_km=0.0, strong_top_km=9.8))
    assert found.volume_km3 == pytest.approx(math.pi * 8**2 * 8, rel=0.06)
    assert (found.max_spectrum_width_m_s, found.max_low_velocity_m_s) == (9.0, 21.0)
    assert 3 < found.max_spectrum_width_height_km < 5


def test_two_cells_share_one_echo(mountain):
    pair = cylinder(mountain, *(cell(x_km=60.0, y_km=y_km, strong_top_km=9.8) for y_km in (-4.5, 4.5)))
    assert [one.volume_km3 for one in pair] == pytest.approx([math.pi * 8**2 * 4] * 2, rel=0.06)


def test_what_the_radar_does_not_measure_is_unknown(mountain):
    (found,) = cylinder(mountain, cell(x_km=60.0, y_km=0.0, vil_density_g_m3=None), without=("width", "velocity"))
    assert (found.max_spectrum_width_m_s, found.max_low_velocity_m_s, found.grid_vil_density_g_m3) == (None,) * 3
