import math
from datetime import timedelta
from statistics import NormalDist

import numpy as np
import pytest
import shapely

from radar.batch.sequence import Tracker
from radar.model.history import Motion
from radar.storms import chance
from radar.storms.chance import KEPT, SCATTER, any_of, forecast
from radar.storms.outlook import Core, Outlook, outlook_of
from radar.storms.storm import Hold, Storm
from radar.storms.thresholds import USUAL_DRIFT
from tests.products.rehearsals.scripted import ORIGIN, square, view
from tests.radar.made_cells import START, scan, thresholds, volume_of

EAST = Motion(1 / 0.06, 0)  # 1 km a minute


def ahead(strength=0.5, since_min=0, minutes=45, motion=EAST, severe_from=None, radius_km=5.0, error_ratio=1.0):
    outlook = Outlook(START, (Core(ORIGIN, strength, severe_from, radius_km),), motion, USUAL_DRIFT, error_ratio)
    return forecast(outlook, START + timedelta(minutes=since_min), minutes)


def at(east_km, north_km=0):
    return shapely.Point(ORIGIN.shifted(east_km, north_km))


@pytest.mark.parametrize("strength", [-0.5, 0.1, 1.0])
@pytest.mark.parametrize("changes", [1, 3, 6])
def test_the_members_keep_lose_and_gain_hail_as_the_formula_says(strength, changes):
    mean = KEPT**changes * strength + USUAL_DRIFT * (1 - KEPT**changes) / (1 - KEPT)
    spread = SCATTER * math.sqrt((1 - KEPT ** (2 * changes)) / (1 - KEPT**2))
    expected = NormalDist().cdf(mean / spread)
    assert ahead(strength, 10 * changes, 0).anywhere.chance == pytest.approx(expected, abs=0.03)


def test_the_same_storm_always_gives_the_same_answer():
    first = ahead().reach(at(20, 3))
    for cached in (chance._forecast, chance._changes, chance._normals):
        cached.cache_clear()
    assert ahead().reach(at(20, 3)) == first and 0 < first.chance < 1


def test_the_chance_falls_along_the_track_and_away_from_it_and_is_nothing_behind():
    chances = [ahead().reach(at(*km)).chance for km in ((5, 0), (20, 0), (40, 0), (40, 12), (-15, 0))]
    assert chances == sorted(chances, reverse=True) and chances[0] > 0.9 and chances[-1] == 0 < chances[-2]


def test_an_areas_chance_is_that_of_hail_anywhere_in_it():
    across = square(28, -30, 32, 30)
    assert ahead().reach(across).chance > 1.4 * max(ahead().reach(at(30, km)).chance for km in range(-30, 31, 2))
    assert ahead().reach(square(-99, -99, 199, 99)) == ahead().anywhere
    assert any_of([0.5, 0.5]) == 0.75


def test_the_arrival_is_around_the_time_of_the_track_and_never_before_the_period():
    earliest, latest = ((time - START).seconds / 60 for time in ahead(1.5).reach(at(30)).arrival)
    assert 18 <= earliest <= 25 and 33 <= latest <= 45
    assert ahead(1.5, since_min=30).reach(at(30)).arrival.earliest == START + timedelta(minutes=30)
    assert ahead(1.5, since_min=30).reach(at(5)).chance == 0


def test_with_no_motion_there_is_a_chance_all_round_and_a_time_only_under_the_storm():
    reaches = [ahead(motion=None).reach(at(*km)) for km in ((0, 0), (12, 0), (-12, 0), (0, 12))]
    assert [one.arrival is not None for one in reaches] == [True, False, False, False]
    assert all(one.chance > 0.05 for one in reaches)


def test_only_a_severe_core_brings_severe_hail():
    assert ahead(1.0).reach(at(15)).severe_chance == 0
    reach = ahead(1.0, severe_from=0.4).reach(at(15))
    assert 0 < reach.severe_chance < reach.chance


