"""Seeded random days through the deciding, with no database: storms grow, flicker and die, and radars go quiet."""

import random
from collections import defaultdict
from datetime import timedelta
from functools import cache
from itertools import pairwise, product

import pytest
import shapely

from products.rehearsals.day import USUAL_DELAY, Arrived, Cast, play
from products.watched.alarms import Spot
from radar.model.history import Motion
from radar.storms.views import Location
from tests.products.rehearsals.scripted import ORIGIN, PERIOD_MIN, issuer, look, view

SEEDS = range(12)
WEATHER_MIN, DAY_MIN = 150, 260  # every storm has died by the first, and the radars scan until the second


def cast(with_offices):
    corners = list(product((-60, -20, 20), repeat=2))
    areas = [shapely.box(*ORIGIN.shifted(x, y), *ORIGIN.shifted(x + 40, y + 40)) for x, y in corners]
    spots = [Spot(key, f"果园{key}", ORIGIN.shifted(x + 20, y + 20)) for key, (x, y) in enumerate(corners, 1)]
    offices = [issuer(key, [(f"{key}县", area)]) for key, area in enumerate(areas, 1)] * with_offices
    return Cast(offices, issuer(None), spots)


def weather(rng):
    """The volumes of two radars. Each has an outage, and the two often overlap."""
    storms = []
    for _ in range(rng.randint(3, 6)):
        motion, born = Motion(rng.uniform(-5, 18), rng.uniform(-10, 10)), rng.uniform(0, WEATHER_MIN - 70)
        storms.append((rng.uniform(-80, 60), rng.uniform(-70, 70), motion, born, born + rng.uniform(15, 70)))
    looks = []
    for radar, code in enumerate(("Z9001", "Z9002")):
        quiet_from, quiet_min = rng.uniform(40, 70), rng.choice((0, 25, 50))
        for minutes in range(3 * radar, DAY_MIN, 6):
            views = []
            for number, (east_km, north_km, motion, born, dies) in enumerate(storms):
                if born <= minutes <= dies and rng.random() > 0.05:
                    place = ORIGIN.shifted(east_km + rng.gauss(0, 1), north_km + rng.gauss(0, 1))
                    level, mehs_mm = rng.choice((("none", 8), ("none", 14), ("hail", 24), ("hail", 30), ("severe", 45)))
                    place = place.moved(motion, 60 * (minutes - born))
                    views.append(view(minutes, 100 * radar + number + 1, place, level, mehs_mm, motion, code))
            if not quiet_from <= minutes < quiet_from + quiet_min:
                looks.append(look(minutes, views, code))
    return sorted(looks, key=lambda look: look.scan.time)


@cache
def day(seed):
    """Its volumes by time of arrival, who takes part, and the messages. Every third day has no offices."""
    looks, people = weather(random.Random(seed)), cast(with_offices=bool(seed % 3))
    messages = list(play([Arrived(look, {}) for look in looks], people))
    return {look.scan.time + USUAL_DELAY: look for look in looks}, people, messages


def by_warning(messages):
    found = defaultdict(list)
    for one in messages:
        if one.to == "office":
            found[one.warning].append(one)
    return list(found.values())


def hail_cells(look):
    return [shapely.Point(view.place) for view in look.views if view.level != "none"]


def test_the_days_have_every_kind_of_message():
    actions = {one.action for seed in SEEDS for one in day(seed)[2]}
    assert actions == {"issue", "update", "cancel", "coming", "passed", "draft", "fault", "recovery"}


@pytest.mark.parametrize("seed", SEEDS)
def test_an_office_never_has_two_signals(seed):
    lives = defaultdict(list)
    for own in by_warning(day(seed)[2]):
        assert own[0].action == "issue" and {one.action for one in own[1:-1]} <= {"update"}
        assert all(later.time < one.said.expires for one, later in pairwise(own))
        lives[own[0].key].append((own[0].time, own[-1].said.expires))
    lives.pop(None, None)
    assert all(one[1] <= later[0] for own in lives.values() for one, later in pairwise(own))


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lifted_without_evidence(seed):
    arrivals, people, messages = day(seed)
    areas, spots = {one.key: one.area for one in people.offices}, {one.key: one.place for one in people.spots}
    for one in messages:
        newest = arrivals[max(time for time in arrivals if time <= one.time)]
        if one.action == "cancel":
            assert one.time in arrivals
            assert not one.key or not any(map(areas[one.key].contains, hail_cells(newest)))
        elif one.action == "passed" and "不能确认" not in one.text_zh:
            assert one.time - newest.scan.time <= timedelta(minutes=20)
            assert all(spots[one.key].distance_km(Location(cell.x, cell.y)) > 2 for cell in hail_cells(newest))


@pytest.mark.parametrize("seed", SEEDS)
def test_everything_issued_ends(seed):
    arrivals, people, messages = day(seed)
    for own in by_warning(messages):
        ends = own[-1].said.expires
        assert ends <= max(arrivals)
        assert own[-1].action == "cancel" or ends - own[-1].time == timedelta(minutes=PERIOD_MIN)
    for spot in people.spots:
        actions = [one.action for one in messages if one.to == "place" and one.key == spot.key]
        assert actions == ["coming", "passed"] * (len(actions) // 2)


def test_the_same_day_always_gives_the_same_messages():
    again = day.__wrapped__(1)[2]
    assert [one.record() for one in again] == [one.record() for one in day(1)[2]]
