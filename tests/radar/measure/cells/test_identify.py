from itertools import product

import numpy as np
import pytest

from radar.measure.cells.tilts import CoarseTilt
from radar.model.codes import dbz_code
from radar.model.geometry import height_over_km, to_xy
from tests.radar.painted import DENSE, VCP21, measured, painted, repainted, together, tower


def cells_of(*storms, **scan):
    return measured(painted(together(*storms), **scan))[0].cells


@pytest.mark.parametrize(("gate_km", "radials"), [(1.0, 360), (0.25, 720), (0.3, 512), (0.03, 400)])
def test_a_storm_is_one_cell_in_its_place_whatever_the_gates(gate_km, radials):
    azimuths_deg = np.arange(radials) * 360 / radials
    (cell,) = cells_of(tower(25, -35), gate_km=gate_km, reach_km=60, azimuths_deg=azimuths_deg)
    assert (cell.x_km, cell.y_km) == pytest.approx((25, -35), abs=0.4)
    assert (cell.azimuth_deg, cell.range_km) == pytest.approx((144.5, 43), abs=0.5)
    assert (cell.latitude, cell.longitude) == pytest.approx((30.684, 118.261), abs=0.005)
    assert cell.max_dbz == pytest.approx(60, abs=1)


def test_a_storm_across_north_is_one_cell():
    (cell,) = cells_of(tower(0, 70))
    assert (cell.x_km, cell.y_km) == pytest.approx((0, 70), abs=0.3)


def test_tops_vil_and_density_match_the_storm():
    (cell,) = cells_of(tower(60, 0), elevations_deg=DENSE)
    assert (cell.h45_km, cell.strong_top_km, cell.echo_top_km) == pytest.approx((9.875, 11.75, 13.25), abs=0.2)
    # 4.78 g/m³ from the antenna to where 55 dBZ ends, then a tail with a scale height of 0.95 km.
    assert cell.vil_kg_m2 == pytest.approx(4.78 * (8.625 - 0.5 + 0.95), rel=0.04)
    assert cell.vil_density_g_m3 == pytest.approx(cell.vil_kg_m2 / (cell.echo_top_km - 0.5))
    assert cell.lower_bounds == ()
    assert cell.ceiling_km == pytest.approx(0.5 + height_over_km(cell.components[-1].x_km, 19.5), abs=0.2)
    heights_km = [component.height_km for component in cell.components]
    assert heights_km == sorted(heights_km)


def test_two_cores_in_one_echo_are_two_cells_highest_vil_first():
    strong, weak = cells_of(tower(60, 8, peak_dbz=52, radius_km=11), tower(60, -8, radius_km=11))
    assert (strong.y_km, weak.y_km) == pytest.approx((-8, 8), abs=1)
    assert strong.components[0].threshold_dbz == 55


def test_a_storm_without_45_dbz_has_no_h45_and_no_core():
    (cell,) = cells_of(tower(60, 0, peak_dbz=42, radius_km=12))
    assert (cell.h45_km, cell.area_55_km2) == (None, 0)


@pytest.mark.parametrize(
    "storm", [tower(60, 0, peak_dbz=48, radius_km=1.5), tower(140, 0, core_top_km=3, fade_db_km=30)]
)
def test_a_speck_or_an_echo_on_one_tilt_is_no_cell(storm):
    assert not cells_of(storm)


def test_a_storm_split_by_an_empty_tilt_is_merged():
    (cell,) = measured(repainted(painted(tower(60, 0)), 3, np.s_[:], -np.inf), quality__clutter=False)[0].cells
    assert [component.elevation_deg for component in cell.components] == [0.5, 1.45, 2.4, 4.3, 6.0, 9.9]


def test_a_lost_radial_does_not_split_a_storm():
    (cell,) = cells_of(tower(60, 0), azimuths_deg=np.delete(np.arange(360), 90))
    assert cell.y_km == pytest.approx(0, abs=0.3)


