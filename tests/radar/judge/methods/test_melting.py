import numpy as np
import pytest

from radar.batch.sequence import Tracker
from radar.environment.terrain import Tile, horizon_of
from radar.judge.melting import diameter_aloft_mm
from radar.measure.measuring import measure
from radar.model.horizon import Horizon
from radar.model.measurements import Measurement
from radar.storms.sizes import size_from_mehs_mm
from tests.radar.made_cells import DEFAULTS, cell, scan, thresholds, verdict
from tests.radar.painted import AIR, SITE, painted, tower

SMALL_HAIL = ((4.5, 52), (6.0, 52), (8.0, 50), (10.0, 42))


@pytest.mark.parametrize(
    ("depth_km", "ground_km", "smallest_mm", "left_of_25_mm"),
    [(1.0, 4.5, 5.5, 24.9), (1.8, 3.6, 6.5, 24.6), (3.3, 1.5, 10, 23.2), (4.3, 0, 13, 21.3), (5.3, 0, 16.5, 18.6)],
)
def test_stones_melt_as_a_separate_calculation_has_them(depth_km, ground_km, smallest_mm, left_of_25_mm):
    found = [diameter_aloft_mm(mm, ground_km + depth_km, ground_km) for mm in (5, left_of_25_mm)]
    assert found == pytest.approx([smallest_mm, 25], rel=0.04)


def test_nothing_melts_over_frozen_ground():
    assert diameter_aloft_mm(5, 3.0, 3.5) == 5


@pytest.mark.parametrize(
    ("altitude_m", "ground_km", "expected"), [(0, None, "no"), (3000, None, "yes"), (3000, 0.0, "no"), (0, 3.0, "yes")]
)
def test_the_terrain_goes_before_the_altitude_of_the_radar(altitude_m, ground_km, expected):
    found = verdict("melting", cell(SMALL_HAIL, ground_km=ground_km), under=scan(altitude_m=altitude_m))
    assert found.verdict == expected
    assert ("above the radar" in found.reason.en) == (ground_km is None)


def test_it_needs_a_high_poh_and_a_lower_bound_is_no_answer():
    assert verdict("melting", cell(SMALL_HAIL, ground_km=3.0, h45_km=6.0)).verdict == "no"
    assert verdict("melting", cell(SMALL_HAIL, lower_bounds=("h45_km",))).verdict == "unknown"
    assert verdict("melting", cell(y_km=240.0)).verdict == "unknown"


def storm_over(ground_km, rules=None):
    volume = Measurement(scan(), (cell(SMALL_HAIL, ground_km=ground_km),))
    (life,) = Tracker().follow((), volume, thresholds(rules)).storms.values()
    return life.storm


def test_a_storm_counts_its_strength_and_size_from_the_rule_that_asks_for_less():
    high = storm_over(3.0)
    assert (high.level, high.best.least_mehs_mm) == ("hail", pytest.approx(7.6, abs=0.2))
    assert high.best.mehs_mm < 18 and high.size_mm == size_from_mehs_mm(high.best.mehs_mm, DEFAULTS)
    assert storm_over(0.0, {"melting.landed_mm": 15}).best.least_mehs_mm == 18.8


def test_a_rule_without_the_method_works_as_before():
    storm = storm_over(3.0, {"level.hail": "hda or hda_probable"})
    assert (storm.level, storm.best.least_mehs_mm) == ("none", 18.8)


def test_a_cell_has_the_ground_under_it_where_a_tile_covers_it():
    heights_m = np.full((101, 101), 200.0)
    heights_m[:, 40:] = 900
    horizon = Horizon.unpacked(horizon_of(SITE, [Tile("north-east", heights_m, 118, 32, 0.01, 0.01)]).packed())
    volume = painted(lambda *at: np.maximum.reduce([tower(x, y)(*at) for x, y in ((15, 60), (60, 40), (-50, -50))]))
    for limits in (DEFAULTS, thresholds({"blockage.sectors": "100-110:1"})):
        cells = sorted(measure(volume, AIR, limits, horizon)[0].cells, key=lambda one: one.x_km)
        assert [one.ground_km for one in cells] == [None, 0.2, 0.9]