def test_a_giant_core_and_larger_errors_reach_farther_to_the_side():
    usual = ahead().reach(at(20, 12)).chance
    assert ahead(radius_km=9).reach(at(20, 12)).chance > usual < ahead(error_ratio=2).reach(at(20, 12)).chance


def test_the_grid_and_the_outline_agree_with_the_points():
    points = [at(east_km, north_km) for east_km in range(-10, 70, 7) for north_km in range(-20, 21, 5)]
    exact = np.array([ahead().reach(point).chance for point in points])
    assert ahead().at(*shapely.get_coordinates(points).T) == pytest.approx(exact, abs=0.09)
    inside = shapely.contains(ahead().outline, points)
    likely = shapely.multipoints(np.array(points)[exact >= 0.03])
    assert inside[exact >= 0.05].all() and shapely.dwithin(likely, np.array(points)[inside], 0.12).all()


def storm(*views, holds=()):
    return Storm(START, START, ORIGIN, EAST, views, tuple(map(Hold, holds)))


def cell(level, mehs_mm, east_km=0, site="A"):
    return view(0, 1, ORIGIN.shifted(east_km, 0), level, mehs_mm, EAST, site)


def test_each_core_counts_once_however_many_radars_see_it():
    cells = cell("hail", 30), cell("hail", 28, 2, "B"), cell("none", 14, 9), cell("none", 5, -9)
    assert [core.strength for core in outlook_of(storm(*cells, holds=cells[:1])).cores] == [0.46, -0.31]
    assert outlook_of(storm(cell("none", 5))) is None


@pytest.mark.parametrize("least_mm", [8, 12, 19])
def test_severe_hail_lasts_down_to_the_same_size_on_a_plateau_as_on_a_plain(least_mm):
    severe = cell("severe", 50)._replace(least_mehs_mm=least_mm)
    (core,) = outlook_of(storm(severe, holds=[severe])).cores
    assert least_mm * math.exp(core.severe_from) == pytest.approx(29, abs=0.2)


def test_the_level_has_the_last_word_and_unknown_is_not_weak():
    by_a_spike, unseen = cell("hail", 6), cell("unknown", 2)._replace(whole=False)
    assert outlook_of(storm(by_a_spike, holds=[by_a_spike])).cores[0].strength > 0
    assert outlook_of(storm(cell("none", 40))).cores[0].strength < 0
    assert outlook_of(storm(unseen, holds=[cell("hail", 40)])).cores[0].strength == pytest.approx(0.74)


@pytest.mark.parametrize(
    ("overrides", "strength"),
    [
        ({"hda_probable.posh_percent": 70, "hda.posh_percent": 80, "melting.size_ratio": 0.3}, -0.26),
        ({"level.hail": "hda and cappi_area"}, -0.69),
    ],
)
def test_a_radar_with_a_stricter_rule_gives_its_hail_free_cells_less_chance(overrides, strength):
    volume = volume_of(scan(), [("hail", 0, 80)])  # with a POSH of 55
    (life,) = Tracker().follow((), volume, thresholds(overrides)).storms.values()
    assert (life.storm.level, outlook_of(life.storm).cores[0].strength) == ("none", strength)


@pytest.mark.parametrize(("aloft_dbz", "developing"), [(51, True), (48, False)])
def test_a_storm_with_strong_echo_at_minus_20_and_no_hail_is_developing(aloft_dbz, developing):
    profile = ((1.5, 45), (4.0, 45), (6.5, aloft_dbz + 1), (7.5, aloft_dbz - 1))
    (life,) = (
        Tracker().follow((), volume_of(scan(), [("hail", 0, 80, {"profile": profile})]), thresholds({})).storms.values()
    )
    assert (life.storm.level, life.storm.developing) == ("none", developing)
    (life,) = Tracker().follow((), volume_of(scan(), [("hail", 0, 80)]), thresholds({})).storms.values()
    assert not life.storm.developing