def test_storms_on_the_two_edges_of_a_sector_are_not_joined():
    edges = (tower(*to_xy(azimuth_deg, 60)) for azimuth_deg in (31, 119))
    cells = cells_of(*edges, azimuths_deg=np.arange(30, 121))
    assert sorted(cell.azimuth_deg for cell in cells) == pytest.approx([32, 118], abs=1.5)


def test_in_the_cone_of_silence_tops_are_lower_bounds_and_the_rest_unknown():
    (cell,) = cells_of(tower(12, 0))
    assert cell.ceiling_km == pytest.approx(4.75, abs=0.3)
    assert {"echo_top_km", "strong_top_km", "h45_km", "vil_kg_m2", "max_dbz"} == set(cell.lower_bounds)
    assert (cell.area_55_km2, cell.vil_density_g_m3) == (None, None)


def test_only_the_tops_that_the_highest_tilt_still_has_are_lower_bounds():
    (cell,) = cells_of(tower(100, 0), elevations_deg=VCP21[:6])
    assert cell.lower_bounds == ("echo_top_km", "strong_top_km", "vil_kg_m2")


def test_an_anvil_overhead_is_not_a_showers_top():
    shower = tower(60, 0, peak_dbz=48, radius_km=10, core_top_km=3)
    (cell,) = cells_of(shower, lambda x, y, z: np.where((z > 10) & (z < 13), 25, -1), elevations_deg=DENSE)
    assert cell.echo_top_km == pytest.approx(6.75, abs=0.3)


def test_many_storms_are_all_found_up_to_the_limit():
    places = [point for point in product(range(-96, 97, 24), repeat=2) if 30 < np.hypot(*point) < 110]
    volume = painted(together(*(tower(*place) for place in places)), reach_km=120, elevations_deg=VCP21[:6])
    cells = measured(volume)[0].cells
    assert sorted((round(cell.x_km), round(cell.y_km)) for cell in cells) == places
    assert len(measured(volume, cells__max_count=10)[0].cells) == 10


def test_the_sliding_median_equals_the_plain_one():
    rng = np.random.default_rng(0)
    volume = painted(lambda x, y, z: rng.uniform(15, 60, x.shape), (0.5,), reach_km=40, azimuths_deg=range(0, 360, 4))
    tilt, floor = CoarseTilt.of(volume.sweeps[0]), dbz_code(35)
    smooth = tilt.median(5, floor)
    for gate, half in [(5, 6), (10, 3), (30, 1), (37, 0)]:
        windows = [tilt.codes.take(range(ray - half, ray + half + 1), 0, mode="wrap") for ray in range(90)]
        plain = np.array([np.median(window[:, gate - 2 : gate + 3]) for window in windows])
        assert np.array_equal(smooth[:, gate], np.where(plain >= floor, plain, 0))


def test_a_hail_core_too_narrow_for_scit_still_gets_a_cell():
    (cell,) = cells_of(tower(60, 0, peak_dbz=66, radius_km=2.5))
    assert (cell.x_km, cell.y_km) == pytest.approx((60, 0), abs=1)
    assert len(cell.profile) >= 6


def test_the_profile_has_the_tilts_where_no_component_was_linked():
    # A wide, shallow shower beside a narrow hail core: only the shower is large enough for components.
    shower = tower(60, 0, peak_dbz=55, core_top_km=3, fade_db_km=30)
    (cell,) = cells_of(together(shower, tower(62, 0.5, peak_dbz=66, radius_km=1.9)))
    assert cell.components[-1].height_km < 4 and cell.peaks[-1].height_km > 7
    assert cell.h45_km > 7


@pytest.mark.parametrize("around_dbz", [-1, 20, 35])
@pytest.mark.parametrize("gates", [np.s_[90, 100], np.s_[90:93, 100], np.s_[90:92, 100:102]])
def test_an_aircraft_makes_no_gridded_hail(around_dbz, gates):
    volume = repainted(painted(lambda x, y, z: np.full(x.shape, around_dbz)), 4, gates, 56)
    assert not (measured(volume)[1]["mehs"].values > 0).any()
