"""A day that is small enough to score by hand. One hail cell stands still at the origin, at minutes 20 and 100."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
import shapely

from products.alerts.decisions.statements import Statement
from products.rehearsals.card import Card, GroundReport, Tally, score
from products.rehearsals.day import Cast
from products.rehearsals.messages import Message
from products.rehearsals.swath import Swath
from products.watched.alarms import Spot
from tests.products.alerts.weather import at
from tests.products.rehearsals.scripted import ORIGIN, issuer

AREA = shapely.box(*ORIGIN.shifted(-10, -10), *ORIGIN.shifted(10, 10))


def signal(action, number, minutes, lasts_min):
    said = Statement(action, at(minutes), at(minutes + lasts_min), "hail", AREA)
    return Message(at(minutes), "office", action, "", 1, warning=number, said=said)


def card():
    cells = [
        SimpleNamespace(level="hail", place=ORIGIN, motion=None, time=at(minutes), core_km2=0) for minutes in (20, 100)
    ]
    harmless = SimpleNamespace(level="none", place=ORIGIN.shifted(50, 0), motion=None, time=at(20))
    messages = [
        signal("issue", 1, 0, 10),
        signal("update", 1, 5, 60),
        signal("cancel", 1, 30, 0),
        signal("issue", 2, 60, 20),  # again after 30 minutes, and no hail comes
        signal("issue", 3, 111, 45),  # not again, and too late
        *(Message(at(minutes), "place", action, "", 7) for action, minutes in (("coming", 12), ("passed", 40))),
    ]
    cast = Cast(
        [issuer(1, [("甲县", AREA)])], issuer(None), [Spot(7, "果园", ORIGIN), Spot(8, "远处", ORIGIN.shifted(50, 0))]
    )
    hail = GroundReport(at(22), ORIGIN, True)
    reports = [hail, hail._replace(time=at(45)), hail._replace(hail=False)]
    swath = Swath([SimpleNamespace(views=[*cells, harmless])])
    return score(messages, swath, cast, reports, Card(at(0), at(120), 2, False))


def test_warnings_and_alarms_are_counted_against_hails_arrivals():
    (office,), (place,) = card().offices, card().places
    assert office.tally == Tally(messages=5, warnings=3, started_again=1, with_hail=1, arrivals=2, leads_min=(15,))
    assert place.tally == replace(office.tally, messages=2, warnings=1, started_again=0, leads_min=(3,))
    assert Tally.total([office.tally, place.tally]) == Tally(7, 4, 1, 2, 4, (15, 3))


def test_areas_and_reports_are_counted_against_the_polygons():
    found = card()
    assert (found.warned_km2, found.swath_km2) == pytest.approx((400, 25 * math.pi), rel=0.02)
    assert set(found.ground.leads_min) == {15} and len(found.ground.leads_min) == found.ground.arrivals
    assert (found.reports, found.no_hail_reports_warned) == (Tally(arrivals=2, leads_min=(22,)), 1)
