import random
from dataclasses import replace

import msgspec
import numpy as np
import pytest

from radar.model import echo_picture
from radar.model.history import History, Motion
from radar.model.measurements import Measurement
from radar.model.signatures import WindLevel, WindProfile
from radar.track.linking import link
from radar.track.motion import field_motion
from tests.radar.made_cells import DEFAULTS, HAILSTORM, SHOWER, START, cell, history, scan, thresholds


def linked(previous, minutes, *cells, limits=DEFAULTS):
    return link(previous, Measurement(scan(minutes), cells), limits)


def eastward(volumes, y_km=80.0, **values):
    """10 m/s in 6-minute volumes."""
    return history(*(cell(x_km=3.6 * n, y_km=y_km, **values) for n in range(volumes)))


def test_a_new_cell_has_no_motion_and_no_forecast():
    new = history(cell())
    assert (new.motion, new.forecast, new.volumes, new.time) == (None, (), 1, START)


def test_steady_motion_is_measured_and_forecast_for_an_hour():
    track = eastward(4)
    assert (track.motion.speed_m_s, track.motion.toward_deg) == pytest.approx((10, 90))
    assert [(p.minutes, p.x_km, p.y_km) for p in track.forecast] == [
        (15, 19.8, 80),
        (30, 28.8, 80),
        (45, 37.8, 80),
        (60, 46.8, 80),
    ]


@pytest.mark.parametrize(("error_km", "steps"), [(1.9, 4), (2.1, 3), (3.9, 2), (7.9, 1), (8.1, 0)])
def test_the_forecast_is_shorter_after_a_bad_one(error_km, steps):
    [after] = linked([eastward(3)], 18, cell(x_km=10.8, y_km=80 + error_km))
    assert (len(after.history.forecast), after.history.error_km) == (steps, error_km)


def test_the_history_stays_small_and_survives_json():
    track = eastward(40)
    stored = msgspec.json.encode(track)
    assert (track.volumes, len(track.steps), track.started) == (40, 10, START)
    assert msgspec.json.decode(stored, type=History) == track
    assert len(stored) < 1300


def test_a_cell_too_far_from_every_track_starts_its_own():
    assert linked([eastward(3)], 18, cell(x_km=10.8, y_km=91))[0].previous is None


@pytest.mark.parametrize(("minutes", "previous"), [(12, None), (6, None), (24, 0), (32, 0), (33, None)])
def test_a_track_bridges_a_gap_up_to_the_longest_and_never_runs_backward(minutes, previous):
    assert linked([eastward(3)], minutes, cell(x_km=0.6 * minutes))[0].previous == previous


def test_a_site_with_slow_volumes_can_allow_longer_gaps():
    limits = thresholds({"track.longest_gap_min": 60})
    assert linked([eastward(3)], 42, cell(x_km=25.2), limits=limits)[0].previous == 0


def test_a_track_that_missed_a_volume_resumes_only_near_where_it_should_be():
    missed, other = eastward(3), eastward(4, y_km=-80.0)
    assert linked([missed, other], 24, cell(x_km=14.4, y_km=83))[0].previous == 0
    assert linked([missed, other], 24, cell(x_km=14.4, y_km=92))[0].previous is None


def test_a_live_track_comes_before_one_that_missed_a_volume():
    assert linked([eastward(3), eastward(4, y_km=84.0)], 24, cell(x_km=14.4, y_km=81))[0].previous == 1


def test_when_a_storm_splits_the_strong_part_keeps_the_track():
    links = linked([eastward(3)], 18, cell(HAILSTORM, 10.8, 76), cell(SHOWER, 10.8, 81))
    assert [one.previous for one in links] == [0, None]


def test_a_new_storm_does_not_take_its_neighbours_track():
    links = linked([eastward(3)], 18, cell(x_km=10.8, y_km=88, vil_kg_m2=70.0), cell(x_km=10.8, y_km=80))
    assert [one.previous for one in links] == [None, 0]


