"""What the duty desk hears of, and its one tap."""

from datetime import timedelta

import pytest
from django.utils import timezone

from products.accounts.models import User
from products.common.access import Person
from products.reports import desk
from products.reports.models import Report
from tests.products.alerts.weather import county, office, place, town

JSON = {"Accept": "application/json"}


def stored(state="accepted", source="observer", size_mm=30, ago_min=2, late_min=1, east_km=0, **more):
    time = timezone.now() - timedelta(minutes=ago_min)
    given = {"state": state, "source": source, "diameter_mm": size_mm, "geometry": place(east_km, 80)}
    return Report.objects.create(time=time, received_at=time + timedelta(minutes=late_min), **given, **more)


def listed(user=None, role="forecaster"):
    return desk.desk_reports(Person(role, user or User.named("li", "forecaster")))


def test_the_desk_hears_of_present_hail_and_is_asked_about_what_is_not_trusted(db):
    wanted = [
        (stored(), False),
        (stored(size_mm=None, source="import"), False),
        (stored("confirmed", "public"), False),
        (stored("accepted", "public"), True),
        (stored("pending"), True),
    ]
    for unwanted in (
        *({"state": "rejected"}, {"state": "duplicate"}, {"size_mm": 0}, {"ago_min": 61}),
        *({"ago_min": 40, "late_min": 35}, {"state": "pending", "check_due": True}),
    ):
        stored(**unwanted)
    assert [(one.report, one.to_confirm) for one in listed()] == wanted[::-1]
    assert listed(role="observer") == []


def test_strangers_cannot_push_a_trusted_report_off_the_list(db, monkeypatch):
    monkeypatch.setattr(desk, "_MOST", 1)
    trusted, _, newest = stored(), stored(source="public"), stored(source="public")
    assert [one.report for one in listed()] == [newest, trusted]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"place": "请加微信"}, "西县河口镇"),
        ({"east_km": -15}, "西县"),
        ({"east_km": 29}, "西县"),  # the nearest town lies across the border
        ({"uncertainty_km": 15, "place": "西县"}, "西县"),
        ({"uncertainty_km": 30}, "西县"),
        ({"uncertainty_km": 200}, "北纬30.72°、东经115.00°"),
    ],
)
def test_the_place_is_named_from_the_position(db, given, name):
    county("420102", "西县", "Xi", -30, 50, 30, 110)
    town("河口镇", 3, 80), town("山前镇", 8, 80), town("界东镇", 32, 80), town("模拟镇", 1, 80, simulated=True)
    stored(**given)
    assert [one.place.zh for one in listed()] == [name]


def test_an_office_hears_of_its_own_area_and_confirms_with_one_request(db, client):
    county("420102", "西县", "Xi", -30, 50, 30, 110), county("420103", "东县", "Dong", 30, 50, 130, 110)
    user = User.objects.create(username="xi", role="forecaster", office=office("西县气象台", "420102"))
    office("东县气象台", "420103")
    own, _ = stored(source="public"), stored(east_km=60)
    assert [(one.report, one.to_confirm) for one in listed(user)] == [(own, True)]
    client.force_login(user)
    body = {"report": own.pk, "decision": "confirmed", "seen": "accepted"}
    assert client.post("/reports/", body, headers=JSON).json() == {"id": own.pk, "state": "confirmed"}
    assert [one.to_confirm for one in listed(user)] == [False]
    late = client.post("/reports/", body | {"decision": "rejected"}, headers=JSON)
    assert (late.status_code, late.json()["code"]) == (409, "conflict")
    assert client.post("/reports/", {}, headers=JSON).json()["code"] == "invalid"
