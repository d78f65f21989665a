from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Geod

from radar.model.geometry import to_xy
from radar.simulator import DUAL_POL, SA_VCP21, SMALL, Scene, hail_core, simulate
from tests.radar.painted import SITE, TIME, measured, painted, together, tower


def polygon_of(core):
    polygon = shapely.geometry.shape(core.geometry)
    assert polygon.is_valid
    # The sign also shows that the shell runs anticlockwise and the holes clockwise.
    assert Geod(ellps="WGS84").geometry_area_perimeter(polygon)[0] / 1e6 == pytest.approx(core.area_km2, rel=0.01)
    return polygon


def ring(x_km, y_km, radius_km):
    """55 dBZ or more within 3 km of a circle."""
    return lambda x, y, z: 58 - np.abs(np.hypot(x - x_km, y - y_km) - radius_km)


@pytest.mark.parametrize(
    ("azimuth_deg", "range_km", "area_km2", "scan"),
    [
        (135, 60, 50, SMALL),
        (0, 60, 50, SMALL),
        (359, 100, 130, replace(SMALL, start_azimuth_deg=217.0)),
        (1, 80, 100, replace(SA_VCP21, start_azimuth_deg=73.31, radials=366)),
        (250, 150, 150, replace(DUAL_POL, radials=720, moments=("dbz",))),
    ],
)
def test_a_simulated_core_has_its_known_area(azimuth_deg, range_km, area_km2, scan):
    scene = Scene((hail_core(*to_xy(azimuth_deg, range_km), area_km2, core_top_km=11),))
    measurement = measured(simulate(scene, SITE, TIME, scan))[0]
    (core,), (cell,) = measurement.cores, measurement.cells
    assert core.area_km2 == pytest.approx(area_km2, rel=0.03)
    assert polygon_of(core).centroid.coords[0] == pytest.approx((cell.longitude, cell.latitude), abs=0.003)
    assert to_xy(core.azimuth_deg, core.range_km) == pytest.approx(to_xy(azimuth_deg, range_km), abs=0.2)
    assert (core.cell, core.height_km, cell.area_55_km2) == (0, 7, core.area_km2)
    assert core.max_dbz == pytest.approx(65, abs=0.5)


@pytest.mark.parametrize(("centre_km", "radius_km"), [((0, 60), 10), ((0, 0), 40)], ids=["beside", "around the radar"])
def test_a_ring_keeps_its_hole(centre_km, radius_km):
    (core,) = measured(painted(ring(*centre_km, radius_km), gate_km=0.5, reach_km=90))[0].cores
    assert len(polygon_of(core).interiors) == 1
    assert core.area_km2 == pytest.approx(2 * np.pi * radius_km * 6, rel=0.03)


def test_cores_go_to_their_own_cells():
    storms = tower(60, 0, 66, core_top_km=11), tower(60, 22, 60, core_top_km=11), tower(-60, 0, 50, 10)
    measurement = measured(painted(together(*storms)))[0]
    large, small = measurement.cores
    assert (measurement.cells[large.cell].y_km, measurement.cells[small.cell].y_km) == pytest.approx((0, 22), abs=1)
    assert sorted(cell.area_55_km2 for cell in measurement.cells) == [0, small.area_km2, large.area_km2]


def test_a_core_cut_by_the_cone_of_silence_gives_a_lower_bound():
    (cell,) = measured(painted(tower(20, 0, 66, 9)))[0].cells
    assert 0 < cell.area_55_km2 < np.pi * 81 * 11 / 30
    assert "area_55_km2" in cell.lower_bounds


def test_linear_z_gives_a_larger_core_and_is_recorded():
    volume = painted(tower(45, 0, 66, core_top_km=6, fade_db_km=5))
    in_dbz, in_z = measured(volume)[0], measured(volume, cappi__interpolation="linear_z")[0]
    assert in_z.cores[0].area_km2 > 1.2 * in_dbz.cores[0].area_km2
    assert (in_dbz.scan.cappi_interpolation, in_z.scan.cappi_interpolation) == ("dbz", "linear_z")


@pytest.mark.parametrize("seed", range(3))
def test_ragged_cores_are_valid_and_apart(seed):
    rng = np.random.default_rng(seed)
    volume = painted(lambda x, y, z: tower(0, 50, 57, 40)(x, y, z) + rng.choice([-4, 0, 0, 4], x.shape), reach_km=80)
    polygons = [shapely.geometry.shape(core.geometry) for core in measured(volume)[0].cores]
    assert len(polygons) > 3
    assert shapely.is_valid(polygons).all()
    assert shapely.union_all(polygons).area == pytest.approx(shapely.area(polygons).sum(), rel=1e-3)