def test_a_cell_seen_once_is_expected_to_move_with_the_others():
    westward = history(*(cell(x_km=-7.2 * n, y_km=-80.0) for n in (0, 0.5, 1.5)))
    [young] = linked([], 12, cell(x_km=0))
    links = linked([westward, young.history], 18, cell(x_km=3), cell(x_km=-6))
    assert [one.previous for one in links] == [None, 1]


def test_one_minute_volumes_allow_for_a_wandering_centroid():
    assert history(cell(), cell(x_km=3.0), cell(x_km=2.0), minutes=1).volumes == 3


def test_links_do_not_depend_on_the_order_of_the_tracks():
    chance = random.Random(1)
    # On a lattice, many pairs are equally good.
    before, now = ([cell(x_km=3.0 * chance.randrange(20), y_km=3.0 * n) for n in range(60)] for _ in range(2))
    still = thresholds({"track.default_speed_m_s": 0})
    tracks = [one.history for one in linked([], 0, *before)]
    expected = [one.history for one in linked(tracks, 6, *now, limits=still)]
    assert sum(track.volumes == 2 for track in expected) > 20
    for _ in range(5):
        chance.shuffle(tracks)
        assert [one.history for one in linked(tracks, 6, *now, limits=still)] == expected


@pytest.mark.parametrize(
    ("states", "minutes"),
    [
        (["present"], 0),
        (["absent", "present", "present"], 6),
        (["present", "obscured", "present"], 12),
        (["present", "absent", "present"], 0),
        (["present", "obscured"], None),
    ],
)
def test_spike_duration(states, minutes):
    assert history(*(cell(spike_state=state) for state in states)).spike_duration_min == minutes


@pytest.mark.parametrize(("areas", "total"), [([10.0, None, 25.0], 35), ([None, None], None), ([0.0], 0)])
def test_core_area_is_summed_over_the_track(areas, total):
    assert history(*(cell(area_55_km2=area) for area in areas)).summed_area_55_km2 == total


def echo_at(x_km, y_km):
    """The picture of three showers, shifted."""
    east, north = np.meshgrid(*[(np.arange(200) - 99.5) * 2] * 2)
    blobs = [60 - ((east - x - x_km) ** 2 + (north - y - y_km) ** 2) / 2 for x, y in ((0, 80), (-50, 20), (90, -40))]
    return echo_picture.pack(np.max(blobs, axis=0))


def test_a_new_cell_moves_with_the_echo_and_hands_over_to_its_own_track():
    earlier, previous, motions = [replace(scan(-6), echo=echo_at(-5.4, 1.8))], [], []
    for n in range(3):  # the echo goes east-south-east, and the cell due east at 10 m/s
        now = replace(scan(6 * n), echo=echo_at(5.4 * n, -1.8 * n))
        [one] = link(previous, Measurement(now, (cell(x_km=3.6 * n),)), DEFAULTS, earlier)
        earlier, previous = [*earlier, now], [one.history]
        motions.append(one.history.motion)
    assert [motion.source for motion in motions] == ["echo_field", "track", "track"]
    assert [motion.east_m_s for motion in motions] == pytest.approx([15, 12.5, 10], abs=0.4)
    assert [motion.north_m_s for motion in motions] == pytest.approx([-5, -2.5, 0], abs=0.4)


@pytest.mark.parametrize("before", [None, b"no picture", echo_at(60, 60)])
def test_pictures_that_do_not_match_give_no_motion(before):
    assert field_motion(replace(scan(0), echo=before), replace(scan(6), echo=echo_at(0, 0))) is None


def test_on_a_radars_first_volume_the_wind_stands_in_and_says_so():
    def first(**air):
        return link([], Measurement(scan(**air), (cell(),)), DEFAULTS)[0].history.motion

    sounded = {"steering_east_m_s": 8.0, "steering_north_m_s": 3.0}
    deep, shallow = (WindProfile(tuple(WindLevel(km, 2 * km, 0) for km in range(1, top + 1))) for top in (9, 3))
    assert first(wind_profile=deep, **sounded) == Motion(8, 0, "wind_profile")
    assert first(wind_profile=shallow, **sounded) == Motion(8, 3, "sounding")
