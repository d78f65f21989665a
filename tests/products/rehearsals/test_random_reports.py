"""The seeded random days, with reports: under storms, far from any, and while the radars are quiet. Some are false."""

import random
from dataclasses import replace
from datetime import timedelta
from functools import cache
from itertools import count
from typing import NamedTuple

import pytest
import shapely

from products.alerts.decisions.course import Situation, decide
from products.alerts.decisions.evidence import reports_in
from products.alerts.decisions.storms import KnownStorm, rank, with_reports
from products.common.reality import Reality
from products.rehearsals.day import USUAL_DELAY
from radar.storms.ground import GROUND_HAIL_LIFE, GroundHail
from radar.storms.network import Network
from radar.storms.reported import storm_over
from radar.text import Text
from tests.products.rehearsals.scripted import ORIGIN
from tests.products.rehearsals.test_random_days import WEATHER_MIN, cast, weather

SEEDS = (0, 12, 28)  # the last two have a report under a weaker storm, and a false one while the radars are quiet


class Moment(NamedTuple):
    what: str  # volume, report or rejection
    subject: object
    warnings: list  # those that are open afterwards
    withdrawn: set


def reports(rng, looks):
    first = looks[0].scan.time.replace(microsecond=0)
    for number in range(1, 6):
        time = first + timedelta(minutes=rng.randrange(10, WEATHER_MIN - 40), seconds=number)
        cells = [view.place for look in looks if abs(look.scan.time - time).seconds < 200 for view in look.views]
        anywhere = ORIGIN.shifted(rng.uniform(-59, 59), rng.uniform(-59, 59))
        place = rng.choice(cells).shifted(rng.gauss(0, 4), rng.gauss(0, 4)) if cells and number % 3 else anywhere
        size_mm, town = rng.choice((None, 8, 15, 35, 50)), Text("", f"{number}镇")
        hail = GroundHail(
            number, time - timedelta(minutes=rng.randrange(12)), time, place, size_mm, town=town, site="Z9001"
        )
        yield time, "report", hail
        if number % 2:
            yield time + timedelta(minutes=rng.randrange(1, 40), seconds=10), "rejection", hail


@cache
def day(seed):
    """It keeps in memory what the server stores. Every third day has no offices."""
    rng, people = random.Random(seed), cast(with_offices=bool(seed % 3))
    looks = weather(rng)
    events = [*((look.scan.time + USUAL_DELAY, "volume", look) for look in looks), *reports(rng, looks)]
    network, numbers, moments = Network(), count(1), []
    storms, joined, warnings, scans, withdrawn = {}, {}, {}, {}, set()

    def in_office(place):
        return any(shapely.intersects_xy(office.area, *place) for office in people.offices)

    for time, what, subject in sorted(events, key=lambda event: event[0]):
        if what == "volume":
            changed, scans[subject.site] = network.follow(subject)[0], subject.scan.time
            for key, life in changed.items():
                storms[key] = KnownStorm(key, life.storm, life.merged_into, in_office(life.storm.place))
        elif what == "report":
            whole = {key: one.storm for key, one in storms.items() if not one.merged_into}
            joined[subject] = storm_over(subject, whole) or -subject.report
            changed = [joined[subject]]
        else:
            changed, withdrawn = [joined.pop(subject)], withdrawn | {(subject.report, subject.diameter_mm)}
        hail = {}
        for one, key in joined.items():
            if time - one.known_at <= GROUND_HAIL_LIFE:
                hail.setdefault(key, []).append(one)
        known = [now for one in warnings.values() if (now := replace(one, time=time, withdrawn=withdrawn)).is_open]
        situation = Situation(
            time=time,
            reality=Reality.LIVE,
            changed=set(changed),
            storms=with_reports(storms, hail, {key for key, own in hail.items() if in_office(own[0].place)}),
            offices=people.offices,
            no_office=people.no_office,
            warnings=known,
            cell_values=lambda storm: {},
            has_offices=bool(people.offices),
            auto_sites={"Z9001", "Z9002"},
            site=subject.site if what == "volume" else None,
            scans=scans,
        )
        warnings = {one.key: one for one in known}
        for decision in decide(situation):
            key = decision.warning.key or next(numbers)
            warnings[key] = replace(decision.warning, key=key)
        moments.append(Moment(what, subject, [one for one in warnings.values() if one.is_open], withdrawn))
    return moments


def cited(said):
    return {(one["id"], one["diameter_mm"]) for one in reports_in(said.evidence)}


def test_the_days_have_reports_with_and_without_a_storm():
    ids = {key for seed in SEEDS for moment in day(seed) for one in moment.warnings if one.cited for key in one.storms}
    assert min(ids) < 0 < max(ids)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_report_is_at_once_inside_a_warning_that_cites_it_at_its_level_and_size(seed):
    for moment in (one for one in day(seed) if one.what == "report"):
        hail = moment.subject
        if seed % 3 and max(map(abs, ORIGIN.offset_km(hail.place))) > 59:
            continue  # no office may warn there
        assert any(
            (hail.report, hail.diameter_mm) in cited(said)
            and shapely.dwithin(said.area, shapely.Point(hail.place), 0.01)
            and rank(said.level) >= rank(hail.level)
            and (said.size_low_mm or 0) >= (hail.diameter_mm or 0)
            for said in (one.last_word for one in moment.warnings)
        ), hail


@pytest.mark.parametrize("seed", SEEDS)
def test_no_warning_goes_on_citing_a_rejected_report(seed):
    for moment in day(seed):
        assert all(cited(one.standing.current).isdisjoint(moment.withdrawn) for one in moment.warnings), moment.subject


@pytest.mark.parametrize("seed", SEEDS)
def test_an_office_has_one_warning_and_all_of_them_end(seed):
    for moment in day(seed):
        offices = [one.issuer.key for one in moment.warnings if one.issuer.key]
        assert len(offices) == len(set(offices))
    assert day(seed)[-1].warnings == []
