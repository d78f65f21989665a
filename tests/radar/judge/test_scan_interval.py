"""A storm is judged alike whether its radar scans every six minutes or every minute."""

from datetime import timedelta

import pytest

from radar.judge.judging import judge
from tests.radar.made_cells import DEFAULTS, HAILSTORM, SHOWER, cell, history, scan


def judged(storm_at, lasting_min, every_min):
    cells = [storm_at(minute) for minute in range(0, lasting_min + 1, every_min)]
    return judge(cells[-1], history(*cells, minutes=every_min), scan(lasting_min), DEFAULTS)


@pytest.mark.parametrize("every_min", [1, 2, 6])
def test_a_jump_that_takes_twelve_minutes_is_seen(every_min):
    def growing(minute):
        share = max(minute - 12, 0) / 12
        return cell(echo_top_km=10 + 0.9 * share, strong_top_km=8 + 1.1 * share, max_dbz=55 + 2.2 * share)

    assert judged(growing, 24, every_min).jump is True


@pytest.mark.parametrize("every_min", [1, 2, 6])
def test_a_peak_that_rises_slowly_and_unevenly_is_rising(every_min):
    def rising(minute):
        return cell(max_dbz_height_km=4 + 0.2 * minute + 0.3 * (minute % 2))

    assert judged(rising, 12, every_min).shanghai_terms["rising"].verdict == "yes"


@pytest.mark.parametrize(("strong_min", "expected"), [(2, "no"), (6, "yes")])
def test_a_core_must_last_some_minutes_and_not_just_two_scans(strong_min, expected):
    def pulse(minute):
        return cell(HAILSTORM if minute >= 12 - strong_min else SHOWER, max_dbz=55.0)

    assert judged(pulse, 12, 1).methods["persistent_55"].verdict == expected


def test_a_fast_radar_remembers_the_hour_in_few_steps():
    steps = history(*[cell()] * 100, minutes=1).steps
    assert timedelta(minutes=56) <= steps[-1].time - steps[0].time <= timedelta(minutes=60)
    assert len(steps) < 30


def test_a_fast_radar_keeps_its_forecast_though_the_centre_jitters():
    track = history(*(cell(x_km=0.6 * minute + 0.8 * (minute % 2)) for minute in range(30)), minutes=1)
    assert track.motion.east_m_s == pytest.approx(10, abs=0.5)
    assert [place.minutes for place in track.forecast] == [15, 30, 45, 60]
