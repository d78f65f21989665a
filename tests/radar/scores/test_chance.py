"""Hand-made storms that move east at 0.72 km a minute, from 80 km north of the radar."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from products.rehearsals.swath import Swath
from radar.batch.sequence import Tracker
from radar.scores.chance import POINTS, count_forecast, count_points, lead_score, lead_scores
from radar.scores.chance_fit import fit_chance
from radar.scores.chance_grid import ForecastGrid, grid_degrees, spaced
from radar.storms.outlook import outlook_of
from tests.radar.made_cells import DEFAULTS, scan, volume_of

HOUR = range(0, 79, 6)


def played(level_at, minutes=HOUR, day=0, change=lambda minute: {}):
    """The volumes; and the forecast after the third, by which the storm has a motion."""
    tracker, analyses = Tracker(), []
    for minute in minutes:
        cells = [(level, 0.72 * minute, 80) for level in [level_at(minute)] if level]
        under = replace(scan(minute + 1440 * day), **change(minute))
        analyses.append(tracker.follow(("made",), volume_of(under, cells), DEFAULTS))
    looks = [one.look for one in analyses]
    outlooks = [outlook for life in analyses[2].storms.values() if (outlook := outlook_of(life.storm))]
    return looks, ForecastGrid(looks[2], looks), outlooks


def scores(*args, **options):
    return {one.lead_min: one for one in lead_scores(count_forecast(*played(*args, **options)[1:]))}


def test_counts_add_up_to_the_scores_of_the_definition():
    chances, hail = np.array([0, 0, 0.1, 0.3, 0.3, 1]), np.array([0, 1, 0, 0, 1, 1], bool)
    score = lead_score(20, count_points(chances[:3], hail[:3]) + count_points(chances[3:], hail[3:]))
    assert (score.points, score.with_hail, score.unforecast, score.brier) == (6, 3, 1, 1.59 / 6)
    assert score.brier_skill == pytest.approx(1 - 1.59 / 6 / 0.25)
    bins = [tuple(vars(one).values()) for one in score.reliability]
    assert bins == [(0, 2, 1, 0), (0.1, 1, 0, 0.1), (0.3, 2, 1, 0.3), (1, 1, 1, 1)]


def test_the_swath_is_that_of_a_rehearsal():
    looks, grid, _ = played(lambda minute: "hail" if 24 <= minute <= 48 else None)
    theirs, ours = shapely.contains_xy(Swath(looks).outline(), *grid_degrees(grid.radar)), grid.later_hail(60)
    assert ours.sum() > 60 and np.sum(ours != theirs) <= 0.05 * ours.sum()


def test_a_storm_that_goes_on_as_forecast_has_skill():
    found = scores(lambda minute: "severe")
    assert list(found) == [10, 20, 30, 40, 50, 60]
    assert found[20].brier_skill > 0.3 and found[20].unforecast == 0
    assert found[60].with_hail > found[40].with_hail > found[20].with_hail


def test_hail_that_the_volume_already_shows_earns_nothing():
    _, grid, outlooks = played(lambda minute: "hail" if minute <= 12 else None)
    assert grid.chances(outlooks, 10).max() > 0.9 > 0.7 > grid.chances(outlooks, 10)[grid.scored(10)].max()
    assert [(one.with_hail, one.brier_skill) for one in lead_scores(count_forecast(grid, outlooks))] == [(0, None)] * 6
    steady = scores(lambda minute: "hail")[20]
    assert 4 * steady.with_hail == pytest.approx(10 * 0.72 * 15, rel=0.25)  # km² that are new after the first 5 minutes


def test_hail_with_no_forecast_counts_against_it():
    found = scores(lambda minute: "hail" if minute >= 42 else None)
    assert found[20].with_hail == 0
    assert found[40].unforecast == found[40].with_hail > 0 and found[40].brier_skill <= 0


@pytest.mark.parametrize(
    ("options", "leads"),
    [
        ({"minutes": [minute for minute in HOUR if minute != 36]}, [10, 20]),
        ({"minutes": range(0, 43, 6)}, [10, 20, 30]),
        ({"change": lambda minute: {"complete": minute != 36}}, [10, 20]),
        ({"minutes": range(0, 81, 10)}, [10, 20, 30, 40, 50, 60]),
    ],
)
def test_an_outage_is_not_scored(options, leads):
    assert list(scores(lambda minute: "hail", **options)) == leads


def test_ground_that_one_volume_did_not_see_is_not_scored():
    blocked = {"view_km": ((0, 0), (0, 100), (0, 100), (0, 100))}
    _, *forecast = played(lambda minute: "hail", change=lambda minute: blocked if minute == 36 else {})
    area_km2 = 4 * count_forecast(*forecast)[..., POINTS].sum(axis=1)
    assert area_km2[[1, 2]] == pytest.approx([math.pi * 230**2, 0.75 * math.pi * 100**2], rel=0.02)


def test_one_forecast_for_each_ten_minutes():
    looks = played(lambda minute: None, range(0, 30, 3), change=lambda minute: {"complete": minute != 12})[0]
    assert [look.scan.time.minute for look in spaced(looks)] == [0, 15, 21]


def fitted(*lives_min):
    days = [played(lambda minute, end=end: "hail" if minute <= end else None, day=n) for n, end in enumerate(lives_min)]
    return fit_chance([day[1:] for day in days], DEFAULTS, 3)


def test_storms_that_last_and_keep_their_course_get_less_drift_and_smaller_errors():
    days, fit = fitted(78, 78, 78)
    assert (days, fit.values, fit.clear) == (3, {"chance.drift": 0.0, "chance.error_ratio": 0.5}, True)
    assert fit.skill_after > fit.skill_before + 0.2


def test_a_fit_is_judged_on_days_that_had_no_part_in_it():
    _, fit = fitted(18, 18, 18, 78)
    assert fit.gain < 0 and not fit.clear  # on the days of the fit itself, the best values could not lose


def test_days_without_hail_do_not_make_a_fit():
    assert fitted(78, 78, 12, 12) == (2, None)
