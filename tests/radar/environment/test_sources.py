import math
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from radar.environment import (
    Launch,
    Level,
    Sounding,
    assumed_environment,
    choose_environment,
    environment_of,
    manual_environment,
    read_soundings,
)
from radar.model.environment import Environment
from radar.text import InputError
from radar.volume import Site
from tests.real_data import real

SITE = Site("Z9999", "", 36, 112, 100)
JULY = datetime(2024, 7, 3, 8, tzinfo=UTC)
LEVELS = (Level(700, 3, 5), Level(470, 6, -10), Level(300, 9, -30))


def ascent(north_km, hours_ago):
    return Sounding("X", JULY - timedelta(hours=hours_ago), 36 + north_km / 111, 112, LEVELS)


def nearest(soundings, site, time):
    named = [replace(sounding, station=str(number)) for number, sounding in enumerate(soundings)]
    station = choose_environment(site, time, launches=list(map(Launch.of, named)))[0].station
    return station and soundings[int(station)]


@pytest.mark.parametrize(
    ("north_km", "hours_ago", "found"), [(295, 13, True), (305, 0, False), (0, 13.1, False), (0, -13.1, False)]
)
def test_a_sounding_counts_within_300_km_and_13_hours(north_km, hours_ago, found):
    assert bool(nearest([ascent(north_km, hours_ago)], SITE, JULY)) == found


def test_distance_and_age_are_weighed_together():
    assert nearest([ascent(50, 12), ascent(280, 1), ascent(100, 1)], SITE, JULY) == ascent(100, 1)


def test_soundings_that_are_unplaced_or_too_short_are_passed_over():
    useless = [replace(ascent(0, 0), **change) for change in ({"time": None}, {"latitude": None}, {"levels": ()})]
    assert nearest([*useless, ascent(200, 8)], SITE, JULY) == ascent(200, 8)


def test_assumed_heights_follow_season_latitude_and_hemisphere():
    january = JULY.replace(month=1)
    assert assumed_environment(40, JULY) == assumed_environment(-40, january) == Environment(4.3, 7.3, "assumed")
    assert assumed_environment(40, january).h0_km == 1.6
    assert assumed_environment(5, january).h0_km == 4.8


def test_assumed_heights_are_near_those_of_a_real_day_in_china():
    errors_km = []
    for one in read_soundings(real("soundings/06062808.000").read_bytes()):
        if "50000" <= one.station < "60000":
            with suppress(InputError):
                errors_km.append(assumed_environment(one.latitude, one.time).h0_km - environment_of(one).h0_km)
    assert len(errors_km) > 100
    assert np.median(np.abs(errors_km)) < 0.5


def test_a_sites_monthly_table_comes_before_the_rule():
    assert assumed_environment(40, JULY, {7: (5, 8)}) == Environment(5, 8, "assumed")
    assert assumed_environment(40, JULY, {6: (5, 8)}) == assumed_environment(40, JULY)


def test_an_entry_keeps_its_time():
    assert manual_environment(3.7, 6.7, JULY) == Environment(3.7, 6.7, "manual", time=JULY)


@pytest.mark.parametrize("heights", [(3700, 6700), (6.7, 3.7), (4, 4), (4, 14), (-1, 2), (math.nan, 7), (4, math.nan)])
def test_heights_in_metres_or_out_of_order_are_refused(heights):
    with pytest.raises(InputError, match="height is"):
        manual_environment(*heights)
